"""The tables of estimates that either fit gives."""

from dataclasses import replace

import numpy as np
import pandas as pd

from corrlab.models.reproduction.marks import Marks, in_order
from corrlab.models.reproduction.posterior import MEASURES, Posterior, Responses, with_interval
from corrlab.models.reproduction.ranks import contestants, share_smaller
from corrlab.models.result import ESTIMATE, UNKNOWN, frame
from corrlab.published import mccoleman
from corrlab.stimuli.samples import Floats

PARAMETERS = [*MEASURES, "log_abs_error"]
CURVES = ["condition", "marks", "reference", "parameter", *ESTIMATE]
EFFECTS = ["effect", "parameter", "start", "end", *ESTIMATE]
OBSERVERS = ["participant", "condition", "marks", *MEASURES]
CLAIMS = ["claim", "parameter", "published", "probability"]


def untouched(rows: pd.DataFrame) -> pd.DataFrame:
    cells = dict(list(rows.groupby(["channel", "marks"])["changed"]))
    order = in_order(rows["channel"])
    return frame(
        (
            (*cell, len(cells[cell]), int((cells[cell] == 0).sum()))
            for cell in sorted(cells, key=lambda cell: (order.index(cell[0]), cell[1]))
        ),
        ["condition", "marks", "shown", "untouched"],
    )


def params(
    cells: pd.DataFrame, posterior: Posterior | None, people: Responses | None
) -> pd.DataFrame:
    """A row for each parameter of every cell that was shown, blank where too little is known."""
    found = {}
    if posterior is not None and people is not None:
        setting = posterior.setting
        draws = {name: value.mean(axis=-1) for name, value in posterior.usual.measures.items()}
        if (shown := posterior.usual.reference > 0).any():
            draws["log_abs_error"] = _log_abs_error(posterior.usual, people, shown)
        for name, values in draws.items():
            estimates = _possible(name, with_interval(values), posterior.usual.reference.mean())
            for i, j in np.argwhere(setting.known):
                found[setting.channels[i], setting.counts[j], name] = estimates[i, j]
    return frame(
        (
            (*cell, name, *found.get((*cell, name), UNKNOWN))
            for cell in zip(cells["condition"], cells["marks"], strict=True)
            for name in PARAMETERS
        ),
        ["condition", "marks", "parameter", *ESTIMATE],
    )


def _possible(name: str, estimates: Floats, reference: Floats | float) -> Floats:
    """The model's answers run past the ends of the range, but a person's cannot."""
    if name == "bias":
        return np.clip(estimates, -reference, 1 - reference)
    return np.minimum(estimates, 0.5) if name == "sd" else estimates


def _log_abs_error(usual: Responses, people: Responses, shown: np.ndarray) -> Floats:
    """Appendix C: Cleveland and McGill's measure, of the bias as a percentage of the value.

    As there, it is taken for each person and then averaged, so opposite biases do not cancel.
    """
    typical, offsets = (  # Single precision halves the time, and draws vary far more than it errs.
        np.ascontiguousarray(100 * bias[..., shown] / usual.reference[shown], np.float32)
        for bias in (usual.bias, people.bias - people.bias.mean(axis=0))
    )
    total = np.zeros(typical.shape)
    for own in offsets:
        total += np.log2(np.abs(typical + own) + 0.125)
    return np.asarray(total.mean(axis=-1) / len(offsets))


def curves(posterior: Posterior) -> pd.DataFrame:
    setting = posterior.setting
    estimates = {
        name: _possible(name, with_interval(draws), posterior.usual.reference[:, None])
        for name, draws in posterior.usual.measures.items()
    }
    return frame(
        (
            (setting.channels[i], setting.counts[j], reference, name, *estimates[name][i, j, k])
            for i, j in np.argwhere(setting.known)
            for k, reference in enumerate(setting.references)
            for name in MEASURES
        ),
        CURVES,
    )


def each_person(coefficients: Floats, posterior: Posterior) -> Responses:
    """Responses with people, in place of draws, along the first axis."""
    df = np.full(coefficients.shape[1], np.median(posterior.df))
    return Posterior.of(posterior.setting, coefficients.swapaxes(0, 1), df).usual


