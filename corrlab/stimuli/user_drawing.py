"""The one wrapper that calls, checks, fingerprints and registers a user's drawing function.

`cl.design`, `cl.channel` and `cl.task` are all built on it. Each describes its function with a
`Kind`, wraps it in a `UserDrawing`, adds the checks that only it needs, and ends with a `Version`,
whose label names the result in tables and in `DEFINED`.
"""

import ast
import inspect
import re
import textwrap
import traceback
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NoReturn, TypeVar

import numpy as np

from corrlab._values import digest
from corrlab.stimuli.canvas import RecordingCanvas, recorded
from corrlab.stimuli.colour import rgba
from corrlab.stimuli.samples import Floats
from corrlab.stimuli.scene import Call, Scene

Slack = tuple[float, float]
T = TypeVar("T")
V = TypeVar("V", bound="Version")
LABEL = re.compile(r"(.+) \(([0-9a-f]{6})\)")  # A name, and then a fingerprint in brackets.
LONGEST_NAME = 40
# Every design, channel and task made in this process, by its label. A table holds only the label,
# so this is how its trials can be drawn again.
DEFINED: dict[str, Any] = {}
# The columns of the table that `visible` returns.
BOX, COLOUR, ALPHA, SHAPE, FILLED = slice(0, 4), slice(4, 7), 7, 8, 9


class DesignError(ValueError):
    """A mistake in a user's drawing function."""

    def _render_traceback_(self) -> list[str]:
        """Show only the message in IPython: corrlab's frames would bury the user's line in it."""
        return [f"DesignError: {self}"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Version:
    """The identity of a design, channel or task. It holds no function, so it can be stored."""

    name: str
    source: str | None
    fingerprint: str = ""

    @property
    def label(self) -> str:
        """The name in tables. It has the fingerprint, so that no fit pools two versions."""
        return f"{self.name} ({self.fingerprint})"

    @property
    def former_fingerprint(self) -> str:
        """The fingerprint that release 3f99c89 gave this version. See former.py."""
        return self.fingerprint

    def saved(self) -> dict[str, Any]:
        """What a task's settings keep. The source is for people to read, and is never run."""
        return {"name": self.name, "fingerprint": self.fingerprint, "source": self.source}


@dataclass(frozen=True)
class Kind:
    """What differs between the drawing functions of designs, channels and tasks.

    corrlab asks for a picture with a *case*: a sample's x and y, a value, or a trial and a seed.
    """

    name: str  # The decorator's name.
    example: str  # A name for such a function, to use in advice.
    parameters: tuple[str, ...]  # What the function takes after the canvas.
    call: Callable[..., object]  # call(function, canvas, *case) passes fresh copies of the case.
    describe: Callable[..., str]  # describe(*case) finishes "The design 'rings' failed ...".
    takes_axes: bool = True  # Whether the decorator has the option `matplotlib`.


class UserDrawing:
    """A user's function that draws on a canvas of `width` by `height` design pixels.

    Any error that the function raises comes back as a `DesignError` that quotes the user's line.
    """

    IF_BLANK = "Call a method such as canvas.fill_circles, in a colour that shows on white."
    is_figure = False  # Whether Matplotlib paints it.

    def __init__(
        self, kind: Kind, function: Any, name: str | None, width: float, height: float
    ) -> None:
        _check_signature(kind, function)
        self.kind, self.function, self.width, self.height = kind, function, width, height
        self.name = one_line("name", name_of(function, kind.name) if name is None else name)
        self.source = _source(function)
        self.code = _without_comments(self.source)

    @property
    def has_own_size(self) -> bool:
        """Whether the function returns pictures that have a size of their own."""
        return False

    @property
    def frame(self) -> tuple[float, float]:
        """The width and height of its scenes."""
        return self.width, self.height

    def scene(self, *case: Any) -> Scene:
        canvas = RecordingCanvas(self.width, self.height)
        # NumPy's warnings are silenced because the canvas refuses a NaN with a better message.
        with self._reporting_errors(case), np.errstate(all="ignore"):
            self.kind.call(self.function, canvas, *case)
        return recorded(canvas)

    def description(self, *case: Any) -> list[object]:
        """The picture of this case as JSON values, for a fingerprint."""
        return describe_scene(self.scene(*case))

    def former_description(self, *case: Any) -> list[object]:
        """The description that release 3f99c89 gave."""
        return self.description(*case)

    def examine(self, slack: Slack, *case: Any) -> tuple[list[object], bool, str | None]:
        """Draw once, for the description, whether anything can be seen, and any `off_canvas`."""
        return examine_scene(self.scene(*case), slack)

    def fit_margins(self, *case: Any) -> None:
        """Do nothing: only a Matplotlib figure has margins."""

    def refuse(self, problem: str) -> NoReturn:
        raise DesignError(f"The {self.kind.name} {self.name!r} {problem}")

    def refuse_as_changed(self) -> NoReturn:
        self.refuse(
            "no longer draws what it did when it was defined, because a variable or function that "
            f"it uses has changed. Change that back, or run the {self.kind.name}'s cell again to "
            "make it a new version."
        )

    @contextmanager
    def _reporting_errors(self, case: tuple[Any, ...]) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            code = getattr(_unwrapped(self.function), "__code__", None)
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.line for frame in frames if code and frame.filename == code.co_filename]
            where = f", in this line:\n    {lines[-1]}" if lines and lines[-1] else "."
            raise DesignError(
                f"The {self.kind.name} {self.name!r} failed {self.kind.describe(*case)}{where}\n"
                f"{type(error).__name__}: {error}\nMend the function, and run its cell again."
            ) from error


