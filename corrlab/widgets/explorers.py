"""Things to play with before a task, drawn by the same functions as its trials."""

import ipywidgets
import numpy as np

from corrlab.stimuli import channels
from corrlab.stimuli.displays import find_display
from corrlab.stimuli.scene import Scene
from corrlab.widgets.canvas import SceneCanvas

MARGIN = 12


def explore(display: str = "scatter") -> ipywidgets.Widget:
    """Drag a slider and see the correlation."""
    chosen = find_display(display)
    slider = ipywidgets.FloatSlider(0.5, min=-1, max=1, step=0.01, description="Correlation r")
    slider.style.description_width = "initial"
    button = ipywidgets.Button(description="New dots")
    seed = 0

    def scene() -> Scene:
        # One seed for every r makes the same cloud tighten as the slider moves.
        framed = Scene(chosen.width + 2 * MARGIN, chosen.height + 2 * MARGIN)
        framed.place(chosen.scene(slider.value, np.random.default_rng(seed)), MARGIN, MARGIN)
        return framed

    def resample(_: object) -> None:
        nonlocal seed
        seed += 1
        canvas.show(scene())

    canvas = SceneCanvas(scene())
    slider.observe(lambda _: canvas.show(scene()), "value")
    button.on_click(resample)
    return ipywidgets.VBox([ipywidgets.HBox([slider, button]), canvas])


def gallery() -> ipywidgets.Widget:
    """The same values in all six channels."""
    marks = ipywidgets.Dropdown(options=[2, 4, 8], value=4, description="Marks")
    button = ipywidgets.Button(description="New values")
    values = ipywidgets.Label()
    rng = np.random.default_rng(3)

    def scene() -> Scene:
        shown, lift = rng.integers(1, 11, marks.value) / 10, rng.uniform(0, 0.9, marks.value)
        values.value = f"Every chart shows {', '.join(f'{value:.1f}' for value in shown)}"
        cell = (channels.WIDTH, channels.HEIGHT + 70)
        sheet = Scene(3 * cell[0], 2 * cell[1] + 20, channels.BACKGROUND)
        sheet.fill_style, sheet.font = "#222222", "bold 32px sans-serif"
        for index, name in enumerate(channels.CHANNELS):
            left, top = index % 3 * cell[0], index // 3 * cell[1]
            sheet.fill_text(name, left + channels.LEFT, top + 55)
            sheet.place(channels.chart(name, shown, lift), left, top + 70)
        return sheet

    canvas = SceneCanvas(scene(), zoom=0.45)
    marks.observe(lambda _: canvas.show(scene()), "value")
    button.on_click(lambda _: canvas.show(scene()))
    return ipywidgets.VBox([ipywidgets.HBox([marks, button, values]), canvas])
