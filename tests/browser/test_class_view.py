"""The class view on a projector, and when its kernel is out of reach."""

from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

import corrlab as cl
from corrlab.sessions.attempt import Attempt
from tests.browser.test_classroom import choose, click
from tests.people import answer

CELL = 'import corrlab as cl\ncl.class_view("class")'
LAB = cl.Lab({"Dots": cl.Bisection(), "<i>Lines</i>": cl.Bisection("line-length")})
# The height in pixels of the smallest text on a slide, in its picture or around it.
SMALLEST_TEXT = """async slide => {
    const image = slide.querySelector("img");
    await image.decode();
    const drawing = atob(image.src.split(",")[1]);
    const [, , width, height] = drawing.match(/viewBox="(.*?)"/)[1].split(" ");
    const zoom = Math.min(image.clientWidth / width, image.clientHeight / height);
    const drawn = [...drawing.matchAll(/font[^"]*?([\\d.]+)px/g)].map(found => found[1] * zoom);
    const around = [...slide.querySelectorAll("h2, p")].map(e => getComputedStyle(e).fontSize);
    return Math.min(...around.map(parseFloat), drawn.length ? Math.min(...drawn) : 0);
}"""


def hand_in(book, *numbers):
    for who in (f"walrus-{number}" for number in numbers):
        (step,) = LAB.steps(who)
        session = cl.Session(who, book.folder / "class", seed=int(who[-1]))
        answer(Attempt(step.task, session, place=step.place))


@pytest.mark.slow
def test_the_projector_shows_one_question_at_a_time_and_keeps_up(notebook, album):
    book = notebook(CELL, size=(1280, 720))
    page, slide = book.page, book.page.locator(".corrlab-screen .corrlab-slide")
    click(book, "Project")
    expect(slide).to_contain_text("There are no answers yet")
    page.wait_for_function("document.fullscreenElement")
    hand_in(book, 1, 2)
    expect(slide).to_contain_text("2 of 2 have finished")
    cells = book.cells()
    for key in "ddab":  # The notebook's own shortcuts.
        book.press(key)

    for number, heading in enumerate(["How many", "<i>Lines</i>: how", "Dots: how", "Do the"], 1):
        expect(page.locator(".corrlab-count")).to_have_text(f"{number} of 4")
        expect(slide.locator("h2")).to_contain_text(heading)
        for part in page.locator(
            ".corrlab-screen .corrlab-slide > *, .corrlab-screen button"
        ).all():
            expect(part).to_be_in_viewport(ratio=0.99)
        assert slide.evaluate(SMALLEST_TEXT) >= 22
        assert "walrus" not in page.locator(".corrlab-screen").inner_text()
        book.press("PageDown" if number % 2 else "ArrowRight")
    expect(slide).to_contain_text("We cannot tell yet")
    hand_in(book, 3, 4, 5, 6)
    expect(slide).to_contain_text("for “Dots”, minus that for “<i>Lines</i>”, is")

    click(book, "Close")
    expect(slide).to_be_hidden()
    page.wait_for_function("!document.fullscreenElement")
    assert book.cells() == cells
    expect(page.locator(".corrlab-headline")).to_contain_text("6 of 6 have finished")
    page.screenshot(path=album / "class-view.png")


class Line:
    """The page's socket to the kernel.

    While it is `deaf`, what the kernel sends is lost. While it is `mute`, what the page sends is.
    """

    def __init__(self, page):
        self.deaf, self.mute, self._ends = False, False, ()
        page.route_web_socket("**/api/kernels/**", self._connect)

    def _connect(self, near):
        if self.deaf:
            near.close(code=4000)
            return
        far = near.connect_to_server()
        far.on_message(lambda message: self.deaf or near.send(message))
        near.on_message(lambda message: self.mute or far.send(message))
        self._ends = near, far

    def cut(self):
        for end in self._ends:
            end.close(code=4000)


@pytest.mark.slow
def test_it_says_when_it_is_stale_catches_up_and_keeps_added_files(unopened, tmp_path):
    book = unopened(CELL)
    page, line = book.page, Line(book.page)
    headline, stale = page.locator(".corrlab-headline"), page.locator(".corrlab-stale")
    hand_in(book, 1)
    book.open()
    expect(headline).to_contain_text("1 of 1 have finished")
    hand_in(SimpleNamespace(folder=tmp_path), 0)
    choose(book, "Add files", tmp_path / "class" / "walrus-0.jsonl")
    expect(headline).to_contain_text("2 of 2 have finished")
    expect(page.get_by_role("button", name="Add files")).to_be_enabled()

    # The network goes quiet, so that replies are lost, and then it breaks.
    line.deaf = True
    hand_in(book, 2)
    click(book, "Save report")
    expect(stale).to_contain_text("Not updated since")
    line.cut()
    expect(headline).to_contain_text("2 of 2 have finished")
    line.deaf = False
    expect(headline).to_contain_text("3 of 3 have finished")
    expect(stale).to_be_empty()
    expect(page.get_by_text("Saved report.html")).to_be_visible()
    assert not (book.folder / "report-2.html").exists()
    assert "3 of 3 have finished" in (book.folder / "report.html").read_text("utf-8")

    book.restart_kernel()
    expect(stale).to_contain_text("run the cells again")
    book.run_all()
    expect(stale).to_be_empty()
    expect(page.locator("[data-mark]")).to_have_text(["walrus-0", "walrus-1", "walrus-2"])
