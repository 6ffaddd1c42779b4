"""The curve under a participant's sentence: their ratings against r, over a study's ratings."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from corrlab.experiments.estimation.plots import fitted_line
from corrlab.experiments.estimation.text import Says
from corrlab.models.estimation.errors import bias
from corrlab.models.result import Finding
from corrlab.presentation import curve, layers, style
from corrlab.presentation.headline import Common, Headline, study


def draw(overall: Finding, out: Headline, guess: float | None, *, marked: bool) -> None:
    """Draw the plots that the sentence is about. If `marked`, an arrow shows its mean error.

    A beginner reads a rating more easily than an error, which is the gap to the diagonal. The
    published errors are those at the very values of r, and in the very displays, that were shown.
    """
    r, error, theirs, _ = overall["points"].T
    is_published = np.isfinite(theirs).sum() > 1
    # A user's own task may show negative correlations, or have a slider that reaches them.
    low = -1 if min(r.min(), (r - error).min()) < 0 else 0
    high = 1 if max(r.max(), (r - error).max()) > 0 else 0

    def paint(ax: Axes) -> None:
        ratings = pd.DataFrame({"r": r, "rating": r - error})
        fitted_line(ax, ratings, curve.YOU, out.say(Common.YOU), "rating")
        if is_published:
            label = out.say(Common.STUDY, study=study("; ".join(overall["sources"])))
            layers.published(ax, r, r - theirs, label)
        ax.plot([low, high], [low, high], ":", color=style.FAINT, label=out.say(Says.DIAGONAL))
        if guess is not None:
            curve.guess(ax, 0.5, guess, out.say(Common.GUESS))
        if marked and bias(overall["error"]):
            _mean_gap(ax, overall["r"], overall["error"][0])

    step = (high - low) / 4
    plots = out.say(Says.PLAIN_PLOTS if overall["plain_only"] else Says.ANY_PLOTS)
    frame = curve.Frame(
        curve.scale(out.say(Says.ACROSS), low, high, step),
        curve.scale(out.say(Says.UP, plots=plots), low, high, step),
    )
    caption = [Says.POINTS, Says.SAME_PLOTS] if is_published else [Says.POINTS]
    out.draw_curve(frame, paint, *map(out.say, caption))


def _mean_gap(ax: Axes, r: float, error: float) -> None:
    """A bar from the mean real r, on the diagonal, to the mean rating, with its length."""
    ax.plot([r, r], [r, r - error], color=curve.YOU, lw=1.2, marker="_", ms=8, mew=1.2, zorder=4)
    # The far side of the diagonal is empty.
    offset = (-16, 12) if error > 0 else (16, -12)
    curve.number(ax, r, r, f"{abs(error):.2f}", offset)
