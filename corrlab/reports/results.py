"""What appears when a task ends: one sentence and one picture, with the method folded beneath.

The HTML needs no script and no stylesheet, so that it can be saved in a notebook.
"""

import gc
import re
from collections.abc import Sequence
from html import escape

import pandas as pd

from corrlab.models.result import CARRY_ON, LEFT_OUT, SIMULATED, Fit, listed, paragraphs
from corrlab.plots.card import Card
from corrlab.plots.style import html_image, quick_image
from corrlab.reports.prose import prose
from corrlab.reports.questions import Guess, guess_about
from corrlab.reports.record import GUESSED, Record, has_result
from corrlab.reports.tasks import RECORDS, bisection
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.tables import table as table_of
from corrlab.tasks.question import Question

TO_COME = "The plots will be here when the server is less busy."


def warm_up() -> None:
    """Load the fonts, and the modules that the libraries leave until a first plot."""
    quickest = bisection.RECORD
    quick_image(quickest.plot(quickest.fit(table_of([], quickest.task.name))))
    gc.collect()  # After so many imports a full collection is due, and would fall in the result.


def results_html(attempts: Sequence[Attempt], brief: bool = False) -> str:
    """Each one's result. Both laws of a display are drawn together only after its last task."""
    attempts = [attempt for attempt in attempts if attempt.task.measures]
    displays, html = [getattr(attempt.task, "display", None) for attempt in attempts], ""
    for at, attempt in enumerate(attempts):
        task, trials = attempt.task.name, attempt.table()
        guess = guess_about(attempt.session.table(Question.name), task, trials)
        last = None if displays[at] in displays[at + 1 :] else attempt
        if len(set(displays) - {None}) > 1 and "condition" in trials:
            html += prose("", heading=listed(trials["condition"].unique()))
        html += result_html(task, trials, guess, last=last, brief=brief)
    return html


def result_html(
    task: str,
    table: pd.DataFrame,
    guess: Guess = None,
    *,
    last: Attempt | None = None,
    brief: bool = False,
) -> str:
    """One person's result. `last` is the attempt, if it was their last with its display.

    A `brief` one does without the plots that are folded away.
    """
    record = RECORDS[task]
    fit = record.fit(table)
    # Whoever reads a result has no task left to carry on with.
    summary = fit.summary.replace(" so far", "").replace(CARRY_ON, "A result needs more trials.")
    picture = ""
    if has_result(fit):
        picture = paragraphs(TO_COME) if brief and record.lead else _pictures(record, fit, last)
    method = paragraphs(summary)
    if picture and record.lead:
        card, method = Card(), method + picture
        headline, *rest = record.lead(fit, table, guess, card)
        picture = card.html(fit.simulated)
    else:
        told = [line for line in summary.splitlines() if not line.startswith((SIMULATED, LEFT_OUT))]
        headline, *rest = re.split(r"(?<=\.) ", " ".join(told), maxsplit=1)
    if guess is not None and not any(sentence.startswith(GUESSED) for sentence in rest):
        rest.append(_quoted(guess))
    return (
        '<div class="corrlab-text corrlab-results jp-RenderedHTMLCommon">'
        f"{paragraphs(SIMULATED * fit.simulated)}"
        '<div class="corrlab-lead tex2jax_ignore mathjax_ignore" style="max-width: 560px">'
        f'<p style="font-size: 18px; margin: 1em 0 0.3em"><strong>{escape(headline)}</strong></p>'
        f"{paragraphs(' '.join(rest))}{picture}</div>"
        "<details><summary>The method and the numbers</summary>"
        f'{method}<div style="overflow-x: auto">{fit.table_html()}</div></details></div>'
    )


def _pictures(record: Record, fit: Fit, last: Attempt | None) -> str:
    if record.pictures:
        return record.pictures(fit, last)
    figure = record.plot(fit)
    # On a phone, several panels are better scrolled than shrunk.
    least = f"min-width: {round(70 * figure.get_figwidth())}px"
    return f'<div style="overflow-x: auto"><div style="{least}">{html_image(figure)}</div></div>'


def _quoted(guess: float | str | list[str]) -> str:
    """A guess that the lead has no number or ranking to set beside."""
    if isinstance(guess, str | list):
        return f"{GUESSED} “{guess if isinstance(guess, str) else ', '.join(guess)}”."
    return f"{GUESSED} {guess:g}."
