"""The rule of `cl.Lab(share_pictures=True)`: everyone draws from one stock of samples.

A stock has a pile of samples for each value of r. Each person takes from the top of their own copy
of a pile, so the third plot of r = 0.6 is the same for everyone, and nobody meets one twice.

A trial's seed says all that is needed to draw it again. It has 11 digits, which no ordinary seed
has and which a spreadsheet still keeps whole: 48213_004_017 means the stock numbered 48213, with
sample 4 of its pile for the first plot and sample 17 for the second. Journals store these seeds, so
nothing here may change what one gives.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

STOCKS = range(10_000, 100_000)
DEPTH = 1000  # How many samples of each pile a seed can name.
FIRST_SEED = STOCKS.start * DEPTH**2
ZOOM = 2.0  # Shared pictures have this many pixels for each design pixel, on every screen.
RECORDED_AS = "picture_stock"  # The field of an attempt's first record that has its stock.


def numbered(number: int) -> int:
    """The stock that any whole number stands for."""
    return STOCKS[number % len(STOCKS)]


def unused(place: Mapping[str, Any] | None, records: Sequence[Mapping[str, Any]]) -> dict[str, int]:
    """What a new attempt records: the first stock, from that of its `place`, that is new to them.

    So a task that a person does again, or that a lab has twice, shows them other pictures.
    """
    if not place or RECORDED_AS not in place:
        return {}
    used = {record.get(RECORDED_AS) for record in records}
    stock = place[RECORDED_AS]
    while stock in used:
        stock = numbered(stock + 1 - STOCKS.start)
    return {RECORDED_AS: stock}


def seed_of(stock: int, first: int, second: int) -> int | None:
    """The seed of a trial with these samples, or None if the person has used up a pile."""
    if max(first, second) >= DEPTH:
        return None
    return (stock * DEPTH + first) * DEPTH + second


def is_shared(seed: int) -> bool:
    return seed >= FIRST_SEED


def _parts(seed: int) -> tuple[int, int, int]:
    return seed // DEPTH**2, seed // DEPTH % DEPTH, seed % DEPTH


def following(seed: int) -> int | None:
    """The seed that has the next sample from each of the same piles."""
    stock, first, second = _parts(seed)
    return seed_of(stock, first + 1, second + 1)


def pile(r: float) -> int:
    """The pile that has this correlation, whatever its sign."""
    return round(abs(r) * 1_000_000)


def generators(
    seed: int, rs: Iterable[float], n: int = 0, again: int = 0
) -> list[np.random.Generator]:
    """The random numbers for each plot of a trial, to be used in order.

    An ordinary seed has one stream for them all. With a shared one, `n` counts the pictures of a
    plot that keeps changing, and `again` tells apart two of a trial's plots that have the same r.
    """
    if not is_shared(seed):
        rng = np.random.default_rng(seed)
        return [rng for _ in rs]
    stock, *samples = _parts(seed)
    return [
        np.random.default_rng([stock, pile(r), sample, n, again])
        for r, sample in zip(rs, cycle(samples))
    ]
