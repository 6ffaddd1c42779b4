"""The methods and analysis plan of a lab that nobody has done yet.

A stand-in goes through each task, and its answers are then erased. What is left are rows that say
what would be shown, and methods.py describes those just as it does real ones.
"""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from corrlab.experiments.analysis import analysis_of
from corrlab.experiments.experiment import EXPERIMENTS, Experiment
from corrlab.experiments.facts import facts, one_row_a_trial, scored
from corrlab.presentation.words import counted, listed, quoted
from corrlab.reports import methods
from corrlab.sessions.data import tables_of
from corrlab.sessions.session import Session
from corrlab.simulation.observer import Observer, usual
from corrlab.simulation.simulate import simulate
from corrlab.simulation.studies import one_pass
from corrlab.tasks.calibration import CalibrationStep
from corrlab.tasks.lab import Lab, groups_of, with_lab_stock
from corrlab.tasks.question import A_PAGE, Question
from corrlab.tasks.registry import TASKS
from corrlab.tasks.task import Task

PLANNED = (
    "PLANNED STUDY: this is drafted from the lab's settings, and from no answers. The procedure is "
    "in the past tense, as the final report will have it."
)
GENERAL_PLAN = (
    "Analysis plan. Practice trials and interrupted trials will be left out. The person will be "
    "the unit of analysis, with 95% intervals and two-sided tests at the 5% level unless stated."
)
# A model observer does each task this often, to see whether its length depends on the answers.
PASSES = 5


class Rehearsal:
    """A lab's tasks as a stand-in went through them, in memory.

    `tables` has the rows as a session would. `known` has them as `facts` returns them, but with no
    answers.
    """

    def __init__(self, lab: Lab) -> None:
        self.lab = lab
        given = [task for tasks in groups_of(lab).values() for task in tasks]
        self.questions = [task for task in given if isinstance(task, Question)]
        # For each task whose length depends on the answers, by its settings: the mean length.
        self._typical: dict[str, float] = {}
        session = Session("planned", None, 0)
        for task in {repr(task.settings()): task for task in given if task.measures}.values():
            with warnings.catch_warnings():
                # A model's warnings are about its answers, which are not used here.
                warnings.simplefilter("ignore", UserWarning)
                simulate(with_lab_stock(lab, task), _stand_in(task), session)
                lengths = _lengths(task)
            if len(set(lengths)) > 1:
                settings = session.table(task.name)["settings"].iloc[-1]
                self._typical[settings] = sum(lengths) / PASSES
        self.records = session.journal.records
        self.tables = {name: rows for name, rows in tables_of(session).items() if len(rows)}
        self.known = {name: _unanswered(rows, name) for name, rows in self.tables.items()}
        if self.questions:
            self.tables[Question.name] = session.table(Question.name)

    def length(self, rows: pd.DataFrame, experiment: Experiment) -> Iterator[str]:
        """How many trials the task has, in place of how many the data hold."""
        trials, noun = one_row_a_trial(rows), experiment.unit(rows)
        practice = trials.groupby("settings")["practice"].sum().min()
        after = f", after {counted(practice, 'practice trial')}" if practice else ""
        if practice and experiment.practice_sets > 1:
            after += f" (repeated until passed, up to {experiment.practice_sets} sets in all)"
        counts = scored(trials).groupby("settings").size()
        lengths = (f"{self._typical.get(own, count):,.0f}" for own, count in counts.items())
        amount = listed(dict.fromkeys(lengths))
        each = " in each version" if len(counts) > 1 else ""
        if self._typical.keys() & set(counts.index):
            yield (
                f"The length depended on the answers: a model observer takes about {amount} "
                f"{noun}s{each}{after}."
            )
        elif not experiment.versions:  # A user's own task has given its length already.
            yield f"That made {amount} scored {noun}s{each}{after}."


def _stand_in(task: Task, seed: int = 0) -> Any:
    if not hasattr(Observer, task.observer_method):
        return _FirstChoice(task.settings())
    typical = usual(task)
    return Observer(typical.k, typical.b, seed)


def _lengths(task: Task) -> list[int]:
    """The number of rows in each of several passes by a typical model observer, if there is one."""
    if not hasattr(Observer, task.observer_method):
        return []
    rng = np.random.default_rng(0)
    return [len(one_pass(task, _stand_in(task, seed), rng)[0]) for seed in range(PASSES)]


