"""The quick fit: a Laplace approximation to the posterior, with SciPy finding the modes.

An untouched mark is a default answer. A moved one follows a censored Student t, although one at the
very bottom of the range may be a default too.

The first axis of most arrays is the submodel: bias, and then log spread. Effects are *standardised*
when they are in units of their prior SDs.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import approx_fprime, minimize
from scipy.special import betaln, expit, stdtr

from corrlab.models.reproduction import model
from corrlab.models.reproduction.marks import Marks
from corrlab.models.reproduction.model import Array, Posterior, Terms
from corrlab.stimuli.samples import Floats

MOST_ROUNDS = 12
SETTLED = 0.05  # The search stops once no mark's log spread moves by more than this in a round.
SCALE_DRAWS = 100
LEVERAGE_DRAWS = 12
STEP = 1e-4
# The likelihood's `shape` is two numbers: the t's tail, and the log odds of a genuine answer.
SHAPE_MEAN, SHAPE_SD = np.transpose([model.TAIL_PRIOR, model.GENUINE_PRIOR])
SHAPE_BOUNDS = [(-3, 5), (-5, 12)]


@dataclass(frozen=True)
class Information:
    """The log likelihood as a quadratic in the shared and personal effects."""

    shared: Floats  # (submodel, shared, shared)
    cross: Floats  # (submodel, person, personal, shared)
    personal: Floats  # (submodel, person, personal, personal)
    gradient: tuple[Floats, Floats]  # Its slopes where every effect is zero.

    @classmethod
    def of(cls, design: Terms, marks: Marks, weight: Floats, slope: Floats) -> "Information":
        """Sum each mark's curvature (`weight`) and `slope`, which are both (submodel, mark)."""
        moments = np.stack([_by_cell(marks, weight * x) for x in marks.basis.T], axis=-1)
        shared, personal = design.shared.adds, design.personal.adds
        cells = 4 * len(shared)

        def between(left: Floats, middle: Floats, right: Floats) -> Floats:
            """leftᵀ · middle · right, summed over cells. Each cell's `middle` is symmetric."""
            product = (middle @ left).reshape(*middle.shape[:-3], cells, left.shape[-1])
            return np.asarray(_transpose(product) @ right.reshape(cells, right.shape[-1]))

        return cls(
            shared=between(shared, moments.sum(axis=1), shared),
            cross=between(personal, moments, shared),
            personal=between(personal, moments, personal),
            gradient=slopes(design, marks, slope),
        )


def slopes(design: Terms, marks: Marks, slope: Floats) -> tuple[Floats, Floats]:
    """Slopes in the shared and personal effects, from those in each mark's two submodels."""
    sums = _by_cell(marks, slope)
    return (
        np.tensordot(sums.sum(axis=1), design.shared.adds, 2),
        np.tensordot(sums, design.personal.adds, 2),
    )


def _by_cell(marks: Marks, values: Floats) -> Floats:
    """Sums of `values` times each predictor: (submodel, person, cell, predictor)."""
    people, cells = len(marks.people), marks.coverage.known.size
    index = marks.person * cells + marks.cell
    sums = [[np.bincount(index, v * x, people * cells) for x in marks.basis.T] for v in values]
    return np.moveaxis(np.array(sums), 1, -1).reshape(2, people, cells, 4)


def _times(matrix: Array, vector: Array) -> Array:
    return (matrix @ vector[..., None])[..., 0]


def _transpose(matrix: Array) -> Array:
    return matrix.swapaxes(-1, -2)


def inverse_root(matrices: Floats) -> Floats:
    """The inverse of each matrix's Cholesky factor."""
    root, size = np.linalg.cholesky(matrices), matrices.shape[-1]
    if np.prod(matrices.shape[:-2]) <= size:
        return np.asarray(np.linalg.inv(root))
    # With more matrices than rows, it is quicker to solve for one row of them all at a time.
    inverse = np.zeros_like(root)
    for i in range(size):
        row = -root[..., i, None, :i] @ inverse[..., :i, :]
        row[..., i] = 1
        inverse[..., i, :] = row[..., 0, :] / root[..., i, i, None]
    return inverse


