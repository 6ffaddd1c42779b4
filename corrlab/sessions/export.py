"""Tables as one CSV file that opens properly in a spreadsheet."""

from collections.abc import Sequence

import pandas as pd

from corrlab.sessions.journal import VERSION
from corrlab.sessions.tables import LEADING, TRAILING

# A spreadsheet runs a cell that starts with one of the first six. An apostrophe in front keeps it
# text, so text that already starts with an apostrophe gets one too, and removing one is exact.
GUARDED = ("=", "+", "-", "@", "\t", "\r", "'")


def to_csv(tables: Sequence[pd.DataFrame]) -> bytes:
    """The tables one under another, told apart by their `task` column."""
    filled = [table for table in tables if len(table)] or tables
    joined = pd.concat([table.astype(object) for table in filled], ignore_index=True)
    own = [name for name in joined if name not in LEADING and name not in TRAILING]
    joined = joined[[*LEADING, *own, *TRAILING]].assign(format_version=VERSION)
    guarded = pd.DataFrame(
        {name: [_guard(cell) for cell in cells] for name, cells in joined.items()}, dtype=object
    )
    text: str = guarded.to_csv(index=False, lineterminator="\r\n")
    return text.encode("utf-8-sig")


def _guard(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(GUARDED) else cell
