"""How estimation is reported: its slide, its sentences for a methods section, and its flags."""

from collections.abc import Iterator, Mapping
from functools import partial

import pandas as pd

from corrlab.experiments.estimation import plots
from corrlab.experiments.estimation import task as estimation
from corrlab.experiments.estimation.text import (
    VERDICTS,
    EstimationResult,
    fit_estimation,
    glance,
    headline,
    mean_errors,
)
from corrlab.experiments.experiment import Experiment, Figures, Slide, described, guessing_flags
from corrlab.experiments.facts import Paper, observers, scored
from corrlab.models import changes
from corrlab.models.estimation.errors import bias
from corrlab.models.estimation.fit import CHECK_TOLERANCE
from corrlab.models.groups import scores
from corrlab.presentation.plot import plot
from corrlab.presentation.words import counted, interval, span


def _class_figures(fits: Mapping[str, EstimationResult], _: Mapping[str, int]) -> Figures:
    fit = fits[estimation.Estimation.name]
    yield "Direct estimates", described(plot(fit), _finding(fit))


def _slides(fit: EstimationResult, names: Mapping[str, str]) -> Iterator[Slide]:
    question = "Do we rate a correlation too low or too high?"
    yield Slide("estimation", question, plots.slide(fit, names), _finding(fit))


def _finding(fit: EstimationResult) -> str:
    errors = list(mean_errors(fit).values())
    biases = list(map(bias, errors))
    who = "The one person so far" if fit.observers["participant"].nunique() == 1 else "The class"
    if not errors:
        sentence = "The estimates so far support no curve."
    elif len(errors) == 1:
        sentence = f"{who} rates it {VERDICTS[biases[0]]}: the mean error is {interval(errors[0])}."
    else:
        sentence = (
            f"{who} rates it clearly too low with {biases.count(1) or 'none'} of the {len(errors)} "
            f"displays, and too high with {biases.count(-1) or 'none'}."
        )
    return sentence


def _methods(rows: pd.DataFrame, protocol: str, by_people: bool) -> Iterator[str | Paper]:
    own = changes.options(changes.settings_of(rows)[0])
    lowest = "−1" if (rows["r"] < 0).any() else "0"
    yield (
        f"{'In a task adapted from' if own else 'Following'} Strain et al. (2024), the observer "
        f"estimated each plot's correlation from {lowest} to 1, with the plots in a random order."
    )
    yield Paper.STRAIN_2024
    if len(rs := scored(rows)["r"].dropna()):
        yield f"The plots had {counted(rs.nunique(), 'value')} of r ({span(rs, 2)})."
    if "rs" in own:
        yield "Those values were the researchers' own, and not the paper's."
    if not by_people:
        if own.get("feedback"):
            yield "The task was set to give feedback."
        return
    yield f"A mask lasted {estimation.MASK_MS} ms, and then the plot and a slider were shown."
    if own.get("feedback"):
        yield (
            f"Unlike in the paper, the real r was shown for {estimation.FEEDBACK_MS} ms after "
            "each estimate."
        )
    if len(checks := rows.dropna(subset=["check_target", "response"])):
        gaps = (checks["response"] - checks["check_target"]).abs()
        passed = (gaps.round(9) <= CHECK_TOLERANCE).sum()
        yield f"Of {counted(len(checks), 'attention check')}, {passed} passed."
    if len(tested := rows.dropna(subset=["visibility", "response"])):
        raised = tested.loc[tested["floor_raised"] == 1, "person"].nunique()
        yield (
            f"The visibility of faint points was tested for {observers(tested)}, and the opacity "
            f"floor was raised for {raised or 'none'}."
        )


EXPERIMENT = Experiment(
    task=estimation.Estimation,
    fit=fit_estimation,
    headline=headline,
    glance=glance,
    predicted=lambda fit: fit.at_half,
    predicted_label="Rating of r = 0.5",
    class_figures=_class_figures,
    slides=_slides,
    group_measure=scores.GroupMeasure(
        read=scores.read_estimates,
        score=scores.score_error,
        name="mean error",
        topic="how they rate a correlation",
        axes=("Real correlation r", "Error: r − estimate"),
    ),
    fewest_rows=12,
    rushed_ms=600,
    flags=partial(guessing_flags, shown="r"),
    methods=_methods,
    in_blocks=False,
)
