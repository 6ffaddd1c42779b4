"""What `cl.load` returns, and what it says of itself."""

from dataclasses import dataclass, field

import pandas as pd

from corrlab.presentation.html import paragraphs
from corrlab.presentation.result import SIMULATED
from corrlab.presentation.words import counted
from corrlab.sessions.corrections import FILE_NAME, Action
from corrlab.sessions.data import Pooled, counts, people_of, tables_of
from corrlab.sessions.register import id_key
from corrlab.sessions.student import Student
from corrlab.tasks.registry import TASKS

MOST_SHOWN = 10


@dataclass(frozen=True, repr=False, eq=False)
class Loaded(Pooled):
    """Many people's answers, as `cl.load` returns them.

    All sections and labs are in the same tables. A fit pools them, so choose rows first, as in
    ``data.bisection.query("section == 'Monday'")``.

    Attributes
    ----------
    problems : pandas.DataFrame
        A row for each thing that could not be used, or that you should check.

        - ``file``: the file that it is in.
        - ``row``: its row there, if it is about one row.
        - ``problem``: what is wrong, in words.
    discrimination, bisection, estimation : pandas.DataFrame
        A row for each trial of that task. ``cl.write_up(data).dictionary`` explains each column of
        these and the other tables of answers.
    reproduction : pandas.DataFrame
        A row for each mark that was redrawn.
    own : pandas.DataFrame
        A row for each trial of every task made with `cl.task`.
    question : pandas.DataFrame
        A row for each answer to a `cl.Question`.
    skipped : pandas.DataFrame
        A row for each task that someone chose to skip.

    Methods
    -------
    summarise
        Sum up and test the answers to a task made with `cl.task`.
    export
        Write every row to a spreadsheet or an archive.
    gradebook
        Give the share of each lab that each student finished.

    Examples
    --------
    >>> import corrlab as cl
    >>> for person in ["s01", "s02"]:  # Simulated answers.
    ...     session = cl.simulate(cl.Bisection(), cl.Observer(k=0.21, b=0.9), cl.Session(person))
    >>> data = cl.load("corrlab-data")
    >>> data.bisection["participant"].nunique(), len(data.problems)
    (2, 0)
    """

    problems: pd.DataFrame
    # See `people_of` and `everyone` in sessions/data.py.
    _people: list[Student] | None = field(default=None, kw_only=True)
    _everyone: "Loaded | None" = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        headline, *rest = self._lines()
        bold = f'<div style="font-weight: bold">{paragraphs(headline)}</div>'
        return bold + "".join(map(paragraphs, rest))

    def _lines(self) -> list[str]:
        found = {task: table for task, table in tables_of(self).items() if len(table)}
        ids = (table["participant"].dropna() for table in found.values() if "participant" in table)
        people, faults = len({who for own in ids for who in own.unique()}), len(self.problems)
        lines = [
            f"Loaded {counted(people, 'participant')}: {counts(found) or 'no'} rows. "
            f"{counted(faults, 'problem') if faults else 'No problems'}."
        ]
        if any(table["simulated"].any() for table in found.values()):
            lines.append(SIMULATED)
        lines += notes_of(self)
        lines += problem_lines(self.problems[:MOST_SHOWN])
        if faults > MOST_SHOWN:
            lines.append(f"All {faults} problems are in .problems.")
        return lines


def problem_lines(problems: pd.DataFrame) -> list[str]:
    return [
        f"{file}{'' if pd.isna(row) else f', row {row}'}: {problem}"
        for file, row, problem in problems.itertuples(index=False)
    ]


def without_left_out(data: Loaded) -> Loaded:
    people = people_of(data)
    if not (left_out := [person.label for person in people if person.left_out]):
        return data
    tables = {task: data.table(task) for task in TASKS}
    for task, table in tables.items():
        if "participant" in table:
            tables[task] = table[~table["participant"].isin(left_out)].reset_index(drop=True)
    return Loaded.of(tables, problems=data.problems, _people=people, _everyone=data)


def notes_of(data: Loaded) -> list[str]:
    """Sentences on what is pooled, and on the teacher's corrections. They name nobody."""
    people = people_of(data)
    present = [person for person in people if not person.removed]
    places = [place for person in present for place in person.labs]
    sections = dict.fromkeys(section for section, _ in places)
    notes = []
    for column, names in (("section", sections), ("lab", dict.fromkeys(lab for _, lab in places))):
        if len(names) > 1:
            listed = ", ".join("one with no name" if n is None else repr(n) for n in names)
            notes.append(
                f"These are {len(names)} {column}s: {listed}. A fit pools them, unless you first "
                f"choose rows by the {column} column."
            )
    spellings: dict[tuple[str | None, str], set[str]] = {}
    for person in present:
        spellings.setdefault((person.section, id_key(person.id)), set()).add(person.id)
    if alike := sum(len(ids) for ids in spellings.values() if len(ids) > 1):
        notes.append(
            f"{alike} ids differ from another only in case, spacing or Unicode form. Each counts "
            "as a person, unless you merge them in the teacher's view."
        )
    merged = [p for p in present if any(one.action == Action.MERGE for one in p.corrections)]
    done = {
        "left out": sum(person.left_out for person in present),
        "removed": len(people) - len(present),
        "merged": len(merged),
    }
    if any(done.values()):
        listed = ", ".join(f"{number} {what}" for what, number in done.items() if number)
        notes.append(f"The teacher's corrections in {FILE_NAME} were applied: {listed}.")
    # Entries from another program's files have no labs, and were always joined by their id.
    if joined := sum(p.merged and len(p.labs) > 1 and p not in merged for p in present):
        notes.append(
            "Sessions with the same id and section, but of different labs, count as one person's. "
            f"That holds for {counted(joined, 'participant')}."
        )
    return notes
