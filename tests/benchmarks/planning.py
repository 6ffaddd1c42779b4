"""The planner's speed, false alarms and agreement with Dask and with whole studies. All seeded.

python -m tests.benchmarks.planning                # Dask needs: pip install "dask[distributed]"
python -m tests.benchmarks.planning --whole 200    # also whole studies, which take minutes
"""

import argparse
import time
from functools import partial

import numpy as np

import corrlab as cl
from tests.whole_studies import ASSUMED, outcome, whole_study

GOAL_SECONDS = 20
CASES = [
    (cl.Discrimination, "adaptive", True, 0.3),
    (cl.Discrimination, "short", False, 0.5),
    (cl.Bisection, "short", True, 0.15),
]
plan = partial(cl.plan, progress=False)


def speed():
    start, cpu = time.perf_counter(), time.process_time()
    made = plan(people=20, studies=1000)
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    print(f"1,000 studies of 20 people: {seconds:.1f} s ({cpu:.1f} s of CPU), goal {GOAL_SECONDS}")
    return made, seconds < GOAL_SECONDS


def same_on_dask(serial):
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(dashboard_address=None, **options) as cluster, Client(cluster) as client:
        shared = plan(people=20, studies=1000, executor=client.get_executor())
    same = shared.power.equals(serial.power)
    print(f"Two Dask workers give the serial result: {same}")
    return same


def false_alarms():
    for make, protocol, within, _ in CASES:
        row = plan(make(protocol=protocol), 0, 20, within=within, studies=2000).power.iloc[0]
        print(
            f"No effect, {protocol} {make.name}, within={within}: {row['power']:.1%} "
            f"({row['low']:.1%} to {row['high']:.1%})"
        )


def against_whole_studies(studies):
    rng = np.random.default_rng(0)
    for make, protocol, within, effect in CASES:
        fits = (whole_study(make, protocol, effect, 10, within, rng) for _ in range(studies))
        parameter = "error" if make is cl.Bisection else "scatter"
        p, margin = np.array([outcome(fit, parameter) for fit in fits]).T
        power = np.mean(p < 0.05)
        row = plan(make(protocol=protocol), effect, 10, within=within, **ASSUMED).power.iloc[0]
        print(
            f"{protocol} {make.name}, within={within}, effect {effect}, 10 people: power "
            f"{row['power']:.1%} ± {(row['high'] - row['low']) / 2:.1%} planned, {power:.1%} ± "
            f"{1.96 * np.sqrt(power * (1 - power) / studies):.1%} whole; margin "
            f"{row['margin']:.1%} planned, {np.median(margin):.1%} whole",
            flush=True,
        )


def single_observers(count):
    rng, rows = np.random.default_rng(1), []
    for _ in range(count):
        fit = whole_study(cl.Discrimination, "adaptive", 0, 1, True, rng)
        rows.append(outcome(fit, "scatter")[0])
    print(f"One observer, no mean effect: {np.mean(np.array(rows) < 0.05):.1%} find a difference")


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--whole", type=int, default=0, metavar="STUDIES")
    studies = parser.parse_args().whole
    serial, in_time = speed()
    same = same_on_dask(serial)
    false_alarms()
    if studies:
        against_whole_studies(studies)
        single_observers(2 * studies)
    raise SystemExit(not (in_time and same))


if __name__ == "__main__":
    main()
