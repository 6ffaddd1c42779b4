"""What entropy theory derives from k and b (Rensink 2017 and 2022).

A carrier is the visual feature, such as position or colour, that shows a variable.
"""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from corrlab.stimuli.samples import SD, Floats

POSITION_B = 0.90  # Rensink 2017, Experiment 1.
POSITION_LEVELS = 9.5  # Miller 1956, as quoted by Rensink 2022.
RANGE_IN_SD = 5  # The width of a carrier's range, in standard deviations of the data.
STEEPEST = math.exp(-0.5)  # The share of its peak at which a gaussian is steepest.


def scatter(k: ArrayLike, b: ArrayLike) -> Floats:
    """S, the mean JND over all r (Rensink 2017, eq. 28)."""
    return np.asarray(np.asarray(k) * (1 / np.asarray(b) - 0.5))


def error(b: ArrayLike) -> Floats:
    """E, the mean of r minus perceived correlation (Rensink 2017, eq. 29). It is 0 at b = 0."""
    bias = np.where(np.abs(b) < 1e-6, 1e-6, b)
    return np.asarray(1 / bias - 0.5 + 1 / np.log1p(-bias))


def threshold(k: ArrayLike, b: ArrayLike) -> Floats:
    """T_C, the size of one JND in perceived correlation (Rensink 2022, eq. 4)."""
    return np.asarray(-np.asarray(k) / np.log1p(-np.asarray(b)))


def residual_noise(b: Floats) -> Floats:
    """α, a carrier's noise relative to position's (Rensink 2022, eq. 8, with its root mended).

    Above b = 0.947 even a noiseless carrier would not do, and there is no α.
    """
    square = 2 * (1 / b - 1) / (1 / POSITION_B - 1) - 1
    return np.sqrt(np.where(square > 0, square, np.nan))


def b_of_noise(alpha: Floats) -> Floats:
    """The inverse of `residual_noise`."""
    return 1 / (1 + (1 / POSITION_B - 1) * (1 + alpha**2) / 2)


def levels(alpha: Floats, b: Floats) -> dict[str, Floats]:
    """Efficiency, and three estimates of how many levels can be told apart (eqs. 9 to 11, A8)."""
    eta = 1 / alpha
    return {
        "alpha": alpha,
        "eta": eta,
        "levels_noise": eta * (POSITION_LEVELS - 1) + 1,
        "levels_shannon": np.sqrt(1 + eta**2 * (POSITION_LEVELS**2 - 1)),
        "levels_sensitivity": RANGE_IN_SD / (2 * np.sqrt(1 / b - 1)) + 1,
    }


def theory(k: ArrayLike, b: ArrayLike) -> pd.DataFrame:
    """Work out what Rensink's entropy theory derives from k and b.

    A carrier is the visual feature, such as position or colour, that shows a variable. The
    equations are 28 and 29 of Rensink (2017), and 4, 8 to 11 and A8 of Rensink (2022), with the
    root in equation 8 mended.

    Parameters
    ----------
    k : float or array_like
        The variability in Weber's law, JND = k(1/b − r). It must be above 0.
    b : float or array_like
        The bias in the same law, above 0 and below 1. A missing k or b gives missing results.

    Returns
    -------
    pandas.DataFrame
        A row for each k and b. If `b` is a Series, the rows keep its index.

        - ``k``, ``b``: as given.
        - ``scatter``: the mean JND, which is the just noticeable difference averaged over all r.
          The name is the paper's, and has nothing to do with the display.
        - ``error``: how much weaker a correlation looks than it is, averaged over all r.
        - ``t_c``: the size of one JND in perceived correlation.
        - ``alpha``: the carrier's noise, as a multiple of that of position. Above b = 0.947 the
          theory has none, and this and the next three are missing.
        - ``eta``: the carrier's efficiency, 1 / ``alpha``.
        - ``levels_noise``, ``levels_shannon``: how many levels of the carrier can be told apart,
          from its efficiency and from Shannon's channel capacity.
        - ``levels_sensitivity``: the same, from b alone.

    See Also
    --------
    isofraction : The ellipse and the entropy of a cloud of points.
    recompute : The papers' tables beside what these equations give.

    Examples
    --------
    >>> import corrlab as cl
    >>> table = cl.theory(k=0.21, b=[0.90, 0.70])
    >>> table[["b", "error", "t_c"]].round(2)
         b  error   t_c
    0  0.9   0.18  0.09
    1  0.7   0.10  0.17
    """
    ks, bs = _arrays(k=k, b=b)
    _require(ks, ks > 0, "k", "The theory needs k above 0.")
    _require(bs, (bs > 0) & (bs < 1), "b", "The theory needs b above 0 and below 1.")
    derived = {"scatter": scatter(ks, bs), "error": error(bs), "t_c": threshold(ks, bs)}
    return pd.DataFrame(
        {"k": ks, "b": bs} | derived | levels(residual_noise(bs), bs),
        index=b.index if isinstance(b, pd.Series) else None,
    )


