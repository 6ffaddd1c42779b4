"""Checks that today's code carries on from the journals that a release wrote."""

import functools
import gzip
import json

import pytest

import corrlab as cl
from corrlab.sessions.attempt import Attempt

# These fields of a journal's line tell when and with what it was written.
INCIDENTAL = ("time", "corrlab", "streams", "measured")


class Journals:
    """A release's fixtures in `folder`. `studies` makes what each participant was given.

    Each journal in `unfinished/` stops halfway. Its namesake in `endings/` has the lines that the
    release added on carrying on to the end.
    """

    def __init__(self, folder, studies):
        self._folder = folder
        self._study = functools.cache(lambda name: studies[name]())

    def stored(self, part, name):
        return gzip.decompress((self._folder / part / f"{name}.jsonl.gz").read_bytes())

    def _attempts(self, name, session):
        """An attempt at each task of the study, opened when it is reached."""
        given = self._study(name)
        if isinstance(given, cl.Lab):
            for step in given.steps(name):
                yield Attempt(step.task, session, place=step.place)
        else:
            yield Attempt(given, session)

    def assert_resumes(self, name, folder):
        begun, ending = self.stored("unfinished", name), self.stored("endings", name)
        path = folder / f"{name}.jsonl"
        path.write_bytes(begun)
        answers = {(t["attempt"], t["trial"]): t["answer"] for t in records(ending, "trial")}

        for attempt in self._attempts(name, cl.Session(name, folder)):
            attempt.resume()
            while attempt.sequence.trial is not None:
                number = attempt.sequence.number
                attempt.record(number, answers[attempt.number, number], {})

        assert path.read_bytes().startswith(begun)
        assert_same_records(path.read_bytes(), begun + ending, "attempt")
        assert_same_records(path.read_bytes(), begun + ending, "trial")

    def assert_begins_alike(self, name, folder):
        released = self.stored("unfinished", name) + self.stored("endings", name)
        session = cl.Session(name, folder, seed=records(released, "session")[0]["seed"])
        list(self._attempts(name, session))
        assert_same_records(session.path.read_bytes(), released, "attempt")


def records(journal, kind):
    return [record for record in map(json.loads, journal.splitlines()) if record["kind"] == kind]


def assert_same_records(journal, released, kind):
    """A line may gain fields, and a row columns. Settings may gain nothing: they feed the seed."""
    for new, old in zip(records(journal, kind), records(released, kind), strict=True):
        for field in old.keys() - {*INCIDENTAL, "rows", "lab_instructions"}:
            assert new[field] == old[field], (field, old)
        # This lists the translations that a lab's pages can show, and they may show more of them.
        assert new.get("lab_instructions", {}).items() >= old.get("lab_instructions", {}).items()
        for row, old_row in zip(new.get("rows", []), old.get("rows", []), strict=True):
            assert {column: row[column] for column in old_row} == pytest.approx(old_row), old
