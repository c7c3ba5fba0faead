"""The longest waits, here and in the first release, taken in turns. It needs a git clone."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from tests.benchmarks.bench_startup import FIRST_CALLS
from tests.benchmarks.measuring import faster, seconds
from tests.environment import ROOT

RELEASE, ROUNDS = "52d6f1a", 2

TIMED = """
import json, time
import stvlab as sl
ballots, began = sl.datasets.load({data!r}), time.{clock}()
fit = {work}
print(json.dumps([time.{clock}() - began, {quality}]))
"""
ESS = """f"least ESS {fit.diagnostics['ess'].min():.0f}" """
# Each with the speed-up that is wanted.
FITS = {
    "The default map of all Dublin North": (
        2.1,
        TIMED.format(
            data="dublin-north-2002",
            clock="perf_counter",
            work="sl.LatentSpace(2).fit(ballots, progress=False)",
            quality=ESS,
        ),
    ),
    "The default membership fit of Portland, in processor time": (
        2.9,
        TIMED.format(
            data="portland-2024",
            clock="process_time",
            work="sl.GradeOfMembership().fit(ballots, progress=False)",
            quality=ESS,
        ),
    ),
    "K = 1 to 15, four model types, five starts, Dublin West": (
        2.1,
        TIMED.format(
            data="dublin-west-2002",
            clock="perf_counter",
            work="sl.compare(sl.Mixture.grid(15), ballots, starts=5, progress=False)",
            quality='f"best BIC {fit.table.bic.min():,.1f}"',
        ),
    ),
}


def python(tree, cache, *arguments):
    """What a new interpreter prints, with the stvlab of ``tree``."""
    variables = os.environ | {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=tree, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, f"In {tree}:\n{done.stderr}"
    return done.stdout


def from_nothing(trees, folder, *arguments):
    """Each tree's least time with an empty cache, and the caches that the last round filled."""
    rounds = []
    for _ in range(ROUNDS):
        caches = {tree: tempfile.mkdtemp(dir=folder) for tree in trees}
        rounds.append([seconds(lambda p=pair: python(*p, *arguments)) for pair in caches.items()])
    return *map(min, zip(*rounds, strict=True)), caches


def run():
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder:
        trees = ROOT, Path(folder, RELEASE)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(trees[1], filter="data")

        ours, theirs, _ = from_nothing(trees, folder, "-c", FIRST_CALLS["count and mixture"])
        yield faster("The first count and mixture after an install", ours, RELEASE, theirs, 1.9)
        ours, theirs, caches = from_nothing(trees, folder, "-m", "stvlab", "compile")
        yield faster("`stvlab compile`, from nothing", ours, RELEASE, theirs, 2)

        for name, (wanted, code) in FITS.items():
            rounds = [
                [json.loads(python(*pair, "-c", code)) for pair in caches.items()]
                for _ in range(ROUNDS)
            ]
            (ours, reached), (theirs, rival) = map(min, zip(*rounds, strict=True))
            yield faster(f"{name}: {reached} ({RELEASE}: {rival})", ours, RELEASE, theirs, wanted)
