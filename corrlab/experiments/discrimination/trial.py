"""One trial of discrimination: how its two plots are shown, and what follows the answer."""

import copy
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from corrlab.experiments.correlation.task import CorrelationTrial
from corrlab.experiments.discrimination.procedure import BAND_RS, Staircase, band
from corrlab.procedures.adaptive import Belief
from corrlab.stimuli import stock
from corrlab.stimuli.samples import Floats
from corrlab.stimuli.scene import Call, Scene, sign
from corrlab.tasks.screens import SIGN_COLOURS, Choice, Frame, Notice, Option, Screen
from corrlab.tasks.shared_texts import either, joined
from corrlab.tasks.task import Row

FEEDBACK_MS = 1000
# With feedback off, a blank this long parts the trials, so that the next pair is seen to be new.
BLANK_MS = 300
ADAPTIVE_PACE = 0.7  # The adaptive test's feedback lasts this share of the paper's.
# How long the cross before a timed plot lasts, and the mask after it. Rensink 2014 gives neither.
FIXATION_MS = 500
MASK_MS = 200
# The keys and their buttons' labels, for plots side by side, one above the other, or in turn.
KEYS = {
    "row": {"ArrowLeft": "← Left", "ArrowRight": "Right →"},
    "stack": {"ArrowUp": "↑ Top", "ArrowDown": "↓ Bottom"},
    "sequence": {"ArrowLeft": "← First", "ArrowRight": "Second →"},
}
TAP_IT = "Tap the more correlated plot."
FLASHES = "One plot flashes up and is covered by a jumble. Then a second appears."
HOW = {
    "row": either("Pick the more correlated plot: click or tap it, or press ← or →.", touch=TAP_IT),
    "stack": either(
        "Pick the more correlated plot: click or tap it, or press ↑ or ↓.", touch=TAP_IT
    ),
    "sequence": either(
        f"{FLASHES} Press ← if the first was more correlated, and → if the second is.",
        touch=f"{FLASHES} Tap First or Second, for the one that is more correlated.",
    ),
}
NO_FEEDBACK = "From here on, you are not told whether you were right."
# The size, in design pixels, of the plot of the JND so far in the adaptive test's feedback. It fits
# in the gap between two plots, and in the smallest scene.
WIDTH, HEIGHT = 220, 124
# How far above the scene's centre that plot's top edge is, and then the + or − sign.
ABOVE_CENTRE = 50
SIGN_RISE = 88
# The JND's credible band is drawn as this many thin rectangles.
COLUMNS = 110
# The JND at the top of the plot's vertical axis.
TALLEST = 0.6
# The colours of that plot's axes, band and line, on a light and on a dark background. They are
# pale, since the plot flashes up between trials.
ON_LIGHT = "#707070", "#d3e5f0", "#0072b2"
ON_DARK = "#8a8a8a", "#17303f", "#3d8fbf"


class Backwards(NamedTuple):
    """A practice set that was mostly wrong, as if the person picked the less correlated plot.

    `number` says which set it was, from 0. The person got `wrong` answers wrong out `of` all.
    """

    number: int
    wrong: int
    of: int


@dataclass(frozen=True, kw_only=True)
class Pair(CorrelationTrial):
    """Two plots. The answer is 0 for the first and 1 for the second."""

    run: int
    base_r: float
    test_r: float
    test_first: bool
    staircase: Staircase | None = None
    backwards: Backwards | None = None
    feedback: bool = True

    @property
    def shown(self) -> tuple[float, float]:
        return (self.test_r, self.base_r) if self.test_first else (self.base_r, self.test_r)

    @property
    def right_answer(self) -> int:
        first, second = self.shown
        return int(second > first)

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
        signed = self.condition.signed
        return self._row(
            run=self.run,
            base_r=signed(self.base_r),
            direction="above" if self.test_r > self.base_r else "below",
            test_r=signed(self.test_r),
            first_r=signed(self.shown[0]),
            second_r=signed(self.shown[1]),
            choice=answer,
            correct=correct,
            jnd=self._jnd_after(correct),
        )

    def _jnd_after(self, correct: bool | None) -> float | None:
        """The staircase's JND if this answer ends it, and otherwise None."""
        if self.staircase is None or correct is None:
            return None
        # Update a copy: the script updates the real staircase once it is sent the answer.
        ahead = copy.copy(self.staircase)
        ahead.update(correct)
        return ahead.jnd

    @property
    def piles(self) -> tuple[int, int]:
        first, second = self.shown
        return stock.pile(first), stock.pile(second)

    def next_in_stock(self, seed: int) -> Scene | None:
        if (following := stock.following(seed)) is None:
            return None
        return self.condition.plots(self.shown, stock.generators(following, self.shown))

    def screen(self, seed: int) -> Screen:
        condition, rngs = self.condition, stock.generators(seed, self.shown)
        frames = []
        if condition.exposure_ms is None:
            places, layout = 2, "stack" if condition.stacked else "row"
            scene = condition.plots(self.shown, rngs)
        else:
            places, layout = 1, "sequence"
            first, scene = (
                condition.plots([r], rng) for r, rng in zip(self.shown, rngs, strict=True)
            )
            frames = [
                Frame(sign(condition.blank(1), "#808080", 16, 3.2), FIXATION_MS),
                Frame(first, condition.exposure_ms, stimulus=True),
                Frame(condition.mask(rngs[-1]), MASK_MS),
            ]
        options = []
        for index, (key, label) in enumerate(KEYS[layout].items()):
            blank, right = condition.blank(places), index == self.right_answer
            feedback = self._feedback(blank, right) if self.feedback else Frame(blank, BLANK_MS)
            box = condition.box(index, 2) if places == 2 else None
            options.append(Option(key, label, box, feedback))
        return Screen(
            self._notice(HOW[layout]),
            "Which plot is more correlated?",
            Choice(scene, options),
            frames,
            preface=self._backwards(self.backwards) if self.backwards else self._preface(),
            in_degrees=True,
            least_scale=condition.least_scale(places),
        )

    def _backwards(self, last: Backwards) -> Notice:
        """The page that explains which plot to pick, after a practice set that was mostly wrong."""
        paragraphs = [
            f"In practice you picked the less correlated plot {last.wrong} times in {last.of}. "
            "Pick the other one: the more correlated.",
            self.condition.cue,
        ]
        picture = self.condition.example([(0.3, "not this one"), (0.9, "pick this one")])
        return Notice(f"backwards {last.number}", "The other way round", paragraphs, picture)

    def _feedback(self, blank: Scene, right: bool) -> Frame:
        return Frame(sign(blank, SIGN_COLOURS[right], 48, 9.6, plus=right), FEEDBACK_MS)

    def _notice(self, how: str) -> Notice:
        picture = self.condition.example([(0.3, "less correlated"), (0.9, "more correlated")])
        if self.practice:
            paragraphs = [
                joined(self.condition.cue, how),
                "A + means right and a − means wrong. First come a few easy ones.",
            ]
            return Notice("practice", "Which plot is more correlated?", paragraphs, picture)
        paragraphs = [
            joined(how, "Take the time you need, and guess when you cannot tell."),
            "It gets harder as you get it right, so everyone misses about one in four.",
        ]
        if not self.feedback:
            paragraphs.append(NO_FEEDBACK)
        return Notice(f"run {self.run}", self.status, paragraphs, picture)


