"""A class's results as data: its roster, its fits, and how it differs from other classes.

page.py and projector.py show what `classroom` returns.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from corrlab._values import digest
from corrlab.experiments.experiment import EXPERIMENTS, Figures, described
from corrlab.loading.ids import UUID
from corrlab.models import stretches
from corrlab.models.checks import stack
from corrlab.models.groups.labs import MOST_GROUPS, Comparison, compare_groups
from corrlab.presentation.result import Audience, Result, in_words
from corrlab.reports.classroom.classes import Class, Place, classes_in, picked, pooled, short_names
from corrlab.reports.classroom.groups import uncompared
from corrlab.reports.classroom.memory import Memory
from corrlab.reports.classroom.roster import roster
from corrlab.sessions.student import Student
from corrlab.tasks.question import WRITTEN, Question
from corrlab.tasks.registry import TASKS
from corrlab.tasks.skip import Skip

Progress = Callable[[list[str]], Iterable[str]]
HIDDEN = "(Hidden with the ids.)"


@dataclass(frozen=True)
class Fitted:
    """What the models made of one task of a class."""

    fit: Result | None = None
    comparisons: list[Comparison] = field(default_factory=list)  # Of a lab's groups.
    between: list[Comparison] | None = None  # Of classes, if they were compared.
    names: dict[str, str] = field(default_factory=dict)  # See `_group_names`.
    gaps: list[str] = field(default_factory=list)  # Why a fit or a comparison is missing.


@dataclass(frozen=True, kw_only=True)
class Classroom:
    """All that is known of one class. Nothing is fitted until a result is asked for."""

    place: Place
    roster: pd.DataFrame  # A row for each participant: see `roster`.
    people: dict[
        str, Student
    ]  # By their labels on the roster. Those who were removed are here too.
    notes: list[str]  # Sentences on which rows were left out. They name nobody.
    simulated: bool
    tables: dict[str, pd.DataFrame]  # Everyone's rows, even if they are left out of the fits.
    beside: Sequence["Classroom"] = ()  # The classes that this one is compared with.
    others: Sequence[str] = ()  # The names of the classes in the same data that are not shown.
    is_anonymous: bool = False
    progress: Progress = iter
    memory: Memory = field(default_factory=Memory)  # A live view's outlasts each `Classroom`.

    @property
    def name(self) -> str:
        """The class's name, or nothing if it did no lab and there is no other class."""
        return self.place.name if any([*self.place, self.beside, self.others]) else ""

    @property
    def rows(self) -> int:
        return sum(len(table) for task, table in self.tables.items() if task != Skip.name)

    @property
    def tasks(self) -> list[str]:
        """The tasks that have rows and can be fitted."""
        return [task for task in self.tables if task in EXPERIMENTS]

    @cached_property
    def fits(self) -> dict[str, Result]:
        found = {task: self.fitted(task).fit for task in self.progress(self.tasks)}
        return {task: fit for task, fit in found.items() if fit is not None}

    @property
    def comparisons(self) -> dict[str, list[Comparison]]:
        return {task: self.fitted(task).comparisons for task in self.fits}

    @property
    def between(self) -> dict[str, list[Comparison]]:
        found = {task: self.fitted(task).between for task in self.fits}
        return {task: own for task, own in found.items() if own is not None}

    @cached_property
    def gaps(self) -> list[str]:
        between = self.between
        gaps = list(dict.fromkeys(gap for task in self.tasks for gap in self.fitted(task).gaps))
        if len(self.beside) >= MOST_GROUPS:
            gaps.append(f"At most {MOST_GROUPS} classes can be compared. Choose fewer.")
        elif self.beside and not any(between.values()):
            gaps.append("The classes have no task in common yet, so none is compared.")
        return gaps

    def kept(self, task: str) -> pd.DataFrame:
        """The rows of those who are not left out."""
        left, table = self.roster.index[self.roster["left_out"]], self.tables[task]
        return table[~stretches.among(table, "participant", left)] if len(left) else table

    def fitted(self, task: str) -> Fitted:
        """Each task is fitted by itself, so that a slide need not wait for the others."""
        if task not in self._fitted:
            self._fitted[task] = self._fit(task)
        return self._fitted[task]

    @cached_property
    def _fitted(self) -> dict[str, Fitted]:
        return {}

    def _fit(self, task: str) -> Fitted:
        left = tuple(self.roster.index[self.roster["left_out"]])
        found = self.memory.value(
            "fit", task, self.tables[task], lambda: _fitted_alone(task, self.kept(task)), left
        )
        if found.fit is None or not 0 < len(self.beside) < MOST_GROUPS:
            return found
        try:
            return replace(found, between=list(_compare_classes([self, *self.beside], task)))
        except ValueError as error:
            gap = f"The classes' {task} answers cannot be compared. {error}"
            return replace(found, gaps=[*found.gaps, gap])

    def standings(self) -> dict[str, list[str]]:
        """For each participant, sentences that set them beside the class."""
        sentences: dict[str, list[str]] = {who: [] for who in self.roster.index}
        for task, fit in self.fits.items():
            for who, sentence in EXPERIMENTS[task].standings(fit):
                sentences[who].append(sentence)
        return sentences

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each participant's place on the roster."""
        return {who: number for number, who in enumerate(self.roster.index)}

    def figures(self, students: Sequence[str] | None = None) -> Figures:
        """The figures of every task, for the class page. Each has been `described`.

        The lines of these `students` get SVG ids. By default, everyone's do.
        """
        numbers = self.numbers if students is None else {who: self.numbers[who] for who in students}
        drawn = set()
        for task, fit in self.fits.items():
            experiment, figures = EXPERIMENTS[task], EXPERIMENTS[task].class_figures
            if figures is None:
                yield task.capitalize(), described(experiment.plot(fit), in_words(fit)[0])
            elif figures not in drawn:  # Two tasks can share their figures.
                drawn.add(figures)
                for heading, figure in figures(self.fits, numbers):
                    if figure and not figure.get_label():
                        described(figure, in_words(fit)[0])
                    yield heading, figure

    @cached_property
    def anonymous(self) -> "Classroom":
        """The same class with nothing that gives anyone away, for what is to be shared.

        People become Student 1, 2 and so on, in an order that follows neither their ids nor their
        arrival. The rows take that order too, as it is also the order of the lines in a figure.
        """
        secrets = _secrets(self)
        order = sorted(self.roster.index, key=secrets.__getitem__)
        labels = {who: f"Student {n:0{len(str(len(order)))}}" for n, who in enumerate(order, 1)}
        tables = {}
        for task, table in self.tables.items():
            rows = table.assign(participant=table["participant"].map(labels))
            rows = rows.sort_values("participant", kind="stable", ignore_index=True)
            if task == Question.name:
                is_written = (rows["form"] == WRITTEN) & rows["answer"].notna()
                rows["answer"] = rows["answer"].mask(is_written, HIDDEN)
            tables[task] = rows.drop(columns="file", errors="ignore")
        people = self.roster.loc[order].rename(index=labels).assign(flagged=False, flags="")
        known = {label: self.people[who] for who, label in labels.items()}
        renamed = replace(self, roster=people, people=known, tables=tables, is_anonymous=True)
        return replace(renamed, memory=Memory())


