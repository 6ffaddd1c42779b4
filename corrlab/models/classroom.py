"""A class's results: its roster, each task's fit, and where each student stands."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from corrlab.models import laws
from corrlab.models.fits import FITS
from corrlab.models.result import SIMULATED, Fit
from corrlab.models.roster import roster

AT_R = 0.6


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
        for task in ("discrimination", "bisection"):
            people = self.fits[task].observers.dropna(subset="b") if task in self.fits else None
            for condition, own in [] if people is None else people.groupby("condition", sort=False):
                if task == "discrimination":
                    what = f"your JND at r = {AT_R}"
                    values = pd.Series(laws.jnd(AT_R, k=own["k"], b=own["b"]), own.index)
                    details = [f"k = {k:.2f}, b = {b:.2f}" for k, b in own[["k", "b"]].to_numpy()]
                else:
                    what = "the r that looked halfway to you"
                    values = own["b"].map(lambda b: float(laws.physical(0.5, b=b)))
                    details = [f"b = {b:.2f}" for b in own["b"]]
                smaller, middle = values.rank(method="min") - 1, values.median()
                rows = zip(own["participant"], values, details, smaller, strict=True)
                for who, value, detail, count in rows:
                    said[who].append(
                        f"With {condition}, {what} is {value:.2f} ({detail}). The class's median "
                        f"is {middle:.2f}, and {count:.0f} of {len(own)} have a smaller one."
                    )
        return said


def classroom(
    data: Any,
    *,
    leave_out: Collection[str] = (),
    leave_out_flagged: bool = False,
    progress: Callable[[list[str]], Iterable[str]] = iter,
) -> Classroom:
    """`data` has the four tables. Those who are left out stay on the roster."""
    tables = {task: getattr(data, task) for task in FITS}
    tables = {task: t.dropna(subset="participant") for task, t in tables.items() if len(t)}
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
            fits[task] = FITS[task](tables[task][~tables[task]["participant"].isin(left)])
        except ValueError as error:
            notes.append(f"The {task} answers cannot be fitted. {error}")
    return Classroom(people, fits, notes, simulated)
