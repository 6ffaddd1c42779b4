"""What appears when a task ends: one sentence and one picture, with the method folded beneath.

The HTML needs no script and no stylesheet, so that it can be saved in a notebook.
"""

import re
from collections.abc import Iterator, Sequence
from html import escape
from itertools import repeat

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

TO_COME = "The plots are still being drawn, and will appear here."


def warm_up() -> None:
    """Load the fonts, and the modules that the libraries leave until a first plot."""
    quickest = bisection.RECORD
    quick_image(quickest.plot(quickest.fit(table_of([], quickest.task.name))))


def editions(attempts: Sequence[Attempt]) -> Iterator[str]:
    """All their results: first without the plots that are folded away, and then with them.

    Those take most of the time. Both laws of a display are drawn together only after its last task.
    """
    attempts = [attempt for attempt in attempts if attempt.task.measures]
    displays = [getattr(attempt.task, "display", None) for attempt in attempts]
    parts: list[Iterator[str]] = []
    for at, attempt in enumerate(attempts):
        task, trials = attempt.task.name, attempt.table()
        guess = guess_about(attempt.session.table(Question.name), task, trials)
        last = None if displays[at] in displays[at + 1 :] else attempt
        if len(set(displays) - {None}) > 1 and "condition" in trials:
            parts.append(repeat(prose("", heading=listed(trials["condition"].unique()))))
        parts.append(_editions(task, trials, guess, last))
    for _ in range(2):
        yield "".join(map(next, parts))


def result_html(task: str, table: pd.DataFrame, guess: Guess = None) -> str:
    """One person's whole result."""
    _, whole = _editions(task, table, guess, None)
    return whole


def _editions(task: str, table: pd.DataFrame, guess: Guess, last: Attempt | None) -> Iterator[str]:
    """`last` is the attempt, if it was the person's last with its display."""
    record = RECORDS[task]
    fit = record.fit(table)
    # Whoever reads a result has no task left to carry on with.
    summary = fit.summary.replace(" so far", "").replace(CARRY_ON, "A result needs more trials.")
    lead = record.lead if has_result(fit) else None
    if lead:
        card = Card()
        headline, *rest = lead(fit, table, guess, card)
        picture = card.html(fit.simulated)
    else:
        picture = _pictures(record, fit, last) if has_result(fit) else ""
        told = [line for line in summary.splitlines() if not line.startswith((SIMULATED, LEFT_OUT))]
        headline, *rest = re.split(r"(?<=\.) ", " ".join(told), maxsplit=1)
    if guess is not None and not any(sentence.startswith(GUESSED) for sentence in rest):
        rest.append(_quoted(guess))
    above = (
        '<div class="corrlab-text corrlab-results jp-RenderedHTMLCommon">'
        f"{paragraphs(SIMULATED * fit.simulated)}"
        '<div class="corrlab-lead tex2jax_ignore mathjax_ignore" style="max-width: 560px">'
        f'<p style="font-size: 18px; margin: 1em 0 0.3em"><strong>{escape(headline)}</strong></p>'
        f"{paragraphs(' '.join(rest))}{picture}</div>"
        f"<details><summary>The method and the numbers</summary>{paragraphs(summary)}"
    )
    below = f'<div style="overflow-x: auto">{fit.table_html()}</div></details></div>'
    yield above + (paragraphs(TO_COME) if lead else "") + below
    yield above + (_pictures(record, fit, last) if lead else "") + below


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