def isofraction(
    r: ArrayLike, sd_x: ArrayLike = SD, sd_y: ArrayLike = SD, fraction: ArrayLike = STEEPEST
) -> pd.DataFrame:
    """Describe the ellipse on which a gaussian cloud's density is a share of its peak.

    This follows equations 6, 14 and 16 of Rensink (2017). Each argument is one number or a list,
    and the lists must be of one length.

    Parameters
    ----------
    r : float or array_like
        The cloud's correlation, from −1 to 1.
    sd_x, sd_y : float or array_like, default 0.2
        Its standard deviations. The default is that of corrlab's samples, on axes from 0 to 1.
    fraction : float or array_like, default 0.6065
        The share of the peak density, between 0 and 1. The default, exp(−½), is where a gaussian is
        steepest.

    Returns
    -------
    pandas.DataFrame
        A row for each r.

        - ``r``: as given.
        - ``width``, ``length``: the ellipse's short and long diameters, in the units of the SDs.
        - ``angle``: the tilt of its long axis, in degrees anticlockwise from the x axis.
        - ``area``: its area.
        - ``entropy``: the cloud's entropy, in nats.

    See Also
    --------
    explore : With ``ellipse=True``, it draws this ellipse on a cloud.
    theory : What the same theory derives from k and b.

    Examples
    --------
    >>> import corrlab as cl
    >>> table = cl.isofraction([0, 0.5, 0.9])
    >>> table[["r", "width", "length"]].round(2)
         r  width  length
    0  0.0   0.40    0.40
    1  0.5   0.28    0.49
    2  0.9   0.13    0.55
    """
    rs, sx, sy, share = _arrays(r=r, sd_x=sd_x, sd_y=sd_y, fraction=fraction)
    _require(rs, np.abs(rs) <= 1, "r", "A correlation lies between -1 and 1.")
    _require(sx, sx > 0, "sd_x", "A standard deviation is above 0.")
    _require(sy, sy > 0, "sd_y", "A standard deviation is above 0.")
    _require(share, (share > 0) & (share < 1), "fraction", "Give a share between 0 and 1.")
    # The eigenvalues of the covariance are middle ± spread, and fraction = exp(−K²).
    middle, spread = (sx**2 + sy**2) / 2, np.hypot((sx**2 - sy**2) / 2, rs * sx * sy)
    width, length = (
        2 * np.sqrt(-2 * np.log(share) * np.maximum(middle + sign * spread, 0)) for sign in (-1, 1)
    )
    with np.errstate(divide="ignore"):
        entropy = np.log(2 * np.pi * np.e * sx * sy * np.sqrt(1 - rs**2))
    angle = np.degrees(np.arctan2(2 * rs * sx * sy, sx**2 - sy**2)) / 2
    shape = {"width": width, "length": length, "angle": angle, "area": np.pi * width * length / 4}
    return pd.DataFrame({"r": rs, **shape, "entropy": entropy})


def _arrays(**named: ArrayLike) -> list[Floats]:
    try:
        arrays = [np.asarray(values, dtype=float).ravel() for values in named.values()]
        return list(np.broadcast_arrays(*arrays))
    except (TypeError, ValueError):
        raise ValueError(
            f"Give {', '.join(named)} as numbers, or as lists of numbers of one length."
        ) from None


def _require(values: Floats, allowed: np.ndarray, name: str, rule: str) -> None:
    """Raise for the first value that is not allowed. A missing value passes, and gives NaN."""
    bad = values[~allowed & ~np.isnan(values)]
    if len(bad):
        raise ValueError(f"{name} is {bad[0]:g}. {rule}")
