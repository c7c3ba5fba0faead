"""The mixture of experts: bloc shares against a covariate."""

from typing import TYPE_CHECKING

import pandas as pd
from bokeh.models import LayoutDOM

from stvlab.core.jobs import Progress
from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.experts import gate_covariates, shares_figure
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.mixture.charts.style import in_grid
from stvlab.plots.labels import shortened, unique_labels
from stvlab_widgets.mixture.blocs import amount
from stvlab_widgets.mixture.setting import Setting
from stvlab_widgets.mixture.view import HEIGHT, MixtureView

if TYPE_CHECKING:
    from stvlab_widgets.mixture.lab import MixtureLab


class ExpertsView(MixtureView):
    def __init__(self, lab: "MixtureLab") -> None:
        super().__init__(lab)
        self._fit: MixtureFit | None = None
        self._plain_bic = 0.0
        self.toolbar = self._toolbar()
        self.toolbar.choice("against", "Plot against", None, {}, self._show).layout.width = "280px"
        waiting = MosaicChart(self.ballots, height=HEIGHT)
        waiting.cover("Fitting…")
        self._assemble(self.toolbar.widget, waiting.figure)

    def load(self, setting: Setting) -> None:
        def work(progress: Progress) -> tuple[MixtureFit, MixtureFit]:
            return setting.finished(progress), setting.changed(gating=None).finished(progress)

        self._work(setting, work, lambda fits: self._adopt(*fits))

    def _adopt(self, fit: MixtureFit, plain: MixtureFit) -> None:
        self._fit, self._plain_bic = fit, plain.bic
        names = gate_covariates(fit) if fit.model.gating else ()
        with self.toolbar.silently() as widgets:
            against = widgets["against"]
            known = [name for _, name in against.options]
            if list(names) != known:
                # A covariate that has just been added is the one to look at.
                fresh = [name for name in names if name not in known]
                with against.hold_sync():
                    against.options = list(zip(unique_labels(names, 40), names, strict=True))
                    against.value = next(iter([*fresh, *names]), None)
            against.disabled = not names
        self._show()

    def _show(self) -> None:
        fit, covariate = self._fit, self.toolbar["against"]
        assert fit is not None
        if covariate is None:
            shares = pd.DataFrame([fit.weights], pd.Index(["Every voter"], name="No covariate"))
            self._say(
                "So far every voter has the same chance of each bloc.",
                "In a mixture of experts those chances depend on what is known of the voter. "
                f"Choose a covariate under “Blocs depend on”. The BIC to beat is {fit.bic:,.1f}.",
                fit,
            )
        else:
            shares = fit.shares_by(covariate)
            self._say(*self._told(fit, shares), fit)
        self.pane.show(self._figure(fit, shares))

    def _figure(self, fit: MixtureFit, shares: pd.DataFrame) -> LayoutDOM:
        mosaic = MosaicChart(self.ballots, "Whom each bloc supports", height=HEIGHT, by_bloc=True)
        mosaic.draw(fit.blocs)
        return in_grid([shares_figure(shares, HEIGHT), mosaic.figure], [1, 1])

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

    def result(self) -> MixtureFit | None:
        return self._fit

    def code(self) -> str:
        covariate = self.toolbar["against"]
        shown = "fit.weights" if covariate is None else f"fit.shares_by({covariate!r})"
        return f"{self.setting.finished_code}{shown}"
