"""An append-only JSON Lines file that several kernels can share."""

import codecs
import hashlib
import json
import os
import re
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from corrlab._disk import Held, locked, patiently, sync, write_whole
from corrlab.tasks.shared_texts import Trouble, filled

Record = dict[str, Any]

FORMAT = "corrlab-journal"
VERSION = 3
# The format versions that can be read. Each only adds fields and tasks, so none needs conversion.
VERSIONS = (1, 2, VERSION)
# How every journal starts, which tells a cut-off first line from some other kind of file.
OPENING = f'{{"format":"{FORMAT}"'.encode()
# How the line of a trial starts, unless another program has saved it again.
TRIAL_START = re.compile(rb'\{"kind":"(trial|shown)","attempt":(\d+),')
LOCK_SECONDS = 10
# What each kind of line must hold to be usable. Extra fields are kept.
FIELDS: dict[str, dict[str, type]] = {
    "session": {"participant": str, "session": str, "seed": int},
    "attempt": {"attempt": int, "task": str, "settings": dict, "seed": int, "order": int},
    "calibration": {"px_per_mm": float, "distance_cm": float, "pixel_ratio": float, "screen": list},
    "shown": {"attempt": int, "trial": int},
    "trial": {"attempt": int, "trial": int, "rows": list, "measured": dict},
    "unsaved": {"attempt": int, "trial": int, "measured": dict},
}


class JournalError(OSError):
    """The journal cannot be read or written. The message says what to do."""


def file_name(participant: str) -> str:
    """The name of a participant's journal: unique to the id on any file system, and never a path.

    An id that is not plain lower case, or that Windows reserves (such as "con"), gets a hash.
    """
    plain = re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,63}", participant)
    if plain and not re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", participant):
        return f"{participant}.jsonl"
    digest = hashlib.sha256(participant.encode("utf-8", "surrogatepass")).hexdigest()[:10]
    return f"{re.sub(r'[^A-Za-z0-9]', '_', participant)[:40]}~{digest}.jsonl"


class _Extent:
    """What is known of the bytes read from a file so far. Keeping them all would cost memory."""

    def __init__(self, content: bytes = b"") -> None:
        self.length = self.lines = 0
        self._hash = hashlib.sha256()
        self.add(content)

    def add(self, content: bytes) -> None:
        self.length += len(content)
        self.lines += content.count(b"\n")
        self._hash.update(content)

    def matches(self, content: bytes) -> bool:
        return hashlib.sha256(content).digest() == self._hash.digest()


class Journal:
    """The records of one session. With no path they are kept in memory only."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.records: list[Record] = []
        # This counts calls of `replace`, so that an `Attempt` can tell that it is out of date.
        self.replacements = 0
        # How much was parsed so far, and the file's status then, for noticing changes by others.
        self._read = _Extent()
        self._stamp: tuple[int, ...] = ()
        # JupyterLab can run widget callbacks on another thread than the cells.
        self._threads = threading.RLock()
        try:
            self.refresh()
        except JournalError:
            raise
        except OSError as error:
            raise JournalError(
                filled(Trouble.CANNOT_READ, file=path, reason=error.strerror or error)
            ) from error

    @property
    def is_blank(self) -> bool:
        """Whether the participant has done nothing yet beyond opening a task."""
        return all(record["kind"] in ("session", "attempt") for record in self.records)

    def refresh(self, *, own_change: bool = False) -> bool:
        """Read any new lines. Returns False if what was read before has been changed or deleted.

        `own_change` skips comparing the earlier bytes, for when this object has just appended.
        """
        if (path := self.path) is None:
            return True
        with self._threads:
            try:
                # A network disk brings a file's status up to date only when it is opened.
                with patiently(lambda: path.open("rb")) as file:
                    status = os.fstat(file.fileno())
                    stamp = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
                    if stamp == self._stamp:
                        return True
                    if own_change:
                        file.seek(self._read.length)
                    elif not self._read.matches(file.read(self._read.length)):
                        return False
                    new = file.read()
            except (FileNotFoundError, NotADirectoryError):
                return not self._read.length
            self._take(new)
            self._stamp = stamp
            return True

    def _take(self, new: bytes) -> None:
        """Add the records in newly read bytes, and warn of damaged lines."""
        if not self._read.length and new.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise JournalError(f"{self.path} was saved as UTF-16. Save it again as UTF-8.")
        lines_before = self._read.lines
        found = read_lines(new, str(self.path), begun=bool(self.records))
        self.records += [_compact(record) for record in found.records]
        self._read.add(new[: found.length])
        for line in found.damaged:
            warnings.warn(
                f"{self.path}, line {lines_before + line} is cut off or damaged and was skipped. "
                "The other lines were read, and the file is unchanged.",
                stacklevel=2,
            )

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Lock the journal and read new lines, so no one writes between a check and an append."""
        with self._threads:
            if self.path is None:
                yield
                return
            try:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                with locked(self.path, LOCK_SECONDS):
                    if not self.refresh():
                        raise JournalError(filled(Trouble.MOVED, file=self.path))
                    yield
            except JournalError:
                raise
            except Held as error:
                raise JournalError(str(error)) from None
            except OSError as error:
                raise JournalError(
                    filled(Trouble.CANNOT_SAVE, file=self.path, reason=error.strerror or error)
                ) from error

    def append(self, record: Record) -> None:
        """Add a record, and return once it is on the disk. Call it within `writing`."""
        if (path := self.path) is None:
            self.records.append(record)
            return
        line = encoded([record])
        with patiently(lambda: path.open("a+b", buffering=0)) as file:
            if not self.records:
                # With no records, the file holds at most a first line that a crash cut short.
                file.truncate(0)
                self._read = _Extent()
            size = file.seek(0, os.SEEK_END)
            if size:
                file.seek(size - 1)
                # Start a new line if a crash left the last one unfinished.
                line = line if file.read(1) == b"\n" else b"\n" + line
            try:
                while line:
                    line = line[file.write(line) :]
                sync(file)
            except OSError:
                file.truncate(size)
                raise
        self.refresh(own_change=True)

    def replace(self, records: list[Record]) -> None:
        """Swap the whole journal for another, all at once. Call it within `writing`."""
        if self.path is not None:
            content = encoded(records)
            write_whole(self.path, content)
            self._read = _Extent(content)
        self.records[:] = records
        self.replacements += 1


