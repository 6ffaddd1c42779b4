"""`cl.answers` and `cl.results`: a table and a plot that fill in as a task is done."""

import ipywidgets

from corrlab.presentation.html import paragraphs
from corrlab.sessions.session import Session, check_session
from corrlab.sessions.tables import attempts_and_trials, framed, rows_of
from corrlab.tasks.registry import TASKS
from corrlab.widgets.widget import SavedHTML, follow

LAST_ROWS = 8


def answers(session: Session, task: str) -> ipywidgets.Widget:
    """Show the latest rows of one of a session's tables, and keep them up to date.

    Parameters
    ----------
    session : Session
        Whose answers to show.
    task : str
        The table's name: ``"discrimination"``, ``"bisection"``, ``"reproduction"``,
        ``"estimation"``, ``"own"`` or ``"question"``.

    Returns
    -------
    ipywidgets.Widget
        Make it a cell's last line, to show it.

    See Also
    --------
    results : A plot that is kept up to date in the same way.

    Examples
    --------
    >>> import corrlab as cl
    >>> session = cl.Session("s01")
    >>> widget = cl.answers(session, "bisection")
    """
    _check(session, task)
    widget = SavedHTML(f"The latest {task} answers")

    def update() -> None:
        session.journal.refresh()
        attempts, trials = attempts_and_trials(list(session.journal.records), task)
        html = paragraphs("No answers yet. They appear here as you do the task above.")
        if count := sum(len(trial["rows"]) for trial in trials):
            flags = {
                "simulated": any(attempts[trial["attempt"]]["simulated"] for trial in trials),
                "interrupted": any(trial.get("interrupted") for trial in trials),
            }
            raised = [name for name, is_raised in flags.items() if is_raised]
            table = framed(rows_of(attempts, trials[-LAST_ROWS:])[-LAST_ROWS:], task)
            shown = table[["trial", "practice", *raised, *TASKS[task].table.own, "rt_ms"]]
            latest = shown.dropna(axis=1, how="all").round(3).round({"rt_ms": 0})
            html = paragraphs(f"The last {len(latest)} of {count} rows in session.{task}:")
            html += latest.to_html(index=False, border=0, na_rep="")
        widget.value = f'<div class="corrlab-answers jp-RenderedHTMLCommon">{html}</div>'

    follow(widget, session, update)
    update()
    return widget


def results(session: Session, task: str, *, view: str | None = None) -> ipywidgets.Widget:
    """Show a plot of a person's latest attempt, and draw it again when an attempt ends.

    Parameters
    ----------
    session : Session
        Whose result to show.
    task : str
        The table's name: ``"discrimination"``, ``"bisection"``, ``"reproduction"``,
        ``"estimation"`` or ``"own"``.
    view : str, optional
        Which plot to draw, as for `cl.plot`.

    Returns
    -------
    ipywidgets.Widget
        Make it a cell's last line, to show it.

    See Also
    --------
    plot : A figure of any fit, to change or save.
    answers : The rows themselves, kept up to date.

    Examples
    --------
    >>> import corrlab as cl
    >>> session = cl.Session("s01")
    >>> widget = cl.results(session, "reproduction", view="ranks")
    """
    from corrlab.experiments.experiment import EXPERIMENTS
    from corrlab.presentation.style import html_image

    _check(session, task)
    if (experiment := EXPERIMENTS.get(task)) is None:
        raise ValueError(f'{task} has no plot. For its rows, write cl.answers(session, "{task}").')
    # Plotting no rows refuses a wrong view now, and not when the task ends.
    experiment.plot(experiment.fit(session.table(task)[:0]), view=view)
    widget = SavedHTML(f"A plot of the {task} result")

    def update() -> None:
        fit = experiment.latest_fit(session)
        waiting = paragraphs("Your plot appears here when the task above has a result.")
        html = waiting if fit is None else html_image(experiment.plot(fit, view=view))
        widget.value = f'<div class="corrlab-text corrlab-later">{html}</div>'

    follow(widget, session, update, on="finish")
    update()
    return widget


def _check(session: Session, task: str) -> None:
    check_session(session)
    if not isinstance(task, str) or task not in TASKS:
        raise ValueError(f"task is {task!r}. Give one of these names: {', '.join(TASKS)}.")
