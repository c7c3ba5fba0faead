"""The estimate beside the true table, where that is known."""

from typing import Any

import ipywidgets as widgets

from stvlab.transitions import KnownReturns
from stvlab.transitions.charts.matrix import TruthChart
from stvlab_widgets.parts import View
from stvlab_widgets.transitions.shared import assemble, cautions


class TruthView(View):
    label = "The truth"

    def build(self) -> widgets.Widget:
        self._chart = TruthChart(self.lab.opened.data)
        return assemble(self, self.player.widget, self._chart.figure)

    def draw(self, snapshot: Any) -> None:
        fit = snapshot.to_fit()
        self._chart.draw(fit)
        if not isinstance(fit.returns, KnownReturns):
            self.story.text = (
                "The truth is known only for all the units. Keep them all to compare."
                if isinstance(self.lab.opened.data, KnownReturns)
                else "The true table of these returns is not known. That of airdrie-2007 is."
            )
            self.reproduce("")
            return
        misplaced = fit.returns.misplaced(fit.flows)
        told = (
            "The model sees only each unit's totals. Beside the true table, it puts "
            f"{misplaced:.1%} of the votes in the wrong cell. Which model comes closest?"
        )
        self.say("", told, cautions(fit))
        self.reproduce("misplaced = returns.misplaced(fit.flows)\n", misplaced=misplaced)
