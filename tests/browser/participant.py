"""A robot that does a served lab from its pixels, in any browser that has a `Hands`."""

import json
import time

import numpy as np

import corrlab as cl
from tests.browser import eyes
from tests.browser.fingers import READING_MS, STEP_DRAWN
from tests.browser.lab import PATIENCE_MS

LAPTOP = {"viewport": {"width": 1366, "height": 680}}
# What Safari leaves of an iPhone 14's screen.
UPRIGHT, SIDEWAYS = {"width": 390, "height": 664}, {"width": 750, "height": 342}
PHONE = {"viewport": UPRIGHT, "screen": {"width": 390, "height": 844}, "device_scale_factor": 3}
PHONE |= {"has_touch": True, "is_mobile": True}
ALL_FOUR = """cl.Lab(
    [cl.Discrimination(protocol="adaptive"), cl.Bisection(), cl.Reproduction("bar", 2),
     cl.Estimation("scatter")],
    consent="May we keep your answers?",
    debrief="Thank you.",
)"""
LOOK = """() => {
    const stage = document.querySelector(".corrlab-stage");
    if (!stage) return {};
    const text = (name) => stage.querySelector(`.corrlab-${name}`).textContent;
    const canvas = stage.querySelector("canvas"), { state, layout } = stage.dataset;
    const { x, y, width, height } = canvas.getBoundingClientRect();
    const picture = state === "answering" && canvas.toDataURL();
    const [title, prompt] = ["title", "prompt"].map(text);
    return { state, layout, title, prompt, picture, box: { x, y, width, height } };
}"""
# Every control that is shown but cut off or covered, and any way to scroll sideways.
OUT_OF_REACH = """() => [...document.querySelectorAll(".corrlab-stage :is(button, canvas)")]
    .filter((part) => {
        const { left, top, right, bottom, width } = part.getBoundingClientRect();
        return width && (left < 0 || top < 0 || right > innerWidth + 1 || bottom > innerHeight + 1);
    })
    .map((part) => part.outerHTML)
    .concat(document.documentElement.scrollWidth > innerWidth ? ["It scrolls sideways."] : [])"""


class Hands:
    """Playwright's. With `has_touch`, it has fingers and no mouse."""

    def __init__(self, browser, link, **device):
        self.touch, self.faults, self.requests = device.get("has_touch", False), [], []
        self.page = browser.new_context(**device).new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("dialog", lambda dialog: dialog.accept())
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", lambda m: "Security" in m.text and self.faults.append(m.text))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(link)

    def run(self, function):
        return self.page.evaluate(function)

    def press(self, selector):
        found = self.page.locator(selector)
        (found.tap if self.touch else found.click)()

    def stroke(self, *points):
        if self.touch:
            # Playwright can only tap, so this goes through Chromium's own protocol.
            screen = self.page.context.new_cdp_session(self.page)
            kinds = ["touchStart", *["touchMove"] * (len(points) - 1), "touchEnd"]
            for kind, fingers in zip(kinds, [*([p] for p in points), []], strict=True):
                touches = [{"x": x, "y": y} for x, y in fingers]
                screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})
            screen.detach()
        else:
            self.page.mouse.move(*points[0])
            self.page.mouse.down()
            self.page.mouse.move(*points[-1])
            self.page.mouse.up()

    def photograph(self, path):
        self.page.screenshot(path=path, full_page=True)


