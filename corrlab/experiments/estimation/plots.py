"""The plots of an estimation result: error, spread and power against r, over published curves."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab import published
from corrlab.experiments.estimation.text import EstimationResult
from corrlab.models import laws
from corrlab.presentation import layers, slides, style
from corrlab.presentation.plot import chosen, draw_panels, grid
from corrlab.presentation.result import in_words
from corrlab.stimuli.decay import PLAIN

X_LABEL = "Real correlation r"
# With more displays than this in a panel, their bands and published curves are left out.
MOST_IN_FULL = 2
MOST_PANELS = 11


def draw(fit: EstimationResult, ax: Axes | None, view: str | None) -> Figure:
    panel = chosen({None: _all_errors, "power": _power}, view)
    return _grid(fit) if ax is None and view is None else draw_panels([partial(panel, fit)], ax)


def slide(fit: EstimationResult, renamed: Mapping[str, str]) -> Figure:
    """The errors of the first few displays. `renamed` has other names for some, such as groups'."""
    ax, names = style.new_figure(*slides.SIZE).subplots(), _names(fit)
    labels = style.brief([renamed.get(name, name) for name in names], 36)
    _errors(fit, ax, dict(zip(names[: slides.MOST_LINES], labels, strict=False)), "", bands=True)
    return slides.with_key(ax, len(names) - slides.MOST_LINES)


def _grid(fit: EstimationResult) -> Figure:
    """A panel for each display's errors, one for their spread, and one legend for them all."""
    names = _names(fit)
    groups = [[name] for name in names] if 1 < len(names) <= MOST_PANELS else [names]
    *panels, last = grid(len(groups) + 1, 2 if len(groups) < 6 else 3, (3.9, 3.2))
    for group, ax in zip(groups, panels, strict=True):
        _page_errors(fit, ax, group)
    _spread(fit, last)
    style.shared_legend(last.figure.figure, panels)
    return last.figure.figure


def _all_errors(fit: EstimationResult, ax: Axes) -> None:
    _page_errors(fit, ax, _names(fit))
    style.legend(ax, "upper left")


def frame(fit: style.Marked, ax: Axes, titles: tuple[str, str, str]) -> None:
    """The empty panel of errors, with its title, the labels of x and y, and a line at 0."""
    style.label_panel(ax, fit, *titles)
    layers.guide(ax, y=0)


def fitted_line(
    ax: Axes, curve: pd.DataFrame, colour: str, label: str, column: str = "error", marker: str = "o"
) -> None:
    """The layers "fit" and "points", from one display's rows of `curves`.

    The line joins the means at the correlations that were shown, which are the points.
    """
    if layers.shown("fit"):
        look: dict[str, Any] = {
            "marker": marker if layers.shown("points") else "",
            "lw": style.thickness(),
        }
        layers.fit(ax, curve["r"], curve[column], colour, label, ms=style.marker_size(0.8), **look)
    else:
        layers.points(ax, curve["r"], curve[column], colour, label, marker=marker)


def _errors(
    fit: EstimationResult, ax: Axes, labels: Mapping[str, str], title: str, bands: bool
) -> None:
    """The error curve of each display in `labels`. Pages and slides both draw with this."""
    frame(fit, ax, (title, X_LABEL, "Error\n← too high   too low →"))
    for colour, curve in _lines(fit, ax, "error", labels):
        if bands:
            layers.band(ax, curve["r"], curve["low"], curve["high"], colour)
    ends = fit.curves[["error", "low", "high"]].astype(float).abs().max().max()
    reach = max(0.45, 1.05 * np.nan_to_num(ends))
    ax.set_ylim(-reach, reach)


