"""The pool of processes that paint a lab's Matplotlib figures, and the store of what they made.

Each process has a thread here, which feeds it the most urgent picture that nobody has yet painted.
"""

import asyncio
import base64
import logging
import os
import threading
import time
from collections import Counter, OrderedDict, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from itertools import chain, islice, zip_longest
from pathlib import Path

from corrlab.server.painter_process import Failure, Painter, PainterProcess, figures_of
from corrlab.server.worker import pack
from corrlab.stage.runner import TASK_FAILURES
from corrlab.stage.wire import Json
from corrlab.stimuli import painting, stock
from corrlab.stimuli.painting import Recipe, Unpainted
from corrlab.stimuli.user_drawing import DesignError, UserDrawing
from corrlab.tasks.lab import Lab, groups_of, stocked_tasks
from corrlab.tasks.sharing import can_share, first_in_stock

# The queues, most urgent first: for a screen that someone waits for, for a plot that keeps
# changing, and for the trials that are likely and unlikely to come next.
SCREEN, MORE, LIKELY, UNLIKELY = range(4)
FIRST_PAINTERS, MOST_PAINTERS = 2, 8  # More are started, up to one for each core, when needed.
BUSY = 8  # The pool is busy when more pictures than this are queued for each painter.
STORE_BYTES = 100_000_000
MOST_STOCKED = 800  # The most pictures of one task that are painted before anyone needs them.
TRIES = 3  # A picture fails once this many processes have died over it.
# The teacher is told if SLOW_SCREENS screens within NOTICE_SECONDS each took SLOW_SECONDS.
SLOW_SECONDS, SLOW_SCREENS, NOTICE_SECONDS = 1.0, 10, 30
NOTICE_FILE = "slow-pictures.txt"

log = logging.getLogger("corrlab")


