"""What each person's answers say of one design, in the form that a comparison needs."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from corrlab.models import contrasts, weber_staircase
from corrlab.models.bisection import FEWEST_SETTINGS, fit_bisection
from corrlab.models.contrasts import ERROR_OF_B, ERROR_OF_BISECTION, LOG
from corrlab.models.discrimination import FEWEST_CELLS, FEWEST_TRIALS
from corrlab.models.group_tests import PLAIN, Scale
from corrlab.models.result import ESTIMATE
from corrlab.models.weber_likelihood import Likelihood
from corrlab.stimuli.samples import Floats

HALF = np.array([0.5])  # Scatter, the mean of a straight line over all r, is its value here.
WEBER = {"k": PLAIN, "b": PLAIN, "scatter": LOG}


@dataclass(frozen=True)
class Measure:
    """An estimate with its interval, and each person's share in it. Both are on `scale`."""

    scale: Scale
    limits: Floats
    people: pd.Series

    @property
    def estimate(self) -> Floats:
        return self.scale.back(self.limits)


@dataclass
class Measured:
    """One design's measures, each person's own fit, and who had none or seemed to guess."""

    measures: dict[str, Measure] = field(default_factory=dict)
    own: dict[str, dict[str, float]] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    guessed: int = 0


def likelihood_of(trials: pd.DataFrame) -> Likelihood | None:
    """A guesser is kept: leaving them out would flatter a design that they cannot read."""
    enough = len(trials) >= FEWEST_TRIALS and np.ptp(trials["base_r"].to_numpy()) >= 0.05
    return Likelihood(trials) if enough and not trials["correct"].all() else None


def from_trials(trials: pd.DataFrame) -> Measured:
    found, fits = Measured(), {}
    for person, theirs in trials.groupby("participant", sort=False):
        if (likelihood := likelihood_of(theirs)) is None:
            found.left_out.append(person)
            continue
        fits[person] = likelihood
        found.own[person] = dict(zip(WEBER, likelihood.line(HALF), strict=True))
        found.guessed += not likelihood.beats_guessing()
    if len(fits) == 1:
        found.measures = _alone(next(iter(fits.values())).profile(HALF))
    elif fits:
        own = pd.DataFrame(found.own).T
        found.measures = {
            name: _across(scale.to(own[name].to_numpy()), own.index, scale)
            for name, scale in WEBER.items()
        }
    return _with_error(found)


def from_jnds(jnds: pd.DataFrame) -> Measured:
    """The papers' fit to the group. A person's own few JNDs can give any line at all, so their
    share is a jackknife pseudo-value: how far leaving them out moves the group's line."""
    people = pd.Index(jnds["participant"].unique())
    whole = weber_staircase.line(jnds, HALF)
    if len(jnds.drop_duplicates(["base_r", "direction"])) < FEWEST_CELLS or np.isnan(whole).any():
        return Measured(left_out=list(people))
    found = Measured()
    for person, theirs in jnds.groupby("participant", sort=False):
        found.own[person] = dict(zip(WEBER, weber_staircase.line(theirs, HALF), strict=True))
    others = (jnds[jnds["participant"] != person] for person in people if len(people) > 1)
    without = np.array([weber_staircase.line(rows, HALF) for rows in others])
    if not without.size or np.isnan(without).any():
        found.measures = _alone(weber_staircase.fit(jnds, HALF))
        return _with_error(found)
    for (name, scale), value, rest in zip(WEBER.items(), whole, without.T, strict=True):
        shifts = (len(people) - 1) * (scale.to(rest).mean() - scale.to(rest))
        found.measures[name] = _across(scale.to(value) + shifts, people, scale)
    return _with_error(found)


def from_settings(settings: pd.DataFrame) -> Measured:
    """Error, from bisection."""
    enough = settings.groupby("participant")["r"].transform("size") >= FEWEST_SETTINGS
    found, scale = (
        Measured(left_out=list(settings["participant"][~enough].unique())),
        ERROR_OF_BISECTION,
    )
    fit = fit_bisection(settings[enough])
    own = fit.observers.set_index("participant")["b"].astype(float)
    if len(own) > 1:
        found.measures["error"] = _across(scale.to(own.to_numpy()), own.index, scale)
    elif fit.params["estimate"].notna().any():
        limits = scale.to(fit.params[ESTIMATE].to_numpy(float)[0])
        found.measures["error"] = Measure(scale, limits, pd.Series(dtype=float))
    else:
        return Measured(left_out=list(settings["participant"].unique()))
    found.own = {person: {"error": float(scale.back(scale.to(b)))} for person, b in own.items()}
    return found


def _across(values: Floats, people: pd.Index, scale: Scale) -> Measure:
    return Measure(scale, contrasts.mean_of(values), pd.Series(values, people))


def _alone(estimates: Floats) -> dict[str, Measure]:
    return {
        name: Measure(scale, scale.to(limits), pd.Series(dtype=float))
        for (name, scale), limits in zip(WEBER.items(), estimates, strict=True)
    }


def _with_error(found: Measured) -> Measured:
    """Without bisection, the papers take the b of discrimination for the b of Fechner's law."""
    if b := found.measures.get("b"):
        found.measures["error"] = Measure(ERROR_OF_B, b.limits, b.people)
    for own in found.own.values():
        own["error"] = float(ERROR_OF_B.back(np.array(own["b"])))
    return found
