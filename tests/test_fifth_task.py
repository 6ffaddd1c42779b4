"""A task that is defined in one file gets everything that corrlab's own have."""

import runpy
from types import SimpleNamespace

import pytest

import corrlab as cl
from corrlab.experiments.experiment import EXPERIMENTS
from corrlab.reports.classroom.page import page
from corrlab.reports.classroom.room import classroom
from corrlab.tasks.registry import TASKS
from tests import ROOT
from tests.visitor import Visitor

ONE_SHORT = SimpleNamespace(count=lambda dots: dots - 1)


@pytest.fixture
def counting():
    yield runpy.run_path(str(ROOT / "tests" / "fifth_task.py"))["Counting"]()
    del TASKS["counting"], EXPERIMENTS["counting"]


@pytest.mark.lengthy
def test_it_runs_on_the_stage_and_resumes(counting, tmp_path):
    first = Visitor(counting, cl.Session("ann", tmp_path))
    first.look()
    first.answer(4)
    session = cl.Session("ann", tmp_path)
    second = Visitor(counting, session)
    second.look()
    assert second.last("screen")["status"] == "Picture 5 of 9"
    assert second.last("screen")["data"] == first.last("screen")["data"]
    second.answer()
    assert sorted(session.counting["dots"]) == list(range(1, 10))
    miss = session.counting.eval("response - dots").mean()
    headline, method = second.last("results")["html"].split("<details>")
    assert f"your counts were out by {miss:.2f}" in headline
    assert '<img alt="Your count; Dots shown; You"' in headline
    assert f"For you, counts were out by {miss:.2f}" in method
    assert '<img alt="Counting"' in method


@pytest.mark.lengthy
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_it_is_simulated_exported_loaded_and_written_up(counting, tmp_path, kind):
    session = cl.simulate(cl.Bisection(), cl.Observer(0.2, 0.9))
    cl.simulate(counting, ONE_SHORT, session)
    loaded = cl.load(session.export(tmp_path / f"all.{kind}"))
    assert loaded.problems.empty
    assert "7 bisection, 9 counting" in repr(loaded)
    assert loaded.counting["dots"].tolist() == session.counting["dots"].tolist()
    assert set(loaded.counting.eval("dots - response")) == {1}
    written = cl.write_up(loaded)
    assert "Counting, short protocol, simulated. The observer counted" in written.methods
    assert "How many dots were shown." in written.dictionary["meaning"].tolist()


def test_another_programs_file_is_checked_against_its_columns(counting, tmp_path):
    (tmp_path / "theirs.csv").write_text("n,response\n3,3\n40,4\n5,6\n")
    loaded = cl.load(tmp_path / "theirs.csv", {"dots": "n"})
    assert loaded.counting["dots"].tolist() == [3, 5]
    assert "dots is '40', but it lies between 1 and 9" in loaded.problems["problem"][0]


@pytest.mark.lengthy
def test_it_is_on_the_class_roster_and_page(counting, tmp_path):
    lab = cl.Lab([counting, cl.Bisection()], counterbalance=False)
    for who, answers in [("ann", 99), ("bob", 3)]:
        visitor = Visitor(lab, cl.Session(who, tmp_path, seed=0))
        visitor.look()
        visitor.answer(answers)
    room = classroom(cl.load(tmp_path))
    assert room.roster["counting"].tolist() == ["done", "33%"]
    assert room.roster["finished"].tolist() == [True, False]
    assert "Counting: may be guessing" in room.roster.at["ann", "flags"]
    assert "<th>Counting</th>" in (html := page(room, None))
    assert "<h3>Counting</h3>" in html
    (found,) = room.fits["counting"].findings
    assert found["observers"] == 2
