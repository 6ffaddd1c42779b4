"""Where the files that are added to a class view are kept, so that they outlive the kernel."""

import hashlib
import os
import re
from itertools import count
from pathlib import Path

from corrlab._disk import write_whole


def folder_for(sources: list[Path]) -> Path:
    """Inside the folder that is watched. Failing that, one for these sources by the notebook."""
    if not sources:
        return Path("added-files")
    first = sources[0]
    to_be_made = not first.exists() and not re.search(r"[.*?\[]", first.name)
    if len(sources) == 1 and (to_be_made or (first.is_dir() and os.access(first, os.W_OK))):
        return first / "added-files"
    digest = hashlib.sha256(b"\0".join(sorted(map(os.fsencode, sources)))).hexdigest()
    return Path(f"added-files-{digest[:8]}")


def keep(folder: Path, name: str, content: bytes) -> None:
    """Never over another file, as many students hand in one of the same name, and never twice."""
    parts = [_plain(part) for part in name.split("/") if part.strip(". ")] or ["file"]
    if len(parts) == 1:  # It was chosen by name, so it must not be passed over as clutter.
        parts = [re.sub(r"\.old$", ".jsonl", parts[0].lstrip(".~$") or "file")]
    wanted = folder.joinpath(*parts)
    wanted.parent.mkdir(parents=True, exist_ok=True)
    for number in count(1):
        target = wanted.with_stem(f"{wanted.stem} ({number})") if number > 1 else wanted
        if not os.path.lexists(target):
            write_whole(target, content)
            return
        if target.is_file() and target.read_bytes() == content:
            return


def _plain(part: str) -> str:
    """A name that every file system takes."""
    safe = re.sub(r'[\x00-\x1f\ud800-\udfff<>:"\\|?*]', "_", part).rstrip(". ")
    return f"_{safe}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", safe) else safe
