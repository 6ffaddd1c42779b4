"""How the procedure behind some rows differed from its protocol's, going by their `settings`."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from corrlab._numbers import is_number
from corrlab.models.result import listed

# Discrimination, bisection and estimation have these in their settings only if they were changed.
OPTIONS = ("bases", "directions", "repeats", "trials", "rs", "feedback", "instructions")
CHANGED = "a changed procedure"
MOST_LISTED = 6


def settings_of(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """The different settings. Any that cannot be read are empty."""
    return list(map(parsed, rows["settings"].unique())) if "settings" in rows else []


def parsed(text: Any) -> dict[str, Any]:
    try:
        found = json.loads(text)
    except (TypeError, ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


def options(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A translation's words are left out: they vary with the display, within one procedure."""
    found = {key: settings[key] for key in OPTIONS if key in settings}
    return found | {"instructions": {}} if isinstance(found.get("instructions"), dict) else found


def numbers(given: object) -> list[float]:
    """The different numbers in an option's list, which may come from an edited file."""
    return sorted(set(filter(is_number, given))) if isinstance(given, list) else []


def phrases(settings: Mapping[str, Any]) -> Iterator[str]:
    for key, value in options(settings).items():
        if key in ("bases", "rs"):
            rs = [f"{r:g}" for r in numbers(value)]
            named = listed(rs) if len(rs) <= MOST_LISTED else f"{rs[0]} to {rs[-1]}"
            yield f"{'base' if key == 'bases' else 'plots of'} r = {named}"
        elif key == "directions":
            yield f"from {listed(value) if isinstance(value, list) else value}"
        elif key == "repeats":
            yield f"{value} repeats"
        elif key == "trials":
            yield f"{value} trials"
        elif key == "feedback":
            yield "feedback" if value else "no feedback"
        else:
            yield "other instructions" if isinstance(value, str) else "reworded instructions"


def is_same_task(rows: pd.DataFrame) -> bool:
    """Whether people did what the protocol asks, if for longer or in another language."""
    return not any(
        key not in ("repeats", "trials") and not (key == "instructions" and isinstance(value, dict))
        for settings in settings_of(rows)
        for key, value in options(settings).items()
    )


def caution(rows: pd.DataFrame) -> list[str]:
    """A sentence, if any of these rows come from a changed procedure."""
    every = settings_of(rows)
    kinds = list(map(options, every))
    said = dict.fromkeys(phrase for kind in kinds for phrase in phrases(kind))
    if not said:
        return []
    what = f"{CHANGED} ({'; '.join(said)})"
    wordings = {(str(own.get("display")), str(own.get("instructions"))) for own in every}
    if all(kind == kinds[0] for kind in kinds) and len(wordings) == len(dict(wordings)):
        return [f"These answers come from {what}, so published results are only a rough guide."]
    return [
        f"These answers pool different procedures, and some come from {what}. Published results "
        "are only a rough guide."
    ]
