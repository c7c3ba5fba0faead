"""The built wheel works by itself, away from the checkout."""

import json
import os
import subprocess
import sys

import pytest

from tests.environment import ROOT

PROBE = """
import json, pathlib, sys
import stvlab as sl, stvlab_widgets as sw
from stvlab.cli.lab import copy_course

for name in sw.__all__:
    getattr(sw, name)
copy_course(pathlib.Path("course"))
ballots = sl.datasets.load("dublin-north-2002")
print(json.dumps({
    "homes": [sl.__file__, sw.__file__],
    "elected": sw.CountLab(ballots).result.elected,
    "loglik": sl.Mixture(1).fit(ballots).loglik,
    "totals": [sl.datasets.load(name).total for name in ("portland-2024", "minneapolis-2013")],
}))
"""


@pytest.mark.slow
def test_the_wheel_holds_both_packages_the_course_and_the_data(tmp_path):
    def python(*arguments, **options):
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, **options)

    python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    [wheel] = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    python("-m", "pip", "install", "--quiet", "--no-deps", "--no-index", "--target", site, wheel)
    environment = os.environ | {"PYTHONPATH": str(site), "STVLAB_DATA": ""}

    found = json.loads(python("-c", PROBE, env=environment))
    assert all(home.startswith(str(site)) for home in found["homes"])
    assert found["elected"][0] == "Trevor Sargent"
    assert round(found["loglik"]) == -431_123
    assert min(found["totals"]) > 40_000
    course = {
        path.relative_to(tmp_path / "course") for path in (tmp_path / "course").rglob("*.ipynb")
    }
    source = ROOT / "notebooks"
    assert course == {
        p.relative_to(source) for p in source.rglob("*.ipynb") if "checkpoint" not in p.name
    }
    sheet = python(site / "bin" / "stvlab", "count", "dublin-north-2002", env=environment)
    assert b"8,789" in sheet
