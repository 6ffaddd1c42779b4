"""What was worked out from each task's rows, kept for as long as those rows stay the same."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import pandas as pd

T = TypeVar("T")


class Memory:
    """It holds one table for each task, and one value for each purpose, so it cannot grow."""

    def __init__(self) -> None:
        self._tables: dict[str, pd.DataFrame] = {}
        self._values: dict[str, dict[str, tuple[Hashable, Any]]] = {}

    def value(
        self,
        purpose: str,
        task: str,
        table: pd.DataFrame,
        make: Callable[[], T],
        given: Hashable = (),
    ) -> T:
        """What `make` gives. That must depend on nothing but `table` and what else is `given`."""
        held = self._tables.get(task)
        if held is None or not (table is held or table.equals(held)):
            self._values[task] = {}
        self._tables[task], values = table, self._values[task]
        if purpose not in values or values[purpose][0] != given:
            values[purpose] = given, make()
        value: T = values[purpose][1]
        return value
