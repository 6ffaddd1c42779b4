"""`cl.run`: the widgets that carry and show the conductor's messages in a notebook."""

from functools import partial
from typing import Any

import ipywidgets
import traitlets

from corrlab.presentation.headline import AboutAnswer
from corrlab.presentation.html import prose
from corrlab.reports.questions import answer_html
from corrlab.sessions import copies
from corrlab.sessions.journal import Journal, Record, encoded
from corrlab.sessions.session import Session, check_session
from corrlab.stage import sources
from corrlab.stage.conductor import Conductor
from corrlab.stage.wire import Json
from corrlab.tasks import notebook_texts as texts
from corrlab.tasks.lab import Lab
from corrlab.tasks.question import Question
from corrlab.tasks.task import Task, check_task
from corrlab.widgets.hand_in import HandIn
from corrlab.widgets.pages import Page
from corrlab.widgets.presence import LabPresence, SessionPresence, presence_in
from corrlab.widgets.strays import Strays, question_on
from corrlab.widgets.who import Notice, Who
from corrlab.widgets.widget import FOLDER, SavedOutput, Scripted, button, script, when_closed


def run(task: Task | Lab, session: Session | Lab | None = None) -> ipywidgets.Widget:
    """Give a task, a question or a lab in a notebook, and then show the result.

    Running the cell again carries on from the next trial, or shows the result if the task is
    finished. "Start again", or a task with other options, begins a new attempt and keeps the old
    one. Escape pauses a task. The cell's output holds the person's whole journal, so a saved
    notebook can be handed in, and `cl.load` reads it.

    Parameters
    ----------
    task : task or Lab
        What to give.
    session : Session or Lab, optional
        Whose answers these are. A lab needs none: it asks for an id, offers a code, and saves in
        its own folder. A later question can be given that lab here, and is then answered by whoever
        has signed in to it.

    Returns
    -------
    ipywidgets.Widget
        Make it a cell's last line, to show it.

    See Also
    --------
    host : Give a lab by a link, to people with no notebook.
    simulate : Give a task to a model observer.

    Examples
    --------
    >>> import corrlab as cl
    >>> session = cl.Session("s01")
    >>> widget = cl.run(cl.Discrimination(protocol="adaptive"), session)
    """
    return Panel(task, session)


