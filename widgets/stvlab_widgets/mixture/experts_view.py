"""The mixture of experts: bloc shares against a covariate."""

import ipywidgets as widgets
import pandas as pd

from stvlab.core.source import call
from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.experts import shares_figure
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.plots.canvas import in_grid
from stvlab.plots.labels import shortened, unique_labels
from stvlab_widgets.mixture.shared import HEIGHT, amount, assemble, cautions
from stvlab_widgets.parts import View


class ExpertsView(View):
    label = "Experts"

    def build(self) -> widgets.Widget:
        self.toolbar.choice("against", "Plot against", None, {}, on_change=self._plot, width=280)
        waiting = MosaicChart(self.analysis.data, height=HEIGHT)
        waiting.cover("Fitting…")
        return assemble(self, waiting.figure)

    def load(self) -> None:
        both = (self.lab.analysis, self.lab.analysis.changed(gating=None))
        self.work(lambda shown: [self.lab.fits.of(a, shown) for a in both], self._adopt, "Fitting")

    def _adopt(self, fits: list[MixtureFit]) -> None:
        self.fit, self._plain_bic = fits[0], fits[1].bic
        names = self.fit.covariates
        against = self.toolbar.widgets["against"]
        # A covariate that has just been added is the one to look at.
        fresh = [name for name in names if name not in dict(against.options).values()]
        options = dict(zip(unique_labels(names, 40), names, strict=True))
        self.toolbar.set_options("against", options, [*fresh, *names, None][0])
        against.disabled = not names
        self._plot()

    def _plot(self) -> None:
        fit, covariate = self.fit, self.toolbar["against"]
        if covariate is None:
            shares = pd.DataFrame([fit.weights], pd.Index(["Every voter"], name="No covariate"))
            self.say(
                "So far every voter has the same chance of each bloc.",
                "In a mixture of experts those chances depend on what is known of the voter. "
                f"Choose a covariate under “Blocs depend on”. The BIC to beat is {fit.bic:,.1f}.",
                cautions(fit),
            )
        else:
            shares = fit.shares_by(covariate)
            self.say(*self._told(fit, shares), cautions(fit))
        mosaic = MosaicChart(fit.ballots, "Whom each bloc supports", height=HEIGHT, by_bloc=True)
        mosaic.draw(fit.blocs)
        self.panes[0].show(in_grid([shares_figure(shares, HEIGHT), mosaic.figure], [1, 1]))
        shown = "fit.weights" if covariate is None else call("fit.shares_by", covariate)
        self.reproduce(self.lab.fits.code(self.analysis) + shown)

    def _told(self, fit: MixtureFit, shares: pd.DataFrame) -> tuple[str, str]:
        bloc = (shares.max() - shares.min()).idxmax()
        share, name = shares[bloc], shortened(str(shares.index.name), 30)
        low, high = (
            f"{value:,.4g}" if isinstance(value, float) else f"“{shortened(str(value), 20)}”"
            for value in (share.idxmin(), share.idxmax())
        )
        gain = self._plain_bic - fit.bic
        return f"{bloc} varies most with {name}:", (
            f"from {share.min():.0%} of voters at {low} to {share.max():.0%} at {high}. "
            f"BIC is {fit.bic:,.1f}, which is {amount(gain)} {'better' if gain > 0 else 'worse'} "
            "than with no covariates."
        )
