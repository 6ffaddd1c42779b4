"""The teacher's view by its messages. tests/browser/test_teacher.py has its page."""

import base64
import io
import re
import shutil
import zipfile

import openpyxl
import pytest

import corrlab as cl
from corrlab.loading.loader import Loader
from corrlab.reports.classroom import excerpt
from corrlab.reports.classroom.classes import Place
from corrlab.reports.classroom.question_slides import question_slides
from corrlab.reports.classroom.room import Classroom, classroom
from corrlab.reports.classroom.view import Choices, TeacherView
from corrlab.server.options import Options
from corrlab.server.overview import FITTED, Overview
from corrlab.server.room import Room
from corrlab.sessions import corrections, progress
from corrlab.sessions.data import people_of
from corrlab.stage import messages
from corrlab.tasks.lab import in_section
from tests.people import answer
from tests.sections import attend

pytestmark = pytest.mark.lengthy


class Teacher:
    """Both halves of the teacher's page, as a server that has just started has them."""

    def __init__(self, lab):
        self.room = room = Room(lab.folder)
        self.overview = Overview(room, lab, Options(), 0, "")
        self.view = TeacherView(Loader(lab.folder), lambda: Place(lab.name, room.section or ""))

    def ask(self, type, **fields):
        messages.check({"type": type, **fields}, FITTED)
        reply, content = self.view.receive({"type": type, **fields})
        return reply | {"content": content}

    def correct(self, request, label, into=None):
        keys = {person.label: person.key for person in people_of(self.view.data())}
        reply = self.ask("correct", request=request, key=keys[label], into=keys.get(into))
        assert "trouble" not in reply

    def upload(self, content, size=1000):
        for at in range(0, len(content), size):
            text = base64.b64encode(content[at : at + size]).decode()
            for _ in range(2):  # A piece comes again if its reply is lost.
                assert "trouble" not in self.ask("piece", upload="u", at=at, text=text)
        return {"upload": "u", "name": "given.csv"}

    def shown(self):
        return self.view.drawn(Choices()).room

    def counts(self):
        """How many have joined and finished, which the two halves must agree on."""
        rows = self.overview.receive({"type": "look"})["people"]
        shares = [row["progress"] for row in rows if row["progress"] is not None]
        finished = self.shown().roster["finished"]
        assert (len(shares), shares.count(1)) == (len(finished), finished.sum())
        return len(shares), shares.count(1)


@pytest.fixture
def lab(tmp_path):
    return cl.Lab([cl.Bisection(), cl.Question("Why?")], folder=tmp_path / "secret-place")


def journals(lab):
    return {path: path.read_bytes() for path in lab.folder.rglob("*.jsonl")}


def test_the_counts_agree_through_sections_skips_copies_and_corrections(lab):
    teacher = Teacher(lab)
    assert teacher.counts() == (0, 0)
    ann = attend(lab, "ann", said=["Because"])
    attend(lab, "skipper", said=["No"], skip=[1])
    attend(lab, "anne", stop_after=3)
    attend(lab, "try-out", said=["Test"])
    assert teacher.counts() == (4, 3)
    shutil.copy(ann.path, lab.folder / "ann (conflicted copy).jsonl")
    before = journals(lab)
    for request, label, into, counts in [
        ("leave_out", "ann", None, (4, 3)),
        ("remove", "try-out", None, (3, 2)),
        ("merge", "anne", "ann", (2, 2)),
        ("separate", "ann", None, (3, 2)),
        ("restore", "try-out (removed)", None, (4, 3)),
    ]:
        teacher.correct(request, label, into)
        assert teacher.counts() == Teacher(lab).counts() == counts
    assert journals(lab) == before
    assert Teacher(lab).shown().roster["left_out"].to_dict()["ann"]

    status = teacher.overview.receive({"type": "section", "name": "Tuesday"})
    assert (status["section"], teacher.counts()) == ("Tuesday", (0, 0))
    assert teacher.ask("view")["classes"] == ["Lab · Tuesday", "Lab"]
    attend(in_section(lab, "Tuesday"), "ann", said=["Another"])
    assert teacher.counts() == (1, 1)
    teacher.correct("merge", "anne", "ann (Tuesday)")
    assert teacher.counts() == (1, 1)
    teacher.overview.receive({"type": "section", "name": None})
    assert teacher.counts() == (3, 3)


