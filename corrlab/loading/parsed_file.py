"""What one file gave: columns of rows for each task, and what was wrong with it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, repeat
from pathlib import PurePath
from typing import Any

from corrlab.sessions.corrections import Correction
from corrlab.sessions.journal import Record

Columns = dict[str, list[Any]]
# The file, the row as a spreadsheet or editor numbers it, and the cause with its remedy.
Problem = tuple[str, int | None, str]
# Problems within one file: the row's number, or None if no one row is at fault, and the message.
Causes = list[tuple[int | None, str]]
MOST_LISTED = 10
# The column that has an attempt's number in its own session, for a person with several sessions.
OWN_ATTEMPT = "session_attempt"


class OfKind(str):
    """A problem's message, tagged with a `kind` so that similar messages can be grouped.

    Messages that differ only in a value share a kind, and only the first few of a kind are listed.
    A plain string is grouped only with identical ones.
    """

    kind: object


def of_kind(kind: object, cause: str) -> OfKind:
    marked = OfKind(cause)
    marked.kind = kind
    return marked


def kind_of(cause: str) -> object:
    return cause.kind if isinstance(cause, OfKind) else cause


class Unreadable(ValueError):
    """Nothing can be taken from a file."""


class NoTrials(Unreadable):
    """A file is not damaged, but holds no trials of any task."""


@dataclass(frozen=True, slots=True)
class Constant:
    """A column with the same value in every row, stored once.

    Most columns of a file are like this, and as lists a whole class's would take much memory.
    """

    value: Any
    length: int

    def __len__(self) -> int:
        return self.length

    def __iter__(self) -> Iterator[Any]:
        return repeat(self.value, self.length)


# Cells are kept in tuples, which the garbage collector need not go through again and again.
Stored = dict[str, tuple[Any, ...] | Constant]


@dataclass
class Entry:
    """One session, or one person in a file that has no sessions. `key` is its lasting name.

    `labs` has each (section, lab) that it opened, in order. `file` is the first of the `files`
    that have it, and `folders` are where its journal lies under the name that corrlab gave it.
    `first` and `last` are the times of its answers.
    """

    key: str
    id: str
    file: str
    is_session: bool = False
    from_journal: bool = False
    has_answers: bool = False
    simulated: bool = False
    labs: dict[tuple[str | None, str], None] = field(default_factory=dict)
    files: set[str] = field(default_factory=set)
    folders: set[PurePath] = field(default_factory=set)
    first: str = "~"  # This sorts after any date, so an entry with no times counts as the latest.
    last: str = ""

    @property
    def section(self) -> str | None:
        return next((section for section, _ in self.labs if section), None)


@dataclass(frozen=True)
class Bookmark:
    """Where the reading of a sound journal ended: after `length` bytes, in so many `lines`.

    `openings` are its header and its attempts' first records. `latest` has the highest number of a
    trial in each attempt.
    """

    length: int
    lines: int
    openings: list[Record]
    latest: dict[int, int]


@dataclass
class ParsedFile:
    """The tables and problems that came from one file.

    `digest` is a hash of its bytes, for finding copies. `exact` is true for a journal, whose values
    no spreadsheet can have rounded. `made_up` has the ids that the loader made up or guessed, which
    another file may have too.

    `no_trials` marks a file with no trials, which is not reported if the same run saved them in
    another file. `begun` marks the journal of someone who joined by a link, which may rightly have
    no answers yet.

    `journals` has an entry for each journal in the file. `merged` has the sessions of each person
    whom an export shows with several. `corrections` are a teacher's, if it is a file of those.
    A journal with a `bookmark` can be read on from there when it grows.
    """

    name: str
    digest: bytes = b""
    exact: bool = False
    no_trials: bool = False
    begun: bool = False
    tables: list[tuple[str, Stored]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    made_up: set[str] = field(default_factory=set)
    journals: list[Entry] = field(default_factory=list)
    merged: dict[str, dict[str, None]] = field(default_factory=dict)
    corrections: list[Correction] | None = None
    bookmark: Bookmark | None = None

    def add(self, task: str, table: Columns) -> None:
        stored: Stored = {
            name: Constant(own[0], len(own)) if own.count(own[0]) == len(own) else tuple(own)
            for name, own in table.items()
        }
        self.tables.append((task, stored))

    def add_problem(self, cause: str, row: int | None = None) -> "ParsedFile":
        self.problems.append((self.name, row, cause))
        return self

    def add_row_problems(self, causes: Causes, sheet: str = "") -> None:
        """Add the first few problems of each kind in full, and one line that sums up the rest."""
        name = f"{self.name}, sheet {sheet}" if sheet else self.name
        kinds: dict[object, Causes] = {}
        for row, cause in sorted(causes, key=lambda cause: cause[0] or 0):
            kinds.setdefault(kind_of(cause), []).append((row, cause))
        for alike in kinds.values():
            self.problems += [(name, row, str(cause)) for row, cause in alike[:MOST_LISTED]]
            if rest := alike[MOST_LISTED:]:
                rows = _spans([row for row, _ in rest if row])
                where = f", in rows {rows}" if rows else ""
                self.problems.append(
                    (name, None, f"There are {len(rest)} more problems like these{where}.")
                )


def _spans(rows: list[int]) -> str:
    """Row numbers as text, with consecutive ones as a range: "2 to 5, 9"."""
    runs = ([row for _, row in run] for _, run in groupby(enumerate(rows), lambda r: r[1] - r[0]))
    spans = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(spans[:50]) + (" and others" if len(spans) > 50 else "")


def picked(table: Columns, rows: list[int]) -> Columns:
    return {name: [values[at] for at in rows] for name, values in table.items()}
