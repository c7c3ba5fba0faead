"""Charts of mixtures: the blocs, the damping, and the climb that found them."""

from bokeh.models import LayoutDOM

from stvlab.core.arguments import one_of
from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.climb import ClimbChart, RaceChart
from stvlab.mixture.charts.damping import DampingChart
from stvlab.mixture.charts.experts import gate_covariates, shares_figure
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.mixture.charts.style import in_grid
from stvlab.plots.canvas import Plot

__all__ = ["plot_fit"]


def plot_fit(fit: MixtureFit, kind: str = "blocs") -> Plot:
    """``kind`` is "blocs", "damping", "trace", "starts" or "experts"."""
    return Plot(_FIGURES[one_of("kind", kind, _FIGURES)](fit), fit.model.label)


def _blocs(fit: MixtureFit) -> LayoutDOM:
    chart = MosaicChart(fit.ballots, f"Voting blocs: {fit.model.label}", height=400, legend=True)
    chart.draw(fit.blocs)
    return chart.figure


def _damping(fit: MixtureFit) -> LayoutDOM:
    chart = DampingChart(fit.ballots)
    chart.draw(fit.blocs.damping, fit.model.damping)
    return chart.figure


def _trace(fit: MixtureFit) -> LayoutDOM:
    chart = ClimbChart()
    chart.draw(fit.trace.to_numpy())
    return chart.figure


def _starts(fit: MixtureFit) -> LayoutDOM:
    chart = RaceChart()
    chart.draw([run.trace for run in fit.runs], [run.converged for run in fit.runs], fit.start)
    return chart.figure


def _experts(fit: MixtureFit) -> LayoutDOM:
    figures = [shares_figure(fit.shares_by(name)) for name in gate_covariates(fit)]
    return in_grid(figures, [1, 1][: len(figures)])


_FIGURES = {
    "blocs": _blocs,
    "damping": _damping,
    "trace": _trace,
    "starts": _starts,
    "experts": _experts,
}
