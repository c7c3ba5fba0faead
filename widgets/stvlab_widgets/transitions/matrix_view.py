"""The matrix as a heat map and as flows, while it converges."""

from typing import Any

import ipywidgets as widgets

from stvlab.core.arguments import listed
from stvlab.core.markup import plural, signed
from stvlab.transitions import TransitionFit
from stvlab.transitions.charts.flows import FlowChart
from stvlab.transitions.charts.matrix import MatrixChart
from stvlab_widgets.parts import (
    View,
)
from stvlab_widgets.transitions.shared import SavedStep, assemble, cautions


class MatrixView(View):
    label = "Matrix and flows"

    def build(self) -> widgets.Widget:
        self._matrix = MatrixChart(self.lab.opened.data)
        self._flows = FlowChart(self.lab.opened.data, "The same voters, as flows")
        return assemble(self, self.player.widget, self._matrix.figure, self._flows.figure)

    def draw(self, snapshot: Any) -> None:
        fit = snapshot.to_fit()
        flows = fit.flows
        self._matrix.draw(flows)
        self._flows.draw(flows)
        likelihood = f"Log-likelihood {signed(fit.loglik, ',.2f')}."
        if isinstance(snapshot, SavedStep):
            text = f"The saved fit; change a control to fit afresh. {likelihood} {verdict(fit)}"
        elif fit.converged:
            steps = plural(snapshot.number, "iteration")
            text = f"Settled after {steps}; Play shows how. {likelihood} {verdict(fit)}"
        elif self.player.at_end:
            text = f"Still moving when stopped after {snapshot.number:,} iterations. {likelihood}"
        elif snapshot.number == 0:
            text = f"The starting guess. {likelihood} Step or Play to improve it."
        else:
            text = f"Iteration {snapshot.number:,}: adjusting the rates to the totals. {likelihood}"
        self.say("", text, cautions(fit) if fit.converged else ())


def verdict(fit: TransitionFit) -> str:
    ratio = fit.chi_square / fit.degrees_of_freedom
    if fit.model.kind == "least-squares":
        return "Least squares seeks only the best prediction, and has no model of how units vary."
    if fit.model.kind == "multinomial":
        if fit.p_value > 0.01:
            return "Chi-square is no larger than chance explains: one matrix serves every unit."
        return (
            f"Chi-square is {ratio:,.{0 if ratio > 10 else 1}f} times its degrees of freedom: the "
            "units differ more than one shared matrix allows."
        )
    if fit.model.kind == "robust":
        return "Each unit has rates of its own, around these. A weak prior keeps them off 0 and 1."
    totals = fit.concentration
    text = "Each unit has rates of its own, around these"
    if (totals < float("inf")).any():
        text += f"; the row {listed([totals.idxmin()])} varies most"
        text += f" (concentration {totals.min():,.1f}: the smaller, the more it varies)"
    if totals.isna().any():
        text += (
            f". With one destination, {listed(totals.index[totals.isna()])} has no concentration"
        )
    return text + "."
