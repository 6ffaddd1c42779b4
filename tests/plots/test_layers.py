import re

import numpy as np
import pytest
from matplotlib.figure import Figure

import corrlab as cl
from corrlab.presentation import style
from corrlab.presentation.layers import LAYERS
from tests.plots import pictures

pytestmark = pytest.mark.lengthy


@pytest.fixture(scope="module")
def two():
    return pictures.fit("weber-two")


def curves(fit, layers=None):
    ax = cl.plot(fit, Figure().subplots(), layers=layers).axes[0]
    return ax, [line for line in ax.lines if len(line.get_xdata()) and line.get_ls() != "None"]


def test_each_layer_draws_its_own_numbers_and_nothing_else(two):
    own = two.curves.query("condition == 'scatter'").set_index("method")
    ax, (line, _) = curves(two, "fit")
    assert list(line.get_ydata()) == own["estimate"]["likelihood"].tolist()
    assert not ax.collections
    assert [text.get_text() for text in ax.get_legend().texts] == ["scatter", "rainbow"]
    _, (line, _) = curves(two, ["other_fits"])
    assert list(line.get_ydata()) == own["estimate"]["staircase equivalent"].tolist()
    *_, line, _ = curves(two, ["other_fits", "published"])[1]
    assert line.get_ydata() == pytest.approx(0.21 * (1 / 0.9 - line.get_xdata()))
    ax, lines = curves(two, ["interval"])
    assert (len(ax.collections), lines) == (2, [])


@pytest.mark.parametrize("layers", [None, ["fit", "interval", "published"]])
def test_each_published_line_has_a_key_in_its_own_colour_that_says_it_is_converted(two, layers):
    ax, (scatter, rainbow, *published) = curves(two, layers)
    legend = ax.get_legend()
    keys = {
        key.get_color(): " ".join(text.get_text().split())
        for key, text in zip(legend.legend_handles, legend.texts, strict=True)
        if key.get_ls() == "--"
    }
    assert keys == {
        scatter.get_color(): "Rensink (2017), converted to this measure",
        rainbow.get_color(): "Rensink (2022), converted to this measure",
    }
    assert [line.get_color() for line in published] == list(keys)


def test_two_conditions_have_four_lines_and_markers_only_where_they_were_measured(two):
    ax, lines = curves(two)
    assert len(lines) == 4
    assert all(line.get_marker() == "None" or line.get_markevery() == [] for line in lines)
    marked = np.vstack([line.get_xydata() for line in ax.lines if line.get_ls() == "None"])
    assert marked.tolist() == two.points[["r", "jnd"]].to_numpy().tolist()


@pytest.mark.parametrize("layers", ["band", ["fit", "Fit"], [], 3, [["fit"]]])
def test_an_unknown_layer_is_refused_with_the_known_ones_before_anything_is_drawn(two, layers):
    ax = Figure().subplots()
    with pytest.raises(ValueError, match="'fit', 'interval', 'points'"):
        cl.plot(two, ax, layers=layers)
    assert not ax.has_data()


def test_a_choice_of_layers_does_not_outlast_a_call_that_fails(two):
    with pytest.raises(ValueError, match="view is"):
        cl.plot(two, view="none", layers="points")
    assert len(curves(two)[1]) == 4


def test_the_help_lists_every_layer():
    assert tuple(re.findall(r'- ``"(\w+)"``:', cl.plot.__doc__)) == LAYERS


@pytest.mark.slow
@pytest.mark.parametrize("name", pictures.FITS)
def test_every_mark_of_every_view_is_in_a_layer(name, monkeypatch):
    """With only the layer of people, nothing but their grey lines may be left."""
    monkeypatch.setattr("corrlab.presentation.plot.finish", lambda *_, **__: None)  # For speed.
    for view in pictures.views_of(name):
        ax = cl.plot(pictures.fit(name), Figure().subplots(), view=view, layers="people").axes[0]
        drawn = {line.get_color() for line in ax.lines if len(line.get_xdata())}
        assert drawn <= {"#777777"}, view
        assert not [*ax.collections, *ax.patches], view


def test_the_ranking_says_which_rainbow_is_which():
    ax = cl.plot(cl.compare_designs(pictures.three().discrimination)).axes[0]
    names = [label.get_text() for label in ax.get_yticklabels()]
    own, published = ({names[round(y)] for y in line.get_ydata()} for line in ax.lines)
    assert "rainbow (these data)" in own
    assert "rainbow (published)" in published
    assert len(set(names)) == len(names)


@pytest.mark.parametrize("room", [14, 22, 24])
def test_names_that_are_cut_can_still_be_told_apart(room):
    crossed = [f"{name}, {noise}" for name in pictures.LONG for noise in ("low", "high")]
    for names in (pictures.LONG, crossed):
        labels = style.brief(names, room)
        assert len(set(labels)) == len(labels)
        assert max(map(len, labels)) <= room
