"""Draws from either fit, and the measures that follow from them (section 4.1)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, stdtrit

from corrlab.models.reproduction.marks import Setting
from corrlab.models.reproduction.terms import ONE, t_scale
from corrlab.stimuli.samples import Floats

MEASURES = ["bias", "sd", "abs_error"]
NODES, NODE_WEIGHTS = np.polynomial.legendre.leggauss(24)


@dataclass(frozen=True)
class Responses:
    """Student t distributions of the error. The first axis is the draw, and the last the value."""

    reference: Floats
    bias: Floats
    scale: Floats
    df: Floats

    @cached_property
    def measures(self) -> dict[str, Floats]:
        """`sd` is half the range of the middle 68%, which for normal errors is their SD.

        Unlike the t's own SD, it hardly moves when a few answers are wild.
        """
        size = sum(
            weight / 2 * np.abs(self.errors(stdtrit(self.df, (node + 1) / 2)))
            for node, weight in zip(NODES, NODE_WEIGHTS, strict=True)
        )
        sd = self.scale * stdtrit(self.df, ndtr(1))
        return {"bias": self.bias, "sd": sd, "abs_error": np.asarray(size)}

    def noise(self, rng: np.random.Generator, *shape: int) -> Floats:
        """Standard t noise with each draw's own degrees of freedom."""
        return rng.standard_t(self.df, shape or self.bias.shape)

    def errors(self, t: Floats) -> Floats:
        """Single errors, from standard t noise. No answer can go past the ends of the range."""
        return np.clip(self.bias + self.scale * t, -self.reference, 1 - self.reference)


@dataclass(frozen=True)
class Posterior:
    """`lines` is (draw, side, channel, marks, predictor): the coefficients of the t's μ and log σ.

    They multiply `Setting.basis`. This is what a saved fit holds, so it names no term or prior.
    """

    setting: Setting
    lines: Floats
    df: Floats

    @classmethod
    def of(cls, setting: Setting, coefficients: Floats, df: Floats) -> "Posterior":
        """From coefficients of bias and log spread: (draw, side, cell, predictor)."""
        lines = np.array(coefficients).reshape(len(df), 2, *setting.known.shape, 4)
        lines[:, 1, ..., ONE] += np.log(t_scale(0.0, df))[:, None, None]
        return cls(setting, lines, df)

    @cached_property
    def usual(self) -> Responses:
        """Every reference value, at the median trial and data mean (section 5.3)."""
        return self.at(np.array(self.setting.references))

    def at(
        self,
        reference: Floats,
        trial: Floats | float | None = None,
        mean: Floats | float | None = None,
    ) -> Responses:
        """Responses as (draw, channel, marks, value)."""
        basis = self.setting.basis(reference, trial, mean)
        bias, log_scale = np.moveaxis(np.tensordot(self.lines, basis, (-1, -1)), 1, 0)
        return Responses(reference, bias, np.exp(log_scale), self.df[:, None, None, None])


def with_interval(draws: Floats) -> Floats:
    """The median and 95% interval over the first axis, along a last one."""
    return np.moveaxis(np.quantile(draws, [0.5, 0.025, 0.975], axis=0), 0, -1)
