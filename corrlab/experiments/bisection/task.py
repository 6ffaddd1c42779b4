"""Set a plot halfway between two others. (Rensink 2017, Procedure - Magnitude Estimation)"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, cycle, islice
from typing import Any, ClassVar

import numpy as np

from corrlab._values import is_number
from corrlab.experiments.correlation.condition import Condition
from corrlab.experiments.correlation.task import (
    CONDITION,
    GREYS_SEEN,
    CorrelationTask,
    CorrelationTrial,
)
from corrlab.procedures.halving import Halving
from corrlab.procedures.order import StableRandom
from corrlab.stimuli import stock
from corrlab.stimuli.design import Design
from corrlab.stimuli.scene import Scene
from corrlab.tasks.instructions import Instructions
from corrlab.tasks.screens import Ladder, Notice, Screen
from corrlab.tasks.shared_texts import joined
from corrlab.tasks.table import CORRELATION, FLAG, NUMBER, SHARE, WHOLE, Column, Table
from corrlab.tasks.task import Row, Script

# Each round halves every interval so far, so 2 rounds find 3 points and 3 rounds find 7.
ROUNDS = {"short": 2, "full": 3}
SETTINGS_A_POINT = {"short": 2, "full": 4}
# The number of practice trials, as (for scatterplots, for stripplots). The papers give these
# numbers for the full protocol, but not the references' correlations, which are in PRACTICE.
PRACTICE_TRIALS = {"short": (1, 2), "full": (7, 16)}
PRACTICE = [(0.1, 0.95), (0.0, 0.8), (0.5, 1.0), (0.2, 0.9), (0.7, 0.95), (0.0, 0.6), (0.3, 1.0)]
# How far in r from one of the references a test scatterplot starts.
START_OFFSET = 0.1
RUNGS = 100  # The gap between the references is cut into this many steps, like a ladder's rungs.
# Each press moves the test plot by a random number of rungs, from 1 to this.
LARGEST_STEP = RUNGS // 10
# How often all three plots are replaced with new samples.
REFRESH_MS = 1000
TABLE = Table(
    {
        "condition": CONDITION,
        "round": Column(WHOLE, "The round of halving, from 1. Practice is 0."),
        "g": Column(
            NUMBER, "The perceived correlation that the setting stands for, from 0 to 1.", SHARE
        ),
        "low_r": Column(NUMBER, "The correlation of the weaker reference.", CORRELATION),
        "high_r": Column(NUMBER, "The correlation of the stronger reference.", CORRELATION),
        "start_r": Column(NUMBER, "The correlation at which the test plot began.", CORRELATION),
        "r": Column(
            NUMBER,
            "The setting: the correlation that looked halfway between the references.",
            CORRELATION,
        ),
        "presses": Column(NUMBER, "How many steps were taken."),
        "repeats": Column(
            NUMBER, "How many pictures were used again because new ones had not yet arrived."
        ),
        "high_first": Column(FLAG, "Whether the stronger reference was on the left or at the top."),
        "greys_seen": GREYS_SEEN,
    },
    answer="r",
    needs=[("g", "r")],
)


class Bisection(CorrelationTask):
    """A task in which a plot is set to look halfway between two others.

    It measures how strong correlations look, as in Rensink (2017). The first round halves the scale
    from r = 0 to r = 1, and later rounds halve between the person's own earlier settings.

    Parameters
    ----------
    display : str or Design, default "scatter"
        How the correlation is drawn: the name of a built-in display, such as ``"rainbow"``, or a
        design made with `cl.design`. The menu of `cl.explore` has every name.
    protocol : {"short", "full"}, default "short"
        ``"short"`` finds 3 points with 2 settings each, and ``"full"`` the paper's 7 with 4 each.
    negative : bool, default False
        Show falling trends. The table then holds negative r, while the fits refer to strength.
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
    fit_bisection : Fit Fechner's law to the settings.
    Discrimination : Measure the smallest difference that can be seen.

    Examples
    --------
    >>> import corrlab as cl
    >>> task = cl.Bisection()
    >>> session = cl.simulate(task, cl.Observer(k=0.21, b=0.9, seed=1))  # Simulated answers.
    >>> sorted(set(session.bisection.query("not practice")["g"].tolist()))
    [0.25, 0.5, 0.75]
    """

    name = "bisection"
    observer_method = "bisect"
    table = TABLE
    plotted: ClassVar = {"low_r": "Reference", "r": "Set halfway", "high_r": "Reference"}
    answer_ms = 15_000
    _when_shared = (
        "The adjustable plot took only multiples of 0.01 in r, and a reference that came from "
        "earlier settings was rounded to 0.02, or above 0.9 to 0.01. A page that fell behind "
        "showed an earlier picture again, as the column repeats records."
    )

    def __init__(
        self,
        display: str | Design = "scatter",
        protocol: str = "short",
        *,
        negative: bool = False,
        instructions: Instructions = None,
    ) -> None:
        super().__init__(Condition(display, negative), protocol)
        self._instruct(instructions)

    @staticmethod
    def caption(row: Row) -> str:
        return "The plots kept changing during this trial, so these are samples at its values of r."

    def script(self, rng: StableRandom, order: int) -> Script:
        shared = yield from self._opening()
        stacked, turns = self.condition.display.stacked, count(order)

        def arranged() -> dict[str, Any]:
            """The next trial's shared fields, its starting end and the order of its references.

            With stripplots, the starting end alternates and the references are shuffled (Rensink
            2022). Otherwise the starting end is random and the weaker reference always comes first
            (Rensink 2017).
            """
            luck = rng.random()
            coin = luck < 0.5
            start_low = next(turns) % 2 == 0 if stacked else coin
            return shared | {"start_low": start_low, "high_first": stacked and coin, "luck": luck}

        def reference(r: float) -> float:
            """People can share a reference's pictures only if it has one of a few values."""
            if self._stock is None:
                return r
            return round(r * 100) / 100 if r > 0.9 else round(r * 50) / 50

        practice = list(islice(cycle(PRACTICE), PRACTICE_TRIALS[self.protocol][stacked]))
        for number, (low_r, high_r) in enumerate(practice, 1):
            yield BisectionTrial(
                **arranged(),
                round=0,
                g=None,
                low_r=low_r,
                high_r=high_r,
                status=f"Practice {number} of {len(practice)}",
                progress=0,
                practice=True,
            )

        rounds, repeats = ROUNDS[self.protocol], SETTINGS_A_POINT[self.protocol]
        halving = Halving((0.0, 1.0), rounds, repeats, rng, order)
        for answered, midpoint in enumerate(halving):
            setting = yield BisectionTrial(
                **arranged(),
                round=midpoint.round,
                g=midpoint.share,
                low_r=reference(midpoint.low),
                high_r=reference(midpoint.high),
                status=f"Setting {answered + 1} of {halving.length}",
                progress=answered / halving.length,
            )
            halving.update(setting)

    def _first_in_stock(self) -> Iterator[Scene]:
        practice = PRACTICE_TRIALS[self.protocol][self.condition.display.stacked]
        settings = (2 ** ROUNDS[self.protocol] - 1) * SETTINGS_A_POINT[self.protocol]
        for trial in range(practice + settings):
            yield from (self._stocked(hundredths / 100, trial) for hundredths in range(101))


