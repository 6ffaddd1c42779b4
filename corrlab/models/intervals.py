"""95% intervals that respect which answers come from the same person."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import bdtrc, stdtr, stdtrit

from corrlab.stimuli.samples import Floats

MOST_GROUPS = 30
Z_95 = 1.959964


def t_interval(estimate: ArrayLike, error: ArrayLike, df: ArrayLike) -> Floats:
    """Estimate, low and high along the last axis."""
    centre, reach = np.asarray(estimate), stdtrit(df, 0.975) * np.asarray(error)
    return np.stack([centre, centre - reach, centre + reach], axis=-1)


def people_df(count: ArrayLike) -> Floats:
    """The degrees of freedom for a group's interval: half the number of people.

    A few real people lie far from the rest, so a small class that has none of them understates
    the spread. With n − 1, a 95% interval holds the whole sample's value under 90% of the time.
    """
    return np.asarray(np.minimum(np.divide(count, 2), np.subtract(count, 1)))


def beats_chance(right: float, total: int) -> bool:
    """Whether more than half of two-way choices are right, by a one-sided test at the 1% level."""
    return bool(bdtrc(round(right) - 1, total, 0.5) < 0.01)


def p_rising(r: ArrayLike, count: ArrayLike) -> Floats:
    """The one-sided p of a correlation between `count` pairs."""
    df, r = np.subtract(count, 2), np.asarray(r)
    return np.asarray(stdtr(df, -r * np.sqrt(df / np.maximum(1 - r * r, 1e-12))))


def follows(shown: pd.Series, answered: pd.Series) -> bool:
    """Whether larger values get larger answers, by a one-sided test at the 1% level."""
    if len(shown) < 3 or answered.nunique() < 2:
        return False
    return bool(p_rising(np.corrcoef(shown, answered)[0, 1], len(shown)) < 0.01)


def difference(first: Floats, second: Floats) -> Floats:
    """Of two independent estimates with lopsided intervals: arms that pull the same way are
    squared and added (MOVER)."""
    arms = np.hypot(first[1:] - first[0], second[:0:-1] - second[0])
    return np.asarray(first[0] - second[0] + np.array([0, -arms[0], arms[1]]))


def mean_of(values: Floats) -> Floats:
    """The mean of two or more people, with its 95% interval."""
    count = len(values)
    return t_interval(values.mean(), values.std(ddof=1) / np.sqrt(count), people_df(count))


def of_means(values: pd.Series, keys: list[str]) -> Floats:
    """Low and high for the mean of each group of `values`, which has one value a person."""
    cells = values.groupby(keys).agg(["mean", "sem", "count"]).astype(float)
    return t_interval(cells["mean"], cells["sem"], people_df(cells["count"]))[:, 1:]


def jackknife(person: ArrayLike, statistic: Callable[[np.ndarray], Floats]) -> Floats:
    """`statistic` takes a mask of rows. `person` numbers each row's, from 0, and has two or more.

    People are left out one at a time, or in 30 groups when there are more, so the cost is linear.
    """
    group = np.asarray(person) % MOST_GROUPS
    n = int(group.max()) + 1
    without = np.array([statistic(group != left_out) for left_out in range(n)])
    return t_interval(statistic(group < n), np.sqrt((n - 1) * without.var(axis=0)), people_df(n))


def across_people(rows: pd.DataFrame, statistic: Callable[[pd.DataFrame], Floats]) -> Floats:
    """`statistic` of two or more people's rows, with a jackknife interval."""
    person = pd.factorize(rows["participant"], sort=True)[0]
    return jackknife(person, lambda kept: statistic(rows[kept]))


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
