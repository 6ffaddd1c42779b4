"""The engine of every iPhone. docs/contributing.md lists what this needs."""

import os
import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import corrlab as cl
from tests.benchmarks.robot import ROBOT
from tests.browser.fingers import READING_MS
from tests.browser.participant import ALL_FOUR, LOOK, Participant, assert_saved_what_it_saw
from tests.browser.test_explorers import eventually
from tests.hosting import QUICK, Served

pytestmark = pytest.mark.separate


class Hands:
    """WebDriver's, with a mouse. WebKitGTK cannot imitate a finger."""

    def __init__(self, driver, env):
        self.driver, self.env = driver, env

    def zoom_in(self):
        """WebDriver's keys go to the page alone, and not to the browser."""
        before = self.run("() => innerWidth")
        keys = ["xdotool", "mousemove", "300", "300", "key", "ctrl+plus"]
        subprocess.run(keys, env=self.env, check=True)
        eventually(lambda: self.run("() => innerWidth") < before, True)

    def run(self, function):
        return self.driver.execute_script(f"return ({function})()")

    def text(self):
        return self.run("() => document.body.innerText")

    def press(self, selector):
        self.driver.find_element("css selector", selector).click()

    def stroke(self, *points):
        moves = [{"type": "pointerMove", "x": round(x), "y": round(y)} for x, y in points]
        down, up = ({"type": f"pointer{way}", "button": 0} for way in ("Down", "Up"))
        mouse = {"type": "pointer", "id": "mouse", "actions": [moves[0], down, *moves[1:], up]}
        self.driver.execute("actions", {"actions": [mouse]})

    def photograph(self, path):
        self.driver.save_screenshot(str(path))

    def resize(self, width, height):
        """The page's size, and not the window's."""
        self.driver.set_window_size(width, height)
        eventually(lambda: self.driver.get_window_size()["height"], height)
        self.driver.set_window_size(width, 2 * height - self.run("() => innerHeight"))
        eventually(lambda: self.run("() => innerHeight"), height)


@contextmanager
def webkit(link, size, *arguments, scale=1):
    """Each has a screen of its own, or only one would have the focus."""
    from selenium import webdriver

    xvfb = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "2400x2400x24"]
    with subprocess.Popen(xvfb, stdout=subprocess.PIPE, text=True) as screen:
        env = os.environ | {"DISPLAY": f":{screen.stdout.readline().strip()}"}
        options = webdriver.WebKitGTKOptions()
        options.binary_location = str(next(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser")))
        for argument in ("--automation", *arguments):
            options.add_argument(argument)
        env["GDK_SCALE"] = str(scale)
        service = webdriver.WebKitGTKService(shutil.which("WebKitWebDriver"), env=env)
        try:
            with webdriver.WebKitGTK(options, service) as driver:
                hands = Hands(driver, env)
                hands.resize(*size)
                driver.get(link)
                yield hands
        finally:
            screen.terminate()


def test_a_laptop_and_a_phones_window_do_four_tasks_while_the_teacher_watches(tmp_path, album):
    with (
        Served(tmp_path, f"{QUICK}lab = {ALL_FOUR}") as served,
        webkit(served.teacher, (1280, 720)) as teacher,
    ):
        people = {"laptop": ((1366, 680), 1), "phone": ((390, 664), 2)}
        for done, (who, (size, scale)) in enumerate(people.items()):
            with webkit(f"{served.link}?participant={who}", size, scale=scale) as hands:
                eventually(lambda: "I agree" in hands.text(), True)
                time.sleep(READING_MS / 1000)
                hands.press(".corrlab-primary")
                robot = Participant(hands, album / f"webkit-{who}")
                while robot.step():
                    pass
                eventually(lambda: "Save my result" in hands.text(), True)
                hands.photograph(album / f"webkit-{who}-result.png")
                session = cl.Session(who, served.folder)
                assert_saved_what_it_saw(robot, session)
                assert set(session.discrimination["layout"]) == {("wide", "upright")[done]}
                assert set(session.discrimination["pixel_ratio"]) == {scale}
            eventually(lambda: f"{done + 1} of {done + 1} have finished" in teacher.text(), True)  # noqa: B023
        teacher.photograph(album / "webkit-teacher.png")
        teacher.press(".corrlab-project")
        eventually(lambda: "How many have finished?" in teacher.text(), True)
        teacher.photograph(album / "webkit-slide.png")


COUNT_FRAMES = """const done = arguments[0], times = [];
const tick = () => times.push(Date.now()) > 180 ? done(times) : requestAnimationFrame(tick);
requestAnimationFrame(tick);"""


def test_zoom_and_the_frame_rate_are_read_right(tmp_path):
    # The cross keeps its real length, as the first trial learns the frame rate during it.
    lab = "pairs.FIXATION_MS = 500\nlab = cl.Lab(cl.Discrimination(exposure_ms=100))"
    with (
        Served(tmp_path, QUICK + lab) as served,
        webkit(f"{served.link}?participant=s", (1366, 680)) as hands,
    ):
        hands.zoom_in()
        eventually(lambda: hands.run(LOOK).get("state"), "ready")
        time.sleep(READING_MS / 1000)
        hands.run("() => document.querySelector('.corrlab-primary').click()")
        stage = hands.driver.find_element("css selector", ".corrlab-stage")
        script = f"const robot = {ROBOT} robot(...arguments).then(arguments[2]);"
        hands.driver.set_script_timeout(90)
        hands.driver.execute_async_script(script, stage, [["ArrowLeft"]] * 20)
        eventually(lambda: hands.run(LOOK)["state"] in ("ready", "answering"), True)
        gaps = np.diff(hands.driver.execute_async_script(COUNT_FRAMES))
        zoom = 1366 / hands.run("() => innerWidth")
        across = hands.run("() => document.querySelector('canvas').width")
        assert across == pytest.approx(hands.run(LOOK)["box"]["width"] * zoom, abs=1)
    rows = cl.Session("s", served.folder).discrimination
    period = gaps[np.abs(gaps - np.median(gaps)) < 5].mean()
    print(f"Zoom {zoom:.2f}. Frames take {period:.2f} ms, read as {rows['frame_ms'].iloc[-1]:.2f}.")
    print(rows["exposure_ms"].value_counts(), rows["mistimed"].sum())
    assert rows["pixel_ratio"].dropna().unique().tolist() == pytest.approx([zoom], abs=0.01)
    assert rows["frame_ms"].iloc[-1] == pytest.approx(period, rel=0.01)
    assert ((rows["exposure_ms"] - 100).abs() <= period / 2 + 1)[~rows["mistimed"]].all()
