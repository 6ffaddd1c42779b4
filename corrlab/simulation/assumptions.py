"""What a plan assumes of people and of their pace: from the papers, or measured in a pilot."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import chdtri

from corrlab import published
from corrlab.experiments.correlation.task import CorrelationTask
from corrlab.experiments.observer import SD_OF_LOG_K, Study
from corrlab.models import changes
from corrlab.models.result import frame
from corrlab.simulation.observer import PLANNING, condition_of, usual
from corrlab.simulation.studies import draw_people, give_task
from corrlab.stimuli.samples import Floats
from corrlab.tasks.registry import TASKS

# The default `effect_spread`: how much a design's effect varies between people, as an SD of log
# JND. It is how far one person's log JND moves between two pairs of their runs in Yang et al.
# (2018), beyond chance.
EFFECT_SPREAD = 0.25
# A pilot needs this many people to give a spread, and this many timed answers to give a pace.
FEWEST_PEOPLE, FEWEST_TIMES = 8, 5
# The number of model observers who do a task twice, to estimate its error of measurement.
TWICE = 150


def assume(
    task: CorrelationTask,
    pilot: pd.DataFrame | None,
    k: float | None,
    b: float | None,
    spread: float | None,
    effect_spread: float | None,
) -> tuple[dict[str, float], list[str]]:
    """The plan's k, b, spread and effect_spread, and notes on where each came from.

    Any that is None gets its default, except that a large enough `pilot` gives the two spreads.
    """
    centre, name = usual(task, k, b), condition_of(task)
    paper = published.usual_laws(name).source
    if not published.laws(name):
        paper += " for scatterplots"
    values = {"k": centre.k, "b": centre.b, "spread": SD_OF_LOG_K, "effect_spread": EFFECT_SPREAD}
    sources = dict.fromkeys("kb", f"to match the results of {paper}")
    sources["spread"] = PLANNING[task.name].spread_source
    sources["effect_spread"] = PLANNING[task.name].effect_spread_source
    given = dict(zip(values, (k, b, spread, effect_spread), strict=True))
    for key, value in given.items():
        if value is not None:
            values[key], sources[key] = float(value), "as given"
    rough = []
    people = None if pilot is None else measured(pilot, task.name)
    if people is not None and spread is None:
        between, count = spread_between(people)
        if count >= FEWEST_PEOPLE:
            values["spread"], sources["spread"] = between, f"from the pilot's {count} people"
        else:
            sources["spread"] += f"; it takes single trials by {FEWEST_PEOPLE} in a pilot, "
            sources["spread"] += f"and this has {count}"
    if people is not None and effect_spread is None:
        designs, gaps = effects(people, name)
        if len(gaps) >= FEWEST_PEOPLE:
            done = as_piloted(task, pilot)
            study = Study.of(done, within=True, effect=0, **values)
            values["effect_spread"], low, high = spread_of_effects(gaps, study)
            sources["effect_spread"] = (
                f"from the pilot's {len(gaps)} people who did both {designs}, less the error of "
                "measuring them"
            )
            rough.append(
                f"A pilot gives effect_spread only roughly: it could well be from {low:.2f} to "
                f"{high:.2f}. To be safe, plan again with effect_spread={high:.2f}."
            )
        else:
            sources["effect_spread"] += f"; it takes {FEWEST_PEOPLE} in a pilot who each did two "
            sources["effect_spread"] += f"designs, and this has {len(gaps)}"
    said = {key: f"{key} = {value:.3g} ({sources[key]})" for key, value in values.items()}
    if sources["k"] == sources["b"]:
        said["k"] = f"k = {values['k']:.3g}"
    return values, [
        f"The typical person is assumed to have {said['k']} and {said['b']}.",
        f"People are assumed to differ in log k by an SD of {said['spread']}.",
        f"The effect is assumed to vary between people by an SD of {said['effect_spread']}.",
        *rough,
    ]


def measured(pilot: pd.DataFrame, task: str) -> pd.DataFrame:
    """A row for each person and design in the pilot. `PilotRow` explains the columns."""
    planning = PLANNING[task]
    rows = planning.in_pilot(pilot) if set(planning.pilot_columns) <= set(pilot.columns) else []
    return frame(rows, ["participant", "condition", "level", "score"])


def spread_between(people: pd.DataFrame) -> tuple[float, int]:
    """The SD between people within a condition, and the most people that any condition has.

    The error of measuring each is left in, which errs towards asking for more people.
    """
    each = [levels.to_numpy(float) for _, levels in people.groupby("condition")["level"]]
    squares, df = sum(len(own) * own.var() for own in each), len(people) - len(each)
    return min((squares / max(df, 1)) ** 0.5, 1), max(map(len, each), default=0)


def effects(people: pd.DataFrame, baseline: str) -> tuple[str, Floats]:
    """The names of the two designs that most people did, and each person's difference in score.

    If pairs of designs tie, one that includes `baseline` wins.
    """
    each = dict(list(people.set_index("participant").groupby("condition")["score"]))
    gaps = {pair: (each[pair[0]] - each[pair[1]]).dropna() for pair in combinations(each, 2)}
    if not gaps:
        return "", np.empty(0)
    most = max(gaps, key=lambda pair: (len(gaps[pair]), baseline in pair))
    return " and ".join(most), gaps[most].to_numpy(float)


def spread_of_effects(gaps: Floats, study: Study) -> list[float]:
    """The SD of people's true differences between two designs, and a rough 95% interval for it.

    `gaps` are the measured differences, and `study` has the pilot's procedure. The error of
    measurement is subtracted, since the simulated studies add their own.
    """
    df = len(gaps) - 1
    # The sample variance, then the two ends of its chi-squared interval.
    variances = gaps.var(ddof=1) * np.array([1, *(df / chdtri(df, [0.025, 0.975]))])
    return [float(variance) ** 0.5 for variance in (variances - _noise(study)).clip(0, 1)]


def _noise(study: Study) -> float:
    """The variance of the difference between one observer's scores on two runs of the same task."""
    rng = np.random.default_rng(0)
    k, b = draw_people(replace(study, effect=0, effect_spread=0), (TWICE,), rng)
    fitted = give_task(study, k.ravel(), b.ravel(), rng)[0]
    scores = PLANNING[study.task].scores(fitted)
    return float(np.var(scores[:TWICE] - scores[TWICE:]))


