"""An estimation result in words: its summary, and the participant's headline."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from corrlab.models.estimation.errors import PLAIN_PLOTS, ROUNDING, bias
from corrlab.models.estimation.fit import (
    ALL_FOUR,
    REFUSALS,
    EstimationFit,
    Found,
    MeansFit,
    fit_errors,
    fit_means,
)
from corrlab.models.result import ALPHA, ESTIMATE, Finding, count_people, frame
from corrlab.presentation.headline import Common, Example, Headline, Say, caution, english, study
from corrlab.presentation.result import Audience, Result, Table, carry_on, subject
from corrlab.presentation.words import listed, p_cell, p_value
from corrlab.stimuli.decay import DECAYS, Decay

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SHOWN_R = 0.6  # The correlation of the two example plots in a headline's picture.
VERDICTS = {1: "too low", -1: "too high", 0: "with no clear bias"}
ODD = {
    "falls": "whose estimates fell as r rose (the scale may have been read backwards)",
    "constant": "who always gave the same estimate",
    "unrelated": "whose estimates did not follow r",
}
MEANINGS = {
    "size": "size, typical minus inverted",
    "opacity": "opacity, typical minus inverted",
    "size:opacity": "their interaction, or how much typical opacity adds to the effect of size",
}
HOW_TO_DROP = 'exclude="attention" leaves them out.'
NO_SOLVER = "The paper's mixed model is left out, as the package mixedlm is not installed."
HOW_TO_INSTALL = "It has no build for Windows on ARM. Elsewhere, run %pip install mixedlm."


class Says(StrEnum):
    """What a participant reads. Rewording a sentence loses users' translations of it."""

    LOW = "On average, you rated correlations too low by {error}."
    HIGH = "On average, you rated correlations too high by {error}."
    UNBIASED = "On average, you rated correlations neither clearly too low nor too high."
    LOW_IN = "On average, you rated the correlation in {plots} too low by {error}."
    HIGH_IN = "On average, you rated the correlation in {plots} too high by {error}."
    UNBIASED_IN = "On average, you rated {plots} neither clearly too low nor too high."
    OTHERS_LOW = "People in a study ({study}) rated such plots too low by {error}."
    OTHERS_HIGH = "People in a study ({study}) rated such plots too high by {error}."
    OTHERS_RIGHT = "People in a study ({study}) rated such plots about right."
    TOO_WEAK = "You rated negative correlations too near 0, by {error} on average."
    TOO_STRONG = "You rated negative correlations too near −1, by {error} on average."
    NEITHER = "You rated negative correlations neither clearly too weak nor too strong."
    MISS = "Counting misses either way, a rating was {miss} off on average."
    UNCLEAR = "Your ratings did not clearly rise with the real correlation."
    READ_LITTLE = "So read little into the averages below."
    GUESSED = (
        "You guessed that you would rate {plots} of r = 0.5 as {guess}. Going by your mean error "
        "near that r, you gave about {rating}."
    )
    TOO_FEW = "Too few estimates for a result: only {count}."
    CONSTANT = "All {count} estimates were {value}, whatever the plot, so no curve is drawn."
    FALLS = "The {count} estimates fell as the correlation rose, so no curve is drawn."
    UNRELATED = (
        "The {count} estimates rose no more with the correlation than they might by chance, so no "
        "curve is drawn."
    )
    BACKWARDS = "Was the scale read backwards? 0 is not correlated, and 1 is perfectly correlated."
    SIGN = "Was the scale read backwards? −1 is perfectly negative, and 1 is perfectly positive."
    TRY_AGAIN = "Try again with the example plots as a guide."
    # These fill the blank {plots}.
    ANY_PLOTS = "plots"
    PLAIN_PLOTS = "plain plots"
    POSITIVE_PLOTS = "plots of positive r"
    NAMED_PLOTS = "“{name}” plots"
    DECAYED_PLOTS = "plots with {changes} outer dots"
    SMALLER = "smaller"
    BIGGER = "bigger"
    PALER = "paler"
    DARKER = "darker"
    # With the curve.
    UP = "The r that you gave to {plots}"
    ACROSS = "Real correlation (r)"
    DIAGONAL = "The right answer"
    POINTS = "Each point is your average for a few plots of about the same r."
    SAME_PLOTS = "The dashed line is the study's average for the same kinds of plot."
    # With the example plots.
    BOTH = "Both of these have r = {r}"


