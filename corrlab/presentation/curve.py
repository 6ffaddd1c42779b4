"""The picture under a result's sentence: one person's curve, in type that a phone can show.

An Axes' ticks, titles and key take most of the time to draw, and are the same for a whole class.
So they are drawn once and kept as pixels. Each person's layers are then painted over those.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from corrlab.presentation import card, layers, style
from corrlab.presentation.card import GAP, LETTERS, LINE, TYPE, WIDTH
from corrlab.stimuli.private_style import private_style, style_in

# A result looks the same whatever style the notebook has set, so one frame serves everyone.
LOOK = style_in(mpl.rcParamsDefault) | {
    "font.size": TYPE,
    "lines.linewidth": 2,
    "lines.markersize": 6,
    "text.parse_math": False,
}
YOU, GUESS = style.colour(0), style.colour(4)
# In inches: the margin right of the plot, about the width of a letter, and where the key's text is.
RIGHT, LETTER, KEY_TEXT = 0.3, 0.1, 0.55
KEY_LETTERS = 42
MOST_FRAMES = 8  # Each takes about 2 MB.


class Scale(NamedTuple):
    """One axis. `ticks` are places with their labels."""

    title: str
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]
    log: bool = False


class Frame(NamedTuple):
    """The axes of a curve, with texts that are already translated. `height` is in inches."""

    across: Scale
    up: Scale
    height: float = 2.2


class Entry(NamedTuple):
    """One line of the key: its text, and the keywords that give a `Line2D` its look."""

    label: str
    look: tuple[tuple[str, Any], ...]


def scale(title: str, low: float, high: float, step: float, form: str = "g") -> Scale:
    """An axis with a tick at every `step`."""
    places = np.linspace(low, high, round((high - low) / step) + 1).round(9)
    labels = (f"{place:z{form}}".replace("-", "−") for place in places)
    return Scale(title, low, high, tuple(zip(places.tolist(), labels, strict=True)))


def mark(ax: Axes, x: float, y: float, text: str, offset: tuple[float, float]) -> None:
    """Put a dot where the sentence's number lies on the curve, and the number beside it."""
    dot(ax, x, y)
    number(ax, x, y, text, offset)


def dot(ax: Axes, x: float, y: float) -> None:
    layers.points(ax, [x], [y], YOU, ms=10, mec="white", mew=1.5, zorder=4, clip_on=False)


def number(
    ax: Axes, x: float, y: float, text: str, offset: tuple[float, float], **look: Any
) -> None:
    """Write the sentence's number about a place, and `offset` points from it.

    The text gets no fallback font, so it should hold no words.
    """
    box = {"facecolor": "white", "alpha": 0.8, "lw": 0, "pad": 1}
    look = {"ha": "center", "va": "center", "weight": "bold", "color": YOU, "bbox": box} | look
    ax.annotate(
        text, (x, y), offset, textcoords="offset points", annotation_clip=False, zorder=5, **look
    )


def guess(ax: Axes, x: float, y: float, label: str) -> None:
    """Mark what the person predicted, if the frame has a place for it."""
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    if left <= x <= right and bottom <= y <= top:
        layers.points(ax, [x], [y], GUESS, label, marker="X", ms=10, mec="white", clip_on=False)


def image(frame: Frame, draw: Callable[[Axes], None], simulated: bool) -> str:
    """An <img> of the layers that `draw` adds to an Axes. Its labelled lines make the key.

    Nothing else that it does to the Axes is shown.
    """
    with private_style(LOOK):  # It lets in one thread at a time, so the Axes can be shared.
        ax = _blank_axes()
        _set_scales(ax, frame)
        try:
            draw(ax)
            key = tuple(
                _entry(line) for line in ax.lines if str(line.get_label())[:1] not in ("", "_")
            )
            pixels = _painted(ax, *_background(frame, key, simulated))
            said = [frame.up.title, frame.across.title, *(entry.label for entry in key)]
            said += [text.get_text() for text in ax.texts]
        finally:
            for artist in _layers(ax):
                artist.remove()
    return card.image(pixels, "; ".join(filter(None, said)), exact=False)


