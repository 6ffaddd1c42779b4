"""What every fit returns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from html import escape
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from corrlab.models.checks import Checked
from corrlab.stimuli.samples import Floats

ALPHA = 0.05
ESTIMATE = ["estimate", "low", "high"]
PARAMS = ["condition", "parameter", *ESTIMATE]
UNKNOWN = (np.nan, np.nan, np.nan)
NO_ANSWERS = "There are no answers to fit yet. Do the task, past its practice, and fit again."
CARRY_ON = "Carry on with the task, then fit again."
LEFT_OUT = "Rows left out"
SIMULATED = "SIMULATED DATA: these answers, or some of them, come from a model and not a person."
_ONLOOKER = ContextVar("onlooker", default=False)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fit:
    """A fitted model.

    `params` has estimates with 95% intervals, which are missing where the data support none.
    `observers` has each person's own, and `excluded` the rows left out, each with its `reason`.
    `summary` says it in plain words.
    """

    params: pd.DataFrame
    observers: pd.DataFrame
    excluded: pd.DataFrame
    summary: str
    simulated: bool

    _legend: ClassVar[str] = ""

    def __repr__(self) -> str:
        table = self._table()
        if table.empty:
            return self.summary
        return f"{self.summary}\n\n{table.to_string(index=False, na_rep='–')}\n{self._footnote()}"

    def _repr_html_(self) -> str:
        return paragraphs(self.summary) + self.table_html()

    def _table(self) -> pd.DataFrame:
        return self.params.dropna(subset="estimate").round(3)

    def _footnote(self) -> str:
        return self._legend

    def table_html(self) -> str:
        table = self._table()
        if table.empty:
            return ""
        html = table.to_html(index=False, border=0, na_rep="–")
        footnote = paragraphs(self._footnote())
        return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>{footnote}'


def paragraphs(text: str) -> str:
    """Plain text as HTML. The classes stop Jupyter from reading dollar signs as mathematics."""
    return "".join(
        f'<p class="tex2jax_ignore mathjax_ignore">{escape(line)}</p>' for line in text.splitlines()
    )


def summarise(data: Checked, findings: Mapping[str, str], label: bool = False) -> str:
    """One paragraph for each finding, under a warning if the data are simulated."""
    lines = [SIMULATED] if data.simulated else []
    named = label or len(findings) > 1
    lines += [f"{name}: {finding}" if named else finding for name, finding in findings.items()]
    if not findings:
        lines.append(NO_ANSWERS)
    elif len(data.excluded):
        counts = data.excluded["reason"].value_counts()
        lines.append(f"{LEFT_OUT}: {', '.join(f'{n} ({why})' for why, n in counts.items())}.")
    return "\n".join(lines)


@contextmanager
def for_onlookers() -> Iterator[None]:
    """Words and plots made meanwhile are for a teacher or a class, so they call nobody "you"."""
    token = _ONLOOKER.set(True)
    try:
        yield
    finally:
        _ONLOOKER.reset(token)


def who(rows: pd.DataFrame, simulated: bool) -> str:
    """The subject of a sentence about these rows."""
    people = rows["participant"].nunique()
    if people > 1:
        return f"these {people} {'observers' if simulated else 'people'}"
    other = simulated or _ONLOOKER.get() or not rows["participant"].iloc[0]
    return "the observer" if other else "you"


def interval(estimate: Sequence[float] | Floats, unit: str = "") -> str:
    value, low, high = estimate
    digits = 3 if abs(value) < 0.02 else 2
    if not np.isfinite([low, high]).all():
        return f"{value:z.{digits}f}{unit} (no interval)"
    return f"{value:z.{digits}f}{unit} (95% interval {low:z.{digits}f} to {high:z.{digits}f})"


def listed(items: Iterable[object]) -> str:
    words = list(map(str, items))
    return f"{', '.join(words[:-1])}{' and ' * (len(words) > 1)}{''.join(words[-1:])}"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def frame(rows: Iterable[Sequence[Any]], columns: Sequence[str]) -> pd.DataFrame:
    """A DataFrame that has its columns even when it has no rows."""
    return pd.DataFrame([list(row) for row in rows], columns=list(columns))
