"""Time both reproduction fits on simulated answers, and check what they recover.

Run it on an idle machine: python -m tests.benchmarks.reproduction
"""

import argparse
import os
import resource
import sys
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from corrlab import fit_reproduction
from tests.redrawn import EQUAL, UNEQUAL, papers_size, redrawn

REPEATS = 5


def timed(data, **options):
    began = time.perf_counter()
    fit = fit_reproduction(data, **options)
    return fit, time.perf_counter() - began


def recovery(fits):
    found = pd.concat(UNEQUAL.beside(fit.params) for fit in fits).dropna()
    found["held"] = found["truth"].between(found["low"], found["high"])
    bias, sd = (found[found["parameter"] == name] for name in ("bias", "sd"))
    return (
        f"bias off by {(bias['estimate'] - bias['truth']).abs().median():.4f}, "
        f"sd by {(sd['estimate'] / sd['truth'] - 1).abs().median():.1%} (medians); "
        f"intervals hold {bias['held'].mean():.1%} and {sd['held'].mean():.1%}"
    )


def quick():
    for name, data, goal in [
        ("one short session", redrawn(UNEQUAL, 1), 1.5),
        ("50 short sessions", redrawn(UNEQUAL, 1, people=50), 10),
        ("50 full sessions", redrawn(UNEQUAL, 1, people=50, charts=14), 10),
        ("the paper's size", papers_size(UNEQUAL, 1), 10),
    ]:
        seconds = [timed(data)[1] for _ in range(REPEATS)]
        print(
            f"Quick fit, {name} ({len(data):,} responses): median {np.median(seconds):.2f} s, "
            f"slowest {max(seconds):.2f} s, goal {goal} s"
        )


def full():
    data = papers_size(UNEQUAL, 1)
    fit, seconds = timed(data, method="bayes")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(
        f"Full model, {data['participant'].nunique()} people and {len(data):,} responses: "
        f"{seconds / 60:.1f} min (goal 15), peak memory {megabytes:,.0f} MB"
    )
    print(fit.diagnostics)
    other = fit_reproduction(data)
    print(f"Full model: {recovery([fit])}\nQuick fit: {recovery([other])}")
    apart = (fit.params["estimate"] - other.params["estimate"]).abs()
    apart = apart.groupby(fit.params["parameter"]).max()
    chances = (fit.comparisons["probability"] - other.comparisons["probability"]).abs().max()
    print(
        f"The two differ by at most {apart['bias']:.4f} in bias, {apart['sd']:.4f} in sd and "
        f"{chances:.3f} in a probability of winning"
    )


def calibration(studies):
    for people in (1, 20):
        fits = [fit_reproduction(redrawn(UNEQUAL, [1, s], people)) for s in range(studies)]
        found = np.mean([fit.comparisons["clear"].any() for fit in fits])
        print(
            f"Unequal channels, {people} a study: {recovery(fits)}; a clear winner in {found:.0%}"
        )
        for sway in (0, 0.04):
            truth = replace(EQUAL, sway=sway)
            fits = [fit_reproduction(redrawn(truth, [2, s], people)) for s in range(studies)]
            claimed = sum(fit.comparisons["clear"].any() for fit in fits)
            sure = (pd.concat(fit.comparisons for fit in fits)["probability"] > 0.95).mean()
            print(
                f"Equal channels, {people} a study, whole charts shifted by {sway}: a clear winner "
                f"in {claimed} of {studies} studies; {sure:.2%} of probabilities above 0.95"
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--quick", action="store_true", help="time the quick fit alone")
    only.add_argument(
        "--calibration",
        type=int,
        metavar="STUDIES",
        help="check the quick fit's intervals and ranks",
    )
    options = parser.parse_args()
    print(f"Python {sys.version.split()[0]}, {os.cpu_count()} cores")
    if options.calibration:
        calibration(options.calibration)
        return
    quick()
    if not options.quick:
        full()


if __name__ == "__main__":
    main()
