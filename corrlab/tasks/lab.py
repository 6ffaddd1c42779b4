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
    """Several tasks and questions in a row, with consent, groups and balanced orders.

    Ids that end in consecutive numbers take the groups in turn, and consecutive rows of a Latin
    square for the order of tasks. Other ids are balanced only by chance. Under `cl.host`, groups
    and orders go by the order in which people arrive. Results and the debrief come after the last
    task, so that they cannot sway it.

    Parameters
    ----------
    tasks : task, list of tasks, or dict
        What everyone does, or for each group's name what that group does. Questions and
        ``cl.calibrate()`` count as tasks here.
    name : str, default "Lab"
        What people, the gradebook and the ``lab`` column call it. Give each week's lab its own. If
        you edit a lab and keep its name, people who have begun it keep what they have done.
    consent : str, optional
        A text to agree to before anything is recorded. It takes Markdown's headings, lists, bold,
        italics and links. Each line is a paragraph, and HTML is shown as typed. If you change it,
        people are asked again.
    debrief : str, optional
        A text to show at the end, in the same Markdown.
    counterbalance : bool, default True
        Vary the order of the tasks between people. Questions and calibration always keep their
        places.
    folder : str or path, default "corrlab-data"
        Where answers are saved when people sign in to the lab. Keep one folder for a whole term.
    instructions : dict, optional
        A translation, edited from `texts`. A task's own `instructions` take precedence.
    section : str, optional
        The group of students who meet together, such as "Monday", in up to 60 characters. Each
        section has its own ids and results. A hosted lab with none goes on in the section that the
        teacher last chose.
    results : bool, default True
        Show people their results. With False they get only the debrief, and no spreadsheet of their
        answers. Feedback is each task's own option, and the adaptive test's plots the JND so far.
    share_pictures : bool, default False
        Let one computer keep up with a hall, in discrimination and bisection with a Matplotlib
        design. Everyone then draws from one stock of samples, and nobody is given one twice. The
        cost is that a chance oddity of a sample no longer averages out over people.

    Attributes
    ----------
    name, consent, debrief, folder, section
        As given.

    Methods
    -------
    assign
        List the group and the order of tasks that each id gets.
    texts
        List all that a participant may read, to translate it.

    See Also
    --------
    run : Give the lab in a notebook.
    host : Give it to many people by one link.
    write_up : Draft its methods before anyone takes part.

    Examples
    --------
    >>> import corrlab as cl
    >>> lab = cl.Lab(
    ...     [cl.Discrimination(protocol="adaptive"), cl.Bisection()],
    ...     name="Week 1",
    ...     consent="Your answers are saved **under a code**.",
    ... )

    Two groups, which see different displays:

    >>> groups = cl.Lab({"dots": cl.Bisection(), "colour": cl.Bisection("rainbow")})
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
        """List all that a participant may read in this lab, to translate it.

        That is its pages, tasks, questions, results and notices of trouble. Edit the values, and
        give the dict as the lab's `instructions`. Keep numbers as digits, and blanks such as
        ``{code}`` as they are. The first text ends in a language tag: change ``en`` to yours. Text
        in a right-to-left script runs right to left. The lab's `name`, `consent` and `debrief` are
        shown as you wrote them.

        Returns
        -------
        dict of str to str
            Each English text, and what is shown in its place.

        Examples
        --------
        >>> import corrlab as cl
        >>> tasks = [cl.Bisection()]
        >>> texts = cl.Lab(tasks).texts()
        >>> texts["Language tag of these texts: en"] = "es"
        >>> texts["I agree"] = "Acepto"
        >>> spanish = cl.Lab(tasks, consent="¿Aceptas participar?", instructions=texts)
        """
        return {text: self.say(text) for text in words.to_translate(self._wording())}

    def say(self, text: str, code: str = "{code}") -> str:
        return words.translated(self._texts, text).replace("{code}", code)

    def assign(self, participants: str | Iterable[str]) -> pd.DataFrame:
        """List the group and the order of tasks that each id gets in a notebook.

        Under `cl.host`, they go by the order of arrival instead.

        Parameters
        ----------
        participants : str or list of str
            The ids.

        Returns
        -------
        pandas.DataFrame
            A row for each id and task.

            - ``participant``: the id.
            - ``group``: the name of their group, if the lab has groups.
            - ``step``: the task's place in their order.
            - ``task``: the task with its options, as text.

        Examples
        --------
        >>> import corrlab as cl
        >>> lab = cl.Lab({"dots": cl.Bisection(), "colour": cl.Bisection("rainbow")})
        >>> table = lab.assign(["s01", "s02", "s03", "s04"])
        >>> table["group"].value_counts().tolist()
        [2, 2]
        """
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
