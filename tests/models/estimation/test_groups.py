"""The person is the unit of every test and interval that a group's estimates are given."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import corrlab as cl
from corrlab.models.estimation.fit import Found
from tests.benchmarks.estimation import strain_trials
from tests.benchmarks.estimation_coverage import DESIGNS, coverage
from tests.models.estimation.test_fit import II, IT, TI, TT, table


def rated(conditions, people=9, seed=0):
    rows = table(dict.fromkeys(conditions, 0.1), people, 0.06, 0.04, seed).reset_index(drop=True)
    return rows.assign(error=rows["r"] - rows["response"])


def means(rows):
    return rows.pivot_table("error", "participant", "condition")


@pytest.mark.lengthy
def test_within_people_these_are_t_tests_and_hotellings_on_each_persons_means():
    rows = rated([TT, TI, IT, II]).sample(frac=0.8, random_state=1)
    fit, each = cl.fit_estimation(rows), means(rows)
    for pair in fit.contrasts.itertuples():
        test = stats.ttest_rel(each[pair.first], each[pair.second])
        assert (pair.z, pair.df) == pytest.approx((test.statistic, 8))
        assert (pair.low, pair.high) == pytest.approx(test.confidence_interval())
        assert pair.p == pytest.approx(stats.studentized_range.sf(2**0.5 * abs(pair.z), 4, 8))
    own = {
        "size": (each[TT] + each[TI] - each[IT] - each[II]) / 2,
        "opacity": (each[TT] - each[TI] + each[IT] - each[II]) / 2,
        "size:opacity": each[TT] - each[TI] - each[IT] + each[II],
    }
    assert list(fit.effects["term"]) == list(own)
    for term, *found in fit.effects.itertuples(index=False):
        test = stats.ttest_1samp(own[term], 0)
        assert found == pytest.approx([own[term].mean(), *test.confidence_interval(), test.pvalue])
        assert "{:z.2f} {:z.2f} {:z.2f}".format(*found) in " ".join(fit.summary.split())

    gaps = each.diff(axis=1).iloc[:, 1:]
    f = 9 * gaps.mean() @ np.linalg.solve(gaps.cov(), gaps.mean()) * 6 / (8 * 3)
    (test,) = fit.tests.itertuples()
    assert (test.f, test.df, test.df_people, test.p) == pytest.approx(
        (f, 3, 6, stats.f.sf(f, 3, 6))
    )
    assert stats.chi2.sf(test.chi2, test.df) == pytest.approx(test.p)


def test_between_people_the_contrast_has_welchs_t():
    rows = rated("ab", 12).query("(participant < 4) == (condition == 'a')")
    (pair,) = cl.fit_estimation(rows).contrasts.itertuples()
    each = means(rows)
    test = stats.ttest_ind(each["a"].dropna(), each["b"].dropna(), equal_var=False)
    assert pair.z == pytest.approx(test.statistic)
    assert pair.df == pytest.approx((1 / 4 + 1 / 8) ** 2 / (1 / (16 * 3) + 1 / (64 * 7)))


def test_partly_overlapping_groups_get_the_variance_of_their_overlap():
    rows = rated("ab", 60)
    rows["response"] -= np.linspace(-0.15, 0.15, 60)[rows["participant"] * 7 % 60]
    rows = rows.eval("error = r - response")
    rows = rows[
        np.where(rows["condition"] == "a", rows["participant"] < 45, rows["participant"] > 9)
    ]
    each = means(rows)
    overlap = len(each.dropna()) * each["a"].cov(each["b"]) / each.count().prod()
    se = np.sqrt((each.var() / each.count()).sum() - 2 * overlap)
    assert cl.fit_estimation(rows).contrasts["se"][0] == pytest.approx(se, rel=0.05)


def test_a_covariate_is_judged_between_or_within_people_as_it_varies():
    rows = rated("a", 12)
    rows["age"] = 20 + rows["participant"] * 5 % 12
    rows["trial"] = rows.groupby("participant").cumcount() + 10 * (rows["participant"] == 0)
    each = rows.groupby("participant")[["age", "error"]].mean()
    slope = cl.fit_estimation(rows, covariates="age").effects.iloc[0]
    x, line = each["age"] - each["age"].mean(), stats.linregress(each["age"], each["error"])
    residual = each["error"] - line.intercept - line.slope * each["age"]
    hc2 = np.sqrt(np.sum(x**2 * residual**2 / (1 - 1 / 12 - x**2 / (x @ x)))) / (x @ x)
    tests = cl.fit_estimation(rows, covariates="age").tests
    assert slope["estimate"] == pytest.approx(line.slope)
    assert tests["f"][0] == pytest.approx((line.slope / hc2) ** 2)
    assert 3 < tests["df_people"][0] < 10

    slopes = [
        np.polyfit(own["trial"], own["error"], 1)[0] for _, own in rows.groupby("participant")
    ]
    slope = cl.fit_estimation(rows, covariates="trial").effects.iloc[0]
    ends = stats.ttest_1samp(slopes, 0).confidence_interval()
    assert slope[["estimate", "low", "high"]].tolist() == pytest.approx([np.mean(slopes), *ends])


def test_two_people_are_two_units_and_one_person_in_a_condition_gives_no_interval():
    rows = rated([TT, II], 2)
    fit = cl.fit_estimation(rows.assign(age=rows["participant"]), covariates="age")
    assert fit.contrasts["df"].tolist() == [1]
    assert fit.findings.get(Found.COVARIATES_UNUSED)
    assert "covariates are not used" in fit.summary
    assert fit.coefficients.empty
    fit = cl.fit_estimation(rated([TT, II], 5).query("condition == @TT or participant == 0"))
    known = fit.params.set_index("condition")["low"].notna()
    assert known[TT].all()
    assert not known[II].any()
    assert fit.contrasts[["low", "z", "p"]].isna().all(axis=None)
    assert fit.curves.loc[fit.curves["condition"] == II, "low"].isna().all()


@pytest.mark.lengthy
def test_people_who_answer_alike_give_no_p():
    fit = cl.fit_estimation(table({TT: 0.0, TI: 0.1, IT: 0.1, II: 0.1}, 6, noise=0.05).pipe(alike))
    assert pd.concat([fit.tests["p"], fit.effects["p"], fit.contrasts["p"]]).isna().all()
    assert "nan" not in fit.summary


def alike(rows):
    return rows.assign(response=rows.groupby(["condition", "r"])["response"].transform("first"))


@pytest.mark.lengthy
def test_a_singular_or_unconverged_model_says_so(monkeypatch):
    mixedlm = pytest.importorskip("mixedlm")
    rows = rated([TT, TI, IT, II])
    rows["response"] += rows.groupby("participant")["error"].transform("mean")
    fit = cl.fit_estimation(rows)  # Everyone has the same mean, so that variance is 0.
    assert fit.replication.singular
    assert "is singular" in fit.summary
    assert "did not converge" not in fit.summary
    lmer = mixedlm.lmer
    monkeypatch.setattr(mixedlm, "lmer", lambda *a, **k: replace(lmer(*a, **k), converged=False))
    assert "did not converge" in cl.fit_estimation(rows).summary


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [pytest.param(name, marks=[] if name == "short" else pytest.mark.separate) for name in DESIGNS],
)
def test_classes_of_real_people_get_intervals_that_hold_the_whole_samples_value(reference, design):
    held = coverage(strain_trials(reference("strain-2024-estimates.csv")), design, 300)
    assert held.min() >= 0.9, held.nsmallest(5)
