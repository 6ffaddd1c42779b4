"""What the server makes for a participant and for the teacher, tested with no socket."""

import logging
from unittest import mock

import pytest

import corrlab as cl
from corrlab.experiments.bisection.text import Says
from corrlab.reports.results import result_html
from corrlab.server import worker
from corrlab.server.fitter import ForPeople
from corrlab.server.options import Options
from corrlab.server.overview import Overview
from corrlab.server.room import Room
from corrlab.sessions.register import Person
from corrlab.sessions.session import Session
from corrlab.stimuli.user_drawing import DEFINED
from tests.hosting import Tab
from tests.visitor import Visitor


def begun(lab):
    visitor = Visitor(lab)
    visitor.press("Begin", participant="s1")
    visitor.look()
    return visitor


def status(lab):
    return Overview(Room(lab.folder), lab, Options(), 0, "").receive({"type": "look"})


def own_task(broken):
    @cl.task(["a", "b"], "Which?", choices=["Left", "Right"])
    def dots(canvas, trial, rng):
        assert not broken.exists(), "The file has gone."
        canvas.fill_circle(100, 100, 10)

    return dots


@pytest.mark.lengthy
@pytest.mark.parametrize("edition", ["result", "whole"])
def test_a_hosted_student_who_adjusted_nothing_is_not_told_to_try_again(tmp_path, edition):
    lab = cl.Lab(cl.Bisection(), folder=tmp_path)
    visitor = begun(lab)
    while not (screen := visitor.last("screen")).get("done"):
        response = screen["response"]
        answer = response["values"][response["start"]]
        visitor.say("answer", id=screen["id"], answer=answer, measured={"presses": 0})
    in_a_notebook = result_html("bisection", cl.Session("s1", tmp_path).bisection)
    assert Says.TRY_AGAIN in in_a_notebook
    hosted = getattr(ForPeople(lab), edition)(Person(None, "s1"))
    assert Says.UNADJUSTED in hosted
    assert "try again" not in hosted.lower()


def test_the_teacher_is_told_what_stopped_a_task_and_of_no_other_error(tmp_path, monkeypatch):
    def fail(*_):
        raise RuntimeError("The chart broke.")

    lab = cl.Lab(cl.Bisection(), folder=tmp_path)
    visitor = Tab(lab, "phone", "?participant=s1").write()
    logging.getLogger("corrlab").error("A request failed", exc_info=RuntimeError("Elsewhere."))
    assert status(lab)["notices"] == []
    monkeypatch.setattr(Session, "notify", fail)
    visitor.say("answer", id=visitor.last("screen")["id"], answer=0.5, measured={})
    (notice,) = status(lab)["notices"]
    assert "The chart broke." in notice["text"]
    assert notice["who"] == ["s1"]


@pytest.mark.lengthy
def test_the_teacher_sees_an_own_task_by_its_label(tmp_path):
    task = own_task(tmp_path / "broken")
    lab = cl.Lab(task, folder=tmp_path)
    begun(lab).answer(1)
    (person,) = status(lab)["people"]
    assert (person["task"], person["progress"]) == (task.label, 0.5)


@mock.patch.dict(DEFINED, clear=True)
def test_an_own_task_that_the_server_cannot_draw_is_refused_before_anyone_joins(tmp_path):
    packed = worker.pack(cl.Lab(own_task(tmp_path / "broken")))
    DEFINED.clear()
    worker.unpack(packed)
    worker.check_drawable()
    (tmp_path / "broken").touch()
    with pytest.raises(ValueError, match="cannot draw this lab as the notebook does"):
        worker.check_drawable()
