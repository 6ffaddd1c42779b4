"""What `fit.predict` returns: how a chart of a user's own values would be remembered."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from corrlab.experiments.reproduction.sampling import UNRELIABLE
from corrlab.models.reproduction.fit import Found
from corrlab.models.result import frame
from corrlab.presentation.result import Result
from corrlab.presentation.words import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from corrlab.experiments.reproduction.text import ReproductionResult


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Prediction(Result):
    """How a chart would be remembered in each channel, as a fit's ``predict`` returns it.

    Attributes
    ----------
    params : pandas.DataFrame
        For each channel, best first, a row for each mark and one for the whole chart.

        - ``condition``: the channel.
        - ``mark``, ``reference``: the mark's place in the chart, and the value shown.
        - ``parameter``: "response", for how the mark would typically be redrawn, or "abs_error",
          for the mean size of the chart's misses.
        - ``estimate``, ``low``, ``high``: its value and 95% interval. A response's interval holds
          95% of single answers, so more people would not close it.
    unreliable : bool
        Whether the sampling of the fit behind it failed its checks.
    summary : str
        The prediction in words, with a table.
    simulated : bool
        Whether any answers behind the fit came from a model observer.

    Examples
    --------
    >>> import corrlab as cl
    >>> task = cl.Reproduction(["bar", "area"], marks=[2, 4])
    >>> session = cl.simulate(task, cl.Observer(k=0.21, b=0.9, seed=1))  # Simulated answers.
    >>> fit = cl.fit_reproduction(session.reproduction, draws=200)
    >>> prediction = fit.predict([0.2, 0.9])
    >>> prediction.params["parameter"].tolist()[:3]
    ['response', 'response', 'abs_error']
    """

    _fit: "ReproductionResult"
    _legend = (
        "Each column is a value shown, and each number is how it would typically be redrawn. "
        "abs_error is the model's estimate of the mean size of the miss. The ranges are in .params."
    )

    @property
    def unreliable(self) -> bool:
        """Whether the sampling of the fit behind this prediction failed its checks."""
        return self._fit.unreliable

    def _words(self) -> tuple[list[str], list[str]]:
        """The rows that the fit left out are not listed again. With no result, the fit says why."""
        if self._fit.curves.empty:
            return self._fit._words()  # noqa: SLF001
        return list(self._answer()), []

    def _answer(self) -> Iterator[str]:
        yield " ".join(_predicted(self))
        if self.unreliable:
            yield f"{UNRELIABLE}: its sampling failed the checks."

    def _table(self) -> pd.DataFrame:
        rows, columns = [], []
        for channel, own in self.params.groupby("condition", sort=False):
            rows.append((channel, *own["estimate"].round(2)))
            columns = [f"{value:g}" for value in own["reference"].dropna()]
        return frame(rows, ["condition", *columns, "abs_error"])

    def _draw(self, ax: "Axes | None", view: str | None) -> "Figure":
        from corrlab.experiments.reproduction import plots

        return plots.draw_prediction(self, ax, view)


def _predicted(prediction: Prediction) -> Iterator[str]:
    found, params = prediction.findings, prediction.params
    if untested := found.get(Found.UNTESTED):
        yield (
            f"This fit has results for charts of {listed(untested['counts'])} marks, and cannot "
            f"speak for a chart of {untested['marks']}. Give that many values, or do the task with "
            "more numbers of marks."
        )
        return
    errors = params[params["parameter"] == "abs_error"].set_index("condition")["estimate"]
    best, worst = errors.index[[0, -1]]
    yield (
        f"With {best}, these {params['mark'].nunique()} values would be missed by "
        f"{errors[best]:.2f} on average."
    )
    if len(errors) > 1:
        share = found.all(Found.BEST)[0]["chance"]
        chance = "over 99%" if share > 0.99 else f"{share:.0%}"
        yield (
            f"With {worst}, they would be missed by {errors[worst]:.2f}. The chance that {best} "
            f"really is the best of the {len(errors)} channels is {chance}."
        )
    if found.get(Found.EXTRAPOLATED):
        yield "Some of these values are beyond those tested, so take this as a rough guess."
