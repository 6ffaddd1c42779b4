"""Read journals, alone or inside a saved notebook, and recover what is left of damaged ones."""

import json
import re
from contextlib import suppress
from itertools import repeat
from pathlib import PurePath

from corrlab.loading import json_files, limits
from corrlab.loading.cells import flat
from corrlab.loading.ids import UUID
from corrlab.loading.parsed_file import Bookmark, Causes, Entry, NoTrials, ParsedFile, Unreadable
from corrlab.loading.rows import Style, take
from corrlab.sessions import copies, journal, tables
from corrlab.sessions.journal import Record
from corrlab.tasks.registry import TASKS

# Text that marks a journal: the format's name, or an attempt's line if the header is lost.
SIGN = re.compile(rf'\{{\s*"kind":\s*"attempt",\s*"attempt"|"{journal.FORMAT}"')
NOTEBOOK_SIGN = re.compile(r'\s*\{\s*"(cells|nbformat)"\s*:')
# Finds where a journal begins in a notebook's metadata. It cannot match a cell's text, whose quotes
# are escaped. Searching avoids parsing the whole notebook, which may be large or cut short.
KEPT_JOURNAL = re.compile(r'"corrlab"\s*:\s*\{\s*"journal"\s*:\s*(?=")')


def read_notebook(parsed: ParsedFile, text: str) -> None:
    """The journals in a notebook's metadata. Its code is never run.

    Each output has the journal as it then stood, so the longest of a session is its latest.
    """
    longest: dict[str, str] = {}
    damaged = 0
    for found in KEPT_JOURNAL.finditer(text):
        damaged += 1
        with suppress(ValueError):
            journal = json.JSONDecoder().raw_decode(text, found.end())[0]
            header = journal.partition("\n")[0]
            longest[header] = max(longest.get(header, ""), journal, key=len)
            damaged -= 1
    if damaged or (longest and not text.rstrip().endswith("}")):
        parsed.add_problem(
            "It is a damaged notebook, so some answers may be missing. Ask for it again."
        )
    elif not longest:
        raise NoTrials(
            "It is a notebook with no answers in it. Ask its owner to open it on the computer "
            "where they did the work, choose Run All Cells, give their code if it asks or shows "
            "another, and save it. The file that “Save copy” makes will do too."
        )
    limits.check_table(sum(journal.count("\n") for journal in longest.values()))
    for journal in longest.values():
        read(parsed, journal)


def read(parsed: ParsedFile, text: str) -> list[Record]:
    """Add the text's rows and problems to `parsed`, and return its records as they are there."""
    parsed.exact = True
    records, causes = _records(text)
    # Someone who has just joined by a link has a "turn", and it is no fault that they have no
    # answers.
    parsed.begun = any("turn" in record for record in records[:2])
    for own in _sessions(records):
        if own[0]["kind"] != "session":
            who = PurePath(parsed.name).stem + (" (other)" if parsed.tables else "")
            own.insert(0, {"kind": "session", "participant": who, "session": None})
            cause = f"The line that says whose answers follow is lost, so they are called {who!r}."
            causes.append((None, cause))
            parsed.made_up.add(who)
        elif own[0].get("version") not in journal.VERSIONS:
            raise Unreadable(journal.newer_format("It", own[0].get("version")))
        elif re.fullmatch(UUID, own[0]["session"].lower()):
            parsed.journals.append(_entry(parsed.name, own))
        causes += read_session(parsed, own)
    parsed.add_row_problems(causes)
    return records


def bookmark(content: bytes, records: list[Record]) -> Bookmark | None:
    """Where to read on from, if this is one session's journal just as corrlab writes it."""
    if not (content.startswith(journal.OPENING) and content.endswith(b"\n") and content.isascii()):
        return None
    trials = {(r["attempt"], r["trial"]) for r in records if r["kind"] == "trial"}
    # The trial that is made from an unsaved answer can change with what follows it.
    waits = any((r["attempt"], r["trial"]) not in trials for r in records if r["kind"] == "unsaved")
    openings = [record for record in records if record["kind"] in ("session", "attempt")]
    latest = dict(sorted(trials))
    opened = {record["attempt"] for record in openings if record["kind"] == "attempt"}
    if waits or not latest.keys() <= opened or len(_sessions(openings)) != 1:
        return None
    return Bookmark(len(content), len(content.splitlines()), openings, latest)


def _entry(file: str, records: list[Record]) -> Entry:
    entry = Entry(records[0]["session"].lower(), records[0]["participant"], file)
    for record in records:
        if record["kind"] == "attempt" and isinstance(record.get("lab"), str):
            section = record.get("section")
            entry.labs[section if isinstance(section, str) else None, record["lab"]] = None
    if PurePath(file).name == journal.file_name(entry.id):
        entry.folders.add(PurePath(file).parent)
    return entry


