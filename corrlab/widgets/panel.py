"""A task in a notebook: the stage, joined to the session, with the results beneath."""

import logging
import math
from collections.abc import Callable
from typing import Any

import ipywidgets

from corrlab.models.result import paragraphs
from corrlab.sessions.attempt import Attempt, CannotResume
from corrlab.sessions.journal import JournalError, file_name
from corrlab.sessions.session import Session, check_session
from corrlab.stimuli.display import DEGREE
from corrlab.tasks.procedure import Task, check_task
from corrlab.tasks.screens import Ladder, Screen
from corrlab.widgets.results import results_html
from corrlab.widgets.stage import Stage
from corrlab.widgets.wire import Json, Packer


def run(task: Task, session: Session) -> ipywidgets.Widget:
    """A widget that gives `task` and then shows its fit. Make it the last line of a cell.

    It carries on where this session left the same task, and shows the result if that is finished.
    """
    check_task(task)
    check_session(session)
    return Panel(Attempt(task, session))


class Panel(ipywidgets.VBox):
    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        self._screen: Screen | None = None
        self._fitted: Attempt | None = None
        self._sizes: Json | None = None
        self._stage = Stage()
        self._results = ipywidgets.HTML()
        self._again = ipywidgets.Button(
            description="Start again",
            tooltip="Begin a new attempt. Earlier answers are kept.",
            layout={"display": "none"},
        )
        super().__init__([self._stage, self._results, self._again])
        self._stage.on_msg(lambda _, message, __: self._guard(lambda: self._receive(message)))
        self._again.on_click(lambda _: self._guard(self._start_again))
        attempt.session._listeners.append(self._follow_calibration)

    def __repr__(self) -> str:
        return f"<{self._attempt.task!r}: run this cell in JupyterLab to see the task>"

    @property
    def _id(self) -> str:
        return f"{self._attempt.number}:{self._attempt.procedure.number}"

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
            self._stage.send({"type": "error", "text": text})

    def _receive(self, message: Json) -> None:
        attempt, kind = self._attempt, message["type"]
        current = message.get("id") == self._id
        if kind == "ready":
            attempt.resume()
            self._present(resumed=attempt.procedure.number > 1)
        elif kind == "answer":
            if current:
                measured = {name: _tidy(value) for name, value in message["measured"].items()}
                if calibration := attempt.session.calibration:
                    measured["dot_pitch_mm"] = _tidy(calibration.dot_pitch_mm)
                attempt.record(attempt.procedure.number, message["answer"], measured)
            self._present()
        elif kind == "shown" and current:
            attempt.mark_shown(attempt.procedure.number)
        elif kind == "more" and current and self._screen is not None:
            assert isinstance(self._screen.response, Ladder)
            packer = Packer()
            pictures = packer.pictures(self._screen.response, message["wanted"])
            reply = {"type": "more", "id": self._id, "pictures": pictures}
            self._stage.send(reply, [packer.buffer()])
        elif kind == "download":
            name = file_name(attempt.session.participant).removesuffix("jsonl") + "csv"
            reply = {"type": "file", "name": name, "view": message["view"]}
            self._stage.send(reply, [attempt.session._csv()])

    def _present(self, resumed: bool = False) -> None:
        attempt = self._attempt
        trial = attempt.procedure.trial
        title = f"{type(attempt.task).__name__} · {attempt.session.participant}"
        message: Json = {"type": "screen", "id": self._id, "title": title}
        if trial is None:
            self._screen = None
            self._stage.send(message | {"done": True, "status": "Finished", "progress": 1})
            self._show_results()
            return
        self._screen = trial.screen(attempt.procedure.trial_seed)
        packer = Packer()
        message |= packer.screen(self._screen) | {
            "status": trial.status,
            "progress": trial.progress,
            "welcome": "Welcome back. You carry on where you stopped." if resumed else "",
        }
        self._sizes = message["calibration"] = self._true_sizes()
        self._stage.send(message, [packer.buffer()])

    def _true_sizes(self) -> Json | None:
        calibration = self._attempt.session.calibration
        if calibration is None or self._screen is None or not self._screen.in_degrees:
            return None
        return {
            "devicePixelsPerUnit": calibration.px_per_degree * calibration.pixel_ratio / DEGREE,
            "screenWidth": max(calibration.screen),
            "pixelRatio": calibration.pixel_ratio,
        }

    def _follow_calibration(self) -> None:
        """After Run All, the first trial is at the stage before anyone can calibrate."""
        if (sizes := self._true_sizes()) != self._sizes:
            self._sizes = sizes
            self._stage.send({"type": "calibration", "calibration": sizes})

    def _show_results(self) -> None:
        self._again.layout.display = None
        if self._fitted is not self._attempt:
            self._results.value = paragraphs("Fitting…")
            try:
                self._results.value = results_html(self._attempt)
            except Exception:
                self._results.value = ""
                raise
            self._fitted = self._attempt
            for update in list(self._attempt.session._when_finished):
                update()

    def _start_again(self) -> None:
        if self._again.layout.display == "none":
            return  # The second half of a double click.
        self._attempt = Attempt(self._attempt.task, self._attempt.session, fresh=True)
        self._again.layout.display = "none"
        self._results.value = ""
        self._present()


def _tidy(value: Any) -> Any:
    if isinstance(value, float):
        return round(value, 4) if math.isfinite(value) else None
    return value
