"""A lecture hall does a lab by one link, at a person's pace, while the teacher projects.

python -m tests.benchmarks.lecture [laws reproduction matplotlib earlier] [--people N] [--nginx]

The clients run on the same machine. `earlier` has 3,000 people from before in the folder.
"""

import argparse
import asyncio
import gc
import random
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient

import corrlab as cl
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.journal import encoded
from tests.benchmarks.hall import Student, Teacher
from tests.benchmarks.report import heading, named, row
from tests.hosting import Served
from tests.proxied import behind_nginx

ARRIVAL_SECONDS = 10
DESIGN = """
@cl.design(matplotlib=True)
def dots(ax, x, y):
    ax.scatter(x, y, s=12, color="black")
    ax.set(xlim=(0, 1), ylim=(0, 1))
"""


class Hall(NamedTuple):
    lab: str
    people: int
    slide: str  # The task whose first slide is projected.
    goal_ms: int  # From an answer to the next trial.
    link_seconds: int = 5  # How long the server has run when the first person arrives.


HALLS = {
    "laws": Hall(
        'lab = cl.Lab([cl.Discrimination(protocol="adaptive"), cl.Bisection()], consent="May we?")',
        300,
        "discrimination",
        150,
    ),
    "reproduction": Hall(
        'lab = cl.Lab(cl.Reproduction(), consent="May we?")', 300, "reproduction", 250
    ),
    "matplotlib": Hall(
        DESIGN + 'lab = cl.Lab(cl.Discrimination(dots, "adaptive"), consent="May we?", '
        "share_pictures=True)",
        100,
        "discrimination",
        500,
    ),
}


def processes(servers):
    parents = [psutil.Process(server.process.pid) for server in servers]
    return [each for parent in parents for each in (parent, *parent.children(recursive=True))]


async def weigh(servers, weights):
    while True:
        with suppress(psutil.NoSuchProcess):
            weights.append(sum(each.memory_info().rss for each in processes(servers)))
        await asyncio.sleep(2)


def timed(what, seconds, goal_ms=None):
    middle, high, most = np.percentile(1000 * np.hstack(seconds), [50, 95, 100])
    text = f"Median {middle:.0f} ms, 95th percentile {high:.0f}, slowest {most:.0f}"
    row(what, text, *([f"{goal_ms} ms", high < goal_ms] if goal_ms else []))


async def lecture(servers, hall):
    AsyncHTTPClient.configure(None, max_clients=hall.people)
    students, teacher, weights = [Student(n) for n in range(hall.people)], Teacher(), []
    link, secret = servers[0].link, servers[0].teacher
    beside = teacher.look(secret), teacher.project(secret, hall.slide), weigh(servers, weights)
    others = [asyncio.create_task(each) for each in beside]
    await asyncio.sleep(hall.link_seconds)
    start, cpu = time.monotonic(), time.process_time()
    await asyncio.gather(*(student.attend(link, ARRIVAL_SECONDS) for student in students))
    end, cpu = time.monotonic(), time.process_time() - cpu
    while teacher.views[-1][0] < end and not any(task.done() for task in others):
        await asyncio.sleep(0.5)
    for task in others:
        assert not task.done(), task.result()
        task.cancel()

    answered = [times for student in students for times in student.answered]
    joined = max(student.joined for student in students) - start
    row(f"{hall.people} join, over {ARRIVAL_SECONDS} s", f"{joined:.1f} s", "20 s", joined < 20)
    timed("Answer to next trial", np.diff(answered), hall.goal_ms)
    if picture_waits := [wait for student in students for wait in student.picture_waits]:
        timed("Bisection's next pictures", picture_waits)
    timed("Last answer to sentence and curve", [each.result_wait for each in students], 5000)
    row("People with their own curve for each task", sum(each.has_curves for each in students))
    timed("Answer to projector", teacher.delays(answered), 3000)
    peak = max(weights) / 1e6
    row("Peak memory of all processes", f"{peak:.0f} MB", "700 MB", peak < 700)
    own = sum(each.memory_full_info().pss for each in processes(servers)) / 1e6
    row("At the end, with shared libraries counted once", f"{own:.0f} MB")
    wrong = sum(saved(student, servers[0].folder) != student.given for student in students)
    row(f"People with any of {len(answered):,} answers lost or doubled", wrong, "0", not wrong)
    used = [
        f"{sum(each.cpu_times()[:2]):.0f} s, {each.memory_info().rss / 1e6:.0f} MB"
        for each in processes(servers)
    ]
    row(f"CPU in {end - start:.0f} s", f"Clients {cpu:.0f} s. Each process: {'; '.join(used)}")


