"""Simulated towns where the totals point at the wrong party."""

from typing import TYPE_CHECKING, Any

import numpy as np

from stvlab.transitions import Transitions, simulate_fallacy
from stvlab.transitions.charts.matrix import MatrixChart
from stvlab.transitions.charts.parties import colours_of
from stvlab.transitions.charts.residuals import UnitChart
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.transitions.settings import model_code
from stvlab_widgets.transitions.view import View

if TYPE_CHECKING:
    from stvlab_widgets.transitions.lab import TransitionLab

_NOTICEABLE = 0.04


class FallacyView(View):
    """It has towns of its own, so the lab's data and controls do not bear on it."""

    def __init__(self, lab: "TransitionLab") -> None:
        super().__init__(lab)
        self._code = ""
        self.controls = Controls(lab, self.refresh)
        link = self.controls.slider("link", "Pear is strong in urban towns", 0.9, 0.0, 1.0, 0.05)
        link.layout.width = "300px"
        self.controls.switch("adjust", "Let the rates depend on how urban a town is", False)
        towns, _ = simulate_fallacy(seed=lab.seed)
        self._towns = UnitChart(name="towns")
        self._estimate = MatrixChart(towns, "Estimated from the totals", width=330, name="estimate")
        self._truth = MatrixChart(towns, "What voters really did", width=330, name="truth")
        self._lay_out(
            self.controls.widget, self._towns.figure, self._estimate.figure, self._truth.figure
        )

    def draw(self, snapshot: Any) -> None:
        if not self._code:
            self.refresh()

    def refresh(self) -> None:
        link, adjust, seed = round(self.controls["link"], 2), self.controls["adjust"], self.lab.seed
        model = Transitions("least-squares", covariates="urban" if adjust else None)

        def work() -> Any:
            towns, truth = simulate_fallacy(link, seed=seed)
            return model.fit(towns, starts=1, progress=False), truth

        def done(outcome: Any) -> None:
            self._show(*outcome)
            self._code = (
                f"towns, truth = sl.transitions.simulate_fallacy({link}, seed={seed})\n"
                f"estimate = {model_code(model)}.fit(towns, starts=1).matrix\n"
            )

        self.lab._background("fallacy", work, done, "Simulating")

    def code(self) -> str:
        return self._code

    def _show(self, fit: Any, truth: Any) -> None:
        towns, plum = fit.returns, fit.matrix["Plum"]
        self._estimate.draw(fit.matrix)
        self._truth.draw(truth)
        self._towns.draw(
            towns.traits["Pear_share"],
            towns.after["Plum"] / towns.traits["size"],
            (
                "Simulated towns (dashed: average rates)",
                "Pear's share before",
                "Plum's share after",
            ),
            (np.array([0.0, 1.0]), plum.to_numpy()),
            colour=colours_of(towns)["Plum"],
        )
        guess, real = plum["Pear"], truth.loc["Pear", "Plum"]
        if abs(guess - real) < _NOTICEABLE:
            moral = (
                "Comparing towns that are equally urban puts it right."
                if fit.model.covariates
                else "While Pear's strength says little about the rates, the totals do not mislead."
            )
        else:
            moral = (
                "Plum does well where Pear was strong, but it is Apple's voters there who switch. "
                "Reading people from places like this is the ecological fallacy."
            )
        self.story.text = (
            f"In these simulated towns, least squares says that {guess:.0%} of Pear's voters went "
            f"to the new party, Plum. In truth {real:.0%} did. {moral}"
        )
