"""When a hosted folder is damaged, students hear the truth, and the teacher hears who and why."""

import errno
import json
import os
import shutil
from pathlib import Path

import pytest

import corrlab as cl
from corrlab.server.options import Options
from corrlab.server.overview import Overview
from corrlab.server.policy import Dismissed
from corrlab.server.room import Room
from corrlab.sessions.journal import VERSION
from corrlab.tasks import lab_texts
from tests.hosting import Line, Remote, Served, Tab, eventually

QUESTIONS = [cl.Question(f"Question {number}?") for number in "123"]
pytestmark = pytest.mark.filterwarnings("ignore:.*is cut off or damaged")


@pytest.fixture
def lab(tmp_path):
    return cl.Lab(QUESTIONS, folder=tmp_path / "answers")


def arrive(lab, who="s1", room=None):
    return Tab(lab, who, f"?participant={who}", room)


def overview(lab):
    """It has a `Room` of its own, as a notebook has."""
    return Overview(Room(lab.folder), lab, Options(), 1, "")


def notices(teacher, request="look"):
    return teacher.receive({"type": request})["notices"]


def about(lab, who):
    """All that the teacher is told about this person."""
    return " ".join(each["text"] for each in notices(overview(lab)) if who in each["who"])


def written(lab):
    return cl.load(lab.folder).table("question")["answer"].tolist()


def assert_fit_for_a_student(heard):
    said = " ".join(f"{message.get('text')} {message.get('note')}" for message in heard).lower()
    for private in (os.sep, ".json", "delete", "folder", "cl.session", "upgrade"):
        assert private not in said


def damage(path, line, spoil=lambda line: line[:40] + b"\0" * 9 + line[49:]):
    lines = path.read_bytes().splitlines(keepends=True)
    lines[line] = spoil(lines[line])
    path.write_bytes(b"".join(lines))
    return path.read_bytes()


def kept_aside(folder):
    return [path.read_bytes() for path in folder.glob("*.old")]


@pytest.mark.parametrize("spoil", [Path.unlink, Path.touch, lambda path: damage(path, 2)])
def test_a_journal_that_is_lost_while_its_owner_answers_is_put_back(lab, spoil):
    student, path = arrive(lab).write("a"), lab.folder / "s1.jsonl"
    if spoil is Path.touch:
        path.unlink()
    damaged = spoil(path)
    student.write("b", "c")
    assert written(lab) == ["a", "b", "c"]
    assert kept_aside(lab.folder) == ([damaged] if damaged else [])
    assert "put back" in about(lab, "s1")
    assert notices(overview(lab), "dismiss") == []


def test_a_tab_that_is_behind_does_not_write_over_later_answers(lab):
    behind = arrive(lab).write("a")
    arrive(lab).write("b")
    damage(lab.folder / "s1.jsonl", 0)
    with pytest.raises(Dismissed):
        behind.look()
    behind.connect(lab).write("c")
    assert written(lab) == ["a", "b", "c"]


def test_a_tab_that_has_no_answers_does_not_hide_the_loss_of_anothers(lab):
    behind = arrive(lab).write()
    arrive(lab).write("a")
    (lab.folder / "s1.jsonl").unlink()
    with pytest.raises(Dismissed):
        behind.look()
    assert "cannot find" in behind.connect(lab).last("page")["text"]


@pytest.mark.parametrize("is_emptied", [False, True])
def test_someone_whose_journal_has_gone_is_told_and_can_wait_for_it(lab, is_emptied):
    student, path = arrive(lab).write("a"), lab.folder / "s1.jsonl"
    backup = path.read_bytes()
    path.write_bytes(b"") if is_emptied else path.unlink()
    assert "missing" in about(lab, "s1")

    for _ in range(2):
        assert not student.connect(lab).is_in
        assert "cannot find" in student.last("page")["text"]
        assert student.press("Try again")[-1] == "page"
    assert_fit_for_a_student(student.heard)
    path.write_bytes(backup)
    student.press("Try again")
    student.write("b")
    assert written(lab) == ["a", "b"]
    assert notices(overview(lab)) == []


