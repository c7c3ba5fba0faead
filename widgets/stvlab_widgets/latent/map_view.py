"""The main view: the map as it settles, to be tapped."""

import ipywidgets as widgets
import numpy as np

from stvlab.core.arrays import Array
from stvlab.latent.charts.bars import CandidateBars, draw_popularity
from stvlab.latent.charts.map import MapChart
from stvlab.latent.maps import MapFit
from stvlab.latent.steps import MapStep
from stvlab_widgets.latent.lens import Lens
from stvlab_widgets.latent.shared import Snapshot, beside, map_size, narrate
from stvlab_widgets.parts import View

_NOBODY, _PLACE = -1, -2
_FRAMES_A_BAR_CHART = 8


class MapView(View):
    label = "Map"

    def build(self) -> widgets.Widget:
        self._run, self._ballots = run, ballots = self.lab.run, self.analysis.data
        self._tapped: Array | None = None
        self._frames = 0
        turning, size = not self.lab.controls["align"], map_size(self)
        self.chart = MapChart(run.outline, run.dimensions, size=size, turning=turning)
        self.bars, self.lens = CandidateBars(ballots, height=250), Lens(self, self.redraw)
        names = {f"Voters for {name}": number for number, name in enumerate(ballots.candidates)}
        options = {"Everybody": _NOBODY, "A voter at one place": _PLACE} | names
        self.toolbar.choice("focus", "Look at", _NOBODY, options, on_change=self._choose, width=226)
        self.lens.attach(pane := self.add_pane(), self.chart, self.tap)
        left = self.lens.above(pane, self.chart.figure.width)
        return beside(self, 112, self.add_pane(self.bars.figure), left=left)

    def tap(self, x: float, y: float) -> None:
        """Pick a candidate, or let go of them; anywhere else, stand a voter there."""
        if not self.chart.holds(x, y):
            return
        focus = self.chart.candidate_at(x, y)
        if focus is None:
            focus, self._tapped = _PLACE, np.array([x, y])
        elif focus == self.toolbar["focus"]:
            focus = _NOBODY
        self.toolbar.set_values({"focus": focus})
        self.redraw()

    def draw(self, snapshot: Snapshot) -> None:
        focus, scene = self.toolbar["focus"], self._run.scene(snapshot, self.lab.controls["align"])
        self._candidates = scene.candidates
        self.lens.focus()
        self.chart.draw(scene, focus if focus >= 0 else None)
        self.chart.mark(self._tapped if focus == _PLACE else None)
        if focus == _NOBODY:
            narrate(self, self._overview(snapshot))
        # The bars cost the page as much as the map does, and nobody can read them at that rate.
        self._frames += 1
        if self.player.playing and self._frames % _FRAMES_A_BAR_CHART:
            return
        if focus == _PLACE:
            self._draw_place(self._run.map_at(snapshot), snapshot)
        elif focus == _NOBODY:
            draw_popularity(self.bars, self._run.map_at(snapshot), shown=self.chart.shown)
        else:
            self._draw_supporters(focus)

    def _choose(self) -> None:
        self._tapped = self.chart.corners.mean(axis=0)
        if (focus := self.toolbar["focus"]) >= 0:
            self.lens.centre_on(self._candidates[focus])
        self.redraw()

    def _draw_place(self, fit: MapFit, snapshot: Snapshot) -> None:
        assert self._tapped is not None
        axes, place = self._run.axes, np.zeros(fit.model.dimensions)
        place[axes] = self._tapped[: len(axes)]
        if isinstance(snapshot, MapStep) and not self.lab.controls["align"]:
            place = snapshot.since(snapshot.number)["rotation"][0, 0] @ place
        self.place, support = place, fit.support_at(place).to_numpy()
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
            "Those voters are lit up. Do their second choices go to the neighbours? "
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
        if snapshot.number == 0 and self.analysis.model.start == "random":
            return (
                "Everyone is placed at random: the ballots have had no say yet. Two chains start "
                "from different maps, and each dot is midway between them. Press Play."
            )
        if snapshot.number == 0:
            return (
                "Two chains start from different rough guesses, with the voters placed at random. "
                "Press Play, and watch the ballots pull everyone into place."
            )
        if snapshot.warming_up:
            return (
                "Warming up. Each ellipse holds 95% of a candidate’s recent draws, and tightens as "
                "the chains forget their starts. Small dots are voters, coloured by first choice."
            )
        window = " Most voters are outside this frame: see the inset." * self.chart.has_inset
        return (
            f"Candidates stand together when the same voters like them.{window} Ellipses are 95% "
            "regions. Tap anywhere, or drag a box to zoom."
        )


def _percentages(shares: Array) -> list[str]:
    return [f"{share:.0%}" for share in shares]
