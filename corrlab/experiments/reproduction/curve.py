"""The curve under a participant's sentence: how memory fares as a chart gets more values.

The only curve that the paper prints is its Figure 1, of log2(bias as % of the value + 1/8). So
the person's line is their fit's estimate of that same measure. Both are averaged over the same
channels on the log scale, and then turned back into a share.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from corrlab import published
from corrlab.experiments.reproduction.headline import Says
from corrlab.models.reproduction.fit import ReproductionFit
from corrlab.presentation import curve, layers
from corrlab.presentation.headline import Common, Headline, study

# The tops that the y axis can have, each with its step. They are few, so people share a frame.
TOPS = {0.3: 0.1, 0.6: 0.2, 1.0: 0.25, 2.0: 0.5, 10.0: 2.0}


class Biases(NamedTuple):
    """The paper's measure as a share of the value, for each number of marks."""

    own: dict[int, float]
    theirs: dict[int, float]


@cache
def _figure_1() -> pd.DataFrame:
    """The paper's log errors, with a row for each channel and a column for each number of marks."""
    table = published.published_table("reproduction-errors").query("task == 'reproduction'")
    return table.pivot(index="channel", columns="marks", values="log_abs_error")


def biases(fit: ReproductionFit) -> Biases | None:
    """The two lines, or None if the person had a channel that the paper lacks.

    A channel counts only if it has a result with every number of marks, so that the points of a
    line differ in nothing but that number.
    """
    rows = fit.params[fit.params["parameter"] == "log_abs_error"].dropna(subset="estimate")
    own = rows.pivot(index="condition", columns="marks", values="estimate").dropna()
    if own.empty or not set(rows["condition"]) <= set(_figure_1().index):
        return None
    return Biases(_shares(own), _shares(_figure_1().loc[own.index]))


def _shares(logs: pd.DataFrame) -> dict[int, float]:
    shares = (2 ** logs.to_numpy(float).mean(axis=0) - 1 / 8) / 100
    return dict(zip(logs.columns.tolist(), shares.tolist(), strict=True))


def draw_biases(lines: Biases, out: Headline) -> None:
    _draw(lines.own, lines.theirs, out, Says.BIAS_UP, Says.BIAS)


def draw_misses(plain: Mapping[int, float], out: Headline) -> None:
    """The plain mean miss, for which the paper prints no curve."""
    _draw(plain, {}, out, Says.MISS_UP)


def _draw(
    own: Mapping[int, float], theirs: Mapping[int, float], out: Headline, up: Says, *caption: Says
) -> None:
    tallest = 1.2 * max([*own.values(), *theirs.values()])
    top = next((top for top in TOPS if top >= tallest), max(TOPS))
    counts = sorted({*own, *theirs})

    def paint(ax: Axes) -> None:
        layers.fit(
            ax, [*own], [*own.values()], curve.YOU, out.say(Common.YOU), marker="o", zorder=3
        )
        if theirs:
            label = out.say(Common.STUDY, study=study(published.MCCOLEMAN_2021))
            layers.published(ax, [*theirs], [*theirs.values()], label, marker="s", ms=4)
        for count in sorted({min(own), max(own)}):
            others = np.interp(count, [*theirs], [*theirs.values()]) if theirs else 0
            is_below = 0.15 * top < own[count] < others
            curve.mark(ax, count, own[count], f"{own[count]:.0%}", (0, -15 if is_below else 15))

    ticks = tuple((count, str(count)) for count in counts)
    across = curve.Scale(out.say(Says.ACROSS), counts[0] - 0.7, counts[-1] + 0.7, ticks)
    frame = curve.Frame(across, curve.scale(out.say(up), 0, top, TOPS[top], ".0%"))
    out.draw_curve(frame, paint, *map(out.say, caption))
