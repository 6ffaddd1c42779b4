"""The server's CPU time to let a hall join, in a folder that already has many people.

python -m tests.benchmarks.joining [--earlier 3000] [--people 300]
"""

import argparse
import json
import os
import statistics
import tempfile
import time
from pathlib import Path

import corrlab as cl
from corrlab.server.options import Options
from corrlab.server.overview import Overview
from corrlab.server.room import Room
from corrlab.server.seats import digest
from tests.hosting import Tab


def fill(lab, count):
    """Copy one person's finished journal under other ids, as of long ago, each with a seat."""
    Tab(lab, "model", "?participant=model").write().answer()
    room = Room(lab.folder)
    journal, path = room.register.path("model").read_bytes(), room.home / "room.json"
    state = json.loads(path.read_bytes())
    section = state["sections"][""]
    for number in range(1, count):
        who = f"Earlier {number}" if number % 2 else f"earlier-{number}"
        room.register.path(who).write_bytes(journal.replace(b'"model"', json.dumps(who).encode()))
        os.utime(room.register.path(who), (1e9, 1e9))
        section["seats"][who], section["turns"][lab.name][who] = digest(who), number
        state["devices"][digest(who)] = ["", who]
    path.write_text(json.dumps(state))


def cpu_ms(action, *arguments, **options):
    start = time.process_time()
    action(*arguments, **options)
    return 1000 * (time.process_time() - start)


def measure(folder, earlier, people):
    lab = cl.Lab(cl.Discrimination(), folder=folder)
    fill(lab, earlier)
    room, tabs = Room(folder), []

    def join(who):
        tabs.append(Tab(lab, who, f"?participant={who}", room))

    joins = [cpu_ms(join, f"s{number}") for number in range(people)]
    for tab in tabs:
        tab.look()
    firsts = [cpu_ms(tab.answer, 1) for tab in tabs]
    seconds, thirds = ([cpu_ms(tab.answer, 1) for tab in tabs] for _ in range(2))
    guards = [cpu_ms(tab.policy._guard, tab.policy._session, {"type": "copy"}) for tab in tabs]
    teacher = Overview(room, lab, Options(), 1, "")
    looks = [cpu_ms(teacher.receive, {"type": "look"}) for _ in range(4)]
    return {
        "the first person's joining": joins[0],
        "joining": statistics.median(joins),
        "a first answer, which takes the seat": statistics.median(firsts),
        "a later answer": statistics.median(seconds + thirds),
        "the check of a message, within that": statistics.median(guards),
        "the teacher's first list of people": looks[0],
        "each later one": statistics.median(looks[1:]),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--earlier", type=int, default=3000)
    parser.add_argument("--people", type=int, default=300)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        for name, ms in measure(Path(home), given.earlier, given.people).items():
            print(f"{ms:10.3f} ms  {name}")
