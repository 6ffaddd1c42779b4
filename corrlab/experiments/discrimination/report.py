"""Discrimination in reports: students' standings, slides, flags for a teacher, and the methods."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure
from scipy.special import bdtrc

from corrlab.experiments.correlation import report as shared
from corrlab.experiments.correlation.comparison_text import REMARKS
from corrlab.experiments.correlation.plots import slide
from corrlab.experiments.correlation.text import places
from corrlab.experiments.discrimination import procedure
from corrlab.experiments.discrimination import task as discrimination
from corrlab.experiments.discrimination import trial as pairs
from corrlab.experiments.discrimination.plots import tallest_jnd, weber
from corrlab.experiments.discrimination.summary import standing
from corrlab.experiments.discrimination.text import (
    DiscriminationResult,
    fit_discrimination,
    headline,
)
from corrlab.experiments.experiment import CHANCE, Experiment
from corrlab.experiments.facts import ATTEMPT, Paper, present, scored
from corrlab.models import changes, laws
from corrlab.models.groups import scores
from corrlab.models.intervals import beats_chance
from corrlab.models.result import ESTIMATE
from corrlab.models.weber.fit import MIDDLE, middle_base, widest_gap
from corrlab.presentation.words import counted, interval, listed
from corrlab.procedures import staircase
from corrlab.published import spread_of
from corrlab.tasks.task import FIRST_RULE

# A guess at the JND near r = 0.6 is compared with one that was measured at most this far away.
NEAR = 0.101
# For the methods section: each protocol's staircases, and each rule of the adaptive test.
BASES = {
    "short": "three staircases, from above r = 0.3, 0.6 and 0.9",
    "full": "17 staircases, from above r = 0 to 0.9 and from below r = 0.3 to 0.9 in steps of 0.1",
}
ADAPTIVE = {
    1: "Each of {} pairs was the one, of 132 candidates, with the most expected "
    "information about k and b in the law JND = k(1/b − r) of Rensink (2017), on a 40 × 40 grid, "
    "by the rule of Watson (2017).",
    2: "The {} pairs lay around r = 0.6, 0.3 and 0.9 in turn. Each was the one, of "
    "15 candidates, with the most expected information about the lapse rate, and about k and b in "
    "the law JND = k(1/b − r) of Rensink (2017), by the rule of Watson (2017).",
}


def _reported_r(fit: DiscriminationResult, condition: str) -> float:
    return middle_base(fit.bases.get(condition, [MIDDLE]))


def _jnds(fit: DiscriminationResult) -> pd.Series:
    """Each observer's JND, at the r where their condition's results are reported."""
    own = fit.observers
    jnds = pd.Series(laws.jnd(MIDDLE, k=own["k"], b=own["b"]), own.index, float)
    return jnds.mask(own["condition"].isin(list(fit.bases)), own["jnd"]) if fit.bases else jnds


def _standings(fit: DiscriminationResult) -> Iterator[tuple[str, str]]:
    people = fit.observers.assign(jnd=_jnds(fit)).dropna(subset="jnd")
    for condition, own in people.groupby("condition", sort=False):
        r, jnds = _reported_r(fit, condition), own["jnd"].to_numpy()
        changed = fit.findings.of(condition).get(changes.Found.CHANGED)
        others = None if changed else spread_of(condition, fit.method, r)
        for one, jnd, place in zip(own.itertuples(), jnds, places(jnds), strict=True):
            words = "beyond what the task can measure."
            if 0 < jnd <= widest_gap(r):
                among = f" {standing(others, [jnd])}" if others else ""
                line = f" (k = {one.k:.2f}, b = {one.b:.2f})" if pd.notna(one.b) else ""
                words = f"{jnd:.2f}{line}.{among} {place}"
            yield one.participant, f"With {condition}, your JND at r = {r:g} is {words}"


def _predicted(fit: DiscriminationResult) -> pd.Series:
    own, jnds = fit.observers, _jnds(fit)
    far = [name for name in fit.bases if abs(_reported_r(fit, name) - MIDDLE) > NEAR]
    known = (jnds > 0) & ~own["condition"].isin(far)
    return shared.one_value_each(jnds.where(known).clip(upper=1), own)


def _slide(fit: DiscriminationResult, condition: str) -> Figure:
    return slide(weber, fit, condition, top=tallest_jnd(fit.observers))


def _finding(fit: DiscriminationResult, condition: str, who: str) -> str:
    r, sentence = _reported_r(fit, condition), "The answers so far support no line."
    near = fit.curves[(fit.curves["method"] == fit.method) & (fit.curves["r"] == r)]
    for jnd in near.loc[near["condition"] == condition, ESTIMATE].to_numpy(float):
        sentence = f"Near r = {r:g}, the gap needed is beyond what the task can measure."
        if 0 < jnd[0] <= widest_gap(r):
            gap = interval(jnd.clip(0, 1))
            sentence = f"Near r = {r:g}, {who} needs a gap of {gap} to be right 3 times in 4."
    return sentence


def _flags(rows: pd.DataFrame) -> pd.Series:
    found = {}
    if "correct" in rows:
        tally = rows["correct"].astype(float).groupby(rows["participant"]).agg(["sum", "count"])
        for who, right, total in tally.astype(int).itertuples():
            if total >= EXPERIMENT.fewest_rows and bdtrc(right - 1, total, 0.5) > CHANCE:
                backwards = beats_chance(total - right, total)
                habit = "picks the less correlated plot" if backwards else "may be guessing"
                found[who] = f"{habit} ({right / total:.0%} right)"
    return pd.Series(found)


def _methods(rows: pd.DataFrame, protocol: str, by_people: bool) -> Iterator[str | Paper]:
    yield "On each trial the observer chose the more strongly correlated of two plots."
    own = changes.options(changes.settings_of(rows)[0])
    options = {key: value for key, value in own.items() if key != "instructions"}
    try:
        task = discrimination.Discrimination(protocol=protocol, **options)
    except (TypeError, ValueError):
        yield "Its settings are not ones that this version of corrlab knows."
        return
    yield Paper.RENSINK_2017
    feedback_ms: float = pairs.FEEDBACK_MS
    if protocol == "adaptive":
        feedback_ms *= pairs.ADAPTIVE_PACE
        for rule in sorted(rows["rule"].fillna(FIRST_RULE).unique()):
            unknown = f"Rule {rule:g} is unknown to this version of corrlab."
            yield ADAPTIVE.get(rule, unknown).format(task.trials)
        yield Paper.WATSON_2017
    else:
        yield from _staircases(task, bool(own))
        yield from _orders(rows, len(task.runs))
        tight = any(procedure.Staircase(*run).difference < procedure.START for run in task.runs)
        start = f"{procedure.START}, or as much as fitted" if tight else procedure.START
        yield (
            f"The difference began at {start}, fell by {procedure.STEP_DOWN} "
            f"after a right answer and rose by {procedure.STEP_UP} after a wrong one, until it "
            f"settled or 52 trials had passed. The JND was the mean of the last "
            f"{staircase.WINDOW} differences."
        )
        if finished := rows["jnd"].count():
            yield f"Staircases finished: {finished}."
    if not by_people:
        if not task.feedback:
            yield "The task was set to give no feedback after its practice."
        return
    times = sorted(present(rows["intended_ms"]))
    if times:
        yield Paper.RENSINK_2014
        where = "In timed conditions, as" if (rows["intended_ms"] == "").any() else "As"
        yield (
            f"{where} in Rensink (2014), the plots came in turn: a cross for "
            f"{pairs.FIXATION_MS} ms, the first plot for {' or '.join(map(str, times))} "
            f"ms, a mask for {pairs.MASK_MS} ms, and the second plot until the answer."
        )
    if (rows["intended_ms"] == "").any():
        yield f"{'Otherwise both' if times else 'Both'} plots stayed until the answer."
    if not task.feedback:
        yield (
            "Unlike in the paper, only practice had feedback. Each other answer was followed by a "
            f"blank of {pairs.BLANK_MS} ms."
        )
        return
    band = ", with the estimate so far," if protocol == "adaptive" else ""
    yield f"Feedback{band} followed for {feedback_ms:.0f} ms."


def _staircases(task: discrimination.Discrimination, changed: bool) -> Iterator[str]:
    runs = BASES[task.protocol]
    if task.runs != discrimination.RUNS[task.protocol]:
        ways = {
            way: [f"{r:g}" for r, own in task.runs if own == way]
            for way in discrimination.DIRECTIONS
        }
        places = [f"from {way} r = {listed(rs)}" for way, rs in ways.items() if rs]
        runs = f"{counted(len(task.runs), 'staircase')}, {', and '.join(places)}"
    source = "In a task adapted from" if changed else "Following"
    yield f"{source} Rensink (2017), the protocol had {runs}."
    if task.repeats > 1:
        yield f"That was done {task.repeats} times over."


def _orders(rows: pd.DataFrame, runs: int) -> Iterator[str]:
    """How many orders of staircases were used, since a Latin square's rows may not all be dealt."""
    begun = scored(rows).sort_values("trial").drop_duplicates([*ATTEMPT, "base_r", "direction"])
    begun = begun.assign(run=list(zip(begun["base_r"], begun["direction"], strict=True)))
    orders = begun.groupby(ATTEMPT)["run"].agg(tuple)
    if runs > 1 and len(whole := orders[orders.map(len) == runs]) > 1:
        used = counted(whole.nunique(), "order")
        yield f"The {len(whole)} attempts that reached every staircase took them in {used}."


EXPERIMENT: Experiment = Experiment(
    task=discrimination.Discrimination,
    fit=fit_discrimination,
    headline=headline,
    pictures=shared.pictures,
    predicted=_predicted,
    predicted_label=f"JND near r = {MIDDLE}",
    class_figures=shared.class_figures,
    slides=partial(shared.slides, "discrimination", "how small a difference can we see?", _slide),
    finding=_finding,
    group_measure=scores.GroupMeasure(
        read=scores.read_trials,
        score=scores.score_jnd,
        scale=scores.WEBER["scatter"],
        name="mean JND",
        topic="how finely they see correlation",
        axes=("Correlation r", "Smallest gap seen (JND)"),
        is_law=True,
        remarks=REMARKS,
    ),
    standings=_standings,
    fewest_rows=40,
    rushed_ms=400,
    flags=_flags,
    methods=_methods,
    practice_sets=discrimination.PRACTICE_SETS,
    # Another program's file may have a row for each JND, and none for its trials.
    unit=lambda rows: "trial" if rows["ours"].any() or rows["test_r"].count() else "JND",
)
