"""One pass through a task, kept in step with the session's journal."""

import math
from contextlib import suppress
from typing import Any

import pandas as pd

from corrlab._version import __version__
from corrlab.sessions.journal import JournalError, Record
from corrlab.sessions.session import Calibration, Session
from corrlab.stimuli import former, stock
from corrlab.stimuli.samples import current_streams, same_streams
from corrlab.stimuli.user_drawing import without_source
from corrlab.tasks.calibration import CalibrationTrial, measurements
from corrlab.tasks.shared_texts import Trouble, filled
from corrlab.tasks.task import FIRST_RULE, Row, Task, TrialSequence, derive_seed, with_stock


class CannotResume(JournalError):
    """The recorded trials are not the ones that the task would give."""


class Attempt:
    """The latest attempt at `task` in `session`, or a new one if there is none or it is `fresh`.

    Its `sequence` of trials never gets ahead of the journal: an answer counts only once it is
    saved. So resuming after a crash uses the same code as carrying on.

    `place` says which lab and step the task belongs to. `number` picks an earlier attempt instead
    of the latest.
    """

    def __init__(
        self,
        task: Task,
        session: Session,
        *,
        fresh: bool = False,
        simulated: bool = False,
        place: Record | None = None,
        number: int | None = None,
    ) -> None:
        self.task = task
        self.session = session
        self._journal = session.journal
        self._streams = current_streams()
        same = {"task": task.name, "settings": task.settings(), "simulated": simulated}
        # Match only the lab and step of `place`, so that rewording the consent text does not
        # restart the attempt. `_kind` ignores a design's source text for the same reason.
        wanted = {key: place[key] for key in ("lab", "step")} if place else {}
        if number is not None:
            wanted["attempt"] = number
        with self._journal.writing():
            records = self._journal.records
            earlier = [r for r in records if r["kind"] == "attempt" and _is_alike(r, same)]
            # `r | wanted == r` is true if the record already has every item of `wanted`.
            opening = next((r for r in reversed(earlier) if r | wanted == r), None)
            if fresh or opening is None:
                opening = {
                    "kind": "attempt",
                    "attempt": 1 + max((r.get("attempt", 0) for r in records), default=0),
                    **same,
                    **({} if task.rule is None else {"rule": task.rule}),
                    **former.mark(task.settings()),
                    **(place or {}),
                    **stock.unused(place, records),
                    "seed": derive_seed(session.seed, same, len(earlier)),
                    "order": session.seed + len(earlier),
                    "corrlab": __version__,
                    "streams": self._streams,
                }
                session.append(opening)
        self.number: int = opening["attempt"]
        self._opening = opening
        self._alike = {record["attempt"] for record in earlier}
        self._replacements = self._journal.replacements
        self._rewind()

    def _start(self) -> TrialSequence:
        task = self.task.under_rule(self._opening.get("rule", FIRST_RULE))
        task = with_stock(task, self._opening.get(stock.RECORDED_AS))
        return TrialSequence(task, self._opening["seed"], self._opening["order"])

    def supposing(self, answer: Any) -> TrialSequence:
        """A copy of the sequence of trials, as it would be after `answer`. Nothing is saved."""
        other = self._start()
        for record in self._journal.records:
            ours = record["kind"] == "trial" and record["attempt"] == self.number
            if ours and record["trial"] == other.number < self.sequence.number:
                other.advance(record["answer"])
        assert other.trial is not None
        other.advance(other.trial.accept(answer))
        return other

    def _rewind(self) -> None:
        """Go back to the first trial, so that `_replay` goes through the journal from its start."""
        self.sequence = self._start()
        self._replayed = 0
        self._shown = 0
        self._unsaved: Record | None = None

    @property
    def outdated(self) -> bool:
        """Whether the session has since opened a saved copy, or turned to another person."""
        journal = self.session.journal
        return journal is not self._journal or self._replacements != journal.replacements

    @property
    def earlier_answer(self) -> Any:
        """The latest answer in the attempts like this one that existed before this object."""
        trials = (r for r in reversed(self._journal.records) if r["kind"] == "trial")
        return next((r["answer"] for r in trials if r["attempt"] in self._alike), None)

    @property
    def last_finished(self) -> int | None:
        """The number of the latest attempt like this one that was finished."""
        ends = (r["attempt"] for r in self._journal.records if r.get("progress") == 1)
        return max(self._alike.intersection(ends), default=None)

    @property
    def was_finished(self) -> bool:
        """Whether the journal marks this attempt as finished, which needs no replay."""
        own = (r for r in self._journal.records if r.get("attempt") == self.number)
        return any(record.get("progress") == 1 for record in own)

    def table(self) -> pd.DataFrame:
        rows = self.session.table(self.task.name)
        return rows[rows["attempt"] == self.number]

    def resume(self) -> None:
        """Catch up with the journal, and save an answer that only the page's copy had.

        A timed trial that was seen but not answered is replaced.
        """
        self._journal.refresh()
        self._replay()
        if unsaved := self._unsaved:
            with suppress(TypeError, ValueError):  # If it was garbled, the trial is asked again.
                self.record(unsaved["trial"], unsaved.get("answer"), unsaved["measured"])
        if self._shown == self.sequence.number:
            self.record(self._shown, None, {})

    def mark_shown(self, trial: int) -> None:
        """Note that a timed trial has begun, so that it is not shown twice after a crash."""
        with self._journal.writing():
            if self._is_next(trial) and self._shown != trial:
                self.session.append({"kind": "shown", "attempt": self.number, "trial": trial})

    def record(self, trial: int, answer: Any, measured: dict[str, Any]) -> None:
        """Save the answer as `save` does, and then notify the session's listeners."""
        self.save(trial, answer, measured)
        self.session.notify()

    def save(self, trial: int, answer: Any, measured: dict[str, Any]) -> None:
        """Save the answer to `trial`, or None if it was interrupted. A second one is ignored."""
        with self._journal.writing():
            if not self._is_next(trial):
                return
            asked = self.sequence.trial
            assert asked is not None
            accepted = None if answer is None else asked.accept(answer)
            if "pixel_ratio" in measured and (screen := self.session.calibration):
                measured = measured | {"dot_pitch_mm": screen.dot_pitch_mm}
            record = {
                "kind": "trial",
                "attempt": self.number,
                "trial": trial,
                "seed": self.sequence.trial_seed,
                "practice": asked.practice,
                "interrupted": accepted is None,
                "answer": accepted,
                "rows": former.as_stored(asked.rows(accepted), self._opening),
                "measured": {name: _tidy(value) for name, value in measured.items()},
            }
            # NumPy's random numbers differ from when the attempt began, so note which drew this
            # trial's pictures.
            if not same_streams(self._opening.get("streams"), self._streams):
                record["streams"] = self._streams
            try:
                if isinstance(asked, CalibrationTrial) and accepted:
                    self.session.append(Calibration(**measurements(accepted)).record())
                self.sequence.advance(accepted)
                following = self.sequence.trial
                # A progress of 1 marks a finished attempt, so rounding must not reach it early.
                done = 1.0 if following is None else min(round(following.progress, 3), 0.999)
                self.session.append(record | {"progress": done})
            # If saving failed, the sequence is ahead of the journal, so rebuild it.
            except BaseException:
                self._rewind()
                self._replay()
                raise

    def _is_next(self, trial: int) -> bool:
        self._replay()
        return self.sequence.trial is not None and trial == self.sequence.number

    def _replay(self) -> None:
        """Advance the sequence through the journal's records that it has not yet seen."""
        records = self._journal.records
        while self._replayed < len(records):
            record = records[self._replayed]
            if record.get("attempt") == self.number:
                if record["kind"] == "shown":
                    self._shown = record["trial"]
                elif record["kind"] == "unsaved":
                    self._unsaved = record
                elif record["kind"] == "trial" and record["trial"] >= self.sequence.number:
                    self._check(record)
                    self.sequence.advance(record["answer"])
            self._replayed += 1

    def _check(self, record: Record) -> None:
        """Raise CannotResume unless a recorded trial is the one that the task gives next."""
        trial = self.sequence.trial
        try:
            if trial is not None and record["trial"] == self.sequence.number:
                answer = None if record["answer"] is None else trial.accept(record["answer"])
                rows = former.as_stored(trial.rows(answer), self._opening)
                if all(map(_same, rows, record["rows"])):
                    return
        except (KeyError, ValueError):
            pass
        raise CannotResume(
            filled(Trouble.CANNOT_RESUME, trial=self.sequence.number, file=self.session.path)
        )


def is_attempt_at(opening: Record, task: Task) -> bool:
    """Whether `opening`, the first record of a person's attempt, is that of one at `task`."""
    own = {"task": task.name, "settings": task.settings(), "simulated": False}
    return _is_alike(opening, own)


def _is_alike(opening: Record, wanted: Record) -> bool:
    if opening["task"] != wanted["task"]:
        return False
    return _kind(opening) == _kind(former.as_stored(wanted, opening))


def _kind(opening: Record) -> tuple[object, ...]:
    """What two attempts must share for one to be resumed in place of the other."""
    return opening["task"], without_source(opening["settings"]), opening.get("simulated")


def _same(expected: Row, stored: Row) -> bool:
    return all(
        math.isclose(value, stored[name], abs_tol=1e-9)
        if isinstance(value, float) and isinstance(stored[name], float)
        else value == stored[name]
        for name, value in expected.items()
        if name in stored
    )


def _tidy(value: Any) -> Any:
    """Round a measurement for the journal. NaN and infinity become None, as JSON has neither."""
    if isinstance(value, float):
        return round(value, 4) if math.isfinite(value) else None
    return value
