"""Which of two plots is more correlated? (Rensink 2017, Procedure - Discrimination)"""

from collections.abc import Generator, Iterable, Iterator
from typing import Any, ClassVar

import numpy as np

from corrlab._values import is_whole, one_or_many
from corrlab.experiments.correlation.condition import Condition
from corrlab.experiments.correlation.task import CONDITION, GREYS_SEEN, CorrelationTask, strengths
from corrlab.experiments.discrimination import trial as pairs
from corrlab.experiments.discrimination.procedure import GRIDS, Staircase
from corrlab.models.weber import adaptive
from corrlab.procedures.adaptive import Belief
from corrlab.procedures.order import StableRandom, latin_order
from corrlab.stimuli.design import Design
from corrlab.stimuli.scene import Scene
from corrlab.tasks.instructions import Instructions
from corrlab.tasks.table import CORRELATION, FLAG, NUMBER, TEXT, WHOLE, Column, Range, Table
from corrlab.tasks.task import Row, Script, Trial

# Each protocol's staircases, or "runs": the base r, and the side of it on which the test r lies.
RUNS = {
    "short": [(0.3, "above"), (0.6, "above"), (0.9, "above")],
    "full": [(i / 10, "above") for i in range(10)] + [(i / 10, "below") for i in range(3, 10)],
}
DIRECTIONS = ("above", "below")
LEAST_ROOM = 0.05  # A staircase needs this much r between its base and the end of the scale.
MOST_BASES, MOST_REPEATS = 20, 10
FEWEST_TRIALS, MOST_TRIALS = 30, 1000
# One set of easy practice pairs, as (base r, test r). The paper gives the size of a set and the
# pass mark, but not the correlations.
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
# The set for stripplots. Rensink 2022 starts its practice with r = 0 against r = 1.
STRIP_PRACTICE = [(0.0, 1.0), (0.0, 1.0), (0.1, 0.95), (0.2, 0.95), *PRACTICE[:4]]
# Practice ends after this many sets, or sooner if the share PASS_MARK of one set is right.
PRACTICE_SETS = 4
PASS_MARK = 0.75
# The number of trials that the progress bar expects a staircase to take.
TYPICAL_RUN = 40
# With shared pictures, this many samples of each likely r are painted before anyone needs them. For
# a staircase, the likely ones are up to STOCKED_STEPS hundredths from its base.
STOCKED_SAMPLES, STOCKED_STEPS = 5, 30
TABLE = Table(
    {
        "condition": CONDITION,
        "run": Column(
            WHOLE,
            "The staircase, counted from 1 in the order given. Practice is 0, and the "
            "adaptive test is all run 1.",
        ),
        "base_r": Column(NUMBER, "The base correlation.", CORRELATION),
        "direction": Column(
            TEXT,
            "Whether the test correlation was stronger (above) or weaker (below).",
            options=DIRECTIONS,
        ),
        "test_r": Column(NUMBER, "The correlation that was compared with the base.", CORRELATION),
        "first_r": Column(NUMBER, "The correlation of the left, top or earlier plot.", CORRELATION),
        "second_r": Column(
            NUMBER, "The correlation of the right, bottom or later plot.", CORRELATION
        ),
        "choice": Column(
            WHOLE,
            "The plot picked as more correlated: 0 for the first and 1 for the second.",
            Range(0, 1),
        ),
        "correct": Column(FLAG, "Whether that plot was the more strongly correlated."),
        "jnd": Column(
            NUMBER,
            "A staircase's just noticeable difference in r. Empty until its last trial.",
            Range(1e-6, 2, "a JND"),
        ),
        "greys_seen": GREYS_SEEN,
        "rule": Column(
            NUMBER,
            "Which rule chose the adaptive test's pairs. Empty for staircases, and for the "
            "first rule.",
        ),
    },
    answer="choice",
    needs=[("base_r", "test_r", "correct"), ("base_r", "direction", "jnd")],
)


