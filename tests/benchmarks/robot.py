"""Tasks done at speed in a real notebook, with a model observer's answers as key presses."""

import ast
import tempfile
from contextlib import contextmanager
from functools import cache
from itertools import cycle
from pathlib import Path

import corrlab as cl
from corrlab.sessions.attempt import Attempt
from corrlab.tasks.screens import Choice, Drag, Ladder
from tests.browser.lab import Server, chromium
from tests.own_tasks import Weibull

ROBOT = Path(__file__).with_name("robot.js").read_text(encoding="utf-8")
SEED = 1
# The pauses between trials are cut to a frame or so. The work that a trial takes is unchanged.
HURRY = """
from corrlab.experiments.estimation import task as estimation
from corrlab.experiments.discrimination import trial as pairs
from corrlab.experiments.reproduction import task as reproduction
pairs.FEEDBACK_MS = estimation.MASK_MS = 10
for name in "FIXATION", "EXPOSURE", "BLANK", "COMPARE":
    setattr(reproduction, f"{name}_MS", 10)
"""
EVALUATE = """async ([code, value]) => {
    const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
    const request = { code, silent: true, user_expressions: { value } };
    const { content } = await kernel.requestExecute(request).done;
    const found = content.user_expressions?.value ?? content;
    if (found.status !== "ok") throw new Error(`${found.ename}: ${found.evalue}`);
    return found.data["text/plain"];
}"""


@contextmanager
def jupyterlab():
    with (
        tempfile.TemporaryDirectory() as home,
        Server(Path(home)) as server,
        chromium() as browser,
    ):
        yield server, browser


def close(server, book):
    book.page.context.close()
    server.stop_kernels()


def in_kernel(book, value, code=""):
    return ast.literal_eval(book.page.evaluate(EVALUATE, [code, value]))


def run_cell(book, code):
    """Add a cell at the end and run it. Earlier outputs stay, as they do for a student."""
    book.page.evaluate(
        """async code => {
            const { content } = jupyterapp.shell.currentWidget;
            for (const old of document.querySelectorAll(".corrlab-stage")) old.dataset.old = 1;
            content.model.sharedModel.addCell({ cell_type: "code", source: code });
            content.activeCellIndex = content.widgets.length - 1;
            await content.scrollToItem(content.activeCellIndex);
            await jupyterapp.commands.execute("notebook:run-cell");
        }""",
        code,
    )
    book.page.locator(".corrlab-stage:not([data-old])").wait_for()


def answer(book, trials):
    return book.stage.evaluate(ROBOT, trials)


def save_answers(task, session, leave=0):
    """Put all but the last `leave` answers into `session`, and return the keys for those."""
    keys, answers = _planned(task)
    attempt, done = Attempt(task, session), len(keys) - leave
    for given in answers[:done]:
        attempt.record(attempt.sequence.number, given, {})
    return keys[done:]


def plan(task):
    """The keys for each trial of `task`, in a session whose seed is `SEED`."""
    return _planned(task)[0]


@cache
def _planned(task):
    attempt, observer = Attempt(task, cl.Session("plan", None, SEED)), cl.Observer(0.21, 0.9, SEED)
    if task.name == "own":
        observer = Weibull({"near": 5, "far": 30}, SEED)
    keys, answers = [], []
    while (trial := attempt.sequence.trial) is not None:
        response = trial.screen(attempt.sequence.trial_seed).response
        pressed, given = _keys(response, trial.accept(trial.ask(observer)))
        attempt.record(attempt.sequence.number, given, {})
        keys.append(pressed)
        answers.append(given)
    return keys, answers


def _keys(response, wanted):
    """The keys that come close to the answer `wanted`, and the answer that they give."""
    if isinstance(response, Choice):
        return [response.options[wanted].key], wanted
    if isinstance(response, Drag):
        marks = (["ArrowUp"] * round(20 * value) + ["ArrowRight"] for value in wanted)
        return [*(key for mark in marks for key in mark), "Enter"], wanted
    if not isinstance(response, Ladder):
        return [*f"{min(round(100 * wanted), 99):02}", "Enter"], wanted
    values, rung, keys = response.values, response.start, []
    target = min(range(1, len(values) - 1), key=lambda index: abs(values[index] - wanted))
    for step in cycle(response.steps):
        up = rung < target
        rung = min(max(rung + (step if up else -step), 1), len(values) - 2)
        keys.append(list(response.buttons)[up])
        if abs(rung - target) <= 1:
            return [*keys, "Enter"], values[rung]
