"""What appears when a task ends: the fit in words, its plot and its numbers."""

import base64
from collections.abc import Callable
from html import escape

import pandas as pd
from matplotlib.figure import Figure

from corrlab.models.agreement import agreement
from corrlab.models.bisection import BisectionFit, fit_bisection
from corrlab.models.discrimination import DiscriminationFit, fit_discrimination
from corrlab.models.reproduction import fit_reproduction
from corrlab.models.result import Fit, paragraphs
from corrlab.plots.plot import both_laws, plot
from corrlab.plots.style import png
from corrlab.sessions.attempt import Attempt

FITS: dict[str, Callable[[pd.DataFrame], Fit]] = {
    "discrimination": fit_discrimination,
    "bisection": fit_bisection,
    "reproduction": fit_reproduction,
}
PARTNER = {"discrimination": "bisection", "bisection": "discrimination"}


def results_html(attempt: Attempt) -> str:
    fit = FITS[attempt.task.name](attempt.table())
    html = paragraphs(fit.summary)
    if _has_result(fit):
        html += _pictured(attempt, fit)
        html += f"<details><summary>The numbers</summary>{fit._table_html()}</details>"
    return f'<div class="corrlab-text corrlab-results jp-RenderedHTMLCommon">{html}</div>'


def _pictured(attempt: Attempt, fit: Fit) -> str:
    """The plot. With the other correlation task done too, both laws and a verdict on their b."""
    other = PARTNER.get(attempt.task.name)
    if other is None:
        return _image(plot(fit))
    condition = fit.params["condition"].iloc[0]
    partner = _partner_fit(attempt, other, condition)
    weber, fechner = (fit, partner) if other == "bisection" else (partner, fit)
    if isinstance(weber, DiscriminationFit) and isinstance(fechner, BisectionFit):
        verdict = agreement(weber, fechner, condition) or ""
        return _image(both_laws(weber, fechner)) + paragraphs(verdict)
    if "exposure_ms" in attempt.task._settings():  # It has no bisection to go with it.
        return _image(plot(fit))
    advice = f"Do the {other} task with this display too, to see whether the laws share one b."
    return _image(plot(fit)) + paragraphs(advice)


def _has_result(fit: Fit) -> bool:
    return bool(fit.params["estimate"].notna().any())


def _partner_fit(attempt: Attempt, task: str, condition: str) -> Fit | None:
    """The person's latest attempt at the other task that has a result."""
    table: pd.DataFrame = attempt.session._table(task)
    own = table[(table["condition"] == condition) & ~table["simulated"]]
    fits = (FITS[task](rows) for _, rows in reversed(list(own.groupby("attempt"))))
    return next((fit for fit in fits if _has_result(fit)), None)


def _image(made: Figure) -> str:
    description = escape("; ".join(ax.get_title(loc="left") for ax in made.axes))
    image, size = png(made)
    data, width = base64.b64encode(image).decode(), size["width"]
    return f'<img alt="{description}" width="{width}" src="data:image/png;base64,{data}">'
