from pathlib import Path

import pytest

from tests.browser.jupyter import chromium_path, running_jupyter
from tests.environment import unavailable


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="package")
def server():
    if not chromium_path():
        unavailable("needs Chromium on the PATH, or named in CHROMIUM")
    with running_jupyter() as running:
        yield running


@pytest.fixture
def jupyter(server):
    yield server
    server.close_all()