def test_they_can_begin_again_and_the_teachers_remedy_then_keeps_both(lab):
    first = Tab(lab, "phone")
    first.press("Begin", participant="s1")
    first.write("a")
    backup = (lab.folder / "s1.jsonl").read_bytes()
    (lab.folder / "s1.jsonl").unlink()

    student = Tab(lab, "phone")
    assert student.controls()["Your code"]["value"] != "s1"
    student.press("Carry on as s1")
    student.press("Begin again")
    student.write("again")
    assert student.connect(lab).is_in
    assert "another name" in about(lab, "s1")
    (lab.folder / "s1-earlier.jsonl").write_bytes(backup)
    assert sorted(written(lab)) == ["a", "again"]


def rows_in(path):
    """The rows of each trial that was not lost, by attempt and trial."""
    trials = (r for r in cl.Session("s1", path.parent).journal.records if r["kind"] == "trial")
    return {(r["attempt"], r["trial"]): r["rows"] for r in trials if "lost" not in r}


TASKS = {
    "staircase": (lambda: cl.Discrimination(bases=0.6), 20),
    "adaptive": (lambda: cl.Discrimination(protocol="adaptive", trials=30), 14),
    "timed": (lambda: cl.Discrimination(bases=0.6, exposure_ms=100), 12),
    "bisection": (cl.Bisection, 4),
    "reproduction": (lambda: cl.Reproduction("bar", 2, trials=3), 3),
    "estimation": (lambda: cl.Estimation(rs=[0.2, 0.5, 0.8]), 4),
}


@pytest.mark.lengthy
@pytest.mark.parametrize("name", TASKS)
def test_one_damaged_answer_costs_that_answer_alone(name, tmp_path):
    make, count = TASKS[name]
    lab, path = cl.Lab(make(), folder=tmp_path), tmp_path / "s1.jsonl"
    student = arrive(lab).write()
    student.answer(count)
    expected, due = rows_in(path), student.last("screen")["trial"]
    lines = [json.loads(line) for line in path.read_bytes().splitlines()]
    line = [at for at, each in enumerate(lines) if each["kind"] == "trial"][-3]
    damaged = damage(path, line)
    del expected[1, lines[line]["trial"]]

    student.connect(lab).look()
    assert student.last("screen")["trial"] == due
    assert "could not be read" in student.last("stage")["note"]
    assert_fit_for_a_student(student.heard)
    assert rows_in(path) == expected
    assert kept_aside(tmp_path) == [damaged]
    assert "damaged" in about(lab, "s1")
    student.answer()
    loaded = cl.load(tmp_path)
    assert loaded.problems.empty
    assert loaded.gradebook()["Lab"].tolist() == [1]


@pytest.mark.lengthy
@pytest.mark.parametrize("line", range(9))
def test_whichever_line_is_damaged_the_rest_are_kept_and_the_lab_is_finished(line, tmp_path):
    """The lines are the header, a question and its answer, and a bisection with five answers."""
    tasks = [QUESTIONS[0], cl.Bisection()]
    lab = cl.Lab({"a": [QUESTIONS[1]], "b": tasks}, folder=tmp_path, section="Monday")
    room = Room(tmp_path)
    room.follow(lab)
    arrive(lab, "other")
    student, path = arrive(lab).write("a"), room.register.path("s1")
    student.answer(5)
    before, entry = rows_in(path), room.register.entry("s1")
    lost = json.loads(path.read_bytes().splitlines()[line])
    damage(path, line)

    student.connect(lab).look()
    assert student.last("screen")["trial"] == (5 if line == 8 else 6)
    before.pop((lost.get("attempt"), lost.get("trial")), None)
    assert rows_in(path) == before
    assert room.register.entry("s1") == entry
    student.answer()
    loaded = cl.load(tmp_path)
    assert loaded.gradebook().set_index("participant")["Lab"]["s1"] == 1
    assert set(loaded.bisection["group"] + loaded.bisection["section"]) == {"bMonday"}


