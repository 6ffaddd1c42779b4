"""The stage's browser code, for a host to put in its page."""

import re
from pathlib import Path

FOLDER = Path(__file__).with_name("js")
# In order of dependence.
MODULES = ["painter", "surface", "clock", "responses", "chrome", "link", "copy", "stage"]
STYLE = (FOLDER / "stage.css").read_text(encoding="utf-8")


def script(host: str) -> str:
    """One module with no imports: the stage's own, and then `host`, the code that makes a Stage."""
    own = [(FOLDER / f"{name}.js").read_text(encoding="utf-8") for name in MODULES]
    joined = "\n".join([*own, host])
    return re.sub(r'^import [^;]+ from "\.[\w./]+\.js";$', "", joined, flags=re.MULTILINE)
