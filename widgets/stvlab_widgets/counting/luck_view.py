"""The luck of the surplus."""

from typing import Any

import ipywidgets as widgets

from stvlab.counting import Luck
from stvlab.counting.charts.luck import LuckChart
from stvlab_widgets.counting.shared import HEIGHT, WholeCount

_IDEA = (
    "Under the Irish rules a surplus is taken from the top of a pile, so the order of the papers "
    "matters. Here the same papers are mixed and counted again and again."
)


class LuckView(WholeCount):
    label = "Luck"

    def build(self) -> widgets.Widget:
        self.controls = self.toolbar
        self.controls.choice("times", "Remixes", 200, (50, 200, 500, 2000))
        self._chart = LuckChart(HEIGHT)
        return self.add_pane(self._chart.figure)

    def load(self) -> None:
        count, times = self.lab.result, self.controls["times"]

        def remix(progress: Any) -> Luck:
            def now_and_then(done: int, total: int) -> None:
                if done % 20 == 1:
                    progress(done - 1, total)

            return count.remix(times, progress=now_and_then)

        self.work(remix, self._adopt, "Remixing")

    def _adopt(self, luck: Luck) -> None:
        self.reproduce(f"luck = result.remix({len(luck.seeds)})\nluck", luck=luck)
        self._chart.draw(luck)
        self.tell(luck.verdict, _IDEA)
