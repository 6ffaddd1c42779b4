"""One condition of a correlation task: its display, its sign, and where its plots stand."""

import copy
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from corrlab._values import is_number
from corrlab.stimuli import painting, stock
from corrlab.stimuli.design import MASK_DENSITY, Design
from corrlab.stimuli.display import DEGREE
from corrlab.stimuli.displays import find_display
from corrlab.stimuli.scene import Scene
from corrlab.stimuli.user_drawing import saved_sources
from corrlab.tasks.screens import UPRIGHT, WIDE

# For each number of plots: ((the scene's width, its height), the distance between plots' centres),
# in degrees of visual angle (Rensink 2017, Figures 1 and 2; Rensink 2022, Stimuli).
IN_A_ROW = {1: ((23, 9), 0), 2: ((23, 9), 15), 3: ((23, 9), 7.6), 4: ((28, 9), 6.9)}
STACKED = {1: ((19, 6), 0), 2: ((19, 11.6), 6.8), 3: ((19, 14.6), 5.0)}
# `cl.calibrate` says whether each of these fits the screen: a display, and a number of plots.
TRUE_SIZE_CHECKS = {
    "Scatterplots": ("scatter", 3),
    "Stripplot discrimination": ("line-length", 2),
    "Stripplot bisection": ("line-length", 3),
}
# The shortest and longest `exposure_ms` that a user may ask for.
EXPOSURES_MS = (10, 60_000)
# For the small-screen layouts, in design pixels: the margin around each plot, and the smallest
# scene (width, height) that still has room for the feedback.
MARGIN, SMALLEST_SCENE = 8, (288, 232)
# The least width, in CSS pixels, at which the test is still fair: for a plot, for each of three
# plots shown together, and for a stripplot. These limits are corrlab's own.
NARROWEST_PLOT, NARROWEST_OF_THREE, NARROWEST_STRIP = 200, 140, 280
CHECK_SECONDS = 2  # How often a server's painter checks that a design is unchanged.


