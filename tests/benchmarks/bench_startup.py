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
COUNT = LOADED + "sl.count(ballots); "
FIRST_CALLS = {
    "count": COUNT,
    "count and mixture": COUNT + "sl.Mixture(4).fit(ballots, progress=False)",
    "count and Benter fit": COUNT + "sl.Mixture(4, damping='free').fit(ballots, progress=False)",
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


def behind_the_compiler(code, alone):
    """A student's first cell, begun just as `stvlab lab` starts to compile."""
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-m", "stvlab", "compile", "--jobs=1"]
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as compiler:
            taken, _ = fresh_python("-c", code, NUMBA_CACHE_DIR=cache)
            compiler.terminate()
    return within("The same, beside the background compile", taken, 1.25 * alone)


def run():
    fresh_python("-m", "stvlab", "compile")
    yield within("`import stvlab`", fresh_python("-c", "import stvlab")[0], 1.5)
    yield within("The same, with every model", fresh_python("-c", "from stvlab import *")[0], 1.5)

    for name, code in FIRST_CALLS.items():
        with tempfile.TemporaryDirectory() as cache:
            cold, warm = (fresh_python("-c", code, NUMBA_CACHE_DIR=cache)[0] for _ in range(2))
        measured = f"{cold / warm:.1f}× ({duration(cold)} against {duration(warm)})"
        yield Figure(f"The first {name} after an install", measured, "4× warm", cold <= 4 * warm)
    yield behind_the_compiler(code, alone=cold)
    with tempfile.TemporaryDirectory() as cache:
        compiling, _ = fresh_python("-m", "stvlab", "compile", NUMBA_CACHE_DIR=cache)
    yield within("`stvlab compile`, from nothing", compiling, 15)

    solved = sorted(ROOT.glob("notebooks/solutions/*.ipynb"))
    lessons = [fresh_python("-c", code_of(path), one_core=True) for path in solved]
    slowest, largest = map(max, zip(*lessons, strict=True))
    yield within("The slowest lesson, on one core", slowest, 60)
    yield Figure("The largest lesson, as a script", f"{largest:.0f} MB", "", None)
