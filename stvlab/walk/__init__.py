"""Markov chain Monte Carlo on three candidates, where the exact posterior can be set beside it."""

from stvlab.walk.result import Walk
from stvlab.walk.walker import Walker

__all__ = ["Walk", "Walker"]
TOP_LEVEL = ("Walker",)
