"""Many files' rows as one table for each task, with each session counted once and kept apart."""

import re
from collections.abc import Callable, Sequence

import pandas as pd

from corrlab.loading import entries, identity, ids, labels
from corrlab.loading.ids import is_ours
from corrlab.loading.parsed_file import Entry, ParsedFile, Problem
from corrlab.loading.people import JATOS_RUN
from corrlab.loading.stacking import Pieces, Stack
from corrlab.models import stretches
from corrlab.sessions import tables
from corrlab.sessions.corrections import Correction
from corrlab.sessions.student import Student
from corrlab.tasks.registry import TASKS, USERS_TASKS

Corrections = Callable[[Sequence[Entry]], list[Correction]]
ROUNDING = 0.006  # A spreadsheet that shows two decimals can change an answer by up to this.
# A file that PsychoPy or JATOS saves beside the data. Group 1 is the path that they share.
BY_PRODUCT = re.compile(r"(.*?)(?:\.psydat|\.log|\.log\.gz|metadata\.json)")


def pool(
    files: Sequence[ParsedFile],
    applying: Corrections,
    arrivals: dict[str, int],
    stacks: dict[str, Stack],
) -> tuple[dict[str, pd.DataFrame], list[Student], list[Problem]]:
    """Join the files' rows into a table for each task, and list the people and the problems.

    `applying` picks the teacher's corrections that hold for some entries. `arrivals` remembers,
    from one call to the next, which entries came first, so that a new one takes nobody's label.
    `stacks` remembers each task's rows, to save work.
    """
    problems = _problems(files)
    # Of files with identical bytes, keep the first: in reverse order it overwrites the others.
    first_copies = {parsed.digest: parsed for parsed in reversed(files) if parsed.tables}
    distinct = list(first_copies.values())[::-1]
    problems += _copies_under_other_ids(files, distinct)
    pieces = {
        task: [(parsed, own) for parsed in distinct for kind, own in parsed.tables if kind == task]
        for task in TASKS
    }
    stacks |= {task: Stack(task) for task in TASKS if task not in stacks}
    stacked = {task: stacks[task].table(pieces[task]) for task in TASKS}
    pooled = {task: table for task, table in stacked.items() if pieces[task]}
    labels.spell_alike(list(pooled.values()))
    problems += ids.sessions_with_two(pooled.values(), distinct)
    forked: set[str] = set()
    for task, table in pooled.items():
        table = _once_each(table, pieces[task], task, problems, forked)
        pooled[task] = tables.spread(_without_copies(table, problems), task)
        problems += labels.keep_signs_apart(pooled[task])
    keys = {task: entries.keys_of(table, distinct) for task, table in pooled.items()}
    problems += ids.keep_namesakes_apart(list(pooled.values()), distinct)
    found = entries.listed(list(pooled.values()), list(keys.values()), files)
    latest = len(arrivals)
    arrivals |= {key: latest for key in found if key not in arrivals and found[key].has_answers}
    in_order = sorted(found.values(), key=lambda e: (arrivals.get(e.key, latest), e.first, e.key))
    exported = [list(sessions) for parsed in distinct for sessions in parsed.merged.values()]
    people, doubts = identity.people_in(in_order, applying(in_order), exported)
    identity.relabel(pooled, keys, people, forked)
    problems += doubts
    # The conditions of a user's task are fixed in its code, and never pooled with another's.
    problems += labels.spelt_two_ways([pooled[task] for task in pooled if task != USERS_TASKS])
    empty = {task: tables.spread(stacked[task], task) for task in TASKS if task not in pooled}
    return {task: (pooled | empty)[task] for task in TASKS}, people, problems


def _problems(files: Sequence[ParsedFile]) -> list[Problem]:
    """Every file's problems, except those of by-products of a run whose trials were loaded.

    PsychoPy and JATOS save such files, which have no trials, beside the data.
    """
    runs = {run for parsed in files if parsed.tables for run in _runs(parsed.name)}
    return [
        problem
        for parsed in files
        if not (parsed.no_trials and _by_product(parsed.name) in runs)
        for problem in parsed.problems
    ]


def _runs(name: str) -> list[str]:
    """The paths that `_by_product` would give for files saved along with this file of trials."""
    if run := JATOS_RUN.match(name):
        return [run[1], run[1].removesuffix(run[2])]
    return [name.removesuffix(".csv")]


def _by_product(name: str) -> str | None:
    """The path of the run that this file may be a by-product of, or None."""
    found = JATOS_RUN.match(name) or BY_PRODUCT.fullmatch(name)
    return found[1] if found else None


