"""The sentences of a methods section: the displays, the screens and timing, and each task.

All tables of rows here are as `facts.facts` returns them. `trials` has a row for each trial that
corrlab gave to a person, and `records` are the journal's, if the data are a session.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import pandas as pd

from corrlab.experiments.experiment import EXPERIMENTS, Experiment
from corrlab.experiments.facts import (
    ATTEMPT,
    Paper,
    instructions,
    observers,
    one_row_a_trial,
    present,
    scored,
)
from corrlab.models.checks import stack
from corrlab.presentation.words import counted, listed, quoted, span
from corrlab.reports.questions import latest
from corrlab.sessions.journal import Record
from corrlab.stimuli import stock
from corrlab.stimuli.decay import SIZE_OFFSET, Decay
from corrlab.stimuli.display import DEGREE
from corrlab.stimuli.displays import known_display
from corrlab.stimuli.harrison import CHARTS
from corrlab.stimuli.ink import ink_cue
from corrlab.stimuli.user_drawing import LABEL
from corrlab.tasks.question import A_PAGE
from corrlab.tasks.registry import TASKS
from corrlab.tasks.screens import SIDEWAYS, UPRIGHT
from corrlab.tasks.sharing import when_shared

# A paragraph's sentences, and among them the papers that they cite.
Paragraph = Iterable[str | Paper]
MOST_NAMED = 12  # The most conditions, tasks or questions that a sentence names one by one.
NO_CONDITION = "all"  # What rows have as their condition if the trials named none.
NO_SETTINGS = "These rows have no corrlab settings, so their procedure is unknown."
SAMPLES = {
    "gaussian": "Gaussian samples had exactly the stated r, mean 0.5 and SD 0.2, and no point "
    "beyond 2.5 SD.",
    "uniform": "Uniform samples had mean 0.5, SD 0.29 and an r within 0.005 of the stated one.",
    "untrimmed": "Samples for the plots of Strain et al. (2024) were normal and untrimmed, with "
    "exactly the stated r.",
}


def all_trials(known: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each trial of each task. `custom` is whether the task is a user's own."""
    trials = stack([one_row_a_trial(rows) for rows in known.values()])
    trials["custom"] = trials["task"].isin([task for task in known if EXPERIMENTS[task].versions])
    return trials


def displays(trials: pd.DataFrame, records: Sequence[Record]) -> Paragraph:
    """What each display was, and how its samples were drawn."""
    custom, trials = trials[trials["custom"]], trials[~trials["custom"]]
    names, sized = present(trials["display"]), set(trials.dropna(subset="dot_pitch_mm")["display"])
    shared = trials[trials["seed"] >= stock.FIRST_SEED]
    for name in names:
        yield from _display(name, name in sized)
        yield from _drawn_by(name, records, name in set(shared["display"]))
    used = {found.distribution for name in names if (found := known_display(name))}
    yield from (sentence for kind, sentence in SAMPLES.items() if kind in used)
    if "untrimmed" in used:
        yield Paper.STRAIN_2024
    yield from _sharing(shared, trials)
    if trials["negative"].any():
        yield "In conditions marked negative, the plots had a falling trend."
    conditions = trials.reindex(columns=["condition", "display", "negative"]).drop_duplicates()
    for condition, name, negative in conditions.to_numpy():
        if name in CHARTS and (cue := ink_cue(CHARTS[name], -1 if negative else 1)):
            yield f"“{condition}” {cue}"
    for name in present(custom["display"]):
        yield f"“{name}” was a custom task, whose own code drew its pictures."
        yield from _drawn_by(name, records)


def _sharing(shared: pd.DataFrame, trials: pd.DataFrame) -> Iterator[str]:
    """What `cl.Lab(share_pictures=True)` meant for those of the `trials` that were `shared`."""
    if shared.empty:
        return
    tasks, names = present(shared["task"]), present(shared["display"])
    alike = trials["task"].isin(tasks) & trials["display"].isin(names)
    some = f"{len(shared):,} of {alike.sum():,} trials of " if len(shared) < alike.sum() else ""
    yield (
        f"In {some}{listed(tasks)} with {quoted(names)}, participants drew from a common stock of "
        "samples, so different people saw the same plots and samples were not independent between "
        "them. Nobody was given a plot twice. Each was painted at "
        f"{stock.ZOOM:g} pixels for each pixel of the design, and scaled by the browser."
    )
    yield from filter(None, (when_shared(TASKS[task]) for task in tasks))


