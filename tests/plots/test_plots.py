from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import corrlab as cl
from corrlab.experiments.correlation.plots import slide
from corrlab.experiments.discrimination.plots import weber
from corrlab.presentation.style import png


@pytest.fixture(scope="module")
def session():
    observer = cl.Observer(0.21, 0.9, seed=1)
    return cl.simulate(cl.Bisection(), observer, cl.simulate(cl.Discrimination(), observer))


def lines(figure):
    return {line.get_label(): line.get_data() for line in figure.axes[0].lines}


def test_the_weber_plot_has_both_fits_over_the_published_line(session):
    fit = cl.fit_discrimination(session.discrimination)
    drawn = lines(cl.plot(fit))
    r, jnd = drawn["Rensink (2017), staircase fit"]
    assert jnd == pytest.approx(0.21 * (1 / 0.90 - r))
    k, b = fit.params["estimate"]
    r, jnd = drawn["Likelihood fit, with 95% band"]
    assert list(jnd) == pytest.approx(list(k * (1 / b - r)))
    assert "Staircase fit" in drawn


@pytest.mark.lengthy
def test_beside_a_likelihood_fit_alone_the_published_line_is_one_that_the_papers_people_would_get():
    # Staircases measure this observer at about Rensink's k = 0.21 and b = 0.90.
    task, observer = cl.Discrimination(protocol="adaptive"), cl.Observer(0.28, 0.99, seed=1)
    fit = cl.fit_discrimination(cl.simulate(task, observer).discrimination)
    without_others = replace(fit, curves=fit.curves.query("method == 'likelihood'"))
    for figure in (
        cl.plot(fit, layers=["fit", "interval", "published"]),
        cl.plot(without_others),
        slide(weber, without_others, "scatter"),
    ):
        r, jnd = lines(figure)["Rensink (2017), converted to this measure"]
        assert jnd == pytest.approx(0.28 * (1 / 0.99 - r), abs=0.005)


def test_a_published_line_that_cannot_be_converted_is_said_not_to_be_comparable(session):
    fit = cl.fit_discrimination(session.discrimination.assign(condition="donut"))
    (label,) = (
        label for label in lines(cl.plot(fit, layers=["fit", "published"])) if "Harrison" in label
    )
    assert label.endswith("not comparable")


def test_the_fechner_plot_goes_on_given_axes(session):
    figure = Figure()
    assert cl.plot(cl.fit_bisection(session.bisection), ax=figure.subplots()) is figure
    r, g = lines(figure)["Rensink (2017)"]
    assert g == pytest.approx(np.log(1 - 0.91 * r) / np.log(1 - 0.91))


@pytest.mark.lengthy
@pytest.mark.parametrize("simulated", [True, False])
def test_simulated_data_are_marked_in_the_plot_and_the_text(session, simulated):
    for fit in (
        cl.fit_bisection(session.bisection.assign(simulated=simulated)),
        cl.fit_discrimination(session.discrimination.assign(simulated=simulated)),
    ):
        texts = [text.get_text() for text in cl.plot(fit).axes[0].texts]
        assert ("SIMULATED" in texts) == ("SIMULATED" in fit._repr_html_()) == simulated


def test_a_conditions_name_stays_text(session):
    rows = session.bisection
    fit = cl.fit_bisection(rows.assign(condition=np.resize(["<b>$\\oops$", "_x"], len(rows))))
    assert "<b>" not in fit._repr_html_()
    assert png(cl.plot(fit))[0].startswith(b"\x89PNG")


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("condition", "label", "k", "b"),
    [
        ("scatter-25", "Rensink (2017), staircase fit", 0.30, 0.91),
        ("rainbow", "Rensink (2022), staircase fit", 0.27, 0.85),
        ("3A", "Rensink (2022), staircase fit", 0.39, 0.90),
        ("dots-100", "Rensink (2014), staircase fit", 0.22, 0.91),
        ("scatter, negative", "No published curve for scatter, negative", None, None),
    ],
)
def test_each_condition_lands_on_its_own_published_line(session, condition, label, k, b):
    fit = cl.fit_discrimination(session.discrimination.assign(condition=condition))
    r, jnd = lines(cl.plot(fit))[label]
    assert list(jnd) == pytest.approx(list(k * (1 / b - r)) if k else [])


@pytest.mark.lengthy
def test_a_groups_plot_follows_the_papers_conventions():
    tasks = [cl.Discrimination(protocol="full"), cl.Bisection()]
    group = cl.simulate_group(tasks, 3, seed=1)
    fit = cl.fit_group(group.discrimination, group.bisection)
    weber, fechner = cl.plot(fit).axes
    faces = {line.get_label(): line.get_markerfacecolor() for line in weber.lines}
    assert faces["Staircase JNDs, from above"] == "white" != faces["Staircase JNDs, from below"]
    (bars,) = (c for c in fechner.collections if c.get_label().startswith("± 1 JND"))
    (r, low), (_, high) = bars.get_segments()[1]
    (k, b_disc), (b,) = (each.params["estimate"] for each in (fit.discrimination, fit.bisection))
    ends = r + k * (1 / b_disc - r) * np.array([-1, 1])
    assert [low, high] == pytest.approx(np.log(1 - b * ends) / np.log(1 - b))
    assert len(cl.plot(fit, view="ranking").axes) == 2
    with pytest.raises(ValueError, match="'ranking'"):
        cl.plot(fit, view="ranks")


def test_plotting_a_table_says_to_fit_it_first(session):
    with pytest.raises(TypeError, match="Fit first"):
        cl.plot(session.bisection)
