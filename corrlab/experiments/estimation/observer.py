"""A model observer who rates correlations as the people of Strain et al. (2023, 2024) did.

Fechner's law describes how strong plots look. Asked for a number, people give a higher one than it
predicts.
"""

import warnings
from functools import cached_property

import numpy as np
from scipy.special import betaincinv, ndtr

from corrlab import published
from corrlab.experiments.observer import ModelObserver
from corrlab.models.estimation.errors import PLAIN_PLOTS
from corrlab.stimuli.decay import PLAIN
from corrlab.stimuli.displays import display_name

# Shares of the variance around the mean estimate, in the public trials of Strain et al. (2024): a
# person's own level, their slope against r, their level with one display, and the single trial.
SHARES = np.array([0.27, 0.12, 0.09, 0.52])
# The mean and SD of the task's 45 values of r, which standardise r for a person's slope.
MEAN_R, SD_OF_R = 0.595, 0.233


class Model(ModelObserver):
    """Rates plots so that, over many observers, estimates have the published mean and SD.

    Each observer has lasting biases, or "habits": a level, a slope, and a level for each display.
    """

    @cached_property
    def _habits(self) -> dict[object, float]:
        return {}

    @cached_property
    def _warned(self) -> set[str]:
        return set()

    def estimate(self, r: float, condition: str) -> float:
        """Rate a correlation as one of the people of Strain et al. (2024) did.

        Its k and b play no part. It rates a display that those people did not see as a plain
        scatterplot, and a falling trend as the mirror image of a rising one, and warns of both.

        Parameters
        ----------
        r : float
            The plot's correlation.
        condition : str
            The name of its display.

        Returns
        -------
        float
            The rating.

        Examples
        --------
        >>> import corrlab as cl
        >>> print(0 <= cl.Observer(k=0.21, b=0.9, seed=1).estimate(0.5, "scatter") <= 1)
        True
        """
        if r < 0:
            self._warn_once(
                "No estimates of negative r are published, so cl.Observer rates a falling trend as "
                "the mirror image of a rising one. People may not."
            )
            return -self.estimate(-r, display_name({}, condition))
        curve = published.estimation_errors(condition)
        if curve.empty:
            curve = published.estimation_errors(PLAIN.name)
            if condition not in PLAIN_PLOTS:
                self._warn_once(
                    f"No estimates are published for {condition!r}, so cl.Observer rates it as a "
                    "plain scatterplot. Its answers say nothing about this display."
                )
        error, sd = (np.interp(r, curve["r"], curve[name]) for name in ("error", "sd"))
        habits = [self._habit(key) for key in ("level", "slope", ("display", condition))]
        weights = np.sqrt(SHARES) * [1, (r - MEAN_R) / SD_OF_R, 1, 1]
        # Mix the three habits and this trial's noise into one standard normal value.
        z = weights @ [*habits, self._rng.normal()] / np.linalg.norm(weights)
        # Turn z into an estimate through a beta distribution, which stays between 0 and 1 and keeps
        # the published mean and SD. A clipped normal would lose both.
        mean = np.clip(r - error, 0.02, 0.98)
        size = max(mean * (1 - mean) / sd**2 - 1, 1)
        return float(betaincinv(mean * size, (1 - mean) * size, ndtr(z)))

    def _warn_once(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            warnings.warn(text, stacklevel=1)

    def _habit(self, key: object) -> float:
        """This observer's lasting bias for `key`, as a standard normal value.

        It is drawn on first use. Drawing it in advance would use up random numbers, and so change a
        seeded observer's answers in other tasks.
        """
        if key not in self._habits:
            self._habits[key] = self._rng.normal()
        return self._habits[key]


class Guesser(ModelObserver):
    def estimate(self, r: float, condition: str) -> float:
        return self._rng.random()
