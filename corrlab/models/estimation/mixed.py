"""A mixed model of estimation errors, with crossed people and items (Strain et al. 2024)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, stdtr

from corrlab.models.estimation.effects import CONTRASTS, factors, tukey
from corrlab.models.result import frame
from corrlab.stimuli.samples import Floats

COEFFICIENTS = ["term", "estimate", "se", "t", "df", "p", "r2"]
TESTS = ["term", "chi2", "df", "p"]
NO_MIXEDLM = (
    "The paper's mixed model is left out, as the package mixedlm is not installed. It has no build "
    "for Windows on ARM. Elsewhere, run %pip install mixedlm. No other result depends on it."
)


@dataclass(frozen=True, eq=False)
class Replication:
    """The paper's analysis: Table 1's `coefficients`, likelihood-ratio `tests`, and Table 2's
    `contrasts`. A `singular` fit put a variance at 0, or a correlation at ±1.

    Its model takes opacity to affect everyone alike, so its p values are too small.
    """

    formula: str = ""
    coefficients: pd.DataFrame = field(default_factory=lambda: frame([], COEFFICIENTS))
    tests: pd.DataFrame = field(default_factory=lambda: frame([], TESTS))
    contrasts: pd.DataFrame = field(default_factory=lambda: frame([], CONTRASTS))
    singular: bool = False
    converged: bool = True


def has_solver() -> bool:
    return find_spec("mixedlm") is not None


def mixed_model(rows: pd.DataFrame, covariates: Sequence[str]) -> Replication:
    conditions = list(rows["condition"].unique())
    codes = factors(conditions)
    factorial = codes is not None
    if codes is None:
        codes = pd.DataFrame(np.eye(len(conditions)), conditions, conditions).iloc[:, 1:]
    terms = [*codes.columns, *covariates]
    # Plain names of our own keep users' labels out of the formula.
    names = [f"x{i}" for i in range(len(terms))]
    extra = rows[list(covariates)].to_numpy(float)
    design = np.column_stack([codes.loc[rows["condition"]].to_numpy(), extra - extra.mean(axis=0)])
    data = pd.DataFrame(design, columns=names).assign(
        error=rows["error"].to_numpy(),
        participant=pd.factorize(rows["participant"])[0],
        item=pd.factorize(rows["item"])[0],
    )
    by_person = "(1 + x0 | participant)" if factorial else "(1 | participant)"
    data["pairing"] = rows.groupby(["participant", "condition"]).ngroup().to_numpy()
    repeated = data["participant"].nunique() < data["pairing"].nunique() < len(data)
    if repeated and not factorial:
        by_person += " + (1 | pairing)"  # People differ in how conditions affect them.
    # Items that were each seen only once cannot be told from noise.
    random = [by_person, *["(1 | item)"] * (1 < data["item"].nunique() < len(data))]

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
    gaps = {
        (codes.index[i], codes.index[j]): at[i] - at[j] for i, j in combinations(range(len(at)), 2)
    }
    fixed = "size * opacity" if factorial else "condition" if len(codes) > 1 else "1"
    readable = " + ".join(random).replace("x0", "size").replace("pairing", "participant:condition")
    return Replication(
        formula=f"error ~ {' + '.join([fixed, *covariates, readable])}",
        coefficients=_coefficients(best, terms, design),
        tests=frame(tests, TESTS),
        contrasts=tukey(
            [
                (*pair, gap @ beta, np.sqrt(gap @ covariance @ gap), np.inf)
                for pair, gap in gaps.items()
            ],
            len(codes),
        ),
        singular=bool(best.is_singular()),
        converged=bool(best.converged),
    )


def _coefficients(fit: Any, terms: Sequence[str], design: Floats) -> pd.DataFrame:
    """Table 1, with Satterthwaite's df and the semi-partial R² of Nakagawa and Schielzeth's kind.

    That sets the variance that a term alone explains against itself plus all random variance.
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
