"""What the notebooks need when pytest runs them, with or without the tests beside them."""

import json
import os
import re
from functools import cache

import pytest

from tests.environment import SHARED, unavailable

if SHARED.is_dir():
    os.environ["STVLAB_DATA"] = str(SHARED / "data")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if item.path.suffix == ".ipynb" and (reason := missing_download(item.path)):
        unavailable(reason)


@cache
def missing_download(notebook):
    """Why a data set that a notebook's code names cannot be had, or None if all can."""
    from stvlab import InputError
    from stvlab.datasets.downloads import local_path
    from stvlab.datasets.registry import ENTRIES

    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    for name in sorted(set(re.findall(r'"([\w-]+)"', code)) & set(ENTRIES)):
        try:
            for source in ENTRIES[name].sources:
                local_path(source)
        except InputError as error:
            # Otherwise a supplied file has the wrong hash: a fault, which the notebook reports.
            if error.__cause__:
                return f"needs {name}, from ../shared or the network. {error.__cause__}"
    return None
