"""A scatterplot of the user's data, with the decay that Strain et al. 2024 recommend for its r."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from corrlab import published
from corrlab.models import laws
from corrlab.models.estimation.curvature import is_curved
from corrlab.presentation import style
from corrlab.presentation.html import paragraphs
from corrlab.presentation.plot import finish, sized
from corrlab.stimuli.decay import PLAIN, POINTS, Decay, diameter
from corrlab.stimuli.samples import Floats

SIZE_RANGE = (0.3, 0.75)  # The paper recommends size decay for these r, and otherwise opacity.
RATED_RANGE = (0.2, 0.95)  # The published curves of estimates span these r.
MANY_POINTS = 5000
SMALLEST_AREA = 0.6  # In square points. Any smaller, and an outlier would vanish.
CAVEAT = (
    "Point {} shows only distance from the trend line. This plot is made for judging the "
    "correlation and nothing else (Strain et al. 2024)."
)
# The numbers are from the trials in gjpstrain/beliefs_alternative_scatterplots, on GitHub.
ON_LABELLED_CHARTS = (
    "Expect less of a chart with labels, like this one. In a later study by Strain and colleagues, "
    "with labelled charts, decay did about a quarter as much: it raised ratings by 0.06, where "
    "their bare plots predict 0.22."
)
CURVED = (
    "These points do not follow a straight line: the relation is curved, or a few far points pull "
    "the line away. So r describes them badly, and they are drawn plain, as decay would hide those "
    "off the line. Transform x or y, or show a fitted curve."
)


@dataclass(frozen=True, repr=False, eq=False)
class Scatterplot:
    """A scatterplot from `scatterplot`, which a notebook shows with its summary.

    Attributes
    ----------
    figure : matplotlib.figure.Figure
        The figure, to change or to save.
    r : float
        Pearson's correlation of the points. It is NaN if every x or every y is the same.
    perceived_r : float
        Where a plain plot would look to lie between r = 0 and r = 1, by Fechner's law. This is
        what bisection measures, and not the number that people give when they are asked for one.
    display : str
        The name of the display that was used, which tasks and `explore` accept.
    n : int
        The number of points drawn.
    dropped : int
        The number of pairs that were left out for a missing or infinite value.
    summary : str
        In words: the correlation, what people said of such plots in the published studies, and
        how far those apply to this one.

    Examples
    --------
    >>> import corrlab as cl
    >>> x, y = cl.correlated(0.5, rng=1).T
    >>> drawn = cl.scatterplot(x, y)
    >>> round(drawn.r, 2), drawn.dropped
    (0.5, 0)
    """

    figure: Figure
    r: float
    perceived_r: float
    display: str
    n: int
    dropped: int
    summary: str

    def __repr__(self) -> str:
        return self.summary

    def _repr_html_(self) -> str:
        return style.html_image(self.figure) + paragraphs(self.summary)


def scatterplot(x: ArrayLike, y: ArrayLike, ax: Axes | None = None) -> Scatterplot:
    """Draw y against x so that their correlation is judged more accurately.

    People underestimate the correlation in a plain scatterplot. Following Strain et al. (2024),
    points here shrink away from the trend if the size of r is from 0.3 to 0.75, and otherwise they
    fade. The plot is for judging the correlation and nothing else, and a note under it says so. If
    the relation is clearly curved, this warns and draws plain points.

    Parameters
    ----------
    x : array-like
        A column of three or more numbers. The name of a pandas Series labels its axis.
    y : array-like
        A number for each of `x`. Pairs with a missing or infinite value are left out and counted.
    ax : matplotlib.axes.Axes, optional
        Where to draw, if not in a new figure. Sizes follow it and ``rcParams``, as in `plot`.

    Returns
    -------
    Scatterplot
        The figure, the correlation and a summary in words.

    See Also
    --------
    decay : The same kind of plot as a display for tasks, with its settings.
    fit_estimation : Measure how people judge such plots.

    Examples
    --------
    >>> import corrlab as cl
    >>> x, y = cl.correlated(0.5, rng=1).T
    >>> drawn = cl.scatterplot(x, y)
    >>> drawn.display
    'size typical, opacity none'
    """
    style.check_axes(ax)
    xs, ys = _column(x, "x"), _column(y, "y")
    if len(xs) != len(ys):
        raise ValueError(f"x has {len(xs)} values and y has {len(ys)}. Give one y for each x.")
    whole = np.isfinite(xs) & np.isfinite(ys)
    xs, ys, dropped = xs[whole], ys[whole], int((~whole).sum())
    if len(xs) < 3:
        raise ValueError(f"Only {len(xs)} pairs have both values. A correlation needs 3 or more.")
    constant = [name for name, values in (("x", xs), ("y", ys)) if values.min() == values.max()]
    r, decay, sizes, opacity = np.nan, PLAIN, diameter(1.0), np.ones(len(xs))
    if not constant:
        unit_x, unit_y = ((values - values.min()) / np.ptp(values) for values in (xs, ys))
        r = float(np.corrcoef(unit_x, unit_y)[0, 1])
        by_size = SIZE_RANGE[0] <= round(abs(r), 9) <= SIZE_RANGE[1]
        if is_curved(unit_x, unit_y):
            warnings.warn(CURVED, stacklevel=2)
        else:
            decay = Decay("typical", "none") if by_size else Decay("none", "typical")
            sizes, opacity = decay.marks(unit_x, unit_y)

    own, ax = ax is None, ax or sized(5, 5.8).subplots()
    ax.set_box_aspect(1)
    figure = ax.figure.figure
    colours = np.column_stack([np.zeros((len(xs), 3)), opacity])
    dots = ax.scatter(xs, ys, c=colours, linewidths=0, rasterized=len(xs) > MANY_POINTS)
    ax.spines[["top", "right"]].set_visible(False)
    labels = [getattr(values, "name", None) for values in (x, y)]
    ax.set_xlabel(style.plain("x" if labels[0] is None else labels[0]))
    ax.set_ylabel(style.plain("y" if labels[1] is None else labels[1]))

    paper = published.usual_laws()
    seen = float(np.sign(r) * laws.perceived(abs(r), b=paper.b_est))
    if constant:
        sentences = [f"Every {constant[0]} is the same, so there is no correlation and no decay."]
    elif decay == PLAIN:
        sentences = [f"The true r is {r:z.2f}.", CURVED]
    else:
        caveat = CAVEAT.format("size" if decay.size == "typical" else "opacity")
        ax.set_title(f"r = {r:z.2f}", **style.title_style())
        style.note(ax, caveat)
        sentences = [
            f"The true r is {r:z.2f}.",
            _rated(r, decay),
            ON_LABELLED_CHARTS,
            f"Bisection is another measure: by the curve of {paper.source}, a plain plot looks "
            f"{abs(seen):.0%} of the way from no correlation to a perfect one.",
            caveat,
        ]
        if round(r, 2) < 0:
            sentences.append("Neither decay nor that curve has been tested on falling trends.")
        if not 48 <= len(xs) <= 200:
            sentences.append(f"It was tested with {POINTS} points, and this plot has {len(xs):,}.")
    if dropped:
        sentences.append(f"Pairs left out for a missing or infinite value: {dropped:,}.")
    style.needs_lines(ax, 9)
    finish(figure, own=own)
    # The points' sizes are shares of the panel's width, which is known only now. More points than
    # the paper's are drawn smaller, to cover the same share of the plot.
    width_in_points = 72 * ax.bbox.width / figure.dpi
    areas = (sizes * width_in_points) ** 2 * min(1, POINTS / len(xs))
    dots.set_sizes(np.atleast_1d(np.maximum(areas, SMALLEST_AREA)))
    return Scatterplot(figure, r, seen, decay.name, len(xs), dropped, " ".join(sentences))


def _rated(r: float, decay: Decay) -> str:
    """A sentence on what the people of the studies said for this r, with and without the decay."""
    if not RATED_RANGE[0] <= round(r, 2) <= RATED_RANGE[1]:
        return "People's own estimates are at hand only for r from {} to {}.".format(*RATED_RANGE)
    curves = [published.estimation_errors(each.name) for each in (PLAIN, decay)]
    plain, decayed = (r - np.interp(r, curve["r"], curve["error"]) for curve in curves)
    return (
        f"Asked for a number, the people of {curves[0]['source'].iloc[0]} said about {plain:.2f} "
        f"for a plain plot, and {decayed:.2f} with this decay."
    )


def _column(values: ArrayLike, name: str) -> Floats:
    if np.ndim(values) != 1:
        raise ValueError(f'{name} must be one column of numbers, like table["{name}"].')
    given = pd.Series(values)
    numbers = pd.to_numeric(
        given.astype(object) if given.dtype.kind in "mM" else given, errors="coerce"
    )
    unread = given[numbers.isna() & given.notna()]
    if len(unread):
        raise ValueError(
            f"Row {unread.index[0]}: {name} is {unread.iloc[0]!r}, but it must be a number. "
            "Convert the column first. Was it saved with decimal commas?"
        )
    return np.asarray(numbers.to_numpy(dtype=float, na_value=np.nan))
