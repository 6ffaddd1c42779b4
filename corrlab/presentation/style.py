"""The look that all figures share, and how a figure becomes an image.

Nothing here uses pyplot or leaves a global setting changed, so a user's own plots are unaffected.
Sizes follow the user's `rcParams`. A plot says here what its words and legend are, and `fitting/`
finds room for them.
"""

import base64
import io
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal, Protocol

from matplotlib import rc_context, rcParams, rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from corrlab.models.result import count_people
from corrlab.presentation import fonts
from corrlab.presentation.fitting import figure as fitting
from corrlab.presentation.fitting import legends, wishes
from corrlab.presentation.fitting.text import brief, length, plain
from corrlab.presentation.html import render
from corrlab.presentation.result import Result, is_readers_own

__all__ = ["brief", "length", "plain"]  # Plots take these from here, with the rest of their style.

# Okabe and Ito's palette, which readers with any common colour-vision deficiency can tell apart.
PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]
MARKERS = "osD^vP"
DASHES = ["-", (0, (5, 1)), (0, (1, 1)), (0, (5, 1, 1, 1)), (0, (2, 2)), (0, (4, 1, 1, 1, 1, 1))]
HATCHES = ["", "//", ".."]
PUBLISHED = "#333333"
FAINT = "#999999"
DPI = 200
NOTE = "#555555"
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


def _tag(figure: Figure, image: bytes) -> str:
    """An <img>, whose text alternative is the titles of the panels."""
    alt = "; ".join(ax.get_title(loc="left") for ax in figure.axes)
    return render(IMAGE, alt=alt, width=_width(figure), png=base64.b64encode(image).decode())


class NotebookFigure(Figure):
    """A figure that shows itself in a notebook, once, without pyplot."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return png(self)

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, Any], dict[str, Any]]:
        """Offer HTML as well, because JupyterLab gives a plain image no text alternative."""
        image, size = png(self)
        return {"text/html": _tag(self, image), "image/png": image}, {"image/png": size}

    def fit_words(self) -> None:
        """Fit the words again if they or the size have changed. Hand-placed figures are left."""
        if fitting.has_layout(self) and fitting.is_due(self):
            fitting.fit(self)

    def draw(self, renderer: RendererBase) -> None:
        self.fit_words()
        # The text of an SVG is drawn by whatever shows it, with the fonts that it has.
        with fonts.covering(self, advise=self.canvas.get_default_filetype() != "svg"):
            super().draw(renderer)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """Save text as text that can be edited, and not in Type 3 fonts, which journals refuse."""
        self.fit_words()
        with rc_context({"svg.fonttype": "none", "pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*args, **kwargs)


def new_figure(width: float, height: float) -> NotebookFigure:
    return NotebookFigure(figsize=(width, height), layout="constrained", facecolor="white")


def setting(name: Any, ours: Any) -> Any:
    """The user's value of one of the `rcParams`, or `ours` if they have left it as it was."""
    return ours if rcParams[name] == rcParamsDefault[name] else rcParams[name]


def font_size(times: float = 1) -> float:
    return float(times * rcParams["font.size"])


def small() -> float:
    """The size of legends and notes."""
    size = setting("legend.fontsize", font_size(0.85))
    return FontProperties(size=size).get_size_in_points()


def title_style() -> dict[str, Any]:
    size, weight = setting("axes.titlesize", font_size(1.1)), setting("axes.titleweight", "bold")
    return {"loc": "left", "fontsize": size, "fontweight": weight}


def thickness(times: float = 1) -> float:
    """A line's width, as a multiple of the user's `lines.linewidth`."""
    return float(times * rcParams["lines.linewidth"])


def marker_size(times: float = 1) -> float:
    return float(times * rcParams["lines.markersize"])


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def yours(fit: Result, label: str) -> str:
    """A legend's label, which says "You" if the fit is one person's own."""
    own = len(fit.observers) > 0 and is_readers_own(fit, count_people(fit.observers))
    return f"You: {label}" if own else label


def label_panel(ax: Axes, fit: Marked, title: str, xlabel: str, ylabel: str) -> None:
    """Give a panel its title, labels and grid, and a watermark if the data are simulated."""
    ax.set_title(title, **title_style())
    ax.set(xlabel=xlabel, ylabel=ylabel, axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color=setting("grid.color", "#ededed"))
    own = wishes.of(ax)
    if fit.simulated:
        look: dict[str, Any] = WATERMARK | {"fontsize": font_size(2.4), "zorder": 1.8}
        mark = ax.text(0.5, 0.5, "SIMULATED", transform=ax.transAxes, in_layout=False, **look)
        own.watermark = mark, look["fontsize"]


