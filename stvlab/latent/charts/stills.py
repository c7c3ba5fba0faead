"""The charts that ``.plot()`` returns."""

from collections.abc import Sequence

import numpy as np
from bokeh.layouts import row

from stvlab.latent import LatentFit, MapSeries
from stvlab.latent.charts.bars import CandidateBars, VarianceChart
from stvlab.latent.charts.map import MapChart
from stvlab.latent.charts.scene import scene_of_fit
from stvlab.latent.charts.series import SeriesChart
from stvlab.latent.maps import MapFit
from stvlab.latent.monitoring import invariants
from stvlab.plots.canvas import Plot
from stvlab.plots.labels import shortened
from stvlab.plots.trace import TraceChart

_SIZE = (560, 380)


def draw_popularity(bars: CandidateBars, fit: MapFit, names: Sequence[str] | None = None) -> None:
    """Valences or, without them, first preferences. ``names`` are the bars', if not the fit's."""
    values = fit.valence if fit.model.valence else fit.ballots.first_preferences / fit.ballots.total
    values = (values if names is None else values.reindex(list(names))).to_numpy()
    if fit.model.valence:
        texts = [f"{value:+.2f}".replace("-", "−") for value in values]
        bars.draw("Valence: appeal apart from place", values, texts)
    else:
        bars.draw("First preferences", values, [f"{share:.0%}" for share in values])


def plot_map(fit: MapFit, dimensions: Sequence[int]) -> Plot:
    title = f"{shortened(fit.ballots.title, 44) or 'The candidates'}: {fit.model.label}"
    scene = scene_of_fit(fit, dimensions)
    chart = MapChart(
        fit, dimensions, size=_SIZE, title=title + ", with 95% regions" * isinstance(fit, LatentFit)
    )
    chart.draw(scene)
    bars = CandidateBars(fit.ballots, height=chart.figure.height)
    bars.figure.update(sizing_mode="fixed", width=350)
    draw_popularity(bars, fit)
    return Plot(row(chart.figure, bars.figure, spacing=14), title)


def plot_variance(fit: MapFit) -> Plot:
    chart = VarianceChart(fit.model.dimensions)
    chart.figure.max_width = 520
    chart.draw(fit.variance_explained.to_numpy())
    return Plot(chart.figure, "Variance shares")


def plot_trace(fit: LatentFit) -> Plot:
    """The trace of whichever quantity has the worst R-hat."""
    values, labels = invariants(fit.run.draws, fit.ballots.candidates, fit.model.valence)
    worst = int(fit.diagnostics["r_hat"].fillna(0).to_numpy().argmax())
    kind = labels[worst].partition("[")[0].capitalize()
    chart = TraceChart(f"The worst R-hat: {shortened(labels[worst], 70)}", kind)
    chart.draw(fit.run.warmup + 1 + np.arange(values.shape[1]), values[..., worst], fit.run.warmup)
    return Plot(chart.figure, "Trace")


def plot_series(series: MapSeries, dimensions: Sequence[int]) -> Plot:
    first, *_, last = (shortened(label, 30) for label in series.fits)
    title = f"From {first} (rings) to {last} (dots)"
    chart = SeriesChart(series, dimensions, size=(700, 400), title=title)
    chart.draw(len(series.fits))
    return Plot(chart.figure, title)
