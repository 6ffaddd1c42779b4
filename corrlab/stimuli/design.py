"""A user's own drawing function as a display."""

import ast
import hashlib
import inspect
import json
import re
import textwrap
import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, overload

import numpy as np

from corrlab._numbers import is_whole
from corrlab.stimuli import design_checks, stripplots
from corrlab.stimuli.display import DEGREE, Display
from corrlab.stimuli.samples import Floats, correlated
from corrlab.stimuli.scatterplots import SCATTER
from corrlab.stimuli.scene import Scene
from corrlab.stimuli.sketch import Sketch

Drawing = Callable[[Any, Floats, Floats], object]
LABEL = re.compile(r"(.+) \(([0-9a-f]{6})\)")
POINTS = (10, 1000)
LONGEST_NAME = 40
TRIED_AT = (0.6, 0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 0.8, 0.9, 0.99, 1.0)
CUE = "The more a plot looks like the last of these examples, the more correlated it is."
# Every design made in this process, by its label, so that a table's trials can be redrawn.
DEFINED: dict[str, "Design"] = {}


class DesignError(ValueError):
    """A mistake in a user's drawing function."""

    def _render_traceback_(self) -> list[str]:
        """For IPython. The message has the user's line, which corrlab's own frames would bury."""
        return [f"DesignError: {self}"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Design(Display):
    """What `design` returns. Called with a real ipycanvas, x and y, it draws there too."""

    name: str
    source: str | None
    fingerprint: str = ""

    def __call__(self, canvas: Any, x: Floats, y: Floats) -> None:
        self.draw(canvas, x, y)

    def __repr__(self) -> str:
        return f"<design {self.label}: see it with cl.explore>"

    @property
    def label(self) -> str:
        """The condition's name. With the fingerprint in it, no fit can pool two versions."""
        return f"{self.name} ({self.fingerprint})"

    @property
    def slack(self) -> tuple[float, float]:
        """How far a mark can hang over the sides, and the top, and stay clear of the next plot."""
        return (2 * DEGREE, 0.4 * DEGREE) if self.stacked else (0.6 * DEGREE, 0.6 * DEGREE)

    def drawn(self, x: Floats, y: Floats) -> Scene:
        canvas: Any = Sketch(self.width, self.height)
        try:
            with np.errstate(all="ignore"):  # The canvas refuses a NaN, and says more about it.
                self.draw(canvas, x.copy(), y.copy())
        except Exception as error:
            r = round(float(np.corrcoef(x, y)[0, 1]), 2) + 0
            raise DesignError(
                f"The design {self.name!r} failed at r = {r:g}{_where(error, self.draw)}\n"
                f"{type(error).__name__}: {error}\nMend the function, and run its cell again."
            ) from error
        scene: Scene = canvas._scene()  # noqa: SLF001 (a canvas shows its user only canvas calls)
        return scene

    def check(self, sign: int = 1) -> None:
        """Draw it over the whole range of r that a task can ask for."""
        samples = (correlated(sign * r, self.points, rng=n).T for n, r in enumerate(TRIED_AT))
        found = (design_checks.off_canvas(self.drawn(*xy), self.slack) for xy in samples)
        problem = next(filter(None, found), None)
        if problem := problem or design_checks.ignores_data(self.drawn, self.points):
            raise DesignError(f"The design {self.name!r} {problem}")

    def measure(self) -> str:
        """A digest of the code, bar comments and layout, and of what it draws.

        The pictures catch a change in a variable or another function that the code uses.
        """
        parts: list[object] = [_code(self.source), self.points, self.stacked]
        parts += [cue for cue in self.cues if cue != CUE]
        for r in (0.1, 0.9):
            for call in self.drawn(*design_checks.probe(r, self.points)).calls:
                hundredths = [np.rint(100 * a + 0.123).astype(int).tolist() for a in call.arrays]
                parts.append([call.name, call.style, call.text, hundredths])
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:6]

    def check_unchanged(self) -> None:
        if self.measure() != self.fingerprint:
            raise DesignError(
                f"The design {self.name!r} no longer draws what it did when it was defined, "
                "because a variable or function that it uses has changed. Change that back, or "
                "run the design's cell again to make it a new version."
            )


