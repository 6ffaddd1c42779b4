"""corrlab's own fit of Weber's law: the k and b that make every answer most likely."""

from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from corrlab.models import laws, weber_equivalent
from corrlab.models.intervals import across_people
from corrlab.stimuli.samples import Floats

# k and b trade off along a narrow ridge. The search runs instead over the log of the JND in the
# middle of the tested range and over √(1 − b), which are nearly independent.
B_RANGE = (0.01, 0.999)
BOX = np.array([np.log([0.001, 3.0]), np.sqrt(1 - np.array(B_RANGE[::-1]))])
LARGEST_K = 1.99
ANSWERS = ["participant", "base_r", "test_r", "correct"]
NUDGE = 1e-6
NEIGHBOURS = NUDGE * np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]])
Z_95 = 1.959964
BETTER_THAN_GUESSING = 9.21  # Twice the log likelihood ratio: the 99% point of χ² with 2 df.


class Likelihood:
    """The likelihood of a set of trials, with identical pairs counted together."""

    def __init__(self, trials: pd.DataFrame) -> None:
        pairs = trials["base_r"].to_numpy() + 1j * trials["test_r"].to_numpy()
        distinct, which = np.unique(pairs, return_inverse=True)
        self.base_r, self.test_r = distinct.real, distinct.imag
        self.right = np.bincount(which, trials["correct"].to_numpy())
        self.wrong = np.bincount(which) - self.right
        self.middle = float(np.mean(pairs.real + pairs.imag) / 2)
        start = STARTS[self.deviance(STARTS).argmin()]
        self.best = minimize(self._with_slope, start, jac=True, bounds=BOX, tol=1e-12).x

    def _with_slope(self, point: Floats) -> tuple[float, Floats]:
        """The deviance and its gradient from one call, which halves the time that a fit takes."""
        around = self.deviance(point + NEIGHBOURS)
        return around[0], (around[1:3] - around[3:]) / (2 * NUDGE)

    def k_and_b(self, points: Floats) -> tuple[Floats, Floats]:
        b = 1 - points[..., 1] ** 2
        return np.minimum(np.exp(points[..., 0]) / (1 / b - self.middle), LARGEST_K), b

    def deviance(self, points: Floats) -> Floats:
        k, b = self.k_and_b(points)
        p = laws.p_correct(self.base_r, self.test_r, k=k[..., None], b=b[..., None])
        return np.asarray(-2 * (np.log(p) @ self.right + np.log1p(-p) @ self.wrong))

    def beats_guessing(self) -> bool:
        guessing = 2 * np.log(2) * (self.right + self.wrong).sum()
        return bool(guessing - self.deviance(self.best) > BETTER_THAN_GUESSING)

    def line(self, rs: Floats, points: Floats | None = None, equivalent: bool = False) -> Floats:
        """k, b, and the JND at each of `rs`, at the best point or at each of `points`.

        With `equivalent`, they are what the papers' staircases would measure for that observer.
        """
        k, b = self.k_and_b(self.best if points is None else points)
        if equivalent:
            return weber_equivalent.line(k, b, rs)
        k, b = k[..., None], b[..., None]
        return np.concatenate([k, b, laws.jnd(rs, k=k, b=b)], axis=-1)

    def profile(self, rs: Floats, equivalent: bool = False) -> Floats:
        """`line`, with the range of each value over the 95% likelihood-ratio region."""
        best, values = (self.line(rs, points, equivalent) for points in (self.best, self._region))
        return np.column_stack([best, values.min(axis=0), values.max(axis=0)])

    @cached_property
    def _region(self) -> Floats:
        """Points in the region and on its edge, from a grid that closes in on it."""
        box, least = BOX, self.deviance(self.best)
        for _ in range(8):
            grid = _grid(box, 41)
            z = np.sqrt(np.maximum([self.deviance(row) - least for row in grid], 0))
            near = np.vstack([grid[z < 2 * Z_95], self.best])
            margin = 1.5 * np.ptp(box, axis=1) / 40
            closer = np.column_stack([near.min(axis=0) - margin, near.max(axis=0) + margin])
            closer = np.clip(closer, BOX[:, :1], BOX[:, 1:])
            if (np.ptp(closer, axis=1) > 0.4 * np.ptp(box, axis=1)).all():
                break
            box = closer
        edges = _crossings(grid, z), _crossings(grid.swapaxes(0, 1), z.T)
        return np.vstack([self.best, grid[z <= Z_95], *edges])


def _grid(box: ArrayLike, size: int) -> Floats:
    axes = [np.linspace(low, high, size) for low, high in np.asarray(box)]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


STARTS = _grid(BOX, 12).reshape(-1, 2)


def _crossings(grid: Floats, z: Floats) -> Floats:
    """Where z passes its 95% limit between neighbours along the first axis."""
    crossed = (z[:-1] <= Z_95) != (z[1:] <= Z_95)
    share = (Z_95 - z[:-1][crossed]) / np.diff(z, axis=0)[crossed]
    return np.asarray(grid[:-1][crossed] + share[:, None] * np.diff(grid, axis=0)[crossed])


def fit(
    trials: pd.DataFrame, likelihood: Likelihood, rs: Floats, equivalent: bool = False
) -> Floats:
    """k, b and the JND at each of `rs`, with intervals. A group's are widened to span people.

    The first axis has the likelihood line and, with `equivalent`, its staircase equivalent.
    """
    kinds = [False, True] if equivalent else [False]
    estimates = np.array([likelihood.profile(rs, kind) for kind in kinds])

    def lines(some: pd.DataFrame) -> Floats:
        theirs = Likelihood(some)
        return np.array([theirs.line(rs, equivalent=kind) for kind in kinds])

    if trials["participant"].nunique() > 1:
        people = across_people(trials[ANSWERS], lines)
        estimates[..., 1] = np.minimum(estimates[..., 1], people[..., 1].clip(min=0))
        estimates[..., 2] = np.maximum(estimates[..., 2], people[..., 2])
        estimates[0, 1] = estimates[0, 1].clip(*B_RANGE)
    return estimates
