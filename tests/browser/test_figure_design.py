"""A seaborn chart, judged from the canvas's pixels."""

import numpy as np
import pytest
from playwright.sync_api import expect

import corrlab as cl
from tests.browser import eyes
from tests.browser.fingers import read
from tests.browser.participant import LOOK, PHONE, Hands
from tests.browser.test_explorers import eventually
from tests.hosting import QUICK, Served

DESIGN = f"""{QUICK}
import seaborn as sns

@cl.design(matplotlib=True)
def mine(ax, x, y):
    sns.scatterplot(x=x, y=y, ax=ax, s=12, color="#0000ff")
    ax.set(xlim=(0, 1), ylim=(0, 1), xlabel="Height", ylabel="Weight")
"""
TASK = 'cl.Discrimination(mine, "adaptive", trials=30, feedback=False)'


def seen(image):
    return eyes.correlation((image[..., 2] - image[..., 0]).clip(0))


def assert_sharp(image):
    """Matplotlib puts a spine on whole pixels, and any resampling would smear it both ways."""
    grey = image[..., 0]
    spine = np.flatnonzero((grey < 250).mean(axis=0) > 0.5)
    assert len(spine) >= 2
    for column in spine[np.diff(spine, prepend=-9) > 1]:
        profile = np.median(grey[:, column - 1 : column + 7], axis=0)
        width = (profile < 250).sum()
        assert profile[1 : width + 1] == pytest.approx(profile[1 : width + 1][::-1], abs=2)
        assert profile.min() < 40


def assert_passed(session, saw):
    rows = session.discrimination
    assert (rows["practice"].sum(), len(rows), rows["progress"].iloc[-1]) == (8, 38, 1)
    assert rows[["first_r", "second_r"]].to_numpy() == pytest.approx(np.array(saw), abs=0.08)
    assert rows["correct"].mean() > 0.6


@pytest.mark.slow
def test_a_robot_passes_in_a_notebook_and_the_chart_is_previewed_and_replayed(notebook, album):
    book = notebook(
        DESIGN + "cl.gallery(mine)",
        f'session = cl.Session("me", seed=4)\ncl.run({TASK}, session)',
        device_scale_factor=1.5,
    )
    preview = book.page.locator(".jp-OutputArea canvas").first
    eventually(lambda: eyes.pixels(preview)[..., 0].std() > 0, True)
    assert seen(eyes.pixels(preview)) == pytest.approx(0.5, abs=0.08)
    book.start()
    saw, eye = [], cl.Observer(0.15, 0.9, seed=0)
    while book.next_trial():
        halves = np.array_split(eyes.pixels(book.stage.locator("canvas")), 2, axis=1)
        if not saw:
            book.page.screenshot(path=album / "seaborn-trial.png")
            assert_sharp(halves[1])
        saw.append([seen(half) for half in halves])
        book.press(("ArrowLeft", "ArrowRight")[eye.discriminate(*np.clip(saw[-1], 0, 1))])
    assert_passed(book.session(), saw)
    assert "mine (" in book.result()
    book.page.locator(".corrlab-lead img:visible").screenshot(path=album / "seaborn-result.png")

    book.run_instead("cl.replay(session.discrimination[:1])")
    expect(book.stage).to_have_count(0)
    replayed = book.page.locator(".jp-OutputArea").last.locator("canvas")
    eventually(lambda: eyes.pixels(replayed)[..., 0].std() > 0, True)
    halves = np.array_split(eyes.pixels(replayed), 2, axis=1)
    assert [seen(half) for half in halves] == pytest.approx(saw[0], abs=0.02)


@pytest.mark.slow
def test_a_robot_passes_by_the_link_on_a_phone_and_then_bisects(browser, tmp_path, album):
    lab = f"lab = cl.Lab([{TASK}, cl.Bisection(mine)], counterbalance=False)"
    with Served(tmp_path, DESIGN + lab) as served:
        phone = PHONE | {"device_scale_factor": 2}
        hands, saw = Hands(browser, f"{served.link}?participant=me", **phone), []

        def next_sight():
            while True:
                hands.page.wait_for_selector("[data-state=answering], [data-state=ready]")
                sight = hands.run(LOOK)
                read(hands.page)
                if sight["state"] == "ready":
                    hands.press(".corrlab-keys .corrlab-primary")
                elif sight["state"] == "answering":
                    return sight

        while "Discrimination" in (sight := next_sight())["title"]:
            halves = np.array_split(eyes.decode(sight["picture"]), 2)
            if not saw:
                hands.photograph(album / "seaborn-phone.png")
                assert_sharp(halves[1])
            saw.append([seen(half) for half in halves])
            hands.press(f".corrlab-key:nth-child({1 + np.argmax(saw[-1])})")

        def middle():
            return seen(np.array_split(eyes.decode(hands.run(LOOK)["picture"]), 3)[1])

        start = middle()
        for _ in range(12):  # Faster than the pictures can be painted.
            hands.page.keyboard.press("ArrowDown" if start < 0.5 else "ArrowUp")
        eventually(lambda: abs(middle() - start) > 0.15, True)
        expect(hands.page.locator(".corrlab-prompt")).to_contain_text("halfway")
        hands.page.context.close()
    assert hands.faults == []
    assert_passed(cl.Session("me", served.folder), saw)


@pytest.mark.slow
def test_shared_pictures_are_scaled_to_the_page_and_show_the_recorded_r(browser, tmp_path, album):
    lab = f"lab = cl.Lab([cl.Bisection(mine), {TASK}], share_pictures=True, counterbalance=False)"
    with Served(tmp_path, DESIGN + lab) as served:
        hands, saw = Hands(browser, f"{served.link}?participant=me", **PHONE), []
        while len(saw) < 5:
            hands.page.wait_for_selector("[data-state=answering], [data-state=ready]")
            sight = hands.run(LOOK)
            read(hands.page)
            if sight["state"] == "ready":
                hands.photograph(album / "shared-instructions.png")
                hands.press(".corrlab-keys .corrlab-primary")
            elif sight["state"] == "answering" and "Bisection" in sight["title"]:
                hands.page.keyboard.press("ArrowDown")
                hands.photograph(album / "shared-bisection.png")
                hands.press(".corrlab-keys .corrlab-primary")
            elif sight["state"] == "answering":
                hands.photograph(album / "shared-phone.png")
                saw.append(
                    [seen(half) for half in np.array_split(eyes.decode(sight["picture"]), 2)]
                )
                hands.press(f".corrlab-key:nth-child({1 + np.argmax(saw[-1])})")
        eventually(lambda: len(cl.Session("me", served.folder).discrimination), 5)
        hands.page.context.close()
    assert hands.faults == []
    rows = cl.Session("me", served.folder).discrimination
    assert rows[["first_r", "second_r"]].to_numpy() == pytest.approx(np.array(saw), abs=0.08)
    assert (rows["seed"] > 2**32).all()
    settings = cl.Session("me", served.folder).bisection["r"]
    assert list(settings) == list(settings.round(2))
    assert len(settings) == 7
