"""Where the model misses, against a trait of the units."""

from typing import TYPE_CHECKING, Any

from stvlab.transitions.charts.residuals import UnitChart, draw_residuals
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.transitions.view import View

if TYPE_CHECKING:
    from stvlab_widgets.transitions.lab import TransitionLab


class ResidualView(View):
    def __init__(self, lab: "TransitionLab") -> None:
        super().__init__(lab)
        parties = list(lab.returns.after.columns)
        self.controls = Controls(lab, lambda: self.draw(lab.player.current))
        self.controls.choice("against", "Against", lab.settings.trait, lab.trait_names)
        self.controls.choice("party", "Votes for", parties[0], {party: party for party in parties})
        self._signed, self._distances = UnitChart(name="residuals"), UnitChart(name="distances")
        self._lay_out(self.controls.widget, self._signed.figure, self._distances.figure)

    def draw(self, snapshot: Any) -> None:
        fit, against = snapshot.to_fit(), self.controls["against"]
        draw_residuals(self._signed, fit, against, self.controls["party"])
        draw_residuals(self._distances, fit, against, None)
        unsettled = "" if fit.converged else f"At iteration {snapshot.number:,}, not yet settled. "
        self.story.text = (
            f"{unsettled}Each dot is a unit; point at one for its name. A slope or a curve on the "
            "left means that the rates change with this trait. The right-hand chart adds up each "
            f"unit's misses over all parties: the furthest out is {fit.distances.idxmax()}."
        )

    def code(self) -> str:
        against, party = self.controls["against"], self.controls["party"]
        return f"fit.plot('residuals', against={against!r}, party={party!r})\n"
