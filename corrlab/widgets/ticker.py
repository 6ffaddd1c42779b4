"""A timer that runs in the page, so that it stops when nobody is looking."""

import re
import time
from collections.abc import Callable
from pathlib import Path

import anywidget

EVERY_SECONDS = 3
SHARE_OF_TIME = 0.25  # The most of the kernel's time that it may take.


def asking_script(name: str, *needed: str) -> str:
    """The script `name` of this folder as one module, after asking.js and whatever is `needed`."""
    asking, own = (Path(__file__).with_name(n).read_text("utf-8") for n in ("asking.js", name))
    return "\n".join([asking, *needed, re.sub(r"(?m)^import .*;$", "", own)])


class Ticker(anywidget.AnyWidget):
    """`action` is told whether the page was cut off, and so may have missed what it was sent."""

    _esm = asking_script("ticker.js")
    _css = """
    .corrlab-stale { margin: 0; padding: 0 10px; border-left: 4px solid #c43c00; font-weight: bold }
    """

    def __init__(self, action: Callable[[bool], None]) -> None:
        super().__init__()
        self._action = action
        self.on_msg(lambda _, message, __: self._tick(bool(message.get("missed"))))

    def _tick(self, missed: bool) -> None:
        start = time.monotonic()
        try:
            self._action(missed)
        finally:
            rest = (time.monotonic() - start) * (1 / SHARE_OF_TIME - 1)
            self.send({"ms": 1000 * max(EVERY_SECONDS, rest)})
