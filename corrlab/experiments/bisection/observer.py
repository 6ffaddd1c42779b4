"""How a model observer sets the halfway plot, and how `cl.plan` measures one."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from corrlab.experiments import observer
from corrlab.experiments.observer import ModelObserver, PilotRow, Planning, RunTask, Study
from corrlab.models import laws, theory
from corrlab.models.fechner import FEWEST_SETTINGS, SETTINGS, own_b, own_bs, read_bisection
from corrlab.models.groups.significance import ERROR_OF_BISECTION, TRANSFORMS
from corrlab.stimuli.samples import Floats

# A setting averages the noise of this many looks. The number is illustrative: no paper gives it.
LOOKS = 10
# A rising grid of b, on which `with_effect` interpolates to find the b that has a given error.
BS = 1 - np.geomspace(0.999, 0.001, 500)


class Model(ModelObserver):
    def bisect(self, low_r: float, high_r: float) -> float:
        """Give the r that looks halfway between two correlations, with noise.

        It is where 1/b − r is the geometric mean of its values at the two.

        Parameters
        ----------
        low_r, high_r : float
            The weaker and the stronger correlation.

        Returns
        -------
        float
            The setting.

        Examples
        --------
        >>> import corrlab as cl
        >>> print(cl.Observer(k=0.21, b=0.9, seed=1).bisect(0, 1) > 0.5)
        True
        """
        # The SD of one look at one plot, in ln(1/b − r). Telling two plots apart takes a look at
        # each, hence the √2, and is right 75% of the time at one JND.
        one_look = float(laws.log_threshold(self.k)) / laws.Z_75 / math.sqrt(2)
        noise = self._rng.normal(0, one_look / math.sqrt(LOOKS))
        halfway = math.sqrt((1 / self.b - low_r) * (1 / self.b - high_r)) * math.exp(noise)
        return min(max(1 / self.b - halfway, low_r), high_r)


class Guesser(ModelObserver):
    def bisect(self, low_r: float, high_r: float) -> float:
        return self._rng.uniform(low_r, high_r)


class ErrorPlanning(Planning):
    """Plans studies that compare the error: how far perceived correlation falls short of r."""

    measure = "error"
    scale = ERROR_OF_BISECTION
    protocol = "short"
    b_column = "b_est"
    spread_source = "which makes b vary as among 20 people in Rensink (2017)"
    effect_spread_source = "a guess for bisection, taken over from discrimination"
    pilot_columns = SETTINGS

    def with_effect(self, k: Floats, b: Floats, factor: Floats) -> tuple[Floats, Floats]:
        return k, np.interp(theory.error(b) * factor, theory.error(BS), BS)

    def measure_all(
        self, study: Study, k: Floats, b: Floats, rng: np.random.Generator, run_task: RunTask
    ) -> tuple[Floats, float]:
        tables, trials = run_task()
        return np.array([own_b(table) for table in tables]), trials

    def scores(self, results: Floats) -> Floats:
        """Each error as a share of the mean error. A log will not do: errors can be 0 or less."""
        errors = theory.error(results)
        return errors / (errors.mean() if errors.mean() > 0 else np.nan)

    def in_pilot(self, pilot: pd.DataFrame) -> Iterator[PilotRow]:
        rows = read_bisection(pilot).rows
        settings = rows.groupby(["participant", "condition"])["r"].transform("size")
        for condition, own in own_bs(rows[settings >= FEWEST_SETTINGS]).groupby("condition"):
            b = own["b"].to_numpy(float)
            # `spread` is an SD of log k, so rescale probit b to those units.
            levels = TRANSFORMS["probit"].to(b) * observer.SD_OF_LOG_K / observer.SD_OF_PROBIT_B
            for person, level, score in zip(
                own["participant"], levels, self.scores(b), strict=True
            ):
                yield person, condition, level, score


PLANNING = ErrorPlanning()
