"""What the notebooks need when pytest runs them, with or without the tests beside them."""

import json
import os
from functools import cache

import pytest

from tests.environment import SHARED, unavailable

if SHARED.is_dir():
    os.environ["STVLAB_DATA"] = str(SHARED / "data")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if item.path.suffix == ".ipynb" and (reason := missing_data(item.path)):
        unavailable(reason)


@cache
def missing_data(notebook):
    from scripts.website.running import missing_download

    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    return missing_download(
        "".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"
    )
