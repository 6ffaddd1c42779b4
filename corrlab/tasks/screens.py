"""What a trial asks the stage to do: show timed pictures, then take one kind of response."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from corrlab.stimuli.samples import Floats
from corrlab.stimuli.scene import Moves, Scene

# How plots are arranged: as in the papers, or closer together for a small screen that is held
# upright or sideways. The stage, which shows trials in the browser, picks one.
LAYOUTS = WIDE, UPRIGHT, SIDEWAYS = "wide", "upright", "sideways"
# The colours of the + that follows a right answer, and of the − that follows a wrong one.
SIGN_COLOURS = {True: "#009e73", False: "#d55e00"}


@dataclass(frozen=True)
class Notice:
    """A page of instructions. The stage shows each `key` once, and again on resuming."""

    key: str
    title: str
    paragraphs: Sequence[str]
    picture: Scene


@dataclass(frozen=True)
class Frame:
    """A picture held for a set time. The `stimulus` frame's real duration is recorded."""

    scene: Scene
    ms: float
    stimulus: bool = False


@dataclass(frozen=True)
class Option:
    """One of the answers to a `Choice`: its key, its button and where it can be clicked."""

    key: str
    label: str
    box: tuple[float, float, float, float] | None
    feedback: Frame


@dataclass(frozen=True)
class Choice:
    """Pick one option. The answer is its index."""

    scene: Scene
    options: Sequence[Option]


@dataclass(frozen=True)
class Ladder:
    """Step up and down through `values` and confirm one. The answer is that value.

    Each value is a "rung". The participant begins on rung `start`, and successive presses move by
    the numbers of rungs in `steps`.

    A "pile" is an endless supply of fresh pictures. Each rung has one, and so does each of the
    `fixed` reference plots, which do not move. The screen shows a picture of the current rung and
    of each reference, and replaces them all at every step and every `refresh_ms`. `picture(pile,
    n)` draws a pile's nth picture. The rungs' piles are numbered first.
    """

    scene: Scene
    values: Sequence[float]
    start: int
    steps: Sequence[int]
    fixed: int
    picture: Callable[[int, int], Scene]
    refresh_ms: float
    # Each key and its button's label. The key that steps to a lower rung comes first.
    buttons: dict[str, str]

    @property
    def piles(self) -> int:
        return len(self.values) + self.fixed


@dataclass(frozen=True)
class Drag:
    """Set each mark by the pointer's height in its box. The answer is a value or None for each.

    In `scene` every mark is at the first of `levels`, and an answer of None means that it was left
    there. The browser follows a drag from each mark's entry in `moves`, without knowing the marks.
    """

    scene: Scene
    moves: Sequence[Moves]
    levels: Floats
    boxes: Sequence[tuple[float, float, float, float]]
    cursors: Sequence[Scene]
    feedback: Frame | None = None


@dataclass(frozen=True)
class Slider:
    """Pick one of `values` along a `track` (left, y, width). Each has a label and a thumb.

    The thumb is the slider's handle, and none shows at first. If the first input is an arrow key,
    the thumb appears at the index `first_step`. After the answer, any `feedback` is drawn over the
    scene and the thumb. A value can be typed, and with `in_hundredths` 65 stands for 0.65.
    """

    scene: Scene
    values: Sequence[float]
    labels: Sequence[str]
    thumbs: Sequence[Scene]
    track: tuple[float, float, float]
    first_step: int
    in_hundredths: bool
    feedback: Frame | None = None


@dataclass(frozen=True)
class Form:
    """The controls for answering a `Question`, whose text is the screen's prompt.

    `form` is one of `question.FORMS`. `between` has the limits of a number, and `longest` is the
    most characters in a written answer. A `required` one cannot be skipped.
    """

    form: str
    options: Sequence[str]
    between: Sequence[float] | None
    longest: int
    required: bool = False


@dataclass(frozen=True)
class Screen:
    """All that the stage shows for one trial: instructions, timed `frames`, then the `response`.

    If one of the frames is a stimulus, the trial is timed, and an interruption spoils it. A
    `preface` is a page that comes before the instructions in `notice`. With `in_degrees`, the
    scenes have the papers' sizes in degrees of visual angle, which a calibrated stage keeps.
    `least_scale` is the fewest CSS pixels for each unit of a scene: below it, the stage says that
    the screen is too small. With `units`, "px", "mm" or "deg", the scenes keep their size in those
    units, and do not fill the stage.
    """

    notice: Notice | None
    prompt: str
    response: Choice | Ladder | Drag | Slider | Form
    frames: Sequence[Frame] = ()
    preface: Notice | None = None
    in_degrees: bool = False
    least_scale: float = 0
    units: str | None = None
