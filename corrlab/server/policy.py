"""One participant's connection: who they are, and what they may say to the conductor.

The page's first message is `hello`. It has a secret that identifies the browser (`device`), the
link's `query`, and the `participant`, `section` and `lab` if the page is reconnecting. The server
confirms an id that may be used with a `who` message, and `sign-out` with `signed-out`.
"""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, Literal

from corrlab.presentation.html import prose, render
from corrlab.server import limits, teacher_texts
from corrlab.server.link import Link
from corrlab.server.options import Options
from corrlab.server.room import Room
from corrlab.server.room_file import Unusable
from corrlab.sessions.attempt import Attempt, CannotResume
from corrlab.sessions.progress import attempts_in, steps_for, turn_in
from corrlab.sessions.register import Person, id_key, is_answer
from corrlab.sessions.repair import put_back, repair
from corrlab.sessions.session import Session
from corrlab.stage import messages
from corrlab.stage.conductor import Conductor
from corrlab.stage.policy import Deliver, HostPolicy, InUse
from corrlab.stage.wire import Json, Send
from corrlab.tasks import lab_texts
from corrlab.tasks.lab import Lab, Step, in_section
from corrlab.tasks.shared_texts import filled

KEY_LINE = "<p><strong>{{ text }}</strong></p>"
HELLO = {
    "hello": {
        "device": lambda value: messages.text(value) and len(value) >= 32,
        "query": messages.text,
        "participant": messages.maybe(messages.text),
        "section": messages.maybe(messages.text),
        "lab": messages.maybe(messages.text),
    }
}
MOVED = "This code has moved to another device."
RECONNECTING = "Your saved answers have changed on the server. Reconnecting…"
# Which method of `fitter.ForPeople` is to make a person's results.
Edition = Literal["ahead", "result", "whole"]
# A function that has a person's results made in the worker, and then calls back with them.
Report = Callable[[Edition, Person, Deliver], None]


class Dismissed(Exception):
    """The connection has to end. The text says why."""


