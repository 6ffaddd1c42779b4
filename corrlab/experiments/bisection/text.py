"""A bisection result in words: its summary, and the participant's headline."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, StrEnum
from typing import TYPE_CHECKING

import pandas as pd

from corrlab import published
from corrlab.experiments.correlation.text import show, sign
from corrlab.models import laws
from corrlab.models.fechner import FEWEST_SETTINGS, REFUSALS, BisectionFit, Found, fit_fechner
from corrlab.models.result import Finding
from corrlab.presentation.headline import Common, Headline, Say, caution, english, study
from corrlab.presentation.result import (
    Audience,
    Result,
    carry_on,
    labelled,
    labelled_notes,
    subject,
)
from corrlab.presentation.words import interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

AT_RANDOM = "The settings are spread about as widely as random ones, so they support no error."


class Says(StrEnum):
    """What a participant reads. Rewording a sentence loses users' translations of it."""

    HALFWAY = "To you, a correlation of {r} looks halfway between none and a perfect one."
    FITTED = (
        "That is read from a curve fitted to all your settings. When you set the halfway plot "
        "itself, you chose {set} on average."
    )
    WEAKER = "The real halfway is {half}, so correlations look weaker to you than they are."
    STRONGER = "The real halfway is {half}, so correlations look stronger to you than they are."
    COULD_BE = "Allowing for luck, that could be the real halfway, {half}."
    ROUGH = "Your answers varied a lot, so this is only rough."
    OTHERS = "For people in a study ({study}), {r} looked halfway."
    GUESSED = "You guessed {guess} for your halfway, and your fitted curve puts it at {r}."
    TOO_FEW = "Too few settings for a curve: there are {count}, and it takes {fewest}."
    UNADJUSTED = "Most settings were confirmed without being adjusted, so no curve is drawn."
    AT_THE_ENDS = (
        "Nearly every setting was the same as one of the outer plots, so no curve is drawn."
    )
    TRY_AGAIN = "Try again, adjusting the middle plot until it looks halfway."
    # With the curve.
    UP = "How strong a correlation looks"
    ACROSS = "Real correlation (r)"
    FALLING_ACROSS = "Real correlation (r), without its minus sign"
    LOOKS_NONE = "None"
    LOOKS_HALF = "Half"
    LOOKS_PERFECT = "Perfect"
    SETTINGS = "The plots that you set"
    DIAGONAL = "If it looked as strong as it is"
    # With the example plots.
    PLOTS = "The middle one looks halfway to you"
    NONE = "None\nr = 0"
    YOURS = "Your halfway\nr = {r}"
    PERFECT = "Perfect\nr = {r}"


