"""A simulated group of people who differ from each other."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from corrlab import published
from corrlab._numbers import is_whole
from corrlab.sessions.session import Session
from corrlab.sessions.tables import TASKS
from corrlab.simulation.observer import Observer
from corrlab.simulation.simulate import simulate
from corrlab.tasks.correlation import CorrelationTask
from corrlab.tasks.procedure import Task, check_task

# How much people differ. These are illustrative, and of about the size that the papers imply.
SD_OF_LOG_K = 0.25
SD_OF_PROBIT_B = 0.35
LARGEST_K, LARGEST_B = 1.9, 0.99


@dataclass(frozen=True, repr=False, eq=False)
class Group:
    """Several people's tables, pooled, and the `truth` that each was simulated from."""

    discrimination: pd.DataFrame
    bisection: pd.DataFrame
    reproduction: pd.DataFrame
    estimation: pd.DataFrame
    truth: pd.DataFrame

    def __repr__(self) -> str:
        counts = ", ".join(f"{len(getattr(self, task))} {task}" for task in TASKS)
        return f"<{self.truth['participant'].nunique()} SIMULATED observers: {counts} rows>"


def simulate_group(
    tasks: Task | Iterable[Task],
    people: int = 20,
    *,
    k: float | None = None,
    b: float | None = None,
    seed: int | None = None,
) -> Group:
    """Let `people` model observers each do all of `tasks`, in Latin-square orders.

    They vary around `k` and `b`. By default these are the published k and b of discrimination for
    each task's condition, or the basic scatterplot's where nothing is published.
    """
    given = list(tasks) if isinstance(tasks, Iterable) and not isinstance(tasks, str) else [tasks]
    if not given:
        raise ValueError(
            "There are no tasks. Give some, like [cl.Discrimination(), cl.Bisection()]."
        )
    centres = [_centre(task, k, b) for task in given]
    if not is_whole(people) or people < 1:
        raise ValueError(f"people is {people!r}. Give a whole number, 1 or more.")
    rng = np.random.default_rng(seed)
    first_seed, sessions, truth = int(rng.integers(2**30)), [], []
    for person in range(people):
        session = Session(f"sim{person + 1:0{len(str(people))}}", None, first_seed + person)
        own_k, own_b = rng.normal(0, [SD_OF_LOG_K, SD_OF_PROBIT_B])
        for task, condition, centre in centres:
            observer = Observer(
                min(centre.k * np.exp(own_k), LARGEST_K),
                min(ndtr(ndtri(centre.b) + own_b), max(LARGEST_B, centre.b)),
                seed=int(rng.integers(2**31)),
            )
            simulate(task, observer, session)
            truth.append((session.participant, condition, observer.k, observer.b))
        sessions.append(session)
    return Group(
        **{
            name: pd.concat([s._table(name) for s in sessions], ignore_index=True) for name in TASKS
        },
        truth=pd.DataFrame(
            dict.fromkeys(truth).keys(), columns=["participant", "condition", "k", "b"]
        ),
    )


def _centre(task: object, k: float | None, b: float | None) -> tuple[Task, str, Observer]:
    """The task, its condition, and the observer that people vary around."""
    check_task(task)
    assert isinstance(task, Task)
    condition = task._condition.name if isinstance(task, CorrelationTask) else task.name
    paper = published.laws(condition) or published.laws("scatter")
    assert paper is not None
    return task, condition, Observer(paper.k if k is None else k, paper.b_disc if b is None else b)
