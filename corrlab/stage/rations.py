"""Limits on what one person's pages can make a journal hold, or make a server do.

A task has only so many trials, so answers need no limit. These are for all that can be repeated.
Each is far above what a person needs.
"""

from collections.abc import Sequence
from functools import lru_cache
from time import monotonic

from corrlab.sessions.attempt import Attempt
from corrlab.sessions.journal import Record
from corrlab.stage.messages import Malformed
from corrlab.tasks.lab import Step
from corrlab.tasks.skip import Skip

MOST_INTERRUPTIONS = 500  # In one journal. From then on, an interruption skips a lab's task.
MOST_SKIPS = 10  # After this many skips of a lab's task, it is no longer offered.
# Each of these two is how many may come at once, and how many more in each second.
REPEATS = 60, 1  # Requests for a screen, the journal or the CSV that come with no new answer.
PICTURES = 2000, 200  # A ladder's pictures.
MOST_PAINTED = 2  # Pictures that Python paints, in one request. js/ladder.js keeps to it.


class Allowance:
    """A token bucket."""

    def __init__(self, most: float, each_second: float) -> None:
        self._most, self._each_second = most, each_second
        self._left, self._counted_at = most, monotonic()

    def take(self, count: int = 1) -> bool:
        """Use up `count` if that many are left, and say whether they were."""
        now = monotonic()
        self._left = min(self._left + (now - self._counted_at) * self._each_second, self._most)
        self._counted_at = now
        if count > self._left:
            return False
        self._left -= count
        return True


class Rations:
    """The work that a server will still do for one person."""

    def __init__(self) -> None:
        self._repeats, self._pictures = Allowance(*REPEATS), Allowance(*PICTURES)

    def may_repeat(self) -> bool:
        """If not, the request is ignored. A page that still needs a screen asks again."""
        return self._repeats.take()

    def take_pictures(self, count: int, *, are_painted: bool) -> None:
        """Raise `Malformed` if these are too many. A page asks again once it has reconnected."""
        if (are_painted and count > MOST_PAINTED) or not self._pictures.take(count):
            raise Malformed("Too many messages came at once.")


@lru_cache(maxsize=10_000)
def rations_of(session_id: str) -> Rations:
    """All of a person's connections share these, so that reconnecting brings no more."""
    return Rations()


def is_interrupted_too_often(attempt: Attempt) -> bool:
    """Whether this unfinished attempt has just been interrupted, beyond the journal's limit."""
    records = attempt.session.journal.records
    if not records[-1].get("interrupted") or records[-1]["attempt"] != attempt.number:
        return False
    return sum(bool(record.get("interrupted")) for record in records) >= MOST_INTERRUPTIONS


def may_begin_again(step: Step, records: Sequence[Record]) -> bool:
    """Whether a step that was skipped is still offered."""
    skip = {"task": Skip.name, "lab": step.place.get("lab"), "step": step.place.get("step")}
    skips = (r for r in records if all(r.get(name) == value for name, value in skip.items()))
    return sum(1 for _ in skips) < MOST_SKIPS
