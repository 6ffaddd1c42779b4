"""How discrimination is reported."""

from collections.abc import Iterator, Mapping

import pandas as pd
from scipy.special import bdtrc

from corrlab.models.correlation import adaptive, laws
from corrlab.models.correlation.weber.fit import DiscriminationFit, fit_discrimination
from corrlab.models.correlation.weber.wording import room, standing
from corrlab.models.groups.labs import scores
from corrlab.models.intervals import beats_chance
from corrlab.models.result import ESTIMATE, interval
from corrlab.plots import slides
from corrlab.published.people import spread_of
from corrlab.reports.leads.discrimination import lead
from corrlab.reports.record import Record, Slide
from corrlab.reports.tasks import both_laws
from corrlab.reports.tasks.flags import CHANCE
from corrlab.reports.writing.facts import present
from corrlab.tasks import discrimination, staircase
from corrlab.tasks.procedure import FIRST_RULE

AT_R = 0.6
BASES = {
    "short": "three staircases, from above r = 0.3, 0.6 and 0.9,",
    "full": "17 staircases, from above r = 0 to 0.9 and from below r = 0.3 to 0.9 in steps of 0.1,",
}
ADAPTIVE = {
    1: f"Each of {adaptive.TRIALS} pairs was the one, of 132 candidates, with the most expected "
    "information about k and b in the law JND = k(1/b − r) of Rensink (2017), on a 40 × 40 grid, "
    "by the rule of Watson (2017).",
    2: f"The {adaptive.TRIALS} pairs lay around r = 0.6, 0.3 and 0.9 in turn. Each was the one, of "
    "15 candidates, with the most expected information about the lapse rate, and about k and b in "
    "the law JND = k(1/b − r) of Rensink (2017), by the rule of Watson (2017).",
}


def _standings(fit: DiscriminationFit) -> Iterator[tuple[str, str]]:
    for condition, own in fit.observers.dropna(subset="b").groupby("condition", sort=False):
        jnds = laws.jnd(AT_R, k=own["k"], b=own["b"])
        others = spread_of(condition, fit.method, AT_R)
        for one, jnd, place in zip(own.itertuples(), jnds, both_laws.places(jnds), strict=True):
            words = "beyond what the task can measure."
            if 0 < jnd <= room(AT_R):
                among = f" {standing(others, [jnd])}" if others else ""
                words = f"{jnd:.2f} (k = {one.k:.2f}, b = {one.b:.2f}).{among} {place}"
            yield one.participant, f"With {condition}, your JND at r = {AT_R} is {words}"


def _predicted(fit: DiscriminationFit) -> pd.Series:
    own = fit.observers
    jnds = pd.Series(laws.jnd(AT_R, k=own["k"], b=own["b"]), own.index, float)
    return both_laws.own_value(jnds.where(jnds > 0).clip(upper=1), own)


def _slides(fit: DiscriminationFit, names: Mapping[str, str]) -> Iterator[Slide]:
    near = fit.curves[(fit.curves["method"] == fit.method) & (fit.curves["r"] == AT_R)]
    for condition, question in both_laws.asked(fit, names, "How small a difference can we see?"):
        told = "The answers so far support no line."
        for jnd in near.loc[near["condition"] == condition, ESTIMATE].to_numpy(float):
            told = f"Near r = {AT_R}, the gap needed is beyond what the task can measure."
            if 0 < jnd[0] <= room(AT_R):
                who, gap = both_laws.whom(fit, condition, names), interval(jnd.clip(0, 1))
                told = f"Near r = {AT_R}, {who} needs a gap of {gap} to be right 3 times in 4."
        yield Slide(f"discrimination: {condition}", question, slides.weber(fit, condition), told)


def _flags(rows: pd.DataFrame) -> pd.Series:
    found = {}
    if "correct" in rows:
        tally = rows["correct"].astype(float).groupby(rows["participant"]).agg(["sum", "count"])
        for who, right, total in tally.astype(int).itertuples():
            if total >= RECORD.fewest_rows and bdtrc(right - 1, total, 0.5) > CHANCE:
                backwards = beats_chance(total - right, total)
                habit = "picks the less correlated plot" if backwards else "may be guessing"
                found[who] = f"{habit} ({right / total:.0%} right)"
    return pd.Series(found)


def _procedure(rows: pd.DataFrame, protocol: str, seen: bool) -> Iterator[str]:
    yield "On each trial the observer chose the more strongly correlated of two plots."
    feedback_ms: float = discrimination.FEEDBACK_MS
    if protocol == "adaptive":
        feedback_ms *= discrimination.ADAPTIVE_PACE
        for rule in sorted(rows["rule"].fillna(FIRST_RULE).unique()):
            yield ADAPTIVE.get(rule, f"Rule {rule:g} is unknown to this version of corrlab.")
    else:
        yield (
            f"Following Rensink (2017), the protocol had {BASES[protocol]} in a Latin-square "
            f"order. The difference began at {staircase.START}, fell by {staircase.STEP_DOWN} "
            f"after a right answer and rose by {staircase.STEP_UP} after a wrong one, until it "
            f"settled or 52 trials had passed. The JND was the mean of the last "
            f"{staircase.WINDOW} differences. Staircases finished: {rows['jnd'].count()}."
        )
    if not seen:
        return
    times = sorted(present(rows["intended_ms"]))
    if times:
        where = "In timed conditions, as" if (rows["intended_ms"] == "").any() else "As"
        yield (
            f"{where} in Rensink (2014), the plots came in turn: a cross for "
            f"{discrimination.FIXATION_MS} ms, the first plot for {' or '.join(map(str, times))} "
            f"ms, a mask for {discrimination.MASK_MS} ms, and the second plot until the answer."
        )
    if (rows["intended_ms"] == "").any():
        yield f"{'Otherwise both' if times else 'Both'} plots stayed until the answer."
    band = ", with the estimate so far," if protocol == "adaptive" else ""
    yield f"Feedback{band} followed for {feedback_ms:.0f} ms."


RECORD: Record = Record(
    task=discrimination.Discrimination,
    fit=fit_discrimination,
    lead=lead,
    pictures=both_laws.pictures,
    predicted=_predicted,
    predicted_label=f"JND near r = {AT_R}",
    class_figures=both_laws.class_figures,
    slides=_slides,
    yardstick=scores.DISCRIMINATION,
    standings=_standings,
    fewest_rows=40,
    rushed_ms=400,
    flags=_flags,
    procedure=_procedure,
)
