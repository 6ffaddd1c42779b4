import os
from pathlib import Path

import pandas as pd
import pytest

from corrlab.models.weber import likelihood

NOT_QUICK = ("browser", "lengthy", "slow", "separate")


@pytest.fixture(scope="session")
def reference_folder():
    """The files of real people's trials, which are not ours to ship."""
    folder = os.environ.get("CORRLAB_REFERENCE_DATA")
    if not folder:
        pytest.skip(
            "set CORRLAB_REFERENCE_DATA to the folder of public trials (docs/contributing.md)"
        )
    return Path(folder)


@pytest.fixture(scope="session")
def reference(reference_folder):
    return lambda name: pd.read_csv(reference_folder / name)


@pytest.fixture
def fitted_once(monkeypatch):
    """Resampled classes have the same few people, whose own fits depend on their answers alone."""
    known, fit = {}, likelihood.Posterior

    def posterior(answers):
        if (key := answers.tobytes()) not in known:
            known[key] = fit(answers)
        return known[key]

    monkeypatch.setattr(likelihood, "Posterior", posterior)


def pytest_configure(config):
    # As a plugin it also sees the fixtures of the whole session, which this file's hooks do not.
    config.pluginmanager.import_plugin("tests.seeds")


def pytest_ignore_collect(collection_path, config):
    """The quick run need not wait for the browser's tests to be imported."""
    if collection_path.name == "browser" and config.getoption("markexpr") == "quick":
        return True
    return None


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "browser":
            item.add_marker("browser")
        if not any(map(item.get_closest_marker, NOT_QUICK)):
            item.add_marker("quick")
    items.sort(key=lambda item: not item.get_closest_marker("first"))
