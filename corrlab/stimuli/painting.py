"""Turns a `Picture` into the file that a page is sent: here and now, or later in a server's pool.

A web server sets `pool`. A message then holds an `Unpainted` in place of each Matplotlib figure,
and the server fills those in before it sends the message. So no thread waits for a figure.
"""

import base64
import hashlib
import pickle
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

from corrlab.stimuli.scene import Picture, Pixels, Scene, png
from corrlab.stimuli.user_drawing import UserDrawing


class Painted(NamedTuple):
    """A task's Matplotlib drawing, and how to tell that it still draws what it did.

    `check` raises a `DesignError` if not. It takes the arguments of the picture that is about to be
    painted, or none. One success holds good for `seconds`.
    """

    drawing: UserDrawing
    check: Callable[..., None]
    seconds: float


@dataclass(frozen=True)
class Recipe:
    """The key of a `Picture` that any process can paint, if it has `drawing`.

    `steps` is a pickled function and its arguments. With a `zoom`, every page gets that one.
    """

    drawing: UserDrawing
    steps: bytes
    zoom: float | None = None

    def pixels(self, zoom: float) -> Pixels:
        paint, arguments = pickle.loads(self.steps)
        pixels: Pixels = paint(self.drawing, zoom, *arguments)
        return pixels


def figure_scene(
    drawing: UserDrawing,
    paint: Callable[..., Pixels],
    arguments: tuple[Any, ...],
    check: Callable[[], None] | None = None,
) -> Scene:
    """A scene of `paint(drawing, zoom, *arguments)`, which is called only once that is shown."""
    recipe = Recipe(drawing, pickle.dumps((paint, arguments)))
    return Scene(drawing.width, drawing.height).draw_image(Picture(recipe, recipe.pixels, check))


class Unpainted(NamedTuple):
    recipe: Recipe
    zoom: float


class Pool(Protocol):
    @property
    def is_busy(self) -> bool:
        """Whether so much is queued that a guess at the next picture would be painted too late."""

    def takes(self, drawing: UserDrawing) -> bool:
        """Whether it paints this drawing's pictures, and checks that it is unchanged."""

    def paint_ahead(self, pictures: Iterable[Unpainted], *, likely: bool) -> None:
        """Paint these when nobody is waiting for another."""

    def has(self, picture: Unpainted) -> bool:
        """Whether this has been painted."""


pool: Pool | None = None


def is_pooled(drawing: UserDrawing) -> bool:
    return pool is not None and pool.takes(drawing)


def in_pool(picture: Picture) -> bool:
    return isinstance(picture.key, Recipe) and is_pooled(picture.key.drawing)


def file_of(picture: Picture, zoom: float) -> str | Unpainted:
    """The picture as a PNG file in base 64, or what stands for that until the pool has made it."""
    if isinstance(recipe := picture.key, Recipe):
        zoom = recipe.zoom or zoom
        if is_pooled(recipe.drawing):
            return Unpainted(recipe, zoom)
    return base64.b64encode(png(picture, zoom)).decode()


def name_of(file: str | Unpainted) -> str:
    """The name under which a page keeps a fixed picture."""
    if isinstance(file, str):
        return hashlib.sha256(file.encode()).hexdigest()[:16]
    which = f"{id(file.recipe.drawing)} {file.zoom}".encode()
    return hashlib.sha256(which + file.recipe.steps).hexdigest()[:16]


def gaps_in(part: Any) -> Iterator[tuple[dict[str, Any], str]]:
    """Each dict in a message that holds an `Unpainted`, and the key that it is under."""
    if isinstance(part, list):
        for item in part:
            if isinstance(item, dict):
                yield from gaps_in(item)
    elif isinstance(part, dict):
        for key, value in part.items():
            if isinstance(value, Unpainted):
                yield part, key
            elif isinstance(value, dict | list):
                yield from gaps_in(value)


def as_fixed(scene: Scene) -> Scene:
    """Mark the scene's pictures as ones that come again, so that a page is sent each only once."""
    return _changed(scene, lambda picture: replace(picture, fixed=True))


def at_zoom(scene: Scene, zoom: float) -> Scene:
    """Have the scene's figures painted at `zoom` for every page, which then scales them."""

    def change(picture: Picture) -> Picture:
        if isinstance(picture.key, Recipe):
            return replace(picture, key=replace(picture.key, zoom=zoom))
        return picture

    return _changed(scene, change)


def _changed(scene: Scene, change: Callable[[Picture], Picture]) -> Scene:
    scene.calls = [
        replace(call, picture=change(call.picture)) if call.picture else call
        for call in scene.calls
    ]
    return scene
