"""A real server's pool of painters, seen from its sockets and its processes."""

import asyncio
import os
import time
from contextlib import closing

import numpy as np
import psutil
import pytest

import corrlab as cl
from corrlab.experiments.replay import past_trials
from corrlab.server import painters
from corrlab.server.app import read_lab
from corrlab.server.painters import Painters, slow_pictures
from corrlab.stage.wire import Packer
from corrlab.stimuli import painting
from tests.hosting import Remote, Served
from tests.tasks.test_shared_pictures import bare, files, pairs, pixels

# The design notes who paints each sample. While the file "hold" exists, painters stand still, and
# say so. `check_unchanged` draws samples that are rounded, which are let through.
LAB = """
import os, pathlib, time

@cl.design(matplotlib=True)
def dots(ax, x, y):
    if x[0] != round(x[0], 6):
        with open("painted", "a") as file:
            print(os.getpid(), x[0], y[0], file=file)
        while pathlib.Path("hold").exists():
            pathlib.Path(f"held-{os.getpid()}").touch()
            time.sleep(0.02)
    ax.plot(x, y, ".", color="black")
    ax.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[])
"""


def join(server, who):
    person = Remote(server.link, f"?participant={who}")
    person.say("ready", unsaved={}, zoom=1)
    return person


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.slow
def test_people_share_each_painting_and_what_was_sent_can_be_replayed(tmp_path, monkeypatch):
    lab = 'lab = cl.Lab(cl.Discrimination(dots, "adaptive"), share_pictures=True)'
    with Served(tmp_path, LAB + lab) as server:
        ann, bob = join(server, "ann"), join(server, "bob")
        sent, others = pairs(ann, 8), pairs(bob, 8)
        family = psutil.Process(server.process.pid).children()
    until(lambda: all(map(has_ended, family)))
    assert len({file for pair in sent for file in pair}) == 16
    assert list(map(set, sent)) == list(map(set, others))
    lines = [line.split(" ", 1) for line in (tmp_path / "painted").read_text().splitlines()]
    pooled = [sample for pid, sample in lines if int(pid) != server.process.pid]
    assert len(pooled) == len(set(pooled)) >= 16

    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    read_lab(tmp_path / "lab.py")
    rows = past_trials(cl.Session("ann", server.folder))
    for (_, row), pair in zip(rows.groupby("chart"), sent, strict=True):
        for (_, scene), file in zip(row["_replay"].iloc[0].redraw(row).picture, pair, strict=True):
            assert np.array_equal(scene.calls[0].picture.pixels(2), pixels(file))


@pytest.mark.slow
def test_stuck_painters_hold_up_no_answer_and_killed_ones_lose_no_picture(tmp_path):
    lab = 'lab = cl.Lab({"slow": cl.Bisection(dots), "quick": cl.Discrimination()})'
    with Served(tmp_path, LAB + lab) as server:
        ann, bob = join(server, "ann"), join(server, "bob")
        screen = ann.last("screen")
        (tmp_path / "hold").touch()
        ann.line.send(type="more", id=screen["id"], wanted=[[5, 0], [6, 0]])
        held = until(lambda: list(tmp_path.glob("held-*")))
        bob.answer(3)
        ann.line.send(type="answer", id=screen["id"], answer=0.5, measured={})
        until(lambda: len(cl.Session("ann", server.folder).bisection))
        (painter,) = (
            child
            for child in psutil.Process(server.process.pid).children()
            if held[0].name == f"held-{child.pid}"
        )
        painter.kill()
        (tmp_path / "hold").unlink()
        replies = {reply["type"]: reply for reply in (ann.line.read(), ann.line.read())}
        assert replies["screen"]["trial"] == 2
        for pictures in (replies["more"]["pictures"], replies["screen"]["response"]["pictures"]):
            assert {pixels(*files(each["scene"])).shape for each in pictures} == {(252, 252, 3)}


@pytest.fixture
def one_core(monkeypatch):
    monkeypatch.setattr(painters, "_cores", lambda: 1)


def message(design, seed, kind="screen"):
    return {"type": kind, "scene": Packer().scene(design.scene(0.5, seed))}


@pytest.mark.slow
def test_the_awaited_go_first_the_store_is_bounded_and_delay_is_reported(
    tmp_path, monkeypatch, one_core
):
    design = cl.design(bare, matplotlib=True)
    monkeypatch.setattr(painters, "SLOW_SECONDS", 0)
    with closing(Painters(cl.Lab(cl.Bisection(design)), tmp_path)) as pool:
        guesses = [message(design, seed)["scene"]["calls"][0]["png"] for seed in range(100, 300)]
        pool.paint_ahead(guesses, likely=True)
        sent = asyncio.run(pool.fill(message(design, 0), str))
        assert not pool.has(guesses[-1])
        expected = design.scene(0.5, 0).calls[0].picture.pixels(1)
        assert np.array_equal(pixels(*files(sent["scene"])), expected)
        assert slow_pictures(tmp_path) == ""
        first = message(design, 0)["scene"]["calls"][0]["png"]
        assert pool.has(first)
        monkeypatch.setattr(painters, "STORE_BYTES", 20_000)
        for seed in range(1, 10):
            asyncio.run(pool.fill(message(design, seed), str))
        assert not pool.has(first)
        assert "share_pictures=True" in slow_pictures(tmp_path)
    assert painting.pool is None


@pytest.mark.slow
def test_a_chart_that_needs_the_servers_own_process_is_painted_there(tmp_path, one_core, caplog):
    here = os.getpid()

    @cl.design(matplotlib=True)
    def homebound(ax, x, y):
        ax.plot(x, y, "." if os.getpid() == here else "o")
        ax.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[])

    with closing(Painters(cl.Lab(cl.Bisection(homebound)), tmp_path)) as pool:
        sent = asyncio.run(pool.fill(message(homebound, 0), str))
    expected = homebound.scene(0.5, 0).calls[0].picture.pixels(1)
    assert np.array_equal(pixels(*files(sent["scene"])), expected)
    assert "only one core" in caplog.text


@pytest.mark.slow
def test_an_own_task_uses_the_pool_and_stops_if_its_data_change(tmp_path):
    lab = """
import os, pathlib
pathlib.Path("height").write_text("3")

@cl.task([{"n": n} for n in range(1, 9)], "Tall?", choices=["Yes", "No"], matplotlib=True)
def bars(ax, trial, rng):
    pathlib.Path(f"by-{os.getpid()}").touch()
    ax.bar([0, 1], [trial["n"], int(pathlib.Path("height").read_text())])

lab = cl.Lab(bars)
"""
    with Served(tmp_path, lab) as server:
        (by_server := tmp_path / f"by-{server.process.pid}").unlink()
        person = join(server, "ann")
        person.answer(2)
        screen = person.last("screen")
        (call,) = screen["response"]["scene"]["calls"]
        assert pixels(screen["files"][call["file"]]).shape == (320, 480, 3)
        assert not by_server.exists()
        (tmp_path / "height").write_text("4")
        assert person.say("answer", id=screen["id"], answer=0, measured={}) == ["error"]
        assert len(cl.Session("ann", server.folder).table("own")) == 3


def test_a_lab_with_no_figure_starts_nothing(tmp_path):
    before = psutil.Process().children()
    with closing(Painters(cl.Lab(cl.Discrimination()), tmp_path)):
        assert painting.pool is None
        assert psutil.Process().children() == before
