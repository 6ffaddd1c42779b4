"""Plots of discrimination at a researcher's own bases show only what was measured."""

import corrlab as cl
from corrlab.experiments.correlation.plots import slide
from corrlab.experiments.discrimination.plots import weber


def group(bases, displays=("scatter",)):
    tasks = [cl.Discrimination(display, bases=bases) for display in displays]
    return cl.simulate_group(tasks, people=3, seed=1).discrimination


def test_one_base_is_a_point_that_can_be_seen():
    fit = cl.fit_discrimination(group([0.7]))
    point = fit.curves.loc[fit.curves["method"] == fit.method, ["r", "estimate"]].to_numpy()
    for figure in (cl.plot(fit), slide(weber, fit, "scatter")):
        (line,) = (line for line in figure.axes[0].lines if line.get_marker() == "D")
        assert line.get_xydata().tolist() == point.tolist()


def test_each_students_line_ends_at_the_bases():
    ax = slide(weber, cl.fit_discrimination(group([0.6, 0.9])), "scatter").axes[0]
    (students,) = (each for each in ax.collections if each.get_zorder() == 1.5)
    ends = [line[:, 0].tolist() for line in students.get_segments()]
    assert ends == [[0.6, 0.9]] * 3


def test_designs_measured_away_from_the_middle_are_not_set_among_published_means():
    comparison = cl.compare_designs(group([0.8, 0.9], ["scatter", "radar"]))
    assert cl.plot(comparison).axes[0].get_title("left") == "Difference in JND"
