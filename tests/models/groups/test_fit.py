import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from scipy import stats

import corrlab as cl
from corrlab.models import changes
from corrlab.models.groups.fit import Found
from corrlab.models.weber import staircase
from corrlab.presentation.result import Audience
from tests import real

FULL = [cl.Discrimination(protocol="full"), cl.Bisection(protocol="full")]


def exact_people(ks, bs, condition="x", names=None):
    """JNDs and settings that lie exactly on each person's laws."""
    jnds, settings = [], []
    for person, k, b in zip(names or range(len(ks)), ks, bs, strict=True):
        for base_r, sign in [(0.2, 1), (0.5, 1), (0.7, 1), (0.3, -1), (0.8, -1)]:
            jnd = k * (1 / b - base_r) / (1 + sign * k / 2)
            jnds.append((person, condition, base_r, "above" if sign > 0 else "below", jnd))
        settings += [(person, condition, g, (1 - (1 - b) ** g) / b) for g in (0.25, 0.5, 0.5, 0.75)]
    who = ["participant", "condition"]
    return (
        pd.DataFrame(jnds, columns=[*who, "base_r", "direction", "jnd"]),
        pd.DataFrame(settings, columns=[*who, "g", "r"]),
    )


def mean_of(fit, parameter):
    return fit.params.set_index("parameter").loc[parameter, ["estimate", "low", "high"]].tolist()


@pytest.mark.slow
def test_a_group_of_20_goes_through_the_whole_analysis():
    group = cl.simulate_group(FULL, 20, seed=1)
    firsts = group.discrimination.query("run == 1").drop_duplicates("participant")
    assert len(firsts.drop_duplicates(["base_r", "direction"])) == 17
    fit = cl.fit_group(group.discrimination, group.bisection)
    assert fit.simulated
    assert fit.dropped.empty
    people = fit.observers.merge(group.truth, on="participant", suffixes=("", "_true"))
    assert len(people) == 20
    assert people["k_likelihood"].corr(people["k_true"]) > 0.7
    assert people["b_est_true"].corr(people["b_est"]) > 0.9
    test = fit.fechner.set_index("method").loc["staircase"]
    probits = stats.norm.ppf(people[["b_disc", "b_est"]].clip(upper=0.99)).T
    expected = stats.ttest_rel(*probits)
    assert test[["t", "p"]].tolist() == pytest.approx([expected.statistic, expected.pvalue])
    gap = -np.diff(probits.mean(axis=1)).item()
    assert test["d_av"] == pytest.approx(gap / probits.std(axis=1, ddof=1).mean())

    # The default people are Rensink's, so his analysis finds his result, and says so first.
    assert list(fit.findings.get(Found.INSIDE)["values"]) == ["k", "b_disc", "b_est"]
    assert fit.findings.get(Found.VERDICT)["same"]
    answer, _, tests, notes = fit.summary.split("\n\n")
    assert "agrees with Rensink (2017) on k, b from discrimination and b from bisection." in answer
    assert "the paper's verdict on b is replicated" in answer
    for words, (_, row) in zip(["corrlab's", "the paper's"], fit.fechner.iterrows(), strict=True):
        assert f"{words} {row['b_disc']:.2f} {row['b_est']:.2f}" in " ".join(tests.split())
    assert f"{test['p']:.3f}" in tests
    assert "assumes" in notes

    options = {"constraint": "range", "exclude": ["outliers", "inconsistent"]}
    strict = cl.fit_group(group.discrimination, group.bisection, **options)
    assert set(strict.excluded["reason"]) == {"practice", *strict.dropped["rule"]}
    assert len(strict.observers) == 20 - (strict.dropped["rule"] == "outliers").sum()
    assert cl.compare_laws(group.bisection).scores.query("parameters == 1")["rmse"].idxmin() == 5

    other = cl.simulate_group(FULL[1], 20, b=0.6, seed=2)
    differing = cl.fit_group(group.discrimination, other.bisection)
    assert differing.fechner["p"].max() < 0.01
    assert not differing.findings.get(Found.VERDICT)["same"]


@pytest.mark.slow
@pytest.mark.parametrize(("protocol", "b"), [("adaptive", 0.9), ("adaptive", 0.7), ("short", 0.9)])
def test_the_likelihood_test_of_the_two_b_holds_its_level(protocol, b):
    tasks = [cl.Discrimination(protocol=protocol), cl.Bisection()]
    groups = (cl.simulate_group(tasks, 12, b=b, seed=seed) for seed in range(100))
    tests = pd.concat(cl.fit_group(one.discrimination, one.bisection).fechner for one in groups)
    rejected = (tests["p"] < 0.05).groupby(tests["method"]).mean()
    print(protocol, b, rejected.to_dict())
    assert rejected["likelihood"] <= 0.1


