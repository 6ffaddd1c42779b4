"""A person who has only the conductor's messages to go by, as a page does."""

import json

from corrlab.stage.conductor import Conductor


class Visitor:
    """`heard` has every message so far, after a trip through JSON, with its bytes as `data`."""

    def __init__(self, given, session=None):
        self.heard = []
        self.conductor = Conductor(given, session, self._hear)

    def _hear(self, message, data=b""):
        self.heard.append(json.loads(json.dumps(message, allow_nan=False)) | {"data": data})

    def say(self, type, data=b"", **fields):
        """Returns the types of the replies."""
        before = len(self.heard)
        self.conductor.receive({"type": type, **fields}, data)
        return [message["type"] for message in self.heard[before:]]

    def last(self, kind):
        return next(message for message in reversed(self.heard) if message["type"] == kind)

    def controls(self):
        return {control["label"]: control for row in self.last("page")["rows"] for control in row}

    def press(self, label, **fields):
        return self.say(**fields | self.controls()[label]["message"])

    def look(self):
        """What a stage does when it appears."""
        return self.say("ready", unsaved={})

    def answer(self, count=1000):
        """Answer until `count` trials have passed or all is done, with no regard to the charts."""
        for _ in range(count):
            if (screen := self.last("screen")).get("done"):
                break
            if any(frame["stimulus"] for frame in screen["frames"]):
                self.say("shown", id=screen["id"])
            given = any_answer(screen["response"], screen["trial"])
            replies = self.say("answer", id=screen["id"], answer=given, measured={"rt_ms": 900})
            assert replies[0] == "screen", self.heard[-1]
            assert "error" not in replies, self.heard[-1]

    def saved_copy(self):
        """The file that Save copy would make of the lines that have come."""
        lines = []
        for copy in (message["copy"] for message in self.heard if "copy" in message):
            assert copy["start"] <= len(lines)
            lines[copy["start"] :] = copy["lines"]
        return "".join(f"{line}\n" for line in lines).encode()


def any_answer(response, number):
    if response["kind"] == "choice":
        return number % len(response["options"])
    options = response["levels" if response["kind"] == "drag" else "values"]
    picked = options[len(options) // 3 + number * 7 % (len(options) // 3)]
    return [picked] * len(response["marks"]) if response["kind"] == "drag" else picked
