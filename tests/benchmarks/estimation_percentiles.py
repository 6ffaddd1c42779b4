"""Makes corrlab/published/estimation-percentiles.csv from Strain's public trials.

CORRLAB_REFERENCE_DATA=folder python -m tests.benchmarks.estimation_percentiles
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

import corrlab as cl
from corrlab import published
from corrlab.stimuli.decay import TWO_BY_TWO
from tests.benchmarks.estimation import strain_trials, thinned

PERCENTILES = np.arange(5, 100, 5)


def percentiles(trials):
    """Of each person's mean absolute error, on just the values of r that each protocol shows."""
    shorter = [cl.Estimation(TWO_BY_TWO[:count]) for count in (4, 3, 2, 1)]
    full = cl.Estimation(protocol="full")
    cases = [(name, [name], task) for name in TWO_BY_TWO for task in [*shorter, full]]
    cases += [("all four", TWO_BY_TWO, task) for task in (shorter[0], full)]
    tables = []
    for name, displays, task in cases:
        own = thinned(trials[trials["condition"].isin(displays)], task)
        misses = (own["r"] - own["response"]).abs().groupby(own["participant"]).mean().dropna()
        columns = {
            "condition": name,
            "trials": len(displays) * own["item"].nunique(),
            "percentile": PERCENTILES,
            "abs_error": np.percentile(misses, PERCENTILES).round(4),
            "people": len(misses),
            "source": "Strain et al. (2024)",
            "where": "computed from their public trials",
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def main():
    path = Path(os.environ["CORRLAB_REFERENCE_DATA"]) / "strain-2024-estimates.csv"
    table = percentiles(strain_trials(pd.read_csv(path)))
    table.to_csv(Path(published.__file__).with_name("estimation-percentiles.csv"), index=False)


if __name__ == "__main__":
    main()
