"""The whole model of McColeman et al. 2021, section 4.3, in NumPyro. Needs the bayes extra."""

from dataclasses import dataclass

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax.scipy.linalg import solve_triangular
from jax.scipy.special import gammaln

from corrlab.models.reproduction import terms
from corrlab.models.reproduction.marks import Marks
from corrlab.models.reproduction.pooling import Pooled
from corrlab.models.reproduction.quick import Approximation
from corrlab.models.reproduction.terms import Array
from corrlab.stimuli.samples import Floats

LKJ = 2.0
NODES, NODE_WEIGHTS = np.polynomial.legendre.leggauss(12)


@dataclass(frozen=True)
class Multilevel:
    """`near` only chooses the coordinates in which NUTS moves. The posterior is exact."""

    marks: Marks
    near: Approximation

    def __call__(self) -> None:
        design, size = self.near.design, self.sizes()
        log_scales = numpyro.sample("log_scales", dist.Normal().expand(size["log_scales"]))
        df = numpyro.deterministic(
            "df", 1 + jnp.exp(numpyro.sample("tail", dist.Normal(*terms.TAIL_PRIOR)))
        )

        # Lines 6 and 10: each person's intercepts and slopes, which may be correlated.
        own = design.personal.scales(log_scales, jnp)
        root = jnp.zeros((2, 0, 0))
        if "correlation" in size:
            correlation = dist.LKJCholesky(own.shape[-1], LKJ).expand([2])
            root = own[..., None] * numpyro.sample("correlation", correlation)

        # Lines 3 to 10. Effects are sampled as departures from their normal approximation, which
        # removes the funnels of a multilevel model whether the data are few or many.
        scales = design.shared.scales(log_scales, jnp)
        pooled = Pooled(self.near.information, scales, root, jnp, inverse_root)
        noise = [
            numpyro.sample(name, dist.Normal().expand(size[name]).mask(False))
            if name in size
            else 0.0
            for name in ("shared", "personal")
        ]
        standardised = pooled.standardised(*noise)
        prior = -sum((part**2).sum() for part in standardised) / 2
        numpyro.factor("effects", prior - pooled.log_determinant)
        shared, personal = pooled.effects(*standardised)
        numpyro.deterministic("average", design.average(shared, jnp))
        people = numpyro.deterministic("people", design.coefficients(shared, personal, jnp))

        # Line 2: the log odds that an answer is genuine, for marks untouched and moved.
        mean, sd = terms.GENUINE_PRIOR
        changed = numpyro.sample("changed", dist.Normal(jnp.array([-mean, mean]), sd))
        used = design.shared.weights > 0
        weight = numpyro.sample("weight", dist.Normal().expand(size["weight"]))
        odds = (design.shared.adds * design.shared.weights)[:, :2, used] @ weight

        # Lines 1 and 11.
        numpyro.factor("responses", self._log_likelihood(people, df, changed, odds))

    def sizes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each sampled site, once it is free of constraints."""
        design = self.near.design
        own = design.personal.adds.shape[-1]
        sizes = {
            "log_scales": self.near.log_scales.shape,
            "tail": (),
            "shared": design.shared.medians.shape,
            "changed": (2,),
            "weight": (int((design.shared.weights > 0).sum()),),
        }
        if own:
            sizes["personal"] = (2, len(self.marks.people), own)
            sizes["correlation"] = (2, own * (own - 1) // 2)
        return sizes

    def _log_likelihood(self, people: Array, df: Array, changed: Array, odds: Array) -> Array:
        """The default is known exactly, so the paper's narrow normal is a point at the bottom."""
        marks = self.marks
        lines = jnp.moveaxis(people, 0, 2).reshape(-1, 2, 4)
        line = marks.person * people.shape[2] + marks.cell

        def standard(rows: np.ndarray) -> tuple[Array, Array]:
            bias, log_spread = (lines[line[rows]] * marks.basis[rows, None]).sum(axis=-1).T
            scale = terms.t_scale(log_spread, df, jnp)
            return (marks.error[rows] - bias) / scale, scale

        def log_odds(moved: Floats, cell: np.ndarray, reference: Floats) -> Array:
            return changed[moved.astype(int)] + odds[cell, 0] + odds[cell, 1] * reference

        inside = marks.end == 0
        z, scale = standard(inside)
        square = z**2 + (terms.ROUNDING / scale) ** 2
        log = (_log_constant(df) - (df + 1) / 2 * jnp.log1p(square / df) - jnp.log(scale)).sum()
        kinds = np.column_stack([marks.cell, marks.basis[:, terms.REFERENCE]])[inside]
        kinds, repeats = np.unique(kinds, axis=0, return_counts=True)
        genuine = log_odds(np.ones(len(kinds)), kinds[:, 0].astype(int), kinds[:, 1])
        log += repeats @ jax.nn.log_sigmoid(genuine)

        at = ~inside
        genuine = log_odds(marks.moved[at], marks.cell[at], marks.basis[at, terms.REFERENCE])
        beyond = t_survival(marks.end[at] * standard(at)[0], df)
        chance = jax.nn.sigmoid(genuine) * beyond + jax.nn.sigmoid(-genuine) * (marks.end[at] < 0)
        return log + jnp.log(chance + 1e-300).sum()


@jax.custom_jvp
def inverse_root(matrices: Array) -> Array:
    """The inverse of each matrix's Cholesky factor, one at a time.

    Given a large batch, jaxlib's LAPACK calls wait for threads of the pool that they run in, and
    two chains on two cores then wait for each other for ever.
    """
    if not matrices.size:
        return matrices
    size = matrices.shape[-1]

    def one(matrix: Array) -> Array:
        return solve_triangular(jnp.linalg.cholesky(matrix), jnp.eye(size), lower=True)

    return jax.lax.map(one, matrices.reshape(-1, size, size)).reshape(matrices.shape)


@inverse_root.defjvp
def _inverse_root_change(matrices: tuple[Array], changes: tuple[Array]) -> tuple[Array, Array]:
    root = inverse_root(*matrices)
    lower = np.tri(root.shape[-1]) - np.eye(root.shape[-1]) / 2
    return root, -(lower * (root @ changes[0] @ root.swapaxes(-1, -2))) @ root


def _log_constant(df: Array) -> Array:
    return gammaln((df + 1) / 2) - gammaln(df / 2) - jnp.log(df * np.pi) / 2


def t_survival(z: Array, df: Array) -> Array:
    """P(t > z), by quadrature, because JAX's own has no gradient in the degrees of freedom.

    With t = √ν (1 − u²) / 2u, the tail beyond |z| is an integral over u from 0 to at most 1.
    """
    size = jnp.where(z < 0, -z, z) / jnp.sqrt(df)
    top = 1 / (size + jnp.sqrt(1 + size**2))
    # The nodes crowd towards the top, where nearly all of a light tail's mass is.
    s = (NODES + 1) / 2
    u, step = top[..., None] * (1 - s**2), NODE_WEIGHTS * s
    heights = jnp.exp((df - 1) * jnp.log(2 * u / (1 + u**2))) * 2 / (1 + u**2)
    tail = jnp.exp(_log_constant(df)) * jnp.sqrt(df) * top * (heights @ step)
    return jnp.where(z < 0, 1 - tail, tail)
