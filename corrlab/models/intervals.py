"""95% intervals that respect which answers come from the same person."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit

from corrlab.stimuli.samples import Floats

MOST_GROUPS = 30


def t_interval(estimate: ArrayLike, error: ArrayLike, df: ArrayLike) -> Floats:
    """Estimate, low and high along the last axis."""
    centre, reach = np.asarray(estimate), stdtrit(df, 0.975) * np.asarray(error)
    return np.stack([centre, centre - reach, centre + reach], axis=-1)


def follows(shown: pd.Series, answered: pd.Series) -> bool:
    """Whether larger values get larger answers, by a one-sided test at the 1% level."""
    df = len(shown) - 2
    if df < 1 or answered.nunique() < 2:
        return False
    r = float(np.corrcoef(shown, answered)[0, 1])
    return bool(stdtr(df, -r * np.sqrt(df / max(1 - r * r, 1e-12))) < 0.01)


def of_means(values: pd.Series, keys: list[str]) -> Floats:
    """Low and high for the mean of each group of `values`, which has one value a person."""
    cells = values.groupby(keys).agg(["mean", "sem", "count"]).astype(float)
    return t_interval(cells["mean"], cells["sem"], cells["count"].to_numpy() - 1)[:, 1:]


def across_people(rows: pd.DataFrame, statistic: Callable[[pd.DataFrame], Floats]) -> Floats:
    """`statistic` of two or more people's rows, with a jackknife interval.

    People are left out one at a time, or in 30 groups when there are more, so the cost is linear.
    """
    group = pd.factorize(rows["participant"], sort=True)[0] % MOST_GROUPS
    n = int(group.max()) + 1
    without = np.array([statistic(rows[group != left_out]) for left_out in range(n)])
    return t_interval(statistic(rows), np.sqrt((n - 1) * without.var(axis=0)), n - 1)
