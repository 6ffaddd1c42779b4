"""Errors in direct estimates of r, and what they mean in plain words."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from corrlab.models import checks, estimation_curves, estimation_mixed
from corrlab.models.estimation_mixed import Model
from corrlab.models.intervals import follows
from corrlab.models.result import PARAMS, UNKNOWN, Fit, frame, interval, p_value, summarise, who

FEWEST_ANSWERS, FEWEST_PEOPLE = 9, 3
CHECK_TOLERANCE = 0.05
ESTIMATES = {
    "condition": checks.text,
    "r": checks.correlation,
    "response": checks.correlation,
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EstimationFit(Fit):
    """`curves` has error, precision and power against r, and `contrasts` compares conditions.

    For a group, `formula`, `coefficients` and `tests` describe the mixed model.
    """

    curves: pd.DataFrame
    contrasts: pd.DataFrame
    formula: str
    coefficients: pd.DataFrame
    tests: pd.DataFrame

    _legend = (
        "error is r minus the estimate, so above 0 is too low. power is how far a decay raises "
        "estimates over a plain plot's, summed over r. excess_power is how far that overshoots."
    )


def fit_estimation(
    data: pd.DataFrame, *, covariates: Iterable[str] | str = (), exclude: str | None = None
) -> EstimationFit:
    """The mean of r minus response in each condition: by a mixed model, for three or more people.

    `data` has `participant`, `condition`, `r` and `response`, and `item` if equal values of r can
    be different samples. `covariates` names numeric columns to add to the model.
    `exclude="attention"` drops people who failed over a third of their attention checks.
    """
    if exclude not in (None, "attention"):
        raise ValueError(f'exclude is {exclude!r}. Choose "attention", or leave it out.')
    extra = list(dict.fromkeys([covariates] if isinstance(covariates, str) else covariates))
    numeric = dict.fromkeys(extra, checks.number(-1e15, 1e15, "a covariate"))
    read = checks.checked(data, "estimation", numeric | ESTIMATES)
    read, failed = _attention(read, drop=exclude is not None)
    rows = read.rows.assign(error=read.rows["r"] - read.rows["response"])
    rows["item"] = rows["item"].fillna(-1) if "item" in rows else rows["r"]

    refusal = _refusal(rows)
    people = rows["participant"].nunique()
    fitted = rows[:0] if refusal else rows
    if people >= FEWEST_PEOPLE and not refusal:
        model = estimation_mixed.mixed_model(rows, extra)
    else:
        model = estimation_mixed.simple_model(fitted)

    params = []
    for condition in rows["condition"].unique():
        params.append((condition, "error", *(UNKNOWN if refusal else model.means.loc[condition])))
        if not refusal and estimation_curves.has_power(condition):
            power, excess = estimation_curves.power(rows, condition)
            params += [(condition, "power", *power), (condition, "excess_power", *excess)]
    finding = refusal or _describe(rows, model, read.simulated, ignored=bool(extra))
    observers = rows.groupby(["participant", "condition"], sort=False)["error"].agg(["mean", "std"])
    summary = summarise(read, {"": finding} if len(rows) else {})
    return EstimationFit(
        params=frame(params, PARAMS),
        observers=observers.set_axis(["error", "sd"], axis=1).reset_index(),
        excluded=read.excluded,
        summary="\n".join([summary, *_cautions(rows, failed, exclude is not None)]),
        simulated=read.simulated,
        curves=estimation_curves.curves(fitted),
        contrasts=model.contrasts,
        formula=model.formula,
        coefficients=model.coefficients,
        tests=model.tests,
    )


def _attention(read: checks.Checked, drop: bool) -> tuple[checks.Checked, list[str]]:
    """Set the checks aside. The paper rejects anyone who fails more than two of six."""
    rows = read.rows
    if "check_target" not in rows:
        return read, []
    target = checks.number(0, 1, "a check's target")(rows["check_target"])
    missed = ((rows["response"] - target).abs() > CHECK_TOLERANCE + 1e-9)[target.notna()]
    tally = missed.groupby(rows["participant"]).agg(["sum", "size"])
    failed = list(tally.index[3 * tally["sum"] > tally["size"]])
    rejected = rows["participant"].isin(failed) & drop
    reason = np.select([target.notna(), rejected], ["attention check", "failed the checks"], "")
    excluded = checks.stack([read.excluded, rows.assign(reason=reason)[reason != ""]])
    return replace(read, rows=rows[reason == ""], excluded=excluded), failed


def _refusal(rows: pd.DataFrame) -> str | None:
    if len(rows) < FEWEST_ANSWERS or rows.groupby("condition").size().max() < 3:
        return (
            f"Too few estimates for a result: {len(rows)} so far. Carry on with the task, then "
            "fit again."
        )
    if rows["r"].nunique() > 1 and not follows(rows["r"], rows["response"]):
        return (
            f"The {len(rows)} estimates cannot be told apart from guesses, so no curve is drawn. "
            "Do more trials, or try again with the example plots as a guide."
        )
    return None


def _describe(rows: pd.DataFrame, model: Model, simulated: bool, ignored: bool) -> str:
    lines = [f"On average, {who(rows, simulated)} rated the correlation:"]
    for condition, (error, low, high) in model.means.iterrows():
        verdict = "too low" if low > 0 else "too high" if high < 0 else "with no clear bias"
        lines.append(f"• {condition}: {verdict}. The error was {interval([error, low, high])}.")
    if not model.formula:
        lines.append(
            "With fewer than three people this is a simple fit, and not the paper's mixed model. "
            "It describes these answers, and not people in general."
            + " The covariates are not used."
            * ignored
        )
    for test in model.tests.itertuples():
        effect = "affects" if test.p < 0.05 else "does not reliably affect"
        numbers = f"χ²({test.df}) = {test.chi2:.2f}, {p_value(test.p)}"
        lines.append(f"In the mixed model, {test.term} {effect} the error ({numbers}).")
    if not model.converged:
        lines.append("The mixed model did not converge, so treat its numbers with care.")
    return "\n".join(lines)


def _cautions(rows: pd.DataFrame, failed: list[str], dropped: bool) -> list[str]:
    lines = []
    if failed:
        fate = "Their answers are left out." if dropped else 'exclude="attention" leaves them out.'
        lines.append(f"Failed the attention checks: {', '.join(failed)}. {fate}")
    if "floor_raised" in rows and (raised := checks.truth(rows["floor_raised"]) == 1).any():
        lines.append(
            f"Faint points were darkened for {rows.loc[raised, 'participant'].nunique()} of "
            f"{rows['participant'].nunique()}, so those plots differ a little from the paper's."
        )
    return lines
