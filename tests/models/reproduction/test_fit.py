"""The quick fit, against data whose effects are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import corrlab as cl
from corrlab.models.reproduction.fit import Found
from tests.redrawn import EQUAL, SIX, UNEQUAL, VALUES, Truth, redrawn

CLEAN = Truth(untouched=0, wild=0, variety=0)


def estimates(fit, parameter):
    rows = fit.params[fit.params["parameter"] == parameter]
    return rows.set_index(["condition", "marks"])["estimate"]


def effect(fit, name, parameter):
    return fit.effects.set_index(["effect", "parameter"]).loc[name, parameter]


@pytest.fixture(scope="module")
def group():
    return cl.fit_reproduction(redrawn(UNEQUAL, 1, people=40, charts=4))


@pytest.mark.lengthy
def test_a_class_gives_back_its_bias_and_spread_despite_untouched_and_wild_marks(group):
    found = UNEQUAL.beside(group.params)
    bias, sd = (found[found["parameter"] == name] for name in ("bias", "sd"))
    assert bias["estimate"].tolist() == pytest.approx(bias["truth"].tolist(), abs=0.012)
    assert sd["estimate"].tolist() == pytest.approx(sd["truth"].tolist(), rel=0.15)
    assert group.untouched["untouched"].sum() / 13440 == pytest.approx(0.1, abs=0.01)
    assert {"condition", "marks", "parameter", "estimate", "low", "high"} == set(group.params)


@pytest.mark.lengthy
def test_curves_follow_the_reference_value(group):
    curves = group.curves.query("condition == 'line' and marks == 8").set_index("parameter")
    assert curves.loc["bias", "reference"].tolist() == pytest.approx(VALUES)
    assert curves.loc["bias", "estimate"].tolist() == pytest.approx(
        UNEQUAL.bias("line", 8), abs=0.02
    )
    assert curves.loc["sd", "estimate"].tolist() == pytest.approx(UNEQUAL.sd("line", 8), rel=0.15)


@pytest.mark.lengthy
def test_log_error_is_appendix_c(group):
    percent = 100 * np.abs(UNEQUAL.bias("line", 2)) / VALUES
    expected = np.log2(percent + 0.125).mean()
    assert estimates(group, "log_abs_error")["line", 2] == pytest.approx(expected, abs=0.35)


def test_log_error_is_taken_for_each_person_so_opposite_biases_do_not_cancel():
    halves = [
        redrawn(Truth(shift={"bar": shift}, pull=0, variety=0), 1, 5, 12, ["bar"], [2], prefix)
        for shift, prefix in [(0.06, "high"), (-0.06, "low")]
    ]
    fit = cl.fit_reproduction(pd.concat(halves))
    assert estimates(fit, "bias")["bar", 2] == pytest.approx(0, abs=0.02)
    expected = np.log2(100 * 0.06 / VALUES + 0.125).mean()
    assert estimates(fit, "log_abs_error")["bar", 2] == pytest.approx(expected, abs=0.35)


def test_error_is_the_mean_size_of_a_miss():
    data = redrawn(CLEAN, 2, charts=300, channels=["bar"])
    counted = (data["response"] - data["reference"]).abs().groupby(data["marks"]).mean()
    fitted = estimates(cl.fit_reproduction(data), "abs_error")["bar"]
    assert fitted.tolist() == pytest.approx(counted.tolist(), rel=0.05)


@pytest.mark.lengthy
def test_one_short_session_has_intervals_that_hold_the_truth():
    fits = (cl.fit_reproduction(redrawn(UNEQUAL, seed), draws=300) for seed in range(14))
    found = pd.concat(UNEQUAL.beside(fit.params) for fit in fits).dropna()
    held = found["truth"].between(found["low"], found["high"]).groupby(found["parameter"]).mean()
    assert held.min() > 0.87
    # And they are not useless: four marks alone would pin a bias no better than this.
    bias = found[found["parameter"] == "bias"]
    assert (bias["high"] - bias["low"]).median() < 0.1


def test_answers_stopped_at_the_top_are_censored():
    truth = replace(CLEAN, shift={"bar": 0.25}, pull=0)
    data = redrawn(truth, 3, charts=100, channels=["bar"], counts=[8])
    assert (data["response"] - data["reference"]).mean() < 0.21
    fit = cl.fit_reproduction(data)
    assert estimates(fit, "bias").item() == pytest.approx(0.25, abs=0.015)
    assert estimates(fit, "sd").item() == pytest.approx(truth.sd("bar", 8).mean(), rel=0.1)


@pytest.mark.lengthy
def test_defaults_are_found_even_when_the_table_calls_them_moved():
    data = redrawn(replace(CLEAN, untouched=0.25), 4, charts=100, channels=["bar"], counts=[8])
    told, untold = cl.fit_reproduction(data), cl.fit_reproduction(data.assign(changed=True))
    for name in ("bias", "sd"):
        assert estimates(untold, name).item() == pytest.approx(
            estimates(told, name).item(), abs=0.005
        )


@pytest.mark.lengthy
def test_learning_and_the_other_marks_are_recovered_and_not_invented(group):
    truth = replace(EQUAL, learning=0.05, neighbours=-0.15)
    fit = cl.fit_reproduction(redrawn(truth, 5, people=20, charts=4))
    assert effect(fit, "trial", "bias")["estimate"] == pytest.approx(0.05, abs=0.012)
    others = effect(fit, "data_mean", "bias")
    assert others["estimate"] == pytest.approx(-0.15 * (others["end"] - others["start"]), abs=0.012)
    changes = {found["effect"]: found["fitted"] for found in fit.findings.all(Found.BIAS_CHANGE)}
    assert changes["trial"] > 0 > changes["data_mean"]
    assert "higher at the end of the task" in fit.summary
    assert "lower among large values" in fit.summary
    assert fit.findings.get(Found.LARGER_EFFECT)["factor"] == "marks"
    assert fit.findings.get(Found.MISSES)["sure"]
    for name in ("trial", "data_mean"):
        assert abs(effect(group, name, "bias")["estimate"]) < 0.01


def test_each_person_has_their_own_estimates():
    data = redrawn(CLEAN, 6, people=6, charts=12, channels=["bar", "area"])
    high = data["participant"] == "p03"
    data.loc[high, "response"] = (data.loc[high, "response"] + 0.1).clip(upper=1)
    bias = cl.fit_reproduction(data).observers.groupby("participant")["bias"].mean()
    assert bias["p03"] - bias.drop("p03").mean() == pytest.approx(0.1, abs=0.02)


@pytest.mark.lengthy
@pytest.mark.parametrize("answer", [0.001, 0.02, 0.98])
def test_a_flat_angle_is_no_miss_at_either_end(answer):
    data = redrawn(replace(CLEAN, pull=0), 7, charts=30, channels=["angle"], counts=[2])
    data.loc[data["reference"] == 1, "response"] = answer
    fit = cl.fit_reproduction(data)
    assert estimates(fit, "abs_error").item() < 0.05
    others = (data["response"] - data["reference"])[data["reference"] < 1]
    assert estimates(fit, "bias").item() == pytest.approx(others.mean(), abs=0.005)


def test_perfect_answers_give_no_error():
    data = redrawn(CLEAN, 8)
    fit = cl.fit_reproduction(data.assign(response=data["reference"]))
    assert estimates(fit, "abs_error").max() < 0.003
    assert not fit.comparisons["clear"].any()


def test_a_number_of_marks_that_changes_nothing_is_not_presented_as_an_effect():
    data = redrawn(CLEAN, 9, charts=6, channels=["bar"], counts=[4])
    fit = cl.fit_reproduction(pd.concat([data, data.assign(marks=8)]))
    assert not fit.findings.get(Found.MISSES)["sure"]
    assert "may be luck" in fit.summary.splitlines()[0]


def test_one_channel_has_estimates_and_no_ranks():
    fit = cl.fit_reproduction(redrawn(CLEAN, 9, channels=["area"]))
    assert estimates(fit, "sd").notna().all()
    assert fit.ranks.empty
    assert "Only one channel (area)" in fit.summary


@pytest.mark.lengthy
@pytest.mark.parametrize("trials", [1, 2, 3, 5, 7, 9, 20])
def test_an_unfinished_session_speaks_only_of_what_was_done(trials):
    data = redrawn(EQUAL, 10).query("trial <= @trials")
    fit = cl.fit_reproduction(data)
    answered = data[data["changed"]].groupby(["channel", "marks"]).size()
    reported = set(estimates(fit, "bias").dropna().index)
    if answered.sum() < 8:
        assert fit.findings.get(Found.TOO_FEW)
        assert not reported
    else:
        assert reported == set(answered[answered >= 3].index)
        assert set(zip(fit.ranks["condition"], fit.ranks["marks"], strict=True)) <= reported


@pytest.mark.parametrize(
    ("change", "kinds"),
    [
        (lambda d: d.assign(changed=False, response=0.001), [Found.NONE_MOVED]),
        (lambda d: d.assign(response=np.random.default_rng(0).random(168)), [Found.UNRELATED]),
        (lambda d: d.assign(response=0.5), [Found.CONSTANT]),
        (lambda d: d.assign(response=d["reference"].round()), [Found.AT_THE_ENDS]),
        (lambda d: d.iloc[:0], []),
    ],
)
def test_no_result_comes_as_a_plain_message(change, kinds):
    fit = cl.fit_reproduction(change(redrawn(EQUAL, 11)))
    always = (Found.CONDITION, Found.PROCEDURES)
    assert [finding.kind for finding in fit.findings if finding.kind not in always] == kinds
    assert ("very top or bottom" in fit.summary) == (kinds == [Found.AT_THE_ENDS])
    assert ("from guesses" in fit.summary) == (kinds == [Found.UNRELATED])
    assert fit.params["estimate"].isna().all()
    assert fit.ranks.empty
    assert fit.claims["probability"].isna().all()
    assert fit.predict([0.2, 0.5]).summary == fit.summary
    assert "<table" not in fit.summary_html()


@pytest.mark.lengthy
def test_a_student_who_never_moved_a_mark_does_not_spoil_a_class():
    data = redrawn(EQUAL, 12, people=4)
    data.loc[data["participant"] == "p00", ["changed", "response"]] = [False, 0.001]
    fit, rest = cl.fit_reproduction(data), cl.fit_reproduction(data.query("participant != 'p00'"))
    assert estimates(fit, "bias").tolist() == pytest.approx(estimates(rest, "bias"), abs=0.005)
    assert set(fit.observers["participant"]) == {"p01", "p02", "p03"}


@pytest.mark.lengthy
def test_practice_and_interrupted_rows_are_listed_and_simulation_is_marked():
    data = cl.simulate(cl.Reproduction(), cl.Observer(0.2, 0.9, seed=1)).reproduction
    data.loc[data["trial"] == 2, "interrupted"] = True
    fit = cl.fit_reproduction(data)
    assert set(fit.excluded["reason"]) == {"practice", "interrupted"}
    assert len(fit.excluded) + fit.untouched["shown"].sum() == len(data)
    assert fit.summary.startswith("SIMULATED")
    assert fit.predict([0.2, 0.4]).summary.startswith("SIMULATED")


@pytest.mark.lengthy
def test_the_order_of_rows_does_not_matter():
    data = redrawn(UNEQUAL, 13, people=3)
    first, second = (cl.fit_reproduction(d) for d in (data, data.sample(frac=1, random_state=0)))
    pd.testing.assert_frame_equal(first.params, second.params, atol=0.01)


def test_a_channels_name_stays_text():
    data = redrawn(EQUAL, 14, channels=["<b>pie</b>", "$x$"], charts=4)
    fit = cl.fit_reproduction(data)
    for html in (fit._repr_html_(), fit.predict([0.1, 0.9])._repr_html_()):
        assert "&lt;b&gt;pie" in html
        assert "<b>" not in html


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({}, {"method": "nuts"}, "Choose from: quick, bayes"),
        ({}, {"draws": 5}, "100 or more"),
        ({}, {"seed": -1}, "0 or more"),
        ({"marks": 0}, {}, "number of marks in a chart lies between 1"),
        ({"marks": 2.5}, {}, "whole number"),
        ({"trial": np.inf}, {}, "a trial's number"),
        ({"response": 45}, {}, "percentage"),
    ],
)
def test_bad_input_names_its_remedy(columns, options, message):
    with pytest.raises(ValueError, match=message):
        cl.fit_reproduction(redrawn(EQUAL, 15).assign(**columns), **options)


@pytest.mark.lengthy
@pytest.mark.parametrize("marks", [2, 3, 8])
def test_a_prediction_matches_fresh_answers(group, marks):
    values = np.linspace(0.35, 0.65, marks)
    predicted = group.predict(values).params
    assert predicted["condition"].unique()[[0, -1]].tolist() == ["bar", "line"]
    line = predicted.query("condition == 'line' and parameter == 'response'")
    centre, sd = values + UNEQUAL.bias("line", marks, values), UNEQUAL.sd("line", marks, values)
    assert line["estimate"].tolist() == pytest.approx(centre, abs=0.015)
    assert ((line["high"] - line["low"]) / sd).between(3.6, 5.6).all()


@pytest.mark.lengthy
def test_a_prediction_stays_within_what_was_tested(group):
    beyond = group.predict([0.5] * 12)
    assert beyond.params.empty
    assert beyond.findings.get(Found.UNTESTED).numbers == {"marks": 12, "counts": [2, 4, 8]}
    with pytest.raises(ValueError, match="divide by the largest"):
        group.predict([20, 50])
    for values in ([], 0.5, "tall", [0.2, None]):
        with pytest.raises(ValueError, match="list of numbers"):
            group.predict(values)


@pytest.mark.lengthy
def test_the_model_observer_has_the_effects_that_the_paper_describes():
    sessions = (
        cl.simulate(
            cl.Reproduction(protocol="full"), cl.Observer(0.2, 0.9, i), cl.Session(f"s{i}", None, i)
        )
        for i in range(8)
    )
    fit = cl.fit_reproduction(pd.concat(session.reproduction for session in sessions))
    assert (fit.claims["probability"] > 0.65).all()
    assert effect(fit, "trial", "bias")["low"] > 0
    assert effect(fit, "data_mean", "bias")["high"] < 0
    assert effect(fit, "marks", "abs_error")["low"] > effect(fit, "channel", "abs_error")["high"]
    sd = estimates(fit, "sd").unstack().loc[list(SIX)]
    assert (sd[8] / sd[2]).idxmax() == "angle"
    assert estimates(fit, "bias").unstack()[2].idxmin() == "line"
