"""The mixture of experts: bloc shares against a covariate."""

from typing import Any

import ipywidgets as widgets
import pandas as pd

from stvlab.core.jobs import Progress
from stvlab.core.source import call
from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.experts import shares_figure
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.plots.canvas import in_grid
from stvlab.plots.labels import shortened, unique_labels
from stvlab_widgets.mixture.shared import HEIGHT, amount, assemble
from stvlab_widgets.mixture.two_fits import FinishedView


class ExpertsView(FinishedView):
    label = "Experts"

    def build(self) -> widgets.Widget:
        self.toolbar.choice("against", "Plot against", None, {}, on_change=self._plot, width=280)
        waiting = MosaicChart(self.analysis.data, height=HEIGHT)
        waiting.cover("Fitting…")
        return assemble(self, waiting.figure)

    def load(self) -> None:
        both = (self.lab.analysis, self.lab.analysis.changed(gating=None))

        def work(progress: Progress) -> tuple[MixtureFit, float, dict[Any, pd.DataFrame]]:
            fit, plain = (self.lab.fits.of(analysis, progress) for analysis in both)
            tables = {name: fit.intervals_by(name) for name in fit.covariates}
            return fit, plain.bic, tables or {None: _for_every_voter(fit)}

        self.work(work, self._adopt, "Fitting")

    def _adopt(self, outcome: tuple[MixtureFit, float, dict[Any, pd.DataFrame]]) -> None:
        self.fit, self._plain_bic, self._tables = outcome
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
            self.say(
                "So far every voter has the same chance of each bloc.",
                "In a mixture of experts those chances depend on what is known of the voter. "
                f"Choose a covariate under “Blocs depend on”. The BIC to beat is {fit.bic:,.1f}.",
                self.doubts(fit),
            )
        else:
            self.say(*self._told(fit, fit.shares_by(covariate)), self.doubts(fit))
        title = f"Whom each bloc supports ({self.origin})"
        mosaic = MosaicChart(fit.ballots, title, height=HEIGHT, by_bloc=True)
        mosaic.draw(fit.blocs)
        shares = shares_figure(self._tables[covariate], HEIGHT)
        self.panes[0].show(in_grid([shares, mosaic.figure], [1, 1]))
        shown = "fit.weights" if covariate is None else call("fit.intervals_by", covariate)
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


def _for_every_voter(fit: MixtureFit) -> pd.DataFrame:
    weights = fit.intervals().xs("weight", level="parameter").droplevel("item")
    return pd.concat({"Every voter": weights}, names=["No covariate"])
