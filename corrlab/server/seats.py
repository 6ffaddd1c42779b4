"""Which device may answer for each person of a section, and each person's turn in a lab.

An id is free until its first answer, which gives its seat to the device that sent it. After that,
another device needs the person's key, or a release by the teacher.

An id that has a turn and no answer is an empty seat. Anyone with the link can make those, so there
is a limit to how many are kept, and they never keep a newcomer out.
"""

import hashlib
import hmac
import time
from collections.abc import Iterable
from itertools import filterfalse, islice

from corrlab.server import limits, teacher_texts
from corrlab.server.notices import Notices
from corrlab.server.room_file import LETTERS, NO_SECTION, RoomFile, State, new_section
from corrlab.server.turns import Dealer
from corrlab.sessions.journal import file_name
from corrlab.sessions.register import Refused, Register, id_key
from corrlab.stage.policy import InUse
from corrlab.tasks import lab_texts
from corrlab.tasks.lab import Lab

# A release that nobody uses ends by itself, or the ids of absent students would stay open.
RELEASE_SECONDS, RELEASE_ALL_SECONDS = 7 * 24 * 3600, 3600
SIGNED_OUT = "signed out"  # In place of a device's digest, in a seat that was left.
MOST_GIVEN_UP = 5  # The most empty seats that one newcomer has to wait to see deleted.


