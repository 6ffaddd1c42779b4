"""A task with levels, from its answers to the participant's page, the plots and the class's."""

import io
import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import corrlab as cl
from corrlab.experiments.own import text, threshold_text
from corrlab.experiments.own.report import EXPERIMENT, GUESSING
from corrlab.models.thresholds.fit import Found
from corrlab.presentation.headline import Headline
from corrlab.presentation.result import Audience
from corrlab.reports.classroom.room import classroom
from corrlab.reports.results import result_html
from tests.own_tasks import Always, Weibull, sides, taller

pytestmark = pytest.mark.lengthy
BLIND = 1e9


def run(task, thresholds, person="ann", seed=0, **options):
    session = cl.Session(person, None, seed=seed)
    return cl.simulate(task, Weibull(thresholds, seed, **options), session)


def headline(session, translate=str):
    out = Headline(translate, None)
    return list(text.headline(session.summarise(), session.own, out))


@pytest.fixture(scope="module")
def ann():
    return run(taller(unit="pixels"), {"near": 5, "far": 30})


@pytest.fixture(scope="module")
def group():
    task = taller(length=40)
    truth = {f"p{n}": {"near": 4 + n, "far": 20 + 4 * n} for n in range(5)}
    truth["guesser"] = dict.fromkeys(["near", "far"], BLIND)
    tables = [run(task, own, who, seed).own for seed, (who, own) in enumerate(truth.items())]
    return pd.concat(tables, ignore_index=True)


def test_the_headline_has_the_observers_thresholds_in_their_unit(ann):
    first, _, verdict = headline(ann)
    near, far = map(float, re.findall(r"[\d.]*\d", first))
    assert [near, far] == pytest.approx([5, 30], rel=0.3)
    assert " pixels in “near”" in first
    assert verdict == threshold_text.Says.CLEAR.format(first="near", second="far")
    assert "<img" in result_html("own", ann.own).split("<details")[0]


def test_every_sentence_of_the_headline_can_be_translated():
    task = taller(["a", "b", "c", "d"], length=50)
    marked = {own: f"¤{own}" for own in task.texts()}
    said = headline(run(task, {"a": 5, "b": 5, "c": BLIND, "d": 0.01}), marked.get)
    assert all(sentence.startswith("¤") for sentence in said)
    assert said[-2].endswith(f"¤{threshold_text.Says.GUESSING}")
    assert said[-1].endswith(f"¤{threshold_text.Says.BELOW.format(level=1)}")


def test_summarise_and_fit_threshold_agree_and_know_the_tasks_choices():
    choices = ["left", "right", "up", "down"]

    def dot(canvas, trial, rng):
        canvas.fill_circle(100 + 90 * choices.index(trial["right_answer"]), 160, trial["level"])

    session = run(taller(["a"], dot, choices=choices, length=100), {"a": 10}, choices=choices)
    fit = cl.fit_threshold(session)
    assert fit.series["a"]["ann"].chance == 0.25
    assert fit.params["estimate"][0] == pytest.approx(10, rel=0.15)
    assert session.summarise().params["estimate"].tolist() == fit.params["estimate"].tolist()


@pytest.mark.parametrize("sign", [1, -1])
def test_where_two_things_look_equal_is_found_whichever_choice_comes_first(sign):
    rng = np.random.default_rng(0)

    def respond(trial):
        return "right" if rng.random() < expit(sign * (trial["level"] + 12) / 3) else "left"

    task = taller(["a"], levels=(-40, 40), scale="linear", equal=True)
    session = cl.simulate(task, SimpleNamespace(respond=respond))
    assert cl.fit_threshold(session).params["estimate"][0] == pytest.approx(-12, abs=3)
    assert headline(session)[0].startswith("The two looked equal")


def test_a_task_on_a_linear_scale_is_fitted_on_one():
    session = run(taller(["a"], scale="linear", length=20), {"a": 30})
    assert cl.fit_threshold(session).scale == "linear"


def test_versions_of_a_task_are_kept_apart_and_a_task_with_no_levels_is_passed_over():
    session = run(taller(["a"], length=30), {"a": 5})
    cl.simulate(taller(["a"], length=40), Weibull({"a": 40}), session)
    cl.simulate(sides(), Always("left"), session)
    fit = cl.fit_threshold(session)
    assert fit.findings.get(Found.SEVERAL_TASKS)
    assert fit.thresholds["trials"].tolist() == [30, 40]
    assert fit.contrasts.empty


def test_the_plot_has_the_answers_and_a_curve_in_its_band_through_the_threshold(ann):
    fit = cl.fit_threshold(ann.own.query("condition == 'near'"))
    (ax,), rows = cl.plot(fit).axes, ann.own.query("condition == 'near' and not practice")
    points, band = ax.collections
    trials = points.get_sizes() - 12
    share = np.average(points.get_offsets()[:, 1], weights=trials)
    assert share == pytest.approx(rows["correct"].mean())
    levels, curve = ax.lines[0].get_data()
    assert np.interp(fit.params["estimate"][0], levels, curve) == pytest.approx(0.75, abs=0.005)
    assert band.get_paths()[0].contains_points(np.column_stack([levels, curve])[40:-1]).all()


