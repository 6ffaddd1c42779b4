"""A fit with its words and its plot. This is what `cl.fit_bisection` and its like return.

Every summary has one form, as text and as HTML: the answer to the reader's question, then the
numbers in a small table, and then notes on how far to trust them.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from enum import Enum, auto
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import pandas as pd

from corrlab.models.result import Fit
from corrlab.presentation.html import paragraphs, render

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SIMULATED = "SIMULATED DATA: these answers, or some of them, come from a model and not a person."
TABLE = '<div style="overflow-x: auto">{{ table.html()|safe }}</div>{{ table.legend|paragraphs }}'
SUMMARY = """
<div class="{{ no_math }}" style="max-width: 62em">
  {{ answer|join("\n")|paragraphs }}
  {{ tables|safe }}
  {% if notes|length == 1 %}
  <p><strong>Note:</strong> {{ notes[0] }}</p>
  {% elif notes %}
  <p><strong>Notes</strong></p>
  <ul>{% for note in notes %}<li>{{ note }}</li>{% endfor %}</ul>
  {% endif %}
</div>"""


class Audience(Enum):
    """Who reads a text or a plot. It decides what may be said, and what advice can be followed."""

    ANALYST = auto()  # Called the fit in a notebook. Can carry on with the task, and may see ids.
    PARTICIPANT = auto()  # Has finished the task in a notebook, and can start it again.
    HOSTED = auto()  # Has finished a lab by its link, where there is no way to try again.
    CLASS = auto()  # Looks at other people's results. Is not "you", gets no advice, and sees no id.

    @property
    def can_try_again(self) -> bool:
        return self in (Audience.ANALYST, Audience.PARTICIPANT)


class Table(NamedTuple):
    """A table of a summary, with the words that explain its columns.

    `number_format` writes its numbers, if they are not to be as pandas would write them.
    """

    rows: pd.DataFrame
    legend: str
    number_format: Callable[[float], str] | None = None

    def text(self) -> str:
        rows = self.rows.to_string(index=False, na_rep="–", float_format=self.number_format)
        return f"{rows}\n{self.legend}"

    def html(self) -> str:
        rows = self.rows.to_html(index=False, border=0, na_rep="–", float_format=self.number_format)
        return str(rows)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(Fit):
    """A fitted model. `summary` says it in plain words, and `cl.plot` draws it."""

    # A subclass joins this class to one model's `Fit`, and writes `_answer` and `_draw`.
    # `dataclasses.replace(result, audience=...)` gives the same numbers in another reader's words.
    audience: Audience = Audience.ANALYST
    _legend: ClassVar[str] = ""

    @classmethod
    def from_fit(cls, fit: Fit, **more: Any) -> Self:
        return cls(**{own.name: getattr(fit, own.name) for own in fields(fit)} | more)

    def _answer(self) -> Iterable[str]:
        """The answer to the reader's question. There is none if there were no answers to fit."""
        raise NotImplementedError

    def _tables(self) -> Iterable[Table]:
        """The numbers behind the answer. A table with no rows is not shown."""
        yield Table(self._table(), self._footnote(), self._number_format())

    def _notes(self) -> Iterable[str]:
        """What qualifies the answer, or sets it in context. A note never gives a second verdict."""
        return ()

    def _warning(self) -> str:
        """The line that comes before all else, if there is one."""
        return SIMULATED if self.simulated else ""

    def _draw(self, ax: "Axes | None", view: str | None) -> "Figure":
        """Import the plots inside this method, so that fitting does not load Matplotlib."""
        raise NotImplementedError

    def _table(self) -> pd.DataFrame:
        return self.params.dropna(subset="estimate").round(3)

    def _number_format(self) -> Callable[[float], str] | None:
        return None

    def _footnote(self) -> str:
        return self._legend

    def _words(self) -> tuple[list[str], list[str]]:
        """The summary's answer and its notes."""
        answer, notes = list(self._answer()), list(self._notes())
        if not answer and not notes:
            advice = " yet. Do the task, past its practice, and fit again"
            is_analyst = self.audience is Audience.ANALYST
            return [f"There are no answers to fit{advice if is_analyst else ''}."], []
        if len(self.excluded):
            counts = self.excluded["reason"].value_counts()
            reasons = ", ".join(f"{count} ({why})" for why, count in counts.items())
            notes.append(f"Rows left out: {reasons}.")
        return (answer, notes) if answer else (notes, [])

    def _shown_tables(self) -> list[Table]:
        return [table for table in self._tables() if not table.rows.empty]

    @cached_property
    def summary(self) -> str:
        answer, notes = self._words()
        parts = ["\n".join(filter(None, [self._warning(), *answer]))]
        parts += [table.text() for table in self._shown_tables()]
        if notes:
            parts.append("\n- ".join(["Notes:", *notes]) if notes[1:] else f"Note: {notes[0]}")
        return "\n\n".join(parts)

    def summary_html(self) -> str:
        """The summary, for a page that itself says whether the data are simulated."""
        answer, notes = self._words()
        return render(SUMMARY, answer=answer, tables=self.table_html(), notes=notes)

    def table_html(self) -> str:
        """The tables of the summary, each with the words that explain its columns."""
        return "".join(render(TABLE, table=table) for table in self._shown_tables())

    def __repr__(self) -> str:
        return self.summary

    def _repr_html_(self) -> str:
        return paragraphs(self._warning()) + self.summary_html()


def in_words(result: Result) -> list[str]:
    """The sentences of a summary with no table or warning: the answer first, and then the notes."""
    answer, notes = result._words()  # noqa: SLF001
    return answer + notes


def labelled(texts: Mapping[str, str]) -> list[str]:
    """A paragraph for each condition, after its name if there are several."""
    if len(texts) == 1:
        return list(texts.values())
    return [f"{name}: {text}" for name, text in texts.items()]


def labelled_notes(notes: Mapping[str, Iterable[str]]) -> Iterator[str]:
    """The notes on each condition, after its name. One that holds for all is said only once."""
    each = {name: list(dict.fromkeys(own)) for name, own in notes.items()}
    first = next(iter(each.values()), [])
    shared = [note for note in first if all(note in own for own in each.values())]
    for name, own in each.items():
        yield from (f"{name}: {note}" for note in own if note not in shared)
    yield from shared


def is_readers_own(result: Result, people: int) -> bool:
    """Whether it may be called "yours". `people` comes from `count_people`."""
    return people == 1 and not result.simulated and result.audience is not Audience.CLASS


def subject(result: Result, people: int) -> str:
    """Whom a sentence is about. `people` comes from `count_people`."""
    if people > 1:
        return f"these {people} {'observers' if result.simulated else 'people'}"
    return "you" if is_readers_own(result, people) else "the observer"


def carry_on(audience: Audience) -> str:
    """What to say after "too few answers". Only an analyst may still be in the middle of a task."""
    if audience is Audience.ANALYST:
        return "Carry on with the task, then fit again."
    return "A result needs more trials."