def as_piloted(task: CorrelationTask, pilot: pd.DataFrame) -> CorrelationTask:
    """The task with the settings of most of the pilot's rows, or `task` if those are unknown."""
    commonest = pilot["settings"].mode() if "settings" in pilot else []
    settings = changes.parsed(next(iter(commonest), None))
    options = changes.options(settings)
    options.pop("instructions", None)
    try:
        made = TASKS[task.name](protocol=settings["protocol"], **options)
    except (KeyError, TypeError, ValueError):
        return task
    return made if isinstance(made, CorrelationTask) else task


def seconds_a_trial(
    answer_ms: float, fixed_ms: float, pilot: pd.DataFrame | None
) -> tuple[float, str]:
    """The seconds from one trial to the next, and words that say where that number came from.

    `answer_ms` is the guess to use if the pilot has too few times.
    """
    shown = fixed_ms / 1000
    extra = f", and {shown:g} s of feedback and other timed pictures" if shown else ""
    times = _times(pilot)
    if len(times) < FEWEST_TIMES:
        guess = answer_ms / 1000
        why = "give a pilot to measure it" if pilot is None else "the pilot has too few real ones"
        return guess + shown, f"a guess of {guess:g} s an answer{extra}; {why}"
    # Use the mean, not the median, as slow answers add to a study's length too. Times are capped at
    # ten times the median, so that one long absence does not dominate.
    mean = float(times.clip(upper=10 * times.median()).mean()) / 1000
    return mean + shown, f"the pilot's mean of {mean:.1f} s over {len(times)} answers{extra}"


def _times(pilot: pd.DataFrame | None) -> pd.Series:
    if pilot is None or "rt_ms" not in pilot:
        return pd.Series(dtype=float)
    times = pd.to_numeric(pilot["rt_ms"], errors="coerce")
    return times[times > 0]
