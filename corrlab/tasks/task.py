"""The base of every task and trial, and the class that steps through a task's trials."""

import copy
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Generator, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ClassVar, Self

from corrlab._values import digest
from corrlab.presentation.headline import AboutAnswer, Common
from corrlab.procedures.order import StableRandom
from corrlab.stimuli import stock
from corrlab.stimuli.painting import Painted
from corrlab.stimuli.scene import Scene
from corrlab.stimuli.user_drawing import without_source
from corrlab.tasks import instructions as words
from corrlab.tasks.registry import EXAMPLE, FOLDERS, TASKS, USERS_TASKS, module_of
from corrlab.tasks.screens import LAYOUTS, Choice, Drag, Form, Screen
from corrlab.tasks.shared_texts import STAGE_TEXTS, TROUBLE_TEXTS
from corrlab.tasks.table import Table

Row = dict[str, Any]
# The rule for choosing trials (see `Task._rules`) of an attempt whose journal records none.
FIRST_RULE = 1


@dataclass(frozen=True, kw_only=True)
class Trial(ABC):
    """One question put to a participant or a model observer.

    `status` is its label in the stage's bar, such as "Round 1 of 3". `progress` is the share of the
    task that came before it.
    """

    status: str
    progress: float
    practice: bool = False

    @abstractmethod
    def screen(self, seed: int) -> Screen:
        """What a person sees. The same seed gives the same pictures."""

    @abstractmethod
    def ask(self, observer: Any) -> Any:
        """Put the question to a model observer."""

    @abstractmethod
    def accept(self, answer: Any) -> Any:
        """Check `answer` and return it as plain JSON values. Raises ValueError if it is invalid."""

    @abstractmethod
    def rows(self, answer: Any) -> list[Row]:
        """The table rows for an accepted answer, or for None if the trial was interrupted."""

    def laid_out(self, layout: str) -> Self:
        """The same question, arranged for one of `LAYOUTS`."""
        return self

    def replacement(self, rng: StableRandom) -> Self:
        """The trial to give when this one was interrupted."""
        return self

    @property
    def piles(self) -> tuple[Hashable, Hashable] | None:
        """The piles that it takes from, if its task has a common stock: see stimuli/stock.py."""
        return None

    def next_in_stock(self, seed: int) -> Scene | None:
        """The plots that lie under this trial's in their piles, and so may be needed next."""
        return None


# A task's procedure: a generator that yields each trial and is sent the answer to it.
Script = Generator[Trial, Any, None]


