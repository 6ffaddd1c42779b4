"""The pages of the manual, and the Python examples in them."""

import re

from tests import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLE = re.compile(r"```python\n(.*?)```\n(?:\n!\[[^\]]*\]\(([^)]+)\))?", flags=re.DOTALL)


def examples(page):
    """Each block of Python, with the path of the picture that directly follows it, or None."""
    found = EXAMPLE.findall(page.read_text("utf-8"))
    return [(code, (page.parent / link).resolve() if link else None) for code, link in found]


def name_of(page):
    return page.relative_to(ROOT).as_posix()