TEXTS = tuple(Says)
# The sentence for each value of `bias`.
YOU = {1: Says.LOW, -1: Says.HIGH, 0: Says.UNBIASED}
YOU_IN = {1: Says.LOW_IN, -1: Says.HIGH_IN, 0: Says.UNBIASED_IN}
OTHERS = {1: Says.OTHERS_LOW, -1: Says.OTHERS_HIGH, 0: Says.OTHERS_RIGHT}
FALLING = {1: Says.TOO_STRONG, -1: Says.TOO_WEAK, 0: Says.NEITHER}
SIZES = {"typical": Says.SMALLER, "inverted": Says.BIGGER}
EFFECTS = "These are effects on the error, with each person counted once."
OPACITIES = {"typical": Says.PALER, "inverted": Says.DARKER}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EstimationResult(Result, EstimationFit):
    """The errors of estimates of r, as `cl.fit_estimation` returns them.

    The error is r minus the response. A decay's power is how much it lowers the error of a plain
    plot, summed over the tested r. The plain plot is ``cl.decay("none", "none")`` if the answers
    have it, and otherwise the published one.

    Attributes
    ----------
    params : pandas.DataFrame
        A row for each condition and parameter.

        - ``condition``: the set of trials that were fitted together.
        - ``parameter``: the mean "error", and for a decay its "power", and "excess_power", which is
          how far that overshoots.
        - ``estimate``, ``low``, ``high``: its value and its 95% interval. They are missing where
          the answers support none.
    observers : pandas.DataFrame
        Each person's own errors.

        - ``participant``, ``condition``: whose they are, and where.
        - ``error``, ``sd``: their mean and standard deviation.
    curves : pandas.DataFrame
        The error against r, in up to nine bins.

        - ``condition``, ``r``: the condition, and the bin's mean r.
        - ``error``, ``low``, ``high``: the mean error, with a 95% interval.
        - ``sd``, ``n``: the errors' standard deviation, and how many there are.
        - ``power``, ``required``: how much the decay lowers the error here, and how much would make
          the estimates right.
    contrasts : pandas.DataFrame
        Each pair of conditions.

        - ``first``, ``second``: the two conditions.
        - ``difference``, ``se``: the first's error less the second's, and its standard error.
        - ``z``, ``df``: the difference in standard errors, and its degrees of freedom.
        - ``p``: Tukey's p, which allows for the number of pairs.
        - ``low``, ``high``: the difference's 95% interval, which does not allow for them.
    effects : pandas.DataFrame
        For a group, the effects on the error.

        - ``term``: "size", "opacity" or "size:opacity" in the paper's four conditions, as typical
          less inverted, or a covariate, for its slope.
        - ``estimate``, ``low``, ``high``, ``p``: its size, 95% interval and p.
    tests : pandas.DataFrame
        For a group, F tests of all the conditions at once, and of each covariate.

        - ``term``: what is tested.
        - ``f``, ``df``, ``df_people``, ``p``: the test, and its two degrees of freedom.
        - ``chi2``: the χ² with the same p.
    replication : Replication
        The paper's own mixed model. Use it to compare with the paper, and `effects` and `contrasts`
        to draw conclusions.
    formula : str
        The same as ``replication.formula``.
    coefficients : pandas.DataFrame
        The same as ``replication.coefficients``.

        - ``term``: the intercept, an effect or a covariate.
        - ``estimate``, ``se``: its coefficient and standard error.
        - ``t``, ``df``, ``p``: its test.
        - ``r2``: the share of all the variance that it explains.
    at_half : pandas.Series
        Each participant's rating of a plot of r = 0.5.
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
    >>> task = cl.Estimation(["scatter", cl.decay("typical", "typical")])
    >>> session = cl.simulate(task, cl.Observer(k=0.21, b=0.9, seed=1))  # Simulated answers.
    >>> fit = cl.fit_estimation(session.estimation)
    >>> len(fit.contrasts)
    1
    """

    def _answer(self) -> Iterator[str]:
        if refused := self.findings.get(*REFUSALS):
            advice = [carry_on(self.audience)] if refused.kind is Found.TOO_FEW else []
            yield " ".join([*_refusal(refused, self.audience, english), *advice])
        elif len(self.params):
            yield from _errors(self)

    def _footnote(self) -> str:
        legend = "error is r minus the estimate, so above 0 is too low."
        if "power" in set(self._table()["parameter"]):
            legend += (
                " power is how far a decay raises estimates over a plain plot's, summed over r. "
                "excess_power is how far that overshoots."
            )
        return f"{legend} low and high span a 95% interval."

    def _tables(self) -> list[Table]:
        return [*super()._tables(), Table(_effects(self), EFFECTS)]

    def _notes(self) -> Iterator[str]:
        if len(self.params) and not self.findings.get(*REFUSALS):
            yield from (*_context(self), *_replication(self))
        yield from _cautions(self)

    def _draw(self, ax: "Axes | None", view: str | None) -> "Figure":
        from corrlab.experiments.estimation import plots

        return plots.draw(self, ax, view)


