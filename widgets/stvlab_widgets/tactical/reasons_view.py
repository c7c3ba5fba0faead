"""Posteriors against what voters say."""

import ipywidgets as widgets

from stvlab.tactical import TacticalFit
from stvlab.tactical.charts.posteriors import PosteriorChart
from stvlab.tactical.charts.voter_types import first_type
from stvlab_widgets.parts import View


class ReasonsView(View):
    label = "Reasons"

    def build(self) -> widgets.Widget:
        self._chart = PosteriorChart()
        return self.add_pane(self._chart.figure)

    def draw(self, fit: TacticalFit) -> None:
        self._chart.draw(fit, self.lab.controls["compare"])

    def sentence(self, fit: TacticalFit) -> str:
        if not fit.model.types:
            return "With no tactical type in the model, every vote counts as sincere."
        means = fit.posterior_by(self.lab.controls["compare"])["posterior"]
        return (
            f"A posterior is the probability that one voter is {first_type(fit)}, given their "
            f"vote. It averages {means.max():.0%} for “{means.idxmax()}”, and {means.min():.0%} "
            f"for “{means.idxmin()}”. It is exactly 0 for a vote outside the viable parties."
        )
