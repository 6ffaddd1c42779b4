"""No page can make its journal or its server's work grow without bound, or lose a real answer."""

from collections import Counter

import pytest

import corrlab as cl
from corrlab.stage import rations
from corrlab.stage.messages import Malformed
from tests.own_tasks import sides
from tests.stage.guests import Guest, NoResults

SIDES, FLASHED = sides(), sides(exposure_ms=100)
WHY = cl.Question("Why?")


@pytest.fixture
def session():
    return cl.Session("s", None)


@pytest.fixture
def clock(monkeypatch):
    """The time in seconds by which work is rationed. It moves only when a test moves it."""
    now = [0.0]
    monkeypatch.setattr(rations, "monotonic", lambda: now[0])
    return now


def arrive(tasks, session, **rules):
    guest = Guest(cl.Lab(tasks, counterbalance=False), session, NoResults(**rules))
    guest.look()
    return guest


def kinds(session):
    return Counter(record["kind"] for record in session.journal.records)


def offer(guest, trial, answer=0, attempt=1):
    """Say that the page holds this answer, as after a lost connection."""
    held = {"kind": "unsaved", "attempt": attempt, "trial": trial, "answer": answer, "measured": {}}
    return guest.say("ready", unsaved={guest.last("screen")["copy"]["session"]: held})


def test_only_the_current_trials_unsaved_answer_is_kept_and_only_once(session):
    guest = arrive(SIDES, session)
    guest.give(0)
    for trial in [0, 1, *range(3, 20)]:
        offer(guest, trial)
    offer(guest, 1, attempt=2)
    assert kinds(session)["unsaved"] == 0
    for answer in (1, 0, 0):
        offer(guest, 2, answer)
    assert kinds(session)["unsaved"] == 1
    assert session.own["response"].tolist() == [0, 1]


def test_a_finished_task_takes_no_unsaved_answer(session):
    guest = arrive([SIDES, WHY], session)
    guest.answer(8)
    offer(guest, 9)
    assert kinds(session)["unsaved"] == 0


def test_an_unsaved_text_is_kept_whole_for_a_question_and_not_at_all_for_a_trial(session):
    guest, text = arrive([WHY, SIDES], session), "é" * 3000
    offer(guest, 1, text)
    assert session.question["answer"].tolist() == [text]
    offer(guest, 1, text, attempt=2)
    assert kinds(session)["unsaved"] == 1


def test_one_cell_of_a_notebook_saves_the_answer_that_another_cells_stage_held(session):
    trials, question = (Guest(task, session, NoResults()) for task in (SIDES, WHY))
    trials.look()
    trials.give(0)
    question.look()
    offer(question, 2, 1)
    trials.look()
    assert session.own["response"].tolist() == [0, 1]


@pytest.mark.parametrize(("task", "lines"), [(SIDES, 0), (FLASHED, 1)])
def test_only_a_timed_trial_is_noted_as_shown_and_only_once(task, lines, session):
    guest = arrive(task, session)
    for _ in range(5):
        guest.say("shown", id=guest.last("screen")["id"])
    assert kinds(session)["shown"] == lines


def interrupt_by_answering(guest):
    guest.give(None)


def interrupt_by_leaving(guest):
    guest.say("shown", id=guest.last("screen")["id"])
    guest.look()


def interrupt_while_away(guest):
    offer(guest, guest.last("screen")["trial"], None)


@pytest.mark.parametrize(
    "interrupt", [interrupt_by_answering, interrupt_by_leaving, interrupt_while_away]
)
def test_endless_interruptions_end_as_a_skip_that_keeps_the_answers(
    interrupt, session, monkeypatch
):
    monkeypatch.setattr(rations, "MOST_INTERRUPTIONS", 6)
    guest = arrive(FLASHED, session)
    guest.give(1)
    for _ in range(20):
        interrupt(guest)
    assert guest.last("screen")["done"]
    assert session.own["interrupted"].tolist() == [False] + [True] * 6
    guest.say("again")
    guest.answer()
    assert session.own["progress"].iloc[-1] == 1


