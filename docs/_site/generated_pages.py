"""A Sphinx extension that adds the notebooks, the docstrings and the command line to the site.

It writes their pages into docs/notebooks and docs/api, which git ignores.
"""

import argparse
import inspect
import re
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.util import logging

import corrlab
from corrlab.cli import _parser

NAMES = [name for name in corrlab.__all__ if name != "__version__"]
log = logging.getLogger(__name__)


def heading(text, underline="="):
    return f"{text}\n{underline * len(text)}\n"


def name_page(name):
    kind = "autoclass" if inspect.isclass(getattr(corrlab, name)) else "autofunction"
    return f"{heading(f'cl.{name}')}\n.. currentmodule:: corrlab\n\n.. {kind}:: {name}\n"


def command_page():
    """Every command and option, in the words of `corrlab COMMAND --help`."""
    lines = [heading("Commands"), "``corrlab COMMAND --help`` prints the same as this page.\n"]
    commands = next(action for action in actions(_parser()) if action.choices)
    for name, command in commands.choices.items():
        usage = " ".join(command.format_usage().split()[1:])
        purpose = command.description[0].upper() + command.description[1:]
        lines += [heading(f"corrlab {name}", "-"), f"{purpose}. {command.epilog or ''}\n"]
        lines += [f".. code-block:: text\n   :class: usage\n\n   {usage}\n"]
        for action in actions(command):
            value = "" if action.nargs == 0 else action.metavar or action.dest.upper()
            if action.option_strings:
                term = f"{', '.join(action.option_strings)} {value}".strip()
            else:
                term = action.metavar or action.dest
            lines += [f"``{term}``\n   {action.help % vars(action)}\n"]
    return "\n".join(lines)


def actions(parser: argparse.ArgumentParser):
    # argparse has no public way to list a parser's arguments.
    return [action for action in parser._actions if action.dest != "help"]  # noqa: SLF001


def fill(folder, files):
    """Make `folder` hold just `files`. Unchanged ones are left, so that Sphinx skips them."""
    folder.mkdir(exist_ok=True)
    for path in folder.iterdir():
        if path.is_file() and path.name not in files:
            path.unlink()
    for name, text in files.items():
        path = folder / name
        if not path.exists() or path.read_text("utf-8") != text:
            path.write_text(text, "utf-8")


def write_pages(app):
    docs = Path(app.srcdir)
    notebooks = (docs.parent / "notebooks").glob("*.ipynb")
    fill(docs / "notebooks", {path.name: path.read_text("utf-8") for path in notebooks})
    pages = {f"corrlab.{name}.rst": name_page(name) for name in NAMES}
    fill(docs / "api", pages | {"commands.rst": command_page()})


def point_at_copied_notebooks(app, page, source):
    """On GitHub the notebooks are beside docs/. On the site they are one level down, inside it."""
    source[0] = re.sub(r"\]\(\.\./((?:\.\./)*notebooks/)", r"](\1", source[0])


def link_public_names(app, tree):
    """Make `cl.load` in any page or docstring a link to its own page."""
    for literal in list(tree.findall(nodes.literal)):
        named = re.fullmatch(r"cl\.(\w+)(\(\))?", literal.astext())
        if not named or isinstance(literal.parent, nodes.reference | nodes.title | nodes.inline):
            continue
        if named[1] not in corrlab.__all__:
            log.warning("cl.%s is not a public name", named[1], location=literal)
        link = addnodes.pending_xref(
            "", literal.deepcopy(), refdomain="py", reftype="obj", reftarget=f"corrlab.{named[1]}"
        )
        literal.replace_self(link)


def setup(app):
    app.connect("builder-inited", write_pages)
    app.connect("source-read", point_at_copied_notebooks)
    app.connect("doctree-read", link_public_names)
    return {"parallel_read_safe": True}
