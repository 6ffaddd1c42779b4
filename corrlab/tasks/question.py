"""A prediction, a choice or a written answer: a task of one trial, with no picture."""

import copy
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from corrlab._values import is_number
from corrlab.procedures.order import StableRandom
from corrlab.stimuli.user_drawing import check_flags, without_source
from corrlab.tasks.instructions import abridged
from corrlab.tasks.registry import EXAMPLE
from corrlab.tasks.screens import Form, Screen
from corrlab.tasks.shared_texts import FORM_TEXTS, STAGE_TEXTS
from corrlab.tasks.table import NUMBER, TEXT, Column, Range, Table
from corrlab.tasks.task import Row, Script, Task, Trial, check_task

FORMS = A_NUMBER, A_CHOICE, A_RANKING, WRITTEN, A_PAGE = (
    "number",
    "choice",
    "ranking",
    "written",
    "page",
)
SKIPPED = ""
# What a model observer gives for a question that a person could not skip.
UNANSWERED = {"unanswered": True}
THEN = " > "  # This stands between the items of a stored ranking.
LONGEST = 3000  # The most characters in a question or an answer.
MOST_OPTIONS = 20
# The largest number, positive or negative, that a question accepts.
LARGEST = 1e9
# Control characters other than tab and newline, and surrogates, which UTF-8 cannot encode.
UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff]")


