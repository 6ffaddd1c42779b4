from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import corrlab as cl
from corrlab.models import changes
from corrlab.models.groups import designs, scores
from corrlab.presentation.style import png

pytestmark = pytest.mark.lengthy

A, B = "scatter", "orientation"


@pytest.fixture(scope="module")
def group():
    tasks = [cl.Discrimination(display, "adaptive") for display in (B, A)]
    return cl.simulate_group([*tasks, cl.Bisection(A), cl.Bisection(B)], 8, seed=1)


def difference(fit, parameter):
    return fit.differences.set_index("parameter").loc[parameter]


def own(fit, parameter):
    wide = fit.observers.pivot(index="participant", columns="condition", values=parameter)
    return wide[A].dropna(), wide[B].dropna()


def test_the_same_people_are_compared_by_paired_tests_on_their_own_fits(group):
    fit = cl.compare_designs(group)
    assert fit.ranking["condition"].tolist() == [A, B]
    assert fit.summary.startswith("SIMULATED")
    assert f"more precisely with {A} than with {B}" in fit.summary
    assert set(fit.differences["design"]) == {"within"}

    fitted = cl.fit_discrimination(group.discrimination)
    assert np.allclose(own(fit, "k"), own(fitted, "k"))
    lines = fitted.params.query("parameter in ['k', 'b']").set_index(["parameter", "condition"])
    for name in "kb":
        gap = lines["estimate"][name, A] - lines["estimate"][name, B]
        assert difference(fit, name)["difference"] == pytest.approx(gap)
    scatter = cl.theory(np.ravel(own(fitted, "k")), np.ravel(own(fitted, "b")))["scatter"]
    test = stats.ttest_rel(*np.log(scatter.to_numpy()).reshape(2, -1))
    row = difference(fit, "scatter")
    assert [row["ratio_low"], row["ratio_high"], row["p"]] == pytest.approx(
        [*np.exp(test.confidence_interval()), test.pvalue]
    )
    truth = cl.theory(group.truth["k"], group.truth["b"]).groupby(group.truth["condition"]).mean()
    truth["error"] = (
        cl.theory(1, group.truth["b_est"]).groupby(group.truth["condition"]).mean()["error"]
    )
    for name in ("k", "b", "scatter", "error"):
        row = difference(fit, name)
        # A 99.5% interval or so, as four are checked.
        reach = 1.7 * (row["high"] - row["low"]) / 2
        assert row["difference"] == pytest.approx(
            truth.loc[A, name] - truth.loc[B, name], abs=reach
        )


def test_different_people_are_compared_by_welchs_test(group):
    table = group.discrimination
    fit = cl.compare_designs(table[(table["participant"] < "sim4") == (table["condition"] == A)])
    test = stats.ttest_ind(*map(np.log, own(fit, "scatter")), equal_var=False)
    row = difference(fit, "scatter")
    assert row["design"] == "between"
    assert [row["ratio_low"], row["ratio_high"], row["p"], row["df"]] == pytest.approx(
        [*np.exp(test.confidence_interval()), test.pvalue, test.df]
    )
    assert "Bisect each to learn that" in fit.summary


def test_one_observers_intervals_come_from_the_likelihood_and_cover_the_truth(group):
    truth = group.truth.assign(scatter=cl.theory(group.truth["k"], group.truth["b"])["scatter"])
    covered = 0
    for person, rows in group.discrimination.groupby("participant"):
        fit = cl.compare_designs(rows)
        row = difference(fit, "scatter")
        true = truth[truth["participant"] == person].set_index("condition")["scatter"]
        covered += row["low"] < true[row["first"]] - true[row["second"]] < row["high"]
        assert (row["p"] < 0.05) == (row["ratio_high"] < 1)
    assert covered >= 7
    assert "One observer cannot speak" in fit.summary
    both = fit.params.merge(cl.fit_discrimination(rows).params, on=["condition", "parameter"])
    assert len(both) == 4
    assert np.allclose(both.filter(like="_x"), both.filter(like="_y"))


def test_the_value_beside_the_published_ones_is_what_staircases_measure():
    full = cl.simulate_group(cl.Discrimination(protocol="full"), 4, k=0.35, b=0.85, seed=2)
    k, b = cl.fit_discrimination(full.discrimination, "staircase").params["estimate"]
    row = cl.compare_designs(full).ranking.iloc[0]
    assert row["staircase"] == pytest.approx(k * (1 / b - 0.5), rel=0.08)
    assert row["staircase"] < 0.9 * row["scatter"]


