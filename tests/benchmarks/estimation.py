"""The time to fit Strain's 27,000 trials, from a cold start.

CORRLAB_REFERENCE_DATA=folder python -m tests.benchmarks.estimation
"""

import os
import time
from pathlib import Path

import pandas as pd

import corrlab as cl


def strain_trials(raw):
    """The authors' table, with corrlab's column names."""
    kinds = {"N": "typical", "I": "inverted"}
    names = [
        cl.decay(kinds[s], kinds[o]) for s, o in zip(raw["size"], raw["contrast"], strict=True)
    ]
    return raw.rename(columns={"my_rs": "r", "slider.response": "response"}).assign(condition=names)


def thinned(trials, task):
    """Those at the values of r that `task` shows."""
    return trials[trials["item"].isin([item for item, _ in task._items()])]


def main():
    path = Path(os.environ["CORRLAB_REFERENCE_DATA"]) / "strain-2024-estimates.csv"
    trials = strain_trials(pd.read_csv(path))
    for run in ("first, with imports", "second", "third"):
        start = time.perf_counter()
        chi2 = cl.fit_estimation(trials).replication.tests["chi2"][0]
        print(f"{run}: {time.perf_counter() - start:.2f} s, χ² = {chi2:.2f}")


if __name__ == "__main__":
    main()
