"""The papers' numbers, each with its citation."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pandas as pd

MCCOLEMAN_2021 = "McColeman et al. (2021)"
# A line says little if more of its runs than this hit a limit. The bound is corrlab's own.
MOST_AT_LIMIT = 0.25
TABLES = {
    "laws": "k and both values of b, for every condition",
    "jnds": "Mean JNDs for the twelve stripplots",
    "jnd-percentiles": "How real people's JNDs are spread, for nine charts",
    "chart-lines": "k and b for nine charts, fitted by corrlab to the authors' public JNDs",
    "bisections": "Mean bisection settings for the twelve stripplots",
    "fewer-points": "k and b for scatterplots, from shorter tasks",
    "rival-laws-2017": "RMSE of twelve laws, for scatterplots",
    "rival-laws-2022": "RMSE and AIC of eight laws, for stripplots",
    "threshold": "The threshold constant of each carrier",
    "levels": "Noise, efficiency and levels of each carrier",
    "estimation-errors": "Mean and SD of r minus its estimate, by decay",
    "estimation-percentiles": "Percentiles of people's mean absolute error in estimating r",
    "reproduction-errors": "Log error of each channel, read from a figure's pixels to about 0.02",
}


def published_table(name: str | None = None) -> pd.DataFrame:
    """A table of published values, with its `source`. With no name, the list of tables."""
    if name is None:
        return pd.DataFrame({"name": list(TABLES), "contents": list(TABLES.values())})
    if not isinstance(name, str) or name not in TABLES:
        raise ValueError(f"There is no table {name!r}. Choose from: {', '.join(TABLES)}.")
    labels = dict.fromkeys(["experiment", "model", "points"], str)
    return pd.read_csv(Path(__file__).with_name(f"{name}.csv"), dtype=labels)


@cache
def stripplot_codes() -> dict[str, str]:
    """The display behind each of Rensink 2022's labels, from "1A" to "4B"."""
    table = published_table("bisections")
    return dict(zip(table["experiment"], table["condition"], strict=True))


@cache
def estimation_errors(condition: str) -> pd.DataFrame:
    """Strain and colleagues' curve for `condition`. It has no rows if they did not test it."""
    table = published_table("estimation-errors")
    return table[table["condition"] == condition]


@cache
def estimation_percentiles(condition: str) -> pd.DataFrame:
    """For one of Strain and colleagues' four displays, or "all four". Others have no rows."""
    table = published_table("estimation-percentiles")
    return table[table["condition"] == condition]


@dataclass(frozen=True)
class Laws:
    """Published parameters of the two laws, and the p of the test that both b are equal, or NaN."""

    k: float
    b_disc: float
    b_est: float
    source: str
    fechner_p: float


@cache
def laws(condition: str) -> Laws | None:
    """What was published for `condition`, or None. Of two reports, the fuller is listed first."""
    table = published_table("laws").dropna(subset="b_est")
    found = table[table["condition"] == stripplot_codes().get(condition, condition)]
    if found.empty:
        return None
    row = found.iloc[0]
    k, b_disc, b_est, p = (float(row[name]) for name in ("k", "b_disc", "b_est", "fechner_p"))
    return Laws(k, b_disc, b_est, row["source"], p)


def usual_laws(condition: str = "scatter") -> Laws:
    """What was published for `condition`, or else for the basic scatterplot."""
    paper = laws(condition) or laws("scatter")
    assert paper is not None
    return paper


@dataclass(frozen=True)
class WeberLine:
    """A staircase fit to other people's JNDs.

    `at_limit` is the share of their runs that ended at chance or at the staircase's ceiling. It is
    known only for the lines that corrlab `fitted` to public data, which no paper prints.
    """

    k: float
    b_disc: float
    source: str
    fitted: bool = False
    at_limit: float = 0.0

    @property
    def near_chance(self) -> bool:
        return self.at_limit > MOST_AT_LIMIT

    @property
    def label(self) -> str:
        """For a legend."""
        return self.source + ", corrlab's fit" * self.fitted

    @property
    def caveats(self) -> list[str]:
        """Sentences to follow any number that is read from the line."""
        ours = "That study's line is corrlab's own fit to its public JNDs."
        weak = (
            f"In that study {self.at_limit:.0%} of runs with this chart ended at chance or at the "
            "largest gap possible, so its figure says only that the chart is hard to read."
        )
        return [ours] * self.fitted + [weak] * self.near_chance


@cache
def chart_lines() -> dict[str, WeberLine]:
    """For the nine charts of Harrison et al. (2014), at positive r, the most precise first."""
    return {
        row["condition"]: WeberLine(row["k"], row["b_disc"], row["source"], True, row["at_limit"])
        for row in published_table("chart-lines").to_dict("records")
    }


def weber_line(condition: str) -> WeberLine | None:
    """The line that a paper prints for `condition`, or else the one that public JNDs give."""
    if paper := laws(condition):
        return WeberLine(paper.k, paper.b_disc, paper.source)
    return chart_lines().get(condition)
