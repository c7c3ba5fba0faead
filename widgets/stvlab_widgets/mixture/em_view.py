"""EM in half-steps, followed on a few ballots."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import ipywidgets as widgets
import numpy as np
import pandas as pd

from stvlab.core.markup import signed
from stvlab.mixture import MixtureFit, MixtureStep
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.mixture.charts.responsibilities import ResponsibilityChart
from stvlab.plots.canvas import in_grid
from stvlab_widgets.mixture.fitting import em_steps, shown_blocs, step_code
from stvlab_widgets.mixture.shared import HEIGHT, SLOW, amount, assemble
from stvlab_widgets.mixture.two_fits import doubts_at_the_end
from stvlab_widgets.parts import View

_SAMPLE = 9


class HalfStep(NamedTuple):
    half: str  # "start", "E" or "M"
    step: MixtureStep
    responsibilities: pd.DataFrame | None
    gain: float = 0.0


class EMView(View):
    label = "E and M steps"

    def build(self) -> widgets.Widget:
        self.add_player(_caption, **SLOW | {"noun": "Half-step"})
        ballots = self.analysis.data
        self._whole = len(ballots.counts) <= _SAMPLE
        self._sample = ballots if self._whole else ballots.sample(_SAMPLE)
        self._ballots = ResponsibilityChart(self._sample, HEIGHT)
        self._mosaic = MosaicChart(ballots, height=HEIGHT, by_bloc=True, name="half-step")
        return assemble(self, in_grid([self._ballots.figure, self._mosaic.figure], [6, 5]))

    def load(self) -> None:
        self.play(partial(em_steps, self.lab.analysis), steps=self._halves)

    def _halves(self, steps: Iterator[MixtureStep]) -> Iterator[HalfStep]:
        step = next(steps)
        yield HalfStep("start", step, None)
        for following in steps:
            shares = step.responsibilities(self._sample)
            shares.columns = pd.Index(shown_blocs(step).names, name=shares.columns.name)
            yield HalfStep("E", step, shares)
            if following.converged:
                shares = following.to_fit().responsibilities_of(self._sample)
            yield HalfStep("M", following, shares, following.loglik - step.loglik)
            step = following

    def draw(self, frame: HalfStep) -> None:
        ballots = "The ballots" if self._whole else "Some ballots"
        shared, refitted = {
            "start": ("not yet shared", "a random guess"),
            "E": ("▶ shared out", "held still"),
            "M": ("held still", "▶ refitted"),
        }[frame.half]
        self._ballots.draw(frame.responsibilities, f"{ballots}: {shared}")
        self._mosaic.set_title(f"The blocs: {refitted}")
        self._mosaic.draw(shown_blocs(frame.step))
        doubts = doubts_at_the_end(self, frame.step, 0) if self.player.at_end else []
        self.say(*self._told(frame), doubts)
        sample = "ballots" if self._whole else f"ballots.sample({_SAMPLE})"
        self.reproduce(
            f"{step_code(self.analysis, frame.step.number)}"
            f"fit.responsibilities_of({sample})  # the E step from these blocs"
        )

    def result(self) -> MixtureFit | None:
        return self.snapshot and self.snapshot.step.to_fit()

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
            f"Hold the shares of all {self.analysis.data.total:,} ballots still. Each bloc's "
            "weight becomes its average share, and its support moves towards the ballots it holds. "
            f"The log-likelihood moved by {amount(frame.gain)}, to {signed(frame.step.loglik)}."
            + " EM has converged, and the blocs get numbers, by size."
            * frame.step.converged
        )


def _caption(frame: HalfStep) -> str:
    if frame.half == "start":
        return "The start"
    return f"Iteration {frame.step.number + (frame.half == 'E'):,}, {frame.half} step"
