"""In a translated lab, all that a person reads above the folded method is in their language."""

import re
from html.parser import HTMLParser

import numpy as np
import pytest

import corrlab as cl
from corrlab.presentation.headline import AboutAnswer, Common
from corrlab.reports.questions import own_answer_html
from corrlab.reports.results import editions
from corrlab.sessions.attempt import Attempt
from corrlab.simulation.observer import Guesser
from corrlab.tasks.instructions import LANGUAGE
from corrlab.tasks.registry import FOLDERS
from tests.own_tasks import SIDES, sides
from tests.people import answer

CYRILLIC = str.maketrans("abcdefghijklmnopqrstuvwxyz", "абцдефгхийклмнопщрстувшжыз")
# An author names their own conditions. With no right answers, the headline names a choice.
UNSCORED = [{"condition": f"№{trial['left']}", "left": trial["left"]} for trial in SIDES]
TASKS = {
    "discrimination": lambda: cl.Discrimination(protocol="adaptive"),
    "bisection": cl.Bisection,
    "reproduction": lambda: cl.Reproduction(["bar", "area"], [2, 4]),
    "estimation": cl.Estimation,
    "own": lambda: sides(UNSCORED),
}
# A paper's authors are the same in any language.
AUTHORS = re.compile(r"Rensink|(Harrison|McColeman|Strain|Yang) et al\.")


def transliterated(text):
    """With no Latin letter outside its blanks, so that any that is shown was not translated."""
    return re.sub(
        r"{\w+}|.", lambda m: m[0] if m[0][1:] else m[0].lower().translate(CYRILLIC), text
    )


def attempts_at(tasks):
    texts = {text: transliterated(text) for text in cl.Lab(tasks).texts()} | {LANGUAGE: "ru"}
    lab, session = cl.Lab(tasks, counterbalance=False, instructions=texts), cl.Session("s", None, 1)
    return [Attempt(step.task, session, place=step.place) for step in lab.steps("s")]


class Reader(HTMLParser):
    """`texts` has all text and alt text, under the language that the page gives it."""

    def __init__(self, html):
        super().__init__()
        self.languages, self.texts = [None], {}
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        if tag == "div":
            self.languages.append(dict(attributes).get("lang", self.languages[-1]))
        self.handle_data(dict(attributes).get("alt", ""))

    def handle_endtag(self, tag):
        if tag == "div":
            self.languages.pop()

    def handle_data(self, data):
        if data.strip():
            self.texts.setdefault(self.languages[-1], []).append(data.strip())


def english(texts):
    return [text for text in texts if re.search("[A-Za-z]{2}", AUTHORS.sub("", text))]


def test_every_task_is_tried():
    assert tuple(TASKS) == FOLDERS


@pytest.mark.lengthy
@pytest.mark.parametrize("habit", ["honest", "guesses", "stops at once"])
@pytest.mark.parametrize("name", TASKS)
def test_only_the_folded_method_is_in_english(name, habit):
    task = TASKS[name]()
    guess = cl.Question("Hard?", choices=["Very", "Hardly"], predicts=task)
    if habit == "honest":
        guess = cl.Question("How much?", between=(0, 1), predicts=task)
    asked, attempt = attempts_at([guess, task])
    asked.record(1, 1, {})
    rng = np.random.default_rng(1)
    observer = Guesser(rng) if habit == "guesses" else cl.Observer(0.2, 0.9, 1)
    while (trial := attempt.sequence.trial) and (habit != "stops at once" or trial.progress < 0.1):
        given = int(rng.integers(2)) if name == "own" else trial.ask(observer)
        attempt.record(attempt.sequence.number, given, {})

    _, html = editions([asked, attempt])
    texts = Reader(html).texts
    assert texts.keys() == {"ru", "en"}
    assert english(texts["ru"]) == []
    assert transliterated(Common.METHOD) in texts["ru"]
    assert Reader(html.partition("<details>")[0]).texts.keys() == {"ru"}
    if habit != "honest":
        assert f"“{transliterated('Hardly')}”" in " ".join(texts["ru"])
    # A translation is not a changed procedure, in either language.
    changed = Common.CHANGED.partition(" (")[0]
    assert changed not in html
    assert transliterated(changed) not in html


@pytest.mark.parametrize(
    ("given", "shown"),
    [([1, 0], ["Low > High", AboutAnswer.FIXED]), ("", [AboutAnswer.NONE, AboutAnswer.TOO_LATE])],
)
def test_a_persons_own_answer_is_translated(given, shown):
    task = cl.Bisection()
    asked, attempt = attempts_at([cl.Question("Order?", rank=["High", "Low"], predicts=task), task])
    asked.record(1, given, {})
    answer(attempt, 1)
    expected = [transliterated(text) for text in ["Order?", *shown]]
    assert Reader(own_answer_html(asked)).texts == {"ru": expected}
