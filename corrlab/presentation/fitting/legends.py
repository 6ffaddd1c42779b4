"""Puts a legend where it covers nothing: in an empty part of its panel, or else outside."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Bbox, Transform

from corrlab.presentation import fonts
from corrlab.presentation.fitting.text import SLACK, SMALLEST, Ruler, pixels
from corrlab.presentation.fitting.wishes import Key

# Matplotlib's names for the places in a panel, and its anchors for the same places.
PLACES = {
    "upper left": "NW",
    "upper right": "NE",
    "lower right": "SE",
    "lower left": "SW",
    "upper center": "N",
    "lower center": "S",
    "center right": "E",
    "center left": "W",
}
# These are in ems of the legend's font.
SPACING = {"borderpad": 0.3, "labelspacing": 0.35, "handletextpad": 0.6, "columnspacing": 1.2}
EDGE, CLEARANCE = 0.4, 0.3


def make(owner: Axes | Figure, key: Key, labels: list[str] | None = None, **more: Any) -> Legend:
    """Replace the key's legend. `labels` are its labels as they were wrapped."""
    if key.made is not None and key.made in owner.get_children():
        key.made.remove()
    look: dict[str, Any] = {
        "loc": key.where,
        "fontsize": key.size,
        "borderaxespad": EDGE,
        "title": key.title,
    }
    look |= SPACING | more
    legend: Legend = owner.legend(
        key.handles,
        labels or key.labels,
        title_fontsize=look["fontsize"],
        framealpha=0.85,
        **look,
    )
    # The frame keeps a marker in the legend from passing for one of the data.
    legend.get_frame().set_linewidth(0.5 * rcParams["axes.linewidth"])
    fonts.cover(legend, advise=False)
    key.made = legend
    return legend


def place_inside(ax: Axes, key: Key, renderer: RendererBase, texts: list[Text]) -> bool:
    """Put the legend in a part of the panel that has no data and none of `texts`, if any is."""
    em = pixels(key.size, renderer)
    room = ax.bbox.padded(-EDGE * em)
    paths, boxes = list(_paths(ax)), _boxes(ax, renderer, texts)
    tried = []
    for share, columns in [(1, 1), (0.6, 1), (1, 2), (1, 3)]:
        labels = _wrap(key, key.size, share * room.width / columns, renderer)
        squeezed = any(label.count("\n") > 2 for label in labels)
        if squeezed or columns > len(labels) or (labels, columns) in tried:
            continue
        tried.append((labels, columns))
        legend = make(ax, key, labels, ncols=columns)
        size = legend.get_window_extent(renderer).expanded(SLACK, 1)
        if size.width > room.width or size.height > room.height:
            continue
        for place in dict.fromkeys([key.where, *PLACES]):
            box = size.anchored(PLACES[place], room).padded(CLEARANCE * em)  # type: ignore[arg-type]
            if box.count_overlaps(boxes) or any(p.intersects_bbox(box, full) for p, full in paths):
                continue
            legend.set(loc=place, in_layout=False)
            return True
    return False


def place_outside(
    owner: Axes | Figure,
    key: Key,
    renderer: RendererBase,
    room: tuple[float, float],
    under: Transform | None = None,
) -> Legend:
    """A legend in the columns that make it lowest, within a width and if possible a height.

    It hangs from the origin of `under`. Without that, it is at the key's own place in a figure.
    """
    (width, height), count = room, len(key.labels)
    place: dict[str, Any] = {"frameon": False}
    if under is not None:
        place |= {"loc": "upper center", "bbox_to_anchor": (0, 0), "bbox_transform": under}
        place |= {"borderaxespad": 0}
    for size in (key.size, max(0.85 * key.size, min(key.size, SMALLEST))):
        ruler, layouts = _ruler(key, size, renderer), []
        for columns in range(1, min(count, 6) + 1):
            # Long labels may be wrapped to an equal share of the width, or left as they are.
            for share in {1, columns}:
                labels = _wrap(key, size, width / share, renderer)
                parts = np.array_split(np.array(labels, dtype=object), columns)
                across = sum(max(map(ruler.width, part)) + _beside() * ruler.em for part in parts)
                down = max(sum(ruler.height(own) + 0.3 * ruler.em for own in p) for p in parts)
                if columns == 1 or across <= width + 0.6 * columns * ruler.em:
                    breaks = "".join(labels).count("\n")
                    layouts.append((math.ceil(down / ruler.em) + breaks / 2, columns, down, labels))
        _, columns, down, labels = min(layouts)
        if down <= height:
            break
    return make(owner, key, labels, ncols=columns, fontsize=size, **place)


def _beside() -> float:
    """The width that a column needs besides its labels, in ems."""
    spacing = SPACING["handletextpad"] + SPACING["columnspacing"]
    return float(rcParams["legend.handlelength"] + spacing)


def _ruler(key: Key, size: float, renderer: RendererBase) -> Ruler:
    like = Text(text=" ".join(key.labels), size=size)
    fonts.cover(like, advise=False)
    return Ruler(like, renderer)


def _wrap(key: Key, size: float, column: float, renderer: RendererBase) -> list[str]:
    ruler = _ruler(key, size, renderer)
    width = max(column - (_beside() - 0.6) * ruler.em, 4 * ruler.em)
    return [ruler.wrap(label, width, whole_words=width < 12 * ruler.em) for label in key.labels]


def _paths(ax: Axes) -> Iterator[tuple[Path, bool]]:
    """The outline of each line, band and bar in pixels, and whether it is filled."""
    for line in ax.lines:
        if line.get_linestyle() != "None" and line.get_alpha() != 0 and len(line.get_xydata()) > 1:  # type: ignore[arg-type]
            yield line.get_transform().transform_path(line.get_path()), False
    for collection in ax.collections:
        if not isinstance(collection, PathCollection):
            filled = not isinstance(collection, LineCollection)
            for path in collection.get_paths():
                if len(path):
                    yield collection.get_transform().transform_path(path), filled
    for patch in ax.patches:
        yield patch.get_transform().transform_path(patch.get_path()), True


def _boxes(ax: Axes, renderer: RendererBase, texts: list[Text]) -> list[Bbox]:
    """The extent of each marker and of each of `texts`, in pixels."""
    markers = [
        (line.get_transform().transform(line.get_xydata()), line.get_markersize())
        for line in ax.lines
        if line.get_marker() not in ("None", "", " ") and line.get_markevery() != []
    ]
    markers += [
        (dots.get_offset_transform().transform(dots.get_offsets()), max(dots.get_sizes()) ** 0.5)
        for dots in ax.collections
        if isinstance(dots, PathCollection) and len(dots.get_sizes())
    ]
    boxes = [text.get_window_extent(renderer) for text in texts]
    for centres, size in markers:
        reach = 0.6 * pixels(size, renderer)
        boxes += [Bbox([xy - reach, xy + reach]) for xy in centres if np.isfinite(xy).all()]
    return boxes
