"""What appears when a task ends: the fit in words, its plot and its numbers."""

import gc
from collections.abc import Sequence

from corrlab.models.result import paragraphs
from corrlab.plots.style import html_image, quick_image
from corrlab.reports.record import has_result
from corrlab.reports.tasks import RECORDS, bisection
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.tables import table


def warm_up() -> None:
    """Load the fonts, and the modules that the libraries leave until a first plot."""
    quickest = bisection.RECORD
    quick_image(quickest.plot(quickest.fit(table([], quickest.task.name))))
    gc.collect()  # After so many imports a full collection is due, and would fall in the result.


def results_html(attempts: Sequence[Attempt]) -> str:
    """Each one's result. Both laws of a display are drawn together only after its last task."""
    displays = [getattr(attempt.task, "display", None) for attempt in attempts]
    return "".join(
        _result(attempt, last=displays[at] not in displays[at + 1 :])
        for at, attempt in enumerate(attempts)
    )


def _result(attempt: Attempt, *, last: bool) -> str:
    record = RECORDS[attempt.task.name]
    fit = record.fit(attempt.table())
    html = paragraphs(fit.summary)
    if has_result(fit):
        html += (
            record.ending(attempt, fit) if last and record.ending else html_image(record.plot(fit))
        )
        html += f"<details><summary>The numbers</summary>{fit.table_html()}</details>"
    return f'<div class="corrlab-text corrlab-results jp-RenderedHTMLCommon">{html}</div>'
