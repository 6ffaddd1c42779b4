"""The plots of a user's own task: means by condition, and ratio judgements beside a study's."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab import published
from corrlab.experiments.own import mean_plots, threshold_plots
from corrlab.experiments.own.mean_plots import Mark
from corrlab.experiments.own.text import OwnResult, measure_name, rows_of
from corrlab.models.cells import PREFIX, value_name
from corrlab.presentation import layers, style
from corrlab.presentation.plot import chosen, grid

MOST_TASKS = 4
NO_RATIOS = (
    "This view is for ratio judgements: slider=range(101), and a right_answer in per cent for "
    "each trial."
)


def draw(fit: OwnResult, ax: Axes | None, view: str | None) -> Figure:
    """A panel for each of the last few tasks, or on a given `ax` the last one."""
    panel = chosen(
        {None: _usual, "means": _by_condition, "curves": _curves, "ratio": _ratios}, view
    )
    labels = list(fit.settings)[-(MOST_TASKS if ax is None else 1) :]
    if ax is None and view is None and len(labels) == 1 and len(fit.by) > 2:
        return _facets(fit, labels[0])
    if ax is not None:
        axes = [ax]
    else:
        count = max(len(labels), 1)
        axes = grid(count, 1, (6.2, 3.9))
        if len(fit.settings) > count:
            which = f"The last {count} of {len(fit.settings)} tasks"
            axes[0].figure.suptitle(which, fontsize=style.small())
    if not labels:
        _nothing(fit, axes[0], fit.summary)
    for label, own in zip(labels, axes, strict=False):
        panel(fit, label, own)
    return axes[0].figure.figure


def figure(fit: OwnResult, label: str, size: tuple[float, float], mark: Mark = None) -> Figure:
    """One task's means by condition, at the size of a class page or a slide."""
    made = style.new_figure(*size)
    _by_condition(fit, label, made.subplots(), mark)
    return made


def _usual(fit: OwnResult, label: str, ax: Axes) -> None:
    if fit.threshold_result(label) and not fit.by:
        _curves(fit, label, ax)
    else:
        _by_condition(fit, label, ax)


def _curves(fit: OwnResult, label: str, ax: Axes) -> None:
    if thresholds := fit.threshold_result(label):
        threshold_plots.curves(thresholds, ax, style.plain(label))
    else:
        _nothing(fit, ax, "This view is for the thresholds of a task with levels.")


def _by_condition(fit: OwnResult, label: str, ax: Axes, mark: Mark = None) -> None:
    mains, parameters = fit.findings.of(label), fit.main(label)
    if thresholds := fit.threshold_result(label):
        threshold_plots.means(thresholds, ax, style.plain(label), mark)
        return
    if len(fit.by) > 1 or len(parameters) == 1:
        _cells(fit, label, ax, fit.cells, style.plain(label), mark)
        return
    style.label_panel(ax, fit, style.plain(label), "Condition", "Share of answers")
    places = mean_plots.places(ax, fit.of(label)["condition"].unique())
    for index, parameter in enumerate(parameters):
        shift = 0.6 * ((index + 0.5) / len(parameters) - 0.5)
        name = style.brief([mains[index]["choice"]], 24)[0]
        mean_plots.points(
            fit, rows_of(fit.params, label, parameter), ax, places + shift, index, name
        )
    ax.set_ylim(-0.04, 1.04)
    style.legend(ax)


def _cells(
    fit: OwnResult, label: str, ax: Axes, cells: pd.DataFrame, title: str, mark: Mark = None
) -> None:
    """The task's first main measure in these cells, or if there are none in each condition."""
    main = fit.findings.of(label)[0]
    params, people = (rows_of(own, label, main["parameter"]) for own in (fit.params, fit.observers))
    unit = measure_name(main)
    style.label_panel(ax, fit, title, "", unit[0].upper() + style.plain(unit[1:]))
    mean_plots.draw(fit, params, people, cells, ax, mark)
    if main["choice"] is not None or main["parameter"] == "accuracy":
        ax.set_ylim(-0.04, 1.04)
    elif main["parameter"] == "abs_error":
        ax.set_ylim(0, 1.08 * np.nanmax([*params["high"], ax.dataLim.y1]) or 1)


def _facets(fit: OwnResult, label: str) -> Figure:
    """With three factors or more, a panel for each value of the third."""
    if fit.threshold_result(label) or fit.cells[fit.by[2]].nunique() > MOST_TASKS:
        (ax,) = grid(1, 1, (9.4, 4.4))
        _by_condition(fit, label, ax)
        return ax.figure.figure
    facets = fit.cells.groupby(fit.by[2], sort=False)
    axes = grid(facets.ngroups, facets.ngroups, (4, 3.9))
    for (value, cells), ax in zip(facets, axes, strict=True):
        title = style.plain(f"{fit.by[2].removeprefix(PREFIX)} {value_name(value)}")
        _cells(fit, label, ax, cells.drop(columns=fit.by[2]), title)
    limits = [limit for ax in axes for limit in ax.get_ylim()]
    for ax in axes:
        ax.set_ylim(min(limits), max(limits))
    return axes[0].figure.figure


def _ratios(fit: OwnResult, label: str, ax: Axes) -> None:
    if "log_abs_error" not in set(fit.of(label)["parameter"]):
        _nothing(fit, ax, NO_RATIOS)
        return
    unit = "log₂(miss in percentage points + 1/8)"
    style.label_panel(ax, fit, "Ratio judgement: lower is better", "Chart", unit)
    places = mean_plots.places(ax, fit.of(label)["condition"].unique())
    mean_plots.points(fit, rows_of(fit.params, label, "log_abs_error"), ax, places - 0.08)
    paper = published.published_table("reproduction-errors").query("task == 'ratio'")
    paper = paper[paper["channel"].isin(places.index)]
    if len(paper) and layers.shown("published"):
        x = places[paper["channel"]] + 0.08
        source = (
            f"{paper['source'].iloc[0]}, read from the pixels of "
            "Figure 1a of McColeman et al. (2021)"
        )
        layers.bars(ax, x, paper["log_abs_error_low"], paper["log_abs_error_high"], style.PUBLISHED)
        ax.plot(x, paper["log_abs_error"], "D", color=style.PUBLISHED, mfc="white", label=source)
    if layers.shown("published"):
        style.no_published_curve(ax, sorted(set(places.index) - set(paper["channel"])))
    ax.margins(y=0.15)
    style.legend(ax, "upper left")


def _nothing(fit: OwnResult, ax: Axes, why: str) -> None:
    style.label_panel(ax, fit, "Nothing to draw yet", "", "")
    ax.set_axis_off()
    style.say(ax, why)
