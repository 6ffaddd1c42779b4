"""How the class page and the projector show a comparison of groups or classes: words and a plot."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from corrlab.models.groups.labs import FEWEST_PEOPLE, MOST_GROUPS, Comparison, too_many_groups
from corrlab.models.groups.scores import off_scale
from corrlab.models.intervals import mean_of
from corrlab.presentation import style
from corrlab.presentation.words import interval, p_value

MOST_CURVES, MOST_PAIRS = 6, 3


def question(found: Comparison, units: str = "groups") -> str:
    setting = f" ({', '.join(found.setting)})" if found.setting else ""
    return f"Do the {units} differ in {found.measure.topic}{setting}?"


def answer(found: Comparison) -> str:
    """The answer to `question` in one sentence, short enough for a slide."""
    pairs = found.pairs
    if pairs.empty:
        return f"We cannot tell yet: it takes {FEWEST_PEOPLE} people with a result in each group."
    clear = pairs[pairs["clear"]]
    if len(pairs) == 1:
        return f"{'Yes' if len(clear) else 'We cannot tell'}: {_size(found, pairs.iloc[0])}."
    if clear.empty:
        return f"We cannot tell: none of the {len(pairs)} pairs differs by more than chance allows."
    best = clear.loc[clear["p"].idxmin()]
    return f"Yes, in {len(clear)} of {len(pairs)} pairs: {_size(found, best)}."


def details(found: Comparison) -> Iterator[str]:
    """The paragraphs that follow the answer on the class page."""
    pairs = found.pairs
    if len(pairs) > 1:
        for _, pair in pairs.iterrows():
            yield f"{'Clear' if pair['clear'] else 'Not clear'}: {_size(found, pair)}."
        yield (
            f"Each person counts once. The verdicts allow for making {len(pairs)} comparisons "
            f"({_tests(pairs)}, Holm's correction), and the intervals do not."
        )
    elif pairs["p"].count():
        yield f"Each person counts once ({_tests(pairs)}, {p_value(pairs['p'].iloc[0])})."
    for label, own in found.groups.items():
        remarks = [found.measure.remarks[one.kind].format(**one.numbers) for one in own.findings]
        if len(own.people) < FEWEST_PEOPLE:
            remarks.append(f"Too few to compare: {len(own.people)} with a result.")
        if remarks:
            yield f"{label}: {' '.join(remarks)}"
    if found.in_several_groups:
        yield f"Left out for being in more than one group: {found.in_several_groups}."


def _tests(pairs: pd.DataFrame) -> str:
    kinds = ("paired t test" if paired else "Welch's test" for paired in pairs["paired"])
    return " or ".join(dict.fromkeys(kinds))


def uncompared(table: pd.DataFrame) -> Iterator[str]:
    """A sentence for each lab that has too many groups to compare."""
    for lab, count in too_many_groups(table).items():
        which = f"The {count} groups of “{lab}”" if lab else f"The {count} groups"
        yield f"{which} are not compared with each other: the most that can be is {MOST_GROUPS}."


def _size(found: Comparison, pair: pd.Series) -> str:
    name, first, second = found.measure.name, f"“{pair['first']}”", f"“{pair['second']}”"
    size = pair[["estimate", "low", "high"]].to_numpy(float)
    if np.isnan(size[0]):
        if not pair["clear"]:
            return f"the task cannot measure the gap between {first} and {second}"
        side = "larger" if pair["larger"] else "smaller"
        return f"the {name} for {first} is {side} than that for {second}, by an unknown amount"
    who = f", in the {pair['paired']} people who did both" if pair["paired"] else ""
    if found.measure.is_ratio:
        return f"the {name} for {first} is {interval(size, f' times that for {second}')}{who}"
    return f"the {name} for {first}, minus that for {second}, is {interval(size)}{who}"


def figure(found: Comparison, width: float, height: float) -> Figure:
    """The groups' curves on the left, and their differences on the right."""
    made = style.new_figure(width, height)
    left, right = made.subplots(1, 2, width_ratios=[1.1, 1], gridspec_kw={"wspace": 0.06})
    _curves(found, left)
    _differences(found, right)
    count, hidden = min(len(found.groups), MOST_CURVES), len(found.groups) - MOST_CURVES
    made.legend(
        loc="outside upper center",
        ncols=2 if count == 4 else 3,
        title=f"{hidden} more not drawn" if hidden > 0 else None,
        frameon=False,
        borderpad=0,
        columnspacing=1.2,
        handlelength=1.5,
        handletextpad=0.4,
    )
    return made


