"""Belief about k and b on a grid, and the pair of correlations that would sharpen it most.

This is the rule of QUEST+. The pairs that it picks are part of the stored format, so the grid,
the candidates and the rule must stay as they are.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from corrlab.models import laws
from corrlab.stimuli.samples import Floats

TRIALS = 80
# Every point of the 40 × 40 grid is equally likely at first.
K, B = (
    axis.ravel()
    for axis in np.meshgrid(np.geomspace(0.04, 1.2, 40), 1 - np.linspace(0.1, 0.9, 40) ** 2)
)
# In hundredths. The bases are the paper's. r = 1 is left out: a straight line is easy to spot.
DIFFERENCES = (1, 2, 3, 4, 5, 7, 9, 12, 15, 19, 24, 30, 38, 48, 60, 75)
BASE_R, TEST_R = (
    np.array([(r, r + d) for r in range(0, 100, 10) for d in DIFFERENCES if r + d < 100]).T / 100
)
# In nats. Rounding errors are ten million times smaller, so they cannot decide between two pairs.
TIE = 1e-8
BAND_RS = np.linspace(0, 1, 21)

Indices = NDArray[np.intp]


def _entropy(p: Floats) -> Floats:
    return np.asarray(scipy.special.entr(p) + scipy.special.entr(1 - p))


@cache
def _tables() -> Floats:
    """For each pair and grid point, the chance of a right answer; then, below, its entropy."""
    right = laws.p_correct(BASE_R[:, None], TEST_R[:, None], k=K, b=B)
    return np.vstack([right, _entropy(right)])


@cache
def _ranked_jnds() -> tuple[Indices, Floats]:
    jnds = laws.jnd(BAND_RS[:, None], k=K, b=B)
    return np.argsort(jnds), np.sort(jnds)


@dataclass(frozen=True, eq=False)
class Belief:
    """`weights` has a row for each observer, with the probability of each point of the grid."""

    weights: Floats

    @classmethod
    def prior(cls, observers: int = 1) -> Self:
        return cls(np.full((observers, K.size), 1 / K.size))

    def information(self) -> Floats:
        """What each observer's answer to each pair is expected to tell of k and b, in nats."""
        expected = self.weights @ _tables().T
        return _entropy(expected[:, : BASE_R.size]) - expected[:, BASE_R.size :]

    def best_pairs(self) -> Indices:
        """Each observer's next pair, as an index into `BASE_R` and `TEST_R`."""
        gain = self.information()
        return np.asarray((gain >= gain.max(axis=1, keepdims=True) - TIE).argmax(axis=1))

    def after(self, pairs: ArrayLike, correct: ArrayLike) -> Self:
        """The belief once each observer has answered their pair."""
        weights = _tables()[np.atleast_1d(pairs)]
        wrong = np.logical_not(np.atleast_1d(correct))
        weights[wrong] = 1 - weights[wrong]
        weights *= self.weights
        weights /= weights.sum(axis=1, keepdims=True)
        return type(self)(weights)

    def band(self, observer: int = 0) -> Floats:
        """The median JND at each of `BAND_RS`, and the ends of its 95% credible interval."""
        order, jnds = _ranked_jnds()
        below = self.weights[observer][order].cumsum(axis=1)
        places = np.column_stack([(below < share).sum(axis=1) for share in (0.5, 0.025, 0.975)])
        return np.take_along_axis(jnds, places, axis=1)


def answer_all(
    p_right: Floats, rng: np.random.Generator, trials: int = TRIALS
) -> tuple[Indices, NDArray[np.bool_], Belief]:
    """Test many observers at once. `p_right` has a row for each, with their chance on every pair.

    Returns the pairs and whether they were right, each (observers, trials), and the last belief.
    """
    everyone, belief = np.arange(len(p_right)), Belief.prior(len(p_right))
    luck = rng.random((len(p_right), trials))
    pairs, correct = np.empty(luck.shape, np.intp), np.empty(luck.shape, bool)
    for trial in range(trials):
        pairs[:, trial] = belief.best_pairs()
        correct[:, trial] = luck[:, trial] < p_right[everyone, pairs[:, trial]]
        belief = belief.after(pairs[:, trial], correct[:, trial])
    return pairs, correct, belief
