"""Compiling every kernel ahead of its first use."""

from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec

# In the order in which the course needs them.
_PACKAGES = (
    "ballots",
    "counting",
    "mixture",
    "inference",
    "membership",
    "latent",
    "transitions",
    "tactical",
)


def compile_kernels() -> Iterator[str]:
    """Fill numba's cache, yielding each package's name when it is done."""
    for package in _PACKAGES:
        if find_spec(f"stvlab.{package}.warmup"):
            import_module(f"stvlab.{package}.warmup").warm_up()
            yield package
