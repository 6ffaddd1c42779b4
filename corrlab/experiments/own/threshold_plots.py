"""A psychometric fit's plots: the answers under their curves, and the thresholds side by side."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from corrlab.experiments.own import mean_plots
from corrlab.experiments.own.mean_plots import Mark
from corrlab.experiments.own.threshold_text import ThresholdResult, unit_of
from corrlab.models.thresholds import shape
from corrlab.presentation import layers, slides, style
from corrlab.presentation.plot import chosen, draw_panels
from corrlab.presentation.words import significant

MOST_CURVES = 6


def draw(fit: ThresholdResult, ax: Axes | None, view: str | None) -> Figure:
    panels = [lambda own: curves(fit, own), lambda own: means(fit, own)]
    usual = (
        panels if len(fit.series) > 1 and fit.thresholds["estimate"].notna().any() else panels[:1]
    )
    views = {None: usual, "curves": panels[:1], "means": panels[1:]}
    return draw_panels(chosen(views, view), ax)


def slide(fit: ThresholdResult) -> Figure:
    ax = style.new_figure(*slides.SIZE).subplots()
    _curves(fit, ax, "")
    return slides.with_key(ax, len(fit.series) - MOST_CURVES)


def curves(fit: ThresholdResult, ax: Axes, title: str = "Psychometric function") -> None:
    """Each condition's answers, with larger points for more trials, and its curve and band."""
    _curves(fit, ax, title)
    if not fit.series:
        ax.set_axis_off()
        style.say(ax, fit.summary)
        return
    if len(fit.series) > MOST_CURVES:
        ax.plot([], [], " ", label=f"{len(fit.series) - MOST_CURVES} more not drawn")
    falling = any(own.falling for people in fit.series.values() for own in people.values())
    style.legend(ax, "lower left" if falling else "lower right")


def _curves(fit: ThresholdResult, ax: Axes, title: str) -> None:
    scored = all(own.scored for people in fit.series.values() for own in people.values())
    choices = fit.settings.get("choices")
    second = f"“{choices[1]}”" if isinstance(choices, list) and len(choices) == 2 else "of 1"
    ylabel = "Right answers" if scored else style.brief([f"Answers {second}"], 30)[0]
    style.label_panel(ax, fit, title, _with_unit("Level", fit), ylabel)
    ax.set_ylim(-0.03, 1.03)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    if not fit.series:
        return
    for index, condition in enumerate(list(fit.series)[:MOST_CURVES]):
        drawn = shape.of(fit.counted(condition))
        estimate, low, high = fit.thresholds.loc[condition, ["estimate", "low", "high"]]
        value = "no threshold" if np.isnan(estimate) else significant(estimate)
        name = style.brief(fit.series, 22)[index] if len(fit.series) > 1 else "Threshold"
        psychometric(ax, drawn, (estimate, low, high), index, f"{name}: {value}")
    ends, log = _ends(fit), fit.scale == "log"
    if ends[0] == ends[1]:
        return
    # An interval of two or three people can reach far beyond the levels, and squeeze the curves.
    ax.set_xlim(*shape.between(ends, np.array([-0.04, 1.04]), log))
    if log:
        ax.set_xscale("log")
        _plain_numbers(ax, "x")


def psychometric(
    ax: Axes, drawn: shape.Shape, threshold: tuple[float, float, float], index: int, label: str
) -> None:
    """Every layer of one condition. `threshold` is an estimate, then the ends of its interval."""
    colour, (estimate, low, high) = style.colour(index), threshold
    if layers.shown("points"):
        areas = style.marker_size() ** 2 * (1 + 5 * drawn.trials / drawn.trials.max(initial=1)) / 3
        look: dict[str, Any] = {"color": colour, "marker": style.marker(index), "linewidths": 0}
        ax.scatter(*drawn.points, areas, alpha=0.6, label=label, zorder=3, **look)
    if len(drawn.levels):
        layers.fit(ax, drawn.levels, drawn.curve, colour, "" if layers.shown("points") else label)
        layers.band(ax, drawn.levels, drawn.band[0], drawn.band[1], colour)
    if not np.isnan(estimate):
        layers.fit(ax, [estimate] * 2, [-0.03, drawn.criterion], colour, lw=style.thickness(0.6))
    if not np.isnan(estimate) and layers.shown("interval"):
        ax.plot([low, high], [drawn.criterion] * 2, color=colour, lw=style.thickness(), marker="|")
    if drawn.chance:
        layers.guide(ax, y=drawn.chance, ls=":")


def _ends(fit: ThresholdResult) -> tuple[float, float]:
    return shape.ends([own for people in fit.series.values() for own in people.values()])


def means(fit: ThresholdResult, ax: Axes, title: str = "Thresholds", mark: Mark = None) -> None:
    """Each condition's threshold with its interval, over each person's."""
    style.label_panel(ax, fit, title, "", _with_unit("Threshold", fit))
    people = fit.observers[fit.observers["parameter"] == "threshold"]
    if people["estimate"].isna().all():
        ax.set_axis_off()
        style.say(ax, "There is no threshold to draw yet.")
        return
    mean_plots.draw(fit, fit.thresholds.reset_index(), people, fit.cells, ax, mark)
    if fit.scale == "log":
        ax.set_yscale("log")
        ends = _ends(fit)
        low, high = ax.get_ylim()
        ax.set_ylim(
            max(low, min(ends[0], people["estimate"].min()) / 2),
            min(high, 2 * max(ends[1], people["estimate"].max())),
        )
        _plain_numbers(ax, "y")


def _with_unit(name: str, fit: ThresholdResult) -> str:
    unit = unit_of(fit).strip()
    return style.plain(f"{name} ({unit})" if unit else name)


def _plain_numbers(ax: Axes, which: str) -> None:
    """Label a log axis with 1, 2, 5 and 10, and not with powers."""
    axis = ax.xaxis if which == "x" else ax.yaxis
    low, high = axis.get_view_interval()
    # A decade takes three labels only if the axis has room for them all.
    roomy = high / low < 500 and 3 * np.log10(high / low) <= axis.get_tick_space()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if roomy else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: significant(value, 4)))
    axis.set_minor_formatter(NullFormatter())
