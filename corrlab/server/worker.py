"""The worker processes, which make fits and figures so that no trial waits for them.

`pack` and `unpack` carry a lab to another process, and from a notebook to its background server.
"""

import asyncio
import gc
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import nullcontext, suppress
from typing import Any

import cloudpickle
import psutil

from corrlab.stimuli.design import Design
from corrlab.stimuli.user_drawing import DEFINED, defined
from corrlab.tasks.lab import Lab
from corrlab.tasks.task import Task, TrialSequence

# When cores are short, trials come first, then people's results, and then the teacher's view.
NICENESS = {"ForPeople": 8, "ForTeacher": 13}
LONGEST_REST_SECONDS = 0.2
RESTARTS = 4  # A job fails once this many processes have died over it.


def pack(lab: Lab) -> bytes:
    """Pickle a lab for another process of the same user. The bytes are never stored.

    A notebook's functions go by value, with the variables that they use. The designs, channels and
    tasks that the user defined for it are listed too, since they are looked up by their labels.
    """
    drawings = {label: each for label, each in DEFINED.items() if label in repr(lab)}
    try:
        return bytes(cloudpickle.dumps((lab, drawings)))
    except Exception as error:
        raise TypeError(
            f"The lab cannot be handed to a server: {error}. A design or task must not use an "
            "open file, a widget or a session. Give it plain numbers and text in their place."
        ) from error


def unpack(packed: bytes) -> Lab:
    lab, drawings = pickle.loads(packed)
    DEFINED.update(drawings)
    assert isinstance(lab, Lab)
    return lab


def check_drawable() -> None:
    """Draw what was unpacked, so that no participant is the first to see a function fail."""
    try:
        for design in defined(Design).values():
            design.check_unchanged()
        for task in DEFINED.values():
            if isinstance(task, Task) and (first := TrialSequence(task, 0, 0).trial):
                first.screen(0)
    except ValueError as error:
        raise ValueError(
            "The server cannot draw this lab as the notebook does. It has your functions and their "
            "variables, but nothing that other cells did, so do any setting up inside the "
            f"function. {error}"
        ) from error


_jobs: Any = None  # An object of a class in fitter.py. It is set only in a worker process.


class Worker:
    """The server's handle on one worker process, which it starts again if that dies.

    `jobs` names the class in fitter.py whose methods the process runs.
    """

    def __init__(self, jobs: str, packed: bytes) -> None:
        self._set_up_with = jobs, packed
        # A second job is sent ahead, so that the process need not wait for a busy server.
        self._turn = asyncio.Semaphore(2)
        self._can_wait, self._at_leisure = asyncio.Lock(), asyncio.Lock()
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(1, context, _set_up, self._set_up_with)

    def start(self) -> None:
        """Start the process now, by an empty job. Otherwise the first real job starts it."""
        self._pool.submit(int)

    async def ask(
        self,
        method: str,
        argument: object,
        *,
        can_wait: bool = False,
        wanted: Callable[[], bool] = lambda: True,
    ) -> Any:
        """Call a method in the worker, or return None if it is no longer `wanted` by its turn.

        Calls that `can_wait` queue separately, so at most one of them delays any other call.
        """
        async with self._can_wait if can_wait else nullcontext(), self._turn:
            if not wanted():
                return None
            for _ in range(RESTARTS):
                pool = self._pool
                try:
                    return await asyncio.wrap_future(pool.submit(_call, method, argument))
                except BrokenProcessPool:
                    if pool is self._pool:
                        self._pool = self._new_pool()
            raise RuntimeError(f"The worker process died {RESTARTS} times over one job.")

    async def at_leisure(self, method: str, argument: object, wanted: Callable[[], bool]) -> None:
        """Call a method that nobody waits for, and then leave the core to others for a while."""
        async with self._at_leisure:
            start = time.monotonic()
            await self.ask(method, argument, can_wait=True, wanted=wanted)
            await asyncio.sleep(min(2 * (time.monotonic() - start), LONGEST_REST_SECONDS))

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


class Workers:
    """People and the teacher have a process each, so that neither waits for the other."""

    def __init__(self, lab: Lab) -> None:
        packed = pack(lab)
        self.people, self.teacher = Worker("ForPeople", packed), Worker("ForTeacher", packed)
        self.people.start()

    def close(self) -> None:
        self.people.close()
        self.teacher.close()


def give_way(niceness: int) -> None:
    """Lower this child process's priority, and ignore Ctrl+C, which the server handles."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(psutil.Error):
        psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", niceness))


def _set_up(jobs: str, packed: bytes) -> None:
    global _jobs
    give_way(NICENESS[jobs])
    threading.Thread(target=_end_with_parent, daemon=True).start()
    from corrlab.server import fitter

    _jobs = getattr(fitter, jobs)(unpack(packed))
    gc.collect()
    gc.freeze()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _call(method: str, argument: object) -> Any:
    return getattr(_jobs, method)(argument)
