"""The user's account of which foreign column is which."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from corrlab.loading import cells, schema
from corrlab.loading.grids import simple
from corrlab.loading.part import Columns, Unreadable

Source = str | Sequence[str] | Callable[[pd.DataFrame], Any]
EXAMPLE = 'Give a dict of corrlab\'s names and the file\'s, like {"base_r": "rbase"}.'


class ColumnMap:
    """For each of corrlab's names: a column's name, several to join, or a function of the table."""

    def __init__(self, columns: Mapping[str, Source] | None) -> None:
        if not isinstance(columns, Mapping | None):
            raise TypeError(f"columns is {columns!r}. {EXAMPLE}")
        given, self._ours = dict(columns or {}), schema.names()
        ours_as_values = sum(isinstance(v, str) and v in self._ours for v in given.values())
        if ours_as_values == len(given) > sum(key in self._ours for key in given):
            # It is the way round that DataFrame.rename takes.
            given = {
                ours: [k for k, v in given.items() if v == ours]
                for ours in map(str, given.values())
            }
        self._sources: dict[str, list[str] | Callable[[pd.DataFrame], Any]] = {}
        for ours, source in given.items():
            if ours not in self._ours:
                near = schema.nearest(str(ours), sorted(self._ours))
                raise ValueError(f"corrlab has no column {ours!r}{near}. {EXAMPLE}")
            names = list(source) if isinstance(source, list | tuple) else [source]
            if callable(source):
                self._sources[ours] = source
            elif names and all(isinstance(name, str) for name in names):
                self._sources[ours] = list(map(str, names))
            else:
                raise TypeError(f"columns[{ours!r}] is {source!r}. {EXAMPLE}")

    @property
    def known(self) -> set[str]:
        """The names that mark a header row."""
        lists = (source for source in self._sources.values() if isinstance(source, list))
        return self._ours | {simple(name) for source in lists for name in source}

    def apply(self, table: Columns) -> Columns:
        """The table under corrlab's names, bar the computed ones. Other columns keep theirs."""
        folded = {simple(name): name for name in reversed(table)}
        mapped, used = {}, set()
        for ours, source in self._sources.items():
            if not isinstance(source, list):
                continue
            names = [name if name in table else folded.get(simple(name), name) for name in source]
            for name in names:
                if name not in table:
                    raise Unreadable(
                        f"It has no column {name!r}{schema.nearest(name, list(table))}, which "
                        f"columns= gives for {ours}. Its columns are {schema.listed(list(table))}."
                    )
            mapped[ours] = table[names[0]] if len(names) == 1 else _joined(table, names)
            used |= set(names if len(names) == 1 else [])
        for name, values in table.items():
            ours = simple(name)
            if name in used:
                continue
            if ours not in self._ours or (ours in table and ours != name):
                mapped[name] = values
            elif ours in self._sources:
                mapped[f"their_{name}"] = values
            else:
                mapped[ours] = values
        return mapped

    @property
    def functions(self) -> dict[str, Callable[[pd.DataFrame], Any]]:
        return {ours: source for ours, source in self._sources.items() if callable(source)}

    def compute(self, ours: str, table: Columns) -> list[Any]:
        mark = cells.decimal_mark(table.values())
        frame = pd.DataFrame({name: cells.as_they_come(table[name], mark) for name in table})
        try:
            values = frame.assign(result=self.functions[ours](frame))["result"]
        except Exception as error:
            raise Unreadable(
                f"The function that columns= gives for {ours} failed on it with "
                f"{type(error).__name__}: {error}. Its columns are {schema.listed(list(table))}."
            ) from error
        return [None if pd.isna(value) else value for value in values.tolist()]

    def __contains__(self, name: str) -> bool:
        return name in self._sources

    def __bool__(self) -> bool:
        return bool(self._sources)


def _joined(table: Columns, names: list[str]) -> list[str | None]:
    rows = zip(*(map(cells.text, table[name]) for name in names), strict=True)
    return [
        None if None in row else ", ".join(f"{n} {v}" for n, v in zip(names, row, strict=True))
        for row in rows
    ]
