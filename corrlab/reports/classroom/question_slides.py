"""A slide for each question that a class was asked: its answers, or guesses beside results."""

from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from corrlab._values import is_number
from corrlab.experiments.experiment import EXPERIMENTS, Slide
from corrlab.models.changes import parsed
from corrlab.presentation import style
from corrlab.presentation.result import Result
from corrlab.presentation.slides import panel, with_key
from corrlab.presentation.words import counted, listed, quoted
from corrlab.reports import questions
from corrlab.reports.classroom.room import Classroom
from corrlab.tasks.question import A_CHOICE, A_NUMBER, A_RANKING, Question

MOST_QUESTIONS = 60  # Only another program's file is likely to have more.
MOST_ROWS = 10  # With more rows of bars than this, their labels are made smaller.
MOST_VALUES = 15  # With more different numbers than this, they are put in bins.
Pairs = list[tuple[Any, Any]]


def question_slides(room: Classroom) -> Iterator[Slide | str]:
    """The slides, in the order in which the questions were first answered.

    A string says what has no slide. Written answers are only counted, as they can give people away.
    """
    if Question.name not in room.tables:
        return
    asked = room.kept(Question.name)
    guessed: dict[str, list[Slide]] = {}
    predicted = set(questions.in_order(asked)["predicts"])
    for task in room.tasks:
        if task not in predicted or (fit := room.fitted(task).fit) is None:
            continue
        for prompt, pairs in _guesses_and_results(asked, task, room.kept(task), fit).items():
            if slide := _guesses(f"guess {task} {prompt}", prompt, pairs, task, fit):
                guessed.setdefault(prompt, []).append(slide)
    found = list(questions.latest(asked).groupby(["prompt", "form"], sort=False))
    for (prompt, form), rows in found[:MOST_QUESTIONS]:
        if form in (A_NUMBER, A_RANKING) and prompt in guessed:
            yield from guessed.pop(prompt)
        else:
            yield _answers(f"{form} {prompt}", str(prompt), str(form), rows)
    if (more := len(found) - MOST_QUESTIONS) > 0:
        yield f"There is no slide for {counted(more, 'more question')}."


def people_axes(source: style.Marked, labels: list[str]) -> Axes:
    """Axes for horizontal bars that count people, with a row for each label from the top."""
    ax = panel(source, "People", "")
    ax.set_yticks(range(len(labels)), labels, fontsize=7 if len(labels) > MOST_ROWS else None)
    ax.set_ylim(len(labels) - 0.3, -0.7)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.grid(visible=False, axis="y")
    return ax


def _answers(key: str, prompt: str, form: str, rows: pd.DataFrame) -> Slide:
    """What the class answered to one question."""
    given = rows.dropna(subset="answer")
    tally = f"{len(given)} answered"
    if skipped := len(rows) - len(given):
        tally += f", and {skipped} skipped it"
    if given.empty:
        return Slide(key, prompt, None, f"{tally}.")
    source = SimpleNamespace(simulated=rows["simulated"].any())
    offered = _offered(rows)
    values = given["value"].dropna().astype(float)
    if form == A_CHOICE or (form == A_NUMBER and offered):
        counts = given.sort_values("value")["answer"].value_counts(sort=False)
        counts = counts.reindex(list(dict.fromkeys([*offered, *counts.index])), fill_value=0)
        ax = people_axes(source, style.brief(counts.index, 36))
        bars = ax.barh(range(len(counts)), counts, 0.6, color=style.colour(0))
        ax.bar_label(bars, padding=3, fontsize=7 if len(counts) > MOST_ROWS else None)
        ax.margins(x=0.08)
        each = [f"{count} for “{choice}”" for choice, count in counts.items()]
        top = counts.index[counts == counts.max()]
        most = quoted(top) if len(top) < 3 else f"a tie between {len(top)}"
        sentence = f"{tally}. Most often chosen: {most}."
        return Slide(key, prompt, with_key(ax), sentence, detail=f"{listed(each)}.")
    if form == A_NUMBER and len(values):
        ax = panel(source, "Answer", "People")
        if len(counts := values.value_counts()) <= MOST_VALUES:
            ax.vlines(counts.index, 0, counts, color=style.colour(0), lw=7)
            ax.set_ylim(bottom=0)
        else:
            ax.hist(values, "sturges", color=style.colour(0), edgecolor="white")
        ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        low, middle, high = (f"{value:zg}" for value in values.quantile([0, 0.5, 1]))
        sentence = f"{tally}. The median is {middle}, and they run from {low} to {high}."
        return Slide(key, prompt, with_key(ax), sentence)
    if form == A_RANKING:
        orders = [order for order in questions.guesses(given) if isinstance(order, list)]
        means = _mean_places(orders).sort_values()
        ax = _place_axes(source, means.index)
        ax.plot(means, range(len(means)), "o", color=style.colour(0), ms=9)
        sentence = f"{tally}. On average, “{means.index[0]}” comes first."
        order = f"The order by mean place is {quoted(means.index)}."
        return Slide(key, prompt, with_key(ax), sentence, detail=order)
    return Slide(key, prompt, None, f"{tally}. What they wrote is kept for the teacher.")


