"""A discrimination result's `summary`: the answer and notes on one condition's line, in English.

The participant's headline, and the reasons why there may be no line, are in `text.py`.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from corrlab import published
from corrlab.models import laws
from corrlab.models.result import ALPHA, ESTIMATE
from corrlab.models.weber import staircase
from corrlab.models.weber.fit import EQUIVALENT, MIDDLE, STRONG, WEAK, Found, widest_gap
from corrlab.models.weber.likelihood import Flaw
from corrlab.presentation.headline import caution
from corrlab.presentation.result import subject
from corrlab.presentation.words import interval, listed, p_value
from corrlab.published import Spread, spread_of
from corrlab.stimuli.samples import Floats

if TYPE_CHECKING:
    from corrlab.experiments.discrimination.text import DiscriminationResult

LEFT_OUT = {
    "few": "with too few answers so far",
    "one r": "with too few answers so far",
    "perfect": "with no wrong answer",
    "backwards": "who picked the less correlated plot",
    "guessing": "who did little better than guessing",
}
NOT_STAIRCASES = "the difference did not shrink after right answers and grow after errors"
ONE_BASE = "One base correlation gives no line, and so no k or b."
LINEARITY = ["points", "r2", "rmse"]
# Below this b the line is nearly level: the JND at r = 0.9 is over three quarters of that at 0.3.
LEVEL_B = 0.3


class Line:
    """The numbers of one condition that has a line, as its summary and headline read them."""

    def __init__(self, result: "DiscriminationResult", condition: str) -> None:
        self.result, self.condition, self.method = result, condition, result.method
        self.found = result.findings.of(condition)
        (self.numbers,) = self.found.all(Found.LINE)
        self.weak, self.r, self.strong = self.numbers["rs"]
        self.bases = result.bases.get(condition, [])
        self.paper = published.weber_line(condition)
        self.curves = dict(list(self.table("curves").groupby("method", sort=False)))
        self.flaws = left_out["flaws"] if (left_out := self.found.get(Found.LEFT_OUT)) else []

    def table(self, name: str) -> pd.DataFrame:
        table = getattr(self.result, name)
        return table[table["condition"] == self.condition]

    def jnd(self, r: float, method: str | None = None) -> Floats:
        """The JND at `r` with its interval, by the result's own method unless another is given."""
        curve = self.curves[method or self.method]
        return np.asarray(curve[ESTIMATE].to_numpy(float)[(curve["r"] - r).abs().argmin()])

    def limit(self, r: float) -> float:
        """The largest JND at `r` that the task could have measured."""
        return float(min(widest_gap(r), self.numbers["widest"]))

    def at_base(self) -> tuple[float, float] | None:
        """The staircases' JND at a researcher's middle base, and the published line's there."""
        cells = self.table("jnds")
        cells = cells[cells["base_r"] == self.r]
        if not (self.paper and self.bases and len(cells)):
            return None
        jnd, centre = cells[["jnd", "adjusted_r"]].astype(float).mean()
        return jnd, self.published(centre)

    def published(self, r: float) -> float:
        assert self.paper is not None
        return float(laws.jnd(r, k=self.paper.k, b=self.paper.b_disc))


def _whom(line: Line) -> str:
    if line.flaws and line.numbers["observers"] <= 1 and not line.result.simulated:
        return "the one person with a fit"
    return subject(line.result, line.numbers["observers"])


def describe(line: Line) -> Iterator[str]:
    """The answer: how small a difference could be seen, and whether that shrinks as r grows."""
    yield (
        f"Near r = {line.r:g}, two plots had to differ by {_size(line, line.r)} for {_whom(line)} "
        "to pick the more correlated one three times in four."
    )
    if line.condition == line.result.findings.all(Found.LINE)[0].condition:
        yield "That is the just noticeable difference (JND)."
    yield from [ONE_BASE] if line.found.get(Found.ONE_BASE) else _trend(line)


def notes(line: Line) -> Iterator[str]:
    """How the JND compares with other people's, and how far to trust it."""
    changed = caution(line.found)
    yield from changed
    for sentences in ([] if changed else _among_people(line), _beside_the_paper(line)):
        if note := " ".join(sentences):
            yield note
    yield from reach(line.bases)
    k, b = line.table("params")["estimate"].to_numpy(float)[:2]
    if k > 0 and b > 1:
        yield (
            "b is above 1, so the line reaches zero before r = 1. No eye can do that: trust it "
            "only where there are points."
        )
    yield from _likelihood_notes(line) if line.method == "likelihood" else _staircase_notes(line)


