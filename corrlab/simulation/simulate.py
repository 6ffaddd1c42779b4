"""Model observers do tasks without a screen: alone, as a group, or as a practice class."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from corrlab._values import is_whole
from corrlab.sessions import tables
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.data import Pooled, counts, tables_of
from corrlab.sessions.journal import encoded, file_name
from corrlab.sessions.session import Session, check_session
from corrlab.simulation.observer import Guesser, Observer, b_column, condition_of, label_of, someone
from corrlab.tasks.lab import Lab, Step, steps_of, task_list
from corrlab.tasks.registry import TASKS
from corrlab.tasks.task import Task

# In a practice class, a student whose number modulo 12 is one of these guesses, rushes, or stops
# halfway through the last task. That gives the class view something to flag.
GUESSES, RUSHES, STOPS = 4, 7, 10


def simulate(task: Task | Lab, observer: Any, session: Session | None = None) -> Session:
    """Have a model observer do the whole of a task or a lab.

    Its rows, and every result from them, are marked as simulated. It skips questions. Each call is
    a new attempt, and a fit pools a person's attempts, so rehearse again in a new folder.

    Parameters
    ----------
    task : task or Lab
        What to do.
    observer : object
        A `cl.Observer`, or any object with the task's method. It is never shown a picture.

        - ``discriminate(first_r, second_r)`` gives 0 or 1, for the more correlated.
        - ``bisect(low_r, high_r)`` gives the r that looks halfway.
        - ``estimate(r, condition)`` gives a rating.
        - ``reproduce(channel, values)`` gives the values as they are redrawn.
        - ``respond(trial)``, for a task of your own, gets the trial's dict, and gives one of the
          choices or a number on the slider. It may have ``follow_up(trial, answer)`` too.
    session : Session, optional
        Where to save the answers. By default they are kept in memory.

    Returns
    -------
    Session
        The session, with the answers in it.

    See Also
    --------
    simulate_group : Many observers at once, for the built-in tasks.

    Examples
    --------
    An observer who sees r as it is has no bias:

    >>> import corrlab as cl
    >>> class Literal:
    ...     def bisect(self, low_r, high_r):
    ...         return (low_r + high_r) / 2
    >>> session = cl.simulate(cl.Bisection(), Literal())
    >>> abs(cl.fit_bisection(session.bisection).params["estimate"].item()) < 0.1
    True
    """
    if session is None:
        seed = observer.session_seed if isinstance(observer, Observer) else None
        session = Session("simulated", folder=None, seed=seed)
    check_session(session)
    steps = steps_of(task, session.participant)
    for step in steps:
        _check_observer(observer, step.task)
    for step in steps:
        play(step, observer, session)
    return session


def play(step: Step, observer: Any, session: Session) -> None:
    """Have `observer` answer every trial of the step's task, as a new attempt in `session`."""
    attempt = Attempt(step.task, session, fresh=True, simulated=True, place=step.place)
    while (trial := attempt.sequence.trial) is not None:
        # Call `accept` first, so that an observer's method that returns None raises an error.
        # `save` would take None to mean an interrupted trial.
        attempt.save(attempt.sequence.number, trial.accept(trial.ask(observer)), {})
    session.notify()


def _check_observer(observer: Any, task: Task) -> None:
    if isinstance(observer, type):
        raise TypeError(f"Add brackets to make the observer: {observer.__name__}(...).")
    if not task.measures or callable(getattr(observer, method := task.observer_method, None)):
        return
    if not hasattr(Observer, method):
        raise TypeError(
            f"{label_of(task)} needs an observer of your own, and {observer!r} has no {method} "
            f"method. Write a class with def {method}(self, trial), which returns a choice or a "
            "number."
        )
    raise TypeError(
        f"{task.title} needs an observer with a {method} method, and {observer!r} has none. "
        "Add one, or use cl.Observer(k=0.21, b=0.9)."
    )


@dataclass(frozen=True, repr=False, eq=False)
class Group(Pooled):
    """The answers of several model observers, as `cl.simulate_group` returns them.

    It can stand wherever what `cl.load` returns can.

    Attributes
    ----------
    truth : pandas.DataFrame
        What each observer was simulated from.

        - ``participant``, ``condition``: the observer, and the condition.
        - ``k``, ``b``: their values, which are those of discrimination if that was among the tasks.
        - ``b_est``: their b in bisection.
    discrimination, bisection, estimation : pandas.DataFrame
        A row for each trial of that task. ``cl.write_up(data).dictionary`` explains each column of
        these and the other tables of answers.
    reproduction : pandas.DataFrame
        A row for each mark that was redrawn.
    own : pandas.DataFrame
        A row for each trial of every task made with `cl.task`.
    question : pandas.DataFrame
        A row for each answer to a `cl.Question`.
    skipped : pandas.DataFrame
        A row for each task that someone chose to skip.

    Methods
    -------
    summarise
        Sum up and test the answers to a task made with `cl.task`.
    export
        Write every row to a spreadsheet or an archive.
    gradebook
        Give the share of each lab that each student finished.

    Examples
    --------
    Each observer's fitted b beside the true one:

    >>> import corrlab as cl
    >>> group = cl.simulate_group(cl.Bisection(), people=3, seed=1)
    >>> fitted = cl.fit_bisection(group.bisection).observers
    >>> both = fitted.merge(group.truth, on=["participant", "condition"], suffixes=["", "_true"])
    >>> len(both)
    3
    """

    truth: pd.DataFrame

    def __repr__(self) -> str:
        people = self.truth["participant"].nunique()
        return f"<{people} SIMULATED observers: {counts(tables_of(self))} rows>"


