"""Scenes on ipycanvas, for pictures that are not timed."""

import threading

import ipycanvas
import numpy as np

from corrlab.stimuli.scene import Call, Scene

# ipycanvas ignores the pixel ratio, so it is given twice the pixels and shown at half the size.
OVERSAMPLE = 2
_ONE_AT_A_TIME = threading.RLock()


class SceneCanvas(ipycanvas.Canvas):
    """Shows a scene, at `zoom` times its size, and again after the page is reloaded."""

    def __init__(self, scene: Scene, zoom: float = 1) -> None:
        self._zoom = zoom * OVERSAMPLE
        super().__init__(layout={"max_width": "100%", "height": "auto"})
        self.on_client_ready(lambda: self.show(self._scene))
        self.show(scene)

    def show(self, scene: Scene, zoom: float | None = None) -> None:
        with _ONE_AT_A_TIME, ipycanvas.hold_canvas():
            self._zoom = self._zoom if zoom is None else zoom * OVERSAMPLE
            self._scene = scene
            self.width = round(scene.width * self._zoom)
            self.height = round(scene.height * self._zoom)
            self.layout.width = f"{self.width / OVERSAMPLE:g}px"
            # After a reload the page no longer knows which canvas is current, and ipycanvas would
            # not tell it again. It has no public way to make it do so.
            self._canvas_manager._current_canvas = None
            self.fill_style = scene.background
            self.fill_rect(0, 0, self.width, self.height)
            for call in scene.calls:
                self.save()
                self.scale(self._zoom)
                self.translate(*map(float, call.origin))
                for name, value in call.style.items():
                    setattr(self, name, value)
                text = [] if call.text is None else [call.text]
                numbers = [array if array.ndim else float(array) for array in call.arrays]
                if not text:  # Given only single numbers, a batch call loops for ever in the page.
                    numbers[0] = np.broadcast_to(numbers[0], _shape(call)).copy()
                getattr(self, call.name)(*text, *numbers)
                self.restore()


def _shape(call: Call) -> tuple[int, ...]:
    """The shape that the first argument needs: its own, or else one number for each mark."""
    return call.arrays[0].shape or (max(len(np.atleast_1d(array)) for array in call.arrays),)
