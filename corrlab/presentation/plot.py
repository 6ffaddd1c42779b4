"""`cl.plot`, which draws any fit, and the choice between a fit's views."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlab.presentation import fonts, style
from corrlab.presentation.fitting import figure as fitting
from corrlab.presentation.layers import only
from corrlab.presentation.result import Result

Panel = Callable[[Axes], None]
T = TypeVar("T")


def plot(
    fit: Result,
    ax: Axes | None = None,
    *,
    view: str | None = None,
    layers: str | Iterable[str] | None = None,
) -> Figure:
    """Draw a fit, over the published result if there is one.

    A plot of simulated answers is marked SIMULATED. Markers stand only where something was
    measured.

    Parameters
    ----------
    fit : result
        What a ``fit_`` or ``compare_`` function returns, or `plan`, ``data.summarise`` or a
        reproduction fit's ``predict``.
    ax : matplotlib.axes.Axes, optional
        Where to draw, if not in a new figure. A view of several panels draws its main one there.
    view : str, optional
        Another picture than the usual one. Each kind of result has its own:

        - `fit_discrimination` has only the JND against r, which is Weber's law.
        - `fit_bisection` has only the perceived against the real r, which is Fechner's law.
        - `fit_group` usually has both laws. ``"weber"`` and ``"fechner"`` have one each, and
          ``"ranking"`` has each condition's mean JND and error.
        - `compare_designs` usually ranks the displays among published ones. ``"differences"`` has
          each display minus the best, in mean JND, k, b and error.
        - `compare_laws` has only how closely each law fits.
        - `fit_estimation` usually has each display's error against r, and the errors' spread.
          ``"power"`` has how far each decay raises the estimates.
        - `fit_reproduction` usually has ``"marks"``: bias, spread and error against the number of
          marks. ``"values"`` has them against the value shown, and ``"effects"`` how much each
          thing that varied changes them. ``"ranks"`` has the channels in order, and ``"pairs"``
          the probability that each beats each other. ``"claims"`` has the paper's seven findings,
          and ``"log_error"`` its Figure 1.
        - ``predict`` has only how each channel would be redrawn.
        - `fit_threshold` usually has both ``"curves"``, the answers under their psychometric
          curves, and if there are several conditions ``"means"``, their thresholds side by side.
        - ``summarise`` usually has ``"means"``, the means by condition or by factor, or for a task
          with levels ``"curves"``. ``"ratio"`` sets ratio judgements beside published ones.
        - `plan` usually has power and precision against the number of people. ``"precision"`` has
          the second alone.
    layers : str or list of str, optional
        The parts to draw. They mean the same in every plot, and one that a plot lacks is skipped.

        - ``"fit"``: the fitted curve, or the estimates.
        - ``"interval"``: the 95% bands and bars of whatever else is drawn.
        - ``"points"``: the measurements to which a curve was fitted.
        - ``"people"``: a faint line for each person, under a group's means.
        - ``"published"``: the published curve or values. If a likelihood fit is your only line of
          JNDs, the published one is converted to its measure, as in a participant's result.
        - ``"guides"``: marks to judge by, such as zero, chance or the true value.
        - ``"other_fits"``: results by another method, such as what staircases would measure.

        If this is left out, a panel with one condition has them all. One with several has no
        ``"other_fits"``, and drops some intervals and published curves if it would be crowded.

    Returns
    -------
    matplotlib.figure.Figure
        The figure. A new one shows itself in a notebook, and keeps its text editable when it is
        saved as PDF or SVG.

    See Also
    --------
    scatterplot : A scatterplot of your own data.

    Notes
    -----
    Text follows ``font.size`` in Matplotlib's ``rcParams``, or the sizes of titles, labels and
    legends if you set those. Lines follow ``lines.linewidth``, and markers ``lines.markersize``.
    If you set ``figure.figsize``, a new figure has that width, with its panels stacked if need be.
    It is taller only if its panels need that.

    Titles and labels wrap, and long names are slanted or cut. A legend takes an empty part of its
    panel, or else goes underneath. This is worked out for the size that `ax` has when you call. In
    a figure with no automatic layout, a subplot is shrunk if its labels would otherwise be cut.

    Examples
    --------
    A figure for one column of a journal, from simulated answers:

    >>> import corrlab as cl
    >>> import matplotlib
    >>> group = cl.simulate_group([cl.Bisection()], people=4, seed=1)
    >>> fit = cl.fit_bisection(group.bisection)
    >>> with matplotlib.rc_context({"figure.figsize": (3.4, 2.6), "font.size": 7}):
    ...     figure = cl.plot(fit, layers=["fit", "points", "published"])
    >>> figure.get_size_inches().tolist()
    [3.4, 2.6]
    """
    if not isinstance(fit, Result):
        raise TypeError(
            f"plot takes a fit, and not {type(fit).__name__}. "
            "Fit first, with one of the cl.fit_ functions, and plot what that returns. "
            "For a task of your own, write cl.plot(data.summarise(task))."
        )
    style.check_axes(ax)
    with only(layers):
        figure = fit._draw(ax, view)  # noqa: SLF001
    finish(figure, own=ax is None)
    return figure


def finish(figure: Figure, *, own: bool) -> None:
    """Fit the words of a figure that is handed to the user. Only corrlab's `own` may grow."""
    fitting.fit(figure, grow=own)
    if not own:  # corrlab's own figures look for fallback fonts whenever they are drawn.
        fonts.cover(figure)


