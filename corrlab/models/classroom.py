"""A class's results: its roster, each task's fit, and where each student stands."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from corrlab.models.correlation import laws
from corrlab.models.correlation.weber.fit import DiscriminationFit
from corrlab.models.correlation.weber.wording import room, standing
from corrlab.models.fits import FITS
from corrlab.models.result import SIMULATED, Fit
from corrlab.models.roster import roster
from corrlab.published.people import spread_of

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
            if (fit := self.fits.get(task)) is None:
                continue
            for condition, own in fit.observers.dropna(subset="b").groupby("condition", sort=False):
                weber = isinstance(fit, DiscriminationFit) and _jnds(condition, own, fit.method)
                for who, words in zip(own["participant"], weber or _halfway(own), strict=True):
                    said[who].append(f"With {condition}, {words}")
        return said


def _jnds(condition: str, own: pd.DataFrame, method: str) -> Iterator[str]:
    jnds = pd.Series(laws.jnd(AT_R, k=own["k"], b=own["b"]))
    others = spread_of(condition, method, AT_R)
    for jnd, k, b, place in zip(jnds, own["k"], own["b"], _places(jnds), strict=True):
        if not 0 < jnd <= room(AT_R):
            yield f"your JND at r = {AT_R} is beyond what the task can measure."
            continue
        among = f" {standing(others, [jnd])}" if others else ""
        yield f"your JND at r = {AT_R} is {jnd:.2f} (k = {k:.2f}, b = {b:.2f}). {place}{among}"


def _halfway(own: pd.DataFrame) -> Iterator[str]:
    rs = own["b"].map(lambda b: float(laws.physical(0.5, b=b)))
    for r, b, place in zip(rs, own["b"], _places(rs), strict=True):
        detail = f"b = {b:.2f}" if b > -1 else "b is below −1"
        yield f"the r that looked halfway to you is {r:.2f} ({detail}). {place}"


def _places(values: pd.Series) -> list[str]:
    middle = values.median()
    return [
        f"The class's median is {middle:.2f}, and {count:.0f} of {len(values)} have a smaller one."
        for count in values.rank(method="min") - 1
    ]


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
