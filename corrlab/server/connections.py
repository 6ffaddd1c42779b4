"""Handle requests for a link: serve its page, and then the WebSocket that the page opens.

Text frames come in. A binary frame goes out: four bytes for the length of its JSON, the JSON, and
the message's bytes. `ping` is answered with `pong` at once, however busy the conductor is.
"""

import asyncio
import json
import logging
import secrets
from collections import deque
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from urllib.parse import urlsplit

from tornado.websocket import WebSocketClosedError, WebSocketHandler

from corrlab._turns import turn
from corrlab.presentation.html import prose
from corrlab.server import limits, teacher_texts
from corrlab.server.options import Options
from corrlab.server.overview import FITTED, Overview
from corrlab.server.pages import Page
from corrlab.server.painters import Painters
from corrlab.server.policy import Dismissed, Edition, WebHostPolicy
from corrlab.server.room import Room
from corrlab.server.worker import Workers
from corrlab.sessions.register import Person
from corrlab.stage import messages
from corrlab.stage.policy import Deliver
from corrlab.stage.rations import Allowance
from corrlab.stage.wire import Json
from corrlab.tasks.lab import Lab

THREADS = 16


class Threads:
    """Runs jobs that wait for the disk or call a user's design, away from the event loop."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(THREADS)
        self._can_wait = asyncio.Lock()

    async def run(self, job: Callable[[], None], own: asyncio.Lock, *, can_wait: bool) -> None:
        """Run `job` while holding its connection's lock, `own`.

        Jobs that `can_wait` run one at a time, so at most one of them delays any other job.
        """
        async with self._can_wait if can_wait else nullcontext(), own:
            await asyncio.get_running_loop().run_in_executor(self._pool, turn()(job))

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


REFUSED, FAILED = 1008, 1011  # The WebSocket protocol's codes for closing.
NOT_DRAWN = "Your result could not be drawn. Your answers are saved."
log = logging.getLogger("corrlab")


@dataclass(kw_only=True)
class Shared:
    """What all of a server's connections have in common. `pages` has a page for each role."""

    lab: Lab
    room: Room
    options: Options
    overview: Overview
    workers: Workers
    threads: Threads
    pages: dict[str, Page]
    open: set["Connection"] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.painters = Painters(self.lab, self.room.home)


