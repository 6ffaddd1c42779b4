"""The teacher's view: it answers the requests of view.js, in a notebook or by the teacher's link.

A request carries all that its page has chosen, so any number of pages can share one view.
"""

import base64
import io
import logging
import math
import uuid
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from pathlib import PurePath
from typing import Any

from corrlab._values import digest
from corrlab.loading import limits
from corrlab.loading.loaded import problem_lines
from corrlab.loading.loader import Loader
from corrlab.reports.classroom import page, projector
from corrlab.reports.classroom.classes import Class, Place, classes_in
from corrlab.reports.classroom.excerpt import Excerpt, is_large
from corrlab.reports.classroom.memory import Memory
from corrlab.reports.classroom.room import Classroom, classroom_of
from corrlab.sessions.data import everyone, people_of, tables_of
from corrlab.sessions.export import to_csv
from corrlab.sessions.gradebook import Gradebook
from corrlab.sessions.student import REQUESTS

Json = dict[str, Any]
# All that can be done to a person when there is no folder in which to keep a correction.
PASSING_REQUESTS = ("leave_out", "put_back")
MOST_DRAWN, MOST_UPLOADS = 4, 8  # How many of each are held in memory.
# A view reads no more new files than this, so the latest class is seen before a big folder is read.
MOST_NEW_FILES = 500
DONE = {
    "leave_out": "{} is left out of the results.",
    "put_back": "{} is back in the results.",
    "remove": "{} is removed. To undo that, see Removed.",
    "restore": "{} is restored.",
    "merge": "{} is merged. To undo that, press Separate.",
    "separate": "The entries of {} are separate.",
}


@dataclass(frozen=True)
class Choices:
    """What a page has chosen to see. With no `classes`, that is the default one."""

    classes: tuple[str, ...] = ()
    pool: bool = False
    leave_out_flagged: bool = False

    @classmethod
    def of(cls, message: Mapping[str, Any]) -> "Choices":
        flags = (bool(message.get(name)) for name in ("pool", "leave_out_flagged"))
        return cls(tuple(message.get("classes") or ()), *flags)


class Drawn:
    """A class with its figures and slides, which are slow to draw and so are drawn once."""

    def __init__(self, room: Classroom) -> None:
        self.room, self.edition = room, uuid.uuid4().hex
        self._results: dict[tuple[str, ...], str] = {}

    def results(self, excerpt: Excerpt) -> str:
        if excerpt.found not in self._results:
            self._results = {excerpt.found: page.results_html(self.room, excerpt)}
        return self._results[excerpt.found]

    @cached_property
    def slides(self) -> str:
        return projector.slides(self.room)


