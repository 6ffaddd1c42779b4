"""How well the fits do on model observers. Every run is seeded.

python -m tests.benchmarks.recovery
"""

import argparse

import numpy as np
import pandas as pd

import corrlab as cl


def tasks(protocol, display="scatter"):
    return [cl.Discrimination(display, protocol), cl.Bisection(display, protocol)]


def individuals(protocol, count):
    rng, rows = np.random.default_rng(0), []
    for seed in range(count):
        k, b = np.exp(rng.uniform(np.log(0.1), np.log(0.5))), rng.uniform(0.55, 0.97)
        observer, (first, second) = cl.Observer(k, b, seed), tasks(protocol)
        session = cl.simulate(second, observer, cl.simulate(first, observer))
        weber = cl.fit_discrimination(session.discrimination)
        curve = weber.curves.query("method == 'likelihood' and r in [0.3, 0.6, 0.9]")
        found = pd.concat([weber.params, cl.fit_bisection(session.bisection).params, curve])
        names = ["k", "b_disc", "b_est", *["jnd"] * len(curve)]
        rows.append(found.assign(name=names, true=[k, b, b, *(k * (1 / b - curve["r"]))]))
    table = pd.concat(rows)
    fitted = table.dropna(subset="estimate")
    fitted = fitted.assign(
        covered=fitted["true"].between(fitted["low"], fitted["high"]),
        error=(fitted["estimate"] / fitted["true"] - 1).abs(),
    )
    report = fitted.groupby("name").agg(
        coverage=("covered", "mean"), median_error=("error", "median")
    )
    report["no_curve"] = table["estimate"].isna().groupby(table["name"]).mean()
    print(f"{count} observers, {protocol} protocol\n{report.round(3)}\n", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--observers", type=int, default=500)
    options = parser.parse_args()
    for protocol in ("short", "full"):
        individuals(protocol, options.observers)


if __name__ == "__main__":
    main()
