"""The model observer's memory for charts. It is illustrative, and is no fit to anyone's data."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from corrlab.experiments.observer import ModelObserver
from corrlab.stimuli.samples import Floats

ANCHOR = 0.45  # Values are pulled towards this, so small ones grow and large ones shrink.
# The time constant, in charts, with which early underestimation fades and tiredness adds noise.
SETTLING = 30


class Habit(NamedTuple):
    """How the memory for one channel differs from the usual.

    `shift` is added to every value. The others are multipliers: of the noise, of the effect of more
    marks, and of how fast the noise grows with the value.
    """

    shift: float = 0.0
    noise: float = 1.0
    by_marks: float = 1.0
    by_value: float = 1.0


HABITS = {
    "bar": Habit(noise=0.9, by_marks=0.85),
    "line": Habit(shift=-0.025, noise=1.1, by_value=1.3),
    "luminance": Habit(noise=1.05, by_marks=0.9, by_value=0.5),
    "area": Habit(shift=0.025, noise=0.85),
    "length": Habit(by_marks=0.85),
    "angle": Habit(noise=0.75, by_marks=1.5),
}


class Model(ModelObserver):
    """A memory that is worse for more marks and larger values, and differs little by channel.

    The directions of the effects follow McColeman et al. 2021, sections 5.1, 5.2 and 6.2. Their
    sizes are illustrative.
    """

    _charts = 0  # How many this observer has redrawn.

    def reproduce(self, channel: str, values: ArrayLike) -> Floats:
        """Redraw a chart's values from a memory that is invented, and only for illustration.

        Its k and b play no part.

        Parameters
        ----------
        channel : str
            The name of the chart's channel, such as ``"bar"``.
        values : array_like
            The values shown, from 0 to 1.

        Returns
        -------
        numpy.ndarray
            The values as they are redrawn.

        Examples
        --------
        >>> import corrlab as cl
        >>> cl.Observer(k=0.21, b=0.9, seed=1).reproduce("bar", [0.2, 0.9]).shape
        (2,)
        """
        values = np.asarray(values, dtype=float)
        if not values.size:
            return values
        habit = HABITS.get(channel, Habit())
        # The load on memory is 1 for two marks, and grows with each doubling of their number.
        load = max(1 + habit.by_marks * (math.log2(len(values)) - 1), 0.5)
        fresh = math.exp(-self._charts / SETTLING)
        self._charts += 1
        # How far this chart's mean lies above 0.55, the mean of the values that the task shows.
        crowding = float(values.mean()) - 0.55

        bias = habit.shift + 0.08 * load * (ANCHOR - values) - 0.03 * fresh - 0.06 * crowding
        usual = 0.042 * habit.noise * load * (1.1 - 0.1 * fresh)
        spread = usual * np.exp(0.9 * habit.by_value * (values - 0.55) + 0.3 * crowding)
        return np.asarray(np.clip(self._rng.normal(values + bias, spread), 0, 1))


class Guesser(ModelObserver):
    def reproduce(self, channel: str, values: ArrayLike) -> Floats:
        return self._rng.random(np.shape(values))
