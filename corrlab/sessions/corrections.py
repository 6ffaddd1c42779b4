"""A teacher's corrections to who is who, kept in one file beside the journals.

An "entry" is one journal, or one person's rows in a file that has no session id. Corrections name
entries by lasting keys and never by labels, so a new file cannot move one to somebody else. No
journal is ever changed. The file only grows, as to undo a correction is to add another that names
it. So copies of the file that a sync program has left behind can simply be read together.
"""

import json
import re
import uuid
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from enum import StrEnum
from os import PathLike
from pathlib import Path

from corrlab._disk import locked, patiently, write_whole
from corrlab.sessions.encoding import decode
from corrlab.sessions.journal import LOCK_SECONDS

FILE_NAME = "corrections.json"
FORMAT = "corrlab-corrections"
VERSION = 1
# How the file starts, by which it is known under any name.
SIGN = re.compile(rf'\s*\{{\s*"format"\s*:\s*"{FORMAT}"')
DAMAGED = (
    "It is a damaged file of corrections, so none of them was applied. Restore it from a backup, "
    "or delete it and make them again."
)


class Action(StrEnum):
    LEAVE_OUT = "leave_out"  # The person is in no result, but keeps their credit.
    REMOVE = "remove"  # The entry is nobody, such as a teacher's try-out.
    MERGE = "merge"  # The entries are one person, who has the id of the first.
    KEEP_APART = "keep_apart"  # The entries are not joined to others for having the same id.
    UNDO = "undo"


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


@dataclass(frozen=True)
class Correction:
    """An `action` on `targets`, which are entries' keys, or for an undo other corrections' keys.

    `note` has the ids as they then stood. It is only for someone who opens the file.
    """

    action: Action
    targets: tuple[str, ...]
    note: str = ""
    key: str = field(default_factory=lambda: uuid.uuid4().hex)
    time: str = field(default_factory=_now)


def parse(content: bytes) -> list[Correction]:
    """The corrections in a file's bytes. It raises ValueError if they cannot all be read."""
    try:
        stored = json.loads(decode(content).text)
        version = stored["version"]
        if stored["format"] == FORMAT and version == VERSION:
            return [_correction(**each) for each in stored["corrections"]]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise ValueError(DAMAGED) from None
    raise ValueError(
        f"It has corrections in format version {version!r}, and this corrlab reads up to "
        f"{VERSION}, so none was applied. Upgrade corrlab."
    )


def _correction(action: str, targets: list[str], note: str, key: str, time: str) -> Correction:
    texts = [*targets, note, key, time]
    if not isinstance(targets, list) or not all(isinstance(text, str) for text in texts):
        raise TypeError(texts)
    return Correction(Action(action), tuple(targets), note, key, time)


def read(folder: str | PathLike[str]) -> list[Correction]:
    """All that the folder's file records, including what was undone. See `in_force`."""
    path = Path(folder).expanduser() / FILE_NAME
    try:
        return parse(patiently(path.read_bytes))
    except FileNotFoundError:
        return []
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def add(folder: str | PathLike[str], new: Sequence[Correction]) -> None:
    """Save more corrections. Other processes may do so at the same time."""
    path = Path(folder).expanduser() / FILE_NAME
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with locked(path, LOCK_SECONDS):
            listed = [asdict(each) for each in (*read(folder), *new)]
            stored = {"format": FORMAT, "version": VERSION, "corrections": listed}
            write_whole(path, json.dumps(stored, indent=1).encode())
    except OSError as error:
        raise OSError(
            f"Cannot save the correction in {path}: {error.strerror or error}. Nothing was "
            "changed. Check that you may write to that folder."
        ) from error


def in_force(recorded: Iterable[Correction]) -> list[Correction]:
    """Each correction that has not been undone, once, and the oldest first."""
    each = sorted({one.key: one for one in recorded}.values(), key=lambda one: one.time)
    undone = {key for one in each if one.action == Action.UNDO for key in one.targets}
    return [one for one in each if one.action != Action.UNDO and one.key not in undone]


def in_force_if_readable(folder: str | PathLike[str]) -> list[Correction]:
    """For a server, which must go on with a damaged file. The class view says what is wrong."""
    with suppress(OSError, ValueError):
        return in_force(read(folder))
    return []


def entries_under(action: Action, corrections: Iterable[Correction]) -> set[str]:
    """The keys of the entries to which these corrections do `action`."""
    return {entry for one in corrections if one.action == action for entry in one.targets}
