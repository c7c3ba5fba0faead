"""Every profile's supports."""

import ipywidgets as widgets

from stvlab.membership.charts.profiles import ProfileChart
from stvlab.membership.steps import LiveSummary
from stvlab_widgets.membership.shared import HEIGHT
from stvlab_widgets.parts import View


class SupportView(View):
    label = "Profiles"

    def build(self) -> widgets.Widget:
        label = (
            "Support. Bars: mean of the draws. Lines: 95% interval. Dots: each chain's latest draw."
        )
        ballots, profiles = self.analysis.data, self.analysis.model.profiles
        self._chart = ProfileChart(ballots, profiles, label, height=HEIGHT)
        return self.add_pane(self._chart.figure)

    def draw(self, summary: LiveSummary) -> None:
        self._chart.draw_posterior(summary.sample, summary.current)
        self.reproduce(f'fit.plot("support"{"" if summary.relabel else ", relabel=False"})')
