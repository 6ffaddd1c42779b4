"""Takes one person through a task or a lab: first sign-in and consent, and then the tasks.

Messages go in, and messages come out. A message is a JSON object with a `type`, and may have bytes
beside it. js/messages.js describes each type, and messages.py checks those that come in. A host
shows `page`, `trouble`, `stage` and `results` itself. It carries all the others between the
conductor and the stage in the browser, and need not read them.
"""

from collections.abc import Sequence

from corrlab.sessions.session import Session, check_session
from corrlab.stage import messages
from corrlab.stage.policy import Closing, HostPolicy
from corrlab.stage.runner import TaskRunner
from corrlab.stage.sign_in import SignIn
from corrlab.stage.wire import Json, Send
from corrlab.tasks.lab import Lab, Step, steps_of
from corrlab.tasks.task import Task, check_task


class Conductor:
    """Has `SignIn` show a lab's first pages, and then hands over to a `TaskRunner`.

    It sends a `page` or `stage` as soon as it is made. A lab with no `session` begins by asking for
    an id.
    """

    def __init__(
        self,
        given: Task | Lab,
        session: Session | None,
        send: Send,
        policy: HostPolicy | None = None,
    ) -> None:
        self._send, self._policy = send, policy or HostPolicy()
        self._runner: TaskRunner | None = None
        self.session: Session | None = None  # It is None until the person has signed in.
        self._asks_who = isinstance(given, Lab) and session is None
        if isinstance(given, Lab):
            if session is not None:
                check_session(session)
            self._sign_in = SignIn(given, send, self._policy, self._admit)
            self._sign_in.start(session)
        else:
            check_task(given)
            check_session(session)
            assert session is not None
            self._begin(session, steps_of(given, session.participant), Closing())

    def receive(self, message: Json, data: bytes = b"") -> None:
        """Act on a message, or raise `Malformed`.

        A message that is out of turn, like the second half of a double click, is ignored.
        """
        messages.check(message)
        if message["type"] == "open" and not self._policy.takes_copies:
            return
        if self._runner:
            self._runner.receive(message, data)
        else:
            self._sign_in.receive(message, data)

    def recall(self) -> None:
        """If the person has already finished, send the results before any stage asks for them."""
        if self._runner:
            self._runner.recall()

    def close(self) -> None:
        """Stop following the session, so that nothing more is sent unasked."""
        if self._runner:
            self._runner.close()

    def _admit(self, lab: Lab, session: Session, note: str) -> None:
        policy = self._policy
        steps = policy.seat(lab, session)
        if self._asks_who:
            policy.remember(lab, session.participant)
        who = session.participant
        closing = Closing(policy.closing(lab, who), policy.afterword(lab, who))
        self._begin(session, steps, closing, note)

    def _begin(
        self, session: Session, steps: Sequence[Step], closing: Closing, note: str = ""
    ) -> None:
        self._runner = TaskRunner(session, steps, closing, self._send, self._policy)
        self.session = session
        self._send({"type": "stage", "note": note} | self._runner.translation)
