"""Fit Fechner's law to bisection settings: the r that a person set for each perceived level g."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import softmax

from corrlab.models import changes, checks, laws
from corrlab.models.intervals import jackknife, of_means, t_interval
from corrlab.models.result import ESTIMATE, PARAMS, UNKNOWN, Findings, Fit, count_people, frame
from corrlab.stimuli.samples import Floats

# The fit works on bend = ln(1 − b), which is 0 for a straight line and has no edge to run into.
BEND_RANGE = (-12.0, 12.0)
GS = np.arange(101) / 100
SETTINGS = {
    "condition": checks.text,
    "g": checks.number(0, 1, "a perceived correlation"),
    "r": checks.correlation,
}
FEWEST_SETTINGS, FEWEST_FOR_SPREAD = 3, 4
MOST_KEPT = 4096  # So many people's fits are kept in memory.
# A result is rough if its interval is this wide, or if settings deviate from the curve by this
# share of the gap between their references. Random settings deviate by about 0.29, but six
# settings are too few to tell them from honest ones, so a rough result is still given.
ROUGH_BAND, ROUGH_DEVIATION = 0.25, 0.2


class Found(Enum):
    """The kinds of finding. Each is about one condition."""

    # `r` is where the fitted curve is halfway, with its interval. `set` is the mean r that was set
    # for that point, or None. `observers` counts the people.
    HALFWAY = auto()
    ROUGH = auto()  # The settings vary so much that the curve is only rough.
    AT_RANDOM = auto()  # A group's settings are spread like random ones.
    # These say why there is no curve. `settings` is the number of settings.
    TOO_FEW = auto()
    UNADJUSTED = auto()
    AT_THE_ENDS = auto()


REFUSALS = (Found.TOO_FEW, Found.UNADJUSTED, Found.AT_THE_ENDS)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BisectionFit(Fit):
    """`points` has the mean r set for each g, and `curves` the fitted r against g with its band."""

    points: pd.DataFrame
    curves: pd.DataFrame


def fit_fechner(data: pd.DataFrame) -> BisectionFit:
    """Fit g = ln(1 − br) / ln(1 − b) for each condition, by least squares in r."""
    read = read_bisection(data)
    params: list[tuple[object, ...]] = []
    points, curves, findings = [], [], Findings()
    for name, own in _measured(read.rows):
        means = _means(own)
        spread = of_means(_own_means(own), ["g"])
        points += [(name, *at, *ends) for at, ends in zip(means.items(), spread, strict=True)]
        if why := refusal(own):
            params.append((name, "b", *UNKNOWN))
            findings.add(why, name, settings=len(own))
            continue
        bends, deviation = _bend_with_interval(own)
        b = [_b(bend) for bend in bends[[0, 2, 1]]]
        params.append((name, "b", *b))
        curves += [(name, *at) for at in zip(GS, *(laws.physical(GS, b=x) for x in b), strict=True)]
        halfway = [round(float(laws.physical(0.5, b=each)), 6) for each in b]
        findings.add(
            Found.HALFWAY, name, r=halfway, set=means.get(0.5), observers=count_people(own)
        )
        if halfway[2] - halfway[1] > ROUGH_BAND or deviation > ROUGH_DEVIATION:
            findings.add(Found.ROUGH, name)
        if at_random(own):
            findings.add(Found.AT_RANDOM, name)
        findings.extend(changes.find(own, name))
    return BisectionFit(
        params=frame(params, PARAMS),
        observers=own_bs(read.rows),
        excluded=read.excluded,
        findings=findings,
        simulated=read.simulated,
        points=frame(points, ["condition", "g", "r", "low", "high"]),
        curves=frame(curves, ["condition", "g", *ESTIMATE]),
    )


def refusal(rows: pd.DataFrame) -> Found | None:
    """Why these settings cannot support a curve, or None. Scattered ones can, with a wide band."""
    if len(rows) < FEWEST_SETTINGS:
        return Found.TOO_FEW
    if "presses" in rows and (rows["presses"] == 0).mean() > 0.5:
        return Found.UNADJUSTED
    ends = rows.reindex(columns=["low_r", "high_r"]).apply(pd.to_numeric, errors="coerce").abs()
    if np.isclose(ends.astype(float), rows[["r"]]).any(axis=1).mean() > 0.75:
        return Found.AT_THE_ENDS
    return None


def at_random(rows: pd.DataFrame) -> bool:
    """Whether a group's first-round settings are spread like random ones, whose SD is 0.29.

    Random settings average out at r = 0.5, which would pass for seeing correlation with no error.
    """
    first = rows[rows["g"] == 0.5].groupby("participant")["r"]
    if len(first) < FEWEST_FOR_SPREAD:
        return False
    return bool(first.var().mean() ** 0.5 > 0.2 and first.obj.std() > 0.23)


def read_bisection(data: pd.DataFrame) -> checks.Checked:
    """The checked settings. The law depends on how strong r is, so its sign is dropped."""
    read = checks.checked(data, "bisection", SETTINGS)
    read = replace(read, rows=read.rows.assign(r=read.rows["r"].abs()))
    return checks.without_false_starts(read, _sound, ("condition",))


def _sound(attempt: pd.DataFrame) -> bool | None:
    """Whether an attempt was done properly, or None if it is too short to tell."""
    return None if len(attempt) < FEWEST_SETTINGS else refusal(attempt) is None


def _measured(rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """Each condition's settings, without the ends of the scale, which are given."""
    return list(rows[~rows["g"].isin([0, 1])].groupby("condition", sort=False))


