"""What a participant reads first: how well they remember charts, and which kinds best.

The summary in `text.py` shares the sentences for a refusal and for a changed procedure.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from enum import Enum, StrEnum
from typing import TYPE_CHECKING

import pandas as pd

from corrlab.models.reproduction.fit import Found, ReproductionFit
from corrlab.models.reproduction.marks import OPTIONS
from corrlab.models.result import Fit
from corrlab.presentation.headline import MOST_LISTED, Common, Headline, Say, english, study
from corrlab.presentation.result import Audience
from corrlab.published import MCCOLEMAN_2021, mccoleman
from corrlab.stimuli.channels import CHANNELS
from corrlab.stimuli.user_drawing import LABEL

if TYPE_CHECKING:
    from corrlab.experiments.reproduction.text import ReproductionResult


class Says(StrEnum):
    """What a participant reads. Rewording a sentence loses users' translations of it."""

    EXACT = "Every value that you redrew from memory was exactly right."
    BIASED = "Your memory was biased by {bias} in charts of {few} values."
    BIASED_BOTH = (
        "Your memory was biased by {bias} in charts of {few} values, and by {other} with {many} "
        "values."
    )
    SIMPLER = "Another measure is the size of each miss, whichever way it goes."
    OFF = "From memory, you were off by {miss} in charts of {few} values."
    OFF_BOTH = (
        "From memory, you were off by {miss} in charts of {few} values, and by {other} with {many} "
        "values."
    )
    PLAIN = "That is the plain average of your misses, as a share of the whole scale."
    LEFT_OUT = "It leaves out {left} of the {shown} values, which you never moved."
    ADAPTED = "This task is adapted from a study ({study}): it had {changes}."
    NO_RANKING = "There is no ranking of kinds of chart to compare with other people's."
    ORDER = "You did best with {best} and worst with {worst}."
    LUCKY_ORDER = "You did best with {best} and worst with {worst}, but that order may be luck."
    FITTED = "The order comes from a model fitted to all your answers."
    OTHERS = "People in a study ({study}) did best with {best} and worst with {worst}."
    OTHERS_UNCHANGED = (
        "People in that study, with its own procedure, did best with {best} and worst with {worst}."
    )
    GUESSED = "You guessed that you would do best with {best} and worst with {worst}."
    # Why there is no result. Each has the name of its finding.
    NONE_MOVED = "None of the {shown} marks was moved, so there is nothing to measure."
    TOO_FEW = "Too few marks were redrawn for a result: {moved} of {shown}."
    AT_THE_ENDS = (
        "All {moved} redrawn marks are at the very top or bottom, so their spread cannot be "
        "measured."
    )
    CONSTANT = (
        "The {moved} redrawn marks were left at one level, whatever was shown, so no result is "
        "drawn."
    )
    FALLS = (
        "The {moved} redrawn marks went down as the values shown went up, so no result is drawn."
    )
    UNRELATED = (
        "The {moved} redrawn marks cannot be told apart from guesses, so no result is drawn."
    )
    UNCLEAR = (
        "The {moved} redrawn marks do not yet follow the values shown clearly enough for a result."
    )
    # Advice for those who can try again.
    DRAG_FIRST = "Try again, and drag each mark to where you remember it before you press Enter."
    DRAG_LESS = "Try again, and drag each mark only as far as you remember it."
    DRAG = "Try again, and drag each mark to where you remember it."
    NOT_OPPOSITE = "Try again, and make each mark look as it did, not the opposite."
    WATCH = "Do more trials, or try again and watch for the chart in any of the corners."
    # The changes to the procedure. Those from TRIALS to INSTRUCTIONS have their option's name.
    CUSTOM = "the custom channel {names}"
    CUSTOMS = "the custom channels {names}"
    ONE_TRIAL = "one trial for each channel and number of marks"
    TRIALS = "{value} trials for each channel and number of marks"
    EXPOSURE_MS = "an exposure of {value} ms"
    DELAY_MS = "a delay of {value} ms"
    FEEDBACK = "feedback after every chart"
    INSTRUCTIONS = "reworded instructions"
    IN_SOME = "{change} (in some charts)"
    MORE = "{count} more changes"
    AND = "{first} and {last}"
    # With the curve.
    BIAS_UP = "Bias of memory (lower is better)"
    MISS_UP = "Average miss (lower is better)"
    ACROSS = "Number of values in the chart"
    BIAS = (
        "Bias is the study's measure: how far answers lean too high or too low, as a share of the "
        "value shown. Both lines average the same kinds of chart. Yours is a rough estimate, and "
        "theirs was read from the pixels of their Figure 1."
    )
    LISTS = "Kinds of chart, from best to worst"


