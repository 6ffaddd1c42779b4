"""A task's part of a result is made once and kept, and never outlives what it was made from."""

import dataclasses
import re

import pytest

import corrlab as cl
from corrlab.experiments.experiment import EXPERIMENTS
from corrlab.presentation.headline import Common
from corrlab.presentation.result import Audience
from corrlab.reports import results
from corrlab.sessions.attempt import Attempt

pytestmark = pytest.mark.lengthy


@pytest.fixture
def fits(monkeypatch):
    """The name of the task of each fit that is made, starting with nothing kept."""
    made = []

    def counting(name, fit):
        return lambda table: made.append(name) or fit(table)

    counted = {
        name: dataclasses.replace(each, fit=counting(name, each.fit))
        for name, each in EXPERIMENTS.items()
    }
    monkeypatch.setattr(results, "EXPERIMENTS", counted)
    monkeypatch.setattr(results, "_kept", results.Kept(results.MOST_KEPT_BYTES))
    return made


def done(task, session, share=1.0, seed=1):
    attempt, observer = Attempt(task, session), cl.Observer(0.2, 0.9, seed)
    while (trial := attempt.sequence.trial) and trial.progress < share:
        attempt.record(attempt.sequence.number, trial.ask(observer), {})
    return attempt


def top(html):
    return re.sub('src=".*?"', "", html.partition("<details>")[0])


def test_the_first_part_is_made_during_the_second_task_and_the_fold_reuses_its_fit(fits, tmp_path):
    session = cl.Session("s", tmp_path, 1)
    tasks = [cl.Discrimination(protocol="adaptive"), cl.Bisection()]
    results.make_ahead([done(tasks[0], session), done(tasks[1], session, 0.5)])
    assert fits == ["discrimination"]
    done(tasks[1], session)
    # A server's worker opens the journal afresh for each request.
    attempts = [Attempt(task, cl.Session("s", tmp_path)) for task in tasks]
    first, whole = results.editions(attempts)
    assert fits == ["discrimination", "bisection"]
    assert (first.count("<table"), whole.count("<table")) == (0, 2)
    assert first.count("<details>") == whole.count("<details>") == 2
    assert whole.count("Both laws have a number b") == 1


def test_whatever_changes_a_part_makes_it_anew(fits):
    task, session = cl.Bisection(), cl.Session("s", None, 1)
    asked = Attempt(cl.Question("Where?", between=(0, 1), predicts=task), session)
    assert Common.NO_ANSWERS in results.page([asked, Attempt(task, session)])
    asked.record(1, 0.42, {})
    pages = [top(results.page([done(task, session, share)])) for share in (0.6, 1)]
    assert pages[0] != pages[1]
    assert "You guessed 0.42" in pages[1]
    translated = Attempt(task.in_words({Common.METHOD: "Die Methode"}), session)
    assert "Die Methode" in results.page([translated])
    assert "Die Methode" not in results.page([Attempt(task, session)])


def test_a_part_is_kept_for_one_reader_and_one_person(fits):
    class Idle:
        def bisect(self, low_r, high_r):
            return low_r

    idle = Attempt(cl.Bisection(), cl.Session("s", None, 1))
    while trial := idle.sequence.trial:
        idle.record(idle.sequence.number, trial.ask(Idle()), {})
    assert "Try again" in results.page([idle])
    assert "Try again" not in results.page([idle], Audience.HOSTED)
    assert "looks halfway between" in results.page([done(cl.Bisection(), cl.Session("s", None, 1))])


def test_a_later_question_does_not_undo_the_work(fits):
    session = cl.Session("s", None, 1)
    attempt = done(cl.Bisection(), session)
    results.make_ahead([attempt])
    asked = Attempt(cl.Question("Tired?", choices=["Yes", "No"]), session)
    asked.record(1, 0, {})
    results.page([attempt, asked])
    assert fits == ["bisection"]


def test_what_is_kept_is_bounded_and_has_room_for_a_hall(fits, monkeypatch):
    people = [done(cl.Bisection(), cl.Session(f"s{n}", None, 1)) for n in range(3)]
    results.make_ahead(people[:1])
    one = results._kept.size
    assert 300 * one < results.MOST_KEPT_BYTES
    monkeypatch.setattr(results, "_kept", results.Kept(int(2.5 * one)))
    fits.clear()
    for at in (0, 1, 0, 2, 0):
        results.page([people[at]])
    assert len(fits) == 3
    assert results._kept.size < 2.5 * one
    results.page([people[1]])
    assert len(fits) == 4


@pytest.mark.lengthy
def test_a_part_made_ahead_outlasts_those_that_were_shown(fits, monkeypatch):
    people = [done(cl.Bisection(), cl.Session(f"s{n}", None, n), seed=n) for n in range(4)]
    results.make_ahead(people[:1])
    monkeypatch.setattr(results._kept, "_most_bytes", 2.5 * results._kept.size)
    for person in [*people[1:], people[0]]:
        results.page([person])
    assert len(fits) == 4
