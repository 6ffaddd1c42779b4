"""The numbers that stand for each person when designs, or a lab's groups, are compared.

`from_trials`, `from_jnds` and `from_settings` measure one design for `compare_designs`. Each
experiment's `report.py` joins one `read_…` and one `score_…` function in a `GroupMeasure`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import partial

import numpy as np
import pandas as pd

from corrlab.models import changes, laws
from corrlab.models.estimation.fit import FEWEST_ANSWERS, read_estimation
from corrlab.models.fechner import FEWEST_SETTINGS, at_random, fit_fechner, own_bs, read_bisection
from corrlab.models.groups.significance import ERROR_OF_BISECTION, LOG, MIDPOINT, PLAIN, Scale
from corrlab.models.intervals import mean_of
from corrlab.models.reproduction.fit import read_reproduction
from corrlab.models.reproduction.marks import FEWEST_IN_ALL, scored_reference
from corrlab.models.result import ESTIMATE, UNKNOWN, Finding, Findings, has_result
from corrlab.models.weber import likelihood, staircase
from corrlab.models.weber.fit import read_discrimination
from corrlab.models.weber.likelihood import Typical
from corrlab.stimuli.samples import Floats

HALF = np.array([likelihood.HALF])
# The scale on which each parameter of a Weber line is averaged and tested.
WEBER = {"k": PLAIN, "b": PLAIN, "scatter": LOG}
RS = np.linspace(0, 1, 41)
# Estimates are averaged in bins of r of this width, to give each person a curve.
BIN = 0.2


class Found(Enum):
    """The kinds of finding about the people in one design or group. None names anybody."""

    # `count` of the `total` people answered in this way.
    BACKWARDS = auto()
    GUESSING = auto()
    PERFECT = auto()
    # Most people's JNDs lie beyond what the task can measure.
    TOO_COARSE = auto()
    TOO_FINE = auto()
    # The bases do not reach r = 0.5, or there is only one, so the score is the JND at `r`.
    AT_ONE_R = auto()
    AT_RANDOM = auto()


FLAWS: dict[Found, likelihood.Flaw] = {
    Found.BACKWARDS: "backwards",
    Found.GUESSING: "guessing",
    Found.PERFECT: "perfect",
}


@dataclass(frozen=True)
class Measure:
    """An estimate with its interval, and each person's contribution to it. Both are on `scale`."""

    scale: Scale
    limits: Floats
    people: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))

    @property
    def estimate(self) -> Floats:
        return self.scale.back(self.limits)


@dataclass
class DesignScores:
    """One design's measures by parameter, and the `own` fit of each person who has one."""

    measures: dict[str, Measure] = field(default_factory=dict)
    own: dict[str, dict[str, float]] = field(default_factory=dict)
    findings: Findings = field(default_factory=Findings)


@dataclass(frozen=True)
class GroupScores:
    """One group's score for each person who gave enough answers, and a row of `curves` for each.

    Both are on the scale of the `GroupMeasure`.
    """

    people: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    curves: pd.DataFrame = field(default_factory=pd.DataFrame)
    findings: Findings = field(default_factory=Findings)


@dataclass(frozen=True, kw_only=True)
class GroupMeasure:
    """How a lab's groups are compared on one task, with the experiment's own words for it."""

    # The rows that count, each with a `condition`.
    read: Callable[[pd.DataFrame], pd.DataFrame]
    # This is given the rows of one group in one condition.
    score: Callable[[pd.DataFrame], GroupScores]
    scale: Scale = PLAIN
    # What a score is called, what follows "Do the groups differ in", and the curves' axis labels.
    name: str
    topic: str
    axes: tuple[str, str]
    is_law: bool = False  # Whether the curves are fitted ones, with no measured points on them.
    # A sentence for each kind of finding that `score` makes, with blanks for its numbers.
    remarks: Mapping[Enum, str] = field(default_factory=dict)

    @property
    def is_ratio(self) -> bool:
        return self.scale is LOG


def off_scale(of: DesignScores | GroupScores) -> bool:
    """Whether the JNDs lie beyond the task's range, so that they give an order but no sizes."""
    return bool(of.findings.all(Found.TOO_COARSE, Found.TOO_FINE))


