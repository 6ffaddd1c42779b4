"""How much a pilot's people differ: from each other, and in what a design does for them."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtri, stdtrit

from corrlab.models.correlation import laws, theory
from corrlab.models.correlation.fechner.fit import SETTINGS, fit_bisection, read_bisection
from corrlab.models.correlation.weber import bases, likelihood
from corrlab.models.correlation.weber.tables import TRIALS, read_discrimination
from corrlab.models.groups.significance import TRANSFORMS
from corrlab.models.result import ESTIMATE, frame
from corrlab.simulation.people import SD_OF_LOG_K, SD_OF_PROBIT_B

# `level` is in the units of `spread`, `score` in those of `effect_spread`, and `noise` is the
# variance with which the score was measured.
MEASURED = ["participant", "condition", "level", "score", "noise"]
Row = tuple[str, str, float, float, float]


class EffectSpread(NamedTuple):
    people: int
    designs: str = ""
    estimate: float = np.nan
    low: float = np.nan
    high: float = np.nan


def measured(pilot: pd.DataFrame, task: str) -> pd.DataFrame:
    """A row for each person's result with each design."""
    if not set(SETTINGS if task == "bisection" else TRIALS) <= set(pilot.columns):
        return frame([], MEASURED)
    return frame(_errors(pilot) if task == "bisection" else _log_jnds(pilot), MEASURED)


def spread(people: pd.DataFrame) -> tuple[float, int]:
    """The SD between people within a condition, and the most people that any condition has.

    The error of measuring each is left in, which errs towards asking for more people.
    """
    each = [levels.to_numpy(float) for _, levels in people.groupby("condition")["level"]]
    squares, df = sum(len(own) * own.var() for own in each), len(people) - len(each)
    return min((squares / max(df, 1)) ** 0.5, 1), max(map(len, each), default=0)


def effect_spread(people: pd.DataFrame, baseline: str) -> EffectSpread:
    """From the two designs that most people did, with `baseline` among them if it can be.

    The error of measuring is taken out, since simulated studies add their own.
    """
    each = dict(list(people.dropna().set_index("participant").groupby("condition")))
    gaps = {
        (first, second): (each[first]["score"] - each[second]["score"]).dropna()
        for first, second in combinations(each, 2)
    }
    pair = max(gaps, key=lambda pair: (len(gaps[pair]), baseline in pair), default=None)
    if pair is None or len(own := gaps[pair]) < 2:
        return EffectSpread(0)
    noise, df = sum(each[name].loc[own.index, "noise"].mean() for name in pair), len(own) - 1
    variances = own.var() * np.array([1, *(df / chdtri(df, [0.025, 0.975]))])
    sds = np.sqrt((variances - noise).clip(0, 1))
    return EffectSpread(len(own), " and ".join(pair), *sds.tolist())


def _log_jnds(pilot: pd.DataFrame) -> Iterator[Row]:
    each = dict(list(read_discrimination(pilot)[0].rows.groupby("condition")))
    at = bases.anchor(*map(bases.own_bases, each.values()))
    for condition, rows in each.items():
        for person, own in likelihood.each_person(rows, despite=likelihood.EXTREMES).items():
            (k, b), log = own.draws(), np.log(own.jnd(at))
            yield person, condition, log, log, np.log(laws.jnd(at, k=k, b=b)).var()


def _errors(pilot: pd.DataFrame) -> Iterator[Row]:
    """An error can be 0 or less, so its share of the design's mean stands in for its log."""
    for condition, rows in read_bisection(pilot).rows.groupby("condition"):
        each = dict(list(rows.groupby("participant")))
        fits = {who: fit_bisection(own).params[ESTIMATE].dropna() for who, own in each.items()}
        bs = {who: found.to_numpy(float)[0] for who, found in fits.items() if len(found)}
        errors = {who: theory.error(b) for who, b in bs.items()}
        usual = np.mean([error[0] for error in errors.values()] or [0])
        for who, b in bs.items():
            level = float(TRANSFORMS["probit"].to(b[0])) * SD_OF_LOG_K / SD_OF_PROBIT_B
            error, low, high = errors[who] / (usual if usual > 0 else np.nan)
            se = (high - low) / 2 / stdtrit(len(each[who]) - 1, 0.975)
            yield who, condition, level, error, se**2
