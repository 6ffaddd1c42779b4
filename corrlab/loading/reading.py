"""One file's bytes as rows of the tasks' tables."""

import hashlib
import re
from pathlib import PurePath

from corrlab.loading import cells, grids, limits, schema
from corrlab.loading.grids import Grid, is_blank, simple
from corrlab.loading.mapping import ColumnMap
from corrlab.loading.part import Causes, Columns, Part, Unreadable
from corrlab.loading.rows import LABELS, Style, take
from corrlab.sessions import copies, journal, tables
from corrlab.sessions.export import unguard
from corrlab.sessions.text import decode
from corrlab.tasks.procedure import TASKS

# Signs that text was in another code page: a symbol within a word, or a run of accented letters.
MISREAD = re.compile(r"\w[\x80-\x9f\xa1-\xbf\u2018\u201a-\u2030\ufffd]|[^\x00-\x7f]{3}")
UNNAMED = "unnamed"
UNAMBIGUOUS = {"participant", "condition", "jnd", "check_target", "rt_ms"}
NOT_DATA = "It is not a file of answers. Ask for the one that “Save copy” or “Download CSV” makes."


def read_file(name: str, content: bytes | str, columns: ColumnMap) -> Part:
    """Whatever is wrong goes into the part's problems. `content` may itself be such a reason."""
    if isinstance(content, str):
        return Part(name).complain(content)
    part = Part(name, hashlib.sha256(content).digest())
    try:
        _read(part, content, columns)
    except (Unreadable, journal.JournalError) as error:
        part.complain(str(error))
    except Exception as error:  # One file, however strange, must not stop the rest.
        part.tables.clear()
        part.complain(f"It could not be read ({type(error).__name__}: {error}). Ask for it again.")
    if not part.tables and not part.problems:
        part.complain("It has no answers.")
    return part


def _read(part: Part, content: bytes, columns: ColumnMap) -> None:
    if content.startswith(b"PK\x03\x04"):
        for grid in grids.from_workbook(content, columns.known):
            _read_sheet(part, grid, columns)
        return
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise Unreadable("It is an old .xls workbook, or has a password. Save it as xlsx or CSV.")
    decoded = decode(content)
    text = decoded.text
    if max(text.count("\n"), text.count("\r")) > limits.ROWS:
        raise Unreadable(limits.TOO_LONG)
    if copies.is_journal(text):
        _read_journal(part, text)
    elif part.name.lower().endswith((".ipynb", ".html", ".pdf")) or (
        decoded.guessed and "\0" in text
    ):
        raise Unreadable(NOT_DATA)
    elif re.match(r'\s*(\[\s*[{\]]|\{\s*")', text):
        _read_grid(part, grids.from_json(text), columns)
    else:
        _read_grid(part, grids.from_text(text, columns.known), columns)
    odd = decoded.guessed and MISREAD.search(text)
    if odd and part.tables:
        part.complain(
            f"It is not in Unicode, so it was read as Windows-1252, which gave {odd[0]!r}. "
            "If ids or labels look wrong, save it as UTF-8.",
            len(text[: odd.end()].splitlines()),
        )


def _read_journal(part: Part, text: str) -> None:
    content = text.encode()
    found = journal.read_lines(content, "It")
    part.exact = True
    causes: Causes = [(line, "This line is damaged, and was skipped.") for line in found.damaged]
    if content[found.length :].strip():
        causes.append((len(content.splitlines()), "The last line is cut off. The rest were read."))
    # Journals that were joined into one file each begin with a line of their own.
    starts = [at for at, record in enumerate(found.records) if record["kind"] == "session"]
    for start, end in zip(starts, [*starts[1:], len(found.records)], strict=False):
        records = found.records[start:end]
        if records[0].get("version") not in journal.VERSIONS:
            raise Unreadable(journal.newer_format("It", records[0].get("version")))
        whole = copies.completed(records)
        if whole is None:
            cause = (
                "Its last answer was never saved by Python. Open the copy in the task to add it."
            )
            causes.append((None, cause))
        known = {r["attempt"] for r in records if r["kind"] == "attempt" and r["task"] in TASKS}
        if lost := sum(r["kind"] == "trial" and r["attempt"] not in known for r in records):
            causes.append((None, f"{lost} answers were left out, as their task is not named."))
        for task in TASKS:
            if rows := tables.rows(whole or records, task):
                table = {name: [row.get(name) for row in rows] for name in tables.columns(task)}
                causes += take(part, task, table, [None] * len(rows), Style(own=True))
    part.complain_of_rows(causes)


def _read_sheet(part: Part, grid: Grid, columns: ColumnMap) -> None:
    sheet = Part(f"{part.name}, sheet {grid.sheet}" if grid.sheet else part.name)
    try:
        _read_grid(sheet, grid, columns, stem=PurePath(part.name).stem)
    except Unreadable as error:
        sheet.complain(str(error))
    part.tables += sheet.tables
    part.problems += sheet.problems


