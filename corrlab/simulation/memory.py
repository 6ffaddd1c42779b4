"""The model observer's memory for charts."""

import math

import numpy as np

from corrlab.stimuli.samples import Floats


class Memory:
    """Worse when there are more values, and alike in every channel.

    The directions of the effects follow McColeman et al. 2021, section 5.1. Their sizes are
    illustrative.
    """

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng

    def remember(self, channel: str, values: Floats) -> Floats:
        load = math.log2(len(values))
        pulled = values + 0.08 * load * (0.45 - values)
        return np.asarray(np.clip(self._rng.normal(pulled, 0.04 * load * (0.6 + values)), 0, 1))
