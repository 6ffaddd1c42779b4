"""Bisection in reports: students' standings, slides, flags for a teacher, and the methods."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from corrlab.experiments.bisection import task as bisection
from corrlab.experiments.bisection.plots import fechner
from corrlab.experiments.bisection.text import BisectionResult, fit_bisection, headline
from corrlab.experiments.correlation import report as shared
from corrlab.experiments.correlation.plots import slide
from corrlab.experiments.correlation.text import places
from corrlab.experiments.experiment import Experiment
from corrlab.experiments.facts import Paper, present
from corrlab.models import changes, laws
from corrlab.models.fechner import Found
from corrlab.models.groups import scores
from corrlab.presentation.words import counted, interval
from corrlab.stimuli.displays import known_display


def _standings(fit: BisectionResult) -> Iterator[tuple[str, str]]:
    for condition, own in fit.observers.dropna(subset="b").groupby("condition", sort=False):
        rs = np.array([laws.physical(0.5, b=b) for b in own["b"]])
        for one, r, place in zip(own.itertuples(), rs, places(rs), strict=True):
            detail = f"b = {one.b:.2f}" if one.b > -1 else "b is below −1"
            words = f"the r that looked halfway to you is {r:.2f} ({detail}). {place}"
            yield one.participant, f"With {condition}, {words}"


def _predicted(fit: BisectionResult) -> pd.Series:
    halfway = fit.observers["b"].map(lambda b: float(laws.physical(0.5, b=b)))
    return shared.one_value_each(halfway, fit.observers)


def _slide(fit: BisectionResult, condition: str) -> Figure:
    return slide(fechner, fit, condition)


def _finding(fit: BisectionResult, condition: str, who: str) -> str:
    found, sentence = fit.findings.of(condition), "The settings so far support no curve."
    if found.get(Found.AT_RANDOM):
        sentence = "The settings are spread about as widely as random ones, so they say little."
    elif halfway := found.get(Found.HALFWAY):
        sentence = f"To {who}, r = {interval(halfway['r'])} looks halfway between 0 and 1."
    return sentence


def _flags(rows: pd.DataFrame) -> pd.Series:
    if "presses" not in rows:
        return pd.Series()
    idle = (rows["presses"] == 0).groupby(rows["participant"]).mean()
    return idle[idle > 0.5].map("left {:.0%} of settings unadjusted".format)


def _methods(rows: pd.DataFrame, protocol: str, by_people: bool) -> Iterator[str | Paper]:
    rounds = bisection.ROUNDS[protocol]
    yield (
        f"{'In a task adapted from' if changes.find(rows) else 'Following'} Rensink (2017), the "
        "observer set a plot to look halfway between two references. "
        "These were r = 0 and r = 1 at first, and then the observer's own mean settings. The "
        f"protocol had {rounds} rounds, giving {2**rounds - 1} points with "
        f"{bisection.SETTINGS_A_POINT[protocol]} settings each."
    )
    yield Paper.RENSINK_2017
    if not by_people:
        return
    yield (
        f"A step moved r by 1 to {bisection.LARGEST_STEP} hundredths of the references' gap, at "
        f"random. All three plots were drawn anew at each step and after {bisection.REFRESH_MS} ms "
        "without one."
    )
    if any((found := known_display(name)) and found.stacked for name in present(rows["display"])):
        yield "Stacked plots had the starting points and random layout of Rensink (2022)."
        yield Paper.RENSINK_2022
    if repeats := rows["repeats"].sum():
        yield f"For want of a new one in time, a picture was used again {counted(repeats, 'time')}."


EXPERIMENT = Experiment(
    task=bisection.Bisection,
    fit=fit_bisection,
    headline=headline,
    pictures=shared.pictures,
    predicted=_predicted,
    predicted_label="The r that looks halfway",
    class_figures=shared.class_figures,
    slides=partial(shared.slides, "bisection", "how strong does a correlation look?", _slide),
    finding=_finding,
    group_measure=scores.GroupMeasure(
        read=scores.read_settings,
        score=scores.score_halfway,
        name="r that looks halfway",
        topic="how strong a correlation looks",
        axes=("Real correlation r", "How strong it looks"),
        is_law=True,
        remarks={scores.Found.AT_RANDOM: "The settings are spread about as widely as random ones."},
    ),
    standings=_standings,
    fewest_rows=4,
    rushed_ms=1500,
    flags=_flags,
    methods=_methods,
    unit=lambda _: "setting",
)
