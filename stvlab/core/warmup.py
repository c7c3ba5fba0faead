"""Compiling every kernel ahead of its first use."""

from collections.abc import Iterator
from importlib import import_module

from stvlab.core.discovery import folders_with

# The course opens with these, so they go first.
_NEEDED_FIRST = ("counting", "mixture")


def compile_kernels() -> Iterator[str]:
    """Fill numba's cache, yielding each package's name when it is done."""
    packages = [package for package in folders_with("stvlab", "warmup") if package != "core"]
    for package in sorted(packages, key=lambda package: package not in _NEEDED_FIRST):
        import_module(f"stvlab.{package}.warmup").warm_up()
        yield package
