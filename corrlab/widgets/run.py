"""The one call that starts a task or a lab."""

import ipywidgets

from corrlab.sessions.session import Session, check_session
from corrlab.tasks.lab import Lab, steps_of
from corrlab.tasks.procedure import Task, check_task
from corrlab.widgets.panel import Panel
from corrlab.widgets.sign_in import LabPanel


def run(task: Task | Lab, session: Session | None = None) -> ipywidgets.Widget:
    """A widget that gives a task or a lab and then shows the fits. Make it a cell's last line.

    It carries on where this session left off, and shows the result if it is finished. A lab needs
    no session: it asks for an id, and offers a code.
    """
    if isinstance(task, Lab):
        if session is not None:
            check_session(session)
        return LabPanel(task, session)
    check_task(task)
    check_session(session)
    assert session is not None
    return Panel(session, steps_of(task, session.participant))
