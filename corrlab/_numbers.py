"""Checks on numeric arguments, for Python's and NumPy's numbers alike."""

import math
from numbers import Integral, Real


def is_number(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def is_whole(value: object) -> bool:
    return isinstance(value, Integral)
