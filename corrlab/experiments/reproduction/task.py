"""The reproduction task: see a chart for a moment, then redraw it (McColeman et al. 2021, §3)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from corrlab._values import is_number, is_whole, one_or_many
from corrlab.procedures.order import StableRandom, latin_order
from corrlab.stimuli import channels as charts
from corrlab.stimuli.channels import CHANNELS, LEVELS, MOST_MARKS, UNTOUCHED, Channel
from corrlab.stimuli.own_channel import OwnChannel, find_channel
from corrlab.stimuli.samples import Floats
from corrlab.stimuli.scene import Scene, sign
from corrlab.stimuli.user_drawing import saved_sources
from corrlab.tasks.instructions import Instructions
from corrlab.tasks.screens import UPRIGHT, WIDE, Drag, Frame, Notice, Screen
from corrlab.tasks.shared_texts import joined
from corrlab.tasks.table import FLAG, NUMBER, SHARE, TEXT, WHOLE, Column, Range, Table
from corrlab.tasks.task import Row, Script, Task, Trial

# The paper's two experiments: the channels of each, and its number of trials in a block. A block is
# all the trials with one channel and one number of marks.
EXPERIMENTS = [(("bar", "line", "luminance"), 13), (("length", "area", "angle"), 15)]
# The trials in a block of the short protocol.
SHORT_BLOCK = 2
OWN_BLOCK = 15  # The trials in a block of the full protocol, if any channel is the user's own.
MOST_TRIALS = 100
FIXATION_MS = 500
EXPOSURE_MS = 750
BLANK_MS = 250
# How long the chart is shown again beside the answer, in practice or as feedback.
COMPARE_MS = 2000
TIMES_MS = (10, 60_000)  # The shortest and longest exposure or delay that may be asked for.
# The least width of a mark's column, in CSS pixels: the smallest touch target that WCAG 2.2 allows.
NARROWEST_COLUMN = 24
# The top left corner of the chart in each quarter of the screen.
QUADRANTS = {
    "top left": (0.0, 0.0),
    "top right": (charts.WIDTH, 0.0),
    "bottom left": (0.0, charts.HEIGHT),
    "bottom right": (charts.WIDTH, charts.HEIGHT),
}
TABLE = Table(
    {
        "channel": Column(
            TEXT,
            "What showed the values: bar, line, luminance, area, length, angle, or a custom "
            "channel's name and fingerprint.",
            lower_case=True,
        ),
        "marks": Column(WHOLE, "How many marks the chart had.", Range(1, 1000)),
        "mark": Column(
            WHOLE, "Which mark this row is, counted from 1 at the left.", Range(1, 1000)
        ),
        "reference": Column(NUMBER, "The value shown, from 0 to 1.", SHARE),
        "response": Column(NUMBER, "The value redrawn, from 0 to 1.", SHARE),
        "changed": Column(FLAG, "Whether the mark was moved at all."),
        "dataset": Column(
            NUMBER, "Which of the full protocol's repeated sets of values it was. Otherwise empty."
        ),
        "quadrant": Column(
            TEXT, "Where the chart was shown. It was redrawn in the opposite one.", lower_case=True
        ),
        "lift": Column(NUMBER, "How high a floating mark was placed, from 0 to 0.9.", SHARE),
    },
    answer="response",
    needs=[("reference", "channel", "marks", "trial", "response", "changed")],
    within=("mark",),
)


class Reproduction(Task):
    """A task in which a chart is redrawn from memory.

    It measures how well values are remembered in each visual channel, as in McColeman et al.
    (2021). A chart of values from 0.1 to 1 is shown briefly, and after a blank it is redrawn by
    dragging.

    Parameters
    ----------
    channels : str, OwnChannel or list of them, optional
        The ways to draw a value: ``"bar"``, ``"line"``, ``"luminance"``, ``"area"``, ``"length"``,
        ``"angle"``, or a channel made with `cl.channel`. By default they are those six.
    marks : int or list of int, default (2, 4, 8)
        The numbers of values in a chart, each from 2 to 8.
    protocol : {"short", "full"}, default "short"
        ``"short"`` has 2 trials for each channel and number of marks. ``"full"`` has the paper's 13
        for bar, line and luminance, and 15 for the rest, or 15 for all if one channel is your own.
    trials : int, optional
        Your own number of trials for each channel and number of marks, from 1 to 100.
    exposure_ms : float, optional
        How long the chart is shown, in milliseconds from 10 to 60,000. By default it is 750.
    delay_ms : float, optional
        How long the blank after it lasts, within the same limits, or 0 for none. By default it is
        250.
    feedback : bool, default False
        Show every chart again beside the answer, as a practice chart always is.
    instructions : str or dict, optional
        Plain text replaces every channel's page, which says how to drag and what to remember, so
        say those in it. To reword only a part, or to translate, give a dict edited from `texts`.
        Editing either begins a new attempt.

    Methods
    -------
    texts
        List all that a participant may read, to reword or translate it.

    See Also
    --------
    run : Give the task to a person.
    fit_reproduction : Rank the channels by bias, precision and error.
    channel : Make a channel of your own.

    Notes
    -----
    Rows that differ in `exposure_ms`, `delay_ms` or `feedback` are fitted apart, as "bar" and "bar,
    200 ms".

    Examples
    --------
    >>> import corrlab as cl
    >>> task = cl.Reproduction(["bar", "area"], marks=4, trials=3)
    >>> session = cl.simulate(task, cl.Observer(k=0.21, b=0.9, seed=1))  # Simulated answers.
    >>> len(session.reproduction.query("not practice"))  # A row for each mark.
    24
    """

    name = "reproduction"
    observer_method = "reproduce"
    table = TABLE
    exposure_ms = EXPOSURE_MS
    answer_ms = 6000

    def __init__(
        self,
        channels: Iterable[str | OwnChannel] | str | OwnChannel = tuple(CHANNELS),
        marks: Iterable[int] | int = (2, 4, 8),
        protocol: str = "short",
        *,
        trials: int | None = None,
        exposure_ms: float | None = None,
        delay_ms: float | None = None,
        feedback: bool = False,
        instructions: Instructions = None,
    ) -> None:
        super().__init__(protocol)
        found = dict(map(find_channel, one_or_many(channels)))
        own = sorted(set(found) - set(CHANNELS))
        self.channels = _chosen("channels", list(found), [*CHANNELS, *own])
        self._drawn_by = {name: found[name] for name in self.channels}
        self.marks = _chosen("marks", marks, list(range(2, MOST_MARKS + 1)))
        # A user's channel belongs to neither of the paper's experiments, so if there is one, all
        # the channels are counterbalanced as a single experiment.
        self._experiments = [(self.channels, OWN_BLOCK)] if own else EXPERIMENTS
        blocks = {n for members, n in self._experiments if set(members) & set(found)}
        self._trials = _trials(trials, {SHORT_BLOCK} if protocol == "short" else blocks)
        self._changes = _changes(exposure_ms, delay_ms, feedback)
        self._instruct(instructions)

    def settings(self) -> dict[str, Any]:
        return {
            "channels": list(self.channels),
            "marks": list(self.marks),
            "protocol": self.protocol,
            **({"trials": self._trials} if self._trials else {}),
            **self._changes,
            **saved_sources(self._drawn_by.values()),
        } | self._instructed

    def script(self, rng: StableRandom, order: int) -> Script:
        plan = list(self._plan(rng, order))
        met = set()
        for number, (channel, dataset, values) in enumerate(plan):
            progress = number / len(plan)
            drawn_by = self._drawn_by[channel]
            make_trial = partial(
                ReproductionTrial, channel=channel, drawn_by=drawn_by, **self._changes
            )
            if channel not in met:
                met.add(channel)
                yield make_trial(
                    **_with_places(_values(rng, min(self.marks)), rng),
                    status=f"Practice: {_shown_name(channel, drawn_by)}",
                    progress=progress,
                    practice=True,
                )
            yield make_trial(
                dataset=dataset,
                **_with_places(values, rng),
                status=f"Chart {number + 1} of {len(plan)}",
                progress=progress,
            )

    def _plan(self, rng: StableRandom, order: int) -> Iterator[tuple[str, int | None, Floats]]:
        """Channel, dataset number and values of every trial that counts."""
        # Three channels have 6 orders, so the experiments swap places only after every 6 `order`s.
        for members, usual in latin_order(self._experiments, order // 6):
            block = self._trials or usual
            datasets = [_values(rng, MOST_MARKS) for _ in range(block)]
            for channel in latin_order([c for c in members if c in self.channels], order):
                for marks in rng.permutation(self.marks).tolist():
                    if self.protocol == "short":
                        # Use new values each time. With so few trials in a block, sets of values
                        # that recurred in every block would be learnt by heart.
                        for _ in range(self._trials or SHORT_BLOCK):
                            yield channel, None, _values(rng, marks)
                        continue
                    # All of an experiment's blocks reuse its datasets. A chart with fewer marks
                    # takes the middle values of its dataset.
                    first = (MOST_MARKS - marks) // 2
                    for index in rng.permutation(block).tolist():
                        middle = datasets[index][first : first + marks]
                        yield channel, index + 1, rng.permutation(middle)


def _chosen(name: str, given: Any, allowed: list[Any]) -> tuple[Any, ...]:
    """Check a choice from `allowed`, and sort it into that order, so equal choices save alike."""
    items = one_or_many(given)
    if not items or any(item not in allowed for item in items):
        raise ValueError(f"{name} is {given!r}. Choose one or more of {allowed}.")
    return tuple(option for option in allowed if option in items)


def _trials(given: Any, usual: set[int]) -> int | None:
    """Check the `trials` option. Returns None if it is what the protocol has anyway."""
    if given is None:
        return None
    if isinstance(given, bool) or not is_whole(given) or not 1 <= given <= MOST_TRIALS:
        raise ValueError(
            f"trials is {given!r}. Give a whole number from 1 to {MOST_TRIALS}: how many charts "
            "to show for each channel and number of marks."
        )
    return None if usual == {given} else int(given)


def _changes(exposure_ms: Any, delay_ms: Any, feedback: Any) -> dict[str, Any]:
    """Check these options, and return those that differ from the paper's.

    Options at their defaults stay out of `settings()`, so that journals from before these options
    existed still match.
    """
    changes: dict[str, Any] = {}
    low, high = TIMES_MS
    for name, ms, usual, or_none in [
        ("exposure_ms", exposure_ms, EXPOSURE_MS, False),
        ("delay_ms", delay_ms, BLANK_MS, True),
    ]:
        if ms is None:
            continue
        if not is_number(ms) or not (low <= ms <= high or (or_none and ms == 0)):
            limits = f"from {low} to {high}{', or 0 for none' if or_none else ''}"
            raise ValueError(
                f"{name} is {ms!r}. Give milliseconds, {limits}. The paper used {usual}."
            )
        if round(ms) != usual:
            changes[name] = round(ms)
    if feedback not in (True, False):
        raise ValueError(f"feedback is {feedback!r}. Give True or False.")
    return changes | ({"feedback": True} if feedback else {})


def _shown_name(channel: str, drawn_by: Channel) -> str:
    """The channel's name without its fingerprint, which means nothing to a participant."""
    return drawn_by.name if isinstance(drawn_by, OwnChannel) else channel


