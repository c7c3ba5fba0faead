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
            {"bokeh", "formulaic"},
        ),
    ],
)
@pytest.mark.slow
def test_heavy_libraries_wait_until_they_are_needed(code, spared):
    script = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert spared.isdisjoint(loaded)
