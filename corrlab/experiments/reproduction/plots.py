"""The views of a fit: bias, precision and error, against each thing that changes them.

The plot of a prediction is here too. The views of the channels' ranks are in `rank_plots.py`.
"""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab import published
from corrlab.experiments.reproduction import rank_plots
from corrlab.experiments.reproduction.plot_style import full_names, labels, line_styles
from corrlab.experiments.reproduction.prediction import Prediction
from corrlab.experiments.reproduction.sampling import UNRELIABLE
from corrlab.experiments.reproduction.text import ReproductionResult, departure
from corrlab.models.reproduction.fit import ReproductionFit
from corrlab.presentation import layers, style
from corrlab.presentation.plot import chosen, columns_for, grid, sized
from corrlab.presentation.slides import rows_of
from corrlab.presentation.style import footnote

# Each measure's name, how to read it, and the label of its axis.
MEASURES = {
    "bias": ("Bias", "too high or too low?", "Fitted redrawn − shown"),
    "sd": ("Spread", "lower is steadier", "Fitted SD of the answers"),
    "abs_error": ("Error", "lower is better", "Fitted size of a miss"),
}
FIGURE_1: dict[str, Any] = {"color": style.PUBLISHED, "marker": "."}
EFFECTS = {
    "marks": "More marks\n{start:g} → {end:g}",
    "channel": "Channel\nlowest → highest",
    "reference": "A larger value\n{start:.2g} → {end:.2g}",
    "data_mean": "Larger neighbours\nchart's mean {start:.2f} → {end:.2f}",
    "trial": "Practice or tiredness\ntrial {start:g} → {end:g}",
}
PREDICTIONS_ACROSS = 3


def draw(fit: ReproductionResult, ax: Axes | None, view: str | None) -> Figure:
    """A view's whole figure, or on a given `ax` its main panel."""
    views: dict[str | None, Any] = {None: VIEWS["marks"]}
    whole, panel = chosen(views | VIEWS, view)
    if missing := _missing(fit, view):
        figure = _say(fit, ax, missing)
    elif ax is None and whole:
        figure = whole(fit)
    else:
        panel(fit, own := ax or sized(8.6, 4.2).subplots())
        figure = own.figure.figure
    if fit.changes and ax is None:
        footnote(figure, departure(fit.changes))
    elif fit.changes and ax:  # The rest of the figure is the caller's, so it gets no footnote.
        style.note(ax, "Not the paper's procedure.")
    if fit.unreliable:
        _warn(ax or figure.axes[0])
    return figure


def _missing(fit: ReproductionResult, view: str | None) -> str | None:
    """Why this view has nothing to draw, or None if it has."""
    if fit.curves.empty:
        return fit.summary
    if view in ("ranks", "pairs") and fit.ranks.empty:
        return "A ranking needs two or more channels, done with the same number of marks."
    if view == "effects" and fit.effects.empty:
        return "Every chart was alike, so there are no effects to compare."
    logs = fit.params.loc[fit.params["parameter"] == "log_abs_error", "estimate"]
    if view == "log_error" and logs.isna().all():
        return "The log error is a share of the value shown, and every value shown was 0."
    return None


def _say(result: ReproductionResult | Prediction, ax: Axes | None, message: str) -> Figure:
    ax = ax or sized(8.6, 2.2).subplots()
    style.label_panel(ax, result, "Nothing to draw yet", "", "")
    ax.set_axis_off()
    style.say(ax, message)
    return ax.figure.figure


def _warn(ax: Axes) -> None:
    style.note(ax, UNRELIABLE, color="#b00020", weight="bold")


def by_marks(fit: ReproductionFit) -> Figure:
    """The usual view: each measure, and the untouched marks, against the number of marks."""
    rows = ["ab", "cd", "ee"] if columns_for(2, 4.3, 16) == 2 else list("abcde")
    figure, heights = sized(8.6, 2.9, len(rows)), [1] * (len(rows) - 1) + [1.2]
    axes = list(figure.subplot_mosaic(";".join(rows), height_ratios=heights).values())
    for parameter, panel in zip(MEASURES, axes, strict=False):
        against_marks(fit, parameter, panel)
    _untouched(fit, axes[3])
    style.shared_legend(figure, axes)
    log_error(fit, axes[4])
    return figure


