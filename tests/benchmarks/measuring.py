"""What benchmarks share. Each ``bench_*.py`` has ``run()``, which yields `Figure` rows."""

import subprocess
import sys
import time
from contextlib import suppress
from typing import NamedTuple

import psutil


class Figure(NamedTuple):
    name: str
    measured: str
    goal: str
    met: bool | None  # None where there is no goal


def best_seconds(work, repeats=5, clock=time.perf_counter):
    """The quickest of several calls, after one that compiles and warms the caches."""
    work()
    return min(seconds(work, clock) for _ in range(repeats))


def seconds(work, clock=time.perf_counter):
    start = clock()
    work()
    return clock() - start


def compile_kernels():
    """So that no compiling falls inside a measurement."""
    subprocess.run([sys.executable, "-m", "stvlab", "compile"], check=True, capture_output=True)


def started_processes(*marks):
    """This process's descendants whose command lines have one of these words."""
    found = []
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if set(marks) & set(" ".join(process.cmdline()).split()):
                found.append(process)
    return found


def duration(value):
    return f"{value:.3g} s" if value >= 1 else f"{value * 1000:.3g} ms"


def within(name, taken, limit):
    return Figure(name, duration(taken), f"at most {duration(limit)}", taken <= limit)


def faster(name, ours, rival, theirs, times):
    measured = f"{theirs / ours:.1f}× ({duration(ours)} against {duration(theirs)})"
    return Figure(name, measured, f"{times}× {rival}", theirs / ours >= times)
