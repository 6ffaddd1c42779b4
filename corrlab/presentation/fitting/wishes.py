"""What a plot asks to have fitted, kept with its panel or figure so that it can be fitted again."""

from dataclasses import dataclass, field
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text


@dataclass
class Key:
    """A legend's entries, the corner that it prefers, and the legend as it was last made."""

    handles: list[Any]
    labels: list[str]
    title: str | None
    where: str
    size: float
    made: Legend | None = None
    outside: bool = False


@dataclass
class Names:
    """An axis's names in full, with their places and font size, and what last wrote them."""

    places: list[float]
    names: list[str]
    size: float
    formatter: object = None


@dataclass
class Cells:
    """Texts that share a font size, and must each fit a box whose size is in the data's units."""

    width: float
    height: float | None
    size: float
    texts: list[Text] = field(default_factory=list)
    names: list[str] = field(default_factory=list)


class Wishes(Artist):
    """This is an invisible artist, so that it is copied, cleared and freed with its owner."""

    def __init__(self) -> None:
        super().__init__()
        self.set(visible=False, in_layout=False)
        self.key: Key | None = None
        self.names: dict[str, Names] = {}  # By the axis, "x" or "y".
        self.cells: list[Cells] = []
        self.notes: list[Text] = []
        self.message: tuple[Text, str, float] | None = None
        self.watermark: tuple[Text, float] | None = None
        self.lines = 9.0  # The panel needs the height of so many lines of text.
        self.fitted_at: tuple[float, ...] | None = None  # The figure's size at the last fitting.
        self._wrapped: dict[Text, tuple[str, str]] = {}

    def unwrapped(self, text: Text) -> str:
        """The words before they were wrapped, or the user's own if they have replaced them."""
        before, after = self._wrapped.get(text, ("", None))
        return before if after == text.get_text() else text.get_text()

    def rewrap(self, text: Text, words: str) -> None:
        self._wrapped[text] = self.unwrapped(text), words
        text.set_text(words)


def found(owner: Axes | Figure) -> Wishes | None:
    return next((each for each in owner.artists if isinstance(each, Wishes)), None)


def of(owner: Axes | Figure) -> Wishes:
    """The owner's wishes, to add to. They are then due to be fitted."""
    wishes = found(owner)
    if wishes is None:
        owner.add_artist(wishes := Wishes())
    wishes.fitted_at = None
    return wishes
