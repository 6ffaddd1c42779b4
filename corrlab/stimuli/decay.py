"""Scatterplots whose points shrink or fade away from the trend (Strain et al. 2024).

The numbers follow the authors' published stimuli where these differ from the paper's text.
"""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from corrlab._values import is_number
from corrlab.stimuli.display import Display
from corrlab.stimuli.samples import Floats
from corrlab.stimuli.scatterplots import SCATTER, axes
from corrlab.stimuli.scene import Scene

KINDS = ("typical", "inverted", "none")
POINTS = 128
BASE, SCALE, SIZE_OFFSET = 0.25, 4.0, 0.2
TYPICAL_FLOOR = 0.1
NAME = re.compile(
    r"size (\w+), opacity (\w+)(?:, base ([\d.e-]+))?(?:, floor ([\d.e-]+))?(?:, scale ([\d.e-]+))?"
)


@dataclass(frozen=True)
class Decay:
    """The arguments of `decay`, and the drawing that they give.

    With no `floor`, typical opacity stops at 0.1 and inverted opacity goes down to 0.
    """

    size: str
    opacity: str
    base: float = BASE
    floor: float | None = None
    scale: float = SCALE

    def __post_init__(self) -> None:
        for name in ("size", "opacity"):
            if getattr(self, name) not in KINDS:
                raise ValueError(
                    f"{name} is {getattr(self, name)!r}. Choose from: {', '.join(KINDS)}."
                )
        if not is_number(self.base) or not 0 < self.base < 1:
            raise ValueError(f"base is {self.base!r}. Give a number between 0 and 1, like 0.25.")
        if self.floor is not None and not (is_number(self.floor) and 0 <= self.floor <= 1):
            raise ValueError(f"floor is {self.floor!r}. Give an opacity from 0 to 1, like 0.1.")
        if not is_number(self.scale) or not 0 < self.scale <= 20:
            raise ValueError(
                f"scale is {self.scale!r}. Give a number above 0 and up to 20, like 4."
            )

    @property
    def name(self) -> str:
        changed = [
            f", {key} {value:g}"
            for key, usual in [("base", BASE), ("floor", None), ("scale", SCALE)]
            if (value := getattr(self, key)) is not None and float(f"{value:g}") != usual
        ]
        return f"size {self.size}, opacity {self.opacity}{''.join(changed)}"

    @classmethod
    def named(cls, name: str) -> Self | None:
        """The decay whose `name` this is, if any. Tables and users give displays by name."""
        found = NAME.fullmatch(name)
        if found is None or not {found[1], found[2]} <= set(KINDS):
            return None
        given = zip(("base", "floor", "scale"), found.groups()[2:], strict=True)
        return cls(found[1], found[2], **{key: float(text) for key, text in given if text})

    @property
    def lowest_opacity(self) -> float:
        if self.opacity == "none":
            return 1.0
        if self.floor is not None:
            return self.floor
        return TYPICAL_FLOOR if self.opacity == "typical" else 0.0

    def marks(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Each point's diameter, as a share of the plot's width, and its opacity."""
        near = self.base ** _residuals(x, y)
        weights = {"typical": near, "inverted": 1 - near, "none": np.ones_like(near)}
        size = (
            weights["none"]
            if self.size == "none"
            else self.scale * (weights[self.size] + SIZE_OFFSET)
        )
        return diameter(size), np.maximum(weights[self.opacity], self.lowest_opacity)

    def draw(self, canvas: Scene, x: Floats, y: Floats) -> None:
        dots(canvas, x, y, *self.marks(x, y))

    def display(self) -> Display:
        return replace(SCATTER, draw=self.draw, points=POINTS, distribution="untrimmed")


def diameter(size: Floats | float) -> Floats:
    """ggplot2's size as a share of the image's width: 1.1% at 0.8, and 4.6% at 4.8."""
    return np.asarray(0.011 + (size - 0.8) * (0.046 - 0.011) / 4)


def dots(canvas: Scene, x: Floats, y: Floats, diameters: Floats, opacity: Floats | float) -> None:
    axes(canvas)
    across, down = x * canvas.width, (1 - y) * canvas.height
    black = np.zeros((len(x), 3))
    canvas.fill_styled_circles(across, down, diameters * canvas.width / 2, black, opacity)


def _residuals(x: Floats, y: Floats) -> Floats:
    """Distance from the regression of y on x, in SDs of y."""
    zx, zy = ((values - values.mean()) / values.std(ddof=1) for values in (x, y))
    return np.asarray(np.abs(zy - zx * (zx @ zy) / (zx @ zx)))


def decay(
    size: str = "typical",
    opacity: str = "typical",
    *,
    base: float = BASE,
    floor: float | None = None,
    scale: float = SCALE,
) -> str:
    """Name a scatterplot whose points shrink or fade with their distance from the trend.

    It has 128 points, as in Strain et al. (2024). A point that lies e standard deviations from the
    regression line has the weight w = base^e if the decay is typical, and 1 − base^e if it is
    inverted.

    Parameters
    ----------
    size : {"typical", "inverted", "none"}, default "typical"
        How a point's size changes. It is scale × (w + 0.2), in ggplot2's units.
    opacity : {"typical", "inverted", "none"}, default "typical"
        How its opacity changes. It is w, but at least `floor`.
    base : float, default 0.25
        The weight at one standard deviation, between 0 and 1.
    floor : float, optional
        The least opacity, from 0 to 1. By default typical opacity stops at 0.1, and inverted
        opacity goes down to 0.
    scale : float, default 4.0
        The factor on every point's size, above 0 and up to 20.

    Returns
    -------
    str
        The display's name, which works wherever a display's name does.

    See Also
    --------
    Estimation : Measure how the decay changes people's estimates.
    scatterplot : Draw your own data with the recommended decay.

    Examples
    --------
    >>> import corrlab as cl
    >>> cl.decay("typical", "none")
    'size typical, opacity none'
    """
    return Decay(size, opacity, base, floor, scale).name


PLAIN = Decay("none", "none")
TWO_BY_TWO = tuple(decay(size, opacity) for size in KINDS[:2] for opacity in KINDS[:2])
DECAYS = {
    decay(size, opacity): Decay(size, opacity).display() for size in KINDS for opacity in KINDS
}
