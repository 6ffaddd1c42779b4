"""Where a person is in their tasks: which attempt is current, and where else they may go."""

from collections.abc import Sequence

from corrlab.sessions import progress
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.journal import Record
from corrlab.sessions.session import Session
from corrlab.stage import rations
from corrlab.tasks.lab import Step
from corrlab.tasks.skip import Skip


class Position:
    """`steps` are those of a lab, or one task on its own.

    `attempts` has an attempt for each step that has been reached, so its last is the current one.
    """

    def __init__(self, session: Session, steps: Sequence[Step]) -> None:
        self._session, self.steps = session, steps
        self.reset()

    def reset(self) -> None:
        """Go to the first step. `move_on` then passes those that the journal shows to be over."""
        self.attempts = [self._open(0)]
        # An unfinished attempt that waits while the person looks at an earlier result.
        self.set_aside: Attempt | None = None

    @property
    def attempt(self) -> Attempt:
        return self.attempts[-1]

    @property
    def in_lab(self) -> bool:
        return bool(self.steps[0].place)

    @property
    def was_finished(self) -> bool:
        """Whether the journal marks every step as over, which needs no replay."""
        if self.in_lab:
            return all(progress.is_over(step, self._records) for step in self.steps)
        return self.attempt.was_finished

    @property
    def is_closed(self) -> bool:
        """Whether this is a question on its own, whose answer can no longer be changed."""
        return not self.in_lab and self.steps[0].task.is_closed(self._records)

    def move_on(self) -> Attempt | None:
        """Go to the first step that has a trial left, or else the last. Returns the one before it.

        None means that the current step is still the same.
        """
        ended = None
        self._skip_if_endless()
        while self.attempt.sequence.trial is None and len(self.attempts) < len(self.steps):
            ended = self.attempt
            self.attempts.append(self._open(len(self.attempts)))
            self.attempt.resume()
            self._skip_if_endless()
        return ended

    def skip(self) -> None:
        self.attempts[-1] = progress.skip(self.steps[len(self.attempts) - 1], self.attempt)

    @property
    def skips(self) -> list[Attempt]:
        """The tasks that were skipped, once there is nothing else left to do."""
        if self.attempt.sequence.trial is not None:
            return []
        return [attempt for attempt in self.attempts if isinstance(attempt.task, Skip)]

    @property
    def still_offered(self) -> list[int]:
        """The places among the steps of the skipped tasks that the person may still do."""
        places = map(self.attempts.index, self.skips)
        return [at for at in places if rations.may_begin_again(self.steps[at], self._records)]

    def start_again(self) -> None:
        """Begin the first skipped task that is still offered, or else the current one again."""
        if offered := self.still_offered:
            del self.attempts[offered[0] + 1 :]
        self.attempts[-1] = self.set_aside or self._open(len(self.attempts) - 1, fresh=True)
        self.set_aside = None
        self.attempt.resume()

    @property
    def may_go_back(self) -> bool:
        """Whether a task on its own is being done again, after an attempt that was finished."""
        if self.in_lab or self.is_closed or self.attempt.was_finished:
            return False
        return self.attempt.last_finished is not None

    def go_back(self) -> None:
        self.set_aside = later = self.attempt
        self.attempts = [Attempt(later.task, self._session, number=later.last_finished)]

    @property
    def _records(self) -> list[Record]:
        return self._session.journal.records

    def _open(self, index: int, fresh: bool = False) -> Attempt:
        return progress.open_step(self.steps[index], self._session, fresh=fresh)

    def _skip_if_endless(self) -> None:
        if self.in_lab and rations.is_interrupted_too_often(self.attempt):
            self.skip()