@pytest.mark.parametrize("name", [" ", "x" * 61])
def test_a_section_that_cannot_be_started_says_why(lab, name):
    status = Teacher(lab).overview.receive({"type": "section", "name": name})
    assert "name" in status["refusal"]
    assert status["section"] is None


def test_the_teacher_is_told_what_an_edit_does(lab):
    attend(lab, "ann", said=["Because"])
    assert Teacher(lab).overview.receive({"type": "look"})["edits"] == []
    longer = cl.Lab([cl.Bisection(), cl.Question("Why?"), cl.Question("And?")], folder=lab.folder)
    teacher = Teacher(longer)
    assert "1 person" in " ".join(teacher.overview.receive({"type": "look"})["edits"])
    assert teacher.counts() == (1, 1)


def test_a_skip_is_shown_and_is_no_answer(lab):
    attend(lab, "ann", said=["Because"])
    attend(lab, "bob", said=["No"], skip=[1])
    room = Teacher(lab).shown()
    assert room.roster["skipped"].tolist() == ["", "Bisection"]
    assert room.fits["bisection"].observers["participant"].tolist() == ["ann"]
    assert (room.rows, room.gaps) == (7 + 2, [])
    reply = Teacher(lab).ask("view", hide_ids=False)
    assert "1 skipped a task" in reply["status"]
    assert "<td>Bisection</td>" in reply["people"]
    session = cl.Session("bob", lab.folder)
    answer(progress.open_step(progress.steps_for(lab, session)[0], session, fresh=True))
    assert Teacher(lab).shown().roster.at["bob", "skipped"] == "Bisection (done later)"


def test_two_entries_that_did_the_same_half_of_a_lab_have_not_finished_it(lab):
    for who in ("ann", "anne"):
        attend(lab, who, stop_after=7)
    teacher = Teacher(lab)
    teacher.correct("merge", "anne", "ann")
    assert teacher.counts() == (1, 0)


def test_what_is_saved_or_shown_gives_nobody_away_unless_ids_are_asked_for(lab):
    attend(lab, "walrus", said=["I am the walrus"], rt_ms=100.0)
    attend(lab, "narwhal", said=["Tusk"])
    (lab.folder / "beluga.csv").touch()
    teacher = Teacher(lab)
    with zipfile.ZipFile(io.BytesIO(teacher.ask("pages")["content"])) as pages:
        assert sorted(pages.namelist()) == ["report.html", "student-1.html", "student-2.html"]
        shared = [pages.read(name).decode() for name in pages.namelist()]
    shared.append(teacher.ask("report")["content"].decode())
    on_screen = [str(teacher.ask("view", projected=flag)) for flag in (True, False)]
    for text in shared + on_screen:
        assert not re.search(r"walrus|narwhal|beluga|Tusk|secret-place|s an answer", text)
    assert not any("flagged" in text.lower() for text in shared)
    own = teacher.ask("report", hide_ids=False)["content"].decode()
    assert all(text in own for text in ("I am the walrus", "rushed (0.10 s an answer)", "beluga"))


def test_hidden_students_are_in_an_order_that_is_neither_of_ids_nor_of_arrival(tmp_path):
    lab, ids = cl.Lab(cl.Bisection(), folder=tmp_path), [f"s{n:02}" for n in range(12)]
    for who in ids:
        attend(lab, who)
    room = classroom(cl.load(tmp_path)).anonymous
    order = [room.people[label].id for label in room.roster.index]
    assert sorted(order) == ids
    assert order not in (ids, ids[::-1])
    lines = [line.get_gid() for line in next(room.figures())[1].axes[0].lines if line.get_gid()]
    assert [int(gid.split("-")[2]) for gid in lines] == list(range(12))
    again = classroom(cl.load(tmp_path)).anonymous
    assert [again.people[label].id for label in again.roster.index] == order


