"""A mixed model of estimation errors, with crossed people and items (Strain et al. 2024)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from corrlab.models.intervals import t_interval
from corrlab.models.result import ESTIMATE, frame
from corrlab.stimuli.decay import Decay

COEFFICIENTS = ["term", "estimate", "se", "t"]
TESTS = ["term", "chi2", "df", "p"]
CONTRASTS = ["first", "second", "difference", "se", "z", "p"]
CODES = {"typical": 0.5, "inverted": -0.5}


@dataclass(frozen=True)
class Model:
    means: pd.DataFrame
    coefficients: pd.DataFrame
    tests: pd.DataFrame
    contrasts: pd.DataFrame
    formula: str
    converged: bool = True


def coding(conditions: Sequence[str]) -> pd.DataFrame:
    """Each condition's fixed effects: the paper's ±0.5 for its 2 × 2, or else against the first."""
    decays = [Decay.named(name) for name in conditions]
    cells = [(CODES.get(d.size), CODES.get(d.opacity)) for d in decays if d]
    if len(conditions) == len(set(cells)) == 4 and all(all(cell) for cell in cells):
        table = pd.DataFrame(cells, index=conditions, columns=["size", "opacity"])
        return table.assign(**{"size:opacity": table["size"] * table["opacity"]})
    return pd.DataFrame(np.eye(len(conditions))[:, 1:], index=conditions, columns=conditions[1:])


def mixed_model(rows: pd.DataFrame, covariates: Sequence[str]) -> Model:
    codes = coding(list(rows["condition"].unique()))
    terms = [*codes.columns, *covariates]
    # Plain names of our own keep users' labels out of the formula.
    names = [f"x{i}" for i in range(len(terms))]
    extra = rows[list(covariates)].to_numpy(float)
    design = np.column_stack([codes.loc[rows["condition"]].to_numpy(), extra - extra.mean(axis=0)])
    if np.linalg.matrix_rank(np.column_stack([np.ones(len(rows)), design])) <= len(terms):
        raise ValueError(
            f"The covariates {list(covariates)} include one that is constant, or that repeats the "
            "conditions or another covariate. Leave it out."
        )
    data = pd.DataFrame(design, columns=names).assign(
        error=rows["error"].to_numpy(),
        participant=pd.factorize(rows["participant"])[0],
        item=pd.factorize(rows["item"])[0],
    )
    factorial = list(codes.columns[:1]) == ["size"] and codes.shape[1] == 3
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
            warnings.simplefilter("ignore")  # A variance of zero is usual in a small group.
            return mixedlm.lmer(f"error ~ {' + '.join(['1', *used, *random])}", data, REML=reml)

    best = fitted(names, reml=True)
    beta, covariance = np.array(list(best.fixef().values())), np.asarray(best.vcov())
    se = np.sqrt(np.diag(covariance))

    dropped = {"condition": names[: codes.shape[1]]}
    dropped |= {name: [x] for name, x in zip(covariates, names[codes.shape[1] :], strict=True)}
    tests, full = [], fitted(names).deviance
    for term, columns in dropped.items():
        if columns:
            chi2 = max(fitted([x for x in names if x not in columns]).deviance - full, 0)
            tests.append((term, chi2, len(columns), chdtrc(len(columns), chi2)))

    at = np.column_stack([np.ones(len(codes)), codes, np.zeros((len(codes), len(covariates)))])
    df = data["participant"].nunique() - 1
    means = t_interval(at @ beta, np.sqrt(np.sum(at @ covariance * at, axis=1)), df)
    gaps = {
        (codes.index[i], codes.index[j]): at[i] - at[j] for i, j in combinations(range(len(at)), 2)
    }
    fixed = "size * opacity" if factorial else "condition" if len(codes) > 1 else "1"
    readable = " + ".join(random).replace("x0", "size").replace("pairing", "participant:condition")
    return Model(
        means=pd.DataFrame(means, index=codes.index, columns=ESTIMATE),
        coefficients=frame(
            zip(["intercept", *terms], beta, se, beta / se, strict=True), COEFFICIENTS
        ),
        tests=frame(tests, TESTS),
        contrasts=contrasts(
            [
                (*pair, gap @ beta, np.sqrt(gap @ covariance @ gap), np.inf)
                for pair, gap in gaps.items()
            ],
            len(codes),
        ),
        formula=f"error ~ {' + '.join([fixed, *covariates, readable])}",
        converged=bool(best.converged),
    )


def contrasts(pairs: Sequence[tuple[str, str, float, float, float]], means: int) -> pd.DataFrame:
    """Each pair's difference, standard error and df, with Tukey's p for comparing all `means`."""
    from scipy.stats import studentized_range

    rows = []
    for first, second, gap, se, df in pairs:
        z = gap / se if se > 1e-12 else np.nan
        rows.append((first, second, gap, se, z, studentized_range.sf(abs(z) * 2**0.5, means, df)))
    return frame(rows, CONTRASTS)


def simple_model(rows: pd.DataFrame) -> Model:
    """Plain means, and differences between conditions at the same r. It takes trials as units."""
    each = (
        rows.groupby("condition", sort=False)["error"].agg(["mean", "sem", "count"]).astype(float)
    )
    means = t_interval(each["mean"], each["sem"], each["count"].to_numpy() - 1)
    by_item = rows.pivot_table("error", "item", "condition")
    pairs = []
    for first, second in combinations(each.index, 2):
        gaps = (by_item[first] - by_item[second]).dropna()
        if len(gaps) > 1:
            pairs.append((first, second, gaps.mean(), gaps.sem(), len(gaps) - 1))
    return Model(
        means=pd.DataFrame(means, index=each.index, columns=ESTIMATE),
        coefficients=frame([], COEFFICIENTS),
        tests=frame([], TESTS),
        contrasts=contrasts(pairs, len(each)),
        formula="",
    )
