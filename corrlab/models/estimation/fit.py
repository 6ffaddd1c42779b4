"""The fit of direct estimates of r: which rows count, their errors, and what was found."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property, partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from corrlab import published
from corrlab.models import changes, checks
from corrlab.models.estimation import errors
from corrlab.models.estimation.regression import Replication, mixed_model
from corrlab.models.intervals import t_interval
from corrlab.models.result import PARAMS, UNKNOWN, Findings, Fit, frame
from corrlab.models.trend import each_person, sound, trend
from corrlab.stimuli.decay import PLAIN, TWO_BY_TWO
from corrlab.stimuli.samples import Floats

FEWEST_ANSWERS, FEWEST_PEOPLE = 9, 3
CHECK_TOLERANCE = 0.05
LOWEST_PUBLISHED_R = 0.2
ALL_FOUR = "all four"  # The published percentiles' name for the paper's four displays together.
ESTIMATES = {"condition": checks.text, "r": checks.correlation, "response": checks.correlation}


class Found(Enum):
    """The kinds of finding. They are about the whole fit, unless a comment names a condition."""

    # Why there is no result. `count` is the number of estimates, and `highest` the highest one.
    # `signed` is whether any r was negative.
    TOO_FEW = auto()
    CONSTANT = auto()
    FALLS = auto()
    UNRELATED = auto()
    # There is a result, but the estimates do not clearly rise with r.
    UNCLEAR = auto()
    # Plain means over trials, with the numbers that `_means` lists. MEAN is about one condition.
    # OVERALL is about all plots or, if `plain_only`, about the plain ones among them. It also
    # has `points`, which follow those plots along r.
    MEAN = auto()
    OVERALL = auto()
    # The same for plots of negative r, which OVERALL leaves out unless there are no others.
    FALLING = auto()
    # One person's mean `miss` in a condition or in ALL_FOUR. `beaten` is the percentage of a
    # study's people who missed by more, and `study` is a row of that study's percentiles.
    RANK = auto()
    # These name `people`. ODD has their `trend`, and FAILED_CHECKS says if they were `dropped`.
    ODD = auto()
    FAILED_CHECKS = auto()
    DARKENED = auto()
    # What was left out. Covariates need three people, and the paper's model needs mixedlm.
    COVARIATES_UNUSED = auto()
    NO_SOLVER = auto()


REFUSALS = (Found.TOO_FEW, Found.CONSTANT, Found.FALLS, Found.UNRELATED)
BAD_TRENDS = {
    "falls": Found.FALLS,
    "constant": Found.CONSTANT,
    "unrelated": Found.UNRELATED,
    "unclear": Found.UNCLEAR,
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MeansFit(Fit):
    """The plain means of a fit, which are in its findings, and take a fraction of the time."""

    at_half: pd.Series


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EstimationFit(Fit):
    """`curves` has error, precision and power against r, and `contrasts` compares conditions.

    A group's `contrasts`, `effects` and `tests` take the person as the unit. `replication` is the
    paper's own mixed model, which `formula` and `coefficients` also describe. `at_half` is each
    participant's rating of a plot of r = 0.5.
    """

    curves: pd.DataFrame
    formula: str
    coefficients: pd.DataFrame
    tests: pd.DataFrame
    effects: pd.DataFrame
    replication: Replication
    at_half: pd.Series
    _contrasts: Callable[[], pd.DataFrame]

    @cached_property
    def contrasts(self) -> pd.DataFrame:
        """Each pair of conditions, worked out when first asked for since Tukey's p is slow."""
        return self._contrasts()


def fit_errors(data: Any, covariates: list[str], drop: bool) -> EstimationFit:
    """The numbers of `cl.fit_estimation`. `drop` leaves out those who failed attention checks."""
    if isinstance(getattr(data, "estimation", None), pd.DataFrame):
        data = _with_answers(data.estimation, data.question, covariates)
    read, rows, findings = _screened(data, covariates, drop)
    refused = rows.empty or findings.get(*REFUSALS) is not None
    fitted = rows[:0] if refused else rows

    people, paper = fitted["participant"].nunique(), Replication()
    if people == 1 and not findings.get(Found.UNCLEAR, changes.Found.CHANGED):
        _find_ranks(rows, findings)
    if 0 < people < FEWEST_PEOPLE and covariates:
        findings.add(Found.COVARIATES_UNUSED)
        covariates = []
    found = errors.of_group(rows, covariates) if people > 1 else errors.of_one(fitted)
    if people >= FEWEST_PEOPLE and find_spec("mixedlm"):
        paper = mixed_model(rows, covariates)
    elif people >= FEWEST_PEOPLE:
        findings.add(Found.NO_SOLVER)

    params = []
    for place, condition in enumerate(rows["condition"].unique()):
        params.append((condition, "error", *(UNKNOWN if refused else found.means[place])))
        if not refused and errors.has_power(condition):
            power, excess = errors.power(rows, condition)
            params += [(condition, "power", *power), (condition, "excess_power", *excess)]
    observers = rows.groupby(["participant", "condition"], sort=False)["error"]
    return EstimationFit(
        params=frame(params, PARAMS),
        observers=observers.agg(error="mean", sd="std").reset_index(),
        excluded=read.excluded,
        findings=findings,
        simulated=read.simulated,
        curves=errors.curves(fitted),
        _contrasts=partial(errors.contrasts, found.pairs, errors.limits(fitted)),
        formula=paper.formula,
        coefficients=paper.coefficients,
        tests=found.tests,
        effects=found.effects,
        replication=paper,
        at_half=errors.at_half(fitted),
    )


