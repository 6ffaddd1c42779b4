"""What appears when a task ends: the fit in words, its plot and its numbers."""

import base64
from collections.abc import Callable
from html import escape

import pandas as pd

from corrlab.models.agreement import agreement
from corrlab.models.bisection import fit_bisection
from corrlab.models.discrimination import fit_discrimination
from corrlab.models.reproduction import fit_reproduction
from corrlab.models.result import Fit, paragraphs
from corrlab.plots.plot import figure
from corrlab.plots.style import png
from corrlab.sessions.attempt import Attempt

FITS: dict[str, Callable[[pd.DataFrame], Fit]] = {
    "discrimination": fit_discrimination,
    "bisection": fit_bisection,
    "reproduction": fit_reproduction,
}
PARTNER = {"discrimination": "bisection", "bisection": "discrimination"}


def results_html(attempt: Attempt) -> str:
    task, rows = attempt.task.name, attempt.table()
    fit = FITS[task](rows)
    fits: dict[str, Fit] = {task: fit}
    closing = ""
    if task in PARTNER and _has_result(fit):
        condition = rows["condition"].iloc[0]
        partner = _partner_fit(attempt, PARTNER[task], condition)
        if partner is None:
            closing = f"Do the {PARTNER[task]} task too, to see whether the two laws share one b."
        else:
            fits[PARTNER[task]] = partner
            closing = agreement(fits["discrimination"], fits["bisection"], condition) or ""
    html = paragraphs(fit.summary)
    if _has_result(fit):
        html += _image([fits[name] for name in FITS if name in fits]) + paragraphs(closing)
        html += f"<details><summary>The numbers</summary>{fit._table_html()}</details>"
    return f'<div class="corrlab-text corrlab-results jp-RenderedHTMLCommon">{html}</div>'


def _has_result(fit: Fit) -> bool:
    return bool(fit.params["estimate"].notna().any())


def _partner_fit(attempt: Attempt, task: str, condition: str) -> Fit | None:
    """The person's latest attempt at the other task that has a result."""
    table: pd.DataFrame = attempt.session._table(task)
    own = table[(table["condition"] == condition) & ~table["simulated"]]
    fits = (FITS[task](rows) for _, rows in reversed(list(own.groupby("attempt"))))
    return next((fit for fit in fits if _has_result(fit)), None)


def _image(fits: list[Fit]) -> str:
    made = figure(fits)
    description = escape("; ".join(ax.get_title(loc="left") for ax in made.axes))
    image, size = png(made)
    data, width = base64.b64encode(image).decode(), size["width"]
    return f'<img alt="{description}" width="{width}" src="data:image/png;base64,{data}">'
