"""`summarise(by=...)` against other implementations of its tests, and against real people."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import corrlab as cl
from corrlab.experiments.own.text import summarise
from corrlab.models import attention, factors
from corrlab.models.factors import Found
from tests.own_tasks import Always, sides
from tests.real import classes

pytestmark = pytest.mark.lengthy  # The first test to run imports statsmodels.
A, B = ["x", "y", "z"], [2, 1]


def table(cells, seed=0):
    """Rows of an own task, from (person, a, b). People differ, and so do the factors' values."""
    rows, rng = pd.DataFrame(cells, columns=["participant", "a", "b"]), np.random.default_rng(seed)
    own = rng.normal(size=100)[rows["participant"]]
    response = own + rows["b"] * rows["a"].map(A.index) / 2 + rng.normal(size=len(rows))
    return rows.assign(response=response, own_task="t", condition="c")


def within(people=9):
    return table(product(range(people), A, B))


def problems(fit):
    return {found.kind for own in fit.comparisons.values() for found in own.findings}


def test_a_design_within_people_has_the_tests_of_anovarm():
    from statsmodels.stats.anova import AnovaRM

    rows = pd.concat([within(), table(product([0], A, B), 1)])  # One person did it twice.
    wanted = AnovaRM(rows, "response", "participant", ["a", "b"], aggregate_func="mean").fit()
    tests = summarise(rows, by=["a", "b"]).tests
    assert tests["effect"].tolist() == ["a", "b", "a × b"]
    assert np.allclose(tests[["F", "df1", "df2", "p_uncorrected"]], wanted.anova_table)


def test_unequal_groups_have_type_three_tests():
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    cells = [*list(product(A, B)) * 3, ("x", 1), ("x", 1), ("z", 2)]
    rows = table([(person, *cell) for person, cell in enumerate(cells)])
    wanted = anova_lm(ols("response ~ C(a, Sum) * C(b, Sum)", rows).fit(), typ=3)[1:4]
    fit = summarise(rows, by=["a", "b"])
    assert set(fit.tests["design"]) == {"between"}
    assert np.allclose(fit.tests[["F", "p"]], wanted[["F", "PR(>F)"]])
    welch = stats.ttest_ind(*(rows["response"][rows["a"] == a] for a in "xy"), equal_var=False)
    assert fit.contrasts["p"][0] == pytest.approx(welch.pvalue)


def test_a_mixed_design_is_tested_on_each_persons_mean_and_difference():
    rows = table([(person, A[person % 3], b) for person in range(14) for b in B])
    wide = rows.pivot(index=["a", "participant"], columns="b", values="response")
    tests = summarise(rows, by=["b", "a"]).tests.set_index("effect")
    assert tests["design"].to_dict() == {"b": "within", "a": "between", "b × a": "mixed"}
    for effect, scores in (("a", wide[1] + wide[2]), ("b × a", wide[1] - wide[2])):
        wanted = stats.f_oneway(*(scores[a] for a in A))
        assert tests.loc[effect, ["F", "p"]].tolist() == pytest.approx(list(wanted))


def test_contrasts_are_paired_t_tests_over_and_at_the_other_factor():
    rows = within()
    fit, wide = summarise(rows, by=["a", "b"]), rows.pivot(index="participant", columns=["a", "b"])
    wide = wide["response"]
    for found, first, second in [
        (fit.contrasts.iloc[0], wide["x"].mean(axis=1), wide["y"].mean(axis=1)),
        (fit.simple_contrasts.query("at == 'a z'").iloc[0], wide["z", 1], wide["z", 2]),
    ]:
        wanted = stats.ttest_rel(first, second)
        assert found["p"] == pytest.approx(wanted.pvalue)
        assert found[["low", "high"]].tolist() == pytest.approx(list(wanted.confidence_interval()))


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_the_unit_of_an_answer_changes_no_test(unit):
    rows = within()
    usual, scaled = (summarise(rows.eval(f"response = response * {n}"), by="a") for n in (1, unit))
    assert np.allclose(usual.tests["F"], scaled.tests["F"])
    assert np.allclose(usual.contrasts["p"], scaled.contrasts["p"])