def _without_copies(table: pd.DataFrame, problems: list[Problem]) -> pd.DataFrame:
    """Drop a person's rows from another program's file if an earlier file has exactly the same."""
    if "participant" not in table or (ours := is_ours(table)).all():
        return table
    theirs = table[~ours]
    theirs = theirs[theirs.groupby("participant")["file"].transform("nunique") > 1]
    if theirs.empty:
        return table
    rows = pd.util.hash_pandas_object(theirs.drop(columns="file").astype(str), index=False)
    first, again = dict[tuple[str, bytes], str](), list[int]()
    for (who, file), own in rows.groupby([theirs["participant"], theirs["file"]], sort=False):
        if (twin := first.setdefault((who, own.to_numpy().tobytes()), file)) != file:
            again += list(own.index)
            cause = f"It has the same rows as {twin} for someone, and they were counted once."
            problems.append((file, None, cause))
    return table.drop(index=again).reset_index(drop=True)


def _copies_under_other_ids(
    files: Sequence[ParsedFile], distinct: list[ParsedFile]
) -> list[Problem]:
    """Report identical files that would have had different ids, such as ids from file names."""
    first = {parsed.digest: parsed for parsed in distinct}
    return [
        (parsed.name, None, f"It is the same as {twin.name}, and was counted once.")
        for parsed in files
        if parsed.tables
        and (twin := first[parsed.digest]).name != parsed.name
        and (
            parsed.made_up
            or twin.tables[0][1].get("participant") != parsed.tables[0][1].get("participant")
        )
    ]


def _once_each(
    table: pd.DataFrame,
    pieces: Pieces,
    task: str,
    problems: list[Problem],
    forked: set[str],
) -> pd.DataFrame:
    """Of several copies of a trial, keep the one from the file with most of its attempt.

    Sessions whose copies used one attempt's number for different things are added to `forked`.
    """
    ours = is_ours(table)
    if not {"attempt", "trial"} <= set(table) or not ours.any():
        return table
    attempt = ["session", "attempt", *{"condition"} & set(table)]
    answer, within = TASKS[task].table.answer, TASKS[task].table.within
    trial = [*attempt, "trial", *(name for name in within if name in table)]
    counted = ours & table["trial"].notna().to_numpy()
    texts = {name: stretches.numbered(table, name) for name in attempt if name != "attempt"}
    if not table[trial].assign(**texts)[counted].duplicated().any():
        return table
    own = table.filter([*trial, answer, "file"])[counted]
    exact = {parsed.name: parsed.exact for parsed, _ in pieces}
    own = own.assign(fork=_forks(table.loc[own.index], exact))
    forked |= set(own.loc[own["fork"] > 0, "session"])
    trial.append("fork")
    ranked = own.assign(
        length=own.groupby(["session", "attempt", "file"], dropna=False)["trial"].transform("size"),
        exact=own["file"].map(exact),
    ).sort_values(["length", "exact"], ascending=False, kind="stable")
    again = ranked.duplicated(trial)
    if answer in table:
        kept = ranked.groupby(trial, dropna=False)[[answer, "file"]].transform("first")
        gap = (ranked[answer].astype(float) - kept[answer].astype(float)).abs()
        files = pd.DataFrame({"lost": ranked["file"], "kept": kept["file"]})
        for lost, used in files[again & (gap > ROUNDING)].drop_duplicates().to_numpy():
            cause = f"It has other {task} answers for the same session as {used}, whose were used."
            problems.append((lost, None, cause))
    return table.drop(index=ranked.index[again]).reset_index(drop=True)


def _forks(rows: pd.DataFrame, exact: dict[str, bool]) -> pd.Series:
    """For each row, 0, or a number that tells apart different attempts which have one number.

    That happens when someone carries on from one copy of a journal in two places. Only journals are
    compared across files, since a spreadsheet or a release can change how an export spells things.
    """
    what = [name for name in identity.WHAT_ATTEMPT if name in rows]
    known = rows.filter(["session", "attempt", "file", *what])
    if "settings" not in known:
        return pd.Series(0, rows.index)
    source = known["file"].where(~known["file"].map(exact), "")
    kinds = known.assign(file=source).dropna(subset="settings").drop_duplicates()
    twice = kinds.loc[kinds.duplicated(["session", "attempt", "file"]), ["session", "attempt"]]
    if twice.empty:
        return pd.Series(0, rows.index)
    is_forked = pd.MultiIndex.from_frame(known[list(twice)]).isin(pd.MultiIndex.from_frame(twice))
    return (known.groupby(what, dropna=False).ngroup() + 1).where(is_forked, 0)
