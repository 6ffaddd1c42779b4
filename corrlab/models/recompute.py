"""The papers' tables worked out again from what they print, beside the printed values."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from corrlab.models import rivals, theory
from corrlab.models.fechner import fit_fechner
from corrlab.models.weber.fit import fit_weber
from corrlab.published import published_table

LEVELS = ["eta", "levels_noise", "levels_shannon", "levels_sensitivity"]


def recompute(name: str) -> pd.DataFrame:
    """Set a table of Rensink (2022) beside the same values, worked out again.

    They come from the means that the paper prints, so they differ a little from its averages over
    people. The notebook "Check the papers" explains each gap.

    Parameters
    ----------
    name : {"laws", "rival-laws-2022", "threshold", "levels"}
        Which table: k and b (Tables 1 to 4), other laws (B1 and B2), the threshold constant (5), or
        noise and levels (6 and A1).

    Returns
    -------
    pandas.DataFrame
        A row for each condition, law or carrier. Its columns have two levels: a quantity, and under
        it each version of that.

        - ``k``, ``b_disc``, ``b_est``, ``rmse``, ``aic``, ``t_c``, ``alpha``, ``eta``,
          ``levels_noise``, ``levels_shannon``, ``levels_sensitivity``: the quantities, as in
          `cl.published_table`.
        - ``printed``, ``recomputed``: the paper's value, and corrlab's.
        - ``from_printed_rmse``, ``from_printed_alpha``: the value that follows from the paper's own
          RMSE or noise.

    See Also
    --------
    published_table : The tables as they are printed.

    Examples
    --------
    >>> import corrlab as cl
    >>> table = cl.recompute("threshold")
    >>> gaps = table["t_c", "printed"] - table["t_c", "recomputed"]
    >>> print(gaps.abs().max() < 0.03)
    True
    """
    if not isinstance(name, str) or name not in RECIPES:
        raise ValueError(
            f"{name!r} cannot be recomputed from what the papers print. "
            f"Choose from: {', '.join(RECIPES)}."
        )
    return RECIPES[name]()


def _beside(printed: pd.DataFrame, **others: pd.DataFrame) -> pd.DataFrame:
    """Each quantity's printed and other versions side by side, for the first of `others`' rows."""
    first = next(iter(others.values()))
    versions = {"printed": printed, **others}
    return pd.DataFrame(
        {
            (quantity, version): table[quantity]
            for quantity in first
            for version, table in versions.items()
            if quantity in table
        }
    ).loc[first.index]


def _printed_laws() -> pd.DataFrame:
    table = published_table("laws")
    return table[table["source"] == "Rensink (2022)"]


def _laws() -> pd.DataFrame:
    """Fits to Appendix B's group means, beside Tables 1 to 4, which average individuals' fits."""
    weber = fit_weber(published_table("jnds")).observers.set_index("condition")
    fechner = fit_fechner(published_table("bisections")).observers.set_index("condition")
    again = pd.DataFrame({"k": weber["k"], "b_disc": weber["b"], "b_est": fechner["b"]})
    return _beside(_printed_laws().set_index("condition"), recomputed=again)


def _rivals() -> pd.DataFrame:
    scores = rivals.fit_laws(published_table("bisections")).scores.dropna(subset="model_2022")
    printed = published_table("rival-laws-2022").merge(
        scores[["condition", "model_2022", "law", "parameters"]],
        left_on=["condition", "model"],
        right_on=["condition", "model_2022"],
    )
    from_rmse = printed.assign(aic=rivals.aic(printed["rmse"], 7, printed["parameters"]))

    def mean(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
        return table.groupby(["model_2022", "law"])[columns].mean().rename_axis(["model", "law"])

    both = ["rmse", "aic"]
    return _beside(
        mean(printed, both),
        recomputed=mean(scores, both),
        from_printed_rmse=mean(from_rmse, ["aic"]),
    )


def _threshold() -> pd.DataFrame:
    laws = _printed_laws().set_index("experiment")
    each = pd.Series(theory.threshold(laws["k"], laws["b_disc"]), laws.index)
    printed = published_table("threshold").set_index("carrier")
    again = printed["experiments"].map(lambda codes: each[codes.split()].mean())
    return _beside(printed, recomputed=again.to_frame("t_c"))


def _levels() -> pd.DataFrame:
    printed = published_table("levels").set_index("carrier").drop("position")
    b = _printed_laws().set_index("experiment")["b_disc"][printed["experiment"]].to_numpy()
    alpha = np.asarray(printed["alpha"])
    from_b = pd.DataFrame(theory.levels(theory.residual_noise(b), b), printed.index)
    from_alpha = pd.DataFrame(theory.levels(alpha, theory.b_of_noise(alpha)), printed.index)
    return _beside(printed, recomputed=from_b, from_printed_alpha=from_alpha[LEVELS])


RECIPES: dict[str, Callable[[], pd.DataFrame]] = {
    "laws": _laws,
    "rival-laws-2022": _rivals,
    "threshold": _threshold,
    "levels": _levels,
}