def own_bs(rows: pd.DataFrame) -> pd.DataFrame:
    """Each person's b in each condition."""
    found = []
    for name, own in _measured(rows):
        points: dict[str, list[tuple[float, float]]] = {
            who: [] for who in own["participant"].unique()
        }
        for (g, person), r in _own_means(own).items():
            points[person].append((g, r))
        found += [(person, name, _b(_bend_through(tuple(each)))) for person, each in points.items()]
    return frame(found, ["participant", "condition", "b"])


def own_b(settings: pd.DataFrame) -> float:
    return _b(_bend(settings))


def _b(bend: float) -> float:
    return float(-np.expm1(np.clip(bend, *BEND_RANGE)))


def _means(rows: pd.DataFrame) -> pd.Series:
    """The mean r that was set for each g, in which each person counts once."""
    return _own_means(rows).groupby("g").mean()


def _own_means(rows: pd.DataFrame) -> pd.Series:
    return rows.groupby(["g", "participant"])["r"].mean()


def _bend(rows: pd.DataFrame) -> float:
    return _bend_through(tuple(_means(rows).items()))


@lru_cache(maxsize=MOST_KEPT)
def _bend_through(points: tuple[tuple[float, float], ...]) -> float:
    """The best bend for these pairs of g and r. Most people's stay the same as a class goes on."""
    g, r = np.transpose(points)

    def squares(bend: float) -> float:
        return float(np.sum((r - laws.physical(g, b=_b(bend))) ** 2))

    return float(minimize_scalar(squares, bounds=BEND_RANGE, options={"xatol": 1e-8}).x)


def _bend_with_interval(rows: pd.DataFrame) -> tuple[Floats, float]:
    """The bend with its interval, and for one person, how far their settings deviate."""
    if rows["participant"].nunique() > 1:
        means = _own_means(rows)
        person = pd.factorize(means.index.get_level_values("participant"), sort=True)[0]
        gs, rs = means.index.get_level_values("g").to_numpy(), means.to_numpy()

        def bend_of(kept: np.ndarray) -> Floats:
            points = pd.Series(rs[kept]).groupby(gs[kept]).mean()
            return np.array([_bend_through(tuple(points.items()))])

        return jackknife(person, bend_of)[0], 0
    bend = _bend(rows)
    error, deviation = _error_of_bend(rows, bend)
    return t_interval(bend, error, len(rows) - 1), deviation


def _references(g: float) -> tuple[float, float]:
    """The two points that `g` was set between, if it came from repeated halving."""
    denominator = float(g).as_integer_ratio()[1]
    return (g - 1 / denominator, g + 1 / denominator) if denominator <= 64 else (0.0, 1.0)


def _error_of_bend(rows: pd.DataFrame, bend: float) -> tuple[float, float]:
    """One person's standard error, and their settings' deviation as a share of the references' gap.

    Later points are set between earlier ones and inherit half of each one's error, so treating
    the points as independent would give too narrow an interval.
    """
    b, means = _b(bend), _means(rows)
    gs = means.index.to_numpy()
    inherits = np.zeros((len(gs), len(gs)))
    errors, deviations, gaps = [], [], []
    for i, g in enumerate(gs):
        low, high = _references(g)
        if g * 2 == low + high:
            inherits[i, np.isin(gs, [low, high])] = 0.5
        ends = np.array([means.get(end, laws.physical(end, b=b)) for end in (low, high)], float)
        aim = np.interp(g, [low, high], laws.perceived(ends, b=b))
        settings = rows.loc[rows["g"] == g, "r"].to_numpy()
        gaps.append(high - low)
        errors.append(laws.perceived(settings, b=b) - aim)
        # From round three the references are so alike that careful settings scatter widely too.
        if high - low >= 0.5:
            deviations += list((settings - laws.physical(aim, b=b)) / max(np.ptp(ends), 0.01))
    variances = _variances(errors, np.array(gaps))

    step = 1e-5
    fitted = laws.physical(gs, b=b)
    r_per_g = (laws.physical(gs + step, b=b) - fitted) / step
    r_per_bend = (laws.physical(gs, b=-np.expm1(bend + step)) - fitted) / step
    bend_per_g = r_per_bend * r_per_g / (r_per_bend @ r_per_bend)
    bend_per_error = bend_per_g @ np.linalg.inv(np.eye(len(gs)) - inherits)
    deviation = np.sqrt(np.sum(np.square(deviations)) / max(len(deviations) - 1, 1))
    return float(np.sqrt(bend_per_error**2 @ variances)), float(deviation)


def _variances(errors: list[Floats], gaps: Floats) -> Floats:
    """The variance of each point's mean, from the errors in g of the settings at that point.

    A person's errors may be of one size throughout, or shrink with the gap between the references.
    The result averages over these possibilities, weighted by how well each fits.
    """
    counts = np.array([len(at_point) for at_point in errors])
    squares = np.array([at_point @ at_point for at_point in errors])
    shapes = gaps ** np.array([[0], [1], [2]])
    variances = shapes * (squares / shapes).sum(axis=1, keepdims=True) / (counts.sum() - 1)
    weights = softmax(-0.5 * np.log(variances + 1e-30) @ counts)
    return np.asarray(weights @ variances / counts)
