"""Several random starts, racing."""

from collections.abc import Iterator

import ipywidgets as widgets
import numpy as np

from stvlab.core.markup import plural, signed
from stvlab.inference.optimisation import SAME_OPTIMUM
from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.plots.canvas import in_grid
from stvlab.plots.trace import LoglikChart
from stvlab_widgets.mixture.fitting import Iterate, iterates, shown_blocs, step_code
from stvlab_widgets.mixture.shared import FAST, HEIGHT, amount, assemble
from stvlab_widgets.mixture.two_fits import doubts_at_the_end
from stvlab_widgets.parts import View

Race = tuple[Iterate, ...]
_MIN_RACING, _MAX_RACING, _LEADER = 8, 12, -1


class StartsView(View):
    label = "Starts"

    def build(self) -> widgets.Widget:
        self.add_player(lambda race: f"Iteration {_length(race):,}", **FAST)
        self._racing = min(max(self.lab.fits.starts, _MIN_RACING), _MAX_RACING)
        starts = {"The leader": _LEADER} | {f"Start {n}": n for n in range(self._racing)}
        self.toolbar.choice("shown", "Show", _LEADER, starts, on_change=self.redraw)
        self._race = LoglikChart("The starts, racing", height=HEIGHT, name="starts")
        self._mosaic = MosaicChart(self.analysis.data, height=HEIGHT, name="racer")
        figure = in_grid([self._race.figure, self._mosaic.figure], [1, 1])
        return assemble(self, figure, key=self.analysis.data)

    def load(self) -> None:
        runs = [iterates(self.lab.analysis, start) for start in range(self._racing)]

        def frames() -> Iterator[Race]:
            last, race = -1, tuple(map(next, runs))
            while _length(race) > last:
                yield race
                last, race = _length(race), tuple(map(next, runs, race))

        self.play(frames)

    def draw(self, frame: Race) -> None:
        shown = self._shown(frame)
        traces = [np.array(logliks[: step.number + 1]) for step, logliks in frame]
        self._race.draw_starts(traces, [run.step.converged for run in frame], shown)
        self._mosaic.set_title(f"The blocs of start {shown}")
        self._mosaic.draw(shown_blocs(frame[shown].step))
        doubts = doubts_at_the_end(self, frame[shown].step, shown) if self.player.at_end else []
        self.say(*_told(frame), doubts)
        self.reproduce(f"{step_code(self.analysis, frame[shown].step.number, shown)}fit.plot()")

    def result(self) -> MixtureFit | None:
        race = self.snapshot
        return race and race[self._shown(race)].step.to_fit()

    def _shown(self, race: Race) -> int:
        return _leader(race) if self.toolbar["shown"] == _LEADER else int(self.toolbar["shown"])


def _length(race: Race) -> int:
    return max(run.step.number for run in race)


def _leader(race: Race) -> int:
    # Rounded as in the standings, so that starts on one summit do not keep trading places.
    return int(np.argmax([round(run.step.loglik, 1) for run in race]))


def _told(race: Race) -> tuple[str, str]:
    leader, done = _leader(race), sum(run.step.converged for run in race)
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
    gaps = [best - run.step.loglik for run in race]
    stuck = sum(gap > SAME_OPTIMUM for gap in gaps)
    if not stuck:
        return f"All {len(race)} starts agree.", (
            f"Each ended at {signed(best)}. That is good evidence, though no proof, that there is "
            "no higher hill. Try another seed, or more components."
        )
    return f"{plural(stuck, 'start')} stopped on a lower hill: a local optimum.", (
        f"Start {leader} reached {signed(best)}. Start {int(np.argmax(gaps))} also converged, but "
        f"{amount(max(gaps))} lower. Choose each under Show, and compare their blocs."
    )
