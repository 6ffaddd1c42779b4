"""Fits the words of one panel to the size that it has now. Lengths are in the figure's pixels."""

import math
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator, MaxNLocator
from matplotlib.transforms import Bbox, ScaledTranslation, Transform

from corrlab.presentation.fitting import legends
from corrlab.presentation.fitting.text import LINE, SMALLEST, Ruler, pixels, plain
from corrlab.presentation.fitting.wishes import Names, Wishes

NAMES_SHARE = 0.45  # The most that the names of rows may take of the width.
SLANT = 40  # In degrees, for names along x that are too long to stand side by side.
WATERMARK_SLANT = 20  # In degrees.


class Panel:
    def __init__(self, ax: Axes, wishes: Wishes, renderer: RendererBase) -> None:
        self.ax, self.wishes, self.renderer = ax, wishes, renderer
        self.em = Ruler(ax.xaxis.label, renderer).em
        # Matplotlib has no public name for the title at the left.
        self.title: Text = ax._left_title  # type: ignore[attr-defined]  # noqa: SLF001
        self._watermark_above = False

    def fit_margins(self) -> list[object]:
        """Fit the names, labels and title. The result differs if the margins may need to."""
        ax, state = self.ax, list[object]()
        ax.apply_aspect()
        for which, names in self.wishes.names.items():
            axis = ax.xaxis if which == "x" else ax.yaxis
            if axis.get_major_formatter() is names.formatter:  # Or else the user has set their own.
                state.append(self._columns(names) if which == "x" else self._rows(names))
                names.formatter = axis.get_major_formatter()
        self._thin_numbers()
        self._wrap(ax.xaxis.label, ax.bbox.width + self.em)
        self._wrap(ax.yaxis.label, ax.bbox.height + self.em)
        # A long title begins over the names of the rows, where there is room to spare.
        spare = 0.0
        too_long = self._ruler(self.title).width(self.wishes.unwrapped(self.title)) > ax.bbox.width
        if too_long and "y" in self.wishes.names:
            spare = 0.85 * (ax.bbox.x0 - self._around().x0)
        self.title.set_x(-spare / ax.bbox.width)
        self._wrap(self.title, ax.bbox.width + spare)
        texts = (ax.xaxis.label, ax.yaxis.label, self.title)
        return [
            *state,
            round(20 * spare / ax.bbox.width),
            *(text.get_text().count("\n") for text in texts),
        ]

    def fit_contents(self) -> list[object]:
        """Fit what is in the panel and under it. The result differs if the margins may need to."""
        ax, wishes = self.ax, self.wishes
        self._cells()
        if wishes.message:
            text, words, size = wishes.message
            text.set_fontsize(size)
            ruler = self._ruler(text)
            room = ax.bbox.width - 2.5 * ruler.em, ax.bbox.height - 2 * ruler.em
            text.set_text(ruler.fit_names([words], *room)[0])
            text.set_fontsize(ruler.font.get_size_in_points())
        outside = [*wishes.notes, wishes.watermark[0] if wishes.watermark else None]
        texts: list[Text] = [text for text in ax.texts if text not in outside]
        key = wishes.key
        if key is not None and ax.get_legend() is not key.made:  # The user has replaced it.
            key = None
        if key is not None and not key.outside:
            key.outside = not legends.place_inside(ax, key, self.renderer, texts)
        state: list[object] = []
        if wishes.notes or (key and key.outside):
            state += self._underneath(with_key=key is not None and key.outside)
        if wishes.watermark:
            state += self._watermark(*wishes.watermark, texts)
        return state

    def lacking_height(self) -> float:
        """How much taller the panel should be, if its figure can grow."""
        return max(self.wishes.lines * LINE * self.em - self.ax.bbox.height, 0)

    def _ruler(self, text: Text) -> Ruler:
        return Ruler(text, self.renderer)

    def _wrap(self, text: Text, width: float) -> None:
        if words := self.wishes.unwrapped(text):
            self.wishes.rewrap(text, self._ruler(text).wrap(words, width))

    def _around(self) -> Bbox:
        """The panel with its ticks and the labels of its axes."""
        axes = [self.ax.xaxis, self.ax.yaxis] if self.ax.axison else []
        boxes = [axis.get_tightbbox(self.renderer, for_layout_only=True) for axis in axes]
        return Bbox.union([self.ax.bbox, *filter(None, boxes)])

    def _share(self) -> tuple[float, float]:
        """The width and height of the panel's part of the figure, margins included."""
        ax, spec = self.ax, self.ax.get_subplotspec()
        if spec is None:
            return 1.3 * ax.bbox.width, 1.3 * ax.bbox.height
        rows, columns = spec.get_gridspec().get_geometry()
        spec_of_all = spec.get_topmost_subplotspec()
        if spec_of_all is not spec:  # The grid is nested in another.
            return 1.3 * ax.bbox.width, 1.3 * ax.bbox.height
        across = len(spec.colspan) * len(ax.get_shared_y_axes().get_siblings(ax))
        whole = ax.figure.bbox
        return whole.width * min(across / columns, 1), whole.height * len(spec.rowspan) / rows

    def _step(self, places: list[float], along: int) -> float:
        """The least distance between two neighbouring places, along x (0) or y (1)."""
        at = self.ax.transData.transform(np.column_stack([places, places]))[:, along]
        return float(np.min(np.diff(np.sort(at)), initial=self.ax.bbox.size[along]))

    def _thin_numbers(self) -> None:
        """Matplotlib allows three ems for each number along x, which is too few for long ones."""
        axis = self.ax.xaxis
        locator = axis.get_major_locator()
        if isinstance(locator, AutoLocator) and (bins := axis.get_tick_space()) in range(1, 9):
            # At another resolution the panel can be a little wider, and so get another bin.
            is_thinned = len(locator()) < len(self._automatic_ticks(bins))  # Perhaps by the user.
            if not is_thinned and not self._numbers_fit(self._automatic_ticks(bins + 1)):
                locator.set_params(nbins=bins)
        while isinstance(locator, MaxNLocator) and len(ticks := list(locator())) > 4:
            if self._numbers_fit(ticks):
                return
            locator.set_params(nbins=len(ticks) - 3)
            if len(locator()) >= len(ticks):
                return

    def _automatic_ticks(self, bins: int) -> list[float]:
        locator = AutoLocator()
        locator.set_params(nbins=bins)
        return list(locator.tick_values(*self.ax.get_xlim()))

    def _numbers_fit(self, ticks: list[float]) -> bool:
        axis = self.ax.xaxis
        ruler = self._ruler(axis.get_major_ticks(1)[0].label1)
        widest = max(map(ruler.width, axis.get_major_formatter().format_ticks(ticks)))
        return widest + 0.6 * ruler.em <= self._step(ticks, 0)

    def _rows(self, names: Names) -> object:
        ruler = self._ruler(self.ax.yaxis.get_major_ticks()[0].label1)
        step = self._step(names.places, 1)
        tallest = names.size * step / (LINE * pixels(names.size, self.renderer))
        ruler.font.set_size(min(names.size, max(tallest, SMALLEST)))
        # The names are not wrapped further as the panel grows, or it would never stop growing.
        height = max(min(0.87 * step, 3.1 * LINE * ruler.em), LINE * ruler.em)
        labels = ruler.fit_names(names.names, NAMES_SHARE * self._share()[0], height, 0.8)
        every = math.ceil(0.9 * LINE * ruler.em / step)
        size = ruler.font.get_size_in_points()
        self.ax.set_yticks(names.places[::every], labels[::every], fontsize=size)
        return labels, round(size, 1)

    def _columns(self, names: Names) -> object:
        tick = self.ax.xaxis.get_major_ticks()[0]
        ruler = self._ruler(tick.label1)
        ruler.font.set_size(names.size)
        step, on_top = self._step(names.places, 0), tick.label2.get_visible()
        box, every = (step - 0.3 * ruler.em, 3.1 * LINE * ruler.em), 1
        look: dict[str, Any] = {"rotation": 0, "ha": "center", "rotation_mode": "default"}
        labels = ruler.fit_whole(
            [plain(name) for name in names.names], *box, 0.6 if on_top else 0.8
        )
        if labels is None and (on_top or step > 8 * ruler.em):
            labels = ruler.fit_names(names.names, *box, 0.9)
        if labels is None:
            ruler.font.set_size(max(0.9 * names.size, min(names.size, SMALLEST)))
            slant = math.sin(math.radians(SLANT))
            longest = min(0.25 * self._share()[1] / slant, 9 * ruler.em)
            labels = ruler.fit_names(names.names, longest, LINE * ruler.em, 1)
            every = math.ceil(1.05 * ruler.em / (step * slant))
            look = {"rotation": SLANT, "ha": "right", "rotation_mode": "anchor"}
        size = ruler.font.get_size_in_points()
        self.ax.set_xticks(names.places[::every], labels[::every], fontsize=size, **look)
        return labels, round(size, 1), look

    def _cells(self) -> None:
        for cells in self.wishes.cells:
            if not cells.texts:
                continue
            corners = self.ax.transData.transform([(0, 0), (cells.width, cells.height or 0)])
            ruler = self._ruler(max(cells.texts, key=lambda text: len(text.get_fontfamily())))
            ruler.font.set_size(cells.size)
            names, (width, height) = list(dict.fromkeys(cells.names)), abs(corners[1] - corners[0])
            height = height or 2.1 * LINE * ruler.em
            labels = dict(zip(names, ruler.fit_names(names, width, height, 0.6), strict=True))
            for text, name in zip(cells.texts, cells.names, strict=True):
                text.set(text=labels[name], fontsize=ruler.font.get_size_in_points())

    def _from(self, corner: tuple[float, float], x: float, y: float) -> Transform:
        """A transform whose origin is now at (x, y), and which moves with a corner of the panel."""
        figure = self.ax.figure.figure
        shift = (np.array([x, y]) - self.ax.transAxes.transform(corner)) / figure.dpi
        offset = ScaledTranslation(shift[0], shift[1], figure.dpi_scale_trans)
        return offset + ScaledTranslation(*corner, self.ax.transAxes)  # type: ignore[arg-type]

    def _underneath(self, with_key: bool) -> list[object]:
        """Stack the legend and the notes under the label of the x axis."""
        ax, around, key = self.ax, self._around(), self.wishes.key
        # A square panel may leave part of its place empty, and that part can be used too.
        place = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
        left = min(around.x0, place.x0) + 0.3 * self.em
        width = place.x1 - left - 0.3 * self.em
        y = around.y0 - 0.4 * self.em
        if with_key and key:
            middle = left + width / 2
            room = width, 0.3 * self._share()[1]
            under = self._from((0.5, 0), middle, y)
            box = legends.place_outside(ax, key, self.renderer, room, under)
            y = box.get_window_extent(self.renderer).y0 - 0.2 * self.em
        for note in self.wishes.notes:
            self._wrap(note, width)
            note.set(position=(0, 0), transform=self._from((0, 0), left, y), in_layout=True)
            y = note.get_window_extent(self.renderer).y0 - 0.3 * self.em
        return [round((ax.bbox.y0 - y) / self.em)]

    def _watermark(self, mark: Text, size: float, texts: list[Text]) -> list[object]:
        """Put it across the panel, clear of other words. Failing that, it goes by the title."""
        ax, legend = self.ax, self.ax.get_legend()
        taken = [each.get_window_extent(self.renderer) for each in [*texts, legend] if each]
        mark.set(transform=ax.transAxes, ha="center", va="center", position=(0.5, 0.5))
        for times, slant in [(1, WATERMARK_SLANT), (0.7, WATERMARK_SLANT), (0.6, 0)]:
            if self._watermark_above:
                break
            mark.set(fontsize=times * size, rotation=slant)
            box = mark.get_window_extent(self.renderer)
            for x, y in product((0.5, 0.65, 0.35), (0.5, 0.35, 0.65, 0.2, 0.8)):
                moved = box.translated((x - 0.5) * ax.bbox.width, (y - 0.5) * ax.bbox.height)
                within = ax.bbox.contains(*moved.min) and ax.bbox.contains(*moved.max)
                if within and not moved.padded(0.2 * self.em).count_overlaps(taken):
                    mark.set(position=(x, y), in_layout=False)
                    return []
        self._watermark_above = True
        mark.set(fontsize=max(0.35 * size, SMALLEST), rotation=0, ha="right", va="bottom", alpha=1)
        width = mark.get_window_extent(self.renderer).width
        ax.get_tightbbox(self.renderer, bbox_extra_artists=[])  # This puts the title in its place.
        title = self.title.get_window_extent(self.renderer)
        beside = title.x1 + self.em + width < ax.bbox.x1
        y = title.y0 if beside else title.y1 + 0.2 * self.em
        if not self.title.get_text():
            y = self._around().y1 + 0.2 * self.em
        mark.set(position=(0, 0), transform=self._from((1, 1), ax.bbox.x1, y), in_layout=True)
        return [beside]
