"""What appears when a task ends: a sentence and a curve, with the method folded beneath.

Each experiment's `headline` writes the sentences, and result.html lays them out. A task's part of
the page is kept once it is made, so a host can have it made while the person does the next task.
What is folded away takes far longer, and is made only on request, from the kept fit.
"""

import hashlib
import json
import pickle
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import cloudpickle
import pandas as pd

from corrlab.experiments.experiment import EXPERIMENTS, Experiment
from corrlab.models.result import has_result
from corrlab.presentation.headline import Common, Guess, Headline
from corrlab.presentation.html import prose, render, render_file
from corrlab.presentation.result import SIMULATED, Audience, Result
from corrlab.presentation.style import html_image
from corrlab.reports.questions import guess_about
from corrlab.sessions import tables
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.journal import Record
from corrlab.sessions.session import Session
from corrlab.simulation.observer import Observer
from corrlab.simulation.simulate import simulate
from corrlab.tasks.instructions import language
from corrlab.tasks.question import Question
from corrlab.tasks.registry import USUAL_LAB
from corrlab.tasks.task import built_in, lab_translations

# On a phone, a figure of several panels is better scrolled than shrunk.
SCROLLED = (
    '<div style="overflow-x: auto"><div style="min-width: {{ px }}px">{{ img|safe }}</div></div>'
)
MOST_KEPT_BYTES = 40 * 2**20  # This has room for one part each of 300 people's results.


@dataclass(frozen=True)
class Part:
    """One task's result: all that is shown unfolded, and what the rest is made from."""

    task: str
    # The fit, or the table if the headline needed only a glance. It is pickled, which is smaller.
    source: bytes
    audience: Audience
    has_result: bool
    simulated: bool
    conditions: list[str]
    language: str
    sentences: list[str]
    # These three are as `Headline` has them.
    curve: str
    caption: str
    more: str
    method: str  # The label of the fold.
    waiting: str  # What the fold says until its contents come.

    def html(self, *, whole: bool, last: Attempt | None = None) -> str:
        """`last` is the attempt, if it was the person's last with its display."""
        fit, plots = None, ""
        if whole or not self.has_result:  # With no plot to draw, the fold is quick to make.
            fit = self._fit()
            plots = _plots(EXPERIMENTS[self.task], fit, last) if self.has_result else ""
        return render_file(
            "reports/result.html", part=self, simulated=SIMULATED, fit=fit, plots=plots
        )

    def _fit(self) -> Result:
        source = pickle.loads(self.source)
        if isinstance(source, Result):
            return source
        return replace(EXPERIMENTS[self.task].fit(source), audience=self.audience)

    @property
    def size(self) -> int:
        """Its bytes, at most. Several people's parts may share the example plots in `more`."""
        return len(self.source) + len(self.curve) + len(self.more)


class Kept:
    """Parts that have been made. Those that were shown give way to those that are yet to be."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._shown: dict[bytes, Part] = {}  # In both of these, the oldest come first.
        self._ahead: dict[bytes, Part] = {}
        self._lock = threading.Lock()
        self.size = 0

    def get(self, key: bytes, make: Callable[[], Part], *, ahead: bool = False) -> Part:
        with self._lock:
            part = self._shown.pop(key, None) or self._ahead.pop(key, None)
            if part is None:
                part = make()
                self.size += part.size
            (self._ahead if ahead else self._shown)[key] = part
            while self.size > self._most_bytes:
                parts = self._shown or self._ahead
                self.size -= parts.pop(next(iter(parts))).size
            return part


_kept = Kept(MOST_KEPT_BYTES)


@cache
def warm_up(task: str) -> None:
    """Make a model observer's result and drop it, so that a person's finds all that it needs.

    That loads the fonts, the modules that libraries leave until their first use, and the frame.
    """
    kind: Any = built_in().get(task)
    if kind is None or not hasattr(Observer, kind.observer_method):
        kind = built_in()[USUAL_LAB[-1]]  # Any result loads most of that.
    rows = simulate(kind(), Observer(0.2, 0.9, seed=0), Session("model", None, 0)).table(kind.name)
    _made(kind.name, rows.assign(simulated=False), None, Audience.PARTICIPANT, str, {})


def make_ahead(attempts: Sequence[Attempt], audience: Audience = Audience.PARTICIPANT) -> None:
    """Make and keep the part of each finished attempt, so that `page` need not.

    `attempts` are a lab's, as far as the person has got. Only this process keeps the parts.
    """
    for at, attempt in enumerate(attempts):
        if attempt.task.measures and attempt.was_finished:
            _part(attempt, attempts[:at], audience, ahead=True)


def page(
    attempts: Sequence[Attempt], audience: Audience = Audience.PARTICIPANT, *, whole: bool = False
) -> str:
    """The results of all these attempts. Only a `whole` page has what is folded away."""
    displays = [getattr(attempt.task, "display", None) for attempt in attempts]
    html = []
    for at, attempt in enumerate(attempts):
        if not attempt.task.measures:
            continue
        part = _part(attempt, attempts[:at], audience)
        if len(set(displays) - {None}) > 1 and part.conditions:
            html.append(prose("", heading=" · ".join(part.conditions)))
        last = None if displays[at] in displays[at + 1 :] else attempt
        html.append(part.html(whole=whole, last=last))
    return "".join(html)


def editions(
    attempts: Sequence[Attempt], audience: Audience = Audience.PARTICIPANT
) -> Iterator[str]:
    """The `page` twice: first without what is folded away, and then whole."""
    yield page(attempts, audience)
    yield page(attempts, audience, whole=True)


def result_html(
    task: str, table: pd.DataFrame, guess: Guess = None, audience: Audience = Audience.PARTICIPANT
) -> str:
    """One person's whole result, in English."""
    return _made(task, table, guess, audience, str, {}).html(whole=True)


