"""The finished map, for a reader who knows no statistics."""

import ipywidgets as widgets
import numpy as np
from bokeh.models import Spacer

from stvlab.core.markup import plural
from stvlab.inference.diagnostics import chains_agree
from stvlab.inference.posterior_fit import FEW_BALLOTS
from stvlab.latent import LatentFit
from stvlab.latent.charts.bars import CandidateBars
from stvlab.latent.charts.map import MapChart
from stvlab.latent.charts.scene import scene_of_fit
from stvlab.latent.maps import MapFit
from stvlab_widgets.latent.lens import Lens
from stvlab_widgets.latent.shared import beside, candidate_options, map_size
from stvlab_widgets.parts import View

_NOBODY, _PLANE = -1, (1, 2)


class PlainView(View):
    label = "In plain words"
    standalone = True

    def build(self) -> widgets.Widget:
        self._pane, self._side = self.add_pane(Spacer(height=340)), self.add_pane()
        self.lens = Lens(self, self._refocus, widest="Candidates")
        self.toolbar.choice(
            "focus", "Look at", _NOBODY, {"": _NOBODY}, on_change=self._refocus, width=226
        )
        left = self.lens.above(self._pane, map_size(self)[0] + 66)
        return beside(self, 112, self._side, left=left)

    def _refocus(self) -> None:
        if self.fit is not None:
            self._tell()

    def load(self) -> None:
        analysis = self.lab.analysis
        self.work(lambda _: analysis.fit or analysis.run("fit"), self._adopt, "Drawing the map")

    def tap(self, x: float, y: float) -> None:
        """Pick a candidate, or let go of them."""
        tapped = self.chart.candidate_at(x, y)
        let_go = tapped is None or tapped == self.toolbar["focus"]
        self.toolbar.set_values({"focus": _NOBODY if let_go else tapped})
        self._tell()

    def _adopt(self, fit: MapFit) -> None:
        self.fit, analysis, names = fit, self.analysis, fit.ballots.candidates
        self._scene = scene_of_fit(fit, _PLANE)
        self.chart = MapChart(
            fit, _PLANE, size=(map_size(self)[0] + 50, 350), voters=False, name="plain map"
        )
        self.chart.figure.update(width=map_size(self)[0] + 66, height=364)
        self.chart.figure.axis.visible = False
        self.lens.attach(self._pane, self.chart, self.tap)
        self._bars = CandidateBars(fit.ballots, height=230, name="plain bars")
        self._side.show(self._bars.figure)
        self.toolbar.set_options("focus", {"Everyone": _NOBODY} | candidate_options(names), _NOBODY)
        self._fitting = analysis.fit_code or f"{analysis.model_code}fit = {analysis.call('fit')}\n"
        self._tell()

    def _tell(self) -> None:
        opened, focus = self.lab.opened, self.toolbar["focus"]
        # The bars count every ballot, though the map may rest on a sample.
        ballots = opened.data if opened.variable == "ballots" else self.fit.ballots
        self.lens.focus()
        self.chart.draw(self._scene, None if focus == _NOBODY else focus)
        self.reproduce(self._fitting + self.lens.plot_call("fit"))
        firsts = ballots.first_preferences.to_numpy()
        if focus == _NOBODY:
            title, votes, words = "First choices", firsts.astype(float), self._overview()
        else:
            title = f"Second choices of {self.chart.labels[focus]}’s voters"
            votes = ballots.transfers.to_numpy(float)[focus, :-1].copy()
            votes[focus], words = np.nan, self._neighbours(focus, int(firsts[focus]))
        self._bars.draw(title, votes / ballots.total, [f"{number:,.0f}" for number in votes])
        self.say("", words, _doubts(self.fit))

    def _overview(self) -> str:
        rings = " A ring shows how far the ballots leave a place in doubt."
        rings *= isinstance(self.fit, LatentFit)
        return (
            "Candidates stand close together when the same voters like them. Only distance "
            f"matters: left, right, up and down mean nothing.{rings} Tap a name."
        )

    def _neighbours(self, focus: int, firsts: int) -> str:
        name = self.fit.ballots.candidates[focus]
        distances = self.fit.distances[name].drop(name)
        return (
            f"{name} stands nearest to {distances.idxmin()}, and farthest from "
            f"{distances.idxmax()}. {name} is first on {plural(firsts, 'ballot')}"
            + (": do their second choices go to the neighbours?" if firsts else ".")
        )


def _doubts(fit: MapFit) -> list[str]:
    doubts = []
    if isinstance(fit, LatentFit) and not chains_agree(fit.diagnostics):
        doubts.append("The computer drew this map several times, and the drawings disagree.")
    if fit.ballots.total < FEW_BALLOTS:
        doubts.append(f"With {plural(fit.ballots.total, 'ballot')}, it is only a rough sketch.")
    return doubts