def reach(bases: Sequence[float]) -> Iterator[str]:
    """What a researcher's own base correlations leave unknown, if there are several."""
    if len(bases) > 1 and (bases[0] > WEAK or bases[-1] < STRONG):
        yield f"The line, and its k and b, hold only from r = {bases[0]:g} to {bases[-1]:g}."


def _size(line: Line, r: float, method: str | None = None, brief: bool = False) -> str:
    """The JND at `r`, or the least that it can be if it lies beyond what could be measured."""
    estimate, low, high = line.jnd(r, method).clip(min=0)
    if estimate > (limit := line.limit(r)):
        least = np.floor(100 * min(low, limit) + 1e-9) / 100
        return f"more than {least if least > 0 else limit:.2f}"
    if estimate < 0.005:
        return "less than 0.01"
    if brief:
        return f"{estimate:.2f}"
    if high > widest_gap(r):
        return f"about {estimate:.2f} (95% interval {low:.2f} to more than {widest_gap(r):.2f})"
    return f"about {interval([estimate, low, high])}"


def _trend(line: Line) -> Iterator[str]:
    (k, k_low), (_, b_low) = line.table("params")[["estimate", "low"]].to_numpy(float)[:2]
    if k <= 0:
        yield (
            "The JND did not shrink as r grew (k is not above 0), which is against Weber's law, "
            "so b means nothing here. With few runs that is usually noise."
        )
        return
    rs = line.weak, line.strong
    (first, first_low, _), (last, _, last_high) = map(line.jnd, rs)
    if line.weak < line.strong and first <= line.limit(rs[0]) and last <= line.limit(rs[1]):
        ends = " to ".join(f"{_size(line, r, brief=True)} at r = {r:g}" for r in rs)
        falls = k_low > 0 if line.method == "staircase" else b_low > LEVEL_B
        if line.bases and line.method == "likelihood":  # Over a short range, the prior decides b.
            falls = falls and first_low > last and first > last_high
        if falls:
            yield f"The JND falls from {ends}: strong correlations are easier to tell apart."
        else:
            yield f"The JND goes from {ends}, but these answers could also fit a nearly level line."


def _likelihood_notes(line: Line) -> Iterator[str]:
    if line.found.get(Found.FEW_NEARBY):
        yield f"Few pairs lay near r = {line.r:g}, so that is read off a straight line."
    for r, low, high in line.table("points")[["r", "low", "high"]].to_numpy(float):
        if not low <= (on_line := line.jnd(r)[0]) <= high:
            side = "above" if low > on_line else "below"
            yield f"The point at r = {r:.1f} lies {side} the line, so the true curve may bend."
    if line.found.get(Found.POOLED):
        yield "Most people have no fit of their own, so everyone's answers are pooled."
    if counts := Counter(LEFT_OUT[flaw] for flaw in line.flaws if flaw):
        yield f"This leaves out {listed(f'{count} {why}' for why, count in counts.items())}."


def _staircase_notes(line: Line) -> Iterator[str]:
    yield from odd_people(line.flaws)
    if runs := line.found.get(Found.OTHER_RUNS):
        yield f"This leaves out {runs['count']} of the runs, in which {NOT_STAIRCASES}."
    points, r2, rmse = line.table("linearity")[LINEARITY].iloc[0]
    if np.isfinite(r2):
        yield straightness(points, r2, rmse)
    yield from directions(line.table("directions").drop(columns="condition").to_numpy())


def straightness(points: float, r2: float, rmse: float) -> str:
    return (
        f"A straight line explains {r2:.0%} of the variance in the {points:g} JNDs (R²), and "
        f"typically misses one by {rmse:.3f} (RMSE)."
    )


def odd_people(flaws: list[Flaw | None]) -> Iterator[str]:
    """What a staircase fit does with people whose answers have a flaw.

    It keeps those near to guessing, since in a short task an honest but imprecise person looks so.
    """
    if count := flaws.count("backwards"):
        yield f"This leaves out {count} {LEFT_OUT['backwards']}."
    if count := flaws.count("guessing"):
        yield f"The staircases include {count} {LEFT_OUT['guessing']}."


