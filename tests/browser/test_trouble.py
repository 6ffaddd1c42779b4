"""What a student and the teacher each see when something goes wrong with a hosted lab."""

import pytest
from playwright.sync_api import expect

import corrlab as cl
from corrlab.server.background import Background
from corrlab.server.room import Room
from tests.browser import test_link
from tests.browser.fingers import press_button
from tests.browser.participant import PHONE, Participant
from tests.hosting import Remote, Served, eventually

visit = test_link.visit
LAB = 'cl.Lab(cl.Bisection(), name="Week 3")'


def begin(link, visit, who, answers):
    """Open the link on a phone, and have some trials answered from another tab of it."""
    hands = visit(f"{link}?participant={who}", PHONE)
    expect(hands.page.locator(".corrlab-stage")).to_have_attribute("data-state", "ready")
    other = Remote(link, f"participant={who}", hands.run("history.state.device"))
    other.look()
    other.answer(answers)
    other.line.close()
    return hands


def spoil(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new, 1))


@pytest.mark.slow
def test_students_hear_the_truth_and_the_teacher_hears_who_why_and_what_to_do(
    tmp_path, visit, album
):
    with Served(tmp_path, f"lab = {LAB}") as served:
        teacher = visit(served.teacher)
        notices = teacher.page.locator(".corrlab-mishap")
        ann, bo, cy = (begin(served.link, visit, who, 3) for who in ("ann", "bo", "cy"))
        for number in range(3):
            Remote(served.link, f"participant=idle{number}")
        (served.folder / "ann.jsonl").unlink()
        spoil(served.folder / "bo.jsonl", b'"trial":2,', b'"tri')
        spoil(served.folder / "cy.jsonl", b'"answer":0.', b'"answer":0.0')
        for name, hands, text in [
            ("deleted", ann, "cannot find the answers"),
            ("damaged", bo, "could not be read"),
            ("altered", cy, "were changed on the server"),
        ]:
            hands.page.reload()
            expect(hands.page.get_by_text(text)).to_be_visible()
            hands.photograph(album / f"trouble-{name}.png")
        (served.folder / ".host" / "room.json").write_text("{")

        expect(notices).to_have_count(4)
        missing = notices.filter(has_text="Journals are missing")
        expect(missing.get_by_text("ann", exact=True)).to_be_hidden()
        missing.get_by_text("Who is affected (1)").click()
        expect(missing.get_by_text("ann", exact=True)).to_be_visible()
        teacher.page.get_by_text("Who has joined", exact=True).click()
        teacher.photograph(album / "trouble-teacher.png")

        press_button(ann.page, "Begin again")
        press_button(cy.page, "Start again")
        for hands in (ann, cy):
            expect(hands.page.locator(".corrlab-stage")).to_have_attribute("data-state", "ready")
        expect(notices.filter(has_text="has begun again")).to_have_count(1)
        press_button(teacher.page, "Dismiss these")
        expect(notices).to_have_count(0)
        press_button(teacher.page, "Clear 3 empty seats")
        expect(teacher.page.locator(".corrlab-join .corrlab-count")).to_contain_text("2 joined")

        # Ann had yet to answer again, so she was cleared too. Her open page goes on all the same.
        robot, register = Participant(ann), Room(served.folder).register
        eventually(lambda: robot.step() and register.has_answers("ann"))
        expect(teacher.page.locator(".corrlab-join .corrlab-count")).to_contain_text("3 joined")


@pytest.mark.slow
def test_a_notebook_tells_of_trouble_and_after_stop_a_finished_student_may_leave(
    notebook, visit, album, request
):
    book = notebook(f"import corrlab as cl\ncl.host({LAB}, port=0)")
    folder = book.folder / "corrlab-data"
    server = Background(Room(folder))
    request.addfinalizer(server.stop)
    desk = book.page.locator(".corrlab-teacher-controls")
    expect(desk).to_contain_text("0 joined")
    link = desk.locator(".corrlab-link").inner_text()
    finished, working = begin(link, visit, "ann", 7), begin(link, visit, "bo", 2)
    finished.page.reload()
    expect(finished.page.locator(".corrlab-results")).to_be_visible()

    press_button(book.page, "Stop the server")
    expect(working.page.locator(".corrlab-banner")).to_contain_text("Keep this page open")
    banner = finished.page.locator(".corrlab-banner")
    expect(banner).to_contain_text("You have finished, and your answers are saved")
    expect(banner).not_to_contain_text("open")
    finished.photograph(album / "trouble-stopped.png")
    assert len(cl.Session("ann", folder).bisection) == 7

    (folder / ".host" / "room.json").write_text("{")
    expect(desk.locator(".corrlab-mishap")).to_contain_text("room.json is damaged")
    expect(desk).to_contain_text("The server has stopped")
    expect(desk.locator(".corrlab-advice")).to_be_empty()
    desk.screenshot(path=album / "trouble-notebook.png")