@cache
def _blank_axes() -> Axes:
    """Making an Axes takes as long as painting a curve, so this one is used for every curve."""
    return style.NotebookFigure(dpi=style.DPI).add_axes((0, 0, 1, 1))


def _set_scales(ax: Axes, frame: Frame) -> None:
    wanted = "log" if frame.across.log else "linear"
    if ax.get_xscale() != wanted:
        ax.set_xlim(1, 2)  # Any scale can take these limits.
        ax.set_xscale(wanted)
    ax.set_xlim(frame.across.low, frame.across.high)
    ax.set_ylim(frame.up.low, frame.up.high)


def _layers(ax: Axes) -> list[Artist]:
    return sorted([*ax.collections, *ax.lines, *ax.texts], key=Artist.get_zorder)


def _entry(line: Line2D) -> Entry:
    names = ("color", "linestyle", "linewidth", "marker", "markersize", "markeredgecolor")
    look = ((name, getattr(line, f"get_{name}")()) for name in (*names, "markerfacecolor"))
    return Entry(str(line.get_label()), tuple(look))


def _painted(ax: Axes, background: NDArray[np.uint8], place: Bbox) -> NDArray[np.uint8]:
    """The pixels of the Axes' layers, when it lies at `place` on the background."""
    height, width, _ = background.shape
    figure = ax.figure.figure
    figure.set_size_inches(width / style.DPI, height / style.DPI)
    ax.set_position(place)
    renderer: Any = RendererAgg(width, height, style.DPI)  # type: ignore[no-untyped-call]
    pixels = np.asarray(renderer.buffer_rgba())
    pixels[:] = background
    for artist in _layers(ax):
        artist.draw(renderer)
    return pixels


@lru_cache(MOST_FRAMES)
def _background(
    frame: Frame, key: tuple[Entry, ...], simulated: bool
) -> tuple[NDArray[np.uint8], Bbox]:
    """The pixels of the frame, its titles and its key, and where in them the plot lies.

    The title of y is a heading above the plot, where a long translation has room.
    """
    heading, under = (card.wrapped(axis.title, LETTERS) for axis in (frame.up, frame.across))
    labels = [card.wrapped(entry.label, KEY_LETTERS) for entry in key]
    left = 2 * GAP + LETTER * max(style.length(label) for _, label in frame.up.ticks)
    foot = GAP / 2 + LINE * sum(map(len, labels))
    bottom = foot + GAP / 2 + LINE * (1.4 + len(under))
    height = round(bottom + frame.height + GAP + LINE * len(heading), 2)

    figure = style.NotebookFigure((WIDTH, height), dpi=style.DPI, facecolor="white")
    place = Bbox.from_extents(
        left / WIDTH, bottom / height, 1 - RIGHT / WIDTH, (bottom + frame.height) / height
    )
    ax = figure.add_axes(place.bounds)
    _set_scales(ax, frame)
    for axis, own in ((ax.xaxis, frame.across), (ax.yaxis, frame.up)):
        axis.set_ticks(*zip(*own.ticks, strict=True), size=TYPE - 0.5)
        axis.set_minor_locator(NullLocator())
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#ededed")
    if simulated:
        ax.text(0.5, 0.5, "SIMULATED", transform=ax.transAxes, **style.WATERMARK)

    def write(x: float, top: float, lines: list[str], **look: Any) -> None:
        for row, line in enumerate(lines):
            y = top - LINE * (row + 0.72)
            figure.text(x, y, line, transform=figure.dpi_scale_trans, **look)

    write(GAP / 2, height, heading, weight="bold")
    middle = (
        (left + WIDTH - RIGHT) / 2 if max(map(style.length, under), default=0) < 25 else WIDTH / 2
    )
    write(middle, bottom - 1.4 * LINE, under, ha="center")
    for entry, lines in zip(key, labels, strict=True):
        x, y = np.linspace(GAP / 2, KEY_TEXT - GAP / 2, 3), np.full(3, foot - LINE / 2)
        look = dict(entry.look)
        figure.add_artist(Line2D(x, y, markevery=[1], transform=figure.dpi_scale_trans, **look))
        write(KEY_TEXT, foot, lines)
        foot -= LINE * len(lines)
    return card.pixels_of(figure), place
