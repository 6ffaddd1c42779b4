"""`cl.task`, a user's own task: their pictures, one question, and a choice or a slider.

All such tasks share one class and one table, so their data can be read without the user's code.
"""

import re
import warnings
from collections.abc import Callable, Generator, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd

from corrlab._values import is_number
from corrlab.experiments.correlation.condition import EXPOSURES_MS
from corrlab.experiments.own import arguments, extras
from corrlab.experiments.own import levels as adaptive
from corrlab.experiments.own.arguments import Item
from corrlab.experiments.own.pictures import Drawing, Pictures, pictures_of
from corrlab.experiments.own.trial import CustomTrial, FollowUpTrial, Options
from corrlab.procedures.order import StableRandom
from corrlab.stimuli import user_drawing
from corrlab.stimuli.painting import Painted
from corrlab.stimuli.scene import Scene
from corrlab.tasks.instructions import Instructions, checked
from corrlab.tasks.question import Question
from corrlab.tasks.screens import Choice, Screen
from corrlab.tasks.slider import Scale
from corrlab.tasks.table import FLAG, NUMBER, TEXT, Column, Range, Table
from corrlab.tasks.task import Row, Script, Task, Trial

Trials: TypeAlias = Iterable[Mapping[str, Any] | str | float] | pd.DataFrame
ANY = Range(-arguments.LARGEST, arguments.LARGEST)
TABLE = Table(
    {
        "own_task": Column(TEXT, "The task's name, and the fingerprint of this version of it."),
        "condition": Column(TEXT, "The trial's condition."),
        "item": Column(NUMBER, "The trial's place in the task's list, counted from 1."),
        "given": Column(TEXT, "All that the task's list gives for the trial, as JSON."),
        "response": Column(NUMBER, "The slider's value, or the choice's place from 0.", ANY),
        "choice": Column(TEXT, "The option that was chosen. Empty with a slider."),
        "right_answer": Column(NUMBER, "The response that would be right, if there is one.", ANY),
        "correct": Column(FLAG, "Whether a choice, or any attention check, was answered rightly."),
        "level": Column(NUMBER, "The level that was shown, in a task with levels.", ANY),
        "attention_check": Column(FLAG, "Whether it was an attention check. Fits leave these out."),
        "follow_up": Column(
            NUMBER, "The answer to the follow-up: its number, or a choice's place from 0.", ANY
        ),
        "follow_up_choice": Column(TEXT, "The option that was chosen in the follow-up."),
        "follow_up_ms": Column(NUMBER, "Milliseconds taken to answer the follow-up."),
    },
    answer="response",
    needs=[("own_task", "condition", "response")],
    spread="given",
    added=("follow_up", "follow_up_choice"),
)


