"""Whether answers follow what was shown, and if not, in which way they fail to."""

from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtri

from corrlab.models.intervals import follows

Trend = Literal["rises", "falls", "constant", "unrelated", "unclear"]
# Nine in ten of Strain et al. 2024's people gave estimates that correlate this well with r.
WEAKEST_USUAL = 0.45
USUAL_SD = 0.2  # Of what is shown. Answers follow a narrower range less closely.


def trend(rows: pd.DataFrame, shown: str) -> Trend:
    """How `response` goes with the column `shown`, by one-sided tests at the 1% level.

    Failing to rise is no evidence of guessing. Answers are "unrelated" only if they are also
    clearly worse than a weak but ordinary person's, and otherwise they are "unclear".
    """
    x, y = rows[shown], rows["response"]
    if x.nunique() < 2 or follows(x, y):
        return "rises"
    if y.nunique() < 2:
        return "constant"
    # One person who reverses the scale can cancel another who does not.
    if "rises" in each_person(rows, shown).values():
        return "unclear"
    if follows(x, -y):
        return "falls"
    weakest = WEAKEST_USUAL * min(x.std() / USUAL_SD, 1)
    shortfall = np.arctanh(weakest) - np.arctanh(np.clip(x.corr(y), -0.999, 0.999))
    return "unrelated" if shortfall * np.sqrt(max(len(x) - 3, 0)) > ndtri(0.99) else "unclear"


def sound(rows: pd.DataFrame, shown: str) -> bool | None:
    """Whether the answers follow `shown`, or None if that is unclear."""
    found = trend(rows, shown)
    return None if found == "unclear" else found == "rises"


def each_person(rows: pd.DataFrame, shown: str) -> dict[str, Trend]:
    """Of the people in a group."""
    people = rows.groupby("participant")
    if len(people) < 2:
        return {}
    return {person: trend(own, shown) for person, own in people if own[shown].nunique() > 1}