def _records(text: str) -> tuple[list[Record], Causes]:
    """The usable records in a journal's text, and the problems with its other lines."""
    causes: Causes = []
    # An editor may have reformatted the JSON. If so, put each record back on one line.
    if re.match(r"\s*(\[|\{\s*[\r\n])", text):
        text = "".join(f"{json.dumps(each)}\n" for each in json_files.values(text, causes) if each)
    content = text.encode(errors="replace")
    version = re.search(r'"version":\s*(\d+),', text.lstrip()[:100])
    if version and int(version[1]) not in journal.VERSIONS:
        raise Unreadable(journal.newer_format("It", int(version[1])))
    found = journal.read_lines(content, "It", begun=True)
    if not found.records and found.damaged:
        raise Unreadable(
            "It is a journal that a spreadsheet or an editor has changed. Use the original."
        )
    damaged = (
        "This line is damaged, and was skipped. "
        "A hosted lab mends the file when its owner next opens the link."
    )
    causes += [(line, damaged) for line in found.damaged]
    if content[found.length :].strip():
        causes.append((len(content.splitlines()), "The last line is cut off. The rest were read."))
    return found.records, causes


def _sessions(records: list[Record]) -> list[list[Record]]:
    """Split the records by session, since several journals may have been joined into one file.

    A session starts at a header or, if that is lost, where an attempt's number is used again.
    """
    sessions: list[list[Record]] = []
    attempts: dict[int, Record] = {}
    for record in records:
        opens = record["kind"] == "attempt"
        again = opens and attempts.get(record["attempt"], record) != record
        if record["kind"] == "session" or again or not sessions:
            sessions.append([])
            attempts = {}
        if opens:
            attempts[record["attempt"]] = record
        sessions[-1].append(record)
    return sessions


def read_session(parsed: ParsedFile, records: list[Record]) -> Causes:
    """Add the rows of one session's records, which begin with its header, to `parsed`."""
    causes: Causes = []
    sound = [r for r in records if r["kind"] != "trial" or all(map(_is_row, r["rows"]))]
    if (whole := copies.completed(sound)) is None:
        cause = "Its last answer was never saved by Python. Open the copy in the task to add it."
        causes.append((None, cause))
        whole = sound
    mended = _lost_openings(whole)
    whole = [*whole, *mended.values()]
    known = {r["attempt"] for r in whole if r["kind"] == "attempt" and r["task"] in TASKS}
    lost = sum(r["kind"] == "trial" and r["attempt"] not in known for r in whole)
    lost += len(records) - len(sound)
    if lost:
        causes.append((None, f"{lost} answers were left out, as their task is not named."))
    begun = {record["task"] for record in whole if record["kind"] == "attempt"}
    for task in filter(begun.__contains__, TASKS):
        if rows := tables.rows(whole, task):
            limits.check_table(len(rows))
            for row in rows if mended else []:
                row["settings"] = None if row["attempt"] in mended else row["settings"]
            table = {name: _column(rows, name) for name in tables.columns(task)}
            causes += take(parsed, task, table, [None] * len(rows), Style(own=True))
    return causes


def _column(rows: list[Record], name: str) -> list[object]:
    cells = list(map(dict.get, rows, repeat(name)))
    return cells if {list, dict}.isdisjoint(map(type, cells)) else list(map(flat, cells))


def _is_row(row: object) -> bool:
    return isinstance(row, dict)


def _lost_openings(records: list[Record]) -> dict[int, Record]:
    """Rebuild the "attempt" record of trials that have lost theirs, if only one task fits them."""
    openings = {r["attempt"]: r for r in records if r["kind"] == "attempt"}
    orphans: dict[int, list[Record]] = {}
    for record in records:
        if record["kind"] == "trial" and record["attempt"] not in openings:
            orphans.setdefault(record["attempt"], []).append(record)
    # Simulated answers must not pass for a person's. So unless the other attempts are all a
    # person's, trials count as simulated if none records the "input" with which it was answered.
    by_model = not openings or any(opening.get("simulated") for opening in openings.values())
    mended = {}
    for attempt, trials in orphans.items():
        fields = {name for trial in trials for row in trial["rows"] for name in row}
        tasks = [name for name, task in TASKS.items() if fields <= set(task.table.own)]
        if len(tasks) == 1:
            mended[attempt] = {
                "kind": "attempt",
                "attempt": attempt,
                "task": tasks[0],
                "settings": {},
                "simulated": by_model and not any("input" in t["measured"] for t in trials),
            }
    return mended
