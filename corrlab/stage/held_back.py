"""What a page is sent in place of feedback and the journal, when its host sends nothing ahead.

Usually a screen has the feedback for every answer, so that it shows at once, and the page has the
whole journal. The first tells the right answer, and the second has the seed of all later trials.
"""

import json
from dataclasses import replace

from corrlab.sessions.attempt import Attempt
from corrlab.sessions.journal import encoded
from corrlab.stage.wire import Json, PageCopy
from corrlab.stimuli.scene import Scene
from corrlab.tasks.screens import Choice, Drag, Frame, Screen, Slider

# The fields of a journal's lines that say only what the person did.
OWN_FIELDS = ("participant", "kind", "attempt", "task", "trial", "answer", "measured", "time")


class AnswersOnly(PageCopy):
    """A page's copy that has the person's answers, and nothing of the trials that they answered."""

    def update(self) -> Json:
        whole = super().update()
        records = map(json.loads, whole["lines"])
        own = ({name: each[name] for name in OWN_FIELDS if name in each} for each in records)
        name = whole["name"].removesuffix(".jsonl") + "-answers.jsonl"
        return whole | {"name": name, "lines": encoded(own).decode().splitlines()}


def has_feedback(screen: Screen) -> bool:
    """Whether any answer is followed by more than a blank."""
    response = screen.response
    if isinstance(response, Choice):
        return any(option.feedback.scene.calls for option in response.options)
    return isinstance(response, Drag | Slider) and response.feedback is not None


def without_feedback(screen: Screen) -> Screen:
    """`screen` with a blank for each feedback, which the stage shows until the real one comes."""
    response = screen.response
    if isinstance(response, Choice):
        options = [replace(each, feedback=_blank(each.feedback)) for each in response.options]
        response = replace(response, options=options)
    elif isinstance(response, Drag | Slider) and response.feedback:
        response = replace(response, feedback=_blank(response.feedback))
    return replace(screen, response=response)


def feedback_on(screen: Screen, attempt: Attempt, trial: int) -> Frame | None:
    """The feedback of this trial's `screen` on the answer that the journal has for it.

    That need not be the answer that a page has just sent. Another tab may have interrupted the
    trial, and then it is given again with the same right answer.
    """
    trials = (r for r in reversed(attempt.session.journal.records) if r["kind"] == "trial")
    answers = (r["answer"] for r in trials if (r["attempt"], r["trial"]) == (attempt.number, trial))
    answer, response = next(answers, None), screen.response
    if answer is None:
        return None
    if isinstance(response, Choice):
        return response.options[int(answer)].feedback
    return response.feedback if isinstance(response, Drag | Slider) else None


def _blank(frame: Frame) -> Frame:
    return Frame(Scene(frame.scene.width, frame.scene.height, frame.scene.background), 0)
