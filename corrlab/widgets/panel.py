"""Tasks in a notebook: the stage, joined to the session, with the results beneath."""

import logging
from collections.abc import Callable, Sequence
from functools import cache

import ipywidgets

from corrlab.models.result import paragraphs
from corrlab.sessions import copies
from corrlab.sessions.attempt import Attempt, CannotResume
from corrlab.sessions.journal import JournalError, encoded, file_name
from corrlab.sessions.session import Session
from corrlab.stimuli.display import DEGREE
from corrlab.tasks.lab import Step
from corrlab.tasks.screens import Ladder, Screen
from corrlab.widgets.following import follow
from corrlab.widgets.stage import Stage
from corrlab.widgets.wire import Json, Packer


@cache
def _reporter() -> Callable[[Sequence[Attempt]], str]:
    """SciPy and Matplotlib take a second to load. That is spent just after the first answer,
    which is practice, so that neither the first screen nor the result waits for them."""
    from corrlab.reports import results

    results.warm_up()
    return results.results_html


class Panel(ipywidgets.VBox):
    """Gives `steps` one after another. At the end it shows `closing`, in HTML, and each result."""

    def __init__(self, session: Session, steps: Sequence[Step], closing: str = "") -> None:
        self._session, self._steps, self._closing = session, steps, closing
        self._attempts = [self._open(0)]
        self._screen: Screen | None = None
        self._fitted: Attempt | None = None
        self._sizes: Json | None = None
        self._copied = self._answers = 0
        self._seen = False
        self._stage = Stage()
        self._results = ipywidgets.HTML()
        self._again = ipywidgets.Button(
            description="Start again",
            tooltip="Begin a new attempt. Earlier answers are kept.",
            layout={"display": "none"},
        )
        super().__init__([self._stage, self._results, self._again])
        self._stage.on_msg(lambda _, *sent: self._guard(lambda: self._receive(*sent)))
        self._again.on_click(lambda _: self._guard(self._start_again))
        follow(self, session, lambda: self._guard(self._follow_session))
        if self._attempt.was_finished:
            _reporter()  # Now, or it would be importing on one thread while later cells do too.

    def __repr__(self) -> str:
        return f"<{self._attempt.task!r}: run this cell in JupyterLab to see the task>"

    @property
    def _attempt(self) -> Attempt:
        return self._attempts[-1]

    @property
    def _id(self) -> str:
        attempt, journal = self._attempt, self._session._journal
        return f"{journal.replacements}:{attempt.number}:{attempt.procedure.number}"

    def _open(self, index: int, fresh: bool = False) -> Attempt:
        step = self._steps[index]
        return Attempt(step.task, self._session, fresh=fresh, place=step.place)

    def _guard(self, action: Callable[[], None]) -> None:
        """An exception in a widget's callback reaches no cell, so the stage has to show it."""
        try:
            action()
        except Exception as error:
            text = str(error)
            if isinstance(error, CannotResume):
                self._again.layout.display = None
            elif not isinstance(error, JournalError):
                logging.getLogger("corrlab").exception("The task stopped")
                text = f"{type(error).__name__}: {error}. Every earlier answer is kept."
            self._stage.send({"type": "error", "text": text, "copy": self._copy()})

    def _receive(self, message: Json, buffers: Sequence[memoryview]) -> None:
        attempt, kind = self._attempt, message["type"]
        current = message.get("id") == self._id
        if kind == "ready":
            self._seen = True
            journal = self._session._journal
            if unsaved := message["unsaved"].get(journal.records[0]["session"]):
                with journal.writing():
                    copies.keep_unsaved(self._session, unsaved)
            self._resume()
        elif kind == "answer":
            if current:
                attempt.save(attempt.procedure.number, message["answer"], message["measured"])
            try:
                self._present()
            finally:
                self._session._changed()
            _reporter()
        elif kind == "shown" and current:
            attempt.mark_shown(attempt.procedure.number)
        elif kind == "more" and current and self._screen is not None:
            assert isinstance(self._screen.response, Ladder)
            packer = Packer()
            pictures = packer.pictures(self._screen.response, message["wanted"])
            reply = {"type": "more", "id": self._id, "pictures": pictures}
            self._stage.send(reply, [packer.buffer()])
        elif kind == "copy":
            self._session._journal.refresh()
            self._copied = 0
            self._stage.send({"type": "copy", "copy": self._copy()})
        elif kind == "open":
            self._open_copy(bytes(buffers[0]), message["name"])
        elif kind == "download":
            name = file_name(self._session.participant).removesuffix("jsonl") + "csv"
            reply = {"type": "file", "name": name, "view": message["view"]}
            self._stage.send(reply, [self._session._csv()])

    def _open_copy(self, content: bytes, name: str) -> None:
        try:
            note = copies.restore(self._session, copies.read_copy(content, name), name)
        except JournalError as error:
            note = str(error)
        else:
            self._resume()
        self._stage.send({"type": "note", "text": note})

    def _resume(self) -> None:
        self._copied = 0
        self._attempt.resume()
        self._present(resumed=True)

    def _present(self, resumed: bool = False) -> None:
        welcome = ""
        while self._attempt.procedure.trial is None and len(self._attempts) < len(self._steps):
            welcome = "That task is done and saved. Rest your eyes before the next."
            self._attempts.append(self._open(len(self._attempts)))
            self._attempt.resume()
        attempt, procedure = self._attempt, self._attempt.procedure
        if resumed and (welcome or procedure.number > 1):
            welcome = "Welcome back. You carry on where you stopped."
        place = f"{len(self._attempts)}/{len(self._steps)} " if len(self._steps) > 1 else ""
        message: Json = {
            "type": "screen",
            "id": self._id,
            "attempt": attempt.number,
            "trial": procedure.number,
            "title": f"{place}{type(attempt.task).__name__} · {self._session.participant}",
            "copy": self._copy(),
        }
        if procedure.trial is None:
            self._screen = None
            self._stage.send(message | {"done": True, "status": "Finished", "progress": 1})
            self._show_results()
            return
        self._screen = procedure.trial.screen(procedure.trial_seed)
        packer = Packer()
        message |= packer.screen(self._screen) | {
            "status": procedure.trial.status,
            "progress": procedure.trial.progress,
            "welcome": welcome,
        }
        self._sizes = message["calibration"] = self._true_sizes()
        self._stage.send(message, [packer.buffer()])

    def _copy(self) -> Json:
        """What the page's copy of the journal still lacks."""
        records, start = self._session._journal.records, self._copied
        new = records[start:]
        trials = [(r["attempt"], r["trial"]) for r in new if r["kind"] == "trial"]
        self._copied = start + len(new)
        self._answers = len(trials) + (self._answers if start else 0)
        return {
            "session": records[0]["session"],
            "name": file_name(self._session.participant),
            "start": start,
            "lines": encoded(new).decode().splitlines(),
            "trials": trials,
            "answers": self._answers,
        }

    def _true_sizes(self) -> Json | None:
        calibration = self._session.calibration
        if calibration is None or self._screen is None or not self._screen.in_degrees:
            return None
        return {
            "devicePixelsPerUnit": calibration.px_per_degree * calibration.pixel_ratio / DEGREE,
            "screenWidth": max(calibration.screen),
            "pixelRatio": calibration.pixel_ratio,
        }

    def _follow_session(self) -> None:
        """Another widget may calibrate the screen, or open a saved copy, after this one starts."""
        if self._attempt.outdated:
            self._attempts, self._copied = [self._open(0)], 0
            self._hide_results()
            if self._seen:
                self._resume()
        elif (sizes := self._true_sizes()) != self._sizes:
            self._sizes = sizes
            self._stage.send({"type": "calibration", "calibration": sizes})

    def _show_results(self) -> None:
        self._again.layout.display = "none" if self._steps[0].place else None
        if self._fitted is not self._attempt:
            self._results.value = self._closing + paragraphs("Fitting…")
            try:
                self._results.value = self._closing + _reporter()(self._attempts)
            except Exception:
                self._results.value = self._closing
                raise
            self._fitted = self._attempt
            self._session._changed("finish")

    def _hide_results(self) -> None:
        self._again.layout.display = "none"
        self._results.value = ""

    def _start_again(self) -> None:
        if self._again.layout.display == "none":
            return  # The second half of a double click.
        self._attempts[-1] = self._open(len(self._attempts) - 1, fresh=True)
        self._hide_results()
        self._present()
