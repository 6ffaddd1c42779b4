"""What the plots of Weber's law and of Fechner's share. Each is drawn in its own task's folder.

A panel with one condition names its lines in the legend. A panel with several names the
conditions, and gives each a colour and a marker. A slide has one condition and a shorter legend.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from corrlab.models.result import has_result
from corrlab.presentation import layers, slides, style
from corrlab.presentation.result import Result
from corrlab.stimuli.samples import Floats

RS = np.linspace(0, 1, 201)
MOST_STUDENTS = 300  # More faint lines than this would show no more, and are slow to draw.
R = TypeVar("R", bound=Result)


def conditions(fit: Result) -> list[str]:
    return list(fit.params["condition"].unique())


def only(fit: R, condition: str) -> R:
    """The part of a result that is about one condition."""
    tables = {
        field.name: slides.rows_of(table, condition)
        for field in fields(fit)
        if isinstance(table := getattr(fit, field.name), pd.DataFrame)
    }
    return replace(fit, findings=fit.findings.of(condition), **tables)


def slide(panel: Callable[..., None], fit: Result, condition: str, **more: Any) -> Figure:
    """One condition's `panel` at the size of a slide, over the students' own lines."""
    ax = style.new_figure(*slides.SIZE).subplots()
    panel(only(fit, condition), ax, slide=True, students={}, **more)
    return slides.with_key(ax)


def fitted_style(fit: Result, condition: str, label: str, slide: bool) -> dict[str, Any]:
    """How a condition's fitted line is drawn. It has `label` if it is the only one on a page."""
    names = conditions(fit)
    if slide:
        return {"lw": style.thickness(2), "label": "Together"}
    if len(names) == 1:
        return {"label": style.yours(fit, label)}
    look: dict[str, Any] = {"label": style.yours(fit, style.plain(condition))}
    if layers.shown("points"):
        # The legend shows the marker of the condition's points. The line itself has none.
        look |= {"marker": style.marker(names.index(condition)), "markevery": []}
    return look


def student_lines(
    ax: Axes, lines: Mapping[str, tuple[ArrayLike, ArrayLike]], svg_ids: Mapping[str, str]
) -> None:
    """Draw participants' lines faintly: all that have an SVG id, and an even sample of the rest.

    The class page finds a student's line by its id.
    """
    if not layers.shown("people"):
        return
    marked = [who for who in lines if who in svg_ids]
    rest = [who for who in lines if who not in svg_ids]
    rest = rest[:: 1 + max(len(rest) - 1, 0) // MOST_STUDENTS]
    look = slides.faint(ax, len(marked) + len(rest), len(lines))
    if rest:
        together = LineCollection([np.column_stack(lines[who]) for who in rest], zorder=1.5, **look)
        together.set_in_layout(False)
        ax.add_collection(together, autolim=False)
    for who in marked:
        add_line(ax, Line2D(*lines[who], zorder=1.5, gid=svg_ids[who], **look))


def add_line(ax: Axes, line: Line2D) -> None:
    """This is quicker than `ax.plot`, since the line takes no part in scaling or layout."""
    line.set_in_layout(False)
    ax.add_artist(line)


def published_curves(ax: Axes, fit: Result, curves: Mapping[str, tuple[str, Floats]]) -> None:
    """`curves` has a source, and a value at each of `RS`, for the conditions that have one."""
    names = conditions(fit)
    counts = Counter(source for source, _ in curves.values())
    for name, (source, curve) in curves.items():
        colour = style.colour(names.index(name)) if len(names) > 1 else None
        layers.published(ax, RS, curve, source if counts[source] == 1 else "", colour)
    for source, count in counts.items():
        if count > 1:  # One key stands for all of this source's curves.
            layers.published(ax, [], [], f"{source} (in each colour)")


def finish(ax: Axes, fit: Result, published: Mapping[str, Any], legend_at: style.Corner) -> None:
    """Add a page's legend, and if there is no curve, the reason. A slide has neither inside it."""
    if layers.shown("published"):
        style.no_published_curve(ax, [name for name in conditions(fit) if name not in published])
    style.legend(ax, legend_at)
    if not has_result(fit):
        style.say(ax, fit.summary)
