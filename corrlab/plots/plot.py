"""One call that draws any fit."""

from collections.abc import Callable
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab.models.correlation.fechner.fit import BisectionFit
from corrlab.models.correlation.rivals import LawComparison
from corrlab.models.correlation.weber.fit import DiscriminationFit
from corrlab.models.estimation.fit import EstimationFit
from corrlab.models.groups.designs.fit import PARAMETERS, DesignComparison
from corrlab.models.groups.fit import GroupFit
from corrlab.models.own import OwnFit
from corrlab.models.result import Fit
from corrlab.plots import (
    correlation,
    estimation,
    fonts,
    group,
    own_task,
    pilot,
    reproduction,
    style,
)
from corrlab.simulation.planning import Plan

Panel = Callable[[Axes], None]


def plot(fit: Fit, ax: Axes | None = None, *, view: str | None = None) -> Figure:
    """Draw `fit` over the published curve, if there is one, and return the figure.

    Some fits have other pictures besides their usual one, which `view` names. Given `ax`, a
    picture of several panels draws its main one there.
    """
    if not isinstance(fit, Fit):
        raise TypeError(
            f"plot takes a fit, and not {type(fit).__name__}. "
            "Fit first: cl.plot(cl.fit_discrimination(session.discrimination))."
        )
    style.check_axes(ax)
    figure = _draw(fit, ax, view)
    if ax is not None:  # corrlab's own figures see to this whenever they are drawn.
        fonts.cover(figure)
    return figure


def _draw(fit: Fit, ax: Axes | None, view: str | None) -> Figure:
    if isinstance(fit, reproduction.DRAWS):
        return reproduction.draw(fit, ax, view)
    if isinstance(fit, OwnFit):
        return own_task.draw(fit, ax, view)
    views = _views(fit)
    if view not in list(views):
        others = ", ".join(repr(name) for name in views if name)
        remedy = f"Choose from {others}, or leave it out" if others else "This fit has one picture"
        raise ValueError(f"view is {view!r}. {remedy}.")
    if ax is None and isinstance(fit, DesignComparison):
        return pilot.figure(fit, views[view])
    if ax is None and view is None and isinstance(fit, EstimationFit):
        return estimation.figure(fit)
    if ax is None:
        return _side_by_side(views[view])
    views[view][0](ax)
    return ax.figure.figure


def _views(fit: Fit) -> dict[str | None, list[Panel]]:
    if isinstance(fit, DiscriminationFit):
        return {None: [partial(correlation.weber, fit)]}
    if isinstance(fit, BisectionFit):
        return {None: [partial(correlation.fechner, fit)]}
    if isinstance(fit, LawComparison):
        return {None: [partial(group.rivals, fit)]}
    if isinstance(fit, EstimationFit):
        return {
            None: [partial(estimation.errors, fit)],
            "power": [partial(estimation.power, fit)],
        }
    if isinstance(fit, DesignComparison):
        names = ["scatter", *(name for name in PARAMETERS if name != "scatter")]
        differences: list[Panel] = [partial(pilot.differences, fit, name) for name in names]
        return {None: [partial(pilot.ranking, fit)], "differences": differences}
    if isinstance(fit, Plan):
        return {
            None: [partial(pilot.power, fit), partial(pilot.precision, fit)],
            "precision": [partial(pilot.precision, fit)],
        }
    assert isinstance(fit, GroupFit)
    laws: list[Panel] = [
        partial(correlation.weber, fit.discrimination),
        partial(correlation.fechner, fit.bisection, weber=fit.discrimination),
    ]
    done = [len(fit.discrimination.params), len(fit.bisection.params)]
    return {
        None: [panel for panel, rows in zip(laws, done, strict=True) if rows] or laws[:1],
        "weber": laws[:1],
        "fechner": laws[1:],
        "ranking": [partial(group.ranking, fit, name) for name in group.MEASURES],
    }


def _side_by_side(panels: list[Panel]) -> Figure:
    made = style.new_figure(6.2 if len(panels) == 1 else 4.6 * len(panels), 4.1)
    for panel, ax in zip(panels, made.subplots(1, len(panels), squeeze=False)[0], strict=True):
        panel(ax)
    return made
