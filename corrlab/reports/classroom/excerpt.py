"""How much of a large class the live page shows. A saved report always has everyone."""

from dataclasses import dataclass

from corrlab.reports.classroom.room import Classroom
from corrlab.sessions.register import id_key

# The page is sent again every few seconds. These keep it under a megabyte for a class of any size.
MOST_FINDABLE, MOST_LISTED = 60, 400


@dataclass(frozen=True)
class Excerpt:
    """`found` are the students who were looked up, and `opened` the folded parts that are open."""

    found: tuple[str, ...] = ()
    opened: tuple[str, ...] = ()

    @classmethod
    def of(cls, room: Classroom, code: str, opened: list[str]) -> "Excerpt":
        """`code` is what was typed under Find. A small class has everyone there already."""
        if not code.strip() or not is_large(room):
            return cls((), tuple(opened))
        ids = {who: (who, *room.people[who].ids) for who in room.roster.index}
        wanted = id_key(code)
        return cls(tuple(who for who in ids if wanted in map(id_key, ids[who])), tuple(opened))

    def findable(self, room: Classroom) -> list[str]:
        """The students whose sentences are in the page, and whose lines it can pick out."""
        return list(self.found if is_large(room) else room.roster.index)

    def listed(self, in_order: list[str]) -> list[str]:
        """The students who have a row in the list. Those who were looked up come first."""
        if len(in_order) <= MOST_LISTED:
            return in_order
        return list(dict.fromkeys([*self.found, *in_order]))[:MOST_LISTED]


def is_large(room: Classroom) -> bool:
    """Whether the page lacks some students until they are looked up."""
    return len(room.roster) > MOST_FINDABLE
