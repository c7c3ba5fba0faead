"""Charts of mixtures: the blocs, the damping, and who joins which bloc."""

from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.damping import DampingChart
from stvlab.mixture.charts.experts import gate_covariates, shares_figure
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.plots.canvas import Plot, in_grid
from stvlab.plots.kinds import chart


@chart(MixtureFit, "blocs")
def _blocs(fit: MixtureFit) -> Plot:
    title = f"Voting blocs: {fit.model.label}"
    drawn = MosaicChart(fit.ballots, title, height=400, legend=True)
    drawn.draw(fit.blocs)
    caption = (
        "Each column is a bloc, as wide as its share of the voters. A candidate's height in a "
        "column is the chance that a voter of that bloc ranks them first."
    )
    return Plot(drawn.figure, title, caption)


@chart(MixtureFit, "damping")
def _damping(fit: MixtureFit) -> Plot:
    drawn = DampingChart(fit.ballots)
    drawn.draw(fit.blocs.damping, fit.model.damping)
    caption = (
        "How firmly voters choose at each preference level. At 1 they follow their bloc's support "
        "as closely as for a first choice, and at 0 they choose at random."
    )
    return Plot(drawn.figure, f"Damping: {fit.model.label}", caption)


@chart(MixtureFit, "experts")
def _experts(fit: MixtureFit) -> Plot:
    figures = [shares_figure(fit.shares_by(name)) for name in gate_covariates(fit)]
    caption = (
        "The chance that a voter belongs to each bloc, against each covariate. The thicker a "
        "bloc's band, the more of those voters it holds."
    )
    return Plot(in_grid(figures, [1, 1][: len(figures)]), "Who joins which bloc", caption)
