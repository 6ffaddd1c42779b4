"""The picture under a participant's sentence in a user's own task, which has no published curve."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from corrlab.experiments.own import text, threshold_text
from corrlab.experiments.own.threshold_plots import MOST_CURVES, psychometric
from corrlab.models.thresholds import shape
from corrlab.presentation import curve, layers, style
from corrlab.presentation.headline import Common, Headline
from corrlab.presentation.words import significant

MOST_ROWS, LONGEST_NAME = 24, 16
ROW = 0.3  # The height of a condition's row, in inches.


def draw_thresholds(
    fit: threshold_text.ThresholdResult, told: Mapping[str, str], out: Headline
) -> None:
    """Each condition's psychometric curve. `told` has the thresholds as the sentence gives them."""
    says, conditions = threshold_text.Says, list(fit.series)[:MOST_CURVES]
    people = [own for name in conditions for own in fit.series[name].values()]
    ends, log = shape.ends(people), people[0].log
    names = [out.say(Common.YOU)] if len(fit.series) == 1 else _names(conditions, 30)

    def paint(ax: Axes) -> None:
        for index, (condition, name) in enumerate(zip(conditions, names, strict=True)):
            drawn, colour = shape.of(list(fit.series[condition].values())), style.colour(index)
            at = fit.thresholds["estimate"][condition] if condition in told else np.nan
            psychometric(ax, drawn, (at, np.nan, np.nan), index, "")
            # The key shows the curve together with the marker of its points.
            layers.fit(ax, [], [], colour, name, marker=style.marker(index))
            if condition in told:
                place = at, -0.03, told[condition], (0, 12 + 15 * index)
                curve.number(ax, *place, color=colour)

    unit = threshold_text.unit_of(fit).strip()
    title = out.say(says.LEVEL_IN, unit=unit) if unit else out.say(says.LEVEL)
    low, high = shape.between(ends, np.array([-0.04, 1.04]), log).tolist()
    middle = float(significant(shape.between(ends, np.array([0.5]), log)[0], 2).replace(",", ""))
    ticks = tuple((level, significant(level)) for level in (ends[0], middle, ends[1]))
    choices = fit.settings.get("choices")
    second = choices[1] if isinstance(choices, list) and len(choices) == 2 else 1
    heading = out.say(says.RIGHT_UP)
    if not people[0].scored:
        heading = out.say(says.CHOICE_UP, choice=text.said_choice(second, choices, out))
    up = curve.scale(heading, 0, 1, 0.25, ".0%")._replace(low=-0.03, high=1.03)
    frame = curve.Frame(curve.Scale(title, low, high, ticks, log), up)
    out.draw_curve(frame, paint, out.say(says.POINTS), out.say(Common.BAND))


def draw_means(rows: pd.DataFrame, overall: float, form: str, title: str, out: Headline) -> None:
    """A row for each condition's mean, and a line at the `overall` one, which the sentence gives.

    `form` is the format of a number. A share has a percent sign in it.
    """
    is_share, places = "%" in form, np.arange(len(rows))
    estimate, low, high = rows[["estimate", "low", "high"]].to_numpy(float).T

    def paint(ax: Axes) -> None:
        layers.bars(ax, places, low, high, curve.YOU, across=True)
        look = {"ls": "", "marker": "o", "ms": 8, "zorder": 3, "clip_on": False}
        layers.fit(ax, estimate, places, curve.YOU, out.say(Common.YOU), **look)
        if len(rows) > 1:
            layers.guide(ax, x=overall, ls=":", color=curve.YOU, label=out.say(text.Says.OVERALL))
        curve.number(ax, overall, -0.6, f"{overall:{form}}", (0, 0))

    across = curve.scale("", 0, 1, 0.25, ".0%") if is_share else _around([*estimate, *low, *high])
    step = math.ceil(len(rows) / MOST_ROWS)
    names = _names(rows["condition"].tolist()[::step], LONGEST_NAME) if len(rows) > 1 else [""]
    ticks = tuple(zip(places[::step].tolist(), names, strict=True))
    down = curve.Scale(title, len(rows) - 0.4, -0.6 - 0.4 * step, ticks)
    frame = curve.Frame(across, down, ROW * (len(names) + 0.6))
    out.draw_curve(frame, paint, *([out.say(text.Says.BARS)] if np.isfinite(low).any() else []))


def _around(values: list[float]) -> curve.Scale:
    """An axis with round ticks that takes in these values and 0."""
    low, high = np.nanmin([0, *values]), np.nanmax([0, *values])
    places = np.asarray(MaxNLocator(4).tick_values(low, high if high > low else 1)).tolist()
    return curve.Scale("", places[0], places[-1], tuple((at, significant(at)) for at in places))


def _names(conditions: list[str], room: int) -> list[str]:
    """Short names. The curve's texts are never read as mathematics, so they need no escapes."""
    return [name.replace(r"\$", "$") for name in style.brief(conditions, room)]