def _values(rng: StableRandom, marks: int) -> Floats:
    """A random value for each mark, from 0.1, 0.2, …, 1."""
    return np.array([(1 + rng.below(10)) / 10 for _ in range(marks)])


def _with_places(values: Floats, rng: StableRandom) -> dict[str, Any]:
    """A trial's `values`, with a random quadrant for the chart and a random `lift` for each mark.

    The lift is how high a mark floats, in channels that have no common baseline.
    """
    return {
        "values": tuple(values.tolist()),
        "lift": tuple(rng.uniform(0, 0.9, len(values)).round(3).tolist()),
        "quadrant": list(QUADRANTS)[rng.below(4)],
    }


@dataclass(frozen=True, kw_only=True)
class ReproductionTrial(Trial):
    """One chart. The answer has a value for each mark, or None for a mark left untouched."""

    channel: str
    drawn_by: Channel
    values: tuple[float, ...]
    lift: tuple[float, ...]
    quadrant: str
    dataset: int | None = None
    exposure_ms: int | None = None
    delay_ms: int | None = None
    feedback: bool = False
    layout: str = WIDE

    def replacement(self, rng: StableRandom) -> Self:
        return replace(self, dataset=None, **_with_places(_values(rng, len(self.values)), rng))

    def ask(self, observer: Any) -> Any:
        return observer.reproduce(self.channel, np.array(self.values))

    def accept(self, answer: Any) -> list[float | None]:
        try:
            values = np.array(answer, dtype=float)
        except (TypeError, ValueError):
            values = np.empty(0)
        if values.shape != (len(self.values),):
            raise ValueError(
                f"reproduce gave {answer!r}. Give {len(self.values)} numbers, one for each mark."
            )
        return [None if np.isnan(v) else float(v) for v in np.clip(values, UNTOUCHED, 1)]

    def rows(self, answer: list[float | None] | None) -> list[Row]:
        return [
            {
                "channel": self.channel,
                "marks": len(self.values),
                "mark": i + 1,
                "reference": value,
                "response": None if answer is None else answer[i] or UNTOUCHED,
                "changed": answer is not None and answer[i] is not None,
                "dataset": self.dataset,
                "quadrant": self.quadrant,
                "lift": self.lift[i],
            }
            for i, value in enumerate(self.values)
        ]

    def laid_out(self, layout: str) -> Self:
        return replace(self, layout=layout)

    def screen(self, seed: int) -> Screen:
        shown_at, size = QUADRANTS[self.quadrant], charts.SCREEN
        if self.layout == UPRIGHT:  # A narrow screen has halves, and no quadrants.
            shown_at, size = (0, shown_at[1]), (charts.WIDTH, size[1])
        # The answer is drawn in the quadrant, or half, opposite to where the chart was shown.
        left, top = size[0] - charts.WIDTH - shown_at[0], charts.HEIGHT - shown_at[1]
        blank = partial(Scene, *size, charts.BACKGROUND)
        stimulus = blank()
        stimulus.place(charts.chart(self.drawn_by, self.values, self.lift), *shown_at)
        columns = left + charts.columns(len(self.values))
        answer = _ticks(blank(), columns, top, "#4d4d4d", width=8)
        moves = charts.moves(self.drawn_by, self.lift, start=len(answer.numbers()))
        untouched = np.full(len(self.values), UNTOUCHED)
        answer.place(charts.chart(self.drawn_by, untouched, self.lift), left, top)
        highest = top + charts.BASELINE - charts.RANGE
        drag = Drag(
            scene=answer,
            moves=moves,
            levels=LEVELS,
            boxes=[(x - charts.COLUMN / 2, highest, charts.COLUMN, charts.RANGE) for x in columns],
            cursors=[_ticks(blank(), x, top, "#0050a0", charts.COLUMN) for x in columns],
            feedback=Frame(stimulus, COMPARE_MS) if self.practice or self.feedback else None,
        )
        delay = BLANK_MS if self.delay_ms is None else self.delay_ms
        frames = [
            Frame(sign(blank(), "#4d4d4d", 24, 3), FIXATION_MS),
            Frame(stimulus, self.exposure_ms or EXPOSURE_MS, stimulus=True),
            *([Frame(blank(), delay)] if delay else []),
        ]
        prompt, least_scale = "Drag to redraw each mark.", NARROWEST_COLUMN / charts.COLUMN
        return Screen(self._notice(), prompt, drag, frames, least_scale=least_scale)

    def _notice(self) -> Notice:
        channel, name = self.drawn_by, _shown_name(self.channel, self.drawn_by)
        where = "other half" if self.layout == UPRIGHT else "opposite corner"
        how = joined(
            "A chart flashes up.",
            f"Remember {channel.remember}.",
            f"Then redraw it in the {where}: drag up and down above each tick.",
            f"Dragging higher makes a mark {channel.higher}.",
            "Press Done when it matches.",
        )
        if self.practice:
            title = f"Next channel: {name}"
            last = "One practice chart comes first, and is shown again for you to compare."
        else:
            title = f"{name.capitalize()}: now they count"
            after = (
                "is shown again for you to compare" if self.feedback else "follows the last at once"
            )
            last = f"Each chart {after}. Give every mark your best guess."
        # The key includes the channel's fingerprint, so that two versions of a user's channel each
        # get their instructions shown.
        key = f"{title}: {self.channel}"
        return Notice(key, title, [how, last], _example(channel, self.layout == WIDE))


