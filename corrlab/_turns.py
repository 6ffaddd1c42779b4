"""Lets a server's threads take turns, since threads that vie for the interpreter halve its speed.

A job gives up its turn while it waits for the disk, so that a slow disk holds up nobody else.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

HEAD_START_SECONDS = 0.008  # How long a job runs alone before the next may start beside it.

_queue = threading.Lock()  # Its holder is next.
_latest_is_over = threading.Event()
_latest_is_over.set()
_this_thread = threading.local()  # While it has a turn, `is_over` is the event that ends that.


@contextmanager
def turn() -> Iterator[None]:
    """Wait until the thread before has finished, or has had its head start."""
    _take()
    try:
        yield
    finally:
        _give_up()


@contextmanager
def waiting() -> Iterator[None]:
    """Let other jobs run meanwhile. On a thread that has no turn, this does nothing."""
    if getattr(_this_thread, "is_over", None) is None:
        yield
        return
    _give_up()
    try:
        yield
    finally:
        _take()


def _take() -> None:
    global _latest_is_over
    with _queue:
        _latest_is_over.wait(HEAD_START_SECONDS)
        _latest_is_over = _this_thread.is_over = threading.Event()


def _give_up() -> None:
    _this_thread.is_over.set()
    _this_thread.is_over = None
