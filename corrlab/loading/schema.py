"""Which task a table holds, and whether a cell is one that its column can have."""

from collections.abc import Callable, Collection
from difflib import get_close_matches
from typing import Any

from corrlab.loading.cells import Unusable
from corrlab.loading.part import Unreadable
from corrlab.stimuli.decay import Decay
from corrlab.stimuli.displays import DISPLAYS
from corrlab.tasks.procedure import TASKS

FLAGS = ("simulated", "practice", "interrupted")


def names() -> set[str]:
    """Every column that any task has."""
    return {name for task in TASKS.values() for name in task.table.columns}


def task_of(names: Collection[str], header: list[str]) -> tuple[str, tuple[str, ...]]:
    """The task that a table with these columns holds, and what it needs."""
    kinds = [(name, needs) for name, task in TASKS.items() for needs in task.table.needs]
    task, needs = max(kinds, key=lambda kind: _completeness(kind[1], names))
    missing = [name for name in needs if name not in names]
    if not missing:
        return task, needs
    unused = [name for name in header if name not in needs]
    if len(missing) == len(needs):
        raise Unreadable(
            f"It has none of the columns of a task, such as {_with_matches(missing, unused)}. "
            f"If it holds answers, give columns= to say which of these is which: {listed(header)}."
        )
    raise Unreadable(
        f"It looks like {task} data, but has no column {_with_matches(missing, unused)}. Say "
        f'which of its columns that is, like this: columns={{"{missing[0]}": "its name"}}.'
    )


def _completeness(needs: tuple[str, ...], names: Collection[str]) -> tuple[bool, float]:
    there = sum(name in names for name in needs)
    return there == len(needs), there + there / len(needs)


def _with_matches(missing: list[str], header: list[str]) -> str:
    return " or ".join(f"{name!r}{nearest(name, header)}" for name in missing)


def nearest(name: str, header: list[str]) -> str:
    folded = {theirs.lower(): theirs for theirs in header}
    near = get_close_matches(name.lower(), folded, 3, cutoff=0.5)
    return f" (nearest: {listed([folded[match] for match in near])})" if near else ""


def listed(names: list[str]) -> str:
    return ", ".join(repr(name[:40]) for name in names[:20] if name) + ", …" * (len(names) > 20)


def checked(task: str, name: str, read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """`read`, followed by whatever else is known of the column's values."""
    column = TASKS[task].table.columns[name]
    limits, options = column.range, column.options

    def read_and_check(cell: Any) -> Any:
        value = read(cell)
        if value is None:
            return None
        if limits and not limits.low <= value <= limits.high:
            raise Unusable(
                f"{limits.what} lies between {limits.low:g} and {limits.high:g}. Was it saved with "
                "decimal commas, or as a percentage?"
            )
        if column.lower_case or options or (name == "condition" and _built_in(value.lower())):
            value = value.lower()
        if options and value not in options:
            raise Unusable(f"it must be {' or '.join(options)}.")
        return value

    return read_and_check


def _built_in(condition: str) -> bool:
    try:
        return condition.split(", ")[0] in DISPLAYS or Decay.named(condition) is not None
    except ValueError:
        return False
