"""A user's own words in place of corrlab's: one page of instructions, or a translation."""

import copy
import difflib
import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from enum import StrEnum
from typing import Any

from corrlab._values import digest
from corrlab.presentation.headline import RETIRED, english, lost_blanks
from corrlab.stimuli.scene import Scene
from corrlab.tasks.screens import Choice, Form, Frame, Ladder, Notice, Screen, Slider
from corrlab.tasks.shared_texts import (
    BROWSER_TEXTS,
    TROUBLE_TEXTS,
    Either,
    Filled,
    Joined,
    joined,
)

Instructions = str | Mapping[str, str] | None
# A function that takes one of corrlab's English texts and returns what to show in its place.
Say = Callable[[str], str]
NUMBER = re.compile(r"\d+(?:\.\d+)?")
# Placeholders that are filled in after translating, so a translation must keep them.
BLANKS = ("{code}", "{low}", "{high}")
# The most characters in one of the user's texts, so that it fits a page.
LONGEST = 2000
# This text is how a translation names its language: the translator replaces "en" with a BCP 47 tag,
# such as "de", which the page passes to the browser.
LANGUAGE = "Language tag of these texts: en"
LANGUAGE_TAG = re.compile(r"(?<![\w-])[A-Za-z]{2,3}(-[A-Za-z0-9]{2,8})*(?=\W*$)")


def checked(given: object) -> str | dict[str, str] | None:
    """Check a user's `instructions`, and return them in the form that a task's settings store.

    Entries that leave a text as it was are dropped, so an unedited `texts()` gives None.
    """
    if given is None:
        return None
    if isinstance(given, str):
        return _text("instructions", given)
    if not isinstance(given, Mapping) or not all(isinstance(old, str) for old in given):
        raise TypeError(
            f"instructions is {given!r}. Give some text, or a dict from corrlab's texts to yours. "
            "The task's .texts() gives one to edit."
        )
    changed = [old for old in sorted(given) if given[old] != old]
    texts = {old: _text(f"The text in place of {old!r}", given[old]) for old in changed}
    for old, new in texts.items():
        lost = [blank for blank in BLANKS if blank in old and blank not in new]
        # A notice of trouble can fall back on its English, so `check_against` only warns of it.
        if lost and old not in TROUBLE_TEXTS:
            raise ValueError(f"{new!r} lacks {lost[0]}, which corrlab fills in. Keep it as it is.")
    return {old: new for old, new in texts.items() if new != old} or None


def language(say: Say) -> str:
    """The tag of the language that `say` translates into, for a page's `lang` attribute."""
    tag = LANGUAGE_TAG.search(say(LANGUAGE))
    return tag[0] if tag else "en"


def for_browser(say: Say, texts: Iterable[str]) -> dict[str, Any]:
    """The fields of a message that let the JavaScript translate `texts`: `lang` and `words`.

    A translation that has lost a placeholder is left out, so that text stays in English.
    """
    translations = ((text, say(text)) for text in texts)
    words = {old: new for old, new in translations if new != old and not lost_blanks(old, new)}
    return {"lang": language(say), "words": words}


def _text(what: str, text: object) -> str:
    if not isinstance(text, str) or not text.strip():
        raise ValueError(f"{what} is {text!r}. Give some text, in quotes, or leave it out.")
    if len(text) > LONGEST:
        raise ValueError(f"{what} has {len(text)} characters. Cut it to {LONGEST}, to fit a page.")
    return text.strip()


def abridged(settings: dict[str, Any]) -> dict[str, Any]:
    """`settings` with any translation replaced by its number of texts and a fingerprint.

    Every row of a table repeats the settings, so a whole translation would take too much room.
    """
    texts = settings.get("instructions")
    if not isinstance(texts, dict):
        return settings
    fingerprint = digest(texts, sort_keys=True)[:8]
    return settings | {"instructions": {"texts": len(texts), "fingerprint": fingerprint}}


def pattern(text: str) -> str:
    """`text` with each number set to 0, so that "Round 1 of 3" and "Round 2 of 3" match."""
    return NUMBER.sub("0", text)


def to_translate(shown: Iterable[str]) -> list[str]:
    """The texts to offer a translator: `Joined` paragraphs split up, and one text per `pattern`."""
    found: dict[str, str] = {}
    for text in shown:
        for part in _parts(text):
            found.setdefault(pattern(part), part.value if isinstance(part, StrEnum) else part)
    return list(found.values())


def _parts(text: str) -> Sequence[str]:
    return text.parts if isinstance(text, Joined) else [text]


def touch_versions(shown: Iterable[str]) -> list[str]:
    return [part.touch for text in shown for part in _parts(text) if isinstance(part, Either)]


def for_touch(instructions: Instructions, text: str) -> str:
    """The touch-screen version of `text`, if it has one.

    If the user translated only the mouse version, that is kept, so that no English appears.
    """
    own = instructions if isinstance(instructions, Mapping) else {}
    if isinstance(text, Either) and (text.touch in own or text not in own):
        return text.touch
    if isinstance(text, Joined) and text not in own:
        return joined(*(for_touch(own, part) for part in text.parts))
    return text


