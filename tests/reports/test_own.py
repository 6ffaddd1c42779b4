"""What becomes of the answers to a user's own task: summaries, files, class pages and the link."""

import io
import json
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import corrlab as cl
from corrlab.experiments.own import task as own
from corrlab.experiments.own.text import Says, headline
from corrlab.presentation.headline import Headline
from corrlab.reports.classroom import projector
from corrlab.reports.classroom.page import page, write_pages
from corrlab.reports.classroom.room import classroom
from corrlab.stimuli import user_drawing
from corrlab.tasks.table import PREFIX
from tests.hosting import Line, Remote, Served
from tests.own_tasks import RATIO, SIDES, Always, Stevens, ratio, sides
from tests.visitor import Visitor

CHARTS = {"bar": (1, 2), "length": (1, 4), "angle": (0.9, 5), "area": (0.7, 3)}


def estimates(fit, parameter):
    return fit.params[fit.params["parameter"] == parameter].set_index("condition")


@pytest.fixture(scope="module")
def group(tmp_path_factory):
    folder, task = tmp_path_factory.mktemp("ratios"), ratio()
    for n in range(20):
        session = cl.simulate(task, Stevens(CHARTS, n), cl.Session(f"s{n}", None, seed=n))
        session.export(folder / f"s{n}.csv")
    return cl.load(folder)


@pytest.mark.lengthy
def test_a_model_observers_powers_and_noise_are_recovered(group):
    for chart, rows in group.own.groupby("condition"):
        shown, said = rows["right_answer"] / 100, rows["response"]
        powers = np.linspace(0.5, 1.5, 201)
        misses = [np.sqrt(((100 * shown**power - said) ** 2).mean()) for power in powers]
        power, noise = CHARTS[chart]
        error = noise / np.linalg.norm(100 * shown**power * np.log(shown))
        assert powers[np.argmin(misses)] == pytest.approx(power, abs=3 * error)
        assert min(misses) == pytest.approx(noise, rel=3 / np.sqrt(2 * len(rows)))


@pytest.mark.lengthy
def test_the_summary_finds_the_bias_and_error_that_the_model_implies(group):
    fit, shown = group.summarise(), group.own["right_answer"].unique()
    for chart, (power, noise) in CHARTS.items():
        bias = 100 * (shown / 100) ** power - shown
        size = stats.foldnorm.mean(np.abs(bias) / noise, scale=noise).mean()
        reach = 3 * noise / np.sqrt(140)
        assert estimates(fit, "error")["estimate"][chart] == pytest.approx(bias.mean(), abs=reach)
        assert estimates(fit, "abs_error")["estimate"][chart] == pytest.approx(size, abs=reach)
    assert fit.summary.startswith("SIMULATED")


@pytest.mark.lengthy
def test_the_ratio_view_draws_appendix_cs_measure_beside_the_published_rows(group):
    ax = cl.plot(group.summarise("ratio"), view="ratio").axes[0]
    logs = np.log2(group.own.eval("abs(response - right_answer)") + 1 / 8)
    assert [tick.get_text() for tick in ax.get_xticklabels()] == list(CHARTS)
    ours, theirs = ax.lines
    assert np.allclose(ours.get_ydata(), logs.groupby(group.own["condition"]).mean()[list(CHARTS)])
    drawn = {list(CHARTS)[round(x)]: y for x, y in theirs.get_xydata()}
    assert drawn == {"bar": 1.25, "length": 2.49, "angle": 2.19, "area": 2.64}
    assert "read from the pixels" in theirs.get_label()


def test_another_kind_of_answer_is_not_set_beside_the_ratios():
    task = sides([{"condition": "bar", "right_answer": 3}], choices=None, slider=range(1, 8))
    ax = cl.plot(cl.simulate(task, Always(2)).summarise(), view="ratio").axes[0]
    assert not ax.lines
    assert "for ratio judgements" in ax.texts[-1].get_text()


def test_each_person_counts_once_however_many_trials_they_did(tmp_path):
    task = sides(["a"] * 3, choices=None, slider=range(-5, 16))
    for who, said in [("ann", 1), ("ann", 1), ("ann", 1), ("bob", 4), ("cat", 7), ("dan", 8)]:
        cl.simulate(task, Always(said), cl.Session(who, tmp_path))
    row = estimates(cl.load(tmp_path).summarise(), "response").loc["a"]
    assert row[["estimate", "people", "trials"]].tolist() == [5, 4, 18]
    # A group's interval has half as many degrees of freedom as people, here as elsewhere.
    assert np.allclose(row[["low", "high"]].tolist(), stats.t.interval(0.95, 2, 5, 2.5**0.5))


