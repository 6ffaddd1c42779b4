"""The stage's timing with a distant kernel, measured from canvas pixels on every frame.

Run it on an idle machine: python -m tests.benchmarks.timing
"""

import argparse
import random
import tempfile
from itertools import groupby
from pathlib import Path

import numpy as np

from tests.benchmarks.proxy import distant
from tests.browser import eyes
from tests.browser.lab import Notebook, Server, chromium

PROBE = Path(__file__).with_name("probe.js").read_text()
CHART_INK = 60  # More of the probe's pixels than the fixation cross covers.


def begin(server, browser, port, task, setup=""):
    code = f'import corrlab as cl\n{setup}\ncl.run({task}, cl.Session("me", seed=1))'
    book = Notebook(server, browser, code, port=port).open()
    book.state("ready")
    book.stage.evaluate(PROBE)
    book.start()
    return book


def drain(book):
    frames, inputs = book.page.evaluate("[probe.frames.splice(0), probe.inputs.splice(0)]")
    return frames, inputs


def period(frames):
    return float(np.median(np.diff([frame["frame"] for frame in frames])))


def exposures(book, ms, count):
    """The stimulus is the last chart before the blank that leads to the answer."""
    measured = []
    while len(measured) < count and book.next_trial():
        book.page.wait_for_timeout(50)
        frames, _ = drain(book)
        runs = [list(run) for _, run in groupby(frames, lambda frame: frame["inked"] > CHART_INK)]
        measured.append((runs[-2][0]["frame"] - runs[-3][0]["frame"], period(frames)))
        book.press("Enter")
    lasted, frame_ms = np.transpose(measured)
    exact = np.abs(lasted - ms) < frame_ms / 2
    rows = book.session().reproduction.drop_duplicates("trial")
    recorded = rows["exposure_ms"].to_numpy()[:count]
    print(
        f"{ms} ms exposures: {exact.sum()} of {len(exact)} exact to the frame, median "
        f"{np.median(lasted):.1f} ms; {rows['mistimed'].sum()} flagged; the recorded duration "
        f"is within {np.abs(recorded - lasted[: len(recorded)]).max():.1f} ms of the pixels'"
    )


def report_lags(what, book):
    """From each input's own timestamp until the first frame that shows a change is painted."""
    book.page.wait_for_timeout(200)
    frames, inputs = drain(book)
    painted = np.array([frame["painted"] for frame in frames])
    changes = painted[1:][np.diff([frame["hash"] for frame in frames]) != 0]
    lags = np.array([changes[changes > at][0] - at for at in inputs])
    frame_ms = period(frames)
    print(
        f"{what}: median {np.median(lags):.1f} ms = {np.median(lags) / frame_ms:.2f} frames, 95th "
        f"percentile {np.percentile(lags, 95):.1f} ms "
        f"({len(lags)} inputs, frame {frame_ms:.1f} ms)"
    )


def drags(book, count):
    book.next_trial()
    canvas = book.stage.locator("canvas")
    chart, box = eyes.Chart(eyes.pixels(canvas)), canvas.bounding_box()
    x = chart.column(0, 8)
    book.page.mouse.move(*chart.on_page(box, x, chart.height(0.5)))
    book.page.mouse.down()
    book.page.wait_for_timeout(200)
    drain(book)
    for step in range(count):
        book.page.wait_for_timeout(random.uniform(40, 80))
        book.page.mouse.move(*chart.on_page(box, x, chart.height(0.2 + step % 7 / 10)))
    report_lags("Drag lag", book)


def presses(book, count):
    book.next_trial()
    drain(book)
    for step in range(count):
        book.page.wait_for_timeout(random.uniform(100, 200))
        book.press("ArrowRight" if step // 5 % 2 else "ArrowLeft")
    report_lags("Bisection key press", book)
    book.press("Enter")
    book.next_trial()
    repeats = book.session().bisection["repeats"].iloc[0]
    print(f"Pictures repeated for want of a fresh one: {repeats:.0f} in {count} presses")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exposures", type=int, default=50)
    parser.add_argument("--inputs", type=int, default=200)
    parser.add_argument("--delay", type=float, default=150, help="ms added in each direction")
    parser.add_argument("--jitter", type=float, default=40)
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as home,
        Server(Path(home)) as server,
        distant(server.port, options.delay, options.jitter) as port,
        chromium() as browser,
    ):
        print(f"Chromium {browser.version}, {options.delay:g} ± {options.jitter:g} ms each way")
        for ms in (100, 750):
            setup = f"from corrlab.tasks import reproduction\nreproduction.EXPOSURE_MS = {ms}"
            book = begin(server, browser, port, 'cl.Reproduction(protocol="full")', setup)
            exposures(book, ms, options.exposures)
            book.page.close()
        book = begin(server, browser, port, 'cl.Reproduction("bar", 8)')
        drags(book, options.inputs)
        book.page.close()
        presses(begin(server, browser, port, "cl.Bisection()"), options.inputs)


if __name__ == "__main__":
    main()
