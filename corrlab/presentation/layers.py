"""The layers of a plot, which mean and look the same in every plot, and the choice between them.

The functions that draw a layer do nothing while it is hidden. A plot that draws one in a way of
its own asks `shown` first. Sizes are multiples of the user's `lines.linewidth` and
`lines.markersize`, and further keywords go to Matplotlib.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal, get_args

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from corrlab._values import one_or_many
from corrlab.presentation import style

Layer = Literal["fit", "interval", "points", "people", "published", "guides", "other_fits"]
LAYERS: tuple[Layer, ...] = get_args(Layer)

# This is None where the user has made no choice, and each plot shows its usual layers.
_chosen: ContextVar[tuple[str, ...] | None] = ContextVar("layers", default=None)


@contextmanager
def only(layers: str | Iterable[str] | None) -> Iterator[None]:
    """Draw only these layers within the block, on this thread. None means the usual ones."""
    names = None if layers is None else tuple(one_or_many(layers))
    known = ", ".join(map(repr, LAYERS))
    if names == ():
        raise ValueError(f"layers is empty. Choose one or more of {known}, or leave it out.")
    for name in names or ():
        if not isinstance(name, str) or name not in LAYERS:
            raise ValueError(f"{name!r} is not a layer. Choose from {known}.")
    before = _chosen.set(names)
    try:
        yield
    finally:
        _chosen.reset(before)


def shown(layer: Layer, *, usually: bool = True) -> bool:
    """Whether to draw a layer. `usually` decides it if the user has not."""
    chosen = _chosen.get()
    return usually if chosen is None else layer in chosen


def with_interval(label: str, kind: str = "band") -> str:
    """A legend's label, which names the interval only if that is drawn."""
    return f"{label}, with 95% {kind}" if shown("interval") else label


def fit(ax: Axes, x: ArrayLike, y: ArrayLike, colour: str, label: str = "", **look: Any) -> None:
    """A fitted curve, or with a `marker`, estimates at the places that were tested."""
    if shown("fit"):
        usual: dict[str, Any] = {"lw": style.thickness(1.3)}
        ax.plot(x, y, color=colour, label=label, **usual | look)


def band(
    ax: Axes, at: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, *, across: bool = False
) -> None:
    """The 95% interval of a curve. With `across`, `at` is along y and the interval along x."""
    if shown("interval"):
        fill = ax.fill_betweenx if across else ax.fill_between
        fill(at, low, high, facecolor=colour, alpha=0.15, lw=0)


def bars(
    ax: Axes, at: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, *, across: bool = False
) -> None:
    """The 95% intervals of separate values. With `across`, they are horizontal."""
    if shown("interval"):
        lines = ax.hlines if across else ax.vlines
        lines(at, low, high, color=colour, lw=style.thickness(0.8), zorder=2.5)


def points(ax: Axes, x: ArrayLike, y: ArrayLike, colour: str, label: str = "", **look: Any) -> None:
    """What was measured, to which a curve was then fitted."""
    if shown("points") and np.size(x):
        usual: dict[str, Any] = {"ls": "", "marker": "o", "zorder": 3}
        ax.plot(x, y, color=colour, label=label, **usual | look)


def published(
    ax: Axes, x: ArrayLike, y: ArrayLike, label: str = "", colour: str | None = None, **look: Any
) -> None:
    """A published curve, which is dashed."""
    if shown("published"):
        usual: dict[str, Any] = {"ls": "--", "lw": style.thickness(0.8), "color": style.PUBLISHED}
        if colour:
            usual["color"] = colour
        ax.plot(x, y, label=label, **usual | look)


def guide(ax: Axes, *, x: float | None = None, y: float | None = None, **look: Any) -> None:
    """A line right across the panel at a value that means something, such as zero or chance."""
    look = {"color": style.FAINT, "lw": style.thickness(0.7), "zorder": 1, **look}
    if shown("guides") and x is not None:
        ax.axvline(x, **look)
    if shown("guides") and y is not None:
        ax.axhline(y, **look)
