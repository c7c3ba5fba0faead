"""Compiling every kernel ahead of its first use."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module

from stvlab.core.discovery import folders_with

# The course opens with these, so they go first.
_NEEDED_FIRST = ("counting", "mixture")


def compile_kernels(processes: int = 1) -> Iterator[str]:
    """Fill numba's cache, yielding each package's name when it is done."""
    packages = [package for package in folders_with("stvlab", "warmup") if package != "core"]
    packages.sort(key=lambda package: package not in _NEEDED_FIRST)
    if processes == 1:
        yield from map(_warm_up, packages)
        return
    # Processes, because numba compiles one function at a time in each.
    with ProcessPoolExecutor(min(processes, len(packages))) as pool:
        yield from pool.map(_warm_up, packages)


def _warm_up(package: str) -> str:
    import_module(f"stvlab.{package}.warmup").warm_up()
    return package
