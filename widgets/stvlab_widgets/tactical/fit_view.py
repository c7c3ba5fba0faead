"""The live fit."""

import ipywidgets as widgets

from stvlab.core.markup import signed
from stvlab.tactical import TacticalFit
from stvlab.tactical.charts.estimates import CoefficientChart, IterationChart
from stvlab_widgets.parts import View, row, styled


class FitView(View):
    label = "The fit"

    def build(self) -> widgets.Widget:
        self._trace, self._coefficients = IterationChart(), CoefficientChart(self.lab.result)
        trace = styled(self.add_pane(self._trace.figure), flex="1.7 1 480px")
        return row(trace, self.add_pane(self._coefficients.figure), kind="split")

    def draw(self, fit: TacticalFit) -> None:
        self._trace.draw(self.player.seen)
        self._coefficients.draw(fit)

    def sentence(self, fit: TacticalFit) -> str:
        loglik = signed(fit.loglik, ",.2f")
        if not fit.model.types:
            return (
                "This is a plain conditional logit, in which everyone is sincere, so Newton's "
                f"method fits it directly. The log-likelihood is {loglik}."
            )
        if fit.number == 0:
            return (
                "The start: the coefficients of a plain logit, which takes every vote as sincere, "
                "and a guess that all types of voter are equally common. Press Play or Step."
            )
        rise = fit.trace.iloc[-1] - fit.trace.iloc[-2]
        size = f"{rise:,.3f}" if rise >= 0.001 else "less than 0.001"
        gain = f"That raised the log-likelihood by {size}."
        if fit.finished:
            return (
                f"Finished after {fit.em_steps} EM and {fit.number - fit.em_steps} Newton steps, "
                f"at a log-likelihood of {loglik}. {share_sentence(fit)}"
            )
        if fit.method == "EM":
            return (
                "An EM step: give each voter a posterior probability of each type, then refit as "
                f"if those were known. {gain} EM never goes downhill, but its steps shrink."
            )
        switch = (
            "The switch to Newton's method" if fit.number == fit.em_steps + 1 else "Newton again"
        )
        return (
            f"{switch}: use the likelihood's curvature (Louis's information) to jump towards "
            f"its peak. {gain}"
        )


def share_sentence(fit: TacticalFit) -> str:
    sentences = []
    for label, share, low, high in fit.share_intervals().itertuples():
        ballot, name = ("", label) if isinstance(label, str) else (f" ({label[0]})", label[1])
        if name != "sincere":
            sentences.append(
                f"{share:.1%} of voters are {name}{ballot}, with a 95% interval from {low:.1%} "
                f"to {high:.1%}."
            )
    return " ".join(sentences)
