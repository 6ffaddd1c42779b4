"""With `send_ahead=False`, a page learns no right answer and no seed before the person answers."""

import json
import re

import numpy as np
import pytest
from PIL import Image

import corrlab as cl
from corrlab.tasks.screens import SIGN_COLOURS
from corrlab.tasks.task import TrialSequence
from tests.stage.guests import Guest, NoResults

ADAPTIVE = cl.Discrimination(protocol="adaptive", trials=40)
SURE = cl.Question("How sure?", choices=["Not", "Very"])
HOW_SURE = cl.Question("How sure?", between=(0, 100))
SIDES = ["left", "right"]


def arrive(task, sends_ahead, session=None):
    session = session or cl.Session("s", None, seed=1234567891)
    guest = Guest(cl.Lab(task), session, NoResults(sends_ahead=sends_ahead))
    guest.look()
    return guest, session


def by_the_feedback(guest, task):
    """The option that has a green sign, or else the one that takes more bytes."""
    options = [json.dumps(each["feedback"]) for each in guest.last("screen")["response"]["options"]]
    return int(np.argmax([(SIGN_COLOURS[True] in each) * 1e6 + len(each) for each in options]))


def by_the_seed(guest, task):
    """Run the task from the seed in the page's copy of the journal, if that has one."""
    records = [json.loads(line) for line in guest.saved_copy().splitlines()]
    opening = records[1]
    sequence = TrialSequence(task, opening.get("seed", 0), opening.get("order", 0))
    for record in records[2:]:
        if sequence.trial:
            sequence.advance(record["answer"])
    return sequence.trial.right_answer if sequence.trial else 0


@pytest.mark.lengthy
@pytest.mark.parametrize("cheat", [by_the_feedback, by_the_seed])
@pytest.mark.parametrize(("sends_ahead", "scores"), [(True, [40]), (False, range(12, 29))])
def test_a_script_that_never_looks_at_the_plots_scores_40_of_40_or_else_by_chance(
    cheat, sends_ahead, scores
):
    guest, session = arrive(ADAPTIVE, sends_ahead)
    while not guest.last("screen").get("done"):
        guest.give(cheat(guest, ADAPTIVE))
    correct = session.discrimination.query("not practice")["correct"]
    assert len(correct) == 40
    assert correct.sum() in scores


def same_picture(canvas, trial, rng):
    canvas.fill_rects(10, 10, 20, 20)


def own(right, **options):
    """A task with one picture, so that only a leak can tell what its right answer is."""
    trials = [{"right_answer": right}] * 2
    return cl.task(trials, "Which?", feedback=True, **options)(same_picture)


def before_feedback(task, answers, sends_ahead):
    """All that a page has heard when it gives the last of `answers`, without the task's label."""
    guest, _ = arrive(task, sends_ahead)
    for answer in answers[:-1]:
        guest.give(answer)
    guest.say("copy")
    guest.say("download", view="mine")
    session_id = guest.last("screen")["copy"]["session"]
    heard = repr(guest.heard).replace(task.label, "").replace(session_id, "")
    return re.sub(r"\d{4}-\d\d-\d\dT[\d:.+]+", "", heard)


@pytest.mark.filterwarnings("ignore:The task")
@pytest.mark.parametrize(
    ("rights", "options", "answers"),
    [
        (SIDES, {"choices": SIDES}, [0]),
        (SIDES, {"choices": SIDES, "exposure_ms": 100}, [None, 0]),
        (SIDES, {"choices": SIDES, "follow_up": SURE}, [0, 1]),
        (SIDES, {"choices": SIDES, "follow_up": HOW_SURE}, [0, 50]),
        ([3, 100], {"slider": range(101)}, [50]),
    ],
)
def test_every_byte_is_the_same_whichever_answer_is_right(rights, options, answers, monkeypatch):
    # The two tasks would have different seeds, which choose where a slider starts.
    monkeypatch.setattr("corrlab.sessions.attempt.derive_seed", lambda *parts: 7)
    tasks = [own(right, **options) for right in rights]
    for sends_ahead in (True, False):
        first, second = (before_feedback(task, answers, sends_ahead) for task in tasks)
        assert (first != second) == sends_ahead


