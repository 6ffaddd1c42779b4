"""One call that draws any fit."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab.models.bisection import BisectionFit
from corrlab.models.discrimination import DiscriminationFit
from corrlab.models.result import Fit
from corrlab.plots import correlation, reproduction, style


def plot(fit: Fit, ax: Axes | None = None, *, view: str | None = None) -> Figure:
    """Draw `fit` over the published curve, if there is one, and return the figure.

    Some fits have other pictures besides their usual one, which `view` names.
    """
    if not isinstance(fit, Fit):
        raise TypeError(
            f"plot takes a fit, and not {type(fit).__name__}. "
            "Fit first: cl.plot(cl.fit_discrimination(session.discrimination))."
        )
    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"ax is {type(ax).__name__}. Give one Matplotlib Axes, or leave it out.")
    if isinstance(fit, reproduction.DRAWS):
        return reproduction.draw(fit, ax, view)
    if view is not None:
        raise ValueError(f"view is {view!r}, but this fit has one picture. Leave view out.")
    if ax is None:
        return figure([fit])
    _draw(fit, ax)
    return ax.figure.figure


def figure(fits: Sequence[Fit]) -> Figure:
    """Correlation fits side by side, or the usual picture of one reproduction fit."""
    if isinstance(fits[0], reproduction.DRAWS):
        return reproduction.draw(fits[0], None, None)
    made = style.new_figure(6.2 if len(fits) == 1 else 4.5 * len(fits), 4.1)
    for fit, ax in zip(fits, made.subplots(1, len(fits), squeeze=False)[0], strict=True):
        _draw(fit, ax)
    return made


def _draw(fit: Fit, ax: Axes) -> None:
    if isinstance(fit, DiscriminationFit):
        correlation.weber(fit, ax)
    elif isinstance(fit, BisectionFit):
        correlation.fechner(fit, ax)