def test_one_persons_share_has_wilsons_interval():
    fit = cl.simulate(sides([*SIDES[1:4]] * 4), Always("left")).summarise()
    wanted = stats.binomtest(8, 12).proportion_ci(method="wilson")
    assert np.allclose(estimates(fit, "accuracy").loc["red", ["low", "high"]].tolist(), wanted)


SLIDER = {"choices": None, "slider": range(-5, 6)}


def trial(condition, right_answer):
    return {"condition": condition, "right_answer": right_answer}


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("trials", "options", "answer", "sentences"),
    [
        (
            [*[trial("a", "left")] * 3, trial("b", "right")],
            {},
            "left",
            ["You got 75% of", "from 0% in “b” to 100% in “a”", Says.UNTESTED],
        ),
        (["a", "b"], {}, "right", ["You chose “¤right” in 100% of", Says.SAME]),
        ([trial("a", 1), trial("a", 5)], SLIDER, 2, ["were 2.00 away"]),
        (["a"], SLIDER, -3, ["answer was -3.00"]),
    ],
    ids=["accuracy", "choices", "distance", "mean"],
)
def test_the_headline_is_the_mean_over_all_trials_and_can_be_translated(
    trials, options, answer, sentences
):
    task = sides(trials, **options)
    session = cl.simulate(task, Always(answer))
    marked = {text: f"¤{text}" for text in task.texts()}
    said = headline(session.summarise(), session.own, Headline(marked.get, None))
    for sentence, wanted in zip(said, sentences, strict=True):
        assert sentence.startswith("¤")
        assert wanted in sentence


def test_a_name_picks_all_its_versions_and_no_other_task():
    session = cl.Session("ann", None)
    tasks = [sides(["a"], name="x"), sides(["b"], name="x"), sides(["a"], name="x (b)")]
    for task in tasks:
        cl.simulate(task, Always("left"), session)
    assert list(session.summarise("x").settings) == [task.label for task in tasks[:2]]
    for name in tasks[2], tasks[2].label, "x (b)":
        assert list(session.summarise(name).settings) == [tasks[2].label]


ODD = ["=1+1", "007", "Scatter", "NA", "<b>$x^$"]
CLASHING = {"participant": "eve", "response": "007", "trial": 99, "Size": 1.5, "size": [1, 2]}


@pytest.fixture
def odd(tmp_path):
    """Its name, conditions, choices and keys are all ones that could be taken for others."""
    trials = [CLASHING | {"condition": name, "right_answer": "TRUE"} for name in ODD]
    task = sides(trials, name="bisection", question="<i>Is it?", choices=["-1", "TRUE"])
    visitor = Visitor(task, session := cl.Session("ann", tmp_path / "data", seed=1))
    visitor.look()
    visitor.answer()
    assert "<b>" not in visitor.last("results")["html"]
    return session


@pytest.mark.slow
@pytest.mark.parametrize("name", ["data", "all.csv", "all.xlsx"])
def test_a_users_words_stay_text_and_take_no_column_of_corrlabs(odd, tmp_path, name):
    cl.simulate(cl.Bisection(), cl.Observer(0.2, 0.9, seed=1), odd)
    loaded = cl.load(tmp_path / name if name == "data" else odd.export(tmp_path / name))
    assert loaded.problems.empty
    assert len(loaded.bisection) == 7
    pd.testing.assert_frame_equal(loaded.own.drop(columns="file"), odd.own)
    assert sorted(loaded.own["condition"]) == sorted(ODD)
    assert loaded.own["trial"].tolist() == [1, 2, 3, 4, 5]
    mine = loaded.own.filter(like=PREFIX).iloc[0].tolist()
    assert mine == ["eve", "007", 99, 1.5, "[1, 2]"]
    assert not [name for name in own.TABLE.columns if name.startswith(PREFIX)]


@pytest.mark.lengthy
def test_a_users_words_are_no_formula_or_markup(odd, tmp_path):
    assert b",'=1+1," in odd.export(tmp_path / "all.csv").read_bytes()
    sheet = openpyxl.load_workbook(odd.export(tmp_path / "all.xlsx"))["own"]
    assert {cell.data_type for row in sheet for cell in row if cell.value == "=1+1"} == {"s"}
    room = classroom(odd)
    write_pages(room, tmp_path / "pages")
    student = (tmp_path / "pages" / "ann.html").read_text(encoding="utf-8")
    for html in page(room, None), projector.slides(room), student, cl.write_up(odd)._repr_html_():
        assert "&lt;b&gt;" in html or "&lt;i&gt;" in html
        assert "<b>$" not in html
        assert "<i>" not in html


