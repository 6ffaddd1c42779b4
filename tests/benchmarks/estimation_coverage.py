"""How often a class's 95% intervals hold the value of all Strain's 150 people.

CORRLAB_REFERENCE_DATA=folder python -m tests.benchmarks.estimation_coverage [classes]
"""

import os
import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.stats import studentized_range

import corrlab as cl
from corrlab.models.estimation import fit as estimation
from tests.benchmarks.estimation import strain_trials, thinned

SIZES = [8, 12, 20, 30]
# The protocol, and which of a person's trials are kept, given their place in the class.
DESIGNS = {
    "full": ("full", lambda rows: rows),
    "short": ("short", lambda rows: rows),
    "short, one in four stopping early": (
        "short",
        lambda rows: rows[(rows["participant"] % 4 > 0) | (rows["trial"] < 50)],
    ),
    "short, size between people": (
        "short",
        lambda rows: rows[(rows["participant"] % 2 == 0) == (rows["size"] == "N")],
    ),
}


def intervals(rows):
    """Every interval of a fit. The mixed model and Tukey's p are slow, and give none."""
    with (
        patch.object(estimation, "mixed_model", lambda *_: estimation.Replication()),
        patch.object(studentized_range, "sf", lambda *_: np.nan),
    ):
        fit = cl.fit_estimation(rows.sort_values("condition"), covariates="trial")
    found = [row[1::-1] + row[2:] for row in fit.params.itertuples(index=False, name=None)]
    found += [("effect", *row[:4]) for row in fit.effects.itertuples(index=False)]
    found += [
        ("contrast", f"{c.first} − {c.second}", c.difference, c.low, c.high)
        for c in fit.contrasts.itertuples()
    ]
    found += [
        ("curve", f"{c.condition}, bin {int((c.r - 0.2) / 0.0878) + 1}", c.error, c.low, c.high)
        for c in fit.curves.itertuples()
    ]
    columns = ["kind", "name", "estimate", "low", "high"]
    return pd.DataFrame(found, columns=columns).set_index(["kind", "name"])


def coverage(trials, design, classes):
    """For each interval, over classes of each size in turn. People are drawn with replacement."""
    protocol, keep = DESIGNS[design]
    rows = thinned(trials, cl.Estimation(protocol=protocol))
    rows = rows.rename(columns={"trials.thisN": "trial"})
    truth = intervals(rows)["estimate"]
    people = [own for _, own in rows.groupby("participant")]
    rng, held = np.random.default_rng(0), []
    for size in np.resize(SIZES, classes):
        drawn = rng.integers(len(people), size=size)
        found = intervals(
            keep(pd.concat(people[i].assign(participant=n) for n, i in enumerate(drawn)))
        )
        found = found.reindex(truth.index)
        held.append((found["low"] <= truth) & (truth <= found["high"]))
    return pd.concat(held, axis=1).mean(axis=1)


def main():
    path = Path(os.environ["CORRLAB_REFERENCE_DATA"]) / "strain-2024-estimates.csv"
    trials, classes = strain_trials(pd.read_csv(path)), int(sys.argv[1]) if sys.argv[1:] else 1000
    for design in DESIGNS:
        held = coverage(trials, design, classes).groupby("kind").agg(["min", "mean"])
        print(f"{design}\n{held.round(3)}\n", flush=True)


if __name__ == "__main__":
    main()
