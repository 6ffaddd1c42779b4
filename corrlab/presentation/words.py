"""Numbers and lists as they are written in a sentence."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from corrlab.stimuli.samples import Floats


def interval(estimate: Sequence[float] | Floats, unit: str = "") -> str:
    """An estimate with its 95% interval, from the three numbers (value, low, high)."""
    value, low, high = estimate
    digits = 3 if abs(value) < 0.02 else 2
    if not np.isfinite([low, high]).all():
        return f"{value:z.{digits}f}{unit} (no interval)"
    return f"{value:z.{digits}f}{unit} (95% interval {low:z.{digits}f} to {high:z.{digits}f})"


def significant(value: float, digits: int = 3) -> str:
    """A number in any unit, such as 0.00465, 12.3 or 1,230. Whole digits are all kept."""
    if not 1e-6 <= abs(value) < 1e9:
        return f"{value:z.{digits}g}"
    return (
        f"{value:,.0f}"
        if abs(value) >= 10 ** (digits - 1)
        else np.format_float_positional(value, digits, fractional=False, trim="-")
    )


def measured(estimate: Sequence[float] | Floats, unit: str = "") -> str:
    """`interval` for a quantity of any size, with enough digits to tell its numbers apart."""
    value, low, high = estimate
    if not np.isfinite([low, high]).all():
        return f"{significant(value)}{unit} (no interval)"
    digits = digits_for(estimate, 3)
    value_text, low_text, high_text = (significant(each, digits) for each in estimate)
    return f"{value_text}{unit} (95% interval {low_text} to {high_text})"


def digits_for(estimate: Sequence[float] | Floats, fewest: int) -> int:
    """How many digits an estimate deserves: more if its interval is narrow beside its size."""
    value, low, high = estimate
    if not high > low or not value:
        return fewest
    return int(np.clip(np.ceil(np.log10(abs(value) / (high - low))) + fewest - 1, fewest, 9))


def listed(items: Iterable[object]) -> str:
    """Such as "a, b and c"."""
    words = list(map(str, items))
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def p_cell(p: float) -> str:
    """A p value for a table, whose column already names it."""
    if np.isnan(p):
        return "–"
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def counted(number: float, noun: str) -> str:
    """Such as "1 trial", "1,200 trials" or "2 people"."""
    plural = "people" if noun == "person" else f"{noun}s"
    return f"{number:,.0f} {noun if number == 1 else plural}"


def quoted(names: Iterable[object]) -> str:
    return listed(f"“{name}”" for name in names)


def span(values: pd.Series, digits: int = 0) -> str:
    """The range of the values, such as "3 to 7", or one number if its ends round alike."""
    low, high = (f"{value:.{digits}f}" for value in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"
