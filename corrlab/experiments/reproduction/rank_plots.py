"""Plots of the channels' ranks and probabilities, beside the published ones."""

from collections.abc import Container
from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab.experiments.reproduction.plot_style import full_names, labels, line_styles
from corrlab.experiments.reproduction.text import ReproductionResult
from corrlab.models.result import count_people
from corrlab.presentation import layers, style
from corrlab.presentation.plot import grid
from corrlab.presentation.result import Audience
from corrlab.presentation.style import footnote
from corrlab.published import MCCOLEMAN_2021, mccoleman

TITLES = {"bias": "Least biased", "sd": "Most precise", "abs_error": "Smallest error"}
KEY = (
    "A number is the probability of beating the channel below: 0.50 is a coin toss. "
    "* marks a gap too large to be luck. Channels marked ↻ beat each other in a circle. "
)


def chains(fit: ReproductionResult) -> Figure:
    """The channels in order on each measure, beside the classic ranking and the paper's."""
    columns = 1 + 2 * fit.ranks["marks"].nunique()
    depth = fit.ranks["condition"].nunique()
    axes = grid(3, 1, (max(1.23 * columns, 6.2), 1.1 + 0.4 * depth))
    for parameter, ax in zip(TITLES, axes, strict=True):
        _chains(fit, parameter, ax)
    figure = axes[0].figure.figure
    footnote(
        figure,
        f"{KEY}Classic is the textbook ranking, in which bar and line tie. Paper is "
        f"{MCCOLEMAN_2021}. {mccoleman.RANKS_CAVEAT}",
    )
    return figure


def error_chains(fit: ReproductionResult, ax: Axes) -> None:
    _chains(fit, "abs_error", ax)
    if layers.shown("published"):
        style.note(ax, mccoleman.RANKS_CAVEAT)


def _chains(fit: ReproductionResult, parameter: str, ax: Axes) -> None:
    style.label_panel(ax, fit, f"{TITLES[parameter]} at the top", "", "")
    table = fit.ranks[fit.ranks["parameter"] == parameter]
    look, called, ranked = line_styles(fit), full_names(fit), set(table["condition"])

    in_box, between_boxes = style.cells(ax, 0.96, 0.6), style.cells(ax, 0.96, 0.44, 0.75)

    def column(x: float, names: list[str], filled: bool, circled: Container[str] = ()) -> None:
        """The fit's own ranks are filled, and published ones are outlines."""
        for y, name in enumerate(names):
            colour, edge = look[name]["color"], style.thickness(0.6)
            ax.barh(y, 1, 0.56, x - 0.5, fc=(colour, 0.35 if filled else 0), ec=colour, lw=edge)
            in_box(x, y, f"{called[name]} ↻" if name in circled else called[name])

    with_papers = layers.shown("published")
    classic = [name for name in mccoleman.CLASSIC if name in ranked and with_papers]
    heads = {0.0: "Classic"} if classic else {}
    column(0, classic, filled=False)
    for marks, own in table.groupby("marks"):
        x = max(heads, default=-1.0) + 1.15
        names = list(own["condition"])
        published = [n for n in mccoleman.ranks(parameter, marks) if n in names and with_papers]
        heads[x] = f"{marks} marks\n{_whose(fit)}"
        if layers.shown("fit"):
            column(x, names, filled=True, circled=set(own.loc[own["cycle"], "condition"]))
            for y, (link, _) in enumerate(pairwise(own.itertuples())):
                text = f"{link.beats_next:.2f}{'*' if link.clear else ''}"
                between_boxes(x, y + 0.52, text, weight="bold" if link.clear else "normal")
        if published:
            heads[x + 1.2] = f"{marks} marks\npaper"
            column(x + 1.2, published, filled=False)
        for y, name in enumerate(published):
            ends = [names.index(name), y]
            layers.fit(ax, [x + 0.5, x + 0.7], ends, look[name]["color"], lw=style.thickness(0.7))
    style.name_ticks(ax, "x", heads, heads.values())
    style.needs_lines(ax, 1.9 * len(ranked))
    ax.set(xlim=(min(heads) - 0.53, max(heads) + 0.53), ylim=(len(ranked) - 0.6, -0.4), yticks=[])
    ax.tick_params(length=0, top=True, bottom=False, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)
    ax.grid(visible=False)


