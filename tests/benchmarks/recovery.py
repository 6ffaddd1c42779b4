"""How well the fits and the Fechner test do on model observers. Every run is seeded.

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


def fechner(protocol, display, studies):
    """Each study is a new group of 20. For power, their bisection is redone with a lower b."""
    same, apart = [], []
    for seed in range(studies):
        group = cl.simulate_group(tasks(protocol, display), 20, seed=seed)
        same.append(cl.fit_group(group.discrimination, group.bisection).fechner)
        if seed < studies // 5:
            b = cl.published_table("laws").set_index("condition")["b_disc"][[display]].iloc[0]
            lower = cl.simulate_group(tasks(protocol, display)[1], 20, b=b - 0.15, seed=seed)
            apart.append(cl.fit_group(group.discrimination, lower.bisection).fechner)
    for name, tests in [("equal b", same), ("b_est 0.15 lower", apart)]:
        table = pd.concat(tests)
        rejected = (table["p"] < 0.05).groupby(table["method"]).agg(["sum", "size"])
        means = table.groupby("method")[["b_disc", "b_est"]].mean().round(3)
        print(f"Fechner test, {display}, {protocol}, {name}\n{rejected.join(means)}\n", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--observers", type=int, default=500)
    parser.add_argument("--studies", type=int, default=200)
    options = parser.parse_args()
    fechner("full", "scatter", options.studies)
    fechner("short", "scatter", options.studies // 2)
    fechner("full", "red-green", options.studies // 2)
    for protocol in ("short", "full"):
        individuals(protocol, options.observers)


if __name__ == "__main__":
    main()
