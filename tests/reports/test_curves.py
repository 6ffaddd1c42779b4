"""The curve under a result's sentence, read from the artists and the pixels that were drawn."""

import base64
import html
import io
import re
import warnings
from dataclasses import dataclass

import matplotlib.style
import numpy as np
import pytest
from PIL import Image

import corrlab as cl
from corrlab import published
from corrlab.experiments.discrimination.text import Says
from corrlab.models import laws
from corrlab.models.weber import staircase
from corrlab.presentation import card, curve
from corrlab.presentation.headline import RETIRED
from corrlab.presentation.result import Audience
from corrlab.reports import results
from tests import real
from tests.own_tasks import Always, sides
from tests.redrawn import Truth, redrawn
from tests.reports.test_thresholds import run, taller

pytestmark = pytest.mark.lengthy


@dataclass
class Seen:
    """`lines` has the label, x and y of each line, and `numbers` the texts on the plot."""

    part: results.Part
    lines: list
    numbers: list

    def line(self, words):
        """The x and y of the one line whose label starts with these words."""
        (found,) = (xy for label, *xy in self.lines if re.match(rf"{re.escape(words)}\b", label))
        return found

    @property
    def said(self):
        return [float(number) for number in re.findall(r"-?[\d.]*\d", self.part.sentences[0])]


@pytest.fixture
def see(monkeypatch):
    paint, drawn = curve._painted, []

    def spy(ax, *given):
        lines = [(own.get_label(), *np.array(own.get_data(), float)) for own in ax.lines]
        drawn.append((lines, [text.get_text() for text in ax.texts]))
        return paint(ax, *given)

    def see(task, rows, guess=None, translate=str):
        drawn.clear()
        part = results._made(task, rows, guess, Audience.PARTICIPANT, translate, {})
        return Seen(part, *(drawn.pop() if drawn else ([], [])))

    monkeypatch.setattr(curve, "_painted", spy)
    return see


def rows_of(task, observer=None):
    session = cl.simulate(task, observer or cl.Observer(0.25, 0.9, 1), cl.Session("s", None, 1))
    return session.table(task.name).assign(simulated=False)


def pixels(page):
    png = base64.b64decode(re.search('base64,(.*?)"', page)[1])
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))


@pytest.mark.parametrize(
    "options",
    [{}, {"protocol": "full"}, {"protocol": "adaptive"}, {"negative": True}, {"bases": [0.3, 0.9]}],
    ids=str,
)
def test_the_line_passes_through_the_gap_of_the_sentence(see, options):
    seen = see("discrimination", rows_of(cl.Discrimination(**options)), guess=0.2)
    weaker, stronger = np.abs(seen.said)
    r = (weaker + stronger) / 2
    assert np.interp(r, *seen.line("You")) == pytest.approx(stronger - weaker, abs=0.007)
    assert seen.numbers == [f"{stronger:.2f} − {weaker:.2f} = {stronger - weaker:.2f}"]
    assert np.ravel(seen.line("Your guess")) == pytest.approx([r, 0.2], abs=0.006)


def test_someone_whose_staircases_give_the_papers_line_lies_on_the_dashed_one(see):
    """Against the line as it is printed, such a person would seem much worse."""
    paper, rs, true = published.weber_line("luminance-1"), [0.3, 0.6, 0.9], (0.63, 0.905)
    group = cl.simulate(cl.Discrimination("luminance-1", "full"), cl.Observer(*true, 1))
    measured = cl.fit_discrimination(group.discrimination, "staircase").curves
    printed = laws.jnd(0.6, k=paper.k, b=paper.b_disc)
    at_middle = measured.query("method == 'staircase' and r == 0.6")["estimate"].item()
    assert at_middle == pytest.approx(printed, rel=0.15)

    seen = see("discrimination", group.discrimination.assign(simulated=False))
    own, theirs = (np.interp(rs, *seen.line(who)) for who in ("You", "People in a study"))
    assert own == pytest.approx(theirs, rel=0.2)
    assert own[1] > 1.25 * printed
    assert "converted" in seen.part.caption
    assert f"needed about {theirs[1]:.2f}" in " ".join(seen.part.sentences)