def _whose(fit: ReproductionResult) -> str:
    """One word for whose answers these are."""
    if fit.simulated:
        return "simulated"
    if fit.observers["participant"].nunique() != 1:
        return "group"
    return (
        "you" if count_people(fit.observers) and fit.audience is not Audience.CLASS else "observer"
    )


def pairs(fit: ReproductionResult) -> Figure:
    """Grids of the probability that each channel beats each other."""
    counts = sorted(fit.comparisons["marks"].unique())
    longest = max(map(len, labels(fit, " ").values()))
    more = 0.07 * max(longest - 10, 0)  # Long names need more inches.
    cells = list(product(TITLES, counts))
    size = max(2.9 + more, 5 / len(counts)), 2.7 + more
    axes = grid(len(cells), len(counts), size, 17)
    for (parameter, marks), ax in zip(cells, axes, strict=True):
        _pairs(fit, parameter, marks, ax)
    figure = axes[0].figure.figure
    footnote(
        figure,
        "The probability that the row's channel beats the column's: 0.50 is a coin toss. "
        "* marks a gap too large to be luck.",
    )
    return figure


def error_pairs(fit: ReproductionResult, ax: Axes) -> None:
    _pairs(fit, "abs_error", fit.comparisons["marks"].max(), ax)
    ax.set_xlabel("Probability that the row beats the column")


def _pairs(fit: ReproductionResult, parameter: str, marks: int, ax: Axes) -> None:
    def own(table: pd.DataFrame) -> pd.DataFrame:
        return table[(table["parameter"] == parameter) & (table["marks"] == marks)]

    style.label_panel(ax, fit, f"{TITLES[parameter]}, {marks} marks", "", "")
    names = list(own(fit.ranks)["condition"])
    chances, write = np.full((len(names), len(names)), np.nan), style.cells(ax, 1, 1, 0.75)
    for pair in own(fit.comparisons).itertuples() if layers.shown("fit") else ():
        i, j = names.index(pair.condition), names.index(pair.other)
        chances[i, j] = pair.probability
        text = f"{pair.probability:.2f}".removeprefix("0").removesuffix(".00")
        write(j, i, f"{text}*" if pair.clear else text)
    ax.imshow(chances, cmap="RdBu", vmin=-0.45, vmax=1.45, aspect="auto")
    called = full_names(fit)
    for axis in ("x", "y"):
        style.name_ticks(ax, axis, range(len(names)), [called[name] for name in names])
    ax.grid(visible=False)


def claims(fit: ReproductionResult, ax: Axes) -> None:
    style.label_panel(ax, fit, "The paper's seven findings", "Probability (0.5 is a coin toss)", "")
    table, y = fit.claims, -np.arange(len(fit.claims))
    layers.guide(ax, x=0.5)
    if layers.shown("published") and layers.shown("fit"):
        gap: dict[str, Any] = {"color": style.FAINT, "lw": style.thickness(0.7)}
        ax.hlines(y, table["published"], table["probability"], **gap)
    outline: dict[str, Any] = {
        "ls": "",
        "marker": "D",
        "mfc": "white",
        "ms": style.marker_size(1.3),
    }
    layers.published(ax, table["published"], y, MCCOLEMAN_2021, **outline)
    whose = _whose(fit).capitalize()
    layers.fit(ax, table["probability"], y, style.colour(0), whose, ls="", marker="o")
    write = style.cells(ax, 0.48, 1)
    for untested in y[table["probability"].isna()]:
        write(0, untested, "not tested in these data", ha="left", style="italic")
    style.name_ticks(ax, "y", y, table["claim"])
    style.needs_lines(ax, 2.1 * len(table))
    ax.set(xlim=(-0.03, 1.05), ylim=(y[-1] - 0.5, 0.5))
    style.legend(ax, "upper left")
