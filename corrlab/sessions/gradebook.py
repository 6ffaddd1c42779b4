"""The gradebook: as a table, as a workbook for marking, and as a roster that is ready to import."""

import csv
import io
import zipfile
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from corrlab._disk import save_as
from corrlab.presentation.result import SIMULATED
from corrlab.presentation.words import counted, listed
from corrlab.sessions import credit, matching
from corrlab.sessions import roster as rosters
from corrlab.sessions.data import everyone, people_of, tables_of
from corrlab.sessions.export import guard, text_cell
from corrlab.sessions.roster import Site
from corrlab.tasks.skip import Skip

# The table's columns that are not labs.
ABOUT = ("participant", "section", "simulated")
ANSWERS_SHEET, MARK = "Written answers", "mark"
# The workbook's columns of long text, which wrap, and their widths in characters.
WIDE = {"prompt": 40, "answer": 70, "note": 110}
HOW_TO_IMPORT = {
    Site.CANVAS: "In Canvas, choose Grades, then Import. A new lab is worth 1 point.",
    Site.MOODLE: (
        "In Moodle, choose Grades, then Import, then CSV file. Map students by email address or ID "
        "number, and each lab to a new grade item, or to one that is out of 100."
    ),
    Site.OTHER: "The roster is from neither Canvas nor Moodle, so each lab is a share from 0 to 1.",
}


def roster_file(given: str | PathLike[str] | pd.DataFrame) -> tuple[str, bytes]:
    """The name and bytes of a roster that a user gave."""
    if isinstance(given, pd.DataFrame):
        return "the table", given.convert_dtypes().to_csv(index=False).encode()
    if not isinstance(given, str | PathLike):
        raise TypeError(f'roster is {given!r:.60}. Give the path of a file, like "grades.csv".')
    path = Path(given).expanduser()
    try:
        return str(path), path.read_bytes()
    except OSError as error:
        raise type(error)(
            f"Cannot read the roster {path}: {error.strerror or error}. Check its spelling, and "
            "which folder this is running in."
        ) from error