class TeacherView:
    """A view of the files that a `Loader` watches, or of fixed tables.

    `current` gives the class that is being hosted, which is then the default.
    """

    def __init__(self, source: Any, current: Callable[[], Place | None] = lambda: None) -> None:
        self._loader = source if isinstance(source, Loader) else None
        self._data = None if self._loader else everyone(source)
        self._paths = list(self._loader.paths) if self._loader else []
        self._current, self._hosted = current, current()
        self._classes: list[Class] = []
        self._earlier: dict[str, Class] = {}  # Classes that were uploaded, to be compared with.
        self._left_out: set[str] = set()  # The keys of those whose leaving out is not on disk.
        self._drawn: dict[Choices, Drawn] = {}
        self._memory = Memory()
        self._uploads: dict[str, bytearray] = {}

    def data(self, *, force: bool = False, most_new: float = math.inf) -> Any:
        """Every row as it now stands, with those of anyone who is left out.

        With `most_new`, no more than that many new files are read, the latest first.
        """
        if self._loader and (
            self._loader.refresh(most_new=most_new) or force or self._data is None
        ):
            # What was drawn is let go first, to save memory.
            self._data, self._classes, self._drawn = None, [], {}
            self._data = self._loader.pooled()
        return self._data

    def classes(self, most_new: float = math.inf) -> list[Class]:
        """The classes as they now stand, the default first."""
        data, hosted = self.data(most_new=most_new), self._current()
        if not self._classes or hosted != self._hosted:
            self._hosted, self._drawn = hosted, {}
            self._classes = list(map(self._with_left_out, classes_in(data, self._paths, hosted)))
        return [*self._classes, *self._earlier.values()]

    def _with_left_out(self, one: Class) -> Class:
        people = []
        for person in one.people:
            added = person.correction("leave_out") if person.key in self._left_out else None
            people.append(replace(person, corrections=(added,)) if added else person)
        return replace(one, people=people)

    def drawn(self, choices: Choices, most_new: float = math.inf) -> Drawn:
        classes = self.classes(most_new)
        if choices not in self._drawn:
            by_name = {one.name: one for one in classes}
            # A class can go while a page has it chosen, as when its files are deleted.
            shown = [by_name[name] for name in dict.fromkeys(choices.classes) if name in by_name]
            shown = shown or classes[:1]
            # The ids of an uploaded class were not told apart from these, so it cannot be pooled.
            pool = choices.pool and not any(one.name in self._earlier for one in shown)
            flagged = choices.leave_out_flagged
            room = classroom_of(
                shown,
                classes,
                pool=pool,
                leave_out=(),
                leave_out_flagged=flagged,
                memory=self._memory,
            )
            if choices.pool and not pool:
                room.notes.append("A class from an added file can be compared, but not pooled.")
            self._drawn = dict([*self._drawn.items(), (choices, Drawn(room))][-MOST_DRAWN:])
        return self._drawn[choices]

    def receive(self, message: Json) -> tuple[Json, bytes]:
        """The reply to a request, and the bytes of the file that it asks for, if any."""
        actions: dict[str, Callable[[Json], Json]] = {
            "view": self._view,
            "correct": self._correct,
            "piece": self._piece,
            "earlier": self._add_earlier,
            "report": self._report,
            "pages": self._pages,
            "answers": self._answers,
            "gradebook": self._gradebook,
        }
        try:
            reply = actions[message["type"]](message)
        except Exception as error:  # With no reply, the page would think that its line had gone.
            if not isinstance(error, OSError | ValueError):
                logging.getLogger("corrlab").exception("The teacher's view failed")
            reply = {"trouble": f"That did not work. {error}"}
        content = reply.pop("content", b"")
        return {"type": message["type"], "id": message.get("id")} | reply, content

    def _view(self, message: Json) -> Json:
        """The page, the slides, or the one `slide` that is on show.

        None is sent again if the asker has this `edition` of it.
        """
        drawn = self.drawn(Choices.of(message), MOST_NEW_FILES)
        hide_ids = message.get("hide_ids") is not False
        excerpt = Excerpt.of(drawn.room, message.get("find") or "", message.get("opened") or [])
        edition = digest([drawn.edition, hide_ids, message.get("projected"), astuple(excerpt)])
        if message.get("edition") == edition:
            return {}
        unread = self._loader.unread if self._loader else 0
        reply = {"edition": edition, "rows": drawn.room.rows, "unread": unread}
        if message.get("projected"):
            one = projector.one_slide(drawn.room, message.get("slide") or "")
            return reply | {"slides": one or drawn.slides, "whole": one is None}
        problems = getattr(self._data, "problems", None)  # Plain tables have none.
        people = page.people_html(
            drawn.room,
            problems,
            hide_ids=hide_ids,
            requests=REQUESTS if self._loader else PASSING_REQUESTS,
            everyone=[] if hide_ids else people_of(self._data),
            excerpt=excerpt,
        )
        return reply | {
            "large": is_large(drawn.room),
            "classes": [one.name for one in self._classes],
            "earlier": list(self._earlier),
            "status": page.status_html(drawn.room, problems),
            "results": drawn.results(excerpt),
            "people": people,
        }

    def _correct(self, message: Json) -> Json:
        request, key, into = message["request"], message["key"], message.get("into")
        if request not in (REQUESTS if self._loader else PASSING_REQUESTS):
            raise ValueError("Only entries in files can be removed or merged.")
        if key == into:
            raise ValueError("Choose two different entries to merge.")
        label = next((one.id for one in people_of(self.data()) if one.key == key), "That entry")
        notice, is_kept = DONE[request].format(label), False
        try:
            if self._loader:
                self._loader.correct(request, key, into)
                is_kept = True
        except OSError as error:
            if request != "leave_out":
                raise
            notice += f" That lasts only until this view is started again. {error.__cause__ or ''}"
        if request == "leave_out" and not is_kept:
            self._left_out.add(key)
        elif request == "put_back":
            self._left_out.discard(key)
        self._classes = []
        return {"notice": notice}

    def _piece(self, message: Json) -> Json:
        """Take in a part of a file. The same part may come twice."""
        name, at = message["upload"], message["at"]
        if at == 0:
            self._uploads = dict([*self._uploads.items(), (name, bytearray())][-MOST_UPLOADS:])
        content, piece = self._uploaded(name), base64.b64decode(message["text"], validate=True)
        if at > len(content):
            raise ValueError("A part of the file was lost on its way. Choose the file again.")
        if at + len(piece) > limits.FILE_BYTES:
            del self._uploads[name]
            raise ValueError(limits.too_large(limits.FILE_BYTES))
        content[at : at + len(piece)] = piece
        return {}

    def _uploaded(self, upload: str) -> bytearray:
        if upload not in self._uploads:
            raise ValueError("The file is no longer here. Choose it again.")
        return self._uploads[upload]

    def _add_earlier(self, message: Json) -> Json:
        """Read an uploaded file's classes, such as last year's, and offer them for comparison."""
        name, loader = message["name"], Loader([])
        loader.add([(name, bytes(self._uploaded(message["upload"])))])
        del self._uploads[message["upload"]]
        data = loader.pooled()
        found = [
            replace(one, place=one.place._replace(source=PurePath(name).name))
            for one in classes_in(data)
            if one.tables
        ]
        if not found:
            raise ValueError(
                " ".join([f"{name} has no answers.", *problem_lines(data.problems[:1])])
            )
        self._earlier |= {one.name: one for one in found}
        self._drawn = {}
        notice = f"Added {name}, until this view is started again. Tick what to compare with."
        if len(data.problems):
            notice += f" Problems with it: {len(data.problems)}. cl.load lists them."
        return {"notice": notice}

    def _room(self, message: Json) -> Classroom:
        return self.drawn(Choices.of(message)).room

    def _report(self, message: Json) -> Json:
        """Ids are hidden unless they are asked for."""
        room, hide_ids = self._room(message), message.get("hide_ids") is not False
        html = page.page(room, getattr(self._data, "problems", None), hide_ids=hide_ids)
        return {
            "name": "report.html" if hide_ids else "report-with-ids.html",
            "content": html.encode(),
            "notice": "It names nobody, so you can share it." if hide_ids else "Keep it private.",
        }

    def _pages(self, message: Json) -> Json:
        room, hide_ids = self._room(message), message.get("hide_ids") is not False
        if room.roster.empty:
            raise ValueError("There are no students yet.")
        pages = dict(page.student_pages(room, hide_ids=hide_ids))
        notice = "Give each student only their own."
        if hide_ids:
            pages["report.html"] = page.page(room, None, hide_ids=True)
            notice = "They are numbered, and the report among them tells each student their number."
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, html in pages.items():
                archive.writestr(name, html)
        return {"name": "students.zip", "content": buffer.getvalue(), "notice": notice}

    def _answers(self, _: Json) -> Json:
        content = to_csv(list(tables_of(self.data()).values()))
        return {
            "name": "answers.csv",
            "content": content,
            "notice": "It has every class, with ids, and with anyone who is left out.",
        }

    def _gradebook(self, message: Json) -> Json:
        """The workbook or, with `filled`, the uploaded roster with the labs added."""
        roster = None
        if message.get("upload"):
            roster = message.get("name") or "The roster", bytes(self._uploaded(message["upload"]))
        book = Gradebook(self.data(), roster, count_skipped=bool(message.get("count_skipped")))
        notice = " ".join(book.notes)
        if book.warnings and message.get("hide_ids") is not False:
            notice = "It has warnings, which may name students. See the workbook's Notes sheet."
        if message.get("filled"):
            return {"name": "grades.csv", "content": book.filled_roster(), "notice": notice}
        return {"name": "gradebook.xlsx", "content": book.workbook(), "notice": notice}
