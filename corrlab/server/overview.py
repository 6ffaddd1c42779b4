"""The teacher's overview: the link, the section, each person's progress, and closing or releasing.

The notebook and the teacher's web page both use it, and both show it with js/teacher_controls.js.
"""

import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import segno

from corrlab.server import limits, teacher_texts
from corrlab.server.attendance import Attendance
from corrlab.server.options import Options
from corrlab.server.painters import slow_pictures
from corrlab.server.room import Room
from corrlab.server.room_file import Unusable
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
    "clear": {},
    "dismiss": {},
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
CLEAR = {"label": "Clear the empty seats", "request": {"type": "clear"}}
DISMISS = {"label": "Dismiss these", "request": {"type": "dismiss"}}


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
        refusal = ""
        try:
            self._carry_out(message)
        except OSError as error:
            refusal = f"That did not work: {error.strerror or error}."
        except ValueError as error:
            refusal = str(error)
        section, released = self._room.section, set(self._room.released)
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
            "empty": len(self._room.seats(section).empty(self._lab.name)),
            "notices": self._notices(section, people),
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
        elif kind == "clear":
            self._room.seats(self._room.section).clear()
        elif kind == "dismiss":
            self._room.notices.dismiss()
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

    def _notices(self, section: str | None, people: list[Json]) -> list[Json]:
        """What is wrong now, and then what has happened. `who` has the people affected."""
        seats, lab = self._room.seats(section), self._lab.name
        now: list[Json] = [{"text": text} for text in self._folder_troubles(seats.register.home)]
        present = {row["id"] for row in people if row["progress"] is not None}
        if not now and (missing := seats.missing(present)):
            text = teacher_texts.MISSING.format(folder=seats.register.home)
            action = CLEAR | {"label": "Clear these and all empty seats"}
            now.append({"text": text, "who": missing, "action": action})
        if (count := len(seats.empty(lab))) >= limits.EMPTY_SEATS:
            now.append({"text": teacher_texts.MANY_EMPTY.format(count=count), "action": CLEAR})
        if seats.is_full(lab):
            now.append({"text": teacher_texts.FULL.format(count=limits.PARTICIPANTS)})
        if slow := slow_pictures(self._room.home):
            now.append({"text": slow})
        if past := self._room.notices.listed():
            past[-1] |= {"action": DISMISS}
        return [{"who": []} | notice for notice in now + past]

    def _folder_troubles(self, home: Path) -> list[str]:
        room, found = self._room, []
        try:
            room.check()
        except Unusable as error:
            found.append(f"{error} {teacher_texts.NO_NEWCOMERS}")
        except OSError:
            pass  # Its lock is held, or cannot be made in a read-only folder.
        folders = filter(os.path.exists, [room.folder, room.home, home])
        if fixed := [folder for folder in folders if not os.access(folder, os.W_OK)]:
            found.append(teacher_texts.READ_ONLY.format(folder=fixed[0]))
        with suppress(OSError):
            if shutil.disk_usage(room.folder).free < LOW_BYTES:
                found.append(teacher_texts.DISK_FULL)
        return found


@lru_cache(maxsize=1)
def _qr_code(link: str) -> str:
    return segno.make_qr(link).svg_inline(omitsize=True, light="#fff", title="QR code")
