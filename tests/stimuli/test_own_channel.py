"""`@cl.channel`: what it draws, what it refuses, and that the stage can follow a drag of it."""

import threading

import cloudpickle
import numpy as np
import pytest

import corrlab as cl
from corrlab.procedures.order import StableRandom
from corrlab.stage.wire import Packer
from corrlab.stimuli import channels
from corrlab.stimuli.user_drawing import DesignError


def square(canvas, value):
    canvas.fill_rect(7, 300, 60 * value)


def rainbow(canvas, value):
    """Its blue is 0 until the value passes 0.4, and its red moves at both ends."""
    canvas.fill_style = f"hsl({300 * value}, 100%, 50%)"
    canvas.fill_circle(37, 350, 25)


def tally(canvas, value):
    for dot in range(10):
        canvas.global_alpha = float(dot < round(10 * value))
        canvas.fill_circle(37, 370 - 30 * dot, 10)


def pointer(canvas, value):
    canvas.fill_style, canvas.line_width = "white", 3
    canvas.fill_polygon([(10, 390), (60, 390), (35, 380 - 300 * value)])
    canvas.stroke_line(10, 20, 10 + 50 * value, 20)
    canvas.fill_text("x", 30, 60)


def placed(scene):
    """Each rect's left, top, width and height in the chart, bar the axes."""
    return [
        [c.origin[0] + c.arrays[0][0], c.origin[1] + c.arrays[1][0], c.arrays[2][0], c.arrays[3][0]]
        for c in scene.calls[1:]
    ]


def test_a_bar_of_ones_own_stands_where_the_built_in_one_does():
    @cl.channel
    def column(canvas, value):
        height = canvas.height * value
        left = (canvas.width - channels.MARK) / 2
        canvas.fill_rect(left, canvas.height - height, channels.MARK, height)

    values, lift = [0.001, 0.3, 0.4325, 1.0], [0.9, 0.1, 0.5, 0.3]
    built_in = np.broadcast_arrays(*channels.chart("bar", values, lift).calls[1].arrays)
    np.testing.assert_allclose(placed(channels.chart(column, values, lift)), np.transpose(built_in))


def test_a_floating_mark_ranges_over_its_whole_column():
    low, high = placed(channels.chart(cl.channel(square, floating=True), [1, 1], [0, 1]))
    assert low[1] + low[3] == pytest.approx(channels.BASELINE)
    assert high[1] == pytest.approx(channels.BASELINE - channels.RANGE)


@pytest.mark.lengthy
@pytest.mark.parametrize("draw", [rainbow, tally, pointer, *channels.CHANNELS])
def test_the_tables_sent_for_a_drag_give_what_the_function_draws(draw):
    """This reads the tables as stage/js/responses.js does."""
    channel = draw if isinstance(draw, str) else cl.channel(draw, floating=draw is pointer)
    for seed, levels in enumerate(([400, 0, 250], [17, 333, 399])):
        trial = next(cl.Reproduction(channel, 3).script(StableRandom(seed), 0))
        packer = Packer()
        sent = packer.screen(screen := trial.screen(0))["response"]
        numbers, start = np.frombuffer(packer.buffer(), "<f4").copy(), sent["scene"]["start"]
        for mark, level in zip(sent["marks"], levels, strict=True):
            row, moves = mark["table"][0] + level * len(mark["moves"]), np.array(mark["moves"])
            numbers[start + moves] = numbers[row : row + len(moves)]
        wanted = channels.chart(trial.drawn_by, channels.LEVELS[levels], trial.lift).numbers()
        end = start + len(screen.response.scene.numbers())
        np.testing.assert_allclose(numbers[end - len(wanted) : end], wanted, atol=1e-3)


@pytest.mark.lengthy
def test_the_function_is_never_called_again_so_a_changed_variable_makes_a_new_version():
    widest, calls = 60, []

    def side(canvas, value):
        calls.append(value)
        canvas.fill_rect(7, 300, widest * value)

    first, again = cl.channel(side), cl.channel(side)
    widest = 50
    calls.clear()
    Packer().screen(next(cl.Reproduction(first, 8).script(StableRandom(1), 0)).screen(0))
    assert placed(channels.chart(first, [1], [0]))[0][2] == 60
    assert calls == []
    assert first.label == again.label != cl.channel(side).label