@pytest.mark.lengthy
def test_an_adaptive_class_is_told_when_the_published_values_are_out_of_range():
    laws = cl.published_table("laws").dropna(subset="b_est").drop_duplicates("condition")
    beyond = laws.query("k > 0.29 or b_disc > 0.91")
    assert not any(map(staircase.is_reachable, beyond["k"], beyond["b_disc"]))
    for display, warned in [("orientation", True), ("red-green", False)]:
        trials = cl.simulate_group(cl.Discrimination(display, "adaptive"), 3, seed=1).discrimination
        for fit in (cl.fit_group(trials), cl.fit_discrimination(trials)):
            assert ("out of the range" in fit.summary) == warned
    table = pd.read_csv(staircase.TABLE)
    most = table["k"].max(), (table["k"] / table["intercept"]).max()
    assert most == pytest.approx((staircase.MOST_K, staircase.MOST_B), abs=0.006)


@pytest.mark.lengthy
def test_staircases_are_not_ranked_against_their_equivalents():
    tasks = [cl.Discrimination("scatter"), cl.Discrimination("orientation", "adaptive")]
    fit = cl.fit_group(cl.simulate_group(tasks, 4, seed=1).discrimination)
    assert fit.ranking["scatter_rank"].isna().all()
    assert fit.comparisons.empty
    assert fit.findings.get(Found.MIXED)


@pytest.mark.lengthy
def test_one_conditions_changed_procedure_leaves_the_others_verdict():
    tasks = [cl.Bisection(), cl.Bisection("orientation", instructions="Be quick.")]
    found = cl.fit_group(bisection=cl.simulate_group(tasks, 8, seed=1).bisection).findings
    assert found.all(changes.Found.CHANGED, Found.OTHER_TASK).conditions() == ["orientation"]
    assert found.all(Found.INSIDE, Found.OUTSIDE).conditions() == ["scatter"]


@pytest.mark.lengthy
def test_a_class_gets_no_id_and_no_advice_and_the_two_fits_follow_the_groups_audience():
    tasks = [cl.Discrimination(bases=0.8, repeats=3), cl.Bisection()]
    group = cl.simulate_group(tasks, 2, seed=1)
    trials, settings = (t.assign(simulated=False) for t in (group.discrimination, group.bisection))
    trials["correct"] ^= trials["participant"] == "sim1"
    fits = [cl.fit_group(trials, settings), cl.compare_designs(trials), cl.compare_laws(settings)]
    assert "Use cl." in fits[0].summary
    assert "Do the same task" in fits[1].summary
    shown = [replace(fit, audience=Audience.CLASS) for fit in fits]
    for fit in [*shown, shown[0].discrimination, shown[0].bisection]:
        assert fit.audience is Audience.CLASS
        drawn = [text.get_text() for text in cl.plot(fit).findobj(Text)]
        assert not re.search(r"sim\d|\b[Yy]ou|Use cl|Do the same", " ".join([repr(fit), *drawn]))


@pytest.mark.lengthy
def test_a_chart_read_at_chance_is_given_no_error(reference_folder):
    jnds = real.harrison(reference_folder).query("condition in ['donut', 'scatterplot']")
    for fit in (cl.fit_group(jnds), cl.compare_designs(jnds)):
        assert fit.ranking["error"].isna().all()
        assert fit.observers["error"].isna().all()


def test_b_is_averaged_on_the_probit_or_midpoint_scale():
    ks, bs = [0.1, 0.2, 0.3, 0.2], np.array([0.6, 0.8, 0.95, 0.997])
    data, capped = exact_people(ks, bs), np.minimum(bs, 0.99)

    def with_interval(values):
        return np.array([values.mean(), *stats.ttest_1samp(values, 0).confidence_interval()])

    probit = cl.fit_group(*data)
    assert mean_of(probit, "k") == pytest.approx(with_interval(np.array(ks)))
    assert mean_of(probit, "b_disc") == pytest.approx(
        stats.norm.cdf(with_interval(stats.norm.ppf(capped)))
    )
    assert probit.findings.get(Found.B_HELD).numbers == {"count": 2, "limits": [0.01, 0.99]}
    b = np.array(mean_of(cl.fit_group(*data, transform="midpoint"), "b_est"))
    assert (1 - np.sqrt(1 - b)) / b == pytest.approx(
        with_interval((1 - np.sqrt(1 - capped)) / capped)
    )


