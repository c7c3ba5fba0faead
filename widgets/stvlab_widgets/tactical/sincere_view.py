"""The result had everyone voted sincerely."""

import ipywidgets as widgets

from stvlab.tactical import TacticalFit
from stvlab.tactical.charts.sincere import SincereChart
from stvlab.tactical.charts.voter_types import first_share, first_type
from stvlab_widgets.parts import View


class SincereView(View):
    label = "If all were sincere"

    def build(self) -> widgets.Widget:
        self._chart = SincereChart(self.lab.result)
        return self.add_pane(self._chart.figure)

    def draw(self, fit: TacticalFit) -> None:
        self._chart.draw(fit)

    def sentence(self, fit: TacticalFit) -> str:
        if not fit.model.types:
            return "With no tactical type in the model, the two results are the same."
        return (
            f"{first_share(fit):.1%} of voters are {first_type(fit)}, and {fit.switched:.1%} of "
            "votes went to someone other than the voter's favourite. The two differ because a "
            "voter whose favourite is viable has no need to move."
        )