@dataclass(frozen=True, kw_only=True)
class AdaptivePair(Pair):
    """A pair of the adaptive test, whose feedback also plots the person's JND so far.

    That plot appears only in the feedback, so the pair is judged just as in the other protocols.
    `belief` is the posterior before this answer, `index` is this pair's place among its candidates,
    and `trials` is the length of the test.
    """

    belief: Belief
    rule: int
    index: int
    trials: int

    def _feedback(self, blank: Scene, right: bool) -> Frame:
        scene = _draw_band(blank, band(self.belief.after(self.index, right), self.rule))
        sign(scene, SIGN_COLOURS[right], 40, 8, plus=right, rise=SIGN_RISE)
        return Frame(scene, round(ADAPTIVE_PACE * FEEDBACK_MS))

    def _notice(self, how: str) -> Notice:
        about_band = (
            "After each answer you see your result so far, in a band that narrows as it gets surer."
        )
        paragraphs = [
            joined(how, "Take the time you need, and guess when you cannot tell."),
            "Each pair is picked to learn the most about you, so expect to miss some. "
            + (about_band if self.feedback else NO_FEEDBACK),
        ]
        picture = super()._notice(how).picture
        return Notice("adaptive", f"The test: {self.trials} pairs", paragraphs, picture)


def _draw_band(scene: Scene, jnds: Floats) -> Scene:
    """Draw the JND against r on `scene`, with its credible band.

    `jnds` has a row for each of `BAND_RS`: the JND, and the two ends of its interval.
    """
    ink, fill, stroke = ON_DARK if scene.dark else ON_LIGHT
    left, top = (scene.width - WIDTH) / 2, scene.height / 2 - ABOVE_CENTRE
    bottom = top + HEIGHT
    middle, low, high = (bottom - HEIGHT * jnds / TALLEST).T
    starts = np.arange(COLUMNS) / COLUMNS
    lower, upper = (np.interp(starts, BAND_RS, edge).clip(min=top) for edge in (low, high))
    # Columns overlap, so that rounding to pixels leaves no gaps.
    widths = np.minimum(2 / COLUMNS, 1 - starts) * WIDTH
    scene.fill_style = fill
    scene.fill_rects(left + WIDTH * starts, upper, widths, lower - upper)
    line = np.column_stack([left + WIDTH * starts, np.interp(starts, BAND_RS, middle)])
    if len(line := line[line[:, 1] >= top]) > 1:
        scene.stroke_style, scene.line_width = stroke, 2
        scene.stroke_lines(line)
    scene.calls += _band_axes(left, top, ink)
    return scene


@cache
def _band_axes(left: float, top: float, ink: str) -> list[Call]:
    scene, bottom = Scene(0, 0), top + HEIGHT
    scene.fill_style, scene.font, scene.text_align = ink, "13px sans-serif", "center"
    scene.fill_rects(left, [top, bottom], [1, WIDTH], [HEIGHT, 1])
    scene.fill_text("r = 0", left, bottom + 16)
    scene.fill_text("1", left + WIDTH, bottom + 16)
    scene.fill_text("The smallest difference you see", left + WIDTH / 2, bottom + 36)
    scene.text_align = "end"
    scene.fill_text("0", left - 6, bottom)
    scene.fill_text(f"{TALLEST}", left - 6, top + 9)
    return scene.calls
