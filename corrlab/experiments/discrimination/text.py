"""A discrimination result, and the participant's headline: the smallest difference they can see.

The longer `summary` of a condition that has a line is written in `summary.py`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, StrEnum
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from corrlab.experiments.correlation.text import show, sign
from corrlab.experiments.discrimination.summary import NOT_STAIRCASES, Line, describe, notes
from corrlab.models import laws
from corrlab.models.result import Finding
from corrlab.models.weber.fit import REFUSALS, DiscriminationFit, Found, fit_weber
from corrlab.models.weber.likelihood import FEWEST_TRIALS
from corrlab.models.weber.staircase import FEWEST_CELLS, observer_for
from corrlab.presentation.headline import Common, Headline, Say, caution, english, study
from corrlab.presentation.result import Audience, Result, carry_on, labelled, labelled_notes
from corrlab.published import spread_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Says(StrEnum):
    """What a participant reads. Rewording a sentence loses users' translations of it."""

    ONLY_JUST = "You can only just tell a correlation (r) of {weaker} from one of {stronger}."
    GAP = "With that gap of {gap}, you would pick the stronger one about 3 times in 4."
    BEYOND = "Near r = {r}, you need a bigger difference than this task could measure."
    LIMIT = "Its limit was a gap of {gap} in the correlation r."
    GUESSED = "You guessed {guess} for the gap, and the curve fitted to your answers gives {gap}."
    OTHERS = "People in a study ({study}) typically needed {gap}."
    CONVERTED = "By that study's method, you need {gap}."
    OTHERS_CONVERTED = "Converted to your measure, people in a study ({study}) needed about {gap}."
    NEAR_CHANCE = "Many of them did no better than guessing with this chart."
    BETTER = "So you did better than them."
    WORSE = "So they saw smaller differences than you."
    SAME = "That is about the same."
    LUCK = "In a test this short, the difference between you and them may be luck."
    # Why there is no curve, and what to do about it.
    TOO_FEW = "Too few answers for a curve: there are {total}, and it takes {fewest}."
    ONE_R = "Too few answers for a curve: all of them are at one correlation, and a line needs two."
    PERFECT = (
        "All {total} answers were right, so the just noticeable difference is too small for these "
        "pairs to measure, and no curve can be drawn."
    )
    BACKWARDS = (
        "{wrong} of {total} answers picked the less correlated plot, which is far more than chance."
    )
    WRONG_WAY = "The task was done the wrong way round, so no curve is drawn."
    PICK_MORE = "Try again, picking the plot that is more correlated."
    GUESSING = "{right} of {total} answers were right."
    NEAR_HALF = "That is too near to the half that guessing gives, so no curve is drawn."
    TAKE_TIME = "Try again and take your time, or try a display that is easier to read."
    TOO_SHORT = (
        "{right} of {total} answers were right, which one staircase is too short to tell from "
        "guessing."
    )
    ONE_IN_FOUR = "That befalls about one honest person in four."
    REPEAT = "Give the task repeats=3."
    # With the curve.
    UP = "The smallest gap in r that you can see (lower is better)"
    ACROSS = "Correlation (r) of the two plots"
    FALLING_ACROSS = "Correlation (r), without its minus sign"
    PUBLISHED = "People in a study ({study}), converted to your measure"
    TYPICAL = "A typical person in a study ({study}), measured as you were"
    HOW_CONVERTED = (
        "The dashed line's study used a method that makes large gaps seem smaller. The line is "
        "converted: it is the curve of a simulated person who gets that study's result."
    )
    NOT_CONVERTED = "The study's line is not drawn, since it cannot be converted to your measure."
    # With the example plots.
    PLOTS = "You can only just tell these two apart"
    WEAKER = "Weaker: r = {r}"
    STRONGER = "Stronger: r = {r}"


