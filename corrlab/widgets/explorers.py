"""`cl.explore` and `cl.gallery`: charts to play with, drawn by the same functions as trials."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from unicodedata import east_asian_width

import ipywidgets
import numpy as np

from corrlab._values import one_or_many
from corrlab.models.theory import isofraction
from corrlab.presentation.html import paragraphs
from corrlab.presentation.words import listed
from corrlab.stimuli import channels
from corrlab.stimuli.decay import KINDS, PLAIN, Decay
from corrlab.stimuli.design import Design
from corrlab.stimuli.display import DEGREE, Display
from corrlab.stimuli.displays import DISPLAYS, find_display
from corrlab.stimuli.harrison import ALL_NINE
from corrlab.stimuli.own_channel import OwnChannel
from corrlab.stimuli.samples import MEAN, SD
from corrlab.stimuli.scene import Scene
from corrlab.stimuli.user_drawing import DesignError
from corrlab.widgets.canvas import SceneCanvas
from corrlab.widgets.widget import Labels, Resender, Tool

Chart = str | Design | OwnChannel
MARGIN, GAP = 12, 24
SHEET_WIDTH, PADDING, TITLE_FONT, TITLE_LINE = 920, 24, 14, 18
WIDE = {"description_width": "initial"}
LONG = {"width": "390px"}  # This gives each step of the slider a pixel or more.
# The displays with a gaussian cloud of dots, which the ellipse describes, and their SDs along x.
ELLIPSE_DISPLAYS = {"scatter": SD, "scatter-25": SD, "scatter-compressed": SD / 2}


def explore(display: str | Design = "scatter", *, ellipse: bool = False) -> ipywidgets.Widget:
    """Drag a slider and see how a correlation looks, in any display.

    Make this the last line of a notebook's cell. The chart is drawn as in a trial, and keeps its
    sample as r changes, until you press **New sample**.

    Parameters
    ----------
    display : str or design, default "scatter"
        The display to begin with: a built-in one's name, or a design from `design`. A menu has the
        others. A display from `decay` gets controls for its settings instead, and is shown beside
        a plain scatterplot.
    ellipse : bool, default False
        Also draw the isofraction ellipse, and give its width and area. This is for ``"scatter"``,
        ``"scatter-25"`` and ``"scatter-compressed"``.

    Returns
    -------
    ipywidgets.Widget
        The chart with its controls. It saves nothing.

    See Also
    --------
    gallery : Several displays side by side.
    isofraction : The ellipse's numbers.

    Examples
    --------
    >>> import corrlab as cl
    >>> slider = cl.explore("parallel-coordinates")
    >>> with_ellipse = cl.explore(ellipse=True)
    """
    name, _ = find_display(display)
    if ellipse and name not in ELLIPSE_DISPLAYS:
        raise ValueError(
            f"The ellipse is drawn over these displays: {', '.join(ELLIPSE_DISPLAYS)}."
        )
    if adjustable := Decay.named(name):
        return _explore_decay(adjustable)
    names = list(dict.fromkeys([*(ELLIPSE_DISPLAYS if ellipse else DISPLAYS), name]))
    menu = ipywidgets.Dropdown(options=names, value=name, description="Display", style=WIDE)
    menu.layout.width = "260px"

    def picture(r: float, seed: int) -> tuple[Scene, str]:
        _, chosen = find_display(menu.value)
        plot, caption = chosen.scene(r, seed), chosen.cues[r < 0]
        if ellipse:
            caption = _draw_ellipse(plot, r, ELLIPSE_DISPLAYS[menu.value])
        return _framed(plot, chosen), caption

    return _with_slider(picture, lambda: menu.value, [menu])


def _with_slider(
    picture: Callable[[float, int], tuple[Scene, str]],
    shown: Callable[[], str],
    menus: list[ipywidgets.Widget],
    *,
    start: float = 0.5,
    lowest: float = -1,
    zoom: float = 1,
) -> ipywidgets.Widget:
    """A slider for r above the scene and caption that `picture(r, seed)` returns.

    The seed stays the same as r changes, so that one cloud is seen to tighten. `shown()` names the
    displays for a screen reader.
    """
    slider = ipywidgets.FloatSlider(
        start, min=lowest, max=1, step=0.01, description="Correlation r", style=WIDE, layout=LONG
    )
    button = ipywidgets.Button(description="New sample")
    seed = 0

    def text() -> str:
        return f"A correlation of {slider.value:.2f}, drawn as {shown()}"

    first, words = picture(slider.value, seed)
    canvas, caption = SceneCanvas(first, zoom, text()), ipywidgets.HTML(paragraphs(words))

    def redraw(_: object) -> None:
        try:
            scene, words = picture(slider.value, seed)
            canvas.show(scene, text=text())
        except DesignError as error:  # Raised in a callback, it would reach no cell.
            words = str(error)
            canvas.show(Scene(first.width, first.height), text=text())
        caption.value = paragraphs(words)

    def resample(_: object) -> None:
        nonlocal seed
        seed += 1
        redraw(None)

    for control in (*menus, slider):
        control.observe(redraw, "value")
    button.on_click(resample)
    controls = ipywidgets.HBox([slider, *menus, button], layout={"flex_flow": "row wrap"})
    unseen = [Labels(), Resender([slider, *menus])]
    return Tool("A slider for the correlation", [controls, canvas, caption, *unseen])


def _framed(plot: Scene, display: Display) -> Scene:
    """The plot with a margin. A stripplot's outermost marks reach two degrees past its axes."""
    side, top = 2 * DEGREE if display.stacked else MARGIN, float(MARGIN)
    if isinstance(display, Design):
        side, top = display.slack
    framed = Scene(plot.width + 2 * side, plot.height + 2 * top, plot.background)
    framed.place(plot, side, top)
    return framed


