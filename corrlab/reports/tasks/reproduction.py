"""How reproduction is reported."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd

from corrlab.models.groups.labs import scores
from corrlab.models.reproduction import ReproductionFit, fit_reproduction
from corrlab.models.result import listed
from corrlab.plots import slides, style
from corrlab.plots.plot import plot
from corrlab.plots.reproduction.look import footnote
from corrlab.plots.reproduction.ranks import KEY
from corrlab.reports.leads.reproduction import best_first, lead
from corrlab.reports.record import Figures, Record, Slide
from corrlab.reports.tasks.flags import astray
from corrlab.tasks import reproduction


def _class_figures(fits: Mapping[str, Any], numbers: Mapping[str, int]) -> Figures:
    fit, made = fits[reproduction.Reproduction.name], style.new_figure(9.4, 4.6)
    plot(fit, made.subplots(), view="ranks")
    footnote(made, KEY)
    yield "Channel ranks", made
    yield "Reproduction, beside the paper", plot(fit, view="log_error")


def _slides(fit: ReproductionFit, names: Mapping[str, str]) -> Iterator[Slide]:
    pairs = fit.comparisons[fit.comparisons["parameter"] == "abs_error"]
    told = "The answers so far support no ranking."
    if len(pairs):
        most = pairs["marks"].max()
        pairs = pairs[pairs["marks"] == most]
        wins = pairs[pairs["clear"] & (pairs["probability"] > 0.5)]
        told = f"With {most} marks, no kind is clearly better than another."
        if len(wins):
            ahead = wins["condition"].value_counts()
            best = listed(ahead.index[ahead == ahead.max()])
            verb = "each clearly beat" if (ahead == ahead.max()).sum() > 1 else "clearly beats"
            others = pairs["condition"].nunique() - 1
            beaten = f"{ahead.max()} of the other {others}" if others > 1 else "the other"
            told = f"With {most} marks, {best} {verb} {beaten}."
    question = "Which kind of chart do we remember best?"
    yield Slide("reproduction", question, slides.misses(fit), told)


def _procedure(rows: pd.DataFrame, protocol: str, seen: bool) -> Iterator[str]:
    blocks = [size for _, size in reproduction.EXPERIMENTS]
    block = reproduction.SHORT_BLOCK if protocol == "short" else f"{blocks[0]} or {blocks[1]}"
    yield (
        "Following McColeman et al. (2021), the observer redrew a chart from memory. Values were "
        f"0.1 to 1.0 in tenths, and the protocol had {block} trials for each channel and number "
        "of marks, with channels in a Latin-square order."
    )
    if seen:
        yield (
            f"After a cross for {reproduction.FIXATION_MS} ms, the chart was shown in a random "
            f"quadrant for {reproduction.EXPOSURE_MS} ms. After a blank of "
            f"{reproduction.BLANK_MS} ms it was redrawn in the opposite one."
        )


RECORD = Record(
    task=reproduction.Reproduction,
    fit=fit_reproduction,
    lead=lead,
    predicted=best_first,
    predicted_label="Channels, best first",
    class_figures=_class_figures,
    slides=_slides,
    yardstick=scores.REPRODUCTION,
    fewest_rows=20,
    rushed_ms=1000,
    flags=partial(astray, shown="reference"),
    procedure=_procedure,
)
