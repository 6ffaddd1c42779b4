"""Check a table before it is fitted, and set aside the rows that are not answers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from corrlab.models import stretches

# A reader takes a column as it was given, and returns its values or raises for a bad cell.
Reader = Callable[[pd.Series], pd.Series]
TRUTHS = {"true": 1.0, "1": 1.0, "1.0": 1.0, "false": 0.0, "0": 0.0, "0.0": 0.0}


def _refuse(column: pd.Series, bad: ArrayLike, rule: str) -> None:
    """Raise for the first cell that is `bad` and not simply empty."""
    if np.any(bad) and len(found := column[np.asarray(bad) & column.notna().to_numpy()]):
        value = found.iloc[:1].tolist()[0]
        raise ValueError(f"Row {found.index[0]}: {column.name} is {value!r}, but {rule}")


def number(low: float, high: float, what: str) -> Reader:
    def read(column: pd.Series) -> pd.Series:
        values = pd.to_numeric(column, errors="coerce").astype(float)
        comma = "Was it saved with decimal commas?"
        numbers = values.to_numpy()
        _refuse(column, np.isnan(numbers), f"it must be a number. {comma}")
        rule = f"{what} lies between {low:g} and {high:g}. {comma} Or as a percentage?"
        _refuse(column, (numbers < low) | (numbers > high), rule)
        return values

    return read


def count(column: pd.Series) -> pd.Series:
    values = pd.to_numeric(column, errors="coerce").astype(float)
    _refuse(column, ~((values >= 0) & (values == np.floor(values))), "it must be a whole number.")
    return values


def text(column: pd.Series) -> pd.Series:
    if column.dtype == "str":
        return column
    return column.astype(object).map(str, na_action="ignore")


def truth(column: pd.Series) -> pd.Series:
    if column.dtype in (bool, "boolean"):
        return column.astype(float)
    values = column.astype(object).map(lambda cell: TRUTHS.get(str(cell).strip().lower()))
    _refuse(column, values.isna(), "it must be True or False, or 1 or 0.")
    return values.astype(float)


def one_of(*options: str) -> Reader:
    def read(column: pd.Series) -> pd.Series:
        values = column.astype(object).map(lambda c: str(c).strip().lower(), na_action="ignore")
        _refuse(column, ~values.isin(options), f"it must be one of: {', '.join(options)}.")
        return values

    return read


correlation = number(-1, 1, "a correlation")


@dataclass(frozen=True)
class Checked:
    """The rows to fit, with their columns read, and the rest with a `reason` for each."""

    rows: pd.DataFrame
    excluded: pd.DataFrame
    simulated: bool


def check_frame(data: object, task: str) -> None:
    """Raise unless `data` is a DataFrame whose columns have different names."""
    if not isinstance(data, pd.DataFrame):
        raise TypeError(
            f"fit_{task} takes a DataFrame, such as session.{task}, and not {type(data).__name__}."
        )
    if data.columns.has_duplicates:
        twice = data.columns[data.columns.duplicated()][0]
        raise ValueError(f"The table has two columns named {twice!r}. Drop or rename one.")


def checked(data: pd.DataFrame, task: str, needs: Mapping[str, Reader]) -> Checked:
    """Read the columns that `needs` names. A table with no `participant` is one person's."""
    check_frame(data, task)
    for name in needs:
        if name not in data:
            near = get_close_matches(name, [str(column) for column in data.columns], 1)
            hint = f" If it is {near[0]!r}, rename that." if near else ""
            raise ValueError(
                f"The table has no column {name!r}. fit_{task} needs {', '.join(needs)}.{hint}"
            )
    readers = {**needs, "participant": text} if "participant" in data else needs
    read = {name: reader(data[name]).array for name, reader in readers.items()}
    causes = {f"no {name}": values.isna() for name, values in read.items()}
    causes |= {flag: flagged(data, flag) for flag in ("interrupted", "practice")}
    cause = np.full(len(data), -1)
    for place, applies in enumerate(causes.values()):
        cause[applies] = place
    kept = cause < 0
    rows = data.assign(**{"participant": "", **read})[kept].reset_index(drop=True)
    excluded = data[~kept].assign(reason=pd.array(list(causes), "str")[cause[~kept]])
    return Checked(rows, excluded, bool(flagged(data, "simulated")[kept].any()))


def without_false_starts(
    read: Checked, sound: Callable[[pd.DataFrame], bool | None], within: tuple[str, ...] = ()
) -> Checked:
    """Set aside each attempt that failed and was then done again well, as its summary advised.

    `sound` says whether one attempt was done properly, or gives None if it cannot tell. A later
    attempt replaces an earlier one only if they agree in the columns `within`.
    """
    rows = read.rows
    if "attempt" not in rows or rows["attempt"].nunique() < 2:
        return read
    keys = [key for key in ("participant", "session", *within) if key in rows]
    failed = pd.Series(False, rows.index)
    again = stretches.for_each_row(
        rows,
        [*keys, "attempt"],
        lambda some: some.groupby(keys, dropna=False)["attempt"].transform("nunique") > 1,
    )
    for _, own in rows[again].groupby(keys, dropna=False):
        redone = False
        for _, attempt in reversed(list(own.groupby("attempt"))):
            verdict = sound(attempt)
            failed[attempt.index] = redone and verdict is False
            redone = redone or bool(verdict)
    if not failed.any():
        return read
    excluded = stack([read.excluded, rows[failed].assign(reason="failed, and done again")])
    return Checked(rows[~failed].reset_index(drop=True), excluded, read.simulated)


def flagged(data: pd.DataFrame, flag: str) -> np.ndarray:
    if flag not in data:
        return np.zeros(len(data), dtype=bool)
    return np.asarray(truth(data[flag]).to_numpy() == 1)


def stack(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """The tables one under another. Empty ones are passed over, so they cannot change a dtype."""
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
