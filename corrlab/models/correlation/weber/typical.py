"""The line of a group's typical person, from everyone's own `Posterior`.

Its height is the geometric mean of theirs. One person says little about b, and averaging would
keep the prior's pull on each, so the group's b comes from all their evidence and one prior.
"""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import softmax, stdtrit

from corrlab.models.correlation.weber.bases import HALF
from corrlab.models.correlation.weber.posterior import ROOT_PRIOR, ROOTS, Derived, Posterior
from corrlab.models.intervals import people_df
from corrlab.stimuli.samples import Floats

FINE_ROOTS = np.linspace(ROOTS[0], ROOTS[-1], 400)
NUDGE = 1e-6
TURN = np.linspace(0, 2 * np.pi, 72, endpoint=False)


class Typical:
    """Of two or more people. Each has a place: their log JND `at` an r, and a share in √(1 − b).

    That share is a jackknife pseudo-value, so the places average to the group's estimate, and
    their spread gives its error.
    """

    def __init__(self, people: Sequence[Posterior], at: float = HALF) -> None:
        self._at, count = at, len(people)
        each = CubicSpline(ROOTS, [person.evidence for person in people], axis=1)(FINE_ROOTS)
        whole = each.sum(axis=0) + np.log(np.interp(FINE_ROOTS, ROOTS, ROOT_PRIOR))
        weights, without = softmax(whole), softmax(whole - each, axis=1) @ FINE_ROOTS
        root = weights @ FINE_ROOTS
        shifts = (count - 1) * (without.mean() - without)
        # People who happen to agree cannot make b surer than their answers allow.
        least = np.sqrt(count * weights @ (FINE_ROOTS - root) ** 2)
        shifts *= max(1, least / max(shifts.std(ddof=1), 1e-9))
        self._places = np.column_stack([np.log([one.jnd(at) for one in people]), root + shifts])

    def _k_and_b(self, places: Floats) -> tuple[Floats, Floats]:
        b = 1 - places[..., 1].clip(ROOTS[0], ROOTS[-1]) ** 2
        return np.exp(places[..., 0]) / (1 / b - self._at), b

    def estimates(self, derived: Derived) -> Floats:
        """A row for each derived value: its estimate, and its 95% interval across people."""
        count, centre = len(self._places), self._places.mean(axis=0)
        variances, axes = np.linalg.eigh(np.cov(self._places.T) / count)
        reach = stdtrit(people_df(count), 0.975) * np.sqrt(variances.clip(min=0))
        ellipse = centre + (np.column_stack([np.cos(TURN), np.sin(TURN)]) * reach) @ axes.T
        values = derived(*self._k_and_b(np.vstack([centre, ellipse])))
        return np.column_stack([values[0], values.min(axis=0), values.max(axis=0)])

    def shares(self, derived: Derived) -> Floats:
        """A row for each person, whose mean is the group's derived values, for testing them."""
        centre = self._places.mean(axis=0)
        near = centre + NUDGE * np.array([[0, 0], [1, 0], [0, 1]])
        best, *nudged = derived(*self._k_and_b(near))
        return np.asarray(best + (self._places - centre) @ (np.array(nudged) - best) / NUDGE)
