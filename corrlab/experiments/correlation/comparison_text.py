"""`cl.compare_designs`, and its result in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from corrlab.experiments.bisection.text import AT_RANDOM
from corrlab.models import changes
from corrlab.models.groups import scores
from corrlab.models.groups.designs import RATIO, STAIRCASE, DesignsFit, Found, fit_designs
from corrlab.models.result import ALPHA, Findings
from corrlab.presentation.headline import caution
from corrlab.presentation.result import Audience, Result
from corrlab.presentation.words import interval, p_value

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DIFFERENCE = ["difference", "low", "high"]
WHO_IS_COMPARED = {
    "within": "the same people",
    "between": "different people",
    "single": "one observer",
}
# These follow the name of a condition or, on the class page, of a group.
REMARKS: dict[Enum, str] = {
    scores.Found.BACKWARDS: "{count} of {total} picked the less correlated plot (left out).",
    scores.Found.GUESSING: "{count} of {total} did little better than guessing (kept in).",
    scores.Found.PERFECT: "{count} of {total} gave no wrong answer (kept in).",
    scores.Found.TOO_COARSE: "Its JND is more than the task can measure.",
    scores.Found.TOO_FINE: "Its JND is less than the task can measure.",
    scores.Found.AT_ONE_R: "With these bases, the JND is that at r = {r:g}, and not a mean.",
    scores.Found.AT_RANDOM: AT_RANDOM,
}


def with_advice(result: Result, text: str, advice: str) -> str:
    """`text`, and then `advice` if the reader is an analyst, who alone can act on it."""
    return f"{text} {advice}" if result.audience is Audience.ANALYST else text


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DesignComparison(Result, DesignsFit):
    """Displays ranked and compared, as `cl.compare_designs` returns them.

    The tables have these measures. "k" and "b" are Weber's law. "scatter" is the papers' name for
    the mean JND, which is the just noticeable difference averaged over all r. "error" is how much
    weaker r looks than it is, on average, from bisection. If most people guess, or make no mistake,
    a display keeps its rank and tests, but gets no sizes.

    Attributes
    ----------
    ranking : pandas.DataFrame
        The conditions, best first, by mean JND or else by the size of the error.

        - ``rank``, ``condition``: its place and its name.
        - ``people``: how many people have a result in it.
        - ``scatter``, ``low``, ``high``: its mean JND, with a 95% interval. The summary heads
          this column "mean JND".
        - ``staircase``, ``staircase_low``, ``staircase_high``: the same as the papers' staircases
          would measure it, to set beside published values. The summary heads it "by staircases".
        - ``error``: its error.
    differences : pandas.DataFrame
        A row for each measure and pair of conditions.

        - ``parameter``, ``first``, ``second``: the measure and the two conditions.
        - ``design``: "within" people if most saw both, for a paired t test, or else "between"
          people, for Welch's. It is "single" for one observer, whose p is approximate.
        - ``difference``, ``low``, ``high``: the first less the second, with a 95% interval.
        - ``ratio``, ``ratio_low``, ``ratio_high``: for the mean JND, the first over the second.
          That is tested on a log scale, so this is the interval that goes with p.
        - ``df``, ``p``: the test's degrees of freedom and its p.
        - ``p_holm``: p after Holm's correction. Only this allows for the number of pairs.
    params : pandas.DataFrame
        Each condition's measures.

        - ``condition``, ``parameter``: which measure of which condition this is.
        - ``estimate``, ``low``, ``high``: its value and its 95% interval. They are missing where
          the answers support none.
    observers : pandas.DataFrame
        Each person's own.

        - ``participant``, ``condition``: whose fit this is, and of what.
        - ``k``, ``b``, ``scatter``, ``error``: the measures above.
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
    >>> tasks = [cl.Bisection("scatter"), cl.Bisection("rainbow")]
    >>> group = cl.simulate_group(tasks, people=4, seed=1)  # Simulated answers.
    >>> comparison = cl.compare_designs(group)
    >>> comparison.differences[["parameter", "design"]]
      parameter  design
    0     error  within
    """

    def _answer(self) -> Iterator[str]:
        if self.findings.get(Found.COMPARED):
            yield from _comparison(self)

    def _table(self) -> pd.DataFrame:
        table = self.ranking.drop(columns=STAIRCASE[1:]).dropna(axis=1, how="all").round(3)
        return table.rename(columns={"scatter": _jnd_name(self), "staircase": "by staircases"})

    def _footnote(self) -> str:
        meanings = {
            _jnd_name(self): "The JND is the just noticeable difference, so smaller is better, and "
            "low and high span its 95% interval.",
            "by staircases": "“By staircases” is that JND as the papers' procedure measures it.",
            "error": "The error is how much weaker r looked than it is, on average, in bisection.",
        }
        shown = self._table()
        notes = [text for name, text in meanings.items() if name in shown]
        return " ".join([*notes, "Every pair is tested in .differences."])

    def _notes(self) -> Iterator[str]:
        compared, pairs = self.findings.get(Found.COMPARED), self.differences
        if compared is None:
            return
        if self.findings.get(Found.NOT_TESTED_THERE):
            yield "Not every condition was tested near that r, so do not rely on this comparison."
        if not compared["is_mean"]:
            jnd = _jnd_name(self)
            yield f"With these bases, the measure is the {jnd}, and not a mean over all r."
        if "single" in set(pairs["design"]):
            yield "One observer cannot speak for people in general."
        if pairs["parameter"].duplicated().any():
            yield "Each p allows for the number of pairs, by Holm's method. The intervals do not."
        measured = set(pairs["parameter"])
        if "scatter" in measured and "error" not in measured:
            unknown = "Discrimination cannot say which looks nearer the truth."
            yield with_advice(self, unknown, "Bisect each to learn that.")
        yield from dict.fromkeys(_procedures(self.findings))
        yield from _remarks(self)

    def _draw(self, ax: "Axes | None", view: str | None) -> "Figure":
        from corrlab.experiments.correlation import group_plots

        return group_plots.draw_designs(self, ax, view)


def compare_designs(data: Any) -> DesignComparison:
    """Rank displays by how well they show correlation, and test each pair.

    Precision is the mean JND, which is the just noticeable difference averaged over all r. If your
    bases do not span 0.5, it is the JND at their middle. A display that was bisected also has an
    error, which is how much weaker r looks than it is. People who saw both of two displays are
    compared with themselves. Someone with too few answers, or who picked the less correlated plot,
    is left out. Someone who seems to guess is kept, since leaving them out would flatter a display.

    Parameters
    ----------
    data : Session, Loaded, Group or pandas.DataFrame
        Answers to discrimination, bisection or both, with a condition for each display. A table may
        have trials, JNDs or settings. For a single observer, the intervals hold for that observer
        alone.

    Returns
    -------
    DesignComparison
        The ranking and the differences, which `cl.plot` draws.

    See Also
    --------
    design : Make a display of your own.
    plan : Find how many people would show a difference.
    Session.summarise : Compare the conditions of a task made with `cl.task`.

    Examples
    --------
    Two model observers, one of whom sees a display much less well. Their answers are simulated.

    >>> import corrlab as cl
    >>> session = cl.Session("model", folder=None, seed=1)
    >>> for display, k in [("scatter", 0.1), ("rainbow", 0.5)]:
    ...     task = cl.Discrimination(display, "adaptive")
    ...     session = cl.simulate(task, cl.Observer(k, b=0.9, seed=1), session)
    >>> cl.compare_designs(session).ranking["condition"].tolist()
    ['scatter', 'rainbow']
    """
    return DesignComparison.from_fit(fit_designs(data))


def _jnd_name(result: DesignComparison) -> str:
    compared = result.findings.get(Found.COMPARED)
    return "mean JND" if not compared or compared["is_mean"] else f"JND at r = {compared['r']:g}"


def _comparison(result: DesignComparison) -> Iterator[str]:
    """A paragraph on precision, from discrimination, and one on accuracy, from bisection."""
    table = result.differences
    jnds, errors = (table[table["parameter"] == name] for name in ("scatter", "error"))
    if jnds.empty and errors.empty:
        advice = "Do the same task with two or more displays."
        yield with_advice(result, "There is nothing to compare yet.", advice)
        return
    pairs = jnds if len(jnds) else errors
    yield _best_two(result, pairs.iloc[0])
    if len(pairs) > 1:
        names = "; ".join(result.ranking.dropna(subset="rank")["condition"])
        yield f"From best to worst: {names}. {_how_many(pairs)}."
    if len(jnds) and len(errors) == 1:
        yield _best_two(result, errors.iloc[0])
    elif len(jnds) and len(errors):
        yield f"In accuracy, from bisection, {_how_many(errors)}."


def _best_two(result: DesignComparison, pair: pd.Series) -> str:
    first, second = pair["first"], pair["second"]
    if np.isnan(pair["p"]):
        return f"{first} and {second} cannot be tested: everyone shows the same difference."
    if pair["parameter"] == "scatter":
        how, ratio = "precisely", interval(pair[RATIO].tolist())
        size = f"With {first} the {_jnd_name(result)} was {ratio} times the other's"
        if np.isnan(pair["ratio"]):
            size = "No size can be put on the difference"
        better, worse = (second, first) if pair["ratio"] > 1 else (first, second)
        is_opposite = False
    else:
        how, gap = "accurately", interval(pair[DIFFERENCE].tolist())
        size = f"The error with {first}, minus the other's, was {gap}"
        errors = result.params.query("parameter == 'error'").set_index("condition")
        both = errors.loc[[first, second]]
        better, worse = both["estimate"].abs().sort_values(kind="stable").index
        is_opposite = both["high"].min() < 0 < both["low"].max()
    if pair["p_holm"] >= ALPHA:
        verdict = (
            f"These answers do not settle whether correlation is seen more {how} with {first} or "
            f"with {second}"
        )
    elif is_opposite:
        verdict = f"{first} and {second} err in opposite directions"
    else:
        verdict = f"Correlation was seen more {how} with {better} than with {worse}"
    return f"{verdict} ({WHO_IS_COMPARED[pair['design']]}, {p_value(pair['p_holm'])}). {size}."


def _how_many(pairs: pd.DataFrame) -> str:
    clear = (pairs["p_holm"] < ALPHA).sum()
    return f"{clear} of the {len(pairs)} pairs {'differs' if clear == 1 else 'differ'} reliably"


def _procedures(findings: Findings) -> Iterator[str]:
    if findings.get(Found.DIFFERENT_PROCEDURES):
        yield "The conditions had different procedures, which may itself make a difference."
    for changed in findings.all(changes.Found.CHANGED):
        (sentence,) = caution(Findings([changed]))
        yield sentence if changed.condition is None else f"{changed.condition}: {sentence}"


def _remarks(result: DesignComparison) -> Iterator[str]:
    remarks = result.findings.all(*REMARKS)
    for name in remarks.conditions():
        sentences = (REMARKS[one.kind].format(**one.numbers) for one in remarks.of(name))
        yield f"{name}: {' '.join(sentences)}"
    seen = [*map(str, result.excluded["condition"].dropna()), *result.ranking["condition"]]
    ranked = set(result.ranking.dropna(subset="rank")["condition"])
    if unranked := [name for name in dict.fromkeys(seen) if name not in ranked]:
        yield f"Not ranked, for want of answers that can be fitted: {'; '.join(unranked)}."
