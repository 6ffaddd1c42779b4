import numpy as np
import pytest
from matplotlib.figure import Figure

import corrlab as cl
from corrlab.plots.style import png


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


def test_the_fechner_plot_goes_on_given_axes(session):
    figure = Figure()
    assert cl.plot(cl.fit_bisection(session.bisection), ax=figure.subplots()) is figure
    r, g = lines(figure)["Rensink (2017)"]
    assert g == pytest.approx(np.log(1 - 0.91 * r) / np.log(1 - 0.91))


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


def test_plotting_a_table_says_to_fit_it_first(session):
    with pytest.raises(TypeError, match="Fit first"):
        cl.plot(session.bisection)
