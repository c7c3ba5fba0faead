"""Fill in a ballot, and see whom it counts for."""

from typing import TYPE_CHECKING

from stvlab.core.markup import escape
from stvlab.counting import Count, Journey, Stage
from stvlab.counting.charts.journey import JourneyChart
from stvlab_widgets.counting.view import HEIGHT, CountView, placeholder, side_by_side
from stvlab_widgets.parts.ballot_builder import BallotBuilder
from stvlab_widgets.parts.layout import Text, column

if TYPE_CHECKING:
    from stvlab_widgets.counting.lab import CountLab

_PAPER_HEIGHT = 62


def _example(count: Count) -> list[str]:
    """A ballot with somewhere to go: two early losers, and then the first and last winners."""
    first_win = next(stage.number for stage in count.stages if stage.elected)
    losers = [name for stage in count.stages[:first_win] for name in stage.excluded]
    names = [*losers[:1], *losers[-1:], count.elected[0], count.elected[-1]]
    return list(dict.fromkeys(names))


class FollowView(CountView):
    def __init__(self, lab: "CountLab") -> None:
        super().__init__(lab)
        start = lab._first_ranking or _example(lab.result)
        self.builder = BallotBuilder(lab, lab.result.ballots, self._follow, start)
        self.builder.widget.children[-1].layout.height = f"{_PAPER_HEIGHT}px"
        self.journey: Journey | None = None
        self.pane = lab._pane(placeholder())
        self.diary = Text()
        self._height = HEIGHT - _PAPER_HEIGHT - 30
        below = side_by_side(self.pane, self.diary, (660, 370), self._height)
        self.widget = column(self.builder.widget, below)

    def load(self, count: Count) -> None:
        self._chart = JourneyChart(count, self._height)
        self.pane.show(self._chart.figure)
        self._follow()

    def _follow(self) -> None:
        ranking = self.builder.ranking
        self.journey = self.lab.result.follow(ranking) if ranking else None
        self._chart.draw(self.journey)
        self.show(self.lab.player.current)

    def show(self, stage: Stage) -> None:
        self._chart.mark(stage.number)
        if self.journey is None:
            self.diary.text = "Your ballot paper is blank. Click your first choice above."
            return
        stages = self.lab.result.stages
        entries = "".join(
            f"<p style='opacity:{1 if number <= stage.number else 0.65}'>"
            f"<b>{stages[number - 1].label}.</b> {escape(event)}</p>"
            for number, event in self.journey.events.items()
        )
        verdict = f"<p><b>{escape(self.journey.verdict)}</b></p>"
        self.diary.html = f"<div style='font-size:12px;line-height:1.35'>{verdict}{entries}</div>"

    def code(self) -> str:
        return f"result.follow({list(self.journey.ranking)!r})" if self.journey else "result"
