"""`cl.plot`, which draws any fit, and the choice between a fit's views."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab.presentation import fonts, style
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
    if ax is not None:  # corrlab's own figures look for fallback fonts whenever they are drawn.
        fonts.cover(figure)
    return figure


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
    figure = style.new_figure(6.2 if len(panels) == 1 else 4.6 * len(panels), 4.1)
    for panel, own in zip(panels, figure.subplots(1, len(panels), squeeze=False)[0], strict=True):
        panel(own)
    return figure