@pytest.mark.lengthy
@pytest.mark.parametrize("design", ["within", "between"])
def test_conditions_are_compared_and_ranked(design):
    rng = np.random.default_rng(0)
    ks = {name: rng.normal(k, 0.02, 8) for name, k in {"a": 0.3, "b": 0.15, "c": 0.29}.items()}
    tables = [
        exact_people(k, [0.8] * 8, name, [f"{name * (design == 'between')}{i}" for i in range(8)])[
            0
        ]
        for name, k in ks.items()
    ]
    fit = cl.fit_group(pd.concat(tables))
    pairs = fit.comparisons.query("parameter == 'k'")
    test = stats.ttest_rel if design == "within" else stats.ttest_ind
    p = np.array([test(ks[pair.first], ks[pair.second]).pvalue for pair in pairs.itertuples()])
    assert set(pairs["design"]) == {design}
    assert pairs["p"].tolist() == pytest.approx(p)
    assert pairs["p_holm"].min() == pytest.approx(3 * p.min())
    f = fit.anova.set_index("parameter").loc["k", "F"]
    if design == "between":
        assert f == pytest.approx(stats.f_oneway(*ks.values()).statistic)
    else:
        two = cl.fit_group(pd.concat(tables[:2])).anova["F"][0]
        assert two == pytest.approx(test(ks["a"], ks["b"]).statistic ** 2)
    assert fit.ranking["condition"].tolist() == sorted(ks, key=lambda name: ks[name].mean())
    assert "smaller with b than with a" in fit.summary


@pytest.mark.lengthy
def test_the_range_constraint_judges_each_condition_and_the_boundary_constraint_all():
    coarse, _ = exact_people([0.1, 0.2, 0.3], [0.8] * 3, "coarse")
    fine, _ = exact_people([0.09, 0.1, 0.11], [0.8] * 3, "fine")
    both = pd.concat([coarse, fine])
    fit = cl.fit_group(both, constraint="range")
    assert fit.dropped[["condition", "base_r", "direction"]].to_numpy().tolist() == [
        ["coarse", 0.3, "below"]
    ]
    assert fit.excluded["reason"].tolist() == ["range"] * 3
    assert len(fit.discrimination.jnds) == 9
    assert cl.fit_group(both, constraint="boundary").dropped.empty
    assert cl.fit_group(coarse, constraint="boundary").dropped["base_r"].tolist() == [0.3]


@pytest.mark.lengthy
def test_observers_are_excluded_only_when_asked_and_are_listed():
    jnds, settings = exact_people([0.19, 0.2, 0.21, 0.2, 0.19, 0.21, 0.5], [0.79, 0.81] * 3 + [0.8])
    settings.loc[[1, 2], "r"] = [0.2, 0.99]
    assert cl.fit_group(jnds, settings).excluded.empty

    fit = cl.fit_group(jnds, settings, exclude="inconsistent")
    assert fit.dropped[["participant", "why"]].to_numpy().tolist() == [
        ["0", "first-round settings span 0.79"]
    ]
    assert fit.observers.iloc[0][["k", "b_est"]].isna().tolist() == [False, True]

    fit = cl.fit_group(jnds, settings, exclude=["inconsistent", "outliers"])
    assert fit.dropped["participant"].tolist() == ["0", "6"]
    assert mean_of(fit, "k")[0] == pytest.approx(0.2)
    assert fit.excluded.groupby(["reason", "task"]).size().tolist() == [4, 4, 5]


@pytest.mark.lengthy
def test_yangs_people_go_through_the_group_analysis(reference):
    names = {"participantId": "participant", "rbase": "base_r", "rv": "test_r", "grade": "correct"}
    trials = reference("yang-2018-staircases.csv").rename(columns=names).assign(condition="scatter")
    fit = cl.fit_group(trials)
    assert fit.discrimination.params["estimate"].tolist() == pytest.approx(
        [0.1718, 0.9379], abs=5e-5
    )
    assert fit.observers["k"].count() == 48


def test_no_answers_and_bad_options_are_explained():
    empty = cl.Session("s", None)
    group = cl.fit_group(empty.discrimination, empty.bisection)
    for fit in (group, cl.compare_laws(empty.bisection), cl.compare_designs(empty)):
        assert "no answers" in fit.summary
    for options in ({"transform": "log"}, {"constraint": True}, {"exclude": "all"}):
        with pytest.raises(ValueError, match="Choose"):
            cl.fit_group(empty.discrimination, **options)
