"""Threads for work that waits for the disk, or runs a user's design."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, nullcontext

MOST = 8
HEAD_START_SECONDS = 0.008


class Threads:
    """Jobs overlap only when one is slow. Threads that vie for the interpreter halve its speed."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(MOST)
        self._turn, self._spare_turn = asyncio.Lock(), asyncio.Lock()

    async def run(self, job: Callable[[], None], own: asyncio.Lock, *, can_wait: bool) -> None:
        """`own` is held throughout. At most one job that `can_wait` precedes any that cannot."""
        async with AsyncExitStack() as held:
            async with self._spare_turn if can_wait else nullcontext():
                await held.enter_async_context(own)
                async with self._turn:
                    done = asyncio.get_running_loop().run_in_executor(self._pool, job)
                    await asyncio.wait([done], timeout=HEAD_START_SECONDS)
            await done

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
