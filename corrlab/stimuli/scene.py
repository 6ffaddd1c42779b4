"""`Scene`: a picture recorded as a list of drawing calls, which have ipycanvas's names.

Three painters can draw one: the browser's for trials, ipycanvas for a notebook's untimed views
(widgets/canvas.py), and Matplotlib for results and for measuring ink (painter.py).
"""

import io
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from corrlab.stimuli.samples import Floats

Pixels = NDArray[np.uint8]


@dataclass(frozen=True)
class Picture:
    """An image that Python paints itself, once it is known how many pixels it will have.

    `pixels(zoom)` gives red, green and blue, at `zoom` pixels for each design pixel. Pictures with
    equal keys are taken to be the same, and `check` raises an error if a user's function has
    changed so that they are not. A `fixed` picture may be shown again, so the page keeps it.
    """

    key: Hashable
    pixels: Callable[[float], Pixels] = field(compare=False)
    check: Callable[[], None] | None = field(default=None, compare=False)
    fixed: bool = field(default=False, compare=False)


@lru_cache(maxsize=128)
def png(picture: Picture, zoom: float) -> bytes:
    """The picture as a PNG file. The cache lets the next trial's be painted ahead of time."""
    return png_file(picture.pixels(zoom))


def png_file(pixels: Pixels) -> bytes:
    from PIL import Image  # Pillow is slow to load, and most tasks have no pictures.

    red, green, blue = np.moveaxis(pixels, 2, 0)
    # A chart with no colour takes half the time, and half the bytes, as a grey image.
    is_grey = np.array_equal(red, green) and np.array_equal(red, blue)
    buffer = io.BytesIO()
    Image.fromarray(red if is_grey else pixels).save(buffer, "png", compress_level=3)
    return buffer.getvalue()


@dataclass(frozen=True)
class Call:
    """One drawing call, with the style in force and the origin it is drawn from."""

    name: str
    arrays: tuple[Floats, ...]
    style: dict[str, Any]
    origin: tuple[float, float] = (0.0, 0.0)
    text: str | None = None
    picture: Picture | None = None


class Moves(NamedTuple):
    """How a mark changes a scene: its `places` in `Scene.numbers`, and their values by level."""

    places: NDArray[np.intp]
    table: Floats


class Scene:
    """Records drawing calls, and refuses any that would break a browser's canvas.

    Units are design pixels from the top left. A painter scales the whole scene to fit.
    """

    def __init__(self, width: float, height: float, background: str = "#ffffff") -> None:
        self.width = width
        self.height = height
        self.background = background
        self.calls: list[Call] = []
        self.fill_style = "black"
        self.stroke_style = "black"
        self.line_width = 1.0
        self.line_cap = "butt"
        self.line_join = "miter"
        self.font = "12px serif"
        self.text_align = "start"

    @property
    def dark(self) -> bool:
        return self.background == "#000000"

    def fill_circles(self, x: ArrayLike, y: ArrayLike, radius: ArrayLike) -> None:
        self._record("fill_circles", columns(x=x, y=y, radius=radius), "fill_style")

    def stroke_circles(self, x: ArrayLike, y: ArrayLike, radius: ArrayLike) -> None:
        self._record("stroke_circles", columns(x=x, y=y, radius=radius), *_STROKE)

    def fill_styled_circles(
        self, x: ArrayLike, y: ArrayLike, radius: ArrayLike, color: ArrayLike, alpha: ArrayLike = 1
    ) -> None:
        given = columns(x=x, y=y, radius=radius, alpha=alpha)
        self._record("fill_styled_circles", _with_colours(given, color))

    def fill_rects(self, x: ArrayLike, y: ArrayLike, width: ArrayLike, height: ArrayLike) -> None:
        self._record("fill_rects", columns(x=x, y=y, width=width, height=height), "fill_style")

    def fill_styled_rects(
        self,
        x: ArrayLike,
        y: ArrayLike,
        width: ArrayLike,
        height: ArrayLike,
        color: ArrayLike,
        alpha: ArrayLike = 1,
    ) -> None:
        given = columns(x=x, y=y, width=width, height=height, alpha=alpha)
        self._record("fill_styled_rects", _with_colours(given, color))

    def stroke_lines(self, points: ArrayLike) -> None:
        """One path through `points`, an (n, 2) array."""
        self._record("stroke_lines", [_points(points, 2)], *_STROKE)

    def stroke_line_segments(self, points: ArrayLike) -> None:
        """Several paths: `points` is a (paths, points, 2) array."""
        self._record("stroke_line_segments", [_points(points, 3)], *_STROKE)

    def fill_text(self, text: str, x: float, y: float) -> None:
        style = ("fill_style", "font", "text_align")
        self._record("fill_text", columns(x=x, y=y), *style, text=str(text))

    def draw_image(self, picture: Picture) -> "Scene":
        """Fill the whole scene with `picture`, and return the scene."""
        size = columns(width=self.width, height=self.height)
        self.calls.append(Call("draw_image", tuple(size), {}, picture=picture))
        return self

    def place(self, other: "Scene", x: float, y: float) -> None:
        """Draw all of `other` with its top left corner at (x, y)."""
        self.calls += [
            Call(c.name, c.arrays, c.style, (c.origin[0] + x, c.origin[1] + y), c.text, c.picture)
            for c in other.calls
        ]

    def numbers(self) -> Floats:
        """Every number in every call, in the order recorded."""
        return np.concatenate([[], *(a.ravel() for call in self.calls for a in call.arrays)])

    def _record(
        self, name: str, arrays: list[Floats], *style: str, text: str | None = None
    ) -> None:
        if "line_width" in style and not 0 < self.line_width < np.inf:
            raise ValueError(f"line_width is {self.line_width}. Set it to a positive number.")
        in_force = {key: getattr(self, key) for key in style}
        self.calls.append(Call(name, tuple(arrays), in_force, text=text))