class Pooled:
    """The normal approximation to the effects' posterior, given each kind of effect's prior SD.

    It factorises person by person, so it costs time in proportion to the number of people.
    `scales` are the shared effects' prior SDs. `root` is the Cholesky factor of the prior
    covariance of one person's effects. The Bayesian fit passes JAX's `xp` and `invert`.
    """

    def __init__(
        self,
        information: Information,
        scales: Array,
        root: Array,
        xp: Any = np,
        invert: Callable[[Array], Array] = inverse_root,
    ) -> None:
        self._scales, self._root = scales, root[:, None]
        turned = _transpose(self._root)
        own = turned @ information.personal @ self._root + xp.eye(root.shape[-1])
        self._own = invert(own)
        reach = self._own @ turned
        # This is by far the largest array, so `scales` are applied to its products and not to it.
        self._link = reach @ information.cross
        self._own_centre = _times(reach, information.gradient[1])

        link = self._link.reshape(2, own.shape[1] * own.shape[2], scales.shape[-1])
        unscaled = information.shared - _transpose(link) @ link
        common = unscaled * scales[:, None] * scales[..., None]
        self._common = invert(common + xp.eye(scales.shape[-1]))
        taken = _times(_transpose(self._link), self._own_centre).sum(axis=1)
        self._centre = _times(self._common, scales * (information.gradient[0] - taken))
        self.log_determinant = -sum(
            xp.log(xp.diagonal(factor, axis1=-2, axis2=-1)).sum()
            for factor in (self._own, self._common)
        )

    def shared(self, noise: Array) -> Array:
        """Standardised shared effects, from standard normal noise. Zero gives the mean."""
        return _times(_transpose(self._common), self._centre + noise)

    def standardised(self, noise: Array, own_noise: Array) -> tuple[Array, Array]:
        shared = self.shared(noise)
        rest = self._own_centre + own_noise - _times(self._link, (self._scales * shared)[:, None])
        return shared, _times(_transpose(self._own), rest)

    def effects(self, shared: Array, personal: Array) -> tuple[Array, Array]:
        """Standardised effects in their own units."""
        return self._scales * shared, _times(self._root, personal)

    def noise_slopes(
        self, standardised: tuple[Floats, Floats], likelihood: tuple[Floats, Floats]
    ) -> tuple[Floats, Floats]:
        """The log posterior's slopes in the noise, from the log likelihood's in the effects."""
        own = _times(self._own, _times(_transpose(self._root), likelihood[1]) - standardised[1])
        taken = _times(_transpose(self._link), own).sum(axis=1)
        return _times(self._common, self._scales * (likelihood[0] - taken) - standardised[0]), own

    def log_evidence(self) -> float:
        """The log likelihood of the prior SDs, with the effects integrated out."""
        fit = (self._centre**2).sum() + (self._own_centre**2).sum()
        return float(fit / 2 - self.log_determinant)

    def evidence_slopes(self) -> tuple[Floats, Floats]:
        """The slope of `log_evidence` in each log prior SD, if personal effects are independent."""
        shared, personal = self.standardised(0.0, 0.0)
        shared_root = self._scales[..., None] * _transpose(self._common)
        variance = (self._own**2).sum(axis=-2)
        for submodel, (own, link) in enumerate(zip(self._own, self._link, strict=True)):
            inherited = np.tensordot(_transpose(own) @ link, shared_root[submodel], 1)
            variance[submodel] += np.einsum("pik,pik->pi", inherited, inherited)
        return (
            shared**2 + (self._common**2).sum(axis=-2) - 1,
            (personal**2 + variance - 1).sum(axis=1),
        )


@dataclass(frozen=True)
class Approximation:
    """The mode, and the curvature around it. The full model's sampler starts from it too."""

    design: Terms
    information: Information
    log_scales: Floats
    scale_root: Floats  # A square root of the covariance of the flattened log scales.
    tail: float
    tail_sd: float


