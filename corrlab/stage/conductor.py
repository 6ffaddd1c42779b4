"""Takes one person through a task or a lab. Messages go in, and messages come out.

A message is a JSON object with a `type`, and may have bytes beside it. A host carries these
between the conductor and the stage in the page, and need not read them:

    in    ready, shown, answer, more, copy, open, download
    out   screen, more, copy, file, note, calibration, error

It shows these itself, around the stage:

    page      A `heading`, `text` and `rows` of controls, in place of all else. See admission.py
    trouble   `text` that says why the page's last message failed
    stage     The pages are over, and the stage takes their place, with any `note` beneath
    results   `html` for beneath the stage, and whether to offer the message `again`
"""

from corrlab.reports.prose import prose
from corrlab.sessions.session import Session, check_session
from corrlab.stage.admission import Admission
from corrlab.stage.sitting import Sitting
from corrlab.stage.wire import Json, Send
from corrlab.tasks.lab import Lab, steps_of
from corrlab.tasks.procedure import Task, check_task


class Conductor:
    """It sends a `page` or `stage` at once. A lab with no `session` begins by asking for an id."""

    def __init__(self, given: Task | Lab, session: Session | None, send: Send) -> None:
        self._given, self._send = given, send
        self._sitting: Sitting | None = None
        if isinstance(given, Lab):
            if session is not None:
                check_session(session)
            self._admission = Admission(given, session, send, self._begin)
        else:
            check_task(given)
            check_session(session)
            assert session is not None
            self._begin(session, "")

    def receive(self, message: Json, data: bytes = b"") -> None:
        """Act on a message. One that is out of turn, like half of a double click, is ignored."""
        (self._sitting or self._admission).receive(message, data)

    def close(self) -> None:
        """Stop following the session, so that nothing more is sent unasked."""
        if self._sitting:
            self._sitting.close()

    def _begin(self, session: Session, note: str) -> None:
        given, who = self._given, session.participant
        closing = _closing(given, who) if isinstance(given, Lab) else ""
        self._sitting = Sitting(session, steps_of(given, who), closing, self._send)
        self._send({"type": "stage", "note": note})


def _closing(lab: Lab, participant: str) -> str:
    text = f"You have finished. Your code is {participant}. To hand in a file, press Save copy."
    return prose(f"{text}\n{lab.debrief or ''}", heading=lab.name)
