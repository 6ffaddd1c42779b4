"""A design drawn by Matplotlib: its checks, its masks, and whether its axes give r away."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from corrlab.stimuli import looks
from corrlab.stimuli.design import MASK_DENSITY, TRIED_AT, Design, fixed_sample
from corrlab.stimuli.figures import FigureDrawing
from corrlab.stimuli.ink import CUE_ACCURACY
from corrlab.stimuli.painting import figure_scene
from corrlab.stimuli.samples import Floats, correlated
from corrlab.stimuli.scene import Pixels, Scene, png
from corrlab.stimuli.user_drawing import DesignError

MASKS = 4  # A design has only a few masks, because each takes a dozen charts to make.
# Charts at these two values of r are compared, to see whether their axes differ.
COMPARED_AT, SAMPLES = (0.2, 0.95), 8
LEAST_CHANGE = 0.001  # The share of a chart's pixels that must change when x or y is shuffled.
FAINTEST = 8  # A pixel that changes by less, out of 255, may only be marks drawn in another order.
NUMBER = re.compile(r"\d*\.?\d+")


@dataclass(frozen=True, kw_only=True, repr=False)
class FigureDesign(Design):
    """A design drawn by Matplotlib. Called with an Axes, x and y, it draws there too."""

    drawing: FigureDrawing

    def saved(self) -> dict[str, Any]:
        return super().saved() | {"matplotlib": mpl.__version__}

    def drawn(self, x: Floats, y: Floats) -> Scene:
        return self.drawing.scene(x, y, check=self.check_unchanged)

    def mask(self, rng: np.random.Generator) -> Scene:
        return figure_scene(self.drawing, _mask, (self.points, int(rng.integers(MASKS))))

    def check(self, sign: int = 1) -> None:
        x, y = fixed_sample(sign * 0.9, self.points)
        if sign > 0:
            self.drawing.fit_margins(x, y)
        for seed, r in enumerate(TRIED_AT):
            sample = correlated(sign * r, self.points, rng=seed).T
            with self.drawing.figure(*sample) as figure:
                empty = not any(ax.has_data() for ax in figure.axes)
                if sign > 0 and r in (0, 1):
                    self.drawing.make_room(figure, *sample)
            if empty:
                self.drawing.refuse("draws nothing on ax. With seaborn or pandas, pass ax=ax.")
        usual = self.drawing.pixels(1, x, y)
        if not np.array_equal(usual, self.drawing.pixels(1, x, y)):
            self.drawing.refuse(
                "draws the same data differently each time, so a trial could not be redrawn. Give "
                "seaborn seed=0 or ci=None. For jitter, make rng = np.random.default_rng(0) inside "
                "the function, and use that."
            )
        shuffled = np.roll(x, self.points // 3), np.roll(y, self.points // 3)
        for name, other in {"x": (shuffled[0], y), "y": (x, shuffled[1])}.items():
            change = np.abs(usual.astype(int) - self.drawing.pixels(1, *other)).max(axis=2)
            if (change > FAINTEST).mean() < LEAST_CHANGE:
                self.drawing.refuse(
                    f"looks the same when {name} is shuffled, so it cannot show a correlation. Let "
                    "one mark depend on both x and y. They run from 0 to 1, so keep any limits "
                    "near that."
                )

    def giveaway(self) -> str | None:
        def read(r: float, seed: int) -> dict[tuple[str, str], float]:
            with self.drawing.figure(*correlated(r, self.points, rng=seed).T) as figure:
                return _readings(figure)

        rng = np.random.default_rng(0)
        weak, strong = ([read(r, s) for s in rng.integers(9999, size=SAMPLES)] for r in COMPARED_AT)
        cues = []
        for key in weak[0]:
            low, high = (np.round([row.get(key, 0) for row in side], 9) for side in (weak, strong))
            accuracy = max(np.greater.outer(low, high).mean(), np.less.outer(low, high).mean())
            if accuracy >= CUE_ACCURACY and key[0] not in cues:
                cues.append(key[0])
        if not cues:
            return None
        return (
            f"The axes give r away: in the design {self.name!r}, r = {COMPARED_AT[0]} can be told "
            f"from r = {COMPARED_AT[1]} without seeing the marks, by the {', the '.join(cues)}. "
            "Fix the scales, as with ax.set(xlim=(0, 1), ylim=(0, 1)) or vmax=, and print no "
            "statistic on the chart."
        )

    def check_before_trial(self) -> None:
        """Do nothing: the check is slow, so each `Picture` carries it to run in an idle moment."""

    def check_unchanged(self) -> None:
        try:
            super().check_unchanged()
        except DesignError:
            # Pictures that were painted ahead may already show the changed design.
            png.cache_clear()
            _masks.cache_clear()
            raise


def _mask(drawing: FigureDrawing, zoom: float, points: int, index: int) -> Pixels:
    return _masks(drawing, zoom, points)[index]


@lru_cache(maxsize=2)
def _masks(drawing: FigureDrawing, zoom: float, points: int) -> list[Pixels]:
    """Uncorrelated charts laid over each other, so that each pixel is the one with the most ink.

    Successive masks share all their layers but one, which saves drawing most of the charts.
    """
    clouds = np.random.default_rng(0).random((MASK_DENSITY + MASKS - 1, 2, points))
    masks: list[Pixels] = []
    for number, cloud in enumerate(clouds):
        layer = drawing.pixels(zoom, *cloud)
        if number == 0:
            most_ink = np.maximum if np.median(layer) < 128 else np.minimum
        if number < MASKS:
            masks.append(layer)
        for index in range(max(number - MASK_DENSITY + 1, 0), len(masks)):
            masks[index] = most_ink(masks[index], layer)
    return masks


def _readings(figure: Figure) -> dict[tuple[str, str], float]:
    """The numbers that a viewer could read from a figure's axes and text, ignoring its marks.

    Each key has the words for that kind of number in a warning, and then which one it is.
    """
    found: dict[tuple[str, str], float] = {}
    for index, ax in enumerate(figure.axes):
        for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
            low, high = sorted(axis.get_view_interval())
            where = "colour bar's" if ax.get_label() == "<colorbar>" else f"{name} axis's"
            ticks = axis.get_majorticklocs()
            ticks = ticks[(low <= ticks) & (ticks <= high)] if len(ticks) else ticks
            labels = NUMBER.findall(" ".join(axis.get_major_formatter().format_ticks(list(ticks))))
            scale = {"low": low, "high": high, "span": high - low}
            found |= {(f"{where} limits", f"{index} {key}"): value for key, value in scale.items()}
            found[f"{where} ticks", f"{index} count"] = len(ticks)
            found[f"{where} ticks", f"{index} sum"] = sum(map(float, labels))
        words = f"{looks.words(ax)} {ax.get_xlabel()} {ax.get_ylabel()}"
        for place, number in enumerate(NUMBER.findall(words)[:10]):
            found["numbers in its text", f"{index} {place}"] = float(number)
    return found
