"""Error, precision and power against r, over the published curves."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from corrlab import published
from corrlab.models.correlation import laws
from corrlab.models.estimation.fit import EstimationFit
from corrlab.plots import shapes, style
from corrlab.stimuli.decay import PLAIN


def errors(fit: EstimationFit, ax: Axes) -> None:
    style.dress(ax, fit, "Error: above 0 is rated too low", "Real correlation r", "r − estimate")
    for colour, curve in _lines(fit, ax, "error"):
        ax.vlines(curve["r"], curve["low"], curve["high"], color=colour, lw=1, alpha=0.5)
    if PLAIN.name not in set(fit.curves["condition"]):
        plain = published.estimation_errors(PLAIN.name)
        label = f"Estimates of a plain plot, {plain['source'].iloc[0]}"
        ax.plot(plain["r"], plain["error"], "-.", color=style.PUBLISHED, lw=1.1, label=label)
    paper = published.usual_laws()
    r = np.linspace(0, 1, 201)
    label = f"Bisection, another measure: Fechner's law, {paper.source}"
    ax.plot(r, r - laws.perceived(r, b=paper.b_est), ":", color=style.FAINT, label=label)
    ax.axhline(0, color=style.FAINT, lw=1)
    reach = max(0.45, 1.2 * np.nan_to_num(fit.curves["error"].abs().max()))
    ax.set_ylim(-reach, reach)
    _finish(fit, ax)


def precision(fit: EstimationFit, ax: Axes) -> None:
    style.dress(ax, fit, "Precision: lower is steadier", "Real correlation r", "SD of the error")
    list(_lines(fit, ax, "sd"))
    ax.set_ylim(0, max(0.3, 1.2 * ax.get_ylim()[1]))
    notes = []
    if len(fit.curves) and (each := fit.curves["n"].median()) < 10:
        notes.append(f"Only {each:g} answers a point, so very rough")
    dashed = any(len(published.estimation_errors(name)) for name in set(fit.curves["condition"]))
    if dashed and fit.observers["participant"].nunique() == 1:
        notes.append(
            "Dashed SDs include differences between people,\nso one person's is usually lower"
        )
    if notes:
        ax.text(0.02, 0.98, "\n".join(notes), transform=ax.transAxes, va="top", fontsize=8.5)


def power(fit: EstimationFit, ax: Axes) -> None:
    style.dress(ax, fit, "Power: how far a decay raises estimates", "Real correlation r", "Power")
    drawn = [curve for _, curve in _lines(fit, ax, "power")]
    if not drawn:
        style.say(
            ax, "Power is measured for displays with size or opacity decay, and here are none."
        )
        return
    label = "What would correct a plain plot"
    ax.plot(drawn[0]["r"], drawn[0]["required"], "--", color=style.PUBLISHED, label=label)
    ax.axhline(0, color=style.FAINT, lw=1)
    _finish(fit, ax)


def _lines(fit: EstimationFit, ax: Axes, column: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Draw each condition's curve, with its published one dashed, and yield its colour."""
    integrals = fit.params[fit.params["parameter"] == "power"].set_index("condition")["estimate"]
    sources, unpublished = set(), []
    for index, name in enumerate(sorted(fit.curves["condition"].unique(), reverse=True)):
        curve = fit.curves[fit.curves["condition"] == name].dropna(subset=column)
        if curve.empty:
            continue
        colour, marker, label = style.colour(index), shapes.marker(index), style.plain(name)
        if column == "power":
            label += f" (integral {integrals[name]:.2f})"
        elif len(paper := published.estimation_errors(name)):
            hollow: dict[str, Any] = {"marker": marker, "ms": 4, "mfc": "white", "markevery": 0.2}
            ax.plot(paper["r"], paper[column], "--", color=colour, lw=1.1, **hollow)
            sources.add(paper["source"].iloc[0])
        else:
            unpublished.append(name)
        ax.plot(curve["r"], curve[column], marker=marker, ms=5, color=colour, label=label)
        yield colour, curve
    if sources:
        ax.plot([], [], "--", color=style.PUBLISHED, lw=1.1, label=" and ".join(sorted(sources)))
    style.no_published_curve(ax, unpublished)
    ax.set_xlim(min(0, np.nan_to_num(fit.curves["r"].min())), 1)


def _finish(fit: EstimationFit, ax: Axes) -> None:
    if fit.curves.empty:
        style.say(ax, fit.summary)
    # So many entries would cover the curves, so they go under the figure if it is ours to lay out.
    if isinstance(ax.figure, style.NotebookFigure):
        columns = len(ax.figure.axes)
        handles, labels = ax.get_legend_handles_labels()
        ax.figure.legend(
            handles, labels, loc="outside lower center", ncols=columns, fontsize=8.5, frameon=False
        )
        ax.figure.set_figheight(ax.figure.get_figheight() + 0.2 * len(labels) / columns)
    else:
        style.legend(ax, "upper left")