class Panel(SavedOutput, ipywidgets.VBox):
    """What `run` returns: the sign-in pages, or else the stage with the results beneath it."""

    def __init__(self, given: Task | Lab, whose: Session | Lab | None) -> None:
        self._signs_in = isinstance(given, Lab) and whose is None
        if not isinstance(given, Lab):
            check_task(given)
        whose = given if isinstance(given, Lab) and whose is None else whose
        if not isinstance(whose, Lab):
            check_session(whose)
        assert whose is not None
        self._given, self._presence = given, presence_in(whose)
        super().__init__()
        self.add_class("corrlab-panel")
        if isinstance(given, Lab):
            self.add_class("corrlab-lab")
        elif isinstance(given, Question):
            self.add_class("corrlab-lone-question")
            if given.predicts is None:
                self.add_class("corrlab-afterthought")
        self._results = ipywidgets.HTML()
        self._buttons = {kind: self._attempt_button(kind) for kind in ("again", "back")}
        self._hand_in = HandIn(given, self._presence, self.renew_copy)
        self._who = Who(self._presence, given.say, self._hand_in.take_over)
        self._strays = Strays(given, self._presence.home, self._answer, self._catch_up)
        self.stage = Stage()
        self.stage.on_msg(lambda _, message, buffers: self._from_stage(message, b"".join(buffers)))
        self._conductor: Conductor | None = None  # A lab's question has none before a sign-in.
        self._last_ready: Json | None = None  # The stage's last `ready` message, with its layout.
        self._screen: Json = {}  # The last screen that the stage was sent.
        self._journal: Journal | None = None  # The journal that this screen is of.
        self._starts = 0  # How many conductors there have been.
        self._renamed = False  # True while the same person takes another id.
        self._kept_journal: Journal | None = None  # Whose work the saved output has.
        self._begin()

    def _begin(self) -> None:
        presence = self._presence
        presence.follow()
        owner = self._hand_in.bring_back()
        if self._signs_in and isinstance(presence, LabPresence):
            presence.begin(owner)
        self._hand_in.file.look()
        self._start_conductor()
        ends = [self._hand_in.file.subscribe(self._show_file)]
        if presence.may_change:
            ends.append(presence.subscribe(self._change_person))
            if isinstance(presence, SessionPresence):
                ends.append(presence.session.subscribe(self._show_participant, "change"))
        for end in [*ends, self._close_conductor]:
            when_closed(self, end)

    def _attempt_button(self, kind: str) -> ipywidgets.Button:
        made = button("", lambda: self._press(kind))
        made.tooltip, made.layout.align_self = "Earlier answers are kept.", "flex-start"
        made.add_class("corrlab-attempt-button")
        return made

    def _press(self, kind: str) -> None:
        starts = self._starts
        self._presence.follow()
        if starts == self._starts:  # Otherwise the button was the last person's.
            self._tell({"type": kind})

    @property
    def _session(self) -> Session | None:
        """The session of the person on screen."""
        if self._signs_in:
            return self._conductor.session if self._conductor else None
        return self._presence.session

    def _close_conductor(self) -> None:
        if self._conductor:
            self._conductor.close()
        self._conductor = None

    def _start_conductor(self) -> None:
        self._starts += 1
        self._show_results({"html": "", "again": False, "back": False})
        given, self._screen, self._note = self._given, {}, ""
        self._latest = answer_html(given.text, None) if isinstance(given, Question) else ""
        self._hand_in.serve(self._session)
        if self._session or self._signs_in:
            self._conductor = Conductor(given, self._session, self._show)
            self._conductor.recall()
        else:
            asked = given.say(given.text) if isinstance(given, Question) else ""
            waiting = ipywidgets.HTML(prose(f"{asked}\n{given.say(texts.LAB_FIRST)}"))
            self.children = [self._who, waiting]
        if self._signs_in and isinstance(self._presence, LabPresence):
            self._presence.accept()
        self._show_participant()
        self._show_file()

    def _change_person(self) -> None:
        """Start afresh for another person, leaving nothing of the last one on screen.

        If someone has only typed their id over the offered code, the stage keeps what they began.
        """
        session = self._presence.session
        if self._signs_in and session and self._session in (None, session):
            return  # This is the lab's own sign-in, or one in another view of the lab.
        self._renamed = self._who.is_asking and session is not None and not session.has_followed
        draft = self._draft if self._renamed else ""
        if self._screen and self._journal and not self._renamed:
            self._strays.left[self._screen["id"]] = self._screen, self._journal
        self._hand_in.file.note = ""
        self._close_conductor()
        try:
            self._start_conductor()
            self._ask_for_screen()
        finally:
            self._renamed = False
        if draft and self._screen:
            self._hand_in.file.keep_draft(self._screen, draft)
        self.renew_copy()
        self._show_file()

    def _show_participant(self) -> None:
        # A task's own bar names the person, but a question on its own has no bar.
        is_named = self._presence.may_change or isinstance(self._given, Question)
        self._who.show(self._session.participant if self._session and is_named else "")

    def _show_file(self) -> None:
        """Bring the notices up to date, and the saved output too if it is to be another's."""
        session, hand_in = self._session, self._hand_in
        own = session.journal if session and not session.journal.is_blank else None
        has_answers = bool(own and (self._results.value or self._screen.get("trial", 1) > 1))
        if own and isinstance(self._given, Lab):
            has_answers = any(record.get("lab") == self._given.name for record in own.records)
        earlier = hand_in.earlier_work
        if (earlier or own) is not self._kept_journal and (has_answers or self._kept_journal):
            self.renew_copy()
        hand_in.show(has_answers=has_answers)
        may_go_on = self._signs_in or isinstance(self._presence, SessionPresence)
        notices = [Notice(self._note)] if self._note else []
        notices += self._strays.notices(session, self._screen)
        if may_go_on or session:
            notices += hand_in.notices(self._go_on_with if may_go_on else None)
        self._who.give(notices)

    def _go_on_with(self, records: list[Record]) -> None:
        """Turn to the work that the notebook's file holds, as Open copy would."""
        name = self._hand_in.file.name
        if isinstance(self._presence, SessionPresence):
            self._note = self._given.say(copies.restore(self._presence.session, records, name))
            self._hand_in.take_over()
        else:
            self._presence.leave()
            self._tell({"type": "open", "name": name}, encoded(records))

    def _answer(self, answer: Json) -> bool:
        screen: str = self._screen["id"]
        self._tell({"type": "answer", "id": screen, **answer})
        return bool(self._screen["id"] != screen)

    def _catch_up(self) -> None:
        """Show what has been added to a journal from outside the conductor."""
        if work := self._hand_in.earlier_work:
            work.refresh()
        self._ask_for_screen()
        self.renew_copy()
        self._show_file()

    def _ask_for_screen(self) -> None:
        if self._last_ready is not None:
            self._tell(self._last_ready | {"unsaved": {}})

    @property
    def _draft(self) -> str:
        """An answer that is typed on the current screen, and not yet confirmed."""
        return self._hand_in.file.draft(self._screen) if question_on(self._screen) else ""

    def kept(self) -> tuple[str, dict[str, Any]]:
        """The metadata has the journal, so the notebook is all that there is to hand in."""
        html, session = self._latest, self._session
        if self._draft:
            prompt = self._screen["prompt"]
            html = answer_html(prompt, self._draft, AboutAnswer.UNSAVED, self._given.say)
        own = session.journal if session and not session.journal.is_blank else None
        self._kept_journal = self._hand_in.earlier_work or own
        return self._hand_in.kept(html, prose(repr(self).strip("<>")))

    def __repr__(self) -> str:
        purpose = "start" if isinstance(self._given, Lab) else "see the task"
        return f"<{self._given!r}: run this cell in JupyterLab to {purpose}>"

    def _from_stage(self, message: Json, data: bytes) -> None:
        """Take a message from the stage. A `draft` goes only into the notebook's saved copy."""
        kind, about = message.get("type"), message.get("id")
        if kind == "ready":
            self._last_ready = message
        self._presence.follow()
        left = self._strays.left.get(str(about))
        if kind == "draft":
            screen = left[0] if left else self._screen
            if "text" in message and screen and about == screen["id"]:
                self._hand_in.file.keep_draft(screen, str(message["text"]).strip())
            self.renew_copy()
            self.stage.send({"type": "kept"})
        elif kind == "answer" and left:
            self._strays.hold(message)
            self._hand_in.file.keep_draft(left[0], "")
            self._who.send({"held": left[0]["copy"]["session"]})
            self._show_file()
        else:
            self._tell(message, data)

    def _from_page(self, starts: int, message: Json, data: bytes = b"") -> None:
        self._presence.follow()
        # A typed id stands whoever was there before, but a consent may have been the last person's.
        if starts == self._starts or message["type"] in ("sign-in", "open"):
            self._tell(message, data)

    def _tell(self, message: Json, data: bytes = b"") -> None:
        if (conductor := self._conductor) is None:
            return
        before = conductor.session
        conductor.receive(message, data)
        if message["type"] == "answer":
            self._note = ""
        if before is None and self._signs_in and isinstance(self._presence, LabPresence):
            self._presence.accept()
            if conductor.session:
                self._hand_in.serve(conductor.session)
                self._presence.admit(conductor.session)
                self._show_participant()
                self._who.announce()
        if before is None or message["type"] not in ("ready", "shown", "idle", "more", "copy"):
            self._hand_in.take_over()
        elif message["type"] == "ready":
            self._show_file()

    def _show(self, message: Json, data: bytes = b"") -> None:
        kind = message["type"]
        if kind == "page":
            self._page = Page(message, partial(self._from_page, self._starts))
            self.children = [self._who, self._page]
        elif kind == "trouble":
            self._page.show_error(message["text"])
        elif kind == "stage":
            self.stage.opening = self._who.opening = message | {"note": ""}
            self._note = message["note"]
            beneath = [self._results, *self._buttons.values(), self._hand_in]
            self.children = [self._who, self.stage, *beneath]
        elif kind == "results":
            self._show_results(message)
            self._latest = message["html"] or self._latest
            if message["settled"]:  # Only the last edition is copied, as each copy takes time.
                self.renew_copy()
        elif kind == "screen":
            self._show_screen(message, data)
        else:
            self.stage.send(message, [data] if data else None)

    def _show_screen(self, screen: Json, data: bytes) -> None:
        is_settled = bool(self._draft) and screen["id"] != self._screen["id"]
        if is_settled:
            self._hand_in.file.keep_draft(self._screen, "")
        self._screen, self._journal = screen, self._session.journal if self._session else None
        self._strays.left.pop(screen["id"], None)  # That person has come back.
        extras = {"renamed": self._renamed, "draft": self._draft}
        self.stage.send(screen | extras, [data] if data else None)
        if is_settled:
            self.renew_copy()

    def _show_results(self, message: Json) -> None:
        self._results.value = message["html"]
        for kind, shown in self._buttons.items():
            shown.description = message[kind] or ""
            shown.layout.display = None if message[kind] else "none"


class Stage(Scripted):
    """Shows the trials. Screens are not traits: each view asks for the current one when ready."""

    _esm = script("stage.js")
    _css = sources.STYLE + sources.joined(FOLDER / "stage.css")

    # The conductor's `stage` message, whose `words` are needed even while the kernel is busy.
    opening = traitlets.Dict().tag(sync=True)
