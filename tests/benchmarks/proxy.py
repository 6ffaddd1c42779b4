"""A loopback TCP proxy that puts a server as far away as Binder is."""

import asyncio
import random
import threading
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass


@dataclass
class Distance:
    """What is added in each direction. It can be changed while the proxy runs."""

    delay_ms: float = 0
    jitter_ms: float = 0

    def seconds(self):
        return (self.delay_ms + random.uniform(-self.jitter_ms, self.jitter_ms)) / 1000


async def _relay(reader, writer, distance):
    """Hold each chunk for its own delay, but keep the order, as TCP does."""
    loop, held = asyncio.get_running_loop(), asyncio.Queue()

    async def deliver():
        with suppress(ConnectionError):
            while (item := await held.get()) is not None:
                await asyncio.sleep(item[0] - loop.time())
                writer.write(item[1])
                await writer.drain()
        writer.close()

    delivering = asyncio.create_task(deliver())
    with suppress(ConnectionError):
        while chunk := await reader.read(1 << 20):
            held.put_nowait((loop.time() + distance.seconds(), chunk))
    held.put_nowait(None)
    await delivering


@contextmanager
def distant(port, distance):
    """Yield a port that reaches `port` from a `Distance`."""

    async def connect(reader, writer):
        with suppress(asyncio.CancelledError, ConnectionError):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
            await asyncio.gather(
                _relay(reader, far_writer, distance), _relay(far_reader, writer, distance)
            )

    async def serve():
        server, stop = await asyncio.start_server(connect, "127.0.0.1", 0), asyncio.Event()
        started.set_result((server.sockets[0].getsockname()[1], asyncio.get_running_loop(), stop))
        await stop.wait()
        server.close()

    # On a thread of its own, as Playwright has this thread's event loop.
    started = Future()
    thread = threading.Thread(target=asyncio.run, args=[serve()])
    thread.start()
    near_port, loop, stop = started.result(30)
    try:
        yield near_port
    finally:
        loop.call_soon_threadsafe(stop.set)
        thread.join()
