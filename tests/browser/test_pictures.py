"""Images and Altair charts on a real canvas: their pixels, their size and their timing."""

import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import corrlab as cl
from tests.browser import eyes
from tests.browser.fingers import press_button, read, sign_in, type_into
from tests.browser.participant import LAPTOP, Hands
from tests.hosting import Served

NOISE = np.random.default_rng(0).integers(200, size=(6, 200, 300, 3), dtype=np.uint8)
# Notes, at each frame, the canvas's width and one pixel from near its middle but off the cross.
FILM = """() => {
    window.film = [];
    const canvas = document.querySelector(".corrlab-stage canvas");
    (function look() {
        const [x, y] = [canvas.width / 2 + 40, canvas.height / 2 + 40];
        film.push(canvas.getContext("2d").getImageData(x, y, 1, 1).data[0] < 250);
        requestAnimationFrame(look);
    })();
}"""
LAB = """
@cl.task([{"n": n} for n in range(6)], "Which?", choices=["a", "b"], exposure_ms=100)
def timed(canvas, trial, rng):
    return f"{trial['n']}.png"

@cl.task([{"n": n} for n in range(3)], "Which?", choices=["a", "b"])
def still(canvas, trial, rng):
    return f"{trial['n']}.png"

@cl.task(["a"], "Which?", choices=["a", "b"], size=(60, 30), units="mm")
def square(canvas, trial, rng):
    canvas.fill_rect(40, 20, 80)

lab = cl.Lab([cl.calibrate(), square, still, timed], counterbalance=False)
"""
BLIND = """
@cl.task([{"n": 0}, {"n": 1}], "Which?", choices=["a", "b"],
         follow_up=cl.Question("How sure?", between=(50, 100)))
def picture(canvas, trial, rng):
    return f"{trial['n']}.png"

lab = cl.Lab([cl.calibrate(), picture], results=False)
"""
CHART = """
import altair as alt, pandas as pd

@cl.task([{"left": n} for n in (1, 2, 4)], "Which is taller?", choices=["Left", "Right"])
def chart(canvas, trial, rng):
    data = pd.DataFrame({"side": ["Left", "Right"], "value": [trial["left"], 3]})
    y = alt.Y("value", scale=alt.Scale(domain=[0, 5]))
    return alt.Chart(data, width=240, height=200).mark_bar(color="#ff0000").encode(x="side", y=y)
"""


def inked(image):
    rows, columns = np.nonzero((image < 255).any(axis=2))
    return image[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]


def measure_screen(page):
    """Match a card that is 321 CSS pixels wide, which makes 3.75 of them to a millimetre."""
    read(page)
    for _ in range(3):
        page.locator("[name=card]").press("ArrowLeft")
    assert page.locator(".corrlab-bank-card").bounding_box()["width"] == 321
    type_into(page.locator("[name=distance]"), "0,6")
    page.keyboard.press("Enter")
    expect(page.locator(".corrlab-remark")).to_contain_text("between 20 and 300")
    type_into(page.locator("[name=distance]"), "60")
    page.keyboard.press("Enter")


@pytest.mark.slow
def test_by_link_sizes_are_kept_and_images_are_exact_to_the_pixel_and_the_frame(
    browser, tmp_path, album
):
    for number, pixels in enumerate(NOISE):
        Image.fromarray(pixels).save(tmp_path / f"{number}.png")
    with Served(tmp_path, LAB) as served:
        hands = Hands(browser, served.link, **LAPTOP, device_scale_factor=2)
        page, stage = hands.page, hands.page.locator(".corrlab-stage")

        def next_trial(first=False):
            if first:
                expect(stage).to_have_attribute("data-state", "ready")
                press_button(page, "Start (Space)")
            expect(stage).to_have_attribute("data-state", "answering")
            read(page)
            return stage.locator("canvas")

        sign_in(page, "me")
        expect(page.locator(".corrlab-bank-card")).to_be_visible()
        page.screenshot(path=album / "calibration-by-link.png")
        measure_screen(page)
        side = 20 * 3.75 * 2
        assert inked(eyes.pixels(next_trial(first=True))).shape == (side, side, 3)
        page.keyboard.press("1")

        seen = []
        for trial in range(3):
            if trial == 2:
                expect(stage).to_have_attribute("data-state", "answering")
                page.reload()
            # A screenshot also shows whether the browser has scaled or shifted the canvas.
            canvas = next_trial(first=trial != 1)
            box = canvas.bounding_box()
            box = {name: box[name] + (-4 if name in "xy" else 8) for name in box}
            seen.append(inked(eyes.decode(page.screenshot(clip=box))))
            page.keyboard.press("1")

        expect(stage).to_have_attribute("data-state", "ready")
        hands.run(FILM)
        for trial in range(6):
            next_trial(first=trial == 0)
            page.keyboard.press("2")
        expect(stage).to_have_attribute("data-state", "done")
        film = np.diff(np.array([0, *hands.run("() => film"), 0], dtype=int))
        page.context.close()
    assert hands.faults == []

    rows = cl.load(served.folder).own
    assert (rows["true_size"] == 1).all()
    still, timed = (rows[rows["own_task"].str.startswith(name)] for name in ("still", "timed"))
    assert np.array_equal(
        seen, NOISE[still["item"].astype(int) - 1].repeat(2, axis=1).repeat(2, axis=2)
    )
    frames = np.flatnonzero(film == -1) - np.flatnonzero(film == 1)
    assert len(frames) == 6
    # A busy machine drops frames. The record must then say so, and otherwise be what was filmed.
    late = (timed["exposure_ms"] - 100).abs() > timed["frame_ms"] / 2 + 1
    assert timed["mistimed"][late].all()
    filmed = frames * timed["frame_ms"]
    assert (filmed <= timed["exposure_ms"] + timed["frame_ms"] / 2).all()
    assert (filmed - timed["exposure_ms"]).abs().min() < 2