class Participant:
    """`saw` has, by task, what it read off each trial. `album` gets a picture of each new sight."""

    def __init__(self, hands, album=None, seed=0):
        self.hands, self.album, self.eye = hands, album, cl.Observer(0.15, 0.9, seed)
        self.saw, self.plot_widths, self._sights = {}, [], set()
        self._reading = None  # The screen that it is looking at, and since when.

    def step(self):
        """Do whatever is asked, without waiting. Returns False once it is all done."""
        sight = self.hands.run(LOOK)
        if (state := sight.get("state")) not in ("ready", "answering", "paused"):
            self._reading = None
            return state != "done"
        if not self._has_read(sight):
            return True
        task = sight["title"].partition(" ·")[0].split()[-1].lower()
        if (name := f"{task}-{sight['layout']}-{state}") not in self._sights:
            self._sights.add(name)
            assert self.hands.run(OUT_OF_REACH) == [], name
            if self.album:
                self.hands.photograph(f"{self.album}-{name}.png")
        if state == "answering":
            assert "Too small" not in sight["prompt"], name
            self.saw.setdefault(task, []).append(getattr(self, f"_{task}")(sight))
        else:
            self.hands.press(".corrlab-keys .corrlab-primary")
        return True

    def _has_read(self, sight):
        screen, now = (sight["state"], sight["layout"]), time.monotonic()
        if self._reading is None or self._reading[0] != screen:
            self._reading = screen, now
        if now - self._reading[1] < READING_MS / 1000:
            time.sleep(0.05)
            return False
        self._reading = None
        return True

    def _plots(self, sight, count):
        image = eyes.decode(sight["picture"])
        parts = np.array_split(image, count if sight["layout"] == "upright" else 1)
        found = [plot for part in parts for plot in eyes.plots(part)]
        assert len(found) == count
        return found, len(found[0][0]) * sight["box"]["width"] / image.shape[1]

    def _discrimination(self, sight):
        plots, width = self._plots(sight, 2)
        self.plot_widths.append(width)
        seen = [eyes.correlation(plot) for plot in plots]
        along = (0.2, 0.8)[self.eye.discriminate(*np.clip(seen, 0, 1))]
        self.hands.stroke(_at(sight, *((0.5, along)[:: 1 if sight["layout"] == "upright" else -1])))
        return seen

    def _bisection(self, sight):
        for presses in range(80):
            seen = [eyes.correlation(plot) for plot in self._plots(sight, 3)[0]]
            low, high = sorted(seen[::2])
            miss = seen[1] - (1 / 0.9 - np.sqrt((1 / 0.9 - low) * (1 / 0.9 - high)))
            if presses and abs(miss) < 0.05 * (high - low):
                break
            # The first button moves the plot towards the first reference.
            towards_first = (miss > 0) == (seen[0] < seen[2])
            self.hands.press(f".corrlab-key:nth-child({2 - towards_first})")
            self.hands.run(STEP_DRAWN)
            sight = self.hands.run(LOOK)
        self.hands.press(".corrlab-keys .corrlab-primary")
        return seen[1]

    def _reproduction(self, sight):
        """It has no memory, and draws one tall bar and one short one."""
        image = eyes.decode(sight["picture"])
        rows, columns = np.nonzero(image[..., 0] < 100)
        floor, middle = rows.max(), (columns.min() + columns.max()) / 2
        unit = (floor - rows.min()) / 399
        for side, value in ((-1, 0.8), (1, 0.2)):
            x = (middle + side * 37 * unit) / image.shape[1]
            ys = [(floor - (5 + 390 * at) * unit) / len(image) for at in (0.5, value)]
            self.hands.stroke(*(_at(sight, x, y) for y in np.linspace(*ys, 4)))
        self.hands.press(".corrlab-keys .corrlab-primary")
        return [0.8, 0.2]

    def _estimation(self, sight):
        if "Ignore" in sight["prompt"]:
            value = float(sight["prompt"][-2])
        else:
            value = max(eyes.correlation(eyes.plots(eyes.decode(sight["picture"]))[0]), 0)
        self.hands.stroke(_at(sight, (40 + 400 * value) / 480, 314 / 340))
        self.hands.press(".corrlab-keys .corrlab-primary")
        return value


def _at(sight, across, down):
    box = sight["box"]
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def assert_saved_what_it_saw(robot, session):
    """Each row has what the robot read from the screen, or did there."""
    saw, close = robot.saw, np.testing.assert_allclose
    close(session.discrimination[["first_r", "second_r"]], saw["discrimination"], atol=0.07)
    close(session.bisection["r"], saw["bisection"], atol=0.07)
    close(session.estimation["response"], saw["estimation"], atol=0.02)
    drawn = session.reproduction.query("not interrupted")["response"]
    close(drawn, np.ravel(saw["reproduction"]), atol=0.03)
    assert min(robot.plot_widths) >= 240
    assert [json.loads(line)["kind"] for line in session.path.open()].count("attempt") == 4
