"""corrlab's own fit of Weber's law to one condition's trials, by one person or by many.

A person's fit is the likelihood of their answers, times a prior, on a grid. k and b trade off along
a narrow ridge, so the grid is over two numbers that are nearly independent: the `level`, about the
log of the JND at r = 0.5, and the `root`, √(1 − b). A lapse is an answer given without looking.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.special import softmax, stdtrit

from corrlab.models import laws, stretches
from corrlab.models.changes import is_lone, is_narrow, own_bases
from corrlab.models.intervals import MOST_GROUPS, beats_chance, mean_of, people_df
from corrlab.stimuli.samples import Floats

B_RANGE = (0.01, 0.999)
LEVELS = np.linspace(np.log(0.003), np.log(4), 181)
ROOTS = np.linspace((1 - B_RANGE[1]) ** 0.5, (1 - B_RANGE[0]) ** 0.5, 40)
# The prior. 95% of it has a JND from 0.025 to 0.7, and half of it a b above 0.9.
USUAL_JND, SD_OF_LEVEL = 0.13, 0.85
ROOT_PRIOR = 1.05 - ROOTS
LAPSES, LAPSE_PRIOR = np.array([(0.01, 0.04, 0.08, 0.16), (0.45, 0.28, 0.17, 0.10)])
# The log likelihood is smooth, so it is worked out at these knots, and splines fill in the grid.
LEVEL_KNOTS = LEVELS[::6]
ROOT_KNOTS = np.linspace(ROOTS[0] ** 0.5, ROOTS[-1] ** 0.5, 10) ** 2
# The papers' "scatter" is the mean JND over all r. For a straight line, that is the JND at 0.5.
HALF = 0.5
DRAWS = 1000
# The grid for the JND near one r: shifts of the person's own level.
SHIFTS = np.linspace(-3, 3, 61)
ANSWERS = ["base_r", "test_r", "correct"]

# A function that takes k and b, and gives any values that follow from them, along a new last axis.
Derived = Callable[[Floats, Floats], Floats]


def answers_of(trials: pd.DataFrame) -> dict[str, Floats]:
    """Each person's trials, in the form that `Posterior` takes."""
    answers = np.column_stack([trials[name].to_numpy(float) for name in ANSWERS])
    at = stretches.starts(trials, ["participant"])
    parts: dict[str, list[Floats]] = {}
    spans = pairwise([*at.tolist(), len(trials)])
    for person, (start, end) in zip(trials["participant"].iloc[at].to_numpy(), spans, strict=True):
        parts.setdefault(person, []).append(answers[start:end])
    return {person: np.concatenate(own) for person, own in parts.items()}


def k_and_b(level: ArrayLike, root: ArrayLike) -> tuple[Floats, Floats]:
    b = 1 - np.square(root)
    k, b = np.broadcast_arrays(2 * np.tanh(np.exp(level) / (1 / b - 0.5) / 2), b)
    return k, b


@cache
def _splines() -> tuple[Floats, Floats]:
    """The weights that take values at the knots to values on the grid, along each axis."""
    levels, roots = (
        CubicSpline(knots, np.eye(len(knots)))(at)
        for knots, at in [(LEVEL_KNOTS, LEVELS), (np.sqrt(ROOT_KNOTS), np.sqrt(ROOTS))]
    )
    return levels, roots.T


def _at_any_lapse(logs: Floats) -> Floats:
    """The likelihood, up to a factor, from its log at each of `LAPSES` along the first axis."""
    return np.tensordot(LAPSE_PRIOR, np.exp(np.maximum(logs - logs.max(), -200)), 1)


def _prior(shift: Floats) -> Floats:
    return np.asarray(np.exp(-0.5 * (shift / SD_OF_LEVEL) ** 2))


