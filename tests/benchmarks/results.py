"""From the last answer to the result, on the browser's clock, with the kernel close by.

Run it on an idle machine: python -m tests.benchmarks.results
"""

import argparse

import numpy as np

import corrlab as cl
from tests.benchmarks import robot
from tests.benchmarks.report import heading, row
from tests.browser.lab import Notebook

GOAL_MS = 500
TASKS = {
    "discrimination": cl.Discrimination(),
    "adaptive test": cl.Discrimination(protocol="adaptive"),
    "bisection": cl.Bisection(),
}
# The picture that a person sees, and the fitted plot that is folded away beneath it.
IMAGES = {"the result's picture": ".corrlab-lead img", "the folded plot": "details img"}
# Notes when an image of each kind that is new to the page has been decoded, and a frame painted.
WATCH = """selectors => {
    const frame = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    const plotted = async selector => {
        const plots = () => [...document.querySelectorAll(`.widget-html ${selector}`)];
        const old = new Set(plots());
        let plot;
        while (!(plot = plots().find(each => !old.has(each)))) await frame();
        await plot.decode();
        await frame();
        return performance.now();
    };
    window.plottedAt = null;
    Promise.all(selectors.map(plotted)).then(times => { window.plottedAt = times; });
}"""


def cell(task, participant):
    return f"cl.run(cl.{task!r}, cl.Session({participant!r}, seed={robot.SEED}))"


def finish(book, trials):
    """Nobody gives their last answer the moment that it is asked for, and nor does this."""
    book.start()
    robot.answer(book, trials[:-1])
    book.next_trial()
    book.page.wait_for_timeout(300)
    book.page.evaluate(WATCH, list(IMAGES.values()))
    [answered] = robot.answer(book, trials[-1:])
    return np.subtract(book.page.wait_for_function("window.plottedAt").json_value(), answered)


def later(book, task, participant, before=None):
    """Another person in the same kernel, who has one answer left, and did any task `before`."""
    session = cl.Session(participant, book.folder / "corrlab-data", robot.SEED)
    if before is not None:
        robot.save_answers(before, session)
    trials = robot.save_answers(task, session, leave=1)
    robot.run_cell(book, cell(task, participant))
    return finish(book, trials)


def report(what, times, first=None):
    for at, image in enumerate(IMAGES):
        own = np.array(times)[:, at]
        measured = f"Median {np.median(own):.0f} ms, slowest {max(own):.0f} ms of {len(own)}"
        if first is not None:
            measured += f"; the first in a fresh kernel {first[at]:.0f} ms"
        met = max(np.median(own), 0 if first is None else first[at]) <= GOAL_MS
        row(f"Last answer to {image}, {what}", measured, f"{GOAL_MS} ms", met)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    people = [f"p{number}" for number in range(parser.parse_args().repeats)]
    with robot.jupyterlab() as (server, browser):
        heading(f"Chromium {browser.version}")
        for name, task in TASKS.items():
            code = f"import corrlab as cl\n{robot.HURRY}\n{cell(task, 'me')}"
            book = Notebook(server, browser, code).open()
            first = finish(book, robot.plan(task))
            report(name, [later(book, task, person) for person in people], first)
            if name == "bisection":
                both = [later(book, task, f"{p}-both", TASKS["discrimination"]) for p in people]
                report("bisection after discrimination, with both laws", both)
            robot.close(server, book)


if __name__ == "__main__":
    main()
