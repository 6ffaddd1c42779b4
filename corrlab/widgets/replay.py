"""`cl.replay`: a menu of past trials. experiments/replay.py draws the one that is chosen."""

import ipywidgets
import pandas as pd

from corrlab._values import is_whole
from corrlab.experiments.replay import past_trials
from corrlab.presentation.html import paragraphs, prose, render
from corrlab.presentation.result import SIMULATED
from corrlab.sessions.session import Session
from corrlab.stimuli.scene import Scene
from corrlab.tasks.registry import USUAL_LAB
from corrlab.widgets.canvas import SceneCanvas
from corrlab.widgets.explorers import sheet_of
from corrlab.widgets.widget import Labels, Resender, Tool, follow

EMPTY = "No charts to replay yet. They appear here as you do the task."
SOURCE = '<pre class="{{ no_math }}">{{ source }}</pre>'


def replay(data: Session | pd.DataFrame, trial: int | None = None) -> ipywidgets.Widget:
    """Step through past trials, each drawn again from its seed.

    A trial is redrawn dot for dot, except in bisection, whose plots keep changing. It says so if
    another version of NumPy would change the dots. For a design, channel or task of your own, first
    run the cell that defines it.

    Parameters
    ----------
    data : Session or pandas.DataFrame
        A table of answers, or a session, whose new answers it then keeps up with. For a session it
        shows the reproduction task if one has been begun, and otherwise the correlation tasks and
        your own.
    trial : int, optional
        The trial to start at, as in the ``trial`` column.

    Returns
    -------
    ipywidgets.Widget
        Make it a cell's last line, to show it.

    Examples
    --------
    >>> import corrlab as cl
    >>> session = cl.simulate(cl.Bisection(), cl.Observer(k=0.21, b=0.9))  # Simulated answers.
    >>> widget = cl.replay(session.bisection, trial=2)
    """
    if not isinstance(data, Session | pd.DataFrame):
        raise TypeError(
            f"replay takes a session, or a table such as session.{USUAL_LAB[0]}, and not "
            f"{type(data).__name__}."
        )
    return _ReplayView(data, trial)


class _ReplayView(Tool):
    def __init__(self, data: Session | pd.DataFrame, trial: int | None) -> None:
        self._rows = rows = past_trials(data)
        if trial is not None and not (is_whole(trial) and (rows["trial"] == trial).any()):
            known = f"from {rows['trial'].min():g} to {rows['trial'].max():g}"
            raise ValueError(
                f"trial is {trial!r}, but no such trial was answered. "
                + (f"Their numbers run {known}." if len(rows) else "Do the task first.")
            )
        self._data, self._is_listing = data, False
        self._menu = ipywidgets.Dropdown(
            description="Chart", layout={"width": "32em", "max_width": "60%"}
        )
        self._buttons = [ipywidgets.Button(description=name) for name in ("Previous", "Next")]
        self._caption = ipywidgets.HTML(paragraphs(EMPTY))
        self._canvas = SceneCanvas(Scene(1, 1), text="The trial chosen above, drawn again")
        unseen = [Labels(), Resender([self._menu])]
        self._controls = ipywidgets.HBox([self._buttons[0], self._menu, self._buttons[1], *unseen])
        super().__init__("Past trials", [self._caption])
        self.add_class("corrlab-replay")
        for button, step in zip(self._buttons, (-1, 1), strict=True):
            button.on_click(lambda _, step=step: self._move(step))
        self._menu.observe(lambda _: None if self._is_listing else self._show(), "index")
        self._list(rows, 0 if trial is None else rows.loc[rows["trial"] == trial, "chart"].iloc[0])
        if isinstance(data, Session):
            follow(self, data, lambda: self._list(past_trials(data), self._menu.index or 0))

    def _list(self, rows: pd.DataFrame, chart: int) -> None:
        """Fill the menu with these rows' trials, and choose the one numbered `chart`.

        A picture that is already on show is not drawn again, as a timed trial may be running.
        """
        task_changed = list(rows["_replay"][:1]) != list(self._rows["_replay"][:1])
        self._rows, before = rows, self._menu.index
        labels = _labels(rows.drop_duplicates("chart"))
        if not labels or labels == list(self._menu.options):
            return
        self._is_listing = True
        self._menu.options = labels
        self._menu.index = min(int(chart), len(labels) - 1)
        self._is_listing = False
        self._show(draw=self._menu.index != before or task_changed)

    def _move(self, step: int) -> None:
        self._menu.index = min(max(self._menu.index + step, 0), len(self._menu.options) - 1)

    def _show(self, draw: bool = True) -> None:
        index = self._menu.index
        self._buttons[0].disabled = index == 0
        self._buttons[1].disabled = index == len(self._menu.options) - 1
        if not draw:
            return
        rows = self._rows[self._rows["chart"] == index]
        replay = rows["_replay"].iloc[0]
        redrawn = replay.redraw(rows)
        html = prose(redrawn.caution, alert=True) if redrawn.caution else ""
        if rows["is_simulated"].any():
            html += paragraphs(SIMULATED)
        html += paragraphs(redrawn.caption)
        if redrawn.missing and (source := self._saved_source(redrawn.missing)):
            html += render(SOURCE, source=source)
        self._caption.value = html
        if (picture := redrawn.picture) is None:
            self.children = [self._controls, self._caption]
        else:
            self._canvas.show(
                sheet_of(picture) if isinstance(picture, list) else picture, replay.zoom
            )
            self.children = [self._controls, self._canvas, self._caption]

    def _saved_source(self, label: str) -> str | None:
        """The code of a design, channel or task, as the journal has it. Tables do not have it."""
        for record in self._data.journal.records if isinstance(self._data, Session) else []:
            for saved in record.get("settings", {}).get("designs", []):
                if f"{saved['name']} ({saved['fingerprint']})" == label:
                    return saved["source"] and str(saved["source"])
        return None


def _labels(charts: pd.DataFrame) -> list[str]:
    """The menu's entries. They are numbered only if two are alike, as in two sessions' rows."""
    varying = [
        key for key in ("participant", "attempt") if key in charts and charts[key].nunique() > 1
    ]
    labels = [
        "".join(f"{key} {row[key]}, " for key in varying)
        + f"trial {row['trial']:g}: {row['_label']}"
        + (" (practice)" if row["is_practice"] else "")
        for row in charts.to_dict("records")
    ]
    if len(set(labels)) == len(labels):
        return labels
    return [f"{number}. {label}" for number, label in enumerate(labels, start=1)]