def sheet_of(plots: list[tuple[str, Scene]]) -> Scene:
    """Titled plots in rows, each on its own background."""
    titles = [_lines(title, plot.width + PADDING, TITLE_FONT) for title, plot in plots]
    above = TITLE_LINE * max(map(len, titles)) + 4
    places, left, top, bottom = [], 0.0, 0.0, 0.0
    for _, plot in plots:
        if left and left + plot.width + 2 * PADDING > SHEET_WIDTH:
            left, top = 0, bottom
        places.append((left, top + above))
        left += plot.width + 2 * PADDING
        bottom = max(bottom, top + above + plot.height + 2 * PADDING)
    right = max(x + plot.width for (x, _), (_, plot) in zip(places, plots, strict=True))
    sheet = Scene(right + 2 * PADDING, bottom)
    sheet.font = f"{TITLE_FONT}px sans-serif"
    for lines, (_, plot), (x, y) in zip(titles, plots, places, strict=True):
        sheet.fill_style = plot.background
        sheet.fill_rects(x, y, plot.width + 2 * PADDING, plot.height + 2 * PADDING)
        sheet.fill_style = "#222222"
        for row, line in enumerate(lines, 1 - len(lines)):
            sheet.fill_text(line, x + PADDING, y - 4 + row * TITLE_LINE)
        sheet.place(plot, x + PADDING, y + PADDING)
    return sheet


def _lines(title: str, width: float, size: float) -> list[str]:
    """A title in lines that fit the width, in a font of that size.

    The browser chooses the font, so each letter is given the most that it usually takes.
    """

    def ems(letter: str) -> float:
        if letter in "mwMW@%" or east_asian_width(letter) in "WF":
            return 1
        return 0.4 if letter in " ,.:;()'-fijlrt" else 0.75 if letter.isupper() else 0.64

    for letters in range(len(title), 1, -1):
        lines = textwrap.wrap(title, letters)
        if all(size * sum(map(ems, line)) <= width for line in lines):
            return lines
    return [title]


