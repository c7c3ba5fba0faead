"""Predictive checks of the finished fit."""

from typing import TYPE_CHECKING

from stvlab.core.jobs import Progress
from stvlab.inference.charts.checks import CheckChart
from stvlab.inference.checks import STATISTICS, PredictiveCheck
from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.style import in_grid
from stvlab_widgets.mixture.setting import Setting
from stvlab_widgets.mixture.view import HEIGHT, MixtureView

if TYPE_CHECKING:
    from stvlab_widgets.mixture.lab import MixtureLab


class ChecksView(MixtureView):
    def __init__(self, lab: "MixtureLab") -> None:
        super().__init__(lab)
        self._fit: MixtureFit | None = None
        self._replicates = 0
        self.toolbar = self._toolbar()
        offered = {str(number): number for number in (20, 50, 200)}
        self.toolbar.choice("replicates", "Simulated elections", 20, offered).layout.width = "210px"
        self._charts = [CheckChart(statistic, HEIGHT) for statistic in STATISTICS]
        figure = in_grid([chart.figure for chart in self._charts], [1] * len(self._charts))
        self._assemble(self.toolbar.widget, figure)

    def load(self, setting: Setting) -> None:
        replicates = self.toolbar["replicates"]

        def work(progress: Progress) -> tuple[MixtureFit, PredictiveCheck]:
            fit = setting.finished(progress)
            return fit, fit.check(replicates, seed=setting.seed, progress=progress)

        def show(outcome: tuple[MixtureFit, PredictiveCheck]) -> None:
            (self._fit, check), self._replicates = outcome, replicates
            for chart in self._charts:
                chart.draw(check)
            gaps = "; ".join(
                f"{STATISTICS[name].lower()} {100 * row.gap:.1f} ({100 * row.gap_by_chance:.1f})"
                for name, row in check.overview.iterrows()
            )
            self._say(
                "Do elections simulated from the fit look like the real one?",
                "If they do, the points lie on the diagonal. The average miss in percentage "
                f"points, with what chance alone would give in brackets: {gaps}.",
                self._fit,
            )

        self._work(setting, work, show, "Fitting and simulating")

    def result(self) -> MixtureFit | None:
        return self._fit

    def code(self) -> str:
        return (
            f"{self.setting.finished_code}"
            f"check = fit.check({self._replicates}, seed={self.setting.seed})\ncheck.plot()"
        )
