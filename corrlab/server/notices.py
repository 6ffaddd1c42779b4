"""What has happened that the teacher should hear of. It is kept until they dismiss it.

The notices are in .host/notices.json, so that a notebook hears of what a server met. Those that
cannot be written there are still shown on that server's own page for the teacher.
"""

import json
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from corrlab._disk import locked, patiently, write_whole
from corrlab.sessions.register import Person

MOST_NOTICES, MOST_PEOPLE, LONGEST = 10, 500, 700
LOCK_SECONDS = 1
REPEAT_SECONDS = 60  # The same news of the same person is not written again sooner than this.
# For the text of each notice, the `time` when it last happened and the names of those `who` met it.
Listed = dict[str, dict[str, Any]]


class Notices:
    def __init__(self, home: Path) -> None:
        self._path = home / "notices.json"
        self._unwritten: Listed = {}
        self._threads = threading.Lock()

    def add(self, text: str, person: Person | None = None) -> None:
        """`text` has the cause and the remedy. It names nobody, as the page may be projected."""
        text, who = text[:LONGEST], [name_of(person)] if person else []
        with self._threads:
            known = self._all().get(text)
            is_recent = known and time.time() - known["time"] < REPEAT_SECONDS
            if known and is_recent and set(who) <= set(known["who"]):
                return
            self._unwritten = _joined(self._unwritten, {text: {"time": time.time(), "who": who}})
            if self._path.parent.is_dir():  # Taking the lock would make a folder that has gone.
                with suppress(OSError), locked(self._path, LOCK_SECONDS):
                    write_whole(self._path, json.dumps(self._all()).encode())
                    self._unwritten = {}

    def listed(self) -> list[dict[str, Any]]:
        """Each notice's `text`, `time` and `who`, the oldest first."""
        return [{"text": text} | notice for text, notice in self._all().items()]

    def dismiss(self) -> None:
        with self._threads:
            self._unwritten = {}
            self._path.unlink(missing_ok=True)

    def _all(self) -> Listed:
        try:
            return _joined(json.loads(patiently(self._path.read_bytes)), self._unwritten)
        except (OSError, ValueError, AttributeError, KeyError, TypeError):
            return self._unwritten


def _joined(earlier: Listed, later: Listed) -> Listed:
    joined: Listed = {}
    for text, notice in [*earlier.items(), *later.items()]:
        who = dict.fromkeys(map(str, [*joined.pop(text, {"who": []})["who"], *notice["who"]]))
        joined[text] = {"time": float(notice["time"]), "who": list(who)[-MOST_PEOPLE:]}
    return dict(list(joined.items())[-MOST_NOTICES:])


def name_of(person: Person) -> str:
    return f"{person.participant} ({person.section})" if person.section else person.participant
