"""Who in a class has finished, and whose answers look guessed or rushed."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.special import bdtrc, stdtr

from corrlab.models.checks import stack
from corrlab.models.intervals import beats_chance

# These limits are corrlab's own, and no paper's. A flag is a reason to look, not a verdict.
RUSHED_MS = {"discrimination": 400, "bisection": 1500, "reproduction": 1000, "estimation": 600}
FEWEST_ROWS = {"discrimination": 40, "bisection": 4, "reproduction": 20, "estimation": 12}
CHANCE = 0.05
SHOWN = {"reproduction": "reference", "estimation": "r"}
DONE = "done"


def roster(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """For each participant: `group`, how far each task is, `finished`, and `flags` in words.

    `finished` is missing for those whose files do not record their progress.
    """
    attempts = stack([_attempts(task, table) for task, table in tables.items()])
    people = pd.Index(sorted(set(attempts["participant"])), name="participant", dtype=object)
    # Of several attempts at the same thing, the furthest counts.
    best = attempts.groupby(["participant", "task", "settings"], as_index=False).agg(
        progress=("progress", "max"), rows=("rows", "sum")
    )
    tasks = best.groupby(["task", "participant"]).agg(
        progress=("progress", "mean"), rows=("rows", "sum")
    )
    found = pd.DataFrame({"group": attempts.groupby("participant")["group"].last()}, index=people)
    for task in tables:
        own = tasks.loc[task]
        found[task] = pd.Series(list(map(_how_far, own["progress"], own["rows"])), own.index)
    whole = (best["progress"] == 1).groupby(best["participant"]).all()
    labs = attempts.assign(done=attempts["progress"] == 1).groupby(["participant", "lab"])
    lab_done = (labs["done"].sum() >= labs["lab_tasks"].last()).groupby("participant").all()
    finished = lab_done.reindex(people).where(people.isin(lab_done.index), whole)
    told = best["progress"].notna().groupby(best["participant"]).any()
    found["finished"] = finished.astype("boolean").where(told)
    flags = pd.Series("", index=people, dtype=object)
    for task, table in tables.items():
        for words in _flags(task, table):
            flags[words.index] += f"{task.capitalize()}: " + words.astype(object) + ". "
    return found.assign(flags=flags.str.strip())


def _attempts(task: str, table: pd.DataFrame) -> pd.DataFrame:
    names = ["participant", "attempt", "settings", "progress", "lab", "group", "lab_tasks"]
    known = table.reindex(columns=names).astype(
        {"settings": object, "lab": object, "group": object}
    )
    found = known.groupby(["participant", "attempt"], dropna=False).agg(
        rows=("progress", "size"),
        progress=("progress", "max"),
        **{name: (name, "last") for name in ("settings", "lab", "group", "lab_tasks")},
    )
    return found.reset_index().assign(task=task, settings=lambda t: t["settings"].map(str))


def _how_far(progress: float, rows: int) -> str:
    if np.isnan(progress):
        return f"{rows} rows"
    return DONE if progress == 1 else f"{int(100 * progress)}%"


def _flags(task: str, table: pd.DataFrame) -> Iterator[pd.Series]:
    """For each kind of flag, its words by participant."""
    set_aside = table.reindex(columns=["practice", "interrupted"], fill_value=False).any(axis=1)
    rows = table[~set_aside]
    rows = rows[rows.groupby("participant")["participant"].transform("size") >= FEWEST_ROWS[task]]
    if rows.empty:
        return
    who = rows["participant"]
    if "rt_ms" in rows:
        usual = rows.groupby("participant")["rt_ms"].median()
        yield usual[usual < RUSHED_MS[task]].map(lambda ms: f"rushed ({ms / 1000:.2f} s an answer)")
    if task == "discrimination" and "correct" in rows:
        tally = rows["correct"].astype(float).groupby(who).agg(["sum", "count"]).astype(int)
        lucky = bdtrc(tally["sum"] - 1, tally["count"], 0.5) > CHANCE
        share = (tally["sum"] / tally["count"])[lucky & (tally["count"] >= FEWEST_ROWS[task])]
        backwards = pd.Series(
            map(beats_chance, tally["count"] - tally["sum"], tally["count"]), tally.index
        )
        habit = backwards.map({True: "picks the less correlated plot", False: "may be guessing"})
        yield habit[share.index] + share.map(" ({:.0%} right)".format).astype(habit.dtype)
    elif task == "bisection" and "presses" in rows:
        idle = (rows["presses"] == 0).groupby(who).mean()
        yield idle[idle > 0.5].map(lambda share: f"left {share:.0%} of settings unadjusted")
    elif task in SHOWN:
        yield _unrelated(rows.dropna(subset=[SHOWN[task], "response"]), SHOWN[task])


def _unrelated(rows: pd.DataFrame, shown: str) -> pd.Series:
    """People whose answers do not rise with what was shown, by a one-sided test."""
    pair, who = rows[[shown, "response"]], rows["participant"]
    x, y = (column for _, column in (pair - pair.groupby(who).transform("mean")).items())
    sums = pd.DataFrame({"xy": x * y, "xx": x * x, "yy": y * y, "n": 1}).groupby(who).sum()
    sums = sums[(sums["xx"] > 1e-9) & (sums["n"] > 2)]
    r = sums["xy"] / np.sqrt(sums["xx"] * sums["yy"].clip(lower=1e-9))
    p = stdtr(sums["n"] - 2, -r * np.sqrt((sums["n"] - 2) / (1 - r * r).clip(lower=1e-12)))
    return r[p > CHANCE].map(lambda _: "may be guessing (answers do not follow the charts)")
