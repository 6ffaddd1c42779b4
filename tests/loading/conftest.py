import warnings

import pytest

import corrlab as cl
from tests.loading.files import save


@pytest.fixture
def load(tmp_path_factory):
    """Load a new folder with these files, or with one called results.txt."""

    def saved_and_loaded(files, columns=None):
        files = files if isinstance(files, dict) else {"results.txt": files}
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            return cl.load(save(tmp_path_factory.mktemp("files"), files), columns)

    return saved_and_loaded
