"""The result that `cl.fit_reproduction` returns, and its summary.

A summary gives plain means of what was drawn, and uses the model to say what is more than luck.
The sentences that a participant reads first are in `headline.py`.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from numpy.typing import ArrayLike

from corrlab.experiments.reproduction import headline
from corrlab.experiments.reproduction.prediction import Prediction
from corrlab.experiments.reproduction.sampling import sampling_report
from corrlab.models.reproduction import fit as fitting
from corrlab.models.reproduction import storage
from corrlab.models.reproduction.fit import Found, ReproductionFit
from corrlab.models.reproduction.model import MEASURES
from corrlab.models.result import Findings
from corrlab.presentation.result import SIMULATED, Audience, Result, carry_on, subject
from corrlab.presentation.words import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

TEXTS = (*headline.Says, *headline.CHARTS, *headline.CHARTS.values())
MEASURE_NAMES = {"bias": "bias", "sd": "precision", "abs_error": "error"}
LARGER_EFFECT = {
    "marks": "The number of marks mattered more than the channel.",
    "channel": "The channel mattered more than the number of marks.",
    None: "These answers cannot say which mattered more: channel or number of marks.",
}
BIAS_CHANGES = {
    "trial": "at the end of the task than at its start",
    "data_mean": "among large values than among small ones",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ReproductionResult(Result, ReproductionFit):
    """How well each channel was remembered, as `cl.fit_reproduction` returns it.

    The measures are the model's estimates for the average person, on a scale from 0 to 1. "bias" is
    the centre of redrawn minus shown. "sd" is half the range of the middle 68% of such answers.
    "abs_error" is the mean size of a miss, which wild answers raise less than they raise a plain
    mean.

    Attributes
    ----------
    method : str
        "quick" or "bayes".
    params : pandas.DataFrame
        A row for each channel, number of marks and measure.

        - ``condition``, ``marks``: the channel, and the number of marks.
        - ``parameter``: a measure, or "log_abs_error", which is the paper's log₂ of the size of the
          bias as a percentage of the value, plus 1/8.
        - ``estimate``, ``low``, ``high``: its value and its 95% interval. They are missing where
          the answers support none.
    observers : pandas.DataFrame
        Each person's own measures, drawn towards the group's.

        - ``participant``, ``condition``, ``marks``: whose they are, and where.
        - ``bias``, ``sd``, ``abs_error``: the measures.
    curves : pandas.DataFrame
        The measures at each value shown.

        - ``condition``, ``marks``, ``parameter``: which curve this is.
        - ``reference``: the value shown.
        - ``estimate``, ``low``, ``high``: the measure there, with a 95% interval.
    effects : pandas.DataFrame
        How much each thing that varied changes each measure.

        - ``effect``: "marks", "channel", "reference", "trial", or "data_mean", which is the mean of
          the chart's values.
        - ``parameter``: the measure.
        - ``start``, ``end``: the two values between which the change is taken. For the channel, it
          is from the least to the most.
        - ``estimate``, ``low``, ``high``: the change, with a 95% interval.
    comparisons : pandas.DataFrame
        Each channel against each other.

        - ``parameter``, ``marks``: the measure, and the number of marks.
        - ``condition``, ``other``: the two channels.
        - ``probability``: the chance that the first has the smaller measure. For error that is in
          one future answer, so it stays near 0.5 even if one is certainly better on average.
        - ``clear``: whether their gap lies outside a 95% band that holds for all pairs at once.
    ranks : pandas.DataFrame
        The channels in order, each above those that it beats.

        - ``parameter``, ``marks``: the measure, and the number of marks.
        - ``rank``, ``condition``: the channel's place and its name.
        - ``beats_next``, ``clear``: the chance that it beats the next, and whether that gap is
          clear. Noise alone also makes an order.
        - ``cycle``: whether it shares its rank with channels that beat each other in a circle.
    claims : pandas.DataFrame
        The seven claims of the paper's section 5.1.

        - ``claim``, ``parameter``: the claim in words, and its measure.
        - ``published``, ``probability``: the paper's probability for it, and this fit's.
        - ``changes``: how the task departed from the paper's, if it did.
    untouched : pandas.DataFrame
        The marks that were never moved, which the measures leave out.

        - ``condition``, ``marks``: the channel, and the number of marks.
        - ``shown``, ``untouched``: how many marks were shown, and how many of them were not moved.
    diagnostics : dict
        For "bayes", the sampler's ``draws``, ``r_hat``, ``ess`` and ``divergences``.
    unreliable : bool
        Whether the sampling failed its checks: R-hat was 1.05 or more, the effective sample size
        was under 100, or a step diverged.
    summary : str
        The result in words: the answer, a table, and then notes. It is what a notebook shows. When
        the answers support no estimate, it says why.
    simulated : bool
        Whether any of the answers came from a model observer.
    excluded : pandas.DataFrame
        The rows that were left out. Its other columns are those of the rows themselves.

        - ``reason``: why, such as "practice".

    Methods
    -------
    predict
        Say how a chart of your own values would be remembered in each channel.
    save
        Write the fit to a file.

    Examples
    --------
    >>> import corrlab as cl
    >>> task = cl.Reproduction(["bar", "area"], marks=[2, 4])
    >>> session = cl.simulate(task, cl.Observer(k=0.21, b=0.9, seed=1))  # Simulated answers.
    >>> fit = cl.fit_reproduction(session.reproduction, draws=200)
    >>> fit.untouched["shown"].tolist()
    [4, 8, 4, 8]
    """

    _legend = (
        "bias is the typical redrawn minus shown, sd how much answers vary around that, and "
        "abs_error the mean size of a miss. All three are the model's estimates, and not plain "
        "means. Values run from 0 to 1. The 95% intervals are in .params."
    )
    # A fit that was opened from a file has its words, but not the findings behind them. They are
    # stored a paragraph to a line, with an empty line between the answer and the notes.
    _stored_summary: str | None = None

    def _words(self) -> tuple[list[str], list[str]]:
        if not self._stored_summary:
            return super()._words()
        answer, _, notes = self._stored_summary.partition("\n\n")
        return [line for line in answer.splitlines() if line != SIMULATED], notes.splitlines()

    @property
    def unreliable(self) -> bool:
        """Whether the Bayesian fit's sampling failed its checks."""
        return bool(fitting.sampling_faults(self.diagnostics))

    @property
    def changes(self) -> str:
        """How the task departed from the paper's. Empty if it did not, or if that is unknown."""
        return "".join(map(str, self.claims["changes"][:1])) if "changes" in self.claims else ""

    def predict(self, values: ArrayLike) -> Prediction:
        """Say how a chart of your own values would be remembered in each channel.

        This is Figure 9 of McColeman et al. (2021).

        Parameters
        ----------
        values : list of float
            The chart's values, each from 0 to 1. Their number must lie within the numbers of marks
            that were tested.

        Returns
        -------
        Prediction
            The likely answers in each channel, which `cl.plot` draws.

        Examples
        --------
        >>> import corrlab as cl
        >>> task = cl.Reproduction(["bar", "area"], marks=[2, 4])
        >>> session = cl.simulate(task, cl.Observer(k=0.21, b=0.9, seed=1))  # Simulated answers.
        >>> fit = cl.fit_reproduction(session.reproduction, draws=200)
        >>> prediction = fit.predict([0.2, 0.9])
        """
        return Prediction.from_fit(fitting.predict(self, values), _fit=self)

    def save(self, path: str | PathLike[str]) -> Path:
        """Write the fit to a file that `cl.load_fit` opens.

        Parameters
        ----------
        path : str or path
            A name that ends in .npz. The file holds the participants' ids.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Examples
        --------
        >>> import corrlab as cl
        >>> task = cl.Reproduction(["bar", "area"], marks=[2, 4])
        >>> session = cl.simulate(task, cl.Observer(k=0.21, b=0.9, seed=1))  # Simulated answers.
        >>> fit = cl.fit_reproduction(session.reproduction, draws=200)
        >>> fit.save("class.npz").name
        'class.npz'
        """
        answer, notes = replace(self, audience=Audience.ANALYST)._words()  # noqa: SLF001
        warning = [SIMULATED] if self.simulated else []
        return storage.write(path, self, "\n".join([*warning, *answer, "", *notes]))

    def _answer(self) -> Iterator[str]:
        if self.findings.get(Found.MISSES):
            if self.unreliable:
                yield sampling_report(self.diagnostics)
            yield from map(" ".join, _summary(self))
        elif refused := self.findings.get(*headline.REFUSALS):
            more = [carry_on(self.audience)] if headline.REFUSALS[refused.kind] is None else []
            yield " ".join([*headline.refusal(self, self.audience), *more])

    def _notes(self) -> Iterator[str]:
        misses = self.findings.get(Found.MISSES)
        if misses is None:
            return
        if self.changes:
            yield departure(self.changes)
        if not misses["exact"] and (biases := " ".join(_biases(self.findings))):
            yield biases
        yield _untouched(self)
        if self.diagnostics and not self.unreliable:
            yield sampling_report(self.diagnostics)

    def _table(self) -> pd.DataFrame:
        known = super()._table()
        if known.empty:
            return known
        wide = known.pivot(index=["condition", "marks"], columns="parameter", values="estimate")
        table = self.untouched.merge(wide[MEASURES].reset_index(), on=["condition", "marks"])
        return table[["condition", "marks", *MEASURES, "shown", "untouched"]]

    def _draw(self, ax: "Axes | None", view: str | None) -> "Figure":
        from corrlab.experiments.reproduction import plots

        return plots.draw(self, ax, view)


