"""The hosted pages with a keyboard alone, as a screen reader has them, and under axe-core."""

import shutil
import subprocess

import pytest
from playwright.sync_api import expect

import corrlab as cl
from tests.browser.fingers import download, read, tab_to, unfold, use
from tests.browser.participant import LAPTOP, OUT_OF_REACH, PHONE, SIDEWAYS, Hands
from tests.browser.test_teacher import hosted  # noqa: F401
from tests.hosting import Served

pytestmark = pytest.mark.slow

LAB = """lab = cl.Lab(
    [
        cl.Discrimination("red-green"),
        cl.Question("Which is harder?", choices=["Low", "High"]),
        cl.Question("How many?", between=(0, 10)),
        cl.Question("In order?", rank=["Bar", "Pie"]),
        cl.Question("Why?"),
        cl.Bisection(),
    ],
    consent="May we keep your answers?",
    counterbalance=False,
)"""
SERIOUS = """async () => (await axe.run()).violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .map(({ id, nodes }) => [id, nodes.map(({ html }) => html.slice(0, 200))])"""


@pytest.fixture(scope="module")
def axe(tmp_path_factory):
    """Returns what axe-core finds serious on a page."""
    home = tmp_path_factory.mktemp("axe")
    install = ["install", "--prefix", home, "--no-audit", "--no-fund", "axe-core@4.14.1"]
    subprocess.run([shutil.which("npm") or "npm", *install], check=True)
    source = (home / "node_modules" / "axe-core" / "axe.min.js").read_text("utf-8")

    def serious(page):
        page.evaluate(f"() => {{ {source} }}")
        return page.evaluate(SERIOUS)

    return serious


def reach(page, role, name):
    tab_to(page, page.get_by_role(role, name=name))
    read(page)


def choose(page, name):
    reach(page, "button", name)
    page.keyboard.press("Enter")


def write(page, name, text):
    reach(page, "textbox", name)
    page.keyboard.press("ControlOrMeta+A")
    page.keyboard.type(text)


def test_a_keyboard_alone_signs_in_skips_and_answers(browser, axe, tmp_path, album):
    with Served(tmp_path, LAB) as served:
        hands = Hands(browser, served.link, **LAPTOP)
        page, stage = hands.page, hands.page.locator(".corrlab-stage")
        write(page, "Your code", "kim")
        assert axe(page) == []
        choose(page, "Begin")
        reach(page, "button", "I agree")
        assert axe(page) == []
        choose(page, "I agree")

        # A screen reader can read through the notice, as the stage is no application yet.
        expect(page.get_by_role("group")).to_contain_text("You are free to skip this task")
        assert axe(page) == []
        hands.photograph(album / "skip-offered.png")
        choose(page, "Skip this task")
        choose(page, "Continue")
        choose(page, "Skip this task")
        expect(stage).to_contain_text("It is recorded that you skipped it")
        assert axe(page) == []
        hands.photograph(album / "skip-asked.png")
        choose(page, "Yes, skip it")

        reach(page, "button", "High")
        assert axe(page) == []
        choose(page, "High")
        write(page, "How many?", "7")
        assert axe(page) == []
        choose(page, "Save answer")
        choose(page, "Pie")
        choose(page, "Bar")
        assert axe(page) == []
        choose(page, "Save answer")
        write(page, "Why?", "I heard it.")
        assert axe(page) == []
        choose(page, "Save answer")

        while (state := stage.get_attribute("data-state")) != "done":
            read(page)
            if state == "answering":
                assert page.get_by_role("application").count() == 1
                page.keyboard.press("ArrowLeft")
                page.keyboard.press("Enter")
            elif state == "ready":
                page.keyboard.press("Space")
        reach(page, "button", "Save my result")
        page.keyboard.press("Tab")
        expect(page.locator("summary")).to_be_focused()
        page.keyboard.press("Enter")
        expect(page.locator(".corrlab-results details table").first).to_be_visible()
        expect(page.locator("body")).to_contain_text("You skipped this task: Discrimination.")
        reach(page, "button", "Do the task that you skipped")
        assert axe(page) == []
        hands.photograph(album / "skip-result.png")

        session = cl.Session("kim", served.folder)
        assert session.skipped["skipped"].tolist() == ["Discrimination"]
        assert session.question["answer"].tolist() == ["High", "7", "Pie > Bar", "I heard it."]
        assert session.bisection["progress"].iloc[-1] == 1

        page.keyboard.press("Enter")
        expect(stage).to_contain_text("You are free to skip this task")
        assert hands.faults == []
        page.context.close()


def test_a_double_tap_on_a_phone_skips_nothing(browser, tmp_path, album):
    with Served(tmp_path, "lab = cl.Lab([cl.Bisection(), cl.Estimation()])") as served:
        hands = Hands(browser, f"{served.link}?participant=s0", **PHONE)
        page, stage = hands.page, hands.page.locator(".corrlab-stage")
        for name, size in {"upright": PHONE["viewport"], "sideways": SIDEWAYS}.items():
            page.set_viewport_size(size)
            expect(stage).to_have_attribute("data-layout", name)
            read(page)
            assert hands.run(OUT_OF_REACH) == []
            hands.photograph(album / f"skip-{name}.png")
            box = page.get_by_role("button", name="Skip this task").bounding_box()
            for _ in range(2):
                page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
            read(page)
            expect(stage).to_contain_text("Skip this task?")
            assert hands.run(OUT_OF_REACH) == []
            page.get_by_role("button", name="Continue").tap()
        assert cl.Session("s0", served.folder).skipped.empty
        page.context.close()


def test_the_teachers_page_its_slides_and_its_report(hosted, axe, tmp_path):  # noqa: F811
    _, page = hosted
    expect(page.locator(".corrlab-headline")).to_be_visible()
    use(page, page.get_by_label("Hide ids"), "Space")
    expect(page.get_by_role("button", name="Leave out rusher")).to_be_visible()
    for summary in ("Start a new section", "Who has joined", "Compare with", "Gradebook"):
        unfold(page, summary)
    assert axe(page) == []

    report = page.context.new_page()
    report.goto(download(page, "Save report", tmp_path).as_uri())
    assert axe(report) == []
    assert "looks halfway" in report.locator("body").aria_snapshot()
    report.close()

    use(page, "Project")
    for heading in ("How many", "How strong", "Tired?", "Why?"):
        expect(page.locator(".corrlab-slide h2")).to_contain_text(heading)
        assert axe(page) == []
        page.keyboard.press("ArrowRight")
