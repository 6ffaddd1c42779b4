"""Bias, precision and error, by channel and number of marks."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab.models.reproduction import ReproductionFit
from corrlab.plots import style
from corrlab.stimuli.channels import CHANNELS

PANELS = {
    "bias": ("Bias: too high or too low?", "Mean of redrawn − shown"),
    "sd": ("Precision: lower is steadier", "SD of redrawn − shown"),
    "abs_error": ("Error: lower is better", "Mean size of the miss"),
}
DRAWS = (ReproductionFit,)
MARKERS = "osD^vP"


def draw(fit: ReproductionFit, ax: Axes | None, view: str | None) -> Figure:
    """The three measures and the untouched marks, or on a given `ax` the error alone."""
    if view is not None:
        raise ValueError(f"view is {view!r}, but this fit has one picture. Leave view out.")
    if ax is not None:
        measure(fit, "abs_error", ax)
        style.legend(ax, "upper left")
        return ax.figure.figure
    made = style.new_figure(8.6, 5.6)
    axes = made.subplots(2, 2).ravel()
    for parameter, panel in zip(PANELS, axes, strict=False):
        measure(fit, parameter, panel)
    untouched(fit, axes[3])
    handles, labels = axes[0].get_legend_handles_labels()
    if handles:
        made.legend(handles, labels, loc="outside upper center", ncols=6, frameon=False)
    return made


def measure(fit: ReproductionFit, parameter: str, ax: Axes) -> None:
    style.dress(ax, fit, PANELS[parameter][0], "Number of marks", PANELS[parameter][1])
    table = fit.params[fit.params["parameter"] == parameter]
    for channel, index, x in _places(fit, ax):
        own = table[table["condition"] == channel]
        if own["estimate"].isna().all():
            continue
        colour, marker = style.colour(index), MARKERS[index % len(MARKERS)]
        ax.vlines(x, own["low"], own["high"], color=colour, lw=1, alpha=0.6)
        label = style.plain(channel)
        ax.plot(x, own["estimate"], marker=marker, ms=5, color=colour, lw=1.2, label=label)
    # A few very wide intervals must not flatten the estimates, so they may run off the top.
    reach = max(2 * np.nan_to_num(table["estimate"].abs().max()), 0.1)
    ax.set_ylim(-reach if parameter == "bias" else 0, reach)
    if parameter == "bias":
        ax.axhline(0, color=style.FAINT, lw=1)
    if parameter == "abs_error" and table["estimate"].isna().all():
        style.say(ax, fit.summary, width=42)


def untouched(fit: ReproductionFit, ax: Axes) -> None:
    style.dress(ax, fit, "Untouched marks, set apart", "Number of marks", "% never moved")
    places = _places(fit, ax)
    for channel, index, x in places:
        own = fit.untouched[fit.untouched["condition"] == channel]
        share = 100 * own["untouched"] / own["shown"]
        ax.bar(x, share, width=0.5 / len(places), color=style.colour(index))
    ax.set_ylim(0, max(ax.get_ylim()[1], 25))
    if places and not fit.untouched["untouched"].any():
        ax.text(0.5, 0.15, "Every mark was moved", transform=ax.transAxes, ha="center")


def _places(fit: ReproductionFit, ax: Axes) -> list[tuple[str, int, np.ndarray]]:
    """Each channel with its style's index and its x positions, nudged apart. Sets the x axis."""
    counts = sorted(fit.untouched["marks"].unique())
    ax.set_xticks(range(len(counts)), [str(count) for count in counts])
    ax.set_xlim(-0.5, max(len(counts), 1) - 0.5)
    ax.grid(axis="x", visible=False)
    present = list(fit.untouched["condition"].unique())
    styles = list(dict.fromkeys([*CHANNELS, *present]))
    places = []
    for place, channel in enumerate(sorted(present, key=styles.index)):
        marks = fit.untouched.loc[fit.untouched["condition"] == channel, "marks"]
        nudge = 0.5 * (place + 0.5) / len(present) - 0.25
        places.append((channel, styles.index(channel), np.searchsorted(counts, marks) + nudge))
    return places