class Condition:
    """A display, the sign of its correlations and any exposure time. It draws a trial's plots.

    Tasks work only with the strength of a correlation, from 0 to 1. The sign is added here.
    """

    def __init__(
        self, display: str | Design, negative: bool, exposure_ms: float | None = None
    ) -> None:
        if isinstance(display, list | tuple | set):
            raise ValueError(
                "This task takes one display, not a list. Make one task for each chart, and give "
                'them in a row: cl.Lab([cl.Discrimination("scatter"), cl.Discrimination(mine)]).'
            )
        self.display_name, self.display = find_display(display)
        if negative not in (True, False):
            raise ValueError(f"negative is {negative!r}. Give True or False.")
        if exposure_ms is not None and not (
            is_number(exposure_ms) and EXPOSURES_MS[0] <= exposure_ms <= EXPOSURES_MS[1]
        ):
            raise ValueError(
                f"exposure_ms is {exposure_ms!r}. Give milliseconds, from 10 to 60000. "
                "The paper used 100, 400 and 1600."
            )
        if isinstance(self.display, Design):
            self.display.check_unchanged()
            if negative:
                self.display.check(sign=-1)
        self.negative = bool(negative)
        self.exposure_ms = None if exposure_ms is None else round(exposure_ms)
        # The sentence of the instructions that says what correlation looks like in this display.
        self.cue = self.display.cues[self.negative]
        self.layout = WIDE
        self.is_shared = False  # Whether its plots come from a common stock: see stimuli/stock.py.
        self._examples: dict[object, Scene] = {}

    def laid_out(self, layout: str) -> Self:
        other = copy.copy(self)
        other.layout = layout
        return other

    def shared(self) -> Self:
        other = copy.copy(self)
        other.is_shared = True
        return other

    def painted(self) -> list[painting.Painted]:
        """Its drawing, if Matplotlib paints that."""
        design = self.display
        if isinstance(design, Design) and design.drawing.is_figure:
            return [
                painting.Painted(design.drawing, lambda *_: design.check_unchanged(), CHECK_SECONDS)
            ]
        return []

    def _for_pages(self, scene: Scene) -> Scene:
        return painting.at_zoom(scene, stock.ZOOM) if self.is_shared else scene

    @property
    def stacked(self) -> bool:
        """Whether the plots stand one above another."""
        return self.display.stacked or self.layout == UPRIGHT

    def least_scale(self, places: int) -> float:
        """The fewest CSS pixels for each design pixel at which `places` plots are a fair test."""
        narrowest = NARROWEST_OF_THREE if places == 3 else NARROWEST_PLOT
        return (NARROWEST_STRIP if self.display.stacked else narrowest) / self.display.width

    @property
    def name(self) -> str:
        parts = [self.display_name]
        if self.negative:
            parts.append("negative")
        if self.exposure_ms is not None:
            parts.append(f"{self.exposure_ms} ms")
        return ", ".join(parts)

    def settings(self) -> dict[str, Any]:
        """The condition's part of a task's settings.

        Arguments at their defaults are left out, so that journals from before an option existed
        still match.
        """
        given = {"negative": self.negative, "exposure_ms": self.exposure_ms}
        changed = {key: value for key, value in given.items() if value}
        return {"display": self.display_name} | changed | saved_sources([self.display])

    def signed(self, strength: float) -> float:
        # Subtracting from 0.0 keeps a strength of 0 from becoming -0.0 in tables.
        return 0.0 - strength if self.negative else strength

    def _places(self, count: int) -> tuple[float, float, float]:
        """The scene's width and height, and the distance between the centres of its plots."""
        display = self.display
        if self.layout == WIDE:
            (across, down), apart = (STACKED if display.stacked else IN_A_ROW)[count]
            return across * DEGREE, down * DEGREE, apart * DEGREE
        side, top = display.slack if isinstance(display, Design) else (MARGIN, MARGIN)
        width, height = display.width + 2 * side, display.height + 2 * top
        spacing = (height if self.stacked else width) + MARGIN
        more = spacing * (count - 1)
        width, height = (width, height + more) if self.stacked else (width + more, height)
        return max(width, SMALLEST_SCENE[0]), max(height, SMALLEST_SCENE[1]), spacing

    def blank(self, places: int) -> Scene:
        return Scene(*self._places(places)[:2], self.display.background)

    def box(self, place: int, places: int) -> tuple[float, float, float, float]:
        """Left, top, width and height of one plot, counting from the left or the top."""
        width, height, spacing = self._places(places)
        shift = spacing * (place - (places - 1) / 2)
        x, y = (0, shift) if self.stacked else (shift, 0)
        size = self.display.width, self.display.height
        return (width - size[0]) / 2 + x, (height - size[1]) / 2 + y, *size

    def plots(
        self,
        strengths: Sequence[float | None],
        rng: np.random.Generator | Sequence[np.random.Generator],
    ) -> Scene:
        """A scene with a newly sampled plot for each strength. None leaves that place empty.

        `rng` is one generator for all the places, or one for each.
        """
        scene = self.blank(len(strengths))
        for place, strength in enumerate(strengths):
            if strength is not None:
                own = rng[place] if isinstance(rng, Sequence) else rng
                plot = self.display.scene(self.signed(strength), own)
                scene.place(plot, *self.box(place, len(strengths))[:2])
        return self._for_pages(scene)

    def mask(self, rng: np.random.Generator) -> Scene:
        """The jumble that covers a timed plot: the display's own marks, dense and uncorrelated."""
        scene, display = self.blank(1), self.display
        if isinstance(display, Design):
            jumble = display.mask(rng)
        else:
            jumble = display.drawn(*rng.random((2, MASK_DENSITY * 100)))
        scene.place(jumble, *self.box(0, 1)[:2])
        return self._for_pages(scene)

    def example(self, captioned: Sequence[tuple[float, str]]) -> Scene:
        """Plots with a caption for each, for instructions."""
        if isinstance(self.display, Design):
            # Every trial's screen asks for an example, so this check runs before each trial.
            self.display.check_before_trial()
        if (key := (self.layout == WIDE, self.is_shared, *captioned)) not in self._examples:
            self._examples[key] = painting.as_fixed(self._for_pages(self._example(captioned)))
        return self._examples[key]

    def _example(self, captioned: Sequence[tuple[float, str]]) -> Scene:
        display, count, rng = self.display, len(captioned), np.random.default_rng(0)
        # Stripplots in the wide layout have their captions beside them, and all others beneath.
        beside = display.stacked and self.layout == WIDE
        if beside:
            size, down = 24, display.height + 12
            scene = Scene(display.width + 380, count * down, display.background)
            corners = [(60.0, place * down) for place in range(count)]
        elif self.layout == WIDE:
            size = 20
            scene = Scene(self.blank(count).width, display.height + 44, display.background)
            corners = [(self.box(place, count)[0], 4) for place in range(count)]
        else:
            size, columns = 28, 1 if display.stacked else 2 if count == 4 else count
            across, down = display.width + 40, display.height + 56
            scene = Scene(columns * across, count / columns * down, display.background)
            corners = [(20 + n % columns * across, 6 + n // columns * down) for n in range(count)]
        scene.fill_style = "#dddddd" if scene.dark else "#333333"
        scene.font, scene.text_align = f"{size}px sans-serif", "start" if beside else "center"
        for (left, top), (strength, caption) in zip(corners, captioned, strict=True):
            if beside:
                scene.fill_text(caption, left + display.width + 70, top + display.height / 2 + 8)
            else:
                scene.fill_text(caption, left + display.width / 2, top + display.height + size + 10)
            scene.place(display.scene(self.signed(strength), rng), left, top)
        return scene
