"""Ways to show a correlation. Each draws x and y, both in [0, 1], with ipycanvas's calls."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from corrlab.stimuli.samples import Floats, correlated
from corrlab.stimuli.scene import Scene

DEGREE = 40.0  # Design pixels in one degree of visual angle.
PLOT = 6.3 * DEGREE
DOT_RADIUS = DEGREE * 4 / 60 / 2
AXIS_WIDTH = 1.0


def scatter(canvas: Scene, x: Floats, y: Floats) -> None:
    """Rensink 2017's basic condition: dots of 4 arc minutes between two bare axes."""
    width, height = canvas.width, canvas.height
    canvas.fill_style = "#a0a0a0"
    canvas.fill_rects(0, [0, height - AXIS_WIDTH], [AXIS_WIDTH, width], [height, AXIS_WIDTH])
    canvas.fill_style = "#000000"
    canvas.fill_circles(x * width, (1 - y) * height, DOT_RADIUS)


@dataclass(frozen=True)
class Display:
    """A drawing function, with the size and the sample that it is used with."""

    name: str
    draw: Callable[[Scene, Floats, Floats], None]
    width: float = PLOT
    height: float = PLOT
    points: int = 100

    def scene(self, r: float, rng: np.random.Generator) -> Scene:
        """A fresh sample at correlation `r`, drawn."""
        scene = Scene(self.width, self.height)
        x, y = correlated(r, self.points, rng=rng).T
        self.draw(scene, x, y)
        return scene


DISPLAYS = {"scatter": Display("scatter", scatter)}


def find_display(name: str) -> Display:
    if not isinstance(name, str) or name not in DISPLAYS:
        raise ValueError(f"There is no display {name!r}. Choose from: {', '.join(DISPLAYS)}.")
    return DISPLAYS[name]
