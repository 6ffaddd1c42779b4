"""The six visual channels of McColeman et al. 2021, section 3.4, on their 1280 × 800 screen.

A chart fills one quadrant. Each channel draws `values` in [0, 1] at the columns `x`. The three
that have no common baseline float each mark at its own `lift`, from 0 (lowest) to 1 (highest).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from corrlab.stimuli.samples import Floats
from corrlab.stimuli.scene import Moves, Scene

SCREEN = (1280.0, 800.0)
WIDTH, HEIGHT = SCREEN[0] / 2, SCREEN[1] / 2
AXIS = WIDTH - SCREEN[0] / 30
LEFT = (WIDTH - AXIS) / 2
RANGE = 390.0
BASELINE = 394.0
MOST_MARKS = 8
COLUMN = AXIS / MOST_MARKS
MARK = AXIS / 16
LONGEST = 375.0
BACKGROUND = "#bfbfbf"
INK = "#808080"
UNTOUCHED = 0.001  # The value of a mark that has not been dragged yet.
LEVELS = np.maximum(np.arange(401) / 400, UNTOUCHED)  # The values that a drag can set.


def bar(canvas: Scene, x: Floats, values: Floats, lift: Floats) -> None:
    canvas.fill_style = INK
    canvas.fill_rects(x - MARK / 2, BASELINE - RANGE * values, MARK, RANGE * values)


def line(canvas: Scene, x: Floats, values: Floats, lift: Floats) -> None:
    canvas.stroke_style, canvas.line_width = INK, 4
    canvas.line_cap = canvas.line_join = "round"
    canvas.stroke_lines(np.column_stack([x, BASELINE - RANGE * values]))


def luminance(canvas: Scene, x: Floats, values: Floats, lift: Floats) -> None:
    grey = np.round(255 * (0.5 + 0.5 * values))
    canvas.fill_styled_rects(x - MARK / 2, BASELINE - MARK, MARK, MARK, np.outer(grey, np.ones(3)))


def area(canvas: Scene, x: Floats, values: Floats, lift: Floats) -> None:
    canvas.fill_style = INK
    canvas.fill_circles(x, _floating(lift, clearance=42.5), 5 + 37.5 * np.sqrt(values))


def length(canvas: Scene, x: Floats, values: Floats, lift: Floats) -> None:
    height = LONGEST * values
    bottom = BASELINE - lift * (RANGE - height)
    canvas.fill_style = INK
    canvas.fill_rects(x - MARK / 2, bottom - height, MARK, height)


def angle(canvas: Scene, x: Floats, values: Floats, lift: Floats) -> None:
    origin = np.column_stack([x, _floating(lift, clearance=MARK + 2)])
    turn = np.pi * values
    tip = origin + MARK * np.column_stack([np.cos(turn), -np.sin(turn)])
    canvas.fill_style = canvas.stroke_style = INK
    canvas.line_width, canvas.line_cap = 4, "butt"
    canvas.stroke_line_segments(np.stack([origin, tip], axis=1))
    canvas.fill_circles(origin[:, 0], origin[:, 1], 5)


def _floating(lift: Floats, clearance: float) -> Floats:
    """The y of each mark's centre, at least `clearance` from the top and the baseline."""
    return BASELINE - clearance - lift * (RANGE - 2 * clearance)


@dataclass(frozen=True)
class Channel:
    """A function that draws a chart's marks, and the words for it in the instructions.

    `remember` and `higher` finish "Remember …" and "Dragging higher makes a mark …".

    For `moves` to hold, each number that `draw` records must depend on one mark at most, and
    linearly on its lift.
    """

    draw: Callable[[Scene, Floats, Floats, Floats], None]
    remember: str
    higher: str


CHANNELS = {
    "bar": Channel(bar, "how tall each bar is", "taller"),
    "line": Channel(line, "how high each point of the line is", "higher"),
    "luminance": Channel(luminance, "how light each square is", "lighter"),
    "area": Channel(area, "how big each circle is", "bigger"),
    "length": Channel(length, "how long each floating bar is", "longer"),
    "angle": Channel(angle, "which way each pointer is turned", "turn further anticlockwise"),
}


def columns(marks: int) -> Floats:
    """Centres of the middle `marks` of the eight columns."""
    return WIDTH / 2 + COLUMN * (np.arange(marks, dtype=float) - (marks - 1) / 2)


def chart(channel: str | Channel, values: ArrayLike, lift: ArrayLike) -> Scene:
    """One quadrant: unlabelled axes, and a mark for each value."""
    shown = np.asarray(values, dtype=float)
    scene = Scene(WIDTH, HEIGHT, BACKGROUND)
    scene.fill_style = "#4d4d4d"
    scene.fill_rects(LEFT - 2, [BASELINE - RANGE, BASELINE], [2, AXIS + 2], [RANGE, 2])
    draw = (CHANNELS[channel] if isinstance(channel, str) else channel).draw
    draw(scene, columns(len(shown)), shown, np.asarray(lift, dtype=float))
    return scene


def moves(channel: Channel, lift: Sequence[float], start: int) -> list[Moves]:
    """How each mark changes a scene in which the chart's numbers begin at `start`."""
    return [
        Moves(start + low.places, low.table + height * (high.table - low.table))
        for height, (low, high) in zip(lift, _lowest_and_highest(channel, len(lift)), strict=True)
    ]


@lru_cache(maxsize=64)
def _lowest_and_highest(channel: Channel, marks: int) -> list[tuple[Moves, Moves]]:
    """Each mark's moves at a lift of 0 and of 1. This draws the chart at every level."""

    def numbers(values: Floats) -> Floats:
        return np.array([chart(channel, values, [lift] * marks).numbers() for lift in (0, 1)])

    table = np.array([numbers(np.full(marks, level)) for level in LEVELS])
    # To find whose a number is, move one mark alone. A number may stay still over most of the
    # range, so each is tried at the level where it first moves.
    probes = LEVELS[np.unique((table != table[0]).argmax(axis=0))]
    found = []
    for mark in range(marks):
        tried = np.where(np.arange(marks) == mark, probes[:, None], UNTOUCHED)
        alone = np.array([numbers(values) for values in tried])
        places = np.flatnonzero((alone != table[0]).any(axis=(0, 1)))
        found.append((Moves(places, table[:, 0, places]), Moves(places, table[:, 1, places])))
    return found