def error_by_marks(fit: ReproductionFit, ax: Axes) -> None:
    against_marks(fit, "abs_error", ax)
    style.legend(ax, "upper left")


def log_error(fit: ReproductionFit, ax: Axes) -> None:
    """Each channel side by side, and within it each number of marks, over the paper's Figure 1."""
    title, unit = "Fitted log error: lower is better", "log₂(bias as % of the value + 1/8)"
    style.label_panel(ax, fit, title, "Number of marks, in each channel", unit)
    table = fit.params[fit.params["parameter"] == "log_abs_error"]
    paper = published.published_table("reproduction-errors").query("task == 'reproduction'")
    paper = paper[paper["channel"].isin(table["condition"])]
    counts, channels = np.union1d(table["marks"], paper["marks"]), line_styles(fit)
    starts, names = (len(counts) + 1) * np.arange(len(channels)), full_names(fit)
    write = style.cells(ax, len(counts) + 0.8, None, 1)
    at_foot = {"transform": ax.get_xaxis_transform(), "va": "bottom"}
    for start, (channel, look) in zip(starts, channels.items(), strict=True):
        theirs, own = paper[paper["channel"] == channel], rows_of(table, channel)
        x = start + np.searchsorted(counts, theirs["marks"])
        band = theirs["log_abs_error_low"], theirs["log_abs_error_high"]
        if layers.shown("published"):
            layers.band(ax, x, *band, style.PUBLISHED)
        layers.published(ax, x, theirs["log_abs_error"], **FIGURE_1)
        estimates(ax, start + np.searchsorted(counts, own["marks"]), own, look)
        write(start + (len(counts) - 1) / 2, 0.02, names[channel], **at_foot)
    ticks = np.add.outer(starts, range(len(counts))).ravel()
    style.name_ticks(ax, "x", ticks, [f"{count:g}" for count in counts] * len(channels))
    ax.set_xlim(-1, ticks[-1] + 1)
    ax.grid(axis="x", visible=False)
    ax.margins(y=0.25)
    if len(paper):
        source = (
            f"{paper['source'].iloc[0]}: 49 people's mean and 95% interval, "
            "read from the pixels of their Figure 1"
        )
        layers.published(ax, [], [], source, **FIGURE_1)
    unpublished = sorted(set(channels) - set(paper["channel"]))
    if unpublished and layers.shown("published"):
        style.no_published_curve(ax, unpublished)
    style.legend(ax, "upper left")


def against_marks(fit: ReproductionFit, parameter: str, ax: Axes, most: int | None = None) -> None:
    """A line for each of the first `most` conditions that have a result. A slide draws this too."""
    name, hint, unit = MEASURES[parameter]
    style.label_panel(ax, fit, f"{name}: {hint}", "Number of marks", unit)
    table = fit.params[fit.params["parameter"] == parameter]
    if fit.curves.empty:  # A slide is shown even before there is a result.
        return
    places, look, names = _places(fit, ax), line_styles(fit), labels(fit)
    for channel in table.dropna(subset="estimate")["condition"].unique()[:most]:
        estimates(ax, places[channel], rows_of(table, channel), look[channel], names[channel])
    _limit(ax, parameter, table)


def estimates(
    ax: Axes, x: np.ndarray, rows: pd.DataFrame, look: dict[str, Any], label: str = ""
) -> None:
    """The layers "fit" and "interval", from one channel's rows of `params`, at the places `x`."""
    layers.bars(ax, x, rows["low"], rows["high"], look["color"])
    marks = {"marker": look["marker"], "ms": style.marker_size(0.8), "lw": style.thickness(0.9)}
    layers.fit(ax, x, rows["estimate"], look["color"], label, **marks)


