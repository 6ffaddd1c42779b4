"""`cl.class_view`: the teacher's view in a notebook, where files are added and saved beside it."""

import io
import logging
import zipfile
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets
import traitlets

from corrlab._disk import save_as
from corrlab.loading.files import File
from corrlab.loading.loaded import without_left_out
from corrlab.loading.loader import Loader
from corrlab.presentation.html import prose
from corrlab.reports.classroom.classes import Place
from corrlab.reports.classroom.view import Choices, TeacherView
from corrlab.server.pages import VIEW_STYLE
from corrlab.sessions.data import tables_of
from corrlab.stage.wire import Json
from corrlab.widgets.upload import Upload, folder_for, keep
from corrlab.widgets.widget import SavedOutput, Scripted, script


def class_view(source: Any = None, *, hide_ids: bool = False) -> "ClassView":
    """Show who has finished, everyone's curves, and who may have guessed or rushed.

    With a group's answers, start here. It shows one class, which is one section's answers to one
    lab, and can compare it with others. It has the projector's slides, the gradebook, and a report
    to share. Simulated rows are left out if there are any real ones.

    Parameters
    ----------
    source : str, path, list of them, Loaded or Group, optional
        A folder to watch, or other paths as for `cl.load`, or answers that are already loaded or
        simulated. With none, you add files by hand. Added files are kept in the folder
        ``added-files``.
    hide_ids : bool, default False
        Start with no id on the screen. "Save report" leaves them out in any case.

    Returns
    -------
    ClassView
        A widget. Make it a cell's last line, to show it.

    See Also
    --------
    host : Serve a lab, with this view of its answers.
    fit_group : Ask whether the class replicates the paper.
    compare_designs : Ask which display was seen best.

    Examples
    --------
    >>> import corrlab as cl
    >>> group = cl.simulate_group(cl.Bisection(), people=3, seed=1)  # Simulated answers.
    >>> view = cl.class_view(group, hide_ids=True)
    """
    return ClassView(source, hide_ids)


class Page(Scripted):
    """The part that the teacher's web page has too."""

    _esm = script("class_view.js")
    _css = VIEW_STYLE

    hide_ids = traitlets.Bool().tag(sync=True)


class ClassView(SavedOutput, ipywidgets.VBox):
    """The widget that `cl.class_view` returns.

    Attributes
    ----------
    data : Loaded
        The answers of every class as they now stand, with the teacher's corrections applied.

    Examples
    --------
    >>> import corrlab as cl
    >>> observer = cl.Observer(k=0.21, b=0.9)  # Its answers are simulated.
    >>> session = cl.simulate(cl.Bisection(), observer, cl.Session("s01", "term"))
    >>> view = cl.class_view("term")
    >>> len(view.data.bisection)
    7
    """

    def __init__(
        self, source: Any, hide_ids: bool, current: Callable[[], Place | None] = lambda: None
    ) -> None:
        self._has_tables = bool(tables_of(source))
        self._loader = Loader([] if self._has_tables or source is None else source)
        self._view = TeacherView(source if self._has_tables else self._loader, current)
        self._added = folder_for(self._loader.paths)
        self._kept, self._not_kept = ipywidgets.HTML(), ipywidgets.HTML()
        self._choices = Choices()  # Those of the page that last asked, for the notebook's file.
        self._kept_edition = ""
        self._replies: dict[str, Json] = {}
        self._page = Page(hide_ids=bool(hide_ids))
        self._page.on_msg(lambda _, message, __: self._page.send(self._reply(message)))
        adding = []
        if not self._has_tables:
            self._watch_added()
            adding = [Upload(self._add, "Add files", many=True), self._kept, self._not_kept]
        self._view.classes()  # So that a source that cannot be read fails in its cell.
        super().__init__([*adding, self._page])

    @property
    def data(self) -> Any:
        """Every class's answers as they now stand, with the teacher's corrections applied."""
        data = self._view.data()
        return data if self._has_tables else without_left_out(data)

    def kept(self) -> tuple[str, dict[str, Any]]:
        """A saved notebook keeps the slides, as they name nobody."""
        drawn = self._view.drawn(self._choices)
        self._kept_edition = drawn.edition
        return drawn.slides, {}

    def __repr__(self) -> str:
        people = len(self._view.drawn(self._choices).room.roster)
        return f"<Class view of {people}: run this cell in JupyterLab to see it>"

    def _reply(self, message: Json) -> Json:
        if message["type"] in ("view", "piece"):
            reply, _ = self._view.receive(message)
            # One slide is asked for many times a minute. The whole deck follows in a pause.
            if "edition" in reply and reply.get("whole", True):
                self._choices = Choices.of(message)
                self._renew_slides()
            return reply
        # A request comes again if its reply was lost, and must not save a second file.
        if message["id"] not in self._replies:
            reply, content = self._view.receive(message)
            try:
                if content:
                    target = _save(reply.pop("name"), content)
                    what = f"their pages in {target}" if target.is_dir() else target
                    reply["notice"] = f"Saved {what}, beside this notebook. {reply['notice']}"
            except OSError as error:
                reply["trouble"] = f"That did not work. {error}"
            self._replies[message["id"]] = reply
        return self._replies[message["id"]]

    def _renew_slides(self) -> None:
        try:
            if self._view.drawn(self._choices).edition != self._kept_edition:
                self.renew_copy()
        except Exception:  # The page must still get its reply, or it would stop being updated.
            logging.getLogger("corrlab").exception("The notebook's slides could not be drawn")

    def _watch_added(self) -> None:
        if self._added.is_dir():
            if not {self._added, self._added.parent} & set(self._loader.paths):
                self._loader.paths.append(self._added)
            self._kept.value = prose(
                f"This includes the files kept in {self._added}. Delete one there to take it out."
            )

    def _add(self, uploaded: list[File]) -> None:
        self._loader.add([file for file in uploaded if not self._keep(*file)])
        self._watch_added()
        try:
            self._view.data(force=True)
        except (OSError, ValueError) as error:  # One that is raised in a callback reaches no cell.
            self._not_kept.value = prose(f"That did not work. {error}", alert=True)

    def _keep(self, name: str, content: bytes | str) -> bool:
        """Whether an upload is now on disk. Text for `content` says why it was not uploaded."""
        if isinstance(content, str):
            return False
        try:
            keep(self._added, name, content)
        except OSError as error:
            self._not_kept.value = prose(
                f"Some added files could not be kept in {self._added}: {error.strerror or error}. "
                "They count until the kernel stops, and must then be added again.",
                alert=True,
            )
            return False
        return True


def _save(name: str, content: bytes) -> Path:
    """Save a file beside the notebook, under a name that is free. A zip becomes a folder."""
    wanted = Path(name.removesuffix(".zip"))
    paths = (wanted.with_stem(f"{wanted.stem}-{n}") if n > 1 else wanted for n in count(1))
    target = next(path for path in paths if not path.exists())
    if not name.endswith(".zip"):
        return save_as(target, content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.extractall(target)
    return target
