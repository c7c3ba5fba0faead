"""Fill in a ballot, and see the posterior of that voter's memberships."""

import math
import time

import ipywidgets as widgets

from stvlab.core.source import call
from stvlab.membership.charts.posteriors import VoterChart
from stvlab.membership.charts.profiles import favourites
from stvlab.membership.steps import LiveSummary
from stvlab_widgets.membership.shared import HEIGHT
from stvlab_widgets.parts import BallotBuilder, Text, View, column, row

_DRAWS = 2000
_SECONDS_BETWEEN_POSTERIORS = 0.5


class BallotView(View):
    label = "Your ballot"

    def build(self) -> widgets.Widget:
        self.builder = BallotBuilder(self, self.analysis.data, self.lab.ranking, max_height="224px")
        self.lab.ranking = self.builder.ranking  # so that it outlasts this view
        self._chart = VoterChart(self.analysis.model.profiles, HEIGHT)
        self.note = Text()
        paper = column(self.builder.widget, self.note)
        return row(paper, self.add_pane(self._chart.figure), kind="split")

    def load(self) -> None:
        self._drawn_at = -math.inf

    def draw(self, summary: LiveSummary) -> None:
        if self.player.playing and time.monotonic() < self._drawn_at + _SECONDS_BETWEEN_POSTERIORS:
            return
        ranking, names = (
            self.builder.ranking,
            favourites(summary.means, self.analysis.data.candidates),
        )
        self._chart.draw(summary.memberships_of(ranking, _DRAWS).draws, names)
        self._drawn_at = time.monotonic()
        self.reproduce(f"{call('fit.memberships_of', ranking)}.plot()")
        if summary.step.warming_up:
            self.note.text = "The profiles are not known yet. Play the chains past their warm-up."
        elif not ranking:
            self.note.text = "A blank ballot says nothing, so the chart shows the prior."
        else:
            self.note.text = (
                "Each choice is a single clue to this voter's blend, so the intervals stay wide "
                "however many other ballots there are."
            )
