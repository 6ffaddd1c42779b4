"""A class's results: its roster, each task's fit, and where each student stands."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from corrlab.models.result import SIMULATED, Fit
from corrlab.reports.classroom.roster import roster
from corrlab.reports.record import Figures
from corrlab.reports.tasks import RECORDS
from corrlab.sessions.data import tables_of


@dataclass(frozen=True)
class Classroom:
    """`roster` is indexed by participant. `notes` say what was left out, and name nobody."""

    roster: pd.DataFrame
    fits: dict[str, Fit]
    notes: list[str]
    simulated: bool

    def standings(self) -> dict[str, list[str]]:
        """For each participant, sentences that set them beside the class."""
        said: dict[str, list[str]] = {who: [] for who in self.roster.index}
        for task, fit in self.fits.items():
            for who, sentence in RECORDS[task].standings(fit):
                said[who].append(sentence)
        return said

    def figures(self) -> Figures:
        numbers = {who: number for number, who in enumerate(self.roster.index)}
        drawn = set()
        for task, fit in self.fits.items():
            record = RECORDS[task]
            if record.class_figures is None:
                yield task.capitalize(), record.plot(fit)
            elif record.class_figures not in drawn:  # Two tasks can share their figures.
                drawn.add(record.class_figures)
                yield from record.class_figures(self.fits, numbers)


def classroom(
    data: Any,
    *,
    leave_out: Collection[str] = (),
    leave_out_flagged: bool = False,
    progress: Callable[[list[str]], Iterable[str]] = iter,
) -> Classroom:
    """`data` has the tasks' tables. Those who are left out stay on the roster."""
    tables = {task: t.dropna(subset="participant") for task, t in tables_of(data).items() if len(t)}
    made = sum(int(table["simulated"].sum()) for table in tables.values())
    simulated = made == sum(map(len, tables.values())) > 0
    notes = [SIMULATED] if simulated else []
    if made and not simulated:
        tables = {task: table[~table["simulated"]] for task, table in tables.items()}
        notes.append(f"{made} simulated rows are left out, as the rest are real people's.")
    tables = {task: table for task, table in tables.items() if len(table)}
    if not tables:
        return Classroom(pd.DataFrame(columns=["finished", "flags", "left_out"]), {}, notes, False)
    people = roster(tables)
    flagged = (people["flags"] != "") & leave_out_flagged
    people["left_out"] = people.index.isin(list(leave_out)) | flagged
    if left := people.index[people["left_out"]].tolist():
        notes.append(f"{len(left)} of {len(people)} are left out of the results.")
    fits = {}
    for task in progress(list(tables)):
        try:
            fits[task] = RECORDS[task].fit(tables[task][~tables[task]["participant"].isin(left)])
        except ValueError as error:
            notes.append(f"The {task} answers cannot be fitted. {error}")
    return Classroom(people, fits, notes, simulated)
