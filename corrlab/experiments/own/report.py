"""How users' own tasks are reported. They share a table, and each version is shown apart."""

from collections.abc import Iterator, Mapping
from functools import partial

import pandas as pd

from corrlab.experiments.experiment import Experiment, Figures, Slide, described
from corrlab.experiments.own import classroom, plots, threshold_plots, threshold_text
from corrlab.experiments.own.methods import factors, methods
from corrlab.experiments.own.task import CustomTask
from corrlab.experiments.own.text import (
    OwnResult,
    describe,
    headline,
    measure_name,
    rows_of,
    summarise,
)
from corrlab.models import attention
from corrlab.models.thresholds import fit as thresholds
from corrlab.presentation import slides

GUESSING = "may be guessing (answers do not follow the level)"


def _class_figures(fits: Mapping[str, OwnResult], numbers: Mapping[str, int]) -> Figures:
    def element_id(place: int, who: str) -> str | None:
        return f"{slides.mark(numbers[who])}own-{place}" if who in numbers else None

    fit = fits[CustomTask.name]
    for place, label in enumerate(fit.settings):
        figure = plots.figure(fit, label, (9.4, 3.8), partial(element_id, place))
        sentence = describe(fit, label, "the class")
        yield fit.settings[label].get("question", label), described(figure, sentence)


def _slides(fit: OwnResult, _: Mapping[str, str]) -> Iterator[Slide]:
    for label, settings in fit.settings.items():
        if curves := fit.threshold_result(label):
            figure = threshold_plots.slide(curves)
        else:
            figure = plots.figure(fit, label, slides.SIZE)
        sentence = describe(fit, label, "the class")
        yield Slide(f"own {label}", settings.get("question", label), figure, sentence)


def _standings(fit: OwnResult) -> Iterator[tuple[str, str]]:
    """For each person and task, their mean over its conditions, beside the class's."""
    for label in fit.settings:
        if curves := fit.threshold_result(label):
            yield from threshold_text.standings(curves, label)
            continue
        main = fit.findings.of(label)[0]
        rows = rows_of(fit.observers, label, main["parameter"])
        means = rows.groupby("participant")["estimate"].mean()
        for person, mean in means.items():
            yours = f"In {label}, your {measure_name(main)} was {mean:z.2f}"
            yield str(person), f"{yours}, and the class's {means.mean():z.2f}."


def _flags(rows: pd.DataFrame) -> pd.Series:
    """Those who failed a task's attention checks, or who only guessed in a task with levels."""
    reasons: dict[str, str] = classroom.guessers(rows).to_dict()
    if "level" in rows and rows["level"].notna().any():
        for fit in summarise(rows[rows["level"].notna()]).thresholds.values():
            for found in fit.findings.all(thresholds.Found.ONLY_GUESSED):
                reasons |= dict.fromkeys(found.people, GUESSING)
    for found in attention.screen(rows)[2]:
        reasons |= dict.fromkeys(found.people, attention.FAILED)
    return pd.Series(reasons, dtype=object)


EXPERIMENT = Experiment(
    task=CustomTask,
    fit=summarise,
    headline=headline,
    heading="Own tasks",
    versions="own_task",
    class_figures=_class_figures,
    slides=_slides,
    measure_of=classroom.group_measure,
    standings=_standings,
    fewest_rows=10,
    rushed_ms=150,
    flags=_flags,
    methods=methods,
    in_blocks=False,
    about_conditions=factors,
)