def _check_signature(kind: Kind, function: object) -> None:
    if not callable(function):
        raise TypeError(
            f"{kind.name} takes a function, and not {function!r}. Write @cl.{kind.name} above its "
            f'def, and give any option by name: @cl.{kind.name}(name="{kind.example}").'
        )
    try:
        inspect.signature(function).bind("canvas", *kind.parameters)
    except (TypeError, ValueError):
        count, rest = {1: "two", 2: "three"}[len(kind.parameters)], ", ".join(kind.parameters)
        other = f", or for Matplotlib def {kind.example}(ax, {rest})" if kind.takes_axes else ""
        raise TypeError(
            f"@cl.{kind.name} goes above a function of {count} arguments. "
            f"Write def {kind.example}(canvas, {rest}){other}."
        ) from None


def _unwrapped(function: Any) -> Any:
    """The function inside a `functools.partial`, which has no name or source of its own."""
    return getattr(function, "func", function)


def name_of(function: object, default: str) -> str:
    return getattr(_unwrapped(function), "__name__", default).strip("<>")[:LONGEST_NAME]


def _source(function: object) -> str | None:
    try:
        return textwrap.dedent(inspect.getsource(_unwrapped(function)))
    except (OSError, TypeError):
        return None


def _without_comments(source: str | None) -> str | None:
    """The code in a standard layout, so that editing a comment does not make a new version."""
    try:
        return source and ast.unparse(ast.parse(source))
    except SyntaxError:  # A lambda's source is the whole line that it stands in.
        return source


def one_line(option: str, text: object, longest: int = LONGEST_NAME, example: str = "") -> str:
    """Check an option that is a name or a phrase, and return it without surrounding spaces."""
    if isinstance(text, str) and text.isprintable() and 0 < len(text.strip()) <= longest:
        return text.strip()
    like = f', like "{example}"' if example else ""
    raise ValueError(f"{option} is {text!r:.60}. Give one line of 1 to {longest} characters{like}.")


def check_flags(**options: object) -> None:
    for option, value in options.items():
        if value not in (True, False):
            raise ValueError(f"{option} is {value!r:.60}. Give True or False.")


def fingerprint(parts: list[object]) -> str:
    """Six hex digits for a function's code, its options and pictures that it drew.

    The pictures catch a change in a variable or another function that the code uses. Journals
    store fingerprints, so no caller may ever change what it puts in `parts`, or their order.
    """
    return digest(parts)[:6]


def hundredths(numbers: Floats) -> object:
    """Numbers rounded alike on every machine. The odd offset keeps round ones away from ties."""
    return np.rint(100 * numbers + 0.123).astype(int).tolist()


def describe_scene(scene: Scene) -> list[object]:
    """A scene's calls as JSON values that are the same on every machine."""
    return [[c.name, c.style, c.text, list(map(hundredths, c.arrays))] for c in scene.calls]


def examine_scene(scene: Scene, slack: Slack) -> tuple[list[object], bool, str | None]:
    seen = len(visible(scene)) > 0
    return describe_scene(scene), seen, off_canvas(scene, slack) if seen else None


def version_of(made: Any) -> Version:
    """The identity of a value of `DEFINED`. A design or channel is its own, and a task has one."""
    return made if isinstance(made, Version) else made._version  # noqa: SLF001


def lookup(cls: type[T], label: str) -> T | None:
    """What has this label, or else the only one that formerly had it."""
    known = defined(cls)
    if label in known or not (parts := LABEL.fullmatch(label)):
        return known.get(label)
    named = [made for made in known.values() if version_of(made).name == parts[1]]
    found = [made for made in named if version_of(made).former_fingerprint == parts[2]]
    return found[0] if len(found) == 1 else None


def defined(cls: type[T]) -> dict[str, T]:
    """The designs, the channels or the tasks that were made in this process, by label."""
    return {label: made for label, made in DEFINED.items() if isinstance(made, cls)}


