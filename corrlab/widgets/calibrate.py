"""`cl.calibrate`: measure the screen with a bank card, so that plots have the papers' sizes."""

import math
from dataclasses import asdict
from typing import Any, overload

import ipywidgets
import traitlets

from corrlab.experiments.correlation.condition import TRUE_SIZE_CHECKS, Condition
from corrlab.sessions.session import Calibration, Session, check_session
from corrlab.stage import sources
from corrlab.stimuli.display import DEGREE
from corrlab.tasks.calibration import CARD_MM, FORM, CalibrationStep, checked, measurements
from corrlab.tasks.task import Task
from corrlab.widgets.widget import SavedOutput, Scripted, script

STAGE_BARS = 108  # The height of the stage's bars above and below the picture, in CSS pixels.
STYLE = """
.corrlab-calibrate { font-size: 14px; color: var(--jp-ui-font-color1); }
.corrlab-calibrate .corrlab-controls { justify-content: start; }
.corrlab-calibrate [role="status"] { white-space: pre-line; }
"""


@overload
def calibrate(session: Session) -> ipywidgets.Widget: ...
@overload
def calibrate(session: None = None) -> Task: ...
def calibrate(session: Session | None = None) -> ipywidgets.Widget | Task:
    """Measure the screen with a bank card, so that pictures can keep their true size.

    The person matches a card on the screen, and gives their viewing distance. Correlation plots
    then take the papers' sizes in degrees, or shrink to fit, and so do your own tasks in
    millimetres or degrees. Each row's ``true_size`` is the share of that size that was shown.
    Reproduction is specified in pixels, and is not affected.

    Parameters
    ----------
    session : Session, optional
        Where to save the measurements. Leave it out to make a step for a lab.

    Returns
    -------
    ipywidgets.Widget or task
        With a `session`, a widget to show. With none, a step for a lab, in a notebook or by link.
        It keeps its place, can be skipped, and stores the distance as the question "viewing
        distance".

    See Also
    --------
    Calibration : What is measured.

    Examples
    --------
    >>> import corrlab as cl
    >>> widget = cl.calibrate(cl.Session("s01"))
    >>> lab = cl.Lab([cl.calibrate(), cl.Discrimination()])
    """
    if session is None:
        return CalibrationStep()
    check_session(session)
    return CardMatcher(session)


class CardMatcher(SavedOutput, Scripted):
    _esm = script("calibrate.js")
    _css = sources.CONTROLS_STYLE + STYLE

    form = traitlets.Dict().tag(sync=True)
    verdict = traitlets.Unicode().tag(sync=True)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._describe()
        self.on_msg(lambda _, message, __: self._save(message))

    def __repr__(self) -> str:
        return "<A card to measure the screen with: run this cell in JupyterLab to use it>"

    def _save(self, message: dict[str, Any]) -> None:
        try:
            answer = checked(message["answer"])
            self._session.save_calibration(Calibration(**measurements(answer)))
        except (ValueError, OSError) as error:
            self.verdict = f"Not saved. {error}"
        else:
            self._describe()

    def _describe(self) -> None:
        self.form = asdict(FORM)
        if calibration := self._session.calibration:
            card = calibration.px_per_mm * CARD_MM
            earlier = [card, calibration.distance_cm, calibration.pixel_ratio]
            self.form = self.form | {"earlier": earlier}
            self.verdict = verdict(calibration)


def verdict(calibration: Calibration) -> str:
    """Which tasks fit on this screen at their true size, in full screen."""
    width, height = calibration.screen
    scale = calibration.px_per_degree / DEGREE
    lines = [
        f"Saved. At {calibration.distance_cm:g} cm, one degree is "
        f"{calibration.px_per_degree:.1f} pixels. Stay at that distance."
    ]
    for name, (display, plots) in TRUE_SIZE_CHECKS.items():
        scene = Condition(display, negative=False).blank(plots)
        share = min(width / scene.width, (height - STAGE_BARS) / scene.height) / scale
        if share < 1:
            lines.append(
                f"{name}: this screen is too small, and plots will be {math.floor(100 * share)}% "
                f"of true size. Sit at {math.floor(calibration.distance_cm * share)} cm or closer "
                "and save again."
            )
    if len(lines) == 1:
        lines.append("Every display fits at its true size, in full screen if not in the page.")
    return "\n".join(lines)
