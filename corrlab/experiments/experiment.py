"""What a report needs to know of a task: how it is fitted, plotted, screened and described."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from corrlab.experiments.facts import Paper
from corrlab.models.groups.scores import GroupMeasure
from corrlab.models.result import has_result
from corrlab.models.trend import p_rising
from corrlab.presentation.headline import Headline
from corrlab.presentation.plot import plot
from corrlab.presentation.result import Result
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.session import Session
from corrlab.tasks.registry import FOLDERS, Registry, module_of
from corrlab.tasks.task import Task

# Figures, each after its heading. A heading with no figure is shown as a plain remark.
Figures = Iterable[tuple[str, Figure | None]]


def described(figure: Figure, text: str) -> Figure:
    """Give a figure the sentences that say what it shows, for anyone who cannot see it."""
    figure.set_label(text)
    return figure


@dataclass(frozen=True)
class Slide:
    """One screen of the projector, which must name nobody.

    `key` stays the same as answers come in, so that the projector keeps its place. `detail` has
    what the figure shows beyond the `sentence`, for a screen reader and the class page.
    """

    key: str
    question: str
    figure: Figure | None
    sentence: str = ""
    detail: str = ""


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """The functions and labels with which reports fit, plot and describe one kind of task.

    Each experiment's `report.py` makes one, named `EXPERIMENT`. Reports find it in `EXPERIMENTS`.
    """

    task: type[Task]
    fit: Callable[[pd.DataFrame], Result]
    plot: Callable[..., Figure] = plot
    heading: str = ""  # The task's title in reports, if that is not its name with a capital.
    # The column that tells tasks apart when several share one table, as those of `cl.task` do.
    versions: str | None = None
    # Writes one person's result in plain sentences, the headline first, from their fit and table.
    # It is also called for a fit with no result, and then says why there is none.
    headline: Callable[[Any, pd.DataFrame, Headline], Iterable[str]]
    # A cheaper fit that is enough for `headline`. `fit` then waits until the fold is asked for.
    glance: Callable[[pd.DataFrame], Result] | None = None
    # Makes HTML from the fit, to replace the plot in the folded part of a result page. It also gets
    # the attempt if that was the person's last with its display, and can then compare their other
    # tasks with that display.
    pictures: Callable[[Any, Attempt | None], str] | None = None
    # Gives each participant's result from the class's fit, to set beside what they predicted.
    # `predicted_label` names that result.
    predicted: Callable[[Any], pd.Series] = lambda _: pd.Series()
    predicted_label: str = ""
    # Makes figures to replace the plot on the class page, from every task's fit and each student's
    # number. A figure that is not `described` is shown with the start of the fit's summary.
    class_figures: Callable[[Mapping[str, Any], Mapping[str, int]], Figures] | None = None
    # Makes slides to replace the plot on the projector, from the class's fit and the names to show
    # for some conditions. A string among them says what has no slide, and goes on the last one.
    slides: Callable[[Any, Mapping[str, str]], Iterable[Slide | str]] | None = None
    # Says in one sentence what the class's fit found in a condition, given whom it is about. It is
    # for figures that several experiments share.
    finding: Callable[[Any, str, str], str] = lambda *_: ""
    # The score on which groups and classes are compared. Without one, they are not compared. Where
    # the table has `versions`, `measure_of` gives the score for one version's rows.
    group_measure: GroupMeasure | None = None
    measure_of: Callable[[pd.DataFrame], GroupMeasure | None] = lambda _: None
    # Gives (participant, sentence) pairs from the class's fit, saying where each person stands.
    standings: Callable[[Any], Iterable[tuple[str, str]]] = lambda _: ()
    # The class view flags people whose median time to answer is under `rushed_ms`, and those for
    # whom `flags` returns a reason. People with fewer rows than `fewest_rows` are not judged. These
    # limits are corrlab's own, and no paper's.
    fewest_rows: int
    rushed_ms: float
    flags: Callable[[pd.DataFrame], pd.Series] = lambda _: pd.Series()
    # Writes a methods section's sentences, and yields each `Paper` that they cite. It takes the
    # rows as `facts.facts` returns them, the protocol, and whether real people did the task.
    methods: Callable[[pd.DataFrame, str, bool], Iterable[str | Paper]]
    # The rest are for the methods section too, and apply even to rows from another program. `unit`
    # gives the word for one trial, `in_blocks` says whether conditions come one after another
    # rather than mixed, and `about_conditions` gives more sentences on them.
    unit: Callable[[pd.DataFrame], str] = lambda _: "trial"
    condition_column: str = "condition"
    in_blocks: bool = True
    about_conditions: Callable[[pd.DataFrame], Iterable[str]] = lambda _: ()
    # The most times that the practice trials are given, to someone who keeps failing them.
    practice_sets: int = 1

    @property
    def title(self) -> str:
        return self.heading or self.task.name.capitalize()

    def parts(self, table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
        """Each task that the table holds, with its title."""
        if self.versions is None:
            yield self.title, table
        else:
            yield from ((str(name), own) for name, own in table.groupby(self.versions, sort=False))

    def measures(self, table: pd.DataFrame) -> Iterator[tuple[GroupMeasure, pd.DataFrame]]:
        """Each task in the table that has groups to compare: their score, and the task's rows."""
        for _, rows in self.parts(table):
            has_groups = "group" in rows and rows["group"].nunique() > 1
            if has_groups and (measure := self.group_measure or self.measure_of(rows)):
                yield measure, rows

    def latest_fit(self, session: Session, condition: str | None = None) -> Result | None:
        """The fit of the person's own latest attempt that has a result."""
        everyone = session.table(self.task.name)
        own = everyone[~everyone["simulated"]]
        if condition is not None:
            own = own[own["condition"] == condition]
        fits = (self.fit(rows) for _, rows in reversed(list(own.groupby("attempt"))))
        return next((fit for fit in fits if has_result(fit)), None)


EXPERIMENTS: Registry[Experiment] = Registry(
    lambda: ((name, module_of(name, "report").EXPERIMENT) for name in FOLDERS)
)

CHANCE = 0.05  # Answers are flagged unless they beat guessing at this level of significance.
# People are not tested for guessing if the values shown to them have a smaller SD than this, since
# even honest answers may not follow so narrow a range.
NARROWEST_SD = 0.12


def guessing_flags(rows: pd.DataFrame, shown: str) -> pd.Series:
    """Flags for people whose `response` does not rise with the column `shown`, by a t test."""
    rows = rows.dropna(subset=[shown, "response"])
    pair, who = rows[[shown, "response"]], rows["participant"]
    # Centre both columns on each person's means, to get everyone's Pearson r from sums at once.
    x, y = (column for _, column in (pair - pair.groupby(who).transform("mean")).items())
    sums = pd.DataFrame({"xy": x * y, "xx": x * x, "yy": y * y, "n": 1}).groupby(who).sum()
    sums = sums[(sums["xx"] > NARROWEST_SD**2 * sums["n"]) & (sums["n"] > 2)]
    r = sums["xy"] / np.sqrt(sums["xx"] * sums["yy"].clip(lower=1e-9))
    p = p_rising(r, sums["n"])
    words = np.select(
        [sums["yy"] < 1e-9, p > 0.99],
        ["gives one answer throughout", "answers go down as the charts go up"],
        "may be guessing (answers do not follow the charts)",
    )
    return pd.Series(words, sums.index)[p > CHANCE]