def test_a_spoilt_cell_of_json_loses_no_value(tmp_path):
    session = cl.simulate(sides(), Always("left"))
    path = session.export(tmp_path / "all.csv")
    path.write_bytes(path.read_bytes().replace(b'"{""condition', b'"oops', 1))
    assert cl.load(path).own["trial_left"].tolist() == session.own["trial_left"].tolist()


def test_data_with_no_own_task_show_no_trace_of_one(tmp_path):
    session = cl.Session("ann", None)
    assert "own" not in repr(session)
    assert b"own_task" not in session.to_csv() + session.export(tmp_path / "a.csv").read_bytes()
    assert "own" not in openpyxl.load_workbook(session.export(tmp_path / "a.xlsx")).sheetnames
    assert "no answers" in session.summarise().summary


@pytest.mark.lengthy
def test_each_own_task_has_its_place_on_the_roster_and_in_the_methods(tmp_path):
    first, second = sides(), sides(["a", "b"], name="flags", choices=None, slider=range(1, 8))
    lab = cl.Lab([first, second], counterbalance=False)
    for who, answers in [("ann", 99), ("bob", 9)]:
        visitor = Visitor(lab, cl.Session(who, tmp_path))
        visitor.look()
        visitor.answer(answers)
    room = classroom(data := cl.load(tmp_path))
    found = room.roster[[first.label, second.label, "finished"]].to_numpy().tolist()
    assert found == [["done", "done", True], ["done", "50%", False]]
    assert f"<th>{second.label}</th>" in page(room, None)
    written = cl.write_up(data)
    assert "The choices were “left” and “right”." in written.methods
    assert "one of a slider's 7 values, from 1 to 7" in written.methods
    assert "does not know" not in written.methods
    assert "Unknown to corrlab" not in " ".join(written.dictionary["meaning"])
    with pytest.raises(ValueError, match=r"Choose from: dots \(\w+\), flags"):
        data.summarise("dot")


@pytest.mark.lengthy
def test_replay_draws_what_was_shown_or_else_shows_the_saved_source(monkeypatch):
    visitor = Visitor(sides(), session := cl.Session("ann", None))
    visitor.look()
    sent = np.frombuffer(visitor.last("screen")["data"], "<f4")
    visitor.answer(1)
    again = cl.replay(session)._canvas._scene.calls[-1].arrays[0]
    assert len(again) == session.own["trial_left"][0] + 6
    assert np.isin(again.astype("<f4"), sent).all()
    monkeypatch.setattr(user_drawing, "DEFINED", {})
    caption = cl.replay(session).children[-1].value
    assert "never runs saved code" in caption
    assert "def dots(canvas, trial, rng)" in caption


@pytest.mark.slow
def test_a_process_without_the_code_opens_exports_and_summarises_and_runs_none(tmp_path):
    session = cl.simulate(ratio(), Stevens(CHARTS, 0), cl.Session("ann", tmp_path, seed=0))
    records = [json.loads(line) for line in session.path.read_text("utf-8").splitlines()]
    wanted = session.summarise().summary
    records[1]["settings"]["designs"][0]["source"] = "open('ran', 'w')"
    session.path.write_text("".join(f"{json.dumps(record)}\n" for record in records), "utf-8")
    code = (
        "import corrlab as cl, json; data = cl.load(cl.load('.').export('all.xlsx'))\n"
        "cl.plot(data.summarise()); cl.write_up(data); cl.replay(cl.Session('ann', '.'))\n"
        "print(json.dumps(data.summarise().summary))"
    )
    said = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert json.loads(said) == wanted
    assert not (tmp_path / "ran").exists()


@pytest.mark.slow
def test_the_worked_example_runs_by_the_link_and_is_fitted_in_the_other_process(tmp_path):
    with Served(tmp_path, f"{RATIO}\nlab = cl.Lab([ratio])") as server:
        first = Remote(server.link, "participant=ann")
        first.look()
        first.answer(10)
        first.line.close()
        second = Remote(server.link, "participant=ann", first.device)
        second.look()
        assert second.last("screen")["status"] == "Picture 11 of 28"
        second.answer()
        result = second.result()
        second.line.close()
        teacher = Line(server.teacher)
        rows = pd.read_csv(io.BytesIO(teacher.ask("answers")["data"]))
        (person,) = teacher.ask("look")["people"]
        teacher.close()
    assert person["task"] == rows["own_task"][0]
    assert sorted(rows["item"]) == list(range(1, 29))
    worst = rows.eval("abs(response - right_answer)").groupby(rows["condition"]).mean()
    assert f"to {worst.max():.2f} in “{worst.idxmax()}”" in result
