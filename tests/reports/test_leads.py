"""The sentence and picture that lead a result, against the answers that they are about."""

import html
import re

import pytest

import corrlab as cl
from corrlab.reports.results import result_html
from tests.tasks.test_question import Rater, do

pytestmark = pytest.mark.lengthy


def lead(task, observer=None, guess=None):
    """The rows, the lead's words, and what its pictures say that they show."""
    session = cl.Session("s", None, 1)
    do(task, session, observer)
    rows = session.table(task.name)
    top = result_html(task.name, rows, guess).partition("<details>")[0]
    words = html.unescape(re.sub("<.*?>", " ", top))
    assert not re.search(r"(?i)staircase|likelihood|interval|rows left out|\bnan\b", words)
    return rows, words, html.unescape("; ".join(re.findall(r'<img alt="(.*?)"', top)))


@pytest.mark.parametrize(
    "options", [{}, {"protocol": "adaptive"}, {"negative": True, "exposure_ms": 100}]
)
def test_the_two_plots_differ_by_the_persons_own_jnd(options):
    rows, words, picture = lead(cl.Discrimination(**options), guess=0.2)
    curves = cl.fit_discrimination(rows).curves.query("method == 'likelihood' and r == 0.6")
    weaker, stronger = map(float, re.findall(r"er: r = (-?\d\.\d\d)", picture))
    assert abs(stronger) - abs(weaker) == pytest.approx(curves["estimate"].item(), abs=0.006)
    assert (stronger < 0) == ("negative" in options)
    assert f"of {weaker:.2f} from one of {stronger:.2f}" in words
    assert "You guessed 0.20 for the gap" in words
    assert f"fitted to your answers gives {abs(stronger - weaker):.2f}." in words


@pytest.mark.parametrize(("aim", "verdict"), [(0.75, "weaker"), (0.25, "stronger")])
def test_halfway_is_where_the_person_set_it(aim, verdict):
    class Steady:
        def bisect(self, low_r, high_r):
            b = (2 * aim - 1) / aim**2
            return (1 - ((1 - b * low_r) * (1 - b * high_r)) ** 0.5) / b

    _, words, picture = lead(cl.Bisection(), Steady())
    assert f"a correlation of {aim} looks halfway" in words
    assert f"look {verdict} to you" in words
    assert f"Your halfway r = {aim}" in picture


def test_the_miss_from_memory_is_the_mean_miss():
    class Short:
        def reproduce(self, channel, values):
            return [
                value - (0.02 if channel == "bar" else 0.04) * len(values) / 2 for value in values
            ]

    task = cl.Reproduction(["bar", "area"], [2, 4])
    _, words, _ = lead(task, Short(), ["area", "bar"])
    assert "off by 3% in charts of 2 values, and by 6% with 4 values" in words
    assert "You did best with bars and worst with areas" in words
    assert "You Your guess Other people 1 bar area bar 2 area bar area" in " ".join(words.split())


def test_a_student_sees_their_own_correction_by_decay():
    class Corrected(Rater):
        def estimate(self, r, condition):
            return r - (0.15 if "none" in condition else 0.05) + self.rng.normal(0, 0.002)

    task = cl.Estimation([cl.decay("none", "none"), cl.decay()])
    _, words, picture = lead(task, Corrected(0, 1), guess=0.45)
    assert "in plain plots too low by 0.15" in words
    assert "smaller, paler outer dots too low by 0.05" in words
    assert "of r = 0.5 as 0.45. Going by your mean error near that r, you gave about 0.35" in words
    assert picture.endswith("r = 0.6; Plain plots; Plots with smaller, paler outer dots")
