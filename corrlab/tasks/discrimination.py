"""Which of two plots is more correlated? (Rensink 2017, Procedure - Discrimination)"""

import copy
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from corrlab.stimuli.displays import Display, find_display
from corrlab.tasks import layout
from corrlab.tasks.procedure import Row, Script, Task, Trial, latin_order
from corrlab.tasks.screens import Choice, Frame, Notice, Option, Screen
from corrlab.tasks.staircase import Staircase

RUNS = {
    "short": [(0.3, "above"), (0.6, "above"), (0.9, "above")],
    "full": [(i / 10, "above") for i in range(10)] + [(i / 10, "below") for i in range(3, 10)],
}
# Easy pairs. The paper gives the size of a set and the pass mark, but not the correlations.
PRACTICE = [
    (0.2, 0.9),
    (0.3, 0.8),
    (0.5, 0.9),
    (0.1, 0.7),
    (0.7, 0.95),
    (0.4, 0.8),
    (0.6, 0.9),
    (0.2, 0.7),
]
PRACTICE_SETS = 4
PASS_MARK = 0.75
FEEDBACK_MS = 1000
TYPICAL_RUN = 40


class Discrimination(Task):
    """Measure the just noticeable difference in correlation with staircases.

    The "short" protocol has 3 runs of 24 to 52 trials, and the "full" one the paper's 17.
    """

    name = "discrimination"
    _observer_method = "discriminate"
    _columns: ClassVar[dict[str, str]] = {
        "condition": "str",
        "run": "int64",
        "base_r": "float64",
        "direction": "str",
        "test_r": "float64",
        "first_r": "float64",
        "second_r": "float64",
        "choice": "int64",
        "correct": "bool",
        "jnd": "float64",
    }

    def __init__(self, display: str = "scatter", protocol: str = "short") -> None:
        super().__init__(protocol)
        self._display = find_display(display)
        self.display = display

    def _settings(self) -> dict[str, Any]:
        return {"display": self.display, "protocol": self.protocol}

    def _script(self, rng: np.random.Generator, order: int) -> Script:
        yield from self._practice(rng)
        runs = latin_order(RUNS[self.protocol], order)
        for run, (base_r, direction) in enumerate(runs, 1):
            staircase, answered = Staircase(base_r, direction), 0
            while not staircase.done:
                pair = Pair(
                    display=self._display,
                    run=run,
                    base_r=base_r,
                    test_r=staircase.test_r,
                    test_first=rng.random() < 0.5,
                    staircase=staircase,
                    status=f"Round {run} of {len(runs)}",
                    progress=(run - 1 + _share_of_run(answered)) / len(runs),
                )
                staircase.update((yield pair) == pair.right_answer)
                answered += 1

    def _practice(self, rng: np.random.Generator) -> Script:
        for _ in range(PRACTICE_SETS):
            right = 0
            for number, (base_r, test_r) in enumerate(PRACTICE, 1):
                pair = Pair(
                    display=self._display,
                    run=0,
                    base_r=base_r,
                    test_r=test_r,
                    test_first=rng.random() < 0.5,
                    status=f"Practice {number} of {len(PRACTICE)}",
                    progress=0,
                    practice=True,
                )
                right += (yield pair) == pair.right_answer
            if right >= PASS_MARK * len(PRACTICE):
                return


def _share_of_run(answered: int) -> float:
    """A run's length is not known ahead, so the bar slows down as a long one goes on."""
    return float(np.interp(answered, [0, TYPICAL_RUN, 52], [0, 0.85, 1]))


@dataclass(frozen=True, kw_only=True)
class Pair(Trial):
    """Two plots side by side. The answer is 0 for the first and 1 for the second."""

    display: Display
    run: int
    base_r: float
    test_r: float
    test_first: bool
    staircase: Staircase | None = None

    @property
    def shown(self) -> tuple[float, float]:
        return (self.test_r, self.base_r) if self.test_first else (self.base_r, self.test_r)

    @property
    def right_answer(self) -> int:
        first, second = self.shown
        return int(abs(second) > abs(first))

    def ask(self, observer: Any) -> Any:
        return observer.discriminate(*self.shown)

    def accept(self, answer: Any) -> int:
        if np.ndim(answer) or answer not in (0, 1):
            raise ValueError(
                f"discriminate gave {answer!r}. Give 0 for the first plot or 1 for the second."
            )
        return int(answer)

    def rows(self, answer: int | None) -> list[Row]:
        correct = None if answer is None else answer == self.right_answer
        return [
            {
                "condition": self.display.name,
                "run": self.run,
                "base_r": self.base_r,
                "direction": "above" if abs(self.test_r) > abs(self.base_r) else "below",
                "test_r": self.test_r,
                "first_r": self.shown[0],
                "second_r": self.shown[1],
                "choice": answer,
                "correct": correct,
                "jnd": self._jnd_after(correct),
            }
        ]

    def _jnd_after(self, correct: bool | None) -> float | None:
        """The run's result, if this answer ends it."""
        if self.staircase is None or correct is None:
            return None
        ahead = copy.copy(self.staircase)
        ahead.update(correct)
        return ahead.jnd

    def screen(self, seed: int) -> Screen:
        options = [
            Option(key, label, layout.box(self.display, i, 2), _feedback(i == self.right_answer))
            for i, (key, label) in enumerate([("ArrowLeft", "← Left"), ("ArrowRight", "Right →")])
        ]
        scene = layout.plots(self.display, self.shown, np.random.default_rng(seed))
        return Screen(self._notice(), "Which plot is more correlated?", Choice(scene, options))

    def _notice(self) -> Notice:
        picture = layout.example(self.display, [(0.3, "less correlated"), (0.9, "more correlated")])
        how = "Pick the more correlated plot with the ← or → key, or click it."
        if self.practice:
            paragraphs = [
                f"The closer the dots lie to a straight line, the more correlated they are. {how}",
                "A green + means right and a red − means wrong. First come a few easy ones.",
            ]
            return Notice("practice", "Which plot is more correlated?", paragraphs, picture)
        paragraphs = [
            f"{how} Take the time you need, and guess when you cannot tell.",
            "It gets harder as you get it right, so everyone misses about one in four.",
        ]
        return Notice(f"run {self.run}", self.status, paragraphs, picture)


def _feedback(right: bool) -> Frame:
    scene = layout.blank()
    x, y = scene.width / 2, scene.height / 2
    scene.fill_style = "#00795c" if right else "#c43c00"
    scene.fill_rects(x - 24, y - 5, 48, 10)
    if right:
        scene.fill_rects(x - 5, y - 24, 10, 48)
    return Frame(scene, FEEDBACK_MS)
