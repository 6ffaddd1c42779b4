"""`cl.fit_threshold`: its summary, the participant's headline, and the class's sentences."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from corrlab.experiments.own import factor_text
from corrlab.models.result import ALPHA, ESTIMATE, Finding, count_people
from corrlab.models.thresholds import shape
from corrlab.models.thresholds.fit import Found, ThresholdFit, fit_thresholds
from corrlab.models.thresholds.series import Problem, Series
from corrlab.presentation.headline import Headline, english
from corrlab.presentation.result import (
    Audience,
    Result,
    Table,
    carry_on,
    labelled,
    labelled_notes,
    subject,
)
from corrlab.presentation.words import digits_for, listed, measured, significant

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_LISTED = 6
PARAMETERS = (
    "spread is the distance from the middle of the curve's rise to three quarters of it, which on "
    "a log scale is a factor. lapse is the share of errors at the easiest levels."
)


class Says(StrEnum):
    """What a participant reads. Rewording a sentence loses users' translations of it."""

    SEES = "You can see a difference of {values}."
    EQUAL = "The two looked equal to you at {values}."
    IN = "{value} in “{condition}”"
    AND = "{first}, and {last}"
    SHARE = "That is where you get {share} of your answers right."
    INTERVAL = "It is probably between {low} and {high}."
    CLEAR = "The gap between “{first}” and “{second}” is too large to be chance."
    UNCLEAR = "The gap between them may be chance."
    ABOUT = "In “{condition}”: {sentence}"
    TOO_FEW = "There are too few answers to give a threshold."
    GUESSING = "Your answers look like guesses, so there is no threshold."
    BELOW = "Your threshold is below {level}, the lowest level in this task."
    ABOVE = "Your threshold is above {level}, the highest level in this task."
    JUST_BELOW = "Your threshold is probably below {level}, the lowest level in this task."
    JUST_ABOVE = "Your threshold is probably above {level}, the highest level in this task."
    # With the curve.
    RIGHT_UP = "Your share of right answers"
    CHOICE_UP = "Share of your answers that were “{choice}”"
    LEVEL = "Level"
    LEVEL_IN = "Level ({unit})"
    POINTS = "The points are your answers, and a larger point stands for more of them."


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ThresholdResult(Result, ThresholdFit):
    """Thresholds and their comparison, as `cl.fit_threshold` returns them.

    There are three parameters. "threshold" is where the curve crosses its criterion. "spread" is
    the distance from the middle of the curve's rise to three quarters of it, which on a log scale
    is a factor. "lapse" is how far the top of the curve lies below 100%. With `by`, the tables of
    estimates have a column for each factor too.

    Attributes
    ----------
    scale : str
        "log" or "linear".
    params : pandas.DataFrame
        Each condition's parameters. A group's threshold is the mean of its people's, which is
        geometric on a log scale.

        - ``condition``, ``parameter``: which parameter of which condition this is.
        - ``estimate``, ``low``, ``high``: its value and its 95% interval. They are missing where
          the answers support none.
        - ``people``, ``trials``: how many of each are behind it.
    thresholds : pandas.DataFrame
        The thresholds alone, with the condition as the index.

        - ``parameter``, ``estimate``, ``low``, ``high``, ``people``, ``trials``: as in `params`.
    observers : pandas.DataFrame
        Each person's own fit.

        - ``participant``: whose it is.
        - ``condition``, ``parameter``, ``estimate``, ``low``, ``high``, ``trials``: as in `params`.
    tests : pandas.DataFrame
        An analysis of variance of people's thresholds, on the `scale`.

        - ``effect``: a factor, or an interaction such as "chart × noise".
        - ``design``: "within" people, "between" them, or "mixed".
        - ``F``, ``df1``, ``df2``: the test, and its two degrees of freedom.
        - ``epsilon``, ``p``: Greenhouse and Geisser's correction for unequal variances of
          differences, and p after it.
        - ``p_uncorrected``: p before that correction.
        - ``partial_eta_squared``: the effect's share of its own and its error's variance.
        - ``people``: how many people were tested. Anyone who lacks a cell is left out.
    contrasts : pandas.DataFrame
        Each two values of a factor, averaged over the other factors. For one person the p is
        approximate, and says nothing of other people.

        - ``factor``, ``first``, ``second``: the factor and its two values.
        - ``design``: "within" people, for a paired t test, or "between" them, for Welch's.
        - ``difference``, ``ratio``: the first less the second, or for thresholds on a log scale the
          first over the second.
        - ``low``, ``high``: the 95% interval of that.
        - ``df``, ``p``: the test's degrees of freedom and its p.
        - ``p_holm``: p after Holm's correction for the number of the factor's pairs.
    simple_contrasts : pandas.DataFrame
        The same, at each value of the other factors.

        - ``at``: those values.
        - ``factor``, ``first``, ``second``, ``design``, ``difference``, ``ratio``, ``low``,
          ``high``, ``df``, ``p``, ``p_holm``: as in `contrasts`.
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
    Made-up counts of right answers:

    >>> import pandas as pd
    >>> import corrlab as cl
    >>> counts = pd.DataFrame({"level": [1, 2, 4, 8, 16], "correct": [21, 24, 30, 37, 40], "n": 40})
    >>> fit = cl.fit_threshold(counts)
    >>> fit.params["parameter"].tolist()
    ['threshold', 'spread', 'lapse']
    """

    _legend = (
        "low and high are a 95% interval: across people, who each count once, or for one person a "
        f"credible interval from their trials. {PARAMETERS}"
    )

    def _answer(self) -> list[str]:
        return list(paragraphs(self))

    def _tables(self) -> list[Table]:
        return [*super()._tables(), factor_text.table(self.comparison)]

    def _notes(self) -> list[str]:
        return [*notes(self), *factor_text.who_counts(self)]

    def _table(self) -> pd.DataFrame:
        return self.params.dropna(subset="estimate")

    def _number_format(self) -> Callable[[float], str]:
        return partial(significant, digits=4)

    def _draw(self, ax: "Axes | None", view: str | None) -> "Figure":
        from corrlab.experiments.own import threshold_plots

        return threshold_plots.draw(self, ax, view)


