"""Classes with guessers, reversed keys and second tries, and what is said of them."""

import dataclasses
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import corrlab as cl
from corrlab.experiments.correlation.group_text import DOUBTS
from corrlab.models import fechner
from corrlab.models.estimation.fit import Found as EstimationFound
from corrlab.models.groups import scores
from corrlab.models.groups.fit import Found
from corrlab.models.weber.fit import Found as WeberFound
from corrlab.reports.classroom.page import page
from corrlab.reports.classroom.room import classroom
from corrlab.simulation.observer import Guesser

SHORT, ADAPTIVE = cl.Discrimination(), cl.Discrimination(protocol="adaptive")
BOTH = [SHORT, cl.Bisection()]


def observer(kind, seed):
    honest = cl.Observer(0.25, 0.95, seed)
    backwards = SimpleNamespace(
        discriminate=lambda *rs: 1 - honest.discriminate(*rs),
        bisect=lambda low_r, high_r: high_r,
        estimate=lambda *shown: 1 - honest.estimate(*shown),
        reproduce=lambda *shown: 1 - honest.reproduce(*shown),
    )
    return {"honest": honest, "backwards": backwards}.get(
        kind, Guesser(np.random.default_rng(seed))
    )


def a_class(tasks, kinds, first=0):
    sessions = [cl.Session(f"student{n}", None, n) for n in range(first, first + len(kinds))]
    for session, kind in zip(sessions, kinds, strict=True):
        for task in tasks:
            own = "honest" if (kind, task.name) == ("backwards", "bisection") else kind
            cl.simulate(task, observer(own, session.seed), session)
    names = {task.name for task in tasks} | {"discrimination", "bisection"}
    tables = {
        name: pd.concat([s.table(name) for s in sessions], ignore_index=True) for name in names
    }
    return SimpleNamespace(**tables)


@pytest.mark.lengthy
@pytest.mark.parametrize("task", [*BOTH, ADAPTIVE, cl.Estimation(), cl.Reproduction()], ids=repr)
def test_trying_again_as_advised_mends_a_result(task):
    session, fit = cl.Session("s", None, 1), getattr(cl, f"fit_{task.name}")
    cl.simulate(task, observer("backwards", 1), session)
    assert fit(session.table(task.name)).params["estimate"].isna().all()
    table = cl.simulate(task, observer("honest", 1), session).table(task.name)
    both = fit(table)
    pd.testing.assert_frame_equal(both.params, fit(table[table["attempt"] == 2]).params)
    failed = both.excluded[both.excluded["reason"] == "failed, and done again"]
    assert set(failed["attempt"]) == {1}
    if task is ADAPTIVE:
        assert "(failed, and done again)" in both.summary
    assert classroom(session).roster["flags"].tolist() == [""]


def test_a_good_attempt_is_not_thrown_out_for_a_later_one():
    session = cl.simulate(ADAPTIVE, observer("honest", 1))
    cl.simulate(ADAPTIVE, observer("honest", 2), session)
    assert set(cl.fit_discrimination(session.discrimination).excluded["reason"]) == {"practice"}


@pytest.mark.lengthy
def test_reversed_keys_do_not_reach_a_groups_staircase_fit():
    honest, more = (a_class(BOTH, ["honest"] * 8 + ["backwards"] * n) for n in (0, 2))
    fit = cl.fit_group(more.discrimination, more.bisection)
    plain = cl.fit_group(honest.discrimination, honest.bisection)
    pd.testing.assert_frame_equal(fit.params[:2], plain.params[:2])
    assert fit.dropped["participant"].tolist() == ["student8", "student9"]
    staircases = cl.fit_discrimination(more.discrimination, "staircase")
    pd.testing.assert_frame_equal(staircases.params, plain.discrimination.params)
    for found in (fit.findings.get(Found.FLAWS), staircases.findings.get(WeberFound.LEFT_OUT)):
        assert found["flaws"].count("backwards") == 2
    designs = cl.compare_designs(more)
    assert designs.findings.get(scores.Found.BACKWARDS).numbers == {"count": 2, "total": 10}
    for summary in (fit.summary, staircases.summary):
        assert "leaves out 2 who picked the less correlated plot" in summary
    assert "2 of 10 picked the less correlated plot" in designs.summary


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("kinds", "why"),
    [(["honest"] * 3, Found.FEW_PEOPLE), (["honest"] * 3 + ["guessing"] * 6, Found.GUESSING)],
)
def test_few_people_or_many_guessers_replicate_nothing(kinds, why):
    data = a_class(BOTH, kinds)
    fit = cl.fit_group(data.discrimination, data.bisection)
    assert fit.findings.get(why)
    assert DOUBTS[why] in fit.summary
    assert not fit.findings.all(Found.VERDICT, Found.INSIDE, Found.OUTSIDE)


