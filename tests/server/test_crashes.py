"""A server and its workers that are killed, and a disk that fills."""

import itertools
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import psutil
import pytest
import websocket

import corrlab as cl
from tests.hosting import Line, Remote, Served, eventually
from tests.visitor import any_answer

LOST = (OSError, websocket.WebSocketException)
LAB = "lab = cl.Lab([cl.Bisection(), cl.Estimation(rs=[0.2, 0.5, 0.8])])"
TRIALS = 7 + 17
AT_ONCE = 6


class Class:
    """People who go through the lab one after another, on several devices at once."""

    def __init__(self, served):
        self.served, self.is_over = served, threading.Event()
        self.acknowledged, self.results, self.awaiting_result = {}, {}, set()
        self._server_changes = 0  # It is odd while the server is down.

    def take_turns(self, desk):
        for number in itertools.count():
            if self.is_over.is_set():
                return
            self._go_through(f"s{desk}-{number}")

    def _go_through(self, who):
        """Like a page, this reconnects and brings back an answer that was not acknowledged."""
        luck, unsaved, self.acknowledged[who] = random.Random(who), {}, {}
        while who not in self.results:
            eventually(lambda: self._server_changes % 2 == 0)
            changes = self._server_changes
            try:
                page = Remote(self.served.link, f"?participant={who}", who * 32)
                with closing(page.line):
                    page.say("ready", unsaved=unsaved)
                    self._answer(who, page, unsaved, luck)
                    self.awaiting_result.add(who)
                    self.results[who] = page.result()
            except LOST:
                assert changes != self._server_changes or changes % 2, "Nobody killed the server."
            finally:
                self.awaiting_result.discard(who)

    def _answer(self, who, page, unsaved, luck):
        while True:
            assert "error" not in [message["type"] for message in page.heard], page.heard[-1]
            screen = page.last("screen")
            for held in unsaved.values():
                place = held["attempt"], held["trial"]
                assert (screen["attempt"], screen["trial"]) > place
                self.acknowledged[who][place] = held["answer"], held["measured"]["rt_ms"]
            unsaved.clear()
            if screen.get("done"):
                return
            time.sleep(luck.uniform(0, 0.2))
            answer = any_answer(screen["response"], luck.randrange(100))
            given = {"answer": answer, "measured": {"rt_ms": luck.randrange(10**6)}}
            place = {"kind": "unsaved", "attempt": screen["attempt"], "trial": screen["trial"]}
            unsaved[screen["copy"]["session"]] = place | given
            page.say("answer", id=screen["id"], **given)

    def workers(self):
        children = psutil.Process(self.served.process.pid).children()
        found = []
        for child in children:
            with suppress(psutil.Error):
                found += [child] if "spawn_main" in " ".join(child.cmdline()) else []
        return found

    def kill(self, target):
        """Returns whether someone was waiting for a result, on which a worker was at work."""
        workers = eventually(self.workers)
        is_running = any(worker.status() == psutil.STATUS_RUNNING for worker in workers)
        was_making_one = is_running and bool(self.awaiting_result)
        if target == "workers":
            for worker in workers:
                worker.kill()
        else:
            self._server_changes += 1
            try:
                self.served.kill()
                self.served.start()
            finally:
                self._server_changes += 1
        return was_making_one


@pytest.mark.slow
@pytest.mark.first
def test_killing_the_server_or_its_workers_at_20_moments_loses_no_answer_or_result(tmp_path):
    luck, during_results = random.Random(1), set()
    moments = list(itertools.product(["server", "workers"], ["any time", "in a result"])) * 5
    luck.shuffle(moments)
    with Served(tmp_path, LAB) as served, ThreadPoolExecutor(AT_ONCE) as pool:
        links, people = (served.link, served.teacher), Class(served)
        desks = [pool.submit(people.take_turns, desk) for desk in range(AT_ONCE)]

        def wait_for(holds):
            eventually(lambda: holds() or [desk.result() for desk in desks if desk.done()])

        try:
            for target, when in moments:
                # A new result shows that the last kill is over, so this is a moment of its own.
                wait_for(lambda before=len(people.results): len(people.results) > before)  # noqa: B008
                if when == "in a result":
                    wait_for(lambda: people.awaiting_result)
                time.sleep(luck.uniform(0, 0.03 if when == "in a result" else 1))
                if people.kill(target):
                    during_results.add(target)
                assert (served.link, served.teacher) == links
        finally:
            people.is_over.set()
        for desk in desks:
            desk.result()
        with closing(Line(served.teacher)) as teacher:
            before = teacher.ask("answers")["data"]
            people.kill("workers")
            assert teacher.ask("answers")["data"] == before

    assert during_results == {"server", "workers"}
    assert cl.load(served.folder).problems.empty
    assert {path.stem for path in served.folder.glob("*.jsonl")} == people.results.keys()
    for who, acknowledged in people.acknowledged.items():
        records = cl.Session(who, served.folder).journal.records
        saved = [
            ((r["attempt"], r["trial"]), (r["answer"], r["measured"]["rt_ms"]))
            for r in records
            if r["kind"] == "trial"
        ]
        assert saved == list(acknowledged.items())
        assert len(saved) == TRIALS
        assert people.results[who].count("corrlab-results") == 2


FULL_DISK = """
import errno, os
sync = os.fsync

def fsync(file):
    if os.path.exists("full"):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    sync(file)

os.fsync = fsync
lab = cl.Lab(cl.Discrimination())
"""


@pytest.mark.lengthy
def test_a_full_disk_pauses_people_with_the_reason_and_they_carry_on(tmp_path):
    with Served(tmp_path, FULL_DISK) as served:
        person = Remote(served.link, "?participant=s1")
        person.look()
        (tmp_path / "full").touch()
        answer = {"id": person.last("screen")["id"], "answer": 1, "measured": {}}
        assert person.say("answer", **answer) == ["error"]
        newcomer = Remote(served.link, "?participant=s2")
        for text in (person.last("error")["text"], newcomer.last("page")["text"]):
            assert "No space left on device" in text
            assert tmp_path.name not in text
        assert "Free some space" in served.log.read_text("utf-8")
        (tmp_path / "full").unlink()
        assert person.say("answer", **answer) == ["screen"]
        assert newcomer.press("Try again") == ["who", "stage"]
    assert cl.Session("s1", served.folder).discrimination["choice"].tolist() == [1]
