"""Redrawn marks with known effects. It shares no code with corrlab, and is not its model.

The noise is normal and not Student's t, it grows in a straight line with the value where the model
has a curve, and wild answers are uniform.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

SIX = ("bar", "line", "luminance", "length", "area", "angle")
VALUES = np.arange(1, 11) / 10


@dataclass(frozen=True)
class Truth:
    """`shift` and `noise` give a channel's own bias, and its multiple of the usual spread.

    `variety` scales how much people differ. `sway` is the SD of a shift that a whole chart shares.
    """

    shift: dict = field(default_factory=dict)
    noise: dict = field(default_factory=dict)
    pull: float = 0.06
    learning: float = 0.0
    neighbours: float = 0.0
    untouched: float = 0.1
    wild: float = 0.03
    variety: float = 1.0
    sway: float = 0.0

    def bias(self, channel, marks, value=VALUES):
        return self.shift.get(channel, 0) + self.pull * np.log2(marks) * (0.5 - value)

    def sd(self, channel, marks, value=VALUES):
        return self.noise.get(channel, 1) * 0.035 * np.sqrt(marks) * (0.75 + 0.45 * value)

    def beside(self, params):
        """The rows of a fit's bias and sd, with a `truth` column."""
        rows = params[params["parameter"].isin(["bias", "sd"])]
        cells = rows[["parameter", "condition", "marks"]].itertuples(index=False)
        return rows.assign(truth=[getattr(self, name)(c, n).mean() for name, c, n in cells])


EQUAL = Truth()
UNEQUAL = Truth(
    shift={"bar": 0.01, "line": -0.06, "area": 0.04, "angle": -0.02},
    noise={"bar": 0.7, "line": 1.4, "luminance": 1.2, "area": 0.9},
)


def redrawn(truth, seed, people=1, charts=2, channels=SIX, counts=(2, 4, 8), prefix="p"):
    """`charts` for each person, channel and count. The defaults are one short session."""
    rng, rows = np.random.default_rng(seed), []
    variety = truth.variety * (people > 1)
    for person in range(people):
        lean, steadiness, squeeze = variety * rng.normal(0, [0.015, 0.15, 0.04])
        quirks = {channel: variety * rng.normal(0, [0.008, 0.07]) for channel in channels}
        blocks = [
            (str(c), int(n)) for c in rng.permutation(channels) for n in rng.permutation(counts)
        ]
        plan = [block for block in blocks for _ in range(charts)]
        for trial, (channel, marks) in enumerate(plan, start=1):
            shown = rng.choice(VALUES, marks)
            centre = shown + truth.bias(channel, marks, shown) + lean + quirks[channel][0]
            centre += squeeze * (shown - 0.55) + truth.learning * (trial / len(plan) - 0.5)
            centre += truth.neighbours * (shown.mean() - 0.55)
            if truth.sway:
                centre += rng.normal(0, truth.sway)
            spread = truth.sd(channel, marks, shown) * np.exp(steadiness + quirks[channel][1])
            drawn = rng.normal(centre, spread)
            drawn = np.where(rng.random(marks) < truth.wild, rng.random(marks), drawn)
            moved = rng.random(marks) >= truth.untouched
            drawn = np.where(moved, drawn.clip(0.001, 1), 0.001)
            chart = (f"{prefix}{person:02}", channel, marks, trial)
            rows += [(*chart, *mark) for mark in zip(shown, drawn, moved, strict=True)]
    columns = ["participant", "channel", "marks", "trial", "reference", "response", "changed"]
    return pd.DataFrame(rows, columns=columns)


def papers_size(truth, seed):
    """The paper's design: 27 people in one experiment and 22 in the other, 28,602 responses."""
    first = redrawn(truth, [seed, 1], people=27, charts=13, channels=SIX[:3], prefix="a")
    second = redrawn(truth, [seed, 2], people=22, charts=15, channels=SIX[3:], prefix="b")
    return pd.concat([first, second], ignore_index=True)
