"""What other libraries' widgets lack for a keyboard or a screen reader."""

from pathlib import Path

import anywidget
import traitlets


class Labels(anywidget.AnyWidget):
    """Unseen. It mends the sliders and menus in its box, and names a canvas there `picture`."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")

    picture = traitlets.Unicode().tag(sync=True)

    def __init__(self, picture: str = "") -> None:
        super().__init__(picture=picture, layout={"display": "none"})
