"""What discrimination's and bisection's results say to each of their readers."""

import html
import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import corrlab as cl
from corrlab.experiments.correlation.text import agreement, sign
from corrlab.experiments.experiment import EXPERIMENTS
from corrlab.models import changes, fechner
from corrlab.models.weber.fit import Found
from corrlab.presentation.result import Audience
from corrlab.reports.classroom.room import classroom
from corrlab.reports.results import editions, result_html
from corrlab.sessions.attempt import Attempt

ADVICE = re.compile(
    r"(?i)try again|take your time|carry on|give the task|use method|do the \w+ task"
)


def rows_of(task):
    return cl.simulate(task, cl.Observer(0.2, 0.9, 1)).table(task.name).assign(simulated=False)


def words(page):
    """The page's text, with what its pictures say that they show."""
    return html.unescape(re.sub(r'<img alt="(.*?)".*?>|<.*?>', r" \1 ", page))


def attempts_at(*tasks):
    session, observer, attempts = cl.Session("s", None, 1), cl.Observer(0.2, 0.9, 1), []
    for task in tasks:
        attempts.append(attempt := Attempt(task, session))
        while trial := attempt.sequence.trial:
            attempt.record(attempt.sequence.number, trial.ask(observer), {})
    return attempts


@pytest.fixture(scope="module")
def trials():
    return rows_of(cl.Discrimination())


@pytest.fixture(scope="module")
def settings():
    return rows_of(cl.Bisection())


def guessed(rows):
    return rows.assign(correct=np.arange(len(rows)) % 2 == 0)


def test_a_changed_task_leaves_another_its_percentile(trials):
    changed = rows_of(cl.Discrimination("donut", feedback=False))
    alone, both = (cl.fit_discrimination(rows) for rows in (trials, pd.concat([trials, changed])))
    assert [each.condition for each in both.findings.all(changes.Found.CHANGED)] == ["donut"]
    (usual,), (same, other) = (
        [sentence for _, sentence in EXPERIMENTS["discrimination"].standings(fit)]
        for fit in (alone, both)
    )
    assert same == usual
    assert "people in Yang" in same
    assert "That JND is" not in other


@pytest.mark.lengthy
def test_a_changed_task_casts_no_doubt_on_anothers_agreement(trials, settings):
    def verdict(rows):
        fits = cl.fit_discrimination(rows), cl.fit_bisection(settings)
        return list(agreement(*fits, "scatter"))

    changed = rows_of(cl.Discrimination(feedback=False))
    assert verdict(pd.concat([trials, changed.assign(condition="other")])) == verdict(trials)
    assert "changed procedure" in verdict(changed)[-1]


def test_a_teachers_plot_gives_the_reason_and_no_advice(trials, settings):
    data = SimpleNamespace(discrimination=guessed(trials), bisection=settings.assign(presses=0))
    ((_, figure),) = classroom(data).figures()
    weber, bisected = (" ".join(ax.texts[-1].get_text().split()) for ax in figure.axes[:2])
    assert "guessing" in weber
    assert "adjusted" in bisected
    assert not ADVICE.search(weber + bisected)


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("task", "change", "kind"),
    [
        (cl.Discrimination(), guessed, Found.GUESSING),
        (cl.Discrimination(), lambda rows: rows.assign(correct=False), Found.BACKWARDS),
        (cl.Discrimination(bases=0.6), guessed, Found.TOO_SHORT),
        (cl.Bisection(), lambda rows: rows.assign(presses=0), fechner.Found.UNADJUSTED),
    ],
)
def test_only_someone_who_can_try_again_is_told_to(task, change, kind):
    rows = change(rows_of(task))
    assert [finding.kind for finding in EXPERIMENTS[task.name].fit(rows).findings] == [kind]
    assert ADVICE.search(result_html(task.name, rows, None, Audience.PARTICIPANT))
    assert not ADVICE.search(result_html(task.name, rows, None, Audience.HOSTED))


@pytest.mark.lengthy
@pytest.mark.parametrize("method", ["likelihood", "staircase"])
def test_a_class_is_given_no_advice_and_is_not_you(trials, method):
    tables = [trials, trials[:20], rows_of(cl.Discrimination(protocol="adaptive"))]
    rows = pd.concat(table.assign(condition=str(n)) for n, table in enumerate(tables))
    fit = cl.fit_discrimination(rows, method)
    assert ADVICE.search(fit.summary)
    summary = replace(fit, audience=Audience.CLASS).summary
    assert not ADVICE.search(summary)
    assert not re.search(r"(?i)\byou", summary)


@pytest.mark.lengthy
def test_a_hosted_student_is_not_sent_to_the_other_task():
    attempts = attempts_at(cl.Bisection())
    (_, notebook), (_, hosted) = (
        editions(attempts, audience) for audience in (Audience.PARTICIPANT, Audience.HOSTED)
    )
    assert "Do the discrimination task" in notebook
    assert not ADVICE.search(words(hosted))


def test_the_fitted_halfway_is_not_passed_off_as_what_was_set():
    rs = [0.9, 0.9, 0.4, 0.4, 0.92, 0.92]
    rows = pd.DataFrame({"condition": "scatter", "g": np.repeat([0.5, 0.25, 0.75], 2), "r": rs})
    halfway = cl.fit_bisection(rows).findings.get(fechner.Found.HALFWAY)
    assert halfway["set"] == pytest.approx(0.9)
    assert halfway["r"][0] < 0.85
    headline = words(result_html("bisection", rows, 0.6).partition("<details>")[0])
    assert "you chose 0.90 on average" in headline
    assert f"your fitted curve puts it at {halfway['r'][0]:.2f}" in headline
    assert "in the task it was" not in headline


@pytest.mark.lengthy
@pytest.mark.parametrize("make", [cl.Discrimination, cl.Bisection])
def test_the_sign_and_the_display_come_from_the_rows_and_not_the_name(make):
    falling = rows_of(make(negative=True)).assign(condition="renamed")
    assert (sign(falling), sign(rows_of(make()).assign(condition="mine, negative"))) == (-1, 1)
    assert re.search(r"(Weaker:|Your halfway) r = -0\.", words(result_html(make.name, falling)))


@pytest.mark.lengthy
def test_a_discrimination_headline_is_translated_with_its_picture():
    marked = {text: f"«{text}»" for text in cl.Discrimination().texts() if " " in text}
    marked["You"] = "«You»"
    page, _ = editions(attempts_at(cl.Discrimination(instructions=marked)))
    headline = words(page.partition("<details>")[0])
    assert "«Weaker: r = 0." in headline
    assert not re.search("[A-Za-z]", re.sub("«.*?»", "", headline))
