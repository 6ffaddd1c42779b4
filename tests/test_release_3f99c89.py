"""Files that release 3f99c89 wrote, and numbers that it gave. They are never made again.

They are in `fixtures/3f99c89`, and `released_studies.py` has their tasks.
"""

import gzip
import json
import shutil

import pytest

import corrlab as cl
from tests import ROOT
from tests.hosting import Remote, Served
from tests.released_fits import ANALYSES, plain, public_names
from tests.released_journals import Journals, assert_same_records, records
from tests.released_studies import RELEASE, STUDIES, own_choices, rings, width

JOURNALS = Journals(RELEASE, STUDIES)


@pytest.mark.lengthy
@pytest.mark.parametrize("name", STUDIES)
def test_a_journal_resumes_with_the_trials_that_the_release_gave(name, tmp_path):
    JOURNALS.assert_resumes(name, tmp_path)


@pytest.mark.parametrize("name", STUDIES)
def test_a_new_session_gets_the_released_settings_fingerprints_and_seeds(name, tmp_path):
    JOURNALS.assert_begins_alike(name, tmp_path)


def test_a_saved_notebook_opens_whole(tmp_path):
    notebook = json.loads(gzip.decompress((RELEASE / "saved.ipynb.gz").read_bytes()))
    (tmp_path / "saved.ipynb").write_text(json.dumps(notebook, indent=1), encoding="utf-8")
    loaded = cl.load(tmp_path / "saved.ipynb")
    assert loaded.problems.empty

    outputs = [output for cell in notebook["cells"] for output in cell["outputs"]]
    kept = [output["metadata"]["corrlab"] for output in outputs if "corrlab" in output["metadata"]]
    compared = set()
    for journal in (each["journal"] for each in kept):
        tasks = {opening["attempt"]: opening["task"] for opening in records(journal, "attempt")}
        for trial in records(journal, "trial"):
            table = loaded.table(tasks[trial["attempt"]])
            found = table[
                (table["attempt"] == trial["attempt"]) & (table["trial"] == trial["trial"])
            ]
            for row, (_, read) in zip(trial["rows"], found.iterrows(), strict=True):
                given = {column: value for column, value in row.items() if value is not None}
                assert {column: read[column] for column in given} == given
                compared.add(tasks[trial["attempt"]])
    assert compared >= {"question", "bisection"}


@pytest.mark.lengthy
def test_a_hosted_folder_keeps_its_links_its_seats_and_its_turns(tmp_path):
    """s7, s2 and s4 had begun, each on their own device, and s8 arrives next."""
    shutil.copytree(RELEASE / "hosted", tmp_path / "corrlab-data")
    keys = json.loads((RELEASE / "hosted" / ".host" / "room.json").read_bytes())["keys"]
    code = f"import sys\nsys.path.insert(0, {str(ROOT)!r})\n"
    code += "from tests.released_studies import hosted_lab\nlab = hosted_lab()"
    with Served(tmp_path, code) as served:
        assert keys["participant"] in served.link
        assert keys["teacher"] in served.teacher
        stranger = Remote(served.link)
        assert "stage" not in stranger.press("Begin", participant="s7")

        for name in ("s7", "s2", "s4"):
            student = Remote(served.link, device=name * 16, participant=name)
            student.look()
            student.answer()
            released = (RELEASE / "hosted" / f"{name}.jsonl").read_bytes()
            released += JOURNALS.stored("endings", name)
            journal = (served.folder / f"{name}.jsonl").read_bytes()
            assert_same_records(journal, released, "attempt")
            assert_same_records(journal, released, "trial")

        stranger.press("Begin", participant="s8")
        stranger.press("I agree")
        stranger.look()
    given = records((served.folder / "s8.jsonl").read_bytes(), "attempt")[0]
    released = records(JOURNALS.stored("endings", "s8"), "attempt")[0]
    for field in ("turn", "group", "task", "settings"):
        assert given[field] == released[field]


@pytest.fixture(scope="module")
def simulated_class(tmp_path_factory):
    path = tmp_path_factory.mktemp("class") / "class.csv"
    path.write_bytes(gzip.decompress((RELEASE / "class.csv.gz").read_bytes()))
    return cl.load(path)


def assert_holds(new, old, where):
    """A result may gain attributes, and a table columns."""
    if isinstance(old, dict):
        for key in old:
            assert key in new, f"{where}.{key}"
            assert_holds(new[key], old[key], f"{where}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for one, other in zip(new, old, strict=True):
            assert_holds(one, other, where)
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=1e-4, abs=1e-6), where
    else:
        assert new == old, where


@pytest.mark.lengthy
@pytest.mark.parametrize("name", ANALYSES)
def test_an_analysis_gives_the_released_numbers(name, simulated_class):
    released = json.loads(gzip.decompress((RELEASE / "numbers.json.gz").read_bytes()))
    assert_holds(plain(ANALYSES[name](simulated_class)), released[name], name)


OBJECTS = {
    "Discrimination": cl.Discrimination,
    "Bisection": cl.Bisection,
    "Reproduction": cl.Reproduction,
    "Estimation": cl.Estimation,
    "Question": lambda: cl.Question("Why?"),
    "task": own_choices,
    "Lab": lambda: cl.Lab(cl.Bisection()),
    "Staircase": lambda: cl.Staircase(0.5, "above"),
    "Observer": lambda: cl.Observer(0.2, 0.9),
    "Session": lambda: cl.Session("ann", None),
    "design": lambda: cl.design(rings),
    "channel": lambda: cl.channel(width),
}


@pytest.mark.parametrize("name", OBJECTS)
def test_tab_shows_the_released_attributes_and_on_a_task_no_more(name):
    released = set(json.loads((RELEASE / "attributes.json").read_bytes())[name].split())
    shown = set(public_names(OBJECTS[name]()))
    assert shown >= released
    if "script" in released:
        assert shown == released
