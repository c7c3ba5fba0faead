"""EM at work: the log-likelihood, the mosaic of blocs and the damping."""

import math
from itertools import chain

import ipywidgets as widgets
import numpy as np

from stvlab.core.markup import plural, signed
from stvlab.mixture import Blocs, MixtureFit
from stvlab.mixture.charts.damping import DampingChart
from stvlab.mixture.charts.mosaic import MosaicChart, favourites
from stvlab.plots.canvas import in_grid
from stvlab.plots.trace import LoglikChart
from stvlab_widgets.mixture.fitting import Iterate, iterates, shown_blocs, step_code
from stvlab_widgets.mixture.shared import FAST, HEIGHT, amount, assemble, cautions
from stvlab_widgets.mixture.two_fits import doubts_at_the_end
from stvlab_widgets.parts import Analysis, View


class BlocsView(View):
    label = "Blocs"

    def build(self) -> widgets.Widget:
        self.add_player(_caption, **FAST)
        ballots = self.analysis.data
        self._from_the_start: list[str] = []
        self._trace, self._damping = LoglikChart(height=HEIGHT), DampingChart(ballots, HEIGHT)
        self._mosaic = MosaicChart(ballots, height=HEIGHT)
        figures = [self._trace.figure, self._mosaic.figure, self._damping.figure]
        return assemble(self, in_grid(figures, [28, 53, 19]), key=ballots)

    def load(self) -> None:
        analysis = self.lab.analysis
        opened = [] if analysis.fit is None else [analysis.fit]
        self.play(lambda: chain(opened, iterates(analysis, _start(analysis))))

    def draw(self, frame: Iterate | MixtureFit) -> None:
        if isinstance(frame, Iterate):
            step, blocs = frame.step, shown_blocs(frame.step)
            self._trace.draw_run(np.array(frame.logliks[: step.number + 1]), step.limit)
            if step.number == 0:
                self._from_the_start = cautions(self.result())
            start, ended = _start(self.analysis), self.player.at_end
            doubts = doubts_at_the_end(self, step, start) if ended else self._from_the_start
            self.say(*self._told(frame), doubts)
            self._mosaic.set_title(f"The blocs, from start {start} alone")
            code = step_code(self.analysis, step.number, start)
        else:
            blocs, code = frame.blocs, self.analysis.fit_code
            self._trace.draw_run(frame.trace.to_numpy())
            self._mosaic.set_title("The blocs of the opened fit")
            self.say(
                f"A {'finished' if frame.converged else 'saved'} fit: {frame.model.label}.",
                f"{_largest(blocs)} Press Play to watch EM climb afresh from a random start.",
                cautions(frame),
            )
        self._mosaic.draw(blocs)
        self._damping.draw(blocs.damping, self.analysis.model.damping)
        self.reproduce(f"{code}fit.plot()")

    def result(self) -> MixtureFit | None:
        frame = self.snapshot
        return frame.step.to_fit() if isinstance(frame, Iterate) else frame

    def _told(self, frame: Iterate) -> tuple[str, str]:
        step, components = frame.step, self.analysis.model.components
        if step.number == 0:
            return "A random guess.", (
                f"Suppose the voters form {plural(components, 'bloc')} of like mind. Each column "
                "is a bloc, cut up by its support for each candidate, so far at random. Press "
                "Play, and the EM algorithm will improve the guess until it explains the ballots "
                "as well as it can."
            )
        if step.converged:
            return f"Converged after {plural(step.number, 'iteration')} of plain EM.", (
                f"The log-likelihood has met its limit, at {signed(step.loglik)}. "
                f"{_largest(step.blocs)}"
                + " The blocs now get numbers, by size. Another start may find others."
                * (components > 1)
            )
        gain = step.loglik - frame.logliks[step.number - 1]
        work = "shared each ballot among the blocs, then refitted each bloc to its share"
        ahead = "The gains are not shrinking steadily, so there is no estimate of where they end."
        if self.player.at_end:
            ahead = "It stops here, at the most iterations allowed, without having converged."
        elif not math.isnan(step.limit):
            ahead = (
                "From the way the gains are shrinking, Aitken's rule expects "
                f"{amount(step.limit - step.loglik)} more."
            )
        return f"Iteration {step.number:,}.", (
            f"EM {work if components > 1 else 'adjusted the estimates to suit the ballots'}. "
            f"The log-likelihood {'rose' if gain > -1e-6 else 'fell'} by {amount(gain)}. {ahead}"
        )


def _caption(frame: Iterate | MixtureFit) -> str:
    if not isinstance(frame, Iterate):
        return "The opened fit"
    return f"Iteration {frame.step.number:,}" + ", converged" * frame.step.converged


def _start(analysis: Analysis) -> int:
    return 0 if analysis.fit is None else analysis.fit.start


def _largest(blocs: Blocs) -> str:
    first, *rest = np.argsort(-blocs.weights, kind="stable")
    if not rest:
        return f"Taken as one bloc, the voters favour {favourites(blocs, first)}."
    return (
        f"The largest bloc, {blocs.weights[first]:.0%} of the voters, favours "
        f"{favourites(blocs, first)}; the next, {blocs.weights[rest[0]]:.0%}, favours "
        f"{favourites(blocs, rest[0])}."
    )