def sample(marks: Marks, draws: int, rng: np.random.Generator) -> tuple[Posterior, Floats]:
    """Draws for the average person, and each person's own coefficients."""
    found = approximate(marks)
    design, batches = found.design, []
    # The prior SDs are drawn too, so that intervals allow for not knowing how far to pool.
    for batch in np.array_split(np.arange(draws), SCALE_DRAWS):
        shift = found.scale_root @ rng.standard_normal(found.log_scales.size)
        log_scales = found.log_scales + shift.reshape(2, -1)
        scales = design.shared.scales(log_scales)
        noise = rng.standard_normal((len(batch), *scales.shape))
        batches.append(scales * _pooled(design, found.information, log_scales).shared(noise))
    df = 1 + np.exp(rng.normal(found.tail, found.tail_sd, draws))
    pooled = _pooled(design, found.information, found.log_scales)
    people = design.coefficients(*pooled.effects(*pooled.standardised(0.0, 0.0)))
    return Posterior.of(marks.coverage, design.average(np.concatenate(batches)), df), people


def approximate(marks: Marks) -> Approximation:
    """Find the effects given their prior SDs, and the SDs given the effects, until they settle."""
    design, marks = Terms.of(marks), _moved(marks)
    size = max(1.5 * np.median(np.abs(marks.error)), model.ROUNDING)
    predicted = np.outer([0, np.log(size / model.TYPICAL_SPREAD)], np.ones(len(marks.error)))
    shape, leverage = np.array([1.0, SHAPE_MEAN[1]]), np.zeros_like(predicted)
    log_scales = np.zeros((2, len(model.LEARNT)))
    information, weight = _information(design, marks, predicted, shape, leverage)
    for _ in range(MOST_ROUNDS):
        before = predicted[1]
        predicted, shape = _mode(
            design, marks, _pooled(design, information, log_scales), shape, leverage
        )
        information, weight = _information(design, marks, predicted, shape, leverage)
        best = minimize(_scale_cost, log_scales.ravel(), (design, information), "L-BFGS-B", True)
        log_scales = best.x.reshape(2, -1)
        # Fitting the bias absorbs part of each error, which would make the spread too small.
        # The leverage corrects for that, as REML does.
        pooled = _pooled(design, information, log_scales)
        leverage[1] = np.minimum(weight[0] * _bias_variance(design, marks, pooled), 0.9)
        if np.abs(predicted[1] - before).max() < SETTLED:
            break

    curvature = approx_fprime(best.x, lambda x: _scale_cost(x, design, information)[1], STEP)
    values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
    around = [_likelihood(marks, predicted, shape + np.array([d, 0]))[0] for d in (-0.05, 0, 0.05)]
    tail_precision = max(-np.diff(around, 2)[0] / 0.05**2, 0) + SHAPE_SD[0] ** -2
    return Approximation(
        design=design,
        information=information,
        log_scales=log_scales,
        scale_root=vectors / np.sqrt(np.maximum(values, 1)),  # It is no wider than the prior.
        tail=float(shape[0]),
        tail_sd=float(tail_precision**-0.5),
    )


def _moved(marks: Marks) -> Marks:
    each = ("person", "cell", "basis", "error", "moved", "end")
    return replace(marks, **{name: getattr(marks, name)[marks.moved] for name in each})


def _pooled(design: Terms, information: Information, log_scales: Floats) -> Pooled:
    personal = design.personal.scales(log_scales)
    root = personal[..., None] * np.eye(personal.shape[-1])
    return Pooled(information, design.shared.scales(log_scales), root)


def _predicted(design: Terms, marks: Marks, effects: tuple[Floats, Floats]) -> Floats:
    """Each mark's bias and log spread."""
    lines = design.coefficients(*effects)
    own = lines.reshape(2, -1, 4).take(marks.person * lines.shape[2] + marks.cell, axis=1)
    return np.asarray(np.einsum("snb,nb->sn", own, marks.basis))


def _likelihood(marks: Marks, predicted: Floats, shape: Floats) -> tuple[float, Floats]:
    """The log likelihood, and its slopes in each mark's bias and log spread."""
    df, genuine = 1 + np.exp(shape[0]), expit(shape[1])
    scale = model.t_scale(predicted[1].clip(-12, 6), df)
    z = (marks.error - predicted[0]) / scale
    constant = -betaln(df / 2, 0.5) - np.log(df) / 2
    square = z**2 + (model.ROUNDING / scale) ** 2
    log = constant - (df + 1) / 2 * np.log1p(square / df) - np.log(scale / genuine)
    slope = (df + 1) / (df + square) * np.stack([z / scale, square])
    slope[1] -= 1

    at = np.flatnonzero(marks.end)
    end, edge = marks.end[at], z[at]
    chance = genuine * stdtr(df, -end * edge) + (1 - genuine) * (end < 0) + 1e-300
    density = genuine * np.exp(constant - (df + 1) / 2 * np.log1p(edge**2 / df))
    log[at] = np.log(chance)
    slope[:, at] = end * density / chance * np.stack([1 / scale[at], edge])
    return float(log.sum()), slope


