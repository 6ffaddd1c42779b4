"""The plots of `cl.fit_group`, `cl.compare_designs` and `cl.compare_laws`."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab import published
from corrlab.experiments.bisection.plots import fechner
from corrlab.experiments.correlation.comparison_text import DesignComparison
from corrlab.experiments.correlation.group_text import GroupResult
from corrlab.experiments.correlation.laws_text import LAW_NAMES, LawComparison
from corrlab.experiments.discrimination.plots import weber
from corrlab.models import theory
from corrlab.models.groups.designs import STAIRCASE
from corrlab.models.result import ESTIMATE
from corrlab.presentation import layers, style
from corrlab.presentation.plot import Panel, chosen, draw_panels, grid
from corrlab.presentation.words import counted

# For each measure: the title and axis label of its ranking.
MEASURES = {
    "scatter": ("Precision: a lower JND is better", "Mean JND"),
    "error": ("Accuracy: nearer 0 is better", "Error E: the mean underestimation of r"),
}
# The rows of Rensink 2022's Tables 1 to 4 that stand for each carrier, with their labels.
CARRIERS = {
    "scatter": "position (scatterplot)",
    "luminance (average)": "luminance",
    "colour axis (average)": "colour axis",
    "rainbow": "rainbow",
    "orientation (average)": "orientation",
    "line-length": "line length",
    "circle-diameter": "circle diameter",
}
OWN, OWN_COLOUR = "These data", style.colour(0)


def draw_group(fit: GroupResult, ax: Axes | None, view: str | None) -> Figure:
    """Both laws side by side, unless the group did only one task."""
    views: dict[str | None, list[Panel]] = {
        "weber": [partial(weber, fit.discrimination)],
        "fechner": [partial(fechner, fit.bisection, weber=fit.discrimination)],
        "ranking": [partial(_group_ranking, fit, name) for name in MEASURES],
    }
    done = [("weber", fit.discrimination), ("fechner", fit.bisection)]
    views[None] = [views[name][0] for name, own in done if len(own.params)] or views["weber"]
    return draw_panels(chosen(views, view), ax)


def _group_ranking(fit: GroupResult, parameter: str, ax: Axes) -> None:
    """Each condition's mean scatter or error, with any published value just below it."""
    style.label_panel(ax, fit, *MEASURES[parameter], "")
    names = fit.ranking["condition"].tolist()
    means = fit.params[fit.params["parameter"] == parameter].set_index("condition").loc[names]
    _intervals(ax, means[ESTIMATE], range(len(names)), layers.with_interval("Mean", "interval"))
    papers = {
        row: paper for row, name in enumerate(names) if (paper := _published(name, parameter))
    }
    if papers:
        sources, values = zip(*papers.values(), strict=True)
        label = " and ".join(sorted(set(sources)))
        _published_marks(ax, values, [row + 0.18 for row in papers], label)
    if means["estimate"].isna().all():
        style.say(ax, f"This takes {_task_of(parameter)}.")
    _name_rows(ax, names)
    ax.set_ylim(max(len(names), 1) - 0.4, -0.6)
    ax.set_xlim(left=min(0, ax.get_xlim()[0]))
    style.legend(ax, "upper left")


def _published(condition: str, parameter: str) -> tuple[str, float] | None:
    """The source and the value. Public JNDs give a scatter, but no error."""
    if parameter == "scatter" and (line := published.weber_line(condition)):
        return line.label, float(theory.scatter(line.k, line.b_disc))
    if paper := published.laws(condition):
        return paper.source, float(theory.error(paper.b_est))
    return None


def draw_designs(fit: DesignComparison, ax: Axes | None, view: str | None) -> Figure:
    """The ranking, or the four differences in a square. A new figure grows with the designs."""
    differences = [partial(_differences, fit, name) for name in ("scatter", "k", "b", "error")]
    panels = chosen({None: [partial(_design_ranking, fit)], "differences": differences}, view)
    if ax is not None:
        return draw_panels(panels, ax)
    if view == "differences":
        axes = grid(4, 2, (4.5, 1.3 + 0.25 * max(len(fit.ranking), 3)))
    else:
        charts = {*fit.ranking["condition"], *published.chart_lines()}
        rows = 3 + 1.3 * len(charts) if _has_charts(fit) else len(fit.ranking) + len(CARRIERS)
        axes = grid(1, 1, (7, 1.6 + 0.26 * rows))
    for panel, own in zip(panels, axes, strict=True):
        panel(own)
    return axes[0].figure.figure


def _has_charts(fit: DesignComparison) -> bool:
    """Whether any design is one of Harrison's charts, other than the scatterplot."""
    return bool(set(fit.ranking["condition"]) & set(published.chart_lines()) - {"scatter"})


def _design_ranking(fit: DesignComparison, ax: Axes) -> None:
    """The designs among published ones or, if they cannot be set there, their differences."""
    counts = fit.ranking.count()
    if counts["staircase"] < counts["scatter"]:  # Some JND is not a mean over all r.
        _differences(fit, "scatter", ax)
    elif counts["error"] and not counts["staircase"]:
        _differences(fit, "error", ax)
    else:
        label = "Mean JND, as the papers' staircases measure it"
        style.label_panel(ax, fit, MEASURES["scatter"][0], label, "")
        among_published = _among_charts if _has_charts(fit) else _among_carriers
        largest = among_published(fit.ranking.set_index("condition"), ax)
        ax.set_xlim(0, min(max(ax.get_xlim()[1], 1.05 * largest), 2 * largest))


