"""Tests, contrasts and attention checks in words, for means and for thresholds alike."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from corrlab.models import attention, repeats
from corrlab.models.factors import Comparison, Found
from corrlab.models.result import ALPHA, Finding, frame
from corrlab.presentation.result import Audience, Result, Table
from corrlab.presentation.words import counted, listed, measured, p_cell, p_value

MOST_PAIRS, MOST_NAMED = 3, 8
DESIGNS = {"within": "within people", "between": "between people", "mixed": "mixed"}
REMARKS = {
    Found.ONE_PERSON: "Nothing is tested, since the person is the unit and there is only one.",
    Found.ONE_VALUE: (
        "“{factor}” has only one value, so it is not tested. To compare tasks, give them in a list."
    ),
    Found.TOO_MANY_CELLS: "Nothing is tested, since these factors make {cells} cells. Name fewer.",
    Found.NOT_CROSSED: (
        "No effect is tested, since nobody has {missing} of the {cells} cells that these factors "
        "make. The others are compared in .simple_contrasts."
    ),
    Found.TOO_FEW: "Too few people have every cell to test an effect.",
    Found.NO_LIBRARY: "The F tests need statsmodels, which is not installed.",
}


def answer(compared: Comparison, measure: str) -> Iterator[str]:
    """Which effects on the `measure` are clear and which are not, and each clear one's size."""
    tests, contrasts = compared.tests.dropna(subset="p"), compared.contrasts
    clear, unclear = tests[tests["p"] < ALPHA], tests[tests["p"] >= ALPHA]
    verdicts = [
        listed(_effect(verdict, name) for name in own["effect"])
        for verdict, own in [("a clear", clear), ("no clear", unclear)]
        if len(own)
    ]
    if verdicts:
        yield f"In the {measure}, there is {'. There is '.join(verdicts)}."
    for test in clear.itertuples():
        pairs = contrasts[contrasts["factor"] == test.effect]
        # With two values, the effect's own test is the verdict, so the pair gets no second p.
        pairs = pairs.assign(p_holm=np.nan) if test.df1 == 1 else pairs[pairs["p_holm"] < ALPHA]
        if len(pairs):
            yield f"For {test.effect}, {_pairs(pairs)}"
    if compared.tests.empty and len(contrasts):
        yield _pairs(contrasts)


def _effect(verdict: str, name: str) -> str:
    if " × " in name:
        return f"{verdict} interaction of {name}"
    return f"{verdict} effect of {name}"


def table(compared: Comparison) -> Table:
    """The test of each effect."""
    tests = compared.tests.dropna(subset="p")
    rows = [
        (test.effect, DESIGNS[test.design], test.F, f"{test.df1}, {test.df2}", p_cell(test.p))
        for test in tests.itertuples()
    ]
    shown = frame(rows, ["effect", "compared", "F", "df", "p"])
    legend = "This is an analysis of variance, in which each person counts once."
    if (tests["epsilon"] < 1 - 1e-9).any():
        shown.insert(4, "ε", tests["epsilon"].to_numpy())
        legend += " p is corrected by Greenhouse and Geisser's ε, and a pair's by Holm's method."
    return Table(shown, legend, "{:.2f}".format)


def notes(compared: Comparison, audience: Audience) -> Iterator[str]:
    """How to read the effects, and what could not be tested."""
    tests, contrasts = compared.tests, compared.contrasts
    for test in tests.itertuples():
        pairs = contrasts[contrasts["factor"] == test.effect].dropna(subset="p_holm")
        if pd.isna(test.p):
            yield f"{test.effect} is not tested, since it does not vary from person to person."
        elif test.p < ALPHA and " × " in test.effect:
            yield (
                f"The interaction of {test.effect} means that one factor's effect depends on "
                "another's value. .simple_contrasts has it at each value."
            )
        elif test.p < ALPHA and len(pairs) and pairs["p_holm"].min() >= ALPHA:
            yield (
                f"The effect of {test.effect} rests on its F test. The t tests in .contrasts, "
                "which take one pair at a time, are not enough to show it."
            )
    if (tests["p"] >= ALPHA).any():
        yield "An effect that is not clear may still be real. .contrasts has each gap's interval."
    for found in compared.findings:
        if found.kind is Found.INCOMPLETE:
            who = people(found, audience)
            yield f"The tests leave out {who}, for lacking a cell or for being in two groups."
        else:
            yield REMARKS[Found(found.kind)].format(**found.numbers)


def _pairs(pairs: pd.DataFrame) -> str:
    shown = pairs.nsmallest(MOST_PAIRS, "p_holm").sort_index() if len(pairs) > MOST_PAIRS else pairs
    more = " The rest are in .contrasts." if len(pairs) > len(shown) else ""
    return " ".join(map(pair, shown.itertuples())) + more


def pair(row: Any) -> str:
    if hasattr(row, "ratio"):
        gap = f"“{row.first}” over “{row.second}” is {measured([row.ratio, row.low, row.high])}"
    else:
        size = measured([row.difference, row.low, row.high])
        gap = f"“{row.first}” less “{row.second}” is {size}"
    return f"{gap}." if pd.isna(row.p_holm) else f"{gap}, {p_value(row.p_holm)}."


def people(found: Finding, audience: Audience) -> str:
    """Such as "2 people (ann and bob)". Only an analyst is told who they are."""
    count = counted(len(found.people), "person")
    if audience is not Audience.ANALYST or len(found.people) > MOST_NAMED or not all(found.people):
        return count
    return f"{count} ({listed(found.people)})"


def who_counts(result: Result) -> Iterator[str]:
    """Whose attempts were pooled, and who was left out by the attention checks."""
    if found := result.findings.get(repeats.Found.REPEATED):
        advice = " To keep a new attempt apart, give it a new folder."
        yield (
            f"The answers of {people(found, result.audience)} come from more than one attempt at "
            f"the same task, and are pooled.{advice if result.audience is Audience.ANALYST else ''}"
        )
    yield from _attention_checks(result)


def _attention_checks(result: Result) -> Iterator[str]:
    checked = result.findings.all(attention.Found.CHECKED)
    for found in checked:
        task = f" in {found['task']}" if len(checked) > 1 else ""
        rule = f"more than {counted(found['may_miss'], 'attention check')}{task}"
        if not found["may_miss"]:
            rule = f"an attention check{task}"
        if found.people:
            who = people(found, result.audience)
            where = f", and have the reason “{attention.FAILED}” in .excluded"
            where = where if result.audience is Audience.ANALYST else ""
            yield f"Of {found['tested']}, {who} missed {rule}. Their answers are left out{where}."
        else:
            yield f"Nobody missed {rule}."
