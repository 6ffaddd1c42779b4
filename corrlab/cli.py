"""The `corrlab` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from corrlab._version import __version__

DEFAULT_FOLDER = "corrlab-notebooks"


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="corrlab", description="Experiments on how people see charts."
    )
    parser.add_argument("--version", action="version", version=f"corrlab {__version__}")
    lab = parser.add_subparsers(required=True, metavar="command").add_parser(
        "lab",
        help="copy the notebooks into a folder and open the first in JupyterLab",
        description="Copy the notebooks into a folder, keeping any that are there already, and "
        "open the first in JupyterLab.",
        epilog="Other options, such as --no-browser or --port=8890, go to JupyterLab.",
        allow_abbrev=False,
    )
    lab.add_argument("folder", nargs="?", default=DEFAULT_FOLDER, help="default: %(default)s")
    given = list(sys.argv[1:] if argv is None else argv)
    options, for_jupyter = parser.parse_known_args(_join_values(given))
    folder = Path(options.folder).expanduser().resolve()
    try:
        first = copy_notebooks(folder)
    except OSError as error:
        parser.exit(
            1,
            f"corrlab: cannot put the notebooks in {folder}: {error.strerror or error}. "
            "Name a folder that you can write to: corrlab lab FOLDER\n",
        )
    _start_jupyterlab(folder, first, for_jupyter)
    return 0


def _join_values(arguments: list[str]) -> list[str]:
    """Make `--port 8890` one word, so that 8890 is not taken for the folder."""
    joined: list[str] = []
    for word in arguments:
        previous = joined[-1] if joined else ""
        takes_value = previous in ("--port", "--ip", "--browser", "--config", "--log-level") or (
            previous.startswith("--") and "." in previous and "=" not in previous
        )
        if takes_value:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def copy_notebooks(folder: Path) -> str:
    """Copy the notebooks that `folder` lacks, and return the name of the first."""
    package = Path(__file__).parent
    # A wheel has them inside the package, and a checkout beside it.
    home = (
        package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"
    )
    notebooks = sorted(home.glob("*.ipynb"))
    folder.mkdir(parents=True, exist_ok=True)
    for notebook in notebooks:
        target, content = folder / notebook.name, notebook.read_bytes()
        try:
            with target.open("xb") as file:
                file.write(content)
        except FileExistsError:
            if not target.is_file() or target.read_bytes() != content:
                print(f"Kept your {notebook.name}. Rename or delete it to get a fresh copy.")
    print(f"Your notebooks and answers are in {folder}", flush=True)
    return notebooks[0].name


def _start_jupyterlab(folder: Path, first: str, extra: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    arguments = [f"--ServerApp.root_dir={folder}", f"--LabApp.default_url=/lab/tree/{first}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in extra:
        arguments.append("--allow-root")  # In a container, root is often the only user.
    LabApp.launch_instance(argv=arguments + extra)  # type: ignore[no-untyped-call]
