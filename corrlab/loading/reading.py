"""Tell what kind of file some bytes are, and pass them to the reader for that kind."""

import hashlib
import re
from pathlib import PurePath

from corrlab.loading import (
    archives,
    csv_files,
    exports,
    journals,
    json_files,
    limits,
    other_programs,
    people,
    workbooks,
)
from corrlab.loading.grids import Grid
from corrlab.loading.mapping import ColumnMap
from corrlab.loading.parsed_file import NoTrials, ParsedFile, Unreadable
from corrlab.loading.schema import NOT_DATA
from corrlab.sessions import corrections
from corrlab.sessions.encoding import decode

# Signs that text was in another code page: a symbol within a word, or a run of accented letters.
MISREAD = re.compile(r"\w[\x80-\x9f\xa1-\xbf\u2018\u201a-\u2030\ufffd]|[^\x00-\x7f]{3}")
# Endings of files that are not read as tables. PsychoPy saves the last two beside each CSV file.
DOCUMENTS = (".html", ".pdf", ".psydat", ".log.gz")


def read_file(name: str, content: bytes | str, columns: ColumnMap) -> ParsedFile:
    """Read one file, recording any failure among its problems instead of raising it.

    `content` is the file's bytes, or a message that says why they could not be read.
    """
    if isinstance(content, str):
        return ParsedFile(name).add_problem(content)
    if archives.is_documentation(name, content):
        return ParsedFile(name)
    parsed = ParsedFile(name, hashlib.sha256(content).digest())
    try:
        _read(parsed, content, columns)
    except Unreadable as error:
        parsed.no_trials = isinstance(error, NoTrials)
        parsed.add_problem(str(error))
    except Exception as error:  # One file, however strange, must not stop the rest.
        parsed.tables.clear()
        parsed.add_problem(
            f"It could not be read ({type(error).__name__}: {error}). Ask for it again."
        )
    if not (parsed.tables or parsed.problems or parsed.begun or parsed.corrections is not None):
        parsed.no_trials = True
        parsed.add_problem("It has no answers.")
    return parsed


def _read(parsed: ParsedFile, content: bytes, columns: ColumnMap) -> None:
    # A zip's signature. `files.unpack` has opened all other zips, so this is an xlsx workbook.
    if content.startswith(b"PK\x03\x04"):
        _read_grids(parsed, workbooks.read(content, columns), columns)
        return
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise Unreadable("It is an old .xls workbook, or has a password. Save it as xlsx or CSV.")
    # The limits are checked on the bytes, before any copy is made of them.
    start = decode(content[: csv_files.START])
    if parsed.name.lower().endswith(DOCUMENTS) or (start.guessed and "\0" in start.text):
        raise NoTrials(NOT_DATA)
    if corrections.SIGN.match(start.text) or PurePath(parsed.name).name == corrections.FILE_NAME:
        try:
            parsed.corrections = corrections.parse(content)
        except ValueError as error:
            raise Unreadable(str(error)) from None
        return
    if journals.NOTEBOOK_SIGN.match(start.text) or parsed.name.lower().endswith(".ipynb"):
        journals.read_notebook(parsed, decode(content).text)
        return
    is_journal = journals.SIGN.search(start.text[:2000])
    is_json = json_files.OPENING.match(start.text[:2000])
    lines = max(content.count(b"\n"), content.count(b"\r"))
    if is_journal:
        limits.check_table(lines)
    elif is_json:
        json_files.check_size(content, columns)
    else:
        csv_files.check_size(start.text, lines, columns)
    decoded = decode(content) if len(content) > csv_files.START else start
    text = decoded.text
    if is_journal:
        parsed.bookmark = journals.bookmark(content, journals.read(parsed, text))
    else:
        found = [json_files.read(text, columns)] if is_json else csv_files.read(text, columns)
        _read_grids(parsed, found, columns)
    odd = decoded.guessed and MISREAD.search(text)
    if odd and parsed.tables:
        parsed.add_problem(
            f"It is not in Unicode, so it was read as Windows-1252, which gave {odd[0]!r}. "
            "If ids or labels look wrong, save it as UTF-8.",
            len(text[: odd.end()].splitlines()),
        )


def _read_grids(parsed: ParsedFile, grids: list[Grid], columns: ColumnMap) -> None:
    if not grids:
        raise NoTrials("It is empty.")
    unnamed_people = people.UnnamedPeople(parsed)
    notes: list[tuple[str, str]] = []
    for grid in grids:
        try:
            if exports.is_export(grid):
                grid.causes += exports.read(parsed, grid)
            elif grid.table:
                grid.causes += other_programs.read(parsed, grid, columns, unnamed_people)
        except Unreadable as error:
            parsed.no_trials = isinstance(error, NoTrials) and len(grids) == 1 and not grid.causes
            if grid.sheet and not grid.has_numbers():
                notes.append((str(error), grid.sheet))
            else:
                grid.causes.append((None, str(error)))
        parsed.add_row_problems(grid.causes, grid.sheet)
    # A sheet without numbers is taken for notes, and is reported only if the file gave no answers.
    for cause, sheet in [] if parsed.tables else notes:
        parsed.add_row_problems([(None, cause)], sheet)
    unnamed_people.name()
