"""Keep other threads and processes away from a file, on network disks too."""

import errno
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from weakref import WeakValueDictionary

import filelock
from filelock import FileLock, Timeout

NO_SYSTEM_LOCKS = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP}
LEASE_SECONDS = 5.0
POLL_SECONDS = 0.005

_turns: WeakValueDictionary[Path, threading.Lock] = WeakValueDictionary()
_dealing = threading.Lock()


class Held(TimeoutError):
    """Someone else kept the lock for the whole wait."""

    def __init__(self, path: Path) -> None:
        super().__init__(f"Another notebook or server is holding {path}. Stop it and try again.")


@contextmanager
def locked(path: Path, seconds: float) -> Iterator[None]:
    """Have `path` to oneself, or raise `Held` after `seconds`. It cannot be nested for one path.

    The lock is a hidden file beside `path`, whose folder must exist. The system frees it when its
    holder dies. Where the system has no locks it is a lease, which a waiter takes over at once from
    a dead process on this machine, and otherwise after `LEASE_SECONDS` with no sign of life.
    """
    deadline = time.monotonic() + seconds

    def left() -> float:
        return max(deadline - time.monotonic(), 0)

    with _dealing:
        turn = _turns.setdefault(path.absolute(), threading.Lock())
    leases = path.with_name(f".{path.name}.leases")
    with ExitStack() as held:
        if not turn.acquire(timeout=seconds):
            raise Held(path)
        held.callback(turn.release)
        try:
            lock = FileLock(path.with_name(f".{path.name}.lock"), fallback_to_soft=False)
            held.enter_context(lock.acquire(left(), POLL_SECONDS))
        except Timeout:
            raise Held(path) from None
        except OSError as error:
            if error.errno not in NO_SYSTEM_LOCKS:
                raise
            leases.mkdir(exist_ok=True)
        # Once one machine has needed a lease, those that do have locks must take it as well.
        if leases.exists():
            try:
                held.callback(_lease(leases / "holder", left()).release)
            except Timeout:
                raise Held(path) from None
        yield


def _lease(marker: Path, seconds: float) -> "filelock.SoftFileLease":
    """filelock loads leases on first use, and few disks need them."""
    lease = filelock.SoftFileLease(marker, lease_duration=LEASE_SECONDS, poll_interval=POLL_SECONDS)
    # filelock never takes over from a holder that died before writing its name in the marker.
    if seconds > LEASE_SECONDS and (made := _blank_since(marker)):
        with suppress(Timeout):
            lease.acquire(LEASE_SECONDS)
            return lease
        seconds -= LEASE_SECONDS
        if _blank_since(marker) == made:
            marker.unlink(missing_ok=True)
    lease.acquire(seconds)
    return lease


def _blank_since(marker: Path) -> int | None:
    try:
        status = marker.stat()
    except FileNotFoundError:
        return None
    return None if status.st_size else status.st_mtime_ns
