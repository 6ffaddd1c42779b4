"""One process that paints a lab's Matplotlib figures. painters.py keeps a pool of them."""

import gc
import multiprocessing
import pickle
import time
from contextlib import suppress
from typing import Any, NamedTuple

from corrlab.server.worker import give_way, unpack
from corrlab.stimuli.painting import Painted, Recipe
from corrlab.stimuli.scene import png_file
from corrlab.stimuli.user_drawing import DesignError
from corrlab.tasks.lab import Lab, groups_of
from corrlab.tasks.sharing import painted_in

LONGEST_SECONDS = 120  # A process that takes longer to start, or over one picture, is ended.


class Failure(NamedTuple):
    """Why there is no picture. If the function `has_changed`, its latest pictures are suspect."""

    reason: str
    has_changed: bool = False


def figures_of(lab: Lab) -> list[Painted]:
    """The lab's Matplotlib drawings. A job names one by its place in this list."""
    tasks = (task for tasks in groups_of(lab).values() for task in tasks)
    return list({each.drawing: each for task in tasks for each in painted_in(task)}.values())


class Painter:
    """Paints a lab's figures in the process that it is in."""

    def __init__(self, lab: Lab) -> None:
        self._figures = figures_of(lab)
        self._check_at = [0.0] * len(self._figures)

    def check(self) -> None:
        for figure in self._figures:
            figure.check()

    def paint(self, index: int, steps: bytes, zoom: float) -> bytes | Failure:
        figure = self._figures[index]
        if time.monotonic() >= self._check_at[index]:
            try:
                figure.check(*pickle.loads(steps)[1])
            except DesignError as error:
                return Failure(str(error), has_changed=True)
            self._check_at[index] = time.monotonic() + figure.seconds
        try:
            return png_file(Recipe(figure.drawing, steps).pixels(zoom))
        except Exception as error:
            return Failure(str(error))

    def stop(self) -> None:
        """There is nothing to stop."""


class PainterProcess:
    """A `Painter` in a process of its own. If that has died, a call raises an OSError."""

    def __init__(self, packed: bytes) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._packed = packed
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self._process.start()
        theirs.close()

    def can_draw(self) -> bool:
        """Hand over the lab, and wait to hear whether it draws there as it does here."""
        return bool(self._ask(self._packed))

    def paint(self, index: int, steps: bytes, zoom: float) -> bytes | Failure:
        reply: bytes | Failure = self._ask((index, steps, zoom))
        return reply

    def _ask(self, job: object) -> Any:
        self._pipe.send(job)
        if not self._pipe.poll(LONGEST_SECONDS):
            raise TimeoutError
        try:
            return self._pipe.recv()
        except EOFError:
            raise BrokenPipeError from None

    def stop(self) -> None:
        self._process.kill()
        self._process.join()


def _serve(pipe: Any) -> None:
    """Answer jobs until the pipe closes, as it does however the server ends."""
    give_way(niceness=2)  # Saving answers comes first, but only just: people wait for pictures too.
    with suppress(EOFError, OSError):
        packed = pipe.recv()
        try:
            painter = Painter(unpack(packed))
            painter.check()
        except Exception:
            pipe.send(False)
            return
        gc.collect()
        gc.freeze()
        pipe.send(True)
        while True:
            pipe.send(painter.paint(*pipe.recv()))
            gc.collect()  # A figure holds megabytes of pixels in a reference cycle.
