"""A lab by one link, in real browsers."""

import pandas as pd
import pytest
from playwright.sync_api import expect

import corrlab as cl
from corrlab.server.background import Background
from corrlab.server.room import Room
from corrlab.stage import sources
from tests.browser.fingers import press_button, read, sign_in, type_into
from tests.browser.participant import (
    ALL_FOUR,
    LAPTOP,
    LOOK,
    PHONE,
    SIDEWAYS,
    UPRIGHT,
    Hands,
    Participant,
    assert_saved_what_it_saw,
)
from tests.hosting import QUICK, Remote, Served


@pytest.fixture
def visit(browser):
    opened = []

    def open_link(link, device=LAPTOP):
        opened.append(Hands(browser, link, **device))
        return opened[-1]

    yield open_link
    for hands in opened:
        hands.page.context.close()
        assert hands.faults == []


def button(hands, name):
    return hands.page.get_by_role("button", name=name)


def answer(hands, count):
    """Returns once the next trial is there to be answered."""
    robot = Participant(hands)
    while len(robot.saw.get("discrimination", [])) < count:
        robot.step()
    while (state := hands.run(LOOK).get("state")) != "answering":
        if state in ("ready", "paused"):
            read(hands.page)
            hands.press(".corrlab-keys .corrlab-primary")
    read(hands.page)


@pytest.mark.slow
@pytest.mark.first
def test_from_one_cell_a_laptop_and_a_phone_do_four_tasks_while_the_teacher_watches(
    notebook, visit, album, request
):
    book = notebook(f"import corrlab as cl\ncl.host({ALL_FOUR}, port=0)")
    request.addfinalizer(lambda: Background(Room(book.folder / "corrlab-data")).stop())
    desk = book.page.locator(".corrlab-teacher-controls")
    expect(desk).to_contain_text("0 joined")
    expect(desk).to_contain_text('To open it to the room, write cl.host(lab, ip="0.0.0.0")')
    link = desk.locator(".corrlab-link").inner_text()
    robots = {}
    for seed, (who, device) in enumerate({"laptop": LAPTOP, "phone": PHONE}.items()):
        hands = visit(link, device)
        type_into(hands.page.get_by_label("Your code"), who)
        hands.photograph(album / f"{who}-sign-in.png")
        press_button(hands.page, "Begin")
        press_button(hands.page, "I agree")
        robots[who] = Participant(hands, album / who, seed)
    expect(desk).to_contain_text("2 joined · 0 finished")
    book.restart_kernel()  # Nobody notices.
    phone = robots["phone"]
    while sum(robot.step() for robot in robots.values()):
        if len(phone.plot_widths) in (10, 20):
            turned = SIDEWAYS if len(phone.plot_widths) == 10 else UPRIGHT
            if phone.hands.page.viewport_size != turned:
                phone.hands.page.set_viewport_size(turned)
                expect(phone.hands.page.locator(".corrlab-card")).to_contain_text("Paused")

    for who, robot in robots.items():
        page = robot.hands.page
        expect(page.locator(".corrlab-results")).to_have_count(4)
        expect(page.locator(".corrlab-outcome")).to_contain_text("Thank you.")
        robot.hands.photograph(album / f"{who}-result.png")
        assert_saved_what_it_saw(robot, book.session(who))
        assert {url for url in robot.hands.requests if not url.startswith(("data:", "blob:"))} == {
            link
        }
    rows = cl.load(book.folder / "corrlab-data").discrimination
    assert set(map(tuple, rows[["participant", "device", "layout", "input"]].to_numpy())) == {
        ("laptop", "computer", "wide", "mouse"),
        ("phone", "phone", "upright", "touch"),
        ("phone", "phone", "sideways", "touch"),
    }

    # They keep their result as a page that needs nothing else, and their answers.
    for name in ("Save my result", "Download my answers"):
        with phone.hands.page.expect_download() as download:
            button(phone.hands, name).tap()
        download.value.save_as(book.folder / download.value.suggested_filename)
    kept = visit((book.folder / "my-result.html").as_uri()).page
    expect(kept.locator(".corrlab-results")).to_have_count(4)
    assert link[-14:] not in kept.content()
    assert set(pd.read_csv(book.folder / "phone.csv")["participant"]) == {"phone"}

    book.run_all()
    expect(desk).to_contain_text("2 joined · 2 finished")
    assert desk.locator(".corrlab-link").inner_text() == link
    expect(book.page.locator(".corrlab-headline")).to_contain_text("2 of 2 have finished")
    book.page.screenshot(path=album / "notebook.png")
    book.command("docmanager:save")
    assert link[-14:] not in book.path.read_text("utf-8")
    book.page.get_by_role("button", name="Stop the server").click()
    expect(desk).to_contain_text("The server has stopped")


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    code = QUICK + 'lab = cl.Lab({"<i>a</i>": cl.Discrimination(), "b": cl.Discrimination()})'
    with Served(tmp_path_factory.mktemp("served"), code) as started:
        yield started


def trials(served, who):
    return cl.Session(who, served.folder).discrimination["trial"].tolist()


