"""A server's jobs run one at a time, but none waits for another's disk."""

import os
import threading

import pytest

from corrlab import _turns
from corrlab._disk import write_whole


@pytest.fixture(autouse=True)
def _no_overtaking(monkeypatch):
    monkeypatch.setattr(_turns, "HEAD_START_SECONDS", 60)


def started(job):
    thread = threading.Thread(target=_turns.turn()(job), daemon=True)
    thread.start()
    return thread


def test_a_job_waits_for_the_one_before():
    with _turns.turn():
        other = started(lambda: None)
        other.join(0.05)
        assert other.is_alive()
    other.join(30)
    assert not other.is_alive()


def test_another_job_runs_while_one_waits_for_the_disk(tmp_path, monkeypatch):
    order = []

    def slow_disk(_):
        started(lambda: order.append("other")).join(30)

    monkeypatch.setattr(os, "fsync", slow_disk)
    with _turns.turn():
        write_whole(tmp_path / "file", b"")
        order.append("writer")
    assert order == ["other", "writer"]
