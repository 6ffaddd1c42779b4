"""Packs screens and scenes into messages for the stage: JSON, and one binary buffer of numbers.

js/messages.js describes what the browser receives.
"""

import time
from collections.abc import Container, Iterator, Sequence
from dataclasses import asdict
from typing import Any, Protocol

import numpy as np

from corrlab.sessions.journal import encoded, file_name
from corrlab.sessions.session import Session
from corrlab.stimuli import painting
from corrlab.stimuli.samples import Floats
from corrlab.stimuli.scene import Call, Picture, Scene
from corrlab.tasks.screens import Choice, Drag, Form, Frame, Ladder, Screen, Slider

Json = dict[str, Any]
# A ladder's first message has the pictures for this many key presses, or as many as fit the room
# and the time. The stage asks for the rest as it needs them.
PRESSES_AHEAD = 3
LADDER_BYTES = 60_000
LADDER_SECONDS = 0.05
BYTES_A_CALL = 260  # The most JSON that one drawing call takes.
MOST_PIXELS = 4096  # The longest side at which a picture is painted.


class Send(Protocol):
    def __call__(self, message: Json, data: bytes = b"") -> None:
        """Pass on a message, and any bytes that go with it."""


class PageCopy:
    """Tracks how much of the journal the page has been sent. js/journal_copy.js keeps the copy."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.forget()

    def forget(self) -> None:
        """Assume that the page has nothing, so that the next update has the whole journal."""
        self._lines = self._answers = 0

    def update(self) -> Json:
        """The lines that the page still lacks, which from now on count as sent."""
        records, start = self._session.journal.records, self._lines
        new = records[start:]
        trials = [(r["attempt"], r["trial"]) for r in new if r["kind"] == "trial"]
        self._lines += len(new)
        self._answers += len(trials)
        return {
            "session": records[0]["session"],
            "name": file_name(self._session.participant),
            "start": start,
            "lines": encoded(new).decode().splitlines(),
            "trials": trials,
            "answers": self._answers,
        }


class Packer:
    """Turns each array into a [start, length] span of one float32 buffer.

    A `Picture` is painted at `zoom` device pixels to a unit, and listed in `painted`. A
    call only names a fixed picture, whose file goes in `files` unless it is among those `sent`.
    """

    def __init__(self, zoom: float = 1, sent: Container[str] = ()) -> None:
        self._zoom, self._sent = zoom, sent
        self.files: dict[str, str | painting.Unpainted] = {}
        self.painted: list[Picture] = []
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
            | self._picture(call)
            for call in scene.calls
        ]
        size = {"width": scene.width, "height": scene.height}
        return size | {"background": scene.background, "start": start, "calls": calls}

    def _picture(self, call: Call) -> Json:
        if call.picture is None:
            return {}
        self.painted.append(call.picture)
        longest = max(map(float, call.arrays))
        file = painting.file_of(call.picture, min(self._zoom, MOST_PIXELS / longest))
        if not call.picture.fixed:
            return {"png": file}
        name = painting.name_of(file)
        if name not in self._sent:
            self.files[name] = file
        return {"file": name}

    def frame(self, frame: Frame) -> Json:
        return {"scene": self.scene(frame.scene), "ms": frame.ms, "stimulus": frame.stimulus}

    def pictures(self, ladder: Ladder, wanted: Sequence[Sequence[int]]) -> list[Json]:
        """For each (pile, n), the nth picture of that rung of the ladder or fixed reference."""
        return [{"pile": pile, "scene": self.scene(ladder.picture(pile, n))} for pile, n in wanted]

    def screen(self, screen: Screen) -> Json:
        response = screen.response
        if isinstance(response, Choice):
            packed = self._choice(response)
        elif isinstance(response, Ladder):
            packed = self._ladder(response)
        elif isinstance(response, Slider):
            packed = self._slider(response)
        elif isinstance(response, Form):
            packed = {"kind": "form", **asdict(response)}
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
            "leastScale": screen.least_scale,
            "frames": [self.frame(frame) for frame in screen.frames],
            "response": packed,
        } | ({"zoom": self._zoom, "files": self.files} if self.painted else {})

    def _choice(self, choice: Choice) -> Json:
        options = [
            {"key": o.key, "label": o.label, "box": o.box, "feedback": self.frame(o.feedback)}
            for o in choice.options
        ]
        return {"kind": "choice", "scene": self.scene(choice.scene), "options": options}

    def _ladder(self, ladder: Ladder) -> Json:
        pictures: list[Json] = []
        start, calls, deadline = self._size, 0, time.thread_time() + LADDER_SECONDS
        for wanted in _soonest(ladder):
            pictures += self.pictures(ladder, [wanted])
            calls += len(pictures[-1]["scene"]["calls"])
            full = 4 * (self._size - start) + BYTES_A_CALL * calls > LADDER_BYTES
            if len(pictures) > ladder.fixed and (
                self.painted or full or time.thread_time() > deadline
            ):
                break
        return {
            "kind": "ladder",
            "scene": self.scene(ladder.scene),
            "values": list(ladder.values),
            "start": ladder.start,
            "steps": list(ladder.steps),
            "fixed": ladder.fixed,
            "refreshMs": ladder.refresh_ms,
            "buttons": [{"key": key, "label": label} for key, label in ladder.buttons.items()],
            "pictures": pictures,
            "slow": bool(self.painted),
        }

    def _slider(self, slider: Slider) -> Json:
        return {
            "kind": "slider",
            "scene": self.scene(slider.scene),
            "values": list(slider.values),
            "labels": list(slider.labels),
            "inHundredths": slider.in_hundredths,
            "thumbs": [self.scene(thumb) for thumb in slider.thumbs],
            "track": slider.track,
            "firstStep": slider.first_step,
            "feedback": slider.feedback and self.frame(slider.feedback),
        }

    def _drag(self, drag: Drag) -> Json:
        marks = [
            {
                "box": [float(value) for value in box],
                "cursor": self.scene(cursor),
                "moves": moves.places.tolist(),
                "table": self.span(moves.table),
            }
            for box, cursor, moves in zip(drag.boxes, drag.cursors, drag.moves, strict=True)
        ]
        return {
            "kind": "drag",
            "scene": self.scene(drag.scene),
            "levels": drag.levels.tolist(),
            "marks": marks,
            "feedback": drag.feedback and self.frame(drag.feedback),
        }


def _soonest(ladder: Ladder) -> Iterator[tuple[int, int]]:
    """Each (pile, n), in the order in which key presses could bring it on screen."""
    last, rungs, taken = len(ladder.values) - 1, {ladder.start}, [0] * ladder.piles
    for step in ladder.steps[: PRESSES_AHEAD + 1]:
        fresh = [rung for rung in sorted(rungs) if not taken[rung]]
        for pile in [*fresh, *range(last + 1, ladder.piles)]:
            yield pile, taken[pile]
            taken[pile] += 1
        rungs = {
            min(max(rung + move, min(1, rung)), max(last - 1, rung))
            for rung in rungs
            for move in (-step, step)
        }
