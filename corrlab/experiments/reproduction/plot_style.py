"""What reproduction's plots share: each condition's colour, marker and label."""

from itertools import count
from typing import Any

from corrlab.experiments.reproduction.headline import short_channels
from corrlab.models.reproduction.fit import Found
from corrlab.models.result import Fit
from corrlab.presentation import style
from corrlab.stimuli.channels import CHANNELS
from corrlab.stimuli.user_drawing import LABEL

LONGEST_NAME = 14


def line_styles(fit: Fit) -> dict[str, dict[str, Any]]:
    """Matplotlib's `color` and `marker` for each of the fit's conditions, in the tables' order."""
    present = fit.findings.conditions()
    slots = {name: i for i, name in enumerate(CHANNELS) if name in present}
    # Custom channels and variants take the styles that the task's own channels have left free.
    free = (i for i in count() if i not in slots.values())
    slots |= dict(zip(sorted(set(present) - set(CHANNELS)), free, strict=False))
    return {n: {"color": style.colour(slots[n]), "marker": style.marker(slots[n])} for n in present}


def labels(fit: Fit, between: str = "\n") -> dict[str | None, str]:
    """What a plot calls each condition. Only the channel's name is cut short if it is long."""
    parts = _parts(fit)
    heads = style.brief([own[0] for own in parts.values()], LONGEST_NAME)
    return {
        condition: between.join([head, *own[1:]])
        for head, (condition, own) in zip(heads, parts.items(), strict=True)
    }


def full_names(fit: Fit) -> dict[str | None, str]:
    """The same uncut, for `style.name_ticks` and `style.cells`, which cut them as needed."""
    return {condition: " ".join(own) for condition, own in _parts(fit).items()}


def _parts(fit: Fit) -> dict[str | None, list[str]]:
    """Each condition's channel, then its fingerprint if another has that name, and its variant."""
    short, parts = short_channels(fit), {}
    for found in fit.findings.all(Found.CONDITION):
        name = short[found["channel"]]
        head = [label[1], f"({label[2]})"] if (label := LABEL.fullmatch(name)) else [name]
        parts[found.condition] = [*head, *found["variant"]]
    return parts
