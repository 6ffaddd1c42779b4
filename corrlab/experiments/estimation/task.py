"""The estimation task: put a number on a correlation (Strain et al. 2024, section 3)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar

import numpy as np

from corrlab._values import is_number, one_or_many
from corrlab.experiments.correlation.condition import Condition
from corrlab.experiments.correlation.task import (
    CONDITION,
    GREYS_SEEN,
    CorrelationTrial,
    check_greys,
)
from corrlab.experiments.estimation.visibility import check_visibility
from corrlab.procedures.order import StableRandom
from corrlab.stimuli import decay
from corrlab.stimuli.decay import Decay
from corrlab.stimuli.design import Design
from corrlab.stimuli.painting import Painted
from corrlab.stimuli.scene import Scene
from corrlab.stimuli.user_drawing import saved_sources
from corrlab.tasks import slider
from corrlab.tasks.instructions import Instructions
from corrlab.tasks.screens import Frame, Notice, Screen
from corrlab.tasks.shared_texts import either, joined
from corrlab.tasks.table import CORRELATION, FLAG, NUMBER, SHARE, Column, Table
from corrlab.tasks.task import Row, Script, Task

# The paper's 45 values of r.
RS = np.linspace(0.2, 0.99, 45).round(9).tolist()
# The r of each example plot in the instructions, and then of each practice trial.
EXAMPLES = [0.2, 0.5, 0.8, 0.95]
PRACTICE = [0.4, 0.85]
# The same for a task with any negative r, and the slider that all of its trials then have.
SIGNED_EXAMPLES = [-0.95, -0.5, 0.5, 0.95]
SIGNED_PRACTICE = [0.4, -0.85]
SIGNED_SLIDER = slider.Scale(
    [i / 100 for i in range(-100, 101)],
    [f"{i / 100:.2f}" for i in range(-100, 101)],
    in_hundredths=True,
)
# The number of attention checks, which are trials that ask for the slider to be set to 0 or 1.
CHECKS = {"short": 3, "full": 6}
# The short protocol shares about SHORT_TRIALS plots among the displays, but gives each display at
# least FEWEST_RS values of r.
SHORT_TRIALS, FEWEST_RS = 36, 9
# Before each plot comes a mask of random squares: its duration, and the squares along each side.
MASK_MS, MASK_SQUARES = 1000, 20
FEEDBACK_MS = 1500
# Limits on a user's `rs`: the most values, the fewest distinct ones, and the fewest plots in all.
MOST_RS, FEWEST_DIFFERENT, FEWEST_PLOTS = 200, 3, 9
# Each plot has an item number, which seeds its points so that everyone sees the same sample. The
# values in RS are items 1 to 45. A user's own r gets n × OWN_ITEM + 1000 r the nth time that it
# occurs in `rs`, so the second 0.65 is item 20650. Each repeat is thus a new sample, and none
# clashes with items 1 to 45.
OWN_ITEM = 10_000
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
    # Loading drops a row whose check_target is unreadable. If the cell were just emptied, an
    # attention check would be fitted as an ordinary estimate.
    vital=("check_target",),
)


class Estimation(Task):
    """A task in which the correlation of each plot is rated with a slider.

    The procedure is that of Strain et al. (2024). After four examples and two practice trials, each
    trial is a mask for one second, and then a plot with a slider. Each r has one sample, which all
    people and displays share.

    Parameters
    ----------
    displays : str, Design or list of them, optional
        The displays to rate, each of which is a condition. By default they are the paper's four
        mixes of typical and inverted `cl.decay`.
    protocol : {"short", "full"}, default "short"
        ``"short"`` has about 36 plots, with at least 9 values of r for each display, and 3
        attention checks. ``"full"`` has the paper's 45 values for each display, and 6 checks.
    visibility : bool, default False
        First have the person count the faintest points in six plots. Someone who gets fewer than
        five right is tested again at opacity 0.2, 0.3 and 0.5, and the level that they pass becomes
        their floor.
    rs : list of float, optional
        Your own values of r, from −1 to 1, each shown once in each display. Repeat one for more
        samples. Give at most 200, of which three differ, and enough for nine plots. If any is
        negative, the slider runs from −1 to 1, and falling trends are a condition apart, such as
        "scatter, negative".
    feedback : bool, default False
        Show the real r after each answer.
    instructions : str or dict, optional
        Plain text replaces the paragraphs of each page of instructions. A dict, edited from
        `texts`, also reaches titles, prompts, buttons and the result. Editing either begins a new
        attempt.

    Methods
    -------
    texts
        List all that a participant may read, to reword or translate it.

    See Also
    --------
    run : Give the task to a person.
    fit_estimation : Find the errors of the estimates.
    decay : Name a scatterplot whose points shrink or fade away from the trend.

    Examples
    --------
    >>> import corrlab as cl
    >>> task = cl.Estimation(["scatter", cl.decay("typical", "none")], rs=[0.2, 0.5, 0.8] * 2)
    >>> session = cl.simulate(task, cl.Observer(k=0.21, b=0.9, seed=1))  # Simulated answers.
    >>> sorted(set(session.estimation["condition"]))
    ['scatter', 'size typical, opacity none']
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
        rs: Iterable[float] | None = None,
        feedback: bool = False,
        instructions: Instructions = None,
    ) -> None:
        super().__init__(protocol)
        displays = one_or_many(displays)
        given = [Condition(display, False) for display in displays]
        if not given:
            raise ValueError('There are no displays. Give one or more, like ["scatter"].')
        for name, value in [("visibility", visibility), ("feedback", feedback)]:
            if value not in (True, False):
                raise ValueError(f"{name} is {value!r}. Give True or False.")
        self._conditions = list({condition.name: condition for condition in given}.values())
        self.displays = tuple(condition.name for condition in self._conditions)
        self.visibility, self.feedback = bool(visibility), bool(feedback)
        self.rs = None if rs is None else _own_rs(rs, len(self.displays))
        self._signed = min(self.rs or [0]) < 0
        self._falling = {
            condition.name: Condition(display, True)
            for condition, display in zip(given, displays, strict=True)
            if self._signed
        }
        self._instruct(instructions)

    def settings(self) -> dict[str, Any]:
        given = {"visibility": self.visibility, "rs": self.rs, "feedback": self.feedback}
        changed = {key: value for key, value in given.items() if value} | self._instructed
        own = saved_sources(condition.display for condition in self._conditions)
        return {"displays": list(self.displays), "protocol": self.protocol, **changed, **own}

    @staticmethod
    def caption(row: Row) -> str:
        return f"The estimate was {row['response']:.2f}."

    def _painted(self) -> list[Painted]:
        return [each for condition in self._conditions for each in condition.painted()]

    def script(self, rng: StableRandom, order: int) -> Script:
        conditions = self._conditions
        shared: dict[str, Any] = {"greys_seen": (yield from check_greys(conditions))}
        shared |= {"feedback": self.feedback, "signed": self._signed}
        if self.visibility:
            # Test at the lowest opacity that any of the displays gives a point, if one has a floor.
            decays = filter(None, map(Decay.named, self.displays))
            floors = [each.lowest_opacity for each in decays if 0 < each.lowest_opacity < 1]
            found = yield from check_visibility(rng, min(floors, default=decay.TYPICAL_FLOOR))
            shared["visibility"], shared["raised_floor"] = found

        for number, r in enumerate(SIGNED_PRACTICE if self._signed else PRACTICE):
            yield EstimationTrial(
                **shared,
                condition=self._for_sign(conditions[number % len(conditions)], r),
                r=r,
                status=f"Practice {number + 1} of {len(PRACTICE)}",
                progress=0,
                practice=True,
            )
        plan: list[dict[str, Any]] = [
            {"condition": self._for_sign(condition, r), "item": item, "r": r}
            for condition in conditions
            for item, r in self._items()
        ]
        # Attention checks ask for 0 and 1 in turn. Their plot is to be ignored, so any r would do.
        plan += [
            {"condition": conditions[n % len(conditions)], "r": 0.6, "check_target": float(n % 2)}
            for n in range(CHECKS[self.protocol])
        ]
        for number, index in enumerate(rng.permutation(len(plan)).tolist()):
            status = f"Plot {number + 1} of {len(plan)}"
            yield EstimationTrial(
                **shared, **plan[index], status=status, progress=number / len(plan)
            )

    def _for_sign(self, condition: Condition, r: float) -> Condition:
        """Falling trends get their own condition, or errors towards zero would cancel out."""
        return self._falling[condition.name] if r < 0 else condition

    def _items(self) -> list[tuple[int, float]]:
        """The (item number, r) of each plot that a display shows. The number seeds the sample."""
        if rs := self.rs:
            return [
                (OWN_ITEM * rs[:end].count(r) + round(1000 * r), r) for end, r in enumerate(rs, 1)
            ]
        count = max(FEWEST_RS, math.ceil(SHORT_TRIALS / len(self._conditions)))
        if self.protocol == "full":
            count = len(RS)
        # Spread the values evenly: cut RS into `count` equal parts, and take the middle of each.
        places = (int((i + 0.5) * len(RS) / count) for i in range(count))
        return [(place + 1, RS[place]) for place in places]


