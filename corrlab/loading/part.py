"""What one file gave: columns of rows for each task, and what was wrong with it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, repeat
from typing import Any

Columns = dict[str, list[Any]]
# The file, the row as a spreadsheet or editor numbers it, and the cause with its remedy.
Problem = tuple[str, int | None, str]
Causes = list[tuple[int | None, str]]
MOST_LISTED = 10
# What differs between two problems of one kind.
PARTICULARS = re.compile(r" is .*?, but|\d+")


class Unreadable(ValueError):
    """Nothing can be taken from a file."""


class NoTrials(Unreadable):
    """A file is sound, and is not about any task."""


@dataclass(frozen=True, slots=True)
class Constant:
    """A column with one value. Most of a file's are so, and lists would fill a class's memory."""

    value: Any
    length: int

    def __len__(self) -> int:
        return self.length

    def __iter__(self) -> Iterator[Any]:
        return repeat(self.value, self.length)


Stored = dict[str, list[Any] | Constant]


@dataclass
class Part:
    """`exact` is true for a journal, whose values no spreadsheet can have rounded.

    `made_up` has the ids that the file did not give, which need not be unique to it. A file that is
    `spare` has no trials, which is no problem if the same run left them in another file. One
    that is `begun` is someone's who has just joined by a link.
    """

    name: str
    digest: bytes = b""
    exact: bool = False
    spare: bool = False
    begun: bool = False
    tables: list[tuple[str, Stored]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    made_up: set[str] = field(default_factory=set)

    def add(self, task: str, table: Columns) -> None:
        stored: Stored = {
            name: Constant(own[0], len(own)) if own.count(own[0]) == len(own) else own
            for name, own in table.items()
        }
        self.tables.append((task, stored))

    def complain(self, cause: str, row: int | None = None) -> "Part":
        self.problems.append((self.name, row, cause))
        return self

    def complain_of_rows(self, causes: Causes, sheet: str = "") -> None:
        """The first few of each kind in full, and then the numbers of the other rows."""
        name = f"{self.name}, sheet {sheet}" if sheet else self.name
        kinds: dict[str, Causes] = {}
        for row, cause in sorted(causes, key=lambda cause: cause[0] or 0):
            kinds.setdefault(PARTICULARS.sub("", cause), []).append((row, cause))
        for alike in kinds.values():
            self.problems += [(name, row, cause) for row, cause in alike[:MOST_LISTED]]
            if rest := alike[MOST_LISTED:]:
                rows = _spans([row for row, _ in rest if row])
                where = f", in rows {rows}" if rows else ""
                self.problems.append(
                    (name, None, f"There are {len(rest)} more problems like these{where}.")
                )


def _spans(rows: list[int]) -> str:
    runs = ([row for _, row in run] for _, run in groupby(enumerate(rows), lambda r: r[1] - r[0]))
    spans = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(spans[:50]) + " and others" * (len(spans) > 50)


def picked(table: Columns, rows: list[int]) -> Columns:
    return {name: [values[at] for at in rows] for name, values in table.items()}
