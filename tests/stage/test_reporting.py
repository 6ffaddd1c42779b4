"""When the conductor asks its host for results: ahead of time, at the end, and once unfolded."""

from dataclasses import replace

import pytest

import corrlab as cl
from corrlab.experiments.experiment import EXPERIMENTS
from corrlab.stage.policy import HostPolicy
from tests.stage.guests import Guest

SURE = cl.Question("Sure?", choices=["Yes", "No"])


@cl.task(["a", "b"], "Which?", choices=["Left", "Right"])
def first(canvas, trial, rng):
    canvas.fill_rect(10, 10, 20, 20)


@cl.task(["a", "b"], "Which now?", choices=["Left", "Right"])
def second(canvas, trial, rng):
    canvas.fill_rect(10, 10, 20, 20)


class Slow(HostPolicy):
    """A host that notes what it is asked for, and delivers only when the test does so."""

    def __init__(self):
        self.heard, self.ahead, self.brief, self.whole = [], [], [], []

    def prepare(self, task):
        pass

    def report_ahead(self, attempts):
        self.ahead.append(([each.task for each in attempts], self.heard[-1]))

    def report(self, attempts, deliver):
        self.brief.append(deliver)

    def report_whole(self, attempts, deliver):
        self.whole.append(deliver)


def arrive(given, kind=Slow):
    visitor = Guest(given, cl.Session("s", None), host := kind())
    host.heard = visitor.heard
    visitor.look()
    return visitor, host


def answer(visitor, count):
    for _ in range(count):
        visitor.give(0)


def test_a_result_is_begun_once_the_instructions_of_the_next_task_have_been_sent():
    visitor, host = arrive(cl.Lab([SURE, first, second], counterbalance=False))
    answer(visitor, 2)
    assert host.ahead == []
    answer(visitor, 1)
    [(tasks, sent)] = host.ahead
    assert tasks == [SURE, first]
    assert (sent["prompt"], sent["trial"]) == ("Which now?", 1)
    assert sent["notices"]
    visitor.look()
    answer(visitor, 2)
    assert (len(host.ahead), len(host.brief)) == (1, 1)


def test_no_result_is_begun_in_a_lab_that_shows_none():
    visitor, host = arrive(cl.Lab([first, second], results=False))
    answer(visitor, 4)
    visitor.say("unfold")
    assert visitor.last("screen")["done"]
    assert host.ahead == host.brief == host.whole == []


def test_a_result_that_fails_ahead_of_time_does_not_stop_the_next_task():
    class Failing(Slow):
        def report_ahead(self, attempts):
            raise ZeroDivisionError

    visitor, _ = arrive(cl.Lab([first, second]), Failing)
    answer(visitor, 4)
    assert visitor.last("screen")["done"]
    assert "error" not in [message["type"] for message in visitor.heard]


@pytest.mark.parametrize("order", [("brief", "whole"), ("whole", "brief")])
def test_the_whole_result_is_asked_for_once_when_it_is_unfolded_and_then_stays(order):
    visitor, host = arrive(cl.Lab(first))
    visitor.say("unfold")
    answer(visitor, 2)
    assert (len(host.brief), len(host.whole)) == (1, 0)
    for _ in range(3):
        visitor.say("unfold")
        visitor.look()
    assert (len(host.brief), len(host.whole)) == (1, 1)
    for edition in order:
        getattr(host, edition)[0](f"The {edition} edition.", edition == "whole")
    visitor.look()
    assert "The whole edition." in visitor.last("results")["html"]
    assert visitor.last("results")["settled"]


@pytest.mark.lengthy
def test_a_notebook_makes_a_tasks_result_before_the_next_task_is_answered(monkeypatch):
    lab = cl.Lab([cl.Bisection(), SURE])
    visitor = Guest(lab, cl.Session("s", None), HostPolicy())
    visitor.look()
    visitor.answer(1)
    experiment, fitted = EXPERIMENTS["bisection"], []

    def fit(table):
        fitted.append(visitor.last("screen")["prompt"])
        return experiment.fit(table)

    monkeypatch.setitem(EXPERIMENTS, "bisection", replace(experiment, fit=fit))
    while visitor.last("screen")["prompt"] != SURE.text:
        visitor.answer(1)
    assert fitted == [SURE.text]
    visitor.give(0)
    assert "corrlab-results" in visitor.last("results")["html"]
    assert fitted == [SURE.text]