def _curves(found: Comparison, ax: Axes) -> None:
    """Each group's mean with its 95% band. A group with too few people shows their own curves."""
    style.label_panel(ax, found, "", *found.measure.axes)
    back, count = found.measure.scale.back, len(found.groups)
    names = style.brief(found.groups, {2: 32, 3: 22, 4: 24}.get(count, 14))
    for index, own in enumerate(list(found.groups.values())[:MOST_CURVES]):
        colour = style.colour(index)
        look: dict[str, Any] = {"color": colour, "ls": style.dashes(index)}
        # A marker would pass for a measured point, so a law has one only if it is of a single r.
        if not found.measure.is_law or own.curves.shape[1] == 1:
            every = 1 + own.curves.shape[1] // 6
            look = {"color": colour, "marker": style.marker(index), "markevery": every}
        note = ", off scale" if off_scale(own) else ""
        gap = "\n" if count <= 3 and max(map(style.length, names)) > 40 / count else " "
        label = f"{names[index]}{gap}(n = {len(own.people)}{note})"
        ax.plot([], [], lw=2, label=label, **look)
        if off_scale(own):
            continue
        if len(own.people) < FEWEST_PEOPLE:
            for _, curve in own.curves.iterrows():
                ax.plot(curve.dropna().index, back(curve.dropna().to_numpy()), lw=1, ms=3, **look)
            continue
        known = own.curves.loc[:, own.curves.count() >= FEWEST_PEOPLE]
        means = [mean_of(values.dropna().to_numpy()) for _, values in known.items()]
        mean, low, high = back(np.reshape(means, (-1, 3)).T)
        ax.plot(known.columns, mean, lw=2, ms=5, **look)
        limits = ax.dataLim.frozen()
        ax.fill_between(known.columns, low, high, fc=colour, alpha=0.18)
        # A small group's band can dwarf the curves, so it does not count in the axis limits.
        if len(own.people) < 2 * FEWEST_PEOPLE:
            ax.dataLim.set(limits)
    ax.margins(y=0.08)
    ax.update_datalim([(0, 0)], updatex=False)
    ax.autoscale_view()
    if not any(own.curves.size and not off_scale(own) for own in found.groups.values()):
        ax.set(xticks=[], yticks=[])
    elif not ax.xaxis.have_units():  # An axis of names has a tick for each already.
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def _differences(found: Comparison, ax: Axes) -> None:
    """Each pair's difference or ratio with its interval. The dot is filled if the pair is clear."""
    measure, pairs = found.measure, found.pairs.dropna(subset="estimate")
    kind, sign = ("Ratio", "÷") if measure.is_ratio else ("Difference", "−")
    style.label_panel(ax, found, "", f"{kind} and 95% interval,\nin the {measure.name}", "")
    ax.spines["left"].set_visible(False)
    ax.set_yticks([])
    if pairs.empty:
        ax.set_xticks([])
        style.say(ax, "Too few people so far" if found.pairs.empty else "No size can be given")
        return
    if len(pairs) > MOST_PAIRS:
        ax.set_title(f"The clearest {MOST_PAIRS} of {len(pairs)} pairs", fontsize=10)
        pairs = pairs.sort_values("p")[:MOST_PAIRS]
    ax.grid(visible=False)
    ax.axvline(int(measure.is_ratio), color=style.FAINT, ls="--", zorder=1)
    short = style.brief(found.groups, 26 if len(pairs) == 1 else 14)
    names = dict(zip(found.groups, short, strict=True))
    gap = "\n" if len(pairs) == 1 and max(map(style.length, short)) > 14 else " "
    for row, pair in enumerate(pairs.itertuples()):
        ax.plot([pair.low, pair.high], [row, row], color=style.PUBLISHED, lw=2.5)
        face = style.PUBLISHED if pair.clear else "white"
        ax.plot(pair.estimate, row, "o", color=style.PUBLISHED, mfc=face, mew=1.5, ms=8, zorder=4)
        ax.annotate(
            f"{names[pair.first]} {sign}{gap}{names[pair.second]}",
            (0.5, row),
            (0, 8),
            xycoords=ax.get_yaxis_transform(),
            textcoords="offset points",
            ha="center",
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5},
        ).set_in_layout(False)
    ax.set_ylim(len(pairs) - 0.7, -0.7)
    ax.margins(x=0.15)
    if measure.is_ratio:
        ax.set_xscale("log")
        low, high = ax.get_xlim()
        wide = LogLocator(subs=(1, 3) if high < 300 * low else (1,), numticks=7)
        ax.xaxis.set_major_locator(wide if high > 8 * low else MaxNLocator(4, steps=[1, 2, 5, 10]))
        ax.xaxis.set_minor_locator(NullLocator())
        ax.xaxis.set_major_formatter("{x:g}")
    else:
        ax.locator_params(axis="x", nbins=4)
