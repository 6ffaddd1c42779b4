"""What `cl.plan` returns: the power at each number of people, and its summary."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from corrlab.models.result import PARAMS, frame
from corrlab.presentation.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The power that a study should reach.
ENOUGH = 0.8
MOST_PEOPLE = 2000


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Plan(Result):
    """The power of a study at each size, as `cl.plan` returns it.

    Attributes
    ----------
    needed : int or None
        The fewest people, of the numbers tried, with 80% power. It is None if none is enough.
    power : pandas.DataFrame
        A row for each size of study.

        - ``people``: how many take part.
        - ``power``: the share of simulated studies with p < 0.05.
        - ``low``, ``high``: the simulation's own 95% interval for that. For a task of your own,
          they are the power at the most and the least that people could well differ.
        - ``margin``: half the width of a typical study's interval, as a share of the baseline.
        - ``hours``: everyone's testing time.
    minutes : float
        One person's time in the trials, without instructions and breaks.
    effect : float
        The share by which the other condition's measure was taken to be smaller.
    summary : str
        The plan in words: the answer, a table, and where each assumption came from.

    Examples
    --------
    >>> import corrlab as cl
    >>> plan = cl.plan(cl.Bisection(), effect=0.3, people=[4, 30], studies=100, progress=False)
    >>> plan.power["power"].is_monotonic_increasing
    True
    """

    power: pd.DataFrame
    needed: int | None
    minutes: float
    effect: float
    _verdict: str
    _time: str
    _wording: "Words"

    def _warning(self) -> str:
        return self._wording.simulated

    def _answer(self) -> list[str]:
        return [self._verdict]

    def _footnote(self) -> str:
        return (
            "power is the share of studies with p < 0.05, and low and high are "
            f"{self._wording.ends}. margin is half the width of a median study's interval, as a "
            "share of the baseline. hours is everyone's testing time."
        )

    def _notes(self) -> list[str]:
        return [self._time, *self._wording.assumed]

    def _draw(self, ax: "Axes | None", view: str | None) -> "Figure":
        from corrlab.simulation import plots

        return plots.draw(self, ax, view)

    def _table(self) -> pd.DataFrame:
        return self.power.round(3).round({"hours": 1})


@dataclass(frozen=True, kw_only=True)
class Words:
    """The parts of a plan's summary that depend on how its studies were simulated."""

    simulated: str
    supposition: str  # It follows "If".
    longer: str  # What else to try, if no number of people is enough.
    assumed: list[str]
    ends: str  # What `low` and `high` are.


def plan_of(
    table: pd.DataFrame, *, effect: float, trials: float, pace: tuple[float, str], words: Words
) -> Plan:
    """`table` has the power and margin by `people`. `pace` comes from `seconds_a_trial`."""
    seconds, basis = pace
    minutes = trials * seconds / 60
    table["hours"] = table["people"] * minutes / 60
    enough = table.loc[table["power"] >= ENOUGH, "people"]
    needed = int(enough.iloc[0]) if len(enough) else None
    time = (
        f"Each person does about {trials:.0f} trials in {minutes:.0f} minutes, at {seconds:.1f} s "
        f"a trial ({basis}). Instructions and breaks come on top."
    )
    # `row[2:5]` is the power and the two ends of its interval.
    params = [(f"{row.people} people", "power", *row[2:5]) for row in table.itertuples()]
    return Plan(
        params=frame(params, PARAMS),
        observers=frame([], ["participant", "condition"]),
        excluded=frame([], ["reason"]),
        _verdict=_verdict(table, effect, needed, words),
        _time=time,
        _wording=words,
        simulated=True,
        power=table,
        needed=needed,
        minutes=minutes,
        effect=effect,
    )


def reported(table: pd.DataFrame) -> pd.Series:
    """The row that the summary is about: the first with enough power, or else the last."""
    enough = table[table["power"] >= ENOUGH]
    return enough.iloc[0] if len(enough) else table.iloc[-1]


def _verdict(table: pd.DataFrame, effect: float, needed: int | None, words: Words) -> str:
    """The summary's sentences on how many people are needed, or on what to try if none suffice."""
    row = reported(table)
    # A power that falls short is never rounded up to one that would do.
    power = row["power"] if needed else min(row["power"], ENOUGH - 0.01)
    found = f"{power:.0%} of studies with {row['people']:.0f} people find a difference."
    if effect == 0:
        return f"With no true effect, {found} These are false alarms."
    found = f"If {words.supposition}, {found}"
    if needed:
        return (
            f"You need {needed} people: that is the fewest, of the numbers tried, to reach "
            f"{ENOUGH:.0%} power. {found}"
        )
    more = sorted({min(times * int(row["people"]), MOST_PEOPLE) for times in (2, 3, 4)})
    larger = f"more people, as with people={more}, or " if row["people"] < MOST_PEOPLE else ""
    return (
        f"None of these numbers of people reaches {ENOUGH:.0%} power. {found} "
        f"Try {larger}{words.longer}."
    )