def fit_reproduction(
    data: pd.DataFrame, method: str = "quick", *, draws: int = 1000, seed: int = 0
) -> ReproductionResult:
    """Find each channel's bias, precision and error, and rank the channels.

    This is the analysis of McColeman et al. (2021). It needs 8 moved marks, and answers that rise
    with the values shown. A channel is left blank at any number of marks where fewer than 3 were
    moved.

    Parameters
    ----------
    data : pandas.DataFrame
        A row for each mark, such as ``session.reproduction``, with ``channel``, ``marks``,
        ``trial``, ``reference``, ``response`` and ``changed``. It has ``participant`` if there are
        several people. Rows whose ``settings`` differ in exposure, delay or feedback are fitted
        apart, as "bar" and "bar, 200 ms".
    method : {"quick", "bayes"}, default "quick"
        ``"quick"`` is an approximation for a student or a class, and takes about a second.
        ``"bayes"`` is for a study that you will report. It samples the paper's whole model, takes
        minutes, and needs the extra ``corrlab[bayes]``. It warns if the sampling fails its checks.
    draws : int, default 1000
        How many draws are taken from the posterior.
    seed : int, default 0
        The seed of those draws.

    Returns
    -------
    ReproductionResult
        The measures, ranks and a summary, which `cl.plot` draws.

    See Also
    --------
    Reproduction : The task.
    load_fit : Open a fit that was saved.

    Examples
    --------
    >>> import corrlab as cl
    >>> task = cl.Reproduction(["bar", "area"], marks=[2, 4])
    >>> session = cl.simulate(task, cl.Observer(k=0.21, b=0.9, seed=1))  # Simulated answers.
    >>> fit = cl.fit_reproduction(session.reproduction, draws=200)
    >>> sorted(fit.ranks.query("parameter == 'abs_error' and marks == 2")["condition"])
    ['area', 'bar']
    """
    fit = fitting.fit_marks(data, method, draws, seed)
    if fitting.sampling_faults(fit.diagnostics):
        warnings.warn(sampling_report(fit.diagnostics), stacklevel=2)
    if changes := headline.describe_changes(fit):
        fit.claims["changes"] = changes
    return ReproductionResult.from_fit(fit)


