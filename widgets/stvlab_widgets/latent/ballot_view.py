"""Fill in a ballot, and see where that voter sits."""

import ipywidgets as widgets
import numpy as np

from stvlab.core.markup import plural
from stvlab.latent.charts.map import MapChart
from stvlab.latent.charts.viewport import EVERYONE
from stvlab_widgets.latent.lens import Lens
from stvlab_widgets.latent.shared import Snapshot, beside, map_size, narrate
from stvlab_widgets.parts import BallotBuilder, View


class BallotView(View):
    label = "Your ballot"

    def build(self) -> widgets.Widget:
        self._run = self.lab.run
        self.chart = MapChart(self._run.outline, self._run.dimensions, size=map_size(self))
        self.lens = Lens(self, self.redraw, EVERYONE)
        self.lens.attach(pane := self.add_pane(), self.chart, lambda x, y: None)
        self.builder = BallotBuilder(self, self.analysis.data, max_height="255px")
        left = self.lens.above(pane, self.chart.figure.width)
        return beside(self, 112, self.builder.widget, left=left)

    def draw(self, snapshot: Snapshot) -> None:
        ranking, axes = self.builder.ranking, self._run.axes
        self.lens.focus()
        self.chart.draw(self._run.scene(snapshot))
        mean, covariance = self._run.map_at(snapshot).locate(ranking)
        self.chart.mark_voter(mean.to_numpy()[axes], covariance.to_numpy()[np.ix_(axes, axes)])
        regions = "The dashed lines hold 50% and 95% of where they could be."
        if not self.chart.holds(*np.append(mean.to_numpy()[axes], self.chart.corners[0, 1])[:2]):
            regions = "It is outside this frame: set Zoom to All voters."
        if ranking:
            choices = plural(len(ranking), "preference")
            narrate(
                self,
                f"The star is the best guess for a voter with your {choices}. {regions} "
                "Add more names, and see what each one tells.",
            )
        else:
            narrate(
                self,
                f"With a blank ballot, this voter could be anywhere in the electorate. {regions} "
                "Click a first preference below.",
            )