@pytest.mark.lengthy
def test_a_task_whose_last_answer_is_damaged_stays_finished(tmp_path):
    lab = cl.Lab([cl.Bisection(), *QUESTIONS[:2]], folder=tmp_path)
    student = arrive(lab).write()
    student.answer(7)
    student.write("a")
    damage(tmp_path / "s1.jsonl", 8)
    assert student.connect(lab).write("b").last("screen")["done"]
    loaded = cl.load(tmp_path)
    assert (len(loaded.bisection), loaded.gradebook()["Lab"].tolist()) == (6, [1])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda content: content.replace(b"\n", b"\0", 3),
        lambda content: b"<<<<<<< mine\n" + content,
        lambda content: content.decode().encode("utf-16"),
    ],
)
def test_answers_that_can_be_read_in_a_damaged_file_are_all_kept(lab, spoil):
    student, path = arrive(lab).write("a", "b"), lab.folder / "s1.jsonl"
    path.write_bytes(damaged := spoil(path.read_bytes()))
    student.connect(lab).write("c")
    assert student.last("stage")["note"] == ""
    assert (written(lab), kept_aside(lab.folder)) == (["a", "b", "c"], [damaged])


def test_a_journal_with_nothing_readable_is_kept_and_its_owner_may_begin_again(lab):
    student = arrive(lab).write("a")
    (lab.folder / "s1.jsonl").write_bytes(b"\xde\xad\n" * 99)
    student.connect(lab).press("Begin again")
    student.write("again")
    assert (written(lab), kept_aside(lab.folder)) == (["again"], [b"\xde\xad\n" * 99])


def test_an_altered_answer_lets_the_task_be_started_again(tmp_path):
    lab, path = cl.Lab(cl.Bisection(), folder=tmp_path), tmp_path / "s1.jsonl"
    student = arrive(lab).write()
    student.answer(3)
    damaged = damage(path, 3, lambda line: line.replace(b'"answer":0.', b'"answer":0.0'))
    assert "error" in student.connect(lab).look()
    assert student.last("results")["again"] in student.last("error")["text"]
    assert_fit_for_a_student(student.heard)
    assert "start it again" in about(lab, "s1")
    student.say("again")
    student.answer()
    assert path.read_bytes().startswith(damaged)
    assert len(cl.load(tmp_path).bisection) == 3 + 7


def test_a_journal_from_a_later_corrlab_is_left_alone(lab):
    student, path = arrive(lab).write("a"), lab.folder / "s1.jsonl"
    later = damage(path, 0, lambda line: line.replace(b'"version":%d' % VERSION, b'"version":99'))
    assert not student.connect(lab).is_in
    assert_fit_for_a_student(student.heard)
    assert "Upgrade corrlab" in about(lab, "s1")
    assert path.read_bytes() == later


def make_read_only(patch, folder):
    """The tests may run as root, whom a folder's permissions do not stop."""
    usual_open, usual_path_open, usual_access = os.open, Path.open, os.access

    def refuse(path, writes):
        if writes and Path(path).is_relative_to(folder):
            raise OSError(errno.EROFS, os.strerror(errno.EROFS), str(path))

    def low_open(path, flags, *rest, **options):
        refuse(path, flags & (os.O_WRONLY | os.O_RDWR))
        return usual_open(path, flags, *rest, **options)

    def path_open(path, mode="r", *rest, **options):
        refuse(path, set(mode) & set("wax+"))
        return usual_path_open(path, mode, *rest, **options)

    def access(path, mode):
        is_refused = mode & os.W_OK and Path(path).is_relative_to(folder)
        return not is_refused and usual_access(path, mode)

    patch.setattr(os, "open", low_open)
    patch.setattr(Path, "open", path_open)
    patch.setattr(os, "access", access)


def test_a_read_only_folder_pauses_people_and_the_teacher_is_told(lab, monkeypatch):
    room = Room(lab.folder)
    on_the_web, in_a_notebook = Overview(room, lab, Options(), 1, ""), overview(lab)
    student = arrive(lab, room=room).write("a")
    answer = {"id": student.last("screen")["id"], "answer": "b", "measured": {}}
    with monkeypatch.context() as patch:
        make_read_only(patch, lab.folder)
        for teacher in (on_the_web, in_a_notebook):
            (notice,) = notices(teacher)
            assert f"{lab.folder} is read-only" in notice["text"]
        assert student.say("answer", **answer) == ["error"]
        newcomer = arrive(lab, "s2", room)
        assert "cannot save" in student.last("error")["text"]
        assert "cannot save" in newcomer.last("page")["text"]
        assert_fit_for_a_student(student.heard + newcomer.heard)
        assert notices(on_the_web)[-1]["who"] == ["s1", "s2"]
        assert on_the_web.receive({"type": "close"})["refusal"]
    assert student.say("answer", **answer) == ["screen"]
    assert newcomer.press("Try again") == ["who", "stage"]
    assert written(lab) == ["a", "b"]
    assert notices(on_the_web, "dismiss") == []


