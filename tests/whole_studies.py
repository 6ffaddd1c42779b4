"""Studies in which every trial is given, to check the planner's shortcut against."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.stats import norm

import corrlab as cl

ASSUMED = {"k": 0.21, "b": 0.9, "spread": 0.25, "effect_spread": 0.1}


def error(b):
    return 1 / b - 0.5 + 1 / np.log(1 - b)


def whole_study(make, protocol, effect, people, within, rng):
    """Two designs compared, with people drawn as docs/methods/planning.md says, from `ASSUMED`."""
    tasks, tables = [make(display, protocol) for display in ("scatter", "dots-48")], []
    for person in range(people):
        session = cl.Session(f"p{person}", None, int(rng.integers(2**31)))
        k = 0.21 * np.exp(rng.normal(0, 0.25))
        b = norm.cdf(rng.normal(norm.ppf(0.9), 1.3 * 0.25))
        for design in (0, 1) if within else (person % 2,):
            factor = (1 - effect * design) * np.exp(rng.normal(0, 0.1 / np.sqrt(2)))
            truth = k * factor, b
            if make is cl.Bisection:
                aim = min(error(b) * factor, error(0.999))
                truth = k, brentq(lambda x, aim=aim: error(x) - aim, 0.001, 0.999)
            cl.simulate(tasks[design], cl.Observer(*truth, int(rng.integers(2**31))), session)
        tables.append(getattr(session, make.name))
    return cl.compare_designs(pd.concat(tables))


def outcome(fit, parameter):
    """The study's p, and its margin of error over the baseline."""
    row = fit.differences.set_index("parameter").loc[parameter]
    baseline = fit.ranking.set_index("condition").loc["scatter", parameter]
    return row["p"], (row["high"] - row["low"]) / 2 / baseline
