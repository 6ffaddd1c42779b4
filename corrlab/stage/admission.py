"""What comes before a lab's tasks: an id, and consent.

Each control of a page has a `kind` and a `label`:

    field    Text to edit, first `value`, and sent trimmed. Enter presses the primary button
    button   Sends its `message`, with each field's text under the field's `name` as a default
    file     Sends its `message`, with the chosen file's `name` and bytes
"""

from collections.abc import Callable, Sequence
from pathlib import Path

from corrlab.sessions import copies
from corrlab.sessions.journal import Record, file_name, read_lines
from corrlab.sessions.session import Session
from corrlab.stage.wire import Json, Send
from corrlab.tasks.lab import Lab, new_code

MOST_OFFERED = 3
Copy = tuple[list[Record], str]  # An uploaded journal, and the name of its file.


class Admission:
    """Nothing is written until the person has an id and has agreed.

    Then `begin` is given their session, and a note of what became of any copy that they opened.
    """

    def __init__(
        self, lab: Lab, session: Session | None, send: Send, begin: Callable[[Session, str], None]
    ) -> None:
        self._lab, self._send, self._begin = lab, send, begin
        self._folder = Path(lab.folder).expanduser().resolve()
        self._offered: set[str] = set()
        if session is None:
            self._ask_id()
        else:
            self._ask_consent(session)

    def receive(self, message: Json, data: bytes) -> None:
        kind = message["type"]
        if kind not in self._offered:
            return
        try:
            if kind == "sign-in":
                self._sign_in(message["participant"])
            elif kind == "open":
                self._open(data, message["name"])
            elif kind == "agree":
                self._admit(*self._asked)
            elif kind == "decline":
                text = "You have declined, and nothing was recorded. You can close this page."
                self._show(text, [_button("Go back", "back")])
            elif kind == "back":
                self._ask_consent(*self._asked)
        except (OSError, ValueError) as error:
            self._send({"type": "trouble", "text": str(error)})

    def _show(self, text: str, *rows: Sequence[Json]) -> None:
        self._offered = {c["message"]["type"] for row in rows for c in row if "message" in c}
        self._send({"type": "page", "heading": self._lab.name, "text": text, "rows": list(rows)})

    def _ask_id(self) -> None:
        code = new_code()
        while (self._folder / file_name(code)).exists():
            code = new_code()
        field = {"kind": "field", "label": "Your code", "name": "participant", "value": code}
        earlier = [
            _button(f"Carry on as {begun}", "sign-in", participant=begun)
            for begun in self._begun_here()
        ]
        self._show(
            "You need not give your name. Note down this code: it is how you find yourself in "
            "the class's results. If your teacher gave you an id, type that in its place.\n"
            "To carry on from a file that you saved earlier, press Open copy.",
            [field, _button("Begin", "sign-in", primary=True)],
            [*earlier, {"kind": "file", "label": "Open copy", "message": {"type": "open"}}],
        )

    def _begun_here(self) -> list[str]:
        """The latest ids in the folder that have begun this lab."""
        found: list[str] = []
        for path in sorted(self._folder.glob("*.jsonl"), key=lambda p: -p.lstat().st_mtime)[:20]:
            try:
                records = read_lines(path.read_bytes(), path.name).records
            except OSError:
                continue
            if self._attempts_in(records):
                found.append(records[0]["participant"])
        return found[:MOST_OFFERED]

    def _attempts_in(self, records: Sequence[Record]) -> list[Record]:
        """The person's own attempts at this lab's tasks."""
        return [r for r in records if r.get("lab") == self._lab.name and not r.get("simulated")]

    def _sign_in(self, participant: str) -> None:
        if not participant:
            raise ValueError("The code is empty. Type one, or run the cell again for a new one.")
        self._ask_consent(Session(participant, self._folder))

    def _open(self, content: bytes, name: str) -> None:
        records = copies.read_copy(content, name)
        self._ask_consent(Session(records[0]["participant"], self._folder), (records, name))

    def _ask_consent(self, session: Session, copy: Copy | None = None) -> None:
        """Go straight on if there is no consent text, or they have agreed to this very one."""
        consent = self._lab.consent
        earlier = self._attempts_in(copy[0] if copy else session.journal.records)
        if consent is None or any(attempt.get("consent") == consent for attempt in earlier):
            self._admit(session, copy)
            return
        self._asked = session, copy
        agree = _button("I agree", "agree", primary=True)
        self._show(consent, [agree, _button("I do not agree", "decline")])

    def _admit(self, session: Session, copy: Copy | None) -> None:
        self._begin(session, copies.restore(session, *copy) if copy else "")


def _button(label: str, sends: str, *, primary: bool = False, **fields: str) -> Json:
    message = {"type": sends, **fields}
    return {"kind": "button", "label": label, "primary": primary, "message": message}
