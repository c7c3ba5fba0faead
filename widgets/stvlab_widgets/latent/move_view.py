"""Move a candidate, and hold the election again."""

from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.source import call
from stvlab.inference.recount import Recount
from stvlab.latent.charts.bars import CandidateBars
from stvlab.latent.charts.map import MapChart
from stvlab.latent.charts.scene import Scene, candidate_points, pulls_of
from stvlab.latent.maps import MapFit
from stvlab_widgets.latent.lens import Lens
from stvlab_widgets.latent.shared import (
    Snapshot,
    beside,
    candidate_options,
    map_size,
    narrate,
)
from stvlab_widgets.parts import (
    View,
)

ELECTIONS = 10
_MAX_VOTERS = 20_000
_SLIDERS = {"across": "Across", "up": "Up", "extra valence": "Valence"}


class MoveView(View):
    """The sliders hold the change from the fitted map. A drag sets them once, as it ends."""

    label = "Move a candidate"

    def build(self) -> widgets.Widget:
        self._run, model, ballots = self.lab.run, self.analysis.model, self.analysis.data
        self.chart = MapChart(self._run.outline, self._run.dimensions, size=map_size(self))
        self.chart.figure.tools = []  # a tooltip would hide what is being dragged
        self.bars = CandidateBars(ballots, height=214, name="recount")
        self.story.text = "Simulating and counting some elections on this map…"
        self._size = min(self.lab.electorate, _MAX_VOTERS)
        self._dragged: Array | None = None
        self._mapped: Snapshot | None = None
        self._baseline_key: object = None
        self.baseline: Recount | None = None

        controls, names = self.controls, candidate_options(ballots.candidates)
        leader, most = int(ballots.first_preferences.to_numpy().argmax()), len(names) - 1
        self.lens = Lens(self, self.redraw, widest="Candidates")
        self.toolbar.choice("who", "Move", leader, names, on_change=self.undo, width=226)
        reaches = [*np.ptp(self.chart.corners, axis=0).round(2).tolist(), 3.0]
        for (name, label), reach in zip(_SLIDERS.items(), reaches, strict=True):
            controls.slider(name, label, 0.0, (-reach, reach, 0.01), readout=False, width=84)
        controls.number("seats", "Seats", min(ballots.seats or 1, most), (1, most))
        controls.button("undo", "Put back", self.undo, "Return the candidate to the fitted place")
        controls.show({"up": model.dimensions > 1, "extra valence": model.valence})
        self.lens.attach(pane := self.add_pane(), self.chart)
        pane.on_drag(self.chart.figure, self.drag)
        left = self.lens.above(pane, self.chart.figure.width)
        return beside(self, 72, controls.widget, self.add_pane(self.bars.figure), left=left)

    def load(self) -> None:
        self._asked: object = None

    def undo(self) -> None:
        self._set(np.zeros(3))
        self.redraw()

    def drag(self, phase: str, x: float, y: float) -> None:
        if phase == "start" and (who := self.chart.candidate_at(x, y)) is not None:
            if who != self.toolbar["who"]:
                self._set(np.zeros(3), who)
            self._dragged = self._change
        if self._dragged is None:
            return
        home = candidate_points(self._fitted, self._run.dimensions)[self.toolbar["who"]]
        across, up = np.clip([x, y], *self.chart.corners) - home
        self._dragged[0] = across
        if self.analysis.model.dimensions > 1:
            self._dragged[1] = up
        elif self.analysis.model.valence:
            self._dragged[2] = up
        if phase == "end":
            self._set(self._dragged)
            self._dragged = None
        self.redraw()

    def draw(self, snapshot: Snapshot) -> None:
        if snapshot is not self._mapped:
            self._mapped, self._fitted = snapshot, self._run.map_at(snapshot)
            self._scene = self._run.scene(snapshot)
        who, (name, position, valence) = self.toolbar["who"], self._target()
        moved = self._fitted.moved(name, position, valence=valence)
        homes, points = (candidate_points(m, self._run.dimensions) for m in (self._fitted, moved))
        pulls = pulls_of(moved.positions.to_numpy(), moved.valence.to_numpy(), self._run.dimensions)
        self.lens.focus()
        self.chart.widen_for(self._scene)
        voters = self._scene.voters, self._scene.first_choices
        self.chart.draw(Scene(points, None, *voters, pulls=pulls), keep=who)
        self.chart.arrows(homes[[who]], points[[who]], [self.chart.colours[who]])
        # While the chains play, let each recount finish; a user's change replaces it at once.
        seats = self.controls["seats"]
        asked = (snapshot, who, seats, *self._change)
        if asked != self._asked and not (self.player.playing and self.job in self.runner.jobs):
            self._asked, fitted = asked, self._fitted
            options = {"seats": seats, "size": self._size, "seed": self.analysis.seed}
            code = (
                f"moved = {call('shown.moved', name, position, valence=valence)}\n"
                f"recount = {call('moved.recount', ELECTIONS, **options)}"
            )
            count = partial(self._count, (snapshot, seats), fitted, moved, options)
            self.work(lambda _: count(), partial(self._compare, who, code), "Recounting")

    def _target(self) -> tuple[str, list[float], float]:
        who, change, axes = self.toolbar["who"], self._change, self._run.axes
        position = self._fitted.positions.to_numpy(copy=True)[who]
        position[axes] += change[: len(axes)]
        valence = float(self._fitted.valence.iloc[who] + change[2])
        return self._fitted.ballots.candidates[who], position.round(4).tolist(), round(valence, 4)

    @property
    def _change(self) -> Array:
        if self._dragged is not None:
            return self._dragged
        # The page echoes a slider at 0 back as something like 1e-16.
        return np.array([self.controls[name] for name in _SLIDERS]).round(2)

    def _set(self, change: Array, who: int | None = None) -> None:
        self.controls.set_values(dict(zip(_SLIDERS, change.round(2).tolist(), strict=True)))
        self.toolbar.set_values({} if who is None else {"who": who})

    def _count(self, key: object, fitted: MapFit, moved: MapFit, options: Any) -> Any:
        def recount(fit: MapFit) -> Recount:
            return fit.recount(ELECTIONS, **options, progress=False)

        before = self.baseline if self._baseline_key == key else None
        # An unmoved copy, so that both recounts draw the same voters and differ by the move alone.
        unmoved = fitted.moved(fitted.ballots.candidates[0])
        return key, before or recount(unmoved), recount(moved)

    def _compare(self, who: int, code: str, counted: tuple[object, Recount, Recount]) -> None:
        key, before, after = counted
        self._baseline_key, self.baseline, self.recount = key, before, after
        self.reproduce(code, recount=after)
        was, now = (recount.first_shares.mean(axis=0) for recount in (before, after))
        seats_then, seats_now = (recount.won.sum(axis=0) for recount in (before, after))
        texts = [
            f"{share:.0%} · {won}/{ELECTIONS}" for share, won in zip(now, seats_now, strict=True)
        ]
        self.bars.draw("First preferences · times elected", now, texts, before=was, keep=who)
        label = self.chart.labels[who]
        held = f"{ELECTIONS} simulated elections of {self._size:,} voters"
        if self._change.any():
            narrate(
                self,
                f"{label} goes from {was[who]:.1%} to {now[who]:.1%}, and wins a seat in "
                f"{seats_now[who]} of {held} (before: {seats_then[who]}). "
                "Ticks mark the shares before the move.",
            )
        else:
            narrate(
                self,
                f"Drag a candidate, or use the sliders. Unmoved, {label} wins a seat in "
                f"{seats_now[who]} of {held}, counted by Irish rules.",
            )
