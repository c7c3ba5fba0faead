"""Several random starts, racing."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.climb import SAME_OPTIMUM, RaceChart
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.mixture.charts.style import in_grid, signed
from stvlab_widgets.mixture.blocs import Climb, amount, climbing
from stvlab_widgets.mixture.setting import Setting
from stvlab_widgets.mixture.view import HEIGHT, PlayedView, counted

if TYPE_CHECKING:
    from stvlab_widgets.mixture.lab import MixtureLab

Race = tuple[Climb, ...]
_MIN_RACING, _MAX_RACING, _LEADER = 8, 12, -1


class StartsView(PlayedView[Race]):
    def __init__(self, lab: "MixtureLab") -> None:
        super().__init__(lab, speed=30)
        self._racing = min(max(self.setting.starts, _MIN_RACING), _MAX_RACING)
        starts = {"The leader": _LEADER} | {f"Start {n}": n for n in range(self._racing)}
        self.toolbar.choice("shown", "Show", _LEADER, starts, self._redraw)
        self._race = RaceChart(HEIGHT)
        self._mosaic = MosaicChart(self.ballots, height=HEIGHT, name="racer")
        figure = in_grid([self._race.figure, self._mosaic.figure], [1, 1])
        self._assemble(self.player.widget, figure, key=self.ballots)

    def load(self, setting: Setting) -> None:
        def frames() -> Iterator[Race]:
            climbs = [climbing(setting.steps(start)) for start in range(self._racing)]
            race = tuple(map(next, climbs))
            while True:
                yield race
                moved = tuple(map(next, climbs, race))
                if _length(moved) == _length(race):
                    return
                race = moved

        self._play(setting, frames)

    def show(self, frame: Race) -> None:
        shown = self._shown(frame)
        traces = [np.array(logliks[: step.number + 1]) for step, logliks in frame]
        self._race.draw(traces, [climb.step.converged for climb in frame], shown)
        self._mosaic.set_title(f"The blocs of start {shown}")
        self._mosaic.draw(frame[shown].step.blocs)
        self._say(*_told(frame))

    def caption(self, frame: Race) -> str:
        return f"Iteration {_length(frame):,}"

    def result(self) -> MixtureFit | None:
        if self.frame is None:
            return None
        return self.frame[self._shown(self.frame)].step.to_fit(sort=False)

    def code(self) -> str:
        assert self.frame is not None
        start = self._shown(self.frame)
        return f"{self.setting.step_code(self.frame[start].step.number, start)}fit.plot()"

    def _shown(self, race: Race) -> int:
        return _leader(race) if self.toolbar["shown"] == _LEADER else int(self.toolbar["shown"])


def _length(race: Race) -> int:
    return max(climb.step.number for climb in race)


def _leader(race: Race) -> int:
    # Rounded as in the standings, so that starts on one summit do not keep trading places.
    return int(np.argmax([round(climb.step.loglik, 1) for climb in race]))


def _told(race: Race) -> tuple[str, str]:
    leader, done = _leader(race), sum(climb.step.converged for climb in race)
    best = race[leader].step.loglik
    if _length(race) == 0:
        return f"{len(race)} random starts.", (
            "EM only ever goes uphill, so it stops on whichever hill it started on. Press Play to "
            "race these starts on the same ballots, and see whether they all reach the same height."
        )
    if done < len(race):
        return f"Iteration {_length(race):,}.", (
            f"Start {leader} leads, at {signed(best)}. Converged so far: {done} of {len(race)}."
        )
    gaps = [best - climb.step.loglik for climb in race]
    stuck = sum(gap > SAME_OPTIMUM for gap in gaps)
    if not stuck:
        return f"All {len(race)} starts agree.", (
            f"Each ended at {signed(best)}. That is good evidence, though no proof, that there is "
            "no higher hill. Try another seed, or more components."
        )
    return f"{counted(stuck, 'start')} stopped on a lower hill: a local optimum.", (
        f"Start {leader} reached {signed(best)}. Start {int(np.argmax(gaps))} also converged, but "
        f"{amount(max(gaps))} lower. Choose each under Show, and compare their blocs."
    )
