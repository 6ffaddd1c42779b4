"""Bias, precision and error of redrawn values (McColeman et al. 2021, section 4.1)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtri, stdtr

from corrlab.models import checks
from corrlab.models.intervals import across_people, t_interval
from corrlab.models.result import ESTIMATE, UNKNOWN, Fit, frame, summarise, who
from corrlab.stimuli.samples import Floats

MEASURES = ["bias", "sd", "abs_error"]
FEWEST_IN_CELL = 3
FEWEST_IN_ALL = 8
CHANCE = 0.01
MARKS = {
    "channel": checks.text,
    "marks": checks.count,
    "trial": checks.count,
    "reference": checks.number(0, 1, "a value"),
    "response": checks.number(0, 1, "a value"),
    "changed": checks.truth,
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ReproductionFit(Fit):
    """`untouched` counts the marks that were never moved, which the measures leave out."""

    untouched: pd.DataFrame

    _legend = (
        "bias is the mean of redrawn minus shown, sd how much that varies, and abs_error its mean "
        "size. Values run from 0 to 1. The 95% intervals are in .params."
    )

    def _table(self) -> pd.DataFrame:
        known = super()._table()
        if known.empty:
            return known
        wide = known.pivot(index=["condition", "marks"], columns="parameter", values="estimate")
        return wide[MEASURES].reset_index().merge(self.untouched, on=["condition", "marks"])


def fit_reproduction(data: pd.DataFrame) -> ReproductionFit:
    """Bias, spread and size of the errors, for each channel and number of marks.

    `data` has a row for each mark: `channel`, `marks`, `trial`, `reference`, `response`, `changed`,
    and `participant` if there are several.
    """
    read = checks.checked(data, "reproduction", MARKS)
    rows = read.rows.astype({"marks": int})
    rows["reference"] = _as_seen(rows)
    rows["error"] = rows["response"] - rows["reference"]
    moved = rows[rows["changed"] == 1]
    refusal = _refusal(moved, len(rows))

    params, observers, untouched = [], [], []
    for channel, of_channel in rows.groupby("channel", sort=False):
        for marks, shown in of_channel.groupby("marks"):
            cell = shown[shown["changed"] == 1]
            untouched.append((channel, marks, len(shown), len(shown) - len(cell)))
            known = refusal is None and len(cell) >= FEWEST_IN_CELL
            estimates = _with_intervals(cell) if known else [UNKNOWN] * 3
            params += [(channel, marks, m, *e) for m, e in zip(MEASURES, estimates, strict=True)]
            for person, theirs in cell.groupby("participant", sort=False):
                observers.append((person, channel, marks, *_measures(theirs)))
    findings = {"": refusal or _describe(moved, rows, read.simulated)} if len(rows) else {}
    return ReproductionFit(
        params=frame(params, ["condition", "marks", "parameter", *ESTIMATE]),
        observers=frame(observers, ["participant", "condition", "marks", *MEASURES]),
        excluded=read.excluded,
        summary=summarise(read, findings),
        simulated=read.simulated,
        untouched=frame(untouched, ["condition", "marks", "shown", "untouched"]),
    )


def _as_seen(rows: pd.DataFrame) -> pd.Series:
    """An angle of 1.0 is flat, like 0, so the paper scores it as 0. Redrawn near 1.0, it stays."""
    flat = (rows["channel"] == "angle") & (rows["reference"] == 1) & (rows["response"] < 0.5)
    return rows["reference"].mask(flat, 0.0)


def _refusal(moved: pd.DataFrame, shown: int) -> str | None:
    if moved.empty:
        return (
            f"None of the {shown} marks was moved, so there is nothing to measure. Try again, and "
            "drag each mark to where you remember it before you press Enter."
        )
    if len(moved) < FEWEST_IN_ALL or moved.groupby(["channel", "marks"]).size().max() < 3:
        return (
            f"Too few marks were redrawn for a result: {len(moved)} of {shown}. "
            "Carry on with the task, then fit again."
        )
    # A flat angle is scored by its own response, which would make guesses look like memory.
    fair = moved[~((moved["channel"] == "angle") & moved["reference"].isin([0, 1]))]
    if fair["reference"].nunique() > 1 and not _follows(fair["reference"], fair["response"]):
        return (
            f"The {len(moved)} redrawn marks cannot be told apart from guesses, so no result is "
            "drawn. Do more trials, or try again and watch for the chart in any of the corners."
        )
    return None


def _follows(reference: pd.Series, response: pd.Series) -> bool:
    """A one-sided test that larger values are redrawn larger."""
    df = len(reference) - 2
    if df < 1 or response.nunique() < 2:
        return False
    r = float(np.corrcoef(reference, response)[0, 1])
    return bool(stdtr(df, -r * np.sqrt(df / max(1 - r * r, 1e-12))) < CHANCE)


def _measures(cell: pd.DataFrame) -> Floats:
    error = cell["error"].to_numpy()
    return np.array(
        [error.mean(), error.std(ddof=1) if len(error) > 1 else np.nan, abs(error).mean()]
    )


def _with_intervals(cell: pd.DataFrame) -> Floats:
    if (
        cell["participant"].nunique() > 1
        and len(cell) > cell["participant"].value_counts().max() + 1
    ):
        estimates = across_people(cell, _measures)
    else:
        n, (bias, sd, size) = len(cell), _measures(cell)
        estimates = np.array(
            [
                t_interval(bias, sd / np.sqrt(n), n - 1),
                [sd, *(sd * np.sqrt((n - 1) / chdtri(n - 1, [0.025, 0.975])))],
                t_interval(size, cell["error"].abs().sem(), n - 1),
            ]
        )
    estimates[1:] = estimates[1:].clip(min=0)
    return estimates


def _describe(moved: pd.DataFrame, rows: pd.DataFrame, simulated: bool) -> str:
    size = moved.assign(size=moved["error"].abs())
    by_marks = size.groupby("marks")["size"].mean()
    parts = [f"{error:.2f} with {marks} marks" for marks, error in by_marks.items()]
    sentences = [
        f"On a scale from 0 to 1, {who(rows, simulated)} missed each value by an average of "
        f"{', '.join(parts[:-1])}{' and ' * (len(parts) > 1)}{parts[-1]}."
    ]
    by_channel = size.groupby(["channel", "marks"])["size"].mean().groupby("channel").mean()
    if len(by_channel) > 1:
        sentences.append(
            f"Channels ran from {by_channel.min():.2f} ({by_channel.idxmin()}) to "
            f"{by_channel.max():.2f} ({by_channel.idxmax()}). Where their intervals overlap, that "
            "order may be luck."
        )
    bias = float(moved["error"].mean())
    if abs(bias) >= 0.005:
        sentences.append(
            f"Overall, values came back {abs(bias):.2f} too {'high' if bias > 0 else 'low'}."
        )
    sentences.append(
        f"{len(rows) - len(moved)} of {len(rows)} marks were never moved, and are counted apart."
        if len(moved) < len(rows)
        else f"All {len(rows)} marks were moved."
    )
    return " ".join(sentences)
