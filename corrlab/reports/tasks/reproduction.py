"""How reproduction is reported."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd

from corrlab.models.reproduction import fit_reproduction
from corrlab.plots import style
from corrlab.plots.plot import plot
from corrlab.plots.reproduction.look import footnote
from corrlab.plots.reproduction.ranks import KEY
from corrlab.reports.record import Figures, Record
from corrlab.reports.tasks.flags import astray
from corrlab.tasks import reproduction


def _class_figures(fits: Mapping[str, Any], numbers: Mapping[str, int]) -> Figures:
    fit, made = fits[reproduction.Reproduction.name], style.new_figure(9.4, 4.6)
    plot(fit, made.subplots(), view="ranks")
    footnote(made, KEY)
    yield "Channel ranks", made
    yield "Reproduction, beside the paper", plot(fit, view="log_error")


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
    class_figures=_class_figures,
    fewest_rows=20,
    rushed_ms=1000,
    flags=partial(astray, shown="reference"),
    procedure=_procedure,
)
