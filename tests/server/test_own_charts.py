"""A notebook's own functions, in a server that has seen none of the notebook."""

import os

import matplotlib as mpl
import pytest
import seaborn  # noqa: F401 (it registers the colour map)

import corrlab as cl
from tests.hosting import Remote


@pytest.mark.slow
def test_a_theme_reaches_the_server_and_the_teacher_is_told_when_a_chart_fails(tmp_path):
    broken = tmp_path / "broken"

    with mpl.rc_context({"image.cmap": "rocket"}):

        @cl.design(matplotlib=True)
        def cells(ax, x, y):
            assert not broken.exists(), "The file has gone."
            ax.hist2d(x, y, bins=6, range=[(0, 1), (0, 1)])

    host = cl.host(cl.Lab(cl.Estimation(cells), folder=tmp_path), port=0)
    try:
        person = Remote(host.link, "?participant=s1")
        person.look()
        person.answer(1)
        assert host._overview.receive({"type": "look"})["notices"] == []
        broken.touch()
        screen = person.last("screen")
        assert person.say("answer", id=screen["id"], answer=0.5, measured={}) == ["error"]
        assert "The file has gone" not in person.last("error")["text"]
        trouble = host._overview.receive({"type": "look"})["notices"][-1]["text"]
        assert "The design 'cells' failed" in trouble
        assert "The file has gone" in trouble
    finally:
        host.stop()


@pytest.mark.lengthy
def test_a_chart_that_works_only_in_the_notebook_is_refused_before_anyone_joins(tmp_path):
    here = os.getpid()

    @cl.design
    def homebound(canvas, x, y):
        canvas.fill_circles(252 * x, 252 * y, 2 if os.getpid() == here else -2)

    with pytest.raises(OSError, match=r"cannot draw this lab as the notebook does.*'homebound'"):
        cl.host(cl.Lab(cl.Bisection(homebound), folder=tmp_path), port=0)
