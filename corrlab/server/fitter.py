"""The jobs of the two worker processes: people's results, and the teacher's view.

Only the workers import this module, so the server's own process never loads the plotting code.
"""

from contextlib import suppress

from corrlab.loading.loader import Loader
from corrlab.presentation.result import Audience
from corrlab.reports import results
from corrlab.reports.classroom.classes import Place
from corrlab.reports.classroom.view import TeacherView
from corrlab.server.room_file import NO_SECTION, RoomFile
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.progress import is_over, open_step, steps_for
from corrlab.sessions.register import Person, Register
from corrlab.sessions.session import Session
from corrlab.stage.wire import Json
from corrlab.tasks.lab import Lab, groups_of, in_section


class ForPeople:
    """Makes each person's results, as HTML, from their journal."""

    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        for tasks in groups_of(lab).values():
            for task in tasks:
                results.warm_up(task.name)

    def ahead(self, person: Person) -> None:
        """Make and keep the results of the tasks that a person has finished so far."""
        results.make_ahead(self._finished(person), Audience.HOSTED)

    def result(self, person: Person) -> str:
        return results.page(self._finished(person), Audience.HOSTED)

    def whole(self, person: Person) -> str:
        """The same as `result`, with the method that is folded away."""
        return results.page(self._finished(person), Audience.HOSTED, whole=True)

    def _finished(self, person: Person) -> list[Attempt]:
        """Opening any other step would begin an attempt at it, in the journal."""
        lab = in_section(self._lab, person.section)
        session = Session(person.participant, Register(lab.folder, person.section).home)
        over = (step for step in steps_for(lab, session) if is_over(step, session.journal.records))
        return [open_step(step, session) for step in over]


class ForTeacher:
    def __init__(self, lab: Lab) -> None:
        self._name, self._room = lab.name, RoomFile(Register(lab.folder).folder)
        self._view = TeacherView(Loader(lab.folder), self._place)

    def _place(self) -> Place:
        with suppress(OSError):  # The teacher's overview says what is wrong with room.json.
            return Place(self._name, self._room.state["section"])
        return Place(self._name, NO_SECTION)

    def reply(self, message: Json) -> tuple[Json, bytes]:
        """The reply to a message of the teacher's page, and the bytes of any file."""
        return self._view.receive(message)
