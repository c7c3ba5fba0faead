"""The luck of the surplus."""

from typing import TYPE_CHECKING

from stvlab.core.markup import escape
from stvlab.counting import Count, Luck
from stvlab.counting.charts.luck import LuckChart
from stvlab_widgets.counting.view import HEIGHT, CountView
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.layout import Text, column, row

if TYPE_CHECKING:
    from stvlab_widgets.counting.lab import CountLab

_IDEA = (
    "Under the Irish rules a surplus is taken from the top of a pile, so the order of the papers "
    "matters. Here the same papers are mixed and counted again and again."
)


class LuckView(CountView):
    def __init__(self, lab: "CountLab") -> None:
        super().__init__(lab)
        self.luck: Luck | None = None
        self.controls = Controls(lab, self._remix)
        self.controls.choice("times", "Remixes", 200, {f"{n:,}": n for n in (50, 200, 500, 2000)})
        self.controls.widgets["times"].layout.width = "80px"
        self.verdict = Text(_IDEA)
        self.verdict.layout = {"flex": "1 1 300px", "max_height": "45px", "overflow": "auto"}
        self._chart = LuckChart(HEIGHT - 52)
        self.pane = lab._pane(self._chart.figure)
        top = row(self.controls.widget, self.verdict)
        top.layout.grid_gap = "4px 16px"
        self.widget = column(top, self.pane)

    def load(self, count: Count) -> None:
        self._remix()

    def _remix(self) -> None:
        count, times, progress = self.lab.result, self.controls["times"], self.lab._progress("luck")

        def now_and_then(done: int, total: int) -> None:
            if done % 20 == 1:
                progress(done - 1, total)

        self.lab._background(
            "luck", lambda: count.remix(times, progress=now_and_then), self._adopt, "Remixing"
        )

    def _adopt(self, luck: Luck) -> None:
        self.luck = luck
        self._chart.draw(luck)
        self.verdict.html = (
            f"<span style='opacity:.7;font-size:12px'>{_IDEA}</span><br>"
            f"<b>{escape(luck.verdict)}</b>"
        )

    def code(self) -> str:
        return f"result.remix({len(self.luck.seeds)})" if self.luck else "result"
