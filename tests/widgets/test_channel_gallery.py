from itertools import combinations

import numpy as np
import pytest
from matplotlib.textpath import TextPath

import corrlab as cl


def test_an_own_channel_is_shown_beside_the_named_ones():
    @cl.channel
    def side(canvas, value):
        canvas.fill_rect(5, 300, 5 + 60 * value)

    controls, canvas, *_ = cl.gallery(["bar", side]).children
    values = [float(each) for each in controls.children[2].value[18:].split(", ")]
    calls = canvas._scene.calls
    assert [call.text for call in calls if call.text] == ["bar", side.label]
    widths = [w for call in calls if call.name == "fill_styled_rects" for w in call.arrays[2]]
    assert widths == pytest.approx([5 + 60 * value for value in values])
    with pytest.raises(ValueError, match="'scatter' is no channel"):
        cl.gallery(["scatter", side])


def titles(gallery):
    return [call for call in gallery.children[1]._scene.calls if call.text]


@pytest.mark.parametrize("names", [["bar", "area"], ["line", "angle"], "length"])
def test_channels_are_shown_by_their_names(names):
    gallery = cl.gallery(names)
    assert [call.text for call in titles(gallery)] == np.atleast_1d(names).tolist()
    assert gallery.children[0].children[0].description == "Marks"


def test_line_is_the_display_unless_it_is_among_channels():
    assert cl.gallery(["line", "radar"]).children[0].children[0].description == "Correlation r"
    with pytest.raises(ValueError, match="either channels or displays"):
        cl.gallery(["bar", "radar"])


def test_long_names_keep_clear_of_each_other():
    names = [cl.decay("typical", "typical", base=base, floor=0.25, scale=3) for base in (0.3, 0.4)]
    gallery = cl.gallery([*names, "scatter"])
    boxes = [
        TextPath(np.ravel(call.arrays), call.text, size=14).get_extents()
        for call in titles(gallery)
    ]
    assert " ".join(call.text for call in titles(gallery)) == " ".join([*names, "scatter"])
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert max(box.x1 for box in boxes) < gallery.children[1]._scene.width