class Painters:
    """It starts nothing for a lab with no Matplotlib figure. Notices go in `home`."""

    def __init__(self, lab: Lab, home: Path) -> None:
        self._lab, self._notice = lab, home / NOTICE_FILE
        self._places = {each.drawing: place for place, each in enumerate(figures_of(lab))}
        self._changed = threading.Condition()  # It guards all that follows.
        # A guess that has waited behind this many newer ones is of no more use.
        self._queues: list[deque[Unpainted]] = [
            deque(),
            deque(),
            deque(maxlen=256),
            deque(maxlen=16),
        ]
        self._awaited: dict[Unpainted, Future[bytes]] = {}
        self._in_hand: set[Unpainted] = set()
        self._deaths: Counter[Unpainted] = Counter()
        self._store: OrderedDict[Unpainted, bytes] = OrderedDict()  # The latest used is last.
        self._stored_bytes = 0
        self._stock = _first_in_stock(lab)
        self._processes: set[PainterProcess] = set()
        self._threads = self._starting = 0
        self._most, self._is_closed = min(_cores(), MOST_PAINTERS), False
        self._slow: deque[float] = deque(maxlen=SLOW_SCREENS)
        with suppress(OSError):
            self._notice.unlink(missing_ok=True)
        if self._places:
            self._packed = pack(lab)
            painting.pool = self
            with self._changed:
                for _ in range(min(FIRST_PAINTERS, self._most)):
                    self._add_painter()

    def takes(self, drawing: UserDrawing) -> bool:
        return drawing in self._places

    def has(self, picture: Unpainted) -> bool:
        return picture in self._store

    @property
    def is_busy(self) -> bool:
        return sum(map(len, self._queues[:UNLIKELY])) > BUSY * self._threads

    def paint_ahead(self, pictures: Iterable[Unpainted], *, likely: bool) -> None:
        with self._changed:
            for picture in pictures:
                if picture not in self._store:
                    self._queue(picture, LIKELY if likely else UNLIKELY)

    async def fill(self, message: Json, explain: Callable[[Exception], str]) -> Json:
        """`message` with its pictures, or else an error message in the words of `explain`."""
        gaps = list(painting.gaps_in(message)) if self._places else []
        if not gaps:
            return message
        start, is_screen = time.monotonic(), message["type"] == "screen"
        files = [self._request(part[key], SCREEN if is_screen else MORE) for part, key in gaps]
        try:
            for (part, key), file in zip(gaps, files, strict=True):
                png = file if isinstance(file, bytes) else await asyncio.wrap_future(file)
                part[key] = base64.b64encode(png).decode()
        except DesignError as error:
            TASK_FAILURES.exception("The task stopped")
            kept = {key: message[key] for key in ("copy", "lang", "words") if key in message}
            return {"type": "error", "text": explain(error)} | kept
        if time.monotonic() - start > SLOW_SECONDS:
            self._note_slow()
        return message

    def close(self) -> None:
        if painting.pool is self:
            painting.pool = None
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
            processes = list(self._processes)
        for process in processes:
            process.stop()

    def _request(self, picture: Unpainted, urgency: int) -> bytes | Future[bytes]:
        with self._changed:
            if picture in self._store:
                self._store.move_to_end(picture)
                return self._store[picture]
            if picture not in self._awaited:
                self._awaited[picture] = Future()
                # Others may wait for it too, so no one of them may cancel it.
                self._awaited[picture].set_running_or_notify_cancel()
            self._queue(picture, urgency)
            return self._awaited[picture]

    def _queue(self, picture: Unpainted, urgency: int) -> None:
        self._queues[urgency].append(picture)
        self._changed.notify()
        if self.is_busy and not self._starting and self._threads < self._most:
            self._add_painter()

    def _add_painter(self) -> None:
        self._threads += 1
        self._starting += 1
        threading.Thread(target=self._feed, daemon=True).start()

    def _feed(self) -> None:
        painter = self._new_painter()
        with self._changed:
            self._starting -= 1
        while painter and (picture := self._take()):
            job = self._places[picture.recipe.drawing], picture.recipe.steps, picture.zoom
            try:
                self._finish(picture, painter.paint(*job))
            except OSError:
                self._give_back(picture)
                self._discard(painter)
                painter = self._new_painter()

    def _new_painter(self) -> Painter | PainterProcess | None:
        """A process, or the server itself if the lab cannot be drawn in one. None once closed.

        A lab's file may have set something up, outside its functions, that only the server has.
        """
        for _ in range(TRIES):
            process = None
            with suppress(OSError):
                with self._changed:
                    if self._is_closed:
                        return None
                    self._processes.add(process := PainterProcess(self._packed))
                if process.can_draw():
                    return process
                self._discard(process)
                break
            self._discard(process)
        log.warning(
            "The lab's charts cannot be drawn in another process, so they use only one core. Do "
            "any setting up inside the function that draws them."
        )
        self._most = 0
        return Painter(self._lab)

    def _discard(self, painter: Painter | PainterProcess | None) -> None:
        if isinstance(painter, PainterProcess):
            painter.stop()
            with self._changed:
                self._processes.discard(painter)

    def _take(self) -> Unpainted | None:
        """Wait for the next picture to paint. None means that the pool has closed."""
        with self._changed:
            while not self._is_closed:
                has_room = self._stored_bytes < STORE_BYTES / 2
                for picture in chain(*map(_drained, self._queues), self._stock if has_room else ()):
                    if picture not in self._store and picture not in self._in_hand:
                        self._in_hand.add(picture)
                        return picture
                self._changed.wait()
        return None

    def _give_back(self, picture: Unpainted) -> None:
        """Its painter has died. If someone waits for it, the next free painter tries."""
        with self._changed:
            self._in_hand.discard(picture)
            if picture not in self._awaited:
                return
            self._deaths[picture] += 1
            if self._deaths[picture] < TRIES:
                self._queues[SCREEN].appendleft(picture)
                self._changed.notify()
                return
            drawing = picture.recipe.drawing
            reason = f"The {drawing.kind.name} {drawing.name!r} crashed, or never finished drawing."
            self._finish(picture, Failure(reason))

    def _finish(self, picture: Unpainted, file: bytes | Failure) -> None:
        with self._changed:
            self._in_hand.discard(picture)
            self._deaths.pop(picture, None)
            awaited = self._awaited.pop(picture, None)
            if isinstance(file, Failure):
                if file.has_changed:
                    self._store.clear()
                    self._stored_bytes = 0
                if awaited:
                    awaited.set_exception(DesignError(file.reason))
                return
            self._store[picture] = file
            self._stored_bytes += _size(picture, file)
            while self._stored_bytes > STORE_BYTES:
                self._stored_bytes -= _size(*self._store.popitem(last=False))
            if awaited:
                awaited.set_result(file)

    def _note_slow(self) -> None:
        self._slow.append(now := time.monotonic())
        if len(self._slow) == SLOW_SCREENS and now - self._slow[0] < NOTICE_SECONDS:
            self._slow.clear()
            with suppress(OSError):
                self._notice.write_text(_advice(self._lab), "utf-8")


def slow_pictures(home: Path) -> str:
    """A notice for the teacher, in any process, if people have lately waited for pictures."""
    with suppress(OSError):
        if time.time() - (home / NOTICE_FILE).stat().st_mtime < 2 * NOTICE_SECONDS:
            return (home / NOTICE_FILE).read_text("utf-8", "replace")
    return ""


def _advice(lab: Lab) -> str:
    behind = "People are waiting for their pictures, as this computer cannot paint them so fast."
    others = "fewer people at a time, a computer with more cores, or a simpler chart."
    if stocked_tasks(lab) or not any(map(can_share, chain(*groups_of(lab).values()))):
        return f"{behind} No answer is lost. It needs {others}"
    return (
        f"{behind} No answer is lost. With cl.Lab(..., share_pictures=True), one picture serves "
        f"many people, from the next task that they begin. Otherwise it needs {others}"
    )


def _first_in_stock(lab: Lab) -> Iterator[Unpainted]:
    """The shared pictures that are needed soonest. People may begin with any of the tasks."""
    each = (islice(first_in_stock(task), MOST_STOCKED) for task in stocked_tasks(lab))
    for scene in filter(None, chain.from_iterable(zip_longest(*each))):
        for call in scene.calls:
            if call.picture and isinstance(call.picture.key, Recipe):
                yield Unpainted(call.picture.key, stock.ZOOM)


def _drained(queue: deque[Unpainted]) -> Iterator[Unpainted]:
    while queue:
        yield queue.popleft()


def _size(picture: Unpainted, file: bytes) -> int:
    return len(picture.recipe.steps) + len(file)


def _cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
