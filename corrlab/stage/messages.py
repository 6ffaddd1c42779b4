"""Checks each message that a page sends, so that nothing malformed reaches a journal.

`FORMS` has a test for each field of each type of message. js/messages.js describes them all.
"""

from collections.abc import Callable, Mapping
from typing import Any

from corrlab.tasks.screens import LAYOUTS

Test = Callable[[Any], bool]
MOST_PICTURES = 48  # The most that one `more` message may ask for.
ZOOMS = (0.25, 6)  # The range of device pixels to a scene's unit. js/canvas.js keeps within it.


class Malformed(Exception):
    """A message that none of corrlab's own pages would send."""


def _number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e12


def _count(value: Any) -> bool:
    return type(value) is int and 0 <= value < 1e9


def text(value: Any) -> bool:
    return isinstance(value, str) and len(value) <= 4096


def maybe(test: Test) -> Test:
    return lambda value: value is None or test(value)


def _one_of(*options: object) -> Test:
    return lambda value: any(type(value) is type(each) and value == each for each in options)


def _list(test: Test, most: int) -> Test:
    return lambda value: isinstance(value, list) and len(value) <= most and all(map(test, value))


def _record(fields: Mapping[str, Test]) -> Test:
    """A test for a dict that has no fields but these. A missing field counts as null."""
    return lambda value: (
        isinstance(value, dict)
        and value.keys() <= fields.keys()
        and all(test(value.get(name)) for name, test in fields.items())
    )


def _answer(value: Any) -> bool:
    if isinstance(value, str):
        return text(value)
    return value is None or _number(value) or _list(maybe(_number), 64)(value)


# Measurements become cells of the person's rows, so an unknown name could overwrite an id or group.
_NUMBERS = "rt_ms exposure_ms frame_ms pauses presses repeats pixel_ratio scale true_size"
_MEASURED = _record(
    dict.fromkeys(_NUMBERS.split(), maybe(_number))
    | {
        "mistimed": _one_of(None, True, False),
        "input": _one_of(None, "", "keyboard", "button", "mouse", "touch", "pen"),
        "device": _one_of(None, "computer", "tablet", "phone"),
        "layout": _one_of(None, *LAYOUTS),
    }
)
_UNSAVED = _record(
    {
        "kind": _one_of("unsaved"),
        "attempt": _count,
        "trial": _count,
        "answer": _answer,
        "measured": _MEASURED,
    }
)
FORMS: dict[str, dict[str, Test]] = {
    "sign-in": {"participant": text, "key": maybe(text)},
    "carry-on": {},
    "other-section": {},
    "agree": {},
    "decline": {},
    "back": {},
    "ready": {
        "unsaved": lambda held: isinstance(held, dict) and all(map(_UNSAVED, held.values())),
        "layout": _one_of(None, *LAYOUTS),
        "zoom": maybe(lambda zoom: _number(zoom) and ZOOMS[0] <= zoom <= ZOOMS[1]),
        "touch": _one_of(None, True, False),
    },
    "shown": {"id": text},
    "idle": {"id": text},
    "skip": {"id": text},
    "answer": {"id": text, "answer": _answer, "measured": _MEASURED},
    "more": {
        "id": text,
        "wanted": _list(lambda pair: _list(_count, 2)(pair) and len(pair) == 2, MOST_PICTURES),
    },
    "copy": {},
    "open": {"name": text, "participant": maybe(text)},
    "download": {"view": text},
    "unfold": {},
    "again": {},
}
# These messages only ask for pictures and write nothing, so a host may handle others first.
CAN_WAIT = ("idle", "more")


def check(message: Any, forms: Mapping[str, Mapping[str, Test]] = FORMS) -> None:
    """Raise `Malformed` unless the message has one of these forms."""
    kind = message.get("type") if isinstance(message, dict) else None
    if not (isinstance(kind, str) and kind in forms):
        raise Malformed("A message has no known type.")
    if not _record({"type": text, **forms[kind]})(message):
        raise Malformed(f"A message of type {kind} has the wrong fields.")
