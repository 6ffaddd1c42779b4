"""What appears when a task ends: the fit in words, its plot and its numbers."""

from collections.abc import Callable

import pandas as pd

from corrlab.models.agreement import agreement
from corrlab.models.bisection import BisectionFit, fit_bisection
from corrlab.models.discrimination import DiscriminationFit, fit_discrimination
from corrlab.models.estimation import fit_estimation
from corrlab.models.reproduction import fit_reproduction
from corrlab.models.result import Fit, paragraphs
from corrlab.plots.plot import both_laws, plot
from corrlab.plots.style import html_image
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.session import Session

FITS: dict[str, Callable[[pd.DataFrame], Fit]] = {
    "discrimination": fit_discrimination,
    "bisection": fit_bisection,
    "reproduction": fit_reproduction,
    "estimation": fit_estimation,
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
        return html_image(plot(fit))
    condition = fit.params["condition"].iloc[0]
    partner = latest_fit(attempt.session, other, condition)
    weber, fechner = (fit, partner) if other == "bisection" else (partner, fit)
    if isinstance(weber, DiscriminationFit) and isinstance(fechner, BisectionFit):
        verdict = agreement(weber, fechner, condition) or ""
        return html_image(both_laws(weber, fechner)) + paragraphs(verdict)
    if "exposure_ms" in attempt.task._settings():  # It has no bisection to go with it.
        return html_image(plot(fit))
    advice = f"Do the {other} task with this display too, to see whether the laws share one b."
    return html_image(plot(fit)) + paragraphs(advice)


def _has_result(fit: Fit) -> bool:
    return bool(fit.params["estimate"].notna().any())


def latest_fit(session: Session, task: str, condition: str | None = None) -> Fit | None:
    """The fit of the person's own latest attempt at `task` that has a result."""
    table = session._table(task)
    own = table[~table["simulated"]]
    if condition is not None:
        own = own[own["condition"] == condition]
    fits = (FITS[task](rows) for _, rows in reversed(list(own.groupby("attempt"))))
    return next((fit for fit in fits if _has_result(fit)), None)
