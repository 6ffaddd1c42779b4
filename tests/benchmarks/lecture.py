"""A lecture hall does the sample lab by one link, at a person's pace, while the teacher watches.

python -m tests.benchmarks.lecture [--people 300 600] [--nginx]

The clients run on the same machine, and ask for pictures as the stage does.
"""

import argparse
import asyncio
import json
import random
import ssl
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

import corrlab as cl
from tests.benchmarks.report import heading, named, row
from tests.hosting import Served, unframe
from tests.proxied import behind_nginx

LAB = 'lab = cl.Lab([cl.Discrimination(protocol="adaptive"), cl.Bisection()], consent="May we?")'
ARRIVAL_SECONDS, READING_SECONDS = 10, 8
CHOICE_SECONDS, FEEDBACK_SECONDS = 1.3, 0.7
PRESSES, PRESS_SECONDS, AHEAD = 15, 0.8, 3
# One for all clients, as making each its own takes longer than all else that it does to join.
TRUSTING = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
TRUSTING.check_hostname, TRUSTING.verify_mode = False, ssl.CERT_NONE


def pause(seconds):
    return asyncio.sleep(seconds * random.uniform(0.5, 1.5))


class Client:
    async def connect(self, link):
        await AsyncHTTPClient().fetch(link, ssl_options=TRUSTING, request_timeout=300)
        patience = {"connect_timeout": 300, "request_timeout": 300, "ssl_options": TRUSTING}
        self.socket = await websocket_connect(HTTPRequest("ws" + link[4:], **patience))

    def send(self, **message):
        self.socket.write_message(json.dumps(message))

    async def until(self, kind, trial=None):
        while True:
            frame = await self.socket.read_message()
            assert frame is not None, self.socket.close_reason
            message = unframe(frame) | {"size": len(frame)}
            assert message["type"] not in ("error", "trouble"), message
            if message["type"] == kind and trial in (None, message.get("id")):
                return message


class Student(Client):
    def __init__(self, number):
        self.who, self.eye = f"s{number}", cl.Observer(0.21, 0.9, number)
        self.given, self.waits, self.picture_waits, self.sizes = [], [], [], []

    async def attend(self, link):
        await asyncio.sleep(random.uniform(0, ARRIVAL_SECONDS))
        await self.connect(link)
        self.send(type="hello", device=f"{self.who:x<32}", query="")
        await self.until("page")
        self.send(type="sign-in", participant=self.who)
        await self.until("page")
        self.send(type="agree")
        await self.until("stage")
        self.send(type="ready", unsaved={})
        screen, read = await self.until("screen"), set()
        self.joined = time.monotonic()
        while not screen.get("done"):
            if unread := {notice["key"] for notice in screen["notices"]} - read:
                read |= unread
                await pause(READING_SECONDS)
            choosing = screen["response"]["kind"] == "choice"
            answer = await (self.choose if choosing else self.bisect)(screen)
            self.given.append((screen["attempt"], screen["trial"], answer))
            start = time.monotonic()
            self.send(type="answer", id=screen["id"], answer=answer, measured={"rt_ms": 1300})
            screen = await self.until("screen")
            self.waits.append(time.monotonic() - start)
            await asyncio.sleep(choosing * (FEEDBACK_SECONDS - self.waits[-1]))
        while "corrlab-results" not in (await self.until("results"))["html"]:
            pass
        self.result_wait = time.monotonic() - start

    async def choose(self, screen):
        await pause(CHOICE_SECONDS)
        numbers = np.frombuffer(screen["data"], "<f4")
        dots = [call for call in screen["response"]["scene"]["calls"] if "circles" in call["name"]]
        clouds = ([numbers[at : at + n] for at, n in call["spans"][:2]] for call in dots)
        return self.eye.discriminate(*(min(abs(np.corrcoef(*xy)[0, 1]), 1) for xy in clouds))

    async def bisect(self, screen):
        """Each press uses up three pictures, and fetches what later ones could need."""
        self.sizes.append(screen["size"])
        ladder = screen["response"]
        values, steps, rung = ladder["values"], ladder["steps"], ladder["start"]
        fixed = range(len(values), len(values) + ladder["fixed"])
        made, used = Counter(picture["pile"] for picture in ladder["pictures"]), Counter()
        target = np.abs(np.subtract(values, self.eye.bisect(values[0], values[-1]))).argmin()

        def after(rung, sign, press):
            return min(max(rung + sign * steps[press % len(steps)], 1), len(values) - 2)

        for press in range(PRESSES):
            used.update([rung, *fixed])
            rungs, wanted = {rung}, []
            for later in range(AHEAD + 1):
                for pile, stock in [*((p, later + 1) for p in fixed), *((p, 1) for p in rungs)]:
                    if made[pile] - used[pile] < stock and len(wanted) < 24:
                        wanted.append([pile, made[pile]])
                        made[pile] += 1
                rungs = {after(each, sign, press + later) for each in rungs for sign in (-1, 1)}
            start = time.monotonic()
            self.send(type="more", id=screen["id"], wanted=wanted)
            if press < PRESSES - 1:  # Nobody waits for pictures that they will not see.
                await self.until("more", screen["id"])
                self.picture_waits.append(time.monotonic() - start)
            await pause(PRESS_SECONDS - (time.monotonic() - start))
            rung = after(rung, 1 if rung < target else -1, press)
        return values[rung]


