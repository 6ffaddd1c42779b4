"""A table that fills in as a task is done."""

import ipywidgets

from corrlab.models.result import paragraphs
from corrlab.sessions.session import Session, check_session
from corrlab.sessions.tables import TASKS

LAST_ROWS = 8


def answers(session: Session, task: str) -> ipywidgets.Widget:
    """The latest rows of one of the session's tables, kept up to date. `task` is its name."""
    check_session(session)
    if not isinstance(task, str) or task not in TASKS:
        raise ValueError(f"task is {task!r}. Give one of these names: {', '.join(TASKS)}.")
    widget = ipywidgets.HTML()

    def update() -> None:
        table = session._table(task)
        html = paragraphs("No answers yet. They appear here as you do the task above.")
        if len(table):
            flags = [flag for flag in ("simulated", "interrupted") if table[flag].any()]
            shown = table[["trial", "practice", *flags, *TASKS[task]._columns, "rt_ms"]]
            latest = shown.tail(LAST_ROWS).dropna(axis=1, how="all").round(3).round({"rt_ms": 0})
            html = paragraphs(f"The last {len(latest)} of {len(table)} rows in session.{task}:")
            html += latest.to_html(index=False, border=0, na_rep="")
        widget.value = f'<div class="corrlab-answers jp-RenderedHTMLCommon">{html}</div>'

    session._listeners.append(update)
    update()
    return widget
