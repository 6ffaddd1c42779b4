"""A Sphinx extension that makes the pages which come from the code, and adds the notebooks.

It writes into docs/api and docs/notebooks, which git ignores.
"""

import inspect
import re
from pathlib import Path

from docutils import nodes
from sphinx import addnodes

import corrlab
from corrlab.cli import _parser
from corrlab.reports.dictionary import ADDED
from corrlab.tasks.registry import TASKS
from corrlab.tasks.table import LEADING, TRAILING
from tests.help.public import NAMES, entries, interface

RETURNED = {
    name: thing
    for name, thing in interface().items()
    if inspect.isclass(thing) and name not in NAMES
}


def docstring_page(title, name, thing):
    """A function's docstring, or a class's followed by those of its public methods."""
    lines = [title, "=" * len(title), "", ".. currentmodule:: corrlab", ""]
    if not inspect.isclass(thing):
        return "\n".join([*lines, f".. autofunction:: {name}", ""])
    # Nobody makes a returned class by hand, so its own arguments are left out.
    lines += [f".. autoclass:: {name}{'()' if name in RETURNED else ''}", ""]
    for method in entries(thing, "Methods"):
        lines += [f"   .. automethod:: {method}", ""]
    return "\n".join(lines)


def returned_index():
    lines = [".. autosummary::", "   :signatures: none", ""]
    lines += [f"   {name}" for name in sorted(RETURNED)]
    return "\n".join(
        [*lines, "", ".. toctree::", "   :hidden:", "   :glob:", "", "   /api/*/*", ""]
    )


def commands():
    """Every command and option, in the words of `corrlab COMMAND --help`."""
    lines = []
    chooser = next(action for action in arguments(_parser()) if action.choices)
    for name, command in chooser.choices.items():
        purpose = command.description[0].upper() + command.description[1:]
        usage = " ".join(command.format_usage().split()[1:])
        lines += [f"## corrlab {name}", "", f"{purpose}. {command.epilog or ''}", ""]
        lines += [f"`{usage}`", ""]
        for action in arguments(command):
            value = "" if action.nargs == 0 else action.metavar or action.dest.upper()
            written = f"{', '.join(action.option_strings)} {value}".strip()
            if not action.option_strings:
                written = action.metavar or action.dest
            lines += [f"`{written}`", f": {action.help % vars(action)}", ""]
    return "\n".join(lines)


def arguments(parser):
    # argparse has no public way to list a parser's arguments.
    return [action for action in parser._actions if action.dest != "help"]  # noqa: SLF001


def columns():
    """Every column of the tables of answers, in the words of a write-up's data dictionary."""

    def meanings(described):
        return {name: column.meaning for name, column in described.items()}

    tables = {f"The `{name}` table": meanings(task.table.own) for name, task in TASKS.items()}
    tables["Columns of every table"] = meanings(LEADING | TRAILING)
    tables["Columns that loading and export add"] = ADDED
    lines = []
    for title, table in tables.items():
        lines += [f"## {title}", "", "| Column | Meaning |", "| --- | --- |"]
        lines += [*(f"| `{name}` | {meaning} |" for name, meaning in table.items()), ""]
    return "\n".join(lines)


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

    parts = {"commands.txt": commands(), "columns.txt": columns(), "returned.txt": returned_index()}
    for name, thing in NAMES.items():
        parts[f"corrlab.{name}.rst"] = docstring_page(f"cl.{name}", name, thing)
    fill(docs / "api", parts)

    # These have a folder of their own, as Plan and plan would be one file on Windows and macOS.
    pages = {f"{name}.rst": docstring_page(name, name, thing) for name, thing in RETURNED.items()}
    fill(docs / "api" / "returned", pages)
    # Docstrings refer to these classes by their bare names, which Sphinx looks up in the package.
    vars(corrlab).update(RETURNED)


def point_at_copied_notebooks(app, page, source):
    """On GitHub the notebooks are beside docs/. On the site they are one level down, inside it."""
    source[0] = re.sub(r"\]\(\.\./((?:\.\./)*notebooks/)", r"](\1", source[0])


def link_public_names(app, tree):
    """Make `cl.load` in any page or docstring a link to its page, or a warning if it has none.

    The bare name of a returned class is linked too.
    """
    for literal in list(tree.findall(nodes.literal)):
        named = re.fullmatch(r"cl\.(\w+)(\(.*\))?", literal.astext())
        name = named[1] if named else literal.astext()
        if (named or name in RETURNED) and isinstance(literal.parent, nodes.paragraph):
            link = addnodes.pending_xref(
                "", literal.deepcopy(), refdomain="py", reftype="obj", refexplicit=True
            )
            link["reftarget"] = f"corrlab.{name}"
            link.source, link.line = literal.parent.source, literal.parent.line
            literal.replace_self(link)


def leave_attributes_plain(app, env, link, text):
    """numpydoc links each property to an entry of its own, but here its class describes it."""
    owner = interface().get(link.get("py:class"))
    return text if owner and link["reftarget"] in entries(owner, "Attributes") else None


def setup(app):
    app.connect("builder-inited", write_pages)
    app.connect("source-read", point_at_copied_notebooks)
    app.connect("doctree-read", link_public_names)
    app.connect("missing-reference", leave_attributes_plain)
    return {"parallel_read_safe": True}