def _drawn_by(label: str, records: Sequence[Record], is_shared: bool = False) -> Iterator[str]:
    """A sentence on the versions of Matplotlib that drew a user's design, if any did."""
    found = LABEL.fullmatch(label)
    designs = (kept for r in records for kept in r.get("settings", {}).get("designs", []))
    own = (kept for kept in designs if found and kept.get("fingerprint") == found[2])
    if versions := sorted({str(kept["matplotlib"]) for kept in own if "matplotlib" in kept}):
        sharp = "" if is_shared else ", at the screen's resolution"
        yield f"It was drawn by Matplotlib {listed(versions)}{sharp}."


def _display(name: str, calibrated: bool) -> Paragraph:
    """Its size in degrees is given only if some screen that showed it was `calibrated`."""
    found = known_display(name)
    if own := LABEL.fullmatch(name):
        points = f" of {found.points} points" if found else ""
        yield f"“{name}” was a custom design{points}, whose code has the fingerprint {own[2]}."
    elif found is None:
        yield f"“{name}” is a display that this version of corrlab does not know."
    elif decay := Decay.named(name):
        yield f"“{name}” was a scatterplot of {found.points} points{_decay(decay)}."
    else:
        kind, source, paper = "a scatterplot", "Rensink (2017)", Paper.RENSINK_2017
        if found.stacked:
            kind, source, paper = "a stripplot", "Rensink (2022)", Paper.RENSINK_2022
        elif name.startswith("dots-"):
            source, paper = "Rensink (2014)", Paper.RENSINK_2014
        elif name in CHARTS:
            kind, source, paper = "a chart", "Harrison et al. (2014)", Paper.HARRISON_2014
        degrees = f"{found.width / DEGREE:.3g}° × {found.height / DEGREE:.3g}°"
        size = f", nominally {degrees}" if calibrated else ""
        yield f"“{name}” was {kind} of {found.points} points{size}, after {source}."
        yield paper


def _decay(decay: Decay) -> str:
    weights = {"typical": f"{decay.base:g}^e", "inverted": f"1 − {decay.base:g}^e"}
    rules = []
    if decay.size in weights:
        rules.append(f"size {decay.scale:g} × ({weights[decay.size]} + {SIZE_OFFSET})")
    if decay.opacity in weights:
        floor = f" (at least {decay.lowest_opacity:g})" if decay.lowest_opacity else ""
        rules.append(f"opacity {weights[decay.opacity]}{floor}")
    return f" with {listed(rules)}, for an absolute residual e" if rules else " that were all alike"


def apparatus(trials: pd.DataFrame, records: Sequence[Record]) -> Iterator[str]:
    """The devices, sizes and timing. It claims only what the browser measured."""
    if inputs := present(trials["input"]):
        yield f"Answers were given by {listed(sorted(inputs))}."
    if len(known := trials[trials["device"] != ""]):
        counts = known.groupby("device")["person"].nunique()
        yield f"Devices were {listed([counted(n, str(kind)) for kind, n in counts.items()])}."
    # A user's own task has the same layout on every screen.
    if small := (trials["layout"].isin([UPRIGHT, SIDEWAYS]) & ~trials["custom"]).sum():
        yield (
            f"In {counted(small, 'trial')}, the screen was too small for the papers' layout, so "
            "charts stood closer together, or one above another."
        )
    if len(shown := trials.dropna(subset="pixel_ratio")):
        yield from _sizes(shown, records)
    else:
        yield "The data hold no measurements of the screen."
    if "greys_seen" in trials and len(asked := trials.dropna(subset="greys_seen")):
        failed = asked.loc[asked["greys_seen"] == 0, "person"].nunique()
        yield (
            f"Of {observers(asked)} asked whether 16 greys could all be told apart, "
            f"{failed or 'none'} said no."
        )
    if len(shown):
        yield "The screen's luminance and colours were not measured."
    yield from _timing(trials[~trials["interrupted"]].dropna(subset="exposure_ms"))


