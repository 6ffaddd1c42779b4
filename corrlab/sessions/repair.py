"""Mend a damaged journal, so that its owner can go on with their lab.

Every record that can be read is kept, and so is the damaged file, under a name that ends in .old.
A lost header or opening of an attempt is worked out again from the other lines. A lost answer
cannot be. Its place is held by a trial that is marked `lost` and has no rows, so it is in no table.
That trial's `answer` is not the person's: it is any one from which their later trials follow.
"""

import json
import re
import uuid
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from corrlab._disk import locked, patiently, set_aside, write_whole
from corrlab.sessions.attempt import Attempt, CannotResume
from corrlab.sessions.encoding import decode
from corrlab.sessions.journal import (
    FORMAT,
    LOCK_SECONDS,
    VERSION,
    VERSIONS,
    Journal,
    JournalError,
    Record,
    encoded,
    read_lines,
)
from corrlab.sessions.progress import as_begun, attempts_in
from corrlab.sessions.session import Session
from corrlab.tasks.lab import Lab, groups_of, steps_in_group
from corrlab.tasks.question import Question
from corrlab.tasks.screens import Choice, Drag, Form
from corrlab.tasks.task import Task, TrialSequence, derive_seed

MOST_REPLAYED = 5000  # The search for answers that fit gives up after so many trials.
RECORD_START = re.compile(r'\{"(?:kind|format)":')
SESSION_ID = re.compile(r'"session":"([0-9a-f-]{36})"')


def put_back(journal: Journal) -> bool:
    """Write the records in memory in place of a file that was deleted or changed meanwhile.

    Returns False, and leaves the file alone, if it has records that those in memory lack.
    """
    path = journal.path
    assert path is not None
    path.parent.mkdir(exist_ok=True)
    whole = encoded(journal.records)
    with locked(path, LOCK_SECONDS):
        content = _content(path)
        known = set(map(_place, journal.records))
        if not known.issuperset(map(_place, _readable(content)[0])):
            return False
        if not whole.startswith(content):
            set_aside(path)
        write_whole(path, whole)
    return True


def _place(record: Record) -> str:
    """What tells a record from the others, even if its values have been altered."""
    return repr([record.get(name) for name in ("kind", "session", "attempt", "trial")])


def repair(path: Path, participant: str, lab: Lab, turn: int | None) -> int | None:
    """Mend the file. Returns how many answers were lost, or None if nothing was changed.

    `turn` is the one that the person was dealt. A file with nothing of use is only set aside.
    """
    content = _content(path)
    try:
        as_it_opens = read_lines(content, path.name).records
    except JournalError:
        as_it_opens = None
    records, before_damage = _readable(content, as_it_opens)
    if as_it_opens == [] or (records and records[0].get("version", VERSION) not in VERSIONS):
        return None
    lost_earlier = sum("lost" in record for record in records)
    if records := _with_header(records, participant, content):
        records = _with_openings(records, lab, turn)
        records = _with_lost_trials(records, lab, before_damage)
    if records == as_it_opens:
        return None
    with locked(path, LOCK_SECONDS):
        if _content(path) != content:  # Another tab has just mended it.
            return None
        set_aside(path)
        if records:
            write_whole(path, encoded(records))
        else:
            path.unlink()
    return sum("lost" in record for record in records) - lost_earlier if records else 0


def _content(path: Path) -> bytes:
    try:
        return patiently(path.read_bytes)
    except FileNotFoundError:
        return b""


def _readable(
    content: bytes, parsed: list[Record] | None = None
) -> tuple[list[Record], list[Record]]:
    """Each whole record, even within a damaged line, and those that come just before a loss.

    `parsed` has the records that the file opens with, which spares a sound file a second reading.
    """
    if parsed is not None and len(parsed) == content.count(b"\n"):
        return parsed, []
    records: list[Record] = []
    before_damage = []
    for line in decode(content).text.split("\n"):
        whole = _records(line)
        records += whole or [record for part in _objects(line) for record in _records(part)]
        if line.strip() and not whole:
            before_damage += records[-1:]
    return records, before_damage


def _records(line: str) -> list[Record]:
    return read_lines(line.encode(errors="replace"), "", begun=True).records


def _objects(line: str) -> Iterator[str]:
    """The parts of a damaged line that are JSON, and start as a record does."""
    for start in RECORD_START.finditer(line):
        with suppress(ValueError, RecursionError):
            yield line[start.start() : json.JSONDecoder().raw_decode(line, start.start())[1]]


def _with_header(records: list[Record], participant: str, content: bytes) -> list[Record]:
    """`records` with a sound header first, or none at all if they have no attempt to go with it."""
    header = {"format": FORMAT, "version": VERSION, "kind": "session", "participant": participant}
    if records and records[0]["kind"] == "session":
        return [header | records[0] | {"format": FORMAT}, *records[1:]]
    first = next((record for record in records if record["kind"] == "attempt"), None)
    if first is None:
        return []
    # The teacher's corrections name a journal by its session, so that is kept if it can be read.
    found = SESSION_ID.search(content.decode("ascii", "replace"))
    # The `order` of a first attempt is the session's seed.
    header |= {"session": found[1] if found else str(uuid.uuid4()), "seed": first["order"]}
    return [header | {name: first.get(name) for name in ("corrlab", "time")}, *records]


