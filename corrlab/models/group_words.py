"""A group's analysis in plain words."""

import pandas as pd

from corrlab import published
from corrlab.models.group_tests import B_CAP, B_FLOOR
from corrlab.models.result import ALPHA, ESTIMATE, interval, p_value


def describe(
    observers: pd.DataFrame,
    params: pd.DataFrame,
    fechner: pd.DataFrame,
    comparisons: pd.DataFrame,
    transform: str,
) -> dict[str, str]:
    findings = {}
    for condition, people in observers.groupby("condition", sort=False):
        means = params[params["condition"] == condition].dropna(subset="estimate")
        sentences = _means(condition, len(people), means.set_index("parameter"))
        b = people[["b_disc", "b_est"]]
        bounded = int(((b > B_CAP) | ((b < B_FLOOR) & (transform == "probit"))).sum().sum())
        if bounded:
            limits = f"{B_FLOOR} or {B_CAP}" if transform == "probit" else B_CAP
            sentences.append(f"Values of b held at {limits} for averaging: {bounded}.")
        tests = fechner[fechner["condition"] == condition].dropna(subset="p")
        findings[condition] = " ".join(sentences + _fechner(tests))
    on_scatter = comparisons[comparisons["parameter"] == "scatter"]
    if len(on_scatter):
        findings["Compared"] = _compared(on_scatter)
    return findings


def _means(condition: str, people: int, means: pd.DataFrame) -> list[str]:
    parts = [
        f"{name} = {interval(means.loc[name, ESTIMATE].tolist())}"
        for name in ("k", "b_disc", "b_est")
        if name in means.index
    ]
    if not parts:
        return ["Nobody has enough answers for a fit of their own yet."]
    paper = published.laws(condition)
    return [
        f"With n = {people}, {', '.join(parts)}.",
        f"{paper.source} found k = {paper.k:.2f}, b_disc = {paper.b_disc:.2f} and "
        f"b_est = {paper.b_est:.2f}."
        if paper
        else "Nothing is published for this condition.",
    ]


def _fechner(tests: pd.DataFrame) -> list[str]:
    if tests.empty:
        return []
    test = tests.iloc[0]
    p = p_value(test["p"])
    numbers = f"(t({test['df']:g}) = {test['t']:.2f}, {p}, d_av = {test['d_av']:.2f})"
    verdict = "differ" if test["p"] < ALPHA else "do not differ reliably"
    sentences = [f"With the {test['method']} fit, the two values of b {verdict} {numbers}."]
    if test["method"] == "staircase":
        sentences.append("Staircases can read b too low, so treat a lower b_disc with care.")
    return sentences


def _compared(pairs: pd.DataFrame) -> str:
    clear = pairs[pairs["p_holm"] < ALPHA]
    if clear.empty:
        return "No two conditions differ reliably in their mean JND."
    wins = [
        f"{pair.first} than with {pair.second}"
        if pair.difference < 0
        else f"{pair.second} than with {pair.first}"
        for pair in clear.itertuples()
    ]
    if len(wins) > 3:
        return f"{len(wins)} of {len(pairs)} pairs differ reliably in mean JND: see .comparisons."
    return f"The mean JND was reliably smaller with {', and with '.join(wins)}."