def test_leaving_out_works_with_no_folder_and_in_one_that_cannot_be_written(lab, monkeypatch):
    def refuse(*_):
        raise OSError("Cannot save the correction.")

    attend(lab, "ann", said=["Because"])
    monkeypatch.setattr(corrections, "add", refuse)
    for view in (TeacherView(cl.load(lab.folder)), Teacher(lab).view):
        (person,) = people_of(view.data())
        for request, left_out in [("leave_out", True), ("remove", True), ("put_back", False)]:
            reply, _ = view.receive({"type": "correct", "request": request, "key": person.key})
            assert ("trouble" in reply) == (request == "remove")
            assert view.drawn(Choices()).room.roster["left_out"].tolist() == [left_out]


def test_an_uploaded_earlier_class_is_compared_and_joins_nothing_else(lab, tmp_path):
    before = cl.Lab(cl.Bisection(), folder=tmp_path / "2025")
    for who in ("a", "b", "c"):
        attend(before, who, 0.3)
        attend(lab, who, said=["Because"])
    teacher = Teacher(lab)
    assert "has no answers" in teacher.ask("earlier", **teacher.upload(b"a,b\n1,2"))["trouble"]
    exported = cl.load(before.folder).export(tmp_path / "old.csv").read_bytes()
    teacher.ask("earlier", **teacher.upload(exported))
    both = ("Lab", "Lab · given.csv")
    for pool in (False, True):
        room = teacher.view.drawn(Choices(both, pool)).room
        (pair,) = room.between["bisection"][0].pairs.itertuples()
        assert (len(room.roster), pair.paired, pair.first) == (3, 0, "given.csv")
        assert pair.estimate < 0
    assert teacher.ask("answers")["content"].count(b",bisection,") == 3 * 7


def test_the_gradebook_counts_skips_if_asked_and_fills_a_roster(lab):
    attend(lab, "ann", said=["Because"])
    attend(lab, "stranger", said=["No"], skip=[1])
    teacher = Teacher(lab)
    for count_skipped, share in [(False, 0.5), (True, 1)]:
        content = teacher.ask("gradebook", count_skipped=count_skipped)["content"]
        rows = list(openpyxl.load_workbook(io.BytesIO(content))["Gradebook"].values)
        assert rows[1:] == [("ann", 1), ("stranger", share)]
    roster = teacher.upload(b"Student,ID,SIS User ID,SIS Login ID,Section\nAnn A,1,7,ann,X\n")
    reply = teacher.ask("gradebook", filled=True, **roster)
    assert b"Ann A" in reply["content"]
    assert "stranger" not in reply["notice"]
    assert "stranger" in teacher.ask("gradebook", hide_ids=False, **roster)["notice"]


def test_every_question_has_a_slide_with_every_choice_and_nothing_written(tmp_path):
    asked = {
        cl.Question("Tired?", choices=["No", "A bit", "Yes"]): [0, 2, 2],
        cl.Question("Read this.", choices=["Continue"]): [0, 0, 0],
        cl.Question("Hours?", choices=[0.5, 1, 2]): [1, 1, ""],
        cl.Question("Age?", between=(0, 99)): [19, 20, 31],
        cl.Question("Order?", rank=["bar", "pie"]): [[1, 0], [1, 0], [0, 1]],
        cl.Question("Why?"): ["Secret", "Secret", ""],
        cl.Question("Anything else?"): ["", "", ""],
    } | {cl.Question(f"Item {n}?", choices=["A", "B"]): [0, 0, 0] for n in range(6)}
    lab = cl.Lab(list(asked), folder=tmp_path)
    for place in range(3):
        attend(lab, f"s{place}", said=[answers[place] for answers in asked.values()])
    slides = {slide.question: slide for slide in question_slides(classroom(cl.load(tmp_path)))}
    assert list(slides) == [each.text for each in asked if each.text != "Read this."]

    def bars(question):
        (ax,) = slides[question].figure.axes
        labels = [label.get_text() for label in ax.get_yticklabels()]
        return list(zip(labels, (bar.get_width() for bar in ax.patches), strict=True))

    assert bars("Tired?") == [("No", 1), ("A bit", 0), ("Yes", 2)]
    assert "0 for “A bit”" in slides["Tired?"].detail
    assert bars("Hours?") == [("0.5", 0), ("1", 2), ("2", 0)]
    assert "median is 20" in slides["Age?"].sentence
    assert "“pie” comes first" in slides["Order?"].sentence
    assert "2 answered, and 1 skipped" in slides["Why?"].sentence
    assert "Secret" not in str(slides)


