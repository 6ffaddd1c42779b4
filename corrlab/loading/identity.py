"""Decide which entries are one person, and give each person a label that nobody else has.

A person is an id within a section. Two sessions with that id are one person if they did different
labs, as when each week is handed in by itself. If they did the same lab, or none, they may be
namesakes, and stay apart until the teacher merges them.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import count

import pandas as pd

from corrlab.loading.parsed_file import OWN_ATTEMPT, Entry, Problem
from corrlab.models import stretches
from corrlab.sessions.corrections import Action, Correction, entries_under
from corrlab.sessions.register import id_key
from corrlab.sessions.student import Student

Group = list[Entry]
LONGEST_GAP = timedelta(days=180)
# The columns that are the same in all rows of one attempt. Only a question has an `answer`.
WHAT_ATTEMPT = ["settings", "lab", "answer"]


def people_in(
    entries: Sequence[Entry], corrections: Sequence[Correction], exported: Iterable[Sequence[str]]
) -> tuple[list[Student], list[Problem]]:
    """The people, and the problems found. Of namesakes, the first in `entries` has the plain id.

    Each item of `exported` has the keys of sessions that an export shows as one person.
    """
    removed = entries_under(Action.REMOVE, corrections)
    present = [entry for entry in entries if entry.key not in removed]
    apart = entries_under(Action.KEEP_APART, corrections)
    # Where the journal itself is here, an export may be from before a merge was undone.
    only_exported = {entry.key for entry in present if not entry.from_journal} - apart
    merges: list[Sequence[str]] = [[k for k in keys if k in only_exported] for keys in exported]
    merges += [one.targets for one in corrections if one.action == Action.MERGE]
    groups = _merged(_by_id(present, apart), merges)
    labels, problems = _labels(groups)
    gone = _merged(
        [[entry] for entry in entries if entry.key in removed],
        [one.targets for one in corrections if one.action == Action.REMOVE],
    )
    taken = _Labels(labels)
    labels += [taken.free(f"{group[0].id} (removed)") for group in gone]
    naming: dict[str, list[int]] = {}  # For each entry, the places of the corrections that name it.
    for place, one in enumerate(corrections):
        for key in one.targets:
            naming.setdefault(key, []).append(place)
    people = []
    for label, group in zip(labels, groups + gone, strict=True):
        places = sorted({place for entry in group for place in naming.get(entry.key, ())})
        people.append(_person(label, group, [corrections[place] for place in places]))
    return people, problems + _answered_since_removal(entries, corrections)


def _by_id(entries: Sequence[Entry], apart: set[str]) -> list[Group]:
    groups: list[Group] = []
    first: dict[tuple[str | None, str, bool], Group] = {}
    spelt: dict[str, Group] = {}
    # Sessions come first, so that other programs' rows can join the session that has their id.
    for entry in sorted(entries, key=lambda entry: not entry.is_session):
        identity = entry.section, id_key(entry.id), entry.simulated
        group = first.get(identity) if entry.is_session else spelt.get(entry.id)
        if group and entry.key not in apart and _belongs(entry, group):
            group.append(entry)
        else:
            groups.append([entry])
            first.setdefault(identity, groups[-1])
            spelt.setdefault(entry.id, groups[-1])
    return groups


def _belongs(entry: Entry, group: Group) -> bool:
    if any(_clash(entry, own) for own in group):
        return False
    return not entry.is_session or any(_in_one_term(entry, own) for own in group)


def _in_one_term(one: Entry, other: Entry) -> bool:
    """False if many months lie between their answers, as next year's class has an s01 too."""
    try:
        later = datetime.fromisoformat(max(one.first, other.first))
        return later - datetime.fromisoformat(min(one.last, other.last)) < LONGEST_GAP
    except (ValueError, TypeError):  # One has no answers yet, or a spreadsheet changed its times.
        return True


def _clash(one: Entry, other: Entry) -> bool:
    """Whether two entries with one id could well be two people's."""
    if not (one.is_session and other.is_session):
        return False
    # Earlier releases could give Ann and ann a journal each in one folder. They are still two.
    if one.id != other.id and one.folders & other.folders:
        return True
    mine, theirs = ({lab for _, lab in entry.labs} for entry in (one, other))
    return not mine or not theirs or bool(mine & theirs)


def _merged(groups: list[Group], merges: Iterable[Sequence[str]]) -> list[Group]:
    """Join the groups that each merge names, in the place of the first that it names."""
    group_of = {entry.key: group for group in groups for entry in group}
    for keys in merges:
        known = [key for key in keys if key in group_of]
        for key in known[1:]:
            into, other = group_of[known[0]], group_of[key]
            if other is not into:
                group_of |= {entry.key: into for entry in other}
                into += other
                other.clear()
    return [group for group in groups if group]


