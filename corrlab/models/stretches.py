"""Work on a large table one stretch at a time. A stretch is consecutive rows that are alike.

A person's rows lie together, and repeat their id, session, lab and so on. To compare each row with
the one before is many times quicker than to look every row up, and leaves far fewer rows to handle.
The results are the same in whatever order the rows come.
"""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray


def starts(table: pd.DataFrame, names: Iterable[str]) -> NDArray[np.intp]:
    """The positions of the rows that differ from the one before, in those columns that it has."""
    differs = np.zeros(len(table), dtype=bool)
    differs[:1] = True
    for name in names:
        if name in table:
            differs[1:] |= _differs(table[name])
    return np.flatnonzero(differs)


def _differs(column: pd.Series) -> NDArray[np.bool_]:
    values = np.asarray(column.array)
    if values.dtype.kind == "f":
        missing = np.isnan(values)
        return np.asarray((values[1:] != values[:-1]) & ~(missing[1:] & missing[:-1]))
    try:
        return np.asarray(values[1:] != values[:-1])
    except TypeError:  # It holds pd.NA, which is neither equal nor unequal to anything.
        return _differs(pd.Series(pd.factorize(column)[0]))


def lengths(table: pd.DataFrame, at: NDArray[np.intp]) -> NDArray[np.intp]:
    """How many rows each stretch has, from its start in `at`."""
    return np.diff(at, append=len(table))


def firsts(table: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """The first row of each stretch, with those of these columns that the table has."""
    present = [name for name in names if name in table]
    return table[present].iloc[starts(table, present)]


def distinct(table: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Each combination of values in these columns once, in the order in which they first come."""
    return firsts(table, names).drop_duplicates()


def for_each_row(
    table: pd.DataFrame, names: Iterable[str], function: Callable[[pd.DataFrame], ArrayLike]
) -> np.ndarray:
    """The value of `function` for each row. It is given only the stretches' first rows."""
    present = [name for name in names if name in table]
    at = starts(table, present)
    return np.repeat(np.asarray(function(table[present].iloc[at])), lengths(table, at))


def numbered(table: pd.DataFrame, name: str) -> NDArray[np.intp]:
    """For each row, a number for its value in this column, from 0 as they come. A gap is −1."""
    return for_each_row(table, [name], lambda rows: pd.factorize(rows[name])[0])


def among(table: pd.DataFrame, name: str, wanted: Iterable[object]) -> NDArray[np.bool_]:
    """Which rows have one of the `wanted` values in this column."""
    return for_each_row(table, [name], lambda rows: rows[name].isin(list(wanted)))
