"""The staircase and the adaptive test, set up for pairs of correlations."""

import copy
from functools import cache

import numpy as np

from corrlab._values import is_number, is_whole
from corrlab.models import laws
from corrlab.models.weber.adaptive import RULES
from corrlab.procedures.adaptive import Belief, Grid, Indices
from corrlab.procedures.staircase import WeightedStaircase
from corrlab.stimuli.samples import Floats

# The staircase of Rensink 2017, in differences of r. It settles where 75% of answers are right.
START = 0.1
STEP_DOWN = 0.01
STEP_UP = 0.03
SMALLEST = 0.01

# What the adaptive procedure (QUEST+) searches, for each numbered rule in `RULES`.
GRIDS = {number: Grid(rule.pairs, rule.prior, rule.p_right) for number, rule in RULES.items()}
# The values of r at which the adaptive test's feedback plots the JND so far.
BAND_RS = np.linspace(0, 1, 11)


class Staircase:
    """One run of Rensink's (2017) staircase, for use in a program of your own.

    The difference between the two correlations starts at 0.1. It falls by 0.01 after a right
    answer, rises by 0.03 after a wrong one, and stays at 0.01 or more, so it settles where 75% of
    answers are right. The last 24 differences are split in three. The run is done when the variance
    of the three means is at most a quarter of the mean variance within them, which must not be
    zero.

    Parameters
    ----------
    base_r : float
        The correlation that is the same on every trial, from 0 to 1.
    direction : {"above", "below"}
        Where the other correlation lies, beside the base.
    max_trials : int, default 52
        The run ends after this many trials, even if it has not settled.
    ddof : {0, 1}, default 1
        The variances in the stopping rule are divided by their count less this.

    Attributes
    ----------
    base_r : float
        As given.
    direction : str
        As given.
    difference : float
        The gap between the two correlations on the next trial.
    test_r : float
        The correlation to show beside the base on the next trial.
    done : bool
        Whether the run has ended.
    jnd : float or None
        The just noticeable difference: the mean of the last 24 differences, once the run is done.

    Methods
    -------
    update
        Take the answer to one trial.

    See Also
    --------
    Discrimination : The whole task, which gives several runs and saves their trials.

    Examples
    --------
    A made-up observer, who sees any gap of over 0.08:

    >>> import corrlab as cl
    >>> run = cl.Staircase(0.6, "above")
    >>> while not run.done:
    ...     run.update(correct=run.difference > 0.08)
    >>> round(run.jnd, 3)
    0.095
    """

    def __init__(self, base_r: float, direction: str, max_trials: int = 52, ddof: int = 1) -> None:
        if direction not in ("above", "below"):
            raise ValueError(f'direction is {direction!r}. Choose "above" or "below".')
        if not is_number(base_r) or not 0 <= base_r <= 1:
            raise ValueError(f"base_r is {base_r!r}. Give a correlation between 0 and 1.")
        if not is_whole(max_trials) or max_trials < 1:
            raise ValueError(f"max_trials is {max_trials!r}. Give a whole number, 1 or more.")
        if ddof not in (0, 1):
            raise ValueError(f"ddof is {ddof!r}. Use 1 for sample variances, or 0.")
        self.base_r = float(base_r)
        self.direction = direction
        room = round(1 - self.base_r if direction == "above" else self.base_r, 10)
        if room < SMALLEST:
            raise ValueError(f"No test fits {direction} r = {base_r}. Use the other direction.")
        self._run = WeightedStaircase(
            (SMALLEST, room),
            start=START,
            down=STEP_DOWN,
            up=STEP_UP,
            max_trials=max_trials,
            ddof=ddof,
        )
        self.difference = self._run.level
        self.jnd: float | None = None  # The mean of the last 24 differences, once the run is done.

    @property
    def test_r(self) -> float:
        """The correlation to compare with the base on the next trial."""
        sign = 1 if self.direction == "above" else -1
        return round(self.base_r + sign * self.difference, 10)

    @property
    def done(self) -> bool:
        return self.jnd is not None

    def update(self, correct: bool) -> None:
        """Take the answer to a trial at the current difference.

        Updating a finished run still moves `difference`, as in studies that give everyone the same
        number of trials, but leaves `jnd` as it was.

        Parameters
        ----------
        correct : bool
            Whether the more correlated plot was chosen.

        Examples
        --------
        >>> import corrlab as cl
        >>> run = cl.Staircase(0.6, "above")
        >>> run.update(correct=False)
        >>> run.test_r
        0.73
        """
        if correct not in (True, False):
            raise ValueError(f"correct is {correct!r}. Give True or False.")
        # The run is copied, so that updating a copy of this staircase leaves the original alone.
        run = self._run = copy.copy(self._run)
        run.level = self.difference
        run.update(correct)
        self.difference, self.jnd = run.level, run.threshold


def band(belief: Belief, rule: int) -> Floats:
    """The median JND at each of `BAND_RS`, and the ends of its 95% credible interval."""
    order, jnds = _ranked_jnds(rule)
    # Weighted quantiles: at each r, add up the observers' probabilities in order of their JNDs.
    # Each r's add up to 1, so one running total serves all: it reaches n where the nth r begins.
    below = belief.weights[0].take(order).cumsum()
    wanted = np.add.outer(np.arange(len(BAND_RS)), (0.5, 0.025, 0.975))
    return np.asarray(jnds.take(below.searchsorted(wanted)))


@cache
def _ranked_jnds(rule: int) -> tuple[Indices, Floats]:
    """At each of `BAND_RS`, the order that sorts the rule's observers by JND, and those JNDs."""
    jnds = laws.jnd(BAND_RS[:, None], k=RULES[rule].k, b=RULES[rule].b)
    return np.argsort(jnds), np.sort(jnds)
