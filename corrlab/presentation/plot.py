"""`cl.plot`, which draws any fit, and the choice between a fit's views."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab.presentation import fonts, style
from corrlab.presentation.fitting import figure as fitting
from corrlab.presentation.layers import only
from corrlab.presentation.result import Result

Panel = Callable[[Axes], None]
T = TypeVar("T")


def plot(
    fit: Result,
    ax: Axes | None = None,
    *,
    view: str | None = None,
    layers: str | Iterable[str] | None = None,
) -> Figure:
    """Draw `fit` over the published curve, if there is one, and return the figure.

    Some fits have other pictures besides their usual one, which `view` names. Given `ax`, a
    picture of several panels draws its main one there. `layers` names the parts to draw, from
    "fit", "interval", "points", "people", "published", "guides" and "other_fits".
    """
    if not isinstance(fit, Result):
        raise TypeError(
            f"plot takes a fit, and not {type(fit).__name__}. "
            "Fit first, with one of the cl.fit_ functions, and plot what that returns. "
            "For a task of your own, write cl.plot(data.summarise(task))."
        )
    style.check_axes(ax)
    with only(layers):
        figure = fit._draw(ax, view)  # noqa: SLF001
    finish(figure, own=ax is None)
    return figure


def finish(figure: Figure, *, own: bool) -> None:
    """Fit the words of a figure that is handed to the user. Only corrlab's `own` may grow."""
    fitting.fit(figure, grow=own)
    if not own:  # corrlab's own figures look for fallback fonts whenever they are drawn.
        fonts.cover(figure)


def chosen(views: Mapping[str | None, T], view: str | None) -> T:
    """The view of that name. The usual one has the name None."""
    if view not in list(views):
        others = ", ".join(repr(name) for name in views if name)
        remedy = f"Choose from {others}, or leave it out" if others else "This fit has one picture"
        raise ValueError(f"view is {view!r}. {remedy}.")
    return views[view]


def draw_panels(panels: Sequence[Panel], ax: Axes | None) -> Figure:
    """All the panels side by side in a new figure, or only the first on a given `ax`."""
    if ax is not None:
        panels[0](ax)
        return ax.figure.figure
    axes = grid(len(panels), len(panels), (6.2 if len(panels) == 1 else 4.6, 4.1))
    for panel, own in zip(panels, axes, strict=True):
        panel(own)
    return axes[0].figure.figure


def sized(width: float, height: float, rows: int = 1) -> Figure:
    """A new figure for rows of panels. `width` and the `height` of a row are inches at 10 points.

    It scales with the user's `font.size`, and if they have set `figure.figsize` it has that width.
    One row has that height too.
    """
    scale = style.font_size() / 10
    theirs = style.setting("figure.figsize", None)
    if theirs is None:
        return style.new_figure(scale * width, scale * height * rows)
    each = theirs[1] if rows == 1 else min(theirs[1], scale * height)
    return style.new_figure(theirs[0], max(each * rows, theirs[1]))


def columns_for(across: int, width: float, narrowest: float) -> int:
    """How many of `across` panels fit side by side, if each needs `narrowest` ems."""
    inches = style.setting("figure.figsize", [across * width * style.font_size() / 10])[0]
    return max(1, min(across, int(72 * inches / (narrowest * style.font_size()))))


def grid(
    count: int, across: int, size: tuple[float, float], narrowest: float = 24, **shared: Any
) -> list[Axes]:
    """The panels of a new figure, `across` to a row, or fewer if the user's figures are narrow.

    `size` is that of one panel, as for `sized`, and `narrowest` is as for `columns_for`.
    """
    columns = columns_for(min(across, count), size[0], narrowest)
    rows = math.ceil(count / columns)
    figure = sized(columns * size[0], size[1], rows)
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in axes[count:]:
        spare.remove()
    return axes[:count]
