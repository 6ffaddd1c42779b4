"""A timer that runs in the page, so that it stops when nobody is looking."""

import time
from collections.abc import Callable

import anywidget

EVERY_SECONDS = 3
SHARE_OF_TIME = 0.25  # The most of the kernel's time that it may take.


class Ticker(anywidget.AnyWidget):
    _esm = """
    export default {
      render({ model }) {
        let timer;
        const tick = () => (document.hidden ? wait({ ms: 1000 }) : model.send({}));
        const wait = ({ ms }) => {
          clearTimeout(timer);
          timer = setTimeout(tick, ms);
        };
        model.on("msg:custom", wait);
        tick();
        return () => {
          model.off("msg:custom", wait);
          clearTimeout(timer);
        };
      },
    };
    """

    def __init__(self, action: Callable[[], None]) -> None:
        super().__init__()
        self._action = action
        self.on_msg(lambda *_: self._tick())

    def _tick(self) -> None:
        start = time.monotonic()
        try:
            self._action()
        finally:
            rest = (time.monotonic() - start) * (1 / SHARE_OF_TIME - 1)
            self.send({"ms": 1000 * max(EVERY_SECONDS, rest)})
