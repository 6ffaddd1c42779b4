import math

import numpy as np
import pytest
from playwright.sync_api import expect

import corrlab as cl
from corrlab.sessions.attempt import Attempt
from tests.browser import eyes
from tests.browser.fingers import STEP_DRAWN, type_into

# Keeps each different picture of a timed trial, in order.
FILM = """stage => {
    const canvas = stage.querySelector("canvas");
    window.film = [];
    (function look() {
        const picture = window.film && stage.dataset.state === "showing" && canvas.toDataURL();
        if (picture && picture !== film.at(-1)) film.push(picture);
        if (window.film) requestAnimationFrame(look);
    })();
}"""
# One second of feedback after each of a hundred answers would only make the tests slow.
BRISK = "from corrlab.experiments.discrimination import trial as pairs\npairs.FEEDBACK_MS = 30"


def strips(image, count, spacing):
    """Position and light of the bars in each stacked strip, from one row of pixels."""
    per_degree = image.shape[1] / 19
    for place in range(count):
        y = image.shape[0] / 2 + per_degree * (spacing * (place - (count - 1) / 2) - 1)
        row = image[round(y), round(2.1 * per_degree) :, 0]
        starts = np.flatnonzero((np.diff(row, prepend=0) != 0) & (row > 0))
        yield starts, ((row[starts] / 255 + 0.055) / 1.055) ** 2.4