def test_interruptions_of_a_later_task_are_bounded_across_connections(session, monkeypatch):
    monkeypatch.setattr(rations, "MOST_INTERRUPTIONS", 3)
    arrive([WHY, FLASHED], session).give("Because.")
    for _ in range(8):
        guest = arrive([WHY, FLASHED], session)
        guest.say("shown", id=guest.last("screen")["id"])
    assert session.own["interrupted"].tolist() == [True] * 3


def test_a_task_cannot_be_skipped_and_begun_again_for_ever(session):
    guest = arrive([SIDES, FLASHED], session)
    for _ in range(4 * rations.MOST_SKIPS):
        guest.say("skip", id=guest.last("screen")["id"])
        guest.say("again")
    assert session.skipped["lab_step"].tolist().count(1) == rations.MOST_SKIPS
    assert len(session.skipped) == 2 * rations.MOST_SKIPS
    later = arrive([SIDES, FLASHED], session)
    assert not later.last("results")["again"]
    assert later.say("again") == []


@pytest.mark.parametrize(
    "message",
    [
        {"type": "ready", "unsaved": {}},
        {"type": "copy"},
        {"type": "download", "view": "mine"},
        {"type": "answer", "id": "an earlier screen", "answer": 0, "measured": {}},
        {"type": "skip", "id": "an earlier screen"},
    ],
    ids=lambda message: message["type"],
)
def test_repeated_work_is_rationed_for_a_person_and_answers_never_are(
    message, session, clock, monkeypatch
):
    monkeypatch.setattr(rations, "REPEATS", (5, 1))
    guest, other = (
        arrive(SIDES, each, rations_work=True) for each in (session, cl.Session("t", None))
    )
    assert sum(bool(guest.say(**message)) for _ in range(20)) == 4
    assert Guest(cl.Lab(SIDES), session, NoResults(rations_work=True)).look() == []
    assert other.say(**message)
    clock[0] += 1
    assert guest.say(**message)
    guest.answer()
    assert len(session.own) == 8


def test_an_answer_that_is_offered_beyond_the_ration_is_not_lost(session, clock, monkeypatch):
    monkeypatch.setattr(rations, "REPEATS", (1, 1))
    guest = arrive(SIDES, session, rations_work=True)
    assert offer(guest, 1, 1) == []
    clock[0] += 1
    guest.look()
    assert session.own["response"].tolist() == [1]


def test_a_notebook_has_no_ration(session, clock):
    guest = arrive(SIDES, session)
    assert all(guest.look() for _ in range(2 * rations.REPEATS[0]))


def test_a_ladders_pictures_are_rationed(session, clock, monkeypatch):
    monkeypatch.setattr(rations, "PICTURES", (10, 5))
    guest = arrive(cl.Bisection(), session, rations_work=True)
    more = {"type": "more", "id": guest.last("screen")["id"], "wanted": [[1, n] for n in range(5)]}
    assert guest.say(**more) == guest.say(**more) == ["more"]
    with pytest.raises(Malformed, match="Too many"):
        guest.say(**more)
    clock[0] += 1
    assert guest.say(**more) == ["more"]


@pytest.mark.lengthy
def test_pictures_that_python_paints_are_asked_for_two_at_a_time(session):
    @cl.design(matplotlib=True)
    def painted(axes, x, y):
        axes.scatter(x, y)

    guest = arrive(cl.Bisection(painted), session, rations_work=True)
    more = {"type": "more", "id": guest.last("screen")["id"]}
    assert guest.say(**more, wanted=[[1, 0], [2, 0]]) == ["more"]
    with pytest.raises(Malformed, match="Too many"):
        guest.say(**more, wanted=[[1, 1], [2, 1], [3, 1]])


@pytest.mark.parametrize(
    "measured", [{"rt_ms": "9" * 99}, {"rt_ms": 10**99}, {"note": 1}, {"input": "x" * 99}]
)
def test_measurements_cannot_pad_a_journal(measured, session):
    with pytest.raises(Malformed):
        arrive(SIDES, session).give(0, **measured)
    assert kinds(session)["trial"] == 0
