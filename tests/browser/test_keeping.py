"""The first minute, and what a saved notebook keeps, with a new user's own settings."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from nbconvert import HTMLExporter
from playwright.sync_api import expect

import corrlab as cl
from corrlab.presentation.headline import Common
from tests import ROOT
from tests.benchmarks import robot
from tests.browser import eyes
from tests.browser.fingers import read, type_into
from tests.browser.lab import Notebook, Notebook7, Server, Voila
from tests.browser.participant import PHONE, Hands
from tests.browser.test_adaptive import HURRY
from tests.hosting import Served
from tests.tasks.test_question import do

IS_FREE = """element => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    return [left + 8, right - 8].every(x => [top + 8, bottom - 8].every(
        y => element.contains(document.elementFromPoint(x, y))));
}"""
HEADLINE = "You can only just tell a correlation"


def when_free(locator):
    """Wait until it is all in the window with nothing over it, and scroll nothing to get there."""
    locator.page.wait_for_function(IS_FREE, arg=locator.element_handle())
    locator.page.wait_for_timeout(1000)
    assert locator.evaluate(IS_FREE)


def press(locator):
    when_free(locator)
    box = locator.bounding_box()
    locator.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def seen(page, text):
    return page.get_by_text(text).locator("visible=true")


def shows_the_work_once(page):
    for text in (HEADLINE, "You guessed 0.20", "Because <b>dots</b>"):
        expect(seen(page, text)).to_have_count(1)
    image = page.locator(".corrlab-lead img:visible")
    assert image.evaluate("async image => (await image.decode(), image.naturalWidth)") > 600
    expect(seen(page, re.compile("model not found|Loading widget"))).to_have_count(0)


@pytest.mark.slow
@pytest.mark.first
def test_a_new_student_starts_in_four_presses_and_the_saved_notebook_keeps_the_work(
    browser, tmp_path, album
):
    with Server(tmp_path) as server:
        book = Notebook(server, browser, "pass", size=(1366, 680))
        shutil.rmtree(book.folder)
        page, path = book.page, server.root / "00-start.ipynb"
        book.url = f"http://127.0.0.1:{server.port}/?token={server.token}"
        page.goto(book.url)
        book.wait_for_kernel()
        expect(page.get_by_text("official Jupyter news")).to_be_visible()
        page.screenshot(path=album / "start-0.png")
        press(page.locator(".lm-MenuBar-item", has_text="Run"))
        press(page.locator('.lm-Menu [data-command="runmenu:run-all"]'))
        guess = page.get_by_role("button", name="0.2", exact=True)
        when_free(guess)
        page.screenshot(path=album / "start-1.png")
        press(guess)
        when_free(book.stage)
        page.screenshot(path=album / "start-2.png")
        page.evaluate(HURRY)
        book.press("Space")
        book.state("answering")
        when_free(book.stage)
        page.screenshot(path=album / "start-3.png")

        judge = cl.Observer(k=0.2, b=0.9, seed=0)
        while book.next_trial():
            found = eyes.correlations(book.stage.locator("canvas"))
            book.press(("ArrowLeft", "ArrowRight")[judge.discriminate(*found)])
            book.state("showing", "waiting", "answering", "ready", "done")
        book.result()
        page.screenshot(path=album / "start-4.png")
        page.get_by_label("1. Was your").press_sequentially("Because <b>dots</b>")
        page.get_by_role("button", name="Save answer").first.click()
        shows_the_work_once(page)
        page.screenshot(path=album / "start-5.png")
        book.command("docmanager:save")

        kept = "".join(str(cell.get("outputs")) for cell in nbformat.read(path, 4).cells)
        assert all(part in kept for part in (HEADLINE, "You guessed 0.20", "data:image/png"))
        data, session = cl.load(path), cl.Session(folder=server.root / "corrlab-data")
        assert data.question["answer"].tolist() == ["0.2", "Because <b>dots</b>"]
        assert data.discrimination["choice"].tolist() == session.discrimination["choice"].tolist()

        page.goto("about:blank")
        server.stop_kernels()
        for route in ("lab/tree", "notebooks"):
            page.goto(f"http://127.0.0.1:{server.port}/{route}/{path.name}?token={server.token}")
            book.wait_for_kernel()
            shows_the_work_once(page)
            seen(page, HEADLINE).scroll_into_view_if_needed()
            page.screenshot(path=album / f"start-reopened-{route[:3]}.png")

    (tmp_path / "export.html").write_text(HTMLExporter().from_filename(path)[0], "utf-8")
    page.context.set_offline(True)
    page.goto((tmp_path / "export.html").as_uri())
    shows_the_work_once(page)
    page.screenshot(path=album / "start-export.png", full_page=True)
    page.context.close()


CELLS = [
    "import corrlab as cl\nsession, task = cl.Session(), cl.Bisection()",
    'cl.run(cl.Question("Halfway?", between=(0, 1), predicts=task), session)',
    "cl.run(task, session)",
    'cl.answers(session, "bisection")',
    'cl.results(session, "bisection")',
]


def guess_and_bisect(book, guess):
    type_into(book.page.get_by_label("Halfway?"), guess)
    read(book.page)
    book.press("Enter")
    expect(book.page.get_by_role("button", name="Change answer")).to_be_visible()
    book.start()
    while book.next_trial():
        book.press("ArrowRight")
        book.press("Enter")
    expect(seen(book.page, f"You guessed {guess}")).to_have_count(1)


@pytest.mark.slow
@pytest.mark.parametrize("front_end", [Notebook7, Voila])
def test_nothing_shows_twice(notebook, front_end):
    book = notebook(*CELLS, front_end=front_end)
    guess_and_bisect(book, "0.55")
    for part in ("question", "results", "answers", "later img"):
        expect(book.page.locator(f".corrlab-{part}:visible")).to_have_count(1)
    expect(seen(book.page, re.compile("run this cell", re.IGNORECASE))).to_have_count(0)


@pytest.mark.slow
def test_two_students_use_one_folder_in_turn_and_stay_two_people(notebook):
    book = notebook(*CELLS, size=(1280, 720))
    page = book.page
    type_into(page.get_by_label("Who is there?").first, "first-student")
    book.press("Enter")
    title = book.stage.locator(".corrlab-title")
    expect(title).to_have_text("Bisection · first-student")
    assert title.evaluate("title => title.scrollWidth <= title.clientWidth")
    guess_and_bisect(book, "0.55")

    book.restart_kernel()
    book.run_all()
    expect(seen(page, "You are first-student")).to_have_count(2)
    press(page.get_by_role("button", name="Not you?").first)
    expect(page.get_by_label("Who is there?").first).to_have_value(re.compile(r"[a-z]+-\d{5}"))
    expect(page.locator(".corrlab-results:visible, .corrlab-later img")).to_have_count(0)
    guess_and_bisect(book, "0.66")
    book.command("docmanager:save")
    assert "first-student" not in book.path.read_text("utf-8")
    data = cl.load(book.folder / "corrlab-data")
    assert data.bisection.groupby("participant").size().tolist() == [7, 7]
    assert data.question.set_index("participant")["value"]["first-student"] == 0.55


@pytest.mark.slow
def test_space_starts_a_task_that_was_never_clicked(notebook):
    book = notebook("import corrlab as cl", "cl.run(cl.Bisection(), cl.Session())", "pass")
    book.state("ready")
    when_free(book.stage.locator(".corrlab-primary"))
    book.press("Space")
    assert book.state("answering")


@pytest.mark.slow
def test_a_phone_answers_each_kind_of_question_by_a_link(tmp_path, browser, album):
    code = """lab = cl.Lab([
        cl.Question("Age?", between=(16, 110)), cl.Question("Glasses?", choices=["No", "Yes"]),
        cl.Question("Order?", rank=["a", "b", "c"]), cl.Question("<i>Why?</i>"),
        cl.Question("Name?"), cl.Discrimination()])"""
    with Served(tmp_path, code) as served:
        hands = Hands(browser, f"{served.link}?participant=s", **PHONE)
        page = hands.page

        def tap(*names):
            for name in names:
                button = page.get_by_role("button", name=name, exact=True)
                button.wait_for()
                read(page)
                button.tap()

        type_into(page.get_by_label("Age?"), "7")
        tap("Save answer")  # It is refused.
        type_into(page.get_by_label("Age?"), "27")
        tap("Save answer", "Yes", "b", "c", "1. b", "a", "b")
        page.screenshot(path=album / "phone-ranking.png")
        tap("Save answer")
        page.get_by_label("<i>Why?</i>").press_sequentially("A b")
        page.set_viewport_size({"width": 390, "height": 340})  # As its keyboard does.
        page.get_by_label("<i>Why?</i>").press_sequentially("\nc")
        tap("Save answer")
        page.set_viewport_size(PHONE["viewport"])
        expect(page.get_by_label("Name?")).to_be_visible()
        tap("Skip", "Start (Space)")
        expect(page.locator(".corrlab-stage")).to_have_attribute("data-state", "answering")
        expect(page.locator(".corrlab-stage")).to_have_attribute("data-layout", "upright")
        page.context.close()
    answers = cl.Session("s", served.folder).question["answer"].fillna("").tolist()
    assert answers == ["27", "Yes", "c > a > b", "A b\nc", ""]
    assert hands.faults == []


@pytest.mark.slow
def test_a_class_view_is_kept_without_its_ids(notebook):
    book = notebook("import corrlab as cl", 'cl.class_view("corrlab-data")')
    do(cl.Bisection(), book.session("a-name"))
    expect(book.page.locator(".corrlab-headline")).to_contain_text("1 of 1 have finished")
    book.page.get_by_role("button", name="Save students' pages").click()
    expect(book.page.get_by_text("Saved their pages in students")).to_be_visible()
    assert (book.folder / "students" / "a-name.html").exists()
    book.command("docmanager:save")
    kept = book.path.read_text("utf-8")
    assert "How strong does a correlation look?" in kept
    assert "a-name" not in kept


@pytest.mark.slow
def test_binders_workspace_opens_the_start_page(browser, tmp_path):
    command = (ROOT / "binder" / "postBuild").read_text("utf-8").splitlines()[-1].split()
    env = os.environ | {"JUPYTERLAB_WORKSPACES_DIR": str(tmp_path / "workspaces")}
    subprocess.run(
        [sys.executable, "-m", "jupyterlab", *command[2:]], cwd=ROOT, env=env, check=True
    )
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks" / "notebooks")
    with Server(tmp_path) as server, browser.new_page() as page:
        page.goto(f"http://127.0.0.1:{server.port}/lab?token={server.token}")
        expect(page.get_by_role("heading", name="How do you see a correlation?")).to_be_visible()


HELD_BACK = """
import pathlib, time
from corrlab.experiments.bisection import plots

