"""A planned study's power and precision, against its number of people."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from corrlab.models.result import ALPHA
from corrlab.presentation import layers, style
from corrlab.presentation.plot import chosen, draw_panels
from corrlab.simulation.plan_result import ENOUGH, Plan


def draw(plan: Plan, ax: Axes | None, view: str | None) -> Figure:
    both = [partial(power, plan), partial(precision, plan)]
    return draw_panels(chosen({None: both, "precision": both[1:]}, view), ax)


def power(plan: Plan, ax: Axes) -> None:
    table = plan.power
    _by_people(plan, ax, "Power", "Studies that find a difference")
    layers.band(ax, table["people"], table["low"], table["high"], style.colour(0))
    _estimates(plan, ax, "power", layers.with_interval("Power"))
    layers.guide(ax, y=ENOUGH, color=style.PUBLISHED, ls="--", label=f"{ENOUGH:.0%} power")
    layers.guide(ax, y=ALPHA, ls=":", label="With no effect")
    ax.set_ylim(0, 1.03)
    style.legend(ax, "lower right")


def precision(plan: Plan, ax: Axes) -> None:
    _by_people(plan, ax, "Precision", "Margin of error, over the baseline")
    _estimates(plan, ax, "margin", "Median study")
    if abs(plan.effect) > 0:
        layers.guide(ax, y=abs(plan.effect), color=style.PUBLISHED, ls="--", label="The effect")
    ax.set_ylim(0, 1.25 * ax.get_ylim()[1])
    style.legend(ax, "upper right")


def _estimates(plan: Plan, ax: Axes, column: str, label: str) -> None:
    look: dict[str, Any] = {"marker": "o", "lw": style.thickness()}
    layers.fit(ax, plan.power["people"], plan.power[column], style.colour(0), label, **look)


def _by_people(plan: Plan, ax: Axes, title: str, ylabel: str) -> None:
    style.label_panel(ax, plan, title, "People in the study", ylabel)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    each = plan.minutes / 60
    hours = ax.secondary_xaxis(
        "top", functions=(lambda n: np.multiply(n, each), lambda h: np.divide(h, each))
    )
    hours.set_xlabel("Hours of testing", fontsize=style.small())
