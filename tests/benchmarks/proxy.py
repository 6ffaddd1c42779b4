"""A loopback TCP proxy that puts a server as far away as Binder is."""

import asyncio
import random
import threading
from contextlib import contextmanager, suppress


async def _relay(reader, writer, delay, jitter):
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
            held.put_nowait((loop.time() + random.uniform(delay - jitter, delay + jitter), chunk))
    held.put_nowait(None)
    await delivering


@contextmanager
def distant(port, delay_ms, jitter_ms):
    """Yield a port that reaches `port` with the delay added in each direction."""
    timing = delay_ms / 1000, jitter_ms / 1000

    async def connect(reader, writer):
        with suppress(asyncio.CancelledError, ConnectionError):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
            await asyncio.gather(
                _relay(reader, far_writer, *timing), _relay(far_reader, writer, *timing)
            )

    with asyncio.Runner() as runner:
        server = runner.run(asyncio.start_server(connect, "127.0.0.1", 0))
        loop = runner.get_loop()
        thread = threading.Thread(target=loop.run_forever)
        thread.start()
        try:
            yield server.sockets[0].getsockname()[1]
        finally:
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            server.close()
