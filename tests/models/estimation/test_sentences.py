"""Each claim in an estimation summary, against the answers of odd but ordinary students."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import corrlab as cl
from corrlab.models.estimation.fit import Found
from corrlab.presentation.result import in_words
from tests.benchmarks.estimation import strain_trials, thinned
from tests.benchmarks.estimation_percentiles import percentiles
from tests.models.estimation.test_fit import TT
from tests.students import ANSWERS, student

pytestmark = pytest.mark.lengthy

NUMBER = r"(-?\d+\.\d+)"
ROW = rf"(size \w+, opacity \w+) +error +{NUMBER}"


def sitting(seed, task=None):
    rows = cl.simulate(task or cl.Estimation(), cl.Observer(0.2, 0.9, seed)).estimation
    return rows.dropna(subset="item")[["condition", "item", "r", "response"]].assign(
        participant="s"
    )


@pytest.fixture(scope="module")
def honest():
    return [sitting(seed) for seed in range(12)]


@pytest.fixture(scope="module")
def real(reference):
    return strain_trials(reference("strain-2024-estimates.csv"))


def check(rows):
    """Returns the summary's sentences, once every claim in it has been found true."""
    fit = cl.fit_estimation(rows)
    text, error = fit.summary, rows["r"] - rows["response"]
    assert not re.search(r"\b(nan|inf)\b|guess", text)
    if "estimates were" in text:
        assert set(rows["response"]) == {float(re.search(rf"were {NUMBER}", text)[1])}
    if "fell as the correlation rose" in text:
        assert stats.pearsonr(rows["r"], rows["response"], alternative="less").pvalue < 0.01
    if "by chance" in text:
        assert abs(rows["r"].corr(rows["response"])) < 0.4
    errors = re.findall(ROW, text)
    assert bool(errors) == (not fit.curves.empty) != ("no curve" in text or "Too few" in text)
    for name, told in errors:
        said = re.search(rf"• {name}: (.*)\.|rated the correlation (.*?)( in every|\.)", text)
        verdict = said[1] or said[2]
        own = error[rows["condition"] == name]
        if rows["participant"].nunique() > 1:
            own = own.groupby(rows["participant"]).mean()
        assert float(told) == pytest.approx(own.mean(), abs=0.0051)
        reach = stats.t.ppf(0.975, len(own) - 1) * own.sem()
        clear = abs(own.mean()) > reach and abs(own.mean()) >= 0.005
        side = "too low" if own.mean() > 0 else "too high"
        assert verdict == (side if clear else "with no clear bias")
    if missed := re.search(rf"missed r by {NUMBER}", text):
        assert float(missed[1]) == pytest.approx(error.abs().mean(), abs=0.0051)

    r = rows.groupby(["condition", "participant"])["r"].mean().groupby("condition").mean()
    means = fit.params.query("parameter == 'error'")
    for table, shown in [(means, means["condition"].map(r)), (fit.curves, fit.curves["r"])]:
        assert not (table["high"] > shown + 1e-9).any()  # It would need an estimate below 0.
        assert not (table["low"] < shown - 1 - 1e-9).any()
    assert not (fit.params.query("parameter != 'error'")[["low", "high"]].abs() > 0.79).any(
        axis=None
    )
    return " ".join(in_words(fit))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ANSWERS)
def test_what_one_student_is_told_is_true(honest, kind):
    told = [check(student(kind, rows, "r", seed)) for seed, rows in enumerate(honest)]
    expected = {
        "reversed": "read backwards",
        "one answer": "whatever the plot",
        "perfect": "closer than over 95%",
        "far too high": "too high",
        "far too low": "too low",
    }
    assert sum(expected.get(kind, "") in text for text in told) >= 10
    if kind == "guessing":
        assert all(re.search("by chance|do not rise clearly", text) for text in told)
    if kind == "perfect":
        assert not any(re.search("too (low|high)", text) for text in told)
    if kind == "stopped early":
        assert not any("Strain" in text for text in told)


@pytest.mark.slow
@pytest.mark.parametrize("size", [2, 3, 6])
def test_what_a_small_odd_group_is_told_is_true(honest, size):
    rng = np.random.default_rng(size)
    for _ in range(4):
        kinds = ["perfect", *rng.choice(list(ANSWERS), size - 1)]
        people = [student(k, honest[n], "r", n).assign(participant=n) for n, k in enumerate(kinds)]
        text = check(pd.concat(people, ignore_index=True))
        assert "no curve" not in text
        assert ("backwards" in text) == ("reversed" in kinds)


def test_the_percentiles_are_those_of_the_public_trials(real):
    table = cl.published_table("estimation-percentiles")
    pd.testing.assert_frame_equal(table, percentiles(real), check_dtype=False)


@pytest.mark.slow
@pytest.mark.parametrize(
    "task", [cl.Estimation(), cl.Estimation(protocol="full"), cl.Estimation(TT)], ids=str
)
def test_a_real_person_is_placed_at_their_rank_among_the_others(real, task):
    rows = thinned(real[real["condition"].isin(task.displays)], task).dropna()
    misses = (rows["r"] - rows["response"]).abs().groupby(rows["participant"]).mean()
    placed = 0
    for person, own in rows[rows["participant"] <= 15].groupby("participant"):
        text = cl.fit_estimation(own).summary
        if told := re.search(r"closer than about (\d+)%", text):
            assert int(told[1]) == pytest.approx(100 * (misses > misses[person]).mean(), abs=5)
            assert f"scored on {rows['item'].nunique() * len(task.displays)} such" in text
            assert "online, on other screens" in text
            placed += 1
    assert placed >= 10


def test_nobody_is_set_among_people_who_saw_something_else():
    rows = sitting(1, cl.Estimation(TT, "full"))
    assert cl.fit_estimation(rows).findings.get(Found.RANK)["study"]["people"] == 150
    for other in [
        rows.assign(condition="scatter"),
        rows.assign(condition=cl.decay(scale=3)),
        rows.assign(floor_raised=True),
        rows[rows["r"] > 0.5],
    ]:
        assert not cl.fit_estimation(other).findings.get(Found.RANK)


@pytest.mark.slow
def test_every_real_person_who_follows_r_gets_a_result_from_the_short_protocol(real):
    follows = real.groupby("participant")[["r", "response"]].apply(lambda d: d.corr().iloc[0, 1])
    short = thinned(real, cl.Estimation()).dropna()
    for person, own in short.groupby("participant"):
        assert "no curve" not in check(own) or follows[person] < 0.3