def fit_threshold(
    data: Any,
    *,
    scale: Literal["log", "linear"] = "log",
    by: str | Sequence[str] | None = None,
    chance: float | None = None,
    columns: Mapping[str, str] | None = None,
) -> ThresholdResult:
    """Fit a psychometric function, with lapses, to each person in each condition.

    With a column ``correct``, the threshold is the level halfway between chance and always right,
    which is 75% with two choices. With only a ``response`` of 0 or 1, it is the level at 50%. A
    curve that falls as the level rises is found from the answers. It takes 8 trials, and two
    levels.

    Parameters
    ----------
    data : Session, Loaded or pandas.DataFrame
        Answers to a task with ``levels``, or a table from any program with the columns below. Case
        and punctuation in their names do not matter, and the summary says which were used.

        - ``level``, also found as intensity, stimulus, stim or StimLevels, is in any unit.
        - ``correct``, or n_correct, p_correct, is_correct or hits, is whether a trial was right.
        - ``response``, or resp, yes, n_yes or NumPos, is used if there is no ``correct``.
        - ``n``, or n_trials, total, trials or OutOfNum, is how many trials a row counts. The
          answers are then counts or proportions. It is ignored if all are 0 or 1.
        - ``participant``, or subject or observer, and ``condition``, or cond, are optional.
    scale : {"log", "linear"}, default "log"
        Give ``"linear"`` for levels that may be negative, or that matter by their differences and
        not their ratios. A task that was made with a linear scale is always fitted on one. On the
        log scale, a level of 0 counts as a blank trial.
    by : str or list of str, optional
        Columns, or keys of a task's trials, to use as factors in place of the condition.
    chance : float, optional
        The share that guessing gets right. A task of corrlab's gives its own. Other tables get 0.5,
        or if their hardest trials are clearly below that, the likeliest of 1/2, 1/3, 1/4, 1/6, 1/8
        and 0. A ``response`` that means a right answer needs it.
    columns : dict of str to str, optional
        Your table's names for these columns, such as ``{"level": "contrast"}``.

    Returns
    -------
    ThresholdResult
        The thresholds, tests and a summary, which `cl.plot` draws.

    See Also
    --------
    task : With ``levels``, a task that finds a threshold.

    Examples
    --------
    Made-up counts of right answers:

    >>> import pandas as pd
    >>> import corrlab as cl
    >>> counts = pd.DataFrame({"level": [1, 2, 4, 8, 16], "correct": [21, 24, 30, 37, 40], "n": 40})
    >>> fit = cl.fit_threshold(counts)
    >>> round(fit.thresholds["estimate"].item())
    4
    """
    return ThresholdResult.from_fit(fit_thresholds(data, scale, by, chance, columns))


