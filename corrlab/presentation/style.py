"""The look that all figures share, and how a figure becomes an image.

Nothing here uses pyplot or leaves a global setting changed, so a user's own plots are unaffected.
"""

import base64
import io
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal, Protocol
from unicodedata import east_asian_width

from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from corrlab.models.result import count_people
from corrlab.presentation import fonts
from corrlab.presentation.html import render
from corrlab.presentation.result import Result, is_readers_own

# Okabe and Ito's palette, which readers with any common colour-vision deficiency can tell apart.
PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]
MARKERS = "osD^vP"
DASHES = ["-", (0, (5, 1)), (0, (1, 1)), (0, (5, 1, 1, 1)), (0, (2, 2)), (0, (4, 1, 1, 1, 1, 1))]
HATCHES = ["", "//", ".."]
PUBLISHED = "#333333"
FAINT = "#999999"
DPI = 200
TITLE: dict[str, Any] = {"loc": "left", "fontsize": 11, "fontweight": "bold"}
WATERMARK: dict[str, Any] = {
    "rotation": 20,
    "ha": "center",
    "va": "center",
    "fontsize": 24,
    "fontweight": "bold",
    "color": FAINT,
    "alpha": 0.35,
}
IMAGE = (
    '<img alt="{{ alt }}" width="{{ width }}" style="max-width: 100%" '
    'src="data:image/png;base64,{{ png|safe }}">'
)

Corner = Literal["upper left", "upper right", "lower left", "lower right"]


class Marked(Protocol):
    """A fit, or anything else that knows whether its data are simulated."""

    @property
    def simulated(self) -> bool: ...


def png(figure: Figure) -> tuple[bytes, dict[str, int]]:
    """The image, and the width to show it at: half its pixels, to be sharp on any screen."""
    buffer = io.BytesIO()
    with _painting(figure):
        figure.savefig(buffer, format="png", dpi=DPI)
    return buffer.getvalue(), {"width": _width(figure)}


def html_image(figure: Figure) -> str:
    return _tag(figure, png(figure)[0])


def quick_image(figure: Figure) -> str:
    """`html_image` in half the time, for a row of panels with short labels.

    It sets the margins instead of measuring them, and draws once where `savefig` draws twice. The
    figure loses its automatic layout, so do not use it afterwards.
    """
    (width, height), em = figure.get_size_inches(), rcParams["font.size"] / 72
    left, right, bottom, top = 5 * em, 1.2 * em, 3.5 * em, 0.27
    each = width / len(figure.axes)
    figure.set(layout_engine="none", dpi=DPI)
    for index, ax in enumerate(figure.axes):
        x, across = (index * each + left) / width, (each - left - right) / width
        ax.set_position((x, bottom / height, across, 1 - (bottom + top) / height))
        ax.set_title(ax.get_title(loc="left"), y=1, **TITLE)
    return image_as_placed(figure)


def image_as_placed(figure: Figure, description: str = "") -> str:
    """An <img> of a figure whose parts are already in place, and whose dpi is `DPI`."""
    buffer = io.BytesIO()
    with _painting(figure) as canvas:
        canvas.draw()
        size = canvas.get_width_height()
        image = Image.frombytes("RGB", size, canvas.buffer_rgba(), "raw", "RGBX")
    image.save(buffer, "png", compress_level=3)
    return _tag(figure, buffer.getvalue(), description)


@contextmanager
def _painting(figure: Figure) -> Iterator[Any]:
    """A canvas whose pixels are freed after use.

    Figures have reference cycles, so the pixels would otherwise stay until a full collection.
    """
    own, canvas = figure.canvas, FigureCanvasAgg(figure)
    try:
        yield canvas
    finally:
        figure.set_canvas(own)
        if renderer := getattr(canvas, "renderer", None):
            renderer.__setstate__({"width": 1, "height": 1, "dpi": renderer.dpi})


def _width(figure: Figure) -> int:
    return round(figure.get_figwidth() * DPI / 2)


def _tag(figure: Figure, image: bytes, description: str = "") -> str:
    """An <img>, whose text alternative is the description or else the titles of the panels."""
    alt = description or "; ".join(ax.get_title(loc="left") for ax in figure.axes)
    return render(IMAGE, alt=alt, width=_width(figure), png=base64.b64encode(image).decode())


