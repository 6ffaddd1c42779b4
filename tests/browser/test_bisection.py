import numpy as np
import pytest

import corrlab as cl
from corrlab.sessions.attempt import Attempt
from tests import ROOT
from tests.browser import eyes
from tests.browser.fingers import STEP_DRAWN


def changed_picture(book, before):
    book.page.wait_for_function(
        "before => document.querySelector('.corrlab-stage canvas').toDataURL() !== before",
        arg=before,
    )
    return picture(book)


def picture(book):
    return book.stage.locator("canvas").evaluate("canvas => canvas.toDataURL()")


def set_halfway(book, b, by_mouse):
    """Step until the middle plot is near where Fechner's law puts halfway. Returns what is seen."""
    shown = picture(book)
    for presses in range(80):
        low, middle, high = map(eyes.correlation, eyes.plots(eyes.decode(shown)))
        aim = 1 / b - np.sqrt((1 / b - low) * (1 / b - high))
        if presses and abs(middle - aim) < 0.04 * (high - low):
            break
        more = bool(middle < aim)
        if by_mouse:
            book.stage.locator(".corrlab-key").nth(int(more)).click()
        else:
            book.press("ArrowRight" if more else "ArrowLeft")
        book.page.evaluate(STEP_DRAWN)
        shown = picture(book)
    return low, middle, high


@pytest.mark.slow
def test_the_shipped_notebook_gives_a_result(notebook):
    book = notebook("02-bisection.ipynb")
    book.start()
    seen = []
    while book.next_trial():
        by_mouse = len(seen) % 2
        seen.append(set_halfway(book, 0.9, by_mouse))
        if by_mouse:
            book.stage.get_by_text("Done").click()
        else:
            book.press("Enter")

    rows = book.session().bisection
    assert rows["practice"].tolist() == [True] + [False] * 6
    assert rows[["low_r", "r", "high_r"]].to_numpy() == pytest.approx(np.array(seen), abs=0.06)
    assert cl.fit_bisection(rows).params["estimate"][0] == pytest.approx(0.9, abs=0.06)
    assert "weaker than they are" in book.result()

    # With discrimination done too, the same cell shows both laws and compares their b.
    attempt, observer = Attempt(cl.Discrimination(), book.session()), cl.Observer(0.15, 0.9, 0)
    while trial := attempt.sequence.trial:
        attempt.record(attempt.sequence.number, trial.ask(observer), {})
    book.run_all()
    book.page.get_by_text("From discrimination it is").first.wait_for(state="attached")
    assert "Weber" in book.page.locator(".corrlab-results details img").first.get_attribute("alt")

    book.page.get_by_role("button", name="Start again").click()
    book.state("ready")
    assert len(book.session().bisection) == 7


def test_all_three_plots_change_at_a_key_press_and_by_themselves(quick_task):
    book = quick_task("cl.Bisection()")
    book.next_trial()
    first = picture(book)
    waited = changed_picture(book, first)
    pressed = book.stage.evaluate(
        """async stage => {
            const before = stage.querySelector("canvas").toDataURL();
            stage.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft" }));
            await new Promise(requestAnimationFrame);
            return [before, stage.querySelector("canvas").toDataURL()];
        }"""
    )
    for pair in [(first, waited), pressed]:
        before, after = (eyes.plots(eyes.decode(url)) for url in pair)
        assert [np.array_equal(*plots) for plots in zip(before, after, strict=True)] == [False] * 3


# Gives the page `ladderWith`, which makes a ladder of 101 rungs. It starts on 50, and steps by 7.
LOAD_LADDER = """async (source) => {
    const module = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    const { LadderResponse } = await import(module);
    window.RUNGS = Array.from({ length: 101 }, (_, rung) => rung);
    window.ladderWith = (drawnRungs, host) => new LadderResponse(
        {
            values: RUNGS, start: 50, steps: [7], fixed: 0, buttons: [{ key: "<" }, { key: ">" }],
            pictures: drawnRungs.map(pile => ({ pile, scene: {} })),
        },
        { hint() {}, redraw() {}, request() {}, ...host },
    );
}"""


@pytest.fixture
def ladder_page(browser):
    with browser.new_page() as page:
        page.evaluate(LOAD_LADDER, (ROOT / "corrlab/stage/js/ladder.js").read_text("utf-8"))
        yield page


# A press comes every 150 ms of a false clock, and each order is filled two presses later.
ON_A_SLOW_LINE = """(keys) => {
    let now = 0;
    performance.now = () => now;
    const orders = [];
    const ladder = ladderWith(RUNGS, { request: (wanted) => orders.push([now + 300, wanted]) });
    for (const key of keys) {
        ladder.scenes(now);
        now += 150;
        while (orders[0]?.[0] < now)
            ladder.addPictures(orders.shift()[1].map(([pile]) => ({ pile })));
        ladder.key(key);
    }
    return ladder.repeats;
}"""


@pytest.mark.parametrize("keys", ["<" * 12, "<<<<<><><><><"], ids=["at an end", "to and fro"])
def test_on_a_slow_line_a_rung_that_is_soon_shown_again_has_a_fresh_picture(ladder_page, keys):
    assert ladder_page.evaluate(ON_A_SLOW_LINE, keys) == 0


# Only the first rung has a picture, until the one that a press leads to arrives.
CONFIRMED_WHILE_DRAWING = """() => {
    const answers = [];
    const ladder = ladderWith([50], { submit: (value) => answers.push(value) });
    ladder.scenes(0);
    ladder.key(">");
    ladder.scenes(20);
    ladder.key("Enter");
    ladder.addPictures([{ pile: 57, scene: {} }]);
    ladder.scenes(40);
    ladder.key("Enter");
    return answers;
}"""


def test_enter_confirms_the_picture_on_show_and_not_one_that_is_still_to_come(ladder_page):
    assert ladder_page.evaluate(CONFIRMED_WHILE_DRAWING) == [50, 57]
