"""Tells apart the classes in a set of answers. A class is one section's go at one lab."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import pandas as pd

from corrlab.models import stretches
from corrlab.models.checks import stack
from corrlab.models.groups.labs import FEWEST_PEOPLE
from corrlab.presentation.result import SIMULATED
from corrlab.presentation.words import quoted
from corrlab.sessions.data import everyone, people_of, tables_of
from corrlab.sessions.student import Student

NO_LAB = "Tasks outside a lab"
VISIT = ["participant", "lab"]
Tables = dict[str, pd.DataFrame]


class Place(NamedTuple):
    """What tells one class from another. A part that does not apply is empty.

    `source` is a folder or a file. It is given only where two have the same lab and section.
    """

    lab: str = ""
    section: str = ""
    source: str = ""

    @property
    def name(self) -> str:
        return " · ".join(filter(None, [self.lab or NO_LAB, self.section, self.source]))


@dataclass(frozen=True)
class Class:
    """`tables` has the rows of each task that has any. `people` includes those yet to answer."""

    place: Place
    tables: Tables = field(default_factory=dict)
    people: list[Student] = field(default_factory=list)
    simulated: bool = False
    notes: list[str] = field(default_factory=list)  # These name nobody.

    @property
    def name(self) -> str:
        return self.place.name


def classes_in(data: Any, paths: Sequence[Path] = (), current: Place | None = None) -> list[Class]:
    """Each class in a session or loaded data, the latest lab first. There is always at least one.

    `paths` are those that the data were loaded from. `current` is the class that is being hosted,
    which comes first even if nobody has joined it.
    """
    data = everyone(data)
    found = {task: t.dropna(subset="participant") for task, t in tables_of(data).items() if len(t)}
    tables, simulated, notes = _real_if_any(found)
    people = people_of(data)
    visits = _visits(tables, people, paths)
    members: dict[Place, set[str]] = {}
    for (who, _), place in visits["place"].items():
        members.setdefault(place, set()).add(who)
    answered = {pair for t in found.values() for pair in _visit_of(stretches.firsts(t, VISIT))}
    for person in people:
        for section, lab in person.labs:
            if (person.label, lab) not in answered:
                members.setdefault(Place(lab, section or ""), set()).add(person.label)

    # The median is used so that one student who makes up an old lab does not bring it to the top.
    times: dict[Place, list[str]] = {}
    for time, place in visits.to_numpy():
        times.setdefault(place, []).append(time)
    began = {place: sorted(own)[len(own) // 2] for place, own in times.items()}
    order = sorted(members, key=lambda p: (p in began, bool(p.lab), began.get(p, ""), p))[::-1]
    order = list(dict.fromkeys([current, *order] if current else order)) or [Place()]
    rows = _rows_by_place(tables, visits["place"].to_dict(), order)
    ranks = {person.label: rank for rank, person in enumerate(people)}
    # A removed entry of no lab is listed with every class, so that it can always be restored.
    everywhere = {person.label for person in people if person.removed and not person.labs}

    def people_in(place: Place) -> list[Student]:
        labels = members.get(place, set()) | everywhere
        return [people[rank] for rank in sorted(ranks[who] for who in labels if who in ranks)]

    return [Class(place, rows[place], people_in(place), simulated, notes) for place in order]


def _rows_by_place(
    tables: Tables, places: Mapping[tuple[str, str], Place], order: list[Place]
) -> dict[Place, Tables]:
    """Each class's part of each table. `places` has the class of each participant and lab."""
    rows: dict[Place, Tables] = {place: {} for place in order}
    numbers = {place: number for number, place in enumerate(order)}
    for task, table in tables.items():
        of_row = stretches.for_each_row(
            table, VISIT, lambda some: [numbers[places[visit]] for visit in _visit_of(some)]
        )
        if (of_row == of_row[0]).all():
            rows[order[of_row[0]]][task] = table
        else:
            for number, own in table.groupby(of_row):
                rows[order[number]][task] = own
    return rows


def _real_if_any(tables: Tables) -> tuple[Tables, bool, list[str]]:
    """The tables without simulated rows, unless all are simulated; whether they are; and a note."""
    modelled = sum(int(table["simulated"].sum()) for table in tables.values())
    simulated = modelled == sum(map(len, tables.values())) > 0
    notes = [SIMULATED] if simulated else []
    if modelled and not simulated:
        tables = {task: table[~table["simulated"]] for task, table in tables.items()}
        notes.append(f"{modelled} simulated rows are left out, as the rest are real people's.")
    return {task: table for task, table in tables.items() if len(table)}, simulated, notes


