"""The curve under a participant's sentence: how strong each r looks, over the published curve."""

from matplotlib.axes import Axes

from corrlab import published
from corrlab.experiments.bisection import plots
from corrlab.experiments.bisection.text import BisectionResult, Says
from corrlab.experiments.correlation.plots import RS
from corrlab.models.result import Finding
from corrlab.presentation import curve, layers
from corrlab.presentation.headline import Common, Headline, study
from corrlab.presentation.slides import rows_of

LOOKS = {0.0: Says.LOOKS_NONE, 0.5: Says.LOOKS_HALF, 1.0: Says.LOOKS_PERFECT}


def draw(
    fit: BisectionResult, halfway: Finding, out: Headline, way: int, guess: float | None
) -> None:
    """The papers fitted the same law to the same kind of settings, so nothing is converted."""
    name, r = str(halfway.condition), halfway["r"][0]

    def paint(ax: Axes) -> None:
        plots.fitted_line(ax, rows_of(fit.curves, name), curve.YOU, out.say(Common.YOU), zorder=2.5)
        points = rows_of(fit.points, name)
        layers.points(ax, points["r"], points["g"], curve.YOU, out.say(Says.SETTINGS), mfc="white")
        if paper := published.laws(name):
            label = out.say(Common.STUDY, study=study(paper.source))
            layers.published(ax, RS, plots.published_gs(paper.b_est), label)
        plots.diagonal(ax, out.say(Says.DIAGONAL))
        if guess is not None:
            curve.guess(ax, guess, 0.5, out.say(Common.GUESS))
        # The curve rises to the right, so there is room below that side and above the other.
        curve.mark(ax, r, 0.5, f"{r:.2f}", (22, -14) if r < 0.9 else (-24, 14))

    across = curve.scale(out.say(Says.ACROSS if way > 0 else Says.FALLING_ACROSS), 0, 1, 0.25)
    looks = tuple((g, out.say(word)) for g, word in LOOKS.items())
    frame = curve.Frame(across, curve.Scale(out.say(Says.UP), 0, 1, looks))
    out.draw_curve(frame, paint, out.say(Common.BAND))
