"""What tests need from the machine, and what happens where it is missing."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("STVLAB_SHARED", ROOT.parent / "shared"))

# Names that must stay text in every page, plot, formula and spreadsheet.
AWKWARD_NAMES = ["<img src=x onerror=alert(1)>", "$$x$$", "@{x}", "=1+1", "</script>\"'&"]


def unavailable(reason):
    """Skip the test, except in CI, where nothing may be skipped."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
