"""Every plot that corrlab can draw, on simulated answers, and the ways in which users draw them."""

import ast
import re
from functools import cache
from itertools import product

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import corrlab as cl
from tests.own_tasks import Always, Stevens, Weibull, ratio, sides, taller
from tests.redrawn import EQUAL, UNEQUAL, redrawn

LONG = [
    "Large translucent circles on a dark background, first version",
    "Large translucent circles on a dark background, second version",
    "small_multiples_with_shared_axes_and_no_grid",
]
LONGEST_OWN = [name[-40:].strip() for name in LONG]  # A task of one's own allows 40 letters.
# The width in inches of a journal's column and of its page, each with a height and a font size.
SIZES = {3.4: (2.6, 7), 7: (4, 9)}
# corrlab's own figure, and the user's Axes with and without a layout engine.
WAYS = ("figure", "constrained", "plain")


def renamed(rows, names=LONG):
    return rows.replace({"condition": dict(zip(rows["condition"].unique(), names, strict=False))})


@cache
def correlation(*displays, protocol="adaptive"):
    tasks = [cl.Discrimination(display, protocol) for display in displays]
    return cl.simulate_group([*tasks, *map(cl.Bisection, displays)], people=3, seed=1)


def both_laws(group, names=()):
    return cl.fit_group(renamed(group.discrimination, names), renamed(group.bisection, names))


def three():
    return correlation("scatter", "rainbow", "line-length")


def one_person(table):
    """As a real person's, so that the plot says "You" and has no watermark."""
    return table[table["participant"] == table["participant"].iloc[0]].assign(simulated=False)


def only(table, *conditions):
    return table[table["condition"].isin(conditions)]


@cache
def estimates():
    return cl.simulate_group([cl.Estimation()], people=3, seed=1).estimation


@cache
def reproduction():
    return cl.fit_reproduction(redrawn(UNEQUAL, 1, people=4).assign(simulated=True), draws=100)


@cache
def own_channels():
    rows = redrawn(EQUAL, 2, charts=6, channels=[*LONG[:2], "bar"], counts=[3, 5])
    return cl.fit_reproduction(rows, draws=100)


def people(task, observer, count=3):
    sessions = [cl.Session(f"p{seed}", None, seed=seed) for seed in range(count)]
    return [cl.simulate(task, observer(seed), each) for seed, each in enumerate(sessions)]


@cache
def thresholds(*conditions):
    truth = {name: 4 * 2.5**index for index, name in enumerate(conditions)}
    task = taller(conditions, length=40, unit="pixels")
    return people(task, lambda seed: Weibull(truth, seed), 2)


def ratios():
    charts = {"bar": (1, 3), "length": (0.95, 5), "angle": (0.9, 5), "area": (0.7, 7)}
    return people(ratio(), lambda seed: Stevens(charts, seed), 1)[0].summarise()


def factors(*by):
    from corrlab.experiments.own.text import summarise

    cells = product(range(4), LONG, LONG[:2], ["low", "high"])
    rows = pd.DataFrame(cells, columns=["participant", "chart", "legend", "noise"])
    response = np.random.default_rng(1).normal(size=len(rows)) + rows["chart"].map(LONG.index)
    rows = rows.assign(response=response, own_task=LONG[0], condition=rows["chart"])
    return summarise(rows, by=list(by)) if by else summarise(rows)


def choices():
    trials = [{"condition": f"chart number {number}"} for number in range(12)]
    task = sides(trials, choices=["left", "right", "neither of the two"])
    return cl.simulate(task, Always("left")).summarise()


def pooled(sessions):
    return cl.fit_threshold(pd.concat([each.own for each in sessions], ignore_index=True))


FITS = {
    "weber-you": lambda: cl.fit_discrimination(one_person(only(three().discrimination, "scatter"))),
    "weber-two": lambda: cl.fit_discrimination(only(three().discrimination, "scatter", "rainbow")),
    "weber-staircases": lambda: cl.fit_discrimination(
        correlation("scatter", protocol="short").discrimination
    ),
    "weber-long": lambda: cl.fit_discrimination(renamed(three().discrimination)),
    "weber-empty": lambda: cl.fit_discrimination(three().discrimination[:3]),
    "fechner-you": lambda: cl.fit_bisection(one_person(only(three().bisection, "scatter"))),
    "fechner-long": lambda: cl.fit_bisection(renamed(three().bisection)),
    "group-one": lambda: both_laws(correlation("scatter", protocol="short")),
    "group-three": lambda: both_laws(three()),
    "group-long": lambda: both_laws(three(), LONG),
    "designs": lambda: cl.compare_designs(three()),
    "designs-long": lambda: cl.compare_designs(renamed(three().discrimination)),
    "designs-charts": lambda: cl.compare_designs(
        renamed(three().discrimination, ["scatter", "radar", "donut"])
    ),
    "laws": lambda: cl.compare_laws(only(three().bisection, "scatter")),
    "estimation": lambda: cl.fit_estimation(estimates()),
    "estimation-you": lambda: cl.fit_estimation(
        one_person(only(estimates(), estimates()["condition"].iloc[0]))
    ),
    "estimation-long": lambda: cl.fit_estimation(renamed(estimates())),
    "reproduction": reproduction,
    "reproduction-long": own_channels,
    "prediction": lambda: reproduction().predict([0.2, 0.9, 0.4, 0.5]),
    "prediction-long": lambda: own_channels().predict([0.2, 0.9, 0.4]),
    "threshold-one": lambda: pooled(thresholds("near")[:1]),
    "threshold-long": lambda: pooled(thresholds(*LONGEST_OWN)),
    "own-levels": lambda: thresholds(*LONGEST_OWN)[0].summarise(),
    "own-ratios": ratios,
    "own-choices": choices,
    "own-long": factors,
    "own-factors": lambda: factors("chart", "legend", "noise"),
    "plan": lambda: cl.plan(cl.Bisection(), people=(4, 8, 16, 32), studies=100, progress=False),
}
SCATTERPLOTS = {"scatterplot": ("x", "y"), "scatterplot-long": LONG[:2]}


@cache
def fit(name):
    return FITS[name]()


def views(result):
    """None, and each view that the fit itself lists when it is asked for one that it lacks."""
    with pytest.raises(ValueError, match="view is") as refusal:
        cl.plot(result, view="?")
    return [None, *map(ast.literal_eval, re.findall(r"'\w+'", str(refusal.value)))]


def views_of(name):
    return [None] if name in SCATTERPLOTS else views(fit(name))


def draw(name, view, ax=None):
    if name not in SCATTERPLOTS:
        return cl.plot(fit(name), ax, view=view)
    columns = zip(cl.correlated(0.5, rng=1).T, SCATTERPLOTS[name], strict=True)
    return cl.scatterplot(*(pd.Series(own, name=label) for own, label in columns), ax).figure


def settings(width):
    """A journal's rcParams, or for a width of None, Matplotlib's own."""
    if width is None:
        return matplotlib.rc_context()
    height, size = SIZES[width]
    thin = {"lines.linewidth": size / 7, "lines.markersize": size / 1.8}
    return matplotlib.rc_context({"figure.figsize": (width, height), "font.size": size, **thin})


def picture(name, view, way):
    """Call this within `settings`."""
    if way == "figure":
        return draw(name, view)
    return draw(
        name, view, Figure(layout="constrained" if way == "constrained" else None).subplots()
    )
