"""Who is who in a folder. Notebooks and the web server both go by this.

A person is an id within a section, and has one journal. Journals with no section lie in the folder
itself, and each section has a folder inside it, so one section's s01 never meets another's.
"""

import json
import os
import platform
import time
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from os import PathLike
from pathlib import Path

from corrlab._disk import lock_file, locked, patiently, write_whole
from corrlab._values import digest
from corrlab.sessions.journal import LOCK_SECONDS, Record, file_name, outline, read_lines
from corrlab.tasks.lab_texts import BAD_CODE
from corrlab.tasks.shared_texts import Trouble, filled

PRESENT = ".who"  # The file in which a folder remembers who is at this computer.
SECTION_PREFIX = "section-"
LONGEST_ID = 100


class Refused(ValueError):
    """Someone may not sign in. The text is for them, and can be translated."""


def clean_id(typed: str) -> str:
    """A typed id as it would be stored, which is empty if nothing of it can be seen.

    Persian and Indic scripts need the zero-width joiners. Other invisible characters come with
    pasting, and are dropped.
    """
    kept = (c for c in typed if c in "\u200c\u200d" or unicodedata.category(c) != "Cf")
    text = unicodedata.normalize("NFC", " ".join("".join(kept).split()))
    if len(text) > LONGEST_ID or any(unicodedata.category(c) in ("Cc", "Cs") for c in text):
        raise Refused(filled(BAD_CODE, high=LONGEST_ID))
    return text if id_key(text) else ""


def id_key(participant: str) -> str:
    """What two ids share if they differ only in case, spacing or Unicode form."""
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", participant).casefold())
    # Cf is the category of invisible characters, such as Persian's zero-width non-joiner.
    return "".join(c for c in folded if not c.isspace() and unicodedata.category(c) != "Cf")


@dataclass(frozen=True)
class Person:
    """An id, as it is stored, within a section."""

    section: str | None
    participant: str


@dataclass(frozen=True)
class Standing:
    """How far a person is with one lab."""

    has_begun: bool = False
    has_finished: bool = False
    group: str | None = None


