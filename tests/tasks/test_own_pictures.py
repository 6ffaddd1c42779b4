"""Images, Altair charts and Matplotlib charts as the trials of a user's task, and their sizes."""

import base64
import io
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import altair as alt
import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.font_manager import FontEntry, fontManager
from PIL import Image

import corrlab as cl
from corrlab.experiments.replay import past_trials
from corrlab.server.worker import pack
from corrlab.stimuli.images import Reader
from corrlab.stimuli.user_drawing import DesignError
from tests.visitor import Visitor

NOISE = np.random.default_rng(0).integers(256, size=(4, 60, 90, 3), dtype=np.uint8)


def make(draw, trials=("a",), **options):
    return cl.task(trials, "Which?", choices=["one", "two"], **options)(draw)


def begin(task, zoom=1):
    session = cl.Session("me", None, seed=1)
    visitor = Visitor(task, session)
    visitor.say("ready", unsaved={}, zoom=zoom)
    return visitor, session


def on_show(visitor):
    """The current trial's picture, from the files that the page has been sent."""
    files = {name: png for m in visitor.heard for name, png in m.get("files", {}).items()}
    (call,) = visitor.last("screen")["response"]["scene"]["calls"]
    file = io.BytesIO(base64.b64decode(call.get("png") or files[call["file"]]))
    return np.asarray(Image.open(file).convert("RGB"))


def shown(draw, zoom=1, **options):
    return on_show(begin(make(draw, **options), zoom)[0])


def bars(values=(1, 3), colour="#ff0000"):
    data = pd.DataFrame({"x": ["a", "b"], "y": values})
    y = alt.Y("y:Q", scale=alt.Scale(domain=[0, 4]))
    return alt.Chart(data, width=120, height=100).mark_bar(color=colour).encode(x="x:N", y=y)


@pytest.fixture
def files_task(tmp_path):
    for number, pixels in enumerate(NOISE):
        Image.fromarray(pixels).save(tmp_path / f"{number}.png")
    trials = [{"number": number} for number in range(4)] * 2
    return make(lambda canvas, trial, rng: tmp_path / f"{trial['number']}.png", trials)


@pytest.mark.lengthy
def test_each_file_is_sent_once_ahead_with_its_own_pixels_and_replays(files_task):
    visitor, session = begin(files_task)
    seen = []
    while not (screen := visitor.last("screen")).get("done"):
        assert bool(screen["files"]) == (screen["trial"] == 1)
        assert screen["calibration"] == {"units": "px"}
        seen.append(on_show(visitor))
        visitor.say("idle", id=screen["id"])
        visitor.answer(1)
    assert sum(len(message.get("files", {})) for message in visitor.heard) == 4
    assert np.array_equal(seen, NOISE[(session.own["item"].astype(int) - 1) % 4])
    rows = past_trials(session)
    ((_, scene),) = rows["_replay"].iloc[0].redraw(rows[2:3]).picture
    assert np.array_equal(scene.calls[0].picture.pixels(1), seen[2])


def test_a_page_that_starts_again_is_sent_its_picture_again(files_task):
    visitor, _ = begin(files_task)
    first = on_show(visitor)
    visitor.heard.clear()
    visitor.look()
    assert np.array_equal(on_show(visitor), first)


def test_a_file_that_is_edited_stops_the_task(files_task, tmp_path):
    for number in range(4):
        Image.fromarray(255 - NOISE[number]).save(tmp_path / f"{number}.png")
    visitor, _ = begin(files_task)
    assert "no longer draws what it did" in visitor.last("error")["text"]


def test_an_image_keeps_every_pixel_on_a_screen_of_twice_the_density():
    picture = shown(lambda canvas, trial, rng: Image.fromarray(NOISE[0]), zoom=2)
    assert np.array_equal(picture, NOISE[0].repeat(2, axis=0).repeat(2, axis=1))


def test_a_file_looks_as_in_a_browser(tmp_path):
    turned, exif = Image.fromarray(NOISE[0]), Image.Exif()
    exif[0x0112] = 6  # This orientation is a quarter turn clockwise.
    turned.save(tmp_path / "turned.png", exif=exif)
    Image.new("RGBA", (9, 9), (0, 0, 0, 51)).save(tmp_path / "faint.png")
    Image.fromarray(np.full((9, 9), 0x4000, np.uint16)).save(tmp_path / "deep.png")
    assert np.array_equal(shown(lambda *_: tmp_path / "turned.png"), np.rot90(NOISE[0], -1))
    assert (shown(lambda *_: tmp_path / "faint.png") == 204).all()
    assert (shown(lambda *_: str(tmp_path / "deep.png")) == 64).all()


