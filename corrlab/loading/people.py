"""Work out whose each row of another program's file is. In doubt, people are kept apart.

A "run" is one pass through the experiment in that program. A file may hold several.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import PurePath
from typing import Any

from corrlab.loading import cells, id_columns
from corrlab.loading.grids import Grid
from corrlab.loading.parsed_file import Causes, Columns, ParsedFile

Ids = list[str | None]
# These names are too general to count as ids, except in a file from lab.js.
LAB_JS_IDS = ("id", "observation")
# The counters of jsPsych, lab.js and OSWeb. Each restarts with a run, which shows where runs begin.
COUNTERS = ("trial_index", "sender_id", "count_logger")
# A path in a JATOS archive. Group 1 is the path of the run's folder, and group 2 is its name.
JATOS_RUN = re.compile(r"(.*[/\\](study[_-]result_\d+))[/\\]comp[_-]result_\d+[/\\]")
NO_ID = "Trials from here have no id that is clearly theirs, and count as another person's."
REMEDY = 'Save an id on every row, and name its column: columns={"participant": "its name"}.'


class UnnamedPeople:
    """Names for the people in one file who have no id, given once the whole file has been read."""

    def __init__(self, parsed: ParsedFile) -> None:
        self.parsed = parsed
        run = JATOS_RUN.match(parsed.name)
        self._is_unique = bool(run)
        self._stem = unicodedata.normalize("NFC", run[2] if run else PurePath(parsed.name).stem)
        self._sheets: dict[str, str] = {}
        self.in_doubt = False

    def new(self, sheet: str) -> str:
        """A provisional label for one more person, which `name` may later replace."""
        label = f"{self._stem.strip()} {len(self._sheets) + 1}".strip()
        self._sheets[label] = sheet
        return label

    def __contains__(self, who: str) -> bool:
        return who in self._sheets

    def name(self) -> None:
        """Settle the labels: a file's only person takes the file's name.

        If each person has a sheet to themselves, they take the sheets' names.
        """
        by_task: dict[str, set[str]] = {}
        for task, table in self.parsed.tables:
            own = set(table.get("participant", []))
            by_task.setdefault(task, set()).update(own & {*self._sheets, self._stem})
        sheets = set(self._sheets.values())
        names = {label: label for label in self._sheets}
        if alone := all(len(labels) < 2 for labels in by_task.values()):
            names = dict.fromkeys(names, self._stem)
        elif len(sheets) == len(names) and all(sheets):
            names = self._sheets
        for _, table in self.parsed.tables if names else []:
            if "participant" in table:
                table["participant"] = tuple(names.get(who, who) for who in table["participant"])
        if not (alone and self._is_unique):
            self.parsed.made_up |= set(names.values())
        if not alone and len(names) > 1 and (self.in_doubt or len(sheets) > 1):
            self.parsed.add_problem(
                f"It holds {len(names)} tables with no id, which were taken for as many people, "
                f"such as {next(iter(names.values()))!r}. {REMEDY}"
            )


def owners(
    grid: Grid,
    theirs: Columns,
    given: list[Any] | None,
    shown: Mapping[int, Any],
    unnamed_people: UnnamedPeople,
) -> tuple[Ids, Causes]:
    """Each row's participant id, and the problems found. A trial with no id gets a made-up one.

    `given` is the participant column, if any. `shown` maps each trial's row to its stimulus.
    """
    counter = _counter(theirs)
    runs = _runs(grid, counter)
    ids = _ids(given or [], shown)
    if not any(ids):
        ids = _likely_ids(theirs, shown, runs) or [None] * len(grid.numbers)
        unnamed_people.parsed.made_up |= set(filter(None, ids))
    found = _spread(ids, runs, shown, theirs.get("sender"), counted=counter is not None)
    causes: Causes = []
    if given and shown and not any(ids):
        causes.append((None, "Its participant column is empty, so the file's name is used."))
    openings, named = set(), any(ids)
    for run in runs:
        label = None
        for at in run:
            if found[at] is not None or at not in shown:
                label = label if found[at] is None else None
                continue
            if label is None:
                label = unnamed_people.new(grid.sheet)
                openings.add(tuple(cells.is_blank(cell[run[0]]) for cell in grid.table.values()))
                if named:
                    causes.append((grid.numbers[at], f"{NO_ID} {REMEDY}"))
            found[at] = label
    # Runs with no ids were taken for separate people, but could be parts of one person's visit.
    # Warn, unless a program marked the runs and their first rows all fill the same columns.
    if not named and len(runs) > 1:
        by_program = grid.results or _is_counted_log(theirs)
        unnamed_people.in_doubt |= len(openings) > 1 or not by_program
    return found, causes


def maybe_several(
    theirs: Columns,
    unused: Columns,
    found: Ids,
    shown: Mapping[int, Any],
    unnamed_people: UnnamedPeople,
) -> Causes:
    """Warn if one of the `unused` columns suggests that an id in `found` covers several people."""
    trials: dict[str, list[int]] = {}
    for at in sorted(shown):
        trials.setdefault(str(found[at]), []).append(at)
    people = {who: rows for who, rows in trials.items() if not _is_one_run(theirs, rows)}
    unnamed = {who for who in people if who in unnamed_people}
    # A file with just one id is still labelled by its file name. That id shows it to be one
    # person's, so it is not doubted as unnamed.
    if _has_ids(unused, list(filter(id_columns.is_id_name, unused))):
        unnamed = set()
    return id_columns.doubts(unused, people, unnamed, shown)


def _counter(theirs: Columns) -> list[Any] | None:
    return next((theirs[name] for name in COUNTERS if name in theirs), None)


def _is_counted_log(theirs: Columns) -> bool:
    """Whether jsPsych, lab.js or OSWeb wrote it, with the counter that tells its runs apart."""
    return bool(_counter(theirs) and {"trial_type", "sender", "count_logger"} & theirs.keys())


def _is_one_run(theirs: Columns, rows: Sequence[int]) -> bool:
    """Whether a program's counter shows that these rows are from one run, and so one person."""
    counter = _counter(theirs) or []
    return _is_counted_log(theirs) and len({counter[at] for at in rows}) == len(rows)


