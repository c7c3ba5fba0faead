"""Imports are lazy. Their direction is held by import-linter: see pyproject.toml."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("code", "spared"),
    [
        ("import stvlab", {"numpy"}),
        (
            "import stvlab as sl; sl.count(sl.datasets.load('dublin-north-2002'))",
            {"bokeh", "formulaic", "joblib", "scipy.linalg"},
        ),
    ],
)
@pytest.mark.slow
def test_heavy_libraries_wait_until_they_are_needed(code, spared):
    script = f"{code}; import sys; print(*sys.modules)"
    # The first run may have kernels to compile, which takes more than loading them does.
    runs = (subprocess.check_output([sys.executable, "-c", script], text=True) for _ in range(2))
    assert any(spared.isdisjoint(loaded.split()) for loaded in runs)