def _sizes(shown: pd.DataFrame, records: Sequence[Record]) -> Iterator[str]:
    # A task that keeps its pictures' size reports that itself, but for any calibration.
    was_calibrated = shown["dot_pitch_mm"].notna() & (shown["units"] != "px")
    shown = shown[(shown["units"] == "") | was_calibrated]
    if shown.empty:
        return
    calibrated = shown.dropna(subset="dot_pitch_mm")
    if calibrated.empty:
        yield "No screen was calibrated, so plots filled the space at hand, at an unknown size."
        return
    distances = pd.Series(_distances(records), dtype=float)
    stated = f"a stated viewing distance{f' of {span(distances)} cm' if len(distances) else ''}"
    yield (
        f"For {observers(calibrated)} ({len(calibrated):,} of {counted(len(shown), 'trial')}, "
        f"with practice), the screen was calibrated with a bank card and {stated}. Its dot pitch "
        f"was {span(calibrated['dot_pitch_mm'], 2)} mm."
    )
    sizes = calibrated["true_size"].dropna()
    if len(sizes):
        yield f"In {counted(len(sizes), 'trial')}, plots had {span(100 * sizes)}% of nominal size."
    if len(sizes) < len(shown):
        yield f"In {counted(len(shown) - len(sizes), 'trial')}, size in degrees was not controlled."


def _distances(records: Sequence[Record]) -> list[float]:
    """The viewing distance at each calibrated trial, from the last calibration before it."""
    found, distance = [], None
    for record in records:
        if record["kind"] == "calibration":
            distance = record["distance_cm"]
        elif record["kind"] == "trial" and distance and record["measured"].get("dot_pitch_mm"):
            found.append(distance)
    return found


def _timing(timed: pd.DataFrame) -> Iterator[str]:
    for ms in sorted(present(timed["intended_ms"])):
        own = timed[timed["intended_ms"] == ms]
        yield (
            f"By the browser's clock, {counted(len(own), 'exposure')} of nominally {ms} ms lasted "
            f"{span(own['exposure_ms'], 1)} ms (median {own['exposure_ms'].median():.1f}), with "
            f"{own['mistimed'].sum() or 'none'} mistimed by more than half a frame."
        )
    if len(frames := timed.loc[timed["frame_ms"] > 0, "frame_ms"]):
        yield f"The refresh rate was {span(1000 / frames)} Hz."


def task_paragraphs(
    rows: pd.DataFrame,
    experiment: Experiment,
    amount: Callable[[pd.DataFrame, Experiment], Iterable[str]] | None = None,
) -> Iterator[Paragraph]:
    """A paragraph for each protocol. The rows share their `options`, and whether `simulated`.

    `amount` writes how many trials there were, in place of a count of the rows.
    """
    simulated, changed = rows["simulated"].any(), rows["options"].iloc[0]
    for name, part in experiment.parts(rows):
        for protocol, own in part.groupby("protocol"):
            title = [f"The task “{name}”" if experiment.versions else name]
            if protocol and not experiment.versions:
                title.append(f"changed {protocol} protocol" if changed else f"{protocol} protocol")
            if simulated:
                title.append("simulated")
            procedure = (
                experiment.methods(own, str(protocol), not simulated) if protocol else [NO_SETTINGS]
            )
            counts = [*_conditions(scored(own), experiment), *(amount or _amount)(own, experiment)]
            yield [f"{', '.join(title)}.", *procedure, *counts, *instructions(rows)]


def question_sentences(asked: pd.DataFrame | None) -> Iterator[str]:
    """The questions, but nothing that anyone answered."""
    rows = latest(asked).dropna(subset="answer")
    for prompt, own in list(rows.groupby("prompt", sort=False))[:MOST_NAMED]:
        before = "".join(f" before the {task} task" for task in own["predicts"].dropna()[:1])
        people = counted(own["participant"].nunique(), "participant")
        if (own["form"] == A_PAGE).all():
            yield f"A page that was shown to {people} read: “{' '.join(str(prompt).split())}”"
        else:
            yield f"The question “{prompt}”{before} was answered by {people}."


def skip_sentences(skipped: pd.DataFrame | None) -> Iterator[str]:
    """How many people chose to skip each task."""
    if skipped is None:
        return
    rows = skipped.reindex(columns=["skipped", "participant"])
    for title, people in rows.groupby("skipped", sort=False)["participant"]:
        count = counted(people.nunique(dropna=False), "participant")
        yield f"The task “{title}” was skipped by {count}."


