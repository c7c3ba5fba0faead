"""Charts that every model shares: traces, starts, checks, recounts and comparisons."""

from stvlab.inference.charts import checks, comparison, traces

__all__ = ["checks", "comparison", "traces"]