def _draw_ellipse(plot: Scene, r: float, sd_x: float) -> str:
    """Draw the ellipse and its width over a scatterplot, and describe them."""
    shape = isofraction(r, sd_x).iloc[0]
    turn, angle = np.linspace(0, 2 * np.pi, 97), np.radians(shape["angle"])
    outline = (shape["length"] * np.cos(turn) + 1j * shape["width"] * np.sin(turn)) / 2
    outline *= np.exp(1j * angle)
    points = np.column_stack([MEAN + outline.real, MEAN - outline.imag]) * [plot.width, plot.height]
    plot.line_width, plot.stroke_style = 2, "#0072b2"
    plot.stroke_lines(points)
    plot.stroke_style = "#d55e00"
    plot.stroke_lines(points[[24, 72]])
    return f"Width (orange) {shape['width']:.2f} · area {shape['area']:.3f}"


def gallery(displays: Iterable[Chart] | Chart | None = None) -> ipywidgets.Widget:
    """Show the same values in several channels, or the same correlation in several displays.

    Make this the last line of a notebook's cell. Channels come with a menu for the number of
    marks, and displays with a slider for the correlation.

    Parameters
    ----------
    displays : str, design, channel or a list of them, optional
        What to show, which is all six channels if it is left out.

        - Channels: ``"bar"``, ``"line"``, ``"luminance"``, ``"area"``, ``"length"``, ``"angle"``,
          or your own from `channel`.
        - Displays: the names of built-in ones, or your own from `design` or `decay`.
        - ``"harrison"``: the nine charts of Harrison et al. (2014), each at r and at −r.

        One gallery has either channels or displays. ``"line"`` is the name of one of each, and
        means the channel only if another channel is in the list.

    Returns
    -------
    ipywidgets.Widget
        The charts with their controls. It saves nothing.

    See Also
    --------
    explore : One display, with a menu of the others.

    Examples
    --------
    >>> import corrlab as cl
    >>> two_channels = cl.gallery(["bar", "area"])
    >>> two_displays = cl.gallery(["scatter", "rainbow"])
    """
    if displays is None:
        return _channels(list(channels.CHANNELS))
    if isinstance(displays, str) and displays.lower() == "harrison":
        shown = f"{listed(ALL_NINE)}, each beside its negative"
        return _with_slider(_both_signs, lambda: shown, [], start=0.8, lowest=0, zoom=0.54)
    given = one_or_many(displays)
    # "line" names both a channel and a display, so the other names decide which is meant.
    only_channels = [name for name in channels.CHANNELS if name not in DISPLAYS]
    if any(isinstance(each, OwnChannel) or each in only_channels for each in given):
        return _channels(given)
    found = [find_display(display) for display in given]
    if not found:
        raise ValueError('There are no displays. Give one or more, like ["scatter", "rainbow"].')
    return _with_slider(
        lambda r, seed: (sheet_of([(name, each.scene(r, seed)) for name, each in found]), ""),
        lambda: listed(name for name, _ in found),
        [],
    )


def _both_signs(r: float, seed: int) -> tuple[Scene, str]:
    """Harrison's charts, three to a row."""
    side, gap, title = ALL_NINE["scatter"].width, 20, 80
    across, down = 2 * side + 4 * gap, title + side + gap
    sheet = Scene(3 * across - gap, 3 * down)
    for index, (name, display) in enumerate(ALL_NINE.items()):
        left, top = gap + index % 3 * across, index // 3 * down
        sheet.fill_style, sheet.font = "#222222", "bold 28px sans-serif"
        sheet.fill_text(name, left, top + 36)
        sheet.font = "24px sans-serif"
        for sign, x in [(1, left), (-1, left + side + gap)]:
            minus = "−" if sign * r < 0 else ""
            sheet.fill_text(f"r = {minus}{r:.2f}", x, top + title - 12)
            sheet.place(display.scene(sign * r, seed), x, top + title)
    return sheet, 'These are at half size. cl.explore("line") shows one as a task does.'


