"""The Sankey diagram."""

from typing import TYPE_CHECKING

from stvlab.counting import Count, Stage
from stvlab.counting.charts.flow import FlowChart
from stvlab_widgets.counting.view import HEIGHT, CountView, placeholder

if TYPE_CHECKING:
    from stvlab_widgets.counting.lab import CountLab


class FlowView(CountView):
    def __init__(self, lab: "CountLab") -> None:
        super().__init__(lab)
        self.widget = self.pane = lab._pane(placeholder())

    def load(self, count: Count) -> None:
        self._chart = FlowChart(count, HEIGHT)
        self.pane.show(self._chart.figure)

    def show(self, stage: Stage) -> None:
        self._chart.draw(stage.number)

    def code(self) -> str:
        return f"result.plot('flow', stage={self.lab.player.current.number})"