def _among_carriers(designs: pd.DataFrame, ax: Axes) -> float:
    """A row for each design and each of Rensink's carriers. This returns the largest JND."""
    laws = published.published_table("laws").query("source == 'Rensink (2022)'")
    laws, own = laws.set_index("condition").loc[list(CARRIERS)], designs.dropna(subset="staircase")
    theirs = theory.scatter(laws["k"], laws["b_disc"])
    values = np.array([*own["staircase"], *theirs])
    twice = set(own.index) & set(CARRIERS.values())
    names = [f"{name} (these data)" if name in twice else name for name in own.index]
    names += [f"{name} (published)" if name in twice else name for name in CARRIERS.values()]
    order = values.argsort(kind="stable")
    own_rows, their_rows = np.split(order.argsort(), [len(own)])
    if len(own):
        _intervals(ax, own[STAIRCASE], own_rows, layers.with_interval(OWN, "interval"))
    else:
        ax.plot([], [], " ", label="No answers to rank yet")
    _published_marks(ax, theirs, their_rows, "Rensink (2022)")
    _name_rows(ax, [names[index] for index in order], bold=own_rows)
    ax.set_ylim(len(names) - 0.4, -0.6)
    style.legend(ax)
    return float(values.max())


def _among_charts(own: pd.DataFrame, ax: Axes) -> float:
    """A row for each of Harrison's charts, and any other design. This returns the largest JND."""
    lines = published.chart_lines()
    theirs = {name: float(theory.scatter(line.k, line.b_disc)) for name, line in lines.items()}
    order = own["staircase"].fillna(np.inf).to_dict() | theirs
    rows = {name: row for row, name in enumerate(sorted(order, key=order.__getitem__))}
    own_rows = own.index.map(rows).to_numpy(int)
    _intervals(ax, own[STAIRCASE], own_rows - 0.14, layers.with_interval(OWN, "interval"))
    for row in own_rows[own["scatter"].isna() & own["rank"].notna() & own["error"].isna()]:
        note = "beyond what the task can measure"
        ax.text(0.005, row - 0.14, note, c=OWN_COLOUR, size=style.small(), va="center")
    for near_chance, marker, label in [
        (False, "D", f"{lines['scatter'].source}: corrlab's fit to their JNDs"),
        (True, "X", "The same, with many runs at chance: their order means little"),
    ]:
        names = [name for name, line in lines.items() if line.near_chance == near_chance]
        places = [theirs[name] for name in names], [rows[name] + 0.14 for name in names]
        _published_marks(ax, *places, label, marker)
    _name_rows(ax, list(rows), bold=own_rows)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    style.legend(ax)
    return float(np.nanmax([*own["staircase"], *theirs.values()]))


def _differences(fit: DesignComparison, parameter: str, ax: Axes) -> None:
    """Each design minus the best, so that a worse one lies to the right."""
    pairs = fit.differences[fit.differences["parameter"] == parameter]
    measure = "JND" if parameter == "scatter" else parameter  # A display is called "scatter" too.
    style.label_panel(ax, fit, f"Difference in {measure}", "", "")
    if pairs.empty:
        ax.set(xticks=[], yticks=[])
        style.say(ax, f"It takes two designs with answers in {_task_of(parameter)}.")
        return
    best = pairs["first"].iloc[0]
    pairs = pairs[pairs["first"] == best]
    ax.set_xlabel(f"Each design's {measure}, minus that of “{style.brief([best], 30)[0]}”")
    layers.guide(ax, x=0)
    _intervals(ax, -pairs[["difference", "high", "low"]], range(len(pairs)))
    _name_rows(ax, pairs["second"].tolist())
    ax.set_ylim(len(pairs) - 0.5, -0.5)


def draw_laws(fit: LawComparison, ax: Axes | None, view: str | None) -> Figure:
    return draw_panels(chosen({None: [partial(_laws, fit)]}, view), ax)


def _laws(fit: LawComparison, ax: Axes) -> None:
    """A bar for each law's RMSE, coloured by its number of free parameters."""
    style.label_panel(
        ax, fit, "Laws of perceived correlation", "RMSE in r: shorter fits better", ""
    )
    if fit.scores.empty:
        style.say(ax, fit.summary)
        return
    mean = fit.scores.groupby(["parameters", "law"])["rmse"].mean().reset_index()
    mean = mean.sort_values("rmse", ignore_index=True)
    for count, laws in mean.groupby("parameters"):
        colour, hatch = style.colour(2 - count), style.hatch(2 - count)
        label = counted(count, "free parameter")
        if layers.shown("fit"):
            ax.barh(laws.index, laws["rmse"], fc=colour, ec="white", hatch=hatch, label=label)
    _name_rows(ax, mean["law"].replace(LAW_NAMES).tolist())
    ax.set_ylim(len(mean) - 0.4, -0.6)
    ax.grid(axis="y", visible=False)
    style.legend(ax, "upper right")


def _intervals(ax: Axes, table: pd.DataFrame, rows: Any, label: str = "") -> None:
    """A dot on a line in each of `rows`. The columns of `table` are the estimate, low and high."""
    estimate, low, high = table.to_numpy(float).T
    layers.bars(ax, rows, low, high, OWN_COLOUR, across=True)
    layers.fit(ax, estimate, rows, OWN_COLOUR, label, ls="", marker="o", zorder=3)


def _published_marks(ax: Axes, x: Any, rows: Any, label: str, marker: str = "D") -> None:
    size = style.marker_size(0.8 if marker == "D" else 1.1)
    layers.published(ax, x, rows, label, ls="", marker=marker, ms=size, mfc="white")


def _name_rows(ax: Axes, names: list[str], bold: Iterable[int] = ()) -> None:
    style.name_ticks(ax, "y", range(len(names)), names)
    for row in bold:
        ax.get_yticklabels()[row].set(color=OWN_COLOUR, fontweight="bold")


def _task_of(parameter: str) -> str:
    return "bisection" if parameter == "error" else "discrimination"
