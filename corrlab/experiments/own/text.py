"""The results of users' own tasks in words: their summary, and the participant's headline."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from corrlab.experiments.own import factor_text, threshold_text
from corrlab.experiments.own.task import CustomTask
from corrlab.experiments.own.threshold_text import ThresholdResult
from corrlab.models import attention
from corrlab.models.own import Found, OwnFit, fit_own
from corrlab.models.result import ESTIMATE, Finding
from corrlab.presentation.headline import Headline
from corrlab.presentation.result import Audience, Result, Table, labelled, labelled_notes, subject
from corrlab.presentation.words import interval, listed, significant
from corrlab.stimuli.user_drawing import LABEL, lookup

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# What each main measure is called in a summary and on an axis.
MEASURES = {
    "accuracy": "share of right answers",
    "abs_error": "mean distance from the right answer",
    "response": "mean answer",
    "error": "mean answer less the right one",
    "log_abs_error": "mean log₂(distance from the right answer + 1/8)",
    "follow_up": "mean answer to the follow-up",
    "seconds": "mean time to answer, in seconds",
    "threshold": "threshold",
    "spread": "spread of the curve",
    "lapse": "lapse rate",
}
INTERVALS = (
    "low and high are a 95% interval: across people, who each count once, or for one person "
    "across trials."
)
# What a summary's legend says of each measure that its table has.
LEGENDS = {
    "error": "error is the answer less the right one.",
    "abs_error": "abs_error is the distance from the right answer.",
    "log_abs_error": "log_abs_error is log₂(distance from the right answer + 1/8).",
    "seconds": "seconds is the mean time to answer.",
    "follow_up": "follow_up is the number given, or a worded choice's place from 0.",
    "spread": threshold_text.PARAMETERS,
}


class Says(StrEnum):
    """What a participant reads. Rewording a sentence loses users' translations of it."""

    ACCURACY = "You got {value} of your answers right."
    ABS_ERROR = "On average, your answers were {value} away from the right ones."
    RESPONSE = "On average, your answer was {value}."
    CHOSE = "You chose “{choice}” in {value} of your answers."
    RANGE = "That ran from {low} in “{lowest}” to {high} in “{highest}”."
    UNTESTED = "That gap is not tested, and may be chance."
    SAME = "That was the same in every condition."
    INATTENTIVE = "Too many attention checks were missed, so there is no result."
    # With the picture.
    ACCURACY_AXIS = "Share of right answers"
    ABS_ERROR_AXIS = "Distance from the right answer"
    RESPONSE_AXIS = "Average answer"
    CHOSE_AXIS = "Share of answers “{choice}”"
    OVERALL = "Your average over all conditions"
    BARS = "The line through each point shows how sure it is."


