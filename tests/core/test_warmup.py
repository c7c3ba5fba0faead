import subprocess
import sys

import pytest

from tests.environment import ROOT


@pytest.mark.slow
def test_ordinary_use_compiles_nothing_after_the_warm_up():
    # In a process of its own, as other tests compile kernels too.
    command = [sys.executable, "-m", "tests.ordinary_use"]
    assert subprocess.check_output(command, cwd=ROOT, text=True).strip() == ""