class Posterior:
    """What one person's answers say of their k and b, whatever share of them were lapses.

    `answers` has a row for each trial: the base r, the test r, and 1 if it was right.
    """

    def __init__(self, answers: Floats) -> None:
        self.answers = answers
        # Each pair of correlations becomes one complex number, so that repeats can be counted.
        pairs, which = np.unique(answers[:, 0] + 1j * answers[:, 1], return_inverse=True)
        right = np.bincount(which, answers[:, 2])
        wrong = np.bincount(which) - right
        k, b = k_and_b(LEVEL_KNOTS[:, None, None], ROOT_KNOTS[:, None])
        attending = laws.p_attending(pairs.real, pairs.imag, k=k, b=b[:1])
        p = laws.with_lapses(attending, LAPSES[:, None, None, None])
        along, across = _splines()
        logs = along @ (np.log(p) @ right + np.log(1 - p) @ wrong) @ across
        joint = _at_any_lapse(logs) * _prior(LEVELS[:, None] - np.log(USUAL_JND))
        # `evidence` is the log likelihood of each root, summed over levels, for a group's b. It is
        # flat for someone who was guessing, since guesses say nothing about b.
        is_informative = beats_chance(right.sum(), len(answers))
        self.evidence = np.log(joint.sum(axis=0)) if is_informative else np.zeros(len(ROOTS))
        weights = joint * ROOT_PRIOR / (joint @ ROOT_PRIOR).sum()
        level, root = weights.sum(axis=1) @ LEVELS, weights.sum(axis=0) @ ROOTS
        self.k, self.b = map(float, k_and_b(level, root))
        # Intervals come from cells at evenly spaced quantiles, so they need no random numbers.
        cells = weights.cumsum().searchsorted((np.arange(DRAWS) + 0.5) / DRAWS)
        self._cells = cells.astype(np.int16)

    def jnd(self, r: float) -> float:
        return float(laws.jnd(r, k=self.k, b=self.b))

    def estimates(self, derived: Derived) -> Floats:
        """A row for each derived value: its estimate, and its 95% credible interval."""
        best = derived(np.array(self.k), np.array(self.b))
        levels, roots = np.divmod(self._cells, len(ROOTS))
        draws = derived(*k_and_b(LEVELS[levels], ROOTS[roots]))
        low, high = np.sort(draws, axis=0)[[DRAWS // 40, -1 - DRAWS // 40]]
        return np.column_stack([best, np.minimum(low, best), np.maximum(high, best)])

    @cached_property
    def bands(self) -> list[tuple[Floats, int] | None]:
        """At low, middle and high r: `local` and the number of trials, if there were enough."""
        band = np.digitize(self.answers[:, :2].mean(axis=1), EDGES)
        each = (self.answers[band == number] for number in range(len(EDGES) + 1))
        return [(self.local(own), len(own)) if len(own) >= FEWEST_NEARBY else None for own in each]

    def local(self, answers: Floats) -> Floats:
        """These answers' mean r, and the JND that they alone give there, with its interval."""
        base_r, test_r, right = answers.T
        k = 2 * np.tanh(laws.log_threshold(self.k) * np.exp(SHIFTS) / 2)
        attending = laws.p_attending(base_r, test_r, k=k[:, None], b=self.b)
        p = laws.with_lapses(attending, LAPSES[:, None, None])
        weights = _at_any_lapse(np.log(np.where(right, p, 1 - p)).sum(axis=-1)) * _prior(SHIFTS)
        below, r = (weights.cumsum() - weights / 2) / weights.sum(), answers[:, :2].mean()
        return np.array([r, *np.interp([0.5, 0.025, 0.975], below, laws.jnd(r, k=k, b=self.b))])


FINE_ROOTS = np.linspace(ROOTS[0], ROOTS[-1], 400)
STEP = 1e-6  # The step of a numerical derivative.
ANGLES = np.linspace(0, 2 * np.pi, 72, endpoint=False)


class Typical:
    """The typical k and b of two or more people.

    Each person is a point with two coordinates: the log of their JND `at` one r, and a jackknife
    pseudo-value of √(1 − b). The points average to the group's estimate, and their spread gives
    its error.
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
        self._points = np.column_stack([np.log([one.jnd(at) for one in people]), root + shifts])

    def _k_and_b(self, points: Floats) -> tuple[Floats, Floats]:
        b = 1 - points[..., 1].clip(ROOTS[0], ROOTS[-1]) ** 2
        return np.exp(points[..., 0]) / (1 / b - self._at), b

    def estimates(self, derived: Derived) -> Floats:
        """A row for each derived value: its estimate, and its 95% interval across people."""
        count, centre = len(self._points), self._points.mean(axis=0)
        variances, axes = np.linalg.eigh(np.cov(self._points.T) / count)
        reach = stdtrit(people_df(count), 0.975) * np.sqrt(variances.clip(min=0))
        ellipse = centre + (np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]) * reach) @ axes.T
        values = derived(*self._k_and_b(np.vstack([centre, ellipse])))
        return np.column_stack([values[0], values.min(axis=0), values.max(axis=0)])

    def shares(self, derived: Derived) -> Floats:
        """Each person's pseudo-values, for t tests. They average to the group's derived values."""
        centre = self._points.mean(axis=0)
        near = centre + STEP * np.array([[0, 0], [1, 0], [0, 1]])
        best, *stepped = derived(*self._k_and_b(near))
        return np.asarray(best + (self._points - centre) @ (np.array(stepped) - best) / STEP)


FEWEST_TRIALS = 24
FEWEST_NEARBY = 10  # It takes this many trials near an r to measure the JND there.
TRIALS_A_POOL = 100
MOST_KEPT = 4096  # So many people's fits are kept in memory, at about 6 kB each.
# These values of r divide low from middle, and middle from high.
EDGES = (0.45, 0.75)

Flaw = Literal["few", "one r", "perfect", "backwards", "guessing"]
# These flaws mean that there were enough answers, but the JND is too small or too large to measure.
EXTREMES: tuple[Flaw, ...] = ("perfect", "guessing")


def flaw(answers: Floats, one_base: bool = False) -> Flaw | None:
    """Why these answers cannot support a line, or with `one_base` a JND. None if they can."""
    total, right = len(answers), answers[:, 2].sum()
    if total < FEWEST_TRIALS:
        return "few"
    if beats_chance(total - right, total):
        return "backwards"
    if not one_base and is_narrow(answers[:, 0]):
        return "one r"
    if right == total:
        return "perfect"
    return None if beats_chance(right, total) else "guessing"


def flaws(rows: pd.DataFrame) -> dict[str, Flaw | None]:
    """Each person's flaw, or None. A table of JNDs has no answers, and so gives no entries."""
    if rows.empty or "correct" not in rows:
        return {}
    one_base = is_lone(rows)
    return {person: flaw(answers, one_base) for person, answers in answers_of(rows).items()}


def backwards(rows: pd.DataFrame) -> list[str]:
    """The people who picked the less correlated plot. Their staircases run off the scale."""
    return [person for person, found in flaws(rows).items() if found == "backwards"]


def each_person(trials: pd.DataFrame, despite: Iterable[Flaw] = ()) -> dict[str, Posterior]:
    """The fit of everyone whose answers have no flaw, or only one of those in `despite`."""
    one_base, allowed = is_lone(trials), tuple(despite)
    each = answers_of(trials).items()
    fits = {person: _own_fit(person, answers, one_base, allowed) for person, answers in each}
    return {person: fit for person, fit in fits.items() if fit}


def _own_fit(
    person: str, answers: Floats, one_base: bool, despite: tuple[Flaw, ...]
) -> Posterior | None:
    """A class is fitted again after every few answers, and most people's have then not changed."""
    kept = _latest(person, answers[:FEWEST_NEARBY].tobytes(), one_base, despite)
    if (fit := kept[0]) is not None and np.array_equal(fit.answers, answers):
        return fit
    fit = kept[0] = Posterior(answers) if flaw(answers, one_base) in (None, *despite) else None
    return fit


@lru_cache(maxsize=MOST_KEPT)
def _latest(*_: object) -> list[Posterior | None]:
    """A place for the latest fit of one series of answers, which replaces the fit before."""
    return [None]


def pools(trials: pd.DataFrame) -> list[Posterior]:
    """Deal people into pools and fit each as one person, for when few have a fit of their own."""
    count = np.clip(len(trials) // TRIALS_A_POOL, 2, MOST_GROUPS)
    person = pd.factorize(trials["participant"], sort=True)[0]
    if own_bases(trials):  # People are dealt in order of base, so each pool gets some of each.
        person = trials["base_r"].groupby(person).mean().rank(method="first").to_numpy(int)[person]
    return list(map(Posterior, answers_of(trials.assign(participant=person % count)).values()))


def together(people: list[Posterior], at: float = HALF) -> Posterior | Typical:
    return people[0] if len(people) == 1 else Typical(people, at)


def points(people: list[Posterior]) -> Iterator[tuple[float, ...]]:
    """At low, middle and high r: the r, the JND with its interval, and the number of trials."""
    for band in range(len(EDGES) + 1):
        if measured := [own for person in people if (own := person.bands[band])]:
            found, trials = [local for local, _ in measured], sum(count for _, count in measured)
            r, jnd = np.array(found).T[:2]
            estimate = found[0][1:] if len(found) == 1 else np.exp(mean_of(np.log(jnd)))
            yield r.mean(), *np.minimum(estimate, 1), trials


def anchor(*tested: list[float]) -> float:
    """The r at which people's JNDs are compared: 0.5, if every list of bases reaches that far."""
    low = max((min(bases) for bases in tested if bases), default=0)
    high = min((max(bases) for bases in tested if bases), default=1)
    return HALF if low <= HALF <= high else round((low + high) / 2, 3)