def test_converting_real_peoples_staircases_gives_their_own_likelihood_fit(reference_folder):
    trials = real.yang(reference_folder)
    k, b = cl.fit_discrimination(trials, "staircase").params["estimate"]
    curves = cl.fit_discrimination(trials).curves.query("method == 'likelihood' and r == 0.6")
    k, b = staircase.observer_for(k, b)
    assert laws.jnd(0.6, k=k, b=b) == pytest.approx(curves["estimate"].item(), rel=0.15)


def test_a_line_that_cannot_be_converted_is_not_drawn(see):
    seen = see("discrimination", rows_of(cl.Discrimination("donut", protocol="adaptive")))
    assert [label for label, *_ in seen.lines if not label.startswith("_")] == ["You"]
    assert Says.NOT_CONVERTED in seen.part.caption


@pytest.mark.parametrize("negative", [False, True])
def test_the_curve_is_halfway_up_where_the_sentence_says(see, negative):
    seen = see("bisection", rows_of(cl.Bisection(negative=negative)))
    r, g = seen.line("You")
    assert np.interp(0.5, g, r) == pytest.approx(abs(seen.said[0]), abs=0.006)
    if not negative:
        r, g = seen.line("People in a study")
        assert np.interp(0.5, g, r) == pytest.approx((1 - 0.09**0.5) / 0.91, abs=0.002)


@pytest.mark.parametrize("plain", [False, True])
def test_the_ratings_lie_as_far_from_the_diagonal_as_the_sentence_says(see, plain):
    class Low:
        def estimate(self, r, condition):
            return r - (0.1 if "none" in condition else 0.18) + 0.02 * np.sin(40 * r)

    task = cl.Estimation([cl.decay("none", "none"), cl.decay()]) if plain else cl.Estimation()
    rows = rows_of(task, Low())
    seen = see("estimation", rows)
    r, rating = seen.line("You")
    assert np.mean(r - rating) == pytest.approx(seen.said[0], abs=0.006)
    assert seen.said[0] == pytest.approx(0.1 if plain else 0.18, abs=0.011)
    r, rating = seen.line("People in a study")
    assert f"too low by {np.mean(r - rating):.2f}" in seen.part.sentences[1]


def test_the_glance_at_estimates_finds_what_the_whole_fit_does():
    rows, estimation = rows_of(cl.Estimation()), results.EXPERIMENTS["estimation"]
    glance, whole = estimation.glance(rows), estimation.fit(rows)
    errors = whole.params.query("parameter == 'error'")
    assert glance.params["estimate"].tolist() == pytest.approx(errors["estimate"].tolist())
    assert glance.at_half.equals(whole.at_half)


def test_the_bias_of_memory_is_the_papers_measure_on_both_lines(see):
    truth = Truth(untouched=0, wild=0, variety=0)
    rows = redrawn(truth, 1, charts=10, channels=["bar", "area"], counts=[2, 8])
    noise = np.random.default_rng(0).normal(0, 0.005, len(rows))
    rows["response"] = rows["reference"] * np.where(rows["marks"] == 2, 0.9, 0.75) + noise
    seen = see("reproduction", rows)
    marks, bias = seen.line("You")
    assert seen.said == [round(100 * bias[0]), 2, round(100 * bias[1]), 8]
    assert (list(marks), list(bias)) == ([2, 8], pytest.approx([0.1, 0.25], abs=0.01))
    # Figure 1 has 2.42 for two bars and 3.74 for two areas.
    assert seen.line("People in a study")[1][0] == pytest.approx((2**3.08 - 1 / 8) / 100)


