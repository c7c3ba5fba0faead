"""Fresh processes: the import, the first calls after an install, and whole lessons on one core."""

import os
import subprocess
import sys
import tempfile
import time

import nbformat

from tests.benchmarks.measuring import Figure, duration, within
from tests.environment import ROOT

LOADED = "import stvlab as sl; ballots = sl.datasets.load('dublin-north-2002'); "
FIRST_CALLS = {
    "count": LOADED + "sl.count(ballots)",
    "fit": LOADED + "sl.Mixture(4).fit(ballots, progress=False)",
}


def fresh_python(*arguments, one_core=False, **variables):
    """Seconds and peak megabytes of a new interpreter."""
    core = {min(os.sched_getaffinity(0))}
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *arguments],
            cwd=folder,
            env=os.environ | variables,
            stdout=subprocess.DEVNULL,
            preexec_fn=(lambda: os.sched_setaffinity(0, core)) if one_core else None,
        )
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, arguments
        return time.perf_counter() - began, usage.ru_maxrss / 1024


def code_of(notebook):
    cells = nbformat.read(notebook, as_version=4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "code")


def run():
    fresh_python("-m", "stvlab", "compile")
    yield within("`import stvlab`", fresh_python("-c", "import stvlab")[0], 1.5)
    yield within("The same, with every model", fresh_python("-c", "from stvlab import *")[0], 1.5)

    for name, code in FIRST_CALLS.items():
        with tempfile.TemporaryDirectory() as cache:
            cold, warm = (fresh_python("-c", code, NUMBA_CACHE_DIR=cache)[0] for _ in range(2))
        yield Figure(
            f"A script's first {name}",
            f"{duration(warm)}; {duration(cold)} if not compiled",
            "",
            None,
        )
    with tempfile.TemporaryDirectory() as cache:
        compiling, _ = fresh_python("-m", "stvlab", "compile", NUMBA_CACHE_DIR=cache)
    yield Figure("`stvlab compile`, from nothing", duration(compiling), "", None)

    solved = sorted(ROOT.glob("notebooks/solutions/*.ipynb"))
    lessons = [fresh_python("-c", code_of(path), one_core=True) for path in solved]
    slowest, largest = map(max, zip(*lessons, strict=True))
    yield within("The slowest lesson, on one core", slowest, 60)
    yield Figure("The largest lesson, as a script", f"{largest:.0f} MB", "", None)
