"""`cl.compare_designs` and `cl.compare_laws`, and their results in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from corrlab.experiments.bisection.text import AT_RANDOM
from corrlab.models import changes, rivals
from corrlab.models.groups import scores
from corrlab.models.groups.designs import RATIO, STAIRCASE, DesignsFit, Found, fit_designs
from corrlab.models.result import ALPHA, Findings
from corrlab.models.rivals import FECHNER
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
ENOUGH_POINTS = 7  # The full bisection task has this many.
LAW_NAMES = {FECHNER: f"Fechner: {FECHNER}"}


def with_advice(result: Result, text: str, advice: str) -> str:
    """`text`, and then `advice` if the reader is an analyst, who alone can act on it."""
    return f"{text} {advice}" if result.audience is Audience.ANALYST else text


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DesignComparison(Result, DesignsFit):
    __doc__ = DesignsFit.__doc__

    def _paragraphs(self) -> Iterator[str]:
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
    """Rank the conditions of `data`, and give their differences in k, b, scatter and error.

    `data` is a session, a loaded or simulated group, or a table of discrimination trials or JNDs.
    People who saw both of two designs are compared with themselves. For a single observer, the
    intervals come from their own answers, and hold for that observer alone.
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


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LawComparison(Result, rivals.LawsFit):
    __doc__ = rivals.LawsFit.__doc__
    _legend = (
        "rmse is the typical miss in r, averaged over conditions. aic also charges for each free "
        "parameter. Lower is better for both. The model columns are Rensink's labels."
    )

    def _paragraphs(self) -> Iterator[str]:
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
    """Fit sixteen laws of perceived correlation to the mean settings in a bisection table."""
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
