"""The teacher's overview: the link, the section, each person's progress, and closing or releasing.

The notebook and the teacher's web page both use it, and both show it with js/teacher_controls.js.
"""

import logging
import shutil
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any
from urllib.parse import urlsplit

import segno

from corrlab.server.attendance import Attendance
from corrlab.server.options import Options
from corrlab.server.room import Room
from corrlab.sessions.edits import edit_effects
from corrlab.sessions.student import REQUESTS
from corrlab.stage import messages
from corrlab.stage.messages import maybe, text
from corrlab.stage.wire import Json
from corrlab.tasks.lab import Lab, in_section

Forms = Mapping[str, Mapping[str, messages.Test]]
# The teacher's messages, with a test for each field.
FORMS: Forms = {
    "look": {},
    "close": {},
    "reopen": {},
    "address": {"address": text},
    "section": {"name": maybe(text)},
    "release": {"participant": text},
    "keep": {"participant": text},
    "release-all": {},
    "keep-all": {},
}
_FLAG, _ID = maybe(lambda value: isinstance(value, bool)), {"id": maybe(text)}
_TEXTS = maybe(lambda names: isinstance(names, list) and all(map(text, names)))
_CHOICES = _ID | {
    "classes": _TEXTS,
    **dict.fromkeys(["pool", "leave_out_flagged", "hide_ids"], _FLAG),
}
# The messages that `TeacherView` answers, which a server passes to its worker process.
FITTED: Forms = {
    "view": _CHOICES
    | {"projected": _FLAG, "opened": _TEXTS}
    | dict.fromkeys(["edition", "slide", "find"], maybe(text)),
    **dict.fromkeys(["report", "pages", "answers"], _CHOICES),
    "correct": _ID | {"request": lambda one: one in REQUESTS, "key": text, "into": maybe(text)},
    "piece": _ID
    | {
        "upload": text,
        "at": lambda at: type(at) is int and at >= 0,
        "text": lambda piece: isinstance(piece, str),
    },
    "earlier": _ID | {"upload": text, "name": text},
    "gradebook": _CHOICES
    | {"upload": maybe(text), "name": maybe(text), "count_skipped": _FLAG, "filled": _FLAG},
}
LOW_BYTES = 20_000_000  # With less free space than this, the teacher is warned.
LAST_FAILURE, FAILURE_SECONDS = "failure.txt", 600


class LastFailure(logging.Handler):
    """Writes the last error that stopped a task to a file, for a teacher in any process."""

    def __init__(self, room: Room) -> None:
        super().__init__()
        self._path = room.home / LAST_FAILURE
        self._path.unlink(missing_ok=True)

    def emit(self, record: logging.LogRecord) -> None:
        if record.exc_info:
            when, error = time.strftime("%H:%M"), record.exc_info[1]
            with suppress(OSError):
                self._path.write_text(f"Someone's task stopped at {when}. {error}"[:600], "utf-8")


class Overview:
    """Answers the teacher's messages from the folder's files, so it needs no running server."""

    def __init__(self, room: Room, lab: Lab, options: Options, port: int, how_to_open: str) -> None:
        self._room, self._lab, self._attendance = room, lab, Attendance(room, lab.name)
        self._options, self._port, self._how_to_open = options, port, how_to_open
        self._edits: dict[str | None, list[str]] = {}

    def link(self, role: str) -> str:
        """The link as it is now. The teacher or a change of network can alter its address."""
        return self._options.base(self._port, self._room.address) + self._room.keys[role]

    def receive(self, message: Any) -> Json:
        """Carry out one of the teacher's messages, and return the status to show them."""
        messages.check(message, FORMS)
        refusal, trouble = "", self._failure()
        try:
            self._carry_out(message)
        except OSError as error:
            refusal = f"That did not work: {error.strerror or error}."
        except ValueError as error:
            refusal = str(error)
        if shutil.disk_usage(self._room.folder).free < LOW_BYTES:
            trouble = "The disk is full, or nearly. People are paused until you free some space."
        section, released = self._room.section, self._room.released
        if section not in self._edits:  # This reads every journal whole, so it is done only once.
            self._edits[section] = edit_effects(in_section(self._lab, section))
        people = self._attendance.rows(section)
        return self._how_to_join() | {
            "type": "status",
            "name": self._lab.name,
            "section": section,
            "sections": self._room.sections,
            "closed": self._room.closed,
            "people": [row | {"released": row["id"] in released} for row in people],
            "edits": self._edits[section],
            "trouble": trouble,
            "refusal": refusal,
        }

    def _carry_out(self, message: Json) -> None:
        kind = message["type"]
        if kind in ("close", "reopen"):
            self._room.set(closed=kind == "close")
        elif kind in ("release", "keep"):
            self._room.release(message["participant"], kind == "release")
        elif kind in ("release-all", "keep-all"):
            self._room.release_all(kind == "release-all")
        elif kind == "section":
            if (name := message.get("name")) is not None and not name.strip():
                raise ValueError("Type a name for the section, such as Tuesday.")
            self._room.start_section(name)
        elif kind == "address":
            if message["address"] not in self._options.addresses():
                raise ValueError("This computer no longer has that address. Choose another.")
            self._room.choose_address(message["address"])

    def _how_to_join(self) -> Json:
        link = self.link("participant")
        # The addresses are sorted, so that no button moves from under the pointer.
        addresses = [
            {"address": address, "adapter": adapter, "used": address == urlsplit(link).hostname}
            for address, adapter in sorted(self._options.addresses().items())
        ]
        advice = self._options.advice(self._how_to_open, self._room.address)
        return {"link": link, "qr": _qr_code(link), "addresses": addresses, "advice": advice}

    def _failure(self) -> str:
        path = self._room.home / LAST_FAILURE
        with suppress(OSError):
            if time.time() - path.stat().st_mtime < FAILURE_SECONDS:
                return path.read_text("utf-8", "replace")
        return ""


@lru_cache(maxsize=1)
def _qr_code(link: str) -> str:
    return segno.make_qr(link).svg_inline(omitsize=True, light="#fff", title="QR code")
