"""Several tasks in a row, in an order and a group that follow from each person's id."""

import copy
import re
import secrets
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import takewhile
from os import PathLike
from typing import Any

import pandas as pd

from corrlab._values import one_or_many
from corrlab.procedures.order import latin_order
from corrlab.stimuli import stock
from corrlab.stimuli.display import MEASURED_UNITS
from corrlab.stimuli.user_drawing import check_flags, without_source
from corrlab.tasks import instructions as words
from corrlab.tasks.calibration import CalibrationStep
from corrlab.tasks.lab_texts import LAB_TEXTS
from corrlab.tasks.question import Question
from corrlab.tasks.registry import EXAMPLES
from corrlab.tasks.sharing import can_share, warn_if_not_shared
from corrlab.tasks.task import (
    Task,
    all_texts,
    check_task,
    derive_seed,
    lab_translations,
    with_stock,
)

LONGEST_SECTION = 60
ANIMALS = (
    "badger beaver bison camel crane dingo dolphin eagle falcon finch gecko heron ibex jaguar "
    "kiwi koala lark lemur llama lynx marten moose newt orca otter owl panda puffin quail raven "
    "robin salmon seal stork swift tapir tiger trout wren zebra"
)


@dataclass(frozen=True)
class Step:
    """One task of one person's lab.

    `place` is what the journal records about it, such as the lab, the group and the step's number.
    It is empty for a task that is run outside a lab.
    """

    task: Task
    place: dict[str, Any]


class Lab:
    """`tasks` for everyone, or a dict of them for each group. Give it to `run` or `simulate`.

    Ids that end in consecutive numbers take the groups in turn, and consecutive rows of a Latin
    square for the order of tasks. Questions keep their places, and with `counterbalance=False` so
    do all tasks. Under `host`, groups and orders follow the order in which people arrive.

    `consent` is shown before anything is recorded, and `debrief` at the end. Both take Markdown.
    Sessions that `run(lab)` opens are saved in `folder`. `instructions` is a translation of
    `texts()`. Where a task has instructions of its own, those take precedence.

    `section` names the class, such as "Monday". Each section has its own ids and results. With
    `results=False`, participants are not shown their results, or offered their CSV.

    `share_pictures=True` lets one computer keep up with a hall in discrimination and bisection with
    a Matplotlib design. Everyone then draws from one stock of samples, and nobody is given one
    twice. The cost is that a chance oddity of a sample no longer averages out over people.
    """

    def __init__(
        self,
        tasks: Task | Iterable[Task] | Mapping[str, Task | Iterable[Task]],
        *,
        name: str = "Lab",
        consent: str | None = None,
        debrief: str | None = None,
        counterbalance: bool = True,
        folder: str | PathLike[str] = "corrlab-data",
        instructions: Mapping[str, str] | None = None,
        section: str | None = None,
        results: bool = True,
        share_pictures: bool = False,
    ) -> None:
        self._groups: dict[str | None, list[Task]] = {}
        if isinstance(tasks, Mapping):
            for group, own in tasks.items():
                self._groups[_text("A group's name", group)] = task_list(own)
        self._groups = self._groups or {None: task_list(tasks)}
        check_flags(counterbalance=counterbalance, results=results, share_pictures=share_pictures)
        if not isinstance(folder, str | PathLike):
            raise TypeError(f'folder is {folder!r}. Give a path, like "corrlab-data".')
        self.name = _text("name", name)
        self.consent = None if consent is None else _text("consent", consent)
        self.debrief = None if debrief is None else _text("debrief", debrief)
        self.section = None if section is None else section_name(section)
        self._counterbalance, self._shows_results = counterbalance, results
        self._shares_pictures = share_pictures
        self.folder = folder
        if not isinstance(instructions, Mapping | None):
            raise TypeError(
                f"instructions is {instructions!r:.60}. Give a lab a dict: its .texts() gives one "
                "to edit. A page of your own goes in a task's instructions."
            )
        checked = words.checked(instructions)
        self._texts = checked if isinstance(checked, dict) else {}
        if self._texts:
            words.check_against(self._texts, self._wording(), "lab", 2)
            self._translate_tasks()
        for own in self._groups.values():
            _warn_if_uncalibrated(own, counterbalance)
        if share_pictures:
            warn_if_not_shared(self._tasks())

    def _tasks(self) -> list[Task]:
        return [task for tasks in self._groups.values() for task in tasks]

    def _wording(self) -> list[str]:
        return [
            words.LANGUAGE,
            *LAB_TEXTS,
            *(text for task in self._tasks() for text in all_texts(task)),
        ]

    def _translate_tasks(self) -> None:
        new = {task: task.in_words(self._texts) for task in self._tasks()}
        # Translating a task changes its settings, by which a prediction recognises that task. So
        # each prediction must be pointed at the translated copy.
        new |= {old: task.following(new) for old, task in new.items() if isinstance(task, Question)}
        self._groups = {group: [new[task] for task in own] for group, own in self._groups.items()}

    def texts(self) -> dict[str, str]:
        """Each text of the lab's pages, tasks and questions, and what is shown in its place.

        Edit the values, and give the dict as `instructions`. Keep numbers as digits, and blanks
        such as {code} as they are. The first text ends in the tag of your language, such as de.
        `name`, `consent` and `debrief` are shown as you wrote them.
        """
        return {text: self.say(text) for text in words.to_translate(self._wording())}

    def say(self, text: str, code: str = "{code}") -> str:
        return words.translated(self._texts, text).replace("{code}", code)

    def assign(self, participants: str | Iterable[str]) -> pd.DataFrame:
        """The group of each id, and its tasks in the order that it gets them."""
        ids = one_or_many(participants)
        rows = [
            (participant, step.place["group"], step.place["step"], repr(step.task))
            for participant in ids
            for step in self.steps(_text("A participant id", participant))
        ]
        return pd.DataFrame(rows, columns=["participant", "group", "step", "task"])

    def steps(self, participant: str, turn: int | None = None) -> list[Step]:
        """The tasks that this participant does, in order.

        The number at the end of the id, or else a hash of the id, picks the group and the order. A
        web host gives `turn`, the person's number in order of arrival, to be used instead.
        """
        groups = list(self._groups)
        return self._steps(participant, turn, groups[_number(participant, turn) % len(groups)])

    def _steps(self, participant: str, turn: int | None, group: str | None) -> list[Step]:
        # Consecutive numbers cycle through the groups, and each full cycle moves on to the next row
        # of the Latin square.
        row = _number(participant, turn) // len(self._groups)
        tasks = self._groups[group]
        shared = {"lab": self.name, "group": group, "lab_tasks": len(tasks)}
        if turn is not None:
            shared["turn"] = turn
        if self.section is not None:
            shared["section"] = self.section
        if not self._shows_results:
            shared["results"] = False
        if self._counterbalance and (moving := [task for task in tasks if task.measures]):
            dealt = iter(latin_order(moving, row))
            tasks = [next(dealt) if task.measures else task for task in tasks]
        shared["consent"] = self.consent
        return [
            Step(task, shared | self._read_with(task) | self._stock_of(task) | {"step": step})
            for step, task in enumerate(tasks, 1)
        ]

    def _read_with(self, task: Task) -> dict[str, Any]:
        """The lab's translations for `task`. The journal records them, as settings lack them."""
        texts = words.used(self._texts, LAB_TEXTS) | lab_translations(task)
        return {"lab_instructions": texts} if texts else {}

    def _stock_of(self, task: Task) -> dict[str, int]:
        """The common stock of pictures for `task`, as the journal records it, if it has one."""
        if not (self._shares_pictures and can_share(task)):
            return {}
        number = derive_seed(self.name, task.name, without_source(task.settings()))
        return {stock.RECORDED_AS: stock.numbered(number)}

    def description(self) -> list[object]:
        """All that a person would meet in the lab, for telling whether two labs are the same."""
        settings = [[task.settings() for task in tasks] for tasks in self._groups.values()]
        options = [self.section, self._counterbalance, self._shows_results]
        if self._shares_pictures:
            options.append("share_pictures")
        return [repr(self), settings, self.consent, self.debrief, options, self._texts]

    def __repr__(self) -> str:
        tasks = self._groups.get(None, self._groups)
        return f"Lab({tasks!r}, name={self.name!r})"


