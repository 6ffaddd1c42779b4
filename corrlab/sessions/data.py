"""What a session, loaded files and a simulated group have in common: a table for each task."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, make_dataclass
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from corrlab.sessions.export import export
from corrlab.sessions.student import Student
from corrlab.stimuli.user_drawing import check_flags
from corrlab.tasks.registry import BUILT_IN, TASKS, USERS_TASKS, module_of
from corrlab.tasks.skip import Skip
from corrlab.tasks.task import Task

if TYPE_CHECKING:
    from corrlab.presentation.result import Result


class Data(ABC):
    """Each task's table is the attribute of its name, such as `discrimination`."""

    @abstractmethod
    def table(self, task: str) -> pd.DataFrame:
        """The table of the task with this name."""

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in TASKS:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return self.table(name)

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *TASKS]

    def export(self, path: str | PathLike[str]) -> Path:
        """Write every row to a spreadsheet or an archive, which `cl.load` opens again.

        Parameters
        ----------
        path : str or path
            Its ending chooses the form. ``.xlsx`` has a sheet for each task: use it for Excel,
            which turns a CSV's 007 into 7. ``.csv`` has all tasks in one table, in UTF-8. ``.zip``
            is a Psych-DS archive, with a CSV for each task, a codebook, the methods and an R
            script.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Notes
        -----
        The file has ids, times, written answers and any kept parameters of a link, so check those
        before you share it.

        Examples
        --------
        >>> import corrlab as cl
        >>> session = cl.simulate(cl.Bisection(), cl.Observer(k=0.21, b=0.9))  # Simulated answers.
        >>> path = session.export("answers.csv")
        >>> len(cl.load(path).bisection)
        7
        """
        if Path(path).suffix.lower() == ".zip":
            # An archive has the methods in it, so it is written by a later part of corrlab.
            archive = import_module("corrlab.reports.archive")
            return Path(archive.write_archive(self, Path(path).expanduser()))
        return export(tables_of(self), path)

    def gradebook(
        self,
        roster: str | PathLike[str] | pd.DataFrame | None = None,
        *,
        count_skipped: bool = False,
    ) -> pd.DataFrame:
        """Give the share of each lab that each student finished, across all weeks and sections.

        Each task of a lab weighs the same, and one that is half done counts half. An edit to a lab
        takes no credit away. Simulated answers earn nothing, unless all are simulated.

        Parameters
        ----------
        roster : str, path or pandas.DataFrame, optional
            The grade export of Canvas or Moodle, or any class list, as CSV or xlsx. That table is
            then returned with the labs added: save it with ``.to_csv(path, index=False)`` to import
            it. An id matches a student's number, login, email address, the part of that before the
            @, or full name. Those that match nobody are listed in a warning, and in
            ``.attrs["unmatched"]``.
        count_skipped : bool, default False
            Count a task that was skipped as finished.

        Returns
        -------
        pandas.DataFrame
            With no `roster`, a row for each student. It has a column for each lab, under the lab's
            name, with the share finished from 0 to 1. If nobody did a lab, each kind of task has a
            column.

            - ``participant``: the student's id.
            - ``section``: their section, if there are any.
            - ``simulated``: true, and present only if all the answers are simulated.

        Examples
        --------
        >>> import corrlab as cl
        >>> lab = cl.Lab([cl.Bisection()], name="Week 1", section="Monday")
        >>> session = cl.simulate(lab, cl.Observer(k=0.21, b=0.9), cl.Session("s01", "term"))
        >>> table = cl.load("term").gradebook()
        >>> table[["participant", "simulated", "Week 1"]]
          participant  simulated  Week 1
        0         s01       True     1.0
        """
        # Imported here, as the gradebook's own imports lead back to this module.
        from corrlab.sessions.gradebook import Gradebook, roster_file

        check_flags(count_skipped=count_skipped)
        given = None if roster is None else roster_file(roster)
        book = Gradebook(self, given, count_skipped=count_skipped)
        if book.warnings:
            warnings.warn(" ".join(book.warnings), stacklevel=2)
        return book.frame()

    def summarise(
        self,
        task: Task | str | Sequence[Task | str] | None = None,
        by: str | Sequence[str] | None = None,
        measure: str | None = None,
    ) -> "Result":
        """Sum up and test the answers to a task made with `cl.task`.

        Attention checks are in no mean, and anyone who missed more of them than the task's
        `may_miss` is left out. A person's attempts are pooled. It needs only the rows, and not the
        task's code.

        Parameters
        ----------
        task : task, str or list of them, optional
            One task, or by its name all its versions. By default, every such task is summed up
            apart. Tasks in a list are analysed as one. With `by`, so are tasks that ask the same
            question and share no cell, as those of a lab's groups do.
        by : str or list of str, optional
            The factors to test: keys of the trials, ``"condition"``, or any column, such as
            ``"group"``. A factor is within people if at least half of them met more than one of its
            values, and otherwise between people. With none, each condition has its means, but they
            are not tested.
        measure : str, optional
            What to test and draw: ``"follow_up"``, ``"seconds"``, or any other ``parameter`` in the
            result's `params`. By default it is the threshold, the accuracy or the size of the
            error, or with no right answers the mean answer or the first choice's share.

        Returns
        -------
        OwnResult
            The means, tests and contrasts, which `cl.plot` draws.

        See Also
        --------
        fit_threshold : Fit thresholds to rows from any program.
        plan : Find how many people a study of this task needs.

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
        >>> result.tests.query("p < 0.05")["effect"].tolist()
        ['chart']
        """
        summarise: Callable[..., Result] = module_of(USERS_TASKS, "text").summarise
        return summarise(self.table(USERS_TASKS), task, by, measure)


