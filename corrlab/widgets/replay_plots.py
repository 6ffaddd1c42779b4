"""The plots of a correlation trial, drawn again from its row."""

import re
from collections.abc import Callable
from dataclasses import replace
from html import escape

import numpy as np
import pandas as pd

from corrlab.models.result import SIMULATED, paragraphs
from corrlab.reports.prose import prose
from corrlab.sessions.session import Session
from corrlab.stimuli import streams
from corrlab.stimuli.decay import Decay
from corrlab.stimuli.displays import find_display
from corrlab.stimuli.scene import Scene
from corrlab.tasks.procedure import TASKS, Task
from corrlab.widgets.explorers import sheet_of

OPTIONS = re.compile(r"(, negative)?(, \d+ ms)?$")


def drawable() -> list[type[Task]]:
    return [task for task in TASKS.values() if task.plotted]


def answered(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that have an answer, each with a `chart` number."""
    tasks = [task for task in drawable() if "task" in table and (table["task"] == task.name).any()]
    needs = ["task", "trial", "seed", *(c for t in tasks for c in (*t.plotted, t.table.answer))]
    if missing := [name for name in needs if name not in table]:
        raise ValueError(
            f"The table has no column {missing[0]!r}. Only trials that corrlab ran can be drawn "
            "again: give a session, or a whole table such as session.discrimination."
        )
    kept = np.zeros(len(table), dtype=bool)
    for task in tasks:
        kept |= ((table["task"] == task.name) & table[task.table.answer].notna()).to_numpy()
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
    caption = paragraphs(
        f"{SIMULATED}\n" * bool(row["is_simulated"]) + TASKS[row["task"]].caption(row)
    )
    try:
        caution = streams.caution(row.get("streams"))
        return _plots(row, name), prose(caution, alert=True) * bool(caution) + caption
    except ValueError as error:
        text = saved(name)
        code = f'<pre class="tex2jax_ignore mathjax_ignore">{escape(text)}</pre>' if text else ""
        return None, caption + paragraphs(f"This trial cannot be drawn. {error}") + code


def _plots(row: pd.Series, name: str) -> Scene:
    display, seed = find_display(name)[1], row["seed"] if pd.isna(row.get("item")) else row["item"]
    if (decay := Decay.named(name)) and pd.notna(row.get("opacity_floor")):
        display = replace(decay, floor=float(row["opacity_floor"])).display()
    rng = np.random.default_rng(int(seed))
    return sheet_of(
        [
            (f"{title}: r = {row[column]:.3g}", display.scene(float(row[column]), rng))
            for column, title in TASKS[row["task"]].plotted.items()
        ]
    )
