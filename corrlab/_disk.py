"""Write a file so that it is either whole or as it was."""

import os
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6)


def patiently(action: Callable[[], T]) -> T:
    """Windows refuses a file for the moment that a virus scanner or OneDrive has it open."""
    for pause in PAUSES:
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()


def write_whole(target: Path, content: bytes) -> None:
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        patiently(lambda: draft.replace(target))
    finally:
        draft.unlink(missing_ok=True)


def save_as(target: Path, content: bytes) -> Path:
    """`write_whole`, for a file that the user named."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        write_whole(target, content)
    except OSError as error:
        raise OSError(
            f"Cannot write {target}: {error.strerror or error}. Close it if another program has "
            "it open, or choose somewhere else."
        ) from error
    return target
