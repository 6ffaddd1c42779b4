"""Put a number on a correlation. (Strain et al. 2024, section 3)"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar

import numpy as np

from corrlab._lists import one_or_many
from corrlab._numbers import is_number
from corrlab.stimuli import decay
from corrlab.stimuli.decay import Decay
from corrlab.stimuli.design import Design, records
from corrlab.stimuli.scene import Scene
from corrlab.tasks import slider
from corrlab.tasks.condition import Condition
from corrlab.tasks.correlation import CONDITION, GREYS_SEEN, CorrelationTrial, check_greys
from corrlab.tasks.dice import Dice
from corrlab.tasks.procedure import Row, Script, Task
from corrlab.tasks.screens import Frame, Notice, Screen
from corrlab.tasks.table import CORRELATION, FLAG, NUMBER, SHARE, Column, Table
from corrlab.tasks.visibility import check_visibility

RS = np.linspace(0.2, 0.99, 45).round(9).tolist()
EXAMPLES = [0.2, 0.5, 0.8, 0.95]
PRACTICE = [0.4, 0.85]
CHECKS = {"short": 3, "full": 6}
SHORT_TRIALS, FEWEST_RS = 36, 9
MASK_MS, MASK_SQUARES = 1000, 20
TABLE = Table(
    {
        "condition": CONDITION,
        "item": Column(NUMBER, "Which sample was drawn. It is the same for all participants."),
        "r": Column(NUMBER, "The plot's real correlation.", CORRELATION),
        "response": Column(NUMBER, "The estimate of r.", CORRELATION),
        "check_target": Column(
            NUMBER, "The answer that an attention check asked for. Empty on other trials.", SHARE
        ),
        "visibility": Column(
            NUMBER, "The share of faint plots that were counted right. Empty if not tested.", SHARE
        ),
        "opacity_floor": Column(
            NUMBER, "The lowest opacity that a point could have. Empty with no decay.", SHARE
        ),
        "floor_raised": Column(
            FLAG, "Whether that floor was raised because faint points were not seen."
        ),
        "greys_seen": GREYS_SEEN,
    },
    answer="response",
    needs=[("r", "response")],
    vital=("check_target",),
)


class Estimation(Task):
    """Estimate r with a slider, for each of `displays`: by default, the paper's four.

    The "full" protocol has 45 values of r for each display and 6 attention checks. The "short" one
    has about 36 plots and 3 checks. `visibility` first tests whether the faintest points can be
    seen, and raises the opacity floor for someone who cannot see them.
    """

    name = "estimation"
    observer_method = "estimate"
    table = TABLE
    plotted: ClassVar = {"r": "Shown"}
    answer_ms = 2500

    def __init__(
        self,
        displays: Iterable[str | Design] | str | Design = decay.TWO_BY_TWO,
        protocol: str = "short",
        *,
        visibility: bool = False,
    ) -> None:
        super().__init__(protocol)
        given = [Condition(display, False) for display in one_or_many(displays)]
        if not given:
            raise ValueError('There are no displays. Give one or more, like ["scatter"].')
        if visibility not in (True, False):
            raise ValueError(f"visibility is {visibility!r}. Give True or False.")
        self._conditions = list({condition.name: condition for condition in given}.values())
        self.displays = tuple(condition.name for condition in self._conditions)
        self.visibility = bool(visibility)

    def settings(self) -> dict[str, Any]:
        tested = {"visibility": True} if self.visibility else {}
        own = records(condition.display for condition in self._conditions)
        return {"displays": list(self.displays), "protocol": self.protocol, **tested, **own}

    @staticmethod
    def caption(row: Row) -> str:
        return f"The estimate was {row['response']:.2f}."

    def script(self, rng: Dice, order: int) -> Script:
        conditions = self._conditions
        shared: dict[str, Any] = {"greys_seen": (yield from check_greys(conditions))}
        if self.visibility:
            decays = filter(None, map(Decay.named, self.displays))
            floors = [each.lowest_opacity for each in decays if 0 < each.lowest_opacity < 1]
            found = yield from check_visibility(rng, min(floors, default=decay.TYPICAL_FLOOR))
            shared["visibility"], shared["raised_floor"] = found

        for number, r in enumerate(PRACTICE):
            yield Rating(
                **shared,
                condition=conditions[number % len(conditions)],
                r=r,
                status=f"Practice {number + 1} of {len(PRACTICE)}",
                progress=0,
                practice=True,
            )
        plan: list[dict[str, Any]] = [
            {"condition": condition, "item": item + 1, "r": RS[item]}
            for condition in conditions
            for item in self._items()
        ]
        plan += [
            {"condition": conditions[n % len(conditions)], "r": 0.6, "check_target": float(n % 2)}
            for n in range(CHECKS[self.protocol])
        ]
        for number, index in enumerate(rng.permutation(len(plan)).tolist()):
            status = f"Plot {number + 1} of {len(plan)}"
            yield Rating(**shared, **plan[index], status=status, progress=number / len(plan))

    def _items(self) -> list[int]:
        count = max(FEWEST_RS, math.ceil(SHORT_TRIALS / len(self._conditions)))
        if self.protocol == "full":
            count = len(RS)
        return [int((i + 0.5) * len(RS) / count) for i in range(count)]


@dataclass(frozen=True, kw_only=True)
class Rating(CorrelationTrial):
    """One plot and a slider. The answer is an r. An attention check asks for `check_target`."""

    r: float
    item: int | None = None
    check_target: float | None = None
    visibility: float | None = None
    raised_floor: float | None = None

    @property
    def _decay(self) -> Decay | None:
        """The decay that this person is shown."""
        own = Decay.named(self.condition.name)
        if own is not None and own.lowest_opacity < (self.raised_floor or 0):
            return replace(own, floor=self.raised_floor)
        return own

    def ask(self, observer: Any) -> Any:
        if self.check_target is not None:
            return self.check_target
        return observer.estimate(self.r, self.condition.name)

    def accept(self, answer: Any) -> float:
        if not is_number(answer):
            raise ValueError(f"estimate gave {answer!r}. Give one number: the r that is seen.")
        return round(min(max(float(answer), 0.0), 1.0), 2)

    def rows(self, answer: float | None) -> list[Row]:
        shown = self._decay
        return self._row(
            item=self.item,
            r=self.r,
            response=answer,
            check_target=self.check_target,
            visibility=self.visibility,
            opacity_floor=None if shown is None else shown.lowest_opacity,
            floor_raised=shown != Decay.named(self.condition.name),
        )

    def screen(self, seed: int) -> Screen:
        rng, shown = np.random.default_rng(seed), self._decay
        display = self.condition.display if shown is None else shown.display()
        # An item is the same sample for every display and every person, as in the paper.
        plot = display.scene(self.r, rng if self.item is None else np.random.default_rng(self.item))
        prompt = "How correlated is it? Click the slider or type two digits."
        response = slider.under(plot, slider.HUNDREDTHS, rng)
        if self.check_target is not None:
            prompt = f"Ignore this plot, and set the slider to {self.check_target:g}."
            scene = response.scene
            scene.fill_style, scene.font = "#d55e00", "bold 15px sans-serif"
            scene.fill_text(prompt, scene.width / 2, response.track[1] - 32)
        return Screen(
            self._notice(shown),
            prompt,
            response,
            [Frame(slider.framed(_mask(plot, rng)), MASK_MS)],
            preface=self._preface(),
            in_degrees=shown is None,
            least_scale=self.condition.least_scale(1),
        )

    def _notice(self, shown: Decay | None) -> Notice:
        """Examples come again before the first plot of each kind that is read in another way."""
        plain = self.condition if shown is None else _plain().laid_out(self.condition.layout)
        paragraphs = [
            f"{plain.cue} Rate each plot from 0 (not correlated) to 1 (perfectly), as quickly and "
            "accurately as you can.",
            "Click the slider, or type two digits (65 for 0.65). The arrow keys adjust it, and "
            "Enter confirms.",
        ]
        title = "How correlated is it? Two to practise on" if self.practice else "Now they count"
        picture = plain.example([(r, f"r = {r}") for r in EXAMPLES])
        # Designs can share a cue and still look nothing alike.
        kind = plain.name if isinstance(plain.display, Design) else plain.cue
        return Notice(title + kind, title, paragraphs, picture)


@cache
def _plain() -> Condition:
    return Condition(decay.PLAIN.name, False)


def _mask(plot: Scene, rng: np.random.Generator) -> Scene:
    """A grid of random black and white squares, as large as the plot."""
    scene = Scene(plot.width, plot.height, plot.background)
    width, height = plot.width / MASK_SQUARES, plot.height / MASK_SQUARES
    column, row = np.divmod(np.arange(MASK_SQUARES**2), MASK_SQUARES)
    shade = 255 * np.outer(rng.integers(2, size=len(row)), np.ones(3))
    scene.fill_styled_rects(column * width, row * height, width, height, shade)
    return scene
