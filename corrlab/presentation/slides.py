"""Helpers for drawing a projector's slides, which must be read from the back of a room.

The figures are small, and the page enlarges them, so that their text and lines grow too.
"""

import io
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab.presentation import style

SIZE = (6.5, 2.75)
MOST_LINES = 6


def rows_of(table: pd.DataFrame, condition: str) -> pd.DataFrame:
    return table[table["condition"] == condition]


def panel(source: style.Marked, xlabel: str, ylabel: str) -> Axes:
    """The one panel of a new figure, at the size of a slide."""
    ax = style.new_figure(*SIZE).subplots()
    style.label_panel(ax, source, "", xlabel, ylabel)
    return ax


def with_key(ax: Axes, hidden: int = 0) -> Figure:
    """The figure, with a legend on its right. `hidden` counts the lines that were not drawn."""
    handles, labels = ax.get_legend_handles_labels()
    if handles:
        ax.figure.legend(
            handles,
            [textwrap.fill(label, 19) for label in labels],
            loc="outside right center",
            title=f"{hidden} more not drawn" if hidden > 0 else None,
            frameon=False,
        )
    return ax.figure.figure


def mark(number: int) -> str:
    """The prefix of the SVG ids of the roster's nth student. The page highlights by it."""
    return f"corrlab-student-{number}-"


def svg(figure: Figure) -> str:
    buffer, layout = io.StringIO(), figure.get_layout_engine()
    if isinstance(figure, style.NotebookFigure):
        figure.fit_words()
        # Fitting has laid the figure out. With a layout engine, `savefig` would do that again, and
        # draw everything twice.
        figure.set_layout_engine(None)
    try:
        figure.savefig(
            buffer, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
        )
    finally:
        figure.set_layout_engine(layout)
    return buffer.getvalue()[buffer.getvalue().index("<svg") :]


def faint(ax: Axes, drawn: int, people: int) -> dict[str, Any]:
    """The style for each of the students' own lines. It adds one legend entry for them all."""
    if drawn:
        label = f"Each student ({people})" if drawn == people else f"{drawn} of {people} students"
        ax.plot([], [], color=style.FAINT, lw=style.thickness(0.55), label=label)
    return {
        "color": "#777777",
        "lw": style.thickness(0.55),
        "alpha": min(0.4, 2 / np.sqrt(drawn + 1)),
    }
