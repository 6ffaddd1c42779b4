"""What comes before a lab's tasks: an id, and consent."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import ipywidgets

from corrlab.sessions import copies
from corrlab.sessions.journal import JournalError, Record, file_name, read_lines
from corrlab.sessions.session import Session
from corrlab.tasks.lab import Lab, new_code
from corrlab.widgets.controls import button, prose
from corrlab.widgets.panel import Panel
from corrlab.widgets.upload import Upload, Uploaded

MOST_OFFERED = 3
Copy = tuple[list[Record], str]  # An uploaded journal, and the name of its file.


class LabPanel(ipywidgets.VBox):
    """Nothing is written until the person has an id and has agreed."""

    def __init__(self, lab: Lab, session: Session | None) -> None:
        super().__init__()
        self._lab = lab
        self._folder = Path(lab._folder).expanduser().resolve()
        self._trouble = ipywidgets.HTML()
        self.add_class("corrlab-lab")
        if session is None:
            self._ask_id()
        else:
            self._admit(session)

    def __repr__(self) -> str:
        return f"<{self._lab!r}: run this cell in JupyterLab to start>"

    def _show(self, text: str, *rows: Sequence[ipywidgets.Widget]) -> None:
        self._trouble.value = ""
        heading = ipywidgets.HTML(prose(text, heading=self._lab.name))
        boxes = [ipywidgets.HBox(row, layout={"flex_flow": "row wrap"}) for row in rows]
        self.children = [heading, *boxes, self._trouble]

    def _button(self, label: str, action: Callable[[], None], style: str = "") -> ipywidgets.Widget:
        return button(label, lambda: self._guard(action), style)

    def _guard(self, action: Callable[[], None]) -> None:
        try:
            action()
        except (OSError, ValueError) as error:
            self._trouble.value = prose(str(error), alert=True)

    def _ask_id(self) -> None:
        code = new_code()
        while (self._folder / file_name(code)).exists():
            code = new_code()
        box = ipywidgets.Text(code, description="Your code")
        start = self._button("Begin", lambda: self._sign_in(box.value.strip()), "primary")
        box.on_msg(lambda _, sent, __: sent.get("event") == "submit" and start.click())
        earlier = [
            self._button(f"Carry on as {begun}", partial(self._sign_in, begun))
            for begun in self._begun_here()
        ]
        upload = Upload(lambda files: self._guard(lambda: self._open(files)), "Open copy")
        self._show(
            "You need not give your name. Note down this code: it is how you find yourself in "
            "the class's results. If your teacher gave you an id, type that in its place.\n"
            "To carry on from a file that you saved earlier, press Open copy.",
            [box, start],
            [*earlier, upload],
        )

    def _begun_here(self) -> list[str]:
        """The latest ids in the folder that have begun this lab."""
        found: list[str] = []
        for path in sorted(self._folder.glob("*.jsonl"), key=lambda p: -p.lstat().st_mtime)[:20]:
            try:
                records = read_lines(path.read_bytes(), path.name).records
            except OSError:
                continue
            if any(r.get("lab") == self._lab.name and not r.get("simulated") for r in records):
                found.append(records[0]["participant"])
        return found[:MOST_OFFERED]

    def _sign_in(self, participant: str) -> None:
        if not participant:
            raise ValueError("The code is empty. Type one, or run the cell again for a new one.")
        self._admit(Session(participant, self._folder))

    def _open(self, files: Sequence[Uploaded]) -> None:
        name, content = files[0]
        if isinstance(content, str):
            raise JournalError(f"{name}: {content}")
        records = copies.read_copy(content, name)
        session = Session(records[0]["participant"], self._folder)
        self._admit(session, (records, name))

    def _admit(self, session: Session, copy: Copy | None = None) -> None:
        consent, name = self._lab._consent, self._lab.name
        records = copy[0] if copy else session._journal.records
        agreed = any(
            r.get("lab") == name and r.get("consent") == consent and not r.get("simulated")
            for r in records
        )
        if consent is None or agreed:
            self._begin(session, copy)
            return
        agree = self._button("I agree", lambda: self._begin(session, copy), "primary")
        decline = self._button("I do not agree", lambda: self._decline(session, copy))
        self._show(consent, [agree, decline])

    def _decline(self, session: Session, copy: Copy | None) -> None:
        back = self._button("Go back", lambda: self._admit(session, copy))
        self._show("You have declined, and nothing was recorded. You can close this page.", [back])

    def _begin(self, session: Session, copy: Copy | None) -> None:
        if isinstance(self.children[0] if self.children else None, Panel):
            return  # The second half of a double click.
        note = copies.restore(session, *copy) if copy else ""
        closing = (
            f"You have finished. Your code is {session.participant}. To hand in a file, press "
            f"Save copy.\n{self._lab._debrief or ''}"
        )
        steps = self._lab._steps(session.participant)
        panel = Panel(session, steps, prose(closing, heading=self._lab.name))
        self._trouble.value = prose(note)
        self.children = [panel, self._trouble]
