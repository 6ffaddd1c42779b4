"""Screens and scenes as messages for the stage: JSON, with every number in one binary buffer."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from corrlab.stimuli.samples import Floats
from corrlab.stimuli.scene import Scene
from corrlab.tasks.screens import Choice, Drag, Frame, Ladder, Screen, Slider

Json = dict[str, Any]
# Pictures sent ahead. A fixed pile gives one up at every key press, a rung only when visited.
AHEAD_ON_RUNG = 2
AHEAD_IN_FIXED = 16


class Send(Protocol):
    def __call__(self, message: Json, data: bytes = b"") -> None:
        """Pass on a message, and any bytes that go with it."""


class Packer:
    """Turns each array into a [start, length] span of one float32 buffer."""

    def __init__(self) -> None:
        self._arrays: list[Floats] = []
        self._size = 0

    def buffer(self) -> bytes:
        return np.concatenate([[], *self._arrays]).astype("<f4").tobytes()

    def span(self, array: Floats) -> list[int]:
        self._arrays.append(array.ravel())
        self._size += array.size
        return [self._size - array.size, array.size]

    def scene(self, scene: Scene) -> Json:
        start = self._size
        calls = [
            {
                "name": call.name,
                "style": call.style,
                "origin": [float(value) for value in call.origin],
                "spans": [self.span(array) for array in call.arrays],
                "shape": call.arrays[0].shape,
                "text": call.text,
            }
            for call in scene.calls
        ]
        size = {"width": scene.width, "height": scene.height}
        return size | {"background": scene.background, "start": start, "calls": calls}

    def frame(self, frame: Frame) -> Json:
        return {"scene": self.scene(frame.scene), "ms": frame.ms, "stimulus": frame.stimulus}

    def pictures(self, ladder: Ladder, wanted: Sequence[Sequence[int]]) -> list[Json]:
        """The nth picture of a pile, for each (pile, n)."""
        return [{"pile": pile, "scene": self.scene(ladder.picture(pile, n))} for pile, n in wanted]

    def screen(self, screen: Screen) -> Json:
        response = screen.response
        if isinstance(response, Choice):
            packed = self._choice(response)
        elif isinstance(response, Ladder):
            packed = self._ladder(response)
        elif isinstance(response, Slider):
            packed = self._slider(response)
        else:
            packed = self._drag(response)
        return {
            "notices": [
                {
                    "key": notice.key,
                    "title": notice.title,
                    "paragraphs": list(notice.paragraphs),
                    "picture": self.scene(notice.picture),
                }
                for notice in filter(None, [screen.preface, screen.notice])
            ],
            "prompt": screen.prompt,
            "frames": [self.frame(frame) for frame in screen.frames],
            "response": packed,
        }

    def _choice(self, choice: Choice) -> Json:
        options = [
            {"key": o.key, "label": o.label, "box": o.box, "feedback": self.frame(o.feedback)}
            for o in choice.options
        ]
        return {"kind": "choice", "scene": self.scene(choice.scene), "options": options}

    def _ladder(self, ladder: Ladder) -> Json:
        depths = [AHEAD_ON_RUNG] * len(ladder.values) + [AHEAD_IN_FIXED] * ladder.fixed
        wanted = [(pile, n) for pile, depth in enumerate(depths) for n in range(depth)]
        return {
            "kind": "ladder",
            "scene": self.scene(ladder.scene),
            "values": list(ladder.values),
            "start": ladder.start,
            "steps": list(ladder.steps),
            "fixed": ladder.fixed,
            "refreshMs": ladder.refresh_ms,
            "buttons": [{"key": key, "label": label} for key, label in ladder.buttons.items()],
            "pictures": self.pictures(ladder, wanted),
        }

    def _slider(self, slider: Slider) -> Json:
        return {
            "kind": "slider",
            "scene": self.scene(slider.scene),
            "values": list(slider.values),
            "digits": list(slider.digits),
            "thumbs": [self.scene(thumb) for thumb in slider.thumbs],
            "track": slider.track,
            "firstStep": slider.first_step,
        }

    def _drag(self, drag: Drag) -> Json:
        """Tabulate the drawing function, so the stage can follow a drag without knowing the marks.

        Each mark gets the positions of the scene's numbers that it moves, and their values at
        every level.
        """
        marks = len(drag.boxes)
        resting = np.full(marks, drag.levels[0])
        table = np.array([drag.draw(np.full(marks, level)).numbers() for level in drag.levels])
        probe = drag.levels[len(drag.levels) // 3]
        packed = []
        for mark, (box, cursor) in enumerate(zip(drag.boxes, drag.cursors, strict=True)):
            alone = drag.draw(np.where(np.arange(marks) == mark, probe, resting)).numbers()
            moved = np.flatnonzero(alone != table[0])
            packed.append(
                {
                    "box": [float(value) for value in box],
                    "cursor": self.scene(cursor),
                    "moves": moved.tolist(),
                    "table": self.span(table[:, moved]),
                }
            )
        return {
            "kind": "drag",
            "scene": self.scene(drag.draw(resting)),
            "levels": drag.levels.tolist(),
            "marks": packed,
            "feedback": drag.feedback and self.frame(drag.feedback),
        }
