"""From the last answer to the result, on the browser's clock, with the kernel close by.

Run it on an idle machine: python -m tests.benchmarks.results
With --cpu 300 it gives what each result of a full hall costs a server instead.
"""

import argparse
import time

import numpy as np

import corrlab as cl
from corrlab.presentation.result import Audience
from corrlab.reports import results
from corrlab.sessions.attempt import Attempt
from tests import ROOT
from tests.benchmarks import robot
from tests.benchmarks.report import heading, row
from tests.benchmarks.taller import taller
from tests.browser.lab import Notebook
from tests.own_tasks import Weibull

GOAL_MS = 500
OWN_TASKS = f"""
import sys
sys.path.append({str(ROOT)!r})
from tests.benchmarks.taller import taller
"""
THRESHOLDS = "a threshold task of a user's own"
TASKS = {
    "discrimination": cl.Discrimination(),
    "full discrimination": cl.Discrimination(protocol="full"),
    "adaptive test": cl.Discrimination(protocol="adaptive"),
    "bisection": cl.Bisection(),
    "reproduction": cl.Reproduction(),
    "estimation": cl.Estimation(),
    THRESHOLDS: taller,
}
# The curve, which comes with the sentence and has the goal, and the plot that is folded away.
CURVE = "the sentence and the curve"
IMAGES = {CURVE: ".corrlab-lead img", "the folded plot": "details img"}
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


def observer_for(name, seed):
    """People differ about as much as those of Yang et al. (2018), so few share a rounded result."""
    if name == THRESHOLDS:
        return Weibull({"near": 5, "far": 30}, seed)
    rng = np.random.default_rng(seed)
    return cl.Observer(0.21 * rng.lognormal(0, 0.45), rng.uniform(0.7, 0.98), seed)


def cell(task, participant):
    code = "taller" if task is taller else f"cl.{task!r}"
    return f"cl.run({code}, cl.Session({participant!r}, seed={robot.SEED}))"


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
        met = max(*own, 0 if first is None else first[at]) <= GOAL_MS
        goal = (f"{GOAL_MS} ms", met) if image == CURVE else ()
        row(f"Last answer to {image}, {what}", measured, *goal)


def in_a_notebook(names, people):
    with robot.jupyterlab() as (server, browser):
        heading(f"Chromium {browser.version}")
        for name in names:
            task = TASKS[name]
            code = f"import corrlab as cl\n{robot.HURRY}\n{OWN_TASKS}\n{cell(task, 'me')}"
            book = Notebook(server, browser, code)
            session = cl.Session("me", book.folder / "corrlab-data", robot.SEED)
            trials = robot.save_answers(task, session, leave=4)
            first = finish(book.open(), trials)
            report(name, [later(book, task, person) for person in people], first)
            if name == "bisection":
                both = [later(book, task, f"{p}-both", TASKS["discrimination"]) for p in people]
                report("bisection after discrimination, with both laws", both)
            robot.close(server, book)


def in_a_hall(names, count):
    """The CPU time of each different person's result, in one process that has just warmed up."""
    heading()
    for name in names:
        times, task = [], TASKS[name]
        results.warm_up(task.name)
        for seed in range(count):
            attempt = Attempt(task, cl.Session(f"p{seed}", None, seed))
            observer = observer_for(name, seed)
            while trial := attempt.sequence.trial:
                attempt.record(attempt.sequence.number, trial.ask(observer), {})
            start = time.process_time()
            results.page([attempt], Audience.HOSTED)
            times.append(1000 * (time.process_time() - start))
        measured = f"Mean {np.mean(times):.0f} ms, median {np.median(times):.0f} ms of {count}"
        row(f"CPU time of one person's result, {name}", measured)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=list(TASKS))
    parser.add_argument("--cpu", type=int, metavar="PEOPLE", help="time this many, with no browser")
    options = parser.parse_args()
    if options.cpu:
        in_a_hall(options.tasks, options.cpu)
    else:
        in_a_notebook(options.tasks, [f"p{number}" for number in range(options.repeats)])


if __name__ == "__main__":
    main()
