"""How the procedure behind some rows differed from its protocol's, going by their `settings`."""

import json
from collections.abc import Mapping
from enum import Enum, auto
from typing import Any

import numpy as np
import pandas as pd

from corrlab._values import is_number
from corrlab.models import stretches
from corrlab.models.result import Findings

# Discrimination, bisection and estimation have these in their settings only if they were changed.
OPTIONS = ("bases", "directions", "repeats", "trials", "rs", "feedback", "instructions")
NARROWEST = 0.05  # Base correlations that span less than this give no slope.


class Found(Enum):
    # `options` has those of each procedure in the rows, and `pooled` is whether they differ.
    CHANGED = auto()


def settings_of(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """The different settings. Any that cannot be read are empty."""
    if "settings" not in rows:
        return []
    return list(map(parsed, stretches.firsts(rows, ["settings"])["settings"].unique()))


def parsed(text: Any) -> dict[str, Any]:
    try:
        found = json.loads(text)
    except (TypeError, ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


def options(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that change the procedure. A translation, which is a dict, does not."""
    found = {key: settings[key] for key in OPTIONS if key in settings}
    if isinstance(found.get("instructions"), dict):
        del found["instructions"]
    return found


def numbers(given: object) -> list[float]:
    """The different numbers in an option's list, which may come from an edited file."""
    return sorted(set(filter(is_number, given))) if isinstance(given, list) else []


def is_same_task(rows: pd.DataFrame) -> bool:
    """Whether people did what the protocol asks, even if for more or fewer trials."""
    return all(options(own).keys() <= {"repeats", "trials"} for own in settings_of(rows))


def find(rows: pd.DataFrame, condition: str | None = None) -> Findings:
    """One finding if any of these rows come from a changed procedure, and otherwise none."""
    kinds = list(map(options, settings_of(rows)))
    found = Findings()
    if any(kinds):
        pooled = any(kind != kinds[0] for kind in kinds)
        found.add(Found.CHANGED, condition, options=kinds, pooled=pooled)
    return found


def own_bases(rows: pd.DataFrame) -> list[float]:
    """The rows' base correlations, if a researcher chose them all. Otherwise none."""
    kinds = settings_of(rows)
    if not kinds or not all("bases" in kind for kind in kinds):
        return []
    return sorted(set(rows["base_r"].round(6).tolist()))


def is_narrow(bases: np.ndarray | list[float]) -> bool:
    return bool(round(np.ptp(bases), 9) < NARROWEST)


def is_lone(rows: pd.DataFrame) -> bool:
    """Whether the procedure had one base by design, and not because it is unfinished."""
    given = [numbers(kind.get("bases")) for kind in settings_of(rows)]
    return bool(given) and all(given) and is_narrow([r for rs in given for r in rs])
