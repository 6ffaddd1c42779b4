"""Sample the whole model with NumPyro's NUTS, and measure how well the chains mixed."""

import os
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import jax
import numpy as np
from jax.flatten_util import ravel_pytree
from numpyro.diagnostics import effective_sample_size, split_gelman_rubin
from numpyro.infer import NUTS
from numpyro.infer.util import constrain_fn, potential_energy

from corrlab.models.reproduction.convergence import faults, report
from corrlab.models.reproduction.marks import Marks
from corrlab.models.reproduction.multilevel import Multilevel
from corrlab.models.reproduction.posterior import Posterior
from corrlab.models.reproduction.quick import approximate
from corrlab.models.reproduction.terms import GENUINE_PRIOR, Array
from corrlab.stimuli.samples import Floats

CHAINS = 4
WARM_UP = (150, 400)  # The fewest and most steps. In between, as many as are kept.
ACCEPTANCE = 0.9
DEEPEST_TREE = 8


def sample(
    marks: Marks, draws: int, rng: np.random.Generator
) -> tuple[Posterior, Floats, dict[str, float]]:
    """Draws for the average person, each person's mean coefficients, and the diagnostics."""
    progress = _Progress()
    model, kept = Multilevel(marks, approximate(marks)), -(-draws // CHAINS)
    # Double precision for this fit alone, and not for the user's other work in JAX.
    with jax.enable_x64(True):
        chains, people = _run(model, kept, rng, progress)
    watched = np.concatenate(
        [chains[name].reshape(CHAINS, kept, -1) for name in ("position", "average")], axis=-1
    )
    diagnostics = diagnose(watched, int(chains["diverging"].sum()))
    if faults(diagnostics):
        warnings.warn(report(diagnostics), stacklevel=3)
    average, df = (np.concatenate(chains[name]) for name in ("average", "df"))
    return Posterior.of(marks.setting, average, df), people, diagnostics


def diagnose(chains: Floats, divergences: int) -> dict[str, float]:
    """The worst split R-hat and effective sample size in (chain, draw, quantity)."""
    with np.errstate(all="ignore"):
        r_hat, ess = split_gelman_rubin(chains), effective_sample_size(chains)
    # Draws that alternate can give a negative estimate, and are better than independent ones.
    ess = np.where(ess < 0, chains[..., 0].size, ess)
    return {
        "r_hat": float(np.nan_to_num(r_hat, nan=np.inf, posinf=np.inf).max()),
        "ess": float(np.nan_to_num(ess).min()),
        "divergences": divergences,
        "draws": chains[..., 0].size,
    }


def _run(
    model: Multilevel, kept: int, rng: np.random.Generator, progress: "_Progress"
) -> tuple[dict[str, Floats], Floats]:
    """Step the chains side by side, in threads.

    NumPyro's own parallel chains need a setting made before JAX starts, which a notebook that has
    already used JAX cannot make.
    """
    centre, reach = _start(model)
    unravel = ravel_pytree(centre)[1]
    middle, width = (np.asarray(ravel_pytree(sites)[0]) for sites in (centre, reach))
    warm_up = int(np.clip(kept, *WARM_UP))
    kernel = NUTS(
        potential_fn=lambda x: potential_energy(model, (), {}, unravel(middle + width * x)),
        step_size=0.1,
        target_accept_prob=ACCEPTANCE,
        max_tree_depth=DEEPEST_TREE,
    )

    def step(state: Any) -> tuple[Any, dict[str, Array]]:
        state = kernel.sample(state, (), {})
        sites = unravel(middle + width * state.z)
        sites = constrain_fn(model, (), {}, sites, return_deterministic=True)
        record = {name: sites[name] for name in ("average", "people", "df")}
        return state, record | {"position": state.z, "diverging": state.diverging}

    begin = jax.jit(lambda key, x: kernel.init(key, warm_up, x))
    states = [
        begin(jax.random.PRNGKey(rng.integers(2**31)), rng.uniform(-2, 2, len(middle)))
        for _ in range(CHAINS)
    ]
    compiled = jax.jit(step).lower(states[0]).compile()

    def advance(state: Any) -> Any:
        with jax.enable_x64(True):
            state, record = compiled(state)
            return state, jax.device_get(record)

    records, people = [], 0.0
    with ThreadPoolExecutor(min(CHAINS, os.cpu_count() or 1)) as pool:
        for done in range(warm_up + kept):
            states, latest = map(list, zip(*pool.map(advance, states), strict=True))
            if done >= warm_up:
                people += sum(record.pop("people") for record in latest)
                records.append(latest)
            progress.show(done + 1, warm_up, warm_up + kept)
    chains = {
        name: np.array([[record[name] for record in latest] for latest in records]).swapaxes(0, 1)
        for name in records[0][0]
    }
    return chains, np.asarray(people) / (CHAINS * kept)


def _start(model: Multilevel) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Roughly where each site lies, and how widely. Chains start up to two widths away."""
    near, sizes = model.near, model.sizes()
    mean = GENUINE_PRIOR[0]
    centre: dict[str, Any] = {
        "log_scales": near.log_scales,
        "tail": near.tail,
        "changed": [-mean, mean],
    }
    reach = {
        "log_scales": np.linalg.norm(near.scale_root, axis=1).reshape(2, -1),
        "tail": near.tail_sd,
        "correlation": 0.25,
    }
    return (
        {name: np.zeros(size) + centre.get(name, 0.0) for name, size in sizes.items()},
        {name: np.ones(size) * reach.get(name, 1.0) for name, size in sizes.items()},
    )


class _Progress:
    """One line that rewrites itself, in a terminal or a notebook."""

    def __init__(self) -> None:
        self._began = self._shown = time.monotonic()
        self._write("Preparing the model")

    def show(self, done: int, warm_up: int, steps: int) -> None:
        now = time.monotonic()
        if now - self._shown >= 1 or done == steps:
            self._shown = now
            stage = "Warming up" if done <= warm_up else "Sampling"
            text = f"{stage}: step {done} of {steps} in {CHAINS} chains, {now - self._began:.0f} s"
            self._write(text, "\n" * (done == steps))

    def _write(self, text: str, end: str = "") -> None:
        print(f"\r{text:<60}", end=end, file=sys.stdout, flush=True)
