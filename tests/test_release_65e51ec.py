"""Files that release 65e51ec wrote, in `fixtures/65e51ec`. They are never made again.

They are journals of version 3, and a hosted folder with its export and its archive. `shown.json`
has the keys that the students were shown, and the release's counts of rows and its gradebook.

On Monday s01 finished, s03 signed out, and s04 moved to a laptop by their key. The teacher removed
a try-out, merged s2 into s02, left s03 out, and left s01 out but undid it. On Tuesday another s01
began, Zoë finished, and s05 was released. Each used a browser that is named after them.
"""

import gzip
import io
import json
import shutil
import time

import pandas as pd
import pytest

import corrlab as cl
from corrlab.server.room import Room
from corrlab.sessions.register import Register
from tests import ROOT
from tests.hosting import Tab
from tests.released_journals import Journals, assert_same_records, records
from tests.released_studies import STUDIES_65E51EC, lab_in_sections

RELEASE = ROOT / "tests" / "fixtures" / "65e51ec"
JOURNALS = Journals(RELEASE, STUDIES_65E51EC)
SHOWN = json.loads((RELEASE / "shown.json").read_bytes())
ROOM = json.loads((RELEASE / "hosted" / ".host" / "room.json").read_bytes())
EXPORT = gzip.decompress((RELEASE / "export.csv.gz").read_bytes())


@pytest.mark.lengthy
@pytest.mark.parametrize("name", STUDIES_65E51EC)
def test_a_journal_resumes_with_the_trials_that_the_release_gave(name, tmp_path):
    JOURNALS.assert_resumes(name, tmp_path)


@pytest.mark.lengthy
@pytest.mark.parametrize("name", STUDIES_65E51EC)
def test_a_new_session_gets_the_released_settings_fingerprints_and_seeds(name, tmp_path):
    JOURNALS.assert_begins_alike(name, tmp_path)


@pytest.fixture
def lab(tmp_path):
    # The copies get today's date, so that nobody has dropped out.
    shutil.copytree(RELEASE / "hosted", tmp_path / "hosted", copy_function=shutil.copy)
    return lab_in_sections(tmp_path / "hosted")


def visit(lab, device, participant):
    return Tab(lab, device, f"?PID={participant}&STUDY=pilot", id_from="PID", keep=["STUDY"])


@pytest.mark.lengthy
def test_a_hosted_folder_keeps_its_links_sections_seats_and_turns(lab):
    room = Room(lab.folder)
    assert (room.keys, room.sections) == (ROOM["keys"], ["Monday", "Tuesday"])
    assert room.section == "Tuesday"
    for section, who, device in [
        ("Tuesday", "s01", "Tuesday s01"),
        ("Monday", "s02", "Monday s02"),
        ("Monday", "s04", "laptop"),
    ]:
        room.start_section(section)
        path = Register(lab.folder, section).path(who)
        released = path.read_bytes() + JOURNALS.stored("endings", f"{section}-{who}")
        assert not visit(lab, "a stranger's", who).is_in
        visit(lab, device, who).write().answer()
        assert_same_records(path.read_bytes(), released, "attempt")
        assert_same_records(path.read_bytes(), released, "trial")

    visit(lab, "a newcomer's", "s06").press("I agree")
    given = records(room.register.path("s06").read_bytes(), "attempt")[0]
    released = records(JOURNALS.stored("endings", "Monday-s06"), "attempt")[0]
    for field in ("turn", "group", "section", "link_parameters", "task", "settings"):
        assert given[field] == released[field]


@pytest.mark.lengthy
def test_every_key_that_was_shown_still_works_and_so_does_a_release(lab, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda: ROOM["chosen"] + 60)
        assert Room(lab.folder).released == ["s05"]
    for person, key in SHOWN["keys"].items():
        section, who = person.split()
        tab = Tab(lab, f"new for {person}")
        tab.press("I began in another section")
        tab.press("Begin", participant=who, key=key)
        assert tab.is_in
        assert (tab.who["section"], tab.who["participant"], tab.who["key"]) == (section, who, key)


@pytest.mark.lengthy
@pytest.mark.parametrize("source", ["hosted", "export.csv", "archive.zip"])
def test_the_folder_its_export_and_its_archive_open_whole_and_corrected(source, lab, tmp_path):
    (tmp_path / "export.csv").write_bytes(EXPORT)
    shutil.copy(RELEASE / "archive.zip", tmp_path)
    loaded = cl.load(tmp_path / source)
    assert loaded.problems.empty
    for task, counts in SHOWN["rows"].items():
        assert loaded.table(task).groupby("participant").size().to_dict() == counts

    # Whoever is left out keeps their credit, but is in no export.
    credit = {who: n for who, n in SHOWN["gradebook"].items() if who != "s03" or source == "hosted"}
    assert loaded.gradebook().set_index("participant")["Week 2"].to_dict() == pytest.approx(credit)

    old = pd.read_csv(io.BytesIO(EXPORT)).drop(columns="file")
    new = pd.read_csv(loaded.export(tmp_path / "again.csv"))
    pd.testing.assert_frame_equal(new[old.columns], old)
