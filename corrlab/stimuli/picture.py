"""A chart that Python paints itself, once it is known how many pixels it will have."""

import io
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]


@dataclass(frozen=True)
class Picture:
    """`pixels(zoom)` gives red, green and blue, at `zoom` pixels for each design pixel.

    Pictures with equal keys are the same. `check` raises an error if that has stopped being true.
    """

    key: Hashable
    pixels: Callable[[float], Pixels] = field(compare=False)
    check: Callable[[], None] | None = field(default=None, compare=False)


@lru_cache(maxsize=128)
def png(picture: Picture, zoom: float) -> bytes:
    """It is remembered, so a picture can be painted before it is needed."""
    from PIL import Image  # It is slow to load, and most tasks have no pictures.

    buffer = io.BytesIO()
    Image.fromarray(picture.pixels(zoom)).save(buffer, "png", compress_level=3)
    return buffer.getvalue()
