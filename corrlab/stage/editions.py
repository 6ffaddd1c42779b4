"""Follows one person's results from "Fitting…" to their final edition."""

from collections.abc import Sequence

from corrlab.presentation.html import paragraphs
from corrlab.reports.questions import own_answer_html
from corrlab.sessions.attempt import Attempt
from corrlab.stage.policy import Deliver, HostPolicy
from corrlab.tasks.skip import Skip


class Editions:
    """Gets the results of `attempts` from the host, and passes each edition to `show`."""

    def __init__(self, attempts: Sequence[Attempt], policy: HostPolicy, show: Deliver) -> None:
        self._attempts, self._policy, self._show = list(attempts), policy, show
        self._final: bytes | None = None  # As UTF-8, which takes half the memory of its text.
        self._is_unfolded = self._first_is_due = False
        self.have_fits = any(attempt.task.measures for attempt in attempts)

    def begin(self) -> None:
        if self.have_fits:
            self._deliver(paragraphs(self._attempts[-1].task.say("Fitting…")), False)
            self._ask_for_first()
        else:
            questions = [each for each in self._attempts if not isinstance(each.task, Skip)]
            self._deliver("".join(map(own_answer_html, questions)), True)

    def unfold(self) -> None:
        """Ask for the final edition, unless it has come or has been asked for."""
        if self._final is None and not self._is_unfolded:
            self._is_unfolded = True
            self._policy.report_whole(self._attempts, self._deliver)

    def show_latest(self) -> None:
        """The first edition is asked for again, as keeping everyone's would fill a server."""
        if self._final is not None:
            self._show(self._final.decode(errors="surrogatepass"), True)
        elif not self._first_is_due:
            self._ask_for_first()

    def _ask_for_first(self) -> None:
        self._first_is_due = True
        self._policy.report(self._attempts, self._deliver)

    def _deliver(self, html: str, settled: bool) -> None:
        self._first_is_due = False
        if settled:
            self._final = html.encode(errors="surrogatepass")
        if settled or self._final is None:  # The final edition may overtake the first.
            self._show(html, settled)