class Task(ABC):
    """A task's settings. It holds no answers, so one task can serve many sessions.

    Sessions, export, loading and simulation find each subclass in `registry.TASKS`, by its `name`.
    Beyond a task's own arguments, only `texts` is public.
    """

    name: ClassVar[str]
    table: ClassVar[Table]
    # False for questions, which have no fit or model observer, and keep their place in a lab.
    measures: ClassVar[bool] = True
    again: ClassVar[str] = "Start again"  # The label of the button under a result.
    observer_method: ClassVar[str]  # The method by which a model observer answers a trial.
    # The usual time to answer, for planning and simulation. It is a guess, as no paper gives it.
    answer_ms: ClassVar[float]
    # How long the task shows its picture by default, or None if the picture is not timed.
    exposure_ms: ClassVar[float | None] = None
    protocols: ClassVar[tuple[str, ...]] = ("short", "full")
    # The table's columns of r that `cl.replay` draws as plots, each with its plot's title.
    plotted: ClassVar[dict[str, str]] = {}
    # For a protocol whose way of choosing trials has changed between releases, the number of each
    # way, or "rule". A new attempt uses the highest, and a resumed one keeps its own.
    _rules: ClassVar[dict[str, tuple[int, ...]]] = {}
    stage_texts: ClassVar[tuple[str, ...]] = STAGE_TEXTS
    instructions: str | dict[str, str] | None = None
    # Translations that a lab adds to this task. They are kept out of `settings()`, so they do not
    # change the task's seed.
    _lab_translations: Mapping[str, str] = {}
    # What a write-up adds if the task's pictures were shared, or None if they cannot be.
    _when_shared: ClassVar[str | None] = None
    _stock: int | None = None  # The number of the common stock that this copy draws from.

    def __init__(self, protocol: str) -> None:
        if protocol not in self.protocols:
            others = [kind.__name__ for kind in TASKS.values() if protocol in kind.protocols]
            why = f", which only {others[0]} has" if len(others) == 1 else ""
            raise ValueError(
                f"protocol is {protocol!r}{why}. Choose from: {', '.join(self.protocols)}."
            )
        self.protocol = protocol
        self.rule = max(self._rules.get(protocol, ()), default=None)

    def _instruct(self, instructions: words.Instructions) -> None:
        """Check and store the user's `instructions`, and warn of texts that are never shown.

        Call this last in `__init__`: it runs the script to find the task's texts, so the other
        attributes must be set.
        """
        self.instructions = words.checked(instructions)
        if isinstance(self.instructions, dict):
            words.check_against(self.instructions, all_texts(self), "task", 3)

    @property
    def _instructed(self) -> dict[str, Any]:
        """The `instructions` entry of `settings()`, if any. Rewording makes a different task."""
        return {"instructions": self.instructions} if self.instructions else {}

    def texts(self) -> dict[str, str]:
        """List all that a participant may read in this task, to reword or translate it.

        Edit the values, and give the dict as the task's `instructions`. Keep a text's numbers as
        digits, and they will follow the trial: "Runde 1 von 3" serves for round 2 as well. Keep
        blanks such as ``{guess}`` as they are. The first text ends in a language tag: change ``en``
        to yours, such as ``de`` or ``pt-BR``, so that browsers and screen readers know the
        language.

        A result's folded method, and the names of conditions, stay in English. Answers are stored
        in their original words. A translation does not count as a change of procedure.

        Returns
        -------
        dict of str to str
            Each English text, and what is shown in its place.

        See Also
        --------
        Lab.texts : The same for a whole lab, with its sign-in, consent and questions.

        Examples
        --------
        >>> import corrlab as cl
        >>> texts = cl.Discrimination().texts()
        >>> texts["Round 1 of 3"] = "Runde 1 von 3"
        >>> cl.Discrimination(instructions=texts).texts()["Round 1 of 3"]
        'Runde 1 von 3'
        """
        return {text: self.say(text) for text in words.to_translate(all_texts(self))}

    @property
    def title(self) -> str:
        """The task's name in the bar of the stage, the area in which trials are shown."""
        return type(self).__name__

    @cached_property
    def wording(self) -> list[str]:
        """Every text that this task's trials show, before any translation."""
        found = {self.title: None}

        def note(text: str) -> str:
            # Only a text with two letters in a row has words to translate.
            if re.search(r"[^\W\d]{2}", text):
                found.setdefault(text)
            return text

        for trial, screen in _sample_screens(self):
            words.reworded(screen, note)
            note(trial.status)
        shown = [*found, *self.stage_texts]
        return [*shown, *words.touch_versions(shown)]

    def in_words(self, texts: Mapping[str, str]) -> Self:
        """A copy of this task that uses a lab's translations, `texts`.

        Where the task's own `instructions` translate the same text, they take precedence.
        """
        task = copy.copy(self)
        if isinstance(self.instructions, str) or not self.measures:
            kept_apart = all_texts(self)
        else:
            # Translations of the trials' texts join `instructions`, and so change the settings and
            # the seed. The others, such as those of the result, are kept apart.
            kept_apart = _other_texts(self)
            own, taken = self.instructions or {}, words.used(texts, self.wording)
            overruled = words.used(taken, list(own))
            rest = {old: new for old, new in taken.items() if old not in overruled}
            task.instructions = words.checked(rest | own)
        task._lab_translations = words.used(texts, kept_apart)  # noqa: SLF001
        return task

    @property
    def lent(self) -> dict[str, str] | None:
        """An older name for `lab_translations(self)`, kept because it was released."""
        return lab_translations(self) or None

    def say(self, text: str, *, touch: bool = False) -> str:
        """`text` in the user's words. With `touch`, for a screen with no mouse or keyboard."""
        own = self.instructions if isinstance(self.instructions, dict) else {}
        texts = {**self._lab_translations, **own}
        return words.translated(texts, words.for_touch(texts, text) if touch else text)

    def worded(self, trial: Trial, screen: Screen, *, touch: bool = False) -> Screen:
        """`trial`'s screen, with the user's translation or page of instructions applied."""
        if touch or self._lab_translations or isinstance(self.instructions, dict):
            screen = words.reworded(screen, partial(self.say, touch=touch))
        # A screen check, which is a trial with no table rows, keeps its own instructions.
        if isinstance(self.instructions, str) and trial.rows(None):
            return words.with_page(screen, self.instructions)
        return screen

    def under_rule(self, rule: object) -> Self:
        """A copy that chooses trials by the numbered `rule`, for resuming an earlier attempt.

        An unknown number is not an error here: the copy keeps this task's rule, and a mismatch
        shows when the journal is replayed.
        """
        task = copy.copy(self)
        task.rule = next((n for n in self._rules.get(self.protocol, ()) if n == rule), self.rule)
        return task

    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """The arguments that make this task again, as JSON values."""

    @abstractmethod
    def script(self, rng: StableRandom, order: int) -> Script:
        """Yield each trial and receive its answer.

        `order` is a number that picks one of the counterbalanced orders, such as a row of a Latin
        square.
        """

    def _painted(self) -> list[Painted]:
        """Its drawings that Matplotlib paints."""
        return []

    def _first_in_stock(self) -> Iterator[Scene]:
        """The plots of its stock that people are likely to need, the soonest first."""
        return iter(())

    def is_closed(self, records: Sequence[Row]) -> bool:
        """Whether the journal's `records` forbid answering this task again outside a lab.

        Only a prediction closes: see `Question.is_closed`.
        """
        return False

    @property
    def fixed_ms(self) -> float:
        """How long a trial's feedback and other timed pictures last, for planning a study."""
        return 0

    @staticmethod
    def caption(row: Row) -> str:
        """The caption that `cl.replay` puts under the past trial in `row`."""
        return ""

    def __repr__(self) -> str:
        settings = words.abridged(without_source(self.settings()))
        arguments = ", ".join(f"{key}={value!r}" for key, value in settings.items())
        return f"{type(self).__name__}({arguments})"


