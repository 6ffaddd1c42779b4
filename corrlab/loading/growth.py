"""Read only the answers that were added to a journal since it was last read.

Anything else that may have happened to the file is left to a whole reading, so the result is always
what `read_file` would give.
"""

import hashlib
from dataclasses import replace

from corrlab.loading import journals, limits
from corrlab.loading.parsed_file import Constant, ParsedFile, Stored
from corrlab.sessions import journal


def grown(before: ParsedFile | None, content: bytes | str) -> ParsedFile | None:
    """`before` with the rows of the trials that `content` adds, or None if it differs otherwise."""
    if before is None or before.bookmark is None or before.problems or isinstance(content, str):
        return None
    mark = before.bookmark
    added, digest = content[mark.length :], hashlib.sha256(content[: mark.length])
    if digest.digest() != before.digest or not added.isascii() or not content.endswith(b"\n"):
        return None
    lines = journal.read_lines(added, before.name, begun=True)
    trials = [record for record in lines.records if record["kind"] != "shown"]
    latest = dict(mark.latest)
    opened = {record.get("attempt") for record in mark.openings}
    for trial in trials:
        if trial["kind"] != "trial" or trial["attempt"] not in opened:
            return None
        if trial["trial"] <= latest.get(trial["attempt"], 0):
            return None
        latest[trial["attempt"]] = trial["trial"]
    new = ParsedFile(before.name)
    try:
        causes = journals.read_session(new, [*mark.openings, *trials])
    except Exception:  # A whole reading reports it.
        return None
    tables, more = dict(before.tables), dict(new.tables)
    # Fewer rows than were recorded means a follow-up, whose answer belongs in an earlier row.
    is_whole = sum(len(own["task"]) for own in more.values()) == sum(len(t["rows"]) for t in trials)
    if causes or lines.damaged or not is_whole or not more.keys() <= tables.keys():
        return None
    tables |= {task: _joined(tables[task], own) for task, own in more.items()}
    count = mark.lines + len(added.splitlines())
    if count > limits.ROWS or any(len(own["task"]) > limits.ROWS for own in tables.values()):
        return None
    digest.update(added)
    mark = replace(mark, length=len(content), lines=count, latest=latest)
    return replace(before, digest=digest.digest(), tables=list(tables.items()), bookmark=mark)


def _joined(table: Stored, more: Stored) -> Stored:
    joined: Stored = {}
    for name, old in table.items():
        new = more[name]
        if isinstance(old, Constant) and isinstance(new, Constant) and old.value == new.value:
            joined[name] = Constant(old.value, old.length + new.length)
        else:
            joined[name] = (*old, *new)
    return joined
