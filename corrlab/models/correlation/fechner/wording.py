"""A fit of Fechner's law in plain words, or why there is none."""

import numpy as np
import pandas as pd

from corrlab import published
from corrlab.models.correlation import laws
from corrlab.models.result import CARRY_ON, interval

FEWEST_SETTINGS, FEWEST_FOR_SPREAD = 3, 4
AT_RANDOM = "The settings are spread about as widely as random ones, so they support no error."
ONLY_ROUGH = "The settings vary a lot, so this is only a rough result."
# A result is called rough if its band is this wide, or if settings stray by this share of their
# references' gap. Random ones stray by about 0.29, but six cannot tell these from honest ones.
ROUGH, ROUGH_STRAY = 0.25, 0.2


def refusal(rows: pd.DataFrame) -> str | None:
    """Why these settings cannot support a curve. Scattered ones can, with a wide band."""
    if len(rows) < FEWEST_SETTINGS:
        return (
            f"Too few settings for a curve: {len(rows)} so far, and it takes {FEWEST_SETTINGS}. "
            f"{CARRY_ON}"
        )
    again = "so no curve is drawn. Try again, adjusting the middle plot until it looks halfway."
    if "presses" in rows and (rows["presses"] == 0).mean() > 0.5:
        return f"Most settings were confirmed without being adjusted, {again}"
    ends = rows.reindex(columns=["low_r", "high_r"]).apply(pd.to_numeric, errors="coerce").abs()
    if np.isclose(ends.astype(float), rows[["r"]]).any(axis=1).mean() > 0.75:
        return f"Nearly every setting was the same as one of the outer plots, {again}"
    return None


def at_random(rows: pd.DataFrame) -> bool:
    """Whether a group's first-round settings are spread like random ones, whose SD is 0.29.

    Those average out at r = 0.5, which would pass for seeing correlation with no error.
    """
    first = rows[rows["g"] == 0.5].groupby("participant")["r"]
    if len(first) < FEWEST_FOR_SPREAD:
        return False
    return bool(first.var().mean() ** 0.5 > 0.2 and first.obj.std() > 0.23)


def describe(name: str, b: list[float], stray: float, subject: str) -> str:
    halfway = [round(float(laws.physical(0.5, b=each)), 6) for each in b]
    sentences = [
        f"For {subject}, the fitted curve puts the plot that looks halfway between no correlation "
        f"and a perfect one at r = {interval(halfway)}."
    ]
    if halfway[1] > 0.5:
        sentences.append("That is above 0.5, so correlations looked weaker than they are.")
    elif halfway[2] < 0.5:
        sentences.append(
            "That is below 0.5, so correlations looked stronger than they are (b is below 0), "
            "which is unusual."
        )
    else:
        sentences.append(
            "That could be 0.5, so these settings do not show that correlations look weaker than "
            "they are (b could be 0)."
        )
    if halfway[2] - halfway[1] > ROUGH or stray > ROUGH_STRAY:
        sentences.append(ONLY_ROUGH)
    paper = published.laws(name)
    if paper is None:
        sentences.append("There is no published curve for this condition.")
    else:
        theirs = laws.physical(0.5, b=paper.b_est)
        sentences.append(f"On the curve of {paper.source} it is {theirs:.2f}.")
    return " ".join(sentences)