def fit_estimation(
    data: Any, *, covariates: Iterable[str] | str = (), exclude: str | None = None
) -> EstimationResult:
    """Find how far estimates of r err in each condition, and how the conditions differ.

    The error is r minus the response, so above 0 is too low, and a falling trend that is rated too
    weak has a negative error. In a group the person is the unit of every test, and for one person
    the trial is. There is no result with under nine answers, or if they do not rise with r.

    Parameters
    ----------
    data : pandas.DataFrame or Loaded
        Ratings, such as ``session.estimation``, with ``participant``, ``condition``, ``r`` and
        ``response``. It has ``item`` if equal values of r can be different samples.
    covariates : str or list of str, default ()
        Numeric columns to add to the model, such as ``"trial"``. If `data` is what `cl.load`
        returned, they can be the names of questions too. They need three people. A slope is taken
        within people if the covariate varies mostly within them, and otherwise across them.
    exclude : {"attention"}, optional
        Drop people who failed over a third of their attention checks, as Strain et al. (2024) do.
        By default they are kept. The summary names them in either case.

    Returns
    -------
    EstimationResult
        The errors, tests and a summary, which `cl.plot` draws.

    See Also
    --------
    Estimation : The task.

    Examples
    --------
    Made-up ratings, each 0.1 too low:

    >>> import pandas as pd
    >>> import corrlab as cl
    >>> ratings = pd.DataFrame({"participant": "a", "condition": "mine", "r": [0.3, 0.6, 0.9] * 3})
    >>> fit = cl.fit_estimation(ratings.assign(response=ratings["r"] - 0.1))
    >>> fit.params["estimate"].round(2).tolist()
    [0.1]
    """
    if exclude not in (None, "attention"):
        raise ValueError(f'exclude is {exclude!r}. Choose "attention", or leave it out.')
    names = list(dict.fromkeys([covariates] if isinstance(covariates, str) else covariates))
    return EstimationResult.from_fit(fit_errors(data, names, drop=exclude is not None))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Means(Result, MeansFit):
    """As much of a result as its headline needs. It has no summary and no plot."""


def glance(data: pd.DataFrame) -> Means:
    return Means.from_fit(fit_means(data))


def mean_errors(fit: EstimationFit) -> dict[str, Sequence[float]]:
    """Each condition's mean error with its interval. There are none if the fit has no result."""
    rows = fit.params[fit.params["parameter"] == "error"].dropna(subset="estimate")
    return dict(zip(rows["condition"], rows[ESTIMATE].to_numpy(float), strict=True))


def _refusal(refused: Finding, audience: Audience, say: Say) -> Iterator[str]:
    """Why there is no result. Each kind of refusal has the sentence of the same name."""
    yield say(Says[refused.kind.name], count=refused["count"], value=f"{refused['highest']:.2f}")
    if refused.kind is Found.FALLS:
        yield say(Says.SIGN if refused["signed"] else Says.BACKWARDS)
    elif refused.kind is not Found.TOO_FEW and audience.can_try_again:
        yield say(Says.TRY_AGAIN)


