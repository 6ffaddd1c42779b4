"""The design checks' measure of ink, against the pixels that the stage's painter gives."""

from pathlib import Path

import numpy as np
import pytest

import corrlab as cl
from corrlab.stimuli.displays import find_display
from corrlab.stimuli.ink import ink

PAINTED_INK = """async ([source, scene]) => {
  const { paint } = await import(`data:text/javascript,${encodeURIComponent(source)}`);
  const context = new OffscreenCanvas(2 * scene.width, 2 * scene.height).getContext("2d");
  paint(context, [{ ...scene, numbers: Float32Array.from(scene.numbers) }], 2);
  const { data } = context.getImageData(0, 0, context.canvas.width, context.canvas.height);
  let grey = 0;
  for (let i = 0; i < data.length; i += 4) {
    grey += 0.299 * data[i] + 0.587 * data[i + 1] + 0.114 * data[i + 2];
  }
  return Math.abs(grey / (255 * data.length / 4) - (scene.background === "#ffffff"));
}"""


@cl.design
def stalks(canvas, x, y):
    canvas.stroke_style = "rgba(0, 114, 178, 0.5)"
    canvas.stroke_line_segments(250 * np.column_stack([x, 1 - y, x, 1 - x]).reshape(-1, 2, 2))
    canvas.fill_circles(250 * x, 250 * (1 - y), 1.5)


def painted(page, scene):
    at, calls = 0, []
    for call in scene.calls:
        sizes = [array.size for array in call.arrays]
        spans = np.column_stack([at + np.cumsum(sizes) - sizes, sizes]).tolist()
        at += sum(sizes)
        own = {"name": call.name, "style": call.style, "origin": call.origin}
        calls.append({**own, "spans": spans, "shape": call.arrays[0].shape})
    sent = {name: getattr(scene, name) for name in ("width", "height", "background")}
    source = next(Path(cl.__file__).parent.rglob("painter.js")).read_text(encoding="utf-8")
    return page.evaluate(
        PAINTED_INK, [source, {**sent, "calls": calls, "numbers": scene.numbers().tolist()}]
    )


def test_ink_changes_with_r_as_the_painted_pixels_do(browser):
    decays = [cl.decay(), cl.decay("inverted", "inverted"), cl.decay("none", "typical")]
    others = ["scatter", "dots-size-16", "luminance-2", "orientation", "circle-diameter", stalks]
    with browser.new_page() as page:
        for name in [*decays, *others, "parallel-coordinates"]:
            display = find_display(name)[1]
            scenes = [[display.scene(r, seed) for seed in range(4)] for r in (0.3, 0.95)]
            ours = [sum(map(ink, row)) for row in scenes]
            real = [sum(painted(page, scene) for scene in row) for row in scenes]
            assert ours[1] / ours[0] == pytest.approx(real[1] / real[0], rel=0.03), name
            assert ours[0] == pytest.approx(real[0], rel=0.15), name
