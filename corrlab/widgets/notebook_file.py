"""The file of the notebook that this kernel runs, and whose work it holds.

A panel's saved output has a journal in its metadata, and running the cell erases that output. So
the kernel reads the file before it shows the first panel, and the new outputs carry the same work
until someone else answers in this notebook. The file is then first copied for its earlier owner.
"""

import json
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import chain, count
from pathlib import Path
from typing import Any

from corrlab import _notebook
from corrlab._disk import write_whole
from corrlab.sessions import copies
from corrlab.sessions.journal import Journal, JournalError, Record, encoded, read_lines
from corrlab.sessions.session import Session
from corrlab.stage.wire import Json
from corrlab.tasks.notebook_texts import COPY_FAILED, COPY_KEPT
from corrlab.tasks.shared_texts import filled

Home = Path | None  # The folder of a panel's journals, or None if they are kept in memory.


class NotebookFile:
    """`path` is None where the front end does not tell the kernel its notebook.

    `earlier` is what the file had when corrlab was imported, if that is known.
    """

    def __init__(self, path: Path | None, earlier: bytes = b"") -> None:
        self.path = path
        self.note = ""  # What became of the earlier owner's work, the last time it was replaced.
        # Text that is typed but not confirmed, by the session's id and then the attempt's number.
        self._drafts: dict[str, dict[str, str]] = {}
        self._listeners: list[Callable[[], None]] = []
        self._works: dict[Home, Journal] = {}
        self._lengths: dict[str, int] = {}  # The most records in any output, by the session's id.
        self._saved: dict[str, set[tuple[int, int]]] = {}  # The file's trials, likewise.
        self._stamp: object = None
        notebook = self._read(earlier)
        self._unclaimed = [records for records, _ in _longest(notebook).values()]
        for kept in _kept_in(notebook):
            with suppress(AttributeError, TypeError, ValueError):
                for session, drafts in kept.get("unconfirmed", {}).items():
                    self._drafts.setdefault(session, {}).update(drafts)

    @property
    def name(self) -> str:
        return self.path.name if self.path else "this notebook"

    def _read(self, content: bytes = b"") -> Any:
        with suppress(OSError, ValueError, RecursionError):
            return self.path and json.loads(content or self.path.read_bytes())
        return None

    def subscribe(self, listener: Callable[[], None]) -> Callable[[], object]:
        """Call `listener` at each `notify`. Returns the call that ends this."""
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener)

    def notify(self) -> None:
        for listener in list(self._listeners):
            listener()

    def claim(self, home: Home, participant: str | None) -> list[Record] | None:
        """A journal that was in the file when the kernel began, for the first panel that wants it.

        With no `participant` it may be anyone's, and it becomes the work that the file holds.
        """
        if participant is None and home in self._works:
            return None
        for records in self._unclaimed:
            if participant in (None, records[0]["participant"]):
                self._unclaimed.remove(records)
                if participant is None:
                    self._works[home] = Journal(None)
                    self._works[home].replace(records)
                return records
        return None

    def earlier_work(self, home: Home, session: Session | None) -> Journal | None:
        """The work that the file holds, if `session` lacks any. Otherwise it now holds theirs."""
        work = self._works.get(home)
        if session is None or session.journal.is_blank:
            return work
        own = session.journal
        # This spares comparing every answer after each trial. The two differ if a cell was rerun.
        if work and work.path == own.path and work.records[:1] == own.records[:1]:
            self._works[home] = max(own, work, key=lambda journal: len(journal.records))
        elif work is None or copies.has_all(own.records, work.records):
            self._works[home] = own
        else:
            return work
        return None

    def take_over(self, home: Home, session: Session) -> None:
        """Have the file hold the work of `session`, after copying it for any earlier owner."""
        if not session.journal.is_blank and (work := self.earlier_work(home, session)):
            with suppress(OSError):
                work.refresh()
            self.copy_for(work.records)
            self._works[home] = session.journal

    def copy_for(self, work: list[Record]) -> None:
        """Copy the file if it has this work, with the latest answers added, and `note` where."""
        notebook, header = self._read(), work[0]
        if self.path is None or (found := _longest(notebook).get(header["session"])) is None:
            return
        records, kept = found
        if copies.has_all(work, records):
            kept["journal"] = encoded(work).decode()
        stem = self.path.stem + "-" + re.sub(r"[^\w-]", "_", header["participant"])[:40]
        names = (f"{stem}-{number}.ipynb" if number > 1 else f"{stem}.ipynb" for number in count(1))
        target = next(path for path in map(self.path.with_name, names) if not os.path.lexists(path))
        about = {"code": header["participant"], "file": target.name}
        try:
            write_whole(target, json.dumps(notebook, indent=1).encode())
        except OSError as error:
            self.note = filled(COPY_FAILED, **about, reason=error.strerror or error)
        else:
            self.note = filled(COPY_KEPT, **about)

    def draft(self, screen: Json) -> str:
        return self._drafts.get(screen["copy"]["session"], {}).get(str(screen["attempt"]), "")

    def keep_draft(self, screen: Json, text: str) -> None:
        drafts = self._drafts.setdefault(screen["copy"]["session"], {})
        drafts.pop(str(screen["attempt"]), None)
        if text:
            drafts[str(screen["attempt"])] = text

    def metadata(self, journal: Journal) -> dict[str, Any]:
        """What an output keeps of `journal`. The loader looks for "journal" as the first key."""
        session, kept = journal.records[0]["session"], dict[str, Any]()
        if not journal.is_blank:
            kept["journal"] = encoded(journal.records).decode()
            self._lengths[session] = len(journal.records)
        if drafts := self._drafts.get(session):
            kept["unconfirmed"] = {session: dict(drafts)}
        return {"corrlab": kept} if kept else {}

    def is_in_an_output(self, journal: Journal) -> bool:
        """Whether some output has the whole of `journal`, so that saving now would keep it."""
        if journal.is_blank:
            return True
        return self._lengths.get(journal.records[0]["session"]) == len(journal.records)

    def look(self, name: str | None = None) -> None:
        """Find out which answers the file on disk has. `name` is its name, if that has changed."""
        if self.path is None:
            return
        with suppress(OSError, ValueError):
            if name and self.path.with_name(name).exists():
                self.path = self.path.with_name(name)
            status = self.path.stat()
            if (stamp := (self.path, status.st_mtime_ns, status.st_size)) != self._stamp:
                self._stamp = stamp
                self._saved = _trials_in(self._read())

    def has_saved(self, journal: Journal) -> bool:
        """Whether the file had the last answer in `journal`, at the latest `look`."""
        last = next(_trials(journal.records[::-1]), None)
        return last is None or last in self._saved.get(journal.records[0]["session"], ())


