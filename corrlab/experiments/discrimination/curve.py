"""The curve under a participant's sentence: their JND against r, over the published line."""

from matplotlib.axes import Axes

from corrlab.experiments.correlation.plots import RS
from corrlab.experiments.discrimination.plots import fitted_line
from corrlab.experiments.discrimination.summary import Line
from corrlab.experiments.discrimination.text import Says, converted_line
from corrlab.models import laws
from corrlab.presentation import curve, layers, style
from corrlab.presentation.headline import Common, Headline, study
from corrlab.published import spread_of

# The tops that the y axis can have, each with its step. They are few, so people share a frame.
TOPS = {0.4: 0.1, 0.6: 0.2, 1.0: 0.2}
# The y axis has room for the lines from this r upwards. Hardly any pair is centred lower.
WEAKEST = 0.1
LAST_LABEL = 0.8  # A label that is centred further right than this r would leave the picture.


def draw(
    line: Line, out: Headline, pair: tuple[float, float], way: int, guess: float | None
) -> None:
    """`pair` has the strengths of the sentence's two correlations, and `way` is their sign."""
    own = line.curves[line.method]
    # A JND is capped at 1. The line leaves the top of the plot there, and does not run along it.
    own = own.assign(estimate=own["estimate"].where(own["estimate"] < 1))
    converted = converted_line(line.paper) if line.method == "likelihood" else None
    people, jnd = spread_of(line.condition, line.method, line.r), line.jnd(line.r)[0]
    heights = [line.jnd(WEAKEST)[0], 1.6 * jnd, guess or 0]
    if converted:
        heights.append(float(laws.jnd(WEAKEST, k=converted[0], b=converted[1])))
    top = next((top for top in TOPS if top >= max(heights)), max(TOPS))

    def paint(ax: Axes) -> None:
        fitted_line(ax, own, curve.YOU, out.say(Common.YOU), zorder=2.5)
        if converted and line.paper:
            label = out.say(Says.PUBLISHED, study=study(line.paper.source))
            layers.published(ax, RS, laws.jnd(RS, k=converted[0], b=converted[1]), label)
        if people:
            label = out.say(Says.TYPICAL, study=study(people.source))
            look = {"marker": "s", "mfc": "white", "mew": 1.5, "ms": 7}
            layers.points(ax, [line.r], [people.median], style.PUBLISHED, label, **look)
        if guess is not None:
            curve.guess(ax, line.r, guess, out.say(Common.GUESS))
        weaker, stronger = pair
        text = f"{stronger:.2f} − {weaker:.2f} = {stronger - weaker:.2f}"
        # The lines fall to the right, so there is room above and to the right of the dot.
        x, rise = min(line.r + 0.2, LAST_LABEL), 0.2 * top if jnd < 0.55 * top else -0.2 * top
        if guess is not None and abs(jnd + rise - guess) < 0.09 * top:
            rise += 0.9 * rise  # The label would hide the cross.
        ax.plot([line.r, x], [jnd, jnd + 0.8 * rise], color=curve.YOU, lw=0.8)
        curve.dot(ax, line.r, jnd)
        curve.number(ax, x, jnd + rise, text, (0, 0))

    across = curve.scale(out.say(Says.ACROSS if way > 0 else Says.FALLING_ACROSS), 0, 1, 0.2)
    frame = curve.Frame(across, curve.scale(out.say(Says.UP), 0, top, TOPS[top]))
    caption: list[str] = [Common.BAND] if len(own) > 1 else []
    if line.paper:
        caption.append(Says.HOW_CONVERTED if converted else Says.NOT_CONVERTED)
    out.draw_curve(frame, paint, *map(out.say, caption))
