"""Odd but ordinary students, each as a change to an honest table of answers from 0 to 1."""

import numpy as np


def _instead(share):
    def answer(shown, honest, rng):
        return np.where(rng.random(len(shown)) < share, rng.random(len(shown)), honest)

    return answer


ANSWERS = {
    "honest": lambda shown, honest, rng: honest,
    "stopped early": lambda shown, honest, rng: honest,
    "reversed": lambda shown, honest, rng: 1 - honest,
    "careless": _instead(0.3),
    "guessing": _instead(1),
    "coarse": lambda shown, honest, rng: np.round(2 * honest) / 2,
    "perfect": lambda shown, honest, rng: shown.round(2),
    "one answer": lambda shown, honest, rng: np.full(len(shown), rng.choice([0, 0.5, 1])),
    "timid": lambda shown, honest, rng: 0.5 + 0.3 * (honest - 0.5),
    "far too low": lambda shown, honest, rng: honest - 0.35,
    "far too high": lambda shown, honest, rng: honest + 0.35,
}


def student(kind, rows, shown, seed):
    """`rows` are in the order answered, and `shown` names the column of true values."""
    rng = np.random.default_rng(seed)
    answers = ANSWERS[kind](rows[shown].to_numpy(), rows["response"].to_numpy(), rng)
    rows = rows.assign(response=np.clip(answers, 0, 1))
    return rows[: int(len(rows) * rng.uniform(0.05, 0.6))] if kind == "stopped early" else rows
