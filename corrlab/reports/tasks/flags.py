"""A reason to look at someone's answers, for tasks where they should follow what was shown."""

import numpy as np
import pandas as pd

from corrlab.models.intervals import p_rising

CHANCE = 0.05
NARROWEST_SD = 0.12  # Honest answers may not follow values that vary less than this.


def astray(rows: pd.DataFrame, shown: str) -> pd.Series:
    """Words for people whose `response` does not rise with `shown`, by a one-sided test."""
    rows = rows.dropna(subset=[shown, "response"])
    pair, who = rows[[shown, "response"]], rows["participant"]
    x, y = (column for _, column in (pair - pair.groupby(who).transform("mean")).items())
    sums = pd.DataFrame({"xy": x * y, "xx": x * x, "yy": y * y, "n": 1}).groupby(who).sum()
    sums = sums[(sums["xx"] > NARROWEST_SD**2 * sums["n"]) & (sums["n"] > 2)]
    r = sums["xy"] / np.sqrt(sums["xx"] * sums["yy"].clip(lower=1e-9))
    p = p_rising(r, sums["n"])
    words = np.select(
        [sums["yy"] < 1e-9, p > 0.99],
        ["gives one answer throughout", "answers go down as the charts go up"],
        "may be guessing (answers do not follow the charts)",
    )
    return pd.Series(words, sums.index)[p > CHANCE]