class Question(Task):
    """A question, a prediction or a page of instructions, alone or as a step of a lab.

    The answer is a number `between` two limits, one of `choices`, or an order of the items in
    `rank`. With none of those, it is up to 3,000 characters of text. Answers are rows of
    ``session.question``. The last answer counts, and a reworded question is a new one.

    Parameters
    ----------
    text : str
        What is asked, in up to 3,000 characters.
    name : str, optional
        What the table and the teacher's view call it. By default that is its text.
    between : (float, float), optional
        The lowest and highest number that may be given.
    choices : list of str or float, optional
        Up to 20 answers to choose from. With a single one, such as ``["Continue"]``, this is a page
        of instructions with that button, and a blank line in `text` starts a new paragraph.
    rank : list of str, optional
        Up to 20 items to put in order.
    predicts : task, optional
        Makes it a prediction, which is fixed once that task has a trial, and is shown beside the
        result. A number is set beside the JND near r = 0.6, the r that looks halfway, or the rating
        of plots near r = 0.5. A ranking is set beside the channels, best remembered first.
    required : bool, default False
        Whether a person must answer it to go on in a lab. Otherwise they can skip it.

    Methods
    -------
    texts
        List all that a participant may read.

    See Also
    --------
    run : Ask it in a notebook.
    Lab : Ask it among tasks, where it keeps its place.

    Examples
    --------
    >>> import corrlab as cl
    >>> task = cl.Discrimination(protocol="adaptive")
    >>> guess = cl.Question("What gap in r could you see?", between=(0, 1), predicts=task)
    >>> lab = cl.Lab([guess, task, cl.Question("What surprised you?", name="surprise")])
    """

    name = "question"
    measures = False
    again = "Change answer"
    stage_texts = (*FORM_TEXTS, *STAGE_TEXTS)
    table = Table(
        {
            "question": Column(TEXT, "The question's name, or its text if it has none."),
            "prompt": Column(TEXT, "What was asked."),
            "form": Column(TEXT, f"The kind of answer: {', '.join(FORMS)}.", options=FORMS),
            "answer": Column(TEXT, "The answer, as text. Empty if the question was skipped."),
            "value": Column(
                NUMBER,
                "The number that was given, or the place of a choice, counted from 0.",
                Range(-LARGEST, LARGEST),
            ),
            "predicts": Column(TEXT, "The task that it predicts, if any.", lower_case=True),
        },
        answer="value",
        needs=[("question", "form", "answer")],
    )

    def __init__(
        self,
        text: str,
        *,
        name: str | None = None,
        between: tuple[float, float] | None = None,
        choices: Iterable[str | float] | None = None,
        rank: Iterable[str] | None = None,
        predicts: Task | None = None,
        required: bool = False,
    ) -> None:
        super().__init__(self.protocols[0])
        if sum(kind is not None for kind in (between, choices, rank)) > 1:
            raise ValueError("Give only one of between, choices and rank.")
        check_flags(required=required)
        self._required = bool(required)
        self.text = _words("The question", text)
        self.label = None if name is None else _words("name", name)
        self.between = None if between is None else _limits(between)
        self.choices = None if choices is None else _options("choices", choices)
        self.rank = None if rank is None else [str(item) for item in _options("rank", rank)]
        if any(THEN in f" {item} " for item in self.rank or []):
            raise ValueError(f"An item of rank has {THEN!r}, which parts the items. Reword it.")
        self.predicts = None if predicts is None else _predicted(predicts)
        if self.form == A_PAGE:
            if predicts is not None:
                raise ValueError("One choice makes a page, which predicts nothing. Give 2 or more.")
            paragraphs = re.split(r"\n\s*\n", text.strip())
            self.text = "\n\n".join(_words("A paragraph", each) for each in paragraphs)

    @property
    def form(self) -> str:
        if self.choices and len(self.choices) == 1:
            return A_PAGE
        if self.between or (self.choices and all(map(is_number, self.choices))):
            return A_NUMBER
        return A_CHOICE if self.choices else A_RANKING if self.rank else WRITTEN

    def settings(self) -> dict[str, Any]:
        given = {"text": self.text, "name": self.label, "between": self.between}
        rest: Row = {"choices": self.choices, "rank": self.rank, "predicts": self.predicts}
        rest["required"] = self._required or None
        return {key: value for key, value in (given | rest).items() if value is not None}

    def texts(self) -> dict[str, str]:
        """List all that a participant may read with this question.

        A question has no `instructions`. To translate it, put it in a `cl.Lab`, and edit the lab's
        texts.

        Returns
        -------
        dict of str to str
            Each text, and what is shown in its place.

        Examples
        --------
        >>> import corrlab as cl
        >>> "Save answer" in cl.Question("What surprised you?").texts()
        True
        """
        return super().texts()

    def following(self, translated: Mapping[Task, Task]) -> Self:
        """A copy whose `predicts` names the translated version of the predicted task.

        `translated` maps each of a lab's tasks to its translated copy, whose settings can differ.
        """
        question = copy.copy(self)
        for old, new in translated.items():
            if old.measures and self.predicts == _predicted(old):
                question.predicts = _predicted(new)
        return question

    @property
    def title(self) -> str:
        return "Instructions" if self.form == A_PAGE else super().title

    def script(self, rng: StableRandom, order: int) -> Script:
        required = self._required or self.form == A_PAGE
        yield QuestionTrial(question=self, required=required, status="", progress=0)

    def is_closed(self, records: Sequence[Row]) -> bool:
        """A prediction can no longer be changed once the task that it predicts has a trial."""
        attempts = {r["attempt"] for r in records if self.predicts and is_of(r, self.predicts)}
        return any(r["kind"] != "attempt" and r.get("attempt") in attempts for r in records)

    def __repr__(self) -> str:
        return f"Question({self.text!r})"


def is_of(record: Row, predicted: Row) -> bool:
    """Whether a journal's `record` opens a real, not simulated, attempt at the `predicted` task."""
    if record["kind"] != "attempt" or record.get("simulated"):
        return False
    settings = abridged(without_source(record["settings"]))
    return predicted == {"task": record["task"], "settings": settings}


