"""The three classic models' answers side by side."""

from dataclasses import replace
from functools import partial

import ipywidgets as widgets

from stvlab.core.source import Code, call, literal
from stvlab.transitions import TransitionFit
from stvlab.transitions.charts.matrix import MatrixChart
from stvlab.transitions.model import KINDS
from stvlab_widgets.parts import Text, View, row
from stvlab_widgets.transitions.shared import assemble

_STARTS = 4
_IDEAS = {
    "least-squares": "Least squares picks the rates that predict the second election best.",
    "multinomial": "The multinomial model gives every unit the same rates, and blames chance.",
    "dirichlet": "The Dirichlet model lets each unit draw its own rates around shared ones.",
}


class ModelsView(View):
    label = "Three models"

    def build(self) -> widgets.Widget:
        self.player, returns = None, self.lab.opened.data
        self._charts = [MatrixChart(returns, KINDS[kind], width=300, name=kind) for kind in _IDEAS]
        for chart in self._charts[1:]:
            chart.figure.yaxis.axis_label = ""
        notes = [Text(idea, kind="note", flex="1 1 200px") for idea in _IDEAS.values()]
        ideas = row(*notes, kind="split")
        return assemble(self, ideas, *(chart.figure for chart in self._charts))

    def load(self) -> None:
        analysis = self.lab.analysis
        models = [replace(analysis.model, kind=kind, method="direct") for kind in _IDEAS]
        options = {"starts": _STARTS, "seed": analysis.seed}
        fitting = call("model.fit", Code("returns"), **options)
        code = f"fits = [{fitting} for model in {literal(models)}]"

        def work(_: object) -> list[TransitionFit]:
            return [model.fit(analysis.data, **options, progress=False) for model in models]

        self.work(work, partial(self._compare, code), "Fitting three models")

    def _compare(self, code: str, fits: list[TransitionFit]) -> None:
        self.reproduce(code, fits=fits)
        for chart, fit in zip(self._charts, fits, strict=True):
            chart.draw(fit.flows, f"{KINDS[fit.model.kind]}: χ² {fit.chi_square:,.0f}")
        optima = fits[-1].optima
        peaks = (
            f"reached {len(optima)} optima; the highest is shown" if len(optima) > 1 else "agree"
        )
        self.story.text = (
            "Chi-square (χ²) adds up how far the units fall from what a model expects. A model "
            f"that fits scores near its degrees of freedom, about {fits[-1].degrees_of_freedom:,} "
            "here. That tests its account of the spread, and does not say whose rates are right. "
            f"The Dirichlet model's {optima['starts'].sum()} starts {peaks}."
        )
