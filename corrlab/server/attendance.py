"""Who has joined a section's lab and how far they are, read from the journals as they grow.

This is quick enough to run beside the trials, which loading the answers is not. It goes by the same
rules as the class view, so that the two counts agree.
"""

import json
import os
import threading
import time
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from corrlab.server.room import Room
from corrlab.sessions import corrections, credit
from corrlab.sessions.corrections import Action
from corrlab.sessions.journal import Record, read_lines
from corrlab.sessions.register import Register
from corrlab.stage.wire import Json
from corrlab.tasks.registry import USERS_TASKS

# A line ends with its time, so these last bytes show whether what was read is still in its place.
TAIL_BYTES = 64


class AttemptRow(NamedTuple):
    """An attempt, as `credit.shares` takes it."""

    lab: str
    session: str
    group: str
    task: str
    settings: str
    attempt: int
    lab_step: int
    lab_tasks: int
    progress: float


@dataclass
class Entry:
    """One journal's part in a lab, from its first `read` bytes, which end with `tail`."""

    section: str | None
    participant: str = ""
    session: str = ""
    read: int = 0
    tail: bytes = b""
    stamp: tuple[int, ...] = ()  # The file's status when it was last looked at.
    is_unreadable: bool = False
    changed: float = 0
    doing: str = ""  # The name of the latest task.
    attempts: dict[int, AttemptRow] = field(default_factory=dict)

    @cached_property
    def share(self) -> float | None:
        """Their share of the lab by this journal alone, which is kept until it changes."""
        return _share([self])

    def update(self, record: Record, lab: str) -> None:
        vars(self).pop("share", None)
        number = record.get("attempt", 0)
        if record["kind"] == "session":
            self.participant, self.session = record["participant"], record["session"]
        elif record["kind"] == "attempt":
            if record.get("lab") == lab and not record.get("simulated"):
                task, settings = record["task"], record["settings"]
                self.doing = settings["display"] if task == USERS_TASKS else task
                about = lab, self.session, record["group"] or "", task, json.dumps(settings)
                self.attempts[number] = AttemptRow(
                    *about, number, record["step"], record["lab_tasks"], 0
                )
        elif number in self.attempts and "progress" in record:
            self.attempts[number] = self.attempts[number]._replace(progress=record["progress"])


class Attendance:
    def __init__(self, room: Room, lab: str) -> None:
        self._room, self._lab = room, lab
        self._entries: dict[str, Entry] = {}
        self._reading = threading.Lock()

    def rows(self, section: str | None) -> list[Json]:
        """A row for each of the section's journals. One with no `progress` is not counted."""
        in_force = corrections.in_force_if_readable(self._room.folder)
        removed = corrections.entries_under(Action.REMOVE, in_force)
        merges = [one.targets for one in in_force if one.action == Action.MERGE]
        with self._reading:
            # An entry may have been merged with one of another section.
            entries = self._read(self._room.sections if merges else [section])
            parts = {key: [own] for key, own in entries.items() if key not in removed}
            for keys in merges:
                merged = {id(own): own for key in keys for own in parts.get(key, [])}
                parts |= {own.session: list(merged.values()) for own in merged.values()}
            own = (entry for entry in entries.values() if entry.section == section)
            return [{"id": each.participant} | _row(each, parts.get(each.session)) for each in own]

    def _read(self, sections: list[str | None]) -> dict[str, Entry]:
        """Each session's entry. Of a journal and a synced copy of it, the longer counts."""
        entries = {}
        for section in sections:
            for path in _journals(Register(self._room.folder, section).home):
                entries[path] = self._entry(path, section)
        self._entries = entries  # Those of deleted journals are let go.
        found = (entry for entry in entries.values() if entry.participant)
        return {own.session: own for own in sorted(found, key=lambda own: own.read)}

    def _entry(self, path: str, section: str | None) -> Entry:
        """A journal is opened only if it has changed. The class view says why one is unreadable."""
        entry, stamp = self._entries.get(path) or Entry(section), tuple[int, ...]()
        try:
            status = os.stat(path)  # noqa: PTH116 (A Path for each journal would double the cost.)
            stamp = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
            if stamp == entry.stamp:
                return entry
            if entry.is_unreadable or stamp[:1] != entry.stamp[:1]:
                entry = Entry(section)
            entry = self._read_on(Path(path), entry)
            entry.stamp, entry.changed = stamp, status.st_mtime
        except FileNotFoundError:
            return Entry(section)
        except (OSError, KeyError, TypeError):
            return Entry(section, Path(path).stem, path, stamp=stamp, is_unreadable=True)
        return entry

    def _read_on(self, path: Path, entry: Entry) -> Entry:
        """Read the lines added since `entry`, or all of them if the file was changed otherwise."""
        with path.open("rb") as file:
            file.seek(entry.read - len(entry.tail))
            if file.read(len(entry.tail)) != entry.tail:
                entry = Entry(entry.section)
                file.seek(0)
            added = file.read()
        lines = read_lines(added, path.name, begun=entry.read > 0)
        for record in lines.records:
            entry.update(record, self._lab)
        entry.read += lines.length
        entry.tail = (entry.tail + added[: lines.length])[-TAIL_BYTES:]
        return entry


def _journals(folder: Path) -> list[str]:
    try:
        with os.scandir(folder) as found:
            return [
                each.path for each in found if each.name.endswith(".jsonl") and each.name[0] != "."
            ]
    except OSError:
        return []


def _share(parts: list[Entry]) -> float | None:
    tries = [each for part in parts for each in part.attempts.values()]
    try:
        (share,) = credit.shares(tries, count_skipped=True).values()
    except (TypeError, ZeroDivisionError):
        return None
    return share


def _row(entry: Entry, parts: list[Entry] | None) -> Json:
    """`parts` are the entries of its person, or None if it was removed. Only the first counts."""
    if parts is None:
        return {"progress": None, "task": "removed"}
    if entry.is_unreadable:
        return {"progress": None, "task": "unreadable"}
    if not entry.attempts:
        return {"progress": None, "task": "not in this lab"}
    first, *_ = parts = [part for part in parts if part.attempts]
    if first is not entry:
        return {"progress": None, "task": f"merged with {first.participant}"}
    if (share := entry.share if len(parts) == 1 else _share(parts)) is None:
        return {"progress": None, "task": "unreadable"}
    *_, latest = parts[-1].attempts.values()
    idle = round(time.time() - max(part.changed for part in parts))
    return {"group": latest.group, "task": entry.doing, "progress": share, "idle": idle}