def simulate_group(
    tasks: Task | Iterable[Task] | Lab,
    people: int = 20,
    *,
    k: float | None = None,
    b: float | None = None,
    seed: int | None = None,
) -> Group:
    """Have a group of model observers, who differ as real people do, each do some tasks.

    Parameters
    ----------
    tasks : task, list of tasks or Lab
        What each of them does. For a task made with `cl.task`, corrlab has no model, so use
        `cl.simulate`.
    people : int, default 20
        How many observers there are.
    k, b : float, optional
        The values that they vary around. By default these are such that the papers' analyses find
        the published values for each task's display, or else the scatterplot's. Their b is then
        higher in discrimination than in bisection, since staircases read it low.
    seed : int, optional
        Fixes the observers, their trials and their answers.

    Returns
    -------
    Group
        Their tables, which are marked as simulated, and the truth behind them.

    See Also
    --------
    Observer : What k and b mean, and what the model leaves out.
    plan : Simulate many studies, to find how many people are needed.

    Examples
    --------
    >>> import corrlab as cl
    >>> group = cl.simulate_group(cl.Bisection(), people=3, seed=1)
    >>> group.bisection["participant"].unique().tolist()
    ['sim1', 'sim2', 'sim3']
    """
    alike = [] if isinstance(tasks, Lab) else [Step(task, {}) for task in task_list(tasks)]
    if not is_whole(people) or people < 1:
        raise ValueError(f"people is {people!r}. Give a whole number, 1 or more.")
    rng = np.random.default_rng(seed)
    first_seed, sessions = int(rng.integers(2**30)), []
    truth: dict[tuple[str, str], dict[str, float]] = {}
    for person in range(people):
        session = Session(f"sim{person + 1:0{len(str(people))}}", None, first_seed + person)
        z = rng.normal(size=2)
        for step in tasks.steps(session.participant) if isinstance(tasks, Lab) else alike:
            if not step.task.measures:
                play(step, None, session)
                continue
            observer = someone(step.task, z, rng, k, b)
            play(step, observer, session)
            row = truth.setdefault((session.participant, condition_of(step.task)), {})
            column = b_column(step.task)
            # Record the first task's k and b, unless discrimination's come to replace them.
            if not row or column == "b":
                row.update(k=observer.k, b=observer.b)
            if column:
                row[column] = observer.b
        sessions.append(session)
    rows = [{"participant": who, "condition": name} | row for (who, name), row in truth.items()]
    return Group.of(
        {name: _table(sessions, name) for name in TASKS},
        truth=pd.DataFrame(rows, columns=["participant", "condition", "k", "b", "b_est"]),
    )


def _table(sessions: list[Session], task: str) -> pd.DataFrame:
    found = [row for session in sessions for row in tables.rows(session.journal.records, task)]
    return tables.framed(found, task)


def write_practice_class(
    folder: Path,
    tasks: Sequence[Task],
    students: int,
    seed: int | None,
    progress: Callable[[range], Iterable[int]] = iter,
) -> None:
    """Write a journal for each of some simulated students, to rehearse a lab with.

    `folder` must be new or empty, so that no real answer is touched.
    """
    folder.mkdir(parents=True, exist_ok=True)
    if any(not path.name.startswith(".") for path in folder.iterdir()):
        raise FileExistsError("it is not empty")
    lab, rng = Lab(tasks, name="Practice class"), np.random.default_rng(seed)
    for number in progress(range(1, students + 1)):
        session = Session(f"sim-{number:0{len(str(students))}}", None, int(rng.integers(2**31)))
        _take_lab(lab, session, number % 12, rng)
        (folder / file_name(session.participant)).write_bytes(encoded(session.journal.records))


def _take_lab(lab: Lab, session: Session, habit: int, rng: np.random.Generator) -> None:
    """Simulate one student. `habit` is GUESSES, RUSHES or STOPS, or any other number for none."""
    z = rng.normal(size=2)
    steps = lab.steps(session.participant)
    for step in steps:
        observer = Guesser(rng) if habit == GUESSES else someone(step.task, z, rng)
        usual_ms = step.task.answer_ms / (10 if habit == RUSHES else 1)
        attempt = Attempt(step.task, session, simulated=True, place=step.place)
        while (trial := attempt.sequence.trial) is not None:
            if habit == STOPS and step is steps[-1] and trial.progress >= 0.5:
                return
            measured = {"rt_ms": float(round(usual_ms * rng.lognormal(0, 0.3)))}
            attempt.record(attempt.sequence.number, trial.ask(observer), measured)