def test_someone_who_lacks_a_cell_is_in_the_means_but_not_the_tests():
    rows = within()[:-1]
    fit = summarise(rows, by=["a", "b"])
    assert fit.comparisons["t"].findings.get(Found.INCOMPLETE).people == ("8",)
    assert fit.params["people"].max() == 9
    assert np.allclose(fit.tests["F"], summarise(rows[:48], by=["a", "b"]).tests["F"])


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        (within(1), Found.ONE_PERSON),
        (within().query("a != 'x' or b != 1"), Found.NOT_CROSSED),
        (within().query("a == 'x' and b == 1"), Found.ONE_VALUE),
        (table([(0, "x", 1), (0, "x", 2), (1, "y", 1), (1, "y", 2)]), Found.TOO_FEW),
    ],
)
def test_a_design_that_cannot_be_tested_still_has_its_means_and_plot(rows, problem):
    fit = summarise(rows, by=["a", "b"])
    assert problem in problems(fit)
    assert fit.tests.empty
    assert len(fit.params) == len(rows[["a", "b"]].drop_duplicates())
    assert cl.plot(fit).axes[0].lines
    assert fit.summary


def test_answers_with_no_spread_get_no_p():
    fit = summarise(within().assign(response=lambda rows: rows["b"]), by=["a", "b"])
    assert fit.tests["p"].isna().all()
    assert "nan" not in fit.summary


def test_without_statsmodels_there_are_still_contrasts(monkeypatch):
    monkeypatch.setattr(factors, "find_spec", lambda name: None)
    fit = summarise(within(), by="a")
    assert problems(fit) == {Found.NO_LIBRARY}
    assert len(fit.contrasts) == 3


def test_the_interaction_plot_has_a_line_of_cell_means_for_each_value_of_the_second_factor():
    rows = within()
    ax = cl.plot(summarise(rows, by=["a", "b"])).axes[0]
    means = rows.pivot_table("response", "b", "a")
    assert [tick.get_text() for tick in ax.get_xticklabels()] == A
    assert [line.get_label() for line in ax.lines] == ["1", "2"]
    assert np.allclose([line.get_ydata() for line in ax.lines], means)


def test_a_factor_may_have_the_name_of_a_results_column():
    rows = within().rename(columns={"b": "trial_low"}).assign(condition=lambda own: own["a"])
    fit = summarise(rows, by=["condition", "low"])
    assert fit.tests["effect"].tolist() == ["condition", "low", "condition × low"]
    assert fit.params["trial_low"].tolist() == [1, 2] * 3
    assert (fit.params["low"] < fit.params["estimate"]).all()


class Confident:
    """Is always right, but for `misses` attention checks, and is surer of bars."""

    def __init__(self, person, misses=0):
        self.person, self.misses = person, misses

    def respond(self, trial):
        if "chart" not in trial and self.misses:
            self.misses -= 1
            return "right"
        return "left"

    def follow_up(self, trial, answer):
        return 2 + self.person % 2 + (trial.get("chart") == "bar") * (1 + self.person % 3)


def charts(names=("bar", "pie"), **options):
    trials = [{"chart": name, "right_answer": "left"} for name in names] * 2
    return sides(trials, follow_up=cl.Question("How sure?", between=(1, 7)), **options)


def test_a_follow_up_is_tested_without_those_who_failed_the_attention_checks(tmp_path):
    task = charts(checks=[{"right_answer": "left"}] * 3, may_miss=1)
    for person, misses in enumerate([0, 1, 0, 0, 2]):
        cl.simulate(task, Confident(person, misses), cl.Session(f"p{person}", tmp_path))
    fit = cl.load(tmp_path).summarise(task, by="chart", measure="follow_up")
    assert fit.findings.get(attention.Found.CHECKED).people == ("p4",)
    assert fit.excluded["reason"].value_counts().to_dict() == {
        attention.CHECK: 12,
        attention.FAILED: 7,
    }
    assert set(fit.excluded.query("participant == 'p4'")["reason"]) == {attention.FAILED}
    assert fit.params.query("parameter == 'follow_up'")["estimate"].tolist() == [4.25, 2.5]
    assert fit.tests["p"][0] == pytest.approx(stats.ttest_1samp([1, 2, 3, 1], 0).pvalue)


