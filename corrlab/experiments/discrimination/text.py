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
from corrlab.published import WeberLine, spread_of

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
    ACROSS = "Average correlation (r) of the two plots"
    FALLING_ACROSS = "Average correlation (r), without its minus sign"
    PUBLISHED = "People in a study ({study}), converted to your measure"
    TYPICAL = "A typical person in a study ({study}), measured as you were"
    HOW_CONVERTED = (
        "The dashed line comes from real people. Their study's method makes large gaps seem "
        "smaller, so the line is converted to allow for that."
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
    """Weber's law for each condition, as `cl.fit_discrimination` returns it.

    Attributes
    ----------
    method : str
        The method behind `params`: "likelihood" or "staircase".
    params : pandas.DataFrame
        A row for each condition and parameter.

        - ``condition``: the set of trials that were fitted together.
        - ``parameter``: "k" or "b". The adaptive test adds "k_staircase" and "b_staircase", the
          staircase equivalent: what the papers' 17 staircases would find for a model observer like
          this. A single base correlation gives "jnd", and no k or b.
        - ``estimate``, ``low``, ``high``: its value and its 95% interval. They are missing where
          the answers support none.
    observers : pandas.DataFrame
        Each person's own fit. The likelihood fit's prior pulls each b a good deal, so do not
        average these.

        - ``participant``, ``condition``: whose fit this is, and of what.
        - ``k``, ``b``: their line.
        - ``k_staircase``, ``b_staircase``: its staircase equivalent, after the adaptive test.
        - ``jnd``: if you chose the bases, their JND at the one nearest 0.6.
    curves : pandas.DataFrame
        The JND against r, by every method that the answers allow.

        - ``condition``, ``r``: where on which curve this is.
        - ``method``: "likelihood", "staircase" or "staircase equivalent".
        - ``estimate``, ``low``, ``high``: the JND and its 95% interval.
    jnds : pandas.DataFrame
        The staircases' JNDs, averaged for each base and direction.

        - ``condition``, ``base_r``, ``direction``: which runs these are.
        - ``jnd``, ``low``, ``high``: the geometric mean over people, and its 95% interval.
        - ``adjusted_r``: the r halfway between the two plots, against which the line is fitted.
        - ``people``: how many people are in the mean.
    points : pandas.DataFrame
        For the adaptive test, the JND at low, middle and high r, each from the trials there alone.

        - ``condition``, ``r``: where the point is.
        - ``jnd``, ``low``, ``high``: the JND and its 95% interval.
        - ``trials``: how many trials lay there.
    linearity : pandas.DataFrame
        How straight the staircases' JNDs lie.

        - ``condition``, ``direction``: which runs, from "above", "below" or "both".
        - ``points``: how many JNDs the line goes through.
        - ``r2``: the share of their variance that it explains.
        - ``rmse``: its root mean square miss.
    directions : pandas.DataFrame
        Rensink's test of whether runs from above and from below give the same line.

        - ``condition``, ``parameter``: the "slope" or "intercept" of which line.
        - ``above``, ``below``: its mean from each direction.
        - ``n``, ``t``, ``df``, ``p``: the number of people, and their paired t test.
    bases : dict of str to list of float
        The base correlations of each condition in which you chose them. Its curves keep within
        them.
    summary : str
        The result in words: the answer, a table, and then notes. It is what a notebook shows. When
        the answers support no estimate, it says why.
    simulated : bool
        Whether any of the answers came from a model observer.
    excluded : pandas.DataFrame
        The rows that were left out. Its other columns are those of the rows themselves.

        - ``reason``: why, such as "practice".

    Examples
    --------
    >>> import corrlab as cl
    >>> task = cl.Discrimination(protocol="adaptive")
    >>> session = cl.simulate(task, cl.Observer(k=0.21, b=0.9, seed=1))  # Simulated answers.
    >>> fit = cl.fit_discrimination(session.discrimination)
    >>> fit.params["parameter"].tolist()
    ['k', 'b', 'k_staircase', 'b_staircase']
    >>> near_06 = fit.curves.query("method == 'likelihood' and r == 0.6")
    """

    _legend = (
        "JND = k × (1/b − r). A smaller k means finer judgements everywhere. The nearer b is to 1, "
        "the more the JND shrinks as r nears 1. low and high span a 95% interval."
    )

    def _table(self) -> pd.DataFrame:
        names = {f"{name}_staircase": f"{name}, as staircases would measure it" for name in "kb"}
        return super()._table().replace({"parameter": names})

    def _footnote(self) -> str:
        if "k_staircase" not in self.params.dropna(subset="estimate")["parameter"].to_numpy():
            return self._legend
        return (
            f"{self._legend} The k that staircases would measure never exceeds 0.29, however large "
            "the JND, so compare JNDs with a paper's, and not k."
        )

    def _answer(self) -> list[str]:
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
    """Fit Weber's law, JND = k(1/b − r), to each condition of a discrimination table.

    The just noticeable difference (JND) is the gap in r that is picked rightly three times in four.
    A smaller k is a finer eye, and the nearer b is to 1, the more the JND shrinks for strong
    correlations. A person's attempts are pooled, but for one that failed and was then done again
    well. There is no line for someone who makes no mistake, or does not beat chance.

    Parameters
    ----------
    data : pandas.DataFrame
        Trials, such as ``session.discrimination``, with ``condition``, ``base_r``, ``test_r`` and
        ``correct``. Or JNDs, with ``condition``, ``base_r``, ``direction`` and ``jnd``. It has
        ``participant`` if there are several people.
    method : {"likelihood", "staircase"}, optional
        ``"likelihood"`` is corrlab's, and the default for trials. It uses every answer, allows for
        lapses, has a weak prior, and needs 24 trials. For a group it gives the typical person's
        line. ``"staircase"`` is the papers', and the default for JNDs. It fits a line to the runs'
        mean JNDs, and needs three different runs. Both need two base correlations for a line.

    Returns
    -------
    DiscriminationResult
        k and b, the curves and a summary, which `cl.plot` draws.

    See Also
    --------
    fit_group : Ask whether a group replicates the paper.
    compare_designs : Test whether displays differ.

    Notes
    -----
    The two methods do not measure the same thing. A staircase often stops before it has climbed to
    a large JND, so it reads k and b low. Published values are staircase fits, so compare them with
    the staircase fit's, or with the JNDs of the "staircase equivalent" in ``curves``.

    Examples
    --------
    Rensink's (2022) mean JNDs for a strip of line lengths:

    >>> import corrlab as cl
    >>> jnds = cl.published_table("jnds").query("condition == 'line-length'")
    >>> fit = cl.fit_discrimination(jnds)
    >>> fit.params[["parameter", "estimate"]].round(2)
      parameter  estimate
    0         k      0.28
    1         b      0.84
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


def converted_line(paper: WeberLine | None) -> tuple[float, float] | None:
    """The k and b of the published line as the likelihood fit would measure it, if they are known.

    Published lines come from staircases, which read large JNDs low. So this is the model observer
    whose staircases give that line. Where the study's people were near chance, their staircases
    ended at the ceiling, and observers of very different JNDs would have done the same.
    """
    if paper is None or paper.near_chance:
        return None
    return observer_for(paper.k, paper.b_disc)


def _comparison(line: Line) -> Comparison | None:
    """The best comparison that exists: by the same fit, converted to it, or by staircases."""
    name, r, paper = line.condition, line.r, line.paper
    if line.method == "likelihood" and (people := spread_of(name, line.method, r)):
        return Comparison(people.source, people.median, list(line.jnd(r)), converted=False)
    if paper and line.method == "likelihood" and (converted := converted_line(paper)):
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