def _conditions(rows: pd.DataFrame, experiment: Experiment) -> Iterator[str]:
    """Which conditions there were, how many people did them all, and in what orders."""
    kind = experiment.condition_column
    # A user's own conditions are named in the order of their list.
    ordered_rows = rows.sort_values("item", kind="stable") if experiment.versions else rows
    names = present(ordered_rows[kind]) if kind in rows else []
    if len(names) > MOST_NAMED:
        yield f"There were {len(names)} {kind}s."
    elif names and names != [NO_CONDITION]:
        yield f"The {kind}{'s were' if len(names) > 1 else ' was'} {quoted(names)}."
    yield from experiment.about_conditions(rows)
    if len(names) < 2 or rows["person"].nunique() < 2 or (rows["participant"] == "").any():
        return
    timed = rows[rows[kind] != ""].sort_values(["time", "attempt", "trial"], kind="stable")
    orders = timed.drop_duplicates(["person", kind]).groupby("person")[kind].agg(tuple)
    whole = orders[orders.map(len) == len(names)]
    if whole.empty:
        yield f"Each observer did {span(orders.map(len))} of them."
        return
    ordered = ""
    if rows["ours"].all() and experiment.in_blocks:
        ordered = f", in {counted(whole.nunique(), 'order')}"
        if whole.nunique() == 1 and len(names) <= MOST_NAMED:
            ordered = f", always {_in_turn(f'“{name}”' for name in whole.iloc[0])}"
    yield f"{len(whole)} of {len(orders)} observers gave answers in every {kind}{ordered}."


def order_sentences(trials: pd.DataFrame) -> Iterator[str]:
    """The order in which people began the different tasks, going by the times of their answers."""
    rows = trials[(trials["time"] != "") & (trials["participant"] != "")]
    names = rows["task"]
    for task in rows.loc[rows["custom"], "task"].unique():
        names = names.mask(names == task, rows[EXPERIMENTS[task].versions].map("“{}”".format))
    begun = rows.assign(name=names).sort_values("time", kind="stable")
    orders = begun.drop_duplicates(["person", "name"]).groupby("person")["name"].agg(tuple)
    whole = orders[orders.map(len) == names.nunique()]
    if 1 < names.nunique() <= MOST_NAMED and len(whole):
        order = f"in {whole.nunique()} orders" if whole.nunique() > 1 else _in_turn(whole.iloc[0])
        yield f"{len(whole)} of {counted(len(orders), 'participant')} began every task, {order}."


def _in_turn(names: Iterable[str]) -> str:
    return f"in the order {', then '.join(names)}"


def _amount(rows: pd.DataFrame, experiment: Experiment) -> Iterator[str]:
    """How many trials and attempts there were, and how long an answer took."""
    trials = one_row_a_trial(rows)
    kept, noun = scored(trials), experiment.unit(rows)
    others = {
        "practice trial": trials["practice"].sum(),
        "interrupted trial": (trials["interrupted"] & ~trials["practice"]).sum(),
    }
    besides = [counted(number, kind) for kind, number in others.items() if number]
    each = kept.groupby("person").size()
    who = observers(kept if len(kept) else rows)
    yield (
        f"The data hold {counted(len(kept), noun)} from {who}"
        + (f" ({span(each)} each)" if len(each) > 1 and (rows["participant"] != "").all() else "")
        + (f", besides {listed(besides)}." if besides else ".")
    )
    if not rows["ours"].any():
        return
    attempts = rows.groupby(ATTEMPT, dropna=False).agg(
        progress=("progress", "max"), settings=("settings", "first")
    )
    if unfinished := (attempts["progress"] < 1).sum():
        yield f"Unfinished attempts, which are included: {unfinished} of {len(attempts)}."
    if again := attempts.reset_index().duplicated(["person", "settings"]).sum():
        yield f"Attempts that repeat an observer's earlier one, also included: {again}."
    if not rows["simulated"].any() and kept["rt_ms"].notna().any():
        yield f"The median response time was {kept['rt_ms'].median() / 1000:.1f} s."
