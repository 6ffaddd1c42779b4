"""Check the labels in pooled tables, so that no condition is split in two or mixed with another."""

import re
import unicodedata

import numpy as np
import pandas as pd

from corrlab.loading.cells import simple, text
from corrlab.loading.ids import is_ours
from corrlab.loading.parsed_file import Problem
from corrlab.models import stretches

WORDS = {"positive": 1, "pos": 1, "+": 1, "negative": -1, "neg": -1, "-": -1}
# Columns that give the sign of a correlation, by their names, with what their cells may say.
SIGNS = {
    re.compile(r"(r|corr|correlation)?_?sign"): WORDS | {"1": 1, "-1": -1},
    re.compile(r".*(direction|slope|trend|polarity|correlation).*"): WORDS,
}


def spell_alike(pooled: list[pd.DataFrame]) -> None:
    """Merge labels that differ only in how Unicode stores an accent, by using the NFC form."""
    for name in ("participant", "condition", "group", "lab", "section"):
        having = [table for table in pooled if name in table]
        labels = {label for table in having for label in _labels(table, name)}
        usual = {label: unicodedata.normalize("NFC", label) for label in labels}
        if twins := {odd: form for odd, form in usual.items() if odd != form and form in labels}:
            for table in having:
                table[name] = table[name].replace(twins)


def _labels(table: pd.DataFrame, name: str) -> list[str]:
    return list(stretches.firsts(table, [name])[name].dropna().unique())


def spelt_two_ways(pooled: list[pd.DataFrame]) -> list[Problem]:
    """Report conditions that differ only in letter case, like "Dots" and "dots".

    A user's labels are never changed to match, so the two would be fitted separately.
    """
    first, found = dict[str, str](), list[Problem]()
    for table in (table for table in pooled if "condition" in table):
        for label, file in stretches.distinct(table, ["condition", "file"]).dropna().to_numpy():
            if (other := first.setdefault(label.casefold(), label)) != label:
                cause = f"{label!r} and {other!r} count as two conditions, unless spelt alike."
                found.append((file, None, cause))
    return found


def keep_signs_apart(table: pd.DataFrame) -> list[Problem]:
    """Where a condition has correlations of both signs, add ", negative" to the negative rows'.

    Fits use only the strength of a correlation, so they would otherwise mix the two.
    """
    problems: list[Problem] = []
    if "condition" not in table or is_ours(table).all():
        return problems
    for name, sign in _signs(table).items():
        falling = (sign < 0) & table["condition"].isin(table.loc[sign > 0, "condition"].dropna())
        firsts = table.loc[falling, ["condition", "file"]].drop_duplicates("condition")
        for label, file in firsts.to_numpy():
            cause = (
                f"By {name}, {label!r} has correlations of both signs, so the negative ones became "
                f"'{label}, negative'. To name them yourself, give columns= a condition for each."
            )
            problems.append((file, None, cause))
        if len(firsts):
            table.loc[falling, "condition"] += ", negative"
    return problems


def _signs(table: pd.DataFrame) -> dict[str, pd.Series]:
    """Each row's sign of correlation, according to each column that gives one."""
    signs = {"base_r": np.sign(table["base_r"])} if "base_r" in table else {}
    if "r" in table and (table["r"] < 0).any():
        return signs
    for pattern, words in SIGNS.items():
        for name in (name for name in table if pattern.fullmatch(simple(name))):
            said = {c: words.get(str(text(c)).lower()) for c in table[name].dropna().unique()}
            if None not in said.values():
                signs[name] = table[name].map(said).astype(float)
    return signs
