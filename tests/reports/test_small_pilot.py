"""What reports say of a pilot with few people, one base, a translation and an own task."""

import json
from types import SimpleNamespace

import pandas as pd
import pytest

import corrlab as cl
from corrlab.models import changes
from corrlab.models.groups.designs import Found
from corrlab.models.own import fit_own
from corrlab.reports.classroom import page, projector
from corrlab.reports.classroom.room import classroom
from tests.own_tasks import Always, sides

DISPLAYS = ["scatter", "rings (3fa2c1)"]


def translated(trials, display, words):
    settings = json.loads(trials["settings"].iloc[0])
    settings |= {"display": display, "instructions": {"texts": 9, "fingerprint": words}}
    return trials.assign(condition=display, settings=json.dumps(settings))


@pytest.fixture(scope="module")
def trials():
    """Two people, who both did both displays in one order."""
    tables = []
    for person, who in enumerate(["ann", "bo"]):
        for place, display in enumerate(DISPLAYS):
            observer = cl.Observer(0.2, 0.9, 2 * person + place)
            session = cl.Session(who, None, seed=person)
            rows = cl.simulate(cl.Discrimination(bases=[0.55]), observer, session).discrimination
            rows = rows.assign(attempt=place + 1, time=f"2026-01-01T10:0{place}:00+00:00")
            tables.append(translated(rows, display, f"words for {display}"))
    return pd.concat(tables, ignore_index=True).assign(simulated=False, pixel_ratio=1.0)


@pytest.fixture(scope="module")
def own():
    rows = cl.simulate(sides(["red", "blue"]), Always("left")).own
    return rows.assign(simulated=False, participant="ann", time="2026-01-01T09:00:00+00:00")


@pytest.mark.lengthy
def test_methods_say_only_what_the_rows_tell(trials, own):
    report = cl.write_up(SimpleNamespace(discrimination=trials, own=own))
    methods, task = report.methods, own["own_task"].iloc[0]
    assert methods.count("Discrimination, changed short protocol.") == 1
    assert "always in the order “scatter”, then “rings (3fa2c1)”." in methods
    assert f"1 of 2 participants began every task, in the order “{task}”, then disc" in methods
    assert f"“{task}” was a custom task" in methods
    assert "at an unknown size" in methods
    assert "°" not in methods
    assert "Gaussian" not in cl.write_up(SimpleNamespace(own=own)).methods
    for shown in (repr(report), report._repr_html_()):
        assert f"your own code drew for “rings (3fa2c1)” and “{task}”" in shown
        assert "consent" in shown


@pytest.mark.parametrize(("seeds", "said"), [((0, 0), "in 1 order."), ((0, 1), "in 2 orders.")])
def test_orders_of_staircases_are_counted(seeds, said):
    task = cl.Discrimination(bases=[0.3, 0.6])
    sessions = [cl.Session(f"p{n}", None, seed=seed) for n, seed in enumerate(seeds)]
    rows = pd.concat(
        cl.simulate(task, cl.Observer(0.2, 0.9, 1), s).discrimination for s in sessions
    )
    methods = cl.write_up(SimpleNamespace(discrimination=rows)).methods
    assert f"The 2 attempts that reached every staircase took them {said}" in methods


def test_a_comparison_keeps_its_measure_apart_from_the_display(trials):
    found = cl.compare_designs(trials)
    assert found.findings.get(Found.COMPARED).numbers == {"r": 0.55, "is_mean": False}
    assert not found.findings.get(Found.DIFFERENT_PROCEDURES)
    assert not any(changed["pooled"] for changed in found.findings.all(changes.Found.CHANGED))
    assert "the measure is the JND at r = 0.55" in found.summary
    assert "JND at r = 0.55" in found._table()
    assert "staircase" not in repr(found)
    assert "error" not in repr(found)


def test_two_translations_of_one_display_are_one_procedure(trials):
    rows = pd.concat([translated(trials, "scatter", words) for words in ("one", "other")])
    (changed,) = cl.fit_discrimination(rows).findings.all(changes.Found.CHANGED)
    assert not changed["pooled"]
    assert all(options.keys().isdisjoint(["instructions"]) for options in changed["options"])


def test_intervals_stay_within_the_slider():
    settings = json.dumps({"slider": {"low": 0, "high": 100}})
    rows = pd.DataFrame({"participant": ["a", "b"], "response": [25.0, 95.0]})
    rows = rows.assign(own_task="t", condition="c", right_answer=20.0, settings=settings)
    params = fit_own(rows).params.set_index("parameter")[["low", "estimate", "high"]]
    assert params.loc["response"].tolist() == [0, 60, 100]
    assert params.loc["error"].tolist() == [-20, 40, 80]
    assert params.loc["abs_error"].tolist() == [0, 40, 80]
    assert params.at["log_abs_error", "low"] == -3


def test_one_base_shows_each_students_jnd_and_no_empty_panels(trials):
    room = classroom(SimpleNamespace(discrimination=trials[trials["condition"] == "scatter"]))
    ((_, figure),) = room.figures()
    (ax,) = figure.axes
    heights = [line.get_ydata()[0] for line in ax.lines if line.get_gid()]
    assert heights == room.fits["discrimination"].observers["jnd"].tolist()
    assert "Each student (2)" in ax.get_legend_handles_labels()[1]


@pytest.mark.lengthy
def test_a_class_of_one_is_not_called_you(trials):
    rows = trials.query("participant == 'ann' and condition == 'scatter'").assign(rt_ms=100.0)
    room = classroom(SimpleNamespace(discrimination=rows))
    html = page.results_html(room)
    assert "You:" not in html
    assert "the observer" in html
    assert "For whose and why" in page.status_html(room)
    labels = cl.plot(cl.fit_discrimination(rows)).axes[0].get_legend_handles_labels()[1]
    assert any(label.startswith("You:") for label in labels)


@pytest.mark.lengthy
@pytest.mark.parametrize("groups", [12, 13])
def test_too_many_groups_to_compare_are_mentioned(trials, groups):
    few = trials.head(10)
    rows = pd.concat(few.assign(participant=f"p{n}", group=f"g{n}") for n in range(groups))
    room = classroom(SimpleNamespace(discrimination=rows))
    for html in page.status_html(room), projector.slides(room):
        assert ("groups are not compared" in html) == (groups == 13)


@pytest.mark.lengthy
def test_the_projector_says_what_it_has_no_slide_for(trials, monkeypatch):
    room = classroom(SimpleNamespace(discrimination=trials))
    assert "no slide" not in projector.slides(room)
    monkeypatch.setattr("corrlab.experiments.correlation.report.MOST_CONDITIONS", 1)
    room.gaps.append("Another gap.")
    last = projector.slides(room).split("<section")[-1]
    assert "Another gap. There is no slide for 1 more of discrimination" in last
    unfit = classroom(SimpleNamespace(discrimination=trials.drop(columns="base_r")))
    assert "The discrimination answers cannot be fitted." in projector.slides(unfit)


@pytest.mark.lengthy
def test_a_plan_that_falls_short_says_how_to_try_more():
    plan = cl.plan(effect=0.02, people=4, studies=100, progress=False)
    assert "people=[8, 12, 16]" in plan.summary