def find(given: object, cls: type[V], kind: Kind) -> V | None:
    """The user's design or channel that `given` is, or is the label of.

    This raises an error if `given` seems meant as one, and returns None if it is anything else.
    """
    if isinstance(given, cls):
        return given
    if callable(given):
        raise TypeError(
            f"This function is not a {kind.name} yet. Write @cl.{kind.name} above a def such as "
            f"{kind.example}(canvas, {', '.join(kind.parameters)})."
        )
    if not isinstance(given, str):
        return None
    if found := lookup(cls, given):
        return found
    names = {made.name.lower() for made in defined(cls).values()}
    if label := LABEL.fullmatch(given):
        edited = f": {label[1]!r} has been edited since" if label[1].lower() in names else ""
        raise ValueError(
            f"The {kind.name} {given!r} is not defined here{edited}. Run the cell that defines it, "
            "as it was then. Its source is in the session's file, but corrlab never runs saved "
            "code. The answers can be fitted and exported without it."
        )
    if given.lower() in names:
        raise ValueError(f"{given!r} is a {kind.name} of yours. Give the function, without quotes.")
    return None


def saved_sources(used: Iterable[object]) -> dict[str, Any]:
    """What a task's settings keep of the users' drawings among its displays or channels."""
    kept = [each.saved() for each in used if isinstance(each, Version)]
    return {"designs": kept} if kept else {}


def without_source(settings: dict[str, Any]) -> dict[str, Any]:
    """Settings for a table's rows and for telling tasks apart, where a label is enough."""
    return {key: value for key, value in settings.items() if key != "designs"}


def visible(scene: Scene) -> Floats:
    """A row for each mark that can be seen: its box, colour, opacity, shape and whether filled.

    "Shape" is any number that tells apart two marks with the same box. The scene must come from a
    `RecordingCanvas`, whose calls all give a colour for each mark.
    """
    marks = np.vstack([np.empty((0, FILLED + 1)), *map(_marks, scene.calls)])
    sizes = marks[:, 2:4] - marks[:, :2]
    sized = np.where(marks[:, FILLED], sizes.min(axis=1), sizes.max(axis=1)) > 0
    marks = marks[sized & (marks[:, ALPHA] >= 1 / 255)]
    seen = np.abs(marks[:, COLOUR] - rgba(scene.background)[:3]).max(axis=1) > 1
    # A mark of the background's colour shows only on top of something.
    for index in np.flatnonzero(~seen):
        under = marks[:index][seen[:index] & (marks[:index, FILLED] == 1)]
        centre = (marks[index, :2] + marks[index, 2:4]) / 2
        seen[index] = ((under[:, :2] <= centre) & (centre <= under[:, 2:4])).all(axis=1).any()
    return np.asarray(marks[seen])


def _marks(call: Call) -> Floats:
    """The rows of `visible` for all of one call's marks, seen or not."""
    shape: Floats | float = call.style.get("line_width", 0)
    if call.text is not None:
        x, y = call.arrays
        word = zlib.crc32(f"{call.text} {call.style['font']}".encode())
        return np.array([[x, y - 1, x + 1, y, *rgba(call.style["fill_style"]), word, 0]])
    if call.name.endswith("circles"):
        x, y, radius, colour, alpha = call.arrays
        box = [x - radius, y - radius, x + radius, y + radius]
    elif call.name.endswith("rects"):
        x, y, width, height, colour, alpha = call.arrays
        corners = np.array([[x, y], [x + width, y + height]])
        box = [*corners.min(axis=0), *corners.max(axis=0)]
    else:
        points, colour, alpha, counts = call.arrays
        starts = (np.cumsum(counts) - counts).astype(int)
        box = [*np.minimum.reduceat(points, starts).T, *np.maximum.reduceat(points, starts).T]
        # A sum over each path's corners tells apart paths that have the same box.
        shape = shape + np.add.reduceat((points + 1).prod(axis=1), starts)
    kind = np.broadcast_arrays(alpha, shape, call.name.startswith("fill"))
    return np.column_stack([*box, colour, *kind])


def off_canvas(scene: Scene, slack: Slack) -> str | None:
    """The problem, if a scene is blank or its marks leave the canvas.

    `slack` is how far a mark may hang over the sides, and over the top and bottom.
    """
    marks = visible(scene)
    if not len(marks):
        return (
            "draws nothing that can be seen. Call a method such as canvas.fill_circles, with a "
            "size above 0, an opacity above 0 and a colour that shows on white."
        )
    low, high = marks[:, :2].min(axis=0), marks[:, 2:4].max(axis=0)
    if (low + slack < 0).any() or (high - slack > [scene.width, scene.height]).any():
        return (
            f"draws off the canvas: from {low[0]:.0f} to {high[0]:.0f} across and {low[1]:.0f} to "
            f"{high[1]:.0f} down, where there is room for 0 to {scene.width:g} and 0 to "
            f"{scene.height:g}. Scale by canvas.width and canvas.height."
        )
    return None