TEXTS = (*Says, *threshold_text.Says)
HEADLINES = {"accuracy": Says.ACCURACY, "abs_error": Says.ABS_ERROR, "response": Says.RESPONSE}
AXES = {
    "accuracy": Says.ACCURACY_AXIS,
    "abs_error": Says.ABS_ERROR_AXIS,
    "response": Says.RESPONSE_AXIS,
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class OwnResult(Result, OwnFit):
    """The means and tests of tasks made with `cl.task`, as ``summarise`` returns them.

    With `by`, a condition is one cell of the factors, and `params` and `observers` have a column
    for each factor. That of the factor "condition" is ``trial_condition``, if there are others. The
    three tables of tests are empty without `by`, unless the task has levels.

    Attributes
    ----------
    by : tuple of str
        The factors.
    params : pandas.DataFrame
        Each condition's mean of each measure.

        - ``own_task``, ``condition``: the task with its fingerprint, and the condition.
        - ``parameter``: the measure. "accuracy" is the share of right answers, and with none each
          choice has its share. On a slider, "response" is the answer, "error" that less the right
          one, "abs_error" its size, and "log_abs_error" log₂(size + 1/8). "follow_up" is the number
          given, or a worded choice's place from 0, and "seconds" the time to answer. A task with
          levels has those of a `ThresholdResult`.
        - ``estimate``, ``low``, ``high``: the mean, with a 95% interval across people, or for one
          person across trials.
        - ``people``, ``trials``: how many of each are behind it.
    observers : pandas.DataFrame
        Each person's means. These are what is tested, so a person counts once however many trials
        they did.

        - ``participant``: whose they are.
        - ``own_task``, ``condition``, ``parameter``, ``estimate``: as in `params`.
    tests : pandas.DataFrame
        A type III analysis of variance. It needs every combination of the factors, and statsmodels,
        which has no build for Windows on ARM.

        - ``own_task``, ``parameter``: the task, and the measure that is tested.
        - ``effect``: a factor, or an interaction such as "chart × noise".
        - ``design``: "within" people, "between" them, or "mixed".
        - ``F``, ``df1``, ``df2``: the test, and its two degrees of freedom.
        - ``epsilon``, ``p``: Greenhouse and Geisser's correction for unequal variances of
          differences, and p after it.
        - ``p_uncorrected``: p before that correction.
        - ``partial_eta_squared``: the effect's share of its own and its error's variance.
        - ``people``: how many people were tested. Anyone who lacks a cell is left out.
    contrasts : pandas.DataFrame
        Each two values of a factor, averaged over the other factors.

        - ``own_task``, ``parameter``: as in `tests`.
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
        - ``own_task``, ``parameter``, ``factor``, ``first``, ``second``, ``design``,
          ``difference``, ``ratio``, ``low``, ``high``, ``df``, ``p``, ``p_holm``: as in
          `contrasts`.
    summary : str
        The result in words: the answer, a table, and then notes. It is what a notebook shows. When
        the answers support no estimate, it says why.
    simulated : bool
        Whether any of the answers came from a model observer.
    excluded : pandas.DataFrame
        The rows that were left out. Its other columns are those of the rows themselves.

        - ``reason``: why, such as "practice".

    Notes
    -----
    `excluded` lists rows and not people. Those of people who were left out have the reason "failed
    attention checks".

    Examples
    --------
    >>> import numpy as np
    >>> import corrlab as cl
    >>> trials = [{"chart": chart, "right_answer": 50} for chart in ["thin", "thick"]]
    >>> @cl.task(trials * 3, "How much of it is filled, in per cent?", slider=range(101))
    ... def filled(canvas, trial, rng):
    ...     height = {"thin": 10, "thick": 60}[trial["chart"]]
    ...     canvas.stroke_rect(40, 130, 400, height)
    ...     canvas.fill_rect(40, 130, 4 * trial["right_answer"], height)
    >>> class Rough:  # A made-up observer, so these answers are simulated.
    ...     rng = np.random.default_rng(1)
    ...
    ...     def respond(self, trial):
    ...         return {"thin": 70, "thick": 55}[trial["chart"]] + self.rng.normal(0, 2)
    >>> for person in range(4):
    ...     session = cl.simulate(filled, Rough(), cl.Session(f"p{person}", "pilot"))
    >>> result = cl.load("pilot").summarise(filled, by="chart")
    >>> result.contrasts[["first", "second", "design"]]
      first second  design
    0  thin  thick  within
    """

    def threshold_result(self, label: str) -> ThresholdResult | None:
        """The task's psychometric fit, if its threshold is what this result is about."""
        if self.main(label) != ["threshold"]:
            return None
        return ThresholdResult.from_fit(self.thresholds[label], audience=self.audience)

    def _answer(self) -> list[str]:
        texts = {label: "\n".join(_about(self, label)) for label in self.settings}
        return [*labelled(texts), *_other_versions(self)]

    def _tables(self) -> Iterator[Table]:
        yield from super()._tables()
        for label, compared in self.comparisons.items():
            tests = factor_text.table(compared)
            if len(self.settings) > 1:
                tests.rows.insert(0, "task", label)
            yield tests

    def _notes(self) -> Iterator[str]:
        yield from labelled_notes({label: _notes(self, label) for label in self.settings})
        yield from factor_text.who_counts(self)

    def _table(self) -> pd.DataFrame:
        table = self.params.dropna(subset="estimate") if self.thresholds else super()._table()
        if self.by:  # The cells of every measure would fill pages. They are all in `params`.
            mains = [self.main(label)[0] for label in self.settings]
            table = table[table["parameter"].isin([*mains, "follow_up"])]
        if self.by and "condition" not in self.by:
            table = table.drop(columns="condition")
        return table.drop(columns="own_task") if len(self.settings) == 1 else table

    def _number_format(self) -> Callable[[float], str] | None:
        return partial(significant, digits=4) if self.thresholds else None

    def _footnote(self) -> str:
        shown = set(self._table()["parameter"])
        return " ".join([INTERVALS, *(text for name, text in LEGENDS.items() if name in shown)])

    def _draw(self, ax: "Axes | None", view: str | None) -> "Figure":
        from corrlab.experiments.own import plots

        return plots.draw(self, ax, view)


def summarise(
    rows: pd.DataFrame, task: object = None, by: object = None, measure: str | None = None
) -> OwnResult:
    """The body of `data.summarise`: the summary of one task, of a name's versions, or of all.

    Tasks in a list are pooled.
    """
    pool = isinstance(task, list | tuple)
    if task is None:
        return OwnResult.from_fit(fit_own(rows, by, measure))
    tasks = task if isinstance(task, list | tuple) else [task]
    wanted = [label for each in tasks for label in _labels(rows, each)]
    fit = fit_own(rows[rows["own_task"].isin(wanted)], by, measure, pool=pool)
    for each in tasks:
        if isinstance(each, CustomTask) and not _labels(rows, each):
            labels = rows["own_task"].dropna().unique()
            if versions := [own for own in labels if LABEL.sub(r"\1", own) == each.title]:
                fit.findings.add(
                    Found.OTHER_VERSIONS, task=each.label, name=each.title, versions=versions
                )
    return OwnResult.from_fit(fit)


def _other_versions(result: OwnResult) -> Iterator[str]:
    for found in result.findings.all(Found.OTHER_VERSIONS):
        yield (
            f"Nobody has done this version of the task, {found['task']}, but there are answers to "
            f"{listed(found['versions'])}. Any edit makes a new version. To see every version's "
            f'answers, give the name: summarise("{found["name"]}").'
        )


def _labels(rows: pd.DataFrame, task: object) -> list[str]:
    labels = rows["own_task"].dropna().unique().tolist()
    if isinstance(task, CustomTask):
        # An attempt that an earlier release began is stored under the task's former fingerprint.
        former = [label for label in labels if lookup(CustomTask, label) is task]
        return [task.label] if task.label in labels else former
    if not isinstance(task, str):
        raise TypeError(
            f"task is {task!r}. Give one made with @cl.task, or its name. corrlab's own tasks "
            "are fitted with the cl.fit_ functions."
        )
    # No column or setting holds a task's bare name, which is stored only inside its label.
    wanted = [label for label in labels if task in (label, LABEL.sub(r"\1", label))]
    if labels and not wanted:
        raise ValueError(f"No task is called {task!r}. Choose from: {', '.join(labels)}.")
    return wanted


def _about(result: OwnResult, label: str) -> Iterator[str]:
    if thresholds := result.threshold_result(label):
        yield from threshold_text.paragraphs(thresholds)
        return
    if label in result.comparisons:
        measure = measure_name(result.findings.of(label)[0])
        yield from factor_text.answer(result.comparisons[label], measure)
    yield describe(result, label)


def _notes(result: OwnResult, label: str) -> Iterator[str]:
    if thresholds := result.threshold_result(label):
        yield from threshold_text.notes(thresholds)
        return
    if label in result.comparisons:
        yield from factor_text.notes(result.comparisons[label], result.audience)
    if result.audience is not Audience.ANALYST or result.findings.of(label)[0]["observers"] < 2:
        return
    if not result.by and result.of(label)["condition"].nunique() > 1:
        yield 'To test the conditions, give by="condition", or keys of the trials.'
    elif (
        result.by and "follow_up" in result.settings[label] and result.main(label) != ["follow_up"]
    ):
        yield 'To test and draw the follow-up, give measure="follow_up".'


def measure_name(main: Finding) -> str:
    return MEASURES.get(main["parameter"]) or f"share of answers “{main['choice']}”"


def rows_of(table: pd.DataFrame, label: str, parameter: str) -> pd.DataFrame:
    """One task's rows for one parameter, from a fit's `params` or `observers`."""
    return table[(table["own_task"] == label) & (table["parameter"] == parameter)]


def describe(result: OwnResult, label: str, who: str | None = None) -> str:
    """One task's main measure, and how it ranged over the conditions."""
    if thresholds := result.threshold_result(label):
        return threshold_text.in_brief(thresholds, who)
    main = result.findings.of(label)[0]
    rows = rows_of(result.params, label, main["parameter"])
    start = f"For {who or subject(result, main['observers'])}, the {measure_name(main)}"
    if len(rows) == 1:
        return f"{start} was {interval(rows[ESTIMATE].to_numpy(float)[0])}."
    if ends := _ends(rows, "z.2f"):
        span = "from {low} in “{lowest}” to {high} in “{highest}”".format(**ends)
        return f"{start} ran {span}." if result.by else f"{start} ran {span}. {Says.UNTESTED}"
    return f"{start} was {rows['estimate'].iloc[0]:z.2f} in every condition."


def _ends(rows: pd.DataFrame, form: str) -> dict[str, str]:
    """The lowest and highest conditions with their estimates, or nothing if all are the same."""
    ranked = rows.sort_values("estimate", kind="stable")[["condition", "estimate"]].to_numpy()
    (lowest, low), (highest, high) = ranked[[0, -1]]
    if high - low < 1e-12:
        return {}
    return {"lowest": lowest, "low": f"{low:{form}}", "highest": highest, "high": f"{high:{form}}"}


def said_choice(choice: object, choices: object, out: Headline) -> object:
    """A choice in the person's language. It is translated as its button is, such as "left (1)"."""
    if not isinstance(choices, list) or choice not in choices:
        return choice
    place = f" ({choices.index(choice) + 1})"
    return out.say(f"{choice}{place}").removesuffix(place)


def headline(result: OwnResult, table: pd.DataFrame, out: Headline) -> Iterator[str]:
    """The plain mean of the last task's main measure, or the share of its commonest choice."""
    if not result.settings:
        if any(found.people for found in result.findings.all(attention.Found.CHECKED)):
            yield out.say(Says.INATTENTIVE)
        return
    label = list(result.settings)[-1]
    if thresholds := result.threshold_result(label):
        yield from threshold_text.headline(thresholds, out)
        return

    def mean(main: Finding) -> float:
        own = rows_of(result.params, label, main["parameter"])
        return float(np.average(own["estimate"], weights=own["trials"]))

    main = max(result.findings.of(label), key=mean)
    rows = rows_of(result.params, label, main["parameter"])
    share = main["parameter"] == "accuracy" or main["choice"] is not None
    form, template = ".0%" if share else "z.2f", HEADLINES.get(main["parameter"], Says.CHOSE)
    choice = said_choice(main["choice"], result.settings[label].get("choices"), out)
    yield out.say(template, value=f"{mean(main):{form}}", choice=choice)
    if ends := _ends(rows, form):
        yield from (out.say(Says.RANGE, **ends), out.say(Says.UNTESTED))
    elif len(rows) > 1:
        yield out.say(Says.SAME)

    from corrlab.experiments.own import curve

    title = out.say(AXES.get(main["parameter"], Says.CHOSE_AXIS), choice=choice)
    curve.draw_means(rows, mean(main), form, title, out)
