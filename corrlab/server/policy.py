"""One participant's connection: who they are, and what they may say to the conductor.

The page's first message is `hello`. It has a secret that identifies the browser (`device`), the
link's `query`, and the `participant`, `section` and `lab` if the page is reconnecting. The server
confirms an id that may be used with a `who` message, and `sign-out` with `signed-out`.
"""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, Literal

from corrlab.presentation.html import prose
from corrlab.presentation.markdown import markdown
from corrlab.server import limits
from corrlab.server.link import Link
from corrlab.server.options import Options
from corrlab.server.room import Room
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.progress import attempts_in, steps_for
from corrlab.sessions.register import Person, id_key
from corrlab.sessions.session import Session
from corrlab.stage import messages
from corrlab.stage.conductor import Conductor
from corrlab.stage.policy import Deliver, HostPolicy
from corrlab.stage.wire import Json, Send
from corrlab.tasks import lab_texts
from corrlab.tasks.lab import Lab, Step
from corrlab.tasks.shared_texts import filled

HELLO = {
    "hello": {
        "device": lambda value: messages.text(value) and len(value) >= 32,
        "query": messages.text,
        "participant": messages.maybe(messages.text),
        "section": messages.maybe(messages.text),
        "lab": messages.maybe(messages.text),
    }
}
LOOKING = ("ready", "shown", "copy", "download", "unfold")  # These messages leave an id free.
# Which method of `fitter.ForPeople` is to make a person's results.
Edition = Literal["ahead", "result", "whole"]
# A function that has a person's results made in the worker, and then calls back with them.
Report = Callable[[Edition, Person, Deliver], None]


class Dismissed(Exception):
    """The connection has to end. The text says why."""


class WebHostPolicy(HostPolicy):
    """The rules for someone who came by a link: each id is tied to one device."""

    takes_copies = False

    def __init__(self, lab: Lab, room: Room, options: Options, send: Send, report: Report) -> None:
        self._lab, self._room, self._options = lab, room, options
        self._send, self._report = send, report
        self._conductor: Conductor | None = None
        self._session: Session | None = None
        self._reconnecting: Person | None = None  # Who this tab was before the connection.

    def receive(self, message: Any) -> None:
        if self._conductor is None:
            messages.check(message, HELLO)
            self._greet(message)
            return
        if message == {"type": "sign-out"}:
            self._sign_out()
            return
        messages.check(message)
        if self._session is not None and message["type"] not in messages.CAN_WAIT:
            try:
                self._guard(self._session, message)
            except OSError as error:  # The stage keeps the answer, and offers to try again.
                self._send({"type": "error", "text": self.explain(error)})
                return
        self._conductor.receive(message)

    def _sign_out(self) -> None:
        """The page then reloads, and until it does this connection takes nothing but `hello`."""
        assert self._conductor is not None
        if self._session is not None:
            self._seats.leave(self._session.participant, self._device)
        self._conductor.close()
        self._conductor = self._session = self._reconnecting = None
        self._send({"type": "signed-out"})

    def _guard(self, session: Session, message: Json) -> None:
        """Raise `Dismissed` unless this device may go on. An answer ties the id to the device."""
        only_looks = message["type"] in LOOKING and not message.get("unsaved")
        is_allowed = self._seats.may_use if only_looks else self._seats.claim
        was_discarded = session.journal.is_blank and not session.journal.refresh()
        # If the id has been away and come back, the page has to reconnect to show its new key.
        has_new_key = self._seats.key(session.participant, self._device) != self._key
        if was_discarded or has_new_key or not is_allowed(session.participant, self._device):
            raise Dismissed("This code has moved to another device.")
        if len(session.journal.records) > limits.JOURNAL_LINES:
            raise Dismissed("This code has more answers than a lab can have.")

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
        has_journal = seats.register.has_journal(last.participant)
        return last if has_journal and seats.may_use(last.participant, self._device) else None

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
        seats = self._room.seats(person.section)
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

    def seat(self, lab: Lab, session: Session) -> list[Step]:
        turn = self._seats.seat(lab, session.participant, self._device, self._typed_key)
        self._session = session
        if earlier := attempts_in(lab, session.journal.records):
            self._link.kept |= earlier[-1].get("link_parameters", {})
        kept = {"link_parameters": self._link.kept} if self._link.kept else {}
        return [Step(step.task, step.place | kept) for step in steps_for(lab, session, turn)]

    def closing(self, lab: Lab, participant: str) -> str:
        text = lab.say(lab_texts.SAVED, participant)
        if self._options.completion is None:
            text += f"\n{lab.say(filled(lab_texts.KEEP_KEY, code=participant, key=self._key))}"
        debrief = prose("", after=markdown(lab.debrief or ""))
        return prose(text, heading=lab.name) + self._link.completion(lab, participant) + debrief

    def explain(self, error: Exception) -> str:
        """What a participant is told. The error's paths, code and remedies go only to the log."""
        cause = error.__cause__ or error
        if isinstance(error, OSError):
            logging.getLogger("corrlab").error("%s", error)
        if isinstance(cause, OSError) and cause.strerror:
            trouble = self._lab.say(filled(lab_texts.SERVER_CANNOT_SAVE, reason=cause.strerror))
        else:
            trouble = self._lab.say(lab_texts.CANNOT_GO_ON)
        return f"{trouble} {self._lab.say(lab_texts.TELL)}"

    def prepare(self) -> None:
        """There is nothing to prepare, as the worker process makes the results."""

    def report_ahead(self, attempts: Sequence[Attempt]) -> None:
        self._report("ahead", self._person(attempts), lambda *_: None)

    def report(self, attempts: Sequence[Attempt], deliver: Deliver) -> None:
        self._report("result", self._person(attempts), deliver)

    def report_whole(self, attempts: Sequence[Attempt], deliver: Deliver) -> None:
        self._report("whole", self._person(attempts), deliver)

    def _person(self, attempts: Sequence[Attempt]) -> Person:
        return Person(self._seats.section, attempts[0].session.participant)
