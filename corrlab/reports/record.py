"""What a report needs to know of a task: how it is fitted, plotted, screened and described."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from corrlab.models.groups.labs.scores import Yardstick
from corrlab.models.result import Fit
from corrlab.plots.card import Card
from corrlab.plots.plot import plot
from corrlab.reports.questions import Guess
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.session import Session
from corrlab.tasks.procedure import Task

RECORDS: dict[str, "Record"] = {}
# Each has a heading. One with no figure is a remark.
Figures = Iterable[tuple[str, Figure | None]]
GUESSED = "You guessed"


@dataclass(frozen=True)
class Slide:
    """It names nobody. `key` stays the same as answers come in, so a projector keeps its place."""

    key: str
    question: str
    figure: Figure | None
    sentence: str = ""


@dataclass(frozen=True, kw_only=True)
class Record:
    """Making one enters it in `RECORDS`, under its task's name."""

    task: type[Task]
    fit: Callable[[pd.DataFrame], Fit]
    plot: Callable[..., Figure] = plot
    heading: str = ""  # If the task's name will not do.
    # The column that tells apart several tasks in one table. They go by its values.
    versions: str | None = None
    # One person's result in plain sentences, headline first, from their fit, table and guess. It
    # draws on the card too. A guess is quoted after them, unless one begins with `GUESSED`.
    lead: Callable[[Any, pd.DataFrame, Guess, Card], Iterable[str]] | None = None
    # HTML in place of the plot, given the attempt if it was a person's last with that display.
    pictures: Callable[[Any, Attempt | None], str] | None = None
    # By participant, what a prediction is set beside, and a few words for its axis.
    predicted: Callable[[Any], pd.Series] = lambda _: pd.Series()
    predicted_label: str = ""
    # In place of the plot on the class page, from every task's fit and each student's number.
    class_figures: Callable[[Mapping[str, Any], Mapping[str, int]], Figures] | None = None
    # In place of the plot on a projector, from the class's fit and what to call some conditions.
    # A bare sentence says what has no slide, and goes on the last one.
    slides: Callable[[Any, Mapping[str, str]], Iterable[Slide | str]] | None = None
    # Without one, a lab's groups are not compared.
    yardstick: Yardstick | None = None
    # From the class's fit: participants, each with a sentence on where they stand.
    standings: Callable[[Any], Iterable[tuple[str, str]]] = lambda _: ()
    # A summary as the class page has it, which names nobody.
    without_ids: Callable[[str], str] = str
    # People with at least this many rows are flagged if their median time is under `rushed_ms`, or
    # if `flags` has words for them. These limits are corrlab's own, and no paper's.
    fewest_rows: int
    rushed_ms: float
    flags: Callable[[pd.DataFrame], pd.Series] = lambda _: pd.Series()
    # Sentences for a methods section, from the rows, the protocol and whether people saw it.
    procedure: Callable[[pd.DataFrame, str, bool], Iterable[str]]

    def __post_init__(self) -> None:
        RECORDS[self.task.name] = self

    @property
    def title(self) -> str:
        return self.heading or self.task.name.capitalize()

    def parts(self, table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
        """Each task that the table holds, with its title."""
        if self.versions is None:
            yield self.title, table
        else:
            yield from ((str(name), own) for name, own in table.groupby(self.versions, sort=False))

    def latest_fit(self, session: Session, condition: str | None = None) -> Fit | None:
        """The fit of the person's own latest attempt that has a result."""
        everyone = session.table(self.task.name)
        own = everyone[~everyone["simulated"]]
        if condition is not None:
            own = own[own["condition"] == condition]
        fits = (self.fit(rows) for _, rows in reversed(list(own.groupby("attempt"))))
        return next((fit for fit in fits if has_result(fit)), None)


def has_result(fit: Fit) -> bool:
    return bool(fit.params["estimate"].notna().any())
