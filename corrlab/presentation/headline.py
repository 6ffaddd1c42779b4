"""What a participant reads first when a task ends: a few sentences, in their own language.

Each experiment's `text.py` lists its sentences in a `Says` enum, which puts them in the task's
`texts()`. A translation is keyed by the English, so add a sentence rather than change one.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

from corrlab._values import is_number
from corrlab.models import changes
from corrlab.models.result import Findings
from corrlab.presentation.html import render
from corrlab.presentation.words import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from corrlab.presentation.curve import Frame

# A prediction: a number, a choice or a ranking.
Guess = float | str | list[str] | None
Say = Callable[..., str]
BLANK = re.compile(r"\{([a-z_]+)\}", re.IGNORECASE)
MOST_LISTED = 6
LISTS = """<table style="margin: 0.5em 0; font-size: 14px"><caption style="caption-side: top;
 text-align: start; font-weight: bold">{{ heading }}</caption>
<tr><td></td>
{% for label in columns %}<th style="text-align: start">{{ label }}</th>{% endfor %}</tr>
{% for place in range(columns.values()|map("length")|max) %}
<tr><th>{{ place + 1 }}</th>
{% for items in columns.values() %}
<td style="text-align: start">{{ items[place] if place < items|length else "" }}</td>
{% endfor %}</tr>
{% endfor %}</table>"""
# Earlier releases showed these texts. A translation may still have them, and gets no warning.
RETIRED = (
    "Gap needed (a shorter bar is better)",
    "By the study's method",
    "The correlation that looks halfway",
    "The strength that looks halfway",
    "A perfect eye: 0.5",
    "Average r given to {plots}",
    "Average r given to {plots}, without its minus sign",
    "Their real average: {r}",
    "Your guess, for {plots} of r = 0.5",
    "The right answer: 0.5",
    "Average miss (a shorter bar is better)",
    "{count} values",
)


class Common(StrEnum):
    """What the result of any experiment may say."""

    YOU = "You"
    GUESS = "Your guess"
    PEOPLE = "Other people"
    STUDY = "People in a study ({study})"
    BAND = "The shaded band shows where your true line probably lies."
    GUESSED = "You guessed {guess}."
    NO_ANSWERS = "There are no answers to give a result from."
    NO_STUDY = "corrlab has no study of this task to compare you with."
    METHOD = "The method and the numbers"
    PLOTS_TO_COME = "The plots are still being drawn, and will appear here."
    CHANGED = (
        "These answers come from a changed procedure ({changes}), so published results are only a "
        "rough guide."
    )
    POOLED = (
        "These answers pool different procedures, and some come from a changed procedure "
        "({changes}). Published results are only a rough guide."
    )
    # The changes that fill that blank.
    BASES = "base r = {values}"
    PLOTTED = "plots of r = {values}"
    FROM_ABOVE = "from above"
    FROM_BELOW = "from below"
    FROM_BOTH = "from above and below"
    REPEATS = "{count} repeats"
    TRIALS = "{count} trials"
    FEEDBACK = "feedback"
    NO_FEEDBACK = "no feedback"
    INSTRUCTIONS = "other instructions"


class AboutAnswer(StrEnum):
    """What a person may read beside their own answer to a question."""

    NONE = "No answer"
    TOO_LATE = "The task has begun, so it is too late to predict."
    FIXED = "The task has begun, so your prediction is fixed."
    UNSAVED = "This was typed, but Save answer was not pressed, so it is not among the answers."


class Example(NamedTuple):
    """One example plot, in the display of that name. `seed` picks its points."""

    display: str
    r: float
    seed: int
    caption: str


def english(template: str, /, **values: object) -> str:
    """`template` with its blanks filled. Any other braces, such as a translator's, stay as text."""
    return BLANK.sub(lambda blank: str(values.get(blank[1].lower(), blank[0])), str(template))


def lost_blanks(template: str, translation: str) -> list[str]:
    """The blanks of `template` that its translation lacks."""
    return [blank[0] for blank in BLANK.finditer(template) if blank[0] not in translation.lower()]


class Headline:
    """What an experiment's `headline` function writes and draws with.

    The first sentence goes above the curve, and the others beneath it. Matplotlib is imported only
    to draw, since a task's texts are needed long before its result.
    """

    def __init__(
        self, translate: Callable[[str], str] = str, guess: Guess = None, simulated: bool = False
    ) -> None:
        self._translate = translate
        self._simulated = simulated
        # The person's prediction. If the experiment does not take it, the page quotes it.
        self.guess = guess
        # The HTML of the curve, its caption as plain text, and the HTML of what follows them.
        self.curve = self.caption = self.more = ""

    def say(self, template: str, /, **values: object) -> str:
        """The sentence in the person's language, unless its translation would lose a number."""
        translation = self._translate(template)
        return english(template if lost_blanks(template, translation) else translation, **values)

    def draw_curve(self, frame: "Frame", draw: "Callable[[Axes], None]", *caption: str) -> None:
        """Show the layers that `draw` adds to an Axes. One of them is the person's own line."""
        from corrlab.presentation import curve

        self.curve = curve.image(frame, draw, self._simulated)
        self.caption = " ".join(caption)

    def draw_examples(self, heading: str, plots: Sequence[Example]) -> None:
        """Show these plots after the curve, if this process can draw their displays."""
        from corrlab.presentation import card

        with suppress(ValueError):  # The display is unknown here, or a user's function failed.
            self.more += card.examples(heading, tuple(plots), self._simulated)

    def draw_lists(self, heading: str, columns: Mapping[str, Sequence[str]]) -> None:
        """Show numbered lists side by side after the curve, each under its label."""
        self.more += render(LISTS, heading=heading, columns=columns)

    def take_number(self) -> float | None:
        """The guess, if it is a number. The caller then sets it beside the result."""
        guess = self.guess
        if guess is None or isinstance(guess, str | list) or not is_number(guess):
            return None
        self.guess = None
        return guess


def study(source: str) -> str:
    """A citation such as "Rensink (2017)", as it is written inside brackets."""
    return re.sub(r" \((\d+)\)", r", \1", source)


def caution(findings: Findings, say: Say = english) -> list[str]:
    """A sentence, if one of these findings is that the procedure was changed."""
    changed = findings.get(changes.Found.CHANGED)
    if changed is None:
        return []
    said = dict.fromkeys(each for own in changed["options"] for each in change_phrases(own, say))
    return [say(Common.POOLED if changed["pooled"] else Common.CHANGED, changes="; ".join(said))]


def change_phrases(options: Mapping[str, Any], say: Say = english) -> Iterator[str]:
    """A few words for each of the options that `changes.options` found."""
    for key, value in options.items():
        if key in ("bases", "rs"):
            rs = [f"{r:g}" for r in changes.numbers(value)]
            named = listed(rs) if len(rs) <= MOST_LISTED else f"{rs[0]} to {rs[-1]}"
            yield say(Common.BASES if key == "bases" else Common.PLOTTED, values=named)
        elif key == "directions" and value in ("above", ["above"]):
            yield say(Common.FROM_ABOVE)
        elif key == "directions" and value in ("below", ["below"]):
            yield say(Common.FROM_BELOW)
        elif key == "directions":
            yield say(Common.FROM_BOTH)
        elif key == "repeats":
            yield say(Common.REPEATS, count=value)
        elif key == "trials":
            yield say(Common.TRIALS, count=value)
        elif key == "feedback":
            yield say(Common.FEEDBACK if value else Common.NO_FEEDBACK)
        else:
            yield say(Common.INSTRUCTIONS)
