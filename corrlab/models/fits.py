"""The fit that goes with each task."""

from collections.abc import Callable

import pandas as pd

from corrlab.models.correlation.fechner.fit import fit_bisection
from corrlab.models.correlation.weber.fit import fit_discrimination
from corrlab.models.estimation.fit import fit_estimation
from corrlab.models.reproduction import fit_reproduction
from corrlab.models.result import Fit

FITS: dict[str, Callable[[pd.DataFrame], Fit]] = {
    "discrimination": fit_discrimination,
    "bisection": fit_bisection,
    "reproduction": fit_reproduction,
    "estimation": fit_estimation,
}
