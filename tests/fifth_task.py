"""The model for adding an experiment: a whole task in one file. How many dots are there?

Running this file registers the task. One of corrlab's own is split into the files that the comments
below name, and is registered by adding its folder to `FOLDERS` in corrlab/tasks/registry.py.
"""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from functools import partial

import numpy as np

from corrlab.experiments.experiment import EXPERIMENTS, Experiment, guessing_flags
from corrlab.models import checks
from corrlab.models.intervals import mean_of
from corrlab.models.result import PARAMS, Findings, Fit, count_people, frame
from corrlab.presentation import curve, layers, style
from corrlab.presentation.headline import Common
from corrlab.presentation.plot import chosen, draw_panels
from corrlab.presentation.result import Result, carry_on, subject
from corrlab.presentation.words import interval
from corrlab.stimuli.scene import Scene
from corrlab.tasks import slider
from corrlab.tasks.registry import TASKS
from corrlab.tasks.screens import Notice, Screen
from corrlab.tasks.table import NUMBER, WHOLE, Column, Range, Table
from corrlab.tasks.task import Task, Trial

# experiments/counting/task.py: the trials, and the table of their answers.


@dataclass(frozen=True, kw_only=True)
class Dots(Trial):
    dots: int

    def screen(self, seed):
        scene, rng = Scene(252, 252), np.random.default_rng(seed)
        scene.fill_circles(np.arange(self.dots) * 26 + 20, rng.uniform(20, 230, self.dots), 6)
        notice = Notice("dots", "Counting", ["Type the number of dots."], scene)
        return Screen(notice, "How many dots?", slider.under(scene, slider.DIGITS, rng))

    def ask(self, observer):
        return observer.count(self.dots)

    def accept(self, answer):
        return float(answer)

    def rows(self, answer):
        return [{"dots": self.dots, "response": answer}]


class Counting(Task):
    name = "counting"
    observer_method = "count"
    answer_ms = 2000
    table = Table(
        {
            "dots": Column(WHOLE, "How many dots were shown.", Range(1, 9)),
            "response": Column(NUMBER, "How many were counted.", Range(0, 9)),
        },
        answer="response",
        needs=[("dots", "response")],
    )

    def __init__(self, protocol="short"):
        super().__init__(protocol)

    def settings(self):
        return {"protocol": self.protocol}

    def script(self, rng, order):
        for done, dots in enumerate(rng.permutation(9).tolist()):
            yield Dots(dots=dots + 1, status=f"Picture {done + 1} of 9", progress=done / 9)


# models/counting.py: tables and findings, and no sentences.

FEWEST_COUNTS = 2


class Found(Enum):
    TOO_FEW = auto()  # `counts` is how many there are.
    MISS = auto()  # `miss` is the mean miss with its interval, and `observers` how many gave it.


def fit_misses(data):
    read = checks.checked(data, "counting", dict.fromkeys(["dots", "response"], checks.count))
    misses = (read.rows["response"] - read.rows["dots"]).to_numpy()
    findings, params = Findings(), []
    if len(misses) >= FEWEST_COUNTS:
        miss = mean_of(misses)
        params.append(("dots", "miss", *miss))
        findings.add(Found.MISS, miss=miss, observers=count_people(read.rows))
    elif len(misses):
        findings.add(Found.TOO_FEW, counts=len(misses))
    return Fit(
        params=frame(params, PARAMS),
        observers=frame([], ["participant"]),
        excluded=read.excluded,
        simulated=read.simulated,
        findings=findings,
    )


# experiments/counting/text.py: the findings in words, for each audience.


class Says(StrEnum):
    """All that a participant reads. In a folder, `TEXTS = tuple(Says)` offers it to translators."""

    MISS = "On average, your counts were out by {miss}."
    TOO_FEW = "Too few counts for a result: there are {counts}, and it takes {fewest}."
    UP = "Your count"
    ACROSS = "Dots shown"


class CountingResult(Result):
    def _answer(self):
        if found := self.findings.get(Found.MISS):
            who = subject(self, found["observers"])
            yield f"For {who}, counts were out by {interval(found['miss'])}."
        elif self.findings.get(Found.TOO_FEW):
            yield f"There are too few counts. {carry_on(self.audience)}"

    def _draw(self, ax, view):
        return draw_panels(chosen({None: [partial(plot_miss, self)]}, view), ax)


def fit_counting(data):
    return CountingResult.from_fit(fit_misses(data))


def headline(result, table, out):
    if found := result.findings.get(Found.TOO_FEW):
        yield out.say(Says.TOO_FEW, counts=found["counts"], fewest=FEWEST_COUNTS)
    elif found := result.findings.get(Found.MISS):
        miss = found["miss"][0]
        yield out.say(Says.MISS, miss=f"{miss:.2f}")
        frame = curve.Frame(
            *(curve.scale(out.say(text), 0, 10, 2) for text in (Says.ACROSS, Says.UP))
        )
        rows, label = table.sort_values("dots"), out.say(Common.YOU)
        out.draw_curve(
            frame, lambda ax: layers.fit(ax, rows["dots"], rows["response"], curve.YOU, label)
        )


# experiments/counting/plots.py


def plot_miss(result, ax):
    style.label_panel(ax, result, "Counting", "", "Mean miss")
    ax.bar(result.params["condition"], result.params["estimate"])


# experiments/counting/report.py: what the result page, class view and write-up need to know.

EXPERIMENT = Experiment(
    task=Counting,
    fit=fit_counting,
    headline=headline,
    fewest_rows=9,
    rushed_ms=300,
    flags=partial(guessing_flags, shown="dots"),
    methods=lambda rows, protocol, seen: ["The observer counted 1 to 9 dots."],
)

TASKS["counting"], EXPERIMENTS["counting"] = Counting, EXPERIMENT
