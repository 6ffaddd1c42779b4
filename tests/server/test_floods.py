"""Someone takes seat after seat, and the class is none the worse for it."""

import json
import os
import time
from collections import Counter

import pytest

import corrlab as cl
from corrlab.server import limits
from corrlab.server.options import Options
from corrlab.server.overview import Overview
from corrlab.server.room import Room
from corrlab.sessions import register
from tests.hosting import Tab

QUESTIONS = [cl.Question("First?"), cl.Question("Second?")]


@pytest.fixture(autouse=True)
def small_room(monkeypatch):
    for name, value in [("PARTICIPANTS", 30), ("EMPTY_SEATS", 8), ("CODES_A_BROWSER", 5)]:
        monkeypatch.setattr(limits, name, value, raising=False)
    monkeypatch.setattr(os, "fsync", lambda _: None)


class Hall:
    def __init__(self, folder, tasks=QUESTIONS):
        self.lab, self.room = cl.Lab({"a": tasks, "b": tasks}, folder=folder), Room(folder)
        self.path = self.room.home / "room.json"
        self._teacher = Overview(Room(folder), self.lab, Options(), 1, "")

    def arrive(self, who, device=None):
        return Tab(self.lab, device or who, f"?participant={who}", self.room)

    def teacher(self, request="look"):
        return self._teacher.receive({"type": request})

    def groups(self):
        """How many of those who have answered are in each group."""
        rows = cl.load(self.lab.folder).table("question")
        return Counter(rows.groupby("participant")["group"].first())


@pytest.fixture
def hall(tmp_path):
    return Hall(tmp_path)


@pytest.mark.parametrize("answers", [(), ("once",)])
def test_one_browser_gets_few_seats_and_the_teacher_hears_of_it(hall, answers, monkeypatch):
    for number in range(12):
        if (tab := hall.arrive(f"bot{number}", "one browser")).is_in:
            tab.write(*answers)
    assert len(hall.room.register.ids()) == 5
    assert "too many codes" in tab.last("page")["text"]
    assert "One browser" in hall.teacher()["notices"][0]["text"]
    assert hall.arrive("bot0", "one browser").is_in
    assert hall.arrive("student").is_in

    now = time.time()
    monkeypatch.setattr(time, "time", lambda: now + limits.BROWSER_SECONDS + 1)
    assert tab.press("Try again") == ["who", "stage"]


def test_a_shared_computer_takes_any_number_who_finish(hall):
    for number in range(12):
        hall.arrive(f"s{number}", "the lab's computer").write("a", "b").say("sign-out")
    assert hall.groups() == {"a": 6, "b": 6}


@pytest.mark.lengthy
@pytest.mark.parametrize(
    "message",
    [
        None,
        {"type": "again"},
        {"type": "answer", "id": "stale", "answer": 1, "measured": {}},
        {"type": "skip", "id": "stale"},
    ],
)
def test_invented_browsers_neither_fill_the_lab_nor_grow_its_files(hall, message):
    reading, answering = hall.arrive("reading").write(), hall.arrive("answering").write("a")
    sizes = []
    for number in range(100, 160):
        bot = hall.arrive(f"bot{number}").write()
        if message:
            bot.say(**message)
        sizes.append((hall.path.stat().st_size, len(list(hall.lab.folder.iterdir()))))
    assert sizes[-1][0] < sizes[20][0] + 30
    assert sizes[-1][1] == sizes[20][1]
    assert hall.teacher()["notices"][0]["action"]["request"] == {"type": "clear"}

    hall.arrive("late").write("a")
    answering.write("b")
    # Their seat was given up long ago, and comes back with their first answer.
    reading.say("answer", id=reading.last("screen")["id"], answer="a", measured={})
    assert not hall.arrive("reading", "a stranger's").is_in
    rows = cl.load(hall.lab.folder).table("question")
    assert Counter(rows["participant"]) == {"answering": 2, "reading": 1, "late": 1}


def test_invented_browsers_at_one_code_do_not_grow_the_room_file(hall):
    sizes = []
    for number in range(20):
        hall.arrive("free", f"browser {number}")
        sizes.append(hall.path.stat().st_size)
    assert sizes[-1] == sizes[10]


