"""`cl.Session`: one person's journal, tables and screen calibration."""

import math
import secrets
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from os import PathLike
from typing import Literal, Self, get_args

import pandas as pd

from corrlab._values import is_whole
from corrlab._version import __version__
from corrlab.sessions.data import Data, counts, tables_of
from corrlab.sessions.export import to_csv
from corrlab.sessions.journal import FORMAT, VERSION, Journal, JournalError, Record, file_name
from corrlab.sessions.register import Register
from corrlab.sessions.tables import table
from corrlab.tasks.calibration import check_distance
from corrlab.tasks.lab import new_code
from corrlab.tasks.registry import TASKS

# What a listener can subscribe to: a change to the journal, a finished task, or a switch of person.
Event = Literal["change", "finish", "person"]


@dataclass(frozen=True)
class Calibration:
    """How large a pixel is on a person's screen, and how far away they sit.

    Pixels here are the browser's CSS pixels, at the `pixel_ratio` that was in force when the screen
    was measured.

    Attributes
    ----------
    px_per_mm : float
        Pixels to a millimetre, from matching a bank card.
    distance_cm : float
        The viewing distance that the person gave, in centimetres.
    px_per_degree : float
        Pixels to a degree of visual angle.
    pixel_ratio : float
        The screen's own pixels to one CSS pixel.
    dot_pitch_mm : float
        The distance between two of the screen's own pixels, in millimetres.
    screen : (float, float)
        The screen's width and height, in pixels.

    See Also
    --------
    calibrate : Measure the screen.

    Examples
    --------
    A session has none until its person has matched the card:

    >>> import corrlab as cl
    >>> session = cl.Session("s01")
    >>> widget = cl.calibrate(session)
    >>> print(session.calibration)
    None
    """

    px_per_mm: float
    distance_cm: float
    pixel_ratio: float
    screen: tuple[float, float]

    def __post_init__(self) -> None:
        check_distance(self.distance_cm)

    @property
    def px_per_degree(self) -> float:
        return self.px_per_mm * 10 * self.distance_cm * 2 * math.tan(math.radians(0.5))

    @property
    def dot_pitch_mm(self) -> float:
        """The distance between two of the screen's own pixels."""
        return 1 / (self.px_per_mm * self.pixel_ratio)

    def record(self) -> Record:
        return {"kind": "calibration", **asdict(self), "screen": list(self.screen)}

    @classmethod
    def latest(cls, records: Sequence[Record]) -> Self | None:
        for found in reversed(records):
            if found["kind"] == "calibration":
                sizes = found["px_per_mm"], found["distance_cm"], found["pixel_ratio"]
                return cls(*sizes, tuple(found["screen"]))
        return None