# Each reason for having no result, and its advice. Those with none need only more trials.
REFUSALS: dict[Enum, Says | None] = {
    Found.NONE_MOVED: Says.DRAG_FIRST,
    Found.TOO_FEW: None,
    Found.AT_THE_ENDS: Says.DRAG_LESS,
    Found.CONSTANT: Says.DRAG,
    Found.FALLS: Says.NOT_OPPOSITE,
    Found.UNRELATED: Says.WATCH,
    Found.UNCLEAR: None,
}
# What a sentence calls each channel.
CHARTS = {
    "bar": "bars",
    "line": "lines",
    "length": "lengths",
    "angle": "angles",
    "area": "areas",
    "luminance": "luminance (shades of grey)",
}


def headline(fit: "ReproductionResult", table: pd.DataFrame, out: Headline) -> Iterator[str]:
    misses = fit.findings.get(Found.MISSES)
    if misses is None:
        yield from refusal(fit, fit.audience, out.say)
        return
    from corrlab.experiments.reproduction import curve

    plain = misses["plain"]
    # The sentence gives the paper's measure wherever the paper has a curve to set it against.
    biases = None if misses["exact"] else curve.biases(fit)
    if biases:
        yield _at_the_ends(biases.own, Says.BIASED, Says.BIASED_BOTH, out.say)
        yield out.say(Says.SIMPLER)
        curve.draw_biases(biases, out)
    else:
        curve.draw_misses(plain, out)
    if misses["exact"]:
        yield out.say(Says.EXACT)
    else:
        yield _at_the_ends(plain, Says.OFF, Says.OFF_BOTH, out.say)
        yield out.say(Says.PLAIN)
    if left := fit.untouched["untouched"].sum():
        yield out.say(Says.LEFT_OUT, left=left, shown=fit.untouched["shown"].sum())
    if changes := describe_changes(fit, out.say, short=True):
        yield out.say(Says.ADAPTED, study=study(MCCOLEMAN_2021), changes=changes)

    own: list[str] = next(iter(best_first(fit)), [])
    if misses["exact"] or len(own) < 2:
        yield out.say(Says.NO_RANKING)
    else:
        yield from _ranking(fit, own, _published(own, list(plain)), out)


def _at_the_ends(shares: Mapping[int, float], one: Says, both: Says, say: Say) -> str:
    """A sentence with the share for the fewest marks, and for the most if those are more."""
    few, many = min(shares), max(shares)
    first, last = f"{shares[few]:.0%}", f"{shares[many]:.0%}"
    return say(one if few == many else both, few=few, many=many, miss=first, bias=first, other=last)


def _ranking(
    fit: "ReproductionResult", own: list[str], theirs: list[str], out: Headline
) -> Iterator[str]:
    def ends(order: list[str]) -> dict[str, str]:
        best, worst = (out.say(CHARTS.get(name, name)) for name in (order[0], order[-1]))
        return {"best": best, "worst": worst}

    wins, names = clear_wins(fit).query("parameter == 'abs_error'"), short_names(fit)
    clear = (wins["condition"].map(names) == own[0]) & (wins["other"].map(names) == own[-1])
    yield out.say(Says.ORDER if clear.any() else Says.LUCKY_ORDER, **ends(own))
    yield out.say(Says.FITTED)
    if theirs:
        others = Says.OTHERS_UNCHANGED if fit.changes else Says.OTHERS
        yield out.say(others, study=study(MCCOLEMAN_2021), **ends(theirs))
    guess = out.guess if isinstance(out.guess, list) else []
    if guess:
        out.guess = None
        yield out.say(Says.GUESSED, **ends(guess))
    lists = {Common.YOU: own, Common.GUESS: guess, Common.PEOPLE: theirs}
    said = {out.say(label): list(map(out.say, order)) for label, order in lists.items() if order}
    out.draw_lists(out.say(Says.LISTS), said)


