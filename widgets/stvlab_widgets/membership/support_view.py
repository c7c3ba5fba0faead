"""Every profile's supports."""

from stvlab.membership.charts.profiles import ProfileChart
from stvlab.membership.watch import Watch
from stvlab_widgets.membership.view import HEIGHT, View


class SupportView(View):
    def _build(self) -> None:
        label = (
            "Support. Bars: mean of the draws. Lines: 95% interval. Dots: each chain's latest draw."
        )
        self._chart = ProfileChart(self.ballots, self.profiles, label, height=HEIGHT)
        self.widget = self.lab._pane(self._chart.figure)

    def draw(self, watch: Watch) -> None:
        self._chart.draw_posterior(watch.sample, watch.current)
