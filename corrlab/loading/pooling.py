"""Many files' rows as one table for each task, with each session counted once and kept apart."""

from collections.abc import Sequence
from itertools import chain, count
from typing import Any

import numpy as np
import pandas as pd

from corrlab.loading.part import Columns, Part, Problem
from corrlab.sessions import tables
from corrlab.tasks.procedure import TASKS

UUID = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"


def pool(parts: Sequence[Part]) -> tuple[dict[str, pd.DataFrame], list[Problem]]:
    problems = [problem for part in parts for problem in part.problems]
    distinct = list({part.digest: part for part in reversed(parts) if part.tables}.values())[::-1]
    problems += _copies_under_other_ids(parts, distinct)
    pooled = {}
    for task in TASKS:
        pieces = [(part, own) for part in distinct for kind, own in part.tables if kind == task]
        pooled[task] = _once_each(_stacked(task, pieces), pieces, task, problems)
    _keep_apart(list(pooled.values()), problems)
    return pooled, problems + _spelt_two_ways(list(pooled.values()))


def _spelt_two_ways(pooled: list[pd.DataFrame]) -> list[Problem]:
    """A user's own labels are kept as they are, so "Dots" and "dots" would be fitted apart."""
    first, found = dict[str, str](), list[Problem]()
    for table in (table for table in pooled if "condition" in table):
        for label, file in table[["condition", "file"]].dropna().drop_duplicates().to_numpy():
            if (other := first.setdefault(label.casefold(), label)) != label:
                cause = f"{label!r} and {other!r} count as two conditions, unless spelt alike."
                found.append((file, None, cause))
    return found


def _copies_under_other_ids(parts: Sequence[Part], distinct: list[Part]) -> list[Problem]:
    """A file with no id in it is known by its name, so a copy of it would be a second person."""
    first = {part.digest: part for part in distinct}
    return [
        (part.name, None, f"It is the same as {twin.name}, and was counted once.")
        for part in parts
        if part.tables
        and (twin := first[part.digest]).tables[0][1].get("participant")
        != part.tables[0][1].get("participant")
    ]


def _length(columns: Columns) -> int:
    return len(columns["task"])


def _stacked(task: str, pieces: list[tuple[Part, Columns]]) -> pd.DataFrame:
    types = tables.columns(task)
    present = dict.fromkeys(name for _, own in pieces for name in own) or types
    names = [*(name for name in types if name in present), *(n for n in present if n not in types)]

    def joined(name: str) -> pd.Series:
        lists = (own.get(name) or [None] * _length(own) for _, own in pieces)
        values: list[Any] = list(chain.from_iterable(lists))
        return tables.column(values, types[name]) if name in types else pd.Series(values)

    files = [part.name for part, own in pieces for _ in range(_length(own))]
    return pd.DataFrame({name: joined(name) for name in names}).assign(
        file=pd.Series(files, dtype="str")
    )


def _is_ours(table: pd.DataFrame) -> np.ndarray:
    """Which rows have the random id of a corrlab session. It is put in lower case."""
    if "session" not in table:
        return np.zeros(len(table), dtype=bool)
    ids = pd.Series(table["session"].dropna().unique(), dtype=object)
    ours = ids[ids.str.lower().str.fullmatch(UUID).astype(bool)]
    found = table["session"].isin(ours)
    if (ours != ours.str.lower()).any():
        table.loc[found, "session"] = table.loc[found, "session"].str.lower()
    return np.asarray(found)


def _once_each(
    table: pd.DataFrame, pieces: list[tuple[Part, Columns]], task: str, problems: list[Problem]
) -> pd.DataFrame:
    """Of several copies of a trial, keep the one from the file with most of its attempt."""
    ours = _is_ours(table)
    if not {"attempt", "trial"} <= set(table) or not ours.any():
        return table
    attempt = ["session", "attempt", *{"condition"} & set(table)]
    answer, within = TASKS[task].table.answer, TASKS[task].table.within
    trial = [*attempt, "trial", *(name for name in within if name in table)]
    own = table[ours & table["trial"].notna().to_numpy()]
    if not own.duplicated(trial).any():
        return table
    exact = {part.name: part.exact for part, _ in pieces}
    ranked = own.assign(
        length=own.groupby(["session", "attempt", "file"], dropna=False)["trial"].transform("size"),
        exact=own["file"].map(exact),
    ).sort_values(["length", "exact"], ascending=False, kind="stable")
    again = ranked.duplicated(trial)
    if answer in table:
        kept = ranked.groupby(trial, dropna=False)[[answer, "file"]].transform("first")
        gap = (ranked[answer].astype(float) - kept[answer].astype(float)).abs()
        clashes = pd.DataFrame({"lost": ranked["file"], "kept": kept["file"]})[
            again & (gap > 0.006)
        ]
        problems += [
            (
                lost,
                None,
                f"It has other {task} answers for the same session as {kept}, whose were used.",
            )
            for lost, kept in clashes.drop_duplicates().to_numpy()
        ]
    return table.drop(index=ranked.index[again]).reset_index(drop=True)


def _keep_apart(pooled: list[pd.DataFrame], problems: list[Problem]) -> None:
    """Give each session one id. Of two sessions with the same id, the later becomes "id (2)"."""
    owned = [(table, _is_ours(table)) for table in pooled if "participant" in table]
    columns = ["session", "participant", "file"]
    firsts = [
        table[ours].reindex(columns=[*columns, "time"]).drop_duplicates(columns).astype(object)
        for table, ours in owned
        if ours.any()
    ]
    if not firsts:
        return
    seen = pd.concat(firsts).dropna(subset="participant").fillna({"time": "~"})
    # A spreadsheet strips the zeros from 007, so where a session's files differ the longer id wins.
    longest = seen.sort_values("participant", key=lambda ids: -ids.str.len(), kind="stable")
    given = longest.drop_duplicates("session").set_index("session")
    taken, labels, first_file = set(given["participant"]), {}, dict[str, str]()
    for session in seen.sort_values(["time", "session"])["session"].unique():
        label, file = given.at[session, "participant"], given.at[session, "file"]
        if label in first_file:
            other = next(f"{label} ({n})" for n in count(2) if f"{label} ({n})" not in taken)
            cause = (
                f"Its id {label!r} is also that of another session, in {first_file[label]}. "
                f"They are kept apart, and this one is called {other!r}."
            )
            problems.append((file, None, cause))
            taken.add(label := other)
        labels[session], first_file[label] = label, file
    for table, ours in owned:
        if ours.any():
            table.loc[ours, "participant"] = table.loc[ours, "session"].map(labels)
