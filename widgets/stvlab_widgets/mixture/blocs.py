"""EM at work: the climb, the mosaic of blocs and the damping."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stvlab.mixture import Blocs, MixtureFit, MixtureStep
from stvlab.mixture.charts.climb import ClimbChart
from stvlab.mixture.charts.damping import DampingChart
from stvlab.mixture.charts.mosaic import MosaicChart, favourites
from stvlab.mixture.charts.style import in_grid, signed
from stvlab_widgets.mixture.setting import Setting
from stvlab_widgets.mixture.view import HEIGHT, PlayedView, counted

if TYPE_CHECKING:
    from stvlab_widgets.mixture.lab import MixtureLab


class Climb(NamedTuple):
    """``logliks`` is shared by the frames of one climb, and runs on past this one."""

    step: MixtureStep
    logliks: list[float]


def climbing(steps: Iterator[MixtureStep]) -> Iterator[Climb]:
    logliks: list[float] = []
    for step in steps:
        logliks.append(step.loglik)
        yield Climb(step, logliks)


class BlocsView(PlayedView[Climb | MixtureFit]):
    def __init__(self, lab: "MixtureLab") -> None:
        super().__init__(lab)
        self._climb = ClimbChart(HEIGHT)
        self._mosaic = MosaicChart(self.ballots, "The blocs, and whom each supports", height=HEIGHT)
        self._damping = DampingChart(self.ballots, HEIGHT)
        figures = [self._climb.figure, self._mosaic.figure, self._damping.figure]
        self._assemble(self.player.widget, in_grid(figures, [28, 54, 18]), key=self.ballots)

    def load(self, setting: Setting) -> None:
        def frames() -> Iterator[Climb | MixtureFit]:
            if setting.opened is not None:
                yield setting.opened
            yield from climbing(setting.steps(_start(setting)))

        self._play(setting, frames)

    def show(self, frame: Climb | MixtureFit) -> None:
        if isinstance(frame, Climb):
            blocs = frame.step.blocs
            self._climb.draw(np.array(frame.logliks[: frame.step.number + 1]), frame.step.limit)
            self._say(*self._told(frame), self.result() if self.player.at_end else None)
        else:
            blocs = frame.blocs
            self._climb.draw(frame.trace.to_numpy())
            self._say(
                f"A {'finished' if frame.converged else 'saved'} fit: {frame.model.label}.",
                f"{_largest(blocs)} Press Play to watch EM climb afresh from a random start.",
                frame,
            )
        self._mosaic.draw(blocs)
        self._damping.draw(blocs.damping, self.setting.model.damping)

    def caption(self, frame: Climb | MixtureFit) -> str:
        if not isinstance(frame, Climb):
            return "The opened fit"
        return f"Iteration {frame.step.number:,}" + ", converged" * frame.step.converged

    def result(self) -> MixtureFit | None:
        return self.frame.step.to_fit(sort=False) if isinstance(self.frame, Climb) else self.frame

    def code(self) -> str:
        if isinstance(self.frame, Climb):
            number = self.frame.step.number
            return f"{self.setting.step_code(number, _start(self.setting))}fit.plot()"
        return f"{self.setting.finished_code}fit.plot()"

    def _told(self, frame: Climb) -> tuple[str, str]:
        step, components = frame.step, self.setting.model.components
        if step.number == 0:
            return "A random guess.", (
                f"Suppose the voters form {counted(components, 'bloc')} of like mind. Each column "
                "is a bloc, cut up by its support for each candidate, so far at random. Press "
                "Play, and the EM algorithm will improve the guess until it explains the ballots "
                "as well as it can."
            )
        if step.converged:
            return f"Converged after {counted(step.number, 'iteration')}.", (
                f"The log-likelihood has met its limit, at {signed(step.loglik)}. "
                f"{_largest(step.blocs)}" + " Another seed may find other blocs." * (components > 1)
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


def amount(size: float) -> str:
    """A change in log-likelihood, to about three figures."""
    size = abs(size)
    return f"{size:,.{0 if size >= 100 else 1 if size >= 1 else 4 if size < 0.01 else 3}f}"


def _start(setting: Setting) -> int:
    return 0 if setting.opened is None else setting.opened.start


def _largest(blocs: Blocs) -> str:
    first, *rest = np.argsort(-blocs.weights, kind="stable")
    if not rest:
        return f"Taken as one bloc, the voters favour {favourites(blocs, first)}."
    return (
        f"The largest bloc, {blocs.weights[first]:.0%} of the voters, favours "
        f"{favourites(blocs, first)}; the next, {blocs.weights[rest[0]]:.0%}, favours "
        f"{favourites(blocs, rest[0])}."
    )