def check_axes(ax: object) -> None:
    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"ax is {type(ax).__name__}. Give one Matplotlib Axes, or leave it out.")


def no_published_curve(ax: Axes, conditions: Sequence[str]) -> None:
    """Add a line to the legend, saying that these conditions have no published curve."""
    if conditions:
        which = plain(conditions[0]) if len(conditions) == 1 else f"{len(conditions)} of these"
        ax.plot([], [], " ", label=f"No published curve for {which}")


def legend(ax: Axes, where: Corner = "upper right", title: str | None = None) -> None:
    """A legend in that corner if it is empty, or else in another place, or else under the panel."""
    handles, labels = ax.get_legend_handles_labels()
    if handles:
        wishes.of(ax).key = key = wishes.Key(handles, labels, title, where, small())
        legends.make(ax, key).set_in_layout(False)


def shared_legend(figure: Figure, panels: Iterable[Axes]) -> None:
    """One legend above the figure, with each label of these panels once."""
    entries: dict[str, Any] = {}
    for ax in panels:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        key = wishes.Key([*entries.values()], [*entries], None, "outside upper center", small())
        wishes.of(figure).key = key
        legends.make(figure, key)


def name_ticks(
    ax: Axes, which: Literal["x", "y"], places: Iterable[float], names: Iterable[object]
) -> None:
    """Put names along an axis. Those that are too long are wrapped, slanted or cut."""
    axis, at, words = ax.xaxis if which == "x" else ax.yaxis, list(places), list(map(str, names))
    axis.set_ticks(at, [plain(name) for name in words])
    if words:
        size = FontProperties(
            size=rcParams["xtick.labelsize" if which == "x" else "ytick.labelsize"]
        )
        formatter = axis.get_major_formatter()
        wishes.of(ax).names[which] = wishes.Names(at, words, size.get_size_in_points(), formatter)
    if which == "y":
        needs_lines(ax, 1.5 * abs(max(at, default=0) - min(at, default=0)) + 2)


def needs_lines(ax: Axes, lines: float) -> None:
    """Make a new figure tall enough that this panel could hold so many lines of text."""
    own = wishes.of(ax)
    own.lines = max(own.lines, lines)


def cells(ax: Axes, width: float, height: float | None, times: float = 0.85) -> Callable[..., Text]:
    """A function of x, y and words, which writes them within a box of this size in data units.

    With no `height`, they may take two lines.
    """
    wishes.of(ax).cells.append(group := wishes.Cells(width, height, font_size(times)))

    def write(x: float, y: float, words: str, **look: Any) -> Text:
        look = {"ha": "center", "va": "center", "size": group.size, "in_layout": False, **look}
        group.texts.append(ax.text(x, y, plain(words), **look))
        group.names.append(words)
        return group.texts[-1]

    return write


def note(ax: Axes, words: str, **look: Any) -> None:
    """Add a note under the panel, and under its legend if that is there."""
    look = {"va": "top", "size": small(), "color": NOTE, "in_layout": False, **look}
    wishes.of(ax).notes.append(ax.text(0, 0, plain(words), transform=ax.transAxes, **look))


def footnote(figure: Figure, words: str) -> None:
    """Add a note at the foot of the figure, under any that it already has."""
    own = wishes.of(figure)
    lines = [*map(own.unwrapped, own.notes), plain(words)]
    own.notes = [figure.supxlabel("\n".join(lines), x=0.01, ha="left", size=small(), color=NOTE)]


def say(ax: Axes, message: str) -> None:
    """Write a message in the middle of a panel that has no curve to show."""
    text = ax.text(
        0.5,
        0.5,
        plain("\n".join(textwrap.fill(line, 44) for line in message.splitlines())),
        transform=ax.transAxes,
        ha="center",
        va="center",
        fontsize=font_size(0.95),
        in_layout=False,
        bbox={"boxstyle": "round,pad=0.6", "facecolor": "#fff8e1", "edgecolor": "#e0d0a0"},
    )
    wishes.of(ax).message = text, message, font_size(0.95)


def marker(index: int) -> str:
    """The markers shift by one each time the colours repeat, so that no pair comes twice."""
    return MARKERS[(index + index // len(MARKERS)) % len(MARKERS)]


def dashes(index: int) -> Any:
    """What tells curves apart without colour, where they have no points and none is published."""
    return DASHES[index % len(DASHES)]


def hatch(index: int) -> str:
    return HATCHES[index % len(HATCHES)]