def _limit(ax: Axes, parameter: str, table: pd.DataFrame) -> None:
    """A few very wide intervals must not flatten the estimates, so they may run off the top."""
    widest = table[["low", "high"]].abs().max(axis=None)
    reach = max(min(1.08 * widest, 3 * table["estimate"].abs().max()), 0.05)
    ax.set_ylim(-reach if parameter == "bias" else 0, reach)
    if parameter == "bias":
        layers.guide(ax, y=0)


def _untouched(fit: ReproductionFit, ax: Axes) -> None:
    style.label_panel(ax, fit, "Untouched marks, set apart", "Number of marks", "% never moved")
    places, look = _places(fit, ax), line_styles(fit)
    for channel, x in places.items():
        own = rows_of(fit.untouched, channel)
        share = 100 * own["untouched"] / own["shown"]
        if layers.shown("points"):
            ax.vlines(x, 0, share, color=look[channel]["color"], lw=style.thickness())
            dots: dict[str, Any] = {"ls": "", "ms": style.marker_size(0.8), "clip_on": False}
            ax.plot(x, share.where(share > 0), **dots, **look[channel])
    ax.set_ylim(0, max(ax.get_ylim()[1], 25))
    if not fit.untouched["untouched"].any():
        style.say(ax, "Every mark was moved")


def _places(fit: ReproductionFit, ax: Axes) -> dict[str, np.ndarray]:
    """Set up the x axis, and return each channel's places on it, nudged apart."""
    cells = fit.untouched
    counts = sorted(cells["marks"].unique())
    ax.set_xticks(range(len(counts)), [str(count) for count in counts])
    ax.set_xlim(-0.5, len(counts) - 0.5)
    ax.grid(axis="x", visible=False)
    present = fit.findings.conditions()
    return {
        channel: np.searchsorted(counts, cells.loc[cells["condition"] == channel, "marks"])
        + (0.5 * (place + 0.5) / len(present) - 0.25)
        for place, channel in enumerate(present)
    }


def by_value(fit: ReproductionFit) -> Figure:
    """Each measure against the value shown, in a column for each number of marks."""
    counts = sorted(fit.curves["marks"].unique())
    columns = columns_for(len(counts), 2.8, 10)
    cells = list(product(MEASURES, counts))
    in_rows = columns == len(counts)  # Each measure has a row, unless the figure is too narrow.
    shared = {"sharex": True, "sharey": "row"} if in_rows else {}
    axes = grid(len(cells), columns, (max(2.8, 7.4 / columns), 2.4), 10, **shared)
    for (parameter, marks), ax in zip(cells, axes, strict=True):
        _against_value(fit, parameter, marks, ax)
        if in_rows:
            ax.label_outer()
    figure = axes[0].figure.figure
    style.shared_legend(figure, axes)
    footnote(
        figure,
        "Bands are 95% intervals. No mark can be drawn past 0 or 1, which trims the error there.",
    )
    return figure


def bias_by_value(fit: ReproductionFit, ax: Axes) -> None:
    _against_value(fit, "bias", fit.curves["marks"].max(), ax)
    style.legend(ax, "upper right")


def _against_value(fit: ReproductionFit, parameter: str, marks: int, ax: Axes) -> None:
    name, _, unit = MEASURES[parameter]
    style.label_panel(ax, fit, f"{name}, {marks} marks", "Value shown", unit)
    table = fit.curves[fit.curves["parameter"] == parameter]
    names = labels(fit)
    for channel, look in line_styles(fit).items():
        own = table[(table["condition"] == channel) & (table["marks"] == marks)]
        if len(own):
            x = own["reference"]
            layers.band(ax, x, own["low"], own["high"], look["color"])
            dashes = style.dashes(style.MARKERS.index(look["marker"]))
            line: dict[str, Any] = {"ls": dashes, "lw": style.thickness()}
            layers.fit(ax, x, own["estimate"], look["color"], names[channel], **line)
    _limit(ax, parameter, table)