def _page_errors(fit: EstimationResult, ax: Axes, names: list[str]) -> None:
    """`_errors`, with the further published curves and the notes that a slide has no room for."""
    apart, bands = (
        len(names) < len(_names(fit)),
        layers.shown("interval", usually=len(names) <= MOST_IN_FULL),
    )
    title = "Error: above 0 is rated too low"
    if apart:
        title = style.brief(_names(fit), 48)[_names(fit).index(names[0])]
    _errors(fit, ax, _labels(fit, names), title, bands)
    unpublished = [name for name in names if published.estimation_errors(name).empty]
    if layers.shown("published"):
        style.no_published_curve(ax, unpublished)
    if bands:
        ax.fill_between([], [], fc=style.FAINT, alpha=0.3, label="95% band")
    if unpublished == names:
        plain = published.estimation_errors(PLAIN.name)
        label = f"Estimates of a plain plot, {plain['source'].iloc[0]}"
        layers.published(ax, plain["r"], plain["error"], label, ls="-.")
    if layers.shown("other_fits", usually=len(names) <= 1):
        paper, r = published.usual_laws(), np.linspace(0, 1, 201)
        label = f"Bisection, another measure: Fechner's law, {paper.source}"
        ax.plot(r, r - laws.perceived(r, b=paper.b_est), ":", color=style.FAINT, label=label)
    if fit.curves.empty:
        # The first paragraph says why there is no curve. Later ones can hold ids.
        style.say(ax, in_words(fit)[0])


def _spread(fit: EstimationResult, ax: Axes) -> None:
    style.label_panel(ax, fit, "Spread: lower is steadier", X_LABEL, "SD of the error")
    _lines(fit, ax, "sd", _labels(fit, _names(fit)))
    ax.set_ylim(0, max(0.3, 1.4 * ax.get_ylim()[1]))
    if len(fit.curves) and (each := fit.curves["n"].median()) < 10:
        style.note(ax, f"Only {each:g} answers a point, so very rough.")
    dashed = any(line.get_linestyle() == "--" for line in ax.lines)
    if dashed and fit.observers["participant"].nunique() == 1:
        why = "Dashed SDs include differences between people, so one person's is usually lower."
        style.note(ax, why)


def _power(fit: EstimationResult, ax: Axes) -> None:
    style.label_panel(ax, fit, "Power: how far a decay raises estimates", X_LABEL, "Power")
    integrals = fit.params[fit.params["parameter"] == "power"].set_index("condition")["estimate"]
    labels = _labels(fit, [name for name in _names(fit) if name in integrals])
    labels = {name: f"{label} (integral {integrals[name]:.2f})" for name, label in labels.items()}
    drawn = [curve for _, curve in _lines(fit, ax, "power", labels)]
    if not drawn:
        why = "Power is measured for displays with size or opacity decay, and here are none."
        style.say(ax, why)
        return
    label = "What would correct a plain plot"
    if layers.shown("guides"):
        ax.plot(drawn[0]["r"], drawn[0]["required"], "--", color=style.PUBLISHED, label=label)
    layers.guide(ax, y=0)
    style.legend(ax, "upper left")


def _names(fit: EstimationResult) -> list[str]:
    """The displays that have a curve, with the plain one first."""
    return sorted(fit.curves["condition"].unique(), key=lambda name: (name != PLAIN.name, name))


def _labels(fit: EstimationResult, names: list[str]) -> dict[str, str]:
    return {name: style.yours(fit, style.plain(name)) for name in names}


def _lines(
    fit: EstimationResult, ax: Axes, column: str, labels: Mapping[str, str]
) -> list[tuple[str, pd.DataFrame]]:
    """Draw a column for each display, with any published curve dashed. Returns colours and rows."""
    drawn = []
    for index, name in enumerate(_names(fit)):
        if name not in labels:
            continue
        curve = fit.curves[fit.curves["condition"] == name].dropna(subset=column)
        if curve.empty:
            continue
        colour, paper = style.colour(index), published.estimation_errors(name)
        few = len(labels) <= MOST_IN_FULL
        if column != "power" and len(paper) and layers.shown("published", usually=few):
            dashes = style.PUBLISHED if len(labels) == 1 else colour
            layers.published(ax, paper["r"], paper[column], paper["source"].iloc[0], dashes)
        fitted_line(ax, curve, colour, labels[name], column, style.marker(index))
        drawn.append((colour, curve))
    ax.set_xlim(min(0, np.nan_to_num(fit.curves["r"].min())), 1)
    return drawn
