"""Charts of the latent space."""

from collections.abc import Sequence

import numpy as np
from bokeh.layouts import row

from stvlab.core.errors import InputError
from stvlab.latent import LatentFit, MapSeries
from stvlab.latent.charts.bars import CandidateBars, VarianceChart, draw_popularity
from stvlab.latent.charts.map import MapChart
from stvlab.latent.charts.scene import scene_of_fit
from stvlab.latent.charts.series import SeriesChart
from stvlab.latent.charts.solid import solid_view
from stvlab.latent.charts.viewport import Framing
from stvlab.latent.maps import MapFit
from stvlab.latent.monitoring import invariants
from stvlab.plots.canvas import Plot
from stvlab.plots.kinds import chart
from stvlab.plots.labels import shortened
from stvlab.plots.trace import ZOOM_CAPTION, TraceChart

# With its bars, the map must fit a page's column of 960 pixels.
_SIZE, _BARS_WIDTH = (540, 380), 330


@chart(MapFit, "map")
def plot_map(
    fit: MapFit, dimensions: Sequence[int] = (1, 2), framing: Framing | None = None
) -> Plot:
    framing, scene = framing or Framing(), scene_of_fit(fit, dimensions)
    title = _title(fit) + _top_words(fit, framing)
    drawn = MapChart(fit, dimensions, size=_SIZE, title=title, whole=True)
    drawn.look(framing)
    drawn.draw(scene)
    bars = CandidateBars(fit.ballots, height=drawn.figure.height)
    bars.figure.update(sizing_mode="fixed", width=_BARS_WIDTH)
    draw_popularity(bars, fit, shown=drawn.shown)
    caption = (
        "Candidates are the named dots, larger for more first preferences. Voters are the small "
        "ones, on the same scale and coloured by first choice. They tend to rank nearby candidates "
        "higher, so neighbours share supporters."
    )
    caption += " Ellipses are 95% regions." * isinstance(fit, LatentFit)
    caption += " The box in the inset is this frame, among all the voters." * drawn.has_inset
    return Plot(row(drawn.figure, bars.figure, spacing=14), title, caption)


@chart(MapFit, "3d")
def plot_solid(fit: MapFit, framing: Framing | None = None) -> Plot:
    if fit.model.dimensions < 3:
        raise InputError(
            f"A 3-D view needs three dimensions, and this map has {fit.model.dimensions}. "
            "Fit sl.LatentSpace(3), or use plot('map')."
        )
    title = _title(fit)
    framing, turned = framing or Framing(), "The same, after a quarter turn"
    views = [
        solid_view(fit, azimuth, words, framing)
        for azimuth, words in ((25, title + _top_words(fit, framing)), (115, turned))
    ]
    caption = (
        "Two views of the candidates in the first three dimensions. The foot of each stalk is "
        "their place in dimensions 1 and 2, and its height is dimension 3. Candidates are near "
        "only if they are near in both views."
    )
    regions = " Ellipses are 95% regions." * isinstance(fit, LatentFit)
    return Plot(row(*views, spacing=8), title, caption + regions)


@chart(MapFit, "variance")
def plot_variance(fit: MapFit) -> Plot:
    drawn = VarianceChart(fit.model.dimensions)
    drawn.figure.max_width = 520
    drawn.draw(fit.variance_explained.to_numpy())
    caption = (
        "Each bar is one dimension's share of the variance in the candidates' positions. A "
        "dimension under the 20% line adds little to the map."
    )
    return Plot(drawn.figure, "Variance shares", caption)


@chart(LatentFit, "trace")
def plot_trace(fit: LatentFit) -> Plot:
    """The trace of whichever quantity has the worst R-hat."""
    values, labels = invariants(fit.run.draws, fit.ballots.candidates, fit.model.valence)
    worst = int(fit.diagnostics["r_hat"].fillna(0).to_numpy().argmax())
    kind = labels[worst].partition("[")[0].capitalize()
    drawn = TraceChart(f"The worst R-hat: {shortened(labels[worst], 70)}", kind, whole=True)
    drawn.draw(fit.run.warmup + 1 + np.arange(values.shape[1]), values[..., worst], fit.run.warmup)
    caption = (
        "The draws of the quantity on which the chains agree least, with a line for each chain. "
        f"Chains that have converged overlap in one level band. {ZOOM_CAPTION}"
    )
    return Plot(drawn.figure, "Trace", caption)


@chart(MapSeries, "series")
def plot_series(series: MapSeries, dimensions: Sequence[int] = (1, 2)) -> Plot:
    first, *_, last = (shortened(label, 30) for label in series.fits)
    title = f"From {first} (rings) to {last} (dots)"
    drawn = SeriesChart(series, dimensions, size=(700, 400), title=title)
    drawn.draw(len(series.fits))
    caption = (
        "Arrows follow each candidate across the map from poll to poll. A ring marks where they "
        "first stood, and a dot where they stood in the last poll."
    )
    return Plot(drawn.figure, title, caption)


def _title(fit: MapFit) -> str:
    return f"{shortened(fit.ballots.title, 40) or 'The candidates'}: {fit.model.label}"


def _top_words(fit: MapFit, framing: Framing) -> str:
    standing = len(fit.ballots.candidates)
    return f", top {framing.top} of {standing}" * ((framing.top or standing) < standing)