class Gradebook:
    """Credit for everyone in `data` who was not removed. To be left out of results costs none.

    `roster` is a file's name and bytes. `unmatched` then has the labels of those who are not in
    it. `warnings` say who may lack credit or have another's, and `notes` has those and the rest.
    """

    def __init__(
        self, data: Any, roster: tuple[str, bytes] | None = None, *, count_skipped: bool = False
    ) -> None:
        people = [person for person in people_of(data) if not person.removed]
        self._people = sorted(people, key=lambda p: (p.section or "", p.label.casefold(), p.label))
        self._count_skipped = count_skipped
        self.warnings: list[str] = []
        self._remarks: list[str] = []
        self._tables = self._counted_rows(tables_of(everyone(data)))
        attempts = credit.lab_attempts(self._tables)
        self._attempts: dict[str, list[credit.AttemptRow]] = {}
        for attempt in attempts:
            self._attempts.setdefault(attempt.participant, []).append(attempt)
        self._labs = list(dict.fromkeys(attempt.lab for attempt in attempts))
        if not self._labs:
            self.warnings.append("Nobody has an answer in any lab yet, so there is no credit.")
        if skips := sum(attempt.task == Skip.name for attempt in attempts):
            counts = "counts" if count_skipped else "does not count"
            self._remarks.append(f"A skipped task {counts} as finished. Skips: {skips}.")
        if problems := len(getattr(data, "problems", ())):
            self._remarks.append(
                f"Reading the files gave {counted(problems, 'problem')}. Every answer that "
                "could be read has its credit. The class view lists the problems, so check there "
                "that no whole file was left out."
            )
        self.table = self._table()
        self.unmatched: list[str] = []
        self._roster = None if roster is None else rosters.read(*roster)
        self._names: dict[str, str] = {}
        self._filled = self._fill(self._roster) if self._roster else []

    @property
    def notes(self) -> list[str]:
        return self.warnings + self._remarks

    def _counted_rows(self, tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
        """A model's answers earn nothing, unless the whole class is simulated for a rehearsal."""
        tables = {task: table for task, table in tables.items() if len(table)}
        self._simulated = bool(tables) and all(t["simulated"].all() for t in tables.values())
        if self._simulated:
            self.warnings.append(SIMULATED)
            return tables
        if modelled := sum(int(table["simulated"].sum()) for table in tables.values()):
            self._remarks.append(f"Simulated rows earn no credit: {modelled} were set aside.")
        return {task: table[~table["simulated"]] for task, table in tables.items()}

    def _shares(self, labels: Iterable[str]) -> dict[str, float]:
        attempts = (attempt for label in labels for attempt in self._attempts.get(label, []))
        return credit.shares(attempts, count_skipped=self._count_skipped)

    def _table(self) -> pd.DataFrame:
        table = pd.DataFrame({"participant": [person.label for person in self._people]})
        if any(person.section for person in self._people):
            table["section"] = [person.section for person in self._people]
        if self._simulated:
            table["simulated"] = True
        shares = [self._shares([person.label]) for person in self._people]
        labs = {
            f"{lab} (lab)" if lab in ABOUT else lab: [own.get(lab, 0.0) for own in shares]
            for lab in self._labs
        }
        return pd.concat([table, pd.DataFrame(labs, table.index)], axis=1)

    def _fill(self, roster: rosters.Roster) -> list[list[rosters.Cell]]:
        worked = [person for person in self._people if person.label in self._attempts]
        found = matching.match(roster, self._people)
        self._names = {label: roster.name(row) for label, row in found.rows.items()}
        self.unmatched = [p.label for p in self._people if p.label not in found.rows]
        if nobody := [label for label in self.unmatched if label not in found.doubtful]:
            self.warnings.append(
                f"These ids matched nobody in the roster, and have no grade: {', '.join(nobody)}. "
                "If one is mistyped, merge it into the student's own entry, or grade it by hand."
            )
        if found.doubtful:
            self.warnings.append(
                "These ids fit several students in the roster, and were given to none: "
                f"{', '.join(found.doubtful)}."
            )
        students: dict[int, list[str]] = {}
        for label in (person.label for person in worked if person.label in found.rows):
            students.setdefault(found.rows[label], []).append(label)
        for row, labels in students.items():
            labs = Counter(lab for label in labels for lab in self._shares([label]))
            if twice := [lab for lab, times in labs.items() if times > 1]:
                self.warnings.append(
                    f"{listed(labels)} each did {listed(twice)}, and all count for "
                    f"{roster.name(row)}. Check that they are one student."
                )
        shares = {row: self._shares(labels) for row, labels in students.items()}
        rows, notes = rosters.filled(roster, self._labs, shares)
        if found.columns:
            ways = Counter(found.columns.values()).most_common()
            self._remarks.append(f"Ids were matched by {listed(f'{c} ({n})' for c, n in ways)}.")
        if absent := len(roster.students) - len(students):
            self._remarks.append(f"No work was found for {counted(absent, 'student')} on it.")
        self._remarks += ["A student with no work in a lab has no grade for it.", *notes]
        self._remarks.append(HOW_TO_IMPORT[roster.site])
        return rows

    def frame(self) -> pd.DataFrame:
        """The filled roster if there is one, and otherwise `table`."""
        if not self._filled:
            return self.table
        frame = pd.DataFrame(self._filled[1:], columns=self._filled[0], dtype=object)
        frame.attrs["unmatched"] = self.unmatched
        return frame

    def filled_roster(self) -> bytes:
        """The roster with the labs added, as CSV in UTF-8. With no roster, `table` as CSV."""
        text = io.StringIO()
        if self._roster is None:
            csv.writer(text).writerows(map(guard, row) for row in _rows(self.table))
            return text.getvalue().encode("utf-8-sig")
        csv.writer(text, delimiter=self._roster.delimiter).writerows(self._filled)
        return text.getvalue().encode(self._roster.encoding)

    def workbook(self) -> bytes:
        """An xlsx file: the shares, the written answers with room for marks, and any roster."""
        from openpyxl import Workbook

        table, answers = self.table.copy(), credit.written_answers(self._tables)
        for sheet in (table, answers) if self._roster else ():
            names = sheet["participant"].map(self._names)
            sheet.insert(list(sheet).index("participant") + 1, "in roster", names, True)
        sections = {person.label: person.section for person in self._people}
        if any(sections.values()):
            answers.insert(0, "section", answers["participant"].map(sections))
        answers.insert(list(answers).index("answer") + 1, MARK, None)
        book = Workbook(write_only=True)
        _add_sheet(book, "Gradebook", _rows(table))
        _add_sheet(book, ANSWERS_SHEET, _rows(answers))
        if self._filled:
            _add_sheet(book, "Roster", self._filled)
        if self.notes:
            _add_sheet(book, "Notes", [["note"], *([note] for note in self.notes)])
        book.save(saved := io.BytesIO())
        return saved.getvalue()

    def save(self, path: str | PathLike[str]) -> Path:
        """Write the workbook to a .xlsx file, or the filled roster or the table to a .csv file."""
        target = Path(path).expanduser()
        if target.suffix.lower() == ".csv":
            return save_as(target, self.filled_roster())
        if target.suffix.lower() != ".xlsx":
            raise ValueError(
                f"Cannot write a gradebook to {target}. Give a name that ends in .xlsx for a "
                "workbook, or in .csv for a file to import."
            )
        if _has_marks(target):
            raise ValueError(f"{target} has marks in it, which would be lost. Give another name.")
        return save_as(target, self.workbook())


def _rows(table: pd.DataFrame) -> list[list[Any]]:
    return [list(table), *table.astype(object).where(table.notna(), None).to_numpy().tolist()]


def _add_sheet(book: Any, title: str, rows: Sequence[Sequence[Any]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for at, column in enumerate(zip(*rows, strict=True), 1):
        longest = max(len(str(cell)) if isinstance(cell, str) else 6 for cell in column)
        width = WIDE.get(column[0], min(longest + 3, 30))
        sheet.column_dimensions[get_column_letter(at)].width = width
    wrapped, bold = Alignment(wrap_text=True, vertical="top"), Font(bold=True)
    for number, row in enumerate(rows):
        cells = [
            text_cell(sheet, v) if isinstance(v, str) else WriteOnlyCell(sheet, v) for v in row
        ]
        for cell in cells:
            cell.alignment = wrapped
            if number == 0:
                cell.font = bold
            elif isinstance(cell.value, float):
                cell.number_format = "0.00"
        sheet.append(cells)


def _has_marks(path: Path) -> bool:
    """Whether this is an earlier workbook in which a teacher has begun to mark."""
    from openpyxl import load_workbook

    with suppress(OSError, KeyError, ValueError, zipfile.BadZipFile):
        book = load_workbook(io.BytesIO(path.read_bytes()), read_only=True)
        header, *rows = book[ANSWERS_SHEET].iter_rows(values_only=True)
        at = header.index(MARK)
        return any(cell is not None for row in rows for cell in row[at : at + 1])
    return False
