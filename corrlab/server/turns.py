"""Deals turns to the newcomers of a section. A turn fixes a person's group and order of tasks."""

import itertools
import time
from collections import Counter
from typing import NamedTuple

from corrlab.sessions import corrections
from corrlab.sessions.register import Register
from corrlab.tasks.lab import Lab, groups_of

DROP_OUT_SECONDS = 1800  # Someone who has not finished, and is silent for so long, has left.
# What the journals showed is trusted for so long, or each newcomer would cost a look at them all.
TRUSTED_SECONDS = 60


class Seen(NamedTuple):
    """What a person's journal showed. `group` is None unless they finished long ago, in one."""

    counts: bool
    group: str | None = None


class Dealer:
    def __init__(self, register: Register) -> None:
        self._register = register
        self._seen: dict[str, Seen] = {}
        self._seen_for: object = None  # The lab's name and the removed entries, as they then were.
        self._seen_at = 0.0

    def look_again(self, participant: str) -> None:
        self._seen.pop(participant, None)

    def next_turn(self, lab: Lab, turns: dict[str, int], absent: set[str]) -> int:
        """The first free turn in the smallest group.

        Drop-outs, try-outs that were removed and the `absent` count for neither.
        """
        groups = list(groups_of(lab))
        in_force = corrections.in_force_if_readable(self._register.folder)
        removed = corrections.entries_under(corrections.Action.REMOVE, in_force)
        is_trusted = 0 <= time.time() - self._seen_at < TRUSTED_SECONDS
        if not is_trusted or self._seen_for != (lab.name, removed):
            self._seen, self._seen_for, self._seen_at = {}, (lab.name, removed), time.time()
        taken, in_groups = set(), []
        for participant, turn in turns.items():
            if participant in absent:
                continue
            if (seen := self._seen.get(participant)) is None:
                seen = self._seen[participant] = self._look_at(participant, lab, removed)
            if seen.counts:
                taken.add(turn)
                # An edit of the lab may have changed what a turn means.
                in_groups.append(seen.group or groups[turn % len(groups)])
        sizes = Counter(in_groups)
        fewest = min(sizes[group] for group in groups)
        free = itertools.filterfalse(taken.__contains__, itertools.count())
        return next(turn for turn in free if sizes[groups[turn % len(groups)]] == fewest)

    def _look_at(self, participant: str, lab: Lab, removed: set[str]) -> Seen:
        if removed and self._register.entry(participant) in removed:
            return Seen(counts=False)
        if self._register.silent_seconds(participant) <= DROP_OUT_SECONDS:
            return Seen(counts=True)
        standing = self._register.standing(participant, lab.name)
        return Seen(standing.has_finished, standing.group)
