"""Bias, precision and error of redrawn values, and the channels' ranks (McColeman et al. 2021)."""

from corrlab.models.reproduction.fit import fit_reproduction
from corrlab.models.reproduction.prediction import Prediction
from corrlab.models.reproduction.result import ReproductionFit, load_fit

__all__ = ["Prediction", "ReproductionFit", "fit_reproduction", "load_fit"]