def _in_memory(records: Sequence[Record]) -> Session:
    session = Session(records[0]["participant"], None)
    session.journal.replace(list(records))
    return session


def _with_openings(records: list[Record], lab: Lab, turn: int | None) -> list[Record]:
    """`records`, with an opening for each attempt of the lab that has trials and has lost it."""
    mended: list[Record] = []
    opened = {record["attempt"] for record in records if record["kind"] == "attempt"}
    for record in records:
        if record["kind"] == "trial" and record["attempt"] not in opened:
            opened.add(record["attempt"])
            mended += _opening_of(record, mended, attempts_in(lab, records), lab, turn)
        mended.append(record)
    return mended


def _opening_of(
    trial: Record, before: list[Record], others: list[Record], lab: Lab, turn: int | None
) -> list[Record]:
    """Open each of the person's steps anew, until one gives `trial` the seed that it has."""
    participant, other = before[0]["participant"], others[0] if others else {}
    steps = lab.steps(participant, turn)
    if others and other.get("group") in groups_of(lab):
        steps = steps_in_group(lab, participant, other.get("turn"), other.get("group"))
    # Only another opening can show which consent text was agreed to, and what the link had.
    shared = {"consent": None} | {k: other[k] for k in ("consent", "link_parameters") if k in other}
    for step in steps:
        if any(each.get("step") == step.place["step"] for each in others):
            continue
        session = _in_memory(before)
        Attempt(step.task, session, fresh=True, place=step.place | shared)
        opening = session.journal.records[-1]
        if derive_seed(opening["seed"], trial["trial"]) == trial.get("seed"):
            return [opening | {"attempt": trial["attempt"], "time": trial.get("time")}]
    return []


def _with_lost_trials(records: list[Record], lab: Lab, before_damage: list[Record]) -> list[Record]:
    """`records`, with a place held for each answer that later lines show to have been given."""
    mended, openings = list(records), attempts_in(lab, records)
    for opening, following in zip(openings, [*openings[1:], None], strict=False):
        own = [record for record in records if record.get("attempt") == opening["attempt"]]
        trials = {record["trial"]: record for record in own if record["kind"] == "trial"}
        last = max(trials, default=0)
        # A damaged line between this attempt and the next step held the answer that ended it.
        went_on = following is not None and following["step"] != opening["step"]
        lost_its_end = went_on and own[-1] in before_damage and own[-1].get("progress") != 1
        if len(trials) == last and not lost_its_end:
            continue
        tasks = (as_begun(task, opening) for each in groups_of(lab).values() for task in each)
        if (task := next(filter(None, tasks), None)) is None:
            continue
        for lost in _lost_trials(task, [records[0], opening], trials, last + lost_its_end):
            before = trials[lost["trial"] - 1] if lost["trial"] > 1 else opening
            trials[lost["trial"]] = lost = lost | {"time": before.get("time")}
            mended.insert(mended.index(before) + 1, lost)
            if lost["progress"] == 1 and not lost["rows"]:
                # Credit goes by rows, so the last that there is has to show that the task ended.
                kept = [each for each in trials.values() if each["rows"]]
                for final in kept[-1:]:
                    mended[mended.index(final)] = final | {"progress": 1.0}
    return mended


def _lost_trials(
    task: Task, start: list[Record], trials: dict[int, Record], last: int
) -> list[Record]:
    """A record for each trial up to `last` that `trials` lacks, or none if no answers fit."""
    untried: list[list[Any]] = [[]]  # Each item has answers for the first few gaps.
    replayed = 0
    while untried and replayed < MOST_REPLAYED:
        guesses, session = untried.pop(), _in_memory(start)
        lost: list[Record] = []
        attempt, records = Attempt(task, session), session.journal.records
        with suppress(CannotResume, TypeError, ValueError):
            for number in range(1, last + 1):
                replayed += 1
                if number in trials:
                    records.append(trials[number])
                    attempt.resume()
                    continue
                if len(lost) == len(guesses):
                    first, *others = _possible_answers(attempt.sequence)
                    untried += [[*guesses, other] for other in reversed(others)]
                    guesses = [*guesses, first]
                attempt.save(number, guesses[len(lost)], {})
                saved = {name: value for name, value in records[-1].items() if name != "time"}
                # A question keeps its one row, which is blank, as if it had been skipped.
                rows = saved["rows"] if isinstance(task, Question) else []
                lost.append(saved | {"rows": rows, "lost": True})
            return lost
    return []


def _possible_answers(sequence: TrialSequence) -> list[Any]:
    """The last is None, for a trial that was interrupted."""
    if (trial := sequence.trial) is None:
        raise ValueError("The task has ended.")
    response = trial.screen(sequence.trial_seed).response
    if isinstance(response, Form):
        return [trial.ask(None)]
    if isinstance(response, Drag):
        return [[None] * len(response.boxes), None]
    if isinstance(response, Choice):
        return [*range(len(response.options)), None]
    return [*response.values, None]
