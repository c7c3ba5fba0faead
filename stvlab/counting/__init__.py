"""Counting by the single transferable vote, under the sets of rules in `rules`."""

from stvlab.counting.api import count, steps
from stvlab.counting.journey import Journey
from stvlab.counting.luck import Luck
from stvlab.counting.officer import Question
from stvlab.counting.papers import PaperCount
from stvlab.counting.result import Count
from stvlab.counting.stage import Stage
from stvlab.counting.what_if import WhatIf

__all__ = [
    "Count",
    "Journey",
    "Luck",
    "PaperCount",
    "Question",
    "Stage",
    "WhatIf",
    "count",
    "steps",
]
TOP_LEVEL = ("count",)
