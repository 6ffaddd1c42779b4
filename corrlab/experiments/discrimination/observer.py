"""How a model observer picks the more correlated plot, and how `cl.plan` measures one."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from corrlab.experiments.discrimination.procedure import GRIDS
from corrlab.experiments.discrimination.task import PRACTICE
from corrlab.experiments.observer import ModelObserver, PilotRow, Planning, RunTask, Study
from corrlab.models import changes, laws
from corrlab.models.groups.significance import LOG
from corrlab.models.weber import adaptive, likelihood
from corrlab.models.weber.fit import TRIALS, read_discrimination
from corrlab.models.weber.likelihood import ANSWERS, Posterior
from corrlab.procedures.adaptive import answer_all
from corrlab.stimuli.samples import Floats


class Model(ModelObserver):
    def discriminate(self, first_r: float, second_r: float) -> int:
        """Say which of two correlations looks stronger, with noise.

        Parameters
        ----------
        first_r, second_r : float
            The two plots' correlations. Only their strength counts.

        Returns
        -------
        int
            0 if the first looks more correlated, and 1 if the second does.

        Examples
        --------
        >>> import corrlab as cl
        >>> observer = cl.Observer(k=0.21, b=0.9, seed=1)
        >>> sum(observer.discriminate(0.2, 0.9) for trial in range(100)) > 90
        True
        """
        first, second = abs(first_r), abs(second_r)
        right = self._rng.random() < laws.p_correct(first, second, k=self.k, b=self.b)
        return int((second > first) == right)


class Guesser(ModelObserver):
    def discriminate(self, first_r: float, second_r: float) -> int:
        return int(self._rng.integers(2))


class JndPlanning(Planning):
    measure = "JND"
    scale = LOG
    protocol = "adaptive"
    b_column = "b"
    spread_source = "as among 48 people in Yang et al. (2018)"
    effect_spread_source = "as between runs by one person in Yang et al. (2018), with one design"
    pilot_columns = TRIALS

    def with_effect(self, k: Floats, b: Floats, factor: Floats) -> tuple[Floats, Floats]:
        return k * factor, b

    def measure_all(
        self, study: Study, k: Floats, b: Floats, rng: np.random.Generator, run_task: RunTask
    ) -> tuple[Floats, float]:
        def p_right(pairs: Floats) -> Floats:
            return laws.p_correct(*pairs.T, k=k, b=b)

        # The adaptive test can be run on all observers at once, which is quicker than the script.
        if study.protocol == "adaptive":
            length = study.options.get("trials", adaptive.TRIALS)
            answers = list(answer_all(GRIDS[adaptive.NEWEST], p_right, len(k), rng, length))
            trials = float(length + len(PRACTICE))
        else:
            tables, trials = run_task()
            answers = [table[ANSWERS].to_numpy(float) for table in tables]
        if np.mean([likelihood.flaw(own, one_base=True) == "perfect" for own in answers]) > 0.2:
            raise ValueError(
                f"With k = {study.k:g}, many observers get every answer right, so the task cannot "
                "measure them. Give a larger k."
            )
        at = likelihood.anchor(study.options.get("bases", []))
        return np.array([Posterior(own).jnd(at) for own in answers]), trials

    def scores(self, results: Floats) -> Floats:
        return np.log(results)

    def in_pilot(self, pilot: pd.DataFrame) -> Iterator[PilotRow]:
        each = dict(list(read_discrimination(pilot)[0].rows.groupby("condition")))
        at = likelihood.anchor(*map(changes.own_bases, each.values()))
        for condition, rows in each.items():
            for person, own in likelihood.each_person(rows, despite=likelihood.EXTREMES).items():
                yield person, condition, np.log(own.jnd(at)), np.log(own.jnd(at))


PLANNING = JndPlanning()