def unit_of(fit: ThresholdFit) -> str:
    """The unit with the space that comes before it, or "" if there is none."""
    unit = fit.settings.get("unit")
    if not isinstance(unit, str) or not unit:
        return ""
    return unit if unit in ("%", "°") else f" {unit}"


def _first(fit: ThresholdFit, condition: str | None = None) -> Series:
    people = next(iter(fit.series.values())) if condition is None else fit.series[condition]
    return next(iter(people.values()))


def _criterion(series: Series) -> str:
    return f"{100 * (1 + series.chance) / 2:.3g}%"


def paragraphs(result: ThresholdResult) -> Iterator[str]:
    if not result.series:
        if "no level" in set(result.excluded["reason"]):
            yield "No answer has a level. Give cl.task levels=(low, high), or use summarise."
        return
    yield from labelled({name: " ".join(_condition(result, name)) for name in result.series})
    yield from factor_text.answer(result.comparison, "threshold")


def notes(result: ThresholdResult) -> Iterator[str]:
    if not result.series:
        return
    first, known = _first(result), result.thresholds["estimate"].dropna().index
    yield from labelled_notes(
        {name: _problems(result, name) if name in known else () for name in result.series}
    )
    if result.findings.get(Found.SEVERAL_TASKS):
        yield "These are different tasks or versions, so they are not compared."
    elif result.thresholds["estimate"].notna().any():
        answers = "are right" if first.scored else "go each way"
        mean = f" A group's is the {'geometric ' if first.log else ''}mean of its people's."
        yield (
            f"A threshold is the level at which {_criterion(first)} of answers {answers}."
            f"{mean if len(result.people) > 1 else ''}"
        )
    yield from factor_text.notes(result.comparison, result.audience)
    if len(result.people) == 1 and len(result.contrasts):
        yield "The comparison holds for this one observer, and says nothing of people in general."
    if (guessed := result.findings.get(Found.ONLY_GUESSED)) and len(result.people) > 1:
        yield f"Left out for guessing throughout: {factor_text.people(guessed, result.audience)}."
    if assumed := result.findings.get(Found.CHANCE_ASSUMED):
        why = "as with two choices" if assumed["chance"] == 0.5 else "going by the hardest levels"
        yield f"Chance was taken to be {assumed['chance']:.0%}, {why}. If it is not, give chance=."
    if result.findings.get(Found.NEVER_RARE):
        yield "If a response of 1 means a right answer, give chance=, such as 0.5 for two choices."
    if result.findings.get(Found.POOR_FIT) and first.scored and first.ends[0] < 0 < first.ends[1]:
        yield "If a level's sign only says which side was right, take the levels' absolute values."
    if renamed := result.findings.get(Found.RENAMED):
        names = listed(f"“{own}” as {ours}" for ours, own in renamed["columns"].items())
        yield f"The table was read with {names}. To change that, give columns=."


def _condition(result: ThresholdResult, condition: str) -> Iterator[str]:
    row, alone = result.thresholds.loc[condition], len(result.people) == 1
    if pd.notna(row["estimate"]):
        who = subject(result, count_people(result.observers) if alone else row["people"])
        if not alone and row["people"] == 1:
            who = "one observer"
        value = measured(row[ESTIMATE].to_numpy(float), unit_of(result))
        yield f"For {who}, the threshold is {value}."
        return
    if not alone:
        yield "There is no threshold for the group."
    yield from _problems(result, condition)


