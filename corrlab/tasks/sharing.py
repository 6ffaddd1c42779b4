"""Which tasks Matplotlib paints, and which can share pictures. stimuli/stock.py has the rule."""

import warnings
from collections.abc import Iterator

from corrlab.stimuli.painting import Painted
from corrlab.stimuli.scene import Scene
from corrlab.tasks.task import Task, TrialSequence


def painted_in(task: Task) -> list[Painted]:
    return task._painted()  # noqa: SLF001


def when_shared(task: type[Task]) -> str | None:
    return task._when_shared  # noqa: SLF001


def can_share(task: Task) -> bool:
    """Whether `cl.Lab(share_pictures=True)` applies. Only Matplotlib is slow enough to need it."""
    return when_shared(type(task)) is not None and bool(painted_in(task))


def first_in_stock(task: Task) -> Iterator[Scene]:
    """What to paint before anyone joins: the first screen's examples, and then likely plots."""
    sequence = TrialSequence(task, 0, 0)
    if sequence.trial and (notice := sequence.trial.screen(0).notice):
        yield notice.picture
    yield from task._first_in_stock()  # noqa: SLF001


def warn_if_not_shared(tasks: list[Task]) -> None:
    apart = [repr(task.title) for task in tasks if painted_in(task) and not can_share(task)]
    if apart:
        effect = (
            f"So it changes nothing in {', '.join(dict.fromkeys(apart))}, whose pictures a server "
            "paints as they are needed, on all its cores."
        )
    elif not any(map(can_share, tasks)):
        effect = "This lab has none, and its pictures are quick to draw, so leave the option out."
    else:
        return
    warnings.warn(
        "share_pictures applies only to tasks that compare plots of a cl.design made with "
        f"matplotlib=True. {effect}",
        stacklevel=3,
    )