def _read_grid(part: Part, grid: Grid, columns: ColumnMap, stem: str = "") -> None:
    if not grid.header:
        raise Unreadable("It is empty.")
    table, numbers, causes = _by_column(grid)
    names = set(map(simple, table))
    if "format_version" in names or {"task", "session", "attempt", "trial"} <= names:
        padded = any(name != name.strip() for name in grid.header)
        causes += _read_export(part, ColumnMap(None).apply(table), numbers, padded)
    elif not columns and not names & schema.names() and len(names) < 3:
        raise Unreadable(NOT_DATA)
    else:
        stem = stem or PurePath(part.name).stem
        causes += _read_foreign(part, table, numbers, columns, stem)
    part.complain_of_rows(sorted(causes, key=lambda cause: cause[0] or 0))


def _by_column(grid: Grid) -> tuple[Columns, list[int | None], Causes]:
    width, rows = len(grid.header), []
    numbers: list[int | None] = []
    causes: Causes = (
        [(grid.cut, "The last row is cut off. The rest were read.")] if grid.cut else []
    )
    named = max(at for at, name in enumerate(grid.header, 1) if name.strip())
    for number, row in zip(grid.numbers, grid.rows, strict=True):
        if all(map(is_blank, row[named:])):
            rows.append([*row[:width], *[None] * (width - len(row))])
            numbers.append(number)
        else:
            cause = "It has more cells than the header, so it was left out. Is a comma unquoted?"
            causes.append((number, cause))
    table: Columns = {}
    for at, name in enumerate(name.strip() for name in grid.header):
        values = [row[at] for row in rows]
        if name and table.setdefault(name, values) != values:
            if simple(name) in schema.names():
                raise Unreadable(f"It has two columns named {name!r}. Delete or rename one.")
            table[f"{name}.{at + 1}"] = values
    return table, numbers, causes


def _read_export(part: Part, table: Columns, numbers: list[int | None], padded: bool) -> Causes:
    versions = next(
        (table.pop(name) for name in list(table) if simple(name) == "format_version"), []
    )
    for version in set(cells.each(versions, cells.number)[0]) - {None, *journal.VERSIONS}:
        raise Unreadable(journal.newer_format("It", int(version)))
    if "task" not in table:
        raise Unreadable("Its column 'task' is missing. Use the file as it was downloaded.")
    tasks = [(cells.text(cell) or "").lower() for cell in table["task"]]
    if versions and is_blank(versions[-1]) and not any(map(is_blank, versions[:-1])):
        tasks[-1] = ""
    causes: Causes = [
        (number, "This row is cut off or is not a trial, and was left out.")
        for number, task in zip(numbers, tasks, strict=True)
        if task not in TASKS
    ]
    numeric = {n for t in TASKS for n, kind in tables.columns(t).items() if kind == "float64"}
    mark = cells.decimal_mark(table[name] for name in numeric & set(table))
    for task in TASKS:
        if at := [index for index, own in enumerate(tasks) if own == task]:
            own = {name: [values[i] for i in at] for name, values in table.items()}
            kept = {
                unguard(name): values
                for name, values in own.items()
                if name in tables.columns(task) or not all(map(is_blank, values))
            }
            needs = TASKS[task].table.needs
            if not any(set(enough) <= set(kept) for enough in needs):
                missing = schema.listed([name for name in needs[0] if name not in kept])
                raise Unreadable(f"Its {task} rows need the column {missing}. Use the original.")
            style = Style(own=True, mark=mark, strip=padded, guarded=True)
            causes += take(part, task, kept, [numbers[i] for i in at], style)
    return causes


def _read_foreign(
    part: Part, theirs: Columns, numbers: list[int | None], columns: ColumnMap, stem: str
) -> Causes:
    table = columns.apply(theirs)
    task, needs = schema.task_of({*table, *columns.functions}, list(table))
    # These two are needed to find the trials. Other functions see the trials alone.
    early = {needs[0], "participant"} & set(columns.functions)
    table |= {name: columns.compute(name, theirs) for name in early}
    people = set(map(cells.text, table.get("participant", []))) - {None}
    if len(people) <= 1:  # jsPsych has the id only on the row that asked for it.
        table["participant"] = [people.pop() if people else stem] * len(numbers)
    if "condition" in tables.columns(task):
        table.setdefault("condition", [UNNAMED] * len(numbers))
    shown = [str(cell).strip().lower() not in cells.NOTHING for cell in table[needs[0]]]
    at = [index for index, is_trial in enumerate(shown) if is_trial]
    doubtful = schema.names() - {*needs, *schema.FLAGS, *LABELS, *UNAMBIGUOUS}
    kept: Columns = {}
    for name, values in table.items():
        # Other programs use names such as session, task and choice in senses of their own.
        if name in doubtful and name not in columns:
            name = f"their_{name}"
        kept[name] = [values[i] for i in at]
    trials = {name: [values[i] for i in at] for name, values in theirs.items()}
    kept |= {name: columns.compute(name, trials) for name in columns.functions if name not in early}
    mark = cells.decimal_mark(kept[name] for name in needs)
    return take(part, task, kept, [numbers[i] for i in at], Style(mark=mark, strip=True))
