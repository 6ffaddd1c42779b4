"""Read charts from a canvas's pixels, knowing only what the papers say of them."""

import base64
import io
from dataclasses import dataclass

import numpy as np
from PIL import Image

# Keeps the first picture with axes in each timed trial, which is the stimulus. It lasts too
# briefly to fetch from outside the page.
WATCH = """stage => {
    const canvas = stage.querySelector("canvas"), probe = new OffscreenCanvas(64, 40);
    const small = probe.getContext("2d", { willReadFrequently: true });
    small.imageSmoothingQuality = "high";
    let armed = true;
    (function look() {
        if (stage.dataset.state !== "showing") armed = true;
        else if (armed && stage.querySelector(".corrlab-prompt").textContent) {
            small.drawImage(canvas, 0, 0, 64, 40);
            const { data } = small.getImageData(0, 0, 64, 40);
            const red = (x, y) => data[4 * (64 * y + x)];
            const axis = [19, 39].some(y => [4, 6, 8, 56, 58, 60].some(x => red(x, y) < 189));
            if (axis && canvas.width / canvas.height < 1.7) {
                window.glimpse = canvas.toDataURL();
                armed = false;
            }
        }
        requestAnimationFrame(look);
    })();
}"""


def decode(png):
    """Pixels from a PNG's bytes or its data URL."""
    data = base64.b64decode(png.partition(",")[2]) if isinstance(png, str) else png
    return np.asarray(Image.open(io.BytesIO(data)).convert("RGB"), dtype=float)


def pixels(canvas):
    return decode(canvas.evaluate("canvas => canvas.toDataURL()"))


def plots(image, tall=0.6):
    """The inside of each pair of axes, left to right, as darkness from 0 to 1."""
    if not image.any():
        return []  # An ipycanvas that has not been painted yet.
    dark = 1 - image.mean(axis=2) / 255
    upright = np.flatnonzero((dark > 0.2).mean(axis=0) > tall)
    found = []
    for left in upright[np.diff(upright, append=np.inf) > 1]:
        rows = np.flatnonzero(dark[:, left] > 0.2)
        rows = max(np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1), key=len)
        inside = dark[rows[0] : rows[-1] - 3, left + 1 : left + len(rows)]
        # A dot on the corner makes the upright axis seem longer, so the level one is looked for.
        level = np.flatnonzero((inside[-12:] > 0.2).mean(axis=1) > 0.95)
        found.append(inside[: level[0] - 12] if len(level) else inside)
    return found


def correlation(plot):
    y, x = np.nonzero(plot)
    covariance = np.cov(x, -y, aweights=plot[y, x])
    return covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])


def correlations(canvas):
    return [correlation(plot) for plot in plots(pixels(canvas))]


@dataclass
class Chart:
    """A reproduction chart, found on the paper's 1280 × 800 screen."""

    image: np.ndarray

    def __post_init__(self):
        upright = self.image.shape[0] > self.image.shape[1]  # It has only the left half.
        self.zoom = self.image.shape[1] / (640 if upright else 1280)
        grey = self.image[..., 0]
        self.top = 400 * int(np.argmin([half.mean() for half in np.array_split(grey > 100, 2)]))
        halves = np.array_split(grey > 100, 2, axis=1)
        self.left = 0 if upright else 640 * int(np.argmin([half.mean() for half in halves]))
        self.quadrant = f"{'bottom' if self.top else 'top'} {'right' if self.left else 'left'}"

    def column(self, mark, marks):
        return self.left + 320 + (mark - (marks - 1) / 2) * (640 - 1280 / 30) / 8

    def height(self, value):
        return self.top + 394 - 390 * value

    def count_ticks(self):
        row = self.image[round((self.top + 398.5) * self.zoom - 0.5), :, 0] < 100
        return int((np.diff(row.astype(int)) == 1).sum())

    def values(self, channel, marks):
        return [self._value(channel, self.column(mark, marks)) for mark in range(marks)]

    def _value(self, channel, x):
        zoom, at = self.zoom, round(x * self.zoom - 0.5)
        rows = slice(round(self.top * zoom), round((self.top + 393) * zoom))
        ink = np.clip((191 - self.image[rows, :, 0]) / (191 - 128), 0, 1)
        ink[self.image[rows, :, 0] < 100] = 0
        strip = ink[:, at]
        if channel == "luminance":
            return self.image[round((self.top + 375) * zoom), at, 0] / 255 * 2 - 1
        if channel in ("bar", "length"):
            return (strip.sum() / zoom + (channel == "bar")) / (390 if channel == "bar" else 375)
        if channel == "area":
            return ((strip.sum() / zoom / 2 - 5) / 37.5) ** 2
        if channel == "line":
            return (394 - np.average(np.arange(len(strip)) + 0.5, weights=strip) / zoom) / 390
        # The pointer's origin is its thickest part, and the pointer is the longest ray from there.
        near = ink[:, at - round(3 * zoom) : at + round(3 * zoom) + 1].sum(axis=1)
        origin = np.convolve(near, np.ones(2 * round(3.5 * zoom) + 1), "same").argmax()
        turns, reach = np.linspace(0, 1, 101)[:, None] * np.pi, np.linspace(8, 34, 30) * zoom
        ys = np.rint(origin - reach * np.sin(turns)).astype(int).clip(0, len(ink) - 1)
        along = ink[ys, np.rint(at + reach * np.cos(turns)).astype(int)].mean(axis=1)
        return float(np.mean(turns[along >= along.max() - 0.03]) / np.pi)

    def on_page(self, box, x, y):
        scale = box["width"] / self.image.shape[1] * self.zoom
        return box["x"] + x * scale, box["y"] + y * scale
