"""The plots of a correlation trial, drawn again from its row."""

import re
from collections.abc import Callable
from dataclasses import replace
from html import escape

import numpy as np
import pandas as pd

from corrlab.models.result import SIMULATED, paragraphs
from corrlab.sessions.session import Session
from corrlab.stimuli.decay import Decay
from corrlab.stimuli.displays import find_display
from corrlab.stimuli.scene import Scene
from corrlab.widgets.explorers import sheet_of

# For each task, the column with each plot's r and that plot's title, and the answer's column.
SHOWN = {
    "discrimination": ({"first_r": "First", "second_r": "Second"}, "choice"),
    "bisection": ({"low_r": "Reference", "r": "Set halfway", "high_r": "Reference"}, "r"),
    "estimation": ({"r": "Shown"}, "response"),
}
OPTIONS = re.compile(r"(, negative)?(, \d+ ms)?$")


def answered(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that have an answer, each with a `chart` number."""
    tasks = [task for task in SHOWN if "task" in table and (table["task"] == task).any()]
    needs = ["task", "trial", "seed", *(c for t in tasks for c in (*SHOWN[t][0], SHOWN[t][1]))]
    if missing := [name for name in needs if name not in table]:
        raise ValueError(
            f"The table has no column {missing[0]!r}. Only trials that corrlab ran can be drawn "
            "again: give a session, or a whole table such as session.discrimination."
        )
    kept = np.zeros(len(table), dtype=bool)
    for task in tasks:
        kept |= ((table["task"] == task) & table[SHOWN[task][1]].notna()).to_numpy()
    rows = table[kept]
    about = [f"{a}, {b}" for a, b in zip(rows["task"], rows["condition"], strict=True)]
    return rows.assign(chart=range(len(rows)), _about=about)


def source(session: Session, label: str) -> str | None:
    """The text that the session saved of a design."""
    for record in session.journal.records:
        for kept in record.get("settings", {}).get("designs", []):
            if f"{kept['name']} ({kept['fingerprint']})" == label:
                return kept["source"] and str(kept["source"])
    return None


def redrawn(row: pd.Series, saved: Callable[[str], str | None]) -> tuple[Scene | None, str]:
    """The plots, and a caption in HTML. Without their display, the caption says what is missing."""
    name = OPTIONS.sub("", row["condition"], count=1)
    caption = paragraphs(f"{SIMULATED}\n" * bool(row["is_simulated"]) + _answer(row))
    try:
        return _plots(row, name), caption
    except ValueError as error:
        text = saved(name)
        code = f'<pre class="tex2jax_ignore mathjax_ignore">{escape(text)}</pre>' if text else ""
        return None, caption + paragraphs(f"This trial cannot be drawn. {error}") + code


def _plots(row: pd.Series, name: str) -> Scene:
    display, seed = find_display(name)[1], row["seed"]
    if row["task"] == "estimation":
        seed = seed if pd.isna(row.get("item")) else row["item"]
        if (decay := Decay.named(name)) and pd.notna(row.get("opacity_floor")):
            display = replace(decay, floor=float(row["opacity_floor"])).display()
    rng = np.random.default_rng(int(seed))
    return sheet_of(
        [
            (f"{title}: r = {row[column]:.3g}", display.scene(float(row[column]), rng))
            for column, title in SHOWN[row["task"]][0].items()
        ]
    )


def _answer(row: pd.Series) -> str:
    if row["task"] == "bisection":
        return "The plots kept changing during this trial, so these are samples at its values of r."
    if row["task"] == "estimation":
        return f"The estimate was {row['response']:.2f}."
    right = (abs(row["second_r"]) > abs(row["first_r"])) == bool(row["choice"])
    picked = "second" if row["choice"] else "first"
    return f"The {picked} plot was picked, which was {'right' if right else 'wrong'}."
