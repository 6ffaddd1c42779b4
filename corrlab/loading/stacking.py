"""Join one task's rows from many files into a table, converting only those that are new."""

from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from corrlab.loading.parsed_file import Constant, ParsedFile, Stored
from corrlab.sessions import tables

# Each file that has rows of the task, with those rows.
Pieces = list[tuple[ParsedFile, Stored]]
# Before pandas 3, a change to a shallow copy would change the original too.
COPIES_ON_WRITE = int(pd.__version__.partition(".")[0]) >= 3


class Stack:
    """It keeps its last table. A piece never changes, so one that it has seen is copied from it."""

    def __init__(self, task: str) -> None:
        self._types = tables.columns(task) | {"file": "str"}
        self._pieces: Pieces = []
        self._table = _converted([], self._names([]), self._types)

    def table(self, pieces: Pieces) -> pd.DataFrame:
        """The rows in the order of the pieces, with corrlab's columns first and `file` last."""
        names, known = self._names(pieces), {id(own) for _, own in self._pieces}
        new = [piece for piece in pieces if id(piece[1]) not in known]
        # The type of another program's column is guessed from all its cells together.
        is_alike = names == list(self._table) and self._types.keys() >= set(names)
        if not is_alike or (new and len(new) == len(pieces)):
            self._table = _converted(pieces, names, self._types)
        elif new or [id(own) for _, own in pieces] != [id(own) for _, own in self._pieces]:
            self._table = self._rearranged(pieces, new)
        self._pieces = pieces
        return self._table.copy(deep=not COPIES_ON_WRITE)

    def _names(self, pieces: Pieces) -> list[str]:
        present = dict.fromkeys(chain.from_iterable(own for _, own in pieces)) or self._types
        ours = [name for name in self._types if name in present and name != "file"]
        return [*ours, *(name for name in present if name not in self._types), "file"]

    def _rearranged(self, pieces: Pieces, new: Pieces) -> pd.DataFrame:
        held = self._pieces + new
        sizes, lengths = _lengths(held), _lengths(pieces)
        starts = dict(zip((id(own) for _, own in held), sizes.cumsum() - sizes, strict=True))
        were = np.array([starts[id(own)] for _, own in pieces], dtype=int)
        rows = np.arange(lengths.sum()) + (were - (lengths.cumsum() - lengths)).repeat(lengths)
        added, columns = _converted(new, list(self._table), self._types), {}
        for name, column in self._table.items():
            both = pd.concat([column, added[name]], ignore_index=True) if new else column
            own = pd.Series(both.array.take(rows), dtype=both.dtype, copy=False)
            # A column has its plain type again once the files with gaps in it have gone.
            is_plain = own.dtype == self._types[name] or own[:1].isna().any() or own.isna().any()
            columns[name] = own if is_plain else own.astype(self._types[name])
        return pd.DataFrame(columns, copy=False)


def _lengths(pieces: Pieces) -> np.ndarray:
    return np.array([len(own["task"]) for _, own in pieces], dtype=int)


def _converted(pieces: Pieces, names: list[str], types: dict[str, str]) -> pd.DataFrame:
    lengths = _lengths(pieces)
    parts = {name: [own.get(name) for _, own in pieces] for name in names}
    parts["file"] = [Constant(parsed.name, len(own["task"])) for parsed, own in pieces]
    columns = {name: _column(parts[name], lengths, types.get(name)) for name in names}
    # Copying joins the columns into blocks, without which pandas warns of a very wide table.
    return pd.DataFrame(columns, copy=len(names) > len(types))


def _column(parts: list[Any], lengths: np.ndarray, dtype: str | None) -> pd.Series:
    """Each file's cells, one after another. A part is its cells, a `Constant`, or None for gaps.

    A constant's value is converted once and then repeated.
    """
    values: list[Any] = []
    varies = np.zeros(len(parts), dtype=bool)
    for at, part in enumerate(parts):
        if part is None or isinstance(part, Constant):
            values.append(None if part is None else part.value)
        else:
            values += part
            varies[at] = True
    column = tables.column(values, dtype) if dtype else pd.Series(values)
    if varies.all():
        return column
    times = np.repeat(np.where(varies, 1, lengths), np.where(varies, lengths, 1))
    return pd.Series(column.array.repeat(times), dtype=column.dtype, copy=False)
