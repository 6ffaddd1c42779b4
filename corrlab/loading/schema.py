"""What each task's table needs, and which values its columns can hold."""

from collections.abc import Callable, Collection
from difflib import get_close_matches
from typing import Any

from corrlab.loading.cells import Unusable
from corrlab.loading.part import Unreadable
from corrlab.sessions.tables import TASKS, columns
from corrlab.stimuli.decay import Decay
from corrlab.stimuli.displays import DISPLAYS

# The columns without which a table cannot be fitted. The first says what was shown, so a row
# that lacks it is a page of instructions and not a trial.
NEEDS = [
    ("discrimination", ("base_r", "test_r", "correct")),
    ("discrimination", ("base_r", "direction", "jnd")),
    ("reproduction", ("reference", "channel", "marks", "trial", "response", "changed")),
    ("bisection", ("g", "r")),
    ("estimation", ("r", "response")),
]
FLAGS = ("simulated", "practice", "interrupted")
NAMES = {name for task in TASKS for name in columns(task)}
CORRELATION = (-1, 1, "a correlation")
RANGES = {
    **dict.fromkeys(["base_r", "test_r", "r", "response"], CORRELATION),
    **dict.fromkeys(["g", "reference", "check_target", "progress"], (0, 1, "it")),
    "jnd": (1e-6, 2, "a JND"),
    "marks": (1, 1000, "it"),
}
LOWER_CASE = {"direction", "channel", "input", "quadrant", "task"}


def task_of(names: Collection[str], header: list[str]) -> tuple[str, tuple[str, ...]]:
    """The task that a table with these columns holds, and what it needs."""
    task, needs = max(NEEDS, key=lambda kind: _completeness(kind[1], names))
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
    return there == len(needs), 0 if there == len(needs) else there + there / len(needs)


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
    limits = (0, 1, "it") if (task, name) == ("reproduction", "response") else RANGES.get(name)

    def read_and_check(cell: Any) -> Any:
        value = read(cell)
        if value is None:
            return None
        if limits and not limits[0] <= value <= limits[1]:
            raise Unusable(
                f"{limits[2]} lies between {limits[0]:g} and {limits[1]:g}. Was it saved with "
                "decimal commas, or as a percentage?"
            )
        if name in LOWER_CASE or (name == "condition" and _built_in(value.lower())):
            value = value.lower()
        if name == "direction" and value not in ("above", "below"):
            raise Unusable("it must be above or below.")
        return value

    return read_and_check


def _built_in(condition: str) -> bool:
    try:
        return condition.split(", ")[0] in DISPLAYS or Decay.named(condition) is not None
    except ValueError:
        return False
