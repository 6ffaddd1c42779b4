"""The regressions behind a group's estimation errors, and Tukey's test between conditions.

`Regression` is corrlab's own analysis, which counts each person once. `mixed_model` repeats the
analysis of Strain et al. (2024), in which people and items are crossed random effects.
"""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc, stdtr

from corrlab.models.result import frame
from corrlab.stimuli.decay import Decay
from corrlab.stimuli.samples import Floats

TINY = 1e-9
CODES = {"typical": 0.5, "inverted": -0.5}
COEFFICIENTS = ["term", "estimate", "se", "t", "df", "p", "r2"]
CONTRASTS = ["first", "second", "difference", "se", "z", "p", "df"]
TESTS = ["term", "chi2", "df", "p"]

Pair = tuple[str, str, float, float, float]  # Two conditions, their difference, its SE and df.


def factors(conditions: Sequence[str]) -> pd.DataFrame | None:
    """Codes of ±0.5 for size and opacity, or None if the conditions are not the paper's 2 × 2."""
    decays = [Decay.named(name) for name in conditions]
    cells = [(CODES.get(d.size), CODES.get(d.opacity)) for d in decays if d]
    if not (len(conditions) == len(set(cells)) == 4 and all(all(cell) for cell in cells)):
        return None
    table = pd.DataFrame(cells, index=conditions, columns=["size", "opacity"])
    return table.assign(**{"size:opacity": table["size"] * table["opacity"]})


def tukey(pairs: Iterable[Pair], means: int) -> pd.DataFrame:
    """A row for each pair, with Tukey's p for comparing this number of `means` with each other."""
    from scipy.stats import studentized_range

    rows = []
    for first, second, gap, se, df in pairs:
        z = gap / se if se > 1e-12 else np.nan
        # SciPy's integral is only good to about 1e-14, so keep p between the uncorrected p and
        # Bonferroni's, where the exact value must lie.
        uncorrected = 2 * stdtr(df, -abs(z))
        p = studentized_range.sf(abs(z) * 2**0.5, means, df)
        p = np.clip(p, uncorrected, uncorrected * means * (means - 1) / 2)
        rows.append((first, second, gap, se, z, p, df))
    return frame(rows, CONTRASTS)


@dataclass(frozen=True)
class Regression:
    """Least squares in which the person is the unit, whoever saw which conditions.

    Errors are clustered by person, with the small-sample correction known as CR2, and the degrees
    of freedom are those of the approximate Hotelling test (HTZ). If everyone saw every condition,
    this is a t test or Hotelling's T² on each person's means. For two groups it is Welch's t.

    `beta` has each condition's mean error, and then each covariate's slope. The other fields are
    in coordinates that make the design orthonormal, and `root` converts weights on `beta` to those
    coordinates. Each person has a `leverage`, the `correction` that undoes it, and a `score`.
    `alone` spans the directions that rest on a single person, and so have no standard error.
    """

    beta: Floats
    root: Floats
    leverage: Floats
    correction: Floats
    score: Floats
    alone: Floats

    @classmethod
    def of(cls, rows: pd.DataFrame, covariates: Sequence[str]) -> Self:
        """Fit the rows. A person counts once in each condition, however many plots they rated."""
        weight = 1 / rows.groupby(["participant", "condition"])["error"].transform("size")
        x = _design(rows, covariates, weight) * np.sqrt(weight.to_numpy())[:, None]
        y = (rows["error"] * np.sqrt(weight)).to_numpy()
        basis, triangle = np.linalg.qr(x)
        root, residual = np.linalg.inv(triangle), y - basis @ (basis.T @ y)
        people = rows.groupby("participant").indices.values()
        leverage = np.array([basis[own].T @ basis[own] for own in people])
        share, vectors = np.linalg.eigh(leverage)
        whole = share > 1 - TINY
        stretch = np.where(whole, 0, np.maximum(1 - share, TINY) ** -0.5)
        return cls(
            beta=root @ basis.T @ y,
            root=root,
            leverage=leverage,
            correction=vectors * stretch[:, None] @ vectors.swapaxes(1, 2),
            score=np.array([basis[own].T @ residual[own] for own in people]),
            alone=vectors.swapaxes(1, 2)[whole],
        )

    def estimate(self, weights: Floats) -> tuple[float, float, float]:
        """A weighted sum of `beta`, its standard error, and its degrees of freedom."""
        covariance, df = self._covariance(weights[None])
        variance = 0.0 if covariance[0, 0] <= self._noise(weights) else covariance[0, 0]
        return float(weights @ self.beta), float(np.sqrt(variance)), df

    def test(self, weights: Floats) -> tuple[float, float, float]:
        """Test whether each row of `weights` sums `beta` to 0. Returns F, its second df, and p."""
        (covariance, df), count = self._covariance(weights), len(weights)
        left = df - count + 1
        if not left > TINY or np.linalg.eigvalsh(covariance)[0] <= self._noise(weights):
            return np.nan, np.nan, np.nan
        sums = weights @ self.beta
        f = float(sums @ np.linalg.solve(covariance, sums) * left / (df * count))
        return f, left, float(fdtrc(count, left, f))

    def _noise(self, weights: Floats) -> float:
        """A variance that rounding alone could leave, when everyone answers alike."""
        return float(1e-15 * np.sum((weights @ self.root) ** 2))

    def _covariance(self, weights: Floats) -> tuple[Floats, float]:
        """The weighted sums' covariance, and the df of a Wishart matrix that varies as much."""
        sums, count = weights @ self.root, len(weights)
        unit = np.linalg.qr(sums.T)[0].T
        if (np.abs(unit @ self.alone.T) > 1e-6).any():
            return np.full((count, count), np.nan), np.nan
        each = np.einsum("sa,iab,ib->is", sums, self.correction, self.score)

        corrected = unit @ self.correction
        fitted = corrected @ self.leverage
        pairs = np.tensordot(fitted, fitted, (0, 0))
        own, shared = fitted @ corrected.swapaxes(1, 2), fitted @ fitted.swapaxes(1, 2)
        variance = np.sum(pairs * (pairs + pairs.transpose(2, 1, 0, 3)))
        variance += _variance(own - shared) - _variance(shared)
        return each.T @ each, round(float(count * (count + 1) / variance), 9)