def observers(marks: Marks, people: Responses) -> pd.DataFrame:
    """Each person's measures in the cells that they answered, drawn towards the group's."""
    setting, each = marks.setting, people.measures
    values = np.stack([each[name].mean(axis=-1) for name in MEASURES], axis=-1)
    answered = np.zeros((len(values), setting.known.size), dtype=bool)
    answered[marks.person[marks.moved], marks.cell[marks.moved]] = True
    return frame(
        (
            (marks.people[p], setting.channels[i], setting.counts[j], *values[p, i, j])
            for p, i, j in np.argwhere(answered.reshape(values.shape[:3]) & setting.known)
        ),
        OBSERVERS,
    )


def by_cell(posterior: Posterior, measure: str) -> tuple[list[str], list[int], Floats]:
    """Draws of `measure` for each channel and number of marks that has any result.

    The model fills the gaps of an unfinished session, so that averages compare like with like.
    """
    setting = posterior.setting
    channels, counts = (np.flatnonzero(setting.known.any(axis=axis)) for axis in (1, 0))
    draws = posterior.usual.measures[measure].mean(axis=-1)[:, channels][:, :, counts]
    return [setting.channels[i] for i in channels], [setting.counts[j] for j in counts], draws


def effects(posterior: Posterior) -> pd.DataFrame:
    """How much each measure changes from `start` to `end` of each thing that varied."""
    setting, known = posterior.setting, posterior.setting.known
    middle = np.full(2, np.median(setting.references))
    trials, means = np.array(setting.trials[::2]), np.array(setting.means[::2])
    varied = {
        "reference": (np.array(setting.references), posterior.usual),
        "trial": (trials, posterior.at(middle, trial=trials)),
        "data_mean": (means, posterior.at(middle, mean=means)),
    }
    rows = []
    for name in MEASURES:
        channels, counts, draws = by_cell(posterior, name)
        if len(counts) > 1:
            change = (draws[..., -1] - draws[..., 0]).mean(axis=1)
            rows.append(("marks", name, counts[0], counts[-1], *with_interval(change)))
        if len(channels) > 1:
            gap = np.ptp(draws.mean(axis=2), axis=1)
            rows.append(("channel", name, np.nan, np.nan, *with_interval(gap)))
        for effect, (levels, responses) in varied.items():
            if levels[-1] - levels[0] > 1e-9:
                along = responses.measures[name][:, known].mean(axis=1)
                change = along[:, -1] - along[:, 0]
                rows.append((effect, name, levels[0], levels[-1], *with_interval(change)))
    return frame(rows, EFFECTS)


def claims(posterior: Posterior | None, rng: np.random.Generator) -> pd.DataFrame:
    """Section 5.1's seven probabilities, beside the same ones from this fit."""
    return frame(
        (
            (c.text, c.measure, c.probability, _test(c, posterior, rng) if posterior else np.nan)
            for c in mccoleman.claims()
        ),
        CLAIMS,
    )


def _test(claim: mccoleman.Claim, posterior: Posterior, rng: np.random.Generator) -> float:
    """As in the paper, each value is among others like it: the data mean equals the reference."""
    setting, levels = posterior.setting, np.array([claim.better, *claim.worse])
    if claim.factor == "reference":
        # Ten deciles stand in for values that vary freely, and stop a little short of the ends.
        low, high = setting.references[0] - 0.06, setting.references[-1] + 0.06
        if levels.min() < low or levels.max() > high:
            return np.nan
        responses = posterior.at(levels, mean=levels)
        # Give the values the axis of the marks, along which contestants share their luck.
        bias, scale = (x[:, setting.known][..., None] for x in (responses.bias, responses.scale))
        responses = replace(responses, reference=levels[:, None], bias=bias, scale=scale)
    else:
        if not set(levels) <= set(setting.counts):
            return np.nan
        places = np.searchsorted(setting.counts, levels)
        both = setting.known[:, places].all(axis=1)
        if not both.any():
            return np.nan
        responses = posterior.at(posterior.usual.reference, mean=posterior.usual.reference)
        bias, scale = (x[:, both][:, :, places] for x in (responses.bias, responses.scale))
        responses = replace(responses, bias=bias, scale=scale)
    first, second = contestants(responses, claim.measure, rng)
    return share_smaller(first[..., :1, :], second[..., 1:, :])
