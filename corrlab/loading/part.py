"""What one file gave: columns of rows for each task, and what was wrong with it."""

from dataclasses import dataclass, field
from typing import Any

Columns = dict[str, list[Any]]
# The file, the row as a spreadsheet or editor numbers it, and the cause with its remedy.
Problem = tuple[str, int | None, str]
Causes = list[tuple[int | None, str]]
MOST_LISTED = 10


class Unreadable(ValueError):
    """Nothing can be taken from a file."""


@dataclass
class Part:
    """`exact` is true for a journal, whose values no spreadsheet can have rounded."""

    name: str
    digest: bytes = b""
    exact: bool = False
    tables: list[tuple[str, Columns]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def complain(self, cause: str, row: int | None = None) -> "Part":
        self.problems.append((self.name, row, cause))
        return self

    def complain_of_rows(self, causes: Causes) -> None:
        for row, cause in causes[:MOST_LISTED]:
            self.complain(cause, row)
        if len(causes) > MOST_LISTED:
            self.complain(f"There are {len(causes) - MOST_LISTED} more problems like these.")
