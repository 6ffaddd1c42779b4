"""`cl.channel`: a user's own drawing of one mark, as a channel to redraw from memory.

The function is called for every level of a drag when the channel is defined, and never again. So
a channel is only pictures: no later change to a variable can alter it, and it needs no code to
cross to another process.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any, overload

import numpy as np

from corrlab.stimuli import user_drawing
from corrlab.stimuli.channels import BACKGROUND, BASELINE, CHANNELS, COLUMN, LEVELS, RANGE, Channel
from corrlab.stimuli.samples import Floats
from corrlab.stimuli.scene import Scene
from corrlab.stimuli.user_drawing import ALPHA, BOX, COLOUR, SHAPE, Kind, Version, visible

Drawing = Callable[[Any, float], object]
REMEMBER, HIGHER = "how each mark looks", "show a larger value"
SHOWN = range(40, len(LEVELS), 40)  # The places in LEVELS of the values that charts show: tenths.
SLACK = (4.0, 4.0)  # How many pixels a mark may hang over the edges of its column.
# These limit the size of a trial's message, which has each number that a drag changes, at every
# level, for each of up to eight marks.
MOST_NUMBERS, MOST_CHANGING = 2000, 200
DRAG_LIMIT = "and a drag can change only places, sizes, colours and opacities"
CHANNEL = Kind(
    name="channel",
    example="side",
    parameters=("value",),
    call=lambda draw, canvas, value: draw(canvas, value),
    describe="at the value {:g}".format,
    takes_axes=False,
)


@dataclass(frozen=True, kw_only=True, repr=False)
class OwnChannel(Version, Channel):
    """A channel of your own, as `cl.channel` returns it.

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
    >>> @cl.channel(remember="how vivid each square is", higher="more vivid")
    ... def saturation(canvas, value):
    ...     canvas.fill_style = f"hsl(210, {100 * value}%, 50%)"
    ...     canvas.fill_rect(canvas.width / 2 - 20, canvas.height - 40, 40)
    >>> saturation.label == f"saturation ({saturation.fingerprint})"
    True
    """

    def __repr__(self) -> str:
        return f"<channel {self.label}: see it with cl.gallery, or list it in a task's channels>"


@overload
def channel(draw: Drawing, **options: Any) -> OwnChannel: ...
@overload
def channel(draw: None = None, **options: Any) -> Callable[[Drawing], OwnChannel]: ...
def channel(  # type: ignore[misc]
    draw: Drawing | None = None,
    *,
    name: str | None = None,
    remember: str | None = None,
    higher: str | None = None,
    floating: bool = False,
) -> OwnChannel | Callable[[Drawing], OwnChannel]:
    """Make a channel for `cl.Reproduction` from a function that draws one value.

    Write ``@cl.channel`` above the function's ``def``, with any options in brackets. The function
    is tried at once, and a mistake in it raises an error. Any edit makes a new version, whose
    answers are not pooled with the old one's.

    Parameters
    ----------
    draw : callable, optional
        A function ``draw(canvas, value)``, which the ``@`` gives. It draws one mark for a value
        from 0 to 1. The canvas is one grey column of the chart, about 75 × 390 pixels, and takes
        the same calls as a design's. The value may set places, sizes, colours and opacities, but
        not line widths, text or the number of shapes. Marks cannot be joined, as a line's are.
    name : str, optional
        What tables and plots call it, in lower case. By default that is the function's name.
    remember : str, optional
        Words that finish the instruction "Remember …".
    higher : str, optional
        Words that finish the instruction "Dragging higher makes a mark …".
    floating : bool, default False
        Put each mark at a random height, so that marks share no baseline.

    Returns
    -------
    OwnChannel
        The channel. With no `draw`, a decorator that makes one.

    See Also
    --------
    gallery : Look at it beside other channels.
    fit_reproduction : Rank it with the rest.

    Examples
    --------
    >>> import corrlab as cl
    >>> @cl.channel(remember="how vivid each square is", higher="more vivid")
    ... def saturation(canvas, value):
    ...     canvas.fill_style = f"hsl(210, {100 * value}%, 50%)"
    ...     canvas.fill_rect(canvas.width / 2 - 20, canvas.height - 40, 40)
    >>> task = cl.Reproduction(["bar", saturation], marks=4, trials=6)
    """
    if draw is None:
        return partial(channel, name=name, remember=remember, higher=higher, floating=floating)
    if name is None:
        name = user_drawing.name_of(draw, "own")  # Stored labels have this default.
    # The name is in lower case because `cl.load` puts every channel's name in lower case.
    name = _phrase("name", name, "saturation", user_drawing.LONGEST_NAME).lower()
    drawing = user_drawing.UserDrawing(CHANNEL, draw, name, COLUMN, RANGE)
    if remember is not None:
        remember = _phrase("remember", remember, "how vivid each square is")
    if higher is not None:
        higher = _phrase("higher", higher, "more vivid")
    user_drawing.check_flags(floating=floating)

    marks = [drawing.scene(level) for level in LEVELS.tolist()]
    for mark in marks:
        mark.background = BACKGROUND
    problem = _unrepeatable(marks, drawing) or _changing_calls(marks) or _too_many_numbers(marks)
    if problem := problem or _misplaced(marks) or _indistinct(marks):
        drawing.refuse(problem)
    parts: list[object] = [
        [drawing.code, remember, higher, bool(floating)],
        [[call.name, call.style, call.text] for call in marks[0].calls],
        user_drawing.hundredths(np.array([mark.numbers() for mark in marks])),
    ]
    made = OwnChannel(
        draw=partial(_place, marks, _shifts(marks) if floating else (0.0, 0.0)),
        remember=(remember or REMEMBER).rstrip("."),
        higher=(higher or HIGHER).rstrip("."),
        name=name,
        fingerprint=user_drawing.fingerprint(parts),
        source=drawing.source,
    )
    user_drawing.DEFINED[made.label] = made
    return made


def find_channel(given: object) -> tuple[str, Channel]:
    """The channel's name in tables, and the channel."""
    if isinstance(given, str) and given in CHANNELS:
        return given, CHANNELS[given]
    if found := user_drawing.find(given, OwnChannel, CHANNEL):
        return found.label, found
    raise ValueError(
        f"channels has {given!r}. Choose one or more of {list(CHANNELS)}, or make your own with "
        "@cl.channel."
    )


