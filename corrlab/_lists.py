"""Arguments that may be one thing or several."""

from collections.abc import Iterable
from typing import Any

import pandas as pd


def one_or_many(given: Any) -> list[Any]:
    several = isinstance(given, Iterable) and not isinstance(given, str | pd.DataFrame)
    return list(given) if several else [given]
