"""The stage as a widget."""

from pathlib import Path

import anywidget

from corrlab.stage import sources

STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")


class Stage(anywidget.AnyWidget):
    """It has no state to synchronise: each view asks for the current screen when it is ready."""

    _esm = sources.script(Path(__file__).with_suffix(".js").read_text(encoding="utf-8"))
    _css = sources.STYLE + STYLE
