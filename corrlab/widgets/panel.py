"""A task or a lab in a notebook: widgets that carry and show the conductor's messages."""

from typing import Any

import ipywidgets

from corrlab.reports.prose import prose
from corrlab.reports.questions import answer_html
from corrlab.sessions.journal import encoded
from corrlab.sessions.session import Session
from corrlab.stage.conductor import Conductor
from corrlab.stage.wire import Json
from corrlab.tasks.lab import Lab
from corrlab.tasks.procedure import Task
from corrlab.tasks.question import Question
from corrlab.widgets.following import follow, when_closed
from corrlab.widgets.keeping import Keeping
from corrlab.widgets.stage import Stage
from corrlab.widgets.who import Who


def run(task: Task | Lab, session: Session | None = None) -> ipywidgets.Widget:
    """A widget that gives a task or a lab and then shows the fits. Make it a cell's last line.

    It carries on where this session left off, and shows the result if it is finished. A lab needs
    no session: it asks for an id, and offers a code.
    """
    return Panel(task, session)


class Panel(Keeping, ipywidgets.VBox):
    def __init__(self, given: Task | Lab, session: Session | None) -> None:
        self._given, self._session = given, session
        super().__init__()
        if isinstance(given, Lab):
            self.add_class("corrlab-lab")
        elif isinstance(given, Question):
            self.add_class("corrlab-lone-question")
            if given.predicts is None:
                self.add_class("corrlab-afterthought")
        self._results = ipywidgets.HTML()
        self._again = ipywidgets.Button(tooltip="Earlier answers are kept.")
        self._again.on_click(lambda _: self._tell({"type": "again"}))
        self._who = Who(session.become if isinstance(session, Session) else lambda _: self._turn())
        self._conduct()
        when_closed(self, lambda: self._conductor.close())
        if session is not None and session.asks_who:
            follow(self, session, self._turn, on="person")
            follow(self, session, self._say_who)

    def _conduct(self) -> None:
        self.stage = stage = Stage()
        stage.on_msg(lambda _, message, buffers: self._tell(message, b"".join(buffers)))
        self._results.value, self._again.layout.display = "", "none"
        asked = self._given
        self._latest = answer_html(asked.text, None) if isinstance(asked, Question) else ""
        self._conductor = Conductor(self._given, self._session, self._show)
        self._conductor.recall()
        self._say_who()

    def _turn(self) -> None:
        """It is someone else's turn, and nothing of the last person may stay."""
        self._conductor.close()
        self.stage.close()
        self._conduct()
        self.renew_copy()

    def _say_who(self) -> None:
        if session := self._conductor.session:
            self._who.show(
                session.participant, asking=session.asks_who and session.journal.is_blank
            )

    def kept(self) -> tuple[str, dict[str, Any]]:
        """The metadata has the journal, so the notebook is all that there is to hand in."""
        session = self._conductor.session
        if session is None or session.journal.is_blank:
            return self._latest, {}
        return self._latest, {"corrlab": {"journal": encoded(session.journal.records).decode()}}

    def __repr__(self) -> str:
        purpose = "start" if isinstance(self._given, Lab) else "see the task"
        return f"<{self._given!r}: run this cell in JupyterLab to {purpose}>"

    def _tell(self, message: Json, data: bytes = b"") -> None:
        before = self._conductor.session
        self._conductor.receive(message, data)
        if before is None:
            self._say_who()

    def _show(self, message: Json, data: bytes = b"") -> None:
        kind = message["type"]
        if kind == "page":
            from corrlab.widgets.page import Page  # Only a lab has pages.

            self._page = Page(message, self._tell)
            self.children = [self._page]
        elif kind == "trouble":
            self._page.complain(message["text"])
        elif kind == "stage":
            note = [ipywidgets.HTML(prose(message["note"]))] if message["note"] else []
            asks = self._session is None or self._session.asks_who
            who = [self._who] * (asks and "corrlab-afterthought" not in self._dom_classes)
            self.children = [*who, self.stage, self._results, self._again, *note]
        elif kind == "results":
            self._results.value = message["html"]
            self._latest = message["html"] or self._latest
            self._again.description = message["again"] or ""
            self._again.layout.display = None if message["again"] else "none"
            if message["settled"]:  # The notebook takes as long over a copy as over the widget.
                self.renew_copy()
        else:
            self.stage.send(message, [data] if data else None)