DAMAGE = [
    lambda text: text[:50],
    lambda text: "",
    lambda text: "[" * 100_000,
    lambda text: text.replace('"teacher"', '"teaches"'),
    lambda text: text.replace('"s1": 0', '"s1": "0"'),
    lambda text: text.replace('["", "s1"]', "7"),
]


@pytest.mark.parametrize("spoil", DAMAGE)
def test_a_damaged_room_file_stops_only_newcomers_until_it_is_put_back(lab, spoil):
    room, teacher = Room(lab.folder), overview(lab)
    student, path = arrive(lab, room=room).write("a"), room.home / "room.json"
    good = path.read_text()
    path.write_text(spoil(good))

    student.write("b")
    student.connect(lab, room).write("c")
    newcomer = arrive(lab, "s2", room)
    assert lab_texts.TELL in newcomer.last("page")["text"]
    assert_fit_for_a_student(student.heard + newcomer.heard)
    (notice,) = notices(teacher)
    assert f"{path} is damaged" in notice["text"]

    room.restore()
    assert (path.read_text(), kept_aside(room.home)) == (good, [spoil(good).encode()])
    assert newcomer.press("Try again") == ["who", "stage"]
    (notice,) = notices(teacher)
    assert "put back" in notice["text"]


def test_a_room_file_from_a_later_corrlab_is_left_alone(lab):
    room, teacher = Room(lab.folder), overview(lab)
    (room.home / "room.json").write_text('{"version": 99}')
    room.restore()
    assert (room.home / "room.json").read_text() == '{"version": 99}'
    assert_fit_for_a_student(arrive(lab, room=room).heard)
    assert "Upgrade corrlab" in notices(teacher)[0]["text"]


def test_a_folder_that_is_moved_away_is_not_made_again_and_can_be_moved_back(lab, tmp_path):
    room, teacher = Room(lab.folder), overview(lab)
    student = arrive(lab, room=room).write("a")
    answer = {"id": student.last("screen")["id"], "answer": "b", "measured": {}}
    shutil.move(lab.folder, tmp_path / "elsewhere")
    room.restore()
    assert student.say("answer", **answer) == ["error"]
    assert_fit_for_a_student(student.heard + arrive(lab, "s2", room).heard)
    assert "moved or deleted" in notices(teacher)[0]["text"]
    assert not lab.folder.exists()
    shutil.move(tmp_path / "elsewhere", lab.folder)
    assert student.say("answer", **answer) == ["screen"]
    assert written(lab) == ["a", "b"]


def test_a_fault_at_sign_in_is_for_the_teachers_eyes(lab, monkeypatch):
    def fail(*_, **__):
        raise ValueError("/home/teacher/lab.py, line 3: the chart broke.")

    monkeypatch.setattr(cl.Lab, "steps", fail)
    assert_fit_for_a_student(arrive(lab).heard)
    assert "the chart broke" in about(lab, "s1")


@pytest.mark.lengthy
def test_a_server_puts_its_room_file_back_by_itself(tmp_path):
    with Served(tmp_path, "lab = cl.Lab(cl.Bisection())") as served:
        student, teacher = Remote(served.link, "?participant=s1"), Line(served.teacher)
        student.look()
        student.answer(1)
        path = served.folder / ".host" / "room.json"
        good = path.read_bytes()
        path.write_text("{")
        student.answer(1)
        eventually(lambda: any("put back its" in n["text"] for n in teacher.ask("look")["notices"]))
        assert path.read_bytes() == good
        assert Remote(served.link, "?participant=s2").heard[-1]["type"] == "stage"
        assert Remote(served.link, "?participant=s1").heard[-1]["type"] == "page"
