"""Real and simulated data sets, by name."""

from stvlab.datasets.registry import catalogue, load

__all__ = ["catalogue", "load"]
