"""Reproduction in a class's page, on a projector and in a write-up's methods."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from corrlab.experiments.experiment import Experiment, Figures, Slide, described, guessing_flags
from corrlab.experiments.facts import Paper
from corrlab.experiments.reproduction import task as reproduction
from corrlab.experiments.reproduction.headline import best_first, clear_wins, headline, short_names
from corrlab.experiments.reproduction.plot_style import labels, line_styles
from corrlab.experiments.reproduction.plots import against_marks
from corrlab.experiments.reproduction.rank_plots import KEY
from corrlab.experiments.reproduction.text import departure, fit_reproduction, plain_misses
from corrlab.models.groups import scores
from corrlab.models.reproduction.fit import ReproductionFit
from corrlab.models.reproduction.marks import conditions_in, options
from corrlab.models.result import has_result
from corrlab.presentation import slides, style
from corrlab.presentation.plot import plot
from corrlab.presentation.words import counted, listed
from corrlab.stimuli.user_drawing import LABEL

NO_RESULT = "The answers so far support no result."


def _class_figures(fits: Mapping[str, Any], numbers: Mapping[str, int]) -> Figures:
    fit, figure = fits[reproduction.Reproduction.name], style.new_figure(9.4, 4.6)
    plot(fit, figure.subplots(), view="ranks")
    style.footnote(figure, KEY + departure(fit.changes) if fit.changes else KEY)
    yield "Channel ranks", described(figure, _winner(fit))
    misses = f"The mean miss was {plain_misses(fit)}." if has_result(fit) else NO_RESULT
    yield "Reproduction, beside the paper", described(plot(fit, view="log_error"), misses)


def _slides(fit: ReproductionFit, names: Mapping[str, str]) -> Iterator[Slide]:
    errors = fit.params[fit.params["parameter"] == "abs_error"].dropna(subset="estimate")
    if errors["marks"].nunique() == 1:
        figure = _by_channel(fit, errors)
    else:
        ax = style.new_figure(*slides.SIZE).subplots()
        against_marks(fit, "abs_error", ax, slides.MOST_LINES)
        ax.set_title("", loc="left")
        figure = slides.with_key(ax, fit.curves["condition"].nunique() - slides.MOST_LINES)
    sentence = _winner(fit)
    if has_result(fit):
        sentence += f" The plot is fitted. The plain mean miss was {plain_misses(fit)}."
    yield Slide("reproduction", "Which kind of chart do we remember best?", figure, sentence)


def _by_channel(fit: ReproductionFit, errors: pd.DataFrame) -> Figure:
    """With one number of marks there is no line to draw, so each channel gets a row, best first."""
    errors = errors.sort_values("estimate")[: 2 * slides.MOST_LINES]
    ax = slides.panel(fit, f"Fitted size of a miss, with {errors['marks'].iloc[0]} marks", "")
    look, names = line_styles(fit), labels(fit, " ")
    for row, own in enumerate(errors.itertuples()):
        ax.hlines(row, own.low, own.high, color=look[own.condition]["color"], lw=2)
        ax.plot(own.estimate, row, ms=8, **look[own.condition])
    ax.set_yticks(range(len(errors)), [names[condition] for condition in errors["condition"]])
    ax.set_ylim(len(errors) - 0.5, -0.5)
    ax.set_xlim(left=0)
    ax.grid(visible=False, axis="y")
    return slides.with_key(ax)


def _winner(fit: ReproductionFit) -> str:
    """Which channels clearly beat the most others on error, with the most marks."""
    if fit.comparisons.empty:
        return "The answers so far support no ranking."
    most = fit.comparisons["marks"].max()
    hardest = f"parameter == 'abs_error' and marks == {most}"
    wins = clear_wins(fit).query(hardest)["condition"].map(short_names(fit)).value_counts()
    if wins.empty:
        return f"With {most} marks, no kind is clearly better than another."
    best, others = wins.index[wins == wins.max()], len(fit.ranks.query(hardest)) - 1
    verb = "each clearly beat" if len(best) > 1 else "clearly beats"
    beaten = f"{wins.max()} of the other {others}" if others > 1 else "the other"
    return f"With {most} marks, {listed(best)} {verb} {beaten}."


def _methods(rows: pd.DataFrame, protocol: str, by_people: bool) -> Iterator[str | Paper]:
    """Describe each version of the task that the rows hold."""
    versions: dict[str, set[object]] = {}
    changed = False
    for settings, own in rows.groupby("settings", sort=False):
        channels = own["channel"].unique()
        given, custom = options(settings), any(map(LABEL.fullmatch, channels))
        changed |= bool(given) or custom
        text = _version(given, protocol, custom, by_people)
        versions.setdefault(text, set()).update(own["person"])
    yield (
        f"{'In a task adapted from' if changed else 'Following'} McColeman et al. (2021), the "
        "observer redrew a chart from memory. Values were 0.1 to 1.0 in tenths, and trials came "
        "in blocks of one channel."
    )
    yield Paper.MCCOLEMAN_2021
    for text, people in versions.items():
        some = f"In one version, done by {counted(len(people), 'observer')}, the"
        yield f"{some if len(versions) > 1 else 'The'} {text}"
    for name in rows["channel"].unique():
        if found := LABEL.fullmatch(name):
            yield f"“{name}” was a custom channel, whose code has the fingerprint {found[2]}."


def _version(given: Mapping[str, float], protocol: str, custom: bool, by_people: bool) -> str:
    blocks = [reproduction.OWN_BLOCK] if custom else [n for _, n in reproduction.EXPERIMENTS]
    usual = reproduction.SHORT_BLOCK if protocol == "short" else " or ".join(map(str, blocks))
    trials = counted(given["trials"], "trial") if "trials" in given else f"{usual} trials"
    text = f"protocol had {trials} for each channel and number of marks."
    if not by_people:
        return text
    exposure = _time(given.get("exposure_ms"), reproduction.EXPOSURE_MS)
    delay = _time(given.get("delay_ms"), reproduction.BLANK_MS)
    text += (
        f" After a cross for {reproduction.FIXATION_MS} ms, the chart was shown in a random "
        f"quadrant for {exposure}. After a blank of {delay} it was redrawn in the opposite one."
    )
    if "feedback" in given:
        text += (
            f" Every chart was then shown again for {reproduction.COMPARE_MS} ms, beside the "
            "answer, as feedback."
        )
    return text


def _time(ms: float | None, usual: int) -> str:
    return f"{usual} ms" if ms is None else f"{ms:g} ms (the paper's was {usual} ms)"


def _numbers_of_marks(rows: pd.DataFrame) -> Iterator[str]:
    if len(marks := rows["marks"].dropna()):
        yield f"Charts had {listed(f'{n:g}' for n in sorted(marks.unique()))} marks."


def _task_name(rows: pd.DataFrame) -> str:
    counts = sorted(set(rows["marks"].astype(int)))
    return f"{listed(conditions_in(rows))}, with {listed(counts)} marks"


EXPERIMENT = Experiment(
    task=reproduction.Reproduction,
    fit=fit_reproduction,
    headline=headline,
    glance=partial(fit_reproduction, draws=200),
    predicted=best_first,
    predicted_label="Channels, best first",
    class_figures=_class_figures,
    slides=_slides,
    group_measure=scores.GroupMeasure(
        read=lambda table: scores.read_marks(table, _task_name),
        score=scores.score_miss,
        name="mean miss",
        topic="how well they remember a chart",
        axes=("Marks in the chart", "Mean miss"),
    ),
    fewest_rows=20,
    rushed_ms=1000,
    flags=partial(guessing_flags, shown="reference"),
    methods=_methods,
    # Another program's file may not say which marks were in the same trial.
    unit=lambda rows: "trial" if rows["ours"].any() or rows["trial"].notna().all() else "mark",
    condition_column="channel",
    about_conditions=_numbers_of_marks,
)
