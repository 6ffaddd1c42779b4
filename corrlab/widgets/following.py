"""Keep a widget up to date with a session."""

from collections.abc import Callable

import ipywidgets

from corrlab.sessions.session import Event, Session


def follow(
    widget: ipywidgets.Widget, session: Session, update: Callable[[], None], on: Event = "change"
) -> None:
    """Call `update` at each such event, until the widget is closed."""
    when_closed(widget, session.subscribe(update, on))


def when_closed(widget: ipywidgets.Widget, action: Callable[[], object]) -> None:
    widget.observe(lambda change: action() if change.new is None else None, "comm")