@pytest.mark.parametrize("trials", [0, 3, 17, 26])
def test_an_unfinished_task_has_a_summary_a_page_a_plot_and_a_slide(ann, trials):
    rows = ann.own[:trials]
    for fit in (cl.fit_threshold(rows), text.summarise(rows)):
        assert "nan" not in repr(fit)
        cl.plot(fit).savefig(io.BytesIO(), dpi=30)
    assert "nan " not in re.sub('src="[^"]*"', "", result_html("own", rows))
    assert all("nan" not in slide.sentence for slide in EXPERIMENT.slides(fit, {}))


def test_the_class_gets_a_slide_and_the_guesser_a_flag_and_no_id_is_shown(group):
    room = classroom(SimpleNamespace(own=group))
    assert room.roster.index[room.roster["flagged"]].tolist() == ["guesser"]
    assert GUESSING in room.roster["flags"]["guesser"]
    fit = room.fits["own"]
    (slide,) = EXPERIMENT.slides(fit, {})
    near, far = map(float, re.findall(r"[\d.]*\d", slide.sentence))
    assert [near, far] == pytest.approx([5.8, 27.4], rel=0.2)
    assert len(room.standings()["p0"]) == 1
    assert "guesser" in replace(fit, audience=Audience.ANALYST).summary
    assert "guesser" not in replace(fit, audience=Audience.CLASS).summary


def test_thresholds_take_factors():
    cells = [{"size": size, "colour": colour} for size in (2, 8) for colour in ("red", "blue")]
    task, tables = taller(cells, length=30), []
    for person in range(5):
        eye = Weibull({2: 30, 8: 5}, person)
        observer = SimpleNamespace(
            respond=lambda t, eye=eye: eye.respond(t | {"condition": t["size"]})
        )
        tables.append(cl.simulate(task, observer, cl.Session(f"p{person}", None, person)).own)
    rows, by = pd.concat(tables), ["size", "colour"]
    for fit in (cl.fit_threshold(rows, by=by), text.summarise(rows, by=by)):
        assert (fit.tests["p"] < 0.01).tolist() == [True, False, False]
        assert fit.contrasts["ratio"][0] == pytest.approx(6, rel=0.25)
        assert len(cl.plot(fit, view="means").axes[0].lines) == 2


def test_someone_who_fails_the_attention_checks_is_told_and_flagged():
    task = sides(checks=[{"right_answer": "right"}] * 2)
    session = cl.simulate(task, Always("left"), cl.Session("ann", None))
    assert headline(session) == [text.Says.INATTENTIVE]
    assert classroom(session).roster["flagged"]["ann"]


def test_someone_who_is_always_right_is_told_of_no_level_below_the_lowest():
    session = run(taller(["a", "b", "c"], length=12), dict.fromkeys("abc", 0.001))
    fit = cl.fit_threshold(session)
    assert (fit.thresholds["estimate"] < 1).all()
    assert headline(session) == [threshold_text.Says.JUST_BELOW.format(level=1)]
    assert not re.search(r"\d", threshold_text.in_brief(fit, "the class"))
    ((_, standing),) = threshold_text.standings(fit, "taller")
    assert set(re.findall(r"[\d.]*\d", standing)) == {"1"}


def test_a_threshold_just_above_the_levels_is_told_apart_from_those_within_them():
    usual = {"level": [1, 2, 4, 8, 16], "n": 40}
    easy = pd.DataFrame(usual | {"correct": [21, 24, 30, 37, 40]})
    hard = pd.DataFrame(usual | {"correct": [20, 20, 20, 22, 29], "condition": "hard"})
    fit = cl.fit_threshold(
        pd.concat([easy.assign(condition="a"), easy.assign(condition="b"), hard])
    )
    assert fit.thresholds["estimate"]["hard"] > 16
    said = list(threshold_text.headline(fit, Headline(str, None)))
    assert "hard" not in said[0]
    assert said[-1].endswith(threshold_text.Says.JUST_ABOVE.format(level=16))
    assert "above 16" in threshold_text.in_brief(fit, None)
    alike = cl.fit_threshold(pd.concat([easy.assign(condition="a"), easy.assign(condition="b")]))
    assert threshold_text.Says.UNCLEAR not in threshold_text.in_brief(alike, None)


def test_a_second_attempt_is_pooled_with_a_note_but_another_task_is_no_repeat():
    task = taller(["a"], length=12)
    session = cl.simulate(sides(), Always("left"), run(task, {"a": 10}))
    assert "pooled" not in session.summarise().summary
    cl.simulate(task, Weibull({"a": 10}), session)
    for fit in (session.summarise(), cl.fit_threshold(session)):
        assert "1 person (ann) come from more than one attempt" in fit.summary
        assert "(ann)" not in replace(fit, audience=Audience.CLASS).summary


def test_an_edited_task_is_pointed_to_the_version_that_people_did():
    old, new = sides(), sides(question="Which has more?")
    session = cl.simulate(old, Always("left"))
    for expected in (old.label, new.label, 'summarise("dots")'):
        assert expected in session.summarise(new).summary
    assert "version" not in session.summarise(old).summary + session.summarise(taller()).summary
    with pytest.raises(TypeError, match="summarise"):
        cl.plot(session)