class Connection(WebSocketHandler):
    """One request from a participant or the teacher. The key in the link tells which.

    The key is the last part of the path, so a proxy may put anything before it.
    """

    def initialize(self, shared: Shared) -> None:
        self._shared = shared
        self._policy = WebHostPolicy(
            shared.lab, shared.room, shared.options, self._send, self._report
        )
        # Pictures that are drawn ahead have a queue of their own, so that no answer waits for them.
        self._waiting: dict[bool, deque[Callable[[], None]]] = {False: deque(), True: deque()}
        self._draining: set[bool] = set()
        self._busy = asyncio.Lock()
        self._outbox: list[tuple[Json, bytes]] = []
        self._tasks: set[asyncio.Task[None]] = set()
        self._allowance = Allowance(limits.BURST, limits.MESSAGES_A_SECOND)

    def set_default_headers(self) -> None:
        self.clear_header("Server")
        self.set_header("Connection", "close")  # A page needs one request, and then its socket.
        self.set_header("Content-Security-Policy", "default-src 'none'")
        self.set_header("Cache-Control", "no-store")
        self.set_header("Referrer-Policy", "no-referrer")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("X-Robots-Tag", "noindex")

    async def get(self) -> None:
        given = self.request.path.rstrip("/").rpartition("/")[2].lower().encode("utf-8", "replace")
        keys = self._shared.room.keys
        roles = [role for role, key in keys.items() if secrets.compare_digest(key.encode(), given)]
        if not roles:
            self._refuse(404, "This link is not right. Check every letter, or ask for it again.")
        elif len(self._shared.open) >= limits.CONNECTIONS and roles != ["teacher"]:
            self._refuse(
                503,
                f"Too many people are connected: this server takes {limits.CONNECTIONS} at once. "
                "Try again in a few minutes.",
            )
        elif "Upgrade" in self.request.headers:
            self._role = roles[0]
            await super().get()
        else:
            self._serve(self._shared.pages[roles[0]])

    def _refuse(self, status: int, text: str) -> None:
        self.set_status(status)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(text)

    def _serve(self, page: Page) -> None:
        hosts = [self.request.host, urlsplit(self._shared.options.url or "").netloc]
        self.set_header("Content-Security-Policy", page.policy(hosts))
        if zipped := "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
        self.finish(page.zipped if zipped else page.html)

    def check_origin(self, origin: str) -> bool:
        if (url := self._shared.options.url) is not None:
            own = urlsplit(url.lower())
            if origin.lower() == f"{own.scheme}://{own.netloc}":
                return True
        return super().check_origin(origin)

    def log_exception(self, kind: Any, error: Any, traceback: Any) -> None:
        """Log a fault without the link or the visitor's address, which Tornado would add."""
        if not hasattr(error, "status_code"):
            log.error("A request failed", exc_info=error)

    def open(self, *_: str, **__: str) -> None:
        shared, self._loop = self._shared, asyncio.get_running_loop()
        shared.open.add(self)
        self.set_nodelay(True)
        self._silence = self._loop.call_later(limits.SILENT_SECONDS, self._end, "It said nothing.")

    def on_close(self) -> None:
        """The queues are left to run, so answers that have already come are still saved."""
        self._shared.open.discard(self)
        self._policy.close()

    def _end(self, reason: str, code: int = REFUSED) -> None:
        for queue in self._waiting.values():
            queue.clear()
        self._shared.open.discard(self)
        self.close(code, reason)

    def on_message(self, text: str | bytes) -> None:
        if self not in self._shared.open:
            return
        if not self._allowance.take() or sum(map(len, self._waiting.values())) >= limits.BURST:
            self._end("Too many messages came at once.")
        elif text == "ping":
            self._spawn(self._write("pong"))
        else:
            self._silence.cancel()
            try:
                message = json.loads(text)
            except (ValueError, RecursionError):
                self._end("A message is not JSON.")
            else:
                self._dispatch(message)

    def _dispatch(self, message: Any) -> None:
        if self._role == "participant":
            ahead = isinstance(message, dict) and message.get("type") in messages.CAN_WAIT
            self._enqueue(partial(self._policy.receive, message), ahead)
        elif isinstance(message, dict) and str(message.get("type")) in FITTED:
            self._spawn(self._send_fitted(message))
        else:
            self._enqueue(lambda: self._send(self._shared.overview.receive(message)))

    def _enqueue(self, job: Callable[[], None], ahead: bool = False) -> None:
        self._waiting[ahead].append(job)
        if ahead not in self._draining:
            self._draining.add(ahead)
            self._spawn(self._drain(ahead))

    async def _drain(self, ahead: bool) -> None:
        """Run a queue's jobs in order. Replies are awaited, so a page that reads none stalls."""
        try:
            while queue := self._waiting[ahead]:
                replies: list[tuple[Json, bytes]] = []
                job = partial(self._collect, queue.popleft(), replies)
                await self._shared.threads.run(job, self._busy, can_wait=ahead)
                # No thread or lock is held while pictures are painted, so they delay no answer.
                for message, data in replies:
                    whole = await self._shared.painters.fill(message, self._policy.explain)
                    await self._write(_frame(whole, data))
        finally:
            self._draining.discard(ahead)

    def _collect(self, job: Callable[[], None], replies: list[tuple[Json, bytes]]) -> None:
        job()
        replies += self._outbox
        self._outbox.clear()

    def _send(self, message: Json, data: bytes = b"") -> None:
        self._outbox.append((message, data))

    async def _write(self, frame: bytes | str) -> None:
        try:
            await self.write_message(frame, binary=isinstance(frame, bytes))
        except WebSocketClosedError:
            self._shared.open.discard(self)

    def _spawn(self, work: Awaitable[None]) -> None:
        """Run `work` in the background, and end the connection if it fails."""

        async def guarded() -> None:
            try:
                await work
            except (messages.Malformed, Dismissed) as error:
                self._end(str(error))
            except Exception:
                log.exception("A connection failed")
                self._end("The server had a fault.", FAILED)

        task = self._loop.create_task(guarded())
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def _report(self, edition: Edition, person: Person, deliver: Deliver) -> None:
        """Have a worker make a person's results. This is called from one of the threads."""
        self._loop.call_soon_threadsafe(lambda: self._spawn(self._fetch(edition, person, deliver)))

    async def _fetch(self, edition: Edition, person: Person, deliver: Deliver) -> None:
        worker = self._shared.workers.people

        def wanted() -> bool:
            return self in self._shared.open

        if edition == "ahead":
            with suppress(Exception):  # If the fault lasts, it is reported with the result.
                await worker.at_leisure(edition, person, wanted)
            return
        is_final = edition == "whole"
        try:
            html = await worker.ask(edition, person, can_wait=is_final, wanted=wanted)
        except Exception as error:
            log.exception("A result could not be made")
            notice = teacher_texts.NO_RESULT.format(error=error)
            self._enqueue(partial(self._shared.room.notices.add, notice, person))
            html, is_final = prose(NOT_DRAWN, alert=True), True
            if edition == "whole":  # What the person has already seen stays on show.
                with suppress(Exception):
                    html = await worker.ask("result", person) + html
        if html is not None:
            self._enqueue(partial(deliver, html, is_final))

    async def _send_fitted(self, message: Json) -> None:
        messages.check(message, FITTED)
        await self._write(_frame(*await self._shared.workers.teacher.ask("reply", message)))


def _frame(message: Json, data: bytes = b"") -> bytes:
    text = json.dumps(message, separators=(",", ":")).encode()
    return len(text).to_bytes(4) + text + data