def _phrase(option: str, text: object, example: str, longest: int = 200) -> str:
    tidied = " ".join(text.split()) if isinstance(text, str) else text
    return user_drawing.one_line(option, tidied, longest, example)


def _shifts(marks: Sequence[Scene]) -> tuple[float, float]:
    """How far down to move a floating mark, to stand lowest and highest in its column."""
    seen = np.vstack([visible(mark) for mark in marks])
    top, bottom = float(seen[:, 1].min()), float(seen[:, 3].max())
    return RANGE - bottom, -top


def _place(
    marks: Sequence[Scene],
    shifts: tuple[float, float],
    canvas: Scene,
    x: Floats,
    values: Floats,
    lift: Floats,
) -> None:
    """Draw a chart's marks, each as the stored picture of the level nearest to its value."""
    levels = np.rint(values * (len(marks) - 1)).astype(int).tolist()
    tops = BASELINE - RANGE + np.interp(lift, (0, 1), shifts)
    for left, top, level in zip((x - COLUMN / 2).tolist(), tops.tolist(), levels, strict=True):
        canvas.place(marks[level], left, top)


# Each check below takes the mark's picture at each of LEVELS. It looks for a mistake that raises no
# error of its own, and returns the rest of a sentence that begins "The channel 'side' ...".


def _unrepeatable(marks: Sequence[Scene], drawing: user_drawing.UserDrawing) -> str | None:
    again = {level: drawing.scene(float(LEVELS[level])) for level in SHOWN}
    if all(np.array_equal(again[level].numbers(), marks[level].numbers()) for level in SHOWN):
        return None
    return (
        "draws the same value differently each time, so a mark could not be matched from memory. "
        "For jitter, make rng = np.random.default_rng(0) inside the function, and use that."
    )


