"""Scripted students and a teacher, who send what the real pages send, at a person's pace."""

import asyncio
import json
import random
import re
import ssl
import time
from collections import Counter

import numpy as np
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

import corrlab as cl
from corrlab.tasks.task import TrialSequence
from tests.hosting import unframe

# Each pause is drawn from half to one and a half times these, but for the feedback's.
READING_SECONDS, CHOICE_SECONDS, PRESS_SECONDS, MARK_SECONDS = 8, 1.3, 0.8, 1.0
PRESSES, AHEAD = 15, 3  # The key presses in a bisection, and how many the page prepares for.
ZOOMS = 1.2, 1.8, 2.4, 3.4  # Those of laptops and phones.
# One for all clients, as making each its own takes longer than all else that it does to join.
TRUSTING = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
TRUSTING.check_hostname, TRUSTING.verify_mode = False, ssl.CERT_NONE


class Client:
    async def connect(self, link):
        await AsyncHTTPClient().fetch(link, ssl_options=TRUSTING, request_timeout=300)
        patience = {"connect_timeout": 300, "request_timeout": 300, "ssl_options": TRUSTING}
        request = HTTPRequest("ws" + link[4:], **patience)
        self.socket = await websocket_connect(request, max_message_size=2**27)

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
    """`answered` has the times at which each answer was sent and acknowledged."""

    def __init__(self, number, hurries=False):
        self.who, self.eye, self.hurries = f"s{number}", cl.Observer(0.21, 0.9, number), hurries
        self.given, self.answered, self.picture_waits, self.read = [], [], [], set()
        self.trials = None

    async def pause(self, seconds):
        if not self.hurries:
            await asyncio.sleep(seconds * random.uniform(0.5, 1.5))

    async def attend(self, link, arrival_seconds):
        await asyncio.sleep(random.uniform(0, arrival_seconds))
        await self.join(link)
        while not self.screen.get("done"):
            await self.answer(await self.think())
        await self.get_result()

    async def join(self, link):
        await self.connect(link)
        self.send(type="hello", device=f"{self.who:x<32}", query="")
        await self.until("page")
        self.send(type="sign-in", participant=self.who)
        await self.until("page")
        self.send(type="agree")
        await self.until("stage")
        self.send(type="ready", unsaved={}, zoom=random.choice(ZOOMS))
        self.screen = await self.until("screen")
        self.joined = time.monotonic()

    async def think(self):
        screen = self.screen
        if "zoom" in screen:
            self.send(type="idle", id=screen["id"])
        if unread := {notice["key"] for notice in screen["notices"]} - self.read:
            self.read |= unread
            await self.pause(READING_SECONDS)
        ways = {"choice": self.choose, "ladder": self.bisect, "drag": self.redraw}
        return await ways[screen["response"]["kind"]](screen)

    async def answer(self, answer):
        screen, start = self.screen, time.monotonic()
        self.given.append((screen["attempt"], screen["trial"], answer))
        self.send(type="answer", id=screen["id"], answer=answer, measured={"rt_ms": 1300})
        self.screen = await self.until("screen")
        self.answered.append((start, time.monotonic()))
        response = screen["response"]
        feedback = (response["options"][answer] if "options" in response else response).get(
            "feedback"
        )
        if feedback and not (self.hurries or self.screen.get("done")):
            await asyncio.sleep(start + feedback["ms"] / 1000 - time.monotonic())

    async def get_result(self):
        """Wait until each task has its sentence and its curve."""
        while "corrlab-results" not in (html := (await self.until("results"))["html"]):
            pass
        self.result_wait = time.monotonic() - self.answered[-1][0]
        unfolded = [part.partition("<details")[0] for part in html.split("corrlab-results")[1:]]
        self.has_curves = all(re.search(r'<img alt="[^"]*; You[;"]', part) for part in unfolded)

    async def choose(self, screen):
        await self.pause(CHOICE_SECONDS)
        return self.observe(cl.Discrimination, protocol="adaptive")

    def observe(self, task, **options):
        """The model observer's answer. It learns the trial from a copy of the task, by its seed."""
        if self.trials is None:
            records = map(json.loads, self.screen["copy"]["lines"])
            opening = next(record for record in records if record.get("task") == task.name)
            self.trials = TrialSequence(task(**options), opening["seed"], opening["order"])
        answer = self.trials.trial.accept(self.trials.trial.ask(self.eye))
        self.trials.advance(answer)
        return answer

    async def redraw(self, screen):
        self.send(type="shown", id=screen["id"])
        await asyncio.sleep(sum(frame["ms"] for frame in screen["frames"]) / 1000)
        await self.pause(MARK_SECONDS * len(screen["response"]["marks"]))
        return self.observe(cl.Reproduction)

    async def bisect(self, screen):
        """Each press uses up three pictures, and fetches what later ones could need."""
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
            await self.pause(PRESS_SECONDS - (time.monotonic() - start))
            rung = after(rung, 1 if rung < target else -1, press)
        return values[rung]


class Teacher(Client):
    """`views` has the times at which each view was asked for and came."""

    def __init__(self):
        self.views, self.edition = [], None

    async def look(self, link):
        """Ask who is here, as the page does whatever else it shows."""
        onlooker = Client()
        await onlooker.connect(link)
        while True:
            onlooker.send(type="look")
            await onlooker.until("status")
            await asyncio.sleep(2)

    async def view(self, **fields):
        start = time.monotonic()
        self.send(type="view", id="view", edition=self.edition, hide_ids=True, **fields)
        reply = await self.until("view")
        self.views.append((start, time.monotonic()))
        self.edition = reply.get("edition", self.edition)
        return reply | {"seconds": time.monotonic() - start}

    async def project(self, link, task):
        """Show the first slide of `task` once it has one, at the pace of reports/classroom/."""
        await self.connect(link)
        slide, deck_is_due = None, 0.0
        while True:
            if time.monotonic() > deck_is_due:
                slide = self.edition = None
            reply = await self.view(projected=True, slide=slide)
            if reply.get("whole"):
                keys = re.findall(r'data-key="([^"]*)"', reply["slides"])
                slide = next((key for key in keys if key.startswith(f"{task} ")), keys[0])
                deck_is_due = time.monotonic() + np.clip(60 * reply["seconds"], 10, 600)
            await asyncio.sleep(np.clip(reply["seconds"] / 4, 0.3, 10))

    def delays(self, answered):
        """How long each answer took to reach the projector, at most.

        Every request checks all the files, so a view has each answer acknowledged before it.
        """
        (asked, came), (sent, acknowledged) = np.transpose(self.views), np.transpose(answered)
        return came[np.searchsorted(asked, acknowledged)] - sent