def _information(
    design: Terms, marks: Marks, predicted: Floats, shape: Floats, leverage: Floats
) -> tuple[Information, Floats]:
    """Fisher's information, in all and for each mark. A censored mark gives its squared slope."""
    df = 1 + np.exp(shape[0])
    slope = _likelihood(marks, predicted, shape)[1]
    weight = np.empty_like(predicted)
    weight[0] = (df + 1) / (df + 3) / model.t_scale(predicted[1], df) ** 2
    weight[1] = 2 * df / (df + 3)
    weight = np.where(marks.end == 0, weight, np.minimum(slope**2, weight))
    return Information.of(design, marks, weight, slope + leverage + weight * predicted), weight


def _mode(
    design: Terms, marks: Marks, pooled: Pooled, shape: Floats, leverage: Floats
) -> tuple[Floats, Floats]:
    """Find the likeliest effects, in coordinates that the last approximation has whitened."""
    shared, personal = pooled.standardised(0.0, 0.0)
    unit = np.array([min(4 / np.sqrt(len(marks.error)), 1), 1])

    def unpack(x: Floats) -> tuple[tuple[Floats, Floats], Floats, Floats]:
        noise, own = np.split(x[2:], [shared.size])
        standardised = pooled.standardised(noise.reshape(shared.shape), own.reshape(personal.shape))
        return standardised, _predicted(design, marks, pooled.effects(*standardised)), x[:2] * unit

    def cost(x: Floats) -> tuple[float, Floats]:
        standardised, predicted, shape = unpack(x)
        log, slope = _likelihood(marks, predicted, shape)
        nudged = [_likelihood(marks, predicted, shape + step)[0] for step in 1e-6 * np.eye(2)]
        off = (shape - SHAPE_MEAN) / SHAPE_SD
        in_shape = ((np.array(nudged) - log) / 1e-6 - off / SHAPE_SD) * unit
        in_noise = pooled.noise_slopes(standardised, slopes(design, marks, slope + leverage))
        prior = sum((part**2).sum() for part in (off, *standardised)) / 2
        gradient = np.concatenate([in_shape, *(part.ravel() for part in in_noise)])
        return prior - log - (leverage * predicted).sum(), -gradient

    count = shared.size + personal.size
    best = minimize(
        cost,
        np.concatenate([shape / unit, np.zeros(count)]),
        jac=True,
        method="L-BFGS-B",
        bounds=[*(np.array(SHAPE_BOUNDS) / unit[:, None]), *[(None, None)] * count],
        options={"maxiter": 60, "gtol": 0.02},
    )
    return unpack(best.x)[1:]


def _scale_cost(flat: Floats, design: Terms, information: Information) -> tuple[float, Floats]:
    pooled = _pooled(design, information, flat.reshape(2, -1).clip(-8, 5))
    shared, personal = pooled.evidence_slopes()
    slope = shared @ design.shared.learnt.T + personal @ design.personal.learnt.T
    return float(flat @ flat / 2 - pooled.log_evidence()), flat - slope.ravel()


def _bias_variance(design: Terms, marks: Marks, pooled: Pooled) -> Floats:
    """The rough variance of each mark's fitted bias. A fixed seed lets the rounds converge."""
    rng, centre = np.random.default_rng(0), pooled.standardised(0.0, 0.0)
    fitted = _predicted(design, marks, pooled.effects(*centre))[0]
    total = np.zeros_like(fitted)
    for _ in range(LEVERAGE_DRAWS):
        drawn = pooled.standardised(*(rng.standard_normal(part.shape) for part in centre))
        total += (_predicted(design, marks, pooled.effects(*drawn))[0] - fitted) ** 2
    return np.asarray(total / LEVERAGE_DRAWS)
