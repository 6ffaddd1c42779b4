"""Write a file so that it is either whole or as it was."""

import os
import uuid
from pathlib import Path


def write_whole(target: Path, content: bytes) -> None:
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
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