def saved(student, folder):
    records = cl.Session(student.who, folder).journal.records
    return [(r["attempt"], r["trial"], r["answer"]) for r in records if r["kind"] == "trial"]


def earlier_person(folder, number):
    """Write the journal of a model observer who did the lab, as a person's would be."""
    names = {"cl": cl}
    exec(HALLS["laws"].lab, names)
    session, eye = cl.Session(f"e{number}", None), cl.Observer(0.21, 0.9, number)
    for step in names["lab"].steps(session.participant):
        attempt = Attempt(step.task, session, place=step.place)
        while trial := attempt.sequence.trial:
            attempt.save(attempt.sequence.number, trial.ask(eye), {"rt_ms": 1300})
    (folder / f"e{number}.jsonl").write_bytes(encoded(session.journal.records))


def is_last_but_one(screen):
    is_last_task = screen["title"].startswith("2/2")
    return is_last_task and screen["status"].endswith(("79 of 80", "5 of 6"))


async def one_by_one(server):
    """Each of 20 students brings a new view by one answer, and finishes while that is drawn."""
    teacher, start = Teacher(), time.monotonic()
    await teacher.connect(server.teacher)
    while (await teacher.view(projected=False)).get("unread"):
        pass
    row("The first whole view", f"{time.monotonic() - start:.0f} s")
    students, views = [Student(number, hurries=True) for number in range(20)], []
    for student in students:
        student.who += f"-{server.port}"
        await student.join(server.link)
        while not is_last_but_one(student.screen):
            await student.answer(await student.think())
        await teacher.view(projected=False)
        await student.answer(await student.think())
        last = await student.think()
        view = asyncio.create_task(teacher.view(projected=False))
        await asyncio.sleep(0.05)
        await student.answer(last)
        assert student.screen.get("done")
        await student.get_result()
        views.append(await view)
        assert "edition" in views[-1], "The view did not change."
    timed("The teacher's view after one new answer", [view["seconds"] for view in views], 2000)
    size = max(view["size"] for view in views) / 1e6
    row("Its size, at most", f"{size:.2f} MB", "1 MB", size < 1)
    timed("A result while that view is drawn", [each.result_wait for each in students], 2000)
    weight = sum(each.memory_info().rss for each in processes([server]))
    row("Memory of all processes", f"{weight / 1e6:.0f} MB")


def after_earlier_people(count):
    with tempfile.TemporaryDirectory() as home:
        folder = Path(home) / "corrlab-data"
        folder.mkdir()
        with ProcessPoolExecutor() as pool:
            list(pool.map(partial(earlier_person, folder), range(count), chunksize=20))
        for where, options in [("this class", []), ("an earlier class", ["--section=Today"])]:
            row(f"**{count:,} earlier people in {where}**", "")
            with Served(Path(home), HALLS["laws"].lab, *options) as server:
                asyncio.run(one_by_one(server))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("halls", nargs="*", default=[*HALLS, "earlier"])
    parser.add_argument("--people", type=int)
    parser.add_argument("--nginx", action="store_true", help="two processes, behind HTTPS")
    options = parser.parse_args()
    random.seed(0)
    # The clients share one process, so a full collection there would count as a wait for them all.
    gc.set_threshold(*gc.get_threshold()[:2], 10**9)
    for name in options.halls:
        heading(named("tornado"), name, "behind nginx" if options.nginx else "one server")
        if name == "earlier":
            after_earlier_people(options.people or 3000)
            continue
        hall = HALLS[name]
        hall = hall._replace(people=options.people or hall.people)
        with tempfile.TemporaryDirectory() as home, ExitStack() as stack:
            start = behind_nginx if options.nginx else Served
            started = stack.enter_context(start(Path(home), hall.lab))
            asyncio.run(lecture(started if options.nginx else [started], hall))


if __name__ == "__main__":
    main()
