import io

import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import corrlab as cl
from corrlab.experiments.reproduction.plots import VIEWS
from corrlab.published import mccoleman
from tests.redrawn import EQUAL, UNEQUAL, redrawn


def words(figure):
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


@pytest.fixture(scope="module")
def fit():
    return cl.fit_reproduction(redrawn(UNEQUAL, 1, people=8).assign(simulated=True), draws=200)


@pytest.fixture(scope="module")
def ragged():
    """Unfinished, with numbers of marks that the paper lacks, and names that look like TeX."""
    data = redrawn(EQUAL, 2, charts=3, channels=["$\\oops$", "_pie", "bar"], counts=[3, 5])
    return cl.fit_reproduction(data.query("trial <= 15"), draws=200)


@pytest.mark.slow
@pytest.mark.parametrize("view", VIEWS)
def test_every_view_draws_whole_or_on_one_axes_and_marks_simulation(fit, ragged, view):
    assert "SIMULATED" in words(cl.plot(fit, view=view))
    assert "SIMULATED" not in words(cl.plot(ragged, view=view))
    figure = Figure()
    assert cl.plot(fit, figure.subplots(), view=view) is figure
    assert len(figure.axes) == 1
    assert figure.axes[0].has_data()


@pytest.mark.lengthy
@pytest.mark.parametrize("view", VIEWS)
def test_every_view_says_why_there_is_nothing_to_draw(view):
    empty = cl.fit_reproduction(redrawn(EQUAL, 3).assign(changed=False))
    assert "None of the 168 marks was moved" in words(cl.plot(empty, view=view))


@pytest.mark.lengthy
def test_the_usual_picture_plots_the_estimates(fit):
    lines = {line.get_label(): line for line in cl.plot(fit).axes[1].lines}
    expected = fit.params.query("condition == 'area' and parameter == 'sd'")["estimate"]
    assert list(lines["area"].get_ydata()) == expected.tolist()


@pytest.mark.lengthy
@pytest.mark.parametrize("view", [None, "log_error"])
def test_figure_1_lies_under_the_same_measure_and_says_how_it_was_read(fit, ragged, view):
    figure = cl.plot(fit, view=view)
    assert "read from the pixels of their Figure 1" in words(figure)
    paper, own = figure.axes[-1].lines[2:4]
    assert list(paper.get_ydata()) == [4.23, 4.49, 4.78]
    expected = fit.params.query("condition == 'line' and parameter == 'log_abs_error'")["estimate"]
    assert list(own.get_ydata()) == expected.tolist()
    assert list(own.get_xdata()) == list(paper.get_xdata())
    assert "No published curve for 2 of these" in words(cl.plot(ragged, view=view))


def test_figure_1_ranks_the_channels_as_figure_8_does_for_bias():
    table = cl.published_table("reproduction-errors").query("task == 'reproduction'")
    assert len(table) == 18
    for marks in (2, 4):
        order = table[table["marks"] == marks].sort_values("log_abs_error")["channel"]
        assert tuple(order) == mccoleman.ranks("bias", marks)


@pytest.mark.lengthy
def test_ranks_stand_beside_the_classic_and_the_papers_with_their_caveat(fit):
    figure = cl.plot(fit, view="ranks")
    assert "not checked against the figure" in words(figure)
    columns = {}
    for text in figure.axes[2].texts:
        if text.get_text().islower():
            columns.setdefault(text.get_position()[0], []).append(text.get_text().split()[0])
    classic, *_, own, paper = (columns[x] for x in sorted(columns))
    assert classic == ["bar", "line", "length", "angle", "area", "luminance"]
    assert own == fit.ranks.query("parameter == 'abs_error' and marks == 8")["condition"].tolist()
    assert paper == ["bar", "length", "luminance", "area", "angle", "line"]
    assert "not checked" in words(cl.plot(fit, Figure().subplots(), view="ranks"))


def test_one_channel_has_no_ranks_to_draw():
    alone = cl.fit_reproduction(redrawn(EQUAL, 4, channels=["bar"]), draws=200)
    assert "two or more channels" in words(cl.plot(alone, view="ranks"))


@pytest.mark.lengthy
def test_a_prediction_has_a_panel_for_each_channel(fit):
    figure = cl.plot(fit.predict([0.2, 0.9, 0.4]))
    assert len(figure.axes) == 6
    assert [bar.get_height() for bar in figure.axes[0].patches] == [0.2, 0.9, 0.4]
    assert "SIMULATED" in words(figure)
    assert "cannot speak for a chart of 1" in words(cl.plot(fit.predict([0.2])))


@pytest.mark.lengthy
def test_an_unknown_view_lists_the_known_ones(fit):
    with pytest.raises(ValueError, match="Choose from 'marks', 'values', 'effects', 'ranks'"):
        cl.plot(fit, view="rank")
    with pytest.raises(ValueError, match="one picture"):
        cl.plot(fit.predict([0.2, 0.4]), view="ranks")