def _own_rs(given: object, displays: int) -> list[float]:
    """Check a user's values of r, which must be enough to give a result."""
    values = one_or_many(given)
    for r in values:
        if isinstance(r, bool) or not is_number(r) or not -1 <= r <= 1:
            raise ValueError(f"rs has {r!r}. Give correlations from -1 to 1, like [0.4, 0.6, 0.8].")
    if len(values) > MOST_RS:
        raise ValueError(f"rs has {len(values)} values. Give at most {MOST_RS}.")
    rs = sorted(round(float(r), 3) + 0.0 for r in values)  # Adding 0.0 turns -0.0 into 0.0.
    if len(set(rs)) < FEWEST_DIFFERENT:
        raise ValueError(
            f"rs is {given!r}. Give {FEWEST_DIFFERENT} or more different values, or nothing will "
            "show whether the estimates follow r."
        )
    if (plots := len(rs) * displays) < FEWEST_PLOTS:
        raise ValueError(
            f"rs gives {plots} plots, and a result takes {FEWEST_PLOTS}. Add values, or repeat "
            f"them for new samples: rs={rs} * {math.ceil(FEWEST_PLOTS / plots)}."
        )
    return rs


@dataclass(frozen=True, kw_only=True)
class EstimationTrial(CorrelationTrial):
    """One plot and a slider. The answer is an r. An attention check asks for `check_target`."""

    r: float
    item: int | None = None
    check_target: float | None = None
    visibility: float | None = None
    raised_floor: float | None = None
    feedback: bool = False
    signed: bool = False  # Whether the slider starts at −1.

    @property
    def _decay(self) -> Decay | None:
        """How the display shrinks or fades its points, or None if it is not a `Decay` display.

        The lowest opacity is raised if this person failed the visibility check.
        """
        own = Decay.named(self.condition.display_name)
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
        return round(min(max(float(answer), -1.0 if self.signed else 0.0), 1.0), 2) + 0.0

    def rows(self, answer: float | None) -> list[Row]:
        shown = self._decay
        return self._row(
            item=self.item,
            r=self.r,
            response=answer,
            check_target=self.check_target,
            visibility=self.visibility,
            opacity_floor=None if shown is None else shown.lowest_opacity,
            floor_raised=shown != Decay.named(self.condition.display_name),
        )

    def screen(self, seed: int) -> Screen:
        rng, shown = np.random.default_rng(seed), self._decay
        display = self.condition.display if shown is None else shown.display()
        # An item is the same sample for every display and every person, as in the paper.
        plot = display.scene(self.r, rng if self.item is None else np.random.default_rng(self.item))
        prompt: str = either(
            "How correlated is it? Click the slider or type two digits.",
            touch="How correlated is it? Tap the slider.",
        )
        response = slider.under(plot, SIGNED_SLIDER if self.signed else slider.HUNDREDTHS, rng)
        if self.check_target is not None:
            prompt = f"Ignore this plot, and set the slider to {self.check_target:g}."
            scene = response.scene
            scene.fill_style, scene.font = "#d55e00", "bold 15px sans-serif"
            scene.fill_text(prompt, scene.width / 2, response.track[1] - 32)
        elif self.feedback:
            share = (self.r + 1) / 2 if self.signed else self.r
            mark = slider.pointer(response, share, f"The real r: {self.r:.2f}")
            response = replace(response, feedback=Frame(mark, FEEDBACK_MS))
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
        """The instructions and example plots, which come again for each new kind of display."""
        plain = self.condition if shown is None else _plain().laid_out(self.condition.layout)
        paragraphs = [
            joined(
                plain.cue,
                "Rate each plot from 0 (not correlated) to 1 (perfectly), as quickly and "
                "accurately as you can.",
            ),
            either(
                "Click the slider, or type two digits (65 for 0.65). The arrow keys adjust it, and "
                "Enter confirms.",
                touch=slider.BY_TOUCH,
            ),
        ]
        if self.signed:
            paragraphs = _about_signs(plain)
        if self.feedback:
            paragraphs.append("After each answer, the real value is marked under the slider.")
        title = "How correlated is it? Two to practise on" if self.practice else "Now they count"
        # The condition adds its own sign to an example's r, and `signed` undoes that.
        examples = SIGNED_EXAMPLES if self.signed else EXAMPLES
        picture = plain.example([(plain.signed(r), f"r = {r}") for r in examples])
        # A notice is shown once for each key. Users' designs can share a cue (the sentence on what
        # to look for) and still look nothing alike, so they are keyed by name.
        kind = plain.display_name if isinstance(plain.display, Design) else plain.display.cues[0]
        return Notice(title + kind, title, paragraphs, picture)