def _problems(result: ThresholdResult, condition: str) -> Iterator[str]:
    """Why a condition has no threshold, or what qualifies the one that it has."""
    alone = len(result.people) == 1
    for found in result.findings.of(condition):
        if found.kind is Found.FALLING:
            yield "The curve falls as the level rises."
        elif alone:
            yield _own_problem(result, found, _first(result, condition))
        else:
            yield _groups_problem(result, found)


def _own_problem(result: ThresholdResult, found: Finding, series: Series) -> str:
    low, high = (significant(end) for end in series.ends)
    outside = f"outside the levels ({low} to {high})"
    advise = result.audience is Audience.ANALYST
    if found.kind is Problem.TOO_FEW:
        return f"There are too few answers or levels for a curve. {carry_on(result.audience)}"
    if found.kind is Problem.GUESSING:
        return (
            "The answers look like guessing, since they do not follow the level. Either the "
            f"threshold lies {outside}, or the task was not done as meant."
        )
    if found.kind is Problem.NEAR_EDGE:
        advice = " Widen their range." if advise else ""
        return f"The threshold lies {outside}, so it is rough.{advice}"
    if found.kind is Found.POOR_FIT:
        return "The answers stray far from the curve, so the interval is widened. See the plot."
    side, wanted = ("below", "lower") if found.kind is Problem.BELOW else ("above", "higher")
    advice = f" Use {wanted} levels." if advise else ""
    return f"The threshold lies {outside}, {side} them all.{advice}"


def _groups_problem(result: ThresholdResult, found: Finding) -> str:
    who = factor_text.people(found, result.audience)
    lies, held = "the threshold lies", "and counts as if at their end"
    guessed = result.findings.get(Found.ONLY_GUESSED)
    is_held = _first(result).scored and set(found.people) - set(guessed.people if guessed else ())
    guessers = " Whoever did better elsewhere counts as if at the easiest level." if is_held else ""
    sentences = {
        Problem.TOO_FEW: f"There are too few answers from {who}.",
        Problem.GUESSING: f"The answers of {who} look like guessing.{guessers}",
        Problem.BELOW: f"For {who} {lies} outside the levels, below them all, {held}.",
        Problem.ABOVE: f"For {who} {lies} outside the levels, above them all, {held}.",
        Problem.NEAR_EDGE: f"For {who} {lies} just outside the levels, and is rough.",
        Found.POOR_FIT: f"The answers of {who} stray far from their curve.",
    }
    return sentences[found.kind]


def _rounded(estimate: pd.Series) -> str:
    return significant(estimate["estimate"], digits_for(estimate[ESTIMATE].to_numpy(float), 2))


def _beyond(fit: ThresholdFit, condition: str, value: float) -> str:
    """Such as "below 0.4" for a value outside the condition's levels, and otherwise ""."""
    lowest, highest = shape.ends(list(fit.series[condition].values()))
    if value < lowest:
        return f"below {significant(lowest)}"
    return f"above {significant(highest)}" if value > highest else ""


def _within_levels(fit: ThresholdFit) -> pd.DataFrame:
    """The thresholds that can be told as plain numbers. Any other is an extrapolation."""
    known = fit.thresholds.dropna(subset="estimate")
    outside = [name for name, value in known["estimate"].items() if _beyond(fit, str(name), value)]
    return known.drop(index=outside)


def _values(fit: ThresholdFit, say: Callable[..., str]) -> str:
    """Such as "9 pixels in “bars”, and 14 in “dots”". Of many, only the lowest and highest."""
    known = _within_levels(fit)
    if len(known) > MOST_LISTED:
        known = known.sort_values("estimate").iloc[[0, -1]]
    values = [_rounded(row) for _, row in known.iterrows()]
    values[0] += unit_of(fit)
    if len(fit.series) == 1:
        return values[0]
    each = zip(values, known.index, strict=True)
    *rest, last = (say(Says.IN, value=value, condition=name) for value, name in each)
    return say(Says.AND, first=", ".join(rest), last=last) if rest else last


