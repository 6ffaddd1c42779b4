"""Finds what is wrong with a figure from how it is rendered. It shares no code with corrlab."""

from itertools import combinations

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

DPI = 150
SMALLEST = 5  # In points.


def faults(figure):
    """A sentence for each fault, and the picture as an array of pixels."""
    figure.set_dpi(DPI)
    canvas = FigureCanvasAgg(figure)
    texts = _drawn_texts(canvas)
    pixels = np.array(canvas.buffer_rgba())[..., :3]
    outlines = {text: _outline(text, canvas.get_renderer()) for text in texts}
    found, page = [], figure.bbox.padded(1)
    for text, outline in outlines.items():
        if not all(page.contains(*corner) for corner in outline.vertices):
            found.append(f"{text.get_text()!r} is cut")
        if text.get_fontsize() < SMALLEST:
            found.append(f"{text.get_text()!r} is too small to read")
    boxes = {text: outline.get_extents() for text, outline in outlines.items()}
    for one, other in combinations(texts, 2):
        # Matplotlib can take two edges on one straight line to meet, however far apart they are.
        if boxes[one].overlaps(boxes[other]) and outlines[one].intersects_path(outlines[other]):
            found.append(f"{one.get_text()!r} overlaps {other.get_text()!r}")
    for ax in figure.axes:
        if min(ax.bbox.size) < 0.55 * DPI:
            found.append(f"The panel {ax.get_title('left')!r} is squeezed")
    return found + _covered(figure, canvas), pixels


def _drawn_texts(canvas):
    """Draw the figure, and return the texts that were painted. Hidden ticks have texts too."""
    painted, draw = {}, Text.draw

    def watched(text, renderer):
        if text.get_visible() and text.get_text().strip():
            painted[text] = None
        draw(text, renderer)

    if hasattr(canvas.figure, "fit_words"):
        canvas.figure.fit_words()
    Text.draw = watched
    try:
        canvas.draw()
    finally:
        Text.draw = draw
    return list(painted)


def _outline(text, renderer):
    """The corners of a text, which turn with it, less the blank half point around its letters."""
    upright, angle = text.get_window_extent(renderer), text.get_rotation()
    text.set_rotation(0)
    width, height = text.get_window_extent(renderer).size / 2 - 0.5 * DPI / 72
    text.set_rotation(angle)
    corners = [(-width, -height), (width, -height), (width, height), (-width, height)]
    turned = Affine2D().rotate_deg(angle).translate(*upright.corners().mean(axis=0))
    return Path(turned.transform([*corners, corners[0]]), closed=True)


def _covered(figure, canvas):
    """Draw the data alone, and look for ink where each legend was."""
    legends = [*figure.legends, *filter(None, (ax.get_legend() for ax in figure.axes))]
    boxes = [legend.get_window_extent(canvas.get_renderer()) for legend in legends]
    if not boxes:
        return []
    renderer = canvas.get_renderer()
    renderer.clear()
    for ax in figure.axes:
        for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.images, *ax.artists]:
            artist.draw(renderer)
    ink = np.array(renderer.buffer_rgba())[::-1, :, 3] > 0
    found = []
    for legend, box in zip(legends, boxes, strict=True):
        left, bottom, right, top = np.maximum(box.extents, 0).round().astype(int)
        if ink[bottom:top, left:right].any():
            found.append(f"The legend with {legend.get_texts()[0].get_text()!r} covers data")
    return found
