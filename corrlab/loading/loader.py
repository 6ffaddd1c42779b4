"""`cl.load`, and a loader that reads again only the files that have changed."""

import io
import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path, PurePath

import pandas as pd

from corrlab.loading import files
from corrlab.loading.growth import grown
from corrlab.loading.loaded import Loaded, notes_of, problem_lines, without_left_out
from corrlab.loading.mapping import ColumnMap, Source
from corrlab.loading.parsed_file import Entry, ParsedFile
from corrlab.loading.pooling import pool
from corrlab.loading.reading import read_file
from corrlab.loading.stacking import Stack
from corrlab.sessions import corrections
from corrlab.sessions.corrections import Correction
from corrlab.sessions.data import people_of, tables_of
from corrlab.sessions.register import SECTION_PREFIX


def load(paths: files.Paths, columns: Mapping[str, Source] | None = None) -> Loaded:
    """Read answers from files, folders and zips, and pool them.

    It reads journals, saved notebooks, CSV, xlsx and JSON, in the common encodings, separators and
    languages, and runs nothing. A bad file or row never stops the rest: it is listed in `problems`.
    One session in several files counts once. A teacher's corrections in a folder are applied, so
    the tables lack those who were left out or removed.

    Parameters
    ----------
    paths : str, path or list of them
        The files, folders and zips. Hidden files are skipped, and links are not followed. A file
        may have 100 MB and a million rows, a zip may hold 1,000 MB, and there may be 20,000 files
        in all.
    columns : dict, optional
        For another program's files, where each of corrlab's columns comes from: the file's name for
        it, a list of names to join, or a function of the file's table. A field of a JSON cell is a
        column too, such as ``"stimulus.r"``. Each fit's help names the columns that it needs. Other
        columns are kept, with ``their_`` in front if the names clash. With no ``"participant"``,
        people are told apart by a column such as ``subject``, or else by file.

    Returns
    -------
    Loaded
        A table for each task, and the problems.

    See Also
    --------
    class_view : See a class's progress and results, from the same files.
    Session.export : Write such files.

    Examples
    --------
    A made-up file of ratings from another program:

    >>> import pandas as pd
    >>> import corrlab as cl
    >>> theirs = pd.DataFrame({"subject": "a", "true_r": [0.2, 0.5, 0.8], "rating": [10, 30, 70]})
    >>> theirs.to_csv("ratings.csv", index=False)
    >>> data = cl.load("ratings.csv", {"r": "true_r", "response": lambda t: t["rating"] / 100})
    >>> data.estimation["response"].tolist()
    [0.1, 0.3, 0.7]
    """
    loader = Loader(paths, columns)
    loader.refresh()
    loader.check_found()
    loaded = without_left_out(loader.pooled())
    if not any(map(len, tables_of(loaded).values())):
        why = problem_lines(loaded.problems[:3]) + notes_of(loaded)
        why = why or ["There are no files there with any yet."]
        warnings.warn(" ".join(["No answers were loaded.", *why]), stacklevel=2)
    return loaded