def _labels(groups: Sequence[Group]) -> tuple[list[str], list[Problem]]:
    """Each group's id, or if that is taken, "id (its section)" or "id (2)"."""
    labels, problems = list[str](), list[Problem]()
    taken = _Labels(group[0].id for group in groups)
    plain: set[str] = set()
    first: dict[tuple[str | None, str], Entry] = {}
    for entry, *_ in groups:
        namesake = first.setdefault((entry.section, entry.id), entry)
        label = entry.id
        if label in plain:
            by_section = entry.section and namesake is entry
            label = taken.free(f"{label} ({entry.section})" if by_section else label)
        plain.add(entry.id)
        labels.append(label)
        if namesake is not entry and entry.is_session and entry.has_answers:
            cause = (
                f"Its id {entry.id!r} is also that of another session, in {namesake.file}. "
                f"They are kept apart, and this one is called {label!r}. If they are one person, "
                "merge them in the teacher's view."
            )
            problems.append((entry.file, None, cause))
    return labels, problems


class _Labels:
    """The labels that are taken. Each one's count goes on, so many namesakes cost no more each."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._counts: dict[str, Iterator[int]] = {}

    def free(self, wanted: str) -> str:
        """Take this label or, if it is taken, the first free one of "label (2)" and so on."""
        label = wanted
        while label in self._taken:
            label = f"{wanted} ({next(self._counts.setdefault(wanted, count(2)))})"
        self._taken.add(label)
        return label


def _person(label: str, group: Group, corrections: Sequence[Correction]) -> Student:
    return Student(
        label,
        entries=tuple(entry.key for entry in group),
        ids=tuple(entry.id for entry in group),
        section=next((entry.section for entry in group if entry.section), None),
        labs=tuple(dict.fromkeys(lab for entry in group for lab in entry.labs)),
        corrections=tuple(corrections),
    )


def _answered_since_removal(
    entries: Sequence[Entry], corrections: Sequence[Correction]
) -> list[Problem]:
    """Report a removed entry that is still in use, as a student may have taken a try-out's id."""
    removals = [one for one in corrections if one.action == Action.REMOVE]
    when = {key: one.time for one in removals for key in one.targets}
    cause = (
        "It was removed, but has had answers since, which are not counted. If they are a "
        "student's, restore it in the teacher's view."
    )
    return [
        (entry.file, None, cause)
        for entry in entries
        if entry.is_session and entry.key in when and entry.last > when[entry.key]
    ]


def relabel(
    pooled: dict[str, pd.DataFrame],
    keys: Mapping[str, pd.Series],
    people: Sequence[Student],
    forked: set[str],
) -> None:
    """Put each person's label on their rows, and drop the rows of those who were removed.

    `forked` has the sessions in which two attempts have one number.
    """
    labels = {entry: person.label for person in people for entry in person.entries}
    removed = {entry for person in people if person.removed for entry in person.entries}
    for task, table in pooled.items():
        if "participant" in table:
            rows = table[["participant"]].assign(key=keys[task])
            at = stretches.starts(rows, rows)
            wanted, lengths = rows["key"].iloc[at].map(labels), stretches.lengths(rows, at)
            differs = (wanted.notna() & (wanted != rows["participant"].iloc[at])).to_numpy()
            if differs.any():
                new = wanted.to_numpy(object)[differs].repeat(lengths[differs])
                table.loc[differs.repeat(lengths), "participant"] = new
    merged = {entry for person in people if person.merged for entry in person.entries}
    if renumbered := (merged | forked) - removed:
        _renumber(pooled, keys, renumbered)
    for task, table in pooled.items():
        if removed and (gone := keys[task].isin(removed)).any():
            pooled[task] = table[~gone].reset_index(drop=True)


def _renumber(
    pooled: dict[str, pd.DataFrame], keys: Mapping[str, pd.Series], merged: set[str]
) -> None:
    """Number a merged person's attempts in order of time, since each session has an attempt 1.

    The session's own number moves to `OWN_ATTEMPT`, so that an export still matches its journal.
    """
    same = ["participant", "session", "attempt", "task", *WHAT_ATTEMPT]
    parts = {}
    for task, table in pooled.items():
        if {"attempt", "session"} <= set(table):
            own = keys[task].isin(merged) & table["attempt"].notna()
            if (own := own & (keys[task] == table["session"])).any():
                parts[task] = table.reindex(columns=[*same, "time"])[own].astype(object)
    if not parts:
        return
    rows = pd.concat(parts).sort_values(["time", "session", "attempt"])
    in_order = rows.groupby(same, dropna=False, sort=False).ngroup()
    numbers = in_order.groupby(rows["participant"]).rank(method="dense").astype("int64")
    for task, own_rows in parts.items():
        table = pooled[task]
        table.insert(len(table.columns) - 1, OWN_ATTEMPT, own_rows["attempt"].astype("Int64"))
        table.loc[numbers[task].index, "attempt"] = numbers[task]
