"""The public trials, under corrlab's names for their columns."""

import re

import numpy as np
import pandas as pd

YANG = {"participantId": "participant", "rbase": "base_r", "rv": "test_r", "grade": "correct"}
HARRISON = {"vis": "condition", "rbase": "base_r", "approach": "direction"}


def yang(folder):
    trials = pd.read_csv(folder / "yang-2018-staircases.csv").rename(columns=YANG)
    return trials[[*YANG.values(), "jnd"]].assign(condition="scatter")


def harrison(folder):
    jnds = pd.read_csv(folder / "harrison-2014-jnds.csv").rename(columns=HARRISON)
    return jnds[["participant", *HARRISON.values(), "jnd"]]


def display_name(chart):
    """corrlab's name for one of Harrison's charts."""
    name = re.sub("(parallel|stacked|ordered)_?", r"\1-", chart).lower()
    return name.replace("scatterplot", "scatter")


def classes(table, sizes, rng):
    """A class of each size. People are drawn with replacement, as from a population like them."""
    people = list(table.groupby("participant").indices.values())
    for size in sizes:
        drawn = [people[index] for index in rng.integers(len(people), size=size)]
        ids = np.repeat(range(size), list(map(len, drawn)))
        yield table.iloc[np.concatenate(drawn)].assign(participant=ids)
