"""Discrimination and bisection side by side: on a result page, the class page and the slides."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from corrlab import published
from corrlab.experiments.bisection import plots as bisection
from corrlab.experiments.bisection.text import BisectionResult
from corrlab.experiments.correlation import plots
from corrlab.experiments.correlation.text import agreement, whom
from corrlab.experiments.discrimination import plots as discrimination
from corrlab.experiments.discrimination.text import DiscriminationResult
from corrlab.experiments.experiment import EXPERIMENTS, Figures, Slide, described
from corrlab.presentation import style
from corrlab.presentation.html import paragraphs
from corrlab.presentation.result import Result
from corrlab.presentation.slides import mark
from corrlab.sessions.attempt import Attempt

MOST_CONDITIONS = 12
# The class page's histograms, by the published value's name: the task, its parameter, the title
# and the top of the range.
HISTOGRAMS = {
    "k": ("discrimination", "k", "k: smaller is finer", 0.8),
    "b_disc": ("discrimination", "b", "b, from discrimination", 1),
    "b_est": ("bisection", "b", "b, from bisection", 1),
}


def pictures(fit: DiscriminationResult | BisectionResult, last: Attempt | None) -> str:
    """One person's plot. If they did the other task too, both laws and a verdict on their b."""
    bisected, condition = isinstance(fit, BisectionResult), fit.params["condition"].iloc[0]
    other_task = "discrimination" if bisected else "bisection"
    other = last and EXPERIMENTS[other_task].latest_fit(last.session, condition)
    other = replace(other, audience=fit.audience) if other else None
    weber, fechner = (other, fit) if bisected else (fit, other)
    if isinstance(weber, DiscriminationResult) and isinstance(fechner, BisectionResult):
        images = _image(discrimination.weber, weber) + _image(bisection.fechner, fechner, weber)
        return images + paragraphs(" ".join(agreement(weber, fechner, condition)))
    image = _image(bisection.fechner if bisected else discrimination.weber, fit)
    # Bisection has no timed form, so a timed discrimination has no other task to go with it.
    if last is None or "exposure_ms" in last.task.settings() or not fit.audience.can_try_again:
        return image
    advice = f"Do the {other_task} task with this display too, to see if one number explains both."
    return image + paragraphs(advice)


def _image(panel: Callable[..., None], fit: Result, *more: Result) -> str:
    """Each panel gets an image of its own, so that on a phone the second goes under the first."""
    figure = style.new_figure(4.3, 3.9)
    panel(fit, figure.subplots(), *more)
    return style.html_image(figure)


def class_figures(fits: Mapping[str, Any], numbers: Mapping[str, int]) -> Figures:
    """For each condition, the students' curves under the class's, and histograms of their k and b.

    `numbers` has the roster's place of each student whose lines are to get SVG ids.
    """
    fits = {task: fits[task] for task in ("discrimination", "bisection") if task in fits}
    names = list(dict.fromkeys(name for fit in fits.values() for name in plots.conditions(fit)))
    for index, name in enumerate(names[:MOST_CONDITIONS]):
        svg_ids = {who: f"{mark(number)}{index}-" for who, number in numbers.items()}
        yield f"Correlation: {name}", _class_figure(fits, name, svg_ids)
    if (more := len(names) - MOST_CONDITIONS) > 0:
        yield f"{more} more conditions are not drawn. Their numbers are below.", None


def _class_figure(fits: Mapping[str, Any], condition: str, svg_ids: Mapping[str, str]) -> Figure:
    def ids(panel: str) -> dict[str, str]:
        return {who: start + panel for who, start in svg_ids.items()}

    own = {task: plots.only(fit, condition) for task, fit in fits.items()}
    own = {task: fit for task, fit in own.items() if len(fit.params)}
    histograms = {
        name: own[task]
        for name, (task, parameter, *_) in HISTOGRAMS.items()
        if task in own and own[task].observers[parameter].count()
    }
    figure = style.new_figure(9.4 if len(own) > 1 else 6.6, 6.2 if histograms else 4.1)
    heights = [2, 1] if histograms else [1]
    rows = figure.subfigures(len(heights), 1, squeeze=False, height_ratios=heights)[:, 0]
    axes = rows[0].subplots(1, len(own), squeeze=False)[0]
    if "discrimination" in own:
        top = discrimination.tallest_jnd(fits["discrimination"].observers)
        discrimination.weber(own["discrimination"], axes[0], students=ids("weber"), top=top)
    if "bisection" in own:
        bisection.fechner(own["bisection"], axes[-1], students=ids("fechner"))
    for column, (name, fit) in enumerate(histograms.items(), 1):
        _histogram(fit, name, rows[1].add_subplot(1, len(histograms), column), ids(name))
    findings = (
        EXPERIMENTS[task].finding(fits[task], condition, whom(fits[task], condition, {}))
        for task in own
    )
    return described(figure, " ".join(findings))


def _histogram(fit: Any, name: str, ax: Axes, svg_ids: Mapping[str, str]) -> None:
    task, parameter, title, most = HISTOGRAMS[name]
    style.label_panel(ax, replace(fit, simulated=False), title, "", "Students")
    values = fit.observers.set_index("participant")[parameter].dropna().astype(float).clip(0, most)
    counts, edges = np.histogram(values, bins=20, range=(0, most))
    ax.stairs(counts, edges, fill=True, color=style.colour(0), alpha=0.55)
    top = 1.5 * max(counts.max(), 1)
    ax.set(xlim=(-0.02, most + 0.02), ylim=(0, top))
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    for who, value in values[values.index.isin(list(svg_ids))].items():
        # The line is invisible until the student looks themself up on the class page.
        plots.add_line(ax, Line2D([value, value], [0, top], color="k", alpha=0, gid=svg_ids[who]))
    (condition,) = plots.conditions(fit)
    if task == "bisection" and (paper := published.laws(condition)):
        ax.axvline(paper.b_est, color=style.PUBLISHED, ls="--", label=paper.source)
    # The published k and b are staircase fits, which read lower than a likelihood fit does.
    if getattr(fit, "method", None) == "staircase" and (line := published.weber_line(condition)):
        label = f"{line.label},\nstaircase fit"
        ax.axvline(getattr(line, name), color=style.PUBLISHED, ls="--", label=label)
    style.legend(ax, "upper right" if parameter == "k" else "upper left")


def one_value_each(values: pd.Series, observers: pd.DataFrame) -> pd.Series:
    """One of `values` for each participant: that with the basic scatterplot, if they saw it."""
    rows = observers.assign(value=values).dropna(subset="value")
    rows = rows.sort_values("condition", key=lambda names: names != "scatter", kind="stable")
    return rows.groupby("participant")["value"].first().astype(float).rename(None)


def slides(
    task: str,
    question: str,
    draw: Callable[[Any, str], Figure],
    fit: Result,
    names: Mapping[str, str],
) -> Iterator[Slide | str]:
    """A slide for each condition, and then a sentence if there were too many to show.

    `names` has what to call some conditions. `draw` gives the fit's figure for a condition.
    """
    conditions = sorted(plots.conditions(fit), key=lambda name: names.get(name, name))
    for name in conditions[:MOST_CONDITIONS]:
        heading = question.capitalize()
        if name in names or len(conditions) > 1:
            heading = f"{names.get(name, name)}: {question}"
        sentence = EXPERIMENTS[task].finding(fit, name, whom(fit, name, names))
        yield Slide(f"{task}: {name}", heading, draw(fit, name), sentence)
    if (more := len(conditions) - MOST_CONDITIONS) > 0:
        yield f"There is no slide for {more} more of {task}'s conditions: see the class page."