def fit_means(data: pd.DataFrame) -> MeansFit:
    """The findings of `fit_errors` that need no comparison of conditions or of people."""
    read, rows, findings = _screened(data, [], drop=False)
    means = findings.all(Found.MEAN)
    return MeansFit(
        params=frame([(mean.condition, "error", *mean["error"]) for mean in means], PARAMS),
        observers=frame([], ["participant"]),
        excluded=read.excluded,
        findings=findings,
        simulated=read.simulated,
        at_half=errors.at_half(rows if means else rows[:0]),
    )


def _screened(
    data: pd.DataFrame, covariates: list[str], drop: bool
) -> tuple[checks.Checked, pd.DataFrame, Findings]:
    """What was read, its rows with their errors, and their means or the reason for having none."""
    read, failed = read_estimation(data, covariates, drop)
    rows = read.rows.assign(error=read.rows["r"] - read.rows["response"])
    rows["item"] = rows["item"].fillna(-1) if "item" in rows else rows["r"]

    findings = Findings()
    if failed:
        findings.add(Found.FAILED_CHECKS, people=failed, dropped=drop)
    if (len(rows) or failed) and (fault := _fault(rows)):
        signed = bool((rows["r"] < 0).any())
        findings.add(fault, count=len(rows), highest=rows["response"].max(), signed=signed)
    if len(rows) and not findings.get(*REFUSALS):
        _find_means(rows, findings)
        _find_cautions(rows, findings)
    return read, rows, findings


def _fault(rows: pd.DataFrame) -> Found | None:
    """What is wrong with the estimates as a whole, if anything."""
    if len(rows) < FEWEST_ANSWERS or rows.groupby("condition").size().max() < 3:
        return Found.TOO_FEW
    return BAD_TRENDS.get(trend(rows, "r"))


def _find_means(rows: pd.DataFrame, findings: Findings) -> None:
    """Add the mean errors of a headline, beside what studies found with the same plots."""
    rows = rows.assign(published=np.nan, source=None)
    for name in set(rows["condition"]) - set(_darkened(rows)["condition"]):
        curve = published.estimation_errors(PLAIN.name if name in errors.PLAIN_PLOTS else name)
        if len(curve):
            own = (rows["condition"] == name) & (rows["r"] >= LOWEST_PUBLISHED_R)
            rows.loc[own, "published"] = np.interp(rows.loc[own, "r"], curve["r"], curve["error"])
            rows.loc[own, "source"] = curve["source"].iloc[0]
    for condition, shown in rows.groupby("condition", sort=False):
        findings.add(Found.MEAN, str(condition), **_means(shown))
    # Errors towards zero have opposite signs on the two sides of it, and would cancel in one mean.
    falling = rows["r"] < 0
    if falling.any():
        findings.add(Found.FALLING, alone=bool(falling.all()), **_means(rows[falling]))
        rows = rows if falling.all() else rows[~falling]
    plain = rows[rows["condition"].isin(errors.PLAIN_PLOTS)]
    plain_only = 1 < len(plain) < len(rows)
    rows = plain if plain_only else rows
    findings.add(Found.OVERALL, plain_only=plain_only, points=_points(rows), **_means(rows))


