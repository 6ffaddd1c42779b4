"""A task or a lab in a notebook: widgets that carry and show the conductor's messages."""

import ipywidgets

from corrlab.reports.prose import prose
from corrlab.sessions.session import Session
from corrlab.stage.conductor import Conductor
from corrlab.stage.wire import Json
from corrlab.tasks.lab import Lab
from corrlab.tasks.procedure import Task
from corrlab.widgets.following import when_closed
from corrlab.widgets.page import Page
from corrlab.widgets.stage import Stage


def run(task: Task | Lab, session: Session | None = None) -> ipywidgets.Widget:
    """A widget that gives a task or a lab and then shows the fits. Make it a cell's last line.

    It carries on where this session left off, and shows the result if it is finished. A lab needs
    no session: it asks for an id, and offers a code.
    """
    return Panel(task, session)


class Panel(ipywidgets.VBox):
    def __init__(self, given: Task | Lab, session: Session | None) -> None:
        self._given = given
        super().__init__()
        if isinstance(given, Lab):
            self.add_class("corrlab-lab")
        self.stage = Stage()
        self._results = ipywidgets.HTML()
        self._again = ipywidgets.Button(
            description="Start again",
            tooltip="Begin a new attempt. Earlier answers are kept.",
            layout={"display": "none"},
        )
        self._conductor = Conductor(given, session, self._show)
        self.stage.on_msg(lambda _, message, buffers: self._tell(message, b"".join(buffers)))
        self._again.on_click(lambda _: self._tell({"type": "again"}))
        when_closed(self, self._conductor.close)

    def __repr__(self) -> str:
        purpose = "start" if isinstance(self._given, Lab) else "see the task"
        return f"<{self._given!r}: run this cell in JupyterLab to {purpose}>"

    def _tell(self, message: Json, data: bytes = b"") -> None:
        self._conductor.receive(message, data)

    def _show(self, message: Json, data: bytes = b"") -> None:
        kind = message["type"]
        if kind == "page":
            self._page = Page(message, self._tell)
            self.children = [self._page]
        elif kind == "trouble":
            self._page.complain(message["text"])
        elif kind == "stage":
            note = [ipywidgets.HTML(prose(message["note"]))] if message["note"] else []
            self.children = [self.stage, self._results, self._again, *note]
        elif kind == "results":
            self._results.value = message["html"]
            self._again.layout.display = None if message["again"] else "none"
        else:
            self.stage.send(message, [data] if data else None)
