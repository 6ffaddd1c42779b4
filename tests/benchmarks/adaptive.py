"""How well the adaptive test measures simulated observers, and how fast. Every run is seeded.

python -m tests.benchmarks.adaptive
"""

import argparse
import time

import numpy as np
import pandas as pd
from scipy.special import ndtr

import corrlab as cl
from corrlab.models import adaptive, laws

RS = np.array([0.3, 0.6, 0.9])


class Model(cl.Observer):
    def true_jnds(self):
        return laws.jnd(RS, k=self.k, b=self.b)


class Lapsing(Model):
    """Guesses on 10% of trials in all, where the fit assumes 2%."""

    def discriminate(self, first_r, second_r):
        if self._rng.random() < (0.10 - laws.LAPSE) / (1 - laws.LAPSE):
            return int(self._rng.random() < 0.5)
        return super().discriminate(first_r, second_r)


class Curved(Model):
    """Breaks Weber's law: the JND is k(1/b − r²), so it stays level and then falls."""

    def true_jnds(self, rs=RS):
        return self.k * (1 / self.b - rs**2)

    def discriminate(self, first_r, second_r):
        jnds = (second_r - first_r) / self.true_jnds((first_r + second_r) / 2)
        p_second = laws.LAPSE / 2 + (1 - laws.LAPSE) * ndtr(laws.Z_75 * jnds)
        return int(self._rng.random() < p_second)


def accuracy(kind, protocol, count):
    """An observer with no curve counts as a miss, with an endless error."""
    rng, found, true = np.random.default_rng(0), [], []
    for seed in range(count):
        observer = kind(np.exp(rng.uniform(*np.log([0.1, 0.5]))), rng.uniform(0.55, 0.97), seed)
        session = cl.simulate(cl.Discrimination(protocol=protocol), observer)
        curves = cl.fit_discrimination(session.discrimination).curves
        curve = curves[curves["method"] == "likelihood"].set_index("r").reindex(RS)
        found.append(curve[["estimate", "low", "high"]].to_numpy(float))
        true.append(observer.true_jnds())
    estimate, low, high = np.moveaxis(found, -1, 0)
    error = estimate / true - 1
    return {
        "observer": kind.__name__,
        "protocol": protocol,
        "median_error": np.median(np.nan_to_num(np.abs(error), nan=np.inf)),
        "coverage": np.mean((low <= true) & (true <= high)),
        **{f"bias_{r}": bias for r, bias in zip(RS, np.nanmedian(error, axis=0), strict=True)},
        "no_curve": np.isnan(estimate[:, 0]).mean(),
    }


def step_ms(tests=50):
    """CPU time to pick one observer's pair and take the answer."""
    right = laws.p_correct(adaptive.BASE_R, adaptive.TEST_R, k=0.21, b=0.9)[None]
    rng, start = np.random.default_rng(0), time.process_time()
    for _ in range(tests):
        adaptive.answer_all(right, rng)
    return 1000 * (time.process_time() - start) / tests / adaptive.TRIALS


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--observers", type=int, default=500)
    count = parser.parse_args().observers
    cases = [(kind, "adaptive") for kind in (Model, Lapsing, Curved)]
    cases += [(kind, "short") for kind in (Lapsing, Curved)]
    table = pd.DataFrame(accuracy(*case, count) for case in cases)
    print(f"{count} simulated observers in each row\n{table.round(3).to_string(index=False)}")
    print(f"One step takes {step_ms():.2f} ms")


if __name__ == "__main__":
    main()
