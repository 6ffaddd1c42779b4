"""The papers' numbers, each with its citation."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pandas as pd

RENSINK_2017 = "Rensink (2017)"
MCCOLEMAN_2021 = "McColeman et al. (2021)"


@dataclass(frozen=True)
class Laws:
    """Published parameters of the two laws: means of individual observers' fits."""

    k: float
    b_disc: float
    b_est: float
    source: str


@cache
def laws(condition: str) -> Laws | None:
    """What was published for `condition`, or None if nothing was."""
    table = pd.read_csv(Path(__file__).with_name("rensink-2017.csv"))
    found = table[table["condition"] == condition].set_index("parameter")["estimate"]
    if found.empty:
        return None
    return Laws(float(found["k"]), float(found["b_disc"]), float(found["b_est"]), RENSINK_2017)