def _errors(result: EstimationResult) -> Iterator[str]:
    """The answer: which way each condition's estimates erred, and whether the conditions differ."""
    who = subject(result, count_people(result.observers))
    conditions = {name: VERDICTS[bias(error)] for name, error in mean_errors(result).items()}
    if len(verdicts := set(conditions.values())) == 1:
        where = " in every condition" if len(conditions) > 1 else ""
        yield f"On average, {who} rated the correlation {verdicts.pop()}{where}."
    else:
        yield f"On average, {who} rated the correlation:"
        yield from (f"• {condition}: {verdict}." for condition, verdict in conditions.items())
    for test in result.tests[result.tests["term"] == "condition"].itertuples():
        if np.isnan(test.p):
            yield "There are too few people who differ to test all the conditions at once."
        else:
            verdict = "differ" if test.p < ALPHA else "do not reliably differ"
            numbers = f"F({test.df}, {round(test.df_people, 1):g}) = {test.f:.2f}"
            yield f"Across people, the conditions {verdict} ({numbers}, {p_value(test.p)})."


def _context(result: EstimationResult) -> Iterator[str]:
    people = count_people(result.observers)
    who, ranks = subject(result, people), result.findings.all(Found.RANK)
    if result.findings.get(Found.FALLING):
        yield "Where r is negative, too high means too near 0: the trend was rated too weak."
    if result.findings.get(Found.UNCLEAR):
        yield "The estimates do not rise clearly with r, so these errors say little."
    for rank in ranks:
        beaten, paper = rank["beaten"], rank["study"]
        plots = "the four decays" if rank.condition == ALL_FOUR else rank.condition
        if 0 < beaten < 100:
            place = f"closer than about {5 * round(beaten / 5)}%"
        else:
            place = f"{'closer' if beaten else 'further off'} than over 95%"
        yield (
            f"With {plots}, {who} missed r by {rank['miss']:.2f} on average. That is {place} of "
            f"the {paper['people']} people of {paper['source']}, each scored on {paper['trials']} "
            "such plots. They took part online, on other screens."
        )
    if people <= 1:
        yield "This simple fit describes these answers, and not people in general."


def _effects(fit: EstimationFit) -> pd.DataFrame:
    rows = []
    for term, *estimate, p in fit.effects.itertuples(index=False):
        # A slope's size depends on its unit, so fixed decimals could print it as 0.
        form = "z.2f" if term in MEANINGS else ".2g"
        sizes = ["–" if np.isnan(value) else f"{value:{form}}" for value in estimate]
        rows.append((MEANINGS.get(term, f"{term}, for each unit of it"), *sizes, p_cell(p)))
    return frame(rows, ["effect", *ESTIMATE, "p"])


def _replication(fit: EstimationFit) -> Iterator[str]:
    paper = fit.replication
    if not paper.formula:
        return
    tests = [
        f"χ²({test.df}) = {test.chi2:.2f} for {test.term} ({p_value(test.p)})"
        for test in paper.tests.itertuples()
    ]
    own = "size:opacity" in set(fit.effects["term"])
    text = "The paper's own mixed model" if own else "A mixed model like the paper's"
    text += f" is in .replication, and gives {listed(tests)}." if tests else " is in .replication."
    if own:
        text += " It takes opacity to affect everyone alike, so it overstates the evidence."
    if paper.singular:
        text += (
            " Its fit is singular: these answers cannot separate all its sources of variation, "
            "as is common with few people."
        )
    if not paper.converged:
        text += " It did not converge, so its numbers are not fit to report."
    if paper.singular or not paper.converged:
        text += " The results above do not depend on it."
    yield text


def _cautions(result: EstimationResult) -> Iterator[str]:
    found, people = result.findings, result.observers["participant"].nunique()
    analyst = result.audience is Audience.ANALYST
    yield from caution(found)
    if found.get(Found.COVARIATES_UNUSED):
        yield "The covariates are not used, as they need three or more people."
    if odd := [f"{len(own.people)} {ODD[own['trend']]}" for own in found.all(Found.ODD)]:
        yield f"These results include {listed(odd)}."
    if (failed := found.get(Found.FAILED_CHECKS)) and analyst:
        fate = "Their answers are left out." if failed["dropped"] else HOW_TO_DROP
        yield f"Failed the attention checks: {', '.join(failed.people)}. {fate}"
    elif failed:
        who = subject(result, 1).capitalize() if people == 1 else "Some"
        yield f"{who} failed the attention checks."
    if darkened := found.get(Found.DARKENED):
        yield (
            f"Faint points were darkened for {len(darkened.people)} of {people}, so those plots "
            "differ a little from the paper's."
        )
    if found.get(Found.NO_SOLVER):
        missing = f"{NO_SOLVER} {HOW_TO_INSTALL}" if analyst else NO_SOLVER
        yield f"{missing} No other result depends on it."


