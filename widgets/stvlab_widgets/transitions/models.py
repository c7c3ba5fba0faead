"""The three models' answers side by side."""

from dataclasses import replace
from typing import TYPE_CHECKING

from stvlab.transitions import TransitionFit, Transitions
from stvlab.transitions.charts.matrix import MatrixChart
from stvlab.transitions.model import KINDS
from stvlab_widgets.parts.layout import Text, row
from stvlab_widgets.transitions.settings import model_code
from stvlab_widgets.transitions.view import View

if TYPE_CHECKING:
    from stvlab_widgets.transitions.lab import TransitionLab

_STARTS = 4
_IDEAS = (
    "Least squares picks the rates that predict the second election best.",
    "The multinomial model gives every unit the same rates, and blames the rest on chance.",
    "The Dirichlet model lets each unit draw its own rates around shared ones.",
)


class ModelsView(View):
    def __init__(self, lab: "TransitionLab") -> None:
        super().__init__(lab)
        self._models: list[Transitions] = []
        self._charts = [
            MatrixChart(lab.returns, label, width=345, name=kind) for kind, label in KINDS.items()
        ]
        ideas = row(*(Text(idea, kind="note") for idea in _IDEAS), kind="split")
        self._lay_out(ideas, *(chart.figure for chart in self._charts))

    def refresh(self) -> None:
        lab, returns = self.lab, self.lab.chosen
        models = [replace(lab.settings.model, kind=kind, method="direct") for kind in KINDS]
        lab._background(
            "models",
            lambda: [m.fit(returns, starts=_STARTS, seed=lab.seed, progress=False) for m in models],
            self._show,
            "Fitting three models",
        )

    def code(self) -> str:
        models = ", ".join(map(model_code, self._models))
        options = f"starts={_STARTS}, seed={self.lab.seed}"
        return f"fits = [model.fit(returns, {options}) for model in [{models}]]\n"

    def _show(self, fits: list[TransitionFit]) -> None:
        self._models = [fit.model for fit in fits]
        for chart, fit in zip(self._charts, fits, strict=True):
            chart.draw(fit.flows, f"{KINDS[fit.model.kind]}: χ² {fit.chi_square:,.0f}")
        optima = fits[-1].optima
        peaks = (
            f"reached {len(optima)} optima; the highest is shown" if len(optima) > 1 else "agree"
        )
        self.story.text = (
            "Chi-square (χ²) adds up how far the units fall from what a model expects. A model "
            f"that fits scores near its degrees of freedom, about {fits[-1].degrees_of_freedom:,} "
            f"here. The Dirichlet model's {optima['starts'].sum()} starts {peaks}."
        )
