"""Gives one person their tasks: sends each screen, saves each answer, and sends the results."""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial

from corrlab.presentation.html import paragraphs
from corrlab.sessions import copies
from corrlab.sessions.attempt import Attempt, CannotResume
from corrlab.sessions.journal import JournalError, file_name
from corrlab.sessions.session import Session
from corrlab.stage import held_back, rations
from corrlab.stage.editions import Editions
from corrlab.stage.messages import Malformed
from corrlab.stage.pictures import PagePictures, true_sizes
from corrlab.stage.policy import Closing, HostPolicy
from corrlab.stage.position import Position
from corrlab.stage.wire import Json, Packer, PageCopy, Send
from corrlab.tasks.instructions import for_browser
from corrlab.tasks.lab import Step
from corrlab.tasks.screens import WIDE, Form, Ladder, Screen
from corrlab.tasks.shared_texts import BROWSER_TEXTS, SKIPPED, UNSKIP, filled
from corrlab.tasks.task import Task, TrialSequence

REST = "That task is done and saved. Rest your eyes before the next."
CARRY_ON = "Carry on with the new attempt"

# The web server listens to this logger, to tell the teacher that someone's task has stopped.
TASK_FAILURES = logging.getLogger("corrlab.task")


class TaskRunner:
    """Gives `steps` one after another. At the end it shows each result, within `closing`."""

    def __init__(
        self,
        session: Session,
        steps: Sequence[Step],
        closing: Closing,
        send: Send,
        policy: HostPolicy,
    ) -> None:
        self._session, self._closing, self._send, self._policy = session, closing, send, policy
        self._position = Position(session, steps)
        self._copy = PageCopy(session) if policy.sends_ahead else held_back.AnswersOnly(session)
        self._screen: Screen | None = None
        self._sizes: Json | None = None
        self._results: Editions | None = None
        self._shown_id = ""  # The last screen that the journal marks as shown.
        self._is_slow = False  # Whether Python paints the pictures of the screen's ladder.
        self._layout, self._pictures = WIDE, PagePictures()
        self._stage_is_ready = self._may_start_again = self._shown_closed = self._touch = False
        self._translation_of = cache(_translation)
        self._unsubscribe = session.subscribe(
            lambda: self._report_errors(self._follow_session), "change"
        )
        if self._attempt.was_finished and self._attempt.task.measures:
            # Import on this thread: importing in the background can clash with a later cell's
            # imports.
            policy.prepare(self._attempt.task.name)

    @property
    def translation(self) -> Json:
        """The current task's `lang`, and its `words` for the texts that the JavaScript says."""
        return self._translation_of(self._attempt.task, self._touch)

    def receive(self, message: Json, data: bytes) -> None:
        self._report_errors(lambda: self._act_on(message, data))

    def recall(self) -> None:
        """If the person has already finished, send the results before any stage asks for them."""
        if self._position.was_finished or self._position.is_closed:
            self._report_errors(self._resume)

    def close(self) -> None:
        self._unsubscribe()

    @property
    def _attempt(self) -> Attempt:
        return self._position.attempt

    @property
    def _shows_results(self) -> bool:
        return bool(self._position.steps[0].place.get("results", True))

    @property
    def _gives_csv(self) -> bool:
        """The CSV has the conditions, the right answers and the seeds."""
        return self._shows_results and self._policy.sends_ahead

    @property
    def _rations(self) -> rations.Rations | None:
        session_id = self._session.journal.records[0]["session"]
        return rations.rations_of(session_id) if self._policy.rations_work else None

    @property
    def _id(self) -> str:
        """Names the current screen, so that a message about an earlier one can be ignored."""
        attempt, journal = self._attempt, self._session.journal
        closed = ":closed" if self._shown_closed else ""
        session = f"{journal.records[0]['session']}:{journal.replacements}"
        return f"{session}:{attempt.number}:{attempt.sequence.number}{closed}"

    def _report_errors(self, action: Callable[[], None]) -> None:
        """Run `action`, and have the stage show any exception, which a host would show nobody."""
        try:
            action()
        except Malformed:
            raise
        except Exception as error:
            if isinstance(error, CannotResume):
                self._send_results("", again=True)
            elif not isinstance(error, JournalError):
                TASK_FAILURES.exception("The task stopped")
            text = self._attempt.task.say(self._policy.explain(error))
            self._send(
                {"type": "error", "text": text, "copy": self._copy.update()} | self.translation
            )

    def _act_on(self, message: Json, data: bytes) -> None:
        attempt, kind = self._attempt, message["type"]
        # The screen that the message is about, if that is still the current one.
        screen = self._screen if message.get("id") == self._id else None
        may_skip = screen is not None and not isinstance(screen.response, Form)
        moves_on = (kind == "answer" and screen is not None) or (kind == "skip" and may_skip)
        if kind == "ready":
            self._keep_unsaved(message["unsaved"])
        is_repeat = kind in ("ready", "copy", "download", "answer", "skip") and not moves_on
        if is_repeat and (left := self._rations) and not left.may_repeat():
            return
        if kind == "ready":
            self._stage_is_ready, self._layout = True, message.get("layout") or WIDE
            self._pictures.start_afresh(message.get("zoom"))
            self._touch = bool(message.get("touch"))
            self._resume()
        elif not self._stage_is_ready:
            return  # Only `ready` replays the journal, so the current trial is not known yet.
        elif kind == "answer":
            self._session.journal.refresh()  # Another notebook may have closed this question.
            if screen and not self._position.is_closed:
                self._save(screen, message)
            try:
                self._present()
            finally:
                self._session.notify()
            if attempt is self._attempt and attempt.task.measures and self._screen is not None:
                self._policy.prepare(self._attempt.task.name)
        elif kind == "skip":
            if may_skip:
                self._position.skip()
            self._present()
            self._session.notify()
        elif kind == "shown" and screen and self._shown_id != self._id:
            if any(frame.stimulus for frame in screen.frames):
                attempt.mark_shown(attempt.sequence.number)
                self._shown_id = message["id"]
        elif kind == "more" and screen:
            self._send_more(screen.response, message["wanted"])
        elif kind == "idle" and screen:
            self._paint_ahead(screen)
        elif kind == "copy":
            self._session.journal.refresh()
            self._copy.forget()
            self._send({"type": "copy", "copy": self._copy.update()})
        elif kind == "open":
            self._open_copy(data, message["name"])
        elif kind == "download" and self._gives_csv:
            name = file_name(self._session.participant).removesuffix("jsonl") + "csv"
            reply = {"type": "file", "name": name, "view": message["view"]}
            self._send(reply, self._session.to_csv())
        elif kind == "unfold" and self._results:
            self._results.unfold()
        elif kind == "again" and self._may_start_again and not self._position.is_closed:
            self._position.start_again()
            self._hide_results()
            self._present()
        elif kind == "back" and self._position.may_go_back:
            self._position.go_back()
            self._results = None
            self._resume()

    def _keep_unsaved(self, by_session: Json) -> None:
        journal = self._session.journal
        if unsaved := by_session.get(journal.records[0]["session"]):
            with journal.writing():
                copies.keep_unsaved(self._session, unsaved)

    def _save(self, screen: Screen, message: Json) -> None:
        """Save the answer to `screen`, and only then send any feedback that was held back."""
        attempt, answer = self._attempt, message.get("answer")
        trial, number = attempt.sequence.trial, attempt.sequence.number
        if answer is not None and trial is not None:
            try:
                trial.accept(answer)
            except (TypeError, ValueError):
                raise Malformed("An answer is not of its trial's kind.") from None
        attempt.save(number, answer, message["measured"])
        if self._holds_back(screen) and (frame := held_back.feedback_on(screen, attempt, number)):
            packer = Packer(self._pictures.zoom)
            reply = {"type": "feedback", "id": message["id"], "frame": packer.frame(frame)}
            self._send(reply | {"files": packer.files}, packer.buffer())

    def _holds_back(self, screen: Screen) -> bool:
        return not self._policy.sends_ahead and held_back.has_feedback(screen)

    def _send_more(self, ladder: object, wanted: list[list[int]]) -> None:
        if not isinstance(ladder, Ladder) or any(pile >= ladder.piles for pile, _ in wanted):
            raise Malformed("This trial has no such pictures.")
        if left := self._rations:
            left.take_pictures(len(wanted), are_painted=self._is_slow)
        packer = Packer(self._pictures.zoom)
        pictures = packer.pictures(ladder, wanted)
        reply = {"type": "more", "id": self._id, "layout": self._layout, "pictures": pictures}
        self._send(reply, packer.buffer())

    def _paint_ahead(self, screen: Screen) -> None:
        files = self._pictures.paint_ahead(self._attempt, screen, self._screen_of)
        if files and self._policy.sends_ahead:
            self._send({"type": "files", "files": files})
        elif files:
            # The pictures that follow each answer would tell which one is right. They now count as
            # sent, which has to be undone.
            self._pictures.start_afresh(None)

    def _screen_of(self, sequence: TrialSequence) -> Screen:
        trial = sequence.trial
        assert trial is not None
        screen = trial.laid_out(self._layout).screen(sequence.trial_seed)
        return self._attempt.task.worded(trial, screen, touch=self._touch)

    def _open_copy(self, content: bytes, name: str) -> None:
        try:
            note = copies.restore(self._session, copies.read_copy(content, name), name)
        except JournalError as error:
            note = str(error)
        else:
            # An attempt is outdated if the copy was another person's, who gets a new runner.
            if not self._attempt.outdated:
                self._resume()
        self._send({"type": "note", "text": self._attempt.task.say(note)})

    def _resume(self) -> None:
        self._copy.forget()
        self._attempt.resume()
        self._present(resumed=True)
        if self._position.may_go_back:
            self._hide_results()

    def _present(self, resumed: bool = False) -> None:
        """Send the current screen. If a task has ended, move on to the next or to the results."""
        position, opened = self._position, len(self._position.attempts)
        ended = position.move_on()
        welcome = REST if ended and ended.task.measures else ""
        attempt, sequence = self._attempt, self._attempt.sequence
        say = partial(attempt.task.say, touch=self._touch)
        if self._position.is_closed != self._shown_closed:
            self._shown_closed, self._results = not self._shown_closed, None
        if resumed and (welcome or sequence.number > 1):
            welcome = "Welcome back. You carry on where you stopped."
        attempts, steps = position.attempts, position.steps
        place = f"{len(attempts)}/{len(steps)} " if len(steps) > 1 else ""
        message: Json = {
            "type": "screen",
            "id": self._id,
            "attempt": attempt.number,
            "trial": sequence.number,
            "layout": self._layout,
            "title": f"{place}{say(attempt.task.title)} · {self._session.participant}",
            "copy": self._copy.update(),
            **self.translation,
        }
        if not self._gives_csv:
            message["hidesCsv"] = True
        if sequence.trial is None or self._shown_closed:
            self._screen = None
            self._send(message | {"done": True, "status": say("Finished"), "progress": 1})
            self._show_results()
            return
        self._screen = screen = self._screen_of(sequence)
        if self._holds_back(screen):
            screen, message["feedbackFollows"] = held_back.without_feedback(screen), True
        fields, numbers = self._pictures.pack(screen)
        self._is_slow = fields["response"].get("slow", False)
        message |= fields | {
            "status": say(sequence.trial.status),
            "progress": sequence.trial.progress,
            "welcome": say(welcome),
        }
        if isinstance(self._screen.response, Form):
            message["response"] |= {"maySkip": position.in_lab, "earlier": attempt.earlier_answer}
        self._sizes = message["calibration"] = self._true_sizes()
        self._send(message, numbers)
        if self._shows_results and any(a.task.measures for a in attempts[opened - 1 : -1]):
            # The next task must go on. If the fault lasts, it is reported with the results.
            with suppress(Exception):
                self._policy.report_ahead(attempts[:-1])

    def _true_sizes(self) -> Json | None:
        return true_sizes(self._screen, self._session.calibration)

    def _follow_session(self) -> None:
        """Catch up after another widget has calibrated the screen or opened a saved copy."""
        if self._attempt.outdated:
            self._position.reset()
            self._copy.forget()
            self._hide_results()
            if self._stage_is_ready:
                self._resume()
        elif self._position.is_closed != self._shown_closed:
            self._resume()
        elif (sizes := self._true_sizes()) != self._sizes:
            self._sizes = sizes
            self._send({"type": "calibration", "calibration": sizes})

    def _show_results(self) -> None:
        if self._results:
            self._results.show_latest()
            return
        position = self._position
        again = bool(position.still_offered) or not (position.in_lab or self._shown_closed)
        above = self._closing.above + "".join(_skip_note(skip.task) for skip in position.skips)

        def show(html: str, settled: bool) -> None:
            # Otherwise the person has gone back to a task meanwhile.
            if self._results is results and self._screen is None:
                self._send_results(above + html + self._closing.below, again=again, settled=settled)

        reported = position.attempts if self._shows_results else []
        self._results = results = Editions(reported, self._policy, show)
        try:
            results.begin()
        except Exception:
            show("", settled=True)
            self._results = None
            raise
        if results.have_fits:
            self._session.notify("finish")

    def _hide_results(self) -> None:
        self._results = None
        self._send_results("", again=False)

    def _send_results(self, html: str, *, again: bool, settled: bool = True) -> None:
        self._may_start_again = again
        task = self._attempt.task
        again_label = CARRY_ON if self._position.set_aside and task.measures else task.again
        if self._position.skips:
            again_label = UNSKIP
        back_label = "Back to my earlier result" if task.measures else "Keep my earlier answer"
        labels = {
            "again": again and task.say(again_label),
            "back": self._position.may_go_back and task.say(back_label),
        }
        lang = self.translation["lang"]
        # The HTML carries its own language, since a saved notebook or result keeps nothing else.
        html = f'<div lang="{lang}" dir="auto">{html}</div>' if html else ""
        self._send({"type": "results", "html": html, "settled": settled, "lang": lang} | labels)


def _skip_note(skip: Task) -> str:
    return paragraphs(skip.say(filled(SKIPPED, task=skip.say(skip.title))))


def _translation(task: Task, touch: bool) -> Json:
    return for_browser(partial(task.say, touch=touch), [*task.stage_texts, *BROWSER_TEXTS])