def _offered(rows: pd.DataFrame) -> list[str]:
    """The choices that a question offered, whether or not anyone picked them."""
    lists = (parsed(text).get("choices") for text in rows["settings"].dropna().unique())
    options = (option for own in lists if isinstance(own, list) for option in own)
    return [f"{option:z.12g}" if is_number(option) else str(option) for option in options]


def _guesses_and_results(
    asked: pd.DataFrame, task: str, trials: pd.DataFrame, fit: Result
) -> dict[str, Pairs]:
    """For each question, a pair for each person. A guess is about one setting of the task."""
    experiment = EXPERIMENTS[task]
    pairs: dict[str, Pairs] = {}
    for _, own in trials.groupby("settings") if "settings" in trials else ():
        rows = questions.predictions(asked, task, own)
        if len(rows := rows[rows["form"].isin([A_NUMBER, A_RANKING])]):
            # The rows come in order of time, which a figure's dots would give away.
            rows = rows.sort_values("participant", kind="stable")
            found = experiment.predicted(fit if len(own) == len(trials) else experiment.fit(own))
            found = found.dropna()
            for row, guess in zip(rows.itertuples(), questions.guesses(rows), strict=True):
                if row.participant in found.index:
                    pairs.setdefault(row.prompt, []).append((guess, found[row.participant]))
    return pairs


def _guesses(key: str, prompt: str, pairs: Pairs, task: str, fit: Result) -> Slide | None:
    """Guesses beside results, if any two are of the same kind."""
    if numbers := [pair for pair in pairs if all(isinstance(each, float) for each in pair)]:
        return _numbers(key, prompt, numbers, EXPERIMENTS[task].predicted_label, fit)
    orders = [pair for pair in pairs if all(isinstance(each, list) for each in pair)]
    if orders := [(own, found) for own, found in orders if sorted(own) == sorted(found)]:
        return _rankings(key, prompt, orders, fit)
    return None


def _numbers(key: str, prompt: str, pairs: Pairs, label: str, fit: Result) -> Slide:
    guesses, results = np.transpose(pairs)
    ax = panel(fit, "Guess", "Result")
    ax.set_title(label, fontsize=10)
    ax.plot(guesses, results, "o", c=style.colour(0), alpha=0.6, label="One person")
    limits = min(np.min(pairs), 0), max(np.max(pairs) * 1.1, 0.01)
    ax.plot(limits, limits, ":", color=style.PUBLISHED, label="A right guess")
    ax.set(xlim=limits, ylim=limits)
    sentence = (
        f"The median guess was {np.median(guesses):.2f}, and the median result "
        f"{np.median(results):.2f}. {sum(guesses > results)} of {len(pairs)} guessed higher than "
        "their own result."
    )
    return Slide(key, prompt, with_key(ax), sentence)


def _rankings(key: str, prompt: str, pairs: Pairs, fit: Result) -> Slide:
    results = _mean_places([found for _, found in pairs]).sort_values()
    guesses = _mean_places([own for own, _ in pairs])[results.index]
    ax, rows = _place_axes(fit, results.index), np.arange(len(results))
    ax.hlines(rows, guesses, results, color=style.FAINT)
    ax.plot(guesses, rows, "o", color=style.colour(4), ms=9, label="Guess")
    ax.plot(results, rows, "D", color=style.colour(0), ms=6, label="Result")
    right = sum(own[0] == found[0] for own, found in pairs)
    sentence = f"{right} of {len(pairs)} guessed which would come first for them."
    detail = (
        f"By mean place, the guess was {listed(guesses.sort_values().index)}. "
        f"The result was {listed(results.index)}."
    )
    return Slide(key, prompt, with_key(ax), sentence, detail)


def _mean_places(orders: list[list[str]]) -> pd.Series:
    places = [(item, place) for order in orders for place, item in enumerate(order, 1)]
    return pd.DataFrame(places, columns=["item", "place"]).groupby("item")["place"].mean()


def _place_axes(source: style.Marked, items: pd.Index) -> Axes:
    ax = people_axes(source, style.brief(items, 24))
    ax.set(xlabel="Mean place (1 is first)", xlim=(0.7, len(items) + 0.3))
    return ax