def test_passers_by_neither_tilt_the_groups_nor_push_out_those_who_wait(hall):
    """Each bot would take group b's turn, and so leave every student in group a."""
    students = []
    for number in range(6):
        students.append(hall.arrive(f"s{number}"))
        for bot in range(3):
            hall.arrive(f"bot{number}{bot}").policy.close()
    assert {f"s{number}" for number in range(6)} <= set(hall.room.register.ids())
    for student in students:
        student.write("a")
    turns = json.loads(hall.path.read_bytes())["sections"][""]["turns"]["Lab"]
    assert [turns[f"s{number}"] for number in range(6)] == list(range(6))
    assert hall.groups() == {"a": 3, "b": 3}


def test_students_who_sign_in_and_lock_their_phones_keep_their_turns(hall, monkeypatch):
    students, start = [], time.time()
    for number in range(4):
        students.append(hall.arrive(f"s{number}"))
        monkeypatch.setattr(time, "time", lambda minutes=number + 1: start + 60 * minutes)
        students[-1].policy.close()
    for student in students:
        student.connect(hall.lab, hall.room).write("a")
    assert hall.groups() == {"a": 2, "b": 2}


@pytest.mark.filterwarnings("ignore:.*is cut off or damaged")
def test_one_action_clears_the_empty_seats_and_never_an_answer(hall):
    folder = hall.lab.folder
    for who in ("answered", "damaged", "deleted"):
        hall.arrive(who).write("an answer")
    (folder / "deleted.jsonl").unlink()
    damaged = (folder / "damaged.jsonl").read_bytes().replace(b'"kind":"trial"', b'"kind":"tr')
    (folder / "damaged.jsonl").write_bytes(damaged)
    answered = (folder / "answered.jsonl").read_bytes()
    reading = hall.arrive("reading").write()
    for number in range(5):
        hall.arrive(f"bot{number}")
    assert hall.teacher()["empty"] == 6

    hall.teacher("close")
    status = hall.teacher("clear")
    assert (status["empty"], status["notices"]) == (0, [])
    left = {path.name: path.read_bytes() for path in folder.glob("*.jsonl")}
    assert left == {"answered.jsonl": answered, "damaged.jsonl": damaged}
    assert "bot" not in hall.path.read_text()
    assert not hall.arrive("answered", "a stranger's").is_in
    assert reading.say("answer", id=reading.last("screen")["id"], answer="a", measured={})
    assert reading.connect(hall.lab).write("b").last("screen")["done"]


def test_a_timed_trial_that_was_seen_and_not_answered_is_no_answer(tmp_path):
    hall = Hall(tmp_path, [cl.Discrimination(exposure_ms=100)])
    bot = hall.arrive("bot").write()
    bot.say("shown", id=bot.last("screen")["id"])
    bot.say("answer", id=bot.last("screen")["id"], answer=None, measured={})
    assert hall.teacher()["empty"] == 1
    assert hall.teacher("clear")["people"] == []


def test_a_full_lab_says_so_and_has_room_again_once_journals_are_deleted(hall, monkeypatch):
    monkeypatch.setattr(limits, "PARTICIPANTS", 4)
    for number in range(4):
        hall.arrive(f"bot{number}").write("a")
    student = hall.arrive("student")
    assert "is full" in student.last("page")["text"]
    assert "is full" in hall.teacher()["notices"][0]["text"]
    for path in hall.lab.folder.glob("bot*.jsonl"):
        path.unlink()
    assert student.press("Try again") == ["who", "stage"]


def test_a_lab_that_an_earlier_release_let_fill_with_empty_seats_takes_students(hall, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(limits, "EMPTY_SEATS", 1000)
        for number in range(30):
            hall.arrive(f"bot{number}")
    assert hall.arrive("student").is_in


def test_earlier_people_cost_a_newcomer_no_reading_and_an_answer_no_key(hall, monkeypatch):
    for number in range(10):
        hall.arrive(f"earlier{number}").write("a", "b")
        os.utime(hall.room.register.path(f"earlier{number}"), (0, 0))
    hall.room = Room(hall.lab.folder)
    hall.arrive("first")
    looked_at, usual = [], register.Register.silent_seconds
    monkeypatch.setattr(
        register.Register, "silent_seconds", lambda *who: looked_at.append(who[1]) or usual(*who)
    )
    student = hall.arrive("second").write("a").write()
    assert not [who for who in looked_at if who.startswith("earlier")]
    monkeypatch.setattr("corrlab.server.seats.digest", None)
    student.write("b")