def all_texts(task: Task) -> list[str]:
    """All that a participant may read in a task and its result, before any translation."""
    language, *others = _other_texts(task)
    return [language, *task.wording, *others]


def _other_texts(task: Task) -> list[str]:
    """The texts that are in no trial: the language's tag, notices of trouble and the result."""
    texts = [words.LANGUAGE, *TROUBLE_TEXTS]
    if task.name in FOLDERS:
        texts += module_of(task.name, "text").TEXTS
    return [*texts, *(Common if task.measures else AboutAnswer)]


def lab_translations(task: Task) -> dict[str, str]:
    """The texts that a lab translates for this task, beyond those in the task's settings."""
    return dict(task._lab_translations)  # noqa: SLF001


def with_stock(task: Task, number: int | None) -> Task:
    """A copy of `task` that draws from this common stock, or with no number the task itself."""
    if number is not None:
        task = copy.copy(task)
        task._stock = number  # noqa: SLF001
    return task


def measuring() -> dict[str, type[Task]]:
    """Every kind of task that has a fit, which is all but questions, by name."""
    return {name: task for name, task in TASKS.items() if task.measures}


def built_in() -> dict[str, type[Task]]:
    """The measuring tasks that have a fixed design, unlike those made with `cl.task`."""
    return {name: task for name, task in measuring().items() if name != USERS_TASKS}


def check_task(task: object) -> None:
    if isinstance(task, type) and issubclass(task, Task):
        raise TypeError(f"Add brackets to make the task: cl.{task.__name__}().")
    if isinstance(task, list | tuple):
        raise TypeError("That is several tasks. To give them in a row, write cl.Lab([...]).")
    if not isinstance(task, Task):
        raise TypeError(f"The task is {task!r}. Give a task, like {EXAMPLE}.")


class TrialSequence:
    """One pass through a task. The same seed and answers always give the same trials."""

    def __init__(self, task: Task, seed: int, order: int) -> None:
        self._seed, self._stock = seed, task._stock  # noqa: SLF001
        self._taken: Counter[Hashable] = Counter()  # How many trials took from each pile.
        self.script = task.script(StableRandom(seed), order)
        self.number = 1
        self.trial: Trial | None = next(self.script)

    @property
    def trial_seed(self) -> int:
        shared = None
        if self._stock is not None and self.trial is not None and (piles := self.trial.piles):
            shared = stock.seed_of(self._stock, self._taken[piles[0]], self._taken[piles[1]])
        return shared or derive_seed(self._seed, self.number)

    def advance(self, answer: Any) -> None:
        """Go to the next trial. An `answer` of None means interrupted, and gives a replacement."""
        assert self.trial is not None
        if self._stock is not None:
            self._taken.update(set(self.trial.piles or ()))
        if answer is None:
            own_seed = derive_seed(self._seed, self.number)
            self.trial = self.trial.replacement(StableRandom([own_seed, 1]))
        else:
            try:
                self.trial = self.script.send(answer)
            except StopIteration:
                self.trial = None
        self.number += 1


def _sample_screens(task: Task) -> Iterator[tuple[Trial, Screen]]:
    """One trial of each kind with its screen in every layout, for collecting a task's texts.

    Trials that have a `right_answer` are answered wrongly, so as to reach the pages that only
    mistakes bring up.
    """
    sequence = TrialSequence(task, 0, 0)
    answers: dict[str, Any] = {}
    while (trial := sequence.trial) is not None:
        # Trials of one kind show the same words, so only the first of each is drawn.
        if (kind := repr([type(trial), *map(_kind, vars(trial).values())])) not in answers:
            for layout in LAYOUTS:
                screen = trial.laid_out(layout).screen(0)
                yield trial, screen
            response = screen.response
            if isinstance(response, Form):
                return
            if isinstance(response, Drag):
                answers[kind] = [None] * len(response.boxes)
            else:
                answers[kind] = 0 if isinstance(response, Choice) else response.values[0]
        right = getattr(trial, "right_answer", None)
        sequence.advance(trial.accept(int(not right) if right in (0, 1) else answers[kind]))


def _kind(field: object) -> object:
    """A trial's field, reduced to what could change the wording, so that like trials match."""
    if isinstance(field, str):
        return words.pattern(field)
    if isinstance(field, int):
        return min(field, 2)
    return len(field) if isinstance(field, tuple) else getattr(field, "name", type(field))


def derive_seed(*parts: object) -> int:
    """A 32-bit seed hashed from `parts`. It is short so that a spreadsheet does not round it."""
    return int(digest(parts, sort_keys=True)[:8], 16)
