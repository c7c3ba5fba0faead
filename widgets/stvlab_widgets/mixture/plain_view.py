"""The blocs, for a reader who knows no statistics."""

import ipywidgets as widgets
import numpy as np

from stvlab.core.markup import plural
from stvlab.mixture import Blocs, MixtureFit
from stvlab.mixture.charts.mosaic import MosaicChart, favourites
from stvlab.mixture.defaults import plain_cautions
from stvlab_widgets.mixture.fitting import Iterate, iterates, shown_blocs, step_code
from stvlab_widgets.mixture.shared import FAST, HEIGHT, assemble
from stvlab_widgets.parts import View

_MAX_BLOCS_TOLD = 5
_PACE = {"noun": "Guess"}


class PlainView(View):
    label = "In plain words"

    def build(self) -> widgets.Widget:
        self.add_player(lambda frame: f"Guess {frame.step.number + 1:,}", **FAST | _PACE)
        slider = self.lab.controls.widgets["components"]
        slider.description, slider.tooltip = "Blocs", "How many kinds of voter to look for"
        self._mosaic = MosaicChart(self.analysis.data, "Each column is a bloc", height=HEIGHT)
        self._mosaic.figure.xaxis.axis_label = "Share of the voters"
        self._mosaic.figure.yaxis.axis_label = "Chance of being put first"
        return assemble(self, self._mosaic.figure, key=self.analysis.data)

    def load(self) -> None:
        analysis, fits = self.lab.analysis, self.lab.fits

        def best_run() -> tuple[int, object]:
            # This reader cannot judge between starts, so the one that ends best is played.
            start = fits.of(analysis).start if analysis.fit or fits.starts > 1 else 0
            return start, iterates(analysis, start)

        self.play(best_run, self._adopt, steps=lambda made: made[1])

    def draw(self, frame: Iterate) -> None:
        step, blocs = frame.step, self.analysis.model.components
        if self.player.at_end or step.converged:
            heading = "Finished." if step.converged else "Stopped, though still changing a little."
            self.say(heading, _told(shown_blocs(step)), plain_cautions(step.to_fit()))
        elif step.number == 0:
            self.say(
                "A blind guess.",
                f"Suppose that the voters form {plural(blocs, 'bloc')} of like mind. The computer "
                "made up each bloc's likes at random. Press Play, and the ballots correct it.",
            )
        else:
            self.say(
                "A better guess.",
                "The computer shared each ballot among the blocs that it most resembles, and then "
                "redrew each bloc from its ballots. It repeats this until nothing changes.",
            )
        self._mosaic.draw(shown_blocs(step))
        self.reproduce(f"{step_code(self.analysis, step.number, self.start)}fit.plot()")

    def result(self) -> MixtureFit | None:
        return self.snapshot and self.snapshot.step.to_fit()

    def _adopt(self, made: tuple[int, object]) -> None:
        self.start = made[0]


def _told(blocs: Blocs) -> str:
    order = np.argsort(-blocs.weights, kind="stable")
    if len(order) == 1:
        return f"Taken as one bloc, the voters favour {favourites(blocs, 0)}."
    return " ".join(
        f"{blocs.names[k]}, with {blocs.weights[k]:.0%} of the voters, favours "
        f"{favourites(blocs, k)}."
        for k in order[:_MAX_BLOCS_TOLD]
    )
