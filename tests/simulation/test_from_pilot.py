"""`cl.plan` for a user's own task, from its pilot."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.power import TTestIndPower, TTestPower

import corrlab as cl
from corrlab.simulation.plan_result import Words, plan_of
from tests import real
from tests.own_tasks import Weibull, taller
from tests.plots.faults import faults

pytestmark = pytest.mark.lengthy


def answers(**conditions):
    """An own table with one answer from each person in each condition."""
    rows = pd.DataFrame(conditions).rename_axis("participant").reset_index()
    rows = rows.melt("participant", var_name="condition", value_name="response")
    return rows.dropna().assign(own_task="mine")


def normal(mean, sd, seed, count=400):
    values = stats.norm.ppf((np.arange(count) + 0.5) / count, mean, sd)
    return np.random.default_rng(seed).permutation(values)


A = normal(50, 10, 0)
PILOT = answers(a=A, b=A + normal(7, 8, 1), c=A + normal(0, 16, 2))


def test_a_large_normal_pilot_gives_the_textbook_power():
    def power(**options):
        return cl.plan("mine", pilot=PILOT, people=[10, 30], studies=4000, **options).power["power"]

    def paired(size):
        return pytest.approx([TTestPower().power(size, n, 0.05) for n in (10, 30)], abs=0.025)

    assert list(power(effect=0.1)) == paired(5 / 8)
    assert list(power(difference=5, compare=["a", "c"])) == paired(5 / 16)
    assert list(power(effect=0)) == pytest.approx([0.05, 0.05], abs=0.015)
    apart = answers(a=[*A, *[None] * 400], b=[*[None] * 400, *normal(60, 10, 3)])
    between = cl.plan("mine", pilot=apart, people=40, within=False, studies=4000)
    assert between.power["power"][0] == pytest.approx(TTestIndPower().power(1, 20, 0.05), abs=0.025)
    with pytest.raises(ValueError, match="within=False"):
        cl.plan("mine", pilot=apart)


def test_a_threshold_is_planned_on_the_log_scale_that_its_test_will_use(tmp_path):
    task, rng = taller(length=30), np.random.default_rng(0)
    for person in range(8):
        near, far = 10 * rng.lognormal(0, 0.5) * rng.lognormal(0, 0.2, 2)
        session = cl.Session(f"p{person}", tmp_path, seed=person)
        cl.simulate(task, Weibull({"near": near, "far": far}, person), session)
    pilot = cl.load(tmp_path)
    plan = cl.plan(task, 0.25, [20], pilot=pilot, studies=4000)
    people = cl.fit_threshold(pilot.own).observers.query("parameter == 'threshold'")
    logs = np.log(people.pivot(index="participant", columns="condition", values="estimate"))
    size = -np.log(0.75) / (logs["far"] - logs["near"]).std()
    row = plan.power.iloc[0]
    assert row["power"] == pytest.approx(TTestPower().power(size, 20, 0.05), abs=0.12)
    assert row["low"] < row["power"] < row["high"]
    assert plan.minutes == pytest.approx(len(session.own) * 3.4 / 60)
    assert "8 model observers" in plan.summary
    assert len(cl.plot(plan).axes) == 2
    assert "natural logs" not in cl.plan(task, pilot=pilot, measure="lapse").summary


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pilot": None}, "needs a pilot"),
        ({"pilot": PILOT[PILOT["participant"] < 4]}, "takes 5 people"),
        ({"pilot": PILOT[PILOT["condition"] == "a"]}, "two conditions"),
        ({"pilot": answers(a=A, b=A)}, "do not differ"),
        ({"pilot": pd.DataFrame({"x": [1]})}, "no rows of a task"),
        ({"compare": ["a", "z"]}, "from: a, b, c"),
        ({"compare": ["a", "a"]}, "from: a, b, c"),
        ({"by": "size"}, "no trial has that"),
        ({"difference": "3"}, "Give a number"),
        ({"measure": "follow_up"}, "This task has: response"),
        ({"task": cl.Discrimination(), "measure": "seconds"}, "only for a task made"),
        ({"k": 0.2}, "only for a built-in"),
        ({"task": cl.Discrimination(), "by": "size"}, "only for a task made"),
    ],
)
def test_a_plan_that_cannot_be_made_says_why(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        cl.plan(**{"task": "mine", "pilot": PILOT} | options)


def test_a_share_is_not_planned_beyond_0_or_1():
    rows = answers(a=np.arange(40) < 30, b=np.arange(40) >= 12).astype({"response": float})
    rows = rows.assign(right_answer=1, choice=rows["response"].map({0: "no", 1: "yes"}))
    for options in ({"difference": 5}, {"difference": 0.3}, {"effect": -0.5}):
        with pytest.raises(ValueError, match=r"cannot be above 1\. .* about 0\.25"):
            cl.plan("mine", pilot=rows, **options)
    with pytest.raises(ValueError, match="cannot be below 0"):
        cl.plan("mine", pilot=rows, difference=-0.8, measure="chose yes")
    assert cl.plan("mine", pilot=rows, difference=0.25).effect == pytest.approx(-1 / 3)


def test_another_measure_is_planned_as_if_it_were_the_main_one():
    rows = PILOT.assign(follow_up=PILOT["response"], response=0)
    plan = cl.plan("mine", pilot=rows, effect=0.1, measure="follow_up")
    pd.testing.assert_frame_equal(plan.power, cl.plan("mine", pilot=PILOT, effect=0.1).power)
    row = plan.power.set_index("people").loc[plan.needed]
    assert f"from {row['low']:.0%} to {row['high']:.0%}" in plan.summary
    assert faults(cl.plot(plan))[0] == []


def test_a_power_that_falls_short_is_not_rounded_up_to_enough():
    table = pd.DataFrame([{"people": 40, "power": 0.798, "low": 0.7, "high": 0.9, "margin": 0.1}])
    words = Words(simulated="", supposition="", longer="", assumed="", ends="")
    plan = plan_of(table, effect=0.2, trials=10, pace=(1, ""), words=words)
    assert plan.needed is None
    assert "79% of studies" in plan.summary


def trends(folder):
    """Correll and Heer's trials, as the table of an own task."""
    trials = pd.read_csv(folder / "correll-2017-trends.csv")
    rows = trials[["participant", "response"]].assign(right_answer=trials["slope"])
    return rows.assign(own_task="trends", condition="all", trial_chart=trials["chart"])


