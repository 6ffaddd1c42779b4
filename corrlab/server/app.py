"""Start the web server: listen on a port, and serve a lab until told to stop.

`corrlab serve` comes in through `read_lab` and `run`. `cl.host` comes through background.py.
"""

import asyncio
import ctypes
import errno
import gc
import logging
import platform
import runpy
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import segno
from tornado.httpserver import HTTPServer
from tornado.iostream import IOStream
from tornado.netutil import bind_sockets
from tornado.web import Application

from corrlab.server import limits, pages
from corrlab.server.connections import Connection, Shared, Threads
from corrlab.server.options import Options
from corrlab.server.overview import Overview
from corrlab.server.room import Room
from corrlab.server.worker import Workers
from corrlab.sessions.edits import edit_effects
from corrlab.tasks.lab import Lab, in_section
from corrlab.tasks.registry import EXAMPLE

PORTS = range(8640, 8690)
PING_SECONDS = 30
M_ARENA_MAX = -8  # The number of this option of glibc's `mallopt`.
HOW_TO_OPEN = "add --ip 0.0.0.0"
LAB_LINE = f"lab = cl.Lab([{EXAMPLE}])"


class Server(HTTPServer):
    """An HTTP server that hangs up on new sockets while `limits.SOCKETS` are open."""

    def initialize(self, *arguments: Any, **options: Any) -> None:
        super().initialize(*arguments, **options)
        self._streams: list[IOStream] = []

    def handle_stream(self, stream: IOStream, address: tuple[Any, ...]) -> None:
        self._streams = [each for each in self._streams if not each.closed()]
        if len(self._streams) >= limits.SOCKETS:
            stream.close()
        else:
            self._streams.append(stream)
            super().handle_stream(stream, address)


async def serve(
    lab: Lab, options: Options, how_to_open: str, announce: Callable[[Room, int], None]
) -> None:
    """Serve until stopped. `announce` is called with the room and port once people can join.

    `how_to_open` ends the advice on opening the link to other computers.
    """
    room = Room(lab.folder)
    sockets = listen(room, options)
    room.follow(lab)
    port = sockets[0].getsockname()[1]
    _prepare_process()
    shared = Shared(
        lab=lab,
        room=room,
        options=options,
        overview=Overview(room, lab, options, port, how_to_open),
        workers=Workers(lab),
        threads=Threads(),
        pages={
            "participant": pages.for_participants(lab.name, lab.say),
            "teacher": pages.for_teacher(lab.name),
        },
    )
    application = Application(
        [(r".*", Connection, {"shared": shared})],
        log_function=lambda _: None,
        websocket_max_message_size=limits.MESSAGE_BYTES,
        websocket_ping_interval=PING_SECONDS,
        websocket_ping_timeout=PING_SECONDS,
    )
    server = Server(
        application,
        max_header_size=limits.MESSAGE_BYTES,
        max_body_size=1,
        idle_connection_timeout=limits.SILENT_SECONDS,
        body_timeout=limits.SILENT_SECONDS,
    )
    server.add_sockets(sockets)
    stop = asyncio.Event()
    with suppress(NotImplementedError):  # Windows has no such signal handlers.
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop.set)
    ended = threading.Event()
    threading.Thread(target=_keep_awake, args=[ended], daemon=True).start()
    threading.Thread(target=_watch, args=[room, ended], daemon=True).start()
    try:
        announce(room, port)
        await stop.wait()
    finally:
        ended.set()
        server.stop()
        shared.threads.close()
        shared.workers.close()
        shared.painters.close()


def _watch(room: Room, until: threading.Event) -> None:
    while not until.wait(1):
        room.restore()


def _keep_awake(until: threading.Event) -> None:
    """Stop the computer from sleeping when idle, which would cut the class off.

    This has its own thread, so that hosting goes on if the system refuses or never replies.
    """
    try:
        from wakepy import keep

        with keep.running(on_fail="error"):
            until.wait()
    except Exception:
        logging.getLogger("corrlab").warning(
            "This computer could not be kept awake. If it sleeps when idle, turn that off in its "
            "power settings while you host."
        )


def listen(room: Room, options: Options) -> list[socket.socket]:
    """Bind a port. Unless one is asked for, the folder's last is tried first, to keep its links."""
    ports = [*filter(None, [room.port]), *PORTS, 0] if options.port is None else [options.port]
    for port in ports:
        try:
            sockets = bind_sockets(port, options.ip, backlog=limits.CONNECTIONS)
        except OSError as error:
            if error.errno == errno.EADDRNOTAVAIL:
                advice = "That is not one of this computer's addresses. Give 0.0.0.0 for them all."
            elif port != ports[-1]:
                continue
            else:
                advice = "Stop what is using it, or choose another port."
            raise OSError(
                f"Cannot listen on {options.ip}, port {port}: {error.strerror}. {advice}"
            ) from None
        if options.port is None and not room.port:
            room.set(port=sockets[0].getsockname()[1])
        break
    return sockets


def _prepare_process() -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    # Tornado's logs would record the secret links, and visitors' addresses.
    for name in ("access", "application", "general"):
        logging.getLogger(f"tornado.{name}").disabled = True
    if sys.platform != "win32":
        import resource

        # macOS allows 256 open files unless asked for more.
        allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 2 * limits.SOCKETS
        if 0 <= allowed < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(wanted, most % 2**63), most))
    if platform.libc_ver()[0] == "glibc":
        # Each thread would keep freed memory in an arena of its own, where no other can use it.
        ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)
    # Unless frozen, all of pandas' objects are walked in each full collection, while people wait.
    gc.freeze()


def read_lab(path: Path) -> Lab:
    """Run a Python file, and return the `lab` that it defines."""
    if path.suffix.lower() != ".py" or not path.is_file():
        raise ValueError(
            f"there is no Python file {path}. Give one that has a line like: {LAB_LINE}"
        )
    sys.path.insert(0, str(path.resolve().parent))
    try:
        lab = runpy.run_path(str(path), run_name="corrlab_lab").get("lab")
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        where = "".join([f", line {f.lineno}" for f in frames if f.filename == str(path)][-1:])
        raise ValueError(f"{path}{where}: {type(error).__name__}: {error}") from error
    if not isinstance(lab, Lab):
        raise ValueError(f"{path} does not define lab. End it with a line like: {LAB_LINE}")
    return lab


def run(lab: Lab, options: Options) -> None:
    """Serve in this process until Ctrl+C, after printing the links."""

    def announce(room: Room, port: int) -> None:
        base = options.base(port, room.address)
        link, secret = base + room.keys["participant"], base + room.keys["teacher"]
        if sys.stdout.isatty():
            segno.make_qr(link).terminal(compact=True)
        lines = [
            *edit_effects(in_section(lab, room.section)),
            f"Participants: {link}",
            f"Teacher, to keep secret: {secret}",
            options.advice(HOW_TO_OPEN, room.address),
            f"Newcomers join the section {room.section}." if room.section else "",
            "It is closed to new people. Reopen it on the teacher's page." if room.closed else "",
            f"Answers go to {room.register.home}. Press Ctrl+C to stop.",
        ]
        print(*filter(None, lines), sep="\n", flush=True)

    with suppress(KeyboardInterrupt):
        asyncio.run(serve(lab, options, HOW_TO_OPEN, announce))
