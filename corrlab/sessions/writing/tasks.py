"""A methods section's paragraph on each task: its procedure, and how much of it was done."""

from collections.abc import Iterator

import pandas as pd

from corrlab.models.correlation import adaptive
from corrlab.models.estimation.fit import CHECK_TOLERANCE
from corrlab.models.result import listed
from corrlab.sessions.writing.facts import (
    ATTEMPT,
    counted,
    observers,
    one_row_a_trial,
    present,
    quoted,
    span,
)
from corrlab.sessions.writing.screen import find
from corrlab.tasks import bisection, discrimination, estimation, reproduction, staircase
from corrlab.tasks.procedure import FIRST_RULE

MOST_NAMED = 12
BASES = {
    "short": "three staircases, from above r = 0.3, 0.6 and 0.9,",
    "full": "17 staircases, from above r = 0 to 0.9 and from below r = 0.3 to 0.9 in steps of 0.1,",
}
ADAPTIVE = {
    1: f"Each of {adaptive.TRIALS} pairs was the one, of 132 candidates, with the most expected "
    "information about k and b in the law JND = k(1/b − r) of Rensink (2017), on a 40 × 40 grid, "
    "by the rule of Watson (2017).",
    2: f"The {adaptive.TRIALS} pairs lay around r = 0.6, 0.3 and 0.9 in turn. Each was the one, of "
    "15 candidates, with the most expected information about the lapse rate, and about k and b in "
    "the law JND = k(1/b − r) of Rensink (2017), by the rule of Watson (2017).",
}


def task_paragraphs(rows: pd.DataFrame, task: str) -> Iterator[str]:
    """People and models, and each protocol, are described apart."""
    for (simulated, protocol), own in rows.groupby(["simulated", "protocol"]):
        title = [task.capitalize()] + [f"{protocol} protocol"] * bool(protocol)
        sentences = [", ".join(title + ["simulated"] * bool(simulated)) + "."]
        if protocol:
            sentences += PROCEDURES[task](own, str(protocol), not simulated)
        else:
            sentences.append("These rows have no corrlab settings, so their procedure is unknown.")
        yield " ".join([*sentences, *_conditions(own), *_amount(own)])


def _discrimination(rows: pd.DataFrame, protocol: str, seen: bool) -> Iterator[str]:
    yield "On each trial the observer chose the more strongly correlated of two plots."
    feedback_ms: float = discrimination.FEEDBACK_MS
    if protocol == "adaptive":
        feedback_ms *= discrimination.ADAPTIVE_PACE
        for rule in sorted(rows["rule"].fillna(FIRST_RULE).unique()):
            yield ADAPTIVE.get(rule, f"Rule {rule:g} is unknown to this version of corrlab.")
    else:
        yield (
            f"Following Rensink (2017), the protocol had {BASES[protocol]} in a Latin-square "
            f"order. The difference began at {staircase.START}, fell by {staircase.STEP_DOWN} "
            f"after a right answer and rose by {staircase.STEP_UP} after a wrong one, until it "
            f"settled or 52 trials had passed. The JND was the mean of the last "
            f"{staircase.WINDOW} differences. Staircases finished: {rows['jnd'].count()}."
        )
    if not seen:
        return
    times = sorted(present(rows["intended_ms"]))
    if times:
        where = "In timed conditions, as" if (rows["intended_ms"] == "").any() else "As"
        yield (
            f"{where} in Rensink (2014), the plots came in turn: a cross for "
            f"{discrimination.FIXATION_MS} ms, the first plot for {' or '.join(map(str, times))} "
            f"ms, a mask for {discrimination.MASK_MS} ms, and the second plot until the answer."
        )
    if (rows["intended_ms"] == "").any():
        yield f"{'Otherwise both' if times else 'Both'} plots stayed until the answer."
    band = ", with the estimate so far," if protocol == "adaptive" else ""
    yield f"Feedback{band} followed for {feedback_ms:.0f} ms."


def _bisection(rows: pd.DataFrame, protocol: str, seen: bool) -> Iterator[str]:
    rounds = bisection.ROUNDS[protocol]
    yield (
        "Following Rensink (2017), the observer set a plot to look halfway between two references. "
        "These were r = 0 and r = 1 at first, and then the observer's own mean settings. The "
        f"protocol had {rounds} rounds, giving {2**rounds - 1} points with "
        f"{bisection.SETTINGS_A_POINT[protocol]} settings each."
    )
    if not seen:
        return
    yield (
        f"A step moved r by 1 to {bisection.LARGEST_STEP} hundredths of the references' gap, at "
        f"random. All three plots were drawn anew at each step and after {bisection.REFRESH_MS} ms "
        "without one."
    )
    if any((found := find(name)) and found.stacked for name in present(rows["display"])):
        yield "Stacked plots had the starting points and random layout of Rensink (2022)."
    if repeats := rows["repeats"].sum():
        yield f"For want of a new one in time, a picture was used again {counted(repeats, 'time')}."