def chosen(views: Mapping[str | None, T], view: str | None) -> T:
    """The view of that name. The usual one has the name None."""
    if view not in list(views):
        others = ", ".join(repr(name) for name in views if name)
        remedy = f"Choose from {others}, or leave it out" if others else "This fit has one picture"
        raise ValueError(f"view is {view!r}. {remedy}.")
    return views[view]


def draw_panels(panels: Sequence[Panel], ax: Axes | None) -> Figure:
    """All the panels side by side in a new figure, or only the first on a given `ax`."""
    if ax is not None:
        panels[0](ax)
        return ax.figure.figure
    axes = grid(len(panels), len(panels), (6.2 if len(panels) == 1 else 4.6, 4.1))
    for panel, own in zip(panels, axes, strict=True):
        panel(own)
    return axes[0].figure.figure


def sized(width: float, height: float, rows: int = 1) -> Figure:
    """A new figure for rows of panels. `width` and the `height` of a row are inches at 10 points.

    It scales with the user's `font.size`, and if they have set `figure.figsize` it has that width.
    One row has that height too.
    """
    scale = style.font_size() / 10
    theirs = style.setting("figure.figsize", None)
    if theirs is None:
        return style.new_figure(scale * width, scale * height * rows)
    each = theirs[1] if rows == 1 else min(theirs[1], scale * height)
    return style.new_figure(theirs[0], max(each * rows, theirs[1]))


def columns_for(across: int, width: float, narrowest: float) -> int:
    """How many of `across` panels fit side by side, if each needs `narrowest` ems."""
    inches = style.setting("figure.figsize", [across * width * style.font_size() / 10])[0]
    return max(1, min(across, int(72 * inches / (narrowest * style.font_size()))))


def grid(
    count: int, across: int, size: tuple[float, float], narrowest: float = 24, **shared: Any
) -> list[Axes]:
    """The panels of a new figure, `across` to a row, or fewer if the user's figures are narrow.

    `size` is that of one panel, as for `sized`, and `narrowest` is as for `columns_for`.
    """
    columns = columns_for(min(across, count), size[0], narrowest)
    rows = math.ceil(count / columns)
    figure = sized(columns * size[0], size[1], rows)
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in axes[count:]:
        spare.remove()
    return axes[:count]
