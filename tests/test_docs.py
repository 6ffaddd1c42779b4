"""The manual as it is read on GitHub. Building the site checks the same links for the site."""

import re

import pytest

import corrlab as cl
from corrlab.stimuli.displays import DISPLAYS
from corrlab.stimuli.harrison import ALL_NINE
from corrlab.widgets.host import Host
from tests import ROOT
from tests.manual import PAGES, examples, name_of

DOCS = ROOT / "docs"
NAMES = sorted(set(cl.__all__) - {"__version__"})


def links(page):
    """The file and the heading that each link or picture leads to, within the repository."""
    text = page.read_text("utf-8")
    for link, heading in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)', text):
        yield (page.parent / link).resolve() if link else page, heading


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), flags=re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=name_of)
def test_a_pages_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    variables = {}
    try:
        for code, _ in examples(page):
            exec(code, variables)
    finally:
        for value in variables.values():
            if isinstance(value, Host):
                value.stop()


def test_every_link_leads_to_a_file_and_a_heading():
    broken = [
        (name_of(page), target.name, heading)
        for page in PAGES
        for target, heading in links(page)
        if not target.exists() or (heading and heading not in anchors(target))
    ]
    assert broken == []


def test_every_page_and_picture_can_be_reached():
    linked = {target for page in PAGES for target, _ in links(page) if target != page}
    assert {*PAGES[1:], *(DOCS / "images").iterdir()} - linked == set()


def test_every_page_that_the_code_or_a_notebook_names_exists():
    sources = [*ROOT.glob("notebooks/*.ipynb"), ROOT / "pyproject.toml"]
    sources += [*ROOT.glob("corrlab/**/*.py"), *ROOT.glob("corrlab/**/*.js")]
    missing = [
        (name_of(source), named)
        for source in sources
        for named in re.findall(r"\bdocs/[\w/-]+\.md", source.read_text("utf-8"))
        if not (ROOT / named).exists()
    ]
    assert missing == []


def test_every_public_name_is_in_the_reference_and_in_an_example():
    listed = re.findall(r"(?m)^   (\w+)$", (DOCS / "reference" / "python.md").read_text("utf-8"))
    assert sorted(listed) == NAMES
    code = "".join(code for page in PAGES for code, _ in examples(page))
    assert [name for name in NAMES if not re.search(rf"cl\.{name}\b", code)] == []


def test_the_install_guide_has_the_readmes_commands():
    """tests/test_shells.py pastes the README's into each shell."""
    commands = re.findall(r"(?m)^py.* -m venv .*", (ROOT / "README.md").read_text("utf-8"))
    guide = (DOCS / "guides" / "install.md").read_text("utf-8").splitlines()
    assert len(commands) == 3
    assert set(commands) <= set(guide)


def test_the_gallery_shows_every_display(monkeypatch):
    shown = set()
    monkeypatch.setattr(
        cl, "gallery", lambda names=(): shown.update(ALL_NINE if names == "harrison" else names)
    )
    for code, _ in examples(DOCS / "gallery" / "displays.md"):
        if "cl.gallery" in code:
            exec(code, {"cl": cl})
    # Any number of dots can be named, and the gallery has a few of them.
    assert [name for name in set(DISPLAYS) - shown if not re.fullmatch(r"dots-\d+", name)] == []
