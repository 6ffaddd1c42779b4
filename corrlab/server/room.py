"""What a hosted folder keeps beside its answers: its links, its sections and their seats."""

import time
from contextlib import suppress
from os import PathLike
from pathlib import Path

from corrlab._disk import patiently, write_whole
from corrlab.server import teacher_texts
from corrlab.server.notices import Notices
from corrlab.server.room_file import NO_SECTION, RoomFile, State, Unusable, new_section
from corrlab.server.seats import Seats, digest
from corrlab.sessions.register import Person, Register, id_key
from corrlab.tasks.lab import Lab, section_name

ADDRESS = "address.txt"
CHOICE_SECONDS = 12 * 3600  # For so long, the section that a teacher chose outlasts a restart.


class Room:
    """A hosted folder, as every server and notebook on it sees it at this moment."""

    def __init__(self, folder: str | PathLike[str]) -> None:
        self.folder = Path(folder).expanduser().resolve()
        self._file = RoomFile(self.folder)
        try:
            self._file.create()
            self.keys: dict[str, str] = self._file.state["keys"]
        except Unusable:
            raise
        except OSError as error:
            raise OSError(
                f"Cannot keep answers in {self.folder}: {error.strerror or error}. Give the lab "
                "a folder that you can write to."
            ) from error
        self.home, self.notices = self._file.home, Notices(self._file.home)
        self._seats: dict[str | None, Seats] = {}

    @property
    def edition(self) -> object:
        """This stays the very same object until something in room.json changes."""
        return self._file.state

    def check(self) -> None:
        """Raise an OSError if room.json cannot be read, so that what is known of it is stale."""
        self._file.read()

    def restore(self) -> None:
        """Put back a damaged room.json. A server does this each second, so its copy is new."""
        with suppress(OSError):  # The teacher's overview says what is wrong.
            if self._file.restore():
                self.notices.add(teacher_texts.ROOM_PUT_BACK.format(file=self._file.path))

    @property
    def closed(self) -> bool:
        return bool(self._file.state["closed"])

    @property
    def port(self) -> int:
        """The port that was chosen for this folder when none was asked for, or 0."""
        return int(self._file.state["port"])

    @property
    def address(self) -> str:
        """Which of this computer's addresses the teacher chose for the links, if any."""
        try:
            return patiently((self.home / ADDRESS).read_bytes).decode("ascii", "replace")
        except OSError:
            return ""

    def choose_address(self, address: str) -> None:
        write_whole(self.home / ADDRESS, address.encode())

    def set(self, **values: bool | int) -> None:
        with self._file.changing() as state:
            state.update(values)

    @property
    def section(self) -> str | None:
        """The section that newcomers join."""
        return self._file.state["section"] or None

    @property
    def sections(self) -> list[str | None]:
        """Every section so far, the oldest first. None stands for the people who are in none."""
        state = self._file.state
        return [name or None for name in dict.fromkeys([*state["sections"], state["section"]])]

    def start_section(self, name: str | None) -> None:
        """Open the lab to a new section, or to an earlier one. People who have begun stay put."""
        with self._file.changing() as state:
            _start(state, name)
            state["chosen"] = round(time.time())

    def follow(self, lab: Lab) -> None:
        """Start the section that a lab states, as its server starts.

        If the last server stated the same, this is a restart, and a choice that the teacher has
        just made stands. A lab that states none goes on in the teacher's section, but not in one
        that a lab stated.
        """
        with self._file.changing() as state:
            before, stated = state["stated"], [lab.name, lab.section] if lab.section else []
            if stated and (stated != before or time.time() > state["chosen"] + CHOICE_SECONDS):
                _start(state, lab.section)
            elif before and not stated and id_key(before[1]) == id_key(state["section"]):
                _start(state, None)
            state["stated"] = stated

    def seats(self, section: str | None) -> Seats:
        if section not in self._seats:
            self._seats.setdefault(section, Seats(self._file, section, self.notices))
        return self._seats[section]

    def last_at(self, device: str) -> Person | None:
        """Whoever last signed in on a device."""
        if found := self._file.state["devices"].get(digest(device)):
            return Person(found[0] or None, found[1])
        return None

    # The rest is short for the same of `seats(section)`, with the section that newcomers join.

    @property
    def register(self) -> Register:
        return self.seats(self.section).register

    @property
    def released(self) -> list[str]:
        return self.seats(self.section).released

    def release(self, participant: str, released: bool) -> None:
        self.seats(self.section).release(participant, released)

    def release_all(self, released: bool = True) -> None:
        self.seats(self.section).release_all(released)


def _start(state: State, name: str | None) -> None:
    """A name that differs from an earlier section's only in case or spacing means that section."""
    if name is None:
        name = NO_SECTION
    else:
        name = section_name(name)
        earlier = (each for each in state["sections"] if each and id_key(each) == id_key(name))
        name = next(earlier, name)
        state["sections"].setdefault(name, new_section())
    if name != state["section"]:
        state.update(section=name, closed=False)