class Loader:
    """Reads the files at `paths`, and keeps what each gave so as to read only changes next time.

    New corrections are saved in `home`: the first path's folder, or with no path the current one.
    """

    def __init__(self, paths: files.Paths, columns: Mapping[str, Source] | None = None) -> None:
        self.paths = files.as_paths(paths)
        self._columns = ColumnMap(columns)
        self._read: dict[Path, tuple[object, list[ParsedFile]]] = {}
        self._added: list[ParsedFile] = []
        self._unreported = False  # Whether `correct` read changes that `refresh` has yet to report.
        self._arrivals: dict[str, int] = {}
        self._stacks: dict[str, Stack] = {}
        self._homes = [_home(path) for path in self.paths] or [Path.cwd()]
        self.home = self._homes[0]
        self.unread = 0

    def check_found(self) -> None:
        """After `refresh`: refuse if none of the paths was there."""
        named = [path for path in self._read if path.name != corrections.FILE_NAME]
        if named and not any(map(os.path.lexists, named)):
            raise FileNotFoundError(
                f"There is no file or folder {named[0].absolute()}. Check its "
                "spelling, and which folder this is running in."
            )

    def refresh(
        self, progress: Callable[[list[Path]], Iterable[Path]] = iter, most_new: float = math.inf
    ) -> bool:
        """Read the files that are new or have changed. False if everything is as it was.

        Of files that were never read, only the `most_new` latest are. `unread` counts the rest.
        """
        found, before = files.find(self.paths), self._read
        for path in (home / corrections.FILE_NAME for home in self._homes):
            if os.path.isfile(path):  # noqa: PTH113 (Path.is_file can raise.)
                found.setdefault(path, None)
        new = [p for p in found if p not in before and p.name != corrections.FILE_NAME]
        later = sorted(new, key=_changed_at)[: -int(most_new)] if len(new) > most_new else []
        for path in later:
            del found[path]
        read, changed = {}, self._unreported or len(found) != len(before)
        for path in progress(list(found)):
            trouble = found[path]
            stamp, (old_stamp, parsed) = trouble or _stamp(path), before.get(path, (None, []))
            if stamp != old_stamp:
                contents = [(str(path), trouble)] if trouble else files.read(path)
                parsed, changed = self._parse(contents, parsed), True
            read[path] = stamp, parsed
        self._read, self.unread, self._unreported = read, len(later), False
        return changed

    def add(self, uploaded: Iterable[files.File]) -> None:
        """Take in files that are not on this disk."""
        for name, content in uploaded:
            if isinstance(content, str):
                self._added += self._parse([(name, content)])
            else:
                self._added += self._parse(files.unpack(name, io.BytesIO(content), len(content)))

    def _parse(
        self, contents: Iterable[files.File], before: Sequence[ParsedFile] = ()
    ) -> list[ParsedFile]:
        earlier = {parsed.name: parsed for parsed in before}
        return [
            grown(earlier.get(name), content) or read_file(name, content, self._columns)
            for name, content in contents
        ]

    def _parsed(self) -> list[ParsedFile]:
        return [parsed for _, own in self._read.values() for parsed in own] + self._added

    def pooled(self) -> Loaded:
        """All that was read. Those who are left out still have their rows, for a teacher to see."""
        # Until all is read, it is not known who came first.
        arrivals = dict(self._arrivals) if self.unread else self._arrivals
        tables, people, problems = pool(self._parsed(), self._corrections, arrivals, self._stacks)
        listed = pd.DataFrame(dict.fromkeys(problems).keys(), columns=["file", "row", "problem"])
        return Loaded.of(tables, problems=listed.astype({"row": "Int64"}), _people=people)

    def _corrections(self, entries: Sequence[Entry]) -> list[Correction]:
        """The corrections in force.

        A file of them that lies deeper than the paths that were named, as in a zip, holds only for
        the entries beside and below it. So one that a student hands in can change nobody else.
        """
        held = [(PurePath(f.name).parent, f.corrections) for f in self._parsed() if f.corrections]
        found = [one for folder, own in held if folder in self._homes for one in own]
        teachers = {one.key for one in found}
        for folder, own in held:
            if folder not in self._homes:
                others = teachers | {
                    entry.key
                    for entry in entries
                    if not any(PurePath(file).is_relative_to(folder) for file in entry.files)
                }
                found += [one for one in own if others.isdisjoint((one.key, *one.targets))]
        return corrections.in_force(found)

    def correct(self, request: str, key: str, into: str | None = None) -> None:
        """Save a teacher's request, one of `student.REQUESTS`, about the person with this `key`.

        `into` is the key of the person to merge them with, whose id is kept. To ask twice is the
        same as to ask once. The next `refresh` finds the change.
        """
        self._unreported = self.refresh()
        people = {entry: one for one in people_of(self.pooled()) for entry in one.entries}
        if key not in people or (into is not None and into not in people):
            raise ValueError("That entry is no longer among the files. Refresh, and choose again.")
        if correction := people[key].correction(request, people[into] if into else None):
            corrections.add(self.home, [correction])


def _home(path: Path) -> Path:
    """The folder whose corrections hold for `path`, which may be a file, a pattern or a section."""
    is_folder = os.path.isdir(path) or not (os.path.lexists(path) or path.suffix)  # noqa: PTH112
    home = path if is_folder else path.parent
    while not os.path.lexists(home) and set("*?[") & set(str(home)):
        home = home.parent
    return home.parent if home.name.startswith(SECTION_PREFIX) else home


def _stamp(path: Path) -> object:
    """A value that changes when the file does, or the error's number if it cannot be examined."""
    try:
        status = path.stat()
    except OSError as error:
        return error.errno
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_mode


def _changed_at(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return 0