def test_the_tasks_of_a_labs_groups_are_compared_but_versions_are_not_pooled(tmp_path):
    bar, pie, both = charts(["bar"]), charts(["pie"]), charts()
    for person in range(8):
        lab = cl.Lab({"bars": bar, "pies": pie})
        cl.simulate(lab, Confident(person), cl.Session(f"p{person}", tmp_path))
    for by in ("chart", "group"):
        (test,) = cl.load(tmp_path).summarise(by=by, measure="follow_up").tests.itertuples()
        assert (test.design, test.df2) == ("between", 6)
    cl.simulate(both, Confident(0), cl.Session("other", tmp_path))
    data = cl.load(tmp_path)
    assert len(data.summarise(by="chart").settings) == 3
    assert len(data.summarise([bar, both], by="chart").settings) == 1


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"by": "colour"}, "Choose from: condition, chart"),
        ({"by": ["chart", "chart"]}, "once"),
        ({"by": 3}, "keys of the trials"),
        ({"measure": "confidence"}, "This task has: accuracy, .*follow_up"),
    ],
)
def test_a_wrong_factor_or_measure_is_answered_with_the_right_ones(options, remedy):
    with pytest.raises((ValueError, TypeError), match=remedy):
        cl.simulate(charts(), Confident(0)).summarise(**options)


def test_compare_designs_says_what_to_use_for_an_own_task():
    session = cl.simulate(sides(), Always("left"))
    for data in (session, session.own):
        with pytest.raises(ValueError, match=r"summarise\(task, by=.*fit_threshold"):
            cl.compare_designs(data)


class Replayed:
    def __init__(self, rows):
        self.responses = rows.set_index("trial")["response"]

    def respond(self, trial):
        return self.responses[trial["number"]]


@pytest.mark.slow
def test_correll_and_heers_people_replayed_through_a_task_give_their_means_and_tests(reference):
    tables = []
    for person, rows in reference("correll-2017-trends.csv").groupby("participant"):
        trials = rows.rename(columns={"slope": "right_answer", "trial": "number"})
        trials = trials[["chart", "sigma", "right_answer", "number"]]
        task = sides(trials, choices=None, slider=np.arange(-100, 101) / 100)
        tables.append(cl.simulate(task, Replayed(rows), cl.Session(f"p{person}", None)).own)
    rows = pd.concat(tables)
    tasks = list(rows["own_task"].unique())  # Each person had a list of their own.
    means = summarise(rows, tasks, "chart").params.query("parameter == 'abs_error'")
    means = means.set_index("chart").loc[["line", "area", "scatter"]]
    assert means["estimate"].tolist() == pytest.approx([0.077, 0.087, 0.105], abs=0.0005)
    # From statsmodels' AnovaRM, on each person's cell means.
    tests = summarise(rows, tasks, ["chart", "sigma"]).tests
    assert tests[["df1", "df2"]].to_numpy().tolist() == [[2, 94], [3, 141], [6, 282]]
    assert tests["F"].tolist() == pytest.approx([20.64, 174.94, 11.27], abs=0.005)
    assert tests["epsilon"].tolist() == pytest.approx([0.754, 0.497, 0.680], abs=0.0005)


@pytest.mark.slow
def test_intervals_hold_in_pilots_of_correll_and_heers_people(reference):
    rows = reference("correll-2017-trends.csv").rename(columns={"slope": "right_answer"})
    rows = rows.assign(own_task="t", condition="c")

    def estimates(own):
        fit = summarise(own, by=["chart", "sigma"])
        cells = fit.params.query("parameter == 'abs_error'").set_index("condition").sort_index()
        return cells, fit.contrasts.rename(columns={"difference": "estimate"})

    rows = rows.sort_values(["participant", "chart"])  # Every pilot then has the same pairs.
    whole, held = estimates(rows), []
    for pilot in classes(rows, [8, 12, 20, 30] * 20, np.random.default_rng(0)):
        pairs = zip(estimates(pilot), whole, strict=True)
        held.append([true["estimate"].between(own["low"], own["high"]) for own, true in pairs])
    cells, contrasts = (np.mean(each, axis=0) for each in zip(*held, strict=True))
    print(f"\ncells {cells.mean():.0%} (worst {cells.min():.0%}), contrasts {contrasts.mean():.0%}")
    assert min(cells.mean(), contrasts.mean()) >= 0.9
