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
from corrlab.simulation.simulate import play
from corrlab.stimuli.samples import Floats
from corrlab.tasks.correlation import CorrelationTask
from corrlab.tasks.lab import Lab, Step, task_list
from corrlab.tasks.procedure import Task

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
    tasks: Task | Iterable[Task] | Lab,
    people: int = 20,
    *,
    k: float | None = None,
    b: float | None = None,
    seed: int | None = None,
) -> Group:
    """Let `people` model observers each do all of `tasks`, or a lab.

    They vary around `k` and `b`. By default these are the published k and b of discrimination for
    each task's condition, or the basic scatterplot's where nothing is published.
    """
    sessions, truth = simulated_sessions(tasks, people, k, b, seed)
    return Group(
        **{
            name: pd.concat([s._table(name) for s in sessions], ignore_index=True) for name in TASKS
        },
        truth=truth,
    )


def simulated_sessions(
    tasks: Task | Iterable[Task] | Lab,
    people: int,
    k: float | None,
    b: float | None,
    seed: int | None,
) -> tuple[list[Session], pd.DataFrame]:
    alike = [] if isinstance(tasks, Lab) else [Step(task, {}) for task in task_list(tasks)]
    if not is_whole(people) or people < 1:
        raise ValueError(f"people is {people!r}. Give a whole number, 1 or more.")
    rng = np.random.default_rng(seed)
    first_seed, sessions, truth = int(rng.integers(2**30)), [], []
    for person in range(people):
        session = Session(f"sim{person + 1:0{len(str(people))}}", None, first_seed + person)
        own = rng.normal(0, [SD_OF_LOG_K, SD_OF_PROBIT_B])
        for step in tasks._steps(session.participant) if isinstance(tasks, Lab) else alike:
            observer = someone(step.task, own, rng, k, b)
            play(step, observer, session)
            truth.append((session.participant, _condition(step.task), observer.k, observer.b))
        sessions.append(session)
    names = ["participant", "condition", "k", "b"]
    return sessions, pd.DataFrame(dict.fromkeys(truth).keys(), columns=names)


def someone(
    task: Task,
    own: Floats,
    rng: np.random.Generator,
    k: float | None = None,
    b: float | None = None,
) -> Observer:
    """An observer who differs from the usual one for `task` by `own`, in log k and probit b."""
    paper = published.usual_laws(_condition(task))
    centre = Observer(paper.k if k is None else k, paper.b_disc if b is None else b)
    return Observer(
        min(centre.k * np.exp(own[0]), LARGEST_K),
        min(ndtr(ndtri(centre.b) + own[1]), max(LARGEST_B, centre.b)),
        seed=int(rng.integers(2**31)),
    )


def _condition(task: Task) -> str:
    return task._condition.name if isinstance(task, CorrelationTask) else task.name
