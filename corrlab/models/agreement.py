"""Does one b serve both laws? (Rensink 2017, Results: Systematicity)"""

import math

import pandas as pd

from corrlab import published
from corrlab.models.result import ESTIMATE, Fit, interval

LOOSE = 0.3


def agreement(discrimination: Fit, bisection: Fit, condition: str) -> str | None:
    """A verdict in plain words, or None unless both fits have a b for `condition`."""
    first, second = _b(discrimination.params, condition), _b(bisection.params, condition)
    if first is None or second is None:
        return None
    (disc, disc_low, disc_high), (est, est_low, est_high) = first, second
    # The limits of the difference, built from two lopsided intervals (the MOVER method).
    low = disc - est - math.hypot(disc - disc_low, est_high - est)
    high = disc - est + math.hypot(disc_high - disc, est - est_low)
    if not low <= 0 <= high:
        verdict = "They differ by more than chance would explain."
    elif high - low > LOOSE:
        verdict = "They could be the same, but so few answers can rule out only a large difference."
    else:
        verdict = "They agree."
    paper = published.laws(condition)
    theirs = f" {paper.source} found {paper.b_disc:.2f} and {paper.b_est:.2f}." if paper else ""
    return (
        "Both laws have a number b, and if every JND feels like the same step the two are equal. "
        f"Here b is {interval(first)} from discrimination and {interval(second)} from bisection. "
        f"{verdict}{theirs}"
    )


def _b(params: pd.DataFrame, condition: str) -> list[float] | None:
    found = params[(params["condition"] == condition) & (params["parameter"] == "b")].dropna()
    return None if found.empty else [float(value) for value in found[ESTIMATE].iloc[0]]
