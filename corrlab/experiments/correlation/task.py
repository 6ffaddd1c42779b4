"""What the correlation tasks share: a condition, and checks that the viewer can see it."""

import warnings
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np

from corrlab._values import is_number, one_or_many
from corrlab.experiments.correlation.condition import Condition
from corrlab.stimuli import stock
from corrlab.stimuli.displays import find_display
from corrlab.stimuli.harrison import ALL_NINE
from corrlab.stimuli.ink import ink_cue
from corrlab.stimuli.painting import Painted
from corrlab.stimuli.scene import Scene
from corrlab.tasks.screens import Choice, Frame, Notice, Option, Screen
from corrlab.tasks.table import FLAG, TEXT, Column
from corrlab.tasks.task import Row, Task, Trial

# The screen check shows this many greys, and asks up to GREY_TRIES times whether all differ.
GREY_STEPS = 16
GREY_TRIES = 2
CONDITION = Column(
    TEXT, "The display, with any negative sign and exposure. A design has its fingerprint."
)
GREYS_SEEN = Column(
    FLAG, "Whether the participant said that 16 greys all differed. Empty if not asked."
)


class CorrelationTask(Task):
    """The base of tasks that show one display throughout: discrimination and bisection."""

    def __init__(self, condition: Condition, protocol: str) -> None:
        super().__init__(protocol)
        self.condition = condition
        self.display = condition.display_name
        if cue := _ink_cue(self.display, condition.negative):
            warnings.warn(
                f"Ink gives r away: {self.display!r} {cue} Keep the total ink the same at every r, "
                "or use cl.Estimation, which shows one plot at a time. If the cue is meant, report "
                'it, and hide this with warnings.filterwarnings("ignore", "Ink gives r away"). '
                'See "Ink as a cue" on the page "Drawing" of the manual '
                "(docs/reference/drawing.md).",
                stacklevel=3,
            )

    def settings(self) -> dict[str, Any]:
        settings = self.condition.settings()
        first = {"display": settings.pop("display"), "protocol": self.protocol}
        return first | settings | self.options() | self._instructed

    def options(self) -> dict[str, Any]:
        """The task's arguments that change its protocol's usual procedure, such as `repeats`."""
        return {}

    def _painted(self) -> list[Painted]:
        return self.condition.painted()

    def _opening(self) -> Generator[Trial, Any, dict[str, Any]]:
        """Check the screen, and return the fields that all of the task's trials share."""
        seen = yield from check_greys([self.condition])
        condition = self.condition if self._stock is None else self.condition.shared()
        return {"condition": condition, "greys_seen": seen}

    def _stocked(self, r: float, sample: int, n: int = 0) -> Scene:
        """One plot from the task's stock."""
        assert self._stock is not None
        seed = stock.seed_of(self._stock, sample, sample)
        assert seed is not None
        return self.condition.shared().plots([r], stock.generators(seed, [r], n))


@cache
def _ink_cue(display_name: str, negative: bool) -> str | None:
    """Words for a warning if the display's amount of ink reveals r, and otherwise None."""
    if display_name in ALL_NINE:
        return None  # Any cue is part of the published chart, and the write-up reports it.
    return ink_cue(find_display(display_name)[1], -1 if negative else 1)


def strengths(name: str, given: object, highest: float, most: int, hint: str = "") -> list[float]:
    """Check a user's values of r, and return them sorted and rounded to three decimals.

    `name` is the argument's name, for errors. There may be up to `most` values, from 0 to
    `highest`. `hint` is added to the error for a negative value.
    """
    values = one_or_many(given)
    for r in values or [given]:
        if isinstance(r, bool) or not is_number(r) or not 0 <= r <= highest:
            raise ValueError(
                f"{name} has {r!r}. Give correlations from 0 to {highest:g}, like [0.4, 0.6, 0.8]."
                + (hint if is_number(r) and r < 0 else "")
            )
    if len(values) > most:
        raise ValueError(f"{name} has {len(values)} values. Give at most {most}.")
    return sorted(round(abs(float(r)), 3) for r in values)


def check_greys(conditions: Sequence[Condition]) -> Generator[Trial, Any, bool | None]:
    """Yield the trials of the grey-scale check, and return whether the person saw every step.

    If no condition's display relies on greys, there are no trials and the result is None.
    """
    if all(condition.display.needs != "greys" for condition in conditions):
        return None
    for tries in range(GREY_TRIES):
        if (yield GreyCheck(again=tries > 0, status="Screen check", progress=0)):
            return True
    return False


@dataclass(frozen=True, kw_only=True)
class CorrelationTrial(Trial):
    condition: Condition
    greys_seen: bool | None

    def laid_out(self, layout: str) -> Self:
        return replace(self, condition=self.condition.laid_out(layout))

    def _row(self, **own: Any) -> list[Row]:
        return [{"condition": self.condition.name, **own, "greys_seen": self.greys_seen}]

    def _preface(self) -> Notice | None:
        """A page on colour vision, shown before the instructions if the display uses colour."""
        if self.condition.display.needs != "colours":
            return None
        paragraphs = [
            "These plots use colour. If you have a colour-vision deficiency they may be hard or "
            "impossible to read, and your result will not be comparable with people who do not. "
            "You are free to skip this task.",
            "Turn off any night light or colour filter on this screen before you go on.",
        ]
        picture = self.condition.example([(0.9, "an example")])
        return Notice("colour", "Before you start: colour vision", paragraphs, picture)


@dataclass(frozen=True, kw_only=True)
class GreyCheck(Trial):
    """Can every step of a grey scale be seen? The answer is 1 for yes. It adds no table row."""

    again: bool

    def ask(self, observer: Any) -> int:
        return 1

    def accept(self, answer: Any) -> int:
        return int(bool(answer))

    def rows(self, answer: Any) -> list[Row]:
        return []

    def screen(self, seed: int) -> Screen:
        blank, steps = (Scene(920, 260, "#000000") for _ in range(2))
        width = 880 / GREY_STEPS
        left = 20 + width * np.arange(GREY_STEPS)
        greys = np.linspace(0, 255, GREY_STEPS).round()
        steps.fill_styled_rects(left, 30, width, 170, np.outer(greys, np.ones(3)))
        steps.fill_style, steps.font, steps.text_align = "#bbbbbb", "18px sans-serif", "center"
        for number, x in enumerate(left, 1):
            steps.fill_text(str(number), x + width / 2, 228)
        title = "Check your screen"
        paragraphs = [
            "This task uses shades of grey. Each of these steps should differ from the next, even "
            "1 from 2 and 15 from 16. The next page asks whether they do."
        ]
        if self.again:
            title = "Adjust your screen"
            paragraphs = [
                "Raise the brightness, tilt the screen, avoid glare, and turn off any night light "
                "or automatic brightness. Then answer once more. The task goes on either way, "
                "and your answer is saved with it."
            ]
        options = [
            Option(key, label, None, Frame(blank, 200))
            for key, label in [("ArrowLeft", "← No, some merge"), ("ArrowRight", "Yes, all →")]
        ]
        prompt = f"Can you see all {GREY_STEPS} steps?"
        return Screen(Notice(title, title, paragraphs, steps), prompt, Choice(steps, options))
