"""Words that discrimination and bisection share: in headlines, on slides, and on their two b."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from corrlab import published
from corrlab.models import changes
from corrlab.models.intervals import difference
from corrlab.models.result import ESTIMATE
from corrlab.presentation.headline import Example, Headline
from corrlab.presentation.result import Result, subject
from corrlab.presentation.words import interval
from corrlab.stimuli.displays import display_name
from corrlab.stimuli.samples import Floats

if TYPE_CHECKING:
    from corrlab.experiments.bisection.text import BisectionResult
    from corrlab.experiments.discrimination.text import DiscriminationResult

# If the interval of the difference between two b is wider than this, agreement means little.
WIDE_INTERVAL = 0.3


def sign(rows: pd.DataFrame) -> int:
    """−1 if the correlations in one condition's rows were negative, and otherwise 1."""
    columns = [rows[name] for name in ("base_r", "test_r", "r") if name in rows]
    rs = np.array([pd.to_numeric(column, errors="coerce") for column in columns], dtype=float)
    return -1 if (rs < 0).any() and not (rs > 0).any() else 1


def show(
    out: Headline, rows: pd.DataFrame, heading: str, captions: list[tuple[float, str]]
) -> None:
    """Add example plots of these correlations, in the rows' display."""
    settings = next(iter(changes.settings_of(rows)), {})
    name = display_name(settings, rows["condition"].iloc[0])
    plots = [Example(name, r, seed, words) for seed, (r, words) in enumerate(captions)]
    out.draw_examples(heading, plots)


def whom(fit: Result, condition: str, names: Mapping[str, str]) -> str:
    """Whom a slide is about. One person's interval holds for that person alone."""
    own = fit.observers[fit.observers["condition"] == condition]
    if own.filter(["b", "jnd"]).count().max() == 1:
        return "the one person with a result"
    return "this group" if condition in names else "the class"


def places(values: Floats) -> list[str]:
    """For each student's value, a sentence on where it stands in the class."""
    middle = np.median(values)
    return [
        f"The class's median is {middle:.2f}, and {count} of {len(values)} have a smaller one."
        for count in np.sort(values).searchsorted(values)
    ]


def agreement(
    weber: "DiscriminationResult", fechner: "BisectionResult", condition: str
) -> Iterator[str]:
    """Whether one b serves both of a person's laws (Rensink 2017, Results: Systematicity).

    There are no sentences unless both fits have a b for `condition`.
    """
    b_disc, b_est = _b(weber, condition), _b(fechner, condition)
    if b_disc is None or b_est is None:
        return
    yield (
        "Both laws have a number b, and if every JND feels like the same step the two are equal. "
        f"From bisection, b is {interval(b_est)}. From discrimination it is {interval(b_disc)}, by "
        "corrlab's fit."
    )
    _, low, high = difference(b_disc, b_est)
    if not low <= 0 <= high:
        who = subject(weber, 1)
        yield f"They differ by more than chance would explain, if the fit's model is true of {who}."
    elif high - low > WIDE_INTERVAL:
        yield "They could be the same, but so few answers can rule out only a large difference."
    else:
        yield "They agree."
    if (paper := published.laws(condition)) is None:
        return
    yield (
        f"{paper.source} found {paper.b_est:.2f} from bisection, and {paper.b_disc:.2f} from "
        "staircases, which read b lower than corrlab's fit does."
    )
    curves = weber.curves.query("condition == @condition and method != 'likelihood'")
    for method, line in curves.groupby("method")["estimate"]:
        at_0, at_1 = line.iloc[[0, -1]]
        if 0 < at_1 < at_0 and condition not in weber.bases:
            verb = "give" if method == "staircase" else "would give about"
            yield f"Here, staircases {verb} {1 - at_1 / at_0:.2f}."
    if any(fit.findings.of(condition).get(changes.Found.CHANGED) for fit in (weber, fechner)):
        yield "With a changed procedure, the paper's values are only a rough guide."


def _b(fit: Result, condition: str) -> Floats | None:
    found = fit.params.query("condition == @condition and parameter == 'b'").dropna()
    return None if found.empty else found[ESTIMATE].to_numpy(float)[0]