class NotebookFigure(Figure):
    """A figure that shows itself in a notebook, once, without pyplot."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return png(self)

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, Any], dict[str, Any]]:
        """Offer HTML as well, because JupyterLab gives a plain image no text alternative."""
        image, size = png(self)
        return {"text/html": _tag(self, image), "image/png": image}, {"image/png": size}

    def draw(self, renderer: RendererBase) -> None:
        # The text of an SVG is drawn by whatever shows it, with the fonts that it has.
        with fonts.covering(self, advise=self.canvas.get_default_filetype() != "svg"):
            super().draw(renderer)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """Save text as text that can be edited, and not in Type 3 fonts, which journals refuse."""
        with rc_context({"svg.fonttype": "none", "pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*args, **kwargs)


def new_figure(width: float, height: float) -> NotebookFigure:
    return NotebookFigure(figsize=(width, height), layout="constrained", facecolor="white")


def thickness(times: float = 1) -> float:
    """A line's width, as a multiple of the user's `lines.linewidth`."""
    return float(times * rcParams["lines.linewidth"])


def marker_size(times: float = 1) -> float:
    return float(times * rcParams["lines.markersize"])


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def plain(text: object) -> str:
    """Users' text, kept from being read as mathematics or hidden from a legend."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def yours(fit: Result, label: str) -> str:
    """A legend's label, which says "You" if the fit is one person's own."""
    own = len(fit.observers) > 0 and is_readers_own(fit, count_people(fit.observers))
    return f"You: {label}" if own else label


def length(text: str) -> int:
    """The width of `text` in Latin letters. A Chinese character is as wide as two."""
    return sum(1 + (east_asian_width(letter) in "WF") for letter in text)


def brief(names: Iterable[object], room: int) -> list[str]:
    """Each name as a `plain` label on one line, cut to about `room` letters.

    Names that begin alike lose their middles and not their ends, so that they can be told apart.
    """
    lines = [" ".join(str(name).split()) for name in names]

    def cut(line: str) -> str:
        kept = room * len(line) // length(line) - 1
        alike = any(other != line and other.startswith(line[:kept]) for other in lines)
        end = line[len(line) - kept // 2 :] if alike else ""
        return f"{line[: kept - len(end)].rstrip()}…{end}"

    return [plain(line if length(line) <= room else cut(line)) for line in lines]


def label_panel(ax: Axes, fit: Marked, title: str, xlabel: str, ylabel: str) -> None:
    """Give a panel its title, labels and grid, and a watermark if the data are simulated."""
    ax.set_title(title, **TITLE)
    ax.set(xlabel=xlabel, ylabel=ylabel, axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#ededed")
    if fit.simulated:
        ax.text(0.5, 0.5, "SIMULATED", transform=ax.transAxes, **WATERMARK)


def check_axes(ax: object) -> None:
    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"ax is {type(ax).__name__}. Give one Matplotlib Axes, or leave it out.")


def no_published_curve(ax: Axes, conditions: Sequence[str]) -> None:
    """Add a line to the legend, saying that these conditions have no published curve."""
    if conditions:
        which = plain(conditions[0]) if len(conditions) == 1 else f"{len(conditions)} of these"
        ax.plot([], [], " ", label=f"No published curve for {which}")


def legend(ax: Axes, where: Corner) -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc=where, fontsize=8.5, framealpha=0.85, edgecolor="none")


def say(ax: Axes, message: str, width: int = 48) -> None:
    """Write a message in the middle of a panel that has no curve to show."""
    ax.text(
        0.5,
        0.62,
        plain("\n".join(textwrap.fill(line, width) for line in message.splitlines())),
        transform=ax.transAxes,
        ha="center",
        va="center",
        fontsize=9.5,
        bbox={"boxstyle": "round,pad=0.6", "facecolor": "#fff8e1", "edgecolor": "#e0d0a0"},
    )


def marker(index: int) -> str:
    """The markers shift by one each time the colours repeat, so that no pair comes twice."""
    return MARKERS[(index + index // len(MARKERS)) % len(MARKERS)]


def dashes(index: int) -> Any:
    """What tells curves apart without colour, where they have no points and none is published."""
    return DASHES[index % len(DASHES)]


def hatch(index: int) -> str:
    return HATCHES[index % len(HATCHES)]