def test_one_slide_is_the_decks_own_and_fits_only_its_task(lab, monkeypatch):
    for who in ("ann", "bob"):
        attend(lab, who, said=["Because"])
    teacher = Teacher(lab)
    old = teacher.ask("view", projected=True)
    keys = re.findall('data-key="(.*?)"', old["slides"])
    assert [key.split()[0] for key in keys] == ["progress", "bisection", "questions"]
    attend(lab, "cat", 0.2, said=["So"])
    with monkeypatch.context() as patch:
        patch.setattr(Classroom, "_fit", None)
        first = teacher.ask("view", projected=True, slide=keys[0], edition=old["edition"])
    assert (first["whole"], first["rows"]) == (False, 3 * 8)
    assert "3 of 3 have finished" in first["slides"]
    each = [teacher.ask("view", projected=True, slide=key)["slides"] for key in keys]
    gone = Teacher(lab).ask("view", projected=True, slide="bisection gone")
    assert gone["whole"]
    words = [re.sub('src=".*?"', "", html) for html in ("".join(each), gone["slides"])]
    assert words[0] == words[1]
    assert "slides" not in teacher.ask("view", projected=True, edition=first["edition"])


def test_a_large_class_sends_whoever_is_looked_up_and_answers_once_opened(lab, monkeypatch):
    monkeypatch.setattr(excerpt, "MOST_FINDABLE", 2)
    monkeypatch.setattr(excerpt, "MOST_LISTED", 2)
    for who in ("ann", "bob", "Zoe Q"):
        attend(lab, who, said=[f"Said by {who}"])
    teacher = Teacher(lab)
    reply = teacher.ask("view", hide_ids=False)
    assert "corrlab-student-" not in reply["results"]
    assert "Each student (3)" in reply["results"]
    assert re.findall("data-mark>(.*?)<", reply["people"]) == ["Zoe Q", "ann"]
    assert "Said by" not in reply["people"]
    opened = re.findall('data-fold="(.*?)"', reply["people"])
    reply = teacher.ask("view", hide_ids=False, find=" B ob", opened=opened)
    assert set(re.findall(r"corrlab-student-(\d+)-", reply["results"])) == {"2"}
    b = cl.fit_bisection(cl.Session("bob", lab.folder).bisection).params["estimate"][0]
    assert f"(b = {b:.2f})" in reply["results"]
    assert re.findall("data-mark>(.*?)<", reply["people"]) == ["bob", "Zoe Q"]
    assert reply["people"].count("Said by") == 3
    report = teacher.ask("report", hide_ids=False)["content"].decode()
    assert (report.count("<div data-student"), report.count("Said by")) == (3, 3)


@pytest.mark.parametrize("fault", ["first line", "middle line", "folder", "noise"])
def test_a_damaged_journal_is_named_and_the_rest_are_shown(lab, fault):
    attend(lab, "ann", said=["Because"])
    path = attend(lab, "walrus", said=["So"]).path
    teacher = Teacher(lab)
    assert teacher.counts() == (2, 2)
    lines = path.read_bytes().splitlines(keepends=True)
    if fault == "folder":
        path.unlink()
        path.mkdir()
        (path / "walrus.jsonl").touch()
    elif fault == "noise":
        path.write_bytes(bytes(range(256)) * 40)
    else:
        lines[0 if fault == "first line" else 3] = b"?\n"
        path.write_bytes(b"".join(lines))
    reply = teacher.ask("view", hide_ids=False)
    assert "with files, listed below" in reply["status"]
    assert "walrus.jsonl" in reply["people"]
    assert teacher.shown().roster.at["ann", "finished"]
    rows = {row["id"]: row for row in teacher.overview.receive({"type": "look"})["people"]}
    assert rows["ann"]["progress"] == 1
    assert (rows["walrus"]["task"] == "unreadable") == (fault != "middle line")
