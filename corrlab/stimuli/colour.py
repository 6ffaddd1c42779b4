"""Light and CIELAB as sRGB values from 0 to 255 (IEC 61966-2-1, white point D65)."""

import numpy as np
from numpy.typing import ArrayLike

from corrlab.stimuli.samples import Floats

WHITE = np.array([0.95047, 1.0, 1.08883])
XYZ_TO_RGB = np.array(
    [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]]
)


def from_light(light: ArrayLike) -> Floats:
    """The value that makes a monitor give this share of its range. Beyond that it is clipped."""
    share = np.clip(light, 0, 1)
    encoded = np.where(share <= 0.0031308, 12.92 * share, 1.055 * share ** (1 / 2.4) - 0.055)
    return np.asarray(np.round(255 * encoded))


def from_lab(lab: ArrayLike) -> Floats:
    lightness, a, b = np.asarray(lab, dtype=float).T
    middle = (lightness + 16) / 116
    f = np.stack([middle + a / 500, middle, middle - b / 200], axis=-1)
    knee = 6 / 29
    xyz = WHITE * np.where(f > knee, f**3, 3 * knee**2 * (f - 4 / 29))
    return from_light(xyz @ XYZ_TO_RGB.T)
