"""What a plan assumes of people, and where each number comes from."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from corrlab import published
from corrlab.models.correlation.fechner.fit import SETTINGS, own_bs, read_bisection
from corrlab.models.correlation.fechner.wording import FEWEST_SETTINGS
from corrlab.models.correlation.weber import likelihood
from corrlab.models.correlation.weber.tables import TRIALS, read_discrimination
from corrlab.models.groups.significance import LOG, TRANSFORMS
from corrlab.simulation.people import SD_OF_LOG_K, SD_OF_PROBIT_B, condition_of, usual
from corrlab.stimuli.samples import Floats
from corrlab.tasks.procedure import Task

# How far the log JND of Yang's people moves between two pairs of their runs, beyond chance.
EFFECT_SPREAD = 0.25
FEWEST_PEOPLE = 10
SOURCES = {
    "discrimination": {
        "spread": "as among 48 people in Yang et al. (2018)",
        "effect_spread": "as between runs by one person in Yang et al. (2018), with one design",
    },
    "bisection": {
        "spread": "which makes b vary as among 20 people in Rensink (2017)",
        "effect_spread": "a guess for bisection, taken over from discrimination",
    },
}


def assume(
    task: Task,
    pilot: pd.DataFrame | None,
    k: float | None,
    b: float | None,
    spread: float | None,
    effect_spread: float | None,
) -> tuple[dict[str, float], str]:
    """The four numbers, of which any that is None is filled in, and their sources in words."""
    centre, name = usual(task, k, b), condition_of(task)
    paper = published.usual_laws(name).source + " for scatterplots" * (not published.laws(name))
    values = {"k": centre.k, "b": centre.b, "spread": SD_OF_LOG_K, "effect_spread": EFFECT_SPREAD}
    sources = dict.fromkeys("kb", f"to match the results of {paper}") | SOURCES[task.name]
    if pilot is not None and spread is None:
        measured, people = _spread(pilot, task.name)
        if people >= FEWEST_PEOPLE:
            values["spread"], sources["spread"] = measured, f"from the pilot's {people} people"
        else:
            sources["spread"] += f"; it takes single trials by {FEWEST_PEOPLE} in a pilot, "
            sources["spread"] += f"and this has {people}"
    for key, given in zip(list(values), (k, b, spread, effect_spread), strict=True):
        if given is not None:
            values[key], sources[key] = float(given), "as given"
    parts = [f"{key} = {value:.3g} ({sources[key]})" for key, value in values.items()]
    return values, f"Assumed: {', '.join(parts)}."


def _spread(pilot: pd.DataFrame, task: str) -> tuple[float, int]:
    """The SD between people within a condition, and the most people that any condition has.

    The error of measuring each is left in, which errs towards asking for more people.
    """
    if not set(SETTINGS if task == "bisection" else TRIALS) <= set(pilot.columns):
        return np.nan, 0
    each = list(_probits(pilot) if task == "bisection" else _log_jnds(pilot))
    most = max(map(len, each), default=0)
    if most < FEWEST_PEOPLE:
        return np.nan, most
    squares = sum(len(values) * values.var() for values in each if len(values))
    return min((squares / sum(len(values[1:]) for values in each)) ** 0.5, 1), most


def _log_jnds(pilot: pd.DataFrame) -> Iterator[Floats]:
    for _, rows in read_discrimination(pilot)[0].rows.groupby("condition"):
        people = likelihood.each_person(rows, despite=likelihood.EXTREMES)
        yield LOG.to(np.array([own.scatter for own in people.values()]))


def _probits(pilot: pd.DataFrame) -> Iterator[Floats]:
    """Of b, in the units of `spread`."""
    rows = read_bisection(pilot).rows
    enough = rows.groupby(["participant", "condition"])["r"].transform("size") >= FEWEST_SETTINGS
    for _, b in own_bs(rows[enough]).groupby("condition")["b"]:
        yield TRANSFORMS["probit"].to(b.to_numpy(float)) * SD_OF_LOG_K / SD_OF_PROBIT_B