@dataclass(frozen=True, kw_only=True)
class QuestionTrial(Trial):
    """A question's only trial.

    The answer is a number, the index of a choice, the indices of the ranked items in order, a text,
    `SKIPPED` or `UNANSWERED`.
    """

    question: Question
    required: bool = False

    def screen(self, seed: int) -> Screen:
        asked = self.question
        options = [_shown(option) for option in asked.choices or asked.rank or []]
        kind = A_CHOICE if asked.choices and asked.form != A_PAGE else asked.form
        return Screen(None, asked.text, Form(kind, options, asked.between, LONGEST, self.required))

    def ask(self, observer: Any) -> Any:
        return UNANSWERED if self.required else SKIPPED

    def accept(self, answer: Any) -> Any:
        asked = self.question
        if self.required and answer == UNANSWERED:
            return UNANSWERED
        if isinstance(answer, str) and (answer == SKIPPED or asked.form == WRITTEN):
            written = UNPRINTABLE.sub("", answer[:LONGEST]).strip()
            if written or not self.required:
                return written
        if asked.between and is_number(answer) and asked.between[0] <= answer <= asked.between[1]:
            return float(answer)
        if asked.choices and is_number(answer) and answer in range(len(asked.choices)):
            return int(answer)
        if asked.rank and isinstance(answer, list) and sorted(answer) == [*range(len(asked.rank))]:
            return [int(place) for place in answer]
        raise ValueError(f"{answer!r} does not answer {asked!r}.")

    def rows(self, answer: Any) -> list[Row]:
        asked, words, value = self.question, None, None
        if answer in (None, SKIPPED, UNANSWERED):
            pass
        elif asked.choices:
            chosen = asked.choices[answer]
            words, value = _shown(chosen), float(chosen if asked.form == A_NUMBER else answer)
        elif asked.rank:
            words = THEN.join(asked.rank[place] for place in answer)
        else:
            words, value = _shown(answer), answer if asked.between else None
        about = {"question": asked.label or asked.text, "prompt": asked.text, "form": asked.form}
        predicts = asked.predicts and asked.predicts["task"]
        return [about | {"answer": words, "value": value, "predicts": predicts}]


def _shown(option: str | float) -> str:
    return option if isinstance(option, str) else f"{option:z.12g}"


def _words(what: str, text: object) -> str:
    if not isinstance(text, str) or not 0 < len(text.strip()) <= LONGEST:
        raise ValueError(f"{what} is {text!r:.60}. Give text of up to {LONGEST} characters.")
    return " ".join(UNPRINTABLE.sub("", text).split())


def _is_ordinary(value: Any) -> bool:
    return is_number(value) and math.isfinite(value) and abs(value) <= LARGEST


def _limits(given: Any) -> list[float]:
    pair = list(given) if isinstance(given, list | tuple) else []
    if len(pair) != 2 or not all(map(_is_ordinary, pair)) or pair[0] >= pair[1]:
        raise ValueError(f"between is {given!r}. Give the lowest and highest answer, like (0, 1).")
    return [float(limit) for limit in pair]


def _options(what: str, given: Any) -> list[Any]:
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str | set) else []
    found = [float(o) if _is_ordinary(o) else _words(f"An item of {what}", o) for o in listed]
    # A single choice is a page's button, so it must be a word.
    is_button = what == "choices" and len(found) == 1 and isinstance(found[0], str)
    if not (is_button or 2 <= len(set(map(_shown, found))) == len(found) <= MOST_OPTIONS):
        raise ValueError(
            f"{what} is {given!r}. Give a list of 2 to {MOST_OPTIONS} different items."
        )
    return [_shown(option) for option in found] if what == "rank" else found


def _predicted(task: Any) -> Row:
    """The name and settings by which a prediction recognises `task` in a journal."""
    # A question that is rebuilt from its `settings()` already has the task in this form.
    if isinstance(task, dict) and set(task) == {"task", "settings"}:
        return task
    check_task(task)
    if not task.measures:
        raise ValueError(f"predicts is a question. Give a task, like {EXAMPLE}.")
    return {"task": task.name, "settings": abridged(without_source(task.settings()))}