def _variance(covariances: Floats) -> float:
    """The summed variance of all products of normal variables that have these covariances."""
    return float(np.sum(covariances**2) + np.sum(np.trace(covariances, axis1=1, axis2=2) ** 2))


def _design(rows: pd.DataFrame, covariates: Sequence[str], weight: pd.Series) -> Floats:
    """The design matrix: a column for each condition, and then one for each covariate.

    A covariate that varies mostly within people, such as the trial's number, is centred on each
    person's own mean, so that differences between people do not pass for its effect.
    """
    codes, names = pd.factorize(rows["condition"])
    cells, who = np.eye(len(names))[codes], rows["participant"]
    given, used = [], []
    for name in covariates:
        whole = rows[name] - np.average(rows[name], weights=weight)
        sums = [values.groupby(who).transform("sum") for values in (whole * weight, weight)]
        within = whole - sums[0] / sums[1]
        given.append((rows[name] - rows[name].min()) / (np.ptp(rows[name]) or 1))
        used.append(within if within.var() > whole.var() / 2 else whole)
    design = np.column_stack([cells, *used])
    scaled = design / np.maximum(np.abs(design).max(axis=0), 1e-300)
    for columns in (np.column_stack([cells, *given]), scaled):
        if np.linalg.matrix_rank(columns) < design.shape[1]:
            raise ValueError(
                f"The covariates {list(covariates)} include one that is constant, or that repeats "
                "the conditions or another covariate. Leave it out."
            )
    return design


@dataclass(frozen=True, eq=False)
class Replication:
    """The mixed model of Strain et al. (2024), as in their Tables 1 and 2.

    It is fitted by restricted maximum likelihood, for three or more people, and is empty otherwise.
    It has no random slope for opacity or the interaction, so those standard errors are too small.
    It needs the package mixedlm, which has no build for Windows on ARM.

    Attributes
    ----------
    formula : str
        The model. For the paper's four conditions it is
        ``error ~ size * opacity + (1 + size | participant) + (1 | item)``, with typical as +0.5 and
        inverted as −0.5.
    coefficients : pandas.DataFrame
        The fixed effects.

        - ``term``: the intercept, an effect or a covariate.
        - ``estimate``, ``se``: its coefficient and standard error.
        - ``t``, ``df``, ``p``: its test.
        - ``r2``: the share of all the variance that it explains.
    contrasts : pandas.DataFrame
        Each pair of conditions.

        - ``first``, ``second``: the two conditions.
        - ``difference``, ``se``: the first's error less the second's, and its standard error.
        - ``z``, ``df``: the difference in standard errors, and its degrees of freedom.
        - ``p``: Tukey's p, which allows for the number of pairs.
    tests : pandas.DataFrame
        Likelihood-ratio tests of the model against one that lacks a term.

        - ``term``: the conditions, or a covariate.
        - ``chi2``, ``df``, ``p``: the test.
    singular : bool
        Whether the answers cannot separate all its sources of variation, as is common with few
        people.
    converged : bool
        Whether the fit converged. If not, do not report its numbers.

    Examples
    --------
    >>> import corrlab as cl
    >>> group = cl.simulate_group(cl.Estimation(), people=3, seed=1)  # Simulated answers.
    >>> model = cl.fit_estimation(group.estimation).replication
    >>> as_in_table_1 = model.coefficients
    """

    formula: str = ""
    coefficients: pd.DataFrame = field(default_factory=lambda: frame([], COEFFICIENTS))
    tests: pd.DataFrame = field(default_factory=lambda: frame([], TESTS))
    contrasts: pd.DataFrame = field(default_factory=lambda: frame([], CONTRASTS))
    singular: bool = False
    converged: bool = True


