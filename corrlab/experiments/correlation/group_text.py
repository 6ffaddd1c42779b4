"""`cl.fit_group`, and its result in words."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from corrlab import published
from corrlab.experiments.bisection.text import AT_RANDOM, BisectionResult
from corrlab.experiments.correlation.comparison_text import with_advice
from corrlab.experiments.discrimination.summary import (
    LINEARITY,
    ONE_BASE,
    directions,
    odd_people,
    out_of_range,
    reach,
    straightness,
)
from corrlab.experiments.discrimination.text import DiscriminationResult
from corrlab.models import changes
from corrlab.models.groups.fit import (
    FEWEST_TO_REPLICATE,
    Found,
    GroupFit,
    analyse_group,
    fechner_test,
    means_in,
)
from corrlab.models.result import ALPHA, ESTIMATE, Findings, frame
from corrlab.models.weber.staircase import MOST_B, MOST_K
from corrlab.presentation.headline import caution
from corrlab.presentation.result import Result, Table, labelled_notes
from corrlab.presentation.words import counted, interval, listed, p_cell, p_value

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

NO_VERDICT = "these data can neither replicate the paper nor fail to."
DOUBTS: dict[Enum, str] = {
    Found.OTHER_TASK: f"With a changed procedure, {NO_VERDICT}",
    Found.GUESSING: f"With so much guessing, {NO_VERDICT}",
    Found.FEW_PEOPLE: (
        f"It takes {FEWEST_TO_REPLICATE} people to say whether the paper is replicated."
    ),
}
IN_WORDS = {
    "k": "k",
    "b_disc": "b from discrimination",
    "b_est": "b from bisection",
    "scatter": "the mean JND",
}
METHODS = {"staircase": "the paper's", "likelihood": "corrlab's"}
GAPS = {
    0: "no reliable gap between their values",
    1: "a higher b in discrimination",
    -1: "a higher b in bisection",
}
MEANS = (
    "These are means of n people's own fits, and low and high span a 95% interval. The mean JND is "
    "the just noticeable difference, averaged over all r. The other measures are in .params."
)
B_TESTS = "This is b in each task, with a paired t test of the gap. The rest is in .fechner."


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GroupResult(Result, GroupFit):
    """A group's means, tests and ranking, as `cl.fit_group` returns them.

    The tables have these measures. "k" and "b_disc" are Weber's law, from discrimination, and
    "b_est" is Fechner's, from bisection. "scatter" is the papers' name for the mean JND, which is
    the just noticeable difference averaged over all r. "error" is how much weaker r looks than it
    is, on average, from bisection alone. "t_c" is the size of one JND in perceived correlation. For
    people who took the adaptive test, k and b_disc are what staircases would have measured.

    Attributes
    ----------
    params : pandas.DataFrame
        The means of people's own fits.

        - ``condition``, ``parameter``: which measure of which condition this is.
        - ``estimate``, ``low``, ``high``: its value and its 95% interval. They are missing where
          the answers support none.
        - ``n``: how many people are in the mean.
    observers : pandas.DataFrame
        Each person's own fits.

        - ``participant``, ``condition``: whose fit this is, and of what.
        - ``k``, ``b_disc``, ``b_est``, ``scatter``, ``error``, ``t_c``: the measures above.
        - ``k_likelihood``, ``b_likelihood``: their line by corrlab's likelihood fit.
    fechner : pandas.DataFrame
        Tests of whether both tasks have the same b.

        - ``condition``: whose b are tested.
        - ``method``: "staircase" is the paper's test, which often rejects for model observers whose
          two b are equal. "likelihood" is corrlab's, which holds only if people follow its model.
        - ``b_disc``, ``b_est``: the two means.
        - ``n``, ``t``, ``df``, ``p``: the number of people, and their paired t test.
        - ``d_av``: the gap, in units of the mean of the two standard deviations.
    comparisons : pandas.DataFrame
        A t test for each measure and pair of conditions.

        - ``parameter``, ``first``, ``second``: the measure and the two conditions.
        - ``design``: "within" people if at least half of the smaller group did both, and otherwise
          "between" those who did only one.
        - ``first_mean``, ``second_mean``, ``difference``: the means, and the first less the second.
        - ``t``, ``df``, ``p``: the test, on the scale on which the measure is averaged.
        - ``d``: the gap in standard deviations.
        - ``p_holm``: p after Holm's correction for the number of pairs.
    anova : pandas.DataFrame
        An analysis of variance over all conditions, for each measure.

        - ``parameter``, ``design``: as in `comparisons`.
        - ``F``, ``df1``, ``df2``, ``p``: the test, and its two degrees of freedom.
    ranking : pandas.DataFrame
        The conditions, from the smallest mean JND to the largest.

        - ``condition``: its name.
        - ``scatter``, ``scatter_rank``: its mean JND, and its rank by that.
        - ``error``, ``error_rank``: its error, and its rank by the size of that.
    dropped : pandas.DataFrame
        The people and runs that a rule removed.

        - ``rule``, ``why``: the rule's name, and what it found.
        - ``condition``: where it applied.
        - ``participant``: who was dropped, if the rule is about people.
        - ``base_r``, ``direction``: which runs were dropped, if it is about runs.
    discrimination : DiscriminationResult
        Weber's law for the group as a whole.
    bisection : BisectionResult
        Fechner's law for the group as a whole.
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
    >>> tasks = [cl.Discrimination(), cl.Bisection()]
    >>> group = cl.simulate_group(tasks, people=3, seed=1)  # Simulated answers.
    >>> fit = cl.fit_group(group.discrimination, group.bisection)
    >>> fit.params["parameter"].tolist()
    ['k', 'b_disc', 'b_est', 'scatter', 'error', 't_c']
    """

    discrimination: DiscriminationResult
    bisection: BisectionResult

    def __post_init__(self) -> None:
        # This also runs after `dataclasses.replace`, so both fits always have the group's audience.
        weber = DiscriminationResult.from_fit(self.discrimination, audience=self.audience)
        fechner = BisectionResult.from_fit(self.bisection, audience=self.audience)
        object.__setattr__(self, "discrimination", weber)
        object.__setattr__(self, "bisection", fechner)

    def _answer(self) -> Iterator[str]:
        if len(pairs := _jnd_pairs(self)):
            yield _compared(pairs)
        for name in self.observers["condition"].unique():
            yield f"{name}: {' '.join([*_replication(self, name), *_one_b(self, name)])}"

    def _tables(self) -> Iterator[Table]:
        yield Table(_means(self), MEANS, "{:z.2f}".format)
        yield Table(_b_tests(self), B_TESTS, "{:z.2f}".format)

    def _notes(self) -> Iterator[str]:
        names = self.observers["condition"].unique()
        yield from labelled_notes({name: _condition_notes(self, name) for name in names})
        if "likelihood" in set(self.fechner.dropna(subset="p")["method"]):
            yield (
                "Staircases stop early, which lowers b. corrlab's likelihood fit allows for that, "
                "but it assumes that each answer follows corrlab's model. It averages on the "
                "midpoint scale."
            )
        if len(_jnd_pairs(self)) and self.discrimination.bases:
            advice = "cl.compare_designs keeps to the correlations that were tested."
            yield with_advice(self, "The mean JND is over all r, whatever the bases.", advice)
        if self.findings.get(Found.MIXED):
            text = (
                "Some conditions had staircases and others the adaptive test, so their JNDs are "
                "not ranked here."
            )
            yield with_advice(self, text, "cl.compare_designs fits them all by one method.")
        if self.findings.get(Found.EQUIVALENT):
            yield (
                "For those who took the adaptive test, k and b are what the papers' staircases "
                f"would have measured for a model observer. These cannot exceed k = {MOST_K} and "
                f"b = {MOST_B}, and b reads about 0.05 low for real people. So the mean JND is set "
                "beside the paper's in their place, and only real staircases can replicate its "
                "test of b."
            )

    def _draw(self, ax: "Axes | None", view: str | None) -> "Figure":
        from corrlab.experiments.correlation import group_plots

        return group_plots.draw_group(self, ax, view)


def fit_group(
    discrimination: pd.DataFrame | None = None,
    bisection: pd.DataFrame | None = None,
    *,
    transform: str = "probit",
    constraint: str | None = None,
    exclude: str | Iterable[str] = (),
) -> GroupResult:
    """Ask whether a group replicates Rensink's results, by the papers' own analysis.

    Each person is fitted alone, and their k and b are then averaged, tested and ranked. With 8
    people or more, the summary says whether the published values lie in the group's intervals. It
    gives no such verdict if the procedure was changed in more than its length.

    Parameters
    ----------
    discrimination : pandas.DataFrame, optional
        Trials or JNDs, as for `cl.fit_discrimination`.
    bisection : pandas.DataFrame, optional
        Settings, as for `cl.fit_bisection`. Give either table, or both.
    transform : {"probit", "midpoint"}, default "probit"
        The scale on which b is averaged and tested. ``"probit"``, as in Rensink (2017), is the
        inverse normal of b, which is first held from 0.01 to 0.99. ``"midpoint"``, as in Rensink
        (2022), is the r that looks halfway, with b at most 0.99.
    constraint : {"range", "boundary"}, optional
        Drop the runs at a base and direction that come too near r = 0 or 1. ``"range"`` (2017) does
        so if their mean JND plus 2.5 SD reaches beyond. ``"boundary"`` (2022) does so at 1.5 SD, if
        that holds in all conditions. By default none is dropped.
    exclude : {"outliers", "inconsistent"} or list of them, default ()
        ``"outliers"`` (2017) drops a person whose k or b is over 2.5 SD from the others' mean.
        ``"inconsistent"`` (2022) drops a bisection whose first round spans over 0.75. People who
        picked the less correlated plot are always dropped, and so, as in the paper, are the uniform
        clouds' bases 0 and 0.1.

    Returns
    -------
    GroupResult
        The means, tests and ranking, which `cl.plot` draws.

    See Also
    --------
    class_view : A class's progress and results. Start there.
    compare_designs : Compare displays, even if some had staircases and others did not.

    Examples
    --------
    >>> import corrlab as cl
    >>> group = cl.simulate_group(cl.Bisection(), people=8, seed=1)  # Simulated answers.
    >>> fit = cl.fit_group(bisection=group.bisection)
    >>> fit.params.dropna()[["parameter", "n"]]
      parameter  n
    2     b_est  8
    4     error  8
    """
    fit = analyse_group(discrimination, bisection, transform, constraint, exclude)
    return GroupResult.from_fit(fit)


def _replication(result: GroupResult, name: str) -> Iterator[str]:
    """Whether the group agrees with the paper, or else its main number and why it cannot say."""
    found, paper, means = result.findings.of(name), published.laws(name), means_in(result, name)
    if paper and found.get(Found.INSIDE, Found.OUTSIDE):
        yield _agreement(found, paper.source)
        return
    main = next((key for key in ("scatter", "b_est") if key in means.index), None)
    if main:
        who = counted(means.at[main, "n"], "observer" if result.simulated else "person")
        yield f"For {who}, {IN_WORDS[main]} is {interval(means.loc[main, ESTIMATE].tolist())}."
    if found.get(Found.ONE_BASE):
        advice = "Use cl.fit_discrimination or cl.compare_designs for the JND there."
        yield with_advice(result, ONE_BASE, advice)
    elif not main:
        yield "Nobody has answers that support a fit of their own yet."
    if paper and (doubt := found.get(*DOUBTS)):
        yield DOUBTS[doubt.kind]
    elif main and published.weber_line(name) is None:
        yield "Nothing is published for this condition."


def _agreement(found: Findings, source: str) -> str:
    inside, outside = (
        listed(IN_WORDS[name] for finding in found.all(kind) for name in finding["values"])
        for kind in (Found.INSIDE, Found.OUTSIDE)
    )
    if inside and outside:
        return f"This group agrees with {source} on {inside}, but not on {outside}."
    if inside:
        return f"This group agrees with {source} on {inside}."
    return f"This group does not agree with {source} on {outside}."


def _one_b(result: GroupResult, name: str) -> Iterator[str]:
    """One verdict on whether both tasks have the same b, from however many tests were made."""
    if result.findings.of(name).get(Found.GUESSING):  # A guesser's b means nothing.
        return
    papers, ours = (fechner_test(result, name, method) for method in METHODS)
    gaps = [_gap(test) for test in (papers, ours) if test is not None]
    if len(set(gaps)) > 1:
        yield (
            "Whether one b serves both tasks depends on the method: the paper's finds "
            f"{GAPS[gaps[0]]}, and corrlab's finds {GAPS[gaps[1]]}."
        )
    elif gaps and gaps[0]:
        yield f"One b does not serve both tasks: there is {GAPS[gaps[0]]}."
    elif gaps:
        yield f"One b could serve both tasks: there is {GAPS[0]}."
    if verdict := result.findings.of(name).get(Found.VERDICT):
        verb = "is" if verdict["same"] else "is not"
        yield f"By its own method, the paper's verdict on b {verb} replicated."


def _gap(test: pd.Series) -> int:
    """1 if b is reliably higher in discrimination, −1 if it is reliably lower, and otherwise 0."""
    return int(np.sign(test["t"])) if test["p"] < ALPHA else 0


def _means(result: GroupResult) -> pd.DataFrame:
    """The main means, beside the published values."""
    means = result.params.dropna(subset="estimate")
    means = means[means["parameter"].isin(list(IN_WORDS))]
    rows = []
    for name, key, *estimate, n in means.itertuples(index=False):
        theirs = _published(result, name).get(key, np.nan)
        rows.append((name, IN_WORDS[key].removeprefix("the "), n, *estimate, theirs))
    table = frame(rows, ["condition", "measure", "n", *ESTIMATE, "published"])
    return _trimmed(result, table.dropna(axis=1, how="all"))


def _published(result: GroupResult, name: str) -> dict[str, float]:
    """No paper prints a mean JND, so it is given only where the verdict is on it."""
    values = {}
    if line := published.weber_line(name):
        values = {"k": line.k, "b_disc": line.b_disc}
    for finding in result.findings.of(name).all(Found.INSIDE, Found.OUTSIDE):
        values |= finding["values"]
    if paper := published.laws(name):
        values["b_est"] = paper.b_est
    return values


def _b_tests(result: GroupResult) -> pd.DataFrame:
    rows = []
    for name in result.fechner["condition"].unique():
        for method, label in METHODS.items():
            if (test := fechner_test(result, name, method)) is not None:
                numbers = test["b_disc"], test["b_est"], test["t"], int(test["df"])
                rows.append((name, label, *numbers, p_cell(test["p"])))
    columns = ["condition", "method", "discrimination", "bisection", "t", "df", "p"]
    return _trimmed(result, frame(rows, columns))


def _trimmed(result: GroupResult, table: pd.DataFrame) -> pd.DataFrame:
    """The table without its column of conditions, if there is only one."""
    is_alone = result.observers["condition"].nunique() == 1
    return table.drop(columns="condition", errors="ignore") if is_alone else table


def _condition_notes(result: GroupResult, name: str) -> Iterator[str]:
    found, weber, paper = result.findings.of(name), result.discrimination, published.laws(name)
    if found.get(Found.INSIDE, Found.OUTSIDE):
        yield "To agree means that the published value lies inside this group's interval."
    elif (line := published.weber_line(name)) and len(means_in(result, name)):
        yield " ".join([f"The published values are from {line.source}.", *line.caveats])
    if verdict := found.get(Found.VERDICT):
        yield f"The paper's own test of b gave {p_value(verdict['p'])}."
    if other := found.get(Found.OTHER_TRANSFORM):
        advice = f'To compare them, give transform="{other["transform"]}".'
        text = "The paper averaged b in another way, so its b is not compared with this group's."
        yield with_advice(result, text, advice)
    yield from reach(weber.bases.get(name, []))
    for changed in found.all(changes.Found.CHANGED):
        yield from caution(Findings([changed]))
    if flawed := found.get(Found.FLAWS):
        yield from odd_people(flawed["flaws"])
    if found.get(Found.AT_RANDOM):
        yield AT_RANDOM
    lines, ways = (
        table[table["condition"] == name] for table in (weber.linearity, weber.directions)
    )
    for points, r2, rmse in lines.query("direction == 'both'")[LINEARITY].dropna().to_numpy():
        yield straightness(points, r2, rmse)
    yield from directions(ways.drop(columns="condition").to_numpy().tolist())
    if found.get(Found.EQUIVALENT):
        yield from out_of_range(paper)
    if held := found.get(Found.B_HELD):
        limits, count = " or ".join(map(str, held["limits"])), counted(held["count"], "value")
        yield f"For averaging, b is held at {limits} if it lies beyond. That moved {count}."


def _jnd_pairs(result: GroupResult) -> pd.DataFrame:
    return result.comparisons[result.comparisons["parameter"] == "scatter"]


def _compared(pairs: pd.DataFrame) -> str:
    clear = pairs[pairs["p_holm"] < ALPHA]
    if clear.empty:
        return "No two conditions differ reliably in their mean JND: see .comparisons."
    if len(clear) > 3:
        return f"{len(clear)} of {len(pairs)} pairs differ reliably in mean JND: see .comparisons."
    wins = []
    for pair in clear.itertuples():
        fine, coarse = pair.first, pair.second
        if pair.first_mean > pair.second_mean:
            fine, coarse = coarse, fine
        wins.append(f"with {fine} than with {coarse} ({p_value(pair.p_holm)})")
    return f"The mean JND was reliably smaller {listed(wins)}."
