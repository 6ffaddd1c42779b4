"""Error, precision and power against r (Strain et al. 2024, sections 5.2 and 5.3)."""

import numpy as np
import pandas as pd
from scipy.integrate import trapezoid

from corrlab import published
from corrlab.models.intervals import across_people, t_interval
from corrlab.models.result import frame
from corrlab.stimuli.decay import PLAIN, Decay
from corrlab.stimuli.samples import Floats

CURVES = ["condition", "r", "error", "low", "high", "sd", "n", "power", "required"]
MOST_BINS, FEWEST_IN_BIN = 9, 3


def plain_error(rows: pd.DataFrame, r: Floats) -> Floats:
    """The error with a plain plot: these people's if they saw some, or else the published one."""
    own = rows[rows["condition"] == PLAIN.name]
    if own["r"].nunique() < 2:
        own = published.estimation_errors(PLAIN.name)
    curve = own.groupby("r")["error"].mean()
    return np.asarray(np.interp(r, curve.index, curve))


def has_power(condition: str) -> bool:
    return Decay.named(condition) not in (None, PLAIN)


def curves(rows: pd.DataFrame) -> pd.DataFrame:
    """Nine equal bins of r, or fewer if that would leave under three answers in each."""
    rows = rows.assign(required=plain_error(rows, rows["r"].to_numpy()))
    table = []
    for condition, own in rows.groupby("condition", sort=False):
        bins = int(np.clip(len(own) // FEWEST_IN_BIN, 1, MOST_BINS))
        for _, cell in own.groupby(pd.cut(own["r"], bins), observed=True):
            by_person = cell.groupby("participant")["error"].mean()
            units = by_person if rows["participant"].nunique() > 1 else cell["error"]
            error = t_interval(cell["error"].mean(), units.sem(), len(units) - 1)
            required = cell["required"].mean() if has_power(condition) else np.nan
            spread = cell["error"].std(), len(cell)
            table.append(
                (condition, cell["r"].mean(), *error, *spread, required - error[0], required)
            )
    return frame(table, CURVES)


def power(rows: pd.DataFrame, condition: str) -> Floats:
    """The integral over r of how much a decay raises estimates, and of that less what is needed.

    Each comes with an interval. A published plain curve is taken as exact.
    """

    def integrals(some: pd.DataFrame) -> Floats:
        curve = some[some["condition"] == condition].groupby("r")["error"].mean()
        r, error = curve.index.to_numpy(), curve.to_numpy()
        if len(r) < 2:
            return np.full(2, np.nan)
        return np.array([trapezoid(plain_error(some, r) - error, r), trapezoid(-error, r)])

    used = rows.loc[
        rows["condition"].isin([condition, PLAIN.name]), ["participant", "condition", "r", "error"]
    ]
    if used["participant"].nunique() > 1:
        return across_people(used, integrals)
    own = used[used["condition"] == condition]
    gain = plain_error(used, own["r"].to_numpy()) - own["error"]
    errors = np.ptp(own["r"]) * np.array([gain.sem(), own["error"].sem()])
    return t_interval(integrals(used), errors, len(own) - 1)
