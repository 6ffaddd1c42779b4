"""Numbers from papers and public studies, each with its citation, read from the CSV files here."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

MCCOLEMAN_2021 = "McColeman et al. (2021)"
# A Weber line says little if more than this share of its staircases ended at chance or at the
# largest gap. The bound is corrlab's own.
MOST_AT_LIMIT = 0.25
PERCENTILES = (5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95)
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
    """Give a table of values from the papers and public studies, with their sources.

    Parameters
    ----------
    name : str, optional
        Which table. With none, it lists them.

        - ``"laws"`` has k and both values of b, for every published condition.
        - ``"jnds"`` and ``"bisections"`` have the mean JNDs and settings for twelve stripplots,
          which the fits take as they are.
        - ``"chart-lines"`` has corrlab's fits to the public JNDs for nine kinds of chart.
        - ``"jnd-percentiles"`` and ``"estimation-percentiles"`` have how real people are spread.
        - ``"fewer-points"`` has k and b for scatterplots, from shorter tasks.
        - ``"rival-laws-2017"`` and ``"rival-laws-2022"`` have how well other laws fitted.
        - ``"threshold"`` and ``"levels"`` have what entropy theory derives for each carrier, which
          is the visual feature that shows a variable.
        - ``"estimation-errors"`` has the errors of estimates of r, for each decay.
        - ``"reproduction-errors"`` has each channel's error, read from a figure's pixels to about
          0.02.

    Returns
    -------
    pandas.DataFrame
        A new copy of the table. Each has some of these columns, and one that ends in ``_low`` or
        ``_high`` is an end of a 95% interval.

        - ``name``, ``contents``: in the list of tables, a table and what it has.
        - ``source``, ``where``: the study, and where in it the value is, or how corrlab got it.
        - ``condition``, ``carrier``, ``channel``: what was shown, by corrlab's name for it.
        - ``experiment``, ``experiments``, ``model``: the paper's labels for those, and for a law.
        - ``k``, ``k_low``, ``k_high``: the variability in Weber's law.
        - ``b_disc``, ``b_disc_low``, ``b_disc_high``: b from discrimination.
        - ``b_est``, ``b_est_low``, ``b_est_high``: b from bisection.
        - ``r2_disc``, ``rmse_disc``, ``rmse_est``: how well the two laws fitted.
        - ``fechner_p``, ``d_av``: the test that both b are equal, and the gap in standard
          deviations.
        - ``base_r``, ``direction``, ``jnd``: a run, and its mean just noticeable difference.
        - ``g``, ``r``: a perceived correlation, and a real one.
        - ``scatter``, ``at_limit``: the mean JND over all r, and the share of runs that ended at
          chance or at the largest gap possible.
        - ``method``, ``people``, ``trials``, ``n``: how a JND was measured, and the numbers of
          people, of trials for each, and of answers.
        - ``p5``, ``p10``, ``p20``, ``p30``, ``p40``, ``p50``, ``p60``, ``p70``, ``p80``, ``p90``,
          ``p95``: percentiles of people's JNDs.
        - ``percentile``, ``abs_error``: a percentile of people's mean miss in estimating r.
        - ``parameter``, ``points``: k or a b, and which of the task's points it was fitted to.
        - ``estimate``, ``low``, ``high``: that parameter's value and interval.
        - ``rmse``, ``aic``: a law's root mean square miss, and Akaike's information criterion.
        - ``t_c``, ``t_c_low``, ``t_c_high``, ``alpha``, ``eta``: as in `cl.theory`.
        - ``levels_noise``, ``levels_noise_low``, ``levels_noise_high``, ``levels_shannon``,
          ``levels_shannon_low``, ``levels_shannon_high``, ``levels_sensitivity``,
          ``levels_sensitivity_low``, ``levels_sensitivity_high``: likewise.
        - ``observed_low``, ``observed_high``: the range of levels that other studies observed.
        - ``error``, ``sd``: the mean and standard deviation of r minus its estimate.
        - ``task``, ``marks``: judging a ratio or redrawing, and the number of marks.
        - ``log_abs_error``, ``log_abs_error_low``, ``log_abs_error_high``: log₂(error + 1/8).

    See Also
    --------
    recompute : Work some of these out again from what the papers print.

    Examples
    --------
    >>> import corrlab as cl
    >>> laws = cl.published_table("laws")
    >>> laws[["condition", "k", "b_disc", "b_est", "source"]].head(1)
      condition     k  b_disc  b_est          source
    0   scatter  0.21     0.9   0.91  Rensink (2017)
    """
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
    """How people's errors were spread in Strain and colleagues' study.

    `condition` is one of their four displays, or "all four". Any other has no rows.
    """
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

    @property
    def transform(self) -> str:
        """The scale on which the paper averaged b."""
        return "midpoint" if self.source == "Rensink (2022)" else "probit"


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
        """The line's name in a legend."""
        return f"{self.source}, corrlab's fit" if self.fitted else self.source

    @property
    def caveats(self) -> list[str]:
        """Sentences to follow any number that is read from the line."""
        ours = "That study's line is corrlab's own fit to its public JNDs."
        weak = (
            f"In that study {self.at_limit:.0%} of runs with this chart ended at chance or at the "
            "largest gap possible, so its figure says only that the chart is hard to read."
        )
        return ([ours] if self.fitted else []) + ([weak] if self.near_chance else [])


@cache
def chart_lines() -> dict[str, WeberLine]:
    """The lines of Harrison et al. (2014)'s nine charts at positive r, the most precise first."""
    return {
        row["condition"]: WeberLine(row["k"], row["b_disc"], row["source"], True, row["at_limit"])
        for row in published_table("chart-lines").to_dict("records")
    }


def weber_line(condition: str) -> WeberLine | None:
    """The line that a paper prints for `condition`, or else the one that public JNDs give."""
    if paper := laws(condition):
        return WeberLine(paper.k, paper.b_disc, paper.source)
    return chart_lines().get(condition)


@dataclass(frozen=True)
class Spread:
    """How the JNDs of a study's people were spread: `jnds` has one for each of `PERCENTILES`."""

    jnds: tuple[float, ...]
    people: int
    source: str

    @property
    def median(self) -> float:
        return self.jnds[PERCENTILES.index(50)]

    @property
    def varies(self) -> bool:
        """False if most runs hit the end of the scale, where a person's rank would mean nothing."""
        return self.jnds[-1] > 1.1 * self.median

    def coarser(self, jnd: float) -> int:
        """The percentage with a larger JND, to the nearest 5. Past the table it is 0 or 100."""
        return 100 - 5 * round(float(np.interp(jnd, self.jnds, PERCENTILES, 0, 100)) / 5)


def _chart(name: str) -> str:
    """A key that matches corrlab's "parallel-coordinates" to the authors' "parallelCoordinates"."""
    return re.sub("[-_ ]", "", name.lower()).replace("scatterplot", "scatter")


@cache
def _spreads() -> dict[tuple[str, str, float], Spread]:
    return {
        (_chart(row["condition"]), row["method"], row["r"]): Spread(
            tuple(row[f"p{share}"] for share in PERCENTILES), row["people"], row["source"]
        )
        for row in published_table("jnd-percentiles").to_dict("records")
    }


def spread_of(condition: str, method: str, r: float) -> Spread | None:
    """The spread of people's JNDs at `r` in a public study, to set one person among them.

    `method` is "likelihood", "staircase from above" or "staircase from below".
    """
    return _spreads().get((_chart(condition), method, round(float(r), 6)))
