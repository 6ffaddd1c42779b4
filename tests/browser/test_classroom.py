import json
import re
import shutil
import zipfile

import pytest
from playwright.sync_api import expect

import corrlab as cl
from corrlab.sessions.attempt import Attempt
from tests.browser.fingers import press_button, read, sign_in, type_into
from tests.browser.lab import Notebook, Server
from tests.people import answer, sitting

LAB = """import corrlab as cl
lab = cl.Lab(
    [cl.Bisection(), cl.Bisection("line-length")],
    name="<i>Week 3</i>",
    consent="May we keep <b>your</b> answers? It costs $0 and pays $0.",
    debrief="It was about Fechner.",
)
cl.run(lab)"""


def click(book, name):
    press_button(book.page, name)


def save_copy(book, path):
    with book.page.expect_download() as download:
        click(book, "Save copy")
    download.value.save_as(path)
    return download.value.suggested_filename


def choose(book, button, files):
    with book.page.expect_file_chooser() as chooser:
        click(book, button)
    chooser.value.set_files(files)


def give(book, keys):
    for key in keys:
        book.next_trial()
        book.press(key)


@pytest.mark.slow
def test_the_page_outlives_its_server_and_its_copy_carries_on_elsewhere(
    browser, notebook, tmp_path
):
    cells = (
        'import corrlab as cl\nsession = cl.Session("Zoë")',
        "cl.run(cl.Discrimination(), session)",
    )
    with Server(tmp_path) as doomed:
        book = Notebook(doomed, browser, *cells).open()
        book.start()
        give(book, ["ArrowLeft", "ArrowRight", "ArrowLeft"])
        book.next_trial()
        on_disk = book.session("Zoë").discrimination
    shutil.rmtree(doomed.root)
    banner = book.stage.get_by_role("alert")
    expect(banner).to_contain_text("This page has its own copy of your 3 answers")
    # JupyterLab puts up a dialog of its own, sooner or later.
    book.page.add_locator_handler(
        book.page.locator(".jp-Dialog"), lambda dialog: dialog.get_by_role("button").last.click()
    )
    for _ in range(20):  # The dialog can take the focus at any moment, and so pause the task.
        book.stage.locator(".corrlab-title").click()
        book.press("Space")
        read(book.page)
        book.press("ArrowRight")  # No kernel ever hears of this one.
        read(book.page, 1500)
        if "your 4 answers" in banner.inner_text():
            break
    expect(banner).to_contain_text("your 4 answers")
    assert save_copy(book, tmp_path / "copy.jsonl").endswith(".jsonl")
    book.page.context.close()

    fresh = notebook(*cells)
    fresh.state("ready")
    assert fresh.session("Zoë").discrimination.empty
    choose(fresh, "Open copy", tmp_path / "copy.jsonl")
    expect(fresh.stage.get_by_role("alert")).to_contain_text("Opened copy.jsonl")
    fresh.start()
    give(fresh, ["ArrowLeft"])
    fresh.next_trial()
    table = fresh.session("Zoë").discrimination
    assert table["choice"].tolist() == [0, 1, 0, 1, 0]
    assert table[:3].equals(on_disk)
    assert table["rt_ms"].gt(0).all()