class Discrimination(CorrelationTask):
    """A task that asks which of two plots is more correlated.

    It measures the just noticeable difference (JND), which is the gap in r that a person picks
    rightly three times in four. The procedure is that of Rensink (2017). Results and the write-up
    name each change to it, and then give no rank among published people.

    Parameters
    ----------
    display : str or Design, default "scatter"
        How the correlation is drawn: the name of a built-in display, such as ``"rainbow"``, or a
        design made with `cl.design`. The menu of `cl.explore` has every name.
    protocol : {"short", "full", "adaptive"}, default "short"
        ``"short"`` has 3 staircase runs of 24 to 52 trials, from above r = 0.3, 0.6 and 0.9.
        ``"full"`` has the paper's 17: from above 0 to 0.9, and from below 0.3 to 0.9.
        ``"adaptive"`` is corrlab's own three-minute test, whose 80 pairs lie near r = 0.3, 0.6 and
        0.9, and are each chosen to tell the most.
    negative : bool, default False
        Show falling trends. The table then holds negative r, while "above", "more correlated" and
        the fits refer to strength.
    exposure_ms : float, optional
        Show the first plot for this many milliseconds, from 10 to 60,000, then a mask, and then the
        second plot (Rensink 2014, section 3.4). By default both are shown together, until the
        answer.
    bases : float or list of float, optional
        Your own base correlations for the runs: up to 20, from 0 to 0.99. Results keep within them.
        One base gives the JND there, and no k or b. Repeat it, as one run often cannot tell a
        person from a guesser.
    directions : {"above", "below"} or list of them, optional
        Where the other correlation lies, beside the base. By default they are the protocol's. A
        direction with no room at a base, such as below 0, is passed over.
    repeats : int, default 1
        How many times each run is given, up to 10. A run takes about 40 trials. The adaptive test
        takes no `bases`, `directions` or `repeats`.
    trials : int, optional
        The length of the adaptive test, from 30 to 1,000. By default it is 80.
    feedback : bool, default True
        Say whether each answer was right. Practice always does. The adaptive test also plots the
        JND so far, even in a lab with ``results=False``.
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
    fit_discrimination : Fit Weber's law to the answers.
    Bisection : Measure how strong a correlation looks.

    Notes
    -----
    `bases`, `directions`, `repeats`, `trials` and `feedback` do not rename the condition, so a fit
    pools rows that differ in them, and says so. To compare two procedures, make them the groups of
    a `cl.Lab`. You are warned if a display's amount of ink gives r away.

    Examples
    --------
    >>> import corrlab as cl
    >>> task = cl.Discrimination("scatter", "adaptive", trials=40)
    >>> session = cl.simulate(task, cl.Observer(k=0.21, b=0.9, seed=1))  # Simulated answers.
    >>> len(session.discrimination.query("not practice"))
    40

    Three runs at one base correlation, with no feedback:

    >>> repeated = cl.Discrimination(bases=0.7, repeats=3, feedback=False)
    """

    name = "discrimination"
    observer_method = "discriminate"
    protocols = ("short", "full", "adaptive")
    _rules: ClassVar[dict[str, tuple[int, ...]]] = {"adaptive": tuple(adaptive.RULES)}
    table = TABLE
    plotted: ClassVar = {"first_r": "First", "second_r": "Second"}
    answer_ms = 1500
    _when_shared = "Which of a pair's plots came first was drawn separately for each person."

    def __init__(
        self,
        display: str | Design = "scatter",
        protocol: str = "short",
        *,
        negative: bool = False,
        exposure_ms: float | None = None,
        bases: Iterable[float] | float | None = None,
        directions: Iterable[str] | str | None = None,
        repeats: int = 1,
        trials: int | None = None,
        feedback: bool = True,
        instructions: Instructions = None,
    ) -> None:
        super().__init__(Condition(display, negative, exposure_ms), protocol)
        if feedback not in (True, False):
            raise ValueError(f"feedback is {feedback!r}. Give True or False.")
        self.feedback = bool(feedback)
        self.repeats = _count("repeats", repeats, 1, MOST_REPEATS)
        self.trials = adaptive.TRIALS
        self.runs: list[tuple[float, str]] = []
        # The user's `bases` and `directions`, where they differ from the protocol's.
        self._own: dict[str, Any] = {}
        if protocol == "adaptive":
            if bases is not None or directions is not None or self.repeats != 1:
                raise ValueError(
                    "The adaptive test picks its own pairs, so it takes no bases, directions or "
                    'repeats. Set its length with trials, or use staircases: protocol="short".'
                )
            if trials is not None:
                self.trials = _count("trials", trials, FEWEST_TRIALS, MOST_TRIALS)
        elif trials is not None:
            raise ValueError(
                "trials is the adaptive test's length, and a staircase ends when it settles. Add "
                'protocol="adaptive", or make the staircases more with repeats=2.'
            )
        else:
            self.runs, self._own = _runs(protocol, bases, directions)
        self._instruct(instructions)

    def options(self) -> dict[str, Any]:
        given = {"repeats": self.repeats, "trials": self.trials, "feedback": self.feedback}
        usual = {"repeats": 1, "trials": adaptive.TRIALS, "feedback": True}
        return self._own | {key: value for key, value in given.items() if value != usual[key]}

    @property
    def fixed_ms(self) -> float:
        exposure = self.condition.exposure_ms
        flash = pairs.FIXATION_MS + exposure + pairs.MASK_MS if exposure else 0
        if not self.feedback:
            return flash + pairs.BLANK_MS
        pace = pairs.ADAPTIVE_PACE if self.protocol == "adaptive" else 1
        return flash + pace * pairs.FEEDBACK_MS

    @staticmethod
    def caption(row: Row) -> str:
        right = (abs(row["second_r"]) > abs(row["first_r"])) == bool(row["choice"])
        picked = "second" if row["choice"] else "first"
        return f"The {picked} plot was picked, which was {'right' if right else 'wrong'}."

    def script(self, rng: StableRandom, order: int) -> Script:
        shared = yield from self._opening()
        shared["backwards"] = yield from self._practice(rng, shared)
        shared["feedback"] = self.feedback
        # Only the adaptive protocol has a rule.
        if self.rule is not None:
            yield from self._adaptive(rng, shared, self.rule)
        else:
            yield from self._staircases(rng, order, shared)

    def _first_in_stock(self) -> Iterator[Scene]:
        rs = [r for pair in self._easy_pairs for r in pair]
        if self.rule is not None:
            rs += adaptive.RULES[self.rule].pairs.ravel().tolist()
        for step in range(STOCKED_STEPS + 1):
            for base_r, direction in self.runs:
                rs.append(round(base_r + (step if direction == "above" else -step) / 100, 10))
        for sample in range(STOCKED_SAMPLES):
            yield from (self._stocked(r, sample) for r in dict.fromkeys(rs) if 0 <= r <= 1)

    @property
    def _easy_pairs(self) -> list[tuple[float, float]]:
        return STRIP_PRACTICE if self.condition.display.stacked else PRACTICE

    def _adaptive(self, rng: StableRandom, shared: dict[str, Any], rule: int) -> Script:
        belief = Belief.prior(GRIDS[rule])
        for answered in range(self.trials):
            index = int(belief.best()[0])
            base_r, test_r = belief.levels[index].tolist()
            pair = pairs.AdaptivePair(
                **shared,
                run=1,
                base_r=base_r,
                test_r=test_r,
                test_first=rng.random() < 0.5,
                belief=belief,
                rule=rule,
                index=index,
                trials=self.trials,
                status=f"Pair {answered + 1} of {self.trials}",
                progress=answered / self.trials,
            )
            belief = belief.after(index, (yield pair) == pair.right_answer)

    def _staircases(self, rng: StableRandom, order: int, shared: dict[str, Any]) -> Script:
        runs = [run for n in range(self.repeats) for run in latin_order(self.runs, order + n)]
        for run, (base_r, direction) in enumerate(runs, 1):
            staircase, answered = Staircase(base_r, direction), 0
            while not staircase.done:
                pair = pairs.Pair(
                    **shared,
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

    def _practice(
        self, rng: StableRandom, shared: dict[str, Any]
    ) -> Generator[Trial, Any, pairs.Backwards | None]:
        """Yield sets of easy pairs, until one is passed or `PRACTICE_SETS` have been done.

        If the last set was mostly wrong, returns its score, so that the next trial can explain
        which plot to pick. Otherwise returns None.
        """
        easy, backwards = self._easy_pairs, None
        for done in range(PRACTICE_SETS):
            right = 0
            for number, (base_r, test_r) in enumerate(easy, 1):
                pair = pairs.Pair(
                    **shared,
                    run=0,
                    base_r=base_r,
                    test_r=test_r,
                    test_first=rng.random() < 0.5,
                    status=f"Practice {number} of {len(easy)}",
                    progress=0,
                    practice=True,
                    backwards=backwards,
                )
                right += (yield pair) == pair.right_answer
            if right >= PASS_MARK * len(easy):
                return None
            wrong = len(easy) - right
            backwards = (
                pairs.Backwards(done, wrong, len(easy)) if wrong >= PASS_MARK * len(easy) else None
            )
        return backwards


def _count(name: str, given: Any, fewest: int, most: int) -> int:
    if isinstance(given, bool) or not is_whole(given) or not fewest <= given <= most:
        raise ValueError(f"{name} is {given!r}. Give a whole number from {fewest} to {most}.")
    return int(given)


def _runs(
    protocol: str, bases: object, directions: object
) -> tuple[list[tuple[float, str]], dict[str, Any]]:
    """Each staircase's (base r, direction), and the options to save in the task's settings.

    Those options are `bases` and `directions`, each only if it differs from the protocol's.
    """
    usual = RUNS[protocol]
    # The protocol's own bases and directions.
    rs, ways = (sorted({run[part] for run in usual}) for part in (0, 1))
    own: dict[str, Any] = {}
    if bases is not None:
        given = strengths(
            "bases", bases, 0.99, MOST_BASES, " For falling trends, add negative=True."
        )
        if len(set(given)) < len(given):
            raise ValueError("bases has a value twice. Give each once, and add repeats=2.")
        own |= {"bases": given} if given != rs else {}
    if directions is not None:
        chosen = one_or_many(directions)
        if not chosen or not all(isinstance(way, str) and way in DIRECTIONS for way in chosen):
            raise ValueError(
                f'directions is {directions!r}. Give "above", "below" or ["above", "below"].'
            )
        own |= {"directions": sorted(set(chosen))} if set(chosen) != set(ways) else {}
    chosen = own.get("directions", ways)
    if "bases" not in own and set(chosen) <= set(ways):
        return [run for run in usual if run[1] in chosen], own
    runs: list[tuple[float, str]] = []
    for r in own.get("bases", rs):
        room = {"above": round(1 - r, 9), "below": r}
        if max(room[way] for way in chosen) < LEAST_ROOM:
            raise ValueError(
                f"A staircase has no room {chosen[0]} r = {r:g}. Leave that base out, or give "
                'directions=["above", "below"].'
            )
        runs += [(r, way) for way in chosen if room[way] >= LEAST_ROOM]
    return runs, own


def _share_of_run(answered: int) -> float:
    """The share of a staircase to show as done on the progress bar, after `answered` trials.

    Its length is not known ahead, so the bar slows after `TYPICAL_RUN` trials, and would be full at
    the limit of 52.
    """
    return float(np.interp(answered, [0, TYPICAL_RUN, 52], [0, 0.85, 1]))


TASK = Discrimination
