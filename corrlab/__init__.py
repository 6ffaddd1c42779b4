"""Experiments on how people see charts, live in a notebook.

The names in `__all__` are the public interface. The modules beneath them may change.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from corrlab._version import __version__

if _TYPE_CHECKING:
    from corrlab.loading.loader import load
    from corrlab.models.bisection import fit_bisection
    from corrlab.models.comparison import compare_designs
    from corrlab.models.discrimination import fit_discrimination
    from corrlab.models.estimation import fit_estimation
    from corrlab.models.group import fit_group
    from corrlab.models.recompute import recompute
    from corrlab.models.reproduction import fit_reproduction, load_fit
    from corrlab.models.rivals import compare_laws
    from corrlab.models.theory import isofraction, theory
    from corrlab.plots.own_data import scatterplot
    from corrlab.plots.plot import plot
    from corrlab.published import published_table
    from corrlab.sessions.session import Session
    from corrlab.sessions.writing.draft import write_up
    from corrlab.simulation.group import simulate_group
    from corrlab.simulation.observer import Observer
    from corrlab.simulation.planning import plan
    from corrlab.simulation.simulate import simulate
    from corrlab.stimuli.decay import decay
    from corrlab.stimuli.design import design
    from corrlab.stimuli.samples import correlated
    from corrlab.tasks.bisection import Bisection
    from corrlab.tasks.discrimination import Discrimination
    from corrlab.tasks.estimation import Estimation
    from corrlab.tasks.lab import Lab
    from corrlab.tasks.reproduction import Reproduction
    from corrlab.tasks.staircase import Staircase
    from corrlab.widgets.answers import answers, results
    from corrlab.widgets.calibrate import calibrate
    from corrlab.widgets.class_view import class_view
    from corrlab.widgets.explorers import explore, gallery
    from corrlab.widgets.panel import run
    from corrlab.widgets.replay import replay

# Each name is imported on first use, so a script that only fits never loads a widget library.
_HOMES = {
    "Bisection": "tasks.bisection",
    "Discrimination": "tasks.discrimination",
    "Estimation": "tasks.estimation",
    "Lab": "tasks.lab",
    "Observer": "simulation.observer",
    "Reproduction": "tasks.reproduction",
    "Session": "sessions.session",
    "Staircase": "tasks.staircase",
    "answers": "widgets.answers",
    "calibrate": "widgets.calibrate",
    "class_view": "widgets.class_view",
    "compare_designs": "models.comparison",
    "compare_laws": "models.rivals",
    "correlated": "stimuli.samples",
    "decay": "stimuli.decay",
    "design": "stimuli.design",
    "explore": "widgets.explorers",
    "fit_bisection": "models.bisection",
    "fit_discrimination": "models.discrimination",
    "fit_estimation": "models.estimation",
    "fit_group": "models.group",
    "fit_reproduction": "models.reproduction",
    "gallery": "widgets.explorers",
    "isofraction": "models.theory",
    "load": "loading.loader",
    "load_fit": "models.reproduction",
    "plan": "simulation.planning",
    "plot": "plots.plot",
    "published_table": "published",
    "recompute": "models.recompute",
    "replay": "widgets.replay",
    "results": "widgets.answers",
    "run": "widgets.panel",
    "scatterplot": "plots.own_data",
    "simulate": "simulation.simulate",
    "simulate_group": "simulation.group",
    "theory": "models.theory",
    "write_up": "sessions.writing.draft",
}

__all__ = [
    "Bisection",
    "Discrimination",
    "Estimation",
    "Lab",
    "Observer",
    "Reproduction",
    "Session",
    "Staircase",
    "__version__",
    "answers",
    "calibrate",
    "class_view",
    "compare_designs",
    "compare_laws",
    "correlated",
    "decay",
    "design",
    "explore",
    "fit_bisection",
    "fit_discrimination",
    "fit_estimation",
    "fit_group",
    "fit_reproduction",
    "gallery",
    "isofraction",
    "load",
    "load_fit",
    "plan",
    "plot",
    "published_table",
    "recompute",
    "replay",
    "results",
    "run",
    "scatterplot",
    "simulate",
    "simulate_group",
    "theory",
    "write_up",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"corrlab has no {name!r}. It has: {', '.join(_HOMES)}.")
    return getattr(_import_module(f"corrlab.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
