"""The pictures of a task made with `cl.task`: drawing them, checking them and noticing a change."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from corrlab._values import digest, is_number
from corrlab.experiments.own.arguments import Item, units_hint
from corrlab.stimuli import painting
from corrlab.stimuli.display import MEASURED_UNITS, PIXELS_IN
from corrlab.stimuli.image_drawing import LARGEST, ImageDrawing
from corrlab.stimuli.scene import Scene
from corrlab.stimuli.user_drawing import DesignError, Kind, UserDrawing, Version, fingerprint

Drawing = Callable[[Any, dict[str, Any], np.random.Generator], object]
WIDTH, HEIGHT = 480, 320
SMALLEST = 32  # The least width or height, in design pixels.
SLACK = (12, 12)  # How many pixels a mark may hang over the edges of the canvas.


def _call(draw: Drawing, surface: Any, values: str, seed: int | np.random.Generator) -> object:
    """Call the user's `draw` for one trial, whose dict is given as JSON in `values`."""
    with np.errstate(all="ignore"):  # NumPy's warnings would appear among a participant's trials.
        return draw(surface, json.loads(values), np.random.default_rng(seed))


# Tells `UserDrawing` how to call a task's drawing function, and how to describe it in errors.
KIND = Kind("task", "dots", ("trial", "rng"), _call, describe="to draw {:.200}".format)


class Pictures:
    """The pictures of a task, and a digest of each by which to notice a later change.

    The constructor draws every distinct trial, so that a mistake in the user's function shows when
    the task is defined, and not in front of a participant. `settings` has any `size` and `units`.
    """

    def __init__(
        self, drawing: UserDrawing, items: Sequence[Item], settings: dict[str, Any]
    ) -> None:
        self.drawing = drawing
        drawing.fit_margins(items[0].values, 0)
        self.digests: dict[str, str] = {}
        self._fixed: set[str] = set()  # The trials whose pictures use no random numbers.
        distinct = dict.fromkeys(item.values for item in items)
        seen = [self._try(values) for values in distinct]
        if not any(seen):
            drawing.refuse(f"draws nothing that can be seen. {drawing.IF_BLANK}")
        # Draw one trial of each condition again, to catch randomness that does not come from `rng`.
        if not all(map(self._is_unchanged, {i.condition: i.values for i in items}.values())):
            drawing.refuse(
                "draws the same trial differently each time, so it could not be drawn again. Take "
                "all random numbers from its third argument, rng."
            )
        self.settings = settings or ({"units": "px"} if drawing.has_own_size else {})

    @property
    def units(self) -> str | None:
        """The units in which the pictures keep their size, or None if they fill the stage."""
        return self.settings.get("units")

    def doubts(self) -> Iterator[str]:
        """What can be shown, but is probably a mistake. Each follows "The task 'name'"."""
        drawing, units = self.drawing, self.units
        if not isinstance(drawing, ImageDrawing):
            return
        if drawing.doubt:
            yield f"returns a chart that {drawing.doubt}"
        if units not in MEASURED_UNITS or not drawing.reach:
            return
        # Marks that were placed in the task's units all stay within about `size` pixels.
        if (np.array(drawing.reach) <= 1.2 * np.array(self.settings["size"])).all():
            each = PIXELS_IN[units]
            yield (
                f"draws only in the top left corner, as if its canvas were in {units}. The canvas "
                f"is in pixels, {drawing.width:g} × {drawing.height:g} of them. Multiply each "
                f"place and size in {units} by {each:g}."
            )

    def blank(self) -> Scene:
        return Scene(*self.drawing.frame)

    def scene(self, values: str, seed: int) -> Scene:
        """The picture of a trial. It need not be one that was tried, as with an adaptive level."""
        if not painting.is_pooled(self.drawing):
            self.check(values)
        if values not in self._fixed:
            return self.drawing.scene(values, seed)
        # With one seed for all, a picture is painted once however many trials and people see it.
        return painting.as_fixed(self.drawing.scene(values, 0))

    def check(self, values: str = "", seed: int = 0) -> None:
        """Raise a `DesignError` if this trial, or else the first, is no longer drawn as it was."""
        if not self._is_unchanged(values if values in self.digests else next(iter(self.digests))):
            self.drawing.refuse_as_changed()

    def version(self, parts: list[object]) -> Version:
        """The task's identity. `parts` are all but its pictures that make it what it is."""
        drawing, parts = self.drawing, [*parts, self.settings] if self.settings else parts
        return TaskVersion(
            name=drawing.name,
            source=drawing.source,
            fingerprint=fingerprint([[drawing.code, list(self.digests.values())], *parts]),
            pictures=self,
            parts=parts,
        )

    def _is_unchanged(self, values: str) -> bool:
        return digest(self.drawing.description(values, 0)) == self.digests[values]

    def _try(self, values: str) -> bool:
        """Draw a trial with seed 0 and note its digest. Return whether it has anything to see."""
        rng = np.random.default_rng(0)
        unused = _state(rng)
        description, seen, problem = self.drawing.examine(SLACK, values, rng)
        if problem:
            self.drawing.refuse(f"{problem} The trial was {values:.200}.")
        self.digests[values] = digest(description)
        if _state(rng) == unused:
            self._fixed.add(values)
        return seen


def _state(rng: np.random.Generator) -> object:
    return rng.bit_generator.state, repr(rng.bit_generator.seed_seq)


@dataclass(frozen=True, kw_only=True, repr=False)
class TaskVersion(Version):
    pictures: Pictures = field(compare=False)
    parts: list[object] = field(compare=False)

    @cached_property
    def former_fingerprint(self) -> str:
        drawing = self.pictures.drawing
        try:
            drawn = [digest(drawing.former_description(each, 0)) for each in self.pictures.digests]
        except DesignError:
            return self.fingerprint
        return fingerprint([[drawing.code, drawn], *self.parts])


def pictures_of(
    draw: Drawing,
    name: str | None,
    items: Sequence[Item],
    *,
    matplotlib: bool,
    size: object,
    units: object,
    unit: object,
) -> Pictures:
    """Check the options of `cl.task` that concern its pictures, and try its function."""
    settings = _size_settings(size, units, unit)
    width, height = WIDTH, HEIGHT
    if settings:
        width, height = (round(side * PIXELS_IN[settings["units"]]) for side in settings["size"])
    drawing: UserDrawing
    if matplotlib:
        from corrlab.stimuli.figures import FigureDrawing  # Matplotlib is slow to load.

        drawing = FigureDrawing(KIND, draw, name, width, height, watches_edges=True)
    else:
        drawing = ImageDrawing(KIND, draw, name, width, height, fits_pictures=bool(settings))
    return Pictures(drawing, items, settings)


def _size_settings(size: object, units: object, unit: object) -> dict[str, Any]:
    if not isinstance(units, str) or units not in PIXELS_IN:
        raise ValueError(f'units is {units!r:.60}. Give "px", "mm" or "deg".')
    if size is None and units == "px":
        return {}
    each = PIXELS_IN[units]
    low, high = SMALLEST / each, LARGEST / each
    sides = list(size) if isinstance(size, tuple | list | np.ndarray) else []
    if len(sides) != 2 or not all(is_number(side) and low <= side <= high for side in sides):
        hint = units_hint(unit) if units == "px" else ""
        raise ValueError(
            f"size is {size!r:.60}. Give the width and height in {units}, each from {low:g} to "
            f"{high:g}, like size=({WIDTH / each:g}, {HEIGHT / each:g}).{hint}"
        )
    return {"size": [float(side) for side in sides], "units": units}