def _runs(grid: Grid, counter: list[Any] | None) -> list[range]:
    """The range of rows of each run.

    A run starts where a joined table does, unless the program's `counter` keeps rising there. One
    also starts wherever the counter returns to its first value.
    """
    starts = {0, *grid.starts, len(grid.numbers)}
    counts = cells.each(counter or [], cells.number)[0]
    for at, (before, count) in enumerate(pairwise(counts), 1):
        if before is not None and count is not None and count > before:
            starts.discard(at)
    first = last = None
    for at, cell in enumerate(counter or []):
        first = None if at in starts else first
        if not cells.is_blank(cell):
            if cell == first != last:
                starts.add(at)
            first, last = cell if first is None else first, cell
    return [range(*ends) for ends in pairwise(sorted(starts))]


def _has_ids(theirs: Columns, names: list[str]) -> bool:
    """Whether any of these columns holds an id.

    subject_nr does not count, since OSWeb writes one whether or not anyone set it.
    """
    return any(_proper(theirs[name]) for name in names if name != "subject_nr")


def _proper(values: list[Any]) -> set[str]:
    """The distinct ids among `values`, without words for a missing value such as "NA"."""
    labels = (cells.label(cell) for cell in set(values))
    return {who for who in labels if who and who.lower() not in cells.NOTHING}


def _ids(given: list[Any], shown: Mapping[int, Any]) -> Ids:
    """A column's cells as ids, with None where one is missing."""
    ids: Ids = cells.each(given, cells.label)[0]
    proper = _proper(ids)
    # "NA" may be somebody's initials. It counts as missing only if the column has real ids and none
    # is on a trial's row, as when the id was asked for once.
    gaps = proper and not any(ids[at] in proper for at in shown)
    missing = set(ids) - proper if gaps else {"null", "undefined"}
    return [None if who in missing else who for who in ids]


def _likely_ids(theirs: Columns, shown: Mapping[int, Any], runs: list[range]) -> Ids:
    """The ids in whichever column named like an id tells most people apart.

    The list is empty if no such column has more than one id.
    """
    names = [name for name in theirs if id_columns.is_id_name(name)]
    names += [name for name in LAB_JS_IDS if name in theirs and "sender" in theirs]
    # OSWeb deals out subject numbers to balance a design, so several runs can have the same one.
    names = [name for name in names if len(runs) == 1 or name != "subject_nr"]
    clear = [name for name in names if not id_columns.is_ambiguous(name, theirs[name])]
    if _has_ids(theirs, clear):
        names = clear
    # People do not take turns within one run, so a column whose values alternate there is no id.
    whole_runs = [run for run in runs if _is_one_run(theirs, run)]
    found = (
        ids
        for ids in (_ids(theirs[name], shown) for name in names)
        if all(id_columns.in_blocks([ids[at] for at in run if ids[at]]) for run in whole_runs)
    )
    best = max(found, key=lambda ids: len(set(ids) - {None}), default=[])
    return best if len(set(best) - {None}) > 1 else []


def _spread(
    ids: Ids, runs: list[range], shown: Mapping[int, Any], senders: list[Any] | None, counted: bool
) -> Ids:
    """Give an id that was saved once, at the start or the end, to that person's other rows."""
    found = list(ids)
    marked = [at for at, who in enumerate(ids) if who]
    if not marked or not shown or len(marked) == len(ids):
        return found
    at_start, at_end = min(shown) >= marked[0], max(shown) <= marked[-1]
    # Ids that follow their trials are spread backwards, by going through the rows in reverse.
    if at_end and not at_start:
        runs = [run[::-1] for run in reversed(runs)]
    # `asker` is the lab.js screen that asks for the id. A new person starts wherever it appears.
    asker = senders[marked[0]] if senders and marked[0] not in shown else None
    last, seen = None, set[Any]()
    for run in runs:
        own = list(dict.fromkeys(ids[at] for at in run if ids[at]))
        trials = [at for at in run if at in shown]
        stimuli = {shown[at] for at in trials}
        on_every_row = any(ids[one] and ids[other] for one, other in pairwise(trials))
        if on_every_row and not (counted and len(own) == 1):
            _between(found, run)
            last = None
        elif len(own) != 1 and not at_start and not at_end:
            last = None  # There is no telling whether an id is for the trials before it, or after.
        elif own:
            last = own[0] if len(own) == 1 else None
            for at in run:
                if ids[at] or (asker and senders and senders[at] == asker):
                    last = ids[at]
                found[at] = last
            seen = stimuli
            if len(run) > 1 and all(ids[at] for at in run):
                # This run has its id on every row, so a later run of the same person's would too.
                last = None
        # A run with no id continues the last person's, unless it seems to start the trials again.
        elif not seen or not (counted or seen & stimuli):
            for at in run:
                found[at] = last
            seen |= stimuli
        elif trials:
            last = None
    return found


def _between(ids: Ids, run: Sequence[int]) -> None:
    """Fill each gap in `ids` that has the same id on both sides. Other gaps stay empty."""
    for before, after in pairwise(sorted(at for at in run if ids[at])):
        if ids[before] == ids[after]:
            ids[before:after] = [ids[before]] * (after - before)
