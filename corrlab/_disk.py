"""Safe use of files that several processes share: atomic writes, and locks."""

import errno
import os
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, TypeVar
from weakref import WeakValueDictionary

import filelock
from filelock import FileLock, Timeout

from corrlab._turns import waiting

T = TypeVar("T")
# The pauses between tries are many and short, since a much-read file is free only for moments.
PAUSES = (0.01,) * 100


def patiently(action: Callable[[], T]) -> T:
    """Call `action`, and retry for up to a second while it raises PermissionError.

    Windows will not replace a file that anyone has open, or open one that is being replaced.
    A virus scanner or OneDrive may also hold a file for a moment.
    """
    for pause in PAUSES:
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()


def sync(file: IO[bytes]) -> None:
    """Return once all that was written to `file` is on the disk."""
    with waiting():
        os.fsync(file.fileno())


def write_whole(target: Path, content: bytes) -> None:
    """Write atomically: after a crash, `target` has either all of `content` or what it had."""
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            sync(file)
        patiently(lambda: draft.replace(target))
    finally:
        draft.unlink(missing_ok=True)


def set_aside(path: Path) -> Path:
    """Copy a file to a new one beside it. Its name ends in .old, so it is never loaded."""
    aside = path.with_name(f"{path.name}.{uuid.uuid4().hex[:8]}.old")
    write_whole(aside, patiently(path.read_bytes))
    return aside


def save_as(target: Path, content: bytes) -> Path:
    """Write a file that the user named, making its folder and explaining any failure."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        write_whole(target, content)
    except OSError as error:
        raise OSError(
            f"Cannot write {target}: {error.strerror or error}. Close it if another program has "
            "it open, or choose somewhere else."
        ) from error
    return target


NO_SYSTEM_LOCKS = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP}
LEASE_SECONDS = 5.0
POLL_SECONDS = 0.005

# Threads of one process queue on these, so that only one at a time polls the lock file.
_thread_locks: WeakValueDictionary[Path, threading.Lock] = WeakValueDictionary()
_thread_locks_guard = threading.Lock()


class Held(TimeoutError):
    """Someone else kept the lock for the whole wait."""

    def __init__(self, path: Path) -> None:
        super().__init__(f"Another notebook or server is holding {path}. Stop it and try again.")


def lock_file(path: Path) -> Path:
    return path.with_name(f".{path.name}.lock")


@contextmanager
def locked(path: Path, seconds: float) -> Iterator[None]:
    """Lock `path` against other threads and processes, or raise `Held` after `seconds`.

    It works on network disks too. It cannot be nested for one path.

    The lock is a hidden file beside `path`, whose folder must exist. The system frees it when its
    holder dies. Where the system has no locks it is a lease, which a waiter takes over at once from
    a dead process on this machine, and otherwise after `LEASE_SECONDS` with no sign of life.
    """
    deadline = time.monotonic() + seconds

    def left() -> float:
        return max(deadline - time.monotonic(), 0)

    with _thread_locks_guard:
        thread_lock = _thread_locks.setdefault(path.absolute(), threading.Lock())
    leases = path.with_name(f".{path.name}.leases")
    with ExitStack() as held:
        if not thread_lock.acquire(blocking=False):
            with waiting():
                if not thread_lock.acquire(timeout=seconds):
                    raise Held(path)
        held.callback(thread_lock.release)
        try:
            lock = FileLock(lock_file(path), fallback_to_soft=False)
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
    """Take a lease on `marker`. The annotation is quoted as filelock imports leases lazily."""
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
    """When `marker` was last changed, if it exists and is empty."""
    try:
        status = marker.stat()
    except FileNotFoundError:
        return None
    return None if status.st_size else status.st_mtime_ns