def held_back(fit, *given, draw=plots.fechner):
    while len(fit.points) and not pathlib.Path("go").exists():
        time.sleep(0.05)
    draw(fit, *given)

plots.fechner = held_back
"""
HEIGHTS = """() => {
    window.heights = new Set();
    const look = () => {
        heights.add(document.querySelector(".widget-html .corrlab-lead").offsetHeight);
        requestAnimationFrame(look);
    };
    look();
}"""


@pytest.mark.slow
def test_a_result_can_be_read_and_unfolded_while_its_plot_is_being_drawn(notebook, album):
    book = notebook(f"import corrlab as cl\n{HELD_BACK}", "pass")
    robot.save_answers(cl.Bisection(), cl.Session("me", book.folder / "corrlab-data", 1), leave=1)
    book.run_instead('cl.run(cl.Bisection(), cl.Session("me"))')
    book.start()
    book.next_trial()
    book.press("ArrowRight")
    book.press("Enter")
    page = book.page
    expect(page.locator(".corrlab-lead img:visible")).to_be_visible()
    seen(page, "The method and the numbers").click()
    expect(seen(page, Common.PLOTS_TO_COME)).to_be_visible()
    page.screenshot(path=album / "result-first.png")
    page.evaluate(HEIGHTS)

    (book.folder / "go").touch()
    expect(page.locator(".corrlab-results details img:visible")).to_be_visible()
    page.screenshot(path=album / "result-whole.png")
    assert page.evaluate("heights.size") == 1  # The picture that leads never blinked.
    expect(page.locator(".corrlab-results details img")).to_have_count(2)  # One is the kept copy's.
    book.command("docmanager:save")
    kept = str(nbformat.read(book.path, 4).cells[-1].outputs)
    assert (kept.count("data:image/png"), Common.PLOTS_TO_COME in kept) == (3, False)
