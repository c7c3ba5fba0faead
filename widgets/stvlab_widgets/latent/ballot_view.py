"""Fill in a ballot, and see where that voter sits."""

from typing import TYPE_CHECKING

import numpy as np

from stvlab.latent.charts.map import MapChart
from stvlab_widgets.latent.frame import beside, story
from stvlab_widgets.latent.session import Snapshot
from stvlab_widgets.parts.ballot_builder import BallotBuilder

if TYPE_CHECKING:
    from stvlab_widgets.latent.lab import MapLab


class BallotView:
    def __init__(self, lab: "MapLab") -> None:
        self._lab, self._session = lab, lab.session
        self.chart = MapChart(lab.session.outline, lab._dimensions)
        self.story = story(92)
        self.builder = BallotBuilder(lab, lab.session.ballots, lab._redraw)
        self.builder.widget.children[-1].layout.max_height = "255px"
        self.widget = beside(lab._pane(self.chart.figure), self.story, self.builder.widget)

    def draw(self, snapshot: Snapshot) -> None:
        lab, chart, ranking = self._lab, self.chart, self.builder.ranking
        chart.draw(self._session.scene(snapshot, lab._dimensions))
        mean, covariance = self._session.map_at(snapshot).locate(ranking)
        chart.mark_voter(
            mean.to_numpy()[lab._axes], covariance.to_numpy()[np.ix_(lab._axes, lab._axes)]
        )
        regions = "The dashed lines hold 50% and 95% of where they could be."
        if ranking:
            choices = f"{len(ranking)} preference{'s' * (len(ranking) > 1)}"
            self.story.text = (
                f"The star is the best guess for a voter with your {choices}. {regions} "
                "Add more names, and see what each one tells."
            )
        else:
            self.story.text = (
                f"With a blank ballot, this voter could be anywhere in the electorate. {regions} "
                "Click a first preference below."
            )
