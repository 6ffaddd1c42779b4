"""What a host decides for the conductor: who may sign in, and where results are computed."""

import gc
from collections.abc import Callable, Sequence
from contextlib import suppress
from types import ModuleType
from typing import NamedTuple

from corrlab.presentation.html import prose
from corrlab.presentation.markdown import markdown
from corrlab.sessions.attempt import Attempt
from corrlab.sessions.journal import JournalError
from corrlab.sessions.progress import steps_for
from corrlab.sessions.register import Person, Register
from corrlab.sessions.session import Session
from corrlab.tasks.lab import Lab, Step
from corrlab.tasks.lab_texts import CODE_IN_USE, HAND_IN
from corrlab.tasks.shared_texts import Trouble, filled

# A callback that takes the results in HTML, and whether they are final: no fuller edition follows.
Deliver = Callable[[str, bool], None]


class Closing(NamedTuple):
    """The HTML around a person's results."""

    above: str = ""
    below: str = ""


class InUse(ValueError):
    """An id belongs to another device."""

    def __init__(self, participant: str) -> None:
        self.participant, self.reason = participant, filled(CODE_IN_USE, code=participant)
        super().__init__(self.reason)


class HostPolicy:
    """The policy of a notebook, whose user owns the folder and may take any id.

    The web host overrides it in server/policy.py.
    """

    participant: str | None = None  # The person's id, if the host knows it without asking.
    lacks_id = False  # Whether the host should have been given an id, so that none is made up.
    takes_typed_id = True  # Whether a person may type the id that is lacking.
    has_other_sections = False  # Whether to offer people of other sections a way in.
    takes_copies = True  # Whether a person may carry on from a file that Save copy made.
    sends_ahead = True  # Whether a page may have what tells a right answer: see held_back.py.
    rations_work = False  # Whether others wait while this person is served: see rations.py.
    _prepared: frozenset[str] = frozenset()  # The names of the tasks that `prepare` has had.

    def section(self, lab: Lab, participant: str | None = None) -> str | None:
        """The section in which to look for this id, or else the one that newcomers join."""
        return lab.section

    def last_here(self, lab: Lab) -> Person | None:
        """Who last gave their id at this computer, and has not signed out."""
        register = Register(lab.folder, lab.section)
        if present := register.present:
            with suppress(ValueError):  # If several stored ids are like it, they have to type one.
                return Person(lab.section, register.find(present) or present)
        return None

    def remember(self, lab: Lab, participant: str) -> None:
        """Note who has just signed in, for `last_here`."""
        Register(lab.folder).set_present(participant)

    def owner(self, typed: str, key: str | None) -> Person | None:
        """Whose id and key these are, in any section. With no key, who is released in another."""
        return None

    def would_move(self, person: Person) -> bool:
        """Whether signing in would take a released id from another device."""
        return False

    def check(self, person: Person, key: str | None) -> None:
        """Raise a ValueError if this id may not be used here. The check writes nothing."""

    def repair(self, person: Person) -> str:
        """Mend a damaged journal before it is opened. Returns what to tell the person, if any."""
        return ""

    def has_lost_answers(self, person: Person) -> bool:
        """Whether the person has answered here before, and their journal has since gone."""
        return False

    def seat(self, lab: Lab, session: Session) -> list[Step]:
        """Enrol a person who has given consent, and return the steps that they are to do."""
        return steps_for(lab, session)

    def closing(self, lab: Lab, participant: str) -> str:
        """The HTML above a person's results, once they have finished the lab."""
        return prose(lab.say(HAND_IN, participant), heading=lab.name)

    def afterword(self, lab: Lab, participant: str) -> str:
        """The HTML beneath the results. What is long goes here, so that they are seen at once."""
        return prose("", after=markdown(lab.debrief)) if lab.debrief else ""

    def explain(self, error: Exception) -> str:
        """What to tell the person about an error. The caller translates it."""
        if isinstance(error, JournalError):
            return str(error)
        return filled(Trouble.FAILED, error=f"{type(error).__name__}: {error}")

    def prepare(self, task: str) -> None:
        """Load what `report` needs. The first call comes in practice, so no timing suffers."""
        if task not in self._prepared:
            self._prepared |= {task}
            _results().warm_up(task)
            # Collect garbage now, which frees earlier results' figures. The imports make a full
            # collection due, and it would otherwise delay the result.
            gc.collect()

    def report_ahead(self, attempts: Sequence[Attempt]) -> None:
        """Begin on the results of these finished steps of a lab, which has more steps to come.

        The next step's instructions have just been sent, so no trial is being timed.
        """
        if self._prepared:  # Otherwise the person has just come back, and would have to wait.
            _results().make_ahead(attempts)

    def report(self, attempts: Sequence[Attempt], deliver: Deliver) -> None:
        """Give `deliver` editions of the results: at once, or later between two messages.

        A host may stop at the first edition, and leave the final one to `report_whole`.
        """
        editions = _results().editions(attempts)
        deliver(next(editions), False)
        deliver(next(editions), True)

    def report_whole(self, attempts: Sequence[Attempt], deliver: Deliver) -> None:
        """Give `deliver` the final edition, as the person has opened the method or is saving it.

        It is called at most once after each `report`. In a notebook, that gives both editions.
        """


def _results() -> ModuleType:
    """The code that writes results, which is imported at its first use.

    SciPy and Matplotlib take a second to load, so neither the first screen nor the result should
    wait for them.
    """
    from corrlab.reports import results

    return results