def _published(channels: list[str], counts: list[int]) -> list[str]:
    """These channels by their mean rank in the paper, if it had them and these numbers of marks."""
    orders = [mccoleman.ranks("abs_error", count) for count in counts]
    if not all(set(channels) <= set(order) for order in orders):
        return []
    # A tie goes to the channel that did better with the most marks.
    return sorted(
        channels,
        key=lambda name: (sum(order.index(name) for order in orders), orders[-1].index(name)),
    )


def best_first(fit: ReproductionFit) -> pd.Series:
    """Each participant's channels, by fitted error relative to others with as many marks.

    They go by their short names, which are those that a question offers.
    """
    rows = fit.observers.astype({"abs_error": float})
    usual = rows.groupby(["participant", "marks"])["abs_error"].transform("mean")
    errors = (rows["abs_error"] - usual).groupby([rows["participant"], rows["condition"]]).mean()
    ranked = errors.sort_values().reset_index()
    names = ranked["condition"].map(short_names(fit))
    return names.groupby(ranked["participant"]).agg(list)


def clear_wins(fit: ReproductionFit) -> pd.DataFrame:
    """The comparisons in which `condition` beat `other` by more than luck."""
    return fit.comparisons.query("clear and probability > 0.5")


def refusal(fit: ReproductionFit, audience: Audience, say: Say = english) -> Iterator[str]:
    """Why there is no result, if there were answers, and any advice that the reader can follow."""
    shown, left = fit.untouched["shown"].sum(), fit.untouched["untouched"].sum()
    for kind, advice in REFUSALS.items():
        if fit.findings.get(kind):
            yield say(Says[kind.name], shown=shown, moved=shown - left)
            if advice and audience.can_try_again:
                yield say(advice)


def describe_changes(fit: Fit, say: Say = english, short: bool = False) -> str:
    """How the task departed from the paper's, if it did, as in "an exposure of 200 ms".

    With `short`, a custom channel loses its fingerprint, which means nothing to a participant.
    """

    def listed(items: list[str]) -> str:
        if len(items) < 2:
            return "".join(items)
        return say(Says.AND, first=", ".join(items[:-1]), last=items[-1])

    names, parts = short_channels(fit), []
    if custom := [names[c] if short else c for c in sorted(names) if LABEL.fullmatch(c)]:
        parts.append(say(Says.CUSTOM if len(custom) == 1 else Says.CUSTOMS, names=listed(custom)))
    procedures = fit.findings.all(Found.PROCEDURES)[0]["options"]
    for key in OPTIONS:
        for value in sorted({own[key] for own in procedures if key in own}):
            template = Says.ONE_TRIAL if (key, value) == ("trials", 1) else Says[key.upper()]
            change = say(template, value=f"{value:g}")
            always = all(own.get(key) == value for own in procedures)
            parts.append(change if always else say(Says.IN_SOME, change=change))
    if (more := len(parts) - MOST_LISTED) > 1:
        parts[MOST_LISTED:] = [say(Says.MORE, count=more)]
    return listed(parts)


def short_channels(fit: Fit) -> dict[str, str]:
    """Each channel's name without its fingerprint, unless that tells it from another."""
    every = {*CHANNELS, *(found["channel"] for found in fit.findings.all(Found.CONDITION))}
    bare = {own: label[1] if (label := LABEL.fullmatch(own)) else own for own in every}
    uses = Counter(bare.values())
    return {own: name if uses[name] == 1 else own for own, name in bare.items()}


def short_names(fit: Fit) -> dict[str | None, str]:
    """Each condition's short channel name, followed by its variant."""
    channels = short_channels(fit)
    return {
        found.condition: ", ".join([channels[found["channel"]], *found["variant"]])
        for found in fit.findings.all(Found.CONDITION)
    }
