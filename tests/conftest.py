import gc
import os

# Tests already run side by side; BLAS threads on top of that only fight for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

import stvlab as sl
from tests.environment import SHARED, unavailable

# Charts are made of many small objects, which the usual threshold has searched over and over.
gc.set_threshold(50_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

LONGEST_FOLDERS = {"website", "browser", "course"}


def pytest_collection_modifyitems(items):
    """The longest files go first, so that the workers end together."""
    items.sort(key=lambda item: item.path.parent.name not in LONGEST_FOLDERS)


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and published counts, which is not ours to distribute."""
    if not SHARED.is_dir():
        unavailable("needs the reference data: ../shared, or a folder named in STVLAB_SHARED")
    return SHARED


@pytest.fixture(scope="session")
def dublin_north():
    return sl.datasets.load("dublin-north-2002")


@pytest.fixture(scope="session")
def dublin_west(shared):
    return sl.datasets.load("dublin-west-2002")


@pytest.fixture(scope="session")
def meath(shared):
    return sl.datasets.load("meath-2002")


@pytest.fixture
def unsent(monkeypatch):
    """Skip serializing every chart after every action, which is most of what a test would cost."""
    monkeypatch.setattr("stvlab_widgets.parts.Pane._whole_document", lambda pane: "")
