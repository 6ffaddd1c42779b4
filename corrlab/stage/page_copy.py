"""Keeps up the page's own copy of the journal, whose other half is js/copy.js."""

from corrlab.sessions.journal import encoded, file_name
from corrlab.sessions.session import Session
from corrlab.stage.wire import Json


class PageCopy:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.forget()

    def forget(self) -> None:
        """Take it that the page has nothing."""
        self._lines = self._answers = 0

    def news(self) -> Json:
        """What the page still lacks, which then counts as sent."""
        records, start = self._session.journal.records, self._lines
        new = records[start:]
        trials = [(r["attempt"], r["trial"]) for r in new if r["kind"] == "trial"]
        self._lines += len(new)
        self._answers += len(trials)
        return {
            "session": records[0]["session"],
            "name": file_name(self._session.participant),
            "start": start,
            "lines": encoded(new).decode().splitlines(),
            "trials": trials,
            "answers": self._answers,
        }
