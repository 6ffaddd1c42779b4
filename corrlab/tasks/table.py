"""The classes that describe a task's table of trials, and the columns that every table has."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

# The types of column, as pandas names them.
TEXT, FLAG, WHOLE, NUMBER = "str", "bool", "int64", "float64"


class Range(NamedTuple):
    """The lowest and highest value that a column allows. `what` names such a value in errors."""

    low: float
    high: float
    what: str = "it"


CORRELATION, SHARE = Range(-1, 1, "a correlation"), Range(0, 1)
NOT_NEGATIVE = Range(0, math.inf)
# Each key in a `cl.task` trial's dict gets a column, named with this prefix so that it cannot clash
# with corrlab's own columns.
PREFIX = "trial_"
# The keys of such a dict that corrlab itself reads. Each already has a column with no prefix.
RESERVED_KEYS = ("condition", "right_answer", "practice")


@dataclass(frozen=True)
class Column:
    """One column's type and meaning, and the values that a loaded file may have in it.

    A number must lie in `range`. The default allows no negatives, as most numbers are counts, sizes
    or times. Text must be among `options`, if there are any, in any letter case.
    """

    dtype: str
    meaning: str
    range: Range = NOT_NEGATIVE
    options: tuple[str, ...] = ()
    lower_case: bool = False


# Every table has the LEADING columns, then the task's own, then the TRAILING ones.
LEADING = {
    "participant": Column(TEXT, "The participant's id."),
    "simulated": Column(FLAG, "Whether a model observer, and not a person, gave the answer."),
    "attempt": Column(
        WHOLE,
        "Which pass through a task, counted from 1 over all of the session's tasks and questions. "
        "So a first try is often not 1.",
    ),
    "trial": Column(WHOLE, "The trial's number in its attempt. Practice and screen checks count."),
}
TRAILING = {
    "practice": Column(FLAG, "Whether it was a practice trial. Fits leave these out."),
    "interrupted": Column(
        FLAG, "Whether a timed trial was cut short and replaced. It has no answer."
    ),
    "rt_ms": Column(
        NUMBER,
        "Milliseconds from the first frame that could be answered to the last input, less any "
        "pauses, by the browser's clock.",
    ),
    "exposure_ms": Column(NUMBER, "How long the timed picture really lasted, in milliseconds."),
    "frame_ms": Column(NUMBER, "The screen's frame period during a timed trial, in milliseconds."),
    "mistimed": Column(
        FLAG,
        "Whether a timed picture, or the blank or mask after it, overran by more than half a "
        "frame.",
    ),
    "pauses": Column(NUMBER, "How many times the trial was paused."),
    "input": Column(
        TEXT, "How the answer was given: keyboard, button, mouse, touch or pen.", lower_case=True
    ),
    "device": Column(TEXT, "The kind of device: computer, tablet or phone.", lower_case=True),
    "layout": Column(
        TEXT,
        "How the charts were arranged: wide as in the papers, or for a small screen upright or "
        "sideways.",
        lower_case=True,
    ),
    "pixel_ratio": Column(NUMBER, "Device pixels for each CSS pixel."),
    "scale": Column(NUMBER, "CSS pixels for each pixel of the design."),
    "true_size": Column(
        NUMBER, "The size shown, as a share of the paper's in degrees. Empty without calibration."
    ),
    "dot_pitch_mm": Column(
        NUMBER, "Millimetres between the screen's pixels. Empty without calibration."
    ),
    "time": Column(TEXT, "When the answer was saved, in UTC."),
    "task": Column(TEXT, "The name of the task.", lower_case=True),
    "settings": Column(TEXT, "The task's arguments, as JSON."),
    "seed": Column(WHOLE, "The random seed of the trial's pictures."),
    "streams": Column(
        TEXT,
        "The version of NumPy that drew the pictures, and a digest of its random numbers.",
        lower_case=True,
    ),
    "session": Column(
        TEXT, "A random id of the session, which tells apart two people who chose the same id."
    ),
    "progress": Column(
        NUMBER, "The share of the attempt that was done after this trial. 1 means finished.", SHARE
    ),
    "lab": Column(TEXT, "The name of the lab that gave the task. Empty outside a lab."),
    "section": Column(TEXT, "Which class did the lab. Empty if the lab named none."),
    "group": Column(TEXT, "The participant's group in the lab. Empty if it had no groups."),
    "lab_step": Column(NUMBER, "The task's place in this participant's lab, counted from 1."),
    "lab_tasks": Column(NUMBER, "How many tasks the lab has for this participant."),
    "link_parameters": Column(TEXT, "What a host was told to keep of the link, as JSON."),
    "corrlab": Column(TEXT, "The version of corrlab that began the attempt."),
}


@dataclass(frozen=True)
class Table:
    """The columns that are a task's `own`, and what the code that loads files must know of them."""

    own: dict[str, Column]
    # The column that holds the participant's answer.
    answer: str
    # A file can be fitted if it has all the columns in any one of these sets. The first column of a
    # set says what was shown, so a row that lacks it is a page of instructions and not a trial.
    needs: list[tuple[str, ...]]
    # Optional columns in which an unreadable cell makes loading drop the row. Such a cell is
    # otherwise just emptied, which in these columns would mislead the fit.
    vital: tuple[str, ...] = ()
    # The columns that tell a trial's rows apart, if a trial has more than one row.
    within: tuple[str, ...] = ()
    # A column that holds a JSON object. Each key of it gets a column too, named `PREFIX` + key.
    spread: str | None = None
    # The columns that a follow-up question fills in. It is saved as a trial of its own, whose row
    # has only these, and that row is joined to the one before. Its time is the first name + "_ms".
    added: tuple[str, ...] = ()

    @cached_property
    def columns(self) -> dict[str, Column]:
        return LEADING | self.own | TRAILING
