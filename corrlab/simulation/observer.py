"""`cl.Observer`, and observers who are like real people and differ as much as they do."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from corrlab import published
from corrlab._values import is_number
from corrlab.experiments.correlation.task import CorrelationTask
from corrlab.experiments.observer import SD_OF_LOG_K, SD_OF_PROBIT_B, Planning
from corrlab.models.weber import staircase
from corrlab.stimuli.samples import Floats
from corrlab.tasks.registry import BUILT_IN, module_of
from corrlab.tasks.task import Task

# Simulated people are kept within these limits, since `Observer` needs k < 2 and 0 < b < 1.
LARGEST_K, B_RANGE = 1.9, (0.001, 0.999)
# Each built-in experiment's `observer.py`, whose `Model` and `Guesser` the classes below inherit
# from. Tasks made with `cl.task` have none: users write their own observers.
PARTS = {name: module_of(name, "observer") for name in BUILT_IN}
PLANNING: dict[str, Planning] = {
    name: part.PLANNING for name, part in PARTS.items() if hasattr(part, "PLANNING")
}


class Observer(*(part.Model for part in PARTS.values())):  # type: ignore[misc]
    """A model observer, who can do every built-in task in place of a person.

    It sees correlation through Weber's and Fechner's laws, and lapses on 2% of discrimination
    trials. It is told the numbers and never sees a picture, so it says nothing about a display of
    yours. Its noise in bisection and its memory of charts are invented, so do not plan a study of
    reproduction on it.

    Parameters
    ----------
    k : float
        Its variability in Weber's law, JND = k(1/b − r), above 0 and below 2. 0.21 is typical.
    b : float
        Its bias in both laws, above 0 and below 1. 0.9 is typical.
    seed : int, optional
        Fixes its answers, and its trials too if `cl.simulate` makes the session.

    Attributes
    ----------
    k, b : float
        As given.

    Methods
    -------
    discriminate
        Say which of two correlations looks stronger.
    bisect
        Give the r that looks halfway between two.
    estimate
        Rate a correlation.
    reproduce
        Redraw a chart's values from memory.

    See Also
    --------
    simulate : Have it do a task, or write an observer of your own.
    simulate_group : Many observers, who differ as real people do.

    Examples
    --------
    >>> import corrlab as cl
    >>> observer = cl.Observer(k=0.21, b=0.9, seed=1)
    >>> session = cl.simulate(cl.Bisection(), observer)
    >>> print(session.bisection["simulated"].all())
    True
    """

    def __init__(self, k: float, b: float, seed: int | None = None) -> None:
        if not is_number(k) or not 0 < k < 2:
            raise ValueError(f"k is {k!r}. Give a number above 0 and below 2; 0.21 is typical.")
        if not is_number(b) or not 0 < b < 1:
            raise ValueError(f"b is {b!r}. Give a number above 0 and below 1; 0.9 is typical.")
        self.k = float(k)
        self.b = float(b)
        self._rng = np.random.default_rng(seed)
        # `simulate` seeds a new session with this, so a seeded observer always gets the same
        # trials.
        self.session_seed = None if seed is None else int(self._rng.integers(2**31))

    def __repr__(self) -> str:
        return f"Observer(k={self.k}, b={self.b})"


class Guesser(*(part.Guesser for part in PARTS.values())):  # type: ignore[misc]
    """An observer who answers every task at random."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng


def condition_of(task: Task) -> str:
    return task.condition.name if isinstance(task, CorrelationTask) else task.name


def b_column(task: Task) -> str | None:
    """Which b the task measures, if any: "b" from JNDs, or "b_est" from how strong r looks."""
    return PLANNING[task.name].b_column if task.name in PLANNING else None


def usual(task: Task, k: float | None = None, b: float | None = None) -> Observer:
    """The typical observer for `task`, whom the papers' analyses would fit as published.

    Staircases underestimate JNDs, so this observer's true k and b differ from the published ones. A
    `k` or `b` that is given replaces the typical value.
    """
    paper = published.usual_laws(condition_of(task))
    usual_k, usual_b = staircase.observer_for(paper.k, paper.b_disc)
    if b_column(task) != "b":
        usual_b = paper.b_est
    return Observer(usual_k if k is None else k, usual_b if b is None else b)


def varied(k: float, b: float, z: ArrayLike, spread: float = SD_OF_LOG_K) -> tuple[Floats, Floats]:
    """The k and b of people who vary around `k` and `b`.

    `z[0]` has the standard normal deviates for log k, and `z[1]` those for probit b. `spread` is
    the SD of log k, and the SD of probit b grows in proportion to it.
    """
    k_shift, b_shift = spread * np.asarray(z)
    their_b = ndtr(ndtri(b) + b_shift * SD_OF_PROBIT_B / SD_OF_LOG_K)
    return np.minimum(k * np.exp(k_shift), LARGEST_K), np.clip(their_b, *B_RANGE)


def someone(
    task: Task, z: Floats, rng: np.random.Generator, k: float | None = None, b: float | None = None
) -> Observer:
    """An observer whose k and b are `z` standard deviations from the usual ones for `task`."""
    if not hasattr(Observer, task.observer_method):
        raise TypeError(
            f"corrlab has no model of how people do {label_of(task)}. Write an observer with a "
            f"{task.observer_method} method, and for each person call "
            "cl.simulate(task, observer, cl.Session(id, folder))."
        )
    centre = usual(task, k, b)
    own_k, own_b = varied(centre.k, centre.b, z)
    return Observer(float(own_k), float(own_b), seed=int(rng.integers(2**31)))


def label_of(task: Task) -> str:
    return str(getattr(task, "label", task.title))
