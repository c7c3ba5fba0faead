"""Counting by the single transferable vote, under four sets of rules."""

from stvlab.counting.api import count, steps
from stvlab.counting.result import Count
from stvlab.counting.stage import Lot, Stage

__all__ = ["Count", "Lot", "Stage", "count", "steps"]
