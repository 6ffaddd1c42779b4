"""Designs drawn by Matplotlib, seaborn and pandas."""

import base64
import io
import re
import warnings

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import seaborn as sns
from PIL import Image

import corrlab as cl
from corrlab.presentation.card import Card
from corrlab.stimuli import figures
from corrlab.stimuli.design import DESIGN, fixed_sample
from corrlab.stimuli.user_drawing import DesignError
from tests.browser import eyes
from tests.visitor import Visitor

DRAWN, LOOK = [], {"size": 9}


def red(ax, x, y):
    DRAWN.append(1)
    ax.scatter(x, y, s=LOOK["size"], color="red")


@pytest.fixture(scope="module")
def design():
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # Limits that follow the sample say nothing of its r.
        warnings.simplefilter("ignore", ResourceWarning)  # Other tests' garbage.
        return cl.design(red, matplotlib=True)


def pictures(scene):
    files = (io.BytesIO(base64.b64decode(call["png"])) for call in scene["calls"] if "png" in call)
    return [np.asarray(Image.open(file).convert("RGB"), dtype=float) for file in files]


def seen(pixels):
    redness = pixels[..., 0] - pixels[..., 2]
    down, across = np.nonzero(redness > 128)
    return np.corrcoef(across, -down)[0, 1]


def idle(visitor):
    return visitor.say("idle", id=visitor.last("screen")["id"])


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"protocol": "adaptive"}])
def test_the_next_trial_is_painted_before_the_answer_whichever_it_is(design, tmp_path, options):
    session = cl.Session("me", tmp_path, seed=1)
    visitor, shown = Visitor(cl.Discrimination(design, **options), session), []
    visitor.say("ready", unsaved={}, zoom=0.75)
    for trial in range(11):
        screen = visitor.last("screen")
        shown.append([seen(each) for each in pictures(screen["response"]["scene"])])
        if trial > 6:
            assert idle(visitor) == []
        before, answer = len(DRAWN), int(np.argmax(shown[-1])) ^ (trial == 9)
        visitor.say("answer", id=screen["id"], answer=answer, measured={})
        assert (len(DRAWN) == before) == (trial > 6)
    rows = session.discrimination
    assert rows["practice"].sum() == 8
    assert rows[["first_r", "second_r"]].to_numpy() == pytest.approx(np.array(shown), abs=0.06)
    assert f'"matplotlib": "{mpl.__version__}"' in session.path.read_text().replace('":"', '": "')


@pytest.mark.slow
def test_it_is_painted_with_the_pixels_that_the_stage_has_and_masked_by_its_own_marks(
    design, tmp_path
):
    visitor = Visitor(cl.Discrimination(design, exposure_ms=100), cl.Session("me", tmp_path))
    visitor.say("ready", unsaved={}, zoom=1.37)
    _, (stimulus,), (mask,) = (pictures(f["scene"]) for f in visitor.last("screen")["frames"])
    assert stimulus.shape == mask.shape == (345, 345, 3)
    dots = [(each == (255, 0, 0)).all(axis=2).sum() for each in (stimulus, mask)]
    assert dots[1] > 8 * dots[0]
    assert abs(seen(mask)) < 0.1


@pytest.mark.lengthy
def test_the_style_is_that_of_when_it_was_made_and_is_in_the_fingerprint(design):
    def paper(made):
        return tuple(np.median(made.scene(0.5, 0).calls[0].picture.pixels(0.5), axis=(0, 1)))

    with mpl.rc_context({"axes.facecolor": "#eeddcc"}):
        assert paper(design) == (255, 255, 255)
        design.check_unchanged()
        tinted = cl.design(red, matplotlib=True)
    assert paper(tinted) == (0xEE, 0xDD, 0xCC)
    assert tinted.fingerprint != design.fingerprint


@pytest.mark.lengthy
def test_a_variable_that_changes_under_a_task_stops_it(design, tmp_path, monkeypatch):
    visitor = Visitor(cl.Estimation(design), cl.Session("me", tmp_path))
    visitor.look()
    monkeypatch.setitem(LOOK, "size", 10)
    assert idle(visitor) == ["error"]
    assert "no longer draws what it did" in visitor.last("error")["text"]


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda ax, x, y: ax.scatter(x, x - y), "y axis's limits"),
        (lambda ax, x, y: (ax.plot(x, y, "."), ax.set_title(np.corrcoef(x, y)[0, 1])), "numbers"),
    ],
)
def test_axes_that_give_the_answer_away_are_named(draw, cause):
    with pytest.warns(UserWarning, match=f"The axes give r away.*{cause}"):
        cl.design(draw, matplotlib=True)


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("draw", "remedy"),
    [
        (lambda ax, x, y: sns.scatterplot(x=x, y=y), "pass ax=ax"),
        (lambda ax, x, y: pd.DataFrame({"x": x, "y": y}).plot.scatter("x", "y"), "pass ax=ax"),
        (lambda ax, x, y: None, "draws nothing on ax"),
        (lambda ax, x, y: ax.scater(x, y), r"in this line:\n.*ax\.scater"),
        (lambda ax, x, y: sns.regplot(x=x, y=y, ax=ax, n_boot=5), "seed=0"),
        (lambda ax, x, y: ax.hist([x, y]), "looks the same when x is shuffled"),
    ],
)
def test_a_mistake_is_refused_with_its_remedy_and_leaves_no_figure(draw, remedy):
    plt.close("all")
    with pytest.raises(DesignError, match=remedy):
        cl.design(draw, matplotlib=True)
    assert plt.get_fignums() == []


def test_forgetting_the_option_is_explained():
    with pytest.raises(DesignError, match="matplotlib=True"):
        cl.design(red)


@pytest.mark.lengthy
def test_a_result_shows_the_chart_the_right_way_up(design):
    card = Card()
    card.plots([(design.scene(0.8, 0), "")])
    card.heading("Mine")
    assert seen(eyes.decode(re.search('src="(.*?)"', card.html(False))[1])) == pytest.approx(
        0.8, abs=0.05
    )


@pytest.mark.lengthy
@pytest.mark.parametrize(
    "extra",
    [
        lambda ax: ax.set(xlabel="Height", title="People"),
        lambda ax: (ax.xaxis.tick_top(), ax.xaxis.set_label_position("top"), ax.set_title("Up")),
        lambda ax: (ax.twinx().set(ylim=(0, 1e9)), ax.set_title("A long title " * 3, loc="left")),
        lambda ax: ax.figure.colorbar(ax.collections[0]),
    ],
)
def test_not_placing_empty_labels_changes_no_pixel(extra, monkeypatch):
    drawing = figures.FigureDrawing(
        DESIGN, lambda ax, x, y: (ax.scatter(x, y, c=y), extra(ax)), "any", 252, 252
    )
    quick = drawing.pixels(1.5, *fixed_sample(0.5, 20))
    monkeypatch.setattr(figures, "_skip_empty_labels", lambda ax: None)
    assert np.array_equal(quick, drawing.pixels(1.5, *fixed_sample(0.5, 20)))
