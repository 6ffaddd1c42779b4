"""A summary gives its answer first, then its numbers, and then its notes, with only one verdict."""

import re
from dataclasses import replace
from html import unescape
from itertools import product

import numpy as np
import pandas as pd
import pytest

import corrlab as cl
from corrlab.experiments.own.text import summarise
from corrlab.models.groups.fit import Found
from corrlab.presentation.result import SIMULATED, in_words, labelled_notes
from corrlab.presentation.words import counted
from tests import real

pytestmark = pytest.mark.lengthy
MOST_WORDS = 70  # This is for the answer about one condition.


@pytest.fixture(scope="module")
def group():
    tasks = [cl.Discrimination(), cl.Bisection(), cl.Bisection("rainbow")]
    return cl.simulate_group(tasks, people=8, seed=1)


@pytest.fixture(scope="module")
def both_laws(group):
    return cl.fit_group(group.discrimination, group.bisection.query("condition == 'scatter'"))


def factorial():
    """Nine people, for whom `a` matters and `b` does not."""
    rows = pd.DataFrame(product(range(9), "xy", "pq"), columns=["participant", "a", "b"])
    noise = np.random.default_rng(1).normal(size=len(rows))
    rows = rows.assign(response=5 * (rows["a"] == "x") + noise, own_task="t", condition="c")
    return summarise(rows, by=["a", "b"])


def answer_of(result):
    return result.summary.split("\n\n")[0].removeprefix(SIMULATED)


def test_the_text_and_the_page_have_a_short_answer_then_a_table_and_then_the_notes(
    group, both_laws
):
    results = [
        both_laws,
        cl.fit_discrimination(group.discrimination),
        cl.fit_bisection(group.bisection.query("condition == 'scatter'")),
        cl.compare_designs(group.bisection),
        cl.compare_laws(group.bisection),
        factorial(),
    ]
    for result in results:
        answer, *tables, notes = result.summary.split("\n\n")
        assert len(answer_of(result).split()) <= MOST_WORDS, answer
        assert tables
        assert notes.startswith("Note")
        assert repr(result) == result.summary
        html = result._repr_html_()
        assert html.count("<table") == len(tables)
        # The page has the same words and numbers in the same order.
        shown = unescape(re.sub("<[^>]+>", " ", html))
        written = re.sub(r"^- |(?<=^Notes):", "", result.summary, flags=re.MULTILINE)
        assert shown.split() == written.split()
        assert in_words(result)[0] in answer


@pytest.mark.parametrize(
    ("papers", "ours", "verdict"),
    [
        (0, 0, "One b could serve"),
        (5, 5, "One b does not serve both tasks: there is a higher b in discrimination"),
        (-5, -5, "One b does not serve both tasks: there is a higher b in bisection"),
        (0, 5, "the paper's finds no reliable gap between their values, and corrlab's finds a"),
        (5, 0, "the paper's finds a higher b in discrimination, and corrlab's finds no"),
        (-5, 5, "the paper's finds a higher b in bisection, and corrlab's finds a higher b in d"),
    ],
)
def test_two_tests_of_b_give_one_verdict(both_laws, papers, ours, verdict):
    t = both_laws.fechner["method"].map({"staircase": papers, "likelihood": ours})
    fit = replace(both_laws, fechner=both_laws.fechner.assign(t=t, p=np.where(t, 0.001, 0.9)))
    assert verdict in answer_of(fit)
    assert len(re.findall(r"[Oo]ne b\b", fit.summary)) == 1


def test_a_group_that_bisects_at_random_gets_no_verdict_on_b(group):
    settings = group.bisection.query("condition == 'scatter'")
    random = np.random.default_rng(0).uniform(settings["low_r"], settings["high_r"])
    fit = cl.fit_group(group.discrimination, settings.assign(r=random))
    assert fit.findings.get(Found.GUESSING)
    assert len(fit.fechner)
    assert not re.search(r"agree|[Oo]ne b\b", answer_of(fit))


def test_real_people_are_said_to_agree_only_where_the_table_shows_it(reference_folder):
    fit = cl.fit_group(real.yang(reference_folder))
    assert fit.findings.get(Found.OUTSIDE)
    agreed, _, disagreed = answer_of(fit).partition("but not on")
    rows = re.findall(
        r"^ *(k|b from \w+) +48 +\S+ +(\S+) +(\S+) +(\S+)$", fit.summary, re.MULTILINE
    )
    assert len(rows) == 2
    for name, low, high, published in rows:
        is_inside = float(low) <= float(published) <= float(high)
        assert re.search(rf" {name}\b", agreed if is_inside else disagreed)


def test_factors_are_named_as_clear_or_not_and_a_clear_one_gets_its_size():
    result = factorial()
    answer = answer_of(result)
    for test in result.tests.itertuples():
        verdict = re.search(rf"(a|no) clear \w+ of {test.effect}(?! ×)\b", answer)[1]
        assert (verdict == "a") == (test.p < 0.05)
    assert float(re.search(r"“x” less “y” is (\S+)", answer)[1]) == pytest.approx(5, abs=1)


def test_a_note_on_every_condition_is_said_once():
    notes = {"a": ["Both.", "One."], "b": ["Both."]}
    assert list(labelled_notes(notes)) == ["a: One.", "Both."]


def test_people_are_counted():
    assert [counted(n, "person") for n in (0, 1, 1200)] == ["0 people", "1 person", "1,200 people"]
