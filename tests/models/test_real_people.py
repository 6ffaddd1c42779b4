"""Claims about people, checked on the public trials. With -s, the tests print their figures."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import corrlab as cl
from corrlab.experiments import observer
from corrlab.models import laws
from corrlab.models.weber import staircase as weber_staircase
from corrlab.simulation import assumptions
from tests import real
from tests.benchmarks import jnd_percentiles

SIZES, CLASSES = (8, 15, 30), 300
# Where each table has an estimate with its interval: the columns that name the row, and then these.
INTERVALS = [
    ("params", ["condition", "parameter"], ["estimate", "low", "high"]),
    ("curves", ["method", "r"], ["estimate", "low", "high"]),
    ("jnds", ["condition"], ["jnd", "low", "high"]),
    ("ranking", ["condition"], ["staircase", "staircase_low", "staircase_high"]),
    ("differences", ["parameter"], ["difference", "low", "high"]),
    ("differences", ["parameter"], ["ratio", "ratio_low", "ratio_high"]),
]


@pytest.fixture(scope="module")
def yang(reference_folder):
    return real.yang(reference_folder)


@pytest.fixture(scope="module")
def harrison(reference_folder):
    return real.harrison(reference_folder)


def in_two(trials):
    """Each person's four runs as two designs, with both bases and both directions in each."""
    lower = trials["base_r"] == trials.groupby("participant")["base_r"].transform("min")
    return trials.assign(
        condition=np.where(lower == (trials["test_r"] > trials["base_r"]), "a", "b")
    )


def intervals(fit):
    """Every interval that a fit has. Differences are put in alphabetical order."""
    for name, keys, columns in INTERVALS:
        table = getattr(fit, name, pd.DataFrame())
        if not set(columns) <= set(table):
            continue
        for row in table.dropna(subset=columns).to_dict("records"):
            estimate, low, high = (row[column] for column in columns)
            if name == "curves" and row["r"] not in (0, 0.3, 0.6, 0.9, 1):
                continue
            if name == "differences" and row["first"] > row["second"]:
                turn = np.reciprocal if columns[0] == "ratio" else np.negative
                estimate, low, high = turn([estimate, high, low])
            kind = (name, columns[0], *(row[key] for key in keys))
            yield (kind, row.get("base_r"), row.get("direction")), (estimate, low, high)


def assert_covers(fit, whole, draw):
    """`draw` takes sizes and a generator, and gives a class of each size."""
    truth = {key: values[0] for key, values in intervals(fit(whole))}
    for size in SIZES:
        held = {}
        for drawn in draw([size] * CLASSES, np.random.default_rng(size)):
            for key, (_, low, high) in intervals(fit(drawn)):
                held.setdefault(key[0], []).append(low <= truth[key] <= high)
        shares = pd.Series({str(kind): np.mean(hits) for kind, hits in held.items()})
        print(f"\n{size} people, {len(shares)} intervals: {shares.min():.1%} to {shares.max():.1%}")
        assert shares.min() >= 0.9, shares.sort_values().head()


@pytest.mark.slow
@pytest.mark.parametrize(
    "fit", [cl.fit_discrimination, pytest.param(cl.fit_group, marks=pytest.mark.separate)]
)
@pytest.mark.usefixtures("fitted_once")
def test_a_classs_intervals_hold_the_value_of_all_yangs_people(yang, fit):
    assert_covers(fit, yang, partial(real.classes, yang))


@pytest.mark.slow
@pytest.mark.parametrize(
    "fit", [cl.fit_discrimination, pytest.param(cl.fit_group, marks=pytest.mark.separate)]
)
@pytest.mark.parametrize("chart", ["scatterplot", "stackedbar"])
def test_a_classs_intervals_hold_the_value_of_all_harrisons_people(harrison, chart, fit):
    jnds = harrison[harrison["condition"] == chart]
    assert_covers(fit, jnds, partial(real.classes, jnds))


@pytest.mark.slow
@pytest.mark.usefixtures("fitted_once")
def test_intervals_of_designs_seen_by_the_same_people_hold(yang):
    assert_covers(cl.compare_designs, in_two(yang), partial(real.classes, in_two(yang)))


