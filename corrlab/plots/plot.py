"""One call that draws any fit."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab.models.bisection import BisectionFit
from corrlab.models.discrimination import DiscriminationFit
from corrlab.models.reproduction import ReproductionFit
from corrlab.models.result import Fit
from corrlab.plots import correlation, reproduction, style


def plot(fit: Fit, ax: Axes | None = None) -> Figure:
    """Draw `fit` over the published curve, if there is one, and return the figure.

    A reproduction fit has four panels. Given one `ax`, it draws the error panel.
    """
    if not isinstance(fit, Fit):
        raise TypeError(
            f"plot takes a fit, and not {type(fit).__name__}. "
            "Fit first: cl.plot(cl.fit_discrimination(session.discrimination))."
        )
    if ax is None:
        return figure([fit])
    if not isinstance(ax, Axes):
        raise TypeError(f"ax is {type(ax).__name__}. Give one Matplotlib Axes, or leave it out.")
    _draw(fit, ax)
    return ax.figure.figure


def figure(fits: Sequence[Fit]) -> style.NotebookFigure:
    """Correlation fits side by side, or the four panels of one reproduction fit."""
    if isinstance(fits[0], ReproductionFit):
        made = style.new_figure(8.6, 5.6)
        axes = made.subplots(2, 2).ravel().tolist()
        reproduction.panels(fits[0], axes)
        handles, labels = axes[0].get_legend_handles_labels()
        if handles:
            made.legend(handles, labels, loc="outside upper center", ncols=6, frameon=False)
        return made
    made = style.new_figure(6.2 if len(fits) == 1 else 4.5 * len(fits), 4.1)
    for fit, ax in zip(fits, made.subplots(1, len(fits), squeeze=False)[0], strict=True):
        _draw(fit, ax)
    return made


def _draw(fit: Fit, ax: Axes) -> None:
    if isinstance(fit, DiscriminationFit):
        correlation.weber(fit, ax)
    elif isinstance(fit, BisectionFit):
        correlation.fechner(fit, ax)
    elif isinstance(fit, ReproductionFit):
        reproduction.measure(fit, "abs_error", ax)
        style.legend(ax, "upper left")
