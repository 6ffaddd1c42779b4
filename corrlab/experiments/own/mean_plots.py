"""Means with their intervals: by condition, or for several factors as an interaction plot."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from corrlab.models.cells import PREFIX, value_name
from corrlab.presentation import layers, style
from corrlab.presentation.result import Result

MOST_PEOPLE, MOST_LABELS, MOST_IN_KEY = 200, 24, 12
# Gives the SVG id of a person's line, if a page must be able to find it.
Mark = Callable[[str], str | None] | None


def draw(
    fit: Result,
    params: pd.DataFrame,
    people: pd.DataFrame,
    cells: pd.DataFrame,
    ax: Axes,
    mark: Mark = None,
) -> None:
    """One measure's rows of `params` and of `observers`, with the first factor along the x axis."""
    names = [style.plain(name.removeprefix(PREFIX)) for name in cells] or ["condition"]
    ax.set_xlabel(names[0][:1].upper() + names[0][1:])
    if len(names) == 1:
        x = places(ax, params["condition"])
        points(fit, params, ax, x)
        _people(people, ax, x, mark)
        style.legend(ax)
        return
    cells = cells[cells.index.isin(params["condition"])].map(value_name)
    across, *others = cells
    x = cells[across].map(places(ax, cells[across].unique()))
    lines = cells.groupby(cells[others].agg(", ".join, axis=1), sort=False)
    labels = style.brief(lines.indices, 24)
    for index, (label, (_, line)) in enumerate(zip(labels, lines, strict=True)):
        shift = min(0.06, 0.4 / len(labels)) * (index - (len(labels) - 1) / 2)
        own = params[params["condition"].isin(line.index)]
        points(fit, own, ax, x + shift, index, label, joined=True)
    if len(labels) <= MOST_IN_KEY:
        style.legend(ax, title=", ".join(names[1:]))


def places(ax: Axes, conditions: Iterable[str]) -> pd.Series:
    """Label the x axis with the conditions, and return the place of each."""
    names = list(conditions)
    found = pd.Series(np.arange(len(names), dtype=float), names)
    named = found.iloc[:: -(-len(names) // MOST_LABELS)]
    style.name_ticks(ax, "x", named, named.index)
    ax.set_xlim(-0.5, len(names) - 0.5)
    ax.grid(axis="x", visible=False)
    return found


def points(
    fit: Result,
    rows: pd.DataFrame,
    ax: Axes,
    x: pd.Series,
    look: int = 0,
    name: str | None = None,
    *,
    joined: bool = False,
) -> None:
    """Points with intervals at the places `x`. `look` numbers their colour and marker."""
    people, colour = rows["people"].max(), style.colour(look)
    if name is None:
        over = f"{people} {'observers' if fit.simulated else 'people'}" if people > 1 else "trials"
        what = (
            "estimate"
            if over == "trials" and "threshold" in set(rows["parameter"])
            else f"mean of {over}"
        )
        name = style.yours(fit, layers.with_interval(what, "interval"))
        name = name[0].upper() + name[1:]
    at, line = x[rows["condition"]], "-" if joined else ""
    layers.bars(ax, at, rows["low"], rows["high"], colour)
    marks: dict[str, Any] = {
        "ls": line,
        "lw": style.thickness(),
        "marker": style.marker(look),
        "zorder": 3,
    }
    layers.fit(ax, at, rows["estimate"], colour, name, **marks)


def _people(rows: pd.DataFrame, ax: Axes, x: pd.Series, mark: Mark) -> None:
    """A faint line for each person of a group, and for anyone whom a page must be able to mark."""
    count = rows["participant"].nunique()
    if not layers.shown("people", usually=mark is not None or 1 < count <= MOST_PEOPLE):
        return
    drawn = list(rows["participant"].unique())
    if mark:
        drawn = [who for at, who in enumerate(drawn) if at < MOST_PEOPLE or mark(str(who))]
    look = {
        "color": "#777777",
        "lw": style.thickness(0.55),
        "marker": "_",
        "alpha": min(0.4, 2 / len(drawn) ** 0.5),
    }
    for person, own in rows[rows["participant"].isin(drawn)].groupby("participant"):
        ax.plot(x[own["condition"]], own["estimate"], gid=mark and mark(str(person)), **look)
    label = "Each one" if len(drawn) == count else f"{len(drawn)} of {count} people"
    ax.plot([], [], color=style.FAINT, lw=style.thickness(0.55), label=label)