def effects(fit: ReproductionFit) -> Figure:
    """How much each thing that varied changes each measure."""
    across = 3 if columns_for(3, 2.87, 16) == 3 else 1
    axes = grid(3, across, (8.6 / across, 3.8 if across == 3 else 2.8), 16, sharey="row")
    for parameter, ax in reversed(list(zip(MEASURES, axes, strict=True))):
        # Panels in a row share their names, which are fitted for the last to ask: the leftmost.
        _effects(fit, ax, parameter)
    figure = axes[0].figure.figure
    footnote(
        figure,
        "A longer bar matters more. Black lines are 95% intervals: one that crosses zero may be no "
        "effect at all. The channel's bar is a gap between extremes, so it is always above zero.",
    )
    return figure


def _effects(fit: ReproductionFit, ax: Axes, parameter: str = "abs_error") -> None:
    style.label_panel(ax, fit, MEASURES[parameter][0], "Fitted change", "")
    table = fit.effects[fit.effects["parameter"] == parameter].set_index("effect")
    table = table.loc[[effect for effect in EFFECTS if effect in table.index]]
    y = -np.arange(len(table))
    if layers.shown("fit"):
        ax.barh(y, table["estimate"], height=0.55, color=style.colour(5))
    layers.bars(ax, y, table["low"], table["high"], "black", across=True)
    layers.guide(ax, x=0)
    style.name_ticks(ax, "y", y, [EFFECTS[name].format(**row) for name, row in table.iterrows()])
    style.needs_lines(ax, 2.4 * len(table))
    ax.grid(axis="y", visible=False)
    ax.use_sticky_edges = False


def draw_prediction(prediction: Prediction, ax: Axes | None, view: str | None) -> Figure:
    """A panel for each channel, best first, or on a given `ax` the best alone."""
    chosen({None: None}, view)
    channels = prediction.params["condition"].unique()
    if not len(channels):
        figure = _say(prediction, ax, prediction.summary)
    elif ax is not None:
        figure = ax.figure.figure
        _remembered(prediction, channels[0], ax)
    else:
        axes = grid(len(channels), PREDICTIONS_ACROSS, (8.6 / min(len(channels), 3), 2.7), 16)
        for channel, own in zip(channels, axes, strict=True):
            _remembered(prediction, channel, own)
            if own.bbox.x0 > axes[0].bbox.x0:
                own.set_ylabel("")
        figure = axes[0].figure.figure
        footnote(
            figure,
            "The model's predictions, best channel first. Grey bars are the values shown. A dot is "
            "how one would typically be redrawn, and its line holds 95 answers in 100.",
        )
    if prediction.unreliable:
        _warn(ax or figure.axes[0])
    return figure


def _remembered(prediction: Prediction, channel: str, ax: Axes) -> None:
    own = rows_of(prediction.params, channel)
    marks = own[own["parameter"] == "response"]
    error = own.loc[own["parameter"] == "abs_error", "estimate"].iloc[0]
    title = f"{labels(prediction, ' ')[channel]}: misses by {error:.2f}"
    style.label_panel(ax, prediction, title, "Mark", "Value")
    look = line_styles(prediction)[channel]
    if layers.shown("guides"):
        ax.bar(marks["mark"], marks["reference"], width=0.6, color="#d9d9d9")
    layers.bars(ax, marks["mark"], marks["low"], marks["high"], look["color"])
    dots: dict[str, Any] = {"ls": "", "marker": look["marker"], "clip_on": False, "zorder": 3}
    layers.fit(ax, marks["mark"], marks["estimate"], look["color"], **dots)
    ax.set(xticks=marks["mark"], ylim=(0, 1.03))
    ax.grid(axis="x", visible=False)


# Each view's whole figure, and what it draws on one given Axes.
VIEWS: dict[str, tuple[Callable[..., Figure] | None, Callable[..., None]]] = {
    "marks": (by_marks, error_by_marks),
    "values": (by_value, bias_by_value),
    "effects": (effects, _effects),
    "ranks": (rank_plots.chains, rank_plots.error_chains),
    "pairs": (rank_plots.pairs, rank_plots.error_pairs),
    "claims": (None, rank_plots.claims),
    "log_error": (None, log_error),
}