@pytest.mark.slow
def test_harrisons_nine_charts_are_ranked_as_the_staircase_fit_has_them(reference):
    names = {"vis": "condition", "rbase": "base_r", "approach": "direction"}
    jnds = reference("harrison-2014-jnds.csv").rename(columns=names)
    fit = cl.compare_designs(jnds)
    estimates = fit.params.set_index(["condition", "parameter"])["estimate"]
    for chart, values in [
        ("scatterplot", [0.1769, 0.9925]),
        ("parallelCoordinates", [0.1982, 0.6283]),
    ]:
        assert estimates[chart][["k", "b"]].tolist() == pytest.approx(values, abs=5e-5)

    def scatter(rows):
        cells = np.exp(np.log(rows["jnd"]).groupby([rows["base_r"], rows["direction"]]).mean())
        at = [r + (jnd if way == "above" else -jnd) / 2 for (r, way), jnd in cells.items()]
        return np.polyval(np.polyfit(at, cells, 1), 0.5)

    expected = pd.Series({name: scatter(rows) for name, rows in jnds.groupby("condition")})
    assert fit.ranking["condition"].tolist() == expected.sort_values().index.tolist()
    assert fit.ranking["staircase"].tolist() == pytest.approx(expected.sort_values().tolist())
    assert fit.ranking["people"].sum() == 831
    assert set(fit.differences["design"]) == {"between"}

    people = [rows for _, rows in jnds[jnds["condition"] == "scatterplot"].groupby("participant")]
    draws = np.random.default_rng(0).integers(len(people), size=(150, len(people)))
    spread = np.std([scatter(pd.concat([people[i] for i in draw])) for draw in draws])
    best = fit.ranking.iloc[0]
    assert best["high"] - best["low"] == pytest.approx(2 * 1.99 * spread, rel=0.2)


def test_a_design_that_cannot_be_read_comes_last_and_an_unfinished_one_is_named(group):
    table = group.discrimination.query("participant == 'sim1' and not practice")
    guesses = table[:80].assign(condition="fog", correct=np.arange(80) % 2 == 0)
    fit = cl.compare_designs(pd.concat([guesses, table, table[:10].assign(condition="begun")]))
    assert fit.ranking["condition"].tolist() == [A, B, "fog"]
    guessing, limit = fit.findings.of("fog")
    assert (guessing.kind, guessing.numbers) == (scores.Found.GUESSING, {"count": 1, "total": 1})
    assert limit.kind is scores.Found.TOO_COARSE
    assert "can be fitted: begun." in fit.summary
    assert fit.excluded["reason"].tolist() == ["no fit"] * 10


@pytest.mark.parametrize("change", [{"feedback": False}, {"bases": 0.5, "repeats": 3}])
def test_one_designs_changed_procedure_leaves_the_others_result_as_it_was(group, change):
    usual = group.discrimination.query("condition == @A")
    changed = cl.simulate_group(cl.Discrimination(B, **change), 3, seed=2).discrimination
    alone, both = cl.compare_designs(usual), cl.compare_designs(pd.concat([usual, changed]))
    pd.testing.assert_frame_equal(both.ranking[:1], alone.ranking)
    pd.testing.assert_frame_equal(both.params[:3], alone.params)
    assert both.findings.get(designs.Found.DIFFERENT_PROCEDURES)
    assert both.findings.all(changes.Found.CHANGED).conditions() == [B]
    names = [label.get_text() for label in cl.plot(both).axes[0].get_yticklabels()]
    assert {B, f"{B} (these data)"} & set(names)


def test_errors_are_never_compared_across_tasks(group):
    some = SimpleNamespace(
        discrimination=group.discrimination, bisection=group.bisection.query("condition == @A")
    )
    pd.testing.assert_frame_equal(
        cl.compare_designs(some).differences, cl.compare_designs(some.discrimination).differences
    )
    alone = cl.compare_designs(group.bisection)
    assert difference(alone, "error")["p"] == difference(cl.compare_designs(group), "error")["p"]
    assert cl.plot(alone).axes[0].get_title(loc="left") == "Difference in error"


def test_overestimating_is_no_better_than_underestimating(group):
    halves = pd.concat([group.bisection.query("g == 0.5")] * 2, ignore_index=True)
    aim = np.where(halves["condition"] == A, 0.3, 0.65)
    fit = cl.compare_designs(halves.assign(r=aim + halves["r"] / 100))
    assert fit.ranking["condition"].tolist() == [B, A]
    assert "err in opposite directions" in fit.summary


def test_the_plot_ranks_designs_among_the_published_carriers(group):
    fit = cl.compare_designs(group.discrimination.replace({"condition": {B: r"$\nonsense$"}}))
    ax = cl.plot(fit).axes[0]
    mine, theirs = (line.get_xydata() for line in ax.lines)
    assert mine[:, 0].tolist() == fit.ranking["staircase"].tolist()
    assert theirs[0, 0] == pytest.approx(0.21 * (1 / 0.90 - 0.5))
    points = np.vstack([mine, theirs])
    assert (np.diff(points[points[:, 1].argsort(), 0]) >= 0).all()
    assert "SIMULATED" in [text.get_text() for text in ax.texts]
    assert png(cl.plot(fit, view="differences"))[0].startswith(b"\x89PNG")


def test_too_little_to_compare_is_said_and_the_wrong_thing_refused(group):
    empty = cl.compare_designs(cl.Session("me", None))
    assert not empty.findings
    assert empty.ranking.empty
    assert len(cl.plot(empty).axes[0].get_yticks()) == 7
    one = cl.compare_designs(group.discrimination.query("condition == @A"))
    assert "nothing to compare yet" in one.summary
    with pytest.raises(TypeError, match="takes a session"):
        cl.compare_designs("answers.csv")
    with pytest.raises(ValueError, match="no column 'base_r'"):
        cl.compare_designs(group.discrimination.drop(columns="base_r"))