def _reproduction(rows: pd.DataFrame, protocol: str, seen: bool) -> Iterator[str]:
    blocks = [size for _, size in reproduction.EXPERIMENTS]
    block = reproduction.SHORT_BLOCK if protocol == "short" else f"{blocks[0]} or {blocks[1]}"
    yield (
        "Following McColeman et al. (2021), the observer redrew a chart from memory. Values were "
        f"0.1 to 1.0 in tenths, and the protocol had {block} trials for each channel and number "
        "of marks, with channels in a Latin-square order."
    )
    if seen:
        yield (
            f"After a cross for {reproduction.FIXATION_MS} ms, the chart was shown in a random "
            f"quadrant for {reproduction.EXPOSURE_MS} ms. After a blank of "
            f"{reproduction.BLANK_MS} ms it was redrawn in the opposite one."
        )


def _estimation(rows: pd.DataFrame, protocol: str, seen: bool) -> Iterator[str]:
    yield (
        "Following Strain et al. (2024), the observer estimated each plot's correlation from 0 to "
        "1, with the plots in a random order."
    )
    if len(rs := _scored(rows)["r"].dropna()):
        yield f"The plots had {counted(rs.nunique(), 'value')} of r ({span(rs, 2)})."
    if not seen:
        return
    yield f"A mask lasted {estimation.MASK_MS} ms, and then the plot and a slider were shown."
    if len(checks := rows.dropna(subset=["check_target", "response"])):
        gaps = (checks["response"] - checks["check_target"]).abs()
        passed = (gaps.round(9) <= CHECK_TOLERANCE).sum()
        yield f"Of {counted(len(checks), 'attention check')}, {passed} passed."
    if len(tested := rows.dropna(subset="visibility")):
        raised = tested.loc[tested["floor_raised"] == 1, "person"].nunique()
        yield (
            f"The visibility of faint points was tested for {observers(tested)}, and the opacity "
            f"floor was raised for {raised or 'none'}."
        )


PROCEDURES = {
    "discrimination": _discrimination,
    "bisection": _bisection,
    "reproduction": _reproduction,
    "estimation": _estimation,
}


def _scored(rows: pd.DataFrame) -> pd.DataFrame:
    kept = ~rows["practice"] & ~rows["interrupted"]
    return rows[kept & rows["check_target"].isna() if "check_target" in rows else kept]


def _conditions(rows: pd.DataFrame) -> Iterator[str]:
    rows, kind = _scored(rows), "channel" if "channel" in rows else "condition"
    names = present(rows[kind])
    if len(names) > MOST_NAMED:
        yield f"There were {len(names)} {kind}s."
    elif names:
        yield f"The {kind}{'s were' if len(names) > 1 else ' was'} {quoted(names)}."
    if "marks" in rows and len(marks := rows["marks"].dropna()):
        yield f"Charts had {listed(f'{n:g}' for n in sorted(marks.unique()))} marks."
    if len(names) < 2 or rows["person"].nunique() < 2 or (rows["participant"] == "").any():
        return
    timed = rows[rows[kind] != ""].sort_values(["time", "attempt", "trial"], kind="stable")
    orders = timed.drop_duplicates(["person", kind]).groupby("person")[kind].agg(tuple)
    whole = orders[orders.map(len) == len(names)]
    if whole.empty:
        yield f"Each observer did {span(orders.map(len))} of them."
    else:
        blocked = rows["ours"].all() and "item" not in rows
        ordered = f", in {counted(whole.nunique(), 'order')}" if blocked else ""
        yield f"{len(whole)} of {len(orders)} observers did all of them{ordered}."


def _amount(rows: pd.DataFrame) -> Iterator[str]:
    trials = one_row_a_trial(rows)
    scored, noun = _scored(trials), "setting" if "g" in rows else "trial"
    if not rows["ours"].any():
        if "jnd" in rows and rows["test_r"].isna().all():
            noun = "JND"
        elif "marks" in rows and rows["trial"].isna().any():
            noun = "mark"
    others = {
        "practice trial": trials["practice"].sum(),
        "interrupted trial": (trials["interrupted"] & ~trials["practice"]).sum(),
    }
    besides = [counted(number, kind) for kind, number in others.items() if number]
    each = scored.groupby("person").size()
    who = observers(scored if len(scored) else rows)
    yield (
        f"The data hold {counted(len(scored), noun)} from {who}"
        + (f" ({span(each)} each)" if len(each) > 1 and (rows["participant"] != "").all() else "")
        + (f", besides {listed(besides)}." if besides else ".")
    )
    if not rows["ours"].any():
        return
    attempts = rows.groupby(ATTEMPT, dropna=False).agg(
        progress=("progress", "max"), settings=("settings", "first")
    )
    if unfinished := (attempts["progress"] < 1).sum():
        yield f"Unfinished attempts, which are included: {unfinished} of {len(attempts)}."
    if again := attempts.reset_index().duplicated(["person", "settings"]).sum():
        yield f"Attempts that repeat an observer's earlier one, also included: {again}."
    if not rows["simulated"].any() and scored["rt_ms"].notna().any():
        yield f"The median response time was {scored['rt_ms'].median() / 1000:.1f} s."
