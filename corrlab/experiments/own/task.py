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
    """A task of your own, as `cl.task` makes it.

    Attributes
    ----------
    label : str
        Its name in the ``own_task`` column, such as "taller (3fa2c1)". That has a fingerprint of
        the code, trials and options, so an edited task neither resumes an older version's attempt
        nor is pooled with its answers.

    Methods
    -------
    texts
        List all that a participant may read, to reword or translate it.

    Examples
    --------
    >>> import corrlab as cl
    >>> @cl.task(["bars"], "Which is taller?", choices=["Left", "Right"], levels=(1, 40), unit="px")
    ... def taller(canvas, trial, rng):
    ...     base = rng.uniform(150, 200)
    ...     for side, x in [("Left", 120), ("Right", 320)]:
    ...         height = base + trial["level"] * (side == trial["right_answer"])
    ...         canvas.fill_rect(x, 300 - height, 40, height)
    >>> taller.label.startswith("taller (")
    True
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
    """Make a task of your own from a question and a function that draws one trial.

    Write ``@cl.task(...)`` above a function ``draw(canvas, trial, rng)``. It gets a canvas of 480 ×
    320 pixels, which takes the same calls as a design's, the trial's dict, and a NumPy generator.
    Take random numbers only from ``rng``, so that a trial can be drawn again. In place of drawing,
    it may return an image file's path, a Pillow image or an Altair chart. Altair and SVG need the
    extra ``corrlab[altair]``.

    Parameters
    ----------
    trials : list of dict or str, or pandas.DataFrame
        A dict for each trial, or just a condition's name, up to 2,000 in all. They come in a random
        order. ``"condition"`` groups the summary, ``"right_answer"`` scores the answer, and trials
        with ``"practice": True`` come first and do not count. Any other key, such as ``"gap"``,
        becomes a column ``trial_gap``, and can be a factor. With `levels`, this lists the
        conditions.
    question : str
        What is asked on every trial, in up to 300 characters.
    choices : list of str or float, optional
        2 to 9 answers to choose from. Give either these or `slider`.
    slider : sequence of float, optional
        All of a slider's values: 3 to 201 numbers that rise in equal steps, such as ``range(101)``.
    exposure_ms : float, optional
        The picture goes after this many milliseconds, from 10 to 60,000, with no mask. By default
        it stays until the answer.
    name : str, optional
        What tables and results call the task. By default that is the function's name.
    instructions : str or dict, optional
        Your own words for the page before the trials, or a dict edited from the task's ``texts()``.
    matplotlib : bool, default False
        The function gets a Matplotlib ``ax`` in place of the canvas.
    levels : (float, float), optional
        Find a threshold between these two levels, by choosing each trial from the answers so far.
        corrlab adds ``"level"`` and ``"right_answer"`` to each trial's dict, and your function
        draws them. A higher level must be easier. Make the lowest too small for anyone and the
        highest plain to everyone: a 100-fold range is not too wide. It needs `choices`.
    length : int, default 60
        With `levels`, the number of trials for each condition. The conditions are interleaved,
        after 4 to 8 easy practice trials.
    scale : {"log", "linear"}, default "log"
        With `levels`, whether they go by ratios or by differences. Give ``"linear"`` if they can be
        0 or less.
    unit : str, optional
        With `levels`, what results call their unit, such as ``"pixels"``.
    equal : bool, default False
        With `levels`, no answer is right, so trials have no ``"right_answer"``. The task finds the
        level at which its two choices are equally likely. Let the choices name things, such as "The
        strip", and place those at random.
    feedback : bool, default False
        Show a + or a − after a choice, or the right answer on the slider. Practice for a threshold
        always has it.
    follow_up : Question, optional
        A question after every trial, with ``choices``, or with ``between`` for a slider. It comes
        before any feedback, and the picture is gone. Its answer is on the trial's own row, in
        ``follow_up``, ``follow_up_choice`` and ``follow_up_ms``.
    checks : list of dict, optional
        Attention checks: more trials, each with a ``"right_answer"``. They are spread among the
        others, look like them, and have ``attention_check`` true. A slider must come within a tenth
        of its length, or within the dict's ``"within"``. With `levels`, a check has the highest,
        unless it gives a ``"level"``.
    may_miss : int, default 0
        Summaries and fits leave out anyone who misses more checks than this, and say so. The rule
        is part of the task's fingerprint, so it is fixed before anyone takes part.
    size : (float, float), optional
        The picture's width and height in `units`, which it then keeps on the screen. By default the
        canvas is enlarged to fill the stage, and a returned picture has its own size. Returned
        pictures are all scaled alike, so that the largest fits. If there is too little room the
        picture shrinks, and ``true_size`` says by how much.
    units : {"px", "mm", "deg"}, default "px"
        The units of `size`: CSS pixels, millimetres or degrees of visual angle. The last two need
        `cl.calibrate`, and are otherwise approximate. The canvas is still in pixels, with 4 to a
        millimetre or 40 to a degree.

    Returns
    -------
    callable
        A decorator, which turns the function into a `CustomTask`. Its answers are rows of
        ``session.own``.

    See Also
    --------
    Session.summarise : Sum up and test the answers.
    fit_threshold : Fit the answers to a task with levels.
    simulate : Rehearse with a model observer of your own.
    plan : Find how many people the study needs, from a pilot.

    Notes
    -----
    Any edit to the function, its trials or its options makes a new version, with another
    fingerprint after its name. Versions never mix, and the answers open without your code.

    Examples
    --------
    The smallest difference in height that can be seen:

    >>> import corrlab as cl
    >>> @cl.task(["bars"], "Which is taller?", choices=["Left", "Right"], levels=(1, 40), unit="px")
    ... def taller(canvas, trial, rng):
    ...     base = rng.uniform(150, 200)
    ...     for side, x in [("Left", 120), ("Right", 320)]:
    ...         height = base + trial["level"] * (side == trial["right_answer"])
    ...         canvas.fill_rect(x, 300 - height, 40, height)
    >>> widget = cl.run(taller, cl.Session("me", "try-outs"))

    Fixed trials, answered on a slider:

    >>> trials = [{"right_answer": percent} for percent in [20, 50, 80]]
    >>> @cl.task(trials, "How much of it is filled, in per cent?", slider=range(101))
    ... def filled(canvas, trial, rng):
    ...     canvas.stroke_rect(40, 140, 400, 40)
    ...     canvas.fill_rect(40, 140, 4 * trial["right_answer"], 40)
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
