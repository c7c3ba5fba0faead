"""Fill in a ballot, and see the posterior of that voter's memberships."""

import time

from stvlab.membership.charts.posteriors import VoterChart
from stvlab.membership.watch import Watch
from stvlab_widgets.membership.view import HEIGHT, View
from stvlab_widgets.parts.ballot_builder import BallotBuilder
from stvlab_widgets.parts.layout import Text, column, row

_DRAWS = 2000
_SECONDS_BETWEEN_POSTERIORS = 0.5


class BallotView(View):
    def _build(self) -> None:
        self.builder = BallotBuilder(self.lab, self.ballots, self._changed, self.lab._ranking)
        self.builder.widget.children[-1].layout.max_height = "224px"
        self._chart = VoterChart(self.profiles, HEIGHT)
        self._drawn_at = 0.0
        self.note = Text()
        paper = column(self.builder.widget, self.note)
        self.widget = row(paper, self.lab._pane(self._chart.figure), kind="split")

    def draw(self, watch: Watch) -> None:
        self._watch = watch
        waited = time.monotonic() - self._drawn_at
        if not self.lab.player.playing or waited > _SECONDS_BETWEEN_POSTERIORS:
            self._show()

    def _changed(self) -> None:
        self.lab._ranking = list(self.builder.ranking)
        self._show()

    def _show(self) -> None:
        ranking = self.builder.ranking
        self._chart.draw(
            self._watch.memberships_of(ranking, _DRAWS).draws, self._names(self._watch)
        )
        self._drawn_at = time.monotonic()
        if self._watch.step.warming_up:
            self.note.text = "The profiles are not known yet. Play the chains past their warm-up."
        elif not ranking:
            self.note.text = "A blank ballot says nothing, so the chart shows the prior."
        else:
            self.note.text = (
                "Each choice is a single clue to this voter's blend, so the intervals stay wide "
                "however many other ballots there are."
            )