class _FirstChoice:
    """Goes through a user's own task, whose length does not depend on the answers."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._answer = settings.get("choices", [0])[0]

    def respond(self, trial: object) -> object:
        return self._answer


def _unanswered(table: pd.DataFrame, task: str) -> pd.DataFrame:
    """The rows as if a person were about to answer them."""
    outcomes = [TASKS[task].table.answer, *analysis_of(task).outcomes]
    return facts(table.drop(columns=outcomes).assign(simulated=False), task)


def paragraphs(rehearsal: Rehearsal) -> Iterator[methods.Paragraph]:
    known = rehearsal.known
    yield [PLANNED]
    yield _design(rehearsal.lab)
    if known:
        yield methods.displays(methods.all_trials(known), rehearsal.records)
    for task, rows in known.items():
        for _, own in rows.groupby("options"):
            yield from methods.task_paragraphs(own, EXPERIMENTS[task], rehearsal.length)
    yield dict.fromkeys(map(_question, rehearsal.questions))
    if known:
        yield [GENERAL_PLAN]
    for task, rows in known.items():
        for name, own in EXPERIMENTS[task].parts(rows):
            title = f"Analysis of {f'“{name}”' if EXPERIMENTS[task].versions else name.lower()}."
            if plan := [*analysis_of(task).plan(own), *_between(rehearsal.lab, EXPERIMENTS[task])]:
                yield [title, *plan]


def _design(lab: Lab) -> Iterator[str]:
    """Who gets which tasks, in what order, and what they are shown before and after."""
    groups = groups_of(lab)
    if len(groups) > 1:
        yield (
            f"The lab “{lab.name}” had {len(groups)} groups, to which participants were assigned "
            "in turn: by order of arrival on a link, and otherwise by their id."
        )
    for place, (group, tasks) in enumerate(groups.items()):
        who = f"The lab “{lab.name}”" if group is None else f"The group “{group}”"
        names = [_named(task) for task in tasks if task.measures]
        turns = range(place, 2 * len(names) * len(groups), len(groups))
        orders = {tuple(id(step.task) for step in lab.steps("", turn)) for turn in turns}
        if len(orders) > 1:
            yield f"{who} had {listed(names)}, in {len(orders)} orders from a Latin square."
        elif names:
            yield f"{who} had {', then '.join(names)}."
        early = (_uncalibrated(step.task for step in lab.steps("", turn)) for turn in turns)
        if uncalibrated := dict.fromkeys(name for own in early for name in own):
            yield (
                f"People could reach {listed(uncalibrated)} with no calibration step, and then "
                "sizes in millimetres or degrees were only approximate."
            )
    if lab.consent:
        yield "Participants agreed to a consent text before anything was recorded."
    if lab.steps("")[0].place.get("results") is False:
        yield "They were not shown their results."
    if lab.debrief:
        yield "A debriefing text was shown at the end."


def _uncalibrated(tasks: Iterable[Task]) -> list[str]:
    """The tasks with a physical size that come before any calibration step."""
    early = takewhile(lambda task: not isinstance(task, CalibrationStep), tasks)
    return [_named(task) for task in early if task.settings().get("units") in ("mm", "deg")]


def _named(task: Task) -> str:
    if EXPERIMENTS[task.name].versions:
        return f"the task “{task.title}”"
    display = task.settings().get("display")
    return f"{task.name} with “{display}”" if display else task.name


def _question(question: Question) -> str:
    settings = question.settings()
    if isinstance(question, CalibrationStep):
        return "Each person was asked to match a bank card on screen, and for their distance."
    if question.form == A_PAGE:
        return f"A page read: “{' '.join(question.text.split())}”"
    answer = "in writing"
    if question.between:
        answer = "with a number from {:g} to {:g}".format(*question.between)
    elif question.choices:
        options = (own if isinstance(own, str) else f"{own:g}" for own in question.choices)
        answer = f"with one of {quoted(options)}"
    elif question.rank:
        answer = f"by ranking {quoted(question.rank)}"
    before = f", before the {question.predicts['task']} task" if question.predicts else ""
    needed = "had to be" if settings.get("required") else "could be skipped, or"
    return f"The question “{question.text}” {needed} answered {answer}{before}."


def _between(lab: Lab, experiment: Experiment) -> Iterator[str]:
    """A sentence on comparing the lab's groups, if several do this kind of task."""
    kinds = [{task.name for task in tasks} for tasks in groups_of(lab).values()]
    if experiment.group_measure and sum(experiment.task.name in own for own in kinds) > 1:
        yield (
            f"The groups will be compared on each person's {experiment.group_measure.name}, by "
            "Welch's t test with Holm's correction."
        )