@overload
def design(draw: Drawing, **options: Any) -> Design: ...
@overload
def design(draw: None = None, **options: Any) -> Callable[[Drawing], Design]: ...
def design(  # type: ignore[misc]
    draw: Drawing | None = None,
    *,
    name: str | None = None,
    cue: str | None = None,
    points: int = 100,
    strip: bool = False,
) -> Design | Callable[[Drawing], Design]:
    """Make a display of a function `draw(canvas, x, y)`. Write `@cl.design` above its `def`.

    x and y are arrays of `points` values in [0, 1]. The canvas is white and takes ipycanvas's
    calls for circles, rects, lines, polygons and text. It is as large as the scatterplot, 252 × 252
    pixels, or with `strip` as the stripplots, 600 × 168. `cue` tells participants how to read it.
    The function is tried at once, and a mistake in it raises an error.
    """
    if draw is None:
        return partial(design, name=name, cue=cue, points=points, strip=strip)
    if isinstance(draw, Design):
        draw = draw.draw
    _check_function(draw)
    if name is None:
        name = getattr(getattr(draw, "func", draw), "__name__", "design").strip("<>")[:LONGEST_NAME]
    if not (isinstance(name, str) and name.isprintable() and 0 < len(name.strip()) <= LONGEST_NAME):
        raise ValueError(f"name is {name!r}. Give one line of 1 to {LONGEST_NAME} characters.")
    if not isinstance(cue, str | None):
        raise ValueError(f"cue is {cue!r}. Give a sentence on what a strong correlation is like.")
    if not is_whole(points) or not POINTS[0] <= points <= POINTS[1]:
        raise ValueError(f"points is {points!r}. Give a whole number from 10 to 1000.")
    if strip not in (True, False):
        raise ValueError(f"strip is {strip!r}. Give True or False.")
    made = Design(
        draw=draw,
        width=stripplots.WIDTH if strip else SCATTER.width,
        height=stripplots.HEIGHT if strip else SCATTER.height,
        cues=(cue or CUE, cue or CUE),
        points=int(points),
        stacked=bool(strip),
        name=name.strip(),
        source=_source(draw),
    )
    made.check()
    made = replace(made, fingerprint=made.measure())
    DEFINED[made.label] = made
    return made


def records(displays: Iterable[Display]) -> dict[str, Any]:
    """What a task's settings keep of the designs among its displays. Nothing runs this source."""
    kept = [
        {"name": d.name, "fingerprint": d.fingerprint, "points": d.points, "source": d.source}
        for d in displays
        if isinstance(d, Design)
    ]
    return {"designs": kept} if kept else {}


def without_source(settings: dict[str, Any]) -> dict[str, Any]:
    """Settings for a table's rows and for telling tasks apart. A label has the fingerprint."""
    return {key: value for key, value in settings.items() if key != "designs"}


def _check_function(draw: object) -> None:
    if not callable(draw):
        raise TypeError(
            f"design takes a function, and not {draw!r}. Write @cl.design above its def, and give "
            'any option by name: @cl.design(name="rings").'
        )
    try:
        inspect.signature(draw).bind("canvas", "x", "y")
    except (TypeError, ValueError):
        raise TypeError("A design takes three arguments. Write def rings(canvas, x, y).") from None


def _source(draw: Drawing) -> str | None:
    try:
        return textwrap.dedent(inspect.getsource(getattr(draw, "func", draw)))
    except (OSError, TypeError):
        return None


def _code(source: str | None) -> str | None:
    try:
        return source and ast.unparse(ast.parse(source))
    except SyntaxError:  # A lambda's source is the whole line that it stands in.
        return source


def _where(error: Exception, draw: Drawing) -> str:
    """The line of the user's function that failed."""
    code = getattr(getattr(draw, "func", draw), "__code__", None)
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.line for frame in frames if code and frame.filename == code.co_filename]
    return f", in this line:\n    {lines[-1]}" if lines and lines[-1] else "."