@dataclass(frozen=True, kw_only=True)
class BisectionTrial(CorrelationTrial):
    """A test plot between two references. The answer is the r at which it looks halfway."""

    round: int
    # The perceived correlation that the setting stands for, from 0 to 1. A practice trial has None.
    g: float | None
    low_r: float
    high_r: float
    start_low: bool
    high_first: bool
    luck: float  # A random number of the person's own, since a shared seed is the same for all.

    @property
    def piles(self) -> tuple[str, str]:
        """No record says how many pictures a trial showed, so each has a part of every pile."""
        return "all", "all"

    @property
    def _rungs(self) -> int:
        """How many steps part the references. With shared pictures, each is 0.01 in r."""
        if self.condition.is_shared:
            return max(round(100 * (self.high_r - self.low_r)), 1)
        return RUNGS

    def _rung(self, number: int) -> float:
        """The r that lies `number` steps from the weaker reference to the stronger."""
        return round(self.low_r + (self.high_r - self.low_r) * number / self._rungs, 10)

    @property
    def _start(self) -> int:
        """The rung on which the test plot starts, counted from the weaker reference.

        A stripplot starts on a reference. A scatterplot starts 0.1 inside one, but never more than
        a third of the way across, which would hint at the answer.
        """
        gap = max(self.high_r - self.low_r, 3 * START_OFFSET)
        inside = 0 if self.condition.display.stacked else round(self._rungs * START_OFFSET / gap)
        return inside if self.start_low else self._rungs - inside

    def ask(self, observer: Any) -> Any:
        return observer.bisect(self.low_r, self.high_r)

    def accept(self, answer: Any) -> float:
        if not is_number(answer):
            raise ValueError(f"bisect gave {answer!r}. Give one number: the r that looks halfway.")
        return min(max(float(answer), self.low_r), self.high_r)

    def rows(self, answer: float | None) -> list[Row]:
        signed = self.condition.signed
        return self._row(
            round=self.round,
            g=self.g,
            low_r=signed(self.low_r),
            high_r=signed(self.high_r),
            start_r=signed(self._rung(self._start)),
            r=None if answer is None else signed(answer),
            high_first=self.high_first,
        )

    def screen(self, seed: int) -> Screen:
        # The rungs run from the first reference, on the left or at the top, to the last.
        values = [self._rung(number) for number in range(self._rungs + 1)]
        if self.high_first:
            values.reverse()
        # For each pile of pictures (see `Ladder`), the r in each of the three places, with None for
        # an empty place. A rung fills the middle, and the last two piles are the references.
        piles: list[list[float | None]] = [[None, r, None] for r in values]
        piles += [[values[0], None, None], [None, None, values[-1]]]

        rs = [*values, values[0], values[-1]]

        def picture(pile: int, n: int) -> Scene:
            if stock.is_shared(seed):
                # A rung at an end has the r of a reference, but must not have its pictures.
                (rng,) = stock.generators(seed, [rs[pile]], n, rs[pile + 1 :].count(rs[pile]))
            else:
                rng = np.random.default_rng([seed, pile, n])
            return self.condition.plots(piles[pile], rng)

        own = np.random.default_rng(int(self.luck * 2**53) if stock.is_shared(seed) else seed)
        largest = max(round(LARGEST_STEP * self._rungs / RUNGS), 1)

        buttons = {"ArrowLeft": "← Less correlated", "ArrowRight": "More correlated →"}
        if self.condition.stacked:
            buttons = {"ArrowUp": "↑ More like the top", "ArrowDown": "↓ More like the bottom"}
        ladder = Ladder(
            scene=self.condition.blank(3),
            values=values,
            start=self._rungs - self._start if self.high_first else self._start,
            steps=own.integers(1, largest + 1, 200).tolist(),
            fixed=2,
            picture=picture,
            refresh_ms=REFRESH_MS,
            buttons=buttons,
        )
        return Screen(
            self._notice(),
            "Make the middle plot look halfway between.",
            ladder,
            preface=self._preface(),
            in_degrees=True,
            least_scale=self.condition.least_scale(3),
        )

    def _notice(self) -> Notice:
        picture = self.condition.example(
            [(0.1, "less correlated"), (0.25, "you adjust this one"), (0.95, "more correlated")]
        )
        keys = "↑ and ↓" if self.condition.stacked else "← and →"
        how = (
            f"Tap {keys} until the middle plot's correlation looks halfway between the other two, "
            "then press Done."
        )
        if self.practice:
            paragraphs = [
                joined(self.condition.cue, how),
                "The plots keep changing, so go by the overall look. Practice comes first.",
            ]
            return Notice("practice", "Find the halfway point", paragraphs, picture)
        if self.round == 1:
            paragraphs = [how, "From here on your settings count. There is no right answer."]
        else:
            paragraphs = [how, "The outer plots are now closer together, and change as you go."]
        return Notice(f"round {self.round}", f"Round {self.round}", paragraphs, picture)


TASK = Bisection
