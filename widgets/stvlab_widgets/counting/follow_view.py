"""Fill in a ballot, and see whom it counts for."""

import ipywidgets as widgets

from stvlab.core.markup import escape
from stvlab.core.source import call
from stvlab.counting import Count, Stage
from stvlab.counting.charts.journey import JourneyChart
from stvlab_widgets.counting.shared import HEIGHT, side_by_side
from stvlab_widgets.parts import BallotBuilder, Text, View, column

_PAPER_HEIGHT = 62
_CHART_HEIGHT = HEIGHT - _PAPER_HEIGHT - 38


def _example(count: Count) -> list[str]:
    """A ballot with somewhere to go: two early losers, and then the first and last winners."""
    first_win = next(stage.number for stage in count.stages if stage.elected)
    losers = [name for stage in count.stages[:first_win] for name in stage.excluded]
    names = [*losers[:1], *losers[-1:], count.elected[0], count.elected[-1]]
    return list(dict.fromkeys(names))


class FollowView(View):
    label = "Follow a ballot"

    def build(self) -> widgets.Widget:
        start = self.lab.first_ranking or _example(self.lab.result)
        self.builder = BallotBuilder(self, self.analysis.data, start, height=f"{_PAPER_HEIGHT}px")
        self.pane, self.diary, self._charted = self.add_pane(), Text(), None
        below = side_by_side(self.pane, self.diary, (660, 370), _CHART_HEIGHT)
        return column(self.builder.widget, below)

    def load(self) -> None:
        count, ranking = self.lab.result, self.builder.ranking
        if count is not self._charted:
            self._charted, self._chart = count, JourneyChart(count, _CHART_HEIGHT)
            self.pane.show(self._chart.figure)
        self.journey = count.follow(ranking) if ranking else None
        self._chart.draw(self.journey)
        self.reproduce(call("result.follow", ranking) if ranking else "")

    def draw(self, stage: Stage) -> None:
        self._chart.mark(stage.number)
        if self.journey is None:
            self.diary.text = "Your ballot paper is blank. Click your first choice above."
            return
        stages = self.lab.result.stages
        entries = "".join(
            f"<p style='opacity:{1 if number <= stage.number else 0.75}'>"
            f"<b>{stages[number - 1].label}.</b> {escape(event)}</p>"
            for number, event in self.journey.events.items()
        )
        verdict = f"<p><b>{escape(self.journey.verdict)}</b></p>"
        self.diary.html = f"<div style='font-size:.92em;line-height:1.35'>{verdict}{entries}</div>"