TEXTS = tuple(Says)
REFUSED: dict[Enum, list[Says]] = {
    Found.TOO_FEW: [Says.TOO_FEW],
    Found.ONE_R: [Says.ONE_R],
    Found.PERFECT: [Says.PERFECT],
    Found.BACKWARDS: [Says.BACKWARDS, Says.WRONG_WAY, Says.PICK_MORE],
    Found.GUESSING: [Says.GUESSING, Says.NEAR_HALF, Says.TAKE_TIME],
    Found.TOO_SHORT: [Says.TOO_SHORT, Says.ONE_IN_FOUR, Says.REPEAT],
}
ADVICE = (Says.PICK_MORE, Says.TAKE_TIME, Says.REPEAT)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DiscriminationResult(Result, DiscriminationFit):
    __doc__ = DiscriminationFit.__doc__
    _legend = (
        "JND = k × (1/b − r). A smaller k means finer judgements everywhere. The nearer b is to 1, "
        "the more the JND shrinks as r nears 1. low and high span a 95% interval."
    )

    def _table(self) -> pd.DataFrame:
        names = {f"{name}_staircase": f"{name}, as staircases would measure it" for name in "kb"}
        return super()._table().replace({"parameter": names})

    def _paragraphs(self) -> list[str]:
        names = self.findings.conditions()
        return labelled({name: " ".join(_summary(self, name)) for name in names})

    def _notes(self) -> Iterator[str]:
        names, fitted = self.findings.conditions(), self.findings.all(Found.LINE).conditions()
        return labelled_notes(
            {name: notes(Line(self, name)) if name in fitted else () for name in names}
        )

    def _draw(self, ax: "Axes | None", view: str | None) -> "Figure":
        from corrlab.experiments.discrimination import plots

        return plots.draw(self, ax, view)


def fit_discrimination(data: pd.DataFrame, method: str | None = None) -> DiscriminationResult:
    """Fit JND = k(1/b − r) for each condition.

    `data` has trials (`condition`, `base_r`, `test_r`, `correct`) or JNDs (`condition`, `base_r`,
    `direction`, `jnd`), and `participant` if there are several. `method` is "likelihood", the
    default for trials, or "staircase", the papers' method and the default for JNDs. The first
    allows for lapses and has a weak prior, and for a group it gives the typical person's line.
    """
    return DiscriminationResult.from_fit(fit_weber(data, method))


def _summary(result: DiscriminationResult, condition: str) -> Iterator[str]:
    refused = result.findings.of(condition).get(*REFUSALS)
    if refused is None:
        yield from describe(Line(result, condition))
        return
    yield from _refusal(refused, result.audience, english)
    if refused.kind in (Found.TOO_FEW, Found.ONE_R, Found.FEW_RUNS):
        if refused.kind is not Found.FEW_RUNS or condition not in result.bases:
            yield carry_on(result.audience)
        elif result.audience is Audience.ANALYST:
            yield 'Use method="likelihood".'


def _refusal(refused: Finding, audience: Audience, say: Say) -> Iterator[str]:
    """Participants get the likelihood fit, so the staircase fit's refusals are not translated."""
    if refused.kind in REFUSED:
        wrong = refused["total"] - refused["right"]
        for sentence in REFUSED[refused.kind]:
            if audience.can_try_again or sentence not in ADVICE:
                yield say(sentence, **refused.numbers, wrong=wrong, fewest=FEWEST_TRIALS)
    elif refused.kind is Found.ADAPTIVE:
        yield "The adaptive test has no staircases to fit."
        if audience is Audience.ANALYST:
            yield 'Use method="likelihood", which also says what staircases would have measured.'
    elif refused.kind is Found.NOT_STAIRCASES:
        yield f"These runs are not staircases: {NOT_STAIRCASES}."
        if audience is Audience.ANALYST:
            yield 'Use method="likelihood", or put the trials in the order they were shown in.'
    else:
        yield (
            f"The staircase fit needs {FEWEST_CELLS} different finished runs, at two or more base "
            f"correlations, and has {refused['runs']}."
        )


class Comparison(NamedTuple):
    """A published JND, and the person's by the same method, with its interval if it has one.

    If `converted`, the person's JND by that method is not the one in their headline. `says` is the
    sentence that gives the published one.
    """

    source: str
    theirs: float
    own: list[float]
    converted: bool = True
    near_chance: bool = False
    says: Says = Says.OTHERS