_STROKE = ("stroke_style", "line_width", "line_cap", "line_join")
_RANGES = {"radius": (0, np.inf), "alpha": (0, 1), "color": (0, 255)}


def numbers(name: str, values: ArrayLike) -> Floats:
    """The argument called `name` as an array, checked to be finite and within its range."""
    low, high = _RANGES.get(name, (-np.inf, np.inf))
    # Most arguments are one valid number, for which NumPy's checks below would be slow.
    if isinstance(values, float | int) and low < values < high:
        return np.array(values, dtype=float)
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be numbers, but is {values!r}.") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds a missing or infinite value. Leave those marks out.")
    if name in _RANGES and array.size and (array.min() < low or array.max() > high):
        raise ValueError(
            f"{name} runs from {array.min():g} to {array.max():g}. "
            f"Keep it between {low} and {high}."
        )
    return array


def columns(**named: ArrayLike) -> list[Floats]:
    """Check arguments that each give one number for all marks, or one number for each mark."""
    arrays = {name: numbers(name, values) for name, values in named.items()}
    shapes = {name: array.shape for name, array in arrays.items() if array.ndim}
    if len(set(shapes.values())) > 1 or any(len(shape) > 1 for shape in shapes.values()):
        raise ValueError(f"Give each of these one number, or one for each mark: {shapes}.")
    return list(arrays.values())


def _with_colours(given: list[Floats], color: ArrayLike) -> list[Floats]:
    """Check the colours, and put them before the last column, which is the opacity."""
    array = numbers("color", color)
    marks = np.broadcast(*given).size
    if array.shape != (marks, 3):
        raise ValueError(
            f"color has shape {array.shape}. Give red, green and blue for each mark: {(marks, 3)}."
        )
    return [*given[:-1], array, given[-1]]


def _points(points: ArrayLike, ndim: int) -> Floats:
    array = numbers("points", points)
    if array.ndim != ndim or array.shape[-1] != 2 or array.shape[-2] < 2:
        raise ValueError(f"points has shape {array.shape}. A path needs two or more (x, y) pairs.")
    return array


def sign(
    scene: Scene, colour: str, size: float, stroke: float, *, plus: bool = True, rise: float = 0
) -> Scene:
    """Draw a fixation cross, or the plus or minus of feedback, and return the scene.

    The sign is `size` across, and stands in the middle of `scene` or `rise` above that.
    """
    x, y = scene.width / 2, scene.height / 2 - rise
    scene.fill_style = colour
    scene.fill_rects(x - size / 2, y - stroke / 2, size, stroke)
    if plus:
        scene.fill_rects(x - stroke / 2, y - size / 2, stroke, size)
    return scene
