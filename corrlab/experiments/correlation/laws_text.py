"""`cl.compare_laws`, and its result in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from corrlab.models import rivals
from corrlab.models.rivals import FECHNER
from corrlab.presentation.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ENOUGH_POINTS = 7  # The full bisection task has this many.
LAW_NAMES = {FECHNER: f"Fechner: {FECHNER}"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LawComparison(Result, rivals.LawsFit):
    """Laws of perceived correlation compared, as `cl.compare_laws` returns them.

    Attributes
    ----------
    scores : pandas.DataFrame
        A row for each condition and law. Lower is better for both scores.

        - ``condition``: the set of trials that were fitted together.
        - ``law``: its formula for g, the perceived correlation.
        - ``model_2017``, ``model_2022``: its label in each of Rensink's papers, if it is there.
        - ``parameters``: how many free parameters it has.
        - ``rmse``: its root mean square miss, in r.
        - ``aic``: Akaike's information criterion, which also charges for each parameter.
    params : pandas.DataFrame
        The best values of each law's parameters.

        - ``condition``, ``law``: which fit this is.
        - ``parameter``, ``estimate``: "a" or "b" in the formula, and its value.
        - ``low``, ``high``: missing, since these fits have no intervals.
    curves : pandas.DataFrame
        Each fitted law.

        - ``condition``, ``law``: which fit this is.
        - ``g``, ``r``: a perceived correlation, and the r that would look so.
    points : pandas.DataFrame
        The mean setting for each perceived correlation.

        - ``condition``, ``g``: which settings these are.
        - ``r``, ``low``, ``high``: the mean r that was set, and for a group its 95% interval.
    observers : pandas.DataFrame
        Each person's own fit of Fechner's law.

        - ``participant``, ``condition``: whose fit this is, and of what.
        - ``b``: their bias.
    summary : str
        The result in words: the answer, a table, and then notes. It is what a notebook shows. When
        the answers support no estimate, it says why.
    simulated : bool
        Whether any of the answers came from a model observer.
    excluded : pandas.DataFrame
        The rows that were left out. Its other columns are those of the rows themselves.

        - ``reason``: why, such as "practice".

    Examples
    --------
    >>> import corrlab as cl
    >>> settings = cl.published_table("bisections").query("condition == 'line-length'")
    >>> comparison = cl.compare_laws(settings)
    >>> best = comparison.scores.nsmallest(3, "aic")
    """

    _legend = (
        "rmse is the typical miss in r, averaged over conditions. aic also charges for each free "
        "parameter. Lower is better for both. The model columns are Rensink's labels."
    )

    def _answer(self) -> Iterator[str]:
        if len(self.scores):
            yield " ".join(_best_laws(self))

    def _notes(self) -> Iterator[str]:
        if len(self.scores) and _has_few_points(self):
            yield 'To tell the laws apart, bisect with protocol="full", which gives seven points.'
        for name in self.findings.all(rivals.Found.TOO_FEW).conditions():
            yield f"{name}: comparing laws takes consistent settings at three or more values of g."

    def _table(self) -> pd.DataFrame:
        by_law = self.scores.groupby(rivals.SCORES[1:5], dropna=False)[["rmse", "aic"]].mean()
        table = by_law.reset_index().sort_values("aic").round({"rmse": 4, "aic": 1})
        return table.replace({"law": LAW_NAMES})

    def _draw(self, ax: "Axes | None", view: str | None) -> "Figure":
        from corrlab.experiments.correlation import group_plots

        return group_plots.draw_laws(self, ax, view)


def compare_laws(data: pd.DataFrame) -> LawComparison:
    """Fit sixteen laws of perceived correlation to bisection settings, and rank them.

    They are the eight of Rensink (2022), Appendix C, and those of Rensink (2017), Table 1, but for
    its rows E, G, L and P. Each is fitted to a condition's mean settings, by least squares in r.

    Parameters
    ----------
    data : pandas.DataFrame
        Settings, as for `cl.fit_bisection`. It takes three values of g to compare the laws at all,
        and the full protocol's seven to tell them apart.

    Returns
    -------
    LawComparison
        Each law's fit and score, which `cl.plot` draws.

    See Also
    --------
    fit_bisection : Fechner's law alone, with intervals.

    Examples
    --------
    Rensink's (2022) mean settings for a strip of line lengths:

    >>> import corrlab as cl
    >>> settings = cl.published_table("bisections").query("condition == 'line-length'")
    >>> len(cl.compare_laws(settings).scores)
    16
    """
    return LawComparison.from_fit(rivals.fit_laws(data))


def _has_few_points(result: LawComparison) -> bool:
    return bool(result.points.groupby("condition").size().min() < ENOUGH_POINTS)


def _best_laws(result: LawComparison) -> Iterator[str]:
    mean = result.scores.groupby("law")[["parameters", "rmse", "aic"]].mean()
    best, simple = mean["aic"].idxmin(), mean[mean["parameters"] == 1]["rmse"].idxmin()
    miss = f"misses the settings by about {mean['rmse'][FECHNER]:.3f} in r"
    if _has_few_points(result):
        yield f"So few points can hardly separate the laws. Fechner's law {miss}."
        return
    if simple == FECHNER:
        yield f"Of the laws with one free parameter, Fechner's fits best. It {miss}."
    else:
        yield f"Of the laws with one free parameter, g = {simple} fits best. Fechner's {miss}."
    behind = mean["aic"][FECHNER] - mean["aic"][best]
    if best == FECHNER:
        yield "Fechner's also leads all the laws by AIC, which charges for each parameter."
    else:
        size = "too little to choose between them" if behind < 2 else "enough to prefer it"
        yield (
            f"Of all the laws, g = {best} leads by AIC, which charges for each parameter. It is "
            f"{behind:.1f} ahead of Fechner's, which is {size}."
        )