def _ticks(scene: Scene, x: Floats, top: float, colour: str, width: float) -> Scene:
    """Draw a tick under each mark's column, at `x`, to show where to drag."""
    scene.fill_style = colour
    scene.fill_rects(x - width / 2, top + charts.BASELINE, width, charts.HEIGHT - charts.BASELINE)
    return scene


def _example(channel: Channel, wide: bool) -> Scene:
    """The picture in the instructions: a chart, beside or above a half-finished answer."""
    across, down = (charts.WIDTH, 0) if wide else (0, charts.HEIGHT + 50)
    scene = Scene(charts.WIDTH + across, charts.HEIGHT + 50 + down, charts.BACKGROUND)
    scene.fill_style, scene.font, scene.text_align = "#222222", "28px sans-serif", "center"
    halves = [
        ([0.3, 0.9, 0.2, 0.7], "you see this"),
        ([0.3, 0.9, UNTOUCHED, UNTOUCHED], "you redraw it: two marks done, two to go"),
    ]
    for half, (values, caption) in enumerate(halves):
        left, top = half * across, half * down
        scene.place(charts.chart(channel, values, [0.6, 0.2, 0.8, 0.4]), left, top)
        scene.fill_text(caption, left + charts.WIDTH / 2, top + charts.HEIGHT + 34)
    return scene


TASK = Reproduction
