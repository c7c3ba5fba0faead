"""The same ballots under other voting methods, beside the single transferable vote."""

from stvlab.methods.comparison import MethodComparison, compare_methods
from stvlab.methods.outcome import Outcome

__all__ = ["MethodComparison", "Outcome", "compare_methods"]
TOP_LEVEL = ("compare_methods",)