# Each built-in experiment's table is a field, so that `dataclasses.replace` can swap one.
_Tables = make_dataclass("_Tables", BUILT_IN, bases=(Data,), frozen=True, repr=False, eq=False)


@dataclass(frozen=True, repr=False, eq=False)
class Pooled(_Tables):  # type: ignore[valid-type, misc]
    """Several people's tables."""

    _others: dict[str, pd.DataFrame] = field(default_factory=dict, kw_only=True)

    @classmethod
    def of(cls, tables: dict[str, pd.DataFrame], **rest: Any) -> Self:
        own = {name: table for name, table in tables.items() if name in cls.__dataclass_fields__}
        return cls(**own, **rest, _others={n: t for n, t in tables.items() if n not in own})

    def table(self, task: str) -> pd.DataFrame:
        if (found := (vars(self) | self._others).get(task)) is None:
            raise AttributeError(f"These data were read before the task {task!r} was defined.")
        return found


def tables_of(data: object) -> dict[str, pd.DataFrame]:
    """Each task's table, from any object that has them. Rarer ones are left out if empty."""
    found = {task: getattr(data, task, None) for task in TASKS}
    return {
        task: table
        for task, table in found.items()
        if isinstance(table, pd.DataFrame) and (len(table) or task not in (USERS_TASKS, Skip.name))
    }


def everyone(data: Any) -> Any:
    """`data` with the rows of those whom a teacher has left out, which `cl.load` sets aside."""
    return getattr(data, "_everyone", None) or data


def people_of(data: object) -> list[Student]:
    """Everyone in `data`, even if they are left out, removed or have yet to answer."""
    people: list[Student] | None = getattr(data, "_people", None)
    if people is not None:
        return people
    labs: dict[str, dict[tuple[str | None, str], None]] = {}
    for table in tables_of(data).values():
        rows = table.reindex(columns=["participant", "section", "lab"]).drop_duplicates()
        for who, section, lab in rows.dropna(subset="participant").to_numpy():
            own = labs.setdefault(who, {})
            if pd.notna(lab):
                own[section if pd.notna(section) else None, lab] = None
    return [
        Student(who, (who,), (who,), next((s for s, _ in own if s), None), tuple(own))
        for who, own in labs.items()
    ]


def counts(tables: dict[str, pd.DataFrame]) -> str:
    return ", ".join(f"{len(table)} {task}" for task, table in tables.items())