class WebHostPolicy(HostPolicy):
    """The rules for someone who came by a link: each id is tied to one device."""

    takes_copies = False
    rations_work = True

    def __init__(self, lab: Lab, room: Room, options: Options, send: Send, report: Report) -> None:
        self._lab, self._room, self._options = lab, room, options
        self._send, self._report = send, report
        self.sends_ahead = options.send_ahead
        self._conductor: Conductor | None = None
        self._session: Session | None = None
        self._reconnecting: Person | None = None  # Who this tab was before the connection.
        self._who: Person | None = None  # Whoever last tried to sign in, for the teacher's notices.
        # The edition of the room in which this device was last found to hold its seat.
        self._held_in: object = None
        self._seated_at, self._is_closed = 0.0, False

    def receive(self, message: Any) -> None:
        if self._conductor is None:
            messages.check(message, HELLO)
            self._greet(message)
            return
        if message == {"type": "sign-out"}:
            self._sign_out()
            return
        messages.check(message)
        if self._session is None or message["type"] in messages.CAN_WAIT:
            self._conductor.receive(message)
            return
        session = self._session
        try:
            took_seat = self._guard(session, message)
        except OSError as error:  # The stage keeps the answer, and offers to try again.
            self._send({"type": "error", "text": self.explain(error)})
            return
        try:
            self._conductor.receive(message)
        finally:
            if took_seat and not _has_answers(session):
                with suppress(OSError):
                    self._seats.unclaim(session.participant)

    def close(self) -> None:
        """Note that the connection has ended. This waits for nothing, so any thread may call it."""
        self._is_closed, session = True, self._session
        is_brief = time.time() - self._seated_at < limits.PASSING_SECONDS
        if session is not None and is_brief and not _has_answers(session):
            self._seats.passed_by(session.participant)

    def _sign_out(self) -> None:
        """The page then reloads, and until it does this connection takes nothing but `hello`."""
        assert self._conductor is not None
        if self._session is not None:
            try:
                self._seats.leave(self._session.participant, self._device)
            except OSError as error:  # With no `signed-out`, the page drops its secret instead.
                self._send({"type": "trouble", "text": self.explain(error)})
                return
        self._conductor.close()
        self._conductor = self._session = self._reconnecting = self._who = self._held_in = None
        self._send({"type": "signed-out"})

    def _guard(self, session: Session, message: Json) -> bool:
        """Raise `Dismissed` unless this device may go on. True if it has just taken a free id.

        An answer ties the id to the device. Most messages find both files as they were, and cost
        only a look at each.
        """
        if len(session.journal.records) > limits.JOURNAL_LINES:
            raise Dismissed("This code has more answers than a lab can have.")
        is_intact, edition = session.journal.refresh(), self._room.edition
        if is_intact and edition is self._held_in:
            return False
        seats, participant, device = self._seats, session.participant, self._device
        # If the id has been away and come back, the page has to reconnect to show its new key.
        if seats.key(participant, device) != self._key or not seats.may_use(participant, device):
            raise Dismissed(MOVED)
        if seats.turn(self._lab.name, participant) is None:  # Their empty seat was given up.
            if seats.register.find(participant) not in (None, participant):
                raise Dismissed(MOVED)
            try:
                seats.seat(self._lab, participant, device, None, turn_in(self._lab, session))
            except InUse:
                raise Dismissed(MOVED) from None
        claims = _gives_an_answer(message) or (not is_intact and _has_answers(session))
        was_free = not seats.is_taken(participant)
        if not (is_intact or was_free or _has_answers(session)):
            raise Dismissed(RECONNECTING)  # Another tab gave the answers that have gone.
        if claims and not seats.claim(participant, device):
            raise Dismissed(MOVED)
        if not is_intact:
            self._put_back(session)
        if seats.is_held(participant, device):
            self._held_in = edition
        return claims and was_free

    def _put_back(self, session: Session) -> None:
        """Write a journal that has gone or changed, from this connection's copy in memory."""
        self._room.check()  # If the whole folder was moved, the journal went with it.
        is_back = put_back(session.journal)
        if is_back and _has_answers(session):
            self._room.notices.add(teacher_texts.PUT_BACK, self._who)
        if not (is_back and session.journal.refresh()):
            raise Dismissed(RECONNECTING)

    def _greet(self, hello: Json) -> None:
        self._device, self._link = hello["device"], Link(hello["query"], self._options)
        remembered, section = hello.get("participant") or "", hello.get("section")
        if hello.get("lab") not in (None, self._lab.name):
            remembered = ""  # The tab was left open after another lab, so anyone may be at it now.
        self.participant = self._link.participant or (remembered if id_key(remembered) else None)
        self.lacks_id = self._link.lacks_id
        self.has_other_sections = len(self._room.sections) > 1
        self.takes_typed_id = not self._link.sends_id_back
        if id_key(remembered) and (section is None or section in self._room.sections):
            with suppress(ValueError):
                if stored := self._room.seats(section).register.find(remembered):
                    self._reconnecting = Person(section, stored)
                elif self.has_lost_answers(Person(section, remembered)):
                    self._reconnecting = Person(section, remembered)
        self._conductor = Conductor(self._lab, None, self._send, self)

    def section(self, lab: Lab, participant: str | None = None) -> str | None:
        """An open tab stays in its own section, whichever one the teacher has started since."""
        tab = self._reconnecting
        if tab and participant is not None and id_key(participant) == id_key(tab.participant):
            return tab.section
        return self._room.section

    def last_here(self, lab: Lab) -> Person | None:
        last = self._room.last_at(self._device)
        if last is None:
            return None
        seats = self._room.seats(last.section)
        is_known = seats.register.has_journal(last.participant) or self.has_lost_answers(last)
        return last if is_known and seats.may_use(last.participant, self._device) else None

    def remember(self, lab: Lab, participant: str) -> None:
        """`seat` has already noted it, for this device alone."""

    def owner(self, typed: str, key: str | None) -> Person | None:
        found = []
        for seats in map(self._room.seats, self._room.sections):
            if (stored := seats.register.find(typed)) is None:
                continue
            if key:
                is_theirs = seats.fits(stored, key)
            else:
                is_theirs = seats.section != self._room.section and stored in seats.released
            if is_theirs:
                found.append(Person(seats.section, stored))
        return found[0] if len(found) == 1 else None

    def would_move(self, person: Person) -> bool:
        seats, participant = self._room.seats(person.section), person.participant
        return participant in seats.released and not seats.may_use(participant, self._device)

    def check(self, person: Person, key: str | None) -> None:
        seats, self._who = self._room.seats(person.section), person
        seats.check(self._lab.name, person.participant, self._device, key)
        self._seats, self._typed_key = seats, key
        self._key = seats.key(person.participant, self._device, key)
        # A recruit who signed out could not get back to their completion code.
        is_recruit = self._link.participant is not None and self._options.completion is not None
        self._send(
            {
                "type": "who",
                "participant": person.participant,
                "section": person.section,
                "lab": self._lab.name,
                "key": self._key,
                "isRecruit": is_recruit,
            }
        )

    def repair(self, person: Person) -> str:
        seats, participant = self._room.seats(person.section), person.participant
        lab, turn = in_section(self._lab, person.section), seats.turn(self._lab.name, participant)
        lost = repair(seats.register.path(participant), participant, lab, turn)
        if lost is not None:
            self._room.notices.add(teacher_texts.REPAIRED, person)
        return lab.say(lab_texts.SOME_LOST) if lost else ""

    def has_lost_answers(self, person: Person) -> bool:
        return self._room.seats(person.section).has_lost_answers(person.participant)

    def seat(self, lab: Lab, session: Session) -> list[Step]:
        seats, participant = self._seats, session.participant
        if begins_again := seats.has_lost_answers(participant):
            self._room.check()  # If the whole folder was moved, it must not be made again.
        turn = seats.seat(lab, participant, self._device, self._typed_key, turn_in(lab, session))
        if begins_again:
            self._room.notices.add(teacher_texts.BEGAN_AGAIN, self._who)
        self._session, self._seated_at = session, time.time()
        if self._is_closed:  # They left while their sign-in was still in the queue.
            self.close()
        if earlier := attempts_in(lab, session.journal.records):
            self._link.kept |= earlier[-1].get("link_parameters", {})
        kept = {"link_parameters": self._link.kept} if self._link.kept else {}
        return [Step(step.task, step.place | kept) for step in steps_for(lab, session, turn)]

    def closing(self, lab: Lab, participant: str) -> str:
        """It has what must not be missed: a recruit's completion code, or else the key."""
        key = ""
        if self._options.completion is None:
            key = render(KEY_LINE, text=lab.say(filled("Your key: {key}", key=self._key)))
        saved = prose(lab.say(lab_texts.SAVED, participant), heading=lab.name, after=key)
        return saved + self._link.completion(lab, participant)

    def afterword(self, lab: Lab, participant: str) -> str:
        debrief = super().afterword(lab, participant)
        if self._options.completion is not None:
            return debrief
        return debrief + prose(lab.say(filled(lab_texts.KEEP_KEY, code=participant, key=self._key)))

    def explain(self, error: Exception) -> str:
        """What a participant is told. The error's paths, code and remedies go to the teacher."""
        say, cause = self._lab.say, error.__cause__ or error
        if isinstance(error, OSError):
            logging.getLogger("corrlab").error("%s", error)
        if isinstance(error, CannotResume):
            self._room.notices.add(teacher_texts.CANNOT_RESUME, self._who)
            return say(lab_texts.ALTERED)
        if isinstance(cause, OSError) and cause.strerror:
            trouble: str = filled(lab_texts.SERVER_CANNOT_SAVE, reason=cause.strerror)
            news = teacher_texts.CANNOT_SAVE.format(folder=self._room.folder, reason=cause.strerror)
        else:
            trouble = lab_texts.CANNOT_NOW if isinstance(error, OSError) else lab_texts.CANNOT_GO_ON
            news = teacher_texts.STOPPED.format(error=error)
        if not isinstance(error, Unusable):  # The overview tells of that for as long as it lasts.
            self._room.notices.add(news, self._who)
        return f"{say(trouble)} {say(lab_texts.TELL)}"

    def prepare(self, task: str) -> None:
        """There is nothing to prepare, as the worker process makes the results."""

    def report_ahead(self, attempts: Sequence[Attempt]) -> None:
        self._report("ahead", self._person(attempts), lambda *_: None)

    def report(self, attempts: Sequence[Attempt], deliver: Deliver) -> None:
        self._report("result", self._person(attempts), deliver)

    def report_whole(self, attempts: Sequence[Attempt], deliver: Deliver) -> None:
        self._report("whole", self._person(attempts), deliver)

    def _person(self, attempts: Sequence[Attempt]) -> Person:
        return Person(self._seats.section, attempts[0].session.participant)


def _gives_an_answer(message: Json) -> bool:
    carried = message["unsaved"].values() if message["type"] == "ready" else [message]
    return message["type"] == "skip" or any(map(is_answer, carried))


def _has_answers(session: Session) -> bool:
    return any(map(is_answer, session.journal.records))
