"""`cl.host`: serve a lab from a notebook, and watch the class."""

from collections.abc import Iterable
from typing import Any

from corrlab.reports.classroom.classes import Place
from corrlab.server import pages
from corrlab.server.background import HOW_TO_OPEN, Background
from corrlab.server.options import LOOPBACK, Options
from corrlab.server.overview import Overview
from corrlab.server.room import Room
from corrlab.stage import sources
from corrlab.stage.wire import Json
from corrlab.tasks.lab import Lab
from corrlab.tasks.task import Task
from corrlab.widgets.class_view import ClassView
from corrlab.widgets.widget import Scripted, script

STOPPED = "The server has stopped, and the link does not work. Run the cell to start it again."
FROZEN = "The server is not answering. If this lasts, run the cell again to replace it."
PROBE_SECONDS = 1  # This is short, as the kernel does nothing else while it waits for the server.


def host(
    lab: Lab | Task,
    *,
    ip: str = LOOPBACK,
    port: int | None = None,
    url: str | None = None,
    id_from: str = "participant",
    keep: str | Iterable[str] = (),
    completion: str | None = None,
    send_ahead: bool = True,
) -> "Host":
    """Serve a lab by one link. The widget has the link, its QR code and the class's live results.

    `ip="0.0.0.0"` opens it to the room, and `url` is its address behind a proxy. An id is taken
    from the link's parameter `id_from`, and the parameters named in `keep` are saved too.
    `completion` is a code to show at the end, or an address to go on to.

    `send_ahead=False` is for paid studies. A page then gets a trial's feedback only once the answer
    is saved, and never the seed or the CSV, so it cannot read the right answer from them.

    Answers go to the lab's folder. The server lasts until `.stop()` or until Jupyter is shut down,
    and the folder keeps its links: `.link` and `.teacher_link`. `.data` has the answers.
    """
    options = Options(
        ip=ip,
        port=port,
        url=url,
        id_from=id_from,
        keep=keep,
        completion=completion,
        send_ahead=send_ahead,
    )
    return Host(lab if isinstance(lab, Lab) else Lab(lab), options)


class TeacherControls(Scripted):
    """The link, the list of people and the buttons. The teacher's web page has the same."""

    _esm = script("host.js")
    _css = sources.joined(pages.FOLDER / "teacher_controls.css")


class Host(ClassView):
    """A class view of the lab's folder, under the controls of the server that it starts."""

    def __init__(self, lab: Lab, options: Options) -> None:
        room = Room(lab.folder)
        self._name, self._server = lab.name, Background(room)
        port = self._server.start(lab, options)
        self._overview = Overview(room, lab, options, port, HOW_TO_OPEN)
        self._controls = TeacherControls()
        self._controls.on_msg(lambda _, message, __: self._answer(message))
        super().__init__(
            room.folder, hide_ids=True, current=lambda: Place(lab.name, room.section or "")
        )
        self.children: Any = [self._controls, *self.children]

    @property
    def link(self) -> str:
        """The participants' link, as the QR code has it."""
        return self._overview.link("participant")

    @property
    def teacher_link(self) -> str:
        """The link to the teacher's page. Keep it secret."""
        return self._overview.link("teacher")

    def stop(self) -> None:
        """End the server. The answers and the links are kept for the next time."""
        self._server.stop()

    def __repr__(self) -> str:
        return f"<{self._name!r} by one link: run this cell in JupyterLab, or print its .link>"

    def _answer(self, message: Json) -> None:
        if message["type"] == "stop":
            self.stop()
            message = {"type": "look"}
        status = self._overview.receive(message) | {"teacher": self.teacher_link, "trouble": ""}
        if not self._server.process:
            status["trouble"] = STOPPED
        elif not self._server.answers(PROBE_SECONDS):
            status["trouble"] = FROZEN
        self._controls.send(status)
