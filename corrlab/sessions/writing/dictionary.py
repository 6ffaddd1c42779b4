"""What every column of the tables means."""

from collections.abc import Mapping

import pandas as pd

UNKNOWN = "Unknown to corrlab: describe it yourself."
COLUMNS = ["table", "column", "type", "meaning", "filled", "rows_from"]
SHARED = {
    "participant": "The participant's id.",
    "simulated": "Whether a model observer, and not a person, gave the answer.",
    "attempt": "Which pass through a task, counted from 1 over the session.",
    "trial": "The trial's number in its attempt. Practice and screen checks count.",
    "condition": "The display, with any negative sign and exposure. A design has its fingerprint.",
    "greys_seen": "Whether the participant said that 16 greys all differed. Empty if not asked.",
    "practice": "Whether it was a practice trial. Fits leave these out.",
    "interrupted": "Whether a timed trial was cut short and replaced. It has no answer.",
    "rt_ms": "Milliseconds from the first frame that could be answered to the last input, less "
    "any pauses, by the browser's clock.",
    "exposure_ms": "How long the timed picture really lasted, in milliseconds.",
    "frame_ms": "The screen's frame period during a timed trial, in milliseconds.",
    "mistimed": "Whether a timed picture, or the blank or mask after it, overran by more than "
    "half a frame.",
    "pauses": "How many times the trial was paused.",
    "input": "How the answer was given: keyboard, button, mouse, touch or pen.",
    "pixel_ratio": "Device pixels for each CSS pixel.",
    "scale": "CSS pixels for each pixel of the design.",
    "true_size": "The size shown, as a share of the paper's in degrees. Empty without calibration.",
    "dot_pitch_mm": "Millimetres between the screen's pixels. Empty without calibration.",
    "time": "When the answer was saved, in UTC.",
    "task": "The name of the task.",
    "settings": "The task's arguments, as JSON.",
    "seed": "The random seed of the trial's pictures.",
    "session": "A random id of the session, which tells apart two people who chose the same id.",
    "progress": "The share of the attempt that was done after this trial. 1 means finished.",
    "lab": "The name of the lab that gave the task. Empty outside a lab.",
    "group": "The participant's group in the lab. Empty if it had no groups.",
    "lab_tasks": "How many tasks the lab has for this participant.",
    "corrlab": "The version of corrlab that began the attempt.",
    "file": "The file that the row was loaded from.",
    "format_version": "The version of the exported file's format.",
}
OWN = {
    "discrimination": {
        "run": "The staircase, counted from 1 in the order given. Practice is 0, and the adaptive "
        "test is all run 1.",
        "base_r": "The base correlation.",
        "direction": "Whether the test correlation was stronger (above) or weaker (below).",
        "test_r": "The correlation that was compared with the base.",
        "first_r": "The correlation of the left, top or earlier plot.",
        "second_r": "The correlation of the right, bottom or later plot.",
        "choice": "The plot picked as more correlated: 0 for the first and 1 for the second.",
        "correct": "Whether that plot was the more strongly correlated.",
        "jnd": "A staircase's just noticeable difference in r. Empty until its last trial.",
        "rule": "Which rule chose the adaptive test's pairs. Empty for staircases, and for the "
        "first rule.",
    },
    "bisection": {
        "round": "The round of halving, from 1. Practice is 0.",
        "g": "The perceived correlation that the setting stands for, from 0 to 1.",
        "low_r": "The correlation of the weaker reference.",
        "high_r": "The correlation of the stronger reference.",
        "start_r": "The correlation at which the test plot began.",
        "r": "The setting: the correlation that looked halfway between the references.",
        "presses": "How many steps were taken.",
        "repeats": "How many pictures were used again because new ones had not yet arrived.",
        "high_first": "Whether the stronger reference was on the left or at the top.",
    },
    "reproduction": {
        "channel": "What showed the values: bar, line, luminance, area, length or angle.",
        "marks": "How many marks the chart had.",
        "mark": "Which mark this row is, counted from 1 at the left.",
        "reference": "The value shown, from 0 to 1.",
        "response": "The value redrawn, from 0 to 1.",
        "changed": "Whether the mark was moved at all.",
        "dataset": "Which of the full protocol's repeated sets of values it was. Otherwise empty.",
        "quadrant": "Where the chart was shown. It was redrawn in the opposite one.",
        "lift": "How high a floating mark was placed, from 0 to 0.9.",
    },
    "estimation": {
        "item": "Which sample was drawn. It is the same for all participants.",
        "r": "The plot's real correlation.",
        "response": "The estimate of r.",
        "check_target": "The answer that an attention check asked for. Empty on other trials.",
        "visibility": "The share of faint plots that were counted right. Empty if not tested.",
        "opacity_floor": "The lowest opacity that a point could have. Empty with no decay.",
        "floor_raised": "Whether that floor was raised because faint points were not seen.",
    },
}
TYPES = {
    "boolean": "true or false",
    "integer": "whole number",
    "floating": "number",
    "mixed-integer-float": "number",
    "string": "text",
}


def dictionary(tables: Mapping[str, pd.DataFrame], ours: Mapping[str, pd.Series]) -> pd.DataFrame:
    """A row for each column of `tables`. `ours` says which of their rows corrlab recorded."""
    rows = []
    for task, table in tables.items():
        meanings = SHARED | OWN[task]
        for name, column in table.items():
            filled = column.notna().to_numpy()
            kind = pd.api.types.infer_dtype(column[filled]) if filled.any() else "empty"
            meaning = meanings.get(str(name), UNKNOWN)
            own = ours[task].to_numpy()[filled if filled.any() else slice(None)]
            source = "corrlab" if own.all() else "both" if own.any() else "elsewhere"
            rows.append((task, name, TYPES.get(kind, kind), meaning, int(filled.sum()), source))
    return pd.DataFrame(rows, columns=COLUMNS)