class Session(Data):
    """One person's answers, which are saved in a file as they are given.

    It opens the person's journal in `folder`, or begins one. Each answer is on the disk before the
    next trial starts, so a task carries on where it stopped.

    Parameters
    ----------
    participant : str, optional
        The person's id, which is exact and never changes. With none, tasks ask who is there, once
        for the folder, and offer "Not you?", which every open notebook follows.
    folder : str, path or None, default "corrlab-data"
        Where the journal is kept. With None, nothing is saved.
    seed : int, optional
        Fixes every picture and order. Consecutive seeds counterbalance the order within a task. A
        session keeps the seed that it began with, and by default that is random.

    Attributes
    ----------
    participant : str
        The person's id.
    path : pathlib.Path or None
        The journal's file.
    seed : int
        The seed of every picture and order.
    calibration : Calibration or None
        The latest measurements of the screen, from `cl.calibrate`.
    discrimination, bisection, estimation : pandas.DataFrame
        A row for each trial of that task. ``cl.write_up(data).dictionary`` explains each column of
        these and the other tables of answers.
    reproduction : pandas.DataFrame
        A row for each mark that was redrawn.
    own : pandas.DataFrame
        A row for each trial of every task made with `cl.task`.
    question : pandas.DataFrame
        A row for each answer to a `cl.Question`.
    skipped : pandas.DataFrame
        A row for each task that someone chose to skip.

    Methods
    -------
    summarise
        Sum up and test the answers to a task made with `cl.task`.
    export
        Write every row to a spreadsheet or an archive.
    gradebook
        Give the share of each lab that each student finished.

    See Also
    --------
    run : Give a task to this person.
    load : Pool the answers of many people.

    Examples
    --------
    >>> import corrlab as cl
    >>> session = cl.Session("s01")
    >>> session = cl.simulate(cl.Bisection(), cl.Observer(k=0.21, b=0.9), session)  # Simulated.
    >>> session.path.name
    's01.jsonl'
    >>> len(cl.Session("s01").bisection)  # One practice trial and six settings, read from the disk.
    7
    """

    def __init__(
        self,
        participant: str | None = None,
        folder: str | PathLike[str] | None = "corrlab-data",
        seed: int | None = None,
    ) -> None:
        if not isinstance(participant, str | None):
            raise TypeError(
                f'A participant id is text, so that "007" keeps its zeros. '
                f'Put it in quotes: cl.Session("{participant}").'
            )
        if seed is not None and (not is_whole(seed) or seed < 0):
            raise ValueError(f"seed is {seed!r}. Give a whole number, 0 or more, or leave it out.")
        self._register = None if folder is None else Register(folder)
        self._listeners: dict[Callable[[], None], Event] = {}
        self.asks_who = participant is None
        self.has_followed = False  # Whether the last change of person was another notebook's.
        self._present: str | None = None  # Who the register said was there, when last asked.
        if self.asks_who and self._register:
            self._present = self._register.present
            participant = self._present and self._stored(self._present)
        self._open(participant, seed)
        if self._present is None:
            self._announce()

    def _stored(self, participant: str) -> str:
        """This folder's spelling of an id, which a lab may have spelt otherwise."""
        with suppress(ValueError):  # Several are alike, so this spelling is one more.
            return (self._register and self._register.find(participant)) or participant
        return participant

    def _announce(self) -> None:
        """Tell the folder's other notebooks who is there."""
        if self.asks_who and self._register:
            self._register.set_present(self.participant)
            self._present = self._register.present

    def _open(self, participant: str | None, seed: int | None = None) -> None:
        """Open this person's journal, or with None a new person's. A failure changes nothing."""
        who = new_code() if participant is None else participant
        if not who.strip():
            raise ValueError('The participant id is empty. Give one, like cl.Session("s01").')
        path = self._register.path(who) if self._register else None
        # The random code is already somebody's, so draw another.
        if participant is None and path and path.exists():
            return self._open(None, seed)
        journal = Journal(path)
        for header in journal.records[:1]:
            if header["participant"] != who:
                raise JournalError(
                    f"{path} holds the answers of {header['participant']!r}. Rename it to "
                    f"{file_name(header['participant'])}, or use another participant id."
                )
            if seed not in (None, header["seed"]):
                raise ValueError(
                    f"The session of {who!r} began with seed {header['seed']}, not {seed}. "
                    "Leave the seed out to resume it, or use another participant id."
                )
        self.participant, self.path, self.journal = who, path, journal
        self._given_seed = seed
        self._new_seed = secrets.randbelow(2**31) if seed is None else int(seed)

    @property
    def seed(self) -> int:
        records = self.journal.records
        return int(records[0]["seed"]) if records else self._new_seed

    @property
    def calibration(self) -> Calibration | None:
        """The latest measurements of the screen, from `calibrate`."""
        self.journal.refresh()
        return Calibration.latest(self.journal.records)

    def __setattr__(self, name: str, value: object) -> None:
        if name in TASKS:
            raise AttributeError(f"session.{name} is read from the journal, and cannot be set.")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        where = "kept in memory" if self.path is None else f"saved in {self.path.name}"
        return f"<Session {self.participant!r}, {where}: {counts(tables_of(self))} rows>"

    # The methods below, like `journal` and `asks_who`, are for use within corrlab and not public.

    def become(self, participant: str | None) -> None:
        """Switch to another participant, or with None to a new code, and say so in the folder.

        The journal left behind is deleted if it is blank.
        """
        left = self.journal
        self._open(participant)
        self._announce()
        if left.path and left.path != self.path:
            with suppress(OSError), left.writing():
                if left.is_blank:
                    left.path.unlink()
        self._notify_all(has_followed=False)

    def follow_present(self) -> None:
        """Switch to whoever another notebook has since said is there. Call it before saving."""
        present = self._register.present if self.asks_who and self._register else None
        if present is None:
            return
        who = self.participant if present == self._present else self._stored(present)
        self._present = present
        # A notebook that turned to someone else and back has deleted this journal if it was blank.
        if who == self.participant and (not self.journal.is_blank or self.journal.refresh()):
            return
        try:
            self._open(who)
        except JournalError:  # Their journal is unreadable, but the last person has still left.
            self._open(None)
        self._notify_all(has_followed=True)

    def _notify_all(self, *, has_followed: bool) -> None:
        self.has_followed = has_followed
        for event in get_args(Event)[::-1]:
            self.notify(event)

    def accepts_seed(self, seed: int) -> bool:
        """Whether a journal that began with `seed` could be opened as this session was."""
        return self._given_seed in (None, seed)

    def table(self, task: str) -> pd.DataFrame:
        self.journal.refresh()
        return table(list(self.journal.records), task)

    def to_csv(self) -> bytes:
        """What `export` would write to a .csv file."""
        return to_csv(list(tables_of(self).values()))

    def subscribe(self, listener: Callable[[], None], event: Event) -> Callable[[], object]:
        """Call `listener` at each `notify` of `event`. Returns the call that ends this."""
        self._listeners[listener] = event
        return lambda: self._listeners.pop(listener, None)

    def notify(self, event: Event = "change") -> None:
        for listener, wanted in list(self._listeners.items()):
            if wanted == event:
                listener()

    def save_calibration(self, calibration: Calibration) -> None:
        self.follow_present()
        with self.journal.writing():
            self.append(calibration.record())
        self.notify()

    def append(self, record: Record) -> None:
        """Save a record with its time, after a header if it is first. Call it within `writing`."""
        now = datetime.now(UTC).isoformat(timespec="milliseconds")
        if not self.journal.records:
            header = {
                "format": FORMAT,
                "version": VERSION,
                "kind": "session",
                "participant": self.participant,
                "session": str(uuid.uuid4()),
                "seed": self._new_seed,
                "corrlab": __version__,
                "time": now,
            }
            self.journal.append(header)
        self.journal.append(record | {"time": now})


def check_session(session: object) -> None:
    if not isinstance(session, Session):
        raise TypeError(f'The session is {session!r}. Make one with cl.Session("s01").')
