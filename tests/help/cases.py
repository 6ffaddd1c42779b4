"""What the tests of the docstrings need to know beyond the docstrings themselves."""

from itertools import product

import pandas as pd

import corrlab as cl
from corrlab.experiments.own.text import summarise
from corrlab.models.recompute import RECIPES
from corrlab.sessions.session import Calibration

# The members that have no underscore and yet are not public, for each class and its subclasses. A
# new member must be either documented or listed here.
INTERNAL = {
    "Result": "audience findings from_fit summary_html table_html",
    "Plan": "excluded observers params simulated",
    "Prediction": "excluded observers",
    "ReproductionResult": "changes",
    "ThresholdResult": "cells comparison counted people series settings",
    "OwnResult": "cells comparisons main of settings threshold_result thresholds",
    "Data": "table",
    "Pooled": "of",
    "Session": "accepts_seed append asks_who become follow_present has_followed journal notify "
    "save_calibration subscribe to_csv",
    "Calibration": "latest record",
    "Lab": "description say steps",
    "Observer": "session_seed",
    "Version": "former_fingerprint saved",
    "Design": "background check check_before_trial check_unchanged cues distribution draw drawing "
    "drawn giveaway height mask measure needs points record scene slack stacked width",
    "OwnChannel": "draw higher remember",
    "SavedOutput": "kept renew_copy",
}
# The columns that are named after a factor or a lab in an example.
USERS_COLUMNS = {"chart", "Week 1"}


def simulated(task):
    return cl.simulate(task, cl.Observer(0.21, 0.9, seed=1))


def counts():
    """Three people's right answers, out of 40, in the four cells of two factors."""
    cells = product(range(3), ["a", "b"], ["c", "d"], enumerate([22, 25, 31, 37, 40]))
    rows = [
        (person, chart, condition, 2**step, right - person * (step == 2), 40)
        for person, chart, condition, (step, right) in cells
    ]
    names = ["participant", "chart", "condition", "level", "correct", "n"]
    return pd.DataFrame(rows, columns=names)


def thresholds_of_a_task():
    rows = counts().query("condition == 'c'")
    trials = rows.loc[rows.index.repeat(40)]
    right = trials.groupby(level=0).cumcount() < trials["correct"]
    trials = trials.drop(columns="n").assign(correct=right, response=0, own_task="t")
    return [summarise(trials.reset_index(drop=True), by="chart")]


def changed_reproduction():
    rows = simulated(cl.Reproduction(["bar", "area"], [2, 4], exposure_ms=200)).reproduction
    return [cl.fit_reproduction(rows, draws=100)]


# More results than an example makes, for the columns that come only with some options.
MORE = {
    "published_table": lambda: map(cl.published_table, [None, *cl.published_table()["name"]]),
    "recompute": lambda: map(cl.recompute, RECIPES),
    "Calibration": lambda: [Calibration(4, 57, 1, (1280, 800))],
    "DiscriminationResult": lambda: [
        cl.fit_discrimination(simulated(cl.Discrimination(bases=[0.4, 0.8])).discrimination)
    ],
    "ReproductionResult": changed_reproduction,
    "ThresholdResult": lambda: [cl.fit_threshold(counts(), scale=own) for own in ("log", "linear")],
    "OwnResult": thresholds_of_a_task,
}
