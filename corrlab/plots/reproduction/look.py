"""One colour and one marker for each channel, the same in every picture."""

import textwrap
from collections.abc import Iterable
from itertools import count
from typing import Any

from matplotlib.figure import Figure

from corrlab.plots import shapes, style
from corrlab.stimuli.channels import CHANNELS

LONGEST_NAME = 14


def looks(channels: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Matplotlib's `color` and `marker` for each of `channels`, in their usual order."""
    present = set(channels)
    slots = {name: i for i, name in enumerate(CHANNELS) if name in present}
    # A user's own channels take the looks that the task's have left free.
    free = (i for i in count() if i not in slots.values())
    slots |= dict(zip(sorted(present - set(CHANNELS)), free, strict=False))
    return {
        name: {"color": style.colour(i), "marker": shapes.marker(i)} for name, i in slots.items()
    }


def label(channel: str) -> str:
    short = channel if len(channel) <= LONGEST_NAME else f"{channel[: LONGEST_NAME - 1]}…"
    return style.plain(short)


def top_legend(figure: Figure) -> None:
    found: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        found |= dict(zip(labels, handles, strict=True))
    figure.legend([*found.values()], [*found], loc="outside upper center", ncols=6, frameon=False)


def footnote(figure: Figure, text: str) -> None:
    wrapped = textwrap.fill(text, round(figure.get_figwidth() * 14.5))
    figure.supxlabel(wrapped, x=0.01, ha="left", fontsize=8.5, color="#555555")