def classroom(
    data: Any,
    *,
    leave_out: Collection[str] = (),
    leave_out_flagged: bool = False,
    progress: Progress = iter,
    chosen: Sequence[str] = (),
    pool: bool = False,
    folders: Sequence[Path] = (),
) -> Classroom:
    """One class of a session or of the data that were loaded from `folders`: by default the latest.

    The first of the `chosen` classes is shown, and the rest are compared with it. With `pool`, they
    are all shown as one, and the default is every class.
    """
    classes = classes_in(data, folders)
    shown = picked(classes, chosen) or (classes if pool else classes[:1])
    room = classroom_of(
        shown, classes, pool=pool, leave_out=leave_out, leave_out_flagged=leave_out_flagged
    )
    return replace(room, progress=progress)


def classroom_of(
    shown: Sequence[Class],
    among: Sequence[Class],
    *,
    pool: bool,
    leave_out: Collection[str],
    leave_out_flagged: bool,
    memory: Memory | None = None,
) -> Classroom:
    """`classroom`, for classes that are already told apart. Those left out stay on the roster."""
    names = {one.name for one in shown}
    rooms: list[Classroom] = []
    for one in [pooled(shown)] if pool and len(shown) > 1 else shown:
        # `memory` is for the first class, which is the one that is fitted.
        own = memory if memory and not rooms else Memory()
        joined = [person.label for person in one.people if not person.removed]
        people = roster(one.tables, joined, own)
        stored = [person.label for person in one.people if person.left_out]
        flagged = people["flagged"] & leave_out_flagged
        people["left_out"] = people.index.isin([*leave_out, *stored]) | flagged
        notes = list(one.notes)
        if left_out := people["left_out"].sum():
            notes.append(f"{left_out} of {len(people)} are left out of the results.")
        # Rows that were added to loaded tables by hand may belong to nobody whom loading knew.
        known = {person.label: person for person in one.people}
        known |= {who: Student(who, (who,), (who,)) for who in people.index if who not in known}
        rooms.append(
            Classroom(
                place=one.place,
                roster=people,
                people=known,
                notes=notes,
                simulated=one.simulated,
                tables=one.tables,
                memory=own,
            )
        )
    others = [one.name for one in among if one.name not in names and one.tables]
    simulated = any(room.simulated for room in rooms)
    return replace(rooms[0], beside=rooms[1:], others=others, simulated=simulated)


