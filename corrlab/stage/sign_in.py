"""The pages before a lab's tasks: who is there, and whether they agree. Both hosts show them.

Nothing is written until the person has an id and has agreed.
"""

from collections.abc import Callable, Sequence

from corrlab.presentation.markdown import markdown
from corrlab.sessions import copies
from corrlab.sessions.journal import Record
from corrlab.sessions.progress import attempts_in
from corrlab.sessions.register import Person, Refused, Register, Standing, clean_id, id_key
from corrlab.sessions.session import Session
from corrlab.stage.policy import HostPolicy, InUse
from corrlab.stage.wire import Json, Send
from corrlab.tasks import lab_texts as texts
from corrlab.tasks.instructions import for_browser
from corrlab.tasks.lab import Lab, in_section, new_code, section_name
from corrlab.tasks.shared_texts import filled

Copy = tuple[list[Record], str]  # An uploaded journal, and the name of its file.
KEY_FIELD = {"kind": "field", "label": "Your key", "name": "key", "value": ""}


class SignIn:
    """Ends by calling `admit` with the lab in the person's section, their session and a note."""

    def __init__(
        self, lab: Lab, send: Send, policy: HostPolicy, admit: Callable[[Lab, Session, str], None]
    ) -> None:
        self._lab, self._send, self._policy, self._admit = lab, send, policy, admit
        self._expected: set[str] = set()  # The types of message that the current page can send.
        self._fields: set[str] = set()  # The names of its fields.
        self._looks_elsewhere = False  # Whether the page is for people of other sections.
        self._fresh_code = ""
        self._copy: Copy | None = None
        self._note = ""
        self._offer: Person | None = None  # Whom the page offers to carry on as.
        self._person: Person | None = None  # It stays None if the host gave a session.
        self._key: str | None = None  # The key that came with the offer of a missing journal.

    def start(self, session: Session | None) -> None:
        if session is not None:
            self._ask_consent(session)
        elif (known := self._policy.participant) is None:
            self._ask_id()
        else:
            try:
                self._recognise(known)
            except InUse as error:
                self._ask_key(error, is_typed=False)
            except (OSError, ValueError) as error:
                self._show(self._explain(error), [_sign_in_button("Try again", participant=known)])

    def receive(self, message: Json, data: bytes) -> None:
        if message["type"] not in self._expected:
            return
        try:
            self._act(message, data)
        except InUse as error:
            if "key" in self._fields:
                wrong = filled(texts.WRONG_KEY, code=error.participant)
                self._complain(self._lab.say(wrong if message.get("key") else error.reason))
            else:
                self._ask_key(
                    error, is_typed=self._policy.participant is None or bool(self._fields)
                )
        except (OSError, ValueError) as error:
            self._complain(self._explain(error))

    def _act(self, message: Json, data: bytes) -> None:
        kind = message["type"]
        if kind == "sign-in":
            self._take_id(message["participant"], message.get("key"))
        elif kind == "other-section":
            row = [_id_field(""), KEY_FIELD, _sign_in_button()]
            self._show(self._lab.say(texts.ASK_KEY), row, [_button("Go back", "back")])
            self._looks_elsewhere = True
        elif kind in ("carry-on", "again"):
            assert self._offer is not None
            self._enter(self._offer, self._key, begins_again=kind == "again")
        elif kind == "open":
            records = copies.read_copy(data, message["name"])
            # A copy from another section must not take the place of a namesake's journal here.
            named = [section_name(each["section"]) for each in records if each.get("section")]
            section = named[-1] if named else self._policy.section(self._lab)
            self._enter(Person(section, records[0]["participant"]), copy=(records, message["name"]))
        elif kind == "agree":
            self._finish()
        elif kind == "decline":
            self._show(self._lab.say(texts.DECLINED), [_button("Go back", "back")])
        elif kind == "back" and self._expected & {"agree", "sign-in"}:
            self._ask_id()
        elif kind == "back":
            self._show_consent()

    def _register(self, section: str | None) -> Register:
        return Register(self._lab.folder, section)

    def _standing(self, person: Person) -> Standing:
        return self._register(person.section).standing(person.participant, self._lab.name)

    def _to_carry_on(self) -> Person | None:
        """Whoever was last at this computer, unless the next person should not be offered them.

        That is so once they have finished, or if they are of another section and have not begun.
        """
        if (last := self._policy.last_here(self._lab)) is None:
            return None
        if not self._register(last.section).has_journal(last.participant):
            return last if self._policy.has_lost_answers(last) else None
        standing = self._standing(last)
        belongs = standing.has_begun or last.section == self._policy.section(self._lab)
        return last if belongs and not standing.has_finished else None

    def _recognise(self, known: str) -> None:
        """Sign in the id that the host knows, or ask first where there is a doubt."""
        lab, policy = self._lab, self._policy
        section, last = policy.section(lab, known), policy.last_here(lab)
        stored = self._register(section).find(known)
        person = Person(section, stored or clean_id(known))
        is_namesake = stored is None and last and id_key(last.participant) == id_key(known)
        if last and is_namesake and self._standing(last).has_begun:
            # They began in another section, or else someone with the same id did.
            self._show_offer(last, self._section_line(), [_sign_in_button(participant=known)])
        elif policy.would_move(person):
            self._offer = person
            self._show(lab.say(texts.RELEASED, person.participant), [self._carry_on_button(person)])
        else:
            self._enter(person)

    def _ask_id(self) -> None:
        lab, policy = self._lab, self._policy
        self._person, self._note = None, ""
        rows: list[list[Json]] = []
        if policy.lacks_id:
            text = lab.say(texts.NO_ID_IN_LINK)
            if policy.takes_typed_id:
                text += f"\n{lab.say(texts.OR_TYPE_ID)}"
                rows += [[_id_field(""), _sign_in_button()]]
        else:
            self._fresh_code = self._unused_code()
            text = self._section_line() + lab.say(texts.ASK_ID)
            rows += [[_id_field(self._fresh_code), _sign_in_button()]]
            if policy.has_other_sections:
                rows += [[_button(texts.OTHER_SECTION, "other-section")]]
        if policy.takes_copies:
            text += f"\n{lab.say(texts.OR_COPY)}"
            rows += [[{"kind": "file", "label": "Open copy", "message": {"type": "open"}}]]
        self._offer = self._to_carry_on()
        if self._offer:
            self._show_offer(self._offer, text, *rows)
        else:
            self._show(text, *rows)

    def _unused_code(self) -> str:
        """A new code, or else the id that was last given here, outside any section and this lab."""
        register = self._register(self._policy.section(self._lab))
        last = self._policy.last_here(self._lab)
        is_fresh = last and not self._standing(Person(None, last.participant)).has_begun
        is_free = last and is_fresh and not self._policy.has_lost_answers(last)
        code = last.participant if last and is_free else new_code()
        while register.has_journal(code) or register.is_in_a_section(code):
            code = new_code()
        return code

    def _section_line(self) -> str:
        section = self._policy.section(self._lab)
        return f"{self._lab.say(filled(texts.IN_SECTION, section=section))}\n" if section else ""

    def _show_offer(self, last: Person, text: str, *rows: Sequence[Json]) -> None:
        """Offer to carry on as `last`. The `text` and `rows` beneath are for anyone else."""
        self._offer = last
        lines = [self._lab.say(texts.SOMEONE_ELSE)] if rows else []
        paragraphs = [[{"kind": "text", "label": line}] for line in lines + text.splitlines()]
        plain = [[control | {"primary": False} for control in row] for row in rows]
        asked = self._lab.say(texts.LAST_HERE, self._name(last))
        self._show(asked, [self._carry_on_button(last)], *paragraphs, *plain)

    def _name(self, person: Person) -> str:
        if person.section == self._policy.section(self._lab):
            return person.participant
        return f"{person.participant} ({person.section or self._lab.say(texts.EARLIER_SECTION)})"

    def _carry_on_button(self, person: Person) -> Json:
        return _button(filled(texts.CARRY_ON, code=self._name(person)), "carry-on", primary=True)

    def _ask_key(self, error: InUse, *, is_typed: bool) -> None:
        """The id is another device's. Someone who typed it can also change it here."""
        participant = error.participant
        reason, or_key = self._lab.say(error.reason), self._lab.say(texts.OR_KEY)
        if is_typed:
            self._show(or_key, [_id_field(participant), KEY_FIELD, _sign_in_button()], note=reason)
        else:
            again = _sign_in_button("Try again", participant=participant)
            self._show(f"{reason}\n{or_key}", [KEY_FIELD, again])

    def _take_id(self, typed: str, key: str | None) -> None:
        lab, policy = self._lab, self._policy
        if not id_key(typed):
            empty = texts.NO_ID_IN_LINK if policy.lacks_id else texts.EMPTY_ID
            raise Refused(lab.say(empty, new_code()))
        if (key or self._looks_elsewhere) and (owner := policy.owner(typed.strip(), key)):
            self._enter(owner, key)
            return
        if self._looks_elsewhere:
            raise Refused(lab.say(texts.WRONG_KEY, clean_id(typed)))
        section = policy.section(lab, typed)
        stored = self._register(section).find(typed.strip())
        participant = stored or clean_id(typed)
        is_new = stored is None and participant not in (self._fresh_code, policy.participant)
        note = lab.say(texts.NEW_CODE, participant) if is_new else ""
        self._enter(Person(section, participant), key, note=note)

    def _enter(
        self,
        person: Person,
        key: str | None = None,
        copy: Copy | None = None,
        note: str = "",
        begins_again: bool = False,
    ) -> None:
        register = self._register(person.section)
        # An id with no answers is free to all, so whoever agreed under it may have been another.
        was_here = bool(copy) or person == self._policy.last_here(self._lab)
        is_known = was_here or register.has_answers(person.participant)
        self._policy.check(person, key)
        note = self._policy.repair(person) or note
        if self._policy.has_lost_answers(person) and not begins_again:
            row = [
                _button("Try again", "carry-on", primary=True),
                _button(texts.BEGIN_AGAIN, "again"),
            ]
            self._show(self._lab.say(texts.ANSWERS_GONE, person.participant), row)
            self._offer, self._key = person, key
            return
        self._person, self._copy, self._note = person, copy, note
        self._ask_consent(Session(person.participant, register.home), may_have_agreed=is_known)

    def _ask_consent(self, session: Session, *, may_have_agreed: bool = True) -> None:
        """Show the consent text, unless there is none or the person has already agreed to it."""
        self._session, consent = session, self._lab.consent
        earlier = attempts_in(self._lab, self._copy[0] if self._copy else session.journal.records)
        has_agreed = may_have_agreed and any(each.get("consent") == consent for each in earlier)
        if consent is None or has_agreed:
            self._finish()
        else:
            self._show_consent()

    def _show_consent(self) -> None:
        consent = self._lab.consent or ""
        row = [_button("I agree", "agree", primary=True), _button("I do not agree", "decline")]
        if self._note:
            row.append(_button(texts.OTHER_CODE, "back"))
        self._show(consent, row, note=self._note, html=markdown(consent))

    def _finish(self) -> None:
        session, person = self._session, self._person
        note = "" if "agree" in self._expected else self._note
        if self._copy:
            note = self._lab.say(copies.restore(session, *self._copy))
        elif person:
            # While the consent was being read, the same id may have come in another spelling.
            stored = self._register(person.section).find(person.participant)
            if stored not in (None, person.participant):
                self._take_id(person.participant, None)
                return
            session.journal.refresh()
        self._admit(in_section(self._lab, person.section) if person else self._lab, session, note)

    def _explain(self, error: Exception) -> str:
        text = str(error) if isinstance(error, Refused | InUse) else self._policy.explain(error)
        return self._lab.say(text)

    def _complain(self, text: str) -> None:
        self._send({"type": "trouble", "text": text})

    def _show(self, text: str, *rows: Sequence[Json], note: str = "", html: str = "") -> None:
        lab, self._looks_elsewhere, self._key = self._lab, False, None
        self._fields = {c["name"] for row in rows for c in row if "name" in c}
        self._expected = {c["message"]["type"] for row in rows for c in row if "message" in c}
        said = [
            [c if c["kind"] == "text" else c | {"label": lab.say(c["label"])} for c in row]
            for row in rows
        ]
        page = {"type": "page", "heading": lab.name, "text": text, "rows": said}
        self._send(page | {"note": note, "html": html} | for_browser(lab.say, texts.UPLOAD_TEXTS))


def _id_field(value: str) -> Json:
    return {"kind": "field", "label": "Your code", "name": "participant", "value": value}


def _sign_in_button(label: str = "Begin", **fields: str) -> Json:
    return _button(label, "sign-in", primary=True, **fields)


def _button(label: str, sends: str, *, primary: bool = False, **fields: str) -> Json:
    message = {"type": sends, **fields}
    return {"kind": "button", "label": label, "primary": primary, "message": message}
