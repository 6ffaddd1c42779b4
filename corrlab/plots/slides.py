"""A class's results with few lines and few words, to be read from the back of a room.

The figures are small, and the page enlarges them, so that their text and lines grow too.
"""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from corrlab import published
from corrlab.models.correlation import laws
from corrlab.models.correlation.fechner.fit import BisectionFit
from corrlab.models.correlation.weber.condition import EQUIVALENT, RS
from corrlab.models.correlation.weber.fit import DiscriminationFit
from corrlab.models.estimation.fit import EstimationFit
from corrlab.models.reproduction import ReproductionFit
from corrlab.models.reproduction.conditions import short_names
from corrlab.plots import classroom, shapes, style
from corrlab.plots.reproduction.look import looks

SIZE = (6.5, 2.75)
MOST_LINES = 6


def progress(counts: pd.DataFrame, source: style.Marked) -> Figure:
    """A bar for each row of `counts`, which has how many have `begun` and `finished`."""
    ax = panel(source, "People", "")
    counts, hidden = counts[: 2 * MOST_LINES], len(counts) - 2 * MOST_LINES
    rows = range(len(counts))
    ax.barh(rows, counts["begun"], 0.6, color="#c9c9c9", label="Not finished")
    ax.barh(rows, counts["finished"], 0.6, color=style.colour(0), label="Finished")
    ax.set_yticks(rows, style.brief(counts.index, 24))
    ax.set_ylim(len(counts) - 0.3, -0.7)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.grid(visible=False, axis="y")
    return with_key(ax, hidden)


def weber(fit: DiscriminationFit, condition: str) -> Figure:
    ax = panel(fit, "Correlation r", "Smallest gap seen (JND)")
    lines = classroom.own_lines(fit, _of(fit.observers, condition))
    faint = classroom.faint(ax, lines)
    for _, x, y in lines:
        ax.plot(x, y, **faint)
    curves = dict(list(_of(fit.curves, condition).groupby("method")))
    if (own := curves.get(fit.method)) is not None and len(own) == 1:
        ax.vlines(own["r"], own["low"], own["high"], color=style.colour(0), lw=3)
        ax.plot(own["r"], own["estimate"], "D", color=style.colour(0), ms=10, label="Together")
    elif own is not None:
        ax.plot(own["r"], own["estimate"], color=style.colour(0), lw=3, label="Together")
        ax.fill_between(own["r"], own["low"], own["high"], fc=style.colour(0), alpha=0.2)
    if paper := published.weber_line(condition):
        # The published line is a staircase fit, and only another such can be set beside it.
        alike = curves.get("staircase", curves.get(EQUIVALENT))
        if alike is not None and alike is not own:
            label = "Together, by the paper's method"
            ax.plot(alike["r"], alike["estimate"], ":", color=style.colour(1), lw=2.5, label=label)
        if alike is not None:
            line = laws.jnd(RS, k=paper.k, b=paper.b_disc)
            label = paper.label + " (near chance)" * paper.near_chance
            ax.plot(RS, line, "--", color=style.PUBLISHED, lw=2, label=label)
    ax.set(xlim=(0, 1), ylim=(0, classroom.tallest_jnd(fit.observers)))
    return with_key(ax)


def fechner(fit: BisectionFit, condition: str) -> Figure:
    ax = panel(fit, "Real correlation r", "How strong it looks")
    people = _of(fit.observers, condition).dropna(subset="b")
    faint = classroom.faint(ax, people)
    for b in people["b"]:
        ax.plot(laws.physical(RS, b=b), RS, **faint)
    if len(own := _of(fit.curves, condition)):
        ax.plot(own["estimate"], own["g"], color=style.colour(0), lw=3, label="Together")
        ax.fill_betweenx(own["g"], own["low"], own["high"], fc=style.colour(0), alpha=0.2)
    if paper := published.laws(condition):
        line = laws.physical(RS, b=paper.b_est)
        ax.plot(line, RS, "--", color=style.PUBLISHED, lw=2, label=paper.source)
    ax.plot([0, 1], [0, 1], ":", color=style.PUBLISHED, lw=1.5, label="The real r")
    ax.set(xlim=(0, 1), ylim=(0, 1))
    return with_key(ax)


def errors(fit: EstimationFit, names: Mapping[str, str]) -> Figure:
    ax = panel(fit, "Real correlation r", "Rated too low by")
    conditions = list(fit.curves.groupby("condition"))
    labels = style.brief([names.get(condition, condition) for condition, _ in conditions], 36)
    for index, (_, own) in enumerate(conditions[:MOST_LINES]):
        colour, label = style.colour(index), labels[index]
        ax.plot(own["r"], own["error"], color=colour, marker=shapes.marker(index), label=label)
        ax.fill_between(own["r"], own["low"], own["high"], fc=colour, alpha=0.12)
    ax.axhline(0, color=style.PUBLISHED, ls=":")
    reach = max(0.3, 1.2 * np.nan_to_num(fit.curves["error"].abs().max()))
    ax.set_ylim(-reach, reach)
    return with_key(ax, len(conditions) - MOST_LINES)


def misses(fit: ReproductionFit) -> Figure:
    ax = panel(fit, "Marks in the chart", "Mean miss")
    known = fit.params[fit.params["parameter"] == "abs_error"].dropna(subset="estimate")
    channels = looks(known["condition"])
    labels = style.brief(short_names(channels).values(), 18)
    for channel, label in list(zip(channels, labels, strict=True))[:MOST_LINES]:
        own = _of(known, channel)
        ax.plot(own["marks"], own["estimate"], lw=2, label=label, **channels[channel])
    ax.set_xticks(sorted(set(known["marks"])))
    ax.set_ylim(bottom=0)
    return with_key(ax, len(channels) - MOST_LINES)


def _of(table: pd.DataFrame, condition: str) -> pd.DataFrame:
    return table[table["condition"] == condition]


def panel(source: style.Marked, xlabel: str, ylabel: str) -> Axes:
    ax = style.new_figure(*SIZE).subplots()
    style.dress(ax, source, "", xlabel, ylabel)
    return ax


def with_key(ax: Axes, hidden: int = 0) -> Figure:
    handles, labels = ax.get_legend_handles_labels()
    if handles:
        ax.figure.legend(
            handles,
            [textwrap.fill(label, 19) for label in labels],
            loc="outside right center",
            title=f"{hidden} more not drawn" if hidden > 0 else None,
            frameon=False,
        )
    return ax.figure.figure