def from_trials(trials: pd.DataFrame, at: float = likelihood.HALF) -> DesignScores:
    """The likelihood fit, with the JND `at` an r as its scatter. A single base gives no k or b.

    People who guess are kept: leaving them out would flatter a design that they cannot read.
    """
    people = likelihood.each_person(trials, despite=likelihood.EXTREMES)
    found, flaws = DesignScores(), list(likelihood.flaws(trials).values())
    for kind, flaw in FLAWS.items():
        if flaw in flaws:
            found.findings.add(kind, count=flaws.count(flaw), total=len(flaws))
    for limit, kind in [(Found.TOO_COARSE, Found.GUESSING), (Found.TOO_FINE, Found.PERFECT)]:
        if 2 * flaws.count(FLAWS[kind]) > len(people):
            found.findings.add(limit)
    if not people:
        return found
    whole, ids = likelihood.together(list(people.values()), at), pd.Index(list(people))
    measures = _line_measures(whole.estimates(partial(laws.line, rs=np.array([at]))))
    if isinstance(whole, Typical):
        jnds = np.array([own.jnd(at) for own in people.values()])
        measures["scatter"] = _mean_measure(LOG.to(jnds), ids, LOG)
        for name, shares in zip("kb", whole.shares(laws.line).T, strict=True):
            measures[name] = replace(measures[name], people=pd.Series(shares, ids))
    names = ["scatter"] if changes.is_lone(trials) else list(WEBER)
    found.measures = {name: measures[name] for name in names}
    for person, own in people.items():
        values = {"k": own.k, "b": own.b, "scatter": min(own.jnd(at), 1)}
        found.own[person] = {name: values[name] for name in names}
    return found


def from_jnds(jnds: pd.DataFrame) -> DesignScores:
    """The papers' fit to the group's JNDs.

    One person's few JNDs can give any line at all. So a person's contribution is not their own
    line but a jackknife pseudo-value: how far leaving them out moves the group's line.
    """
    if not staircase.has_line(jnds):
        return DesignScores()
    people, own = pd.Index(jnds["participant"].unique()), staircase.each_person(jnds, HALF)
    found = DesignScores(
        _line_measures(staircase.fit(jnds, HALF)),
        {who: dict(zip(WEBER, own.get(who, UNKNOWN), strict=True)) for who in people},
    )
    others = (jnds[jnds["participant"] != person] for person in people if len(people) > 1)
    without = np.array([staircase.line(rows, HALF) for rows in others])
    if not without.size or np.isnan(without).any():
        return found
    whole = staircase.line(jnds, HALF)
    for (name, scale), value, rest in zip(WEBER.items(), whole, without.T, strict=True):
        shifts = (len(people) - 1) * (scale.to(rest).mean() - scale.to(rest))
        measure = _mean_measure(scale.to(value) + shifts, people, scale)
        # k and b keep the line's own interval. That of scatter could reach 0, so it is made anew.
        if scale is not LOG:
            measure = replace(measure, limits=found.measures[name].limits)
        found.measures[name] = measure
    return found


def from_settings(settings: pd.DataFrame) -> DesignScores:
    """The error, from bisection."""
    if at_random(settings):
        return DesignScores(findings=Findings([Finding(Found.AT_RANDOM)]))
    fit, scale = fit_fechner(_with_at_least(FEWEST_SETTINGS, settings)), ERROR_OF_BISECTION
    bs = fit.observers.set_index("participant")["b"].astype(float)
    if len(bs) > 1:
        error = _mean_measure(scale.to(bs.to_numpy()), bs.index, scale)
    elif has_result(fit):
        error = Measure(scale, scale.to(fit.params[ESTIMATE].to_numpy(float)[0]))
    else:
        return DesignScores()
    own = {person: {"error": float(scale.back(scale.to(b)))} for person, b in bs.items()}
    return DesignScores({"error": error}, own)


def _mean_measure(values: Floats, people: pd.Index, scale: Scale) -> Measure:
    return Measure(scale, mean_of(values), pd.Series(values, people))


def _line_measures(estimates: Floats) -> dict[str, Measure]:
    pairs = zip(WEBER.items(), estimates, strict=True)
    return {name: Measure(scale, scale.to(limits)) for (name, scale), limits in pairs}