def _about_signs(condition: Condition) -> list[str]:
    """The paragraphs of the instructions for a task that has falling trends too."""
    return [
        *dict.fromkeys(condition.display.cues),
        "Rate each plot from −1 (perfectly negative) through 0 (not correlated) to 1 (perfectly "
        "positive), as quickly and accurately as you can.",
        either(
            "Click the slider, or type two digits (65 for 0.65, -65 for −0.65). The arrow keys "
            "adjust it, and Enter confirms.",
            touch=slider.BY_TOUCH,
        ),
    ]


@cache
def _plain() -> Condition:
    """The plain scatterplot, which the instructions show in place of any `Decay` display."""
    return Condition(decay.PLAIN.name, False)


def _mask(plot: Scene, rng: np.random.Generator) -> Scene:
    """A grid of random black and white squares, as large as the plot."""
    scene = Scene(plot.width, plot.height, plot.background)
    width, height = plot.width / MASK_SQUARES, plot.height / MASK_SQUARES
    column, row = np.divmod(np.arange(MASK_SQUARES**2), MASK_SQUARES)
    shade = 255 * np.outer(rng.integers(2, size=len(row)), np.ones(3))
    scene.fill_styled_rects(column * width, row * height, width, height, shade)
    return scene


TASK = Estimation
