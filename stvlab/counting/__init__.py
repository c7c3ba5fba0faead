"""Counting by the single transferable vote, under the sets of rules in `rules`."""

from stvlab.counting.api import count, steps
from stvlab.counting.journey import Journey
from stvlab.counting.luck import Luck
from stvlab.counting.result import Count
from stvlab.counting.stage import Stage
from stvlab.counting.what_if import WhatIf

__all__ = ["Count", "Journey", "Luck", "Stage", "WhatIf", "count", "steps"]
TOP_LEVEL = ("count",)
