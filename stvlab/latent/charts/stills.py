"""Old names that the fits and the lab still import."""

from stvlab.latent.charts import plot_map, plot_series, plot_trace, plot_variance
from stvlab.latent.charts.bars import draw_popularity

__all__ = ["draw_popularity", "plot_map", "plot_series", "plot_trace", "plot_variance"]
