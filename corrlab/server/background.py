"""A server in a process of its own, which a busy or restarted kernel does not disturb.

It ends when it is stopped, or with the Jupyter or the script that started it.
"""

import asyncio
import json
import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

import psutil

from corrlab._digest import digest
from corrlab._disk import write_whole
from corrlab._locks import locked
from corrlab._version import __version__
from corrlab.server import parcel
from corrlab.server.options import Options
from corrlab.server.room import Room
from corrlab.tasks.lab import Lab

HOW_TO_OPEN = 'write cl.host(lab, ip="0.0.0.0").'
START_SECONDS, STOP_SECONDS = 120, 5
# A process group of its own, which Jupyter does not end with the kernel.
DETACHED: dict[str, Any] = {"start_new_session": True}
if sys.platform == "win32":
    DETACHED = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}


class Background:
    """The one such server of a folder, whichever kernel started it."""

    def __init__(self, room: Room) -> None:
        self._note, self._log = room.home / "server.json", room.home / "server.log"
        self._child: subprocess.Popen[bytes] | None = None

    def start(self, lab: Lab, options: Options) -> int:
        """Returns its port. One that is running is kept, unless it serves something else."""
        what = [__version__, lab.description(), repr(options)]
        serves = digest(what)
        packed = parcel.pack(lab)
        with locked(self._note, START_SECONDS):
            if not (self.process and self._noted()["serves"] == serves):
                self.stop()
                child, port = self._launch(packed, options)
                noted = {"pid": child.pid, "since": child.create_time(), "port": port}
                write_whole(self._note, json.dumps(noted | {"serves": serves}).encode())
            return int(self._noted()["port"])

    def _launch(self, packed: bytes, options: Options) -> tuple[psutil.Process, int]:
        log = self._log
        command = [sys.executable, "-c", f"from {__name__} import main; main()"]
        path = os.pathsep.join(map(os.path.abspath, sys.path))  # For a design's own modules.
        with log.open("ab") as errors:
            self._child = child = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
                **DETACHED,
            )
        assert child.stdin is not None
        assert child.stdout is not None
        with suppress(BrokenPipeError), child.stdin:
            pickle.dump((packed, options, _owner()), child.stdin)
        with child.stdout:
            said = json.loads(child.stdout.readline() or "{}")
        if "port" not in said:
            child.wait()
            raise OSError(said.get("trouble", f"The server did not start. The reason is in {log}."))
        return psutil.Process(said["pid"]), said["port"]

    def _noted(self) -> dict[str, Any]:
        return dict(json.loads(self._note.read_bytes()))

    @property
    def process(self) -> psutil.Process | None:
        """An id that has since passed to another process does not count."""
        with suppress(OSError, ValueError, KeyError, psutil.Error):
            noted = self._noted()
            found = psutil.Process(noted["pid"])
            same = abs(found.create_time() - noted["since"]) < 2
            if same and __name__ in " ".join(found.cmdline()):
                return found
        return None

    def stop(self) -> None:
        for end in (psutil.Process.terminate, psutil.Process.kill):
            deadline = time.monotonic() + STOP_SECONDS
            if found := self.process:
                with suppress(psutil.NoSuchProcess):
                    end(found)
            while self.process and time.monotonic() < deadline:
                time.sleep(0.02)
        if self._child:
            self._child.poll()


def _owner() -> int:
    """Jupyter's process, if this is a kernel."""
    own = psutil.Process()
    with suppress(psutil.Error):
        for process in (own, *own.parents()):
            if "ipykernel" not in " ".join(process.cmdline()):
                return int(process.pid)
    return int(own.pid)


def main() -> None:
    from corrlab.server.app import serve

    # A design may print, and the pipe is only read for one line.
    pipe = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)

    def say(**fields: object) -> None:
        with pipe:
            print(json.dumps(fields), file=pipe)

    packed, options, owner = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with, args=[psutil.Process(owner)], daemon=True).start()
    lab = parcel.unpack(packed)
    try:
        parcel.rehearse()
        asyncio.run(
            serve(lab, options, HOW_TO_OPEN, lambda _, port: say(port=port, pid=os.getpid()))
        )
    except (OSError, ValueError) as error:
        say(trouble=str(error))


def _end_with(owner: psutil.Process) -> None:
    with suppress(psutil.Error):
        while owner.is_running() and owner.status() != psutil.STATUS_ZOMBIE:
            time.sleep(1)
    psutil.Process().terminate()