TEXTS = tuple(Says)
REFUSED: dict[Enum, Says] = {
    Found.TOO_FEW: Says.TOO_FEW,
    Found.UNADJUSTED: Says.UNADJUSTED,
    Found.AT_THE_ENDS: Says.AT_THE_ENDS,
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BisectionResult(Result, BisectionFit):
    """Fechner's law for each condition, as `cl.fit_bisection` returns it.

    Attributes
    ----------
    params : pandas.DataFrame
        A row for each condition.

        - ``condition``: the set of trials that were fitted together.
        - ``parameter``: always "b".
        - ``estimate``, ``low``, ``high``: its value and its 95% interval. They are missing where
          the answers support none.
    observers : pandas.DataFrame
        Each person's own fit of Fechner's law.

        - ``participant``, ``condition``: whose fit this is, and of what.
        - ``b``: their bias.
    points : pandas.DataFrame
        The mean setting for each perceived correlation.

        - ``condition``, ``g``: which settings these are.
        - ``r``, ``low``, ``high``: the mean r that was set, and for a group its 95% interval.
    curves : pandas.DataFrame
        The fitted law.

        - ``condition``, ``g``: where on which curve this is.
        - ``estimate``, ``low``, ``high``: the r that looks like g, and its 95% interval.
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
    The r that looked halfway to a model observer, whose answers are simulated:

    >>> import corrlab as cl
    >>> session = cl.simulate(cl.Bisection(), cl.Observer(k=0.21, b=0.9, seed=1))
    >>> fit = cl.fit_bisection(session.bisection)
    >>> fit.curves.query("g == 0.5")["estimate"].item() > 0.5
    True
    """

    _legend = (
        "Perceived correlation g = ln(1 − br) / ln(1 − b). At b = 0 correlations look as they are. "
        "The nearer b is to 1, the weaker they look. low and high span a 95% interval."
    )

    def _answer(self) -> list[str]:
        names = self.findings.conditions()
        return labelled({name: " ".join(_summary(self, name)) for name in names})

    def _notes(self) -> Iterator[str]:
        return labelled_notes({name: _notes(self, name) for name in self.findings.conditions()})

    def _draw(self, ax: "Axes | None", view: str | None) -> "Figure":
        from corrlab.experiments.bisection import plots

        return plots.draw(self, ax, view)


def fit_bisection(data: pd.DataFrame) -> BisectionResult:
    """Fit Fechner's law, g = ln(1 − br) / ln(1 − b), to each condition of a bisection table.

    g is how strong a correlation r looks, from 0 to 1. At b = 0 correlations look as they are, and
    the nearer b is to 1, the weaker they look. The fit is least squares in r, since g is set and r
    is measured.

    Parameters
    ----------
    data : pandas.DataFrame
        Settings, such as ``session.bisection``, with ``condition``, ``g`` and ``r``. It has
        ``participant`` if there are several people.

    Returns
    -------
    BisectionResult
        b, the curves and a summary, which `cl.plot` draws.

    See Also
    --------
    compare_laws : Set Fechner's law against fifteen others.
    fit_group : Ask whether a group replicates the paper.

    Examples
    --------
    Rensink's (2022) mean settings for a strip of red and green:

    >>> import corrlab as cl
    >>> settings = cl.published_table("bisections").query("condition == 'red-green'")
    >>> cl.fit_bisection(settings).params["estimate"].round(2).tolist()
    [0.55]
    """
    return BisectionResult.from_fit(fit_fechner(data))


def _summary(result: Result, condition: str) -> Iterator[str]:
    found = result.findings.of(condition)
    if refused := found.get(*REFUSALS):
        yield from _refusal(refused, result.audience, english)
        if refused.kind is Found.TOO_FEW:
            yield carry_on(result.audience)
        return
    halfway = found.all(Found.HALFWAY)[0]
    _, low, high = halfway["r"]
    yield (
        f"For {subject(result, halfway['observers'])}, the fitted curve puts the plot that looks "
        f"halfway between no correlation and a perfect one at r = {interval(halfway['r'])}."
    )
    if low > 0.5:
        yield "That is above 0.5, so correlations looked weaker than they are."
    elif high < 0.5:
        yield (
            "That is below 0.5, so correlations looked stronger than they are (b is below 0), "
            "which is unusual."
        )
    else:
        yield (
            "That could be 0.5, so these settings do not show that correlations look weaker than "
            "they are (b could be 0)."
        )


def _notes(result: Result, condition: str) -> Iterator[str]:
    found = result.findings.of(condition)
    if found.get(*REFUSALS):
        return
    if found.get(Found.ROUGH):
        yield "The settings vary a lot, so this is only a rough result."
    if paper := published.laws(condition):
        theirs = laws.physical(0.5, b=paper.b_est)
        yield f"On the curve of {paper.source}, r = {theirs:.2f} looks halfway."
    else:
        yield "There is no published curve for this condition."
    yield from caution(found)
    if found.get(Found.AT_RANDOM):
        yield AT_RANDOM


def _refusal(refused: Finding, audience: Audience, say: Say) -> Iterator[str]:
    yield say(REFUSED[refused.kind], count=refused["settings"], fewest=FEWEST_SETTINGS)
    if refused.kind is not Found.TOO_FEW and audience.can_try_again:
        yield say(Says.TRY_AGAIN)


def headline(result: BisectionResult, table: pd.DataFrame, out: Headline) -> Iterator[str]:
    halfway = result.findings.get(Found.HALFWAY)
    if halfway is None:
        if refused := result.findings.get(*REFUSALS):
            yield from _refusal(refused, result.audience, out.say)
        return
    found = result.findings.of(halfway.condition)
    table = table[table["condition"] == halfway.condition]
    way = sign(table)
    r, low, high = halfway["r"]
    signed = f"{way * r:z.2f}"
    yield out.say(Says.HALFWAY, r=signed)
    if halfway["set"] is not None and round(halfway["set"], 2) != round(r, 2):
        yield out.say(Says.FITTED, set=f"{way * halfway['set']:z.2f}")
    if low > 0.5:
        yield out.say(Says.WEAKER, half=way / 2)
    elif high < 0.5:
        yield out.say(Says.STRONGER, half=way / 2)
    else:
        yield out.say(Says.COULD_BE, half=way / 2)
    if found.get(Found.ROUGH):
        yield out.say(Says.ROUGH)

    guess = out.take_number()
    if paper := published.laws(str(halfway.condition)):
        theirs = float(laws.physical(0.5, b=paper.b_est))
        yield out.say(Says.OTHERS, study=study(paper.source), r=f"{theirs:.2f}")
    else:
        yield out.say(Common.NO_STUDY)
    yield from caution(found, out.say)
    if guess is not None:
        yield out.say(Says.GUESSED, guess=f"{guess:.2f}", r=f"{r:.2f}")

    from corrlab.experiments.bisection import curve

    curve.draw(result, halfway, out, way, guess)
    captions = [
        (0.0, out.say(Says.NONE)),
        (way * round(r, 2), out.say(Says.YOURS, r=signed)),
        (way, out.say(Says.PERFECT, r=way)),
    ]
    show(out, table, out.say(Says.PLOTS), captions)
