"""Fonts for the letters that Matplotlib's own lacks, such as Chinese ones."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, FontProperties, fontManager
from matplotlib.text import Text

BEST = "Noto Sans CJK SC"
NO_FONT = (
    "No installed font has some of the letters in this plot, so they are drawn as boxes. Install a "
    "Noto font for their script, and restart the kernel. For Chinese, Japanese and Korean on "
    "Debian or Ubuntu, that is: apt install fonts-noto-cjk"
)


def cover(artist: Artist, *, advise: bool = True) -> bool:
    """Give each text the fallback fonts that it needs, and return whether all letters have one.

    With `advise`, a letter that no font has brings one warning, which says what to install.
    """
    covered = True
    for text in artist.findobj(Text):
        if text.get_text().isascii():
            continue
        families = list(text.get_fontfamily())
        for letter in filter(str.isprintable, text.get_text()):
            if any(_has(_file(family), letter) for family in families):
                continue
            if family := _family_with(letter):
                families.append(family)
            else:
                covered = False
        text.set_fontfamily(families)
    if advise and not covered:
        _advise()
    return covered


@contextmanager
def covering(figure: Figure, *, advise: bool) -> Iterator[None]:
    """`cover` a figure, and while it is drawn silence Matplotlib's warning for each lost letter."""
    if cover(figure, advise=advise):
        yield
        return
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ |Matplotlib currently does not support")
        yield


@cache
def _advise() -> None:
    """The cache makes this warn only once."""
    warnings.warn(NO_FONT, stacklevel=1)


def _file(family: str) -> str:
    return fontManager.findfont(FontProperties(family=[family]))


def _has(file: str, letter: str) -> bool:
    try:
        return bool(font_manager.get_font(file).get_char_index(ord(letter)))
    except (OSError, RuntimeError):  # The file was removed or damaged since it was listed.
        return False


@cache
def _family_with(letter: str) -> str | None:
    having = (font.name for font in _installed() if _has(font.fname, letter))
    return next((name for name in having if _has(_file(name), letter)), None)


@cache
def _installed() -> list[FontEntry]:
    """The fonts to try, in order of preference: `BEST`, then other sans-serif ones."""
    # Matplotlib lists the fonts once, and never sees one that is installed afterwards.
    for file in set(font_manager.findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(file)
    # The Last Resort font claims every letter, but draws each as a box.
    fonts = [f for f in fontManager.ttflist if "LastResort" not in f.name.replace(" ", "")]
    return sorted(fonts, key=lambda f: (f.name != BEST, "Sans" not in f.name, f.name))