def _fitted_alone(task: str, rows: pd.DataFrame) -> Fitted:
    """One class's fit of a task, and the comparisons of its groups."""
    experiment, found = EXPERIMENTS[task], Fitted()
    try:
        fit = replace(experiment.fit(rows), audience=Audience.CLASS)
        for measure, own in experiment.measures(rows):
            found.comparisons.extend(compare_groups(own, measure))
            found.gaps.extend(uncompared(own))
    except ValueError as error:
        return Fitted(gaps=[f"The {task} answers cannot be fitted. {error}"])
    return replace(found, fit=fit, names=_group_names(rows))


def _group_names(table: pd.DataFrame) -> dict[str, str]:
    """For each condition that one group alone saw, and saw no other, the name of that group."""
    cells = stretches.distinct(table, ["condition", "group"])
    cells = cells.reindex(columns=["condition", "group"])
    alone = ~cells["condition"].duplicated(keep=False) & ~cells["group"].duplicated(keep=False)
    return {str(condition): str(group) for condition, group in cells[alone].dropna().to_numpy()}


def _compare_classes(rooms: Sequence[Classroom], task: str) -> Iterator[Comparison]:
    """Compare classes as if each were one group of a lab, pairing people who were in several."""
    parts, same = list[pd.DataFrame](), dict[str, str]()
    for room, name in zip(rooms, short_names([room.place for room in rooms]), strict=True):
        if task in room.tables:
            # A person gets a label for each class, so that their weeks are scored one by one.
            labels = {who: f"{len(parts)} {who}" for who in room.roster.index}
            same |= {label: room.people[who].key for who, label in labels.items()}
            rows = room.kept(task)
            parts.append(rows.assign(participant=rows["participant"].map(labels), group=name))
    table = stack(parts).drop(columns="lab", errors="ignore")
    for measure, rows in EXPERIMENTS[task].measures(table):
        yield from compare_groups(rows, measure, same)


def _secrets(room: Classroom) -> dict[str, str]:
    """For each person, a digest of something that classmates do not know.

    That is the random id of their session or, in another program's file, their answers.
    """
    keys = {who: room.people[who].key for who in room.roster.index}
    known = {who: [key] if re.fullmatch(UUID, key) else [] for who, key in keys.items()}
    others = [who for who, own in known.items() if not own]
    for task, table in room.tables.items():
        for who, own in table[table["participant"].isin(others)].groupby("participant"):
            rows = own.reindex(columns=["session", TASKS[task].table.answer])
            known[str(who)].append(rows.to_csv(index=False, lineterminator="\n"))
    return {who: digest(own) for who, own in known.items()}
