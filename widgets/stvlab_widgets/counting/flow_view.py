"""The Sankey diagram."""

import ipywidgets as widgets

from stvlab.core.source import call
from stvlab.counting import Stage
from stvlab.counting.charts.flow import FlowChart
from stvlab_widgets.counting.shared import HEIGHT
from stvlab_widgets.parts import View


class FlowView(View):
    label = "Flow"

    def build(self) -> widgets.Widget:
        return self.add_pane()

    def load(self) -> None:
        self._chart = FlowChart(self.lab.result, HEIGHT)
        self.widget.show(self._chart.figure)

    def draw(self, stage: Stage) -> None:
        self._chart.draw(stage.number)
        self.reproduce(call("result.plot", "flow", stage=stage.number))