def resampled(gaps, sizes, rng):
    """The share of studies of each size, drawn from these people, that find their difference."""
    drawn = (rng.choice(gaps, (4000, n)) for n in sizes)
    return [np.mean(stats.ttest_1samp(own, 0, axis=1).pvalue < 0.05) for own in drawn]


def planned_less_resampled(rows, pair, pilots, sizes, rng):
    """For each pilot's plan, its power, low and high, less the power in draws from all 48."""
    errors = (rows["response"] - rows["right_answer"]).abs()
    means = errors.groupby([rows["participant"], rows["trial_chart"]]).mean().unstack()
    gaps = (means[pair[1]] - means[pair[0]]).to_numpy()
    true = resampled(gaps, sizes, rng)
    options = {"by": "chart", "compare": pair, "difference": gaps.mean(), "studies": 300}
    plans = (
        cl.plan("trends", people=sizes, pilot=pilot, **options).power[["power", "low", "high"]]
        for pilot in real.classes(rows[rows["trial_chart"].isin(pair)], pilots, rng)
    )
    return np.array([plan.sub(true, axis=0) for plan in plans])


@pytest.mark.slow
@pytest.mark.parametrize("pair", [("line", "area"), ("line", "scatter"), ("area", "scatter")])
def test_real_pilots_plan_within_15_points_of_resampling_on_average(reference_folder, pair):
    rng = np.random.default_rng(0)
    gaps = planned_less_resampled(
        trends(reference_folder), pair, [8, 15, 30] * 15, [10, 20, 40], rng
    )
    assert np.abs(gaps[:, :, 0].mean(axis=0)).max() < 0.15
