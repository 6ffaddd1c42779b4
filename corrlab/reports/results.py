"""What appears when a task ends: the fit in words, its plot and its numbers."""

import gc
from collections.abc import Sequence

from corrlab.models.correlation.agreement import agreement
from corrlab.models.correlation.fechner.fit import BisectionFit
from corrlab.models.correlation.weber.fit import DiscriminationFit
from corrlab.models.fits import FITS
from corrlab.models.result import Fit, paragraphs
from corrlab.plots.plot import both_laws, plot
from corrlab.plots.style import html_image, quick_image
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.session import Session
from corrlab.sessions.tables import table

PARTNER = {"discrimination": "bisection", "bisection": "discrimination"}


def warm_up() -> None:
    """Load the fonts, and the modules that the libraries leave until a first plot."""
    quick_image(plot(FITS["bisection"](table([], "bisection"))))
    gc.collect()  # After so many imports a full collection is due, and would fall in the result.


def results_html(attempts: Sequence[Attempt]) -> str:
    """Each one's result. Both laws of a display are drawn together only after its last task."""
    displays = [getattr(attempt.task, "display", None) for attempt in attempts]
    return "".join(
        _result(attempt, last=displays[at] not in displays[at + 1 :])
        for at, attempt in enumerate(attempts)
    )


def _result(attempt: Attempt, *, last: bool) -> str:
    fit = FITS[attempt.task.name](attempt.table())
    html = paragraphs(fit.summary)
    if _has_result(fit):
        html += _pictured(attempt, fit) if last else html_image(plot(fit))
        html += f"<details><summary>The numbers</summary>{fit.table_html()}</details>"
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
        return quick_image(both_laws(weber, fechner)) + paragraphs(verdict)
    image = quick_image(plot(fit))
    if "exposure_ms" in attempt.task.settings():  # It has no bisection to go with it.
        return image
    advice = f"Do the {other} task with this display too, to see if one number explains both."
    return image + paragraphs(advice)


def _has_result(fit: Fit) -> bool:
    return bool(fit.params["estimate"].notna().any())


def latest_fit(session: Session, task: str, condition: str | None = None) -> Fit | None:
    """The fit of the person's own latest attempt at `task` that has a result."""
    everyone = session.table(task)
    own = everyone[~everyone["simulated"]]
    if condition is not None:
        own = own[own["condition"] == condition]
    fits = (FITS[task](rows) for _, rows in reversed(list(own.groupby("attempt"))))
    return next((fit for fit in fits if _has_result(fit)), None)