class Register:
    """The people of one section of `folder`. Their journals are in `home`."""

    def __init__(self, folder: str | PathLike[str], section: str | None = None) -> None:
        self.folder = self.home = Path(folder).expanduser().resolve()
        self.section = section
        if section is not None:
            self.home = self.folder / (SECTION_PREFIX + file_name(section).removesuffix(".jsonl"))

    def path(self, participant: str) -> Path:
        return self.home / file_name(participant)

    def has_journal(self, participant: str) -> bool:
        return os.path.exists(self.path(participant))  # noqa: PTH110 (Path.exists can raise.)

    def entry(self, participant: str) -> str | None:
        """The key by which the teacher's corrections name this person's journal."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            return str(_header(self.path(participant))["session"])
        return None

    def discard_if_empty(self, participant: str) -> bool:
        """Delete a journal in which nothing was answered. True if the person now has none."""
        path = self.path(participant)
        if not self.has_journal(participant):
            return True
        with suppress(OSError), locked(path, LOCK_SECONDS):
            content = patiently(path.read_bytes)
            found = read_lines(content, path.name)
            # A line that cannot be read may be an answer.
            if found.damaged or found.length < len(content) or any(map(is_answer, found.records)):
                return False
            if any(record["kind"] == "calibration" for record in found.records):
                return False
            path.unlink()
            lock_file(
                path
            ).unlink()  # Windows refuses this, and deletes it with the lock's release.
        return not self.has_journal(participant)

    def file_names(self) -> list[str]:
        try:
            return [name for name in os.listdir(self.home) if name.endswith(".jsonl")]  # noqa: PTH208
        except OSError:
            return []

    def ids(self) -> list[str]:
        """Each id that has a journal, as it is stored."""
        return [participant for participant, _ in self._owners(sorted(self.file_names()))]

    def _owners(self, names: list[str]) -> list[tuple[str, str]]:
        home, found = str(self.home), []
        for name in names:
            try:
                found.append(_owner(home, name))
            except (OSError, ValueError, KeyError, TypeError):
                continue
        return found

    def find(self, typed: str) -> str | None:
        """The stored id that `typed` stands for, or None if it is new.

        Earlier releases could store both Ann and ann. Each is then found by its own spelling alone.
        """
        for spelling in (typed, unicodedata.normalize("NFC", typed)):
            if self.has_journal(spelling):
                return spelling
        key = id_key(typed)
        # A file whose name has no hash is named after its id, which is its own key.
        names = [name for name in self.file_names() if "~" in name or name == f"{key}.jsonl"]
        alike = [stored for stored, own_key in self._owners(names) if own_key == key]
        if len(alike) > 1:
            raise Refused(filled(Trouble.SEVERAL_ALIKE, code=typed))
        return alike[0] if alike else None

    def has_answers(self, participant: str) -> bool:
        """Whether the person has answered anything. An unreadable journal may have."""
        try:
            return self._summary(participant)[0]
        except OSError as error:
            return not isinstance(error, FileNotFoundError | NotADirectoryError)

    def standing(self, participant: str, lab: str) -> Standing:
        with suppress(OSError):
            return self._summary(participant)[1].get(lab, Standing())
        return Standing()

    def _summary(self, participant: str) -> tuple[bool, dict[str, Standing]]:
        status = (path := self.path(participant)).stat()
        return _summary(path, status.st_size, status.st_mtime_ns)

    def silent_seconds(self, participant: str) -> float:
        """How long ago the person's journal last grew, or 0 if they have none yet."""
        with suppress(OSError):
            return time.time() - self.path(participant).stat().st_mtime
        return 0

    def is_in_a_section(self, participant: str) -> bool:
        """Whether any section of the folder has a journal under this id."""
        return any(self.folder.glob(f"{SECTION_PREFIX}*/{file_name(participant)}"))

    @property
    def present(self) -> str | None:
        """Who last said that they are at this computer, in any notebook on the folder.

        A class may share a folder, so each account on each computer has its own file. The common
        one is for a folder that only this account uses, as a computer's name can change.
        """
        account, own = _own_files()
        with suppress(OSError, ValueError):
            if not (path := self.folder / own).exists():
                if any(not p.name.startswith(account) for p in self.folder.glob(f"{PRESENT}-*")):
                    return None
                path = self.folder / PRESENT
            return patiently(path.read_bytes).decode().strip() or None
        return None

    def set_present(self, participant: str | None) -> None:
        with suppress(OSError):  # The first task says what is wrong with the folder.
            self.folder.mkdir(parents=True, exist_ok=True)
            for name in (_own_files()[1], PRESENT):
                write_whole(self.folder / name, (participant or "").encode())


def _own_files() -> tuple[str, str]:
    """How the names of this account's `PRESENT` files start, and the name of this computer's."""
    # Hubs often run everyone under one system account, so their own name for the user comes first.
    user = next(filter(None, map(os.environ.get, ("JUPYTERHUB_USER", "USER", "USERNAME"))), "")
    account = f"{PRESENT}-{digest(user)[:8]}"
    return account, f"{account}-{digest(platform.node())[:8]}"


def _header(path: Path) -> Record:
    with path.open("rb") as file:
        return dict(json.loads(file.readline(10_000)))


@lru_cache(maxsize=50_000)
def _owner(home: str, name: str) -> tuple[str, str]:
    """The id in a journal's header, and its key.

    It raises, and so caches nothing, if the file's name is not that id's own.
    """
    participant: str = _header(Path(home, name))["participant"]
    if file_name(participant) != name:
        raise ValueError(f"{name} is a copy or was renamed.")
    return participant, id_key(participant)


def is_answer(record: Record) -> bool:
    """A timed trial that was interrupted is stored too, with no answer."""
    return record.get("answer") is not None


@lru_cache(maxsize=10_000)
def _summary(path: Path, *_stamp: int) -> tuple[bool, dict[str, Standing]]:
    """Whether a journal has answers, and its standing in each lab. A new `_stamp` rereads it."""
    content = patiently(path.read_bytes)
    records = outline(content, path.name)
    ended = {record.get("attempt") for record in records if record.get("progress") == 1}
    attempts = [r for r in records if r["kind"] == "attempt" and not r.get("simulated")]
    labs = {}
    for lab, last in {str(each["lab"]): each for each in attempts if "lab" in each}.items():
        steps = {a.get("step") for a in attempts if a.get("lab") == lab and a["attempt"] in ended}
        has_finished = last["attempt"] in ended and last.get("lab_tasks") in steps
        labs[lab] = Standing(True, has_finished, last.get("group"))
    has_answers = any(map(is_answer, records))
    return has_answers or any(map(is_answer, read_lines(content, path.name).records)), labs