def _part(
    attempt: Attempt, earlier: Sequence[Attempt], audience: Audience, *, ahead: bool = False
) -> Part:
    """The attempt's part, which is kept under a digest of everything that it is made from.

    The `earlier` steps of the lab have the translations of any choice that was a guess.
    """
    task, journal = attempt.task, attempt.session.journal
    journal.refresh()
    records = list(journal.records)
    own = [records[0], *(record for record in records if record.get("attempt") == attempt.number)]
    asked = _predictions(records, task.name)
    options = {
        old: new
        for each in earlier
        if not each.task.measures
        for old, new in lab_translations(each.task).items()
    }
    sources = [own, asked, audience.name, task.instructions, lab_translations(task), options]

    def make() -> Part:
        trials, guess = tables.table(own, task.name), None
        if asked:
            guess = guess_about(tables.table([own[0], *asked], Question.name), task.name, trials)
        return _made(task.name, trials, guess, audience, task.say, options)

    return _kept.get(hashlib.sha256(json.dumps(sources).encode()).digest(), make, ahead=ahead)


def _predictions(records: Sequence[Record], task: str) -> list[Record]:
    """The records of the questions that predict a task of this kind."""
    numbers = {
        record["attempt"]
        for record in records
        if record["kind"] == "attempt"
        and record["task"] == Question.name
        and (record["settings"].get("predicts") or {}).get("task") == task
    }
    return [record for record in records if record.get("attempt") in numbers]


def _made(
    task: str,
    table: pd.DataFrame,
    guess: Guess,
    audience: Audience,
    translate: Callable[[str], str],
    options: Mapping[str, str],
) -> Part:
    """`options` has translations of the questions' choices, for quoting a guess."""
    experiment = EXPERIMENTS[task]
    fit = replace((experiment.glance or experiment.fit)(table), audience=audience)
    out = Headline(translate, guess, fit.simulated)
    sentences = list(experiment.headline(fit, table, out)) or [out.say(Common.NO_ANSWERS)]
    if out.guess is not None:
        sentences.append(out.say(Common.GUESSED, guess=_quoted(out.guess, options)))
    return Part(
        task=task,
        source=cloudpickle.dumps(table if experiment.glance else fit),
        audience=audience,
        has_result=has_result(fit),
        simulated=fit.simulated,
        conditions=list(table["condition"].unique()) if "condition" in table else [],
        language=language(translate),
        sentences=sentences,
        curve=out.curve,
        caption=out.caption,
        more=out.more,
        method=out.say(Common.METHOD),
        waiting=out.say(Common.PLOTS_TO_COME),
    )


def _plots(experiment: Experiment, fit: Result, last: Attempt | None) -> str:
    if experiment.pictures:
        return experiment.pictures(fit, last)
    figure = experiment.plot(fit)
    return render(SCROLLED, px=round(70 * figure.get_figwidth()), img=html_image(figure))


def _quoted(guess: float | str | list[str], options: Mapping[str, str]) -> str:
    """A guess as the person gave it, for a headline that has no number to set beside it."""
    if isinstance(guess, str | list):
        items = [guess] if isinstance(guess, str) else guess
        return f"“{', '.join(options.get(item, item) for item in items)}”"
    return f"{guess:g}"
