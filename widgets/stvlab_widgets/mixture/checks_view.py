"""Predictive checks of the finished fit."""

import ipywidgets as widgets

from stvlab.core.jobs import Progress
from stvlab.core.source import call
from stvlab.inference.charts.checks import CheckChart
from stvlab.inference.checks import STATISTICS, PredictiveCheck
from stvlab.mixture import MixtureFit
from stvlab.plots.canvas import in_grid
from stvlab_widgets.mixture.shared import HEIGHT, assemble
from stvlab_widgets.mixture.two_fits import FinishedView


class ChecksView(FinishedView):
    label = "Checks"

    def build(self) -> widgets.Widget:
        self.toolbar.choice("replicates", "Simulated elections", 20, (20, 50, 200), width=210)
        self._charts = [CheckChart(statistic, HEIGHT) for statistic in STATISTICS]
        return assemble(self, in_grid([c.figure for c in self._charts], [1] * len(self._charts)))

    def load(self) -> None:
        analysis, replicates = self.lab.analysis, self.toolbar["replicates"]

        def work(progress: Progress) -> tuple[MixtureFit, PredictiveCheck]:
            fit = self.lab.fits.of(analysis, progress)
            return fit, fit.check(replicates, seed=analysis.seed, progress=progress)

        def show(outcome: tuple[MixtureFit, PredictiveCheck]) -> None:
            self.fit, check = outcome
            for chart in self._charts:
                chart.draw(check)
            gaps = "; ".join(
                f"{STATISTICS[name].lower()} {100 * row.gap:.1f} ({100 * row.gap_by_chance:.1f})"
                for name, row in check.overview.iterrows()
            )
            self.say(
                "Do elections simulated from the fit look like the real one?",
                "If they do, the points lie on the diagonal. The average miss in percentage "
                f"points, with what chance alone would give in brackets: {gaps}.",
                self.doubts(self.fit),
            )
            checking = call("fit.check", replicates, seed=analysis.seed)
            code = f"{self.lab.fits.code(analysis)}check = {checking}\ncheck.plot()"
            self.reproduce(code, check=check)

        self.work(work, show, "Fitting and simulating")
