"""Compiling every kernel ahead of its first use."""

import gc
import re
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from importlib import import_module
from pathlib import Path

from stvlab.core.discovery import folders_with

# The course opens with these, so they go first.
_NEEDED_FIRST = ("counting", "mixture")
# A compiled function, from its decorator to the two blank lines that end it.
_KERNEL = re.compile(r"^@\w*(?:kernel|jitable)$.*?(?:\n\n\n|\Z)", re.MULTILINE | re.DOTALL)


def compile_kernels(processes: int = 1) -> Iterator[str]:
    """Fill numba's cache, yielding each package's name when it is done."""
    packages = [package for package in folders_with("stvlab", "warmup") if package != "core"]
    if processes == 1:
        yield from map(_warm_up, sorted(packages, key=lambda name: name not in _NEEDED_FIRST))
        return
    # Processes, because numba compiles one function at a time in each. With the longest jobs
    # first, they end together, and too soon to be worth collecting their garbage.
    packages.sort(key=_kernel_source_size, reverse=True)
    with ProcessPoolExecutor(min(processes, len(packages)), initializer=gc.disable) as pool:
        jobs = [pool.submit(_warm_up, package) for package in packages]
        yield from (job.result() for job in as_completed(jobs))


def _kernel_source_size(package: str) -> int:
    paths = (Path(__file__).parents[1] / package).glob("*.py")
    return sum(len(found) for path in paths for found in _KERNEL.findall(path.read_text("utf-8")))


def _warm_up(package: str) -> str:
    import_module(f"stvlab.{package}.warmup").warm_up()
    return package
