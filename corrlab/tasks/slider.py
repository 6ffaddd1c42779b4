"""A plot with a slider beneath it."""

from dataclasses import dataclass

import numpy as np

from corrlab.stimuli.scene import Scene
from corrlab.tasks.screens import Slider

TRACK, MARGIN, BELOW = 400.0, 12.0, 76.0
NARROWEST = 480.0
LABEL_ROOM = 80.0


@dataclass(frozen=True)
class Scale:
    """Each value, its label, and the digits that pick it."""

    values: list[float]
    labels: list[str]
    digits: list[str]


HUNDREDTHS = Scale(
    [i / 100 for i in range(101)],
    [f"{i / 100:.2f}" for i in range(101)],
    [f"{i:02}" for i in range(101)],
)
DIGITS = Scale([float(i) for i in range(10)], list("0123456789"), list("0123456789"))


def framed(plot: Scene) -> Scene:
    """`plot` in a scene with room for the slider."""
    width = max(NARROWEST, plot.width * 1.27)
    scene = Scene(width, MARGIN + plot.height + BELOW, plot.background)
    scene.place(plot, (width - plot.width) / 2, MARGIN)
    return scene


def under(plot: Scene, scale: Scale, rng: np.random.Generator) -> Slider:
    scene = framed(plot)
    left, y = (scene.width - TRACK) / 2, scene.height - 26
    ink, accent = ("#cccccc", "#56b4e9") if plot.dark else ("#555555", "#0a66b0")
    scene.fill_style, scene.font, scene.text_align = ink, "13px sans-serif", "center"
    scene.fill_rects(
        [left, left, left + TRACK - 1], [y - 1, y - 6, y - 6], [TRACK, 1, 1], [2, 12, 12]
    )
    scene.fill_text(f"{scale.values[0]:g}", left - 16, y + 4)
    scene.fill_text(f"{scale.values[-1]:g}", left + TRACK + 16, y + 4)
    thumbs = []
    for x, label in zip(
        np.linspace(left, left + TRACK, len(scale.values)), scale.labels, strict=True
    ):
        thumb = Scene(scene.width, scene.height)
        thumb.fill_style, thumb.font, thumb.text_align = accent, "bold 14px sans-serif", "center"
        thumb.fill_circles(x, y, 7)
        thumb.fill_text(label, x, y - 13)
        thumbs.append(thumb)
    return Slider(
        scene=scene,
        values=scale.values,
        digits=scale.digits,
        thumbs=thumbs,
        track=(left, y, TRACK),
        first_step=int(rng.integers(len(scale.values))),
    )


def pointer(slider: Slider, share: float, label: str) -> Scene:
    """A mark at this share of the track, with its label beneath, where no thumb's can cover it."""
    (left, y, width), under = slider.track, slider.scene
    scene, x = Scene(under.width, under.height, under.background), left + share * width
    scene.fill_style = "#e69f00" if under.dark else "#b34700"
    scene.font, scene.text_align = "bold 14px sans-serif", "center"
    scene.fill_rects(x - 1.5, y - 9, 3, 18)
    scene.fill_text(label, min(max(x, LABEL_ROOM), under.width - LABEL_ROOM), y + 22)
    return scene
