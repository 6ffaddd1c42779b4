"""The example plots of a result: one narrow column in large type, which a phone can show.

`curve.py` draws the picture above them, with the sizes and the helpers that are here.
"""

import base64
import io
import textwrap
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray
from PIL import Image

from corrlab.presentation import style
from corrlab.presentation.headline import Example
from corrlab.presentation.html import render
from corrlab.stimuli import painter
from corrlab.stimuli.displays import find_display
from corrlab.stimuli.scene import Scene

WIDTH, LINE, GAP = 4.4, 0.24, 0.14  # In inches.
TYPE = 11.5  # In points. On a phone that is 360 pixels wide, it is about 12 pixels high.
LETTERS = 41  # The most that fit on one line of a heading.
MOST_EXAMPLES = 128  # Each takes about 50 kB.


@lru_cache(MOST_EXAMPLES)
def examples(heading: str, plots: tuple[Example, ...], simulated: bool) -> str:
    """An <img> of the plots. Results are rounded, so many people in a class share each one."""
    card = Card()
    card.heading(heading)
    card.plots(
        [(find_display(plot.display)[1].scene(plot.r, plot.seed), plot.caption) for plot in plots]
    )
    return card.html(simulated)


class Card:
    """A picture that is built from the top down. Places are in inches from its top left corner."""

    def __init__(self) -> None:
        self._figure = style.NotebookFigure(dpi=style.DPI, facecolor="white")
        self._flip = Affine2D().scale(1, -1)
        self._inches = self._flip + self._figure.dpi_scale_trans
        self._down = 0.0
        self._alt: list[str] = []  # All that the picture says, for its text alternative.

    def heading(self, text: str) -> None:
        self._down += GAP
        self._alt.append(text)
        for line in wrapped(text, LETTERS):
            self._text(GAP / 2, line, weight="bold")
            self._down += LINE

    def plots(self, captioned: Sequence[tuple[Scene, str]]) -> None:
        """Add captioned plots side by side, or one above another if they are wide strips."""
        first = captioned[0][0]
        across = 1 if first.width > 2 * first.height else len(captioned)
        room = WIDTH / across
        zoom = min(room - 2 * GAP, 2 * first.width / first.height) / first.width
        for start in range(0, len(captioned), across):
            top = self._down + GAP / 2
            self._down = top + zoom * first.height + GAP / 3
            row = captioned[start : start + across]
            for column, (scene, caption) in enumerate(row):
                middle = (column + 0.5) * room
                place = Affine2D().scale(zoom).translate(middle - zoom * scene.width / 2, top)
                for artist in painter.marks(scene, place + self._inches, 72 * zoom, style.DPI):
                    self._figure.add_artist(artist)
                for number, line in enumerate(caption.splitlines()):
                    self._text(middle, line, below=number, ha="center")
                self._alt.append(" ".join(caption.split()))
            self._down += LINE * max(len(caption.splitlines()) for _, caption in row)

    def html(self, simulated: bool) -> str:
        """The finished picture as an <img>."""
        height = round(self._down + GAP / 2, 2)
        self._figure.set_size_inches(WIDTH, height)
        self._flip.translate(0, height)
        if simulated:
            self._figure.text(0.5, 0.5, "SIMULATED", **style.WATERMARK)
        return image(pixels_of(self._figure), "; ".join(self._alt))

    def _text(self, x: float, text: str, below: int = 0, **look: Any) -> None:
        baseline = self._down + LINE * (below + 0.72)
        look |= {"size": TYPE, "color": "black", "parse_math": False}
        self._figure.text(x, baseline, text, transform=self._inches, **look)


def wrapped(text: str, letters: int) -> list[str]:
    """The text as lines that are each no wider than this many Latin letters."""
    return textwrap.wrap(text, letters * len(text) // style.length(text)) if text else []


def pixels_of(figure: Figure) -> NDArray[np.uint8]:
    """Red, green, blue and opacity, of a figure whose parts are already in place."""
    own = figure.canvas
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.array(canvas.buffer_rgba())
    # A figure has reference cycles, so its pixels would otherwise stay until a full collection.
    canvas.renderer.__setstate__({"width": 1, "height": 1, "dpi": style.DPI})
    figure.set_canvas(own)
    return pixels


def image(pixels: NDArray[np.uint8], alt: str, *, exact: bool = True) -> str:
    """An <img> that is shown at half its pixels, to be sharp on any screen.

    Unless it must be `exact`, it has 256 colours, for half the time and a third of the bytes.
    """
    height, width, _ = pixels.shape
    picture = Image.frombytes("RGB", (width, height), pixels.data, "raw", "RGBX")
    if not exact:
        picture = picture.quantize(method=Image.Quantize.FASTOCTREE)
        # Pillow averages the white of the page with the palest edges, which would leave it grey.
        palette = np.reshape(picture.getpalette() or [], (-1, 3))
        palette[palette.min(axis=1) >= 250] = 255
        picture.putpalette(palette.ravel().tolist())
    buffer = io.BytesIO()
    picture.save(buffer, "png", compress_level=3)
    png = base64.b64encode(buffer.getvalue()).decode()
    return render(style.IMAGE, alt=alt, width=width // 2, png=png)