def pass_grey_check(book):
    assert "Check your screen" in book.stage.inner_text()
    book.start()
    book.next_trial()
    image = eyes.pixels(book.stage.locator("canvas"))
    assert np.unique(image[len(image) // 2]).tolist() == list(range(0, 256, 17))


@pytest.mark.slow
def test_luminance_on_the_canvas_is_the_light_that_the_paper_specifies(notebook):
    book = notebook(
        "import corrlab as cl", 'cl.run(cl.Bisection("luminance-3"), cl.Session("me", seed=1))'
    )
    book.state("ready")
    pass_grey_check(book)
    book.press("ArrowLeft")
    book.state("ready")
    assert "Adjust your screen" in book.stage.inner_text()
    book.next_trial()
    book.press("ArrowLeft")

    values, seen = [], []
    while book.next_trial():
        # Aim for the middle, from whichever reference the test strip starts on.
        first = [
            np.corrcoef(x, light ** (1 / 3))[0, 1]
            for x, light in strips(eyes.pixels(book.stage.locator("canvas")), 3, 5)
        ]
        attempt = Attempt(cl.Bisection("luminance-3"), book.session())
        attempt.resume()
        starts_on_top = attempt.sequence.trial.start_low != attempt.sequence.trial.high_first
        for _ in range(9):
            book.press("ArrowDown" if starts_on_top else "ArrowUp")
            book.page.evaluate(STEP_DRAWN)
        seen.append(first)
        values += [
            light ** (1 / 3) for _, light in strips(eyes.pixels(book.stage.locator("canvas")), 3, 5)
        ]
        book.press("Enter")

    # Only undoing the monitor's encoding and then γ = 3 gives back mean 0.5 and SD 0.2.
    assert np.concatenate(values).mean() == pytest.approx(0.5, abs=0.02)
    assert np.concatenate(values).std() == pytest.approx(0.2, abs=0.02)
    rows = book.session().bisection
    ends = np.where(rows[["high_first"]], rows[["high_r", "low_r"]], rows[["low_r", "high_r"]])
    # Bars hide each other, so the visible ones are a sample of the sample.
    assert np.abs(np.array(seen)[:, [0, 2]] - ends).mean() < 0.07
    assert ((rows["low_r"] < rows["r"]) & (rows["r"] < rows["high_r"])).all()
    assert not rows["greys_seen"].any()


@pytest.mark.slow
def test_a_stripplot_task_runs_to_its_plot(notebook):
    book = notebook(
        f"import corrlab as cl\n{BRISK}",
        'cl.run(cl.Discrimination("1B"), cl.Session("me", seed=1))',
    )
    book.state("ready")
    pass_grey_check(book)
    book.press("ArrowRight")
    seen = []
    while book.next_trial():
        bars = strips(eyes.pixels(book.stage.locator("canvas")), 2, 6.8)
        seen.append([np.corrcoef(x, np.sqrt(light))[0, 1] for x, light in bars])
        book.press(("ArrowUp", "ArrowDown")[np.argmax(seen[-1])])
    rows = book.session().discrimination
    assert np.abs(rows[["first_r", "second_r"]].to_numpy() - seen).mean() < 0.05
    assert rows["choice"].tolist() == np.argmax(seen, axis=1).tolist()
    assert rows["greys_seen"].all()
    assert "Rensink (2022)" in book.result()


@pytest.mark.slow
@pytest.mark.first
def test_the_masked_100_ms_task_runs_to_its_plot(notebook):
    task = cl.Discrimination("dots-100", negative=True, exposure_ms=100)
    quick = f"import corrlab as cl\n{BRISK}\npairs.FIXATION_MS = 50"
    book = notebook(quick, f'cl.run(cl.{task!r}, cl.Session("me", seed=1))')
    book.state("ready")
    book.stage.evaluate(FILM)
    book.start()
    judge, seen = cl.Observer(0.15, 0.9, seed=0), []
    while len(seen) < 15 and book.next_trial():
        first, mask = (
            eyes.plots(eyes.decode(url), 0.5)[0]
            for url in book.page.evaluate("film.splice(0).slice(-2)")
        )
        (second,) = eyes.plots(eyes.pixels(book.stage.locator("canvas")), 0.5)
        assert mask.sum() > 8 * first.sum()
        assert abs(eyes.correlation(mask)) < 0.15
        seen.append([eyes.correlation(first), eyes.correlation(second)])
        book.press(("ArrowLeft", "ArrowRight")[judge.discriminate(*seen[-1])])
    # Filming every frame is slow, so the rest is answered from the task's own record.
    book.next_trial()
    book.page.evaluate("window.film = null")
    attempt = Attempt(task, book.session())
    while book.next_trial():
        attempt.session.journal.refresh()
        attempt._replay()
        book.press(("ArrowLeft", "ArrowRight")[attempt.sequence.trial.ask(judge)])
    rows = book.session().discrimination
    filmed = rows[["first_r", "second_r"]].to_numpy()[: len(seen)]
    assert filmed == pytest.approx(np.array(seen), abs=0.07)
    assert rows["mistimed"][(rows["exposure_ms"] - 100).abs() > rows["frame_ms"] / 2 + 1].all()
    assert "no published curve" in book.result()


@pytest.mark.slow
def test_a_calibrated_stage_shows_true_sizes_or_says_that_it_cannot(notebook):
    book = notebook(
        'import corrlab as cl\nsession = cl.Session("me")\ncl.calibrate(session)',
        'cl.run(cl.Discrimination("rainbow"), session)',
        screen={"width": 1366, "height": 768},
    )
    form = book.page.locator(".corrlab-calibrate")

    def calibrate(distance, verdict):
        card = form.locator("[name=card]")
        for _ in range(int(card.input_value()) - 300):
            card.press("ArrowLeft")
        type_into(form.locator("[name=distance]"), str(distance))
        form.get_by_text("Save", exact=True).click()
        expect(form.get_by_role("status")).to_contain_text(verdict)

    calibrate(0.5, "Not saved")
    assert book.session().calibration is None
    calibrate(50, "Every display fits")
    assert "colour-vision deficiency" in book.stage.inner_text()
    degree = 300 / 85.6 * 500 * math.tan(math.radians(1))
    assert book.session().calibration.px_per_degree == pytest.approx(degree, rel=0.001)
    book.start()
    book.next_trial()
    image = eyes.pixels(book.stage.locator("canvas"))
    upright = np.flatnonzero((image.sum(axis=2) == 0).sum(axis=0) > 100)[0]
    axes = np.flatnonzero(image[:, upright].sum(axis=1) == 0)
    assert len(axes) == pytest.approx(2 * 4.2 * degree, abs=2)
    assert np.ptp(axes) == pytest.approx((6.8 + 4.2) * degree, abs=2)
    book.press("ArrowUp")
    book.state("answering")

    calibrate(120, "this screen is too small")
    book.stage.locator(".corrlab-primary").click()
    expect(book.stage.locator(".corrlab-prompt")).to_contain_text("% of true size")
    book.next_trial()
    book.press("ArrowUp")
    book.state("answering")
    exact, shrunk = book.session().discrimination["true_size"]
    assert exact == 1
    assert shrunk < 0.7
