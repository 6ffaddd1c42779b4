"""Fits all of corrlab's panels in a figure.

The layout decides how large the panels are, which decides how their words wrap and where their
legends go, which changes the layout. So the two take turns until nothing moves.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine, TightLayoutEngine
from matplotlib.transforms import Bbox

from corrlab.presentation import fonts
from corrlab.presentation.fitting import legends, wishes
from corrlab.presentation.fitting.panel import Panel
from corrlab.presentation.fitting.text import SLACK, Ruler

MOST_TURNS = 6


def has_layout(figure: Figure) -> bool:
    return isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine | TightLayoutEngine)


def is_due(figure: Figure) -> bool:
    """Whether something was added, or the figure was resized, since it was last fitted."""
    size = tuple(figure.get_size_inches())
    return any(own.fitted_at != size for own in _all_wishes(figure))


def fit(figure: Figure, *, grow: bool = False) -> None:
    """With `grow`, the figure is made taller if its panels would otherwise be squeezed."""
    renderer = RendererAgg(1, 1, figure.dpi)  # type: ignore[no-untyped-call]
    panels = [Panel(ax, own, renderer) for ax in figure.axes if (own := wishes.found(ax))]
    with fonts.covering(figure, advise=False):
        _fit_own_parts(figure, renderer)
        for panel in panels:
            if panel.wishes.key and panel.ax.get_legend() is panel.wishes.key.made:
                panel.wishes.key.outside = False
                panel.ax.get_legend().set_in_layout(False)  # type: ignore[union-attr]
        margins = [panel.fit_margins() for panel in panels]
        contents: list[list[object]] = [[] for _ in panels]
        for _ in range(MOST_TURNS):
            moved = _lay_out(figure, panels, renderer)
            if grow and _grow(figure, panels):
                moved = _lay_out(figure, panels, renderer)
            before = margins, contents
            margins = [panel.fit_margins() for panel in panels]
            contents = [panel.fit_contents() for panel in panels]
            if (margins, contents) == before and not moved:
                break
        else:
            _lay_out(figure, panels, renderer)
    for own in _all_wishes(figure):
        own.fitted_at = tuple(figure.get_size_inches())


def _all_wishes(figure: Figure) -> list[wishes.Wishes]:
    owners: list[Axes | Figure] = [figure, *figure.axes]
    return [own for owner in owners if (own := wishes.found(owner))]


def _fit_own_parts(figure: Figure, renderer: RendererBase) -> None:
    """The legend and the footnote that belong to the whole figure."""
    if (own := wishes.found(figure)) is None:
        return
    width, height = figure.bbox.size
    if own.key and own.key.made in figure.legends:
        legends.place_outside(figure, own.key, renderer, (0.97 * width, 0.3 * height))
    for note in own.notes:
        own.rewrap(note, Ruler(note, renderer).wrap(own.unwrapped(note), 0.98 * width))


def _lay_out(figure: Figure, panels: list[Panel], renderer: RendererBase) -> bool:
    """Make room for the margins. This returns whether that needs another turn."""
    if (engine := figure.get_layout_engine()) and has_layout(figure):
        engine.execute(figure)
        return False
    moved = [_shrink_into_room(panel, renderer) for panel in panels]
    return any(moved)


def _grow(figure: Figure, panels: list[Panel]) -> bool:
    lacking = max((panel.lacking_height() / panel.ax.bbox.height for panel in panels), default=0)
    if lacking < 0.02:
        return False
    rows = {round(panel.ax.bbox.y0): panel.ax.bbox.height for panel in panels}
    figure.set_figheight(figure.get_figheight() + lacking * sum(rows.values()) / figure.dpi)
    return True


def _shrink_into_room(panel: Panel, renderer: RendererBase) -> bool:
    """In a figure with no automatic layout, shrink a subplot whose words would not fit around it.

    An Axes that the user placed by hand stays as it is.
    """
    ax = panel.ax
    if ax.get_subplotspec() is None or not ax.get_in_layout():
        return False
    needed, room = ax.get_tightbbox(renderer, for_layout_only=True), _room(ax, panel.em)
    if needed is None:
        return False
    # The names of rows were measured at one resolution, and may be wider at another.
    wider = 2 * (SLACK - 1) * (ax.bbox.x0 - needed.x0) if "y" in panel.wishes.names else 0
    low = np.subtract(room.min, (needed.x0 - wider, needed.y0)).clip(0)
    high = np.subtract(needed.max, room.max).clip(0)
    now = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    shrunk = Bbox([now.min + low, now.max - high])
    if max(*low, *high) < 0.5 or min(shrunk.size) < 3 * panel.em:
        return False
    ax.set_position(shrunk.transformed(ax.figure.transSubfigure.inverted()))
    ax.set_in_layout(True)  # `set_position` took it out, and a later `tight_layout` would skip it.
    return True


def _room(ax: Axes, em: float) -> Bbox:
    """How far a subplot's words may reach: to the edge of the figure, or near to its neighbours.

    The gap between two columns is for the labels of the right one. The gap between two rows is
    for the labels of the upper one, but for a line that is kept for the lower one's title.
    """

    def cell(own: Axes) -> Bbox:
        spec = own.get_subplotspec()
        place = spec.get_position(own.figure) if spec else own.get_position()  # type: ignore[arg-type]
        return place.transformed(own.figure.transSubfigure)

    own, (left, bottom, right, top) = cell(ax), ax.figure.bbox.padded(-0.5 * em).extents
    for other in map(cell, ax.figure.axes):
        if other.x1 <= own.x0:
            left = max(left, min(other.x1 + 1.3 * em, own.x0))
        if other.x0 >= own.x1:
            right = min(right, own.x1 + em)
        if other.y1 <= own.y0:
            bottom = max(bottom, min(other.y1 + 2.3 * em, own.y0))
        if other.y0 >= own.y1:
            top = min(top, own.y1 + 2 * em)
    return Bbox.from_extents(left, bottom, right, top)
