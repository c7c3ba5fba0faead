"""Charts of mixtures: the blocs, the damping, and who joins which bloc."""

from stvlab.core.errors import InputError
from stvlab.mixture import MixtureFit
from stvlab.mixture.blocs import NOISE
from stvlab.mixture.charts.damping import DampingChart
from stvlab.mixture.charts.experts import shares_figure
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.mixture.charts.uncertainty import uncertainty_figure, worths_figure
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
    drawn.draw_intervals(fit.intervals())
    caption = (
        "How firmly voters choose at each preference level. At 1 they follow their bloc's support "
        "as closely as for a first choice, and at 0 they choose at random. Bars are 95% "
        "intervals."
    )
    return Plot(drawn.figure, f"Damping: {fit.model.label}", caption)


@chart(MixtureFit, "experts")
def _experts(fit: MixtureFit) -> Plot:
    if not fit.covariates:
        raise InputError("This mixture has no gate. Fit one, as in Mixture(3, gating='age').")
    figures = [shares_figure(fit.intervals_by(name)) for name in fit.covariates]
    caption = (
        "The chance that a voter belongs to each bloc, against each covariate, averaged over "
        "the others. Ribbons and bars are 95% intervals."
    )
    return Plot(in_grid(figures, [1, 1][: len(figures)]), "Who joins which bloc", caption)


@chart(MixtureFit, "uncertainty")
def _uncertainty(fit: MixtureFit) -> Plot:
    if fit.model.components == 1:
        raise InputError("With one component, every ballot's bloc is certain. Fit two or more.")
    weights = fit.sampling_weights
    voters = fit.ballots.counts * (1.0 if weights is None else weights.to_numpy())
    figure = uncertainty_figure(fit.uncertainty.to_numpy(), voters, fit.model.components)
    caption = (
        "Ballots on the left clearly belong to one bloc. Those further right could have come from "
        "several, as happens when blocs overlap or a ballot is short."
    )
    return Plot(figure, f"Clustering uncertainty: {fit.model.label}", caption)


@chart(MixtureFit, "worths")
def _worths(fit: MixtureFit) -> Plot:
    bloc = next((name for name in fit.blocs.names if name != NOISE), NOISE)
    figure = worths_figure(fit.log_worths(bloc), bloc if fit.model.components > 1 else "")
    caption = (
        "The log of each candidate's support, with 1.96 quasi-standard errors either side. Two "
        "candidates whose bars do not overlap are clearly different."
    )
    return Plot(figure, f"Log worths: {fit.model.label}", caption)