def mixed_model(rows: pd.DataFrame, covariates: Sequence[str]) -> Replication:
    """Fit the paper's model, or the nearest one that these conditions allow. Needs mixedlm."""
    conditions = list(rows["condition"].unique())
    codes = factors(conditions)
    factorial = codes is not None
    if codes is None:
        codes = pd.DataFrame(np.eye(len(conditions)), conditions, conditions).iloc[:, 1:]
    terms = [*codes.columns, *covariates]
    # The formula calls the terms x0, x1 and so on, as a user's labels could break its syntax.
    names = [f"x{i}" for i in range(len(terms))]
    extra = rows[list(covariates)].to_numpy(float)
    design = np.column_stack([codes.loc[rows["condition"]].to_numpy(), extra - extra.mean(axis=0)])
    data = pd.DataFrame(design, columns=names).assign(
        error=rows["error"].to_numpy(),
        participant=pd.factorize(rows["participant"])[0],
        item=pd.factorize(rows["item"])[0],
    )
    data["pairing"] = rows.groupby(["participant", "condition"]).ngroup().to_numpy()
    random = ["(1 + x0 | participant)" if factorial else "(1 | participant)"]
    if not factorial and data["participant"].nunique() < data["pairing"].nunique() < len(data):
        random.append("(1 | pairing)")  # People differ in how conditions affect them.
    if 1 < data["item"].nunique() < len(data):  # An item seen only once cannot be told from noise.
        random.append("(1 | item)")

    def fitted(used: Sequence[str], reml: bool = False) -> Any:
        import mixedlm

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # The result says if it is singular or unconverged.
            return mixedlm.lmer(f"error ~ {' + '.join(['1', *used, *random])}", data, REML=reml)

    best = fitted(names, reml=True)
    beta, covariance = np.asarray(best.beta), np.asarray(best.vcov())

    dropped = {"condition": names[: codes.shape[1]]}
    dropped |= {name: [x] for name, x in zip(covariates, names[codes.shape[1] :], strict=True)}
    tests, full = [], fitted(names).deviance
    for term, columns in dropped.items():
        if columns:
            chi2 = max(fitted([x for x in names if x not in columns]).deviance - full, 0)
            tests.append((term, chi2, len(columns), chdtrc(len(columns), chi2)))

    at = np.column_stack([np.ones(len(codes)), codes, np.zeros((len(codes), len(covariates)))])
    pairs = []
    for (first, one), (second, other) in combinations(zip(conditions, at, strict=True), 2):
        gap = one - other
        pairs.append((first, second, gap @ beta, np.sqrt(gap @ covariance @ gap), np.inf))
    fixed = "size * opacity" if factorial else "condition" if len(codes) > 1 else "1"
    readable = " + ".join(random).replace("x0", "size").replace("pairing", "participant:condition")
    return Replication(
        formula=f"error ~ {' + '.join([fixed, *covariates, readable])}",
        coefficients=_coefficients(best, terms, design),
        tests=frame(tests, TESTS),
        contrasts=tukey(pairs, len(codes)),
        singular=bool(best.is_singular()),
        converged=bool(best.converged),
    )


def _coefficients(fit: Any, terms: Sequence[str], design: Floats) -> pd.DataFrame:
    """Table 1, with Satterthwaite's df and the semi-partial R² of Nakagawa and Schielzeth's kind.

    A term's R² is the variance that it alone explains, over that plus all the random variance.
    """
    from mixedlm import r2_nakagawa
    from mixedlm.inference.ddf import satterthwaite_df

    beta, se, df = fit.beta, np.sqrt(np.diag(fit.vcov())), satterthwaite_df(fit).df
    x, parts = np.column_stack([np.ones(len(design)), design]), r2_nakagawa(fit)
    explained = beta**2 / np.diag(np.linalg.inv(x.T @ x)) / (len(x) - 1)
    r2 = explained / (explained + parts.variance_random + parts.variance_residual)
    r2[0] = np.nan
    columns = beta, se, beta / se, df, 2 * stdtr(df, -np.abs(beta / se)), r2
    return frame(zip(["intercept", *terms], *columns, strict=True), COEFFICIENTS)
