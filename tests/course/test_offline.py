"""The paper notebooks, with neither the reference data nor a network."""

import os
import subprocess
import sys

import pytest

from tests.environment import ROOT

NO_NETWORK = """
import requests

def refuse(*arguments, **options):
    raise requests.ConnectionError

requests.get = refuse
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="moves the download cache by XDG_CACHE_HOME")
@pytest.mark.parametrize(("ci", "outcome", "code"), [("", "skipped", 0), ("1", "error", 1)])
def test_they_skip_with_a_reason_but_never_in_ci(tmp_path, ci, outcome, code):
    (tmp_path / "no_network.py").write_text(NO_NETWORK)
    environment = os.environ | {
        "CI": ci,
        "STVLAB_DATA": "",
        "STVLAB_SHARED": str(tmp_path / "absent"),
        "XDG_CACHE_HOME": str(tmp_path),
        "PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path]),
    }
    notebooks = [f"notebooks/papers/{name}.ipynb" for name in ("latent-space", "voting-blocs")]
    command = [sys.executable, "-m", "pytest", "--nbval-lax", "-q", "-p", "no_network"]
    command += ["-p", "no:cacheprovider", *notebooks]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    summary = done.stdout.splitlines()[-1]
    assert (done.returncode, outcome in summary, "passed" in summary) == (code, True, False)
    assert "needs dublin-west-2002, from ../shared or the network" in done.stdout