class Seats:
    """One section's part of room.json. Ids are given as the register stores them."""

    def __init__(self, file: RoomFile, section: str | None, notices: Notices) -> None:
        self._file, self._name, self._notices = file, section or NO_SECTION, notices
        self.section, self.register = section, Register(file.folder, section)
        self._dealer = Dealer(self.register)
        # Only this process knows these two. They are not worth a write to the disk.
        self._passers_by: set[str] = set()
        self._arrivals: list[tuple[float, str, str]] = []  # Each newcomer's time, device and id.

    def _part(self, state: State) -> State:
        return state["sections"].get(self._name) or new_section()

    def _part_to_change(self, state: State) -> State:
        part: State = state["sections"].setdefault(self._name, new_section())
        return part

    @property
    def released(self) -> list[str]:
        part = self._part(self._file.state)
        return [each for each in part["released"] if _is_released(part, each)]

    def release(self, participant: str, released: bool) -> None:
        """Allow, or stop allowing, another device to take over this id without its key."""
        with self._file.changing() as state:
            if released:
                self._part_to_change(state)["released"][participant] = _after(RELEASE_SECONDS)
            else:
                self._part(state)["released"].pop(participant, None)

    def release_all(self, released: bool = True) -> None:
        """Release everyone for an hour, or end every release."""
        with self._file.changing() as state:
            part = self._part_to_change(state)
            if released:
                ends, end = part["released"], _after(RELEASE_ALL_SECONDS)
                for participant in [*part["seats"], *self.register.ids()]:
                    ends[participant] = max(end, ends.get(participant) or 0)
            else:
                part["released"] = {}

    def may_use(self, participant: str, device: str) -> bool:
        """Whether the device has this id's seat, or the id is still free."""
        return self._may_use(self._part(self._file.state), participant, device)

    def _may_use(self, part: State, participant: str, device: str) -> bool:
        if participant in part["seats"]:
            return bool(part["seats"][participant] == digest(device))
        return not self.register.has_answers(participant)

    def key(self, participant: str, device: str, used: str | None = None) -> str:
        """The key that moves this id away from this device. One who `used` a key keeps that one.

        It depends on the device, so whoever looked at an id while it was free has a useless one.
        """
        state = self._file.state
        if self._fits(state, participant, used):
            return self._key(state, participant, self._part(state)["seats"][participant])
        return self._key(state, participant, digest(device))

    def _key(self, state: State, participant: str, seat: str) -> str:
        part = self._part(state)
        if part["seats"].get(participant) == seat and participant in part["keys"]:
            return str(part["keys"][participant])
        about = ascii([self._name, participant, seat]).encode()
        signed = hmac.digest(state["keys"]["teacher"].encode(), about, "sha256")
        letters = "".join(LETTERS[byte % len(LETTERS)] for byte in signed[:8])
        return f"{letters[:4]}-{letters[4:]}"

    def fits(self, participant: str, key: str) -> bool:
        return self._fits(self._file.state, participant, key)

    def _fits(self, state: State, participant: str, key: str | None) -> bool:
        seat = self._part(state)["seats"].get(participant)
        if not (key and seat):
            return False
        right = self._key(state, participant, seat)
        typed, wanted = (ascii("".join(filter(str.isalnum, id_key(k)))) for k in (key, right))
        return hmac.compare_digest(typed, wanted)

    def check(self, lab: str, participant: str, device: str, key: str | None = None) -> None:
        """Raise `Refused` or `InUse`, if `seat` would."""
        state = self._file.state
        if participant not in self._part(state)["turns"].get(lab, {}):
            self._check_newcomer(state, lab, device)
        self._check_seat(state, participant, device, key)

    def _check_newcomer(self, state: State, lab: str, device: str) -> None:
        if state["closed"]:
            raise Refused(lab_texts.CLOSED)
        if self.is_full(lab, state):
            raise Refused(lab_texts.FULL)
        since, seat = time.time() - limits.BROWSER_SECONDS, digest(device)
        own = [who for when, where, who in self._arrivals if where == seat and when > since]
        unfinished = sum(not self.register.standing(who, lab).has_finished for who in own)
        if unfinished >= limits.CODES_A_BROWSER:
            minutes = limits.BROWSER_SECONDS // 60
            self._notices.add(teacher_texts.ONE_BROWSER.format(count=unfinished, minutes=minutes))
            raise Refused(lab_texts.TOO_MANY_CODES)

    def _check_seat(self, state: State, participant: str, device: str, key: str | None) -> None:
        part = self._part(state)
        may_move = _is_released(part, participant) or self._fits(state, participant, key)
        if not (may_move or self._may_use(part, participant, device)):
            raise InUse(participant)

    def is_full(self, lab: str, state: State | None = None) -> bool:
        """Deleted journals take no room, and nor do empty seats that would be given up."""
        part = self._part(state or self._file.state)
        if len(turns := part["turns"].get(lab, {})) < limits.PARTICIPANTS:
            return False
        names, empty = set(self.register.file_names()), _empty(part, lab)
        answered = sum(file_name(each) in names for each in turns if each in part["seats"])
        waiting = sum(each not in self._passers_by for each in empty)
        return answered + min(waiting, limits.EMPTY_SEATS) >= limits.PARTICIPANTS

    def turn(self, lab: str, participant: str) -> int | None:
        turn: int | None = self._part(self._file.state)["turns"].get(lab, {}).get(participant)
        return turn

    def seat(
        self,
        lab: Lab,
        participant: str,
        device: str,
        key: str | None = None,
        earlier_turn: int | None = None,
    ) -> int:
        """Let the device in, moving the id's seat to it if need be. Returns the person's turn.

        Someone with an `earlier_turn` is no newcomer, even if their empty seat was given up.
        """
        state, seat = self._file.state, digest(device)
        self._passers_by.discard(participant)
        self._dealer.look_again(participant)
        turns = self._part(state)["turns"].get(lab.name, {})
        is_back = participant in turns and state["devices"].get(seat) == [self._name, participant]
        if is_back and self.may_use(participant, device):
            return int(turns[participant])
        with self._file.changing() as state:
            part = self._part_to_change(state)
            turns = part["turns"].setdefault(lab.name, {})
            if participant not in turns and earlier_turn is None:
                self._check_newcomer(state, lab.name, device)
            self._check_seat(state, participant, device, key)
            if not self._may_use(part, participant, device):
                self._move(state, participant, seat, key)
            self._note_device(state, participant, seat)
            if participant not in turns:
                self._make_room(state, lab.name)
                if earlier_turn is None:
                    absent = {each for each in _empty(part, lab.name) if each in self._passers_by}
                    earlier_turn = self._dealer.next_turn(lab, turns, absent)
                    self._note_arrival(participant, seat)
                turns[participant] = earlier_turn
        return int(turns[participant])

    def _note_device(self, state: State, participant: str, seat: str) -> None:
        who, devices = [self._name, participant], state["devices"]
        devices[seat] = who
        others = [each for each, last in devices.items() if last == who and each != seat]
        for each in others[: 1 - limits.BROWSERS_A_CODE]:
            del devices[each]

    def _note_arrival(self, participant: str, seat: str) -> None:
        self._arrivals = [*self._arrivals[-limits.PARTICIPANTS :], (time.time(), seat, participant)]

    def passed_by(self, participant: str) -> None:
        """Note that someone left at once. While their seat is empty, it counts for nothing."""
        self._passers_by.add(participant)

    def _make_room(self, state: State, lab: str) -> None:
        """If there are too many empty seats, give up those of passers-by, and then the oldest."""
        empty = _empty(self._part(state), lab)
        if (excess := len(empty) + 1 - limits.EMPTY_SEATS) > 0:
            empty.sort(key=lambda each: each not in self._passers_by)
            unanswered = filter(self.register.discard_if_empty, empty)
            self._forget(state, islice(unanswered, min(excess, MOST_GIVEN_UP)))

    def empty(self, lab: str) -> list[str]:
        """Each id that has signed in to the lab, and has answered nothing."""
        return _empty(self._part(self._file.state), lab)

    def has_lost_answers(self, participant: str) -> bool:
        """Whether the id has a seat, which it got by answering, and no journal or an empty file."""
        if not self.is_taken(participant):
            return False
        try:
            return self.register.path(participant).stat().st_size == 0
        except OSError as error:
            return isinstance(error, FileNotFoundError | NotADirectoryError)

    def missing(self, present: set[str]) -> list[str]:
        """Each id that has lost its answers. Those known to be `present` are not looked for."""
        seats = self._part(self._file.state)["seats"]
        return [each for each in seats if each not in present and self.has_lost_answers(each)]

    def clear(self) -> None:
        """Forget each id that has no answer on the disk, and delete the journal that it opened."""
        part, register = self._part(self._file.state), self.register
        known = {each for ids in (part["seats"], *part["turns"].values()) for each in ids}
        # This may take seconds, so it is done outside the lock, for which newcomers wait.
        gone = [who for who in known if not register.has_answers(who)]
        gone = [who for who in gone if register.discard_if_empty(who)]
        with self._file.changing() as state:
            self._forget(state, (who for who in gone if not register.has_journal(who)))

    def _forget(self, state: State, participants: Iterable[str]) -> None:
        part, gone = self._part(state), set(participants)
        for ids in (part["seats"], part["keys"], part["released"], *part["turns"].values()):
            for participant in gone:
                ids.pop(participant, None)
        state["devices"] = {
            seat: last
            for seat, last in state["devices"].items()
            if last[1] not in gone or last[0] != self._name
        }
        self._passers_by -= gone

    def _move(self, state: State, participant: str, seat: str, key: str | None) -> None:
        """A person keeps the key that they used. After a release, the old one stops working."""
        part = self._part(state)
        if self._fits(state, participant, key):
            part["keys"][participant] = self._key(state, participant, part["seats"][participant])
        else:
            part["keys"].pop(participant, None)
        part["seats"][participant] = seat
        part["released"].pop(participant, None)

    def is_held(self, participant: str, device: str) -> bool:
        """Whether the device has this id's seat, with no release, so `claim` has nothing to do."""
        part = self._part(self._file.state)
        is_own = part["seats"].get(participant) == digest(device)
        return is_own and participant not in part["released"]

    def is_taken(self, participant: str) -> bool:
        return participant in self._part(self._file.state)["seats"]

    def claim(self, participant: str, device: str) -> bool:
        """Whether the device may answer. If so it now has the seat, and any release ends."""
        if self.is_held(participant, device):
            return True
        with self._file.changing() as state:
            part = self._part_to_change(state)
            if not self._may_use(part, participant, device):
                return False
            part["seats"][participant] = digest(device)
            part["released"].pop(participant, None)
        return True

    def unclaim(self, participant: str) -> None:
        """Free an id again, if the message that claimed it turned out to save no answer."""
        with self._file.changing() as state:
            if not self.register.has_answers(participant):
                self._part(state)["seats"].pop(participant, None)

    def leave(self, participant: str, device: str) -> None:
        """Sign out. The id then needs its key on any device, or is forgotten if it is free."""
        with self._file.changing() as state:
            part, seat = self._part_to_change(state), digest(device)
            who = [self._name, participant]
            if state["devices"].get(seat) == who:
                del state["devices"][seat]
            if part["seats"].get(participant) == seat:
                part["keys"][participant] = self._key(state, participant, seat)
                part["seats"][participant] = SIGNED_OUT
            elif self._may_use(part, participant, device) and who not in state["devices"].values():
                self._forget(state, filter(self.register.discard_if_empty, [participant]))


def _empty(part: State, lab: str) -> list[str]:
    """The oldest come first."""
    return list(filterfalse(part["seats"].__contains__, part["turns"].get(lab, {})))


def _is_released(part: State, participant: str) -> bool:
    end = part["released"].get(participant, 0)
    return end is None or time.time() < end  # A release from version 1 has no end.


def _after(seconds: int) -> int:
    return round(time.time()) + seconds


def digest(device: str) -> str:
    """What room.json keeps in place of a browser's secret."""
    return hashlib.sha256(device.encode("utf-8", "surrogatepass")).hexdigest()[:32]
