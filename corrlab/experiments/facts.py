"""What the write-up and each experiment's methods share: rows in one form, and papers to cite."""

import json
from enum import Enum
from typing import Any

import numpy as np
import pandas as pd

from corrlab._values import is_number
from corrlab.models import changes
from corrlab.models.checks import TRUTHS
from corrlab.presentation.words import counted
from corrlab.sessions.tables import columns
from corrlab.stimuli.displays import display_name
from corrlab.tasks.registry import TASKS

FLAGS = ["simulated", "practice", "interrupted", "mistimed"]
ATTEMPT = ["person", "session", "attempt"]


class Paper(Enum):
    """A reference. Yield one after the sentence that cites it, and the write-up lists it."""

    HARRISON_2014 = (
        "Harrison, L., Yang, F., Franconeri, S., & Chang, R. (2014). Ranking visualizations of "
        "correlation using Weber's law. IEEE Transactions on Visualization and Computer Graphics, "
        "20(12), 1943–1952."
    )
    MCCOLEMAN_2021 = (
        "McColeman, C. M., Yang, F., Brady, T. F., & Franconeri, S. (2021). Rethinking the ranks "
        "of visual channels. IEEE Transactions on Visualization and Computer Graphics. "
        "https://doi.org/10.1109/TVCG.2021.3114684 Data and analysis: "
        "https://doi.org/10.17605/OSF.IO/3E2QT"
    )
    RENSINK_2014 = (
        "Rensink, R. A. (2014). On the prospects for a science of visualization. In W. Huang "
        "(Ed.), Handbook of Human Centric Visualization (pp. 147–175). Springer."
    )
    RENSINK_2017 = (
        "Rensink, R. A. (2017). The nature of correlation perception in scatterplots. Psychonomic "
        "Bulletin & Review, 24(3), 776–797."
    )
    RENSINK_2022 = (
        "Rensink, R. A. (2022). Visual features as carriers of abstract quantitative information. "
        "Journal of Experimental Psychology: General, 151(8), 1793–1820. "
        "https://doi.org/10.1037/xge0001165 Data and materials: https://osf.io/2wgb7"
    )
    STRAIN_2024 = (
        "Strain, G., Stewart, A. J., Warren, P. A., & Jay, C. (2024). Effects of point size and "
        "opacity adjustments in scatterplots. In Proceedings of the CHI Conference on Human "
        "Factors in Computing Systems (pp. 1–13). ACM. https://doi.org/10.1145/3613904.3642127"
    )
    WATSON_2017 = (
        "Watson, A. B. (2017). QUEST+: A general multidimensional Bayesian adaptive psychometric "
        "method. Journal of Vision, 17(3):10, 1–27."
    )


def facts(table: pd.DataFrame, task: str) -> pd.DataFrame:
    """`table` with all of corrlab's columns, empty where it lacks them or they cannot be read.

    It gains `person`, and what `settings` say: `protocol`, `display`, `negative`, `intended_ms`,
    the `units` of a kept size, and any changed `options`, each empty if unknown. `ours` is whether
    corrlab gave the trial. Only then is anything known of its procedure.
    """
    types = columns(task)
    given = table.loc[:, ~table.columns.duplicated()].reset_index(drop=True)
    given = given.reindex(columns=list(types))
    rows = pd.DataFrame({name: _read(given[name], kind) for name, kind in types.items()})
    rows[FLAGS] = rows[FLAGS] == 1
    parsed = {text: _settings(text, task) for text in rows["settings"].unique()}
    for name in ("protocol", "display", "negative", "intended_ms", "units", "options"):
        rows[name] = rows["settings"].map({text: own.get(name, "") for text, own in parsed.items()})
    rows["ours"], rows["negative"] = rows["protocol"] != "", rows["negative"].astype(bool)
    if "condition" in rows:  # A task with several displays names each trial's as its condition.
        unnamed = rows["ours"] & (rows["display"] == "")
        names = {name: display_name({}, name) for name in rows["condition"].unique()}
        rows["display"] = rows["display"].mask(unnamed, rows["condition"].map(names))
        rows["negative"] |= unnamed & (rows["display"] != rows["condition"])
    # A model that answers in a person's session is another observer.
    rows["person"] = list(zip(rows["participant"], rows["simulated"], strict=True))
    return rows.assign(task=task)


def _read(column: pd.Series, kind: str) -> pd.Series:
    if kind == "str":
        return column.astype(object).where(column.notna(), "").map(str).astype(object)
    if kind == "bool":
        known = {cell: TRUTHS.get(str(cell).strip().lower()) for cell in column.dropna().unique()}
        return column.astype(object).map(known).astype(float)
    numbers = pd.to_numeric(column.astype(object), errors="coerce").astype(float)
    return numbers.where(np.isfinite(numbers))


def _settings(text: str, task: str) -> dict[str, Any]:
    found = changes.parsed(text)
    if found.get("protocol") not in TASKS[task].protocols:
        return {}
    options = changes.options(found)
    if isinstance(found.get("instructions"), dict):
        options["instructions"] = {}  # A translation is no change, but the methods mention it.
    exposure = found.get("exposure_ms", TASKS[task].exposure_ms)
    return {
        "protocol": found["protocol"],
        "display": str(found.get("display", "")),
        "negative": found.get("negative") is True,
        "intended_ms": exposure if is_number(exposure) else "",
        "units": str(found.get("units", "")),
        "options": json.dumps(options) if options else "",
    }


def instructions(rows: pd.DataFrame) -> list[str]:
    """A sentence, if people read other words than corrlab's. The rows share their `options`."""
    given = changes.parsed(rows["options"].iloc[0]).get("instructions")
    if given is None or rows["simulated"].all():
        return []
    if isinstance(given, str):
        return [f"The instructions were replaced by: “{' '.join(given.split())}”"]
    return [
        "The instructions were translated or reworded. Each participant's journal has the words "
        "that they read."
    ]


def one_row_a_trial(rows: pd.DataFrame) -> pd.DataFrame:
    """The first row of each trial, where a table has a row for each of a chart's `marks`."""
    if "marks" not in rows:
        return rows
    again = rows.duplicated([*ATTEMPT, "channel", "marks", "trial"])
    return rows[~(again & rows["trial"].notna())]


def scored(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that count: not practice, interrupted trials or attention checks."""
    kept = ~rows["practice"] & ~rows["interrupted"]
    if "check_target" in rows:
        kept &= rows["check_target"].isna()
    if "attention_check" in rows:
        kept &= rows["attention_check"] != 1
    return rows[kept]


def observers(rows: pd.DataFrame) -> str:
    """Such as "3 participants". The rows must be all simulated, or all from people."""
    noun = "simulated observer" if rows["simulated"].any() else "participant"
    if (rows["participant"] == "").any():
        return f"an unrecorded number of {noun}s"
    return counted(rows["person"].nunique(), noun)


def present(column: pd.Series) -> list[str]:
    """The different values of a text column, in the order of first use."""
    return [value for value in column.unique() if value]
