"""The plot of Fechner's law, perceived against real r, for a page, the class page or a slide."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab import published
from corrlab.experiments.bisection.text import BisectionResult
from corrlab.experiments.correlation import plots
from corrlab.models import laws
from corrlab.presentation import layers, style
from corrlab.presentation.plot import chosen, draw_panels
from corrlab.presentation.slides import rows_of
from corrlab.stimuli.samples import Floats

PAGE_TITLES = (
    "Fechner's law: how strong it looks",
    "Real correlation r",
    "Perceived correlation g",
)
SLIDE_TITLES = ("", "Real correlation r", "How strong it looks")
GS = np.linspace(0, 1, 21)  # The perceived correlations, g, at which a student's curve is drawn.


def draw(fit: BisectionResult, ax: Axes | None, view: str | None) -> Figure:
    return draw_panels(chosen({None: [partial(fechner, fit)]}, view), ax)


def fechner(
    fit: BisectionResult,
    ax: Axes,
    weber: Any = None,
    *,
    slide: bool = False,
    students: Mapping[str, str] | None = None,
) -> None:
    """Draw each condition's curve over the published one.

    With `weber`, a fit of Weber's law, each point gets a bar from g(r − JND) to g(r + JND), as in
    the papers. With `students`, each one's own curve is drawn too, with any SVG id given there.
    """
    frame(fit, ax, SLIDE_TITLES if slide else PAGE_TITLES)
    if students is not None:
        bs = fit.observers.set_index("participant")["b"].dropna()
        own = {who: (laws.physical(GS, b=b), GS) for who, b in bs.items()}
        plots.student_lines(ax, own, students)
    names = plots.conditions(fit)
    alone = len(names) == 1
    for index, name in enumerate(names):
        colour, curve = style.colour(index), rows_of(fit.curves, name)
        if len(curve):
            look = plots.fitted_style(fit, name, layers.with_interval("Result"), slide)
            fitted_line(ax, curve, colour, **look)
        if not slide:
            label = "Mean settings" if alone else ""
            settings(ax, rows_of(fit.points, name), colour, label, marker=style.marker(index))
        if weber is not None and len(curve) and layers.shown("other_fits", usually=alone):
            _jnd_bars(fit, weber, name, ax, colour)
    papers = {
        name: (paper.source, published_gs(paper.b_est))
        for name in names
        if (paper := published.laws(name))
    }
    plots.published_curves(ax, fit, papers)
    diagonal(ax, "The real r" if slide else "If r looked as it is")
    if not slide:
        plots.finish(ax, fit, papers, "upper left")


def frame(fit: style.Marked, ax: Axes, titles: tuple[str, str, str]) -> None:
    """The empty panel, with its title and the labels of x and y."""
    style.label_panel(ax, fit, *titles)
    ax.set(xlim=(0, 1), ylim=(0, 1))


def fitted_line(ax: Axes, curve: pd.DataFrame, colour: str, label: str, **look: Any) -> None:
    """The layers "fit" and "interval", from one condition's rows of `curves`."""
    layers.band(ax, curve["g"], curve["low"], curve["high"], colour, across=True)
    layers.fit(ax, curve["estimate"], curve["g"], colour, label, **look)


def settings(ax: Axes, points: pd.DataFrame, colour: str, label: str = "", **look: Any) -> None:
    """The layer "points", from one condition's rows of `points`."""
    if layers.shown("points"):
        layers.bars(ax, points["g"], points["low"], points["high"], colour, across=True)
        layers.points(ax, points["r"], points["g"], colour, label, **look)


def published_gs(b: float) -> Floats:
    """The perceived correlation at each of `plots.RS`, for a paper's b."""
    return laws.perceived(plots.RS, b=b)


def diagonal(ax: Axes, label: str) -> None:
    if layers.shown("guides"):
        ax.plot([0, 1], [0, 1], ":", color=style.FAINT, label=label)


def _jnd_bars(fit: BisectionResult, weber: Any, name: str, ax: Axes, colour: str) -> None:
    line = rows_of(weber.curves[weber.curves["method"] == weber.method], name)
    if line.empty:
        return
    r, b = (
        rows_of(fit.points, name)["r"].to_numpy(float),
        rows_of(fit.params, name)["estimate"].iloc[0],
    )
    jnd = np.interp(r, line["r"], line["estimate"]).clip(min=0)
    low, high = (laws.perceived(np.clip(end, 0, 1), b=b) for end in (r - jnd, r + jnd))
    label = "± 1 JND (upright bars)"
    named = label in ax.get_legend_handles_labels()[1]
    ax.vlines(r, low, high, color=colour, lw=style.thickness(0.7), label="" if named else label)
