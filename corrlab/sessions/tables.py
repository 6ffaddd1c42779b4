"""Journal records as DataFrames."""

import json
from collections.abc import Sequence

import pandas as pd

from corrlab.sessions.journal import Record
from corrlab.tasks.bisection import Bisection
from corrlab.tasks.discrimination import Discrimination
from corrlab.tasks.estimation import Estimation
from corrlab.tasks.procedure import Task
from corrlab.tasks.reproduction import Reproduction

TASKS: dict[str, type[Task]] = {
    t.name: t for t in (Discrimination, Bisection, Reproduction, Estimation)
}
LEADING = {"participant": "str", "simulated": "bool", "attempt": "int64", "trial": "int64"}
TRAILING = {
    "practice": "bool",
    "interrupted": "bool",
    "rt_ms": "float64",
    "exposure_ms": "float64",
    "frame_ms": "float64",
    "mistimed": "bool",
    "pauses": "float64",
    "input": "str",
    "pixel_ratio": "float64",
    "scale": "float64",
    "true_size": "float64",
    "dot_pitch_mm": "float64",
    "time": "str",
    "task": "str",
    "settings": "str",
    "seed": "int64",
    "session": "str",
}
WITH_GAPS = {"bool": "boolean", "int64": "Int64", "str": "object"}


def table(records: Sequence[Record], task: str) -> pd.DataFrame:
    """Every recorded trial of `task`, straight from the records: nothing is replayed."""
    attempts = {
        record["attempt"]: {
            "participant": records[0]["participant"],
            "session": records[0]["session"],
            "task": task,
            "settings": json.dumps(record["settings"]),
            "simulated": record.get("simulated", False),
            "mistimed": False,
        }
        for record in records
        if record["kind"] == "attempt" and record["task"] == task
    }
    trials = {
        (record["attempt"], record["trial"]): record
        for record in records
        if record["kind"] == "trial" and record["attempt"] in attempts
    }
    rows = [
        attempts[trial["attempt"]] | trial | trial["measured"] | row
        for trial in trials.values()
        for row in trial["rows"]
    ]
    columns = LEADING | TASKS[task]._columns | TRAILING
    return pd.DataFrame(
        {name: _column([row.get(name) for row in rows], dtype) for name, dtype in columns.items()}
    )


def _column(values: list[object], dtype: str) -> pd.Series:
    return pd.Series(values, dtype=WITH_GAPS.get(dtype, dtype) if None in values else dtype)
