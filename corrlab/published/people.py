"""How the JNDs of people in public studies are spread, to set one person among them."""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from corrlab.published import published_table

PERCENTILES = (5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95)


@dataclass(frozen=True)
class Spread:
    """The JND at each of `PERCENTILES`."""

    jnds: tuple[float, ...]
    people: int
    source: str

    @property
    def median(self) -> float:
        return self.jnds[PERCENTILES.index(50)]

    @property
    def varies(self) -> bool:
        """Not where most runs hit the end of the scale, so that a rank would mean nothing."""
        return self.jnds[-1] > 1.1 * self.median

    def coarser(self, jnd: float) -> int:
        """The percentage with a larger JND, to the nearest 5. Past the table it is 0 or 100."""
        return 100 - 5 * round(float(np.interp(jnd, self.jnds, PERCENTILES, 0, 100)) / 5)


def _chart(name: str) -> str:
    """The same for "parallel-coordinates" as for the authors' own "parallelCoordinates"."""
    return re.sub("[-_ ]", "", name.lower()).replace("scatterplot", "scatter")


@cache
def _spreads() -> dict[tuple[str, str, float], Spread]:
    return {
        (_chart(row["condition"]), row["method"], row["r"]): Spread(
            tuple(row[f"p{share}"] for share in PERCENTILES), row["people"], row["source"]
        )
        for row in published_table("jnd-percentiles").to_dict("records")
    }


def spread_of(condition: str, method: str, r: float) -> Spread | None:
    """`method` is "likelihood", "staircase from above" or "staircase from below"."""
    return _spreads().get((_chart(condition), method, round(float(r), 6)))
