"""The difference between two designs, with its interval and test. Planning uses these too."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtr

from corrlab.models import intervals
from corrlab.models.correlation import theory
from corrlab.models.groups.significance import TRANSFORMS, Scale
from corrlab.models.intervals import Z_95, t_interval
from corrlab.stimuli.samples import Floats

MIDPOINT = TRANSFORMS["midpoint"]
# Error is a function of b, so this takes b and gives back an error.
ERROR_OF_BISECTION = Scale(
    MIDPOINT.to, lambda r: theory.error(np.clip(MIDPOINT.back(np.minimum(r, 0.999)), -1e6, 0.999))
)


@dataclass(frozen=True)
class Contrast:
    """First minus second, with its 95% interval along the last axis.

    `gap` is on the scale of the test, and `difference` in the original units.
    """

    gap: Floats
    difference: Floats
    df: Floats
    p: Floats


def of_people(first: Floats, second: Floats, scale: Scale, paired: bool) -> Contrast:
    """A paired or Welch t test on values that are on `scale`, with people along the last axis."""
    n, m = first.shape[-1], second.shape[-1]
    means = first.mean(axis=-1), second.mean(axis=-1)
    v, w = first.var(axis=-1, ddof=1) / n, second.var(axis=-1, ddof=1) / m
    variance = (first - second).var(axis=-1, ddof=1) / n if paired else v + w
    # With no spread at all there is nothing to test against.
    variance = np.where(variance > 1e-20, variance, np.nan)
    df = np.asarray(n - 1 if paired else variance**2 / (v**2 / (n - 1) + w**2 / (m - 1)))
    gap, error = means[0] - means[1], np.sqrt(variance)

    # The delta method carries the variances and their covariance back to the original units.
    steps = np.sqrt(v) + 1e-9, np.sqrt(w) + 1e-9
    up, on = (
        (scale.back(mean + step) - scale.back(mean - step)) / (2 * step)
        for mean, step in zip(means, steps, strict=True)
    )
    spread = np.sqrt(np.maximum(up**2 * v + on**2 * w - up * on * (v + w - variance), 0))
    difference = scale.back(means[0]) - scale.back(means[1])
    p = 2 * stdtr(df, -np.abs(gap / error))
    return Contrast(t_interval(gap, error, df), t_interval(difference, spread, df), df, p)


def of_intervals(first: Floats, second: Floats, scale: Scale) -> Contrast:
    """From two independent estimates on `scale`, each with its own interval."""
    gap = intervals.difference(first, second)
    towards_zero = gap[0] - gap[1] if gap[0] > 0 else gap[2] - gap[0]
    p = 2 * ndtr(-Z_95 * abs(gap[0]) / np.maximum(towards_zero, 1e-12))
    return Contrast(
        gap, intervals.difference(scale.back(first), scale.back(second)), np.array(np.nan), p
    )