def _texts(table: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """These columns, with empty text for a missing column or cell."""
    known = table.reindex(columns=names).astype(object)
    return known.where(known.notna(), "")


def _visit_of(table: pd.DataFrame) -> Iterable[tuple[str, str]]:
    """Each row's participant and lab."""
    return zip(table["participant"], _texts(table, ["lab"])["lab"], strict=True)


def _visits(tables: Tables, people: list[Student], paths: Sequence[Path]) -> pd.DataFrame:
    """The first `time` and the `place` of each person's go at each lab, indexed by those two."""
    names = ["participant", "lab", "section", "file", "progress", "time"]
    firsts = [_texts(t.iloc[stretches.starts(t, VISIT)], names) for t in tables.values()]
    firsts = [rows.drop_duplicates(VISIT) for rows in firsts]
    visits = pd.concat(firsts) if firsts else pd.DataFrame(columns=names)
    visits = visits.assign(time=visits["time"].map(str)).sort_values("time", kind="stable")
    visits = visits.drop_duplicates(VISIT).set_index(VISIT, drop=False)
    # Someone whose entries were merged across sections is in the section of the id that was kept.
    sections = {(one.label, lab): section for one in people for section, lab in one.labs[::-1]}
    sources = _source_names(paths)
    places = [
        Place(lab, sections.get((who, lab), section) or "", _source(file, lab, sources))
        for who, lab, section, file in visits[names[:4]].to_numpy()
    ]
    places = _apart(places)
    # Another program's file cannot say which class it is from. It joins one only if that is all.
    is_foreign = [not any(p) and at == "" for p, at in zip(places, visits["progress"], strict=True)]
    if len(known := {p for p, foreign in zip(places, is_foreign, strict=True) if not foreign}) == 1:
        places = [*known] * len(places)
    return visits[["time"]].assign(place=pd.Series(places, visits.index, object))


def _source_names(paths: Sequence[Path]) -> dict[PurePath, str]:
    """A name for each of several paths, which does not show where they are on this computer."""
    whole = {path: path.absolute() for path in paths}
    if len(whole) < 2:
        return {}
    for depth in range(1, max(len(path.parts) for path in whole.values()) + 1):
        names = {PurePath(given): "/".join(path.parts[-depth:]) for given, path in whole.items()}
        if len(set(names.values())) == len(set(whole.values())):
            break
    return names


def _source(file: str, lab: str, names: Mapping[PurePath, str]) -> str:
    """The name of the given folder or zip that `file` is in, or of a lab's own export."""
    if not names:
        return ""
    path = PurePath(file)
    # Outside a lab, a file is no sign of a class: a study may have a file for each condition.
    candidates = [path, *path.parents] if lab else path.parents
    return next((names[own] for own in candidates if own in names), "")


def _apart(places: list[Place]) -> list[Place]:
    """Keep the `source` only where several each hold a class with that lab and section.

    A folder with one or two entries in it is taken for a student's hand-in, and not a class.
    """
    sizes = Counter(places)
    whole = {place for place, size in sizes.items() if place.source and size >= FEWEST_PEOPLE}
    alike = Counter(place[:2] for place in whole)
    return [p if p in whole and alike[p[:2]] > 1 else Place(p.lab, p.section) for p in places]


def picked(classes: Sequence[Class], wanted: Iterable[str]) -> list[Class]:
    """The classes with these names. A lab, a section or a folder will do if only one has it."""
    found: dict[str, Class] = {}
    for name in wanted:
        matches = [one for one in classes if one.name == name] or [
            one for one in classes if name.casefold() in (part.casefold() for part in one.place)
        ]
        if len(matches) != 1:
            cause = "Several classes match" if matches else "There is no class"
            options = quoted(one.name for one in matches or classes)
            raise ValueError(f"{cause} {name!r}. Choose from {options}.")
        found[matches[0].name] = matches[0]
    return list(found.values())


def pooled(classes: Sequence[Class]) -> Class:
    """Several classes as one, whose name says so."""
    tasks = dict.fromkeys(task for one in classes for task in one.tables)
    tables = {task: stack([c.tables[task] for c in classes if task in c.tables]) for task in tasks}
    people = {person.label: person for one in classes for person in one.people}
    place = Place(f"Pooled: {' + '.join(one.name for one in classes)}")
    return replace(classes[0], place=place, tables=tables, people=list(people.values()))


def short_names(places: Sequence[Place]) -> list[str]:
    """A name for each class that leaves out what they all share, such as just "Monday"."""
    differ = [at for at, part in enumerate(zip(*places, strict=True)) if len(set(part)) > 1]
    blanks = Place(NO_LAB, "No section", "This class")
    return [" · ".join(place[at] or blanks[at] for at in differ) for place in places]
