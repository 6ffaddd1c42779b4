"""The stage's browser code, for a host to put in its page."""

import re
from pathlib import Path

FOLDER = Path(__file__).with_name("js")
# In order of dependence.
MODULES = ["painter", "screen", "surface", "clock", "ladder", "responses"]
MODULES += ["form", "chrome", "link", "copy", "stage"]
STYLE = (FOLDER / "stage.css").read_text(encoding="utf-8")


def script(host: str, modules: list[str] = MODULES) -> str:
    """One module with no imports: the stage's own, and then `host`, the code that makes a Stage."""
    return with_elements("\n".join([*map(_read, modules), host]))


def with_elements(code: str) -> str:
    """Modules that were joined, as one that has elements.js and no imports."""
    joined = f"{_read('elements')}\n{code}"
    return re.sub(r'^import [^;]+ from "\.[\w./]+\.js";$', "", joined, flags=re.MULTILINE)


def _read(name: str) -> str:
    return (FOLDER / f"{name}.js").read_text(encoding="utf-8")