def test_its_words_are_part_of_a_version_and_its_name_is_in_lower_case():
    plain = cl.channel(square, name=" Big  Side ")
    assert plain.label == f"big side ({plain.fingerprint})"
    worded = cl.channel(square, name="big side", remember="how wide each is", higher="wider")
    assert worded.label != plain.label
    trials = cl.Reproduction([plain, worded], 2).script(StableRandom(1), 0)
    notices = [trial.screen(0).notice for trial in trials if trial.practice]
    assert [notice.title for notice in notices] == ["Next channel: big side"] * 2
    assert len({notice.key for notice in notices}) == 2
    said = [" ".join(notice.paragraphs) for notice in notices]
    assert sum("Remember how wide each is." in text and "mark wider." in text for text in said) == 1


def styled(canvas, value, **styles):
    for style, setting in styles.items():
        setattr(canvas, style, setting)
    canvas.stroke_line(10, 300, 60, 300)
    canvas.fill_circle(37, 350, 25)


NOISE = np.random.default_rng(0)
MISTAKES = {
    r"failed at the value 0\.5, in this line:\n.*/ \(v - 0\.5\).*\nZeroDivision": lambda c, v: (
        c.fill_rect(7, 300, 1 / (v - 0.5))
    ),
    "Did you mean fill_rect": lambda c, v: c.fillrect(7, 300, v),
    "differently each time.*default_rng": lambda c, v: c.fill_rect(7, NOISE.random(), 60 * v),
    "changes line_width.*use fill_rect": lambda c, v: styled(c, v, line_width=9 * v),
    "changes its text.*with a shape": lambda c, v: c.fill_text(f"{v:.1f}", 20, 300),
    "how many shapes.*0.1,.*global_alpha": lambda c, v: c.fill_circles(
        30, 20 * np.arange(1, 2 + int(10 * v)), 5
    ),
    "of which 300 change.*fewer": lambda c, v: c.fill_circles(30, np.arange(300) + 40, 20 * v),
    "at the value 1 draws off the canvas.*canvas.width": lambda c, v: c.fill_rect(7, 9, 100 * v),
    "nothing that can be seen at the value 1": lambda c, v: None,
    "other than the chart's grey": lambda c, v: (
        setattr(c, "fill_style", "#bfbfbf") or c.fill_rect(7, 300, 60 * v)
    ),
    "ignores its value": styled,
    r"same at the values 0 and 1.*60 \* value": lambda c, v: c.fill_circle(37, 300, v),
    "same at the values 0 and 1.*full turn": lambda c, v: styled(
        c, v, fill_style=f"hsl({360 * v}, 100%, 50%)"
    ),
    "values 0.8 and 0.9 alike": lambda c, v: c.fill_rect(7, 300, 60 * min(v, 0.8)),
}


@pytest.mark.lengthy
@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_is_refused_at_once_with_its_cause_and_remedy(message):
    with pytest.raises(DesignError, match=message):
        cl.channel(MISTAKES[message])


def test_bad_arguments_name_their_remedy():
    with pytest.raises(TypeError, match="by name"):
        cl.channel("side")
    with pytest.raises(TypeError, match=r"def side\(canvas, value\)"):
        cl.channel(lambda canvas, x, y: None)
    for option in ({"name": " "}, {"name": "x" * 41}, {"remember": 3}, {"higher": "\0"}):
        with pytest.raises(ValueError, match=f"{next(iter(option))} is .*characters, like"):
            cl.channel(square, **option)
    with pytest.raises(ValueError, match="True or False"):
        cl.channel(square, floating="yes")

    made = cl.channel(square)
    assert cl.Reproduction(made.label).settings() == cl.Reproduction([made, made]).settings()
    with pytest.raises(TypeError, match=r"Write @cl\.channel"):
        cl.Reproduction(["bar", square])
    with pytest.raises(ValueError, match="without quotes"):
        cl.Reproduction("square")
    with pytest.raises(ValueError, match="not defined here"):
        cl.Reproduction("square (000000)")
    with pytest.raises(ValueError, match=r"'pie'.*'bar'.*@cl\.channel"):
        cl.Reproduction(["bar", "pie"])


def test_it_crosses_to_a_server_without_its_function():
    lock = threading.Lock()

    def locked(canvas, value):
        with lock:
            square(canvas, value)

    made = cl.channel(locked)
    copy = cloudpickle.loads(cloudpickle.dumps(made))
    assert copy.label == made.label
    assert placed(channels.chart(copy, [1], [0])) == placed(channels.chart(made, [1], [0]))


def test_its_label_does_not_find_it_as_a_display():
    with pytest.raises(ValueError, match=r"The design .* is not defined here\."):
        cl.Bisection(cl.channel(square).label)
