"""A `Visitor` whose host has a policy of the test's choosing."""

from corrlab.stage.conductor import Conductor
from corrlab.stage.policy import HostPolicy
from tests.visitor import Visitor


class NoResults(HostPolicy):
    """It spares a test the time that fits and plots take. `rules` replace its attributes."""

    def __init__(self, **rules):
        vars(self).update(rules)

    def prepare(self, task):
        pass

    def report_ahead(self, attempts):
        pass

    def report(self, attempts, deliver):
        deliver("", True)


class Guest(Visitor):
    def __init__(self, given, session, policy):
        self.heard = []
        self.conductor = Conductor(given, session, self._hear, policy)

    def give(self, answer, **measured):
        """Answer the screen that is on show. Returns the types of the replies."""
        return self.say("answer", id=self.last("screen")["id"], answer=answer, measured=measured)
