"""The plot of Weber's law, the JND against r, for a result page, the class page or a slide."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab import published
from corrlab.experiments.correlation import plots
from corrlab.experiments.discrimination.text import DiscriminationResult, converted_line
from corrlab.models import laws
from corrlab.models.weber.fit import EQUIVALENT, middle_base
from corrlab.presentation import layers, style
from corrlab.presentation.plot import chosen, draw_panels
from corrlab.presentation.slides import rows_of

PAGE_TITLES = (
    "Weber's law: the smallest gap seen",
    "Correlation r (mean of the two plots)",
    "Just noticeable difference (JND)",
)
SLIDE_TITLES = ("", "Correlation r", "Smallest gap seen (JND)")
CONVERTED = "What staircases would measure"
DASH = 0.04  # Half the width, in r, of the line of a student who was given a single base.


def draw(fit: DiscriminationResult, ax: Axes | None, view: str | None) -> Figure:
    return draw_panels(chosen({None: [partial(weber, fit)]}, view), ax)


def weber(
    fit: DiscriminationResult,
    ax: Axes,
    *,
    slide: bool = False,
    students: Mapping[str, str] | None = None,
    top: float | None = None,
) -> None:
    """Draw each condition's line over the published one, with the y axis running up to `top`.

    With `students`, each one's own line is drawn too, with any SVG id given there.
    """
    frame(fit, ax, SLIDE_TITLES if slide else PAGE_TITLES)
    if students is not None:
        plots.student_lines(ax, _own_lines(fit), students)
    names = plots.conditions(fit)
    papers = {name: line for name in names if (line := published.weber_line(name))}
    if slide and fit.curves.empty:
        papers = {}
    others = layers.shown("other_fits", usually=len(names) == 1 and (bool(papers) or not slide))
    for name in names:
        _fitted_lines(fit, name, ax, slide, others)
        if not slide:
            _measured_points(fit, name, ax, others)
    if others and len(names) > 1:
        for method in fit.curves.loc[fit.curves["method"] != fit.method, "method"].unique():
            dashes, label = _other_line(method)
            ax.plot([], [], dashes, color=style.PUBLISHED, label=label)
    if layers.shown("published"):
        _published_lines(fit, papers, ax, slide, others)
    if top is None:
        tallest = max((np.max(line.get_ydata(), initial=0) for line in ax.lines), default=0)
        top = min(1.45 * max(tallest, 0.25), 0.99)
    ax.set_ylim(0, top)
    if not slide:
        plots.finish(ax, fit, papers, "upper right")


def frame(fit: style.Marked, ax: Axes, titles: tuple[str, str, str]) -> None:
    """The empty panel, with its title and the labels of x and y. The top of y is left open."""
    style.label_panel(ax, fit, *titles)
    ax.set_xlim(0, 1)


def fitted_line(ax: Axes, curve: pd.DataFrame, colour: str, label: str, **look: Any) -> None:
    """The layers "fit" and "interval", from one condition's and one method's rows of `curves`."""
    if len(curve) == 1:  # One base gives a JND, and no line.
        layers.bars(ax, curve["r"], curve["low"], curve["high"], colour)
        look = {"ls": "", "marker": "D", "ms": style.marker_size(1.2), "zorder": 3}
    else:
        layers.band(ax, curve["r"], curve["low"], curve["high"], colour)
    layers.fit(ax, curve["r"], curve["estimate"], colour, label, **look)


def tallest_jnd(people: pd.DataFrame) -> float:
    """A top for the y axis that suits every condition, so that they can be compared by eye."""
    heights = (people["k"] / people["b"]).astype(float).fillna(people.get("jnd", np.nan))
    heights = heights.groupby(people["condition"]).quantile(0.9)
    return float(min(np.fmax(0.35, 1.25 * heights.max()), 0.99))


def _fitted_lines(
    fit: DiscriminationResult, name: str, ax: Axes, slide: bool, others: bool
) -> None:
    names = plots.conditions(fit)
    alone, index = len(names) == 1, names.index(name)
    for method, curve in rows_of(fit.curves, name).groupby("method"):
        colour = style.colour(method != "likelihood" if alone else index)
        if method == fit.method:
            kind = "interval" if len(curve) == 1 else "band"
            label = layers.with_interval(f"{method.capitalize()} fit", kind)
            fitted_line(ax, curve, colour, **plots.fitted_style(fit, name, label, slide))
        elif others:
            dashes, label = _other_line(method)
            label = "Together, by the paper's method" if slide else style.yours(fit, label)
            look: dict[str, Any] = {
                "color": colour,
                "lw": style.thickness(1.3),
                "label": label if alone else "",
            }
            ax.plot(curve["r"], curve["estimate"], dashes, **look)


def _other_line(method: str) -> tuple[str, str]:
    """The dashes and the label of a line by another method than the fit's own."""
    return (":", CONVERTED) if method == EQUIVALENT else ("-.", f"{method.capitalize()} fit")