def test_a_reload_lost_wifi_and_a_restarted_server_carry_on_by_themselves(served, visit):
    hands = visit(f"{served.link}?participant=steady", PHONE)
    expect(hands.page.locator(".corrlab-stage")).to_have_attribute("data-state", "ready")
    answer(hands, 2)
    hands.page.reload()
    expect(hands.page.locator(".corrlab-prompt")).to_contain_text("Welcome back")
    answer(hands, 1)

    def answer_while_away():
        expect(hands.page.locator(".corrlab-banner")).to_contain_text("no answer is lost")
        hands.press(".corrlab-key:first-child")
        expect(hands.page.locator(".corrlab-stage")).to_have_attribute("data-state", "waiting")

    hands.page.context.set_offline(True)
    answer_while_away()
    hands.page.context.set_offline(False)
    answer(hands, 1)
    assert trials(served, "steady") == [1, 2, 3, 4, 5]
    served.kill()
    answer_while_away()
    served.start()
    answer(hands, 1)
    assert trials(served, "steady") == [1, 2, 3, 4, 5, 6, 7]
    expect(hands.page.locator(".corrlab-banner")).to_be_hidden()


def test_after_signing_out_the_next_student_is_not_offered_the_code_and_cannot_type_it(
    served, visit
):
    hands = visit(served.link)
    sign_in(hands.page, "earlier-student")
    answer(hands, 1)
    hands.page.keyboard.press("Escape")
    button(hands, "Not earlier-student? Sign out").click()
    expect(hands.page.get_by_label("Your code")).to_be_visible()
    kept = hands.page.evaluate("JSON.stringify([localStorage, history.state])")
    assert "earlier-student" not in hands.page.content() + kept
    sign_in(hands.page, "earlier-student")
    expect(hands.page.get_by_role("alert")).to_contain_text("in use on another device")


COARSE_CLOCK = """async ([code, hz, late]) => {
    const Clock = new Function(`${code.replace("export", "")}; return Clock`)();
    let frame = 0;
    // Every fiftieth frame is dropped. With `late`, so is every eleventh before the exposure,
    // and the next is late by that part of a frame.
    const next = () => {
        const delay = frame % 11 === 0 && frame < 1.9 * hz ? late : 0;
        frame += delay || frame % 50 === 0 ? 2 : 1;
        return Math.floor((1000 * (frame + delay)) / hz);
    };
    window.requestAnimationFrame = (step) => queueMicrotask(() => frame < 900 && step(next()));
    const frames = [{ ms: 2000 }, { ms: 100, stimulus: true }];
    return new Promise((done) => new Clock().play(frames, () => {}, done));
}"""


@pytest.mark.parametrize("late", [0, 0.2])
@pytest.mark.parametrize("hz", [60, 120])
def test_a_clock_that_steps_by_a_millisecond_gives_the_true_frame_rate(visit, hz, late):
    code = (sources.FOLDER / "clock.js").read_text("utf-8")
    measured = visit("about:blank").page.evaluate(COARSE_CLOCK, [code, hz, late])
    assert 1000 / measured["frame_ms"] == pytest.approx(hz, abs=0.3)
    assert measured["exposure_ms"] == pytest.approx(100, abs=1)


def test_a_screen_that_is_too_small_says_so(served, visit):
    small = PHONE | {"viewport": {"width": 240, "height": 400}}
    hands = visit(f"{served.link}?participant=tiny", small)
    answer(hands, 0)
    expect(hands.page.locator(".corrlab-prompt")).to_contain_text("Too small to be a fair test")


@pytest.mark.slow
def test_the_teachers_page_follows_the_class_and_runs_the_door(tmp_path, visit, album):
    code = 'lab = cl.Lab({"<i>dots</i>": cl.Bisection(), "strips": cl.Bisection("red-green")})'
    with Served(tmp_path, code) as served:
        teacher = visit(served.teacher, {"viewport": {"width": 1280, "height": 720}})
        page, who = teacher.page, "<img src=x>"
        expect(page.locator(".corrlab-count").first).to_have_text("0 joined · 0 finished")
        for name in [who, *"abcde"]:
            person = Remote(served.link, participant=name)
            person.look()
            person.answer()
        expect(page.locator(".corrlab-headline")).to_contain_text("6 of 6 have finished")
        page.get_by_text("Who has joined").click()
        row = page.get_by_role("row").filter(has_text=who)
        expect(row).to_contain_text("<i>dots</i>")
        teacher.photograph(album / "teacher.png")

        moved = visit(f"{served.link}?participant={who}")
        expect(moved.page.locator("main")).to_contain_text("in use on another device")
        row.get_by_role("button", name="Release").click()
        expect(row).to_contain_text("Released")
        press_button(moved.page, "Try again")
        expect(moved.page.locator(".corrlab-results")).to_be_visible()

        button(teacher, "Close").click()
        expect(page.locator(".corrlab-teacher-controls")).to_contain_text("Closed to new people")
        late = visit(f"{served.link}?participant=late")
        expect(late.page.locator("main")).to_contain_text("closed to new people")
        button(teacher, "Reopen").click()
        expect(button(teacher, "Close")).to_be_visible()
        press_button(late.page, "Try again")
        expect(late.page.locator(".corrlab-stage")).to_have_attribute("data-state", "ready")

        with page.expect_download() as download:
            button(teacher, "Download CSV").click()
        assert pd.read_csv(download.value.path())["participant"].nunique() == 6
        button(teacher, "Show the link large").click()
        page.wait_for_function("() => document.fullscreenElement")
        page.screenshot(path=album / "link.png")
        page.evaluate("document.exitFullscreen()")
        button(teacher, "Project").click()
        expect(page.locator(".corrlab-slide")).to_contain_text("6 of 7 have finished")
        page.keyboard.press("End")
        expect(page.locator(".corrlab-slide")).to_contain_text("minus that for “<i>dots</i>”")
        page.screenshot(path=album / "slide.png")
        served.kill()
        expect(page.locator(".corrlab-warning")).to_contain_text("out of date")