def headline(result: DiscriminationResult, table: pd.DataFrame, out: Headline) -> Iterator[str]:
    fitted = result.findings.get(Found.LINE)
    if fitted is None:
        if refused := result.findings.get(*REFUSALS):
            yield from _refusal(refused, result.audience, out.say)
        return
    line = Line(result, str(fitted.condition))
    table = table[table["condition"] == line.condition]
    r, way, changed = line.r, sign(table), caution(line.found, out.say)
    if (jnd := line.jnd(r)[0]) > line.limit(r):
        yield out.say(Says.BEYOND, r=f"{way * r:g}")
        yield out.say(Says.LIMIT, gap=f"{line.limit(r):.2f}")
        yield from changed
        return
    gap = max(round(jnd, 2), 0.01)
    lower = min(max(round(r - gap / 2, 2), 0), 1 - gap)
    weaker, stronger = way * lower + 0.0, way * (lower + gap)  # Adding 0.0 turns −0.0 into 0.0.
    yield out.say(Says.ONLY_JUST, weaker=f"{weaker:.2f}", stronger=f"{stronger:.2f}")
    yield out.say(Says.GAP, gap=f"{gap:.2f}")
    others = _comparison(line)
    yield from _verdict(others, bool(changed), out.say) if others else [out.say(Common.NO_STUDY)]
    yield from changed
    if (guess := out.take_number()) is not None:
        yield out.say(Says.GUESSED, guess=f"{guess:.2f}", gap=f"{gap:.2f}")

    from corrlab.experiments.discrimination import curve

    curve.draw(line, out, (lower, lower + gap), way, guess)
    captions = [
        (weaker, out.say(Says.WEAKER, r=f"{weaker:.2f}")),
        (stronger, out.say(Says.STRONGER, r=f"{stronger:.2f}")),
    ]
    show(out, table, out.say(Says.PLOTS), captions)


def converted_line(line: Line) -> tuple[float, float] | None:
    """The k and b of the published line as the likelihood fit would measure it, if they are known.

    Published lines come from staircases, which read large JNDs low. So this is the model observer
    whose staircases give that line. Where the study's people were near chance, their staircases
    ended at the ceiling, and observers of very different JNDs would have done the same.
    """
    if line.paper is None or line.paper.near_chance or line.method != "likelihood":
        return None
    return observer_for(line.paper.k, line.paper.b_disc)


def _comparison(line: Line) -> Comparison | None:
    """The best comparison that exists: by the same fit, converted to it, or by staircases."""
    name, r, paper = line.condition, line.r, line.paper
    if line.method == "likelihood" and (people := spread_of(name, line.method, r)):
        return Comparison(people.source, people.median, list(line.jnd(r)), converted=False)
    if paper and (converted := converted_line(line)):
        theirs = float(laws.jnd(r, k=converted[0], b=converted[1]))
        return Comparison(
            paper.source, theirs, list(line.jnd(r)), False, says=Says.OTHERS_CONVERTED
        )
    for method in line.curves:
        if paper and method != "likelihood" and (own := list(line.jnd(r, method)))[0] > 0:
            differs = line.method != "staircase"
            return Comparison(paper.source, line.published(r), own, differs, paper.near_chance)
    for run in line.table("jnds").itertuples():
        people = spread_of(name, f"staircase from {run.direction}", r)
        if run.base_r == r and people and people.varies:
            return Comparison(people.source, people.median, [run.jnd])
    if paper and (both := line.at_base()):
        return Comparison(paper.source, both[1], [both[0]], near_chance=paper.near_chance)
    return None


def _verdict(others: Comparison, changed: bool, say: Say) -> Iterator[str]:
    estimate, *ends = others.own
    yield say(others.says, study=study(others.source), gap=f"{others.theirs:.2f}")
    if others.converted:
        yield say(Says.CONVERTED, gap=f"{estimate:.2f}")
    if others.near_chance:
        yield say(Says.NEAR_CHANCE)
    elif changed or not ends or pd.isna(ends).any():
        return
    elif ends[1] < others.theirs:
        yield say(Says.BETTER)
    elif ends[0] > others.theirs:
        yield say(Says.WORSE)
    else:
        yield say(Says.SAME if f"{estimate:.2f}" == f"{others.theirs:.2f}" else Says.LUCK)