@pytest.mark.slow
def test_a_picture_that_was_lost_on_its_way_is_asked_for_again(browser, tmp_path):
    def lose_pictures(socket):
        def pass_on(frame):
            if re.search(
                rb'"type": ?"files"', frame if isinstance(frame, bytes) else frame.encode()
            ):
                lost.append(frame)
            else:
                socket.send(frame)

        socket.connect_to_server().on_message(pass_on)

    for number, pixels in enumerate(NOISE):
        Image.fromarray(pixels).save(tmp_path / f"{number}.png")
    lost, seen = [], []
    with (
        Served(tmp_path, f"{LAB}\nlab = cl.Lab(still)") as served,
        browser.new_context(**LAPTOP) as context,
    ):
        page = context.new_page()
        page.route_web_socket(re.compile("."), lose_pictures)
        page.goto(served.link)
        sign_in(page, "me")
        stage = page.locator(".corrlab-stage")
        press_button(page, "Start (Space)")
        for _ in range(3):
            expect(stage).to_have_attribute("data-state", "answering")
            read(page)
            seen.append(inked(eyes.pixels(stage.locator("canvas"))))
            page.keyboard.press("1")
        expect(stage).to_have_attribute("data-state", "done")
    assert len(lost) == 2
    assert np.array_equal(seen, NOISE[cl.load(served.folder).own["item"].astype(int) - 1])


@pytest.mark.slow
def test_in_a_notebook_a_lab_calibrates_and_shows_altair_charts_at_their_size(notebook, album):
    book = notebook(
        f'import corrlab as cl\n{CHART}\nsession = cl.Session("me")',
        "cl.run(cl.Lab([cl.calibrate(), chart]), session)",
        device_scale_factor=1.5,
    )
    book.state("asking")
    book.page.screenshot(path=album / "calibration-in-notebook.png")
    measure_screen(book.page)
    book.start()
    heights = []
    while book.next_trial():
        red = (eyes.pixels(book.stage.locator("canvas")) == (255, 0, 0)).all(axis=2).sum(axis=0)
        heights.append(red[red > 0][5] / 1.5)
        book.page.screenshot(path=album / "altair-in-notebook.png")
        book.press("1")
    session = book.session()
    assert heights == pytest.approx(list(40 * 2 ** (session.own["item"] - 1)), abs=1.5)
    assert session.own["dot_pitch_mm"].tolist() == pytest.approx([1 / 3.75 / 1.5] * 3, abs=1e-3)


@pytest.mark.slow
def test_a_blind_lab_offers_no_csv_and_an_unmoved_card_is_confirmed(browser, tmp_path, album):
    for number, pixels in enumerate(NOISE):
        Image.fromarray(pixels).save(tmp_path / f"{number}.png")
    with Served(tmp_path, BLIND) as served:
        hands = Hands(browser, served.link, **LAPTOP)
        page, stage = hands.page, hands.page.locator(".corrlab-stage")
        sign_in(page, "me")
        expect(stage).to_have_attribute("data-state", "asking")
        read(page)
        page.get_by_text("Save answer", exact=True).focus()
        for _ in range(2):  # A held key repeats, which confirms nothing.
            page.keyboard.down("Enter")
        page.keyboard.up("Enter")
        expect(page.locator(".corrlab-complaint")).to_contain_text("not moved the slider")
        page.screenshot(path=album / "unmoved-card.png")
        page.wait_for_timeout(500)
        expect(page.locator(".corrlab-bank-card")).to_be_visible()
        page.keyboard.press("Enter")

        expect(stage).to_have_attribute("data-state", "ready")
        press_button(page, "Start (Space)")
        seen = []
        for _ in range(2):
            expect(stage.locator(".corrlab-prompt")).to_have_text("Which?")
            read(page)
            seen.append(inked(eyes.pixels(stage.locator("canvas"))))
            page.keyboard.press("1")
            expect(stage.locator(".corrlab-prompt")).to_have_text("How sure?")
            read(page)
            page.keyboard.type("75")
            page.screenshot(path=album / "follow-up-slider.png")
            page.keyboard.press("Enter")
        expect(stage).to_have_attribute("data-state", "done")
        with page.expect_download() as download:
            press_button(page, "Download my answers")
        assert download.value.suggested_filename == "me.jsonl"
        page.context.close()
    assert hands.faults == []
    rows = cl.load(served.folder).own
    assert np.array_equal(seen, NOISE[rows["item"].astype(int) - 1])
    assert rows[["follow_up", "true_size"]].to_numpy().tolist() == [[75, 1]] * 2