def load_fit(path: str | PathLike[str]) -> ReproductionResult:
    """Open a fit of the reproduction task that its ``save`` wrote.

    It needs no extra, whichever method made the fit, and it runs nothing from the file.

    Parameters
    ----------
    path : str or path
        The .npz file.

    Returns
    -------
    ReproductionResult
        The fit, with its tables and summary. It can be plotted, and can predict.

    Examples
    --------
    >>> import corrlab as cl
    >>> task = cl.Reproduction(["bar", "area"], marks=[2, 4])
    >>> session = cl.simulate(task, cl.Observer(k=0.21, b=0.9, seed=1))  # Simulated answers.
    >>> fit = cl.fit_reproduction(session.reproduction, draws=200)
    >>> cl.load_fit(fit.save("class.npz")).summary == fit.summary
    True
    """
    fit, summary = storage.read(path)
    return ReproductionResult.from_fit(fit, _stored_summary=summary)


def _summary(fit: ReproductionResult) -> list[list[str]]:
    """The sentences of each paragraph of the answer."""
    misses = fit.findings.all(Found.MISSES)[0]
    who = subject(fit, misses["observers"])
    if misses["exact"]:
        exact = f"Every mark that {who} moved was exact, so no channel beat another."
        return [[exact]]
    sizes = [
        f"On a scale from 0 to 1, {who} missed each value by a plain average of "
        f"{plain_misses(fit)}."
    ]
    if not misses["sure"]:
        sizes.append("Those differences may be luck.")
    return [
        [*sizes, *_channels(fit.findings)],
        list(_ranking(fit, misses["observers"])),
    ]


