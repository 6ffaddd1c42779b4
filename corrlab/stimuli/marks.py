"""Marks of one kind, gathered so that a loop of single calls reaches a painter as one call."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrlab.stimuli.samples import Floats
from corrlab.stimuli.scene import Call, columns, numbers


@dataclass
class Marks:
    """Each row has a mark's geometry, then its red, green, blue and opacity.

    The geometry of a polygon or line is the number of its points, which are in `points`.
    """

    call: str
    style: dict[str, Any]
    rows: list[list[float]] = field(default_factory=list)
    points: list[Floats] = field(default_factory=list)

    def as_call(self) -> Call:
        table = np.array(self.rows, dtype=float)
        geometry, paint = table[:, :-4].T.copy(), (table[:, -4:-1].copy(), table[:, -1].copy())
        if self.points:
            return Call(self.call, (np.concatenate(self.points), *paint, geometry[0]), self.style)
        return Call(self.call, (*geometry, *paint), self.style)


def geometry(**named: ArrayLike) -> list[list[float]]:
    """One row for each mark."""
    rows: list[list[float]] = np.column_stack(np.broadcast_arrays(*columns(**named))).tolist()
    return rows


def paints(color: ArrayLike, alpha: ArrayLike, marks: int) -> Floats:
    """Red, green, blue and opacity for each mark."""
    if np.asarray(color).dtype.kind in "US":
        raise ValueError("color must be numbers: red, green and blue from 0 to 255, for each mark.")
    colours, opacity = numbers("color", color), numbers("alpha", alpha)
    if marks and colours.shape != (marks, 3):
        raise ValueError(
            f"color has shape {colours.shape}. Give red, green and blue for each mark: "
            f"{(marks, 3)}."
        )
    if marks > 1 and colours.max() <= 1 and (colours % 1).any():
        raise ValueError("color runs from 0 to 1, which is all but black. Multiply it by 255.")
    if opacity.shape not in ((), (marks,)):
        raise ValueError(f"alpha has shape {opacity.shape}. Give one number, or one for each mark.")
    return np.column_stack([colours.reshape(-1, 3)[:marks], np.broadcast_to(opacity, marks)])


def paths(points: Any, counts: ArrayLike | None, fewest: int) -> tuple[Floats, list[int]]:
    """All the points, and how many each path has, from any of the forms that ipycanvas takes."""
    if counts is not None:
        flat, sizes = numbers("points", points).reshape(-1, 2), np.asarray(counts, int).tolist()
        if np.sum(sizes) != len(flat):
            raise ValueError(f"There are {len(flat)} points. Give counts that add up to that.")
        parts = np.split(flat, np.cumsum(sizes)[:-1])
    elif isinstance(points, np.ndarray):
        parts = list(np.atleast_1d(numbers("points", points)))
    else:
        parts = [numbers("points", part) for part in points]
    for part in parts:
        if part.ndim != 2 or part.shape[1] != 2 or len(part) < fewest:
            raise ValueError(
                f"A path has shape {part.shape}. Give {fewest} or more (x, y) pairs for each, as "
                "np.column_stack([xs, ys]) does."
            )
    return np.concatenate([np.empty((0, 2)), *parts]), [len(part) for part in parts]
