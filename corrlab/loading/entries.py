"""List the entries in pooled tables: each session, and each person in a file with no sessions."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from corrlab.loading.ids import is_ours
from corrlab.loading.parsed_file import Entry, ParsedFile
from corrlab.models import stretches


def keys_of(table: pd.DataFrame, files: Sequence[ParsedFile]) -> pd.Series:
    """The lasting key of each row's entry. Call it before any id in `table` has been changed."""
    keys = pd.Series(None, index=table.index, dtype=object)
    if "participant" not in table:
        return keys
    ours = is_ours(table)
    if ours.any():
        keys = table["session"].astype(object).where(ours).rename(None)
    theirs = table.loc[~ours, ["participant", "file"]].dropna()
    if len(theirs):
        named = {parsed.name: parsed for parsed in files}
        pairs = list(zip(theirs["participant"], theirs["file"], strict=True))
        found = {(who, file): _key(who, named[file]) for who, file in set(pairs)}
        keys[theirs.index] = [found[pair] for pair in pairs]
    return keys


def _key(who: str, parsed: ParsedFile) -> str:
    """The key of someone with no session id.

    An id that the file states holds when the file is downloaded again with more rows. One that the
    loader made up says nothing of who it is, so there the file's content stands for the person.
    """
    if who in parsed.made_up:
        return f"{parsed.digest.hex()[:16]}#{sorted(parsed.made_up).index(who) + 1}"
    return f"{PurePath(parsed.name).name}#{who}"


def listed(
    pooled: Sequence[pd.DataFrame], keys: Sequence[pd.Series], files: Sequence[ParsedFile]
) -> dict[str, Entry]:
    """Each entry by its key, including those of people who have joined but not yet answered."""
    entries: dict[str, Entry] = {}
    for parsed in files:
        for opened in parsed.journals if parsed.tables or parsed.begun else []:
            entry = entries.setdefault(opened.key, Entry(opened.key, opened.id, opened.file))
            entry.from_journal = entry.is_session = True
            entry.labs |= opened.labs
            entry.files.add(parsed.name)
            entry.folders |= opened.folders
            if len(opened.id) > len(entry.id):
                entry.id = opened.id
    for row in _summaries(pooled, keys):
        entry = entries.setdefault(row.key, Entry(row.key, row.participant, row.file))
        entry.is_session, entry.simulated = row.ours, entry.simulated or row.simulated
        entry.first, entry.last = min(entry.first, row.first), max(entry.last, row.last)
        entry.has_answers = True
        entry.files.add(row.file)
        if row.ours and row.lab:
            entry.labs[row.section or None, row.lab] = None
        # A spreadsheet strips the zeros from 007, so where exports differ the longer id wins.
        if not entry.from_journal and len(row.participant) > len(entry.id):
            entry.id = row.participant
    for entry in entries.values():
        if entry.section and not entry.from_journal:  # An export has labels in place of ids.
            entry.id = entry.id.removesuffix(f" ({entry.section})") or entry.id
    return entries


def _ends(rows: pd.DataFrame, alike: list[str]) -> pd.DataFrame:
    """The first and last of each stretch of rows, which are all that its summary needs."""
    timed = rows.assign(timed=rows["time"].notna() if "time" in rows else False)
    at = stretches.starts(timed, [*alike, "timed"])
    return rows.iloc[np.union1d(at, at + stretches.lengths(rows, at) - 1)]


def _summaries(pooled: Sequence[pd.DataFrame], keys: Sequence[pd.Series]) -> list[Any]:
    """A record for each entry, id, file, section and lab in each table, the earliest first."""
    texts = ["participant", "file", "section", "lab"]
    found = []
    for table, key in zip(pooled, keys, strict=True):
        rows = table.filter([*texts, "time", "simulated"]).assign(key=key, ours=is_ours(table))
        rows = _ends(rows, ["key", "ours", "simulated", *texts])
        if rows["key"].notna().any():
            rows = rows.astype(dict.fromkeys({*texts, "time"} & set(rows), object))
            rows = rows.assign(**dict.fromkeys({*texts, "time"} - set(rows)))
            rows = rows.dropna(subset=["key", "participant"])
            groups = rows.groupby(["key", "ours", "simulated", *texts], dropna=False, sort=False)
            # Rows are in the order in which they were answered.
            found.append(groups["time"].agg(["first", "last"]).reset_index().astype(object))
    if not found:
        return []
    joined = pd.concat(found)
    joined["first"] = joined["first"].where(joined["first"].notna(), Entry.first)
    return list(joined.where(joined.notna(), "").sort_values("first").itertuples(index=False))