def _points(rows: pd.DataFrame) -> Floats:
    """The mean r, error and published error, and the number of plots, in a few bins of r."""
    trials = rows[["r", "error", "published"]].to_numpy(float)
    _, place, counts = np.unique(trials[:, 0], return_inverse=True, return_counts=True)
    bins = np.clip(len(rows) // errors.FEWEST_IN_BIN, 2, errors.MOST_BINS)
    # The bins have about as many plots each, and plots of one r stay together.
    which = np.floor(bins * (counts.cumsum() - counts / 2) / len(rows))[place]
    return np.array(
        [[*trials[which == n].mean(axis=0), np.sum(which == n)] for n in np.unique(which)]
    )


def _means(rows: pd.DataFrame) -> dict[str, Any]:
    error = rows["error"]
    return {
        "r": rows["r"].mean(),
        "error": t_interval(error.mean(), error.sem(), len(error) - 1),
        "miss": error.abs().mean(),
        "published": rows["published"].mean(skipna=False),  # NaN unless studies had every plot.
        "sources": sorted(set(rows["source"].dropna())),
    }


def _find_cautions(rows: pd.DataFrame, findings: Findings) -> None:
    """Add what makes the result less sure: a changed procedure, odd answers or darkened points."""
    findings.extend(changes.find(rows))
    trends = each_person(rows, "r")
    for kind in ("falls", "constant", "unrelated"):
        if odd := [person for person, own in trends.items() if own == kind]:
            findings.add(Found.ODD, people=odd, trend=kind)
    if darkened := list(_darkened(rows)["participant"].unique()):
        findings.add(Found.DARKENED, people=darkened)


def _find_ranks(rows: pd.DataFrame, findings: Findings) -> None:
    """Add where one person stands among those who rated the same displays, on as many plots."""
    shown = dict(list(rows.groupby("condition", sort=False)))
    for name in _darkened(rows)["condition"].unique():
        del shown[name]
    if all(name in shown for name in TWO_BY_TWO):
        shown = {ALL_FOUR: rows[rows["condition"].isin(TWO_BY_TWO)]}
    for name, own in shown.items():
        # A fair comparison needs nearly all the plots of a protocol, spread over its range of r.
        table, r = published.estimation_percentiles(name), own["r"]
        table = table[0.85 * table["trials"] <= len(own)]
        if table.empty or r.min() < 0.195 or abs(r.mean() - 0.595) > 0.05 or r.std() < 0.18:
            continue
        table, miss = table[table["trials"] == table["trials"].max()], own["error"].abs().mean()
        beaten = 100 - np.interp(miss, table["abs_error"], table["percentile"], 0, 100)
        findings.add(Found.RANK, name, miss=miss, beaten=beaten, study=table.iloc[0].to_dict())


def _darkened(rows: pd.DataFrame) -> pd.DataFrame:
    """The trials whose faintest points were darkened, which no study's people saw."""
    return rows[checks.truth(rows["floor_raised"]) == 1] if "floor_raised" in rows else rows[:0]


def _with_answers(trials: pd.DataFrame, asked: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """The trials, with a column of each person's last answer to each question in `names`."""
    for name in (name for name in names if name not in trials):
        own = asked[asked["question"] == name].drop_duplicates("participant", keep="last")
        if own["value"].isna().all():
            usable = ", ".join(map(repr, asked.dropna(subset="value")["question"].unique()))
            raise ValueError(
                f"No column or question named {name!r} has numbers or choices. "
                f"The questions that do are: {usable or 'none'}."
            )
        values = own.set_index("participant")["value"]
        trials = trials.assign(**{name: trials["participant"].map(values)})
    return trials


def read_estimation(
    data: pd.DataFrame, covariates: Iterable[str] = (), drop: bool = False
) -> tuple[checks.Checked, list[str]]:
    """The rows that count, and who failed the attention checks. `drop` leaves those out."""
    numeric = dict.fromkeys(covariates, checks.number(-1e15, 1e15, "a covariate"))
    read, failed = _attention(checks.checked(data, "estimation", numeric | ESTIMATES), drop)
    return checks.without_false_starts(read, partial(sound, shown="r"), ("settings",)), failed


def _attention(read: checks.Checked, drop: bool) -> tuple[checks.Checked, list[str]]:
    """Exclude the attention checks, and list who failed: in the paper, over two of six."""
    rows = read.rows
    if "check_target" not in rows:
        return read, []
    target = checks.number(0, 1, "a check's target")(rows["check_target"])
    missed = ((rows["response"] - target).abs() > CHECK_TOLERANCE + 1e-9)[target.notna()]
    tally = missed.groupby(rows["participant"]).agg(["sum", "size"])
    failed = list(tally.index[3 * tally["sum"] > tally["size"]])
    rejected = rows["participant"].isin(failed) & drop
    reason = np.select([target.notna(), rejected], ["attention check", "failed the checks"], "")
    excluded = checks.stack([read.excluded, rows.assign(reason=reason)[reason != ""]])
    return replace(read, rows=rows[reason == ""], excluded=excluded), failed
