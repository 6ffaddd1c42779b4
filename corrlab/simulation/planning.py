"""How many people a comparison of two designs needs, and how long it will take."""

import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from corrlab._values import is_number, is_whole, one_or_many
from corrlab.experiments.correlation.task import CorrelationTask
from corrlab.experiments.observer import Pilot, Study
from corrlab.models import checks
from corrlab.models.intervals import wilson
from corrlab.models.result import ALPHA, frame
from corrlab.presentation.headline import change_phrases
from corrlab.simulation.assumptions import assume, seconds_a_trial
from corrlab.simulation.observer import PLANNING
from corrlab.simulation.plan_result import MOST_PEOPLE, Plan, Words, plan_of, reported
from corrlab.simulation.resampling import FEWEST_PEOPLE, Contrast
from corrlab.simulation.studies import Batch, run_batch
from corrlab.stimuli.samples import Floats
from corrlab.tasks.registry import TASKS, USERS_TASKS, module_of
from corrlab.tasks.task import Task, check_task

# Studies are simulated in batches of at least this many, each of which is one job for an executor.
BATCH = 100


def plan(
    task: Task | str | Sequence[Task | str] | None = None,
    effect: float = 0.2,
    people: int | Iterable[int] = (6, 10, 15, 20, 25, 30, 40),
    *,
    within: bool = True,
    spread: float | None = None,
    effect_spread: float | None = None,
    k: float | None = None,
    b: float | None = None,
    pilot: Any = None,
    studies: int = 1000,
    seed: int | None = 0,
    executor: Executor | None = None,
    progress: bool = True,
    by: str | Sequence[str] | None = None,
    compare: Sequence[object] | None = None,
    difference: float | None = None,
    measure: str | None = None,
) -> Plan:
    """Find how many people a comparison of two conditions needs, by simulating the study.

    For discrimination and bisection, model observers do the task with a baseline display and a new
    design, and are tested as `cl.compare_designs` will test your people. For a task made with
    `cl.task`, each study draws its people from your `pilot`. The plan is for one pair of
    conditions, with no correction for others, and not for an interaction.

    Parameters
    ----------
    task : Discrimination, Bisection, CustomTask, str or list, optional
        The baseline's task. By default it is the adaptive test of the scatterplot. Give a task of
        your own as you would to ``summarise``.
    effect : float, default 0.2
        The share by which the other condition's measure is smaller than the baseline's, from −2 to
        0.9. That is the JND, or in bisection the error, or your own task's main measure. Choose the
        least that matters, and not what a pilot found.
    people : int or list of int, default (6, 10, 15, 20, 25, 30, 40)
        The sizes of study to try, each counting everyone in it, up to 2,000.
    within : bool, default True
        Whether each person sees both conditions. Otherwise people are split between them.
    spread : float, optional
        For a built-in task, the SD of log k between people, from 0 to 1. The SD of the probit of b
        is 1.3 times this. By default it is 0.5, as among the 48 people of Yang et al. (2018), or
        that of a `pilot` with eight real people.
    effect_spread : float, optional
        For a built-in task, the SD between people of the log ratio of their two conditions, from 0
        to 1. By default it is 0.25, from the same study, which for bisection is a guess. A `pilot`
        in which eight people did two displays gives its own, roughly. Within people, this matters
        more than `spread`.
    k, b : float, optional
        For a built-in task, the typical person. By default they are those for which the papers'
        analysis finds the baseline's published values, or else the scatterplot's.
    pilot : Session, Loaded, Group or pandas.DataFrame, optional
        Answers so far. They give the time that an answer takes, which is otherwise a guess, and the
        two spreads. A task of your own needs a pilot of five or more people. Model observers count
        only there, and only if it has no real people.
    studies : int, default 1000
        How many studies of each size to simulate: 100 or more. Use 2,000 for a number that you will
        publish.
    seed : int or None, default 0
        The seed of the simulation. With None, each call gives another result.
    executor : concurrent.futures.Executor, optional
        Shares out the work for a built-in task, and does not change the result.
    progress : bool, default True
        Show a progress bar.
    by : str or list of str, optional
        For a task of your own, a factor whose values are compared in place of conditions. With
        several, the first is compared and the rest are averaged.
    compare : (str, str), optional
        For a task of your own, the baseline and the other condition. By default they are the first
        two.
    difference : float, optional
        For a task of your own, in place of `effect`: how much higher the other condition is, in the
        measure's units. For a share, 0.05 is 5 percentage points.
    measure : str, optional
        For a task of your own, another measure than the main one, such as ``"follow_up"``.

    Returns
    -------
    Plan
        The power, margin of error and testing time at each size, which `cl.plot` draws.

    See Also
    --------
    compare_designs : The analysis that is planned, for built-in tasks.
    Session.summarise : The analysis that is planned, for your own.

    Notes
    -----
    Model observers never learn or tire, and a pilot gives a spread only roughly, so try pessimistic
    values too.

    Examples
    --------
    >>> import corrlab as cl
    >>> plan = cl.plan(cl.Bisection(), effect=0.5, people=[2, 40], studies=100, progress=False)
    >>> plan.needed
    40
    """
    _check(effect, within, spread, effect_spread)
    sizes = _sizes(people, within)
    if not is_whole(studies) or studies < BATCH:
        raise ValueError(f"studies is {studies!r}. Give a whole number, {BATCH} or more.")
    if seed is not None and not (is_whole(seed) and seed >= 0):
        raise ValueError(f"seed is {seed!r}. Give a whole number, 0 or more, or None.")
    if _is_users(task):
        _refuse("a built-in task", spread=spread, effect_spread=effect_spread, k=k, b=b)
        scores = _pilot(pilot, task, by, measure)
        contrast = Contrast.of(scores, compare, bool(within), effect, difference)
        return _from_pilot(contrast, sizes, studies, seed)
    task = _baseline(task)
    _refuse(
        "a task made with cl.task", by=by, compare=compare, difference=difference, measure=measure
    )
    trials_so_far = _real_rows(pilot, task.name)
    assumed, sources = assume(task, trials_so_far, k, b, spread, effect_spread)
    study = Study.of(task, within=bool(within), effect=float(effect), **assumed)

    counts = [len(part) for part in np.array_split(range(studies), studies // BATCH)]
    seeds = np.random.SeedSequence(seed).spawn(len(counts))
    jobs = [(study, sizes, count, own) for count, own in zip(counts, seeds, strict=True)]
    batches = _run(jobs, executor, progress)

    table = frame(zip(sizes, *_power(batches), strict=True), ["people", "power", "low", "high"])
    table["margin"] = np.nanmedian(np.hstack([batch.margin for batch in batches]), axis=1)
    size = f"{abs(study.effect):.0%} {'smaller' if study.effect > 0 else 'larger'}"
    return plan_of(
        table,
        effect=study.effect,
        trials=(2 if within else 1) * float(np.mean([batch.trials for batch in batches])),
        pace=seconds_a_trial(task.answer_ms, task.fixed_ms, trials_so_far),
        words=Words(
            simulated=_assumed(study, studies),
            supposition=f"the new design's {PLANNING[study.task].measure} is {size}",
            longer="a longer protocol",
            assumed=sources,
            ends="the simulation's own uncertainty",
        ),
    )


def _is_users(task: object) -> bool:
    """Whether this is what `summarise` takes: a task made with `cl.task`, its name, or a list."""
    given = task if isinstance(task, list | tuple) and task else [task]
    return all(isinstance(each, str | TASKS[USERS_TASKS]) for each in given)


def _refuse(kind: str, **arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise ValueError(f"{name} is only for {kind}. Leave it out.")


def _pilot(given: Any, task: object, by: object, measure: str | None) -> Pilot:
    """Model observers' rows count only if the pilot has no others."""
    if given is None:
        raise TypeError(
            f"task is {task!r}, which has no model, so it needs a pilot. Give the answers of "
            f'{FEWEST_PEOPLE} or more people: cl.plan(task, pilot=cl.load("corrlab-data")).'
        )
    real = _real_rows(given, USERS_TASKS)
    assert real is not None
    everyone = given if isinstance(given, pd.DataFrame) else given.table(USERS_TASKS)
    if not {*TASKS[USERS_TASKS].table.needs[0]} <= set(everyone):
        raise ValueError("The pilot has no rows of a task made with cl.task. Give its whole table.")
    read: Callable[..., Pilot] = module_of(USERS_TASKS, "pilot").read_pilot
    return read(real if len(real) else everyone, task, by, measure)


def _from_pilot(contrast: Contrast, sizes: list[int], studies: int, seed: int | None) -> Plan:
    pilot, design = contrast.pilot, "within" if contrast.within else "between"
    # In separate groups, a person does only one of the conditions that the pilot's people did.
    shared = 1 if contrast.within else pilot.scores.count(axis=1).max()
    times = pd.DataFrame({"rt_ms": pilot.times})
    table = contrast.power(sizes, studies, seed)
    return plan_of(
        table,
        effect=contrast.effect,
        trials=pilot.trials / shared,
        pace=seconds_a_trial(TASKS[USERS_TASKS].answer_ms, pilot.fixed_ms, times),
        words=Words(
            simulated=f"SIMULATED: {studies:,} studies of each size, of {pilot.name} {design} "
            "people, drawn from the pilot.",
            supposition=contrast.supposition(),
            longer="more trials",
            assumed=[contrast.assumed(reported(table))],
            ends="the power at the most and the least that people could well differ",
        ),
    )


def _baseline(task: object) -> CorrelationTask:
    """Check that `task` can be planned. None gives the default, the first task in `PLANNING`."""
    name, planning = next(iter(PLANNING.items()))
    if task is None:
        task = TASKS[name](protocol=planning.protocol)
    if isinstance(task, CorrelationTask) and task.name in PLANNING:
        return task
    if isinstance(task, type):
        check_task(task)
    kinds = " or a ".join(f"cl.{TASKS[each].__name__}" for each in PLANNING)
    raise TypeError(
        f"task is {task!r}. Give the baseline's task alone, as a {kinds}: "
        f'cl.plan(cl.{TASKS[name].__name__}("scatter", "{planning.protocol}"), effect=0.2). '
        "A task made with cl.task can be planned too."
    )


def _check(effect: float, within: bool, spread: float | None, effect_spread: float | None) -> None:
    if not is_number(effect) or not -2 <= effect <= 0.9:
        raise ValueError(
            f"effect is {effect!r}. Give a share from -2 to 0.9: 0.2 means that the new design's "
            "JND is 20% smaller, and -0.2 that it is 20% larger."
        )
    if within not in (True, False):
        raise ValueError(f"within is {within!r}. Give True, or False for separate groups.")
    for name, value in [("spread", spread), ("effect_spread", effect_spread)]:
        if value is not None and not (is_number(value) and 0 <= value <= 1):
            raise ValueError(f"{name} is {value!r}. Give an SD from 0 to 1: 0.25 is about 25%.")


def _real_rows(pilot: Any, task: str) -> pd.DataFrame | None:
    """The pilot's table for `task`, without the rows of model observers."""
    if pilot is None:
        return None
    table = pilot if isinstance(pilot, pd.DataFrame) else getattr(pilot, task, None)
    if not isinstance(table, pd.DataFrame):
        raise TypeError(
            f"pilot is {type(pilot).__name__}. Give a session, a loaded group, or a table."
        )
    return table[checks.truth(table["simulated"]) != 1] if "simulated" in table else table


def _sizes(people: int | Iterable[int], within: bool) -> list[int]:
    given = one_or_many(people)
    fewest = 2 if within else 4
    if not given or not all(is_whole(n) and fewest <= n <= MOST_PEOPLE for n in given):
        raise ValueError(
            f"people is {people!r}. Give whole numbers from {fewest} to {MOST_PEOPLE}, like "
            "[10, 20, 40]."
        )
    return sorted({int(n) for n in given})


def _run(
    jobs: list[tuple[Study, list[int], int, Any]], executor: Executor | None, progress: bool
) -> list[Batch]:
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise TypeError(
            f"executor is {executor!r}. Give one such as ProcessPoolExecutor(), or a Dask client's "
            "get_executor()."
        )
    futures = [executor.submit(run_batch, *job) for job in jobs] if executor else []
    results = (future.result() for future in futures) if futures else (run_batch(*j) for j in jobs)
    batches, total = [], sum(job[2] for job in jobs)
    # The bar goes to stdout, because a notebook shows anything on stderr as if it were an error.
    bar = tqdm(total=total, unit=" studies", file=sys.stdout, disable=not progress, ncols=80)
    try:
        for batch in results:
            batches.append(batch)
            bar.update(batch.p.shape[1])
    finally:
        bar.close()
        for future in futures[len(batches) :]:
            future.cancel()
    return batches


def _power(batches: list[Batch]) -> tuple[Floats, Floats, Floats]:
    """The power at each number of people, and the two ends of its Wilson interval.

    The studies in a batch share one estimator, so they are not quite independent. The interval is
    widened by as much as the batches disagree beyond chance.
    """
    found = [batch.p < ALPHA for batch in batches]
    power, n = np.hstack(found).mean(axis=1), np.hstack(found).shape[1]
    excess = np.ones_like(power)
    if len(batches) > 1:
        seen = np.var([hits.mean(axis=1) for hits in found], axis=0, ddof=1) / len(batches)
        excess = np.maximum(seen * n / np.maximum(power * (1 - power), 1e-12), 1)
    hits = np.hstack(found).sum(axis=1)
    _, low, high = np.transpose([wilson(k, n, by) for k, by in zip(hits, excess, strict=True)])
    return power, low, high


def _assumed(study: Study, studies: int) -> str:
    """The summary's first line, which says what was simulated."""
    task = f"{study.protocol} {study.task}"
    if study.options:
        task += f" ({'; '.join(change_phrases(study.options))})"
    design = "within" if study.within else "between"
    said = f"SIMULATED: {studies:,} studies of each size, of {task} {design} people."
    if "feedback" in study.options:
        said += " Model observers do as well without feedback, and people may not."
    return said
