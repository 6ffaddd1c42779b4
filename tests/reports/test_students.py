"""Saved notebooks, handed in, become a class view and a page for each student."""

import json
import shutil

import nbformat
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

import corrlab as cl
from corrlab.cli import main
from corrlab.reports.classroom import projector
from corrlab.reports.classroom.question_slides import question_slides
from corrlab.reports.classroom.room import classroom
from tests.tasks.test_question import GUESS, TASK, asked, do

WHY = cl.Question("Why <i>so</i>?")


def saved(session, *tasks):
    """The notebook that running each task's cell would leave."""
    cells = []
    InteractiveShell.instance()
    for task in tasks:
        with capture_output() as shown:
            cl.run(task, session)._ipython_display_()
        outputs = [
            nbformat.v4.new_output("display_data", output.data, metadata=output.metadata)
            for output in shown.outputs
        ]
        cells.append(nbformat.v4.new_code_cell("raise SystemExit('It ran.')", outputs=outputs))
    InteractiveShell.clear_instance()
    return nbformat.v4.new_notebook(cells=cells)


@pytest.fixture(scope="module")
def handed_in(tmp_path_factory):
    folder = tmp_path_factory.mktemp("handed-in")
    for number in range(30):
        session = cl.Session(f"s{number:02}", None, number)
        asked(GUESS, session, 0.3 + number / 100)
        early = saved(session, GUESS)
        do(TASK, session, cl.Observer(0.21, 0.9, number))
        asked(WHY, session, f"<script>I am pupil {number}</script>")
        book = saved(session, WHY)
        book.cells += early.cells  # An older journal comes later in the file.
        (folder / str(number)).mkdir()
        nbformat.write(book, folder / str(number) / "02-bisection.ipynb")
    return folder


@pytest.mark.slow
def test_thirty_notebooks_become_a_class_view_and_thirty_pages(handed_in, tmp_path, capsys):
    main(["report", str(handed_in), f"-o{tmp_path}/class.html", f"--pages={tmp_path}/pages"])
    assert "Students: 30. Problems: 0." in capsys.readouterr().out
    report = (tmp_path / "class.html").read_text("utf-8")
    assert "30 of 30 have finished" in report
    assert "0 of 30 guessed higher than their own result" in report
    assert "&lt;script&gt;I am pupil 7&lt;" in report
    assert len(list((tmp_path / "pages").iterdir())) == 30
    page = (tmp_path / "pages" / "s07.html").read_text("utf-8")
    parts = [
        "Halfway?",
        "<img",
        "You guessed 0.37",
        "Why &lt;i&gt;so",
        "&lt;script&gt;I am pupil 7",
    ]
    assert (places := [page.index(part) for part in parts]) == sorted(places)
    assert "<script" not in page
    assert "pupil 8" not in page


@pytest.mark.slow
def test_hiding_ids_hides_what_was_written(handed_in, tmp_path):
    some = [str(handed_in / number) for number in "123"]
    main(["report", *some, f"-o{tmp_path}/class.html", f"--pages={tmp_path}", "--hide-ids"])
    pages = {path.name: path.read_text("utf-8") for path in tmp_path.iterdir()}
    assert set(pages) == {"class.html", "student-1.html", "student-2.html", "student-3.html"}
    shown = projector.slides(classroom(cl.load(some)))
    assert "The median guess was 0.32" in shown
    for html in [*pages.values(), shown]:
        assert "pupil" not in html
        assert ">s01<" not in html


@pytest.mark.lengthy
def test_a_finished_tasks_result_is_kept_though_no_page_showed_it():
    session = cl.Session("s", None)
    do(TASK, session)
    assert "looks halfway" in saved(session, TASK).cells[0].outputs[-1].data["text/html"]


@pytest.mark.lengthy
def test_a_notebook_saved_in_other_ways_loads_or_says_why_not(handed_in, tmp_path):
    path = shutil.copy(handed_in / "0" / "02-bisection.ipynb", tmp_path / "renamed.txt")
    text = path.read_text("utf-8")
    (tmp_path / "compact.ipynb").write_text(json.dumps(json.loads(text)), "utf-16")
    (tmp_path / "cut.ipynb").write_text(text[: text.rindex('"journal"') + 200], "utf-8")
    nbformat.write(nbformat.v4.new_notebook(), tmp_path / "unrun.ipynb")
    for name in ("renamed.txt", "compact.ipynb", "cut.ipynb"):
        assert len(cl.load(tmp_path / name).bisection) == 7
    data = cl.load(tmp_path)
    assert (len(data.bisection), len(data.question)) == (7, 2)
    cut, unrun = data.problems["problem"]
    assert "damaged notebook" in cut
    assert "Run All Cells" in unrun


@pytest.mark.lengthy
def test_a_class_sees_its_rankings_and_choices(tmp_path):
    task = cl.Reproduction(["bar", "area"], [2])
    order = cl.Question("Order?", rank=["bar", "area"], predicts=task)
    for number in range(3):
        session = cl.Session(f"s{number}", tmp_path, number)
        asked(order, session, [1, 0])
        asked(cl.Question("Tired?", choices=["No", "Yes"]), session, number % 2)
        do(task, session, cl.Observer(0.21, 0.9, number))
    ranks, choices = question_slides(classroom(cl.load(tmp_path)))
    guessed = ranks.figure.axes[0].lines[0]
    labels = [label.get_text() for label in ranks.figure.axes[0].get_yticklabels()]
    assert dict(zip(labels, guessed.get_xdata(), strict=True)) == {"area": 1, "bar": 2}
    assert [bar.get_width() for bar in choices.figure.axes[0].patches] == [2, 1]


def test_an_export_with_its_headings_in_capitals_keeps_its_questions(tmp_path):
    session = cl.Session("me", None, 1)
    asked(GUESS, session, 0.35)
    asked(WHY, session, "Dots")
    headings, rows = session.to_csv().split(b"\n", 1)
    (tmp_path / "me.csv").write_bytes(headings.upper() + b"\n" + rows)
    loaded = cl.load(tmp_path)
    assert loaded.problems.empty
    assert loaded.question["answer"].tolist() == ["0.35", "Dots"]
