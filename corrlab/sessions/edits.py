"""Tells a teacher what an edited lab will do to the people who have begun it."""

from collections import Counter
from contextlib import suppress

from corrlab.presentation.words import counted
from corrlab.sessions.attempt import is_attempt_at
from corrlab.sessions.journal import outline
from corrlab.sessions.progress import attempts_in, begun_in, steps_for
from corrlab.sessions.register import Register
from corrlab.sessions.session import Session
from corrlab.tasks.lab import Lab, groups_of

KEPT = "This lab differs from the one that people began. They keep all that they have finished."
MORE = "Had finished, and will get what is new or changed if they come back: {}. They keep credit."
RESTARTED = "In the middle of a task that was changed or removed, and will not finish it: {}."
REWORDED = "Began a task that has been reworded, and keep it in its earlier words: {}."
MOVED = "In a group that has gone, and will go on in the one that is most like it: {}."
CONSENT = "Will be asked to agree to the new consent text: {}."


def edit_effects(lab: Lab) -> list[str]:
    """Sentences for the teacher, which name nobody. There are none if no edit affects anyone."""
    register = Register(lab.folder, lab.section)
    counts: Counter[str] = Counter()
    for participant in register.ids():
        # The class view lists a journal that cannot be read, with the reason.
        with suppress(OSError, KeyError, TypeError):
            path, session = register.path(participant), Session(participant, None)
            session.journal.replace(outline(path.read_bytes(), path.name))
            counts.update(_effects(lab, session))
    if not counts:
        return []
    found = (effect for effect in (MORE, RESTARTED, REWORDED, MOVED, CONSENT) if effect in counts)
    return [KEPT, *(effect.format(counted(counts[effect], "person")) for effect in found)]


def _effects(lab: Lab, session: Session) -> set[str]:
    records = session.journal.records
    begun = begun_in(lab, records)
    if not begun:
        return set()
    earlier, latest = attempts_in(lab, records), begun[-1].opening
    steps = steps_for(lab, session)
    tasks = [task for own in groups_of(lab).values() for task in own]
    kept = [each for each in begun if any(is_attempt_at(each.opening, s.task) for s in steps)]
    had_finished = sum(each.is_over for each in begun) >= latest["lab_tasks"]
    effects = {
        KEPT: steps[0].place["lab_tasks"] != latest["lab_tasks"],
        MORE: had_finished and len(steps) > len(kept),
        RESTARTED: not begun[-1].is_over and begun[-1] not in kept,
        REWORDED: any(step.task not in tasks for step in steps),
        MOVED: steps[0].place["group"] != latest.get("group"),
        CONSENT: lab.consent not in [None, *(attempt.get("consent") for attempt in earlier)],
    }
    return {effect for effect, holds in effects.items() if holds}