def used(texts: Mapping[str, str], shown: Sequence[str]) -> dict[str, str]:
    """The entries of the translation `texts` that apply to one of the texts in `shown`."""
    patterns = set(map(pattern, [*shown, *to_translate(shown)]))
    return {old: new for old, new in texts.items() if pattern(old) in patterns}


def check_against(texts: Mapping[str, str], shown: Sequence[str], what: str, depth: int) -> None:
    """Warn if a translation in `texts` has lost a placeholder, or matches nothing in `shown`.

    `what` is "task" or "lab", for the message. `depth` is the `stacklevel` with which the caller
    would warn, so that the warning points at the user's line.
    """
    for template in shown:
        translation = texts.get(template, template)
        is_template = isinstance(template, StrEnum) or template in BROWSER_TEXTS
        if is_template and (lost := lost_blanks(template, translation)):
            warnings.warn(
                f"{translation!r} lacks {lost[0]}, which corrlab fills in. Put it back, or that "
                "sentence will be in English.",
                stacklevel=depth + 1,
            )
    if unused := sorted(texts.keys() - used(texts, [*shown, *RETIRED])):
        nearest = difflib.get_close_matches(unused[0], to_translate(shown), 1, 0)[0]
        warnings.warn(
            f"This {what} never shows {len(unused)} of the texts in instructions, such as "
            f"{unused[0]!r}. The nearest is {nearest!r}. The {what}'s .texts() lists them all.",
            stacklevel=depth + 1,
        )


def translated(instructions: Instructions, text: str) -> str:
    """The user's translation of `text`, or `text` itself if there is none.

    A key that differs from `text` only in its numbers also matches, and the numbers are updated:
    {"Round 1 of 3": "Runde 1 von 3"} turns "Round 2 of 3" into "Runde 2 von 3".
    """
    if not isinstance(instructions, Mapping):
        return text
    if isinstance(text, Filled):
        translation = translated(instructions, text.template)
        is_usable = not lost_blanks(text.template, translation)
        return english(translation, **text.values) if is_usable else text
    if text in instructions:
        return instructions[text]
    wanted = pattern(text)
    key = next((key for key in instructions if pattern(key) == wanted), None)
    if key is None:
        parts = text.parts if isinstance(text, Joined) else ()
        return " ".join(translated(instructions, part) for part in parts) or text
    # Map each number in the key to the numbers that `text` has in its places. A number can occur
    # twice, as in "1 of 1", so `follow` uses them in order and repeats the last.
    now: dict[str, list[str]] = {}
    for old, new in zip(NUMBER.findall(key), NUMBER.findall(text), strict=True):
        now.setdefault(old, []).append(new)

    def follow(number: re.Match[str]) -> str:
        waiting = now.get(number[0], [number[0]])
        return waiting.pop(0) if len(waiting) > 1 else waiting[0]

    return NUMBER.sub(follow, instructions[key])


def with_page(screen: Screen, text: str) -> Screen:
    """`screen` with `text` as its instructions. A blank line starts a new paragraph."""
    if screen.notice is None:
        return screen
    paragraphs = [" ".join(each.split()) for each in re.split(r"\n\s*\n", text)]
    return replace(screen, notice=replace(screen.notice, paragraphs=paragraphs))


def reworded(screen: Screen, say: Say) -> Screen:
    """A copy of `screen` in which each text has been replaced by `say(text)`."""
    preface, notice = (page and _page(page, say) for page in (screen.preface, screen.notice))
    prompt, response = say(screen.prompt), screen.response
    if isinstance(response, Choice):
        options = [
            replace(option, label=say(option.label), feedback=_frame(option.feedback, say))
            for option in response.options
        ]
        response = replace(response, options=options)
    elif isinstance(response, Ladder):
        buttons = {key: say(label) for key, label in response.buttons.items()}
        response = replace(response, buttons=buttons)
    elif isinstance(response, Slider):
        feedback = response.feedback and _frame(response.feedback, say)
        response = replace(response, scene=_scene(response.scene, say), feedback=feedback)
    elif isinstance(response, Form):
        response = replace(response, options=[say(option) for option in response.options])
    return replace(screen, preface=preface, notice=notice, prompt=prompt, response=response)


def _page(page: Notice, say: Say) -> Notice:
    return replace(
        page,
        title=say(page.title),
        paragraphs=[say(each) for each in page.paragraphs],
        picture=_scene(page.picture, say),
    )


def _frame(frame: Frame, say: Say) -> Frame:
    return replace(frame, scene=_scene(frame.scene, say))


def _scene(scene: Scene, say: Say) -> Scene:
    other = copy.copy(scene)
    other.calls = [replace(c, text=say(c.text)) if c.text else c for c in scene.calls]
    return other
