"""The `corrlab` command: `lab`, `serve`, `report` and `simulate`.

Each command imports what it needs when it runs, so that `corrlab --help` answers at once. It
reports a mistake by raising OSError or ValueError, whose text `main` prints.
"""

import argparse
import io
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from corrlab._version import __version__
from corrlab.tasks.registry import PRACTICE_LAB, USUAL_LAB

SHOW_DEFAULT = "default: %(default)s"


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Redirected output on Windows has a code page that lacks most of the world's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = _parser()
    given = list(sys.argv[1:] if argv is None else argv)
    if given[:1] == ["lab"]:
        options, for_jupyter = parser.parse_known_args(_join_values(given))
        options.for_jupyter = for_jupyter
    else:
        options = parser.parse_args(given)
    try:
        options.command(options)
    except (OSError, ValueError) as error:
        parser.exit(1, f"corrlab: {error}\n")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="corrlab", description="Experiments on how people see charts."
    )
    parser.add_argument("--version", action="version", version=f"corrlab {__version__}")
    commands = parser.add_subparsers(required=True, metavar="command")

    def add(name: str, command: Callable[..., None], purpose: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        added.set_defaults(command=command)
        return added

    lab = add("lab", _lab, "copy the notebooks into a folder and open the first in JupyterLab")
    lab.epilog = (
        "Notebooks that are there already are kept. Other options, such as --no-browser or "
        "--port=8890, go to JupyterLab."
    )
    lab.add_argument(
        "folder", nargs="?", default="corrlab-notebooks", help=f"where to put them; {SHOW_DEFAULT}"
    )

    serve = add("serve", _serve, "serve a lab by one link, and print it and the teacher's")
    serve.add_argument(
        "file", nargs="?", metavar="FILE.py", help="a Python file that defines a variable named lab"
    )
    serve.add_argument(
        "--tasks",
        nargs="+",
        help=f"built-in tasks to serve, in place of a file; default: {','.join(USUAL_LAB)}",
    )
    serve.add_argument(
        "--section", metavar="NAME", help="the section that newcomers join, such as Monday"
    )
    serve.add_argument(
        "--ip",
        default="127.0.0.1",
        help="the address to listen on; 0.0.0.0 opens the lab to others on your network",
    )
    serve.add_argument(
        "--port",
        type=int,
        help="the port to listen on; default: the folder's last one, or a free one",
    )
    serve.add_argument("--url", help="the address that people open, if a proxy stands in front")
    serve.add_argument(
        "--id-from",
        default="participant",
        metavar="NAME",
        help="the link's parameter that holds a person's id",
    )
    serve.add_argument(
        "--keep",
        action="append",
        default=[],
        metavar="NAME",
        help="another parameter of the link to save; give it once for each",
    )
    serve.add_argument("--completion", help="a code to show at the end, or an address to go on to")
    serve.add_argument(
        "--no-send-ahead",
        dest="send_ahead",
        action="store_false",
        help="for paid studies: a page gets feedback only after the answer, and never the seed",
    )

    report = add("report", _report, "write a class's results as one web page")
    report.add_argument(
        "paths", nargs="+", metavar="PATH", help="the files, folders and zips of answers"
    )
    report.add_argument(
        "-o", "--output", default="report.html", help=f"the page to write; {SHOW_DEFAULT}"
    )
    report.add_argument("--pages", metavar="FOLDER", help="also write a page for each student")
    report.add_argument(
        "--hide-ids",
        action="store_true",
        help="leave out ids, flags and written answers, so that it can be shared",
    )
    report.add_argument(
        "--class",
        dest="classes",
        action="append",
        default=[],
        metavar="NAME",
        help="a lab, section or folder to show in place of the latest; give more to compare them",
    )
    report.add_argument("--pool", action="store_true", help="show those classes, or all, as one")
    report.add_argument(
        "--leave-out",
        action="append",
        default=[],
        metavar="ID",
        help="leave a person out of the results; give it once for each",
    )
    report.add_argument(
        "--leave-out-flagged",
        action="store_true",
        help="leave out anyone who seems to guess or rush",
    )
    report.add_argument(
        "--gradebook", metavar="FILE", help="also write everyone's credit, as .xlsx or .csv"
    )
    report.add_argument(
        "--roster", metavar="FILE", help="the grade export of Canvas or Moodle, to add the labs to"
    )
    report.add_argument(
        "--count-skipped", action="store_true", help="give credit for a task that was skipped"
    )

    simulate = add("simulate", _simulate, "make a folder of simulated students to rehearse with")
    simulate.add_argument(
        "folder", nargs="?", default="practice-class", help=f"a new folder; {SHOW_DEFAULT}"
    )
    simulate.add_argument("--students", type=int, default=30, help=f"how many; {SHOW_DEFAULT}")
    simulate.add_argument(
        "--tasks", default=",".join(PRACTICE_LAB), help=f"what each does; {SHOW_DEFAULT}"
    )
    simulate.add_argument("--seed", type=int, help="the same seed gives the same answers")
    return parser


def _lab(options: argparse.Namespace) -> None:
    folder = Path(options.folder).expanduser().resolve()
    try:
        first = copy_notebooks(folder)
    except OSError as error:
        raise OSError(
            f"cannot put the notebooks in {folder}: {error.strerror or error}. "
            "Name a folder that you can write to: corrlab lab FOLDER"
        ) from error
    _start_jupyterlab(folder, first, options.for_jupyter)


def _serve(given: argparse.Namespace) -> None:
    # The server's arrays are small, so OpenBLAS's threads would only compete with participants.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from corrlab.server import app
    from corrlab.server.options import Options
    from corrlab.tasks.lab import Lab, in_section

    if given.file and given.tasks:
        raise ValueError("give a file or --tasks, but not both.")
    names = ("ip", "port", "url", "id_from", "keep", "completion", "send_ahead")
    options = Options(**{name: getattr(given, name) for name in names})
    if given.file:
        lab = app.read_lab(Path(given.file).expanduser())
    else:
        lab = Lab(_tasks(",".join(given.tasks or USUAL_LAB)))
    if given.section is not None:
        lab = in_section(lab, given.section)
    try:
        app.run(lab, options)
    except TypeError as error:  # The lab cannot be pickled for the worker process.
        raise ValueError(error) from error


def _tasks(listed: str) -> list[Any]:
    """The tasks named in `--tasks`, each with its quickest protocol."""
    from corrlab.tasks.task import built_in

    known, names = built_in(), listed.lower().replace(",", " ").split()
    if not names or not set(names) <= set(known):
        raise ValueError(f"--tasks is {listed!r}. Choose from {','.join(known)}.")
    kinds = [known[name] for name in names]
    return [
        kind(protocol="adaptive" if "adaptive" in kind.protocols else "short") for kind in kinds
    ]


def _report(options: argparse.Namespace) -> None:
    from corrlab._disk import save_as
    from corrlab.loading.loaded import problem_lines
    from corrlab.loading.loader import Loader
    from corrlab.reports.classroom.page import page, write_pages
    from corrlab.reports.classroom.room import classroom
    from corrlab.sessions.data import people_of

    output = Path(options.output).expanduser()
    if output.suffix.lower() not in (".html", ".htm"):
        raise ValueError(
            f"the report is a web page, so {output} will not do. Give a name that ends in .html."
        )
    if options.gradebook is None and (options.roster is not None or options.count_skipped):
        raise ValueError("--roster and --count-skipped need --gradebook, such as grades.csv.")
    loader = Loader(options.paths)
    loader.refresh(_bar("Reading"))
    loader.check_found()
    data = loader.pooled()
    for line in problem_lines(data.problems):
        print(line, file=sys.stderr)
    if options.gradebook is not None:
        _write_gradebook(data, options)
    room = classroom(
        data,
        leave_out=options.leave_out,
        leave_out_flagged=options.leave_out_flagged,
        progress=_bar("Fitting"),
        chosen=options.classes,
        pool=options.pool,
        folders=loader.paths,
    )
    if not room.tables:
        raise ValueError("there are no answers in those files, so no report was written.")
    known = {person.label for person in people_of(data)}
    if unknown := [who for who in options.leave_out if who not in known]:
        raise ValueError(f"nobody has the id {unknown[0]!r}. Check its spelling and letter case.")
    save_as(output, page(room, data.problems, hide_ids=options.hide_ids).encode())
    if options.pages is not None:
        folder = Path(options.pages).expanduser()
        write_pages(room, folder, hide_ids=options.hide_ids, progress=_bar("Pages"))
        print(f"Wrote a page for each student in {folder}.")
    print(f"Wrote {output}. Students: {len(room.roster)}. Problems: {len(data.problems)}.")
    if room.others:
        print(f"It shows {room.name}. For {'; '.join(room.others)}, add --class NAME or --pool.")
    if not options.hide_ids:
        print("It has every id, flag and written answer. For one to share, add --hide-ids.")


def _write_gradebook(data: object, options: argparse.Namespace) -> None:
    from corrlab.sessions.gradebook import Gradebook, roster_file

    roster = None if options.roster is None else roster_file(options.roster)
    book = Gradebook(data, roster, count_skipped=options.count_skipped)
    if book.table.empty:
        raise ValueError("there are no answers in those files, so nothing was written.")
    print(f"Wrote {book.save(options.gradebook)}.", *book.notes, sep="\n")


def _simulate(options: argparse.Namespace) -> None:
    from corrlab.simulation.simulate import write_practice_class

    tasks = _tasks(options.tasks)
    if options.students < 1 or (options.seed or 0) < 0:
        raise ValueError("--students must be 1 or more, and --seed 0 or more.")
    folder = Path(options.folder).expanduser()
    try:
        write_practice_class(folder, tasks, options.students, options.seed, _bar("Simulating"))
    except OSError as error:
        raise OSError(
            f"cannot put a class in {folder}: {error.strerror or error}. "
            "Name a new folder: corrlab simulate FOLDER"
        ) from error
    print(f"{folder} has {options.students} SIMULATED students. Try: corrlab report {folder}")


def _bar(label: str) -> Callable[[Iterable[Any]], Iterable[Any]]:
    """A function that wraps a loop's items in a progress bar."""
    from tqdm import tqdm

    return partial(tqdm, desc=label, bar_format="{l_bar}{bar:30}| {n_fmt}/{total_fmt} [{elapsed}]")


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
