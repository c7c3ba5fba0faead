"""EM in half-steps, followed on a few ballots."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from stvlab.mixture import MixtureFit, MixtureStep
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.mixture.charts.responsibilities import ResponsibilityChart
from stvlab.mixture.charts.style import in_grid, signed
from stvlab_widgets.mixture.blocs import amount
from stvlab_widgets.mixture.setting import Setting
from stvlab_widgets.mixture.view import HEIGHT, PlayedView
from stvlab_widgets.parts.player import FULL_SPEED

if TYPE_CHECKING:
    from stvlab_widgets.mixture.lab import MixtureLab

_SAMPLE = 9


class HalfStep(NamedTuple):
    half: str  # "start", "E" or "M"
    step: MixtureStep
    responsibilities: pd.DataFrame | None
    gain: float = 0.0


class HalfStepsView(PlayedView[HalfStep]):
    def __init__(self, lab: "MixtureLab") -> None:
        super().__init__(lab, "Half-step", (0.5, 1, 3, 15, FULL_SPEED), 1)
        self._whole = len(self.ballots.counts) <= _SAMPLE
        self._sample = self.ballots if self._whole else self.ballots.sample(_SAMPLE)
        self._ballots = ResponsibilityChart(self._sample, HEIGHT)
        self._mosaic = MosaicChart(self.ballots, height=HEIGHT, by_bloc=True, name="half-step")
        figures = [self._ballots.figure, self._mosaic.figure]
        self._assemble(self.player.widget, in_grid(figures, [11, 10]))

    def load(self, setting: Setting) -> None:
        self._play(setting, lambda: self._halves(setting.steps()))

    def _halves(self, steps: Iterator[MixtureStep]) -> Iterator[HalfStep]:
        step = next(steps)
        yield HalfStep("start", step, None)
        for following in steps:
            shares = step.responsibilities(self._sample)
            yield HalfStep("E", step, shares)
            yield HalfStep("M", following, shares, following.loglik - step.loglik)
            step = following

    def show(self, frame: HalfStep) -> None:
        ballots = "The ballots" if self._whole else "A few of the ballots"
        shared, refitted = {
            "start": ("not yet shared out", "a random guess"),
            "E": ("▶ just shared out", "held still"),
            "M": ("held still", "▶ just refitted"),
        }[frame.half]
        self._ballots.draw(frame.responsibilities, f"{ballots}: {shared}")
        self._mosaic.set_title(f"The blocs: {refitted}")
        self._mosaic.draw(frame.step.blocs)
        self._say(*self._told(frame))

    def caption(self, frame: HalfStep) -> str:
        if frame.half == "start":
            return "The start"
        return f"Iteration {frame.step.number + (frame.half == 'E'):,}, {frame.half} step"

    def result(self) -> MixtureFit | None:
        return self.frame and self.frame.step.to_fit(sort=False)

    def code(self) -> str:
        assert self.frame is not None
        sample = "ballots" if self._whole else f"ballots.sample({_SAMPLE})"
        return (
            f"{self.setting.step_code(self.frame.step.number)}"
            f"fit.responsibilities_of({sample})  # the E step from these blocs"
        )

    def _told(self, frame: HalfStep) -> tuple[str, str]:
        if frame.responsibilities is None:
            return "The start.", (
                "If we knew the blocs we could sort the ballots, and if the ballots were sorted we "
                "could describe the blocs. EM guesses the blocs, then takes turns. Press Step."
            )
        if frame.half == "E":
            shares = frame.responsibilities.to_numpy()
            ballot, bloc = np.unravel_index(shares.argmax(), shares.shape)
            return "E step (expectation).", (
                "Hold the blocs still, and share each ballot among them by how likely each is to "
                f"have cast it. The clearest case here is “{self._ballots.labels[ballot]}”, "
                f"{shares.max():.0%} of which goes to {frame.responsibilities.columns[bloc]}."
            )
        return "M step (maximization).", (
            f"Hold the shares of all {self.ballots.total:,} ballots still. Each bloc's weight "
            "becomes its average share, and its support moves towards the ballots it holds. The "
            f"log-likelihood moved by {amount(frame.gain)}, to {signed(frame.step.loglik)}."
            + " EM has converged."
            * frame.step.converged
        )
