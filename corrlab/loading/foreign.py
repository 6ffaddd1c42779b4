"""Another program's table: which rows are trials, of which task, and what the other rows are."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from corrlab.loading import cells, people, schema
from corrlab.loading.cells import simple
from corrlab.loading.grids import Grid
from corrlab.loading.mapping import ColumnMap, Frame, inner_columns
from corrlab.loading.part import Causes, Columns, NoTrials, Part, picked
from corrlab.loading.rows import LABELS, Style, take
from corrlab.sessions import tables

UNNAMED = "unnamed"
UNAMBIGUOUS = {"participant", "condition", "jnd", "check_target", "rt_ms"}
SHORT = "It has fewer cells than the other rows. Check that its values are in the right columns."


def read(part: Part, grid: Grid, columns: ColumnMap, strangers: people.Strangers) -> Causes:
    inner = inner_columns(grid.table)
    names = set(map(simple, grid.table | inner))
    if not columns and len(names) < 3 and not names & schema.names() and not grid.has_numbers():
        raise NoTrials(schema.NOT_DATA)
    columns.check_unique(grid.twice)
    table = columns.apply(grid.table, inner)
    source = _Source(grid, grid.table | inner, table, columns)
    tasks = schema.tasks_of({*table, *columns.functions}, [*table, *inner])
    # These are needed to find the trials and their owners. Other functions see the trials alone.
    early = {"participant", *(needs[0] for needs in tasks.values())} & set(columns.functions)
    frame = Frame(source.theirs, grid.twice)
    table |= {name: columns.compute(name, frame)[0] for name in early}

    free, trials = set(range(len(grid.numbers))), dict[str, list[int]]()
    for task, needs in tasks.items():
        # Names recur between tasks, so only a row with all that it needs is of a second one.
        vital = [name for name in needs if name in table] if trials else needs[:1]
        filled = [_filled(table[name]) for name in vital]
        trials[task] = [at for at in sorted(free) if all(own[at] for own in filled)]
        free -= set(trials[task])
    main, needs = next(iter(tasks.items()))
    causes = source.sort_out(main, needs, trials[main], free)

    shown = {at: table[tasks[task][0]][at] for task in tasks for at in trials[task]}
    owners, doubts = people.owners(grid, source.theirs, table.get("participant"), shown, strangers)
    table["participant"] = owners
    causes += doubts + [(grid.numbers[at], SHORT) for at in shown if grid.numbers[at] in grid.short]
    for task, rows in trials.items():
        if rows:
            causes += source.take(part, task, tasks[task], rows, early)
    return causes


def _filled(values: list[Any]) -> list[bool]:
    filled = {cell: str(cell).strip().lower() not in cells.NOTHING for cell in set(values)}
    return [filled[cell] for cell in values]


@dataclass
class _Source:
    """`theirs` has the columns under the file's names, and `table` under corrlab's."""

    grid: Grid
    theirs: Columns
    table: Columns
    columns: ColumnMap

    def sort_out(
        self, task: str, needs: tuple[str, ...], rows: list[int], rest: set[int]
    ) -> Causes:
        """Drop from `rows` the screens that ask nothing, and list any trials among the `rest`."""
        kinds = self._kinds()
        if not rest and len(set(kinds)) < 2:
            return []
        signs = {name: sign for name in needs[1:] if (sign := self._readable(task, name))}
        # Every screen of a trial, such as its fixation cross, may carry the trial's parameters.
        if asking := {kinds[at] for at in rows if needs[-1] in signs and signs[needs[-1]][at]}:
            rows[:] = [at for at in rows if kinds[at] in asking]
        cause = f"It looks like a trial, but has no {needs[0]}, so it was left out."
        return [
            (self.grid.numbers[at], cause)
            for at in sorted(rest)
            if (not asking or kinds[at] in asking)
            and 2 * sum(sign[at] for sign in signs.values()) >= len(signs) > 0
        ]

    def _kinds(self) -> list[tuple[Any, ...]]:
        """The kind of screen in each row, as jsPsych and lab.js name it."""
        names = ["trial_type", "task"] if "trial_type" in self.theirs else ["sender"]
        found = [self.theirs[name] for name in names if name in self.theirs]
        return list(zip(*found, strict=True)) if found else [()] * len(self.grid.numbers)

    def _readable(self, task: str, name: str) -> list[bool]:
        """Which rows have a value that this column could hold. Empty if there is no telling."""
        values = self.table.get(name) or self.columns.probe(name, self.theirs)
        dtype = tables.columns(task)[name]
        read = cells.text if dtype == "str" else cells.reader(dtype, ".")
        return [value is not None for value in cells.each(values, read)[0]]

    def take(
        self, part: Part, task: str, needs: tuple[str, ...], rows: list[int], done: Collection[str]
    ) -> Causes:
        numbers, causes = [self.grid.numbers[at] for at in rows], Causes()
        doubtful = schema.names() - {*needs, *schema.FLAGS, *LABELS, *UNAMBIGUOUS}
        # Other programs use names such as session, task and choice in senses of their own.
        kept = {
            f"their_{name}" if name in doubtful and name not in self.columns else name: values
            for name, values in picked(self.table, rows).items()
        }
        if late := [name for name in self.columns.functions if name not in done]:
            frame = Frame(picked(self.theirs, rows), self.grid.twice)
            for name in late:
                kept[name], strays = self.columns.compute(name, frame)
                causes += [(numbers[at], cause) for at, cause in strays]
        if "condition" in tables.columns(task):
            labels = kept.setdefault("condition", [UNNAMED] * len(rows))
            cause = "It has no condition, so fits leave it out. Fill that in on every row."
            causes += [
                (n, cause) for n, c in zip(numbers, labels, strict=True) if cells.is_blank(c)
            ]
        for name in needs:
            if not any(_filled(kept[name])):
                cause = f"{name} is empty in every trial. Say with columns= which column holds it."
                causes.append((None, cause))
        mark = cells.decimal_mark(kept[name] for name in needs)
        return causes + take(part, task, kept, numbers, Style(mark=mark), needs)