def _measured_points(fit: DiscriminationResult, name: str, ax: Axes, others: bool) -> None:
    if not layers.shown("points"):
        return
    names = plots.conditions(fit)
    alone, index = len(names) == 1, names.index(name)
    marker, colour = style.marker(index), style.colour(index)
    with_bars = layers.shown("interval", usually=alone)  # Several bands are crowded enough.
    if len(points := rows_of(fit.points, name)):
        label = "Measured near that r" if alone else ""
        if with_bars:
            layers.bars(ax, points["r"], points["low"], points["high"], colour)
        layers.points(ax, points["r"], points["jnd"], colour, label, marker=marker)
    # Alone, the staircases' JNDs have the colour of the line that was fitted to them.
    colour = style.colour(int(others or fit.method == "staircase") if alone else index)
    for direction, runs in rows_of(fit.jnds, name).groupby("direction"):
        if with_bars:
            layers.bars(ax, runs["adjusted_r"], runs["low"], runs["high"], colour)
        face = "white" if direction == "above" else colour
        label = f"Staircase JNDs, from {direction}" if alone else ""
        layers.points(ax, runs["adjusted_r"], runs["jnd"], colour, label, marker=marker, mfc=face)


def _published_lines(
    fit: DiscriminationResult,
    papers: Mapping[str, published.WeberLine],
    ax: Axes,
    slide: bool,
    others: bool,
) -> None:
    """A published line is a staircase fit, so it is drawn as printed only beside another such."""
    alone = len(plots.conditions(fit)) == 1
    curves = {}
    for name, paper in papers.items():
        by_staircases = (rows_of(fit.curves, name)["method"] != "likelihood").any()
        k, b, note = paper.k, paper.b_disc, "" if slide or paper.fitted else ", staircase fit"
        if fit.method == "likelihood" and not (others and by_staircases):
            converted = converted_line(paper)
            k, b = converted or (k, b)
            note = ", converted to this measure" if converted else ", not comparable"
        curves[name] = paper.label + note, laws.jnd(plots.RS, k=k, b=b)
    plots.published_curves(ax, fit, curves)
    if weak := [name for name, paper in papers.items() if paper.near_chance]:
        label = "Their people were near chance"
        if not alone:
            label += f" with {weak[0] if len(weak) == 1 else f'{len(weak)} of these'}"
        ax.plot([], [], " ", label=label)


def _own_lines(fit: DiscriminationResult) -> dict[str, Any]:
    """The x and y of the ends of each participant's line, in a fit of one condition.

    A line from a researcher's own bases is drawn only between them. A single base gives a dash.
    """
    lines: dict[str, Any] = {}
    columns = ["participant", "condition", "k", "b", "jnd"]
    for who, condition, k, b, jnd in fit.observers.reindex(columns=columns).to_numpy():
        bases = fit.bases.get(condition, [0, 1])
        ends = [bases[0], bases[-1]]
        if pd.notna(b):
            lines[who] = ends, laws.jnd(ends, k=k, b=b)
        elif pd.notna(jnd) and condition in fit.bases:
            r = middle_base(bases)
            lines[who] = [r - DASH, r + DASH], [jnd, jnd]
    return lines