class CustomTask(Task):
    """The task that `cl.task` makes.

    Its `label` has a fingerprint of the code, trials and options, so an edited task neither resumes
    an older version's attempt nor is pooled with its data.
    """

    name = "own"
    table = TABLE
    protocols = ("own",)
    observer_method = "respond"
    answer_ms = 3000

    def __init__(
        self,
        pictures: Pictures,
        items: list[Item],
        question: str,
        answers: list[str] | Scale,
        shown_ms: int | None,
        instructions: Instructions,
        options: Options,
    ) -> None:
        super().__init__(self.protocols[0])
        self._pictures, self.items, self.question = pictures, items, question
        self.answers, self.shown_ms, self._options = answers, shown_ms, options
        trials = [item.values for item in items]
        self._version = pictures.version([trials, self._procedure(), checked(instructions)])
        self.label = self._version.label
        self._instruct(instructions)

    @property
    def title(self) -> str:
        return self._version.name

    def _procedure(self) -> dict[str, Any]:
        """The settings that say how the task is run: question, answers, length and options."""
        options = self._options
        found: dict[str, Any] = {"question": self.question}
        if isinstance(self.answers, Scale):
            values = self.answers.values
            found["slider"] = {"low": values[0], "high": values[-1], "values": len(values)}
        else:
            found["choices"] = self.answers
        found["length"] = sum(not (item.practice or item.is_check) for item in self.items)
        if self.shown_ms:
            found["exposure_ms"] = self.shown_ms
        if options.levels:
            found["length"] *= options.levels.length
            found |= options.levels.settings()
        if options.feedback:
            found["feedback"] = True
        if options.follow_up:
            found["follow_up"] = options.follow_up.settings()
        if checks := sum(item.is_check for item in self.items):
            found |= {"checks": checks, "may_miss": options.may_miss}
        return found

    def settings(self) -> dict[str, Any]:
        named = {"display": self.label, "protocol": self.protocol}
        source = user_drawing.saved_sources([self._version])
        return named | self._procedure() | self._pictures.settings | self._instructed | source

    def _painted(self) -> list[Painted]:
        drawing = self._pictures.drawing
        return [Painted(drawing, self._pictures.check, 0)] if drawing.is_figure else []

    def script(self, rng: StableRandom, order: int) -> Script:
        levels, listed = self._options.levels, list(enumerate(self.items))
        practice = levels.practice(rng) if levels else [each for each in listed if each[1].practice]
        for done, (place, item) in enumerate(practice):
            yield from self._give(place, item, f"Practice {done + 1} of {len(practice)}", 0)
        scored = [place for place, item in listed if not (item.practice or item.is_check)]
        places = levels.order(rng) if levels else rng.permutation(scored).tolist()
        places = extras.with_checks(places, [n for n, item in listed if item.is_check], rng)
        searches = {place: levels.search() for place in scored} if levels else {}
        for done, place in enumerate(places):
            item, search = self.items[place], searches.get(place)
            if levels and search:
                item = levels.drawn(item, search.level, rng)
            status = f"Picture {done + 1} of {len(places)}"
            answer = yield from self._give(place, item, status, done / len(places))
            if search:
                # With no right answer, the search follows how often the second choice is made.
                search.update(answer == (1 if item.right_answer is None else item.right_answer))

    def _give(
        self, place: int, item: Item, status: str, progress: float
    ) -> Generator[Trial, Any, float]:
        """Yield one trial and any follow-up to it, and return the answer to the trial."""
        options = self._options
        is_told = options.feedback or (item.practice and options.levels is not None)
        shared: dict[str, Any] = {"status": status, "progress": progress, "practice": item.practice}
        feedback = is_told and item.right_answer is not None
        trial = CustomTrial(
            task=self,
            pictures=self._pictures,
            options=options,
            place=place,
            item=item,
            feedback=feedback,
            **shared,
        )
        answer: float = yield trial
        if options.follow_up:
            yield FollowUpTrial(asked=options.follow_up, first=trial, answer=answer, **shared)
        return answer

    def worded(self, trial: Trial, screen: Screen, *, touch: bool = False) -> Screen:
        """Translate the screen, and then put the key to press in each choice's label.

        Translations are looked up by labels such as "left (1)", which end in the choice's position.
        The key to press can differ from the position (see `arguments.keys`), so it is swapped in
        only after translating.
        """
        screen = super().worded(trial, screen, touch=touch)
        if not isinstance(screen.response, Choice):
            return screen
        options = []
        for option in screen.response.options:
            text = re.sub(r" \(\d\)$", "", option.label)
            label = text if text == option.key else f"{text} ({option.key})"
            options.append(replace(option, label=label))
        return replace(screen, response=replace(screen.response, options=options))

    def shown(
        self, item: int, seed: int, level: float | None = None, right_answer: float | None = None
    ) -> Scene:
        """The picture of the trial at this place in the list, counted from 0.

        A task with levels also needs the trial's `level`, and the place of any `right_answer`.
        """
        levels, trial = self._options.levels, self.items[item]
        if levels and not trial.is_check:
            answers = [None] if levels.equal else range(len(levels.choices))
            if level is None or right_answer not in answers:
                raise ValueError("Its row has lost its level or its right answer.")
            trial = levels.at(trial, level, right_answer)
        return self._pictures.scene(trial.values, seed)

    @staticmethod
    def caption(row: Row) -> str:
        said = f"“{row['choice']}”" if pd.notna(row.get("choice")) else f"{row['response']:g}"
        level = f"The level was {row['level']:g}. " if pd.notna(row.get("level")) else ""
        return f"{level}The answer was {said}."

    def __repr__(self) -> str:
        return f"<task {self.label}: {self._procedure()['length']} trials>"