def _with_at_least(fewest: int, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of the people who have `fewest` or more."""
    return rows[rows.groupby("participant")["participant"].transform("size") >= fewest]


def read_trials(table: pd.DataFrame) -> pd.DataFrame:
    """Discrimination trials. A table of finished JNDs has none."""
    rows = read_discrimination(table)[0].rows
    return rows if "correct" in rows else rows[:0]


def score_jnd(trials: pd.DataFrame) -> GroupScores:
    """The log of each person's mean JND, and their Weber line."""
    tested = changes.own_bases(trials)
    at, lone = likelihood.anchor(tested), changes.is_lone(trials)
    found = from_trials(trials, at)
    if at != likelihood.HALF or lone:
        found.findings.add(Found.AT_ONE_R, r=at)
    own = pd.DataFrame.from_dict(found.own, "index", float, list(WEBER))
    if lone:
        rs, lines = np.array([at]), own[["scatter"]].to_numpy()
    else:
        rs = np.linspace(tested[0], tested[-1], len(RS)) if tested else RS
        lines = laws.jnd(rs, k=own[["k"]], b=own[["b"]])
    people = pd.Series(LOG.to(own["scatter"].to_numpy()), own.index)
    return GroupScores(people, pd.DataFrame(LOG.to(lines), own.index, rs), found.findings)


def read_settings(table: pd.DataFrame) -> pd.DataFrame:
    return read_bisection(table).rows


def score_halfway(settings: pd.DataFrame) -> GroupScores:
    """The r that looks halfway to each person, and their Fechner curve."""
    if at_random(settings):
        return GroupScores(findings=Findings([Finding(Found.AT_RANDOM)]))
    fits = own_bs(_with_at_least(FEWEST_SETTINGS, settings))
    bs = fits.set_index("participant")["b"].astype(float)
    curves = pd.DataFrame([laws.perceived(RS, b=b) for b in bs], bs.index, RS)
    return GroupScores(pd.Series(MIDPOINT.to(bs.to_numpy()), bs.index), curves)


def read_estimates(table: pd.DataFrame) -> pd.DataFrame:
    rows = read_estimation(table)[0].rows
    return _one_condition_a_task(rows, lambda own: "; ".join(sorted(set(own["condition"]))))


def score_error(rows: pd.DataFrame) -> GroupScores:
    """Each person's mean of r minus their estimate, overall and in each bin of r."""
    rows = _with_at_least(FEWEST_ANSWERS, rows)
    at = rows["r"].groupby(rows["r"].round(9) // BIN).transform("mean")
    return _means(rows["r"] - rows["response"], rows["participant"], at)


def read_marks(table: pd.DataFrame, name: Callable[[pd.DataFrame], str]) -> pd.DataFrame:
    """Reproduction's rows. `name` gives the name of the condition that one task's rows make."""
    return _one_condition_a_task(read_reproduction(table).rows, name)


def score_miss(marks: pd.DataFrame) -> GroupScores:
    """Each person's mean absolute error, overall and for each number of marks."""
    # Channels come in blocks, so someone who has not finished has seen only some of them.
    if "progress" in marks:
        marks = marks[~(marks.groupby("participant")["progress"].transform("max") < 1)]
    marks = _with_at_least(FEWEST_IN_ALL, marks[marks["changed"] == 1])
    miss = (marks["response"] - scored_reference(marks, marks["response"].to_numpy(float))).abs()
    return _means(miss, marks["participant"], marks["marks"])


def _one_condition_a_task(rows: pd.DataFrame, name: Callable[[pd.DataFrame], str]) -> pd.DataFrame:
    """A task that mixes several displays is compared as a whole, so its rows get one condition."""
    tasks = rows.reindex(columns=["settings"])["settings"].map(str)
    return rows.assign(condition=tasks.map({task: name(own) for task, own in rows.groupby(tasks)}))


def _means(values: pd.Series, who: pd.Series, at: pd.Series) -> GroupScores:
    if values.empty:
        return GroupScores()
    return GroupScores(values.groupby(who).mean(), values.groupby([who, at]).mean().unstack())