def directions(tests: Iterable[Sequence[Any]]) -> Iterator[str]:
    """Rensink's test of above against below, from rows of `.directions` without `condition`."""
    parts = [
        f"{name} {'differs' if p < ALPHA else 'does not differ reliably'} ({above:.2f} against "
        f"{below:.2f}, t({df:g}) = {t:.2f}, {p_value(p)})"
        for name, _, above, below, t, df, p in tests
        if np.isfinite(p)
    ]
    if parts:
        yield (
            "Runs from above and from below should give one line. Between them, "
            f"the {', and the '.join(parts)}."
        )


def _among_people(line: Line) -> Iterator[str]:
    """Set the JND among a public study's people, by the same fit or else by the same staircase."""
    runs = line.numbers["runs"]
    if line.method == "likelihood" and (others := spread_of(line.condition, "likelihood", line.r)):
        yield standing(others, [] if runs is None else line.jnd(line.r))
        return
    for r, direction in sorted(runs or [], key=lambda run: abs(run[0] - MIDDLE)):
        others = spread_of(line.condition, f"staircase from {direction}", r)
        if others and others.varies:
            yield f"The staircase from {direction} r = {r:g} gave {runs[r, direction]:.2f}."
            yield standing(others, [runs[r, direction]])
            return


def standing(others: Spread, jnd: Sequence[float] | Floats) -> str:
    """`jnd` is one person's estimate and any interval. For a group it is empty."""
    who, median = f"{others.people} people in {others.source}", f"{others.median:.2f}"
    caveat = "They took part online, on other screens."
    if not (shares := [others.coarser(value) for value in jnd]):
        return f"Measured alike, {who} had a median JND of {median}. {caveat}"
    than = "finer than"
    if shares[0] < 50:  # "Finer than almost none" reads as praise.
        than, shares = "worse than", [100 - share for share in shares]
    best, least, most = (
        {0: "almost none", 100: "nearly all"}.get(share, f"{share}%")
        for share in (shares[0], min(shares), max(shares))
    )
    if 0 < shares[0] < 100:
        best = f"about {best}"
    if min(shares) < max(shares):
        best += f" ({least} to {most}, allowing for chance)"
    return (
        f"That JND is {than} {best} of the {who}, whose median was {median} when measured "
        f"alike. {caveat}"
    )


def _beside_the_paper(line: Line) -> Iterator[str]:
    paper, r, whom = line.paper, line.r, _whom(line)
    converted = line.method == "likelihood" and EQUIVALENT in line.curves
    if converted:
        yield (
            "Published curves come from staircases: runs of trials in which the gap shrinks after "
            f"a right answer and grows after a wrong one. They read large JNDs low. At r = {r:g} "
            f"they would have measured about {interval(line.jnd(r, EQUIVALENT))} for {whom}."
        )
        if line.found.get(Found.OTHER_TASK):
            yield "That assumes that the changes to the procedure made no difference."
    if paper is None:
        yield "There is no published curve for this condition."
        return
    theirs = f"{line.published(r):.2f} in {paper.source}"
    if converted:
        yield from [f"Compare that with {theirs}.", *paper.caveats, *out_of_range(paper)]
    elif "staircase" in line.curves:
        own, how = _size(line, r, "staircase", brief=True), "the paper's staircase method"
        if line.method == "likelihood" and "guessing" in line.flaws:
            how += ", which keeps those near to guessing"
        yield from [f"By {how}, the JND at r = {r:g} is {own} here and {theirs}.", *paper.caveats]
    elif both := line.at_base():
        yield (
            f"By the paper's staircase method, the JND from r = {r:g} is {both[0]:.2f} here and "
            f"{both[1]:.2f} in {paper.source}."
        )
        yield from paper.caveats


def out_of_range(paper: published.Laws | published.WeberLine | None) -> Iterator[str]:
    """A warning, if no model observer's staircases give the published k and b."""
    if paper is not None and not staircase.is_reachable(paper.k, paper.b_disc):
        yield (
            f"The published k = {paper.k:.2f} and b = {paper.b_disc:.2f} are out of the range that "
            "this conversion to staircases can give, so compare the lines' height near r = 0.6, "
            "and not k or b."
        )
