"""The end of a served lab, what a person can save, and feedback that is held back."""

import json

import pandas as pd
import pytest
from playwright.sync_api import expect

import corrlab as cl
from corrlab.experiments.discrimination.trial import FEEDBACK_MS
from corrlab.presentation.headline import Common
from tests.browser import test_link
from tests.browser.fingers import press_button, read
from tests.browser.participant import LAPTOP, PHONE
from tests.browser.test_link import answer, button
from tests.hosting import QUICK, Remote, Served

visit = test_link.visit
LAB = """lab = cl.Lab(
    [cl.Bisection(), cl.Discrimination(protocol="adaptive", trials=40)],
    name="Week 3",
    debrief="Thank you. " + "This is what the study was about. " * 40,
    counterbalance=False,
)"""
# The server's disk is full while it has a file called "full".
FULL_DISK = """import errno, os
from corrlab.sessions.journal import Journal
def append(journal, record, usual=Journal.append):
    if os.path.exists("full"):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    usual(journal, record)
Journal.append = append
"""
# It notes what the page sends, and lets a test end the page's connection.
WATCH_SOCKETS = """() => {
    window.sent = [];
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (text) {
        window.socket = this;
        if (text !== "ping") sent.push(JSON.parse(text).type);
        send.call(this, text);
    };
}"""
# For each frame, its time and whether the middle of the canvas has the colour of a + or a −.
WATCH_SIGNS = """() => {
    const canvas = document.querySelector("canvas");
    window.seen = [];
    const look = (now) => {
        const middle = [canvas.width / 2, canvas.height / 2, 1, 1];
        const [r, g, b] = canvas.getContext("2d").getImageData(...middle).data;
        seen.push([now, { "0,158,115": "right", "213,94,0": "wrong" }[`${r},${g},${b}`] ?? ""]);
        requestAnimationFrame(look);
    };
    requestAnimationFrame(look);
}"""

# The canvas in the second frame of the feedback that is on show, or that comes next.
FEEDBACK_PICTURE = """async () => {
    const stage = document.querySelector(".corrlab-stage");
    const frame = () => new Promise(requestAnimationFrame);
    while (!["showing", "done"].includes(stage.dataset.state)) await frame();
    await frame().then(frame);
    return stage.querySelector("canvas").toDataURL();
}"""


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("served"), QUICK + FULL_DISK + LAB) as started:
        yield started


def finish(served, visit, who, device=LAPTOP):
    """Open the link, and have all but the last trial done from another tab of that browser."""
    hands = visit(f"{served.link}?participant={who}", device)
    expect(hands.page.locator(".corrlab-stage")).to_have_attribute("data-state", "ready")
    other = Remote(served.link, f"participant={who}", hands.run("history.state.device"))
    other.look()
    while other.last("screen")["status"].split()[1::2] != ["40", "40"]:
        other.answer(1)
    other.line.close()
    hands.page.reload()
    hands.run(WATCH_SOCKETS)
    expect(hands.page.locator(".corrlab-stage")).to_have_attribute("data-state", "ready")
    answer(hands, 0)
    hands.press(".corrlab-key:first-child")
    expect(hands.page.locator(".corrlab-results").first).to_be_visible()
    return hands


def download(hands, name):
    with hands.page.expect_download() as started:
        button(hands, name).click()
    return started.value


@pytest.mark.slow
@pytest.mark.parametrize(("who", "device"), [("laptop", LAPTOP), ("phone", PHONE)])
def test_the_first_sight_at_the_end_is_the_key_the_sentence_and_the_curve(
    served, visit, album, who, device
):
    hands = finish(served, visit, who, device)
    page, first = hands.page, hands.page.locator(".corrlab-lead").first
    page.screenshot(path=album / f"end-{who}.png")
    hands.photograph(album / f"end-{who}-whole.png")
    key = page.locator(".corrlab-outcome").get_by_text(
        f"Your key: {hands.run('history.state.key')}"
    )
    parts = [button(hands, "Save my result"), key, first.locator("strong"), first.locator("img")]
    for part in parts:
        expect(part.first).to_be_in_viewport(ratio=0.99)
    tops = [part.first.bounding_box()["y"] for part in parts]
    assert tops == sorted(tops)
    expect(page.locator(".corrlab-outcome")).to_contain_text("Thank you.")
    assert "unfold" not in hands.run("sent")
    rows = pd.read_csv(download(hands, "Download my answers").path())
    assert set(rows["participant"]) == {who}


@pytest.mark.slow
def test_the_method_comes_when_it_is_opened_and_stays_put_through_a_reconnection(served, visit):
    hands = finish(served, visit, "reader", PHONE)
    page, fold = hands.page, hands.page.locator("details").first
    summary = fold.locator("summary")
    expect(fold.locator("table")).to_have_count(0)
    # It is opened while the connection is down, so that the reader's place can be noted first.
    summary.scroll_into_view_if_needed()
    page.context.set_offline(True)
    expect(page.locator(".corrlab-banner")).to_be_visible()
    summary.press("Enter")
    place = summary.bounding_box()["y"]
    page.context.set_offline(False)
    for _ in range(2):
        expect(fold.locator("table").first).to_be_visible()
        expect(page.locator(".corrlab-banner")).to_be_hidden()
        expect(summary).to_be_focused()
        assert summary.bounding_box()["y"] == pytest.approx(place, abs=2)
        fold.locator("table").first.evaluate("(table) => { window.table ??= table; }")
        hands.run("() => { sent.length = 0; socket.close(); }")
        page.wait_for_function("() => sent.includes('unfold')")
    assert hands.run("table.isConnected")


