"""Where correlation plots stand on the stage."""

from collections.abc import Sequence

import numpy as np

from corrlab.stimuli.displays import DEGREE, Display
from corrlab.stimuli.scene import Scene

WIDTH, HEIGHT = 23 * DEGREE, 9 * DEGREE
# Centre to centre, from Rensink 2017, Figures 1 and 2.
SPACING = {2: 15 * DEGREE, 3: 7.6 * DEGREE}


def blank() -> Scene:
    return Scene(WIDTH, HEIGHT)


def box(display: Display, place: int, places: int) -> tuple[float, float, float, float]:
    """Left, top, width and height of one of two or three plots in a row."""
    centre = WIDTH / 2 + SPACING[places] * (place - (places - 1) / 2)
    return centre - display.width / 2, (HEIGHT - display.height) / 2, display.width, display.height


def plots(display: Display, rs: Sequence[float | None], rng: np.random.Generator) -> Scene:
    """A row of fresh plots. None leaves its place empty."""
    scene = blank()
    for place, r in enumerate(rs):
        if r is not None:
            scene.place(display.scene(r, rng), *box(display, place, len(rs))[:2])
    return scene


def example(display: Display, captioned: Sequence[tuple[float, str]]) -> Scene:
    """Plots with a caption under each, for instructions."""
    scene = Scene(WIDTH, display.height + 44)
    scene.fill_style, scene.font, scene.text_align = "#333333", "20px sans-serif", "center"
    rng = np.random.default_rng(0)
    for place, (r, caption) in enumerate(captioned):
        left = box(display, place, len(captioned))[0]
        scene.place(display.scene(r, rng), left, 4)
        scene.fill_text(caption, left + display.width / 2, display.height + 34)
    return scene