def test_pictures_of_two_sizes_share_a_frame_and_a_scale():
    def square(canvas, trial, rng):
        return Image.new("L", (trial["side"], trial["side"] // 2))

    for size, frame, widths in [(None, (400, 200), [200, 400]), ((100, 80), (100, 80), [50, 100])]:
        visitor, _ = begin(make(square, [{"side": 200}, {"side": 400}], size=size))
        seen = []
        for _ in range(2):
            scene = visitor.last("screen")["response"]["scene"]
            assert (scene["width"], scene["height"]) == frame
            seen.append(on_show(visitor).shape[1])
            assert scene["calls"][0]["origin"][0] == (frame[0] - seen[-1]) / 2
            visitor.answer(1)
        assert sorted(seen) == widths


@pytest.mark.lengthy
def test_an_altair_chart_is_rendered_at_the_screens_pixels():
    picture = shown(lambda *_: bars(), zoom=2.5)
    heights = (picture == (255, 0, 0)).all(axis=2).sum(axis=0)
    assert np.unique(heights[heights > 0]) == pytest.approx([62.5, 187.5], abs=2)
    # A picture that was enlarged would have several pixels between white and red.
    edge = picture[np.argmax((picture == (255, 0, 0)).all(axis=2).any(axis=1)) + 5, :, 1]
    last = np.flatnonzero(edge == 0)[-1]
    assert edge[last + 2] == 255


@pytest.mark.lengthy
def test_an_altair_charts_label_follows_its_looks_its_data_and_its_theme():
    def label(**options):
        return make(lambda *_: bars(**options).interactive()).label

    with alt.theme.enable("dark"):
        dark = make(lambda *_: bars())
        dark_label = label()
    assert label() == label()
    assert len({label(), label(colour="blue"), label(values=(1, 2)), dark_label}) == 4
    assert on_show(begin(dark)[0])[0, 0].max() < 100


@pytest.mark.parametrize(
    ("draw", "options", "remedy"),
    [
        (lambda *_: "absent.png", {}, "There is no file .*absent.png"),
        (lambda *_: __file__, {}, "is not an image"),
        (lambda *_: NOISE[0], {}, "return an image file's path, a Pillow image"),
        (lambda *_: Image.new("L", (9, 9), 255), {}, "nothing that can be seen"),
        (lambda *_: Image.new("L", (3000, 9)), {}, "Give the size to show it at"),
        (lambda c, *_: c.fill_rect(0, 0, 9) or Image.new("L", (9, 9)), {}, "only one of these"),
        (lambda *_: alt.Chart("cars.csv").mark_bar(), {}, "Read them with pandas"),
        (lambda *_: bars().transform_calculate(j="random()"), {}, "Vega's random numbers"),
        (lambda *_: None, {"units": "mm"}, r"like size=\(120, 80\)"),
        (lambda *_: None, {"size": (480, 320), "units": "deg"}, "each from 0.8 to 60"),
        (lambda *_: None, {"size": (12, 8), "unit": "deg", "levels": (1, 9)}, 'units="deg"'),
        (lambda *_: None, {"size": (12, 8), "units": "cm"}, '"px", "mm" or "deg"'),
    ],
)
def test_a_mistake_is_refused_with_its_remedy(draw, options, remedy):
    with pytest.raises(ValueError, match=remedy):
        make(draw, **options)


def test_a_missing_renderer_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    with pytest.raises(DesignError, match=r"corrlab\[altair\]"):
        make(lambda *_: bars((2, 2.5)))


def ink_at_edges(picture):
    return min(picture[[0, -1]].min(), picture[:, [0, -1]].min()) < 255


@pytest.mark.lengthy
def test_bars_that_follow_a_pie_keep_their_labels_and_their_place():
    def chart(ax, trial, rng):
        if trial["condition"] == "pie":
            ax.pie([1, 2])
        else:
            ax.barh([trial["condition"], "b"], [1, 2], color="#0000ff")
            ax.set_xlabel("Amount", color="#ff0000")

    visitor, session = begin(make(chart, ["pie", "a", "a much longer name"], matplotlib=True))
    lefts = []
    for _ in range(3):
        picture = on_show(visitor).astype(int)
        visitor.answer(1)
        assert not ink_at_edges(picture)
        if session.own["condition"].iloc[-1] != "pie":
            assert (picture[..., 0] - picture[..., 2] > 128).sum() > 30
            lefts.append(np.argmax((picture == (0, 0, 255)).all(axis=2).any(axis=0)))
    assert lefts[0] == lefts[1] > 100


@pytest.mark.lengthy
def test_a_label_that_only_a_later_seed_draws_gets_room_and_one_that_cannot_fit_is_named():
    first = np.random.default_rng(0).random()

    def chart(ax, trial, rng):
        ax.barh(["a" if rng.random() == first else "W" * 15], [1])

    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert not ink_at_edges(shown(chart, matplotlib=True))
    with pytest.warns(UserWarning, match="cut off at the left and right"):
        make(lambda ax, *_: (ax.plot([1, 2]), ax.set_title("W" * 60)), matplotlib=True)


@pytest.mark.lengthy
def test_imshow_adds_no_greys_to_a_chequerboard_and_is_painted_once():
    calls = []

    def board(ax, trial, rng):
        calls.append(1)
        ax.imshow(np.indices((200, 300)).sum(axis=0) % 2, cmap="gray")
        ax.set_axis_off()

    visitor, _ = begin(make(board, ["a", "a"], matplotlib=True))
    assert np.unique(on_show(visitor)).tolist() == [0, 255]
    visitor.answer(1)
    assert visitor.last("screen")["files"] == {}


@pytest.mark.lengthy
def test_a_font_that_was_added_here_is_used_by_a_server(tmp_path, monkeypatch):
    font = shutil.copy(Path(mpl.get_data_path(), "fonts", "ttf", "cmtt10.ttf"), tmp_path)
    added = FontEntry(fname=str(font), name="House Style", size="scalable", weight=400)
    monkeypatch.setattr(fontManager, "ttflist", [added, *fontManager.ttflist])

    def word(family):
        return make(lambda ax, *_: ax.text(0, 0.5, "Word", family=family, size=60), matplotlib=True)

    task = word("House Style")
    (tmp_path / "lab").write_bytes(pack(cl.Lab(task)))
    code = """
import sys, pathlib
from corrlab.server.worker import unpack
from corrlab.tasks.task import TrialSequence
task = unpack(pathlib.Path(sys.argv[1]).read_bytes()).steps("a")[0].task
scene = TrialSequence(task, 0, 0).trial.screen(0).response.scene
sys.stdout.buffer.write(scene.calls[0].picture.pixels(1).tobytes())
"""
    there = subprocess.check_output([sys.executable, "-c", code, tmp_path / "lab"])
    assert there == on_show(begin(task)[0]).tobytes() != on_show(begin(word("sans"))[0]).tobytes()


def mark(canvas, trial, rng):
    canvas.fill_rect(0, 0, canvas.width, canvas.height)


@pytest.mark.parametrize(
    ("size", "units", "millimetres"),
    [((50, 20), "mm", 50), ((5, 2), "deg", 5 * 2 * 600 * np.tan(np.radians(0.5)))],
)
def test_a_labs_calibration_sets_the_size_of_what_follows(size, units, millimetres, tmp_path):
    lab = cl.Lab([cl.calibrate(), make(mark, size=size, units=units)], folder=tmp_path)
    session = cl.Session("me", tmp_path)
    visitor = Visitor(lab, session)
    visitor.look()
    visitor.say(
        "answer", id=visitor.last("screen")["id"], answer=[428, 60, 2, 1440, 900], measured={}
    )
    assert session.question["value"].tolist() == [60]

    visitor = Visitor(lab, cl.Session("me", tmp_path))
    visitor.look()
    screen = visitor.last("screen")
    across = screen["response"]["scene"]["width"] * screen["calibration"]["devicePixelsPerUnit"]
    assert across == pytest.approx(millimetres * 428 / 85.6 * 2)


def test_a_calibration_can_be_skipped_simulated_and_translated(tmp_path):
    tasks = [cl.calibrate(), make(mark, size=(50, 20), units="mm")]
    texts = {text: "Karte anlegen." for text in cl.Lab(tasks).texts() if "bank card" in text}
    visitor = Visitor(cl.Lab(tasks, instructions=texts), cl.Session("me", tmp_path))
    visitor.look()
    assert "Karte anlegen." in visitor.last("screen")["response"]["options"]
    visitor.say("answer", id=visitor.last("screen")["id"], answer="", measured={})
    assert visitor.last("screen")["calibration"] == {"units": "mm"}
    simulated = cl.simulate_group(cl.Lab([cl.calibrate(), cl.Bisection()]), 1, seed=0)
    assert simulated.bisection["dot_pitch_mm"].isna().all()


def warned(action):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action()
    return [str(each.message) for each in caught if each.category is UserWarning]


@pytest.mark.lengthy
def test_a_misspelt_field_brings_one_warning():
    (warning,) = warned(lambda: make(lambda *_: bars().encode(y="Y:Q"), ["a", "b"]))
    assert "encodes 'Y'" in warning
    assert "Did you mean 'y'?" in warning


def test_only_fields_that_are_surely_missing_are_doubted():
    def doubt(chart):
        return Reader().read(chart).doubt()

    dotted = alt.Chart(pd.DataFrame({"a.b": [1], "c": [{"d": 1}]})).mark_point()
    doubled = bars().transform_calculate(twice="2 * datum.y")
    for chart in [
        bars().encode(y="count()", tooltip=["x", "mean(y)"]).interactive(),
        doubled.encode(y="twice:Q"),
        bars().transform_aggregate(top="max(y)", groupby=["x"]).encode(y="top:Q"),
        bars().transform_window(place="rank()").encode(y="place:Q"),
        bars().transform_timeunit(month="month(x)").encode(x="month:T"),
        bars().transform_bin("b", "y").encode(x="b:Q", x2="b_end:Q"),
        bars().transform_fold(["y"]).encode(x="key:N", y="value:Q"),
        bars().transform_pivot("x", "y").encode(x="a:Q", y="b:Q"),
        bars().transform_density("y").encode(x="value:Q", y="density:Q"),
        bars().encode(y=alt.Y(alt.repeat(), type="quantitative")).repeat(["y"]),
        bars() + alt.Chart(pd.DataFrame({"z": [2]})).mark_rule().encode(y="z"),
        bars().facet("x"),
        alt.Chart(alt.sequence(0, 5, as_="t")).mark_point().encode(x="t:Q"),
        alt.Chart(alt.Data(values=[{"u": 1}, {"v": 2}])).mark_point().encode(x="v:Q"),
        alt.Chart(pd.DataFrame({"u": []})).mark_point().encode(x="u:Q"),
        dotted.encode(x=r"a\.b:Q", y="c.d:Q"),
    ]:
        assert doubt(chart) is None
    assert "Did you mean 'twice'?" in doubt(doubled.encode(y="twise:Q"))
    assert "Use one of ['x', 'y']" in doubt(bars() | bars().encode(color="kind:N"))
    assert "'kind'" in doubt(bars().facet(row="kind:N"))
    assert "Rename" in doubt(dotted.encode(x="a.b:Q"))


@pytest.mark.parametrize(("size", "units", "each"), [((12, 5), "deg", 40), ((120, 50), "mm", 4)])
def test_drawing_in_the_tasks_units_and_not_in_pixels_brings_a_warning(size, units, each):
    def define(scale):
        x, y = np.multiply(size, scale / 2)
        make(lambda canvas, *_: canvas.fill_circle(x, y, scale / 2), size=size, units=units)

    (warning,) = warned(lambda: define(1))
    assert f"in {units} by {each}." in warning
    assert warned(lambda: define(each)) == []


def test_a_lab_warns_if_a_task_in_degrees_can_come_before_calibration():
    sized, plain, step = make(mark, size=(5, 2), units="deg"), make(mark), cl.calibrate()

    def warns(tasks, **options):
        return any("cl.calibrate()" in each for each in warned(lambda: cl.Lab(tasks, **options)))

    assert warns([sized])
    assert warns([sized, step])
    assert warns([plain, step, sized])
    assert warns({"a": [step, sized], "b": [sized]})
    assert not warns([plain, step, sized], counterbalance=False)
    assert not warns([cl.Question("Age?"), step, plain, sized])
    assert not warns([plain, make(mark, size=(200, 100)), cl.Bisection()])
