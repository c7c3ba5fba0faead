"""One sweep of the first chain: each profile's proposal, its ratio, and what became of it."""

import ipywidgets as widgets
import numpy as np

from stvlab.membership.charts.profiles import ProfileChart
from stvlab.membership.steps import LiveSummary
from stvlab_widgets.membership.shared import SHORT
from stvlab_widgets.parts import Text, View, column

_GIBBS = (
    "Gibbs draws straight from a conditional posterior, so its ratio is always 1 and nothing is "
    "rejected. The surrogate Metropolis sampler does reject."
)
_HAMILTONIAN = " With this many ballots, a Hamiltonian move comes first."
_SURROGATE = (
    "Each proposal is drawn near the peak of an easier curve, the surrogate, and accepted with the "
    "chance given by its ratio. A support below zero is impossible."
)
_UPHILL = " In the warm-up, any uphill move is taken."


class ProposalView(View):
    label = "Single steps"

    def build(self) -> widgets.Widget:
        label = "Support in chain 1. Bars: before this sweep. Diamonds: proposed."
        ballots, self._profiles = self.analysis.data, self.analysis.model.profiles
        self._chart = ProfileChart(ballots, self._profiles, label, height=SHORT, name="proposal")
        self.reproduce("fit.acceptance")
        self._chart.marks.glyph.update(marker="diamond", size=10, fill_alpha=0.9)
        self.note = Text(kind="note")
        return column(self.add_pane(self._chart.figure), self.note)

    def draw(self, summary: LiveSummary) -> None:
        step, gibbs = summary.step, self.lab.analysis.model.sampler == "gibbs"
        gibbs_note = _GIBBS + _HAMILTONIAN * step.sampler.hamiltonian
        self.note.text = gibbs_note if gibbs else _SURROGATE + _UPHILL * step.warming_up
        if (moves := step.moves) is None:
            support = step.support[0]
            self._chart.draw(
                support, np.stack([support] * 2), None, ["Press Step"] * self._profiles
            )
            return
        current, proposed, ratios, accepted = (values[0] for values in moves)
        fates = list(map(self._fate, proposed.min(axis=1) <= 0, ratios, accepted))
        self._chart.draw(current, np.stack([current, proposed]), proposed[None], fates)

    def _fate(self, impossible: bool, ratio: float, accepted: bool) -> str:
        number = "> 99" if ratio > 99 else "< 0.01" if ratio < 0.01 else f"{ratio:.2f}"
        if self._profiles > 5:
            return f"{'✓' if accepted else '✗'} {'impossible' if impossible else f'ratio {number}'}"
        reason = "impossible, ratio 0" if impossible else f"ratio {number}"
        return f"{'✓ accepted' if accepted else '✗ rejected'}: {reason}"
