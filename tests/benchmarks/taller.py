"""A threshold task. A benchmark and its kernel both import it, so that it has one fingerprint."""

import corrlab as cl


@cl.task(["near", "far"], "Which is taller?", choices=["left", "right"], levels=(1, 100))
def taller(canvas, trial, rng):
    heights = [100 + trial["level"] * (trial["right_answer"] == side) for side in ("left", "right")]
    canvas.fill_rects([140, 300], [300 - height for height in heights], 40, heights)
    canvas.fill_circle(rng.uniform(10, 470), 10, 3)