def this_notebook() -> NotebookFile:
    """The one file of this kernel. With none, as in a script, each panel goes by itself."""
    path = _notebook.path()
    return _shared(path) if path else NotebookFile(None)


@cache
def _shared(path: Path) -> NotebookFile:
    return NotebookFile(path, _notebook.at_import.pop(path, b""))


def _trials(records: Iterable[Record]) -> Iterator[tuple[int, int]]:
    return ((r["attempt"], r["trial"]) for r in records if r["kind"] in ("trial", "unsaved"))


def _kept_in(notebook: Any) -> Iterator[dict[str, Any]]:
    """What corrlab put in each output's metadata. A damaged notebook may give less."""
    with suppress(AttributeError, KeyError, TypeError):
        for cell in notebook["cells"]:
            for output in cell.get("outputs", []):
                if isinstance(kept := output.get("metadata", {}).get("corrlab"), dict):
                    yield kept


def _longest_kept(notebook: Any) -> list[dict[str, Any]]:
    """The metadata that has each session's longest journal in the notebook."""
    longest: dict[str, dict[str, Any]] = {}
    for kept in _kept_in(notebook):
        if isinstance(text := kept.get("journal"), str):
            header = text.partition("\n")[0]
            if header not in longest or len(text) > len(longest[header]["journal"]):
                longest[header] = kept
    return list(longest.values())


def _longest(notebook: Any) -> dict[str, tuple[list[Record], dict[str, Any]]]:
    """By each session's id, its longest journal in the notebook, and the metadata that has it."""
    found = {}
    for kept in _longest_kept(notebook):
        with suppress(JournalError, ValueError):
            records = copies.read_copy(kept["journal"].encode(), "The notebook")
            found[records[0]["session"]] = records, kept
    return found


def _trials_in(notebook: Any) -> dict[str, set[tuple[int, int]]]:
    """By each session's id, the trials that the notebook has.

    This runs at every autosave, so it parses a line at a time and never holds a second journal.
    """
    found = {}
    for kept in _longest_kept(notebook):
        with suppress(JournalError, ValueError):
            header, *lines = kept["journal"].encode().splitlines(keepends=True)
            session = copies.read_copy(header, "The notebook")[0]["session"]
            parsed = (read_lines(line, "The notebook", begun=True).records for line in lines)
            found[session] = set(_trials(chain.from_iterable(parsed)))
    return found
