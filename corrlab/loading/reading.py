"""One file's bytes as rows of the tasks' tables."""

import hashlib
import re

from corrlab.loading import (
    delimited,
    exports,
    foreign,
    journals,
    limits,
    notebooks,
    objects,
    people,
    workbooks,
)
from corrlab.loading.grids import Grid
from corrlab.loading.mapping import ColumnMap
from corrlab.loading.part import NoTrials, Part, Unreadable
from corrlab.loading.schema import NOT_DATA
from corrlab.sessions.text import decode

# Signs that text was in another code page: a symbol within a word, or a run of accented letters.
MISREAD = re.compile(r"\w[\x80-\x9f\xa1-\xbf\u2018\u201a-\u2030\ufffd]|[^\x00-\x7f]{3}")
# PsychoPy saves the last two beside each CSV file.
DOCUMENTS = (".html", ".pdf", ".psydat", ".log.gz")


def read_file(name: str, content: bytes | str, columns: ColumnMap) -> Part:
    """Whatever is wrong goes into the part's problems. `content` may itself be such a reason."""
    if isinstance(content, str):
        return Part(name).complain(content)
    part = Part(name, hashlib.sha256(content).digest())
    try:
        _read(part, content, columns)
    except Unreadable as error:
        part.spare = isinstance(error, NoTrials)
        part.complain(str(error))
    except Exception as error:  # One file, however strange, must not stop the rest.
        part.tables.clear()
        part.complain(f"It could not be read ({type(error).__name__}: {error}). Ask for it again.")
    if not (part.tables or part.problems or part.begun):
        part.spare = True
        part.complain("It has no answers.")
    return part


def _read(part: Part, content: bytes, columns: ColumnMap) -> None:
    if content.startswith(b"PK\x03\x04"):
        _read_grids(part, workbooks.read(content, columns), columns)
        return
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise Unreadable("It is an old .xls workbook, or has a password. Save it as xlsx or CSV.")
    # The limits are checked on the bytes, before any copy is made of them.
    start = decode(content[: delimited.START])
    if part.name.lower().endswith(DOCUMENTS) or (start.guessed and "\0" in start.text):
        raise NoTrials(NOT_DATA)
    if notebooks.SIGN.match(start.text) or part.name.lower().endswith(".ipynb"):
        notebooks.read(part, decode(content).text)
        return
    is_journal = journals.SIGN.search(start.text[:2000])
    is_json = objects.OPENING.match(start.text[:2000])
    lines = max(content.count(b"\n"), content.count(b"\r"))
    if is_journal:
        limits.check_table(lines)
    elif is_json:
        objects.check_size(content, columns)
    else:
        delimited.check_size(start.text, lines, columns)
    decoded = decode(content) if len(content) > delimited.START else start
    text = decoded.text
    if is_journal:
        journals.read(part, text)
    else:
        found = [objects.read(text, columns)] if is_json else delimited.read(text, columns)
        _read_grids(part, found, columns)
    odd = decoded.guessed and MISREAD.search(text)
    if odd and part.tables:
        part.complain(
            f"It is not in Unicode, so it was read as Windows-1252, which gave {odd[0]!r}. "
            "If ids or labels look wrong, save it as UTF-8.",
            len(text[: odd.end()].splitlines()),
        )


def _read_grids(part: Part, grids: list[Grid], columns: ColumnMap) -> None:
    if not grids:
        raise NoTrials("It is empty.")
    strangers = people.Strangers(part)
    notes: list[tuple[str, str]] = []
    for grid in grids:
        try:
            if exports.is_export(grid):
                grid.causes += exports.read(part, grid)
            elif grid.table:
                grid.causes += foreign.read(part, grid, columns, strangers)
        except Unreadable as error:
            part.spare = isinstance(error, NoTrials) and len(grids) == 1 and not grid.causes
            if grid.sheet and not grid.has_numbers():
                notes.append((str(error), grid.sheet))
            else:
                grid.causes.append((None, str(error)))
        part.complain_of_rows(grid.causes, grid.sheet)
    # A sheet of words beside a sheet of answers is only its notes.
    for cause, sheet in [] if part.tables else notes:
        part.complain_of_rows([(None, cause)], sheet)
    strangers.name()
