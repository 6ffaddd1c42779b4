"""Users' drawings made with Matplotlib, seaborn or pandas: the option `matplotlib=True`.

Matplotlib is slow to load, so import this module only once a user has given that option.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.image import AxesImage
from matplotlib.text import Text
from PIL import Image

from corrlab.stimuli import looks
from corrlab.stimuli.images import resized
from corrlab.stimuli.painting import figure_scene
from corrlab.stimuli.private_style import private_style, style_in
from corrlab.stimuli.scene import Pixels, Scene
from corrlab.stimuli.user_drawing import Slack, UserDrawing

POINTS_AN_INCH = 72  # With this, Matplotlib's point is one design pixel.
LAYOUT_PASSES = 3  # A legend beside the axes moves with them, so fitting it can take a few tries.
OVERHANG = 2  # How many pixels a label's box, which is larger than its ink, may leave the figure.
AUTOMATIC = ("auto", "antialiased")  # Matplotlib's names for an image's default interpolation.
Margins = dict[str, float]


class FigureDrawing(UserDrawing):
    """A user's function that draws on an Axes, always in the style set when it was wrapped.

    All charts get the margins that fit every chart tried, so that the axes never move. With
    `watches_edges`, a later chart whose labels need more room still is given it.
    """

    IF_BLANK = (
        "Draw on ax. With seaborn or pandas, pass ax=ax. To return an image or an Altair chart, "
        "leave out matplotlib=True."
    )
    is_figure = True

    def __init__(self, *arguments: Any, watches_edges: bool = False) -> None:
        super().__init__(*arguments)
        self._style = style_in(mpl.rcParams)
        self._watches_edges = watches_edges
        self._margins: Margins = {}
        # Descriptions keep the first chart's margins, as released: margins can change the ticks.
        self._first_margins: Margins = {}
        self._fitted: set[str] = set()  # The lettering of each chart that the margins fit.
        self._has_warned = False

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the colour maps and fonts too: a server lacks those that were added here."""
        return vars(self) | {"maps": dict(mpl.colormaps), "fonts": fontManager.ttflist}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, colours in state.pop("maps").items():
            if name not in mpl.colormaps:
                mpl.colormaps.register(colours, name=name)
        if (fonts := state.pop("fonts")) != fontManager.ttflist:
            known = set(map(repr, fonts))
            fontManager.ttflist = fonts + [f for f in fontManager.ttflist if repr(f) not in known]
            fontManager._findfont_cached.cache_clear()  # type: ignore[attr-defined]  # noqa: SLF001
        vars(self).update(state)

    def fit_margins(self, *case: Any) -> None:
        """Begin with the margins that fit this chart's labels."""
        with self.figure(*case) as figure:
            self._first_margins = self._margins = _tight_margins(figure)

    def make_room(self, figure: Figure, *case: Any) -> None:
        """Widen the margins of all charts, if this one's labels need it."""
        if (lettering := _lettering(figure)) not in self._fitted:
            self._fitted.add(lettering)
            self._margins = self._widened(figure, case)

    def _widened(self, figure: Figure, case: tuple[Any, ...]) -> Margins:
        """Give the figure the usual margins, or wider ones, and warn if it is still cut off."""
        margins = self._margins
        for _ in range(LAYOUT_PASSES):
            needed = _tight_margins(figure)
            wider = {side: max(margins[side], needed[side]) for side in ("left", "bottom")}
            wider |= {side: min(margins[side], needed[side]) for side in ("right", "top")}
            if wider["left"] < wider["right"] and wider["bottom"] < wider["top"]:
                margins = wider
            figure.subplots_adjust(**margins)
            if not (sides := _cut_sides(figure)):
                return margins
        if not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"The {self.kind.name} {self.name!r} has text that is cut off at the "
                f"{' and '.join(sides)}, when asked {self.kind.describe(*case)}. Shorten it, break "
                "it into lines or make it smaller.",
                stacklevel=1,
            )
        return margins

    @contextmanager
    def figure(self, *case: Any, margins: Margins | None = None) -> Iterator[Figure]:
        with private_style(self._style) as opened, self._reporting_errors(case):
            size = self.width / POINTS_AN_INCH, self.height / POINTS_AN_INCH
            figure = Figure(size, layout="none")  # type: ignore[arg-type]
            FigureCanvasAgg(figure)
            figure.subplots_adjust(**margins or self._margins)
            try:
                self.kind.call(self.function, figure.add_subplot(), *case)
            finally:
                for other in opened:
                    sys.modules["matplotlib.pyplot"].close(other)
            if opened:
                raise ValueError(
                    "It opened a figure of its own. Draw only on ax: pass ax=ax to seaborn and "
                    "pandas, write ax.set_xlim for plt.xlim, and use sns.regplot or "
                    "sns.scatterplot for lmplot or relplot."
                )
            yield figure

    def pixels(self, zoom: float, *case: Any) -> Pixels:
        columns, rows = (round(side * zoom) for side in (self.width, self.height))
        with self.figure(*case) as figure:
            figure.set_dpi(dpi := POINTS_AN_INCH * zoom)
            # Matplotlib rounds the size down, so a little is added to get the last pixel.
            figure.set_size_inches((columns + 1e-3) / dpi, (rows + 1e-3) / dpi)
            if to_rgba(figure.get_facecolor())[3] < 1:
                figure.patch.set(facecolor="white", alpha=1)
            canvas = FigureCanvasAgg(figure)
            if self._watches_edges and _cut_sides(figure):
                self._widened(figure, case)
            for ax in figure.axes:
                _skip_empty_labels(ax)
                for image in ax.images:
                    _sharpen(image)
            canvas.draw()  # type: ignore[no-untyped-call]
            return np.array(np.asarray(canvas.buffer_rgba())[..., :3])  # type: ignore[no-untyped-call]

    def scene(self, *case: Any, check: Callable[[], None] | None = None) -> Scene:
        """The function is not called until the scene is shown, when its resolution is known."""
        return figure_scene(self, FigureDrawing.pixels, case, check)

    def description(self, *case: Any) -> list[object]:
        with self.figure(*case, margins=self._first_margins) as figure:
            return looks.describe(figure, self._first_margins)

    def former_description(self, *case: Any) -> list[object]:
        with self.figure(*case, margins=self._first_margins) as figure:
            return looks.describe_marks(figure)

    def examine(self, slack: Slack, *case: Any) -> tuple[list[object], bool, str | None]:
        """An Axes clips its marks, so none can be off the canvas. Its labels are given room."""
        with self.figure(*case, margins=self._first_margins) as figure:
            description = looks.describe(figure, self._first_margins)
            self.make_room(figure, *case)
            return description, any(ax.has_data() or ax.texts for ax in figure.axes), None


