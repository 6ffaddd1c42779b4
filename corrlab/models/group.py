"""A group's two tasks analysed together, as in Rensink 2017 and 2022."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from corrlab._lists import one_or_many
from corrlab.models import checks, group_tests, screening, theory
from corrlab.models.bisection import BisectionFit, fit_bisection, own_bs, read_bisection
from corrlab.models.discrimination import (
    DiscriminationFit,
    each_person,
    fit_discrimination,
    is_adaptive,
    read_discrimination,
    staircase_equivalents,
)
from corrlab.models.group_tests import B_CAP, B_FLOOR, PLAIN, TRANSFORMS, Scale
from corrlab.models.group_words import describe
from corrlab.models.result import PARAMS, Fit, frame, summarise

EXCLUSIONS = ("inconsistent", "outliers")
PERSON = ["participant", "condition"]
NO_JNDS = pd.DataFrame(columns=[*PERSON, "base_r", "direction", "jnd"])
NO_SETTINGS = pd.DataFrame(columns=[*PERSON, "g", "r"])


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GroupFit(Fit):
    """`params` has means of the individual fits in `observers`, as the papers' tables do.

    `discrimination` and `bisection` are the fits to the group's aggregate. `fechner` tests
    b_disc = b_est; `comparisons` and `anova` compare conditions; `ranking` orders them; and
    `dropped` lists what each rule removed.
    """

    discrimination: DiscriminationFit
    bisection: BisectionFit
    fechner: pd.DataFrame
    comparisons: pd.DataFrame
    anova: pd.DataFrame
    ranking: pd.DataFrame
    dropped: pd.DataFrame

    _legend = (
        "Means of individual fits, with 95% intervals. scatter is the mean JND, error the mean "
        "underestimation of r, and t_c the size of one JND in perceived correlation."
    )


def fit_group(
    discrimination: pd.DataFrame | None = None,
    bisection: pd.DataFrame | None = None,
    *,
    transform: str = "probit",
    constraint: str | None = None,
    exclude: str | Iterable[str] = (),
) -> GroupFit:
    """Fit each person, then average, test and rank as the papers do. Either table may be left out.

    b is averaged and tested on the "probit" (2017) or "midpoint" (2022) scale. `constraint` is
    "range" (2017) or "boundary" (2022). `exclude` takes "outliers" (2017), "inconsistent" (2022)
    or both. Nothing is dropped unless asked for.
    """
    rules = _rules(transform, constraint, exclude)
    if discrimination is None and bisection is None:
        raise ValueError("Give a discrimination table, a bisection table, or both.")
    scale = TRANSFORMS[transform]
    runs, jnds = read_discrimination(NO_JNDS if discrimination is None else discrimination)
    halves = read_bisection(NO_SETTINGS if bisection is None else bisection)

    dropped = frame([], screening.DROPPED)
    if constraint is not None:
        dropped = checks.stack([dropped, screening.constrained(jnds, constraint)])
    if "inconsistent" in rules:
        dropped = checks.stack([dropped, screening.inconsistent(halves.rows)])
    if "outliers" in rules:
        seen = _screen(halves, dropped)
        first_look = _observers(_screen(runs, dropped), seen, own_bs(seen.rows))
        dropped = checks.stack([dropped, screening.outliers(first_look, scale.to)])
    runs, halves = _screen(runs, dropped), _screen(halves, dropped)
    fechner_fit = fit_bisection(halves.rows)
    observers = _observers(runs, halves, fechner_fit.observers)

    scales = {"k": PLAIN, "b_disc": scale, "b_est": scale}
    scales |= dict.fromkeys(["scatter", "error", "t_c"], PLAIN)
    params = _means(observers, scales)
    fechner = group_tests.fechner_tests(observers, scale)
    comparisons = group_tests.comparisons(observers, scales)
    excluded = checks.stack(
        [runs.excluded.assign(task="discrimination"), halves.excluded.assign(task="bisection")]
    )
    both = checks.Checked(observers, excluded, runs.simulated or halves.simulated)
    findings = describe(observers, params, fechner, comparisons, transform)
    if adaptive := "correct" in runs.rows and is_adaptive(runs.rows).any():
        findings["Adaptive test"] = (
            "For those who took it, k and b_disc are what the papers' staircases would have "
            "measured. Their own estimates are k_likelihood and b_likelihood in .observers."
        )
    return GroupFit(
        params=params,
        observers=observers,
        excluded=excluded,
        summary=summarise(both, findings, label=True),
        simulated=both.simulated,
        discrimination=fit_discrimination(runs.rows, "likelihood" if adaptive else "staircase"),
        bisection=fechner_fit,
        fechner=fechner,
        comparisons=comparisons,
        anova=group_tests.anova(observers, scales),
        ranking=_ranking(params),
        dropped=dropped,
    )


def _rules(transform: str, constraint: str | None, exclude: str | Iterable[str]) -> list[str]:
    if transform not in list(TRANSFORMS):
        raise ValueError(f'transform is {transform!r}. Choose "probit" or "midpoint".')
    if constraint not in [None, *screening.CONSTRAINTS]:
        raise ValueError(f'constraint is {constraint!r}. Choose "range", "boundary" or None.')
    rules = [] if exclude is None else one_or_many(exclude)
    if any(rule not in EXCLUSIONS for rule in rules):
        raise ValueError(f'exclude is {exclude!r}. Choose "outliers", "inconsistent" or both.')
    return rules


def _screen(data: checks.Checked, dropped: pd.DataFrame) -> checks.Checked:
    """Move the rows that `dropped` names from `rows` to `excluded`."""
    rows = data.rows
    is_runs = "base_r" in rows
    reason = pd.Series("", rows.index, dtype=object)
    for drop in dropped.itertuples():
        if drop.rule in screening.CONSTRAINTS:
            hit = is_runs and (rows["base_r"] == drop.base_r) & (
                rows["direction"] == drop.direction
            )
        else:
            hit = (rows["participant"] == drop.participant) & (
                drop.rule == "outliers" or not is_runs
            )
        reason[hit & (rows["condition"] == drop.condition) & (reason == "")] = drop.rule
    excluded = checks.stack([data.excluded, rows.assign(reason=reason)[reason != ""]])
    return checks.Checked(rows[reason == ""], excluded, data.simulated)


def _observers(runs: checks.Checked, halves: checks.Checked, bs: pd.DataFrame) -> pd.DataFrame:
    _, jnds = read_discrimination(runs.rows)
    found: dict[tuple[str, str], dict[str, float]] = {}

    def add(rows: pd.DataFrame, method: str, names: list[str]) -> None:
        for condition, own in rows.groupby("condition", sort=False):
            for person, values in each_person(own, method).items():
                found.setdefault((person, condition), {}).update(zip(names, values, strict=True))

    for key in checks.stack([runs.rows[PERSON], halves.rows[PERSON]]).drop_duplicates().to_numpy():
        found[tuple(key)] = {}
    add(jnds, "staircase", ["k", "b_disc"])
    if "correct" in runs.rows:
        add(runs.rows, "likelihood", ["k_likelihood", "b_likelihood"])
    for person, condition, b in bs.to_numpy():
        found[person, condition]["b_est"] = b

    names = ["k", "b_disc", "b_est", "k_likelihood", "b_likelihood"]
    rows = [(*key, *(values.get(name, np.nan) for name in names)) for key, values in found.items()]
    table = frame(rows, [*PERSON, *names]).astype(dict.fromkeys(names, float))
    if "correct" in runs.rows:
        took_it = pd.MultiIndex.from_frame(runs.rows.loc[is_adaptive(runs.rows), PERSON])
        lacking = pd.MultiIndex.from_frame(table[PERSON]).isin(took_it) & table["k"].isna()
        table.loc[lacking, ["k", "b_disc"]] = staircase_equivalents(
            table.loc[lacking, "k_likelihood"], table.loc[lacking, "b_likelihood"]
        )
    bounded = table["b_disc"].clip(B_FLOOR, B_CAP)
    return table.assign(
        scatter=theory.scatter(table["k"], table["b_disc"]),
        # Where a condition has no bisection, the papers take b from discrimination.
        error=theory.error(
            table["b_est"].where(
                table.groupby("condition")["b_est"].transform("count") > 0, bounded
            )
        ),
        t_c=theory.threshold(table["k"], bounded.where(table["b_disc"] > B_FLOOR)),
    )


def _means(observers: pd.DataFrame, scales: dict[str, Scale]) -> pd.DataFrame:
    rows = [
        (condition, name, *scale.mean(group[name]), group[name].count())
        for condition, group in observers.groupby("condition", sort=False)
        for name, scale in scales.items()
    ]
    return frame(rows, [*PARAMS, "n"])


def _ranking(params: pd.DataFrame) -> pd.DataFrame:
    """Conditions from the least scatter to the most. An error of either sign counts against one."""
    table = pd.DataFrame({"condition": params["condition"].unique()})
    for name in ("scatter", "error"):
        table[name] = params.loc[params["parameter"] == name, "estimate"].to_numpy(float)
        table[f"{name}_rank"] = table[name].abs().rank(method="min").astype("Int64")
    return table.sort_values(["scatter", "error"], ignore_index=True)
