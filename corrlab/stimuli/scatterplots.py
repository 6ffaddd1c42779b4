"""The scatterplots of Rensink 2017 and 2014."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrlab.stimuli import colour
from corrlab.stimuli.display import DEGREE, Display
from corrlab.stimuli.samples import Floats
from corrlab.stimuli.scene import Scene

AXIS_WIDTH = 1.0
AXIS_GREY = "#a0a0a0"
DOT_ARCMIN = 4
# Rensink 2014 tested four sizes, lightnesses and colours, and a mixture of each. The paper does not
# give the values, so these are our own.
SIZES_ARCMIN = [4, 8, 12, 16]
LIGHTNESSES = [0, 25, 50, 75]
COLOURS = {
    "red": (220, 40, 40),
    "green": (0, 150, 60),
    "blue": (40, 90, 230),
    "yellow": (200, 160, 0),
}


def axes(canvas: Any) -> None:
    """A scene reuses the axes of the last, since a hall needs thousands of plots a second."""
    if isinstance(canvas, Scene):
        canvas.calls += _kept_axes(canvas.width, canvas.height).calls
    else:
        _draw_axes(canvas)


@cache
def _kept_axes(width: float, height: float) -> Scene:
    scene = Scene(width, height)
    _draw_axes(scene)
    return scene


def _draw_axes(canvas: Any) -> None:
    width, height = canvas.width, canvas.height
    canvas.fill_style = AXIS_GREY
    canvas.fill_rects(0, [0, height - AXIS_WIDTH], [AXIS_WIDTH, width], [height, AXIS_WIDTH])


def scatter(
    canvas: Scene,
    x: Floats,
    y: Floats,
    *,
    arcmin: ArrayLike = DOT_ARCMIN,
    colours: ArrayLike | None = None,
    aspect: float = 1,
) -> None:
    """Dots between two bare axes. Several sizes or colours are dealt out equally among them."""
    width, height = canvas.width, canvas.height
    axes(canvas)
    across, down = (0.5 + (x - 0.5) / aspect) * width, (1 - y) * height
    diameter = np.resize(arcmin, len(x)) if np.ndim(arcmin) else np.asarray(arcmin)
    radius = DEGREE * diameter / 60 / 2
    if colours is None:
        canvas.fill_style = "#000000"
        canvas.fill_circles(across, down, radius)
    else:
        canvas.fill_styled_circles(across, down, radius, np.resize(colours, (len(x), 3)))


CUE = "The closer the dots lie to a {} straight line, the more correlated they are."
SCATTER = Display(
    draw=scatter,
    width=6.3 * DEGREE,
    height=6.3 * DEGREE,
    cues=(CUE.format("rising"), CUE.format("falling")),
)
DOTS = replace(SCATTER, width=5 * DEGREE, height=5 * DEGREE)


def _greys(lightnesses: list[int]) -> Display:
    greys = colour.from_lab([[lightness, 0, 0] for lightness in lightnesses])
    return replace(DOTS, draw=partial(scatter, arcmin=8, colours=greys), needs="greys")


def _coloured(colours: list[tuple[int, int, int]]) -> Display:
    return replace(DOTS, draw=partial(scatter, arcmin=8, colours=colours), needs="colours")


SCATTERPLOTS = {
    "scatter": SCATTER,
    "scatter-25": replace(SCATTER, points=25),
    "scatter-compressed": replace(SCATTER, draw=partial(scatter, aspect=2)),
    "scatter-uniform": replace(SCATTER, distribution="uniform"),
    **{f"dots-{n}": replace(DOTS, points=n) for n in (12, 24, 48, 100, 200)},
    **{f"dots-size-{s}": replace(DOTS, draw=partial(scatter, arcmin=s)) for s in SIZES_ARCMIN},
    "dots-size-mixed": replace(DOTS, draw=partial(scatter, arcmin=SIZES_ARCMIN)),
    **{f"dots-luminance-{lightness}": _greys([lightness]) for lightness in LIGHTNESSES},
    "dots-luminance-mixed": _greys(LIGHTNESSES),
    **{f"dots-colour-{name}": _coloured([rgb]) for name, rgb in COLOURS.items()},
    "dots-colour-mixed": _coloured(list(COLOURS.values())),
}