@pytest.mark.slow
@pytest.mark.parametrize(
    "charts", [("scatterplot", "ordered_line"), ("parallelCoordinates", "donut"), None]
)
@pytest.mark.usefixtures("fitted_once")
def test_intervals_of_designs_seen_by_different_people_hold(yang, harrison, charts):
    """A class is split between two of Harrison's charts, or two names for Yang's scatterplot."""
    tables = [yang.assign(condition=name) for name in "ab"]
    if charts:
        tables = [harrison[harrison["condition"] == chart] for chart in charts]

    def apart(halves):
        return pd.concat(
            t.assign(participant=t["participant"] + 1000 * n) for n, t in enumerate(halves)
        )

    def draw(sizes, rng):
        halves = (real.classes(table, np.floor_divide(sizes, 2), rng) for table in tables)
        return map(apart, zip(*halves, strict=True))

    assert_covers(cl.compare_designs, apart(tables), draw)


def log_loss(k_and_b, trials):
    p = laws.p_correct(trials["base_r"], trials["test_r"], k=k_and_b[0], b=k_and_b[1])
    return -np.log(np.where(trials["correct"], p, 1 - p)).mean()


def maximum_likelihood(trials):
    """The fit with no prior, and with lapses fixed at 2%."""
    columns = {name: trials[name].to_numpy() for name in ("base_r", "test_r", "correct")}
    solve = partial(
        optimize.minimize, log_loss, args=(columns,), bounds=[(1e-4, 1.99), (0.01, 0.999)]
    )
    return min(
        (solve(start, tol=1e-11) for start in [(0.2, 0.9), (0.05, 0.4)]), key=lambda f: f.fun
    ).x


@pytest.mark.slow
@pytest.mark.parametrize("split", ["alternate", "early and late", "by run", "at random"])
def test_half_of_a_persons_trials_predict_the_rest_better_than_without_the_prior(yang, split):
    luck = pd.Series(np.random.default_rng(0).random(len(yang))).groupby(yang["participant"]).rank()
    half = {
        "alternate": yang.index % 2 == 0,
        "early and late": yang.index % 50 < 25,
        "by run": in_two(yang)["condition"] == "a",
        "at random": luck <= 100,
    }[split]
    losses = []
    for seen in (half, ~half):
        fits = cl.compare_designs(yang[seen]).observers.set_index("participant")
        for person, unseen in yang[~seen].groupby("participant"):
            own = fits.loc[str(person), ["k", "b"]].tolist()
            plain = maximum_likelihood(yang[seen & (yang["participant"] == person)])
            losses.append([log_loss(own, unseen), log_loss(plain, unseen)])
    ours, plain = np.mean(losses, axis=0)
    print(f"\n{split}: log loss {ours:.4f}, and {plain:.4f} by maximum likelihood")
    assert ours <= plain


def log_scatter(trials):
    fits = cl.compare_designs(trials).observers
    return np.log(fits.pivot(index="participant", columns="condition", values="scatter"))