def _compact(value: Any, depth: int = 3) -> Any:
    """Share the names of fields between records, which saves two fifths of their memory."""
    if depth and isinstance(value, dict):
        return {sys.intern(name): _compact(each, depth - 1) for name, each in value.items()}
    if depth and isinstance(value, list):
        return [_compact(each, depth - 1) for each in value]
    return value


def encoded(records: Iterable[Record]) -> bytes:
    lines = (json.dumps(record, allow_nan=False, separators=(",", ":")) for record in records)
    return "".join(f"{line}\n" for line in lines).encode("ascii")


@dataclass
class Lines:
    """The usable `records`, the `damaged` lines' numbers, and the `length` in bytes of all read."""

    records: list[Record]
    damaged: list[int]
    length: int = 0


def read_lines(content: bytes, name: str, *, begun: bool = False) -> Lines:
    """Parse a journal's lines, stopping before a last line that is incomplete.

    The first must be a header, unless `begun` says that `content` is a later part of a journal.
    `name` is what error messages call the file.
    """
    found = Lines([], [])
    for number, line in enumerate(content.splitlines(keepends=True), 1):
        record, ended = _parse(line), line.endswith((b"\n", b"\r"))
        if not begun and line.strip():
            if record is None and not ended and OPENING.startswith(line[: len(OPENING)]):
                break
            _check_header(record, name)
            begun = True
        if record is not None and _usable(record):
            found.records.append(record)
        elif not ended:
            break  # Cut off by a crash, or still being written by another kernel.
        elif line.strip():
            found.damaged.append(number)
        found.length += len(line)
    return found


def outline(content: bytes, name: str) -> list[Record]:
    """A journal's records, with only the last trial of each attempt. Few lines need parsing."""
    kept: dict[object, bytes] = {}
    for number, line in enumerate(content.splitlines(keepends=True)):
        start = TRIAL_START.match(line)
        is_whole = start and line.endswith(b"}\n")
        kept[start.groups() if start and is_whole else number] = line
    return read_lines(b"".join(kept.values()), name).records


def newer_format(name: str, version: object) -> str:
    return (
        f"{name} has format version {version!r}, and this corrlab reads up to {VERSION}. "
        "Upgrade corrlab to open it."
    )


def _check_header(record: Record | None, name: str) -> None:
    if record is not None and record.get("format") == FORMAT:
        if record.get("version") not in VERSIONS:
            raise JournalError(newer_format(name, record.get("version")))
        if record.get("kind") == "session" and _usable(record):
            return
    raise JournalError(filled(Trouble.NOT_A_JOURNAL, file=name))


def _parse(line: bytes) -> Record | None:
    try:
        record = json.loads(line.removeprefix(codecs.BOM_UTF8).decode())
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) else None


def _usable(record: Record) -> bool:
    fields = FIELDS.get(str(record.get("kind")))
    return fields is not None and all(isinstance(record.get(name), fields[name]) for name in fields)
