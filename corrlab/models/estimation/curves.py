"""Error, precision and power against r (Strain et al. 2024, sections 5.2 and 5.3)."""

import numpy as np
import pandas as pd
from scipy.integrate import trapezoid

from corrlab import published
from corrlab.models.changes import settings_of
from corrlab.models.checks import stack
from corrlab.models.estimation.effects import scale, within
from corrlab.models.intervals import across_people, t_interval
from corrlab.models.result import frame
from corrlab.stimuli.decay import PLAIN, Decay
from corrlab.stimuli.samples import Floats

CURVES = ["condition", "r", "error", "low", "high", "sd", "n", "power", "required"]
MOST_BINS, FEWEST_IN_BIN = 9, 3
PLAIN_PLOTS = (PLAIN.name, "scatter")
NEAR = 0.15


def plain_error(rows: pd.DataFrame, r: Floats) -> Floats:
    """The error with a plain plot: these people's if they saw some, or else the published one."""
    own = rows.loc[rows["condition"] == PLAIN.name, ["r", "error"]]
    return np.asarray(np.interp(r, *_plain_curve(own.to_numpy(float))))


def _plain_curve(trials: Floats) -> tuple[Floats, Floats]:
    r, error = _mean_curve(trials)
    if len(r) > 1:
        return r, error
    paper = published.estimation_errors(PLAIN.name)
    return paper["r"].to_numpy(), paper["error"].to_numpy()


def _mean_curve(trials: Floats) -> tuple[Floats, Floats]:
    """Each r and its mean error, from a row of r and error for each trial."""
    r, place, counts = np.unique(trials[:, 0], return_inverse=True, return_counts=True)
    return r, np.bincount(place, trials[:, 1]) / counts


def at_half(rows: pd.DataFrame) -> pd.Series:
    """0.5 less each person's mean error near it: with plain plots, if they saw any."""
    plain = rows["condition"].isin(PLAIN_PLOTS)
    rows = rows[plain | ~plain.groupby(rows["participant"]).transform("any").astype(bool)]
    away = (rows["r"] - 0.5).abs()
    # A researcher's own values of r may never come near it.
    reach = NEAR if any("rs" in kind for kind in settings_of(rows)) else 1
    near = rows[away <= away.groupby(rows["participant"]).transform("min").clip(NEAR, reach)]
    return (0.5 - near.groupby("participant")["error"].mean()).clip(0, 1).rename(None)


def has_power(condition: str) -> bool:
    return Decay.named(condition) not in (None, PLAIN)


def curves(rows: pd.DataFrame) -> pd.DataFrame:
    """Nine equal bins of r, or fewer if that would leave under three answers in each.

    Near the ends of the scale most answers agree and a few are far off, so a small sample's SD is
    usually too low. No bin's interval rests on less than the variance pooled over its condition.
    """
    rows = rows.assign(required=plain_error(rows, rows["r"].to_numpy()))
    unit = rows["participant"] if rows["participant"].nunique() > 1 else rows.index
    tables = [frame([], CURVES)]
    for condition, own in rows.assign(unit=unit).groupby("condition", sort=False):
        bins = int(np.clip(len(own) // FEWEST_IN_BIN, 1, MOST_BINS))
        own = own.assign(bin=pd.cut(own["r"], bins, labels=False))
        cells = own.groupby("bin").agg(
            r=("r", "mean"),
            error=("error", "mean"),
            sd=("error", "std"),
            n=("error", "size"),
            required=("required", "mean"),
        )
        units = own.groupby(["bin", "unit"])["error"].mean().groupby("bin")
        variance, df = units.var(), units.size() - 1
        variance = variance.clip(lower=(variance * df).sum() / max(df.sum(), 1))
        error = t_interval(cells["error"], np.sqrt(variance / (df + 1)), df.to_numpy())
        _, low, high = within(error, np.subtract.outer(cells["r"].to_numpy(), scale(rows)[::-1])).T
        required = cells["required"] if has_power(condition) else np.nan
        cells = cells.assign(condition=condition, low=low, high=high, required=required)
        tables.append(cells.assign(power=required - cells["error"])[CURVES])
    return stack(tables)


def power(rows: pd.DataFrame, condition: str) -> Floats:
    """The integral over r of how much a decay raises estimates, and of that less what is needed.

    Each comes with an interval. A published plain curve is taken as exact.
    """
    used = rows[rows["condition"].isin([condition, PLAIN.name])].reset_index(drop=True)
    trials, decayed = used[["r", "error"]].to_numpy(), (used["condition"] == condition).to_numpy()

    def integrals(some: pd.DataFrame) -> Floats:
        kept, chosen = trials[some.index], decayed[some.index]
        r, error = _mean_curve(kept[chosen])
        if len(r) < 2:
            return np.full(2, np.nan)
        plain = np.interp(r, *_plain_curve(kept[~chosen]))
        return np.array([trapezoid(plain - error, r), trapezoid(-error, r)])

    own = used[decayed]
    width = np.ptp(own["r"])
    if rows["participant"].nunique() == 1:
        gain = plain_error(used, own["r"].to_numpy()) - own["error"]
        errors = width * np.array([gain.sem(), own["error"].sem()])
        found = t_interval(integrals(used), errors, len(own) - 1)
    elif own["participant"].nunique() == 1:
        found = t_interval(integrals(used), np.nan, 1)
    else:
        found = across_people(used[["participant"]], integrals)
    # Every estimate at one end of the scale, and a measured plain plot's all at the other.
    excess = width * (scale(rows) - (own["r"].min() + own["r"].max()) / 2)
    measured = used.loc[~decayed, "r"].nunique() > 1
    raised = np.ptp(excess) * np.array([-1, 1]) if measured else excess + found[0, 0] - found[1, 0]
    return within(found, [raised, excess])