def headline(result: Means | EstimationResult, table: pd.DataFrame, out: Headline) -> Iterator[str]:
    found = result.findings
    overall = found.get(Found.OVERALL)
    if overall is None:
        if refused := found.get(*REFUSALS):
            yield from _refusal(refused, result.audience, out.say)
        return
    plain = [mean for mean in found.all(Found.MEAN) if mean.condition in PLAIN_PLOTS]
    others = [mean for mean in found.all(Found.MEAN) if mean.condition not in PLAIN_PLOTS]
    if found.get(Found.UNCLEAR):
        yield from map(out.say, [Says.UNCLEAR, Says.READ_LITTLE])
    else:
        plots = out.say(Says.PLAIN_PLOTS) if overall["plain_only"] else None
        if (falling := found.get(Found.FALLING)) is None:
            yield from _leaning(overall, plots, out.say)
        else:
            if not falling["alone"]:
                yield from _leaning(overall, plots or out.say(Says.POSITIVE_PLOTS), out.say)
            error = falling["error"]
            yield out.say(FALLING[bias(error)], error=f"{abs(error[0]):.2f}")
        if not any(mean["sources"] for mean in plain + others):
            yield out.say(Common.NO_STUDY)
        if overall["plain_only"] and len(others) == 1:
            yield from _leaning(others[0], _plots(others[0], out.say), out.say)
        # Errors of both signs cancel in the mean, which would then flatter a careless rater.
        if overall["miss"] > 2 * abs(overall["error"][0]) + ROUNDING:
            yield out.say(Says.MISS, miss=f"{overall['miss']:.2f}")
    yield from caution(found, out.say)
    guess = out.take_number() if len(result.at_half) else None
    if guess is not None:
        rating = result.at_half.iloc[0]
        plots = out.say(Says.PLAIN_PLOTS if plain else Says.ANY_PLOTS)
        yield out.say(Says.GUESSED, plots=plots, guess=f"{guess:.2f}", rating=f"{rating:.2f}")

    from corrlab.experiments.estimation import curve

    curve.draw(overall, out, guess, marked=not found.get(Found.UNCLEAR))
    if len(means := plain + others) == 2:
        examples = []
        for mean in means:
            caption = textwrap.fill(_plots(mean, out.say), 20)
            caption = caption[:1].upper() + caption[1:]
            examples.append(Example(str(mean.condition), SHOWN_R, 0, caption))
        out.draw_examples(out.say(Says.BOTH, r=SHOWN_R), examples)


def _leaning(mean: Finding, plots: str | None, say: Say) -> Iterator[str]:
    """Which way the person erred on these `plots`, or on all, and which way others did."""
    template = (YOU_IN if plots else YOU)[bias(mean["error"])]
    yield say(template, plots=plots, error=f"{abs(mean['error'][0]):.2f}")
    if pd.notna(theirs := mean["published"]):
        template = OTHERS[bias([theirs] * 3)]  # A published mean is taken as exact.
        yield say(template, study=study("; ".join(mean["sources"])), error=f"{abs(theirs):.2f}")


def _plots(mean: Finding, say: Say) -> str:
    """What a participant would call the plots of this finding's condition."""
    name = str(mean.condition)
    if name in PLAIN_PLOTS:
        return say(Says.PLAIN_PLOTS)
    if name not in DECAYS or not (decay := Decay.named(name)):
        return say(Says.NAMED_PLOTS, name=name)
    changes = filter(None, [SIZES.get(decay.size), OPACITIES.get(decay.opacity)])
    return say(Says.DECAYED_PLOTS, changes=", ".join(map(say, changes)))
