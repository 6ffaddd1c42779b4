"""`cl.design`: a user's own drawing of x and y, as a display for the correlation tasks."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, overload

import numpy as np

from corrlab._values import is_whole
from corrlab.stimuli import stripplots, user_drawing
from corrlab.stimuli.display import DEGREE, Display
from corrlab.stimuli.samples import MEAN, SD, Floats, correlated
from corrlab.stimuli.scatterplots import SCATTER
from corrlab.stimuli.scene import Scene
from corrlab.stimuli.user_drawing import ALPHA, BOX, COLOUR, Kind, UserDrawing, Version, visible

Drawing = Callable[[Any, Floats, Floats], object]
MASK_DENSITY = 12  # A mask has this many times the marks of one plot.
TRIED_AT = (0.6, 0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 0.8, 0.9, 0.99, 1.0)  # Values of r.
CUE = "The more a plot looks like the last of these examples, the more correlated it is."


def _call(draw: Drawing, surface: Any, x: Floats, y: Floats) -> None:
    draw(surface, x.copy(), y.copy())


def _describe(x: Floats, y: Floats) -> str:
    return f"at r = {round(float(np.corrcoef(x, y)[0, 1]), 2):zg}"


DESIGN = Kind("design", "rings", ("x", "y"), _call, _describe)


@dataclass(frozen=True, kw_only=True, repr=False)
class Design(Version, Display):
    """A display of your own, as `cl.design` returns it.

    Called with a real ipycanvas, x and y, it draws there too.

    Attributes
    ----------
    name : str
        The name that it was given, or else its function's.
    fingerprint : str
        Six characters that stand for the function's code, its options and what it draws. Comments
        and layout make no difference.
    label : str
        Its name in tables, such as "mine (3fa2c1)". It has the fingerprint, so no fit pools two
        versions.
    source : str or None
        The function's source, if Python can find it. The journal keeps it for people to read, and
        corrlab never runs it from there.

    Examples
    --------
    >>> import corrlab as cl
    >>> @cl.design(cue="The narrower the cloud, the more correlated the plot is.")
    ... def rings(canvas, x, y):
    ...     canvas.stroke_circles(x * canvas.width, (1 - y) * canvas.height, 3)
    >>> rings.label == f"rings ({rings.fingerprint})"
    True
    """

    drawing: UserDrawing = field(compare=False)

    def __call__(self, canvas: Any, x: Floats, y: Floats) -> None:
        self.draw(canvas, x, y)

    def __repr__(self) -> str:
        return f"<design {self.label}: see it with cl.explore>"

    @property
    def slack(self) -> tuple[float, float]:
        """How far a mark can hang over the sides, and the top, and stay clear of the next plot."""
        return (2 * DEGREE, 0.4 * DEGREE) if self.stacked else (0.6 * DEGREE, 0.6 * DEGREE)

    def saved(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("name", "fingerprint", "points", "source")}

    def record(self) -> dict[str, Any]:
        """The name under which `saved` was released."""
        return self.saved()

    def drawn(self, x: Floats, y: Floats) -> Scene:
        return self.drawing.scene(x, y)

    def mask(self, rng: np.random.Generator) -> Scene:
        """Many uncorrelated plots in layers: the function may rely on its number of points."""
        scene = Scene(self.width, self.height)
        for x, y in rng.random((MASK_DENSITY, 2, self.points)):
            scene.place(self.drawn(x, y), 0, 0)
        return scene

    def check(self, sign: int = 1) -> None:
        """Raise a `DesignError` for any mistake, at any r of this sign that a task can ask for."""
        for seed, r in enumerate(TRIED_AT):
            scene = self.drawn(*correlated(sign * r, self.points, rng=seed).T)
            if problem := user_drawing.off_canvas(scene, self.slack):
                self.drawing.refuse(problem)
        self._check_shows_data()

    def _check_shows_data(self) -> None:
        """Pair the same values in other ways, and see whether the picture changes."""
        x, y = fixed_sample(0.9, self.points)
        usual = visible(self.drawn(x, y))
        if not np.array_equal(usual, visible(self.drawn(x, y))):
            self.drawing.refuse(
                "draws the same data differently each time, so a trial could not be redrawn. For "
                "jitter, make rng = np.random.default_rng(0) inside the function, and use that."
            )
        rolled = {"x": (np.roll(x, 1), y), "y": (x, np.roll(y, 1))}
        others = {name: visible(self.drawn(*sample)) for name, sample in rolled.items()}
        if unused := [name for name, marks in others.items() if np.array_equal(marks, usual)]:
            self.drawing.refuse(
                f"ignores {' and '.join(unused)}, or shows {'them' if unused[1:] else 'it'} only "
                "with marks that cannot be seen. Let both x and y set the place, size or colour of "
                "marks."
            )
        for name, marks in others.items():
            if marks.shape != usual.shape:
                continue
            if np.allclose(marks[np.lexsort(marks.T)], usual[np.lexsort(usual.T)]):
                self.drawing.refuse(
                    "draws the same picture however x and y are paired, so it cannot show their "
                    "correlation. Let one mark depend on both."
                )
            change = np.abs(marks - usual).max(axis=0)
            if 0 < change[BOX].max() < 1 and not change[COLOUR].any() and not change[ALPHA]:
                self.drawing.refuse(
                    f"moves its marks by less than a pixel when {name} changes: x and y run from 0 "
                    "to 1, and the canvas is in pixels from its top left. Use x * canvas.width and "
                    "(1 - y) * canvas.height."
                )

    def giveaway(self) -> str | None:
        """A warning, if axes or text reveal r. Only a Matplotlib design has any to read."""
        return None

    def measure(self) -> str:
        """The fingerprint of what the function draws now, which is not always what it was."""
        return self._fingerprint(self.drawing.description)

    @cached_property
    def former_fingerprint(self) -> str:
        try:
            return self._fingerprint(self.drawing.former_description)
        except user_drawing.DesignError:
            return self.fingerprint

    def _fingerprint(self, describe: Callable[[Floats, Floats], list[object]]) -> str:
        parts: list[object] = [self.drawing.code, self.points, self.stacked]
        parts += [cue for cue in self.cues if cue != CUE]
        for r in (0.1, 0.9):
            parts += describe(*fixed_sample(r, self.points))
        return user_drawing.fingerprint(parts)

    def check_before_trial(self) -> None:
        self.check_unchanged()

    def check_unchanged(self) -> None:
        if self.measure() != self.fingerprint:
            self.drawing.refuse_as_changed()


def fixed_sample(r: float, n: int) -> tuple[Floats, Floats]:
    """A cloud made without random numbers, so that it is the same on every machine."""
    from scipy.special import ndtri  # SciPy is slow to load.

    steps = np.outer([5**0.5, 2**0.5], np.arange(1, n + 1)) % 1
    x, noise = ndtri(0.05 + 0.9 * steps)
    return (MEAN + SD * x).round(6), (MEAN + SD * (r * x + (1 - r * r) ** 0.5 * noise)).round(6)


@overload
def design(draw: Drawing, **options: Any) -> Design: ...
@overload
def design(draw: None = None, **options: Any) -> Callable[[Drawing], Design]: ...
def design(  # type: ignore[misc]
    draw: Drawing | None = None,
    *,
    name: str | None = None,
    cue: str | None = None,
    points: int = 100,
    strip: bool = False,
    matplotlib: bool = False,
) -> Design | Callable[[Drawing], Design]:
    """Make a display of your own from a function that draws x and y.

    Write ``@cl.design`` above the function's ``def``, with any options in brackets. The design can
    then stand wherever a display's name can. The function is tried at once, and is refused with the
    remedy if it raises an error, draws nothing or off the canvas, cannot show how x and y are
    paired, or draws the same data differently each time.

    Parameters
    ----------
    draw : callable, optional
        A function ``draw(canvas, x, y)``, which the ``@`` gives. x and y are arrays of values from
        0 to 1. The canvas is white, 252 pixels square and measured from its top left, at 40 pixels
        to a degree. It takes ipycanvas's calls for circles, rects, lines, polygons and text, but no
        arcs, paths, transforms, gradients or images.
    name : str, optional
        What tables and plots call it. By default that is the function's name.
    cue : str, optional
        A sentence that tells participants what a strong correlation looks like in it.
    points : int, default 100
        How many values x and y have, from 10 to 1,000.
    strip : bool, default False
        Make the canvas 600 × 168 pixels, as for the stripplots, and show two plots one above the
        other.
    matplotlib : bool, default False
        The function is ``draw(ax, x, y)``, and can use seaborn or pandas, if it draws only on
        ``ax``. The figure is 3.5 inches square, or 8.3 × 2.3 as a strip, and keeps the style that
        is set when the design is made. You are warned if its limits, ticks or text give r away, but
        not of a fitted line.

    Returns
    -------
    Design
        The display. With no `draw`, a decorator that makes one.

    See Also
    --------
    gallery : Look at it beside other displays.
    compare_designs : Ask whether it shows correlation better than another.
    task : Ask a question of your own about a picture.

    Notes
    -----
    Any edit to the function, or to a variable that it uses, makes a new version, which neither
    resumes nor pools with the old one. Answers still load and fit without the function.

    Examples
    --------
    >>> import corrlab as cl
    >>> @cl.design(cue="The narrower the cloud, the more correlated the plot is.")
    ... def rings(canvas, x, y):
    ...     canvas.stroke_circles(x * canvas.width, (1 - y) * canvas.height, 3)
    >>> task = cl.Estimation(["scatter", rings])

    The same with Matplotlib:

    >>> @cl.design(matplotlib=True)
    ... def bubbles(ax, x, y):
    ...     ax.scatter(x, y, s=60, alpha=0.3)
    ...     ax.set(xlim=(0, 1), ylim=(0, 1), xlabel="Price", ylabel="Rating")
    """
    if draw is None:
        return partial(
            design, name=name, cue=cue, points=points, strip=strip, matplotlib=matplotlib
        )
    if isinstance(draw, Design):
        draw = draw.draw
    user_drawing.check_flags(strip=strip, matplotlib=matplotlib)
    design_class: type[Design] = Design
    drawing_class: type[UserDrawing] = UserDrawing
    if matplotlib:
        from corrlab.stimuli.figure_design import FigureDesign  # Matplotlib is slow to load.
        from corrlab.stimuli.figures import FigureDrawing

        design_class, drawing_class = FigureDesign, FigureDrawing
    size = (stripplots.WIDTH, stripplots.HEIGHT) if strip else (SCATTER.width, SCATTER.height)
    drawing = drawing_class(DESIGN, draw, name, *size)
    if not isinstance(cue, str | None):
        raise ValueError(f"cue is {cue!r}. Give a sentence on what a strong correlation is like.")
    if not is_whole(points) or not 10 <= points <= 1000:
        raise ValueError(f"points is {points!r}. Give a whole number from 10 to 1000.")
    made = design_class(
        draw=draw,
        drawing=drawing,
        width=drawing.width,
        height=drawing.height,
        cues=(cue or CUE, cue or CUE),
        points=int(points),
        stacked=bool(strip),
        name=drawing.name,
        source=drawing.source,
    )
    made.check()
    made = replace(made, fingerprint=made.measure())
    if warning := made.giveaway():
        warnings.warn(warning, stacklevel=2)
    user_drawing.DEFINED[made.label] = made
    return made
