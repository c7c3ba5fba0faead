"""The main view: the map as it settles, to be tapped."""

import ipywidgets as widgets
import numpy as np

from stvlab.core.arrays import Array
from stvlab.latent.charts.bars import CandidateBars, draw_popularity
from stvlab.latent.charts.map import MapChart
from stvlab.latent.maps import MapFit
from stvlab.latent.steps import MapStep
from stvlab_widgets.latent.shared import Snapshot, beside, narrate, show_map
from stvlab_widgets.parts import View

_NOBODY, _PLACE = -1, -2


class MapView(View):
    label = "Map"

    def build(self) -> widgets.Widget:
        self._run, self._ballots = run, ballots = self.lab.run, self.analysis.data
        self._tapped: Array | None = None
        self.chart = MapChart(run.outline, run.dimensions, turning=not self.lab.controls["align"])
        self.bars = CandidateBars(ballots, height=250)
        names = {f"Voters for {name}": number for number, name in enumerate(ballots.candidates)}
        options = {"All voters": _NOBODY, "A voter at one place": _PLACE} | names
        chooser = self.controls.choice("focus", "Look at", _NOBODY, options, on_change=self._choose)
        chooser.style.description_width, chooser.layout.width = "initial", "100%"
        show_map(self.add_pane(), self.chart.figure).on_tap(self.chart.figure, self.tap)
        return beside(self, 92, chooser, self.add_pane(self.bars.figure))

    def tap(self, x: float, y: float) -> None:
        """Pick a candidate, or let go of them; anywhere else, stand a voter there."""
        if not self.chart.holds(x, y):
            return
        focus = self.chart.candidate_at(x, y)
        if focus is None:
            focus, self._tapped = _PLACE, np.array([x, y])
        elif focus == self.controls["focus"]:
            focus = _NOBODY
        self.controls.set_values({"focus": focus})
        self.redraw()

    def draw(self, snapshot: Snapshot) -> None:
        focus, scene = self.controls["focus"], self._run.scene(snapshot, self.lab.controls["align"])
        self.chart.draw(scene, focus if focus >= 0 else None)
        self.chart.mark(self._tapped if focus == _PLACE else None)
        fit = self._run.map_at(snapshot)
        if focus == _PLACE:
            self._draw_place(fit, snapshot)
        elif focus == _NOBODY:
            draw_popularity(self.bars, fit)
            narrate(self, self._overview(snapshot))
        else:
            self._draw_supporters(focus)

    def _choose(self) -> None:
        self._tapped = self.chart.corners.mean(axis=0)
        self.redraw()

    def _draw_place(self, fit: MapFit, snapshot: Snapshot) -> None:
        assert self._tapped is not None
        axes, place = self._run.axes, np.zeros(fit.model.dimensions)
        place[axes] = self._tapped[: len(axes)] * self.chart.shrink
        if isinstance(snapshot, MapStep) and not self.lab.controls["align"]:
            place = snapshot.since(snapshot.number)["rotation"][0, 0] @ place
        support = fit.support_at(place).to_numpy()
        self.bars.draw("Chance of their first preference", support, _percentages(support))
        ranking = ", then ".join(self.chart.labels[j] for j in np.argsort(-support)[:3])
        narrate(
            self,
            f"A voter at the star most likely ranks {ranking}. That is a tendency, and no more: "
            "each choice is drawn at random, with chances like those below.",
        )

    def _draw_supporters(self, focus: int) -> None:
        ballots, label = self._ballots, self.chart.labels[focus]
        firsts = int(ballots.first_preferences.iloc[focus])
        seconds = ballots.transfers.to_numpy()[focus, :-1] / max(firsts, 1)
        seconds[focus] = np.nan
        self.bars.draw(f"Second choices of {label}’s voters", seconds, _percentages(seconds))
        party = f" ({ballots.parties[focus]})" if ballots.parties and ballots.parties[focus] else ""
        narrate(
            self,
            f"{ballots.candidates[focus]}{party} is first on {firsts:,} of these ballots. "
            "Those voters are lit up on the map. Do their second choices go to the neighbours? "
            "Tap again to see everyone.",
        )

    def _overview(self, snapshot: Snapshot) -> str:
        if not isinstance(snapshot, MapStep):
            return (
                "This is the saved map. Candidates stand together when the same voters rank them "
                "highly. Tap a candidate or any empty place, or press Play to sample afresh."
            )
        if not self.lab.controls["align"]:
            return (
                "Alignment is off, so this is the first chain as it really runs. Ballots tell only "
                "distances, so every rotation and mirror image fits equally well. The tails show "
                "where both chains have been."
            )
        if snapshot.number == 0:
            return (
                "Two chains start from different rough guesses, with the voters placed at random. "
                "Press Play, and watch the ballots pull everyone into place."
            )
        if snapshot.warming_up:
            return (
                "Warming up. Shading shows the density of voters, in the colour that leads there. "
                "Each ellipse holds 95% of a candidate’s recent draws, and tightens as the chains "
                "forget their starts."
            )
        return (
            "Candidates stand together when the same voters like them. Shading is the density of "
            "voters, in the leading colour. Ellipses are 95% regions. Tap anywhere."
        )


def _percentages(shares: Array) -> list[str]:
    return [f"{share:.0%}" for share in shares]