def _tight_margins(figure: Figure) -> Margins:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # `_widened` says what does not fit.
        figure.tight_layout(pad=0.8)
    return {side: getattr(figure.subplotpars, side) for side in looks.SIDES}


def _cut_sides(figure: Figure) -> list[str]:
    """The sides at which something leaves the figure."""
    box, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
    beyond = -box.x0, box.x1 - width, -box.y0, box.y1 - height
    pairs = zip(looks.SIDES, beyond, strict=True)
    return [side for side, inches in pairs if inches * POINTS_AN_INCH > OVERHANG]


def _lettering(figure: Figure) -> str:
    """All that decides the margins. It is much quicker to find than they are."""
    for ax in figure.axes:
        ax.get_xticklabels(), ax.get_yticklabels()  # These calls write the ticks' labels.
    texts = [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]
    limits = [(ax.axison, ax.get_xlim(), ax.get_ylim()) for ax in figure.axes]
    return repr([limits, [(text, text.get_fontsize(), text.get_rotation()) for text in texts]])


def _skip_empty_labels(ax: Axes) -> None:
    """Save Matplotlib from measuring all the ticks to place an axis's label that has no text."""
    if ax.name == "rectilinear":
        for axis in (ax.xaxis, ax.yaxis):
            if not axis.get_label_text() and axis.label.get_bbox_patch() is None:
                axis.set_label_coords(0.5, 0.5)


def _sharpen(image: AxesImage) -> None:
    """Keep an image's edges, which Matplotlib's default blurs, unless the user chose otherwise."""
    ax, array = image.axes, image.get_array()
    if image.get_interpolation() not in AUTOMATIC or array is None:
        return
    ax.apply_aspect()
    columns, rows = (max(1, round(abs(side))) for side in image.get_window_extent().size)
    if columns >= array.shape[1] and rows >= array.shape[0]:
        image.set_interpolation("nearest")
    elif array.ndim == 3 and columns <= array.shape[1] and rows <= array.shape[0]:
        # Pillow shrinks a photograph or a saved chart more sharply, and many times faster.
        colours = np.ma.filled(array, 0)
        if colours.dtype != np.uint8:
            colours = (colours * 255 + 0.5).astype(np.uint8)
        image.set_data(np.asarray(resized(Image.fromarray(colours), columns, rows)))
        image.set_interpolation("nearest")
