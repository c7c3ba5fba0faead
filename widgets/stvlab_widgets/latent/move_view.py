"""Move a candidate, and hold the election again."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stvlab.core.arrays import Array
from stvlab.inference.recount import Recount
from stvlab.latent.charts.bars import CandidateBars
from stvlab.latent.charts.map import MapChart
from stvlab.latent.charts.scene import candidate_points
from stvlab.latent.maps import MapFit
from stvlab_widgets.latent.frame import beside, candidate_options, story
from stvlab_widgets.latent.session import Snapshot
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.layout import set_visible

if TYPE_CHECKING:
    from stvlab_widgets.latent.lab import MapLab

ELECTIONS = 10
_MAX_VOTERS = 20_000
_SLIDERS = ("across", "up", "valence")


class MoveView:
    """The sliders hold the change from the fitted map. A drag sets them once, as it ends."""

    def __init__(self, lab: "MapLab") -> None:
        self._lab, self._session = lab, lab.session
        model, ballots = lab.session.model, lab.session.ballots
        self.chart = MapChart(lab.session.outline, lab._dimensions)
        self.chart.figure.tools = []  # a tooltip would hide what is being dragged
        self.bars = CandidateBars(ballots, height=214, name="recount")
        self.story = story(72)
        self.story.text = "Simulating and counting some elections on this map…"
        self._size = min(lab.session.source.total, _MAX_VOTERS)
        self._dragged: Array | None = None
        self._snapshot: Snapshot | None = None
        self._baseline: tuple[object, Recount] | None = None
        self._asked: object = None
        self.recount: Recount | None = None

        self.controls = controls = Controls(lab, lab._redraw)
        leader = int(ballots.first_preferences.to_numpy().argmax())
        controls.choice(
            "who", "Candidate", leader, candidate_options(ballots.candidates), self.undo
        )
        most = len(ballots.candidates) - 1
        controls.number("seats", "Seats", min(ballots.seats or 1, most), 1, most)
        controls.button("undo", "Put back", self.undo, "Return the candidate to the fitted place")
        width, height = np.ptp(self.chart.corners, axis=0).round(2).tolist()
        for name, reach in zip(_SLIDERS, (width, height, 3.0), strict=True):
            slider = controls.slider(
                name, name.capitalize(), 0.0, -reach, reach, 0.01, readout=False
            )
            slider.layout.width = "108px"
        set_visible(controls.widgets["up"], model.dimensions > 1)
        set_visible(controls.widgets["valence"], model.valence)

        pane = lab._pane(self.chart.figure)
        pane.on_drag(self.chart.figure, self.drag)
        self.widget = beside(pane, self.story, controls.widget, lab._pane(self.bars.figure))

    def undo(self) -> None:
        self._set(np.zeros(3))
        self._lab._redraw()

    def drag(self, phase: str, x: float, y: float) -> None:
        if phase == "start" and (who := self.chart.candidate_at(x, y)) is not None:
            if who != self.controls["who"]:
                self._set(np.zeros(3), who)
            self._dragged = self._change
        if self._dragged is None:
            return
        home = candidate_points(self._fitted, self._lab._dimensions)[self.controls["who"]]
        across, up = np.clip([x, y], *self.chart.corners) - home
        self._dragged[0] = across
        if self._session.model.dimensions > 1:
            self._dragged[1] = up
        elif self._session.model.valence:
            self._dragged[2] = up
        if phase == "end":
            self._set(self._dragged)
            self._dragged = None
        self._lab._redraw()

    def draw(self, snapshot: Snapshot) -> None:
        if snapshot is not self._snapshot:
            self._snapshot, self._fitted = snapshot, self._session.map_at(snapshot)
            self._scene = self._session.scene(snapshot, self._lab._dimensions)
        who, moved = self.controls["who"], self.moved
        homes, points = (candidate_points(m, self._lab._dimensions) for m in (self._fitted, moved))
        self.chart.widen_for(self._scene)
        self.chart.draw(
            replace(self._scene, candidates=points, covariances=None, trails=None, settled=False)
        )
        self.chart.arrows(homes[[who]], points[[who]], [self.chart.colours[who]])
        # While the chains play, let each recount finish; a user's change replaces it at once.
        asked = (who, self.controls["seats"], *self._change)
        waiting = self._lab.player.playing and "recount" in self._lab._jobs
        if (snapshot, asked) != self._asked and not waiting:
            self._asked = snapshot, asked
            work = partial(self._count, (snapshot, asked[1]), self._fitted, moved)
            self._lab._background("recount", work, partial(self._show, who), "Recounting")

    @property
    def moved(self) -> MapFit:
        name, position, valence = self._target()
        return self._fitted.moved(name, position, valence=valence)

    def code(self) -> str:
        name, position, valence = self._target()
        return (
            f"moved = fit.moved({name!r}, {position}, valence={valence})\n"
            f"recount = moved.recount({ELECTIONS}, seats={self.controls['seats']}, "
            f"size={self._size}, seed={self._session.seed})\n"
        )

    def _target(self) -> tuple[str, list[float], float]:
        who, change, axes = self.controls["who"], self._change, self._lab._axes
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
        with self.controls.silently() as controls:
            if who is not None:
                controls["who"].value = who
            for name, value in zip(_SLIDERS, change.round(2).tolist(), strict=True):
                controls[name].value = value

    def _count(
        self, key: tuple[Snapshot, int], fitted: MapFit, moved: MapFit
    ) -> tuple[object, Recount, Recount]:
        def recount(fit: MapFit) -> Recount:
            seed = self._session.seed
            return fit.recount(ELECTIONS, seats=key[1], size=self._size, seed=seed, progress=False)

        known = self._baseline
        # An unmoved copy, so that both recounts draw the same voters and differ by the move alone.
        unmoved = fitted.moved(fitted.ballots.candidates[0])
        return key, known[1] if known and known[0] == key else recount(unmoved), recount(moved)

    def _show(self, who: int, counted: tuple[object, Recount, Recount]) -> None:
        key, before, after = counted
        self._baseline, self.recount = (key, before), after
        was, now = (recount.first_shares.mean(axis=0) for recount in (before, after))
        seats_then, seats_now = (recount.won.sum(axis=0) for recount in (before, after))
        texts = [
            f"{share:.0%} · {won}/{ELECTIONS}" for share, won in zip(now, seats_now, strict=True)
        ]
        self.bars.draw("First preferences · times elected", now, texts, before=was, keep=who)
        label = self.chart.labels[who]
        held = f"{ELECTIONS} simulated elections of {self._size:,} voters"
        if self._change.any():
            self.story.text = (
                f"{label} goes from {was[who]:.1%} to {now[who]:.1%}, and wins a seat in "
                f"{seats_now[who]} of {held} (before: {seats_then[who]}). "
                "Ticks mark the shares before the move."
            )
        else:
            self.story.text = (
                f"Drag a candidate, or use the sliders. Unmoved, {label} wins a seat in "
                f"{seats_now[who]} of {held}, counted by Irish rules."
            )
