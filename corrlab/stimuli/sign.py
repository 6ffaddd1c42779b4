"""A cross to look at, or the plus or minus of feedback."""

from corrlab.stimuli.scene import Scene


def sign(
    scene: Scene, colour: str, size: float, stroke: float, *, plus: bool = True, rise: float = 0
) -> Scene:
    """Draw it `size` across, in the middle of `scene` or `rise` above that."""
    x, y = scene.width / 2, scene.height / 2 - rise
    scene.fill_style = colour
    for across, down in [(size, stroke), (stroke, size)][: 1 + plus]:
        scene.fill_rects(x - across / 2, y - down / 2, across, down)
    return scene