@pytest.mark.lengthy
def test_b_is_set_beside_a_papers_only_if_averaged_as_there():
    settings = cl.simulate_group(cl.Bisection("1A"), 30, seed=2).bisection
    fit = cl.fit_group(bisection=settings)
    assert fit.findings.get(Found.OTHER_TRANSFORM)["transform"] == "midpoint"
    assert 'transform="midpoint"' in fit.summary
    assert not fit.findings.all(Found.INSIDE, Found.OUTSIDE)
    found = cl.fit_group(bisection=settings, transform="midpoint").findings
    assert list(found.get(Found.INSIDE)["values"]) == ["b_est"]


@pytest.mark.lengthy
def test_a_design_that_is_bisected_at_random_is_given_no_error():
    read, fog = (
        a_class([cl.Bisection()], ["honest"] * 12),
        a_class([cl.Bisection("2A")], ["?"] * 12),
    )
    settings = pd.concat([read.bisection, fog.bisection])
    for fit in (cl.compare_designs(settings), cl.fit_group(bisection=settings)):
        assert fit.ranking.dropna(subset="error")["condition"].tolist() == ["scatter"]
        at_random = fit.findings.all(scores.Found.AT_RANDOM, Found.AT_RANDOM)
        assert at_random.conditions() == ["red-green"]
        assert "as widely as random ones" in fit.summary
    for display in ("1A", "2A", "3A"):
        honest = cl.simulate_group(cl.Bisection(display), 12, seed=1).bisection
        assert not cl.fit_bisection(honest).findings.get(fechner.Found.AT_RANDOM)


@pytest.mark.lengthy
def test_a_design_that_nobody_can_read_comes_last_with_no_made_up_size():
    read = a_class([ADAPTIVE], ["honest"] * 4)
    fog = a_class([cl.Discrimination("2A", "adaptive")], ["guessing"] * 4, first=4)
    fit = cl.compare_designs(pd.concat([fog.discrimination, read.discrimination]))
    assert fit.ranking[["rank", "condition"]].to_numpy().tolist() == [
        [1, "scatter"],
        [2, "red-green"],
    ]
    assert fit.ranking.iloc[1][["scatter", "high", "staircase"]].isna().all()
    assert fit.differences["difference"].isna().all()
    assert fit.findings.all(scores.Found.TOO_COARSE).conditions() == ["red-green"]
    assert "more precisely with scatter than with red-green" in fit.summary
    assert "No size can be put on the difference" in fit.summary
    assert "Its JND is more than the task can measure" in fit.summary
    assert [cl.plot(fit, view=view).axes[0].has_data() for view in (None, "differences")] == [
        True
    ] * 2


@pytest.mark.lengthy
def test_odd_estimators_are_counted_and_the_class_page_names_none():
    data = a_class([cl.Estimation()], ["honest"] * 4 + ["backwards", "guessing"])
    data.estimation.loc[data.estimation["participant"] == "student5", "response"] = 0.5
    fit = cl.fit_estimation(data.estimation)
    odd = {found["trend"]: found.people for found in fit.findings.all(EstimationFound.ODD)}
    assert odd == {"falls": ("student4",), "constant": ("student5",)}
    assert fit.findings.get(EstimationFound.FAILED_CHECKS).people == ("student5",)
    assert "1 who always gave the same estimate" in fit.summary
    html = page(classroom(data), None, hide_ids=True)
    assert "failed the attention checks" in html
    assert "student5" not in html


def test_tables_can_be_replaced_in_a_group_but_not_in_a_session():
    group = cl.simulate_group(cl.Bisection(), 2, seed=1)
    fewer = dataclasses.replace(group, bisection=group.bisection[:3])
    assert "3 bisection" in repr(fewer)
    with pytest.raises(AttributeError, match="read from the journal"):
        cl.Session("s", None).bisection = group.bisection
