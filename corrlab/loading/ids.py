"""One id for each person across many files, and never one id for two."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import compress
from pathlib import PurePath

import numpy as np
import pandas as pd

from corrlab.loading import cells
from corrlab.loading.parsed_file import ParsedFile, Problem
from corrlab.models import stretches

UUID = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
ANY_CASE_UUID = re.compile(UUID, re.IGNORECASE)


def is_ours(table: pd.DataFrame) -> np.ndarray:
    """Which rows corrlab recorded, as shown by a UUID in the session column.

    This also changes `table`: those UUIDs are put in lower case, so that copies of them match.
    """
    if "session" not in table:
        return np.zeros(len(table), dtype=bool)
    at = stretches.starts(table, ["session"])
    ids = table["session"].iloc[at].to_numpy(object)
    ours = [isinstance(each, str) and bool(ANY_CASE_UUID.fullmatch(each)) for each in ids]
    found = np.repeat(np.array(ours, dtype=bool), stretches.lengths(table, at))
    if any(each != each.lower() for each in compress(ids, ours)):
        table.loc[found, "session"] = table.loc[found, "session"].str.lower()
    return found


def sessions_with_two(pooled: Iterable[pd.DataFrame], files: Sequence[ParsedFile]) -> list[Problem]:
    """Report a session that appears under two participant ids, as when a journal is passed on."""
    first, problems = dict[str, tuple[str, str]](), list[Problem]()
    # An export has a merged person's sessions under one id, whichever their journals have.
    merged = {(key, f.name) for f in files for keys in f.merged.values() for key in keys}
    for table in (table for table in pooled if {"session", "participant"} <= set(table)):
        seen = stretches.firsts(table, ["session", "participant", "file"])
        seen = seen[is_ours(seen)].drop_duplicates()
        for session, who, file in seen.dropna().to_numpy():
            if (session, file) in merged:
                continue
            other, there = first.setdefault(session, (who, file))
            if who != other and _as_resaved(who) != _as_resaved(other):
                cause = (
                    f"It has the id {who!r}, but is the same session as {other!r} in {there}. "
                    "They count as one person, and each trial once. Ask whose it is."
                )
                problems.append((file, None, cause))
    return problems


def _as_resaved(who: str) -> object:
    """An id in a form for comparing copies, ignoring what a spreadsheet or `load` may change.

    That is letter case, a number's format (007 or 7), and a suffix such as " (2)" or " (Monday)".
    """
    who = re.sub(r" \(.+\)$", "", who.strip().casefold())
    return float(who.replace(",", ".")) if cells.is_number(who) else who


def keep_namesakes_apart(
    pooled: list[pd.DataFrame], parsed_files: Sequence[ParsedFile]
) -> list[Problem]:
    """Rename people who got the same id from their files' names, using the files' paths."""
    made_up = {(who, parsed.name) for parsed in parsed_files for who in parsed.made_up}
    having = [table for table in pooled if made_up and len(table) and "participant" in table]
    files: dict[str, dict[str, None]] = {}
    shared = set()
    for table in having:
        pairs = table[["participant", "file"]].drop_duplicates().itertuples(index=False, name=None)
        own = [pair for pair in pairs if pair in made_up]
        shared |= {who for who, times in Counter(who for who, _ in own).items() if times > 1}
        for who, file in own:
            files.setdefault(who, {})[file] = None
    neighbours = Counter(PurePath(file).parent for own in files.values() for file in own)
    names, problems = dict[tuple[str, str], str](), list[Problem]()
    taken = {who for table in having for who in table["participant"].unique()}
    for who in sorted(shared):
        places = _places(list(files[who]))
        # With a folder for each person, the folder's name is the id.
        plain = taken.isdisjoint(places.values()) and all(
            neighbours[PurePath(file).parent] == 1 for file in places
        )
        for file, place in places.items():
            names[who, file] = place if plain or PurePath(place).stem == who else f"{place}/{who}"
        taken |= set(places.values())
        if not plain:
            one, other, *_ = places
            cause = (
                f"It has no participant column, and like {one} would be called {who!r}. Each such "
                f"file counts as another person, and this one is {names[who, other]!r}. If that is "
                'wrong, add ids and name their column: columns={"participant": "its name"}.'
            )
            problems.append((other, None, cause))
    for table in having if names else []:
        pairs = zip(table["participant"], table["file"], strict=True)
        table["participant"] = [names.get(pair, pair[0]) for pair in pairs]
    return problems


def _places(files: list[str]) -> dict[str, str]:
    """Each path without the start and the end that all of them share."""
    paths = [PurePath(file).parts for file in files]
    for end in (0, -1):
        while all(len(path) > 1 and path[end] == paths[0][end] for path in paths):
            paths = [path[:-1] if end else path[1:] for path in paths]
    return {
        file: cells.label("/".join(path)) or file for file, path in zip(files, paths, strict=True)
    }
