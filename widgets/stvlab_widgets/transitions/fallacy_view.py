"""Simulated towns where the totals point at the wrong party."""

from typing import Any

import ipywidgets as widgets
import numpy as np

from stvlab.core.source import literal
from stvlab.transitions import Transitions, simulate_fallacy
from stvlab.transitions.charts.matrix import MatrixChart
from stvlab.transitions.charts.parties import colours_of
from stvlab.transitions.charts.residuals import UnitChart
from stvlab_widgets.parts import (
    View,
)
from stvlab_widgets.transitions.shared import assemble

_NOTICEABLE = 0.04


class FallacyView(View):
    """It has towns of its own, so the lab's data and controls do not bear on it."""

    label, subtitle, standalone = "Ecological fallacy", "Simulated towns", True

    def build(self) -> widgets.Widget:
        self.controls.slider("link", "Pear is strong in urban towns", 0.9, (0, 1, 0.05), width=300)
        self.controls.switch("adjust", "Let the rates depend on how urban a town is", False)
        towns, _ = simulate_fallacy(seed=self.analysis.seed)
        self._towns = UnitChart(name="towns")
        self._estimate = MatrixChart(towns, "Estimated from the totals", width=330, name="estimate")
        self._truth = MatrixChart(towns, "What voters really did", width=330, name="truth")
        charts = (self._towns, self._estimate, self._truth)
        return assemble(self, self.controls.widget, *(chart.figure for chart in charts))

    def key(self) -> None:
        return None

    def load(self) -> None:
        link, adjust = round(self.controls["link"], 2), self.controls["adjust"]
        model = Transitions("least-squares", covariates="urban" if adjust else None)

        seed = self.analysis.seed
        code = (
            "import stvlab as sl\n\n"
            f"towns, truth = sl.transitions.simulate_fallacy({link}, seed={seed})\n"
            f"estimate = {literal(model)}.fit(towns, starts=1).matrix\n"
        )

        def work(_: object) -> Any:
            towns, truth = simulate_fallacy(link, seed=seed)
            return model.fit(towns, starts=1, progress=False), truth

        self.work(work, lambda outcome: self._compare(code, *outcome), "Simulating")

    def _compare(self, code: str, fit: Any, truth: Any) -> None:
        self.reproduce(code, estimate=fit.matrix, truth=truth)
        towns, plum = fit.returns, fit.matrix["Plum"]
        self._estimate.draw(fit.matrix)
        self._truth.draw(truth)
        self._towns.draw(
            towns.traits["Pear_share"],
            towns.after["Plum"] / towns.traits["size"],
            ("Towns (large dots are urban)", "Pear's share before", "Plum's share after"),
            (np.array([0.0, 1.0]), plum.to_numpy()),
            colour=colours_of(towns)["Plum"],
            sizes=2 + 9 * towns.covariates["urban"].to_numpy().clip(0, 1),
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
            f"to the new party, Plum. In truth {real:.0%} did. {moral} The dashed line runs from "
            "the estimate for Apple's voters to that for Pear's."
        )