async def teach(link):
    teacher = Client()
    await teacher.connect(link)
    while True:
        teacher.send(type="look")
        await teacher.until("status")
        start = time.monotonic()
        teacher.send(type="view", projected=False)
        await teacher.until("view")
        await asyncio.sleep(max(3, 3 * (time.monotonic() - start)))


async def weigh(servers, peaks):
    while True:
        parents = [psutil.Process(server.process.pid) for server in servers]
        family = [each for parent in parents for each in (parent, *parent.children())]
        peaks.append(sum(each.memory_info().rss for each in family))
        await asyncio.sleep(1)


async def lecture(servers, people):
    AsyncHTTPClient.configure(None, max_clients=people)
    students, peaks = [Student(number) for number in range(people)], []
    await asyncio.sleep(5)  # The teacher has put the link up.
    others = [*map(asyncio.create_task, [teach(servers[0].teacher), weigh(servers, peaks)])]
    start, cpu = time.monotonic(), time.process_time()
    await asyncio.gather(*(student.attend(servers[0].link) for student in students))
    seconds, cpu = time.monotonic() - start, time.process_time() - cpu
    for task in others:
        assert not task.done(), task.result()
        task.cancel()

    def spread(name):
        found = 1000 * np.hstack([getattr(student, name) for student in students])
        middle, high, most = np.percentile(found, [50, 95, 100])
        return f"Median {middle:.0f} ms, 95th percentile {high:.0f}, slowest {most:.0f}", high

    wrong = 0
    for student in students:
        records = cl.Session(student.who, servers[0].folder).journal.records
        saved = [(r["attempt"], r["trial"], r["answer"]) for r in records if r["kind"] == "trial"]
        wrong += saved != student.given
    joined = max(student.joined for student in students) - start
    row(f"{people} join, arriving over {ARRIVAL_SECONDS} s", f"{joined:.1f} s", "20 s", joined < 20)
    text, high = spread("waits")
    row("Answer to next trial", text, "250 ms", high < 250)
    row("Bisection's next pictures", spread("picture_waits")[0])
    row("Last answer to result", spread("result_wait")[0])
    size = max(size for student in students for size in student.sizes) / 1e3
    row("A bisection trial's message", f"{size:.0f} kB", "100 kB", size < 100)
    row("Servers' peak memory", f"{max(peaks) / 1e6:.0f} MB", "600 MB", max(peaks) < 6e8)
    answers = sum(len(student.given) for student in students)
    row(f"People with any of {answers:,} answers lost or doubled", wrong, "0", not wrong)
    busy = [sum(psutil.Process(server.process.pid).cpu_times()[:2]) for server in servers]
    row("CPU", f"In {seconds:.0f} s: servers {np.round(busy)} s, clients {cpu:.0f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, nargs="+", default=[300])
    parser.add_argument("--nginx", action="store_true", help="two processes, behind HTTPS")
    options = parser.parse_args()
    random.seed(0)
    heading(named("tornado"), "behind nginx" if options.nginx else "one process")
    for people in options.people:
        with tempfile.TemporaryDirectory() as home, ExitStack() as stack:
            start = behind_nginx if options.nginx else Served
            started = stack.enter_context(start(Path(home), LAB))
            asyncio.run(lecture(started if options.nginx else [started], people))


if __name__ == "__main__":
    main()
