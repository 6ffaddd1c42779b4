"""Users' text as labels, and how a label is wrapped, shrunk or cut to fit its room.

Widths and heights are in the figure's pixels.
"""

import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from unicodedata import east_asian_width

from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

SMALLEST = 5.0  # In points. Most journals accept no smaller text.
LINE = 1.2  # The height of a line, as a multiple of the font's size.
SLACK = 1.04  # Letters are rounded to pixels, so at some resolutions text is this much wider.


def plain(text: object) -> str:
    """Users' text, kept from being read as mathematics or hidden from a legend."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def length(text: str) -> int:
    """The width of `text` in Latin letters. A Chinese character is as wide as two."""
    return sum(1 + (east_asian_width(letter) in "WF") for letter in text)


def brief(names: Iterable[object], room: int) -> list[str]:
    """Each name as a `plain` label on one line, cut to about `room` letters.

    Names that begin alike lose their middles and not their ends, so that they can be told apart.
    """
    lines = [" ".join(str(name).split()) for name in names]

    def cut(line: str) -> str:
        kept = room * len(line) // length(line) - 1
        alike = any(other != line and other.startswith(line[:kept]) for other in lines)
        end = line[len(line) - kept // 2 :] if alike else ""
        return f"{line[: kept - len(end)].rstrip()}…{end}"

    def cut_to_difference(line: str, alike: list[str]) -> str:
        """The start of the name, and then its words that the names like it do not all have."""
        kept = room * len(line) // length(line) - 1
        words = [re.findall(r"[^\s_,-]+", name) for name in (line, *alike)]
        end = " ".join(word for word in words[0] if not all(word in own for own in words))
        end = end[: max(kept - 2, 1)].rstrip()
        return f"{line[: kept - len(end)].rstrip()}…{end}"

    short = {line: line if length(line) <= room else cut(line) for line in lines}
    counts = Counter(short.values())
    twins = [line for line, label in short.items() if counts[label] > 1 and label != line]
    for line in twins:
        short[line] = cut_to_difference(line, [name for name in twins if name[:3] == line[:3]])
    return [plain(short[line]) for line in lines]


class _Wrapper(textwrap.TextWrapper):
    """Breaks lines after an underscore too, since names often have those in place of spaces."""

    wordsep_re = re.compile(r"(\s+|(?<=\w[_-])(?=\w))")


def wrapped(words: str, letters: int, *, whole_words: bool = False) -> str:
    """`words` in lines of at most so many letters. Its own line breaks are kept."""
    wrapper = _Wrapper(max(letters, 1), break_long_words=not whole_words)
    return "\n".join(map(wrapper.fill, words.split("\n")))


@lru_cache(maxsize=4096)
def _ems(line: str, font: FontProperties) -> float:
    """The width of a line in a font of 1 point, measured so finely that pixels do not matter."""
    fine: RendererBase = RendererAgg(1, 1, 72 * 100)  # type: ignore[no-untyped-call]
    return fine.get_text_width_height_descent(line.replace(r"\$", "$"), font, False)[0] / 100


def pixels(points: float, renderer: RendererBase) -> float:
    return float(renderer.points_to_pixels(points))  # type: ignore[arg-type]


class Ruler:
    """Measures words in the font of one `Text`, without changing that."""

    def __init__(self, like: Text, renderer: RendererBase) -> None:
        self.font, self._renderer = like.get_fontproperties().copy(), renderer

    @property
    def em(self) -> float:
        return pixels(self.font.get_size_in_points(), self._renderer)

    def width(self, words: str) -> float:
        font = self.font.copy()
        font.set_size(1)
        return SLACK * self.em * max(_ems(line, font) for line in words.split("\n"))

    def height(self, words: str) -> float:
        return LINE * self.em * (words.count("\n") + 1)

    def wrap(self, words: str, width: float, *, whole_words: bool = False) -> str:
        """`words` in the fewest lines that fit, which are made about equally long."""
        if (now := self.width(words)) <= width:
            return words
        longest = max(map(len, words.split("\n")))
        letters = min(longest - 1, int(longest * width / now) + 2)
        # A word is broken only if it is too wide by itself.
        whole = whole_words or self.width(max(_Wrapper.wordsep_re.split(words), key=len)) <= width
        while letters > 1 and self.width(wrapped(words, letters, whole_words=whole)) > width:
            letters -= 1
        best = wrapped(words, letters, whole_words=whole)
        for fewer in range(letters - 1, letters // 2, -1):
            even = wrapped(words, fewer, whole_words=True)
            if even.count("\n") > best.count("\n"):
                break
            if even != best and self.width(even) <= width:
                best = even
        return best

    def fit_whole(
        self, labels: Sequence[str], width: float, height: float, least: float = 0.7
    ) -> list[str] | None:
        """The labels wrapped so that each fits the box, or None if no word may be lost for that.

        The ruler's font shrinks as far as is needed, down to the share `least` of its size.
        """
        start = self.font.get_size_in_points()
        for step in range(5):
            self.font.set_size(max(start * (1 - step * (1 - least) / 4), min(start, SMALLEST)))
            done = []
            for label in labels:
                done.append(self.wrap(label, width, whole_words=True))
                if self.width(done[-1]) > width or self.height(done[-1]) > height:
                    break
            else:
                return done
        return None

    def fit_names(
        self, names: Sequence[str], width: float, height: float, least: float = 0.7
    ) -> list[str]:
        """Users' names as labels that each fit the box: wrapped, then shrunk, and at last cut."""
        if whole := self.fit_whole([plain(name) for name in names], width, height, least):
            return whole
        lines = max(1, int(height / (LINE * self.em)))
        labels = {}
        for room in range(int(lines * width / (0.45 * self.em)) + 4, 2, -1):
            for name, label in zip(names, brief(names, room), strict=True):
                if name in labels:
                    continue
                # A short word is easier to read when it is cut than when it is broken.
                short = max(map(length, _Wrapper.wordsep_re.split(label))) <= 12
                fitted = self.wrap(label, width, whole_words=short) if lines > 1 else label
                if room == 3 or (fitted.count("\n") < lines and self.width(fitted) <= width):
                    labels[name] = fitted
        return [labels[name] for name in names]