def _changing_calls(marks: Sequence[Scene]) -> str | None:
    """The browser follows a drag by changing one scene's numbers, so all else must stay fixed."""
    first = marks[0].calls
    for value, mark in zip(LEVELS, marks, strict=True):
        between = f"between the values {LEVELS[0]:g} and {value:g}, {DRAG_LIMIT}"
        for one, other in zip(first, mark.calls, strict=False):
            if one.name == other.name and (one.text, one.style) != (other.text, other.style):
                if one.text is not None:
                    return (
                        f"changes its text, or the text's font or colour, {between} of shapes. "
                        "Keep the text as it is, and show the value with a shape."
                    )
                style = next(key for key in one.style if one.style[key] != other.style[key])
                return (
                    f"changes {style} {between}. Keep {style} as it is. For a line that "
                    "thickens, use fill_rect or fill_polygon."
                )
        if _structure(mark) != _structure(marks[0]):
            return (
                f"changes how many shapes or corners it draws, or their kind, {between}. Draw "
                "every shape at every value, and hide one with canvas.global_alpha = 0."
            )
    return None


def _structure(mark: Scene) -> list[object]:
    return [(call.name, [array.shape for array in call.arrays]) for call in mark.calls]


def _too_many_numbers(marks: Sequence[Scene]) -> str | None:
    table = np.array([mark.numbers() for mark in marks])
    count, changing = table.shape[1], int((table != table[0]).any(axis=0).sum())
    if count <= MOST_NUMBERS and changing <= MOST_CHANGING:
        return None
    return (
        f"draws one mark with {count} numbers, of which {changing} change with the value. A drag "
        f"can follow {MOST_NUMBERS} and {MOST_CHANGING}. Use fewer shapes, or fewer corners."
    )


def _misplaced(marks: Sequence[Scene]) -> str | None:
    """A mark may vanish at the lowest values, as a bar does, but not at one that is shown."""
    for level, mark in reversed(list(enumerate(marks))):
        at = f"at the value {LEVELS[level]:g}"
        if len(visible(mark)):
            if found := user_drawing.off_canvas(mark, SLACK):
                return f"{at} {found}"
        elif level in SHOWN:
            return (
                f"draws nothing that can be seen {at}. Call a method such as canvas.fill_rect, "
                f"with a size above 0, an opacity above 0 and a colour other than the chart's "
                f"grey, {mark.background}."
            )
    return None


def _indistinct(marks: Sequence[Scene]) -> str | None:
    seen = {level: visible(marks[level]) for level in (0, *SHOWN)}
    same = [(a, b) for a, b in combinations(SHOWN, 2) if np.array_equal(seen[a], seen[b])]
    if len(same) == len(SHOWN) * (len(SHOWN) - 1) // 2:
        return (
            "ignores its value, or shows it only with shapes that cannot be seen. Let the value "
            "set the place, size, colour or opacity of a shape."
        )
    if _look_alike(seen[0], seen[SHOWN[-1]]):
        return (
            "looks the same at the values 0 and 1. Sizes are in pixels and colours run to 255, so "
            "multiply the value, as in 60 * value. If it goes round in a circle, as a hue or an "
            "angle does, stop well short of the full turn."
        )
    if same:
        first, second = LEVELS[list(same[0])]
        return (
            f"draws the values {first:g} and {second:g} alike, so nobody could tell which was "
            "shown. Let the mark keep changing all the way from 0 to 1."
        )
    return None


def _look_alike(one: Floats, other: Floats) -> bool:
    """Whether two tables from `visible` differ by too little to see."""
    if one.shape != other.shape:
        return False
    gap = np.abs(one - other).max(axis=0)
    close = gap[BOX].max() <= 2 and gap[COLOUR].max() <= 3 and gap[ALPHA] <= 0.01
    return bool(close and np.allclose(one[:, SHAPE], other[:, SHAPE], rtol=0.002))
