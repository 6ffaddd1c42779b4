"""Reads and changes .host/room.json, which any number of servers and notebooks may share.

Its folder's name starts with a dot, so it is never loaded or exported. Its fields are described
in docs/reference/formats.md.
"""

import json
import os
import secrets
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

from corrlab._disk import locked, patiently, set_aside, write_whole
from corrlab.sessions.register import Register
from corrlab.tasks.shared_texts import Trouble, filled

FORMAT, VERSION = "corrlab-room", 2
LOCK_SECONDS = 10
# People type keys, so no two of their letters look alike. Twelve give 59 bits.
LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"
NO_SECTION = ""  # What the file calls the people who are in no section.
State = dict[str, Any]
NOT_JSON = json.JSONDecodeError, UnicodeDecodeError
REMEDY = (
    "It has the links and who may use each code, and no answers. Put back a copy of it. Or delete "
    "it and start the server again, give out the new link, and press Release everyone."
)


class Unusable(OSError, ValueError):
    """The file has gone or cannot be understood. The text is for the teacher."""


class TooNew(Unusable):
    pass


class RoomFile:
    """The room.json of `folder`.

    Each state is a new object that is never changed, so `is` tells whether it is still current.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.home = folder, folder / ".host"
        self.path = self.home / "room.json"
        self._cached: tuple[object, State] = None, {}  # The file's stamp, and its last sound state.
        self._content = b""  # What that state was read from or written as.

    def create(self) -> None:
        """Make the file, unless there is one."""
        self.home.parent.mkdir(parents=True, exist_ok=True)
        self.home.mkdir(mode=0o700, exist_ok=True)
        with self._locked():
            if not self.path.exists():
                write_whole(self.path, json.dumps(_new()).encode())

    @property
    def state(self) -> State:
        """While the file cannot be read, this is its last sound state, so that people go on."""
        try:
            return self.read()
        except OSError:
            if state := self._cached[1]:
                return state
            raise

    def read(self) -> State:
        """The file is opened only when it has changed, so that few answers wait for the lock."""
        stamp, state = self._cached
        with suppress(OSError):
            if stamp == _stamp(self.path.stat()):
                return state
        with self._locked():
            return self._read()

    @contextmanager
    def changing(self) -> Iterator[State]:
        """Yield the state to be edited under the lock, and save it if it was."""
        with self._locked():
            before = self._read()  # A stamp can miss a change within one tick of the clock.
            yield (state := _copied(before))
            if state != before:
                self._write(state)

    def restore(self) -> bool:
        """Put the last sound state in place of a damaged or deleted file. True if it did."""
        with suppress(OSError):
            self.read()
            return False
        with self._locked():
            try:
                self._read()
            except TooNew:
                return False
            except Unusable:
                with suppress(FileNotFoundError):
                    set_aside(self.path)
                self._write(self._cached[1])
                return True
        return False

    def _locked(self) -> AbstractContextManager[None]:
        if not self.home.is_dir():  # Taking the lock would make the folder again, empty.
            raise Unusable(
                f"{self.home} has been moved or deleted. Put it back, or start the server again to "
                "get new links."
            )
        return locked(self.path, LOCK_SECONDS)

    def _write(self, state: State) -> None:
        content = json.dumps(state).encode()
        try:
            write_whole(self.path, content)
        except OSError as error:
            reason = error.strerror or error
            raise OSError(filled(Trouble.CANNOT_SAVE, file=self.path, reason=reason)) from error
        self._cached, self._content = (_stamp(patiently(self.path.stat)), state), content

    def _read(self) -> State:
        """The caller must hold the lock, as Windows cannot replace a file that is being read."""
        try:
            with patiently(lambda: self.path.open("rb")) as file:
                content, stamp = file.read(), _stamp(os.fstat(file.fileno()))
        except FileNotFoundError:
            raise Unusable(f"{self.path} has been moved or deleted. {REMEDY}") from None
        is_known = content and content == self._content
        state = self._cached[1] if is_known else self._parsed(content)
        self._cached, self._content = (stamp, state), content
        return state

    def _parsed(self, content: bytes) -> State:
        with suppress(AttributeError, KeyError, TypeError, RecursionError, *NOT_JSON):
            state: State = json.loads(content)
            if state["version"] == 1:
                state = _upgraded(state, Register(self.folder))
            if state["version"] > VERSION:
                raise TooNew(f"{self.path} is from a later corrlab. Upgrade corrlab to use it.")
            if _is_whole(state):
                return state
        raise Unusable(f"{self.path} is damaged. {REMEDY}")


def _copied(state: State) -> State:
    """A copy of each dict that is ever edited, which is far quicker than a deep copy."""
    sections = {}
    for name, part in state["sections"].items():
        own = {field: dict(part[field]) for field in ("seats", "keys", "released")}
        sections[name] = part | own | {"turns": {lab: dict(t) for lab, t in part["turns"].items()}}
    return state | {"sections": sections, "devices": dict(state["devices"])}


def new_section() -> State:
    return {"seats": {}, "keys": {}, "released": {}, "turns": {}}


def _new() -> State:
    typed = "-".join("".join(secrets.choice(LETTERS) for _ in range(4)) for _ in range(3))
    return {
        "format": FORMAT,
        "version": VERSION,
        "keys": {"participant": typed, "teacher": secrets.token_hex(16)},
        "port": 0,
        "closed": False,
        "section": NO_SECTION,
        "chosen": 0,
        "stated": [],
        "sections": {},
        "devices": {},
    }


def _upgraded(old: State, register: Register) -> State:
    """Version 1 had no sections, and gave a seat to whoever signed in, even if they then left."""
    idle = {each for each in register.ids() if not register.has_answers(each)}
    section = new_section() | {
        "seats": {each: device for each, device in old["seats"].items() if each not in idle},
        "released": dict.fromkeys(old["released"]),
        "turns": {
            lab: {each: turn for turn, each in enumerate(ids)} for lab, ids in old["turns"].items()
        },
    }
    return _new() | {
        **{name: old[name] for name in ("keys", "port", "closed")},
        "sections": {NO_SECTION: section},
        "devices": {device: [NO_SECTION, each] for each, device in old["seats"].items()},
    }


def _is_whole(state: State) -> bool:
    def all_are(values: State, *types: type) -> bool:
        return set(map(type, values.values())) <= set(types)

    return (
        _is_like(state, _new())
        and _is_like(state["keys"], {"participant": "", "teacher": ""})
        and len(state["stated"]) in (0, 2)
        and all(list(map(type, who)) == [str, str] for who in state["devices"].values())
        and all(
            _is_like(part, new_section())
            and all_are(part["seats"], str)
            and all_are(part["keys"], str)
            and all_are(part["released"], int, type(None))
            and all(all_are(turns, int) for turns in part["turns"].values())
            for part in state["sections"].values()
        )
    )


def _is_like(found: State, model: State) -> bool:
    return all(type(found.get(name)) is type(value) for name, value in model.items())


def _stamp(status: os.stat_result) -> tuple[int, int, int]:
    """Numbers that change when a file is replaced."""
    return status.st_ino, status.st_size, status.st_mtime_ns