@pytest.mark.slow
@pytest.mark.parametrize(("within", "sizes"), [(True, [10, 20, 30]), (False, [40, 90, 150])])
def test_the_default_plan_has_the_power_that_real_people_give(yang, within, sizes):
    """Studies are made of Yang's people, with the JNDs of one design cut by a fifth."""
    planned = cl.plan(people=sizes, within=within, progress=False).power["power"]
    rng, effect, found = np.random.default_rng(0), np.log(0.8), []
    own = log_scatter(in_two(yang)).eval("a - b") if within else log_scatter(yang)["scatter"]
    for size in sizes:
        if within:
            gaps = rng.choice(own, (size, 4000)) * rng.choice([-1, 1], (size, 4000))
            test = stats.ttest_1samp(gaps + effect, 0)
        else:
            first, second = rng.choice(own, (2, size // 2, 4000))
            test = stats.ttest_ind(first + effect, second, equal_var=False)
        found.append(np.mean(test.pvalue < 0.05))
    print(f"\nwithin={within}, {sizes}: planned {planned.tolist()}, resampled {np.round(found, 3)}")
    assert planned.tolist() == pytest.approx(found, abs=0.15)


@pytest.mark.slow
def test_the_spreads_of_simulated_people_are_those_of_real_ones(yang):
    observed = log_scatter(yang)["scatter"].std()
    summary = cl.plan(people=4, studies=100, pilot=yang, progress=False).summary
    assert f"spread = {observed:.3f} (from the pilot's 48" in summary
    paper = cl.published_table("laws").iloc[0]
    margin = np.ptp(stats.norm.ppf(paper[["b_est_low", "b_est_high"]].tolist())) / 2
    assert margin / stats.t.ppf(0.975, 19) * 20**0.5 == pytest.approx(
        observer.SD_OF_PROBIT_B, abs=0.01
    )

    # Steady model observers with the same fits, in the same staircases, show what is chance alone.
    rng, rows = np.random.default_rng(0), []
    for copy in range(4):
        for person, _, k, b in cl.fit_discrimination(yang).observers.to_numpy():
            for base_r in yang.loc[yang["participant"] == int(person), "base_r"].unique():
                for run in (cl.Staircase(base_r, way) for way in ("above", "below")):
                    for luck in rng.random(50):
                        right = bool(luck < laws.p_correct(base_r, run.test_r, k=k, b=b))
                        rows.append((f"{person} {copy}", base_r, run.test_r, right))
                        run.update(right)
    steady = pd.DataFrame(rows, columns=["participant", "base_r", "test_r", "correct"])
    seen, chance = (log_scatter(in_two(table)).eval("a - b").var() for table in (yang, steady))
    print(f"\nSD between pairs of runs: {seen**0.5:.2f}, and {chance**0.5:.2f} by chance")
    # A whole person's error has a quarter of the variance of a difference between their halves.
    assert (observed**2 - chance / 4) ** 0.5 == pytest.approx(observer.SD_OF_LOG_K, abs=0.05)
    assert (seen - chance) ** 0.5 == pytest.approx(assumptions.EFFECT_SPREAD, abs=0.06)


@pytest.mark.lengthy
def test_the_staircase_equivalent_has_the_height_of_real_staircases_and_a_lower_b(yang):
    k, b = cl.fit_discrimination(yang).params["estimate"]
    real_k, real_b = cl.fit_discrimination(yang, "staircase").params["estimate"]
    equivalent = weber_staircase.equivalent(k, b, np.array([0.6]))
    print(f"\nk, b and JND: {equivalent.round(3)}, and {real_k * (1 / real_b - 0.6):.3f}")
    assert equivalent[2] == pytest.approx(real_k * (1 / real_b - 0.6), rel=0.05)
    assert real_b - equivalent[1] == pytest.approx(0.05, abs=0.01)


def test_the_percentiles_are_those_of_the_public_data(reference_folder):
    made = jnd_percentiles.table(reference_folder)
    pd.testing.assert_frame_equal(cl.published_table("jnd-percentiles"), made, atol=2e-4)


@pytest.mark.slow
def test_each_real_person_is_told_their_place_among_the_others(yang, harrison):
    able = yang[yang["participant"].isin(yang.query("base_r in [0.3, 0.4]")["participant"])]
    everyone = (
        cl.fit_discrimination(yang).observers.set_index("participant").eval("k * (1 / b - 0.6)")
    )
    cases = [(own, everyone, everyone[str(who)]) for who, own in able.groupby("participant")]
    radar = harrison.query("condition == 'radar'")
    runs = radar.query("base_r == 0.6 and direction == 'above'").set_index("participant")["jnd"]
    cases += [(radar[radar["participant"] == who], runs, jnd) for who, jnd in runs.items()]
    for own, others, jnd in cases:
        summary = cl.fit_discrimination(own).summary
        way, percent = re.search(
            r"(finer|worse) than (?:nearly all|about (\d+)%)", summary
        ).groups()
        share = int(percent or 100)
        assert share >= 50
        said = share if way == "finer" else 100 - share
        assert said == pytest.approx(100 * (others > jnd).mean(), abs=9)
        assert "online, on other screens" in summary
