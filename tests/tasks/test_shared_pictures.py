"""`cl.Lab(share_pictures=True)`, judged by the files that a page is sent."""

import base64
import io
import pickle
import warnings
from collections import Counter

import numpy as np
import pytest
from PIL import Image

import corrlab as cl
from corrlab.experiments.replay import past_trials
from corrlab.stimuli import stock
from corrlab.tasks.lab import stocked_tasks
from corrlab.tasks.sharing import first_in_stock
from corrlab.tasks.task import TrialSequence, with_stock
from tests.visitor import Visitor


def bare(ax, x, y):
    ax.plot(x, y, ".", color="black")
    ax.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[])


@pytest.fixture(scope="module")
def design():
    return cl.design(bare, matplotlib=True)


def files(scene):
    return [call["png"] for call in scene["calls"] if "png" in call]


def pixels(file):
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(file))).convert("RGB"))


def keys(scene):
    return [call.picture.key for call in scene.calls if call.picture]


def enter(lab, session, zoom=1.3):
    visitor = Visitor(lab, session)
    visitor.say("ready", unsaved={}, zoom=zoom)
    return visitor


def pairs(visitor, count):
    """Answer `count` pairs, and return the two files of each."""
    sent = []
    for _ in range(count):
        sent.append(files(visitor.last("screen")["response"]["scene"]))
        visitor.answer(1)
    return sent


@pytest.mark.slow
def test_two_people_get_the_same_files_once_each_and_replay_has_their_pixels(design, tmp_path):
    lab = cl.Lab(cl.Discrimination(design, "adaptive"), share_pictures=True, folder=tmp_path)
    ann, bob = cl.Session("ann", tmp_path, seed=1), cl.Session("bob", tmp_path, seed=2)
    visitor = enter(lab, ann)
    sent = pairs(visitor, 6)
    waiting = files(visitor.last("screen")["response"]["scene"])
    sent += pairs(enter(lab, cl.Session("ann", tmp_path), zoom=3.4), 5)
    assert sent[6] == waiting
    assert len({file for pair in sent for file in pair}) == 22
    others = pairs(enter(lab, bob, zoom=2.6), 8)
    assert list(map(set, others)) == list(map(set, sent[:8]))
    assert others != sent[:8]

    (tmp_path / "all.csv").write_bytes(ann.to_csv())
    for data in (cl.Session("ann", tmp_path), cl.load(tmp_path / "all.csv").discrimination):
        rows = past_trials(data)
        for (_, row), pair in zip(rows.groupby("chart"), sent, strict=True):
            again = row["_replay"].iloc[0].redraw(row).picture
            for (_, scene), file in zip(again, pair, strict=True):
                assert np.array_equal(scene.calls[0].picture.pixels(2), pixels(file))
    for data in (ann, cl.load(tmp_path / "all.csv")):
        assert "common stock of samples" in str(cl.write_up(data))
        assert "screen's resolution" not in str(cl.write_up(data))


@pytest.mark.lengthy
@pytest.mark.parametrize("options", [{"protocol": "adaptive"}, {"exposure_ms": 100}])
def test_no_sample_comes_twice_in_a_whole_test_even_if_trials_are_interrupted(design, options):
    task = with_stock(cl.Discrimination(design, **options), 12345)
    sequence, eye, seen = TrialSequence(task, 7, 0), cl.Observer(0.21, 0.9, 0), Counter()
    while (trial := sequence.trial) is not None:
        screen = trial.screen(sequence.trial_seed)
        timed = [frame.scene for frame in screen.frames if frame.stimulus]
        seen.update(key for scene in (*timed, screen.response.scene) for key in keys(scene))
        sequence.advance(trial.ask(eye) if sequence.number % 9 else None)
    assert len(seen) == seen.total() == 2 * (sequence.number - 1) > 160


