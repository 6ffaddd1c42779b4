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
        self._html, self._is_settled, self._is_unfolded = "", False, False
        self.have_fits = any(attempt.task.measures for attempt in attempts)

    def begin(self) -> None:
        if self.have_fits:
            self._deliver(paragraphs(self._attempts[-1].task.say("Fitting…")), False)
            self._policy.report(self._attempts, self._deliver)
        else:
            questions = [each for each in self._attempts if not isinstance(each.task, Skip)]
            self._deliver("".join(map(own_answer_html, questions)), True)

    def unfold(self) -> None:
        """Ask for the final edition, unless it has come or has been asked for."""
        if not (self._is_settled or self._is_unfolded):
            self._is_unfolded = True
            self._policy.report_whole(self._attempts, self._deliver)

    def show_latest(self) -> None:
        self._show(self._html, self._is_settled)

    def _deliver(self, html: str, settled: bool) -> None:
        if settled or not self._is_settled:  # The final edition may overtake the first.
            self._html, self._is_settled = html, settled
            self.show_latest()