def _verdict(fit: ThresholdFit, say: Callable[..., str]) -> Iterator[str]:
    """Whether the conditions differ, by their clearest pair."""
    pairs = fit.contrasts.dropna(subset="p_holm").sort_values("p_holm", kind="stable")
    if len(pairs) and pairs["p_holm"].iloc[0] < ALPHA:
        yield say(Says.CLEAR, first=pairs["first"].iloc[0], second=pairs["second"].iloc[0])
    elif len({_rounded(row) for _, row in _within_levels(fit).iterrows()}) > 1:
        yield say(Says.UNCLEAR)


def headline(fit: ThresholdResult, out: Headline) -> Iterator[str]:
    """One person's thresholds, whether they differ, and why a condition has none."""
    known, first = _within_levels(fit), _first(fit)
    if len(known):
        yield out.say(Says.SEES if first.scored else Says.EQUAL, values=_values(fit, out.say))
        if first.scored:
            yield out.say(Says.SHARE, share=_criterion(first))
        if len(fit.series) == 1:
            digits = digits_for(known[ESTIMATE].to_numpy(float)[0], 2)
            low, high = (significant(known[end].iloc[0], digits) for end in ("low", "high"))
            yield out.say(Says.INTERVAL, low=low, high=high)
        yield from _verdict(fit, out.say)
    reasons = {}
    for condition in fit.series:
        series = _first(fit, condition)
        if series.problem is Problem.NEAR_EDGE:
            is_above = bool(series.threshold[0] > series.ends[1])
            level = significant(series.ends[is_above]) + unit_of(fit)
            sentence = Says.JUST_ABOVE if is_above else Says.JUST_BELOW
            reasons[condition] = out.say(sentence, level=level)
        elif series.problem:
            level = significant(series.ends[series.problem is Problem.ABOVE]) + unit_of(fit)
            reasons[condition] = out.say(Says[series.problem.name], level=level)
    if len(reasons) == len(fit.series) and len(set(reasons.values())) == 1:
        yield next(iter(reasons.values()))
    else:
        for condition, reason in list(reasons.items())[:MOST_LISTED]:
            yield out.say(Says.ABOUT, condition=condition, sentence=reason)
    if any(_first(fit, condition).is_enough for condition in fit.series):
        from corrlab.experiments.own import curve

        told = {str(name): _rounded(row) for name, row in known.iterrows()}
        curve.draw_thresholds(fit, told, out)


def in_brief(fit: ThresholdResult, who: str | None) -> str:
    """The thresholds in a sentence or two, with no id, as for a slide."""
    known = _within_levels(fit)
    if known.empty:
        return "There is no threshold yet: the answers are too few, guesses, or beyond the levels."
    what = "the threshold was" if _first(fit).scored else "the two looked equal at"
    start = f"For {who or subject(fit, len(fit.people))}, {what} {_values(fit, english)}."
    outside = [
        f"In “{name}” it was {_beyond(fit, str(name), value)}, outside the levels."
        for name, value in fit.thresholds["estimate"].dropna().drop(known.index).items()
    ]
    return " ".join([start, *_verdict(fit, english), *outside[:MOST_LISTED]])


def standings(fit: ThresholdResult, task: str) -> Iterator[tuple[str, str]]:
    """Each person's thresholds beside the class's."""
    everyone = fit.thresholds["estimate"].dropna()
    said: dict[str, list[str]] = {}
    for condition in everyone.index[:MOST_LISTED]:
        where = f" in “{condition}”" if len(fit.series) > 1 else ""
        for person, own in fit.series[condition].items():
            if own.has_threshold:
                yours, theirs = (
                    _beyond(fit, condition, value) or significant(value)
                    for value in (own.threshold[0], everyone[condition])
                )
                said.setdefault(person, []).append(f"{yours}{where} (the class's {theirs})")
    for person, each in said.items():
        yield person, f"In {task}, your threshold was {listed(each)}."
