"""Set a truth, draw ballots from it, fit them, and reveal."""

from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.markup import plural
from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.plots.canvas import in_grid
from stvlab_widgets.mixture.shared import HEIGHT, assemble, cautions
from stvlab_widgets.mixture.truth_editor import FRUIT, TruthEditor, secret_truth
from stvlab_widgets.parts import (
    Analysis,
    View,
)
from stvlab_widgets.parts.layout import set_primary


class TruthView(View):
    """The lab's controls choose the model that is fitted, which need not be the true one."""

    label, subtitle = "Set a truth", "Simulated ballots, on which voters rank five fruits"

    def build(self) -> widgets.Widget:
        self._editor = TruthEditor(self.controls, self.analysis.model.components, self._set)
        self._truth = self._editor.read()
        self._drawn: Ballots | None = None
        self._secret = self._revealed = False
        self._secrets = self._draws = self._draw_seed = 0

        toolbar = self.toolbar
        toolbar.button("secret", "Secret truth", self._keep_secret, "Let the lab set a truth")
        for size in (100, 10_000):
            toolbar.button(str(size), f"Draw {size:,}", partial(self._sample, size))
        toolbar.button(
            "fit", "Fit", self._fit_drawn, "Fit the model chosen above to the drawn ballots"
        )
        toolbar.button("reveal", "Reveal", self._reveal, "Put the truth beside the fit")
        fruit = Ballots.from_rankings([FRUIT])
        self._true = MosaicChart(fruit, "The truth", height=HEIGHT, name="truth")
        self._found = MosaicChart(fruit, "The fit", height=HEIGHT, name="found")
        for chart in (self._true, self._found):
            chart.figure.xaxis.axis_label = "Share of voters"
        self._found.figure.yaxis.visible = False  # the truth's serves for both
        figure = in_grid([self._true.figure, self._found.figure], [9, 7])
        return assemble(self, figure, 2, fruit)

    def load(self) -> None:
        if self.fit is None:
            self._start_again(self._drawn)
        else:
            self._fit_drawn()

    def _sample(self, size: int) -> None:
        """Each draw has a new seed, to show how much one sample differs from the next."""
        self._draw_seed, self._draws = self.lab.analysis.seed + self._draws, self._draws + 1
        self._start_again(self._truth.blocs.simulate(size, seed=self._draw_seed))

    def _fit_drawn(self) -> None:
        if self._drawn is None:
            return
        code = (
            f"import stvlab as sl\nfrom stvlab.mixture import Blocs\n\ntruth = {self._truth.code}\n"
            f"ballots = truth.simulate({self._drawn.total}, seed={self._draw_seed})\n"
        )
        chosen = self.lab.analysis
        model = replace(
            chosen.model, gating=None, unranked="below", damping=_for_fruit(chosen.model.damping)
        )
        analysis = Analysis(self._drawn, "ballots", code, model, chosen.seed)

        def done(fit: MixtureFit) -> None:
            self.fit, self._fit_code = fit, self.lab.fits.code(analysis)
            self._paint()

        self.work(partial(self.lab.fits.of, analysis), done, "Fitting")

    def _reveal(self) -> None:
        self._revealed = True
        self._paint()

    def _set(self) -> None:
        self._truth, self._secret = self._editor.read(), False
        self._start_again(None)

    def _keep_secret(self) -> None:
        self._secrets += 1
        self._truth, self._secret = secret_truth(self.lab.analysis.seed, self._secrets), True
        self._start_again(None)

    def _start_again(self, drawn: Ballots | None) -> None:
        self.runner.cancel(self.job)
        self._drawn, self.fit, self._revealed = drawn, None, False
        self._paint()

    def _paint(self) -> None:
        drawn, fit, buttons = self._drawn, self.result(), self.toolbar.widgets
        if self._revealed or (drawn is None and not self._secret):
            self._true.draw(self._truth.blocs)
        else:
            self._true.cover("Hidden until\nyou press Reveal")
        self._found.set_title("The fit" if fit or not drawn else "The drawn ballots")
        if fit is not None:
            self._found.draw(fit.blocs)
        elif drawn is not None:
            shares = drawn.first_preferences.to_numpy()[None] / drawn.total
            self._found.draw_columns(np.ones(1), shares, ["All ballots"], ["First preferences"])
        else:
            self._found.cover("Draw some ballots,\nthen fit them")
        buttons["fit"].disabled, buttons["reveal"].disabled = drawn is None, fit is None
        following = "100" if drawn is None or self._revealed else "reveal" if fit else "fit"
        for name, button in buttons.items():
            set_primary(button, name == following)
        self.say(*self._told(fit), cautions(fit))
        matching = "fit = fit.matched_to(truth)\n" * self._revealed
        self.reproduce(f"{self._fit_code}{matching}fit.plot()" if fit else "")

    def _told(self, fit: MixtureFit | None) -> tuple[str, str]:
        if self._drawn is None:
            if self._secret:
                return "The lab has set a secret truth.", (
                    "It has from one to four blocs, and owes nothing to the sliders. Draw some "
                    "ballots, and see whether you can work it out."
                )
            return "Set a truth.", (
                "Real voters never show which bloc they are in, so try the method on made-up ones. "
                "Shape an electorate with the sliders, then draw ballots from it."
            )
        ballots = f"{self._drawn.total:,} simulated ballots"
        if fit is None:
            return f"{ballots}.", (
                "The truth is now hidden, and the ballots are all that the model will see. First "
                "preferences alone show no blocs. Press Fit."
            )
        if not self._revealed:
            return f"{fit.model.label}, fitted to {ballots}.", (
                f"BIC is {fit.bic:,.1f}. How near to the truth do you think it is? Press Reveal."
            )
        truth = self._truth.blocs
        if fit.blocs.names != truth.names:
            return f"The truth has {plural(len(truth.names), 'bloc')}.", (
                f"You asked for {plural(fit.model.components, 'component')}"
                f"{', one of them noise' * fit.model.noise}, and EM always finds as many as it is "
                "asked for. See which true blocs it has split or merged."
            )
        support = 100 * np.abs(fit.blocs.support - truth.support)
        return f"From {ballots},", (
            f"the fit misses a true support by {support.mean():.1f} percentage points on average, "
            f"and by {support.max():.1f} at worst. No weight is out by more than "
            f"{100 * np.abs(fit.blocs.weights - truth.weights).max():.1f}. "
            "Draw again to see how much of that is luck."
        )

    def result(self) -> MixtureFit | None:
        if self.fit is not None and self._revealed:
            return self.fit.matched_to(self._truth.blocs)
        return self.fit


def _for_fruit(damping: Any) -> Any:
    """Pins were set for the lab's own ballots, which may have more levels or fewer."""
    if isinstance(damping, str):
        return damping
    return (*damping, *[None] * len(FRUIT))[: len(FRUIT) - 1]