@pytest.mark.lengthy
@pytest.mark.parametrize("setting", [0.0, 0.613, 0.99])
def test_a_ladder_shows_the_r_that_it_records_and_no_sample_twice(design, setting):
    task = with_stock(cl.Bisection(design), 12345)
    sequence, seen = TrialSequence(task, 7, 0), Counter()
    stocked = {key for scene in first_in_stock(task) for key in keys(scene)}
    while (trial := sequence.trial) is not None:
        ladder = trial.screen(sequence.trial_seed).response
        (row,) = trial.rows(answer := trial.accept(setting))
        rs = [*ladder.values, row["low_r"], row["high_r"]]
        assert row["start_r"] == ladder.values[ladder.start]
        for pile, r in enumerate(rs):
            for n in (0, 1):
                (key,) = keys(ladder.picture(pile, n))
                seen[key] += 1
                assert np.corrcoef(*pickle.loads(key.steps)[1])[0, 1] == pytest.approx(r, abs=1e-9)
        assert {*keys(ladder.picture(len(rs) - 1, 0))} <= stocked
        sequence.advance(answer)
    assert set(seen.values()) == {1}


@pytest.mark.lengthy
def test_a_task_that_comes_twice_in_a_lab_has_other_pictures_the_second_time(design, tmp_path):
    lab = cl.Lab([cl.Discrimination(design)] * 2, share_pictures=True, folder=tmp_path)
    visitor = enter(lab, session := cl.Session("ann", tmp_path))
    first = files(visitor.last("screen")["response"]["scene"])
    visitor.say("skip", id=visitor.last("screen")["id"])
    assert not {*first} & {*files(visitor.last("screen")["response"]["scene"])}
    openings = [r for r in session.journal.records if r.get("task") == "discrimination"]
    assert len({opening["picture_stock"] for opening in openings}) == 2


@pytest.mark.lengthy
@pytest.mark.parametrize("at_first", [False, True])
def test_an_attempt_keeps_its_rule_when_the_option_is_changed(design, tmp_path, at_first):
    task, session = cl.Bisection(design), cl.Session("ann", tmp_path)
    enter(cl.Lab(task, share_pictures=at_first), session).answer(3)
    enter(cl.Lab(task, share_pictures=not at_first), session).answer(1)
    assert list(session.bisection["seed"] >= 2**32) == [at_first] * 4
    assert ("picture_stock" in session.path.read_text()) == at_first
    assert ("common stock" in str(cl.write_up(session))) == at_first


@pytest.mark.lengthy
def test_rounding_the_references_hardly_moves_a_fitted_curve(design):
    found = []
    for is_shared in (False, True):
        session = cl.Session("model", None, seed=3)
        lab = cl.Lab(cl.Bisection(design, "full"), share_pictures=is_shared)
        cl.simulate(lab, cl.Observer(0.21, 0.9, 0), session)
        assert (session.bisection["seed"] > 2**32).all() == is_shared
        found.append(cl.fit_bisection(session.bisection).observers["b"].item())
    assert found[1] == pytest.approx(found[0], abs=0.01)


def test_a_seed_always_gives_the_same_samples_and_a_used_up_pile_gives_none():
    first, second = stock.generators(48213_004_017, [0.6, -0.75])
    assert first.random() == np.random.default_rng([48213, 600_000, 4, 0, 0]).random()
    assert second.random() == np.random.default_rng([48213, 750_000, 17, 0, 0]).random()
    assert stock.following(48213_004_017) == 48213_005_018
    assert stock.following(48213_004_999) is None
    assert stock.unused({"picture_stock": 99_999}, [{"picture_stock": 99_999}]) == {
        "picture_stock": 10_000
    }


@pytest.mark.lengthy
def test_the_option_says_where_it_does_nothing_and_a_plan_states_it(design):
    with pytest.warns(UserWarning, match="This lab has none"):
        assert not stocked_tasks(cl.Lab(cl.Discrimination(), share_pictures=True))
    with pytest.warns(UserWarning, match="changes nothing in 'Estimation'"):
        cl.Lab([cl.Bisection(design), cl.Estimation(design)], share_pictures=True)
    with pytest.raises(ValueError, match="share_pictures is 'yes'"):
        cl.Lab(cl.Bisection(design), share_pictures="yes")
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        lab = cl.Lab([cl.Bisection(design), cl.Bisection()], share_pictures=True)
    assert lab.description() != cl.Lab([cl.Bisection(design), cl.Bisection()]).description()
    plan = str(cl.write_up(lab))
    assert f"In bisection with “{design.label}”, participants drew from a common stock" in plan
    assert "multiples of 0.01" in plan
