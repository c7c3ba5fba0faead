"""Where the model misses, against a trait of the units."""

from typing import Any

import ipywidgets as widgets

from stvlab.core.source import call
from stvlab.transitions.charts.residuals import UnitChart, draw_residuals
from stvlab_widgets.parts import (
    View,
)
from stvlab_widgets.transitions.shared import assemble


class ResidualView(View):
    label = "Residuals"

    def build(self) -> widgets.Widget:
        self.player, parties = None, list(self.analysis.data.after.columns)
        self.controls.choice(
            "against", "Against", self.lab.controls["filter"], self.lab.unit_traits
        )
        self.controls.choice("party", "Votes for", parties[0], parties)
        self._signed, self._distances = UnitChart(name="residuals"), UnitChart(name="distances")
        return assemble(self, self.controls.widget, self._signed.figure, self._distances.figure)

    def draw(self, snapshot: Any) -> None:
        fit, against = snapshot.to_fit(), self.controls["against"]
        draw_residuals(self._signed, fit, against, self.controls["party"])
        draw_residuals(self._distances, fit, against, None)
        unsettled = "" if fit.converged else f"At iteration {snapshot.number:,}, not yet settled. "
        follow = "have" if fit.distance_check.p_value >= 0.05 else "do not have"
        self.story.text = (
            f"{unsettled}Each dot is a unit; point at one for its name. A slope or a curve on the "
            "left means that the rates change with this trait. The right-hand chart adds up each "
            f"unit's misses over all parties: the furthest out is {fit.distances.idxmax()}. "
            f"Those distances {follow} the spread that the model expects."
        )
        self.reproduce(call("fit.plot", "residuals", against=against, party=self.controls["party"]))