def plain_misses(fit: ReproductionFit) -> str:
    """The plain mean misses of a fit that has a result, as in "0.11 with 2 marks"."""
    plain = fit.findings.all(Found.MISSES)[0]["plain"]
    return listed(f"{miss:.2f} with {count} marks" for count, miss in plain.items())


def _channels(findings: Findings) -> Iterator[str]:
    fitted = findings.all(Found.CHANNEL_MISSES)[0]["fitted"]
    best, worst = min(fitted, key=fitted.get), max(fitted, key=fitted.get)
    low, high = f"{fitted[best]:.2f}", f"{fitted[worst]:.2f}"
    by_model = "By the model's estimates, which allow for luck and for wild answers,"
    if low != high:
        yield f"{by_model} channels ran from {low} ({best}) to {high} ({worst})."
    elif len(fitted) > 1:
        yield f"{by_model} every channel's error was near {low}."
    if larger := findings.get(Found.LARGER_EFFECT):
        yield LARGER_EFFECT[larger["factor"]]


def _ranking(fit: ReproductionFit, people: int) -> Iterator[str]:
    channels = fit.curves["condition"].unique()
    wins, pairs = headline.clear_wins(fit), len(fit.comparisons) // 2
    if len(channels) == 1:
        yield f"Only one channel ({channels[0]}) has a result, so there is nothing to rank."
    elif not pairs:
        yield "No two channels were done with the same number of marks, so none is ranked."
    elif wins.empty:
        remedy = "More people" if people > 1 else "More trials, or a whole class's answers,"
        yield "No channel clearly beat another, so their order may be luck."
        yield f"{remedy} would show smaller differences."
    else:
        errors = wins[wins["parameter"] == "abs_error"]
        best = (errors if len(errors) else wins).sort_values("probability").iloc[-1]
        yield (
            f"{len(wins)} of {pairs} comparisons between channels had a clear winner. For example, "
            f"{best['condition']} beat {best['other']} on {MEASURE_NAMES[best['parameter']]} "
            f"with {best['marks']} marks."
        )
        if len(wins) < pairs:
            yield "The order of the rest may be luck."
    if fit.ranks["cycle"].any():
        yield (
            "Some channels beat each other in a circle, like rock, paper, scissors, and share a "
            "rank."
        )


def _biases(findings: Findings) -> Iterator[str]:
    if bias := findings.get(Found.BIAS):
        way = "high" if bias["plain"] > 0 else "low"
        yield f"On a plain average, values came back {abs(bias['plain']):.2f} too {way}."
    for change in findings.all(Found.BIAS_CHANGE):
        if change["effect"] == "reference":
            how = "closer together" if change["fitted"] < 0 else "further apart"
            yield f"Small and large values came back {how} than they were."
        else:
            how = f"{abs(change['fitted']):.2f} {'higher' if change['fitted'] > 0 else 'lower'}"
            yield f"By the model, a mark was drawn {how} {BIAS_CHANGES[change['effect']]}."


def _untouched(fit: ReproductionFit) -> str:
    shown, left = fit.untouched["shown"].sum(), fit.untouched["untouched"].sum()
    if left == 1:
        return f"1 of {shown} marks was never moved, and is counted apart."
    if left:
        return f"{left} of {shown} marks were never moved, and are counted apart."
    return f"All {shown} marks were moved."


def departure(changes: str) -> str:
    return (
        f"This is not the paper's procedure: it had {changes}. The paper's numbers and ranks need "
        "not hold for it."
    )
