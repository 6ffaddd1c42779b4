"""The Weber line and the Fechner curve, over the published ones."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from corrlab import published
from corrlab.models import laws
from corrlab.models.bisection import BisectionFit
from corrlab.models.discrimination import DiscriminationFit
from corrlab.models.result import Fit
from corrlab.plots import style
from corrlab.stimuli.samples import Floats

RS = np.linspace(0, 1, 201)


def weber(fit: DiscriminationFit, ax: Axes) -> None:
    style.dress(
        ax,
        fit,
        "Weber's law: the smallest difference seen",
        "Correlation r (mean of the two plots)",
        "Just noticeable difference (JND)",
    )
    names = _conditions(fit)
    tallest = 0.25
    for index, name in enumerate(names):
        prefix = f"{style.plain(name)}: " if len(names) > 1 else ""
        curves = fit.curves[fit.curves["condition"] == name]
        for method, curve in curves.groupby("method"):
            chosen = method == fit.method
            if len(names) > 1 and not chosen:
                continue
            colour = style.colour(index if len(names) > 1 else method == "staircase")
            label = f"{prefix}{method.capitalize()} fit{', with 95% band' if chosen else ''}"
            dashes = "-" if chosen else "-."
            ax.plot(curve["r"], curve["estimate"], dashes, color=colour, lw=2, label=label)
            tallest = max(tallest, curve["estimate"].max())
            if chosen:
                ax.fill_between(curve["r"], curve["low"], curve["high"], fc=colour, alpha=0.15)
        points = fit.jnds[fit.jnds["condition"] == name]
        colour = style.colour(index if len(names) > 1 else 1)
        for direction, runs in points.groupby("direction"):
            ax.plot(
                runs["adjusted_r"],
                runs["jnd"],
                "o",
                color=colour,
                markerfacecolor="white" if direction == "above" else colour,
                markeredgewidth=1.5,
                label=None if len(names) > 1 else f"Staircase JNDs, from {direction}",
            )
            tallest = max(tallest, runs["jnd"].max())
    _published(ax, names, ", staircase fit", lambda paper: laws.jnd(RS, k=paper.k, b=paper.b_disc))
    ax.set(xlim=(0, 1), ylim=(0, 1.45 * tallest))
    _finish(ax, fit, "upper right")


def fechner(fit: BisectionFit, ax: Axes) -> None:
    style.dress(
        ax,
        fit,
        "Fechner's law: how strong it looks",
        "Real correlation r",
        "Perceived correlation g",
    )
    names = _conditions(fit)
    for index, name in enumerate(names):
        colour = style.colour(index)
        curve = fit.curves[fit.curves["condition"] == name]
        if len(curve):
            label = style.plain(name) if len(names) > 1 else "Fit, with 95% band"
            ax.plot(curve["estimate"], curve["g"], color=colour, lw=2, label=label)
            ax.fill_betweenx(curve["g"], curve["low"], curve["high"], fc=colour, alpha=0.15)
        points = fit.points[fit.points["condition"] == name]
        label = "" if len(names) > 1 else "Mean settings"
        ax.plot(points["r"], points["g"], "o", color=colour, label=label)
    _published(ax, names, "", lambda paper: laws.perceived(RS, b=paper.b_est))
    ax.plot([0, 1], [0, 1], ":", color=style.FAINT, label="If r looked as it is")
    ax.set(xlim=(0, 1), ylim=(0, 1))
    _finish(ax, fit, "upper left")


def _conditions(fit: Fit) -> list[str]:
    return list(fit.params["condition"].unique())


def _published(
    ax: Axes, names: list[str], note: str, curve: Callable[[published.Laws], Floats]
) -> None:
    for index, name in enumerate(names):
        paper = published.laws(name)
        if paper is not None:
            colour = style.colour(index) if len(names) > 1 else style.PUBLISHED
            prefix = f"{style.plain(name)}: " if len(names) > 1 else ""
            ax.plot(RS, curve(paper), "--", color=colour, label=f"{prefix}{paper.source}{note}")


def _finish(ax: Axes, fit: Fit, legend_at: style.Corner) -> None:
    style.legend(ax, legend_at)
    if fit.params["estimate"].isna().all():
        style.say(ax, fit.summary)