def _channels(given: Sequence[str | OwnChannel]) -> ipywidgets.Widget:
    """The same random values in each channel, three charts to a row."""
    names = [each.label if isinstance(each, OwnChannel) else each for each in given]
    for each in given:
        if not isinstance(each, OwnChannel) and each not in list(channels.CHANNELS):
            raise ValueError(
                f"{each!r} is no channel. Choose from {listed(channels.CHANNELS)}. "
                "A gallery shows either channels or displays, so make one for each kind."
            )
    # Bold letters are about an eighth wider.
    titles = [_lines(name, channels.WIDTH - 2 * channels.LEFT, 36) for name in names]
    above = 32 + 38 * max(map(len, titles))
    marks = ipywidgets.Dropdown(options=[2, 4, 8], value=4, description="Marks")
    button = ipywidgets.Button(description="New values")
    values = ipywidgets.Label()
    rng = np.random.default_rng(3)

    def scene() -> Scene:
        shown, lift = rng.integers(1, 11, marks.value) / 10, rng.uniform(0, 0.9, marks.value)
        values.value = f"Every chart shows {', '.join(f'{value:.1f}' for value in shown)}"
        cell = (channels.WIDTH, channels.HEIGHT + above)
        sheet = Scene(
            min(len(given), 3) * cell[0], -(-len(given) // 3) * cell[1] + 20, channels.BACKGROUND
        )
        sheet.fill_style, sheet.font = "#222222", "bold 32px sans-serif"
        for index, (lines, channel) in enumerate(zip(titles, given, strict=True)):
            left, top = index % 3 * cell[0], index // 3 * cell[1]
            for row, line in enumerate(lines, 1 - len(lines)):
                sheet.fill_text(line, left + channels.LEFT, top + above - 15 + 38 * row)
            sheet.place(channels.chart(channel, shown, lift), left, top + above)
        return sheet

    canvas = SceneCanvas(scene(), 0.45, f"The same values as {listed(names)} charts")
    marks.observe(lambda _: canvas.show(scene()), "value")
    button.on_click(lambda _: canvas.show(scene()))
    return Tool(
        "The same values in each channel",
        [ipywidgets.HBox([marks, button, values]), canvas, Labels(), Resender([marks])],
    )


def _explore_decay(start: Decay) -> ipywidgets.Widget:
    """A plain scatterplot beside one whose decay can be adjusted."""
    slider = partial(ipywidgets.FloatSlider, style={"description_width": "7em"})
    menu = partial(ipywidgets.Dropdown, options=KINDS, style={"description_width": "7em"})
    r = slider(0.6, min=-1, max=1, step=0.01, description="Correlation r")
    size = menu(value=start.size, description="Size")
    opacity = menu(value=start.opacity, description="Opacity")
    base = slider(start.base, min=0.01, max=0.99, step=0.01, description="Base")
    floor = slider(start.floor or 0, max=1, step=0.05, description="Raise floor to")
    scale = slider(start.scale, min=0.5, max=20, step=0.5, description="Scale")
    caption = ipywidgets.Label()

    def scene() -> Scene:
        chosen = Decay(
            size.value, opacity.value, base.value, round(floor.value, 2) or None, scale.value
        )
        caption.value = f'Left: plain. Right: the same points as "{chosen.name}".'
        plain, changed = (each.display() for each in (PLAIN, chosen))
        both = Scene(2 * plain.width + 3 * GAP, plain.height + 2 * GAP)
        for place, display in enumerate((plain, changed)):
            both.place(display.scene(r.value, 0), GAP + place * (plain.width + GAP), GAP)
        return both

    canvas = SceneCanvas(scene(), 1.25, "A plain scatterplot, and the same points with decay")
    for control in (r, size, opacity, base, floor, scale):
        control.observe(lambda _: canvas.show(scene()), "value")
    controls = [ipywidgets.VBox([r, size, opacity]), ipywidgets.VBox([base, floor, scale])]
    unseen = [Labels(), Resender([r, size, opacity, base, floor, scale])]
    return Tool("A plot with decay", [ipywidgets.HBox(controls), canvas, caption, *unseen])
