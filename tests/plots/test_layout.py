"""Every plot and view is fit for a paper: nothing is cut, overlaps or lies under a legend."""

import importlib
import io
import pickle
import pkgutil
import re
from itertools import pairwise

import matplotlib
import pytest
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator

import corrlab as cl
from corrlab import experiments, simulation
from corrlab.presentation.result import Result
from tests.plots import pictures
from tests.plots.faults import faults

NAMES = [*pictures.FITS, *pictures.SCATTERPLOTS]


def check(name, width, way):
    found = {}
    for view in pictures.views_of(name):
        with pictures.settings(width):
            figure = pictures.picture(name, view, way)
            found[view] = faults(figure)[0]
        assert figure.get_figwidth() == width
        assert way == "figure" or figure.get_figheight() == pictures.SIZES[width][0]
    assert found == {view: [] for view in found}


@pytest.mark.slow
@pytest.mark.parametrize(("width", "way"), [(3.4, "plain"), (7, "figure")])
@pytest.mark.parametrize("name", NAMES)
def test_every_view_fits(name, width, way):
    check(name, width, way)


@pytest.mark.separate
@pytest.mark.parametrize(("width", "way"), [(3.4, "figure"), (3.4, "constrained"), (7, "plain")])
@pytest.mark.parametrize("name", NAMES)
def test_every_view_fits_however_it_is_drawn(name, width, way):
    check(name, width, way)


def kinds(parent=Result):
    for kind in parent.__subclasses__():
        if kind.__module__.startswith("corrlab.") and kind._draw is not Result._draw:
            yield kind
        yield from kinds(kind)


@pytest.mark.slow
def test_the_pictures_and_the_help_have_every_kind_of_result_and_every_view():
    for package in (experiments, simulation):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    fits = {type(fit): fit for fit in map(pictures.fit, pictures.FITS)}
    assert set(fits) == set(kinds())

    listed = cl.plot.__doc__.partition("view : ")[2].partition("layers : ")[0].split(" - ")[1:]
    documented = [sorted(set(re.findall(r'``"(\w+)"``', item))) for item in listed]
    assert sorted(documented) == sorted(sorted(pictures.views(fit)[1:]) for fit in fits.values())


def test_the_search_for_faults_finds_each_kind():
    ax = Figure((3, 2)).subplots()
    ax.plot([0, 1], [0, 1], label="line")
    ax.set(xticks=[], yticks=[])
    key = ax.legend(loc="upper left")
    assert faults(ax.figure)[0] == []
    key.set_loc("center")
    ax.set_title("Far too long " * 5)
    ax.text(0.7, 0.1, "one")
    ax.text(0.72, 0.1, "two", rotation=40)
    assert faults(ax.figure)[0] == [
        f"{'Far too long ' * 5!r} is cut",
        "'one' overlaps 'two'",
        "The legend with 'line' covers data",
    ]


@pytest.fixture(scope="module")
def fit():
    return cl.fit_bisection(cl.simulate_group([cl.Bisection()], 3, seed=1).bisection)


def sizes(ax):
    key, tick = ax.get_legend().get_texts()[0], ax.get_xticklabels()[0]
    (title,) = ax.findobj(lambda text: str(text).count("Fechner's"))
    texts = [text.get_fontsize() for text in (title, key, tick, ax.xaxis.label, ax.texts[0])]
    return [*texts, *(line.get_linewidth() for line in ax.lines), *ax.figure.get_size_inches()]


@pytest.mark.lengthy
def test_every_size_follows_the_users_settings(fit):
    usual = sizes(cl.plot(fit).axes[0])
    with matplotlib.rc_context({"font.size": 20, "lines.linewidth": 3}):
        assert sizes(cl.plot(fit).axes[0]) == pytest.approx([2 * size for size in usual])
    with matplotlib.rc_context({"axes.titlesize": 13, "legend.fontsize": 6}):
        assert sizes(cl.plot(fit).axes[0])[:2] == [13, 6]


@pytest.mark.lengthy
def test_a_resized_figure_is_fitted_again_and_keeps_the_users_changes(fit):
    figure = pickle.loads(pickle.dumps(cl.plot(fit)))
    ax = figure.axes[0]
    figure.set_size_inches(2.6, 3.4)
    assert faults(figure)[0] == []
    assert "\n" in ax.get_title("left")
    ax.set_xlabel("Mine")
    ax.get_legend().remove()
    figure.set_size_inches(7, 4)
    figure.savefig(io.BytesIO(), format="pdf")
    assert "\n" not in ax.get_title("left")
    assert (ax.get_xlabel(), ax.get_legend()) == ("Mine", None)


@pytest.mark.lengthy
@pytest.mark.parametrize("layout", [None, "constrained", "tight"])
def test_panels_of_a_users_figure_keep_clear_of_each_other(fit, layout):
    with pictures.settings(7):
        figure = Figure((7, 5), layout=layout)
        for ax in figure.subplots(2, 2).flat:
            cl.plot(fit, ax)
        assert faults(figure)[0] == []


@pytest.mark.slow
def test_numbers_along_an_axis_keep_apart_at_another_resolution():
    with pictures.settings(7):
        figure = pictures.picture("designs", "differences", "figure")
        faults(figure)  # It draws the figure with more pixels than it was fitted with.
        rows = [[text.get_window_extent() for text in ax.get_xticklabels()] for ax in figure.axes]
    for boxes in rows:
        assert all(right.x0 - left.x1 > 0.4 * left.height for left, right in pairwise(boxes))


@pytest.mark.lengthy
def test_a_users_fewer_numbers_along_an_axis_are_kept_at_any_size(fit):
    figure = cl.plot(fit)
    ax = figure.axes[0]
    ax.xaxis.set_major_locator(AutoLocator())
    ax.set_xlim(-0.02, 0.32)
    ax.locator_params("x", nbins=2)
    chosen = ax.get_xticks().tolist()
    for width in (2.8, 3.2, 3.6):
        figure.set_figwidth(width)
        faults(figure)
        assert ax.get_xticks().tolist() == chosen


def test_an_axes_that_was_placed_by_hand_is_not_moved(fit):
    ax = Figure((3, 2)).add_axes((0.05, 0.05, 0.9, 0.9))
    cl.plot(fit, ax)
    assert ax.get_position().bounds == pytest.approx((0.05, 0.05, 0.9, 0.9))
