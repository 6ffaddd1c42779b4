"""Scenes on ipycanvas, for pictures that are not timed."""

import threading

import ipycanvas

from corrlab.stimuli.scene import Scene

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

    def show(self, scene: Scene) -> None:
        with _ONE_AT_A_TIME, ipycanvas.hold_canvas():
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
                getattr(self, call.name)(*text, *numbers)
                self.restore()
