"""What each audience is told of an estimation result, and whose ids it may see."""

import html
import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.text import Text

import corrlab as cl
from corrlab.experiments.estimation.text import TEXTS, Says, headline
from corrlab.models.estimation.fit import Found
from corrlab.presentation.headline import Headline
from corrlab.presentation.result import Audience
from corrlab.reports.classroom.page import page
from corrlab.reports.classroom.room import classroom
from corrlab.reports.results import result_html
from tests.models.estimation.test_fit import TT, table

PLAIN = cl.decay("none", "none")


@pytest.fixture(scope="module")
def group():
    return cl.simulate_group(cl.Estimation(), people=2, seed=1)


def careless(group, guessing):
    """Both fail every check. If they guess the rest too, the plot has a note and no curve."""
    rows = group.estimation.assign(simulated=False)
    rows["participant"] = "wren\nwren_" + rows["participant"]
    if guessing:
        rows["response"] = np.random.default_rng(0).random(len(rows)).round(2)
    return rows.assign(response=rows["response"].mask(rows["check_target"].notna(), 0.5))


def plotted(fit):
    figures = [cl.plot(fit), cl.plot(fit, view="power")]
    return " ".join(text.get_text() for figure in figures for text in figure.findobj(Text))


@pytest.mark.lengthy
@pytest.mark.parametrize("guessing", [False, True])
@pytest.mark.parametrize("exclude", [None, "attention"])
def test_only_the_analyst_reads_who_failed_the_checks(group, guessing, exclude):
    rows = careless(group, guessing)
    fit = cl.fit_estimation(rows, exclude=exclude)
    assert set(fit.findings.get(Found.FAILED_CHECKS).people) == set(rows["participant"])
    assert not any("wren" in repr(finding.numbers) for finding in fit.findings)
    assert all(person in fit.summary for person in rows["participant"])
    assert "wren" not in plotted(fit)
    for audience in set(Audience) - {Audience.ANALYST}:
        theirs = replace(fit, audience=audience)
        assert "failed the attention checks" in theirs.summary
        assert not re.search("wren|exclude=", repr(theirs) + theirs._repr_html_())


@pytest.mark.lengthy
@pytest.mark.parametrize("guessing", [False, True])
def test_a_report_with_hidden_ids_names_nobody_who_failed(group, guessing):
    room = classroom(replace(group, estimation=careless(group, guessing)))
    assert "wren" in page(room, None)
    assert "wren" not in page(room, None, hide_ids=True)


@pytest.mark.lengthy
@pytest.mark.parametrize("audience", Audience)
def test_only_those_who_can_try_again_are_told_to(audience):
    fit = replace(cl.fit_estimation(table({TT: 0}).assign(response=0.5)), audience=audience)
    assert fit.findings.get(Found.CONSTANT)["count"] == 12
    for text in fit.summary, " ".join(plotted(fit).split()):
        assert (Says.TRY_AGAIN in text) == audience.can_try_again


def test_the_headline_has_plain_means_and_is_of_plain_plots():
    fit = cl.fit_estimation(table({PLAIN: 0.15, TT: -0.05}))
    overall = fit.findings.get(Found.OVERALL)
    assert overall["plain_only"]
    assert overall["error"][0] == pytest.approx(0.15)
    assert fit.findings.of(TT).get(Found.MEAN)["error"][0] == pytest.approx(-0.05)


@pytest.mark.lengthy
@pytest.mark.parametrize(
    "rows",
    [
        table({PLAIN: 0.15, TT: -0.05}),
        table({"mine": 0}, noise=0.05),
        table({TT: 0})[:5],
        table({TT: 0}).assign(response=lambda rows: 1 - rows["r"]),
    ],
    ids=["two displays", "unpublished", "too few", "backwards"],
)
def test_every_word_of_a_headline_and_its_picture_can_be_translated(rows):
    texts = cl.Estimation().texts()
    assert set(TEXTS) <= texts.keys()
    blanks_only = {text: " ".join(["¤", *re.findall(r"\{\w+\}", text)]) for text in texts}
    out = Headline(blanks_only.get, 0.4)
    said = list(headline(cl.fit_estimation(rows), rows, out))
    assert said
    said += [out.caption, *re.findall('alt="(.*?)"', out.curve + out.more)]
    assert set(re.findall("[A-Za-z]+", " ".join(said))) <= {"Strain", "et", "al", "mine"}


def test_a_hosted_student_who_stopped_early_is_not_told_to_carry_on():
    shown = html.unescape(result_html("estimation", table({TT: 0})[:5], None, Audience.HOSTED))
    assert "<strong>Too few estimates for a result: only 5.</strong>" in shown
    assert not re.search("(?i)carry on|again", shown)
