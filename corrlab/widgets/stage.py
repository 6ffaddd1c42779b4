"""The widget that paints and times trials in the browser."""

import re
from pathlib import Path

import anywidget

SOURCES = Path(__file__).with_name("stage_js")
# In order of dependence. anywidget takes one module, so they are joined without their imports.
MODULES = ["painter", "surface", "clock", "responses", "chrome", "link", "copy", "stage"]


def _module() -> str:
    joined = "\n".join((SOURCES / f"{name}.js").read_text(encoding="utf-8") for name in MODULES)
    return re.sub(r'^import [^;]+ from "\./\w+\.js";$', "", joined, flags=re.MULTILINE)


class Stage(anywidget.AnyWidget):
    """It has no state to synchronise: each view asks for the current screen when it is ready."""

    _esm = _module()
    _css = (SOURCES / "stage.css").read_text(encoding="utf-8")
