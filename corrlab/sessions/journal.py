"""An append-only JSON Lines file that several kernels can share."""

import codecs
import hashlib
import json
import os
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

Record = dict[str, Any]

FORMAT = "corrlab-journal"
VERSION = 1
LOCK_SECONDS = 10
# What each kind of line must hold to be usable. Extra fields are kept.
FIELDS: dict[str, dict[str, type]] = {
    "session": {"participant": str, "session": str, "seed": int},
    "attempt": {"attempt": int, "task": str, "settings": dict, "seed": int, "order": int},
    "calibration": {"px_per_mm": float, "distance_cm": float, "pixel_ratio": float, "screen": list},
    "shown": {"attempt": int, "trial": int},
    "trial": {"attempt": int, "trial": int, "rows": list, "measured": dict},
}


class JournalError(OSError):
    """The journal cannot be read or written. The message says what to do."""


def file_name(participant: str) -> str:
    """A name that is this id's alone on every file system, and never a path."""
    plain = re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,63}", participant)
    if plain and not re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", participant):
        return f"{participant}.jsonl"
    digest = hashlib.sha256(participant.encode("utf-8", "surrogatepass")).hexdigest()[:10]
    return f"{re.sub(r'[^A-Za-z0-9]', '_', participant)[:40]}~{digest}.jsonl"


class Journal:
    """The records of one session. With no path they are kept in memory only."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.records: list[Record] = []
        self._read = b""
        # JupyterLab can run widget callbacks on another thread than the cells.
        self._threads = threading.RLock()
        self.refresh()

    def refresh(self) -> bool:
        """Take in what was appended since. False if the file is no longer the one that was read."""
        if self.path is None:
            return True
        with self._threads:
            try:
                content = self.path.read_bytes()
            except (FileNotFoundError, NotADirectoryError):
                content = b""
            if not content.startswith(self._read):
                return False
            self._take(content)
            return True

    def _take(self, content: bytes) -> None:
        if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise JournalError(f"{self.path} was saved as UTF-16. Save it again as UTF-8.")
        for line in content[len(self._read) :].splitlines(keepends=True):
            record = _parse(line)
            if not self.records and line.strip():
                self._check_header(record)
            if record is not None and _usable(record):
                self.records.append(record)
            elif not line.endswith((b"\n", b"\r")):
                return  # Cut off by a crash, or still being written by another kernel.
            elif line.strip():
                warnings.warn(
                    f"{self.path}, line {len(self._read.splitlines()) + 1} is cut off or damaged "
                    "and was skipped. The other lines were read, and the file is unchanged.",
                    stacklevel=2,
                )
            self._read += line

    def _check_header(self, record: Record | None) -> None:
        if record is not None and record.get("format") == FORMAT:
            if record.get("version") != VERSION:
                raise JournalError(
                    f"{self.path} has format version {record.get('version')!r}, and this corrlab "
                    f"reads version {VERSION}. Upgrade corrlab to open it."
                )
            if record.get("kind") == "session" and _usable(record):
                return
        raise JournalError(
            f"{self.path} does not start like a corrlab journal, so it was left alone. "
            "Move it away, or use another participant id or folder."
        )

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Keep other writers out and catch up with them, so that a check and an append are one."""
        with self._threads:
            if self.path is None:
                yield
                return
            try:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                with FileLock(self.path.with_name(f".{self.path.name}.lock"), LOCK_SECONDS):
                    if not self.refresh():
                        raise JournalError(
                            f"{self.path} was moved, deleted or edited while in use. Put it back "
                            "and try again, or run the cell with cl.Session(...) again."
                        )
                    yield
            except JournalError:
                raise
            except Timeout:
                raise JournalError(
                    f"Another notebook is holding {self.path}. Shut it down and try again."
                ) from None
            except OSError as error:
                raise JournalError(
                    f"Cannot save to {self.path}: {error.strerror or error}. Free some space or "
                    "make the folder writable, then try again."
                ) from error

    def append(self, record: Record) -> None:
        """Add a record, and return once it is on the disk. Call it within `writing`."""
        if self.path is None:
            self.records.append(record)
            return
        line = json.dumps(record, allow_nan=False, separators=(",", ":")).encode("ascii") + b"\n"
        with self.path.open("a+b", buffering=0) as file:
            size = file.seek(0, os.SEEK_END)
            if size:
                file.seek(size - 1)
                line = line if file.read(1) == b"\n" else b"\n" + line
            try:
                while line:
                    line = line[file.write(line) :]
                os.fsync(file.fileno())
            except OSError:
                file.truncate(size)
                raise
        self.refresh()


def _parse(line: bytes) -> Record | None:
    try:
        record = json.loads(line.decode("utf-8-sig"))
    except ValueError:
        return None
    return record if isinstance(record, dict) else None


def _usable(record: Record) -> bool:
    fields = FIELDS.get(str(record.get("kind")))
    return fields is not None and all(isinstance(record.get(name), fields[name]) for name in fields)