def test_a_lab_from_consent_to_debrief(notebook, tmp_path):
    book = notebook(LAB)
    lab, code = book.page.locator(".corrlab-lab"), book.page.get_by_label("Your code")
    expect(code).to_have_value(re.compile(r"[a-z]+-\d{5}"))
    sign_in(book.page, "<b>x</b>1")
    expect(lab).to_contain_text("May we keep <b>your</b> answers? It costs $0 and")
    expect(lab.get_by_role("heading")).to_have_text("<i>Week 3</i>")
    click(book, "I do not agree")
    expect(lab).to_contain_text("nothing was recorded")
    assert [path.name for path in book.folder.glob("[!.]*")] == ["test.ipynb"]
    click(book, "Go back")
    click(book, "I agree")
    book.start()
    give(book, ["Enter"] * 9)  # One task, and the first setting of the next.
    book.next_trial()
    expect(book.stage.locator(".corrlab-title")).to_have_text("2/2 Bisection · <b>x</b>1")
    save_copy(book, tmp_path / "copy.jsonl")

    shutil.rmtree(book.folder / "corrlab-data")
    book.run_all()
    choose(book, "Open copy", tmp_path / "copy.jsonl")
    book.state("ready")
    book.run_all()
    expect(code).to_have_value(re.compile(r"[a-z]+-\d{5}"))
    sign_in(book.page, "<b>x</b>1")
    book.start()
    give(book, ["Enter"] * 6)
    expect(lab).to_contain_text("It was about Fechner.")
    expect(book.page.locator(".corrlab-results:visible")).to_have_count(2)
    session = book.session("<b>x</b>1")
    assert session.bisection["condition"].tolist() == ["line-length"] * 8 + ["scatter"] * 7
    assert json.loads(session.path.read_text().splitlines()[1])["consent"].startswith("May we")

    answer(Attempt(cl.Estimation(), session), 1)  # As a notebook in another tab would.
    save_copy(book, tmp_path / "last.jsonl")
    assert (tmp_path / "last.jsonl").read_bytes() == session.path.read_bytes()


@pytest.mark.slow
def test_the_class_view_follows_a_folder_takes_uploads_and_hides_ids(notebook, tmp_path):
    book = notebook(
        "import corrlab as cl", 'view = cl.class_view("class")\nview', size=(1366, 1500)
    )
    page = book.page
    headline, ids = page.locator(".corrlab-headline"), page.locator("[data-mark]")
    expect(page.get_by_text("There are no answers yet").first).to_be_visible()
    working = answer(Attempt(cl.Bisection(), cl.Session("<b>x</b>", book.folder / "class")), 4)
    expect(headline).to_contain_text("0 of 1 have finished")
    answer(working)
    expect(headline).to_contain_text("1 of 1 have finished")

    with zipfile.ZipFile(tmp_path / "site.zip", "w") as archive:
        archive.writestr("a/walrus.csv", sitting("walrus", None, 7, [cl.Bisection()]).to_csv())
        # Past the size of one message between the page and the kernel.
        archive.writestr("b/narwhal.pdf", bytes(11_000_000))
    choose(book, "Add files", tmp_path / "site.zip")
    expect(ids).to_have_text(["<b>x</b>", "walrus"])
    expect(page.locator(".corrlab-list").first).to_contain_text("site.zip/b/narwhal.pdf")

    click(book, "Leave out walrus")
    expect(page.get_by_text("1 of 2 are left out")).to_be_visible()
    click(book, "Put back walrus")
    expect(page.get_by_text("1 of 2 are left out")).to_have_count(0)
    page.get_by_label("Hide ids").check()
    expect(ids).to_have_count(0)
    type_into(page.locator("input[type=password]"), "Walrus")
    expect(page.locator("[data-student]:visible")).to_contain_text("looked halfway to you")
    expect(page.locator('[id^="corrlab-student-1-"] path').first).to_have_css("stroke-width", "3px")
    expect(page.locator('[id^="corrlab-student-0-"] path').first).to_have_css(
        "stroke-width", "0.825px"
    )
    assert not re.search("walrus|narwhal", page.locator(".jp-Notebook").inner_text(), re.IGNORECASE)

    page.get_by_label("Hide ids").uncheck()
    click(book, "Save report with ids")
    expect(page.get_by_text("Saved report-with-ids.html")).to_be_visible()
    report = page.context.new_page()
    report.goto((book.folder / "report-with-ids.html").as_uri())
    type_into(report.get_by_label("Find yourself"), "<b>x</b>")
    expect(report.locator("[data-student]:visible")).to_contain_text("looked halfway to you")
    expect(report.locator('[id^="corrlab-student-0-"] path').first).to_have_css(
        "stroke-width", "3px"
    )