def _warn_if_uncalibrated(tasks: list[Task], counterbalance: bool) -> None:
    """Warn if a task in millimetres or degrees can come before the screen is measured."""
    early = list(takewhile(lambda task: not isinstance(task, CalibrationStep), tasks))
    if counterbalance and any(task.measures for task in early):
        early = tasks  # Any task may be dealt to that early place.
    for task in early:
        if (units := task.settings().get("units")) in MEASURED_UNITS:
            warnings.warn(
                f"The task {task.title!r} is in {units}, which are only approximate until the "
                "screen is measured. Put cl.calibrate() before all the tasks, as in "
                "cl.Lab([cl.calibrate(), ...]), unless each session is calibrated beforehand.",
                stacklevel=3,
            )
            return


def stocked_tasks(lab: Lab) -> list[Task]:
    """The tasks that share their pictures, each drawing from the stock that a newcomer gets."""
    return [with_lab_stock(lab, t) for t in lab._tasks() if lab._stock_of(t)]  # noqa: SLF001


def with_lab_stock(lab: Lab, task: Task) -> Task:
    return with_stock(task, lab._stock_of(task).get(stock.RECORDED_AS))  # noqa: SLF001


def in_section(lab: Lab, section: str | None) -> Lab:
    """The same lab, given to another section."""
    other = copy.copy(lab)
    other.section = None if section is None else section_name(section)
    return other


def groups_of(lab: Lab) -> dict[str | None, list[Task]]:
    """Each group's tasks, in the order of turns. A lab with no groups has one, called None."""
    return dict(lab._groups)  # noqa: SLF001


def steps_in_group(lab: Lab, participant: str, turn: int | None, group: str | None) -> list[Step]:
    """As `lab.steps`, for someone who already has a group."""
    return lab._steps(participant, turn, group)  # noqa: SLF001


def _number(participant: str, turn: int | None) -> int:
    if turn is not None:
        return turn
    ending = re.search(r"[0-9]{1,9}$", participant)
    return int(ending[0]) if ending else derive_seed(participant)


def section_name(given: object) -> str:
    name = " ".join(_text("section", given).split())
    if len(name) > LONGEST_SECTION:
        raise ValueError(f"A section's name has at most {LONGEST_SECTION} characters. Shorten it.")
    return name


def steps_of(given: Task | Lab, participant: str) -> list[Step]:
    """What `participant` is to do. A lone task is one step, with no place in a lab."""
    if isinstance(given, Lab):
        return given.steps(participant)
    check_task(given)
    return [Step(given, {})]


def task_list(tasks: Any) -> list[Task]:
    given = one_or_many(tasks)
    if not given:
        raise ValueError(f"There are no tasks. Give some, like {EXAMPLES}.")
    for task in given:
        check_task(task)
    return given


def new_code() -> str:
    """An id that names nobody and is easy to note down, such as otter-48213."""
    return f"{secrets.choice(ANIMALS.split())}-{10_000 + secrets.randbelow(90_000)}"


def _text(what: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"{what} is {value!r}. Give some text, in quotes.")
    return value
