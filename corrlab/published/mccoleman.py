"""What is known of the results of McColeman, Yang, Brady and Franconeri (2021).

"Rethinking the ranks of visual channels", IEEE Transactions on Visualization and Computer Graphics.
The probabilities are those of its section 5.1. The ranks are those of its Figure 8, as redrawn in
the GitHub repository joaopalmeiro/rethinking-challenging-ranks-visual-channels-paper. Its Figure 1
is the table "reproduction-errors", read from the pixels of arXiv:2107.11367v1.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pandas as pd

RANKS_CAVEAT = (
    "The paper's ranks come from a redrawing of its Figure 8, which agrees with its text but was "
    "not checked against the figure."
)
# The classic ranking, after Cleveland and McGill. Bars and lines both show position, and tie.
CLASSIC = {"bar": 1, "line": 1, "length": 3, "angle": 4, "area": 5, "luminance": 6}


@dataclass(frozen=True)
class Claim:
    """The probability that `measure` is smaller when `factor` is `better` than when `worse`."""

    measure: str
    factor: str
    better: float
    worse: tuple[float, ...]
    probability: float
    text: str


@cache
def claims() -> tuple[Claim, ...]:
    table = pd.read_csv(Path(__file__).with_name("mccoleman-2021-claims.csv"))
    table["worse"] = [tuple(map(float, levels.split())) for levels in table["worse"]]
    return tuple(Claim(**row) for row in table.to_dict("records"))


@cache
def ranks(measure: str, marks: int) -> tuple[str, ...]:
    """The channels, best first, or none if the paper did not test this number of marks."""
    table = pd.read_csv(Path(__file__).with_name("mccoleman-2021-ranks.csv"))
    found = table[(table["measure"] == measure) & (table["marks"] == marks)]
    return tuple(" ".join(found["best_first"]).split())
