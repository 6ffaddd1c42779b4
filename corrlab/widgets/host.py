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
    """Serve a lab by one link, to laptops and phones that need only a browser.

    Answers go to the lab's folder, which also keeps its links. The server outlives a restarted
    kernel, and lasts until you stop it or Jupyter ends. Running the cell again keeps it, or
    replaces it if the lab has changed. From a shell, ``corrlab serve`` does the same. Binder cannot
    host a link.

    Parameters
    ----------
    lab : Lab or task
        What people do.
    ip : str, default "127.0.0.1"
        The address to listen on. By default only this computer can open the link. Give
        ``"0.0.0.0"`` for people on your network. The link is then plain HTTP, so use a proxy with
        HTTPS beyond a classroom.
    port : int, optional
        The port to listen on. By default it is the one that the folder last used, or a free one.
    url : str, optional
        The address that people open, if a proxy stands in front, such as
        ``"https://example.edu/lab/"``.
    id_from : str, default "participant"
        The link's parameter that holds a person's id, whatever its capitals, such as
        ``"PROLIFIC_PID"``. Someone whose link has an id does not sign in.
    keep : str or list of str, default ()
        Other parameters of the link to save, in the ``link_parameters`` column.
    completion : str, optional
        A code to show at the end, or an address to go on to. ``{participant}`` and kept names, such
        as ``{STUDY_ID}``, are filled in. One that still has a placeholder, such as XXXX, is
        refused.
    send_ahead : bool, default True
        Let a page have a trial's feedback before the answer, so that it shows at once. Give False
        for a paid study. A page then gets the feedback only once the answer is saved, and never the
        seed or the table of trials, so it cannot read the right answer from them. It changes no
        trial, and is not recorded.

    Returns
    -------
    Host
        A widget with the link, its QR code and the class's live results. Make it a cell's last
        line, to show it.

    See Also
    --------
    Lab : State the tasks, consent, folder and section.
    class_view : The same results, with no server.

    Examples
    --------
    >>> import corrlab as cl
    >>> host = cl.host(cl.Lab([cl.Bisection()], consent="Your answers are saved."))
    >>> host.link.startswith("http://127.0.0.1:")
    True
    >>> host.stop()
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
    """The widget that `cl.host` returns: a class view, under the controls of its server.

    Attributes
    ----------
    link : str
        The participants' link, as the QR code has it.
    teacher_link : str
        The link to the teacher's page. Keep it secret.
    data : Loaded
        The answers of every class as they now stand, with the teacher's corrections applied.

    Methods
    -------
    stop
        End the server.

    Examples
    --------
    >>> import corrlab as cl
    >>> host = cl.host(cl.Bisection())
    >>> len(host.data.bisection)  # Nobody has answered yet.
    0
    >>> host.stop()
    """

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
        """End the server, and keep the answers and the links for the next time.

        Examples
        --------
        >>> import corrlab as cl
        >>> host = cl.host(cl.Bisection())
        >>> host.stop()
        """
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