def task(
    trials: Trials,
    question: str,
    *,
    choices: Iterable[str | float] | None = None,
    slider: Iterable[float] | None = None,
    exposure_ms: float | None = None,
    name: str | None = None,
    instructions: Instructions = None,
    matplotlib: bool = False,
    levels: tuple[float, float] | None = None,
    length: int = 60,
    scale: str = "log",
    unit: str | None = None,
    equal: bool = False,
    feedback: bool = False,
    follow_up: Question | None = None,
    checks: Trials | None = None,
    may_miss: int = 0,
    size: tuple[float, float] | None = None,
    units: str = "px",
) -> Callable[[Drawing], CustomTask]:
    """Make a task of a function `draw(canvas, trial, rng)`. Write `@cl.task(...)` above its `def`.

    `trials` has a dict, or just a condition's name, for each trial. They come in a random order.
    Three keys have a meaning: "condition" groups the summary, "right_answer" scores the answer,
    and trials with "practice": True come first and do not count. The function gets the dict, a
    canvas like a design's of 480 × 320 pixels, and a NumPy generator for anything random. With
    `matplotlib`, it gets an Axes in place of the canvas. It may instead return an image file's
    path, a Pillow image or an Altair chart, which is shown at its own size. `size` is the picture's
    width and height, which it then keeps on screen, in `units`: "px", or after `calibrate` "mm" or
    "deg". The canvas is still in pixels, with 4 to a millimetre or 40 to a degree.

    `question` is answered with one of `choices`, or one of the values of `slider`, such as
    range(101). With `exposure_ms` the picture goes before the answer is taken. With `feedback`,
    people are told how they did.

    With `levels=(low, high)`, the task finds a threshold. `trials` then lists the conditions, and
    each gets `length` trials after some easy practice. corrlab adds "level" and "right_answer" to
    each trial's dict, and a higher level must be easier. `scale` is "log" or "linear", and `unit`
    names the level's unit in results. With `equal`, no answer is right, and the task finds the
    level at which its two choices are equally likely.

    `follow_up` is a `Question` to ask after every trial. `checks` are attention checks: more dicts,
    each with a "right_answer". Results leave out anyone who misses more than `may_miss` of them.

    The rows are in `session.own`. `session.summarise(task)` sums them up, and `fit_threshold` fits
    those with levels. A model observer has a method `respond(trial)`, which gives one of the
    choices or a number, and may have `follow_up(trial, answer)`.
    """
    question = user_drawing.one_line("question", question, arguments.LONGEST_QUESTION)
    if (choices is None) == (slider is None):
        raise ValueError('Give either choices, like ["left", "right"], or slider, like range(101).')
    choices = arguments.ordered(choices) or choices  # An iterator can be read only once.
    answers = arguments.scale(slider) if choices is None else arguments.options(choices)
    as_given = arguments.as_given(arguments.ordered(choices))
    user_drawing.check_flags(matplotlib=matplotlib, equal=equal, feedback=feedback)
    ranged = adaptive.checked(
        trials, as_given, levels=levels, length=length, scale=scale, unit=unit, equal=equal
    )
    items = ranged.conditions if ranged else arguments.items(trials, answers)
    attention = extras.checks(checks, answers, ranged.ends[1] if ranged else None)
    options = Options(
        choices=as_given,
        levels=ranged,
        feedback=bool(feedback),
        follow_up=extras.follow_up(follow_up),
        may_miss=extras.misses(may_miss, len(attention)),
    )
    # With levels, the pictures are too many to draw beforehand, so a few stand for all.
    tried = [trial for item in items for trial in ranged.samples(item)] if ranged else items
    if feedback:
        _check_feedback(tried, answers, options)
    low, high = EXPOSURES_MS
    if exposure_ms is not None and not (is_number(exposure_ms) and low <= exposure_ms <= high):
        raise ValueError(f"exposure_ms is {exposure_ms!r}. Give milliseconds, {low} to {high}.")
    shown_ms = None if exposure_ms is None else round(exposure_ms)

    def make(draw: Drawing) -> CustomTask:
        pictures = pictures_of(
            draw, name, tried + attention, matplotlib=matplotlib, size=size, units=units, unit=unit
        )
        for doubt in pictures.doubts():
            warnings.warn(f"The task {pictures.drawing.name!r} {doubt}", stacklevel=2)
        if ranged:
            _warn_if_unused(pictures, ranged)
        made = CustomTask(
            pictures, items + attention, question, answers, shown_ms, instructions, options
        )
        user_drawing.DEFINED[made.label] = made
        return made

    return make


def _check_feedback(items: list[Item], answers: list[str] | Scale, options: Options) -> None:
    if all(item.right_answer is None for item in items):
        raise ValueError('feedback needs trials that have a "right_answer". Leave it out.')
    if isinstance(answers, Scale) and options.follow_up:
        raise ValueError(
            "A slider's feedback would come before the follow-up, and sway its answer. Leave out "
            "feedback or follow_up."
        )


def _warn_if_unused(pictures: Pictures, levels: adaptive.Levels) -> None:
    """Warn if a condition's picture does not depend on the level, or on the right answer."""
    for condition in levels.conditions:
        drawn = [pictures.digests[item.values] for item in levels.samples(condition)]
        highest = drawn[: len(drawn) // 3]
        if drawn == highest * 3:
            problem = 'at every level. Draw with trial["level"].'
        elif len(set(highest)) < len(highest):
            problem = (
                'for different right answers. Draw with trial["right_answer"], which is one of '
                f"{levels.choices}. If no answer is right, add equal=True."
            )
        else:
            continue
        name = pictures.drawing.name
        warnings.warn(
            f"In {condition.condition!r}, the task {name!r} draws the same {problem}", stacklevel=3
        )
        return


TASK = CustomTask
