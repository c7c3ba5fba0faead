"""Old names that the fits and the lab still import."""

from stvlab.membership.charts import plot_support, plot_trace, plot_voter, plot_voters

__all__ = ["plot_support", "plot_trace", "plot_voter", "plot_voters"]
