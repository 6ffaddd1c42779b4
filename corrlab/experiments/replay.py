"""Draw past trials again from their rows, for `cl.replay`.

`Replay` suits a task with one row for each trial, whose plots are listed in `Task.plotted`. An
experiment that needs something else subclasses it in its own `replay.py`, and names the subclass
`REPLAY`. The widget that shows the pictures is in widgets/replay.py.
"""

from dataclasses import dataclass, replace
from functools import cache
from importlib.util import find_spec

import pandas as pd

from corrlab.models import changes, checks
from corrlab.sessions.session import Session
from corrlab.stimuli import stock
from corrlab.stimuli.decay import Decay
from corrlab.stimuli.displays import display_name, find_display
from corrlab.stimuli.samples import streams_caution
from corrlab.stimuli.scene import Scene
from corrlab.tasks.registry import FOLDERS, TASKS, USUAL_LAB, module_of
from corrlab.tasks.task import Row, Task

TitledPlots = list[tuple[str, Scene]]
# Times are kept to the millisecond, so two quick answers can share one.
IN_ORDER = ["time", "attempt", "trial"]


@dataclass(frozen=True)
class Redrawn:
    """A trial's picture, if it could be drawn, and the plain text that goes under it."""

    picture: Scene | TitledPlots | None
    caption: str
    caution: str = ""
    # The label of a design, channel or task that could not be drawn. Its saved source is shown.
    missing: str = ""


class Replay:
    """How the trials of one kind of task are listed and drawn again."""

    zoom: float = 1
    shares_list = True  # Whether its trials can be listed among those of other tasks.

    def __init__(self, task: type[Task]) -> None:
        self.task = task

    def takes_over(self, data: Session | pd.DataFrame) -> bool:
        """Whether to list this task's trials alone, in place of the shared list."""
        return False

    def answered(self, table: pd.DataFrame) -> pd.DataFrame:
        """This task's rows that have an answer.

        Two columns are added: `chart`, which the rows of one trial share, and `_label`, which
        describes the trial in the menu.
        """
        _require(table, "task", "trial", "seed")
        rows = table[table["task"] == self.task.name]
        if rows.empty:
            return rows.assign(chart=0, _label="")
        _require(rows, *self.task.plotted, self.task.table.answer)
        rows = rows[rows[self.task.table.answer].notna()]
        labels = [f"{self.title(row)}, {row['condition']}" for row in rows.to_dict("records")]
        return rows.assign(chart=rows.index, _label=labels)

    def redraw(self, rows: pd.DataFrame) -> Redrawn:
        """Draw one trial from its rows. If that cannot be done, the caption says why."""
        row = rows.iloc[0]
        caption, label = self.task.caption(row), self.drawn_by(row)
        try:
            return Redrawn(self.plots(row, label), caption, streams_caution(row.get("streams")))
        except ValueError as error:
            return Redrawn(None, f"{caption}\nThis trial cannot be drawn. {error}", missing=label)

    def title(self, row: Row) -> str:
        """What the menu calls the row's task."""
        return self.task.name

    def drawn_by(self, row: pd.Series) -> str:
        """The name of the display that drew the row's pictures."""
        return display_name(changes.parsed(row.get("settings")), row["condition"])

    def plots(self, row: pd.Series, label: str) -> TitledPlots:
        """The trial's pictures, or a ValueError if what `label` names is not defined here."""
        _, display = find_display(label)
        if (decay := Decay.named(label)) and pd.notna(row.get("opacity_floor")):
            display = replace(decay, floor=float(row["opacity_floor"])).display()
        # Where trials show the same sample in several displays, `item` is that sample's seed.
        seed = int(row["seed"] if pd.isna(row.get("item")) else row["item"])
        rs = [float(row[column]) for column in self.task.plotted]
        plots = zip(self.task.plotted.values(), rs, stock.generators(seed, rs), strict=True)
        return [(f"{title}: r = {r:.3g}", display.scene(r, rng)) for title, r, rng in plots]


def past_trials(data: Session | pd.DataFrame) -> pd.DataFrame:
    """The rows that can be drawn again, in order, with their trials numbered from 0 in `chart`.

    Each row's `_replay` is the `Replay` that draws it.
    """
    if not isinstance(data, Session):
        checks.check_frame(data, "")
    known = list(filter(None, map(_replay_of, TASKS.values())))
    sharing = [each for each in known if each.shares_list]
    replays = [each for each in known if each.takes_over(data)] or sharing
    if isinstance(data, Session):
        data = checks.stack([data.table(each.task.name) for each in replays])
        data = data.sort_values(IN_ORDER, kind="stable") if replays is sharing else data
    # The flags get new names because the fits' checks would drop the rows marked `practice`.
    flags = {
        f"is_{flag}": (checks.truth(data[flag]) == 1).to_numpy() if flag in data else False
        for flag in ("practice", "simulated")
    }
    table = data.assign(**flags).reset_index(drop=True)
    found = [each.answered(table).assign(_replay=each) for each in replays]
    rows = pd.concat([part for part in found if len(part)] or found[:1]).sort_index()
    return rows.assign(chart=pd.factorize(rows["chart"])[0])


@cache
def _replay_of(task: type[Task]) -> Replay | None:
    if task.name in FOLDERS and find_spec(f"corrlab.experiments.{task.name}.replay"):
        kind: type[Replay] = module_of(task.name, "replay").REPLAY
        return kind(task)
    return Replay(task) if task.plotted else None


def _require(table: pd.DataFrame, *columns: str) -> None:
    if missing := [name for name in columns if name not in table]:
        raise ValueError(
            f"The table has no column {missing[0]!r}. Only trials that corrlab ran can be drawn "
            f"again: give a session, or a whole table such as session.{USUAL_LAB[0]}."
        )
