"""A real `corrlab serve` on loopback, and scripted participants. Shared with benchmarks."""

import json
import re
import secrets
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from urllib.parse import urlsplit

import websocket

from corrlab.server.options import Options
from corrlab.server.policy import WebHostPolicy
from corrlab.server.room import Room
from tests.visitor import Visitor

QUICK = """import corrlab as cl
from corrlab.experiments.estimation import task as estimation
from corrlab.experiments.discrimination import trial as pairs
from corrlab.experiments.reproduction import task as reproduction
pairs.FEEDBACK_MS = pairs.FIXATION_MS = estimation.MASK_MS = 20
reproduction.FIXATION_MS = reproduction.BLANK_MS = reproduction.COMPARE_MS = 20
reproduction.EXPOSURE_MS = 100
"""
# Wine lacks some of the keep-alive options that this client sets, and loopback needs none.
websocket.DEFAULT_SOCKET_OPTION[:] = [(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)]


class Served:
    """`code` defines the lab. Its answers are in `folder`, unless it says otherwise."""

    def __init__(self, home, code, *options, port=0):
        home.mkdir(exist_ok=True)
        self.home, self.folder, self.log = home, home / "corrlab-data", home / "server.log"
        (home / "lab.py").write_text(f"import corrlab as cl\n{code}\n", encoding="utf-8")
        self.options, self.port = options, port
        self.start()

    def start(self):
        command = [sys.executable, "-m", "corrlab", "serve", "lab.py", f"--port={self.port}"]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [*command, *self.options], cwd=self.home, stdout=subprocess.PIPE, stderr=log
            )
        self.said = ""
        while "Ctrl+C" not in self.said:
            line = self.process.stdout.readline().decode()
            assert line, self.log.read_text("utf-8")
            self.said += line
        self.link, self.teacher = re.findall(r"https?://\S+", self.said)
        self.port = self.port or urlsplit(self.link).port

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


def fetch(url, **headers):
    """The status, headers and body."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        response = opener.open(urllib.request.Request(url, headers=headers), timeout=30)
    except urllib.error.HTTPError as error:
        response = error
    with response:
        return response.status, response.headers, response.read()


def unframe(frame):
    end = 4 + int.from_bytes(frame[:4])
    return json.loads(frame[4:end]) | {"data": frame[end:]}


class Closed(Exception):
    """The server ended the connection. The text is its reason."""


class Line:
    def __init__(self, link, **options):
        address = link.replace("http", "ws", 1)
        self.socket = websocket.create_connection(address, 60, http_no_proxy=["*"], **options)

    def send(self, **message):
        self.socket.send(json.dumps(message))

    def read(self):
        code, frame = self.socket.recv_data()
        if code == websocket.ABNF.OPCODE_CLOSE:
            raise Closed(frame[2:].decode())
        return unframe(frame)

    def ask(self, type, **fields):
        self.send(type=type, **fields)
        return self.read()

    def close(self):
        self.socket.shutdown()


class Remote(Visitor):
    """A `Visitor` on a real socket, who arrives with a link's `query`."""

    def __init__(self, link, query="", device=None, participant=None, section=None, **options):
        self.heard, self.line = [], Line(link, **options)
        self.device = device or secrets.token_hex(16)
        self.say("hello", device=self.device, query=query, participant=participant, section=section)

    def say(self, type, **fields):
        before = len(self.heard)
        self.line.send(type=type, **fields)
        while type != "shown" and not self._answered(self.heard[before:]):
            self.heard.append(self.line.read())
        return [message["type"] for message in self.heard[before:]]

    @staticmethod
    def _answered(replies):
        return any(message["type"] not in ("who", "results") for message in replies)

    def result(self):
        while not any("corrlab-results" in message.get("html", "") for message in self.heard):
            self.heard.append(self.line.read())
        return self.last("results")["html"]


class Tab(Visitor):
    """A page and its end of a server, in this process. `device` names the browser that it is in."""

    def __init__(self, lab, device, query="", room=None, **options):
        self.heard, self.device, self.query, self._options = [], device, query, Options(**options)
        self.connect(lab, room)

    def connect(self, lab, room=None):
        """Open a connection, as at a reload or after the server has restarted."""
        who = self.who
        self.heard = [who] if who else []
        room = room or Room(lab.folder)
        self.policy = WebHostPolicy(lab, room, self._options, self._hear, lambda *_: None)
        remembered = {name: who.get(name) for name in ("participant", "section", "lab")}
        self.say("hello", device=self.device.ljust(32), query=self.query, **remembered)
        return self

    def say(self, type, **fields):
        before = len(self.heard)
        self.policy.receive({"type": type, **fields})
        return [message["type"] for message in self.heard[before:]]

    @property
    def who(self):
        return next((each for each in reversed(self.heard) if each["type"] == "who"), {})

    @property
    def is_in(self):
        """Whether the person is past the sign-in pages."""
        shown = [each["type"] for each in self.heard if each["type"] in ("page", "stage")]
        return shown[-1] == "stage"

    def write(self, *texts):
        """Answer the next questions in words."""
        self.look()
        for text in texts:
            replies = self.say("answer", id=self.last("screen")["id"], answer=text, measured={})
            assert "error" not in replies, self.heard[-1]
        return self


def eventually(holds, seconds=120):
    """Wait until `holds()` is true, and return its value."""
    deadline = time.monotonic() + seconds
    while not (value := holds()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value