@pytest.mark.slow
def test_a_saved_result_is_whole_and_saving_goes_on_without_a_server(served, visit, tmp_path):
    early, late = (finish(served, visit, who) for who in ("early", "late"))
    whole = download(early, "Save my result").path().read_text("utf-8")
    assert whole.count("<details") == 2
    assert "<table" in whole
    assert Common.PLOTS_TO_COME not in whole
    assert "<button" not in whole
    served.kill()
    try:
        for hands in (early, late):
            expect(hands.page.locator(".corrlab-banner")).to_be_visible()
        assert download(early, "Save my result").path().read_text("utf-8") == whole
        download(late, "Save my result").save_as(tmp_path / "result.html")
        kept = visit((tmp_path / "result.html").as_uri()).page
        expect(kept.locator(".corrlab-lead img").first).to_be_visible()
        expect(kept.locator(".corrlab-results")).to_have_count(2)
        download(late, "Download my answers").save_as(tmp_path / "late.jsonl")
        assert (tmp_path / "late.jsonl").read_bytes() == (served.folder / "late.jsonl").read_bytes()
    finally:
        served.start()


@pytest.mark.slow
def test_save_copy_shows_only_while_the_server_cannot_save(served, visit, tmp_path, album):
    hands = visit(f"{served.link}?participant=rescued", PHONE)
    page, save = hands.page, button(hands, "Save copy")
    press_button(page, "Start (Space)")
    expect(page.locator(".corrlab-stage")).to_have_attribute("data-state", "answering")
    press_button(page, "Pause")
    expect(page.locator(".corrlab-card")).to_contain_text("Paused")
    expect(save).to_be_hidden()
    expect(button(hands, "Download CSV")).to_be_hidden()
    press_button(page, "Continue (Space)")
    page.context.set_offline(True)
    expect(save).to_be_visible()
    press_button(page, "Done (Enter)")
    page.screenshot(path=album / "cut-off.png")
    download(hands, "Save copy").save_as(tmp_path / "rescued.jsonl")
    assert len(cl.load(tmp_path / "rescued.jsonl").bisection) == 1
    page.context.set_offline(False)
    expect(save).to_be_hidden()

    press_button(page, "Start (Space)")
    expect(page.locator(".corrlab-stage")).to_have_attribute("data-state", "answering")
    (served.home / "full").touch()
    try:
        press_button(page, "Done (Enter)")
        expect(page.locator(".corrlab-card")).to_contain_text("No space left")
    finally:
        (served.home / "full").unlink()
    page.screenshot(path=album / "cannot-save.png")
    download(hands, "Save copy").save_as(tmp_path / "rescued.jsonl")
    assert len(cl.load(tmp_path / "rescued.jsonl").bisection) == 2


@pytest.mark.slow
def test_feedback_that_is_held_back_is_true_and_shows_for_its_full_time(tmp_path, visit):
    with Served(tmp_path, "lab = cl.Lab(cl.Discrimination())", "--no-send-ahead") as served:
        hands = visit(f"{served.link}?participant=paid")
        page, stage = hands.page, hands.page.locator(".corrlab-stage")
        expect(stage).to_have_attribute("data-state", "ready")
        answer(hands, 0)
        hands.run(WATCH_SIGNS)
        # The answer takes longer to arrive than its feedback lasts.
        slow = """(ms) => {
            const send = WebSocket.prototype.send;
            WebSocket.prototype.send = function (text) {
                setTimeout(() => send.call(this, text), ms);
            };
        }"""
        page.evaluate(slow, 1.2 * FEEDBACK_MS)
        for _ in range(3):
            page.keyboard.press("ArrowLeft")
            expect(stage).to_have_attribute("data-state", "waiting")
            expect(stage).to_have_attribute("data-state", "answering")
            read(page)
        frames = pd.DataFrame(hands.run("seen"), columns=["ms", "sign"])
        changes = frames[frames["sign"] != frames["sign"].shift()]
        signs = changes.assign(lasted=-changes["ms"].diff(-1)).query("sign != ''")
        correct = cl.Session("paid", served.folder).discrimination["correct"]
        assert signs["sign"].tolist() == ["right" if each else "wrong" for each in correct]
        assert len(signs) == 3
        # A busy computer can notice a sign one long frame late.
        assert signs["lasted"].min() >= FEEDBACK_MS - frames["ms"].diff().max() - 20

        page.context.set_offline(True)
        copy = download(hands, "Save copy")
        assert copy.suggested_filename == "paid-answers.jsonl"
        lines = [json.loads(line) for line in copy.path().read_text().splitlines()]
        assert [line["answer"] for line in lines if line["kind"] == "trial"] == [0, 0, 0]
        assert "seed" not in copy.path().read_text()


@pytest.mark.slow
def test_a_recruit_sees_held_back_feedback_over_a_slider_and_then_the_completion_code(
    tmp_path, visit, album
):
    code = """@cl.task([{"right_answer": 30}], "How far?", slider=range(101), feedback=True)
def far(canvas, trial, rng):
    canvas.fill_rects(10, 10, 200, 20)
lab = cl.Lab(far, debrief="Thank you. " * 200)"""
    pictures = []
    for name, *flags in [("usual",), ("paid", "--no-send-ahead")]:
        with Served(tmp_path / name, code, "--completion=C0DE", *flags) as served:
            page = visit(f"{served.link}?participant=paid", PHONE).page
            press_button(page, "Start (Space)")
            expect(page.locator(".corrlab-prompt")).to_have_text("How far?")
            read(page)
            page.keyboard.type("70")
            page.keyboard.press("Enter")
            pictures.append(page.evaluate(FEEDBACK_PICTURE))
            expect(page.locator(".corrlab-results")).to_be_visible()
            expect(page.get_by_text("C0DE")).to_be_in_viewport(ratio=1)
            page.screenshot(path=album / "recruit.png")
    assert pictures[0] == pictures[1]