def test_a_channel_that_the_paper_lacks_gets_the_plain_miss_and_no_published_line(see):
    rows = redrawn(Truth(untouched=0), 1, charts=10, channels=["bar", "mine"], counts=[2, 8])
    seen = see("reproduction", rows)
    misses = (rows["response"] - rows["reference"]).abs().groupby(rows["marks"]).mean()
    assert seen.line("You")[1] == pytest.approx(misses.to_numpy())
    assert seen.said[::2] == list((100 * misses).round())
    assert "People" not in seen.part.curve.partition("src=")[0]


def test_a_threshold_is_where_the_curve_reaches_three_quarters_on_titled_axes(see):
    seen = see("own", run(taller(["a"], unit="pixels"), {"a": 5}).own)
    levels, shares = max((xy for _, *xy in seen.lines), key=lambda xy: len(xy[0]))
    assert np.interp(0.75, shares, levels) == pytest.approx(seen.said[0], rel=0.05)
    assert 'alt="Your share of right answers; Level (pixels); You;' in seen.part.curve


def test_a_mean_is_drawn_for_each_condition_whatever_its_sign_or_name(see):
    names = ["$a$", "_b", "中文", *(f"a long name, number {n}" for n in range(30))]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No installed font")
        seen = see("own", rows_of(sides(names, choices=None, slider=range(-5, 6)), Always(-3)))
    assert list(seen.line("You")[0]) == [-3] * len(names)
    assert (seen.said, seen.numbers) == ([-3], ["-3.00"])


def test_nothing_of_one_persons_curve_or_of_the_notebooks_style_is_in_the_next(see):
    rows = rows_of(cl.Bisection())
    curve._background.cache_clear()
    first = pixels(see("bisection", rows).part.curve)
    see("own", run(taller(["a"]), {"a": 5}).own)  # It has a log scale.
    other = pixels(see("bisection", rows_of(cl.Bisection(), cl.Observer(0.2, 0.5, 2))).part.curve)
    assert np.array_equal(pixels(see("bisection", rows).part.curve), first)
    assert curve._background.cache_info().misses == 2
    assert not np.array_equal(other, first)
    curve._background.cache_clear()
    with matplotlib.style.context(["dark_background", {"font.size": 30, "lines.linewidth": 9}]):
        assert np.array_equal(pixels(see("bisection", rows).part.curve), first)
    assert (first[0, -1] == 255).all()


def test_simulated_answers_are_marked_in_both_pictures(see):
    rows = rows_of(cl.Bisection())
    own, marked = (see("bisection", rows.assign(simulated=each)).part for each in (False, True))
    assert not np.array_equal(pixels(own.curve), pixels(marked.curve))
    assert not np.array_equal(pixels(own.more), pixels(marked.more))


@pytest.mark.parametrize("task", [cl.Discrimination, cl.Bisection, cl.Estimation, cl.Reproduction])
def test_a_long_translation_stays_inside_the_picture(see, task):
    def longer(text):
        return f"{text} und noch viele Wörter" if " " in text else f"{text}heit"

    seen = see(task.name, rows_of(task()), 0.3, longer)
    assert "Wörter" in html.unescape(seen.part.curve)
    ink = (pixels(seen.part.curve) < 250).any(axis=2)
    assert not ink[[0, -1]].any()
    assert not ink[:, [0, -1]].any()


def test_the_page_has_one_sentence_then_the_curve_then_the_examples_then_the_fold():
    page = results.result_html("bisection", rows_of(cl.Bisection()))
    start, _, _ = page.partition("<img")
    assert re.sub("<.*?>", "", start, flags=re.DOTALL).strip().count(". ") == 0
    order = ["To you", 'alt="How strong', 'alt="The middle one', "The real halfway", "<details>"]
    assert sorted(order, key=page.index) == order
    # A phone that is 360 pixels wide leaves about 328 for the picture.
    assert card.TYPE / 72 * 328 / card.WIDTH > 11.5


def test_a_translation_of_a_retired_text_brings_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        cl.Bisection(instructions={RETIRED[2]: "Was halb aussieht"})
