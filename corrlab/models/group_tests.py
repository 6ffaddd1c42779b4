"""Means and significance tests on individual observers' parameters, on the papers' scales."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import fdtrc, ndtr, ndtri, stdtr

from corrlab.models.intervals import t_interval
from corrlab.models.result import UNKNOWN, frame
from corrlab.models.weber_likelihood import B_RANGE
from corrlab.stimuli.samples import Floats

B_FLOOR, B_CAP = 0.01, 0.99
FECHNER = ["condition", "method", "n", "b_disc", "b_est", "t", "df", "p", "d_av"]
PAIRS = ["parameter", "first", "second", "design", "difference", "t", "df", "p", "d"]
ANOVA = ["parameter", "design", "F", "df1", "df2", "p"]


@dataclass(frozen=True)
class Scale:
    to: Callable[[Floats], Floats]
    back: Callable[[Floats], Floats]

    def mean(self, values: pd.Series) -> Floats:
        """The mean on this scale with its 95% interval, in the original units."""
        scaled = self.to(values.dropna().to_numpy(float))
        if len(scaled) < 2:
            return np.array([*self.back(scaled), *UNKNOWN][:3])
        n = len(scaled)
        return self.back(t_interval(scaled.mean(), scaled.std(ddof=1) / np.sqrt(n), n - 1))


def _b_of_midpoint(r: Floats) -> Floats:
    inside = np.clip(r, 1e-3, 1)
    return np.asarray(1 - (1 / inside - 1) ** 2)


PLAIN = Scale(np.asarray, np.asarray)
TRANSFORMS = {
    "probit": Scale(lambda b: ndtri(np.clip(b, B_FLOOR, B_CAP)), ndtr),
    # The r that looks halfway. Unlike the probit, it has room for b at or below 0.
    "midpoint": Scale(lambda b: 1 / (1 + np.sqrt(1 - np.minimum(b, B_CAP))), _b_of_midpoint),
}
# Likelihood estimates of b are close to unbiased as they stand, and less so once transformed.
AS_FITTED = Scale(lambda b: np.minimum(b, B_RANGE[1]), np.asarray)


def t_test(first: Floats, second: Floats, paired: bool) -> tuple[float, float, float, float]:
    """t, df, two-tailed p, and Cohen's d: d_av if paired, and with the pooled SD if not."""
    n, m = len(first), len(second)
    if min(n, m) < 2:
        return (np.nan,) * 4
    if paired:
        df, error = n - 1, np.std(first - second, ddof=1) / np.sqrt(n)
        sd = (first.std(ddof=1) + second.std(ddof=1)) / 2
    else:
        df = n + m - 2
        sd = np.sqrt((n * first.var() + m * second.var()) / df)
        error = sd * np.sqrt(1 / n + 1 / m)
    if min(error, sd) < 1e-12:
        return np.nan, df, np.nan, np.nan
    gap = first.mean() - second.mean()
    return gap / error, df, 2 * stdtr(df, -abs(gap / error)), gap / sd


def fechner_tests(observers: pd.DataFrame, scale: Scale) -> pd.DataFrame:
    """Paired tests of b_disc = b_est, with b_disc from each of the two fits."""
    rows = []
    for condition, group in observers.groupby("condition", sort=False):
        for method, column, on in [
            ("likelihood", "b_likelihood", AS_FITTED),
            ("staircase", "b_disc", scale),
        ]:
            both = group[[column, "b_est"]].dropna()
            if len(both) > 1:
                means = [on.mean(both[name])[0] for name in both]
                disc, est = on.to(both.to_numpy(float)).T
                rows.append((condition, method, len(both), *means, *t_test(disc, est, True)))
    return frame(rows, FECHNER)


def _by_condition(
    observers: pd.DataFrame, scales: dict[str, Scale]
) -> Iterator[tuple[str, Scale, pd.DataFrame]]:
    """For each parameter, a table of people by conditions on its scale."""
    for name, scale in scales.items():
        known = observers.dropna(subset=name)
        scaled = known.assign(value=scale.to(known[name].to_numpy(float)))
        wide = scaled.pivot(index="participant", columns="condition", values="value")
        if wide.shape[1] > 1:
            yield name, scale, wide[known["condition"].unique()]


def usable(wide: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
    """People who did every condition if that is most of them, or else those who did just one."""
    complete = wide.dropna()
    within = len(complete) > 1 and 2 * len(complete) >= wide.count().min()
    return (complete if within else wide[wide.count(axis=1) == 1]), within


def comparisons(observers: pd.DataFrame, scales: dict[str, Scale]) -> pd.DataFrame:
    """A t test for each pair of conditions, with Holm's correction within each parameter."""
    rows = []
    for name, scale, wide in _by_condition(observers, scales):
        for pair in combinations(wide, 2):
            people, within = usable(wide[list(pair)])
            first, second = (people[condition].dropna().to_numpy() for condition in pair)
            if min(len(first), len(second)) > 1:
                ends = scale.back(np.array([first.mean(), second.mean()]))
                design = "within" if within else "between"
                rows.append(
                    (name, *pair, design, ends[0] - ends[1], *t_test(first, second, within))
                )
    table = frame(rows, PAIRS)
    return table.assign(p_holm=table.groupby("parameter")["p"].transform(holm))


def holm(p: pd.Series) -> pd.Series:
    rising = p.dropna().sort_values()
    return (rising * np.arange(len(rising), 0, -1)).cummax().clip(upper=1).reindex(p.index)


def anova(observers: pd.DataFrame, scales: dict[str, Scale]) -> pd.DataFrame:
    """One-way analysis of variance over all conditions, with repeated measures where it can."""
    rows = []
    for name, _, wide in _by_condition(observers, scales):
        people, within = usable(wide)
        people = people.dropna(axis=1, how="all")
        if within:
            people = people.sub(people.mean(axis=1), axis=0)
        counts, means = people.count(), people.mean()
        df1 = len(counts) - 1
        df2 = df1 * (len(people) - 1) if within else counts.sum() - len(counts)
        residual = ((people - means) ** 2).sum().sum()
        if df1 > 0 and df2 > 0 and residual > 1e-20:
            effect = (counts * (means - np.average(means, weights=counts)) ** 2).sum()
            f = effect / df1 / (residual / df2)
            rows.append((name, "within" if within else "between", f, df1, df2, fdtrc(df1, df2, f)))
    return frame(rows, ANOVA)
