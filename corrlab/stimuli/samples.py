"""Point clouds with a chosen correlation (Rensink 2017, General Methods and Experiment 4).

NumPy does not promise that a seed gives the same numbers in every version, so the functions on
"streams" at the end tell whether a stored seed still gives the samples that a person saw.
"""

import hashlib
import math

import numpy as np
from numpy.typing import NDArray

from corrlab._values import is_number, is_whole

Floats = NDArray[np.float64]

MEAN = 0.5
SD = 0.2
UNIFORM_SD = 12**-0.5
LIMIT_IN_SD = 2.5
TOLERANCE = 0.005
FEWEST_POINTS = {"gaussian": 3, "uniform": 8}
MOST_TRIES = 2000


def correlated(
    r: float,
    n: int = 100,
    distribution: str = "gaussian",
    rng: np.random.Generator | int | None = None,
) -> Floats:
    """Draw a sample of points whose own correlation is exactly r.

    Parameters
    ----------
    r : float
        The sample's Pearson correlation, from −1 to 1.
    n : int, default 100
        The number of points: 3 or more, or for a uniform cloud 8 or more.
    distribution : {"gaussian", "uniform"}, default "gaussian"
        A gaussian cloud has mean 0.5, SD 0.2 and no point beyond 2.5 SD. A uniform cloud has mean
        0.5, SD 0.29 and a correlation within 0.005 of `r`.
    rng : int or numpy.random.Generator, optional
        A seed, or the generator to draw from. In a task of your own, give the task's `rng`.

    Returns
    -------
    numpy.ndarray
        An array of shape (n, 2), with x and y from 0 to 1.

    Examples
    --------
    >>> import numpy as np
    >>> import corrlab as cl
    >>> x, y = cl.correlated(0.6, rng=1).T
    >>> print(np.corrcoef(x, y)[0, 1].round(6))
    0.6
    """
    if not is_number(r) or not -1 <= r <= 1:
        raise ValueError(f"r is {r!r}, but a correlation is a number between -1 and 1.")
    if distribution not in FEWEST_POINTS:
        raise ValueError(f'distribution is {distribution!r}. Choose "gaussian" or "uniform".')
    fewest = FEWEST_POINTS[distribution]
    if not is_whole(n) or n < fewest:
        raise ValueError(f"n is {n!r}. Ask for a whole number of points, {fewest} or more.")
    sample = _gaussian if distribution == "gaussian" else _uniform
    return sample(float(r), int(n), np.random.default_rng(rng))


def _standardise(values: Floats) -> Floats:
    centred: Floats = values - float(np.add.reduce(values)) / len(values)
    return centred / math.sqrt(centred.dot(centred) / len(values))


def untrimmed(r: float, n: int, rng: np.random.Generator | int) -> Floats:
    """Strain et al. 2024's sample: normal, with its tails, stretched to span 0.05 to 0.95."""
    points = _gaussian(r, n, np.random.default_rng(rng), limit=np.inf)
    return np.asarray(0.05 + 0.9 * (points - points.min(axis=0)) / np.ptp(points, axis=0))


def _gaussian(r: float, n: int, rng: np.random.Generator, limit: float = LIMIT_IN_SD) -> Floats:
    # Rescaling can push a point over the limit and replacing a point moves r, so both repeat
    # until they hold together.
    x, noise = rng.standard_normal((2, n))
    while True:
        x = _standardise(x)
        noise = _standardise(noise - x * x.dot(noise) / n)
        y = r * x + math.sqrt(1 - r * r) * noise
        (outside,) = (np.maximum(np.abs(x), np.abs(y)) > limit).nonzero()
        if not len(outside):
            return MEAN + SD * np.column_stack([x, y])
        x[outside], noise[outside] = rng.standard_normal((2, len(outside)))


def _uniform(r: float, n: int, rng: np.random.Generator) -> Floats:
    for _ in range(MOST_TRIES):
        # One point in each of n equal strips keeps the margin flat even in a small cloud.
        half = (np.arange(n // 2) + rng.random(n // 2)) / n
        middle = [MEAN] if n % 2 else []
        z = _standardise(np.concatenate([half, middle, 1 - half[::-1]]))
        x = MEAN + UNIFORM_SD * z
        order = _partly_sorted(z, abs(r), rng) if x[0] >= 0 else None
        if order is not None:
            y = x[order] if r >= 0 else 1 - x[order]
            return np.asarray(rng.permutation(np.column_stack([x, y])))
    raise ValueError(f"No uniform cloud of {n} points has r = {r}. Ask for more points.")


def _partly_sorted(z: Floats, r: float, rng: np.random.Generator) -> list[int] | None:
    """Shuffle sorted z-scores, then comb-sort them only until they correlate `r` with the original.

    None means that this shuffle cannot get there.
    """
    n = len(z)
    order = rng.permutation(n)
    if z @ z[order] > 0:
        order = order[::-1]
    reached = float(z @ z[order]) / n
    slack = 0.0 if r == 1 else TOLERANCE / 2
    scores, places, gap = z.tolist(), order.tolist(), n
    while True:
        gap, swapped = max(1, int(gap / 1.3)), False
        for i in rng.permutation(n - gap).tolist():
            if abs(reached - r) <= slack:
                return list(places)
            j = i + gap
            gain = (scores[j] - scores[i]) * (scores[places[i]] - scores[places[j]]) / n
            if gain > 0 and reached + gain <= r + slack + 1e-9:
                places[i], places[j] = places[j], places[i]
                reached, swapped = reached + gain, True
        if gap == 1 and not swapped:
            return list(places) if abs(reached - r) < TOLERANCE else None


# The earliest journals do not say which random streams they used. They all used these.
FIRST_STREAMS = "numpy 2.4 137665fc"


def current_streams() -> str:
    """NumPy's version, and a digest of each kind of draw that pictures are made from."""
    rng = np.random.default_rng([1, 2])
    draws = [
        rng.standard_normal(2000),
        rng.random(20),
        rng.uniform(2, 3, 20),
        rng.integers(1, 11, 20),
        rng.permutation(100),
        rng.permutation(np.arange(40).reshape(20, 2)),
        rng.choice(100, 9, replace=False),
    ]
    # The draws are rounded because processors can differ in the last digit.
    rounded = np.rint(1e6 * np.concatenate(draws, axis=None)).astype("<i8")
    return f"numpy {np.__version__} {hashlib.sha256(rounded.tobytes()).hexdigest()[:8]}"


def same_streams(recorded: object, now: str) -> bool:
    """Only the digests are compared, since most versions of NumPy give the same numbers."""
    return _words(recorded)[-1] == _words(now)[-1]


def streams_caution(recorded: object) -> str:
    """A caution for plots that are redrawn with other random streams, or else nothing."""
    if same_streams(recorded, current_streams()):
        return ""
    return (
        "These are not the plots that were shown, though they have the same correlations. Those "
        f"were drawn with {' '.join(_words(recorded)[:2])}, and numpy {np.__version__} gives "
        "other random numbers. Install that version to see them."
    )


def _words(recorded: object) -> list[str]:
    return (recorded.lower().split() if isinstance(recorded, str) else []) or FIRST_STREAMS.split()