def dots(canvas, trial, rng):
    canvas.fill_circles(120 + 240 * (trial["right_answer"] == "right"), 160, trial["level"])


def drawn(frame, numbers):
    """A frame as it is painted, whatever else its message has."""
    numbers = np.frombuffer(numbers, "<f4")
    calls = [
        call | {"spans": [numbers[at : at + length].tolist() for at, length in call["spans"]]}
        for call in frame["scene"]["calls"]
    ]
    return frame | {"scene": frame["scene"] | {"calls": calls, "start": 0}}


def feedback_in(screen, answer):
    response = screen["response"]
    owner = response["options"][answer] if response["kind"] == "choice" else response
    return drawn(owner["feedback"], screen["data"])


CHECKS = [{"condition": "a", "level": 9, "right_answer": "left"}]


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("task", "answer"),
    [
        (cl.Discrimination(), 1),
        (cl.Discrimination(protocol="adaptive", exposure_ms=100), 0),
        (cl.Reproduction("bar", 2, feedback=True), [0.5, None]),
        (cl.Estimation("scatter", feedback=True), 0.5),
        (own(30, slider=range(101)), 50),
        (
            cl.task(["a"], "Where?", choices=SIDES, levels=(1, 9), checks=CHECKS, feedback=True)(
                dots
            ),
            1,
        ),
    ],
    ids=["staircase", "adaptive", "reproduction", "estimation", "slider", "levels"],
)
def test_the_same_feedback_comes_after_the_answer_and_no_seed_ever_does(task, answer):
    (usual, _), (guest, session) = arrive(task, True), arrive(task, False)
    told = 0
    for _ in range(30):
        if (screen := guest.last("screen")).get("done"):
            break
        if "Ignore" in screen["prompt"]:  # An attention check has no feedback.
            assert guest.give(answer)[0] == usual.give(answer)[0] == "screen"
            continue
        assert feedback_in(screen, answer)["scene"]["calls"] == []
        assert guest.give(answer)[:2] == ["feedback", "screen"]
        reply, expected = guest.last("feedback"), feedback_in(usual.last("screen"), answer)
        assert (reply["id"], drawn(reply["frame"], reply["data"])) == (screen["id"], expected)
        usual.give(answer)
        told += 1
    assert told >= 2
    assert guest.say("download", view="mine") == []
    guest.say("copy")
    guest.look()
    records = session.journal.records
    secrets = {str(r[name]) for r in records for name in ("seed", "order") if name in r}
    assert not secrets & set(re.findall(r"\d+", repr(guest.heard)))
    assert secrets <= set(re.findall(r"\d+", repr(usual.heard)))
    lines = [json.loads(line) for line in guest.saved_copy().splitlines()]
    assert [line.get("answer") for line in lines] == [record.get("answer") for record in records]
    assert not any("rows" in line or "settings" in line for line in lines)


def test_a_second_tab_gets_no_feedback_on_a_trial_that_is_to_be_given_again():
    task = own("left", choices=SIDES, exposure_ms=100)
    first, session = arrive(task, False)
    second, _ = arrive(task, False, session)
    assert first.give(None) == second.give(0) == ["screen"]


def test_a_task_without_feedback_waits_for_none():
    guest, _ = arrive(cl.task(["a", "b"], "Which?", choices=SIDES)(same_picture), False)
    assert "feedbackFollows" not in guest.last("screen")
    assert guest.give(0) == ["screen"]


@pytest.mark.lengthy
def test_no_picture_of_a_later_trial_is_sent_early():
    @cl.task([{"grey": 0}, {"grey": 90}], "Which?", choices=SIDES)
    def photos(canvas, trial, rng):
        return Image.new("L", (64, 64), trial["grey"])

    for sends_ahead, replies in [(True, ["files"]), (False, [])]:
        guest, _ = arrive(photos, sends_ahead)
        assert guest.say("idle", id=guest.last("screen")["id"]) == replies
    guest.give(0)
    screen = guest.last("screen")
    assert [call["file"] for call in screen["response"]["scene"]["calls"]] == list(screen["files"])
