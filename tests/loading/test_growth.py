"""A folder that is read again as it changes gives what a fresh reading does, for little work."""

import json
import os
import tempfile
import uuid
from itertools import count
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import corrlab as cl
from corrlab.loading import identity
from corrlab.loading.loader import Loader
from corrlab.loading.parsed_file import Entry
from corrlab.models import fechner
from corrlab.models.weber import likelihood
from corrlab.reports.classroom.room import classroom
from corrlab.reports.classroom.view import Choices, TeacherView
from corrlab.server.attendance import Attendance
from corrlab.server.room import Room
from corrlab.sessions import journal
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.data import people_of, tables_of
from corrlab.tasks.task import TrialSequence
from tests.sections import attend

PEOPLE = 4


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The lines of some whole journals, of which the last has no times to answer."""
    tasks = [cl.Discrimination(protocol="adaptive", trials=40), cl.Bisection(), cl.Question("Why?")]
    lab = cl.Lab(tasks, folder=tmp_path_factory.mktemp("whole"))
    times = [2000.0] * (PEOPLE - 1) + [None]
    people = [attend(lab, f"s{n}", said=["So"], rt_ms=ms) for n, ms in enumerate(times)]
    return [session.path.read_bytes().splitlines(keepends=True) for session in people]


class Folder:
    """Journals that grow, and to which things happen."""

    def __init__(self, home, scripts):
        self.home, self.scripts = home, scripts
        self.sizes, self.view = [0] * PEOPLE, TeacherView(Loader(home))

    def path(self, who):
        return self.home / f"s{who}.jsonl"

    def add(self, who, content):
        with self.path(who).open("ab") as file:
            file.write(content)

    def grow(self, who, count):
        """Each line is written on from where the last was cut off."""
        whole, start = b"".join(self.scripts[who]), self.sizes[who]
        lines = whole[start:].splitlines(keepends=True)[:count]
        self.add(who, added := b"".join(lines))
        self.sizes[who] += len(added)

    def tear(self, who, count):
        self.add(who, added := b"".join(self.scripts[who])[self.sizes[who] :][:count])
        self.sizes[who] += len(added)

    def delete(self, who, _):
        self.path(who).unlink(missing_ok=True)
        self.sizes[who] = 0

    def replace(self, who, count):
        """Another session with the same id takes the file, and is no shorter."""
        self.grow(who, count)
        content, session = self.path(who).read_bytes(), json.loads(self.scripts[who][0])["session"]
        content = content.replace(session.encode(), str(uuid.uuid4()).encode())
        other = self.home / ".new"
        other.write_bytes(content.replace(b'"correct":true', b'"correct":false', 1))
        other.replace(self.path(who))

    def copy(self, who, _):
        if self.path(who).exists():
            (self.home / f"s{who} (copy).jsonl").write_bytes(self.path(who).read_bytes())

    def damage(self, who, _):
        self.add(who, b"not a record\n")

    def repeat(self, who, count):
        self.add(who, self.scripts[who][count % len(self.scripts[who])])

    def correct(self, who, count):
        people = people_of(self.view.data())
        if people:
            request = ("leave_out", "remove", "merge", "put_back", "restore", "separate")[count % 6]
            key, into = (people[at % len(people)].key for at in (who, who + 1))
            self.view.receive({"type": "correct", "request": request, "key": key, "into": into})


def assert_same_data(found, fresh):
    assert sorted(people_of(found), key=repr) == sorted(people_of(fresh), key=repr)
    pd.testing.assert_frame_equal(found.problems, fresh.problems)
    for task, table in tables_of(fresh).items():
        pd.testing.assert_frame_equal(found.table(task), table, check_exact=True)


EVENTS = ["grow"] * 6 + ["tear", "delete", "replace", "copy", "damage", "repeat", "correct"]
EVENT = st.tuples(st.sampled_from(EVENTS), st.integers(0, PEOPLE - 1), st.integers(1, 30))


@pytest.mark.slow
@settings(max_examples=8, deadline=None, derandomize=True, database=None, phases=[Phase.generate])
@given(st.lists(st.lists(EVENT, min_size=1, max_size=3), min_size=4, max_size=5))
def test_whatever_happens_to_a_folder_the_view_is_that_of_a_fresh_load(scripts, rounds):
    with tempfile.TemporaryDirectory() as name:
        folder = Folder(Path(name), scripts)
        attendance = Attendance(Room(folder.home), "Lab")
        for who in range(PEOPLE - 1):
            folder.grow(who, 20 * who + 3)
        for events in [[], *rounds]:
            for kind, who, number in events:
                getattr(folder, kind)(who, number)
            fresh = Loader(folder.home)
            fresh.refresh()
            # A label stays with whoever the view saw first, so that it never moves on a screen.
            found = folder.view.data()
            fresh._arrivals = dict(folder.view._loader._arrivals)
            assert_same_data(found, fresh.pooled())
            rows = (each.rows(None) for each in (attendance, Attendance(Room(folder.home), "Lab")))
            kept, new = ([row | {"idle": 0} for row in own] for own in rows)
            assert kept == new
            room = folder.view.drawn(Choices()).room
            fits = room.fits
        likelihood._latest.cache_clear()
        fechner._bend_through.cache_clear()
        other = classroom(fresh.pooled())
        pd.testing.assert_frame_equal(room.roster, other.roster)
        assert fits.keys() == other.fits.keys()
        for task, fit in other.fits.items():
            for part in ("params", "observers", "curves", "points"):
                pd.testing.assert_frame_equal(
                    getattr(fits[task], part), getattr(fit, part), check_exact=True
                )


def counting(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or function(*given))
    return calls


@pytest.mark.lengthy
def test_one_new_answer_parses_one_line_and_fits_one_person(tmp_path, scripts, monkeypatch):
    folder = Folder(tmp_path, scripts)
    last = max(at for at, line in enumerate(scripts[0]) if b"base_r" in line)
    for who in range(PEOPLE):
        folder.grow(who, 1000 if who else last)
    attendance = Attendance(Room(tmp_path), "Lab")
    attendance.rows(None)
    likelihood._latest.cache_clear()
    before = folder.view.drawn(Choices()).room
    assert before.fits["discrimination"].observers["k"].count() == PEOPLE
    lines = counting(monkeypatch, journal, "_parse")
    fits = counting(monkeypatch, likelihood, "Posterior")
    folder.grow(0, 1)
    room = folder.view.drawn(Choices()).room
    assert room.fits["discrimination"] is not before.fits["discrimination"]
    assert (room.rows, len(lines), len(fits)) == (before.rows + 1, 1, 1)
    assert room.fits["bisection"] is before.fits["bisection"]
    attendance.rows(None)
    assert len(lines) == 2


@pytest.mark.lengthy
def test_a_follow_up_that_comes_later_joins_its_trial(tmp_path):
    asked = cl.Question("Sure?", choices=["No", "Yes"])

    @cl.task(["a", "b"], "Which?", choices=["L", "R"], follow_up=asked)
    def sure(canvas, trial, rng):
        canvas.fill_rect(0, 0, 5, 5)

    session, loader = cl.Session("ann", tmp_path), Loader(tmp_path)
    attempt = Attempt(sure, session)
    while attempt.sequence.trial is not None:
        attempt.record(attempt.sequence.number, 1, {"rt_ms": 900.0})
        loader.refresh()
        assert_same_data(loader.pooled(), cl.load(tmp_path))
    assert loader.pooled().own["follow_up"].count() == 2


def test_a_large_folder_is_read_latest_first_and_labels_end_as_in_one_reading(tmp_path):
    for section in ("Monday", "Tuesday"):
        lab = cl.Lab(cl.Question("Why?"), folder=tmp_path, section=section)
        session = attend(lab, "ann", said=[section])
        os.utime(session.path, (len(section), len(section)))
    loader = Loader(tmp_path)
    loader.refresh(most_new=1)
    assert (loader.unread, loader.pooled().question["answer"].tolist()) == (1, ["Tuesday"])
    assert loader.refresh(most_new=1)
    assert loader.unread == 0
    assert_same_data(loader.pooled(), cl.load(tmp_path))


@pytest.mark.lengthy
def test_unsaved_answers_cost_one_replay_however_many_there_are(tmp_path, scripts, monkeypatch):
    begun = scripts[0][:6]
    number = json.loads(begun[-1])["attempt"]
    steps = counting(monkeypatch, TrialSequence, "advance")
    work = []
    for lines_added in (1, 300):
        unsaved = {"kind": "unsaved", "attempt": number, "answer": 0, "measured": {}}
        lines = journal.encoded(unsaved | {"trial": 100 + n} for n in range(lines_added))
        (tmp_path / "s0.jsonl").write_bytes(b"".join(begun) + lines)
        steps.clear()
        assert sum(map(len, tables_of(cl.load(tmp_path)).values())) == 4
        work.append(len(steps))
    assert work == [4, 4]


def test_namesakes_are_numbered_without_trying_every_earlier_number(monkeypatch):
    tried = []
    monkeypatch.setattr(identity, "count", lambda n: (tried.append(n) or n for n in count(n)))
    entries = [Entry(f"key {n}", "ann", f"{n}.jsonl", is_session=True) for n in range(200)]
    people, _ = identity.people_in(entries, [], [])
    assert [one.label for one in people] == ["ann", *(f"ann ({n})" for n in range(2, 201))]
    assert len(tried) == 199
