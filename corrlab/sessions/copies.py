"""Restore a session from a file made by **Save copy**: the browser's copy of a journal."""

import uuid
from collections.abc import Sequence

from corrlab._disk import write_whole
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.encoding import decode
from corrlab.sessions.journal import FORMAT, JournalError, Record, encoded, read_lines
from corrlab.sessions.session import Session
from corrlab.stimuli.user_drawing import without_source
from corrlab.tasks.question import SKIPPED, Question
from corrlab.tasks.registry import TASKS
from corrlab.tasks.shared_texts import Trouble, filled, joined


def read_copy(content: bytes, name: str) -> list[Record]:
    text = decode(content).text
    records = read_lines(text.encode(), name).records if is_journal(text) else []
    if not records:
        raise JournalError(filled(Trouble.NOT_A_COPY, file=name))
    return records


def is_journal(text: str) -> bool:
    start = text.lstrip()[:200]
    return start.startswith("{") and FORMAT in start


def restore(session: Session, records: list[Record], name: str) -> str:
    """Open a saved copy's `records` in `session`, and return a message that says what was done.

    No answer is lost: a copy with nothing new does not replace the journal, and a journal with
    answers that the copy lacks is first saved under another name.
    """
    if (owner := records[0]["participant"]) != session.participant and session.asks_who:
        session.become(owner)
    journal = session.journal
    if owner != session.participant:
        raise JournalError(
            filled(
                Trouble.OTHERS_COPY, file=name, owner=repr(owner), code=repr(session.participant)
            )
        )
    note: str = filled(Trouble.OPENED, file=name)
    with journal.writing():
        if has_all(journal.records, records):
            note = filled(Trouble.NOTHING_NEW, file=name)
        else:
            if _answers(journal.records) and not has_all(records, journal.records):
                note = joined(note, filled(Trouble.SET_ASIDE, file=_set_aside(session)))
            journal.replace(records)
        # Resuming uses only the last of an attempt's unsaved answers.
        for record in {r["attempt"]: r for r in records if r["kind"] == "unsaved"}.values():
            keep_unsaved(session, record)
    session.notify()
    return note


def has_all(records: Sequence[Record], other: Sequence[Record]) -> bool:
    """Whether `records` are of the same session as `other`, and have each of its answers."""
    return records[:1] == other[:1] and _answers(other) <= _answers(records)


def keep_unsaved(session: Session, unsaved: Record) -> None:
    """Add an answer that only the browser had to the journal, if its attempt is waiting for it.

    A page holds one such answer at most, to the trial after the last that was saved. Any other is
    to a trial that has its answer, or that was never given. Call it within the journal's `writing`.
    """
    own = [r for r in session.journal.records if r.get("attempt") == unsaved["attempt"]]
    trials = [r for r in own if r["kind"] == "trial"]
    last = trials[-1] if trials else {"trial": 0}
    if not own or last.get("progress") == 1 or unsaved["trial"] != last["trial"] + 1:
        return
    answer = unsaved.get("answer")
    if isinstance(answer, str) and answer != SKIPPED and own[0].get("task") != Question.name:
        return  # Only a question takes text, which is the one kind of answer that can be long.
    if not any(r["kind"] == "unsaved" and r["trial"] == unsaved["trial"] for r in own):
        session.append(unsaved)


def completed(records: list[Record]) -> list[Record] | None:
    """`records`, plus a trial for each answer that the browser kept but Python never saved.

    The task is replayed in memory to make those trials. The result is None if that fails.
    """
    saved = {(r["attempt"], r["trial"]) for r in records if r["kind"] == "trial"}
    unsaved = [(r["attempt"], r["trial"]) for r in records if r["kind"] == "unsaved"]
    waiting: dict[int, list[Record]] = {each[0]: [] for each in unsaved if each not in saved}
    if not waiting:
        return records
    for record in records:
        if record.get("attempt") in waiting:
            waiting[record["attempt"]].append(record)
    calibration = [r for r in records if r["kind"] == "calibration"][-1:]
    added: list[Record] = []
    # Each attempt is replayed once and by itself, however many such answers it has.
    for own in waiting.values():
        try:
            opening = [r for r in own if r["kind"] == "attempt"][-1]
            session = Session(records[0]["participant"], None)
            session.journal.replace([records[0], *calibration, *own])
            before = len(session.journal.records)
            Attempt(TASKS[opening["task"]](**without_source(opening["settings"])), session).resume()
        except (LookupError, TypeError, ValueError, JournalError):
            return None
        added += session.journal.records[before:]
    return records + added


def _answers(records: Sequence[Record]) -> set[bytes]:
    """Each trial's answer in a hashable form, so that two journals can be compared as sets."""
    return {
        encoded([{key: record.get(key) for key in ("attempt", "trial", "answer", "rows")}])
        for record in records
        if record["kind"] == "trial"
    }


def _set_aside(session: Session) -> str:
    """Copy the journal to a new .old file beside it, and return that file's name."""
    if session.path is None:
        raise JournalError(Trouble.NO_FOLDER)
    aside = session.path.with_name(f"{session.path.name}.{uuid.uuid4().hex[:8]}.old")
    write_whole(aside, session.path.read_bytes())
    return aside.name
