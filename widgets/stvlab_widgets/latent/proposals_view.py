"""The sampler in slow motion, on a few ballots."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import ipywidgets as widgets

from stvlab.inference.posterior_fit import data_cautions
from stvlab.latent.charts.proposals import DecisionChart, ProposalChart
from stvlab.latent.proposals import Proposal
from stvlab.plots.labels import surnames
from stvlab_widgets.latent.shared import (
    beside,
    map_size,
    narrate,
    show_map,
)
from stvlab_widgets.parts import (
    Text,
    View,
    column,
    styled,
)

BALLOTS = 12
_PROPOSALS = 2000
# Enough proposals to show how far everyone strays, which sets the frame.
_PREVIEW = 300
_SAMPLERS = {
    "random-walk": "The random walk moves each voter in turn, then each candidate.",
    "fast": "With so few, the fast sampler offers each voter a plain step, and then slides the "
    "whole map along the slope of the posterior, a method called Hamiltonian Monte Carlo.",
}


class ProposalView(View):
    label, standalone = "Single steps", True

    def build(self) -> widgets.Widget:
        self.add_player(
            lambda p: f"Proposal {p.number:,}", noun="Proposal", speeds=(1, 3, 10), speed=1
        )
        self._map, self.decision, self._note = self.add_pane(), DecisionChart(), Text(kind="note")
        body = beside(self, 112, self.add_pane(self.decision.figure), self._note)
        return column(self.player.widget, styled(body, min_height="392px"))

    def key(self) -> object:
        return self.lab.analysis, self.lab.run.dimensions

    def load(self) -> None:
        run, few = self.lab.run, self.lab.analysis.sampled(BALLOTS)

        def work() -> tuple[list[Proposal], Iterator[Proposal]]:
            proposals = islice(few.run("proposals"), _PROPOSALS)
            return list(islice(proposals, _PREVIEW)), proposals

        def ready(made: Any) -> None:
            self._few, self._labels = few, surnames(few.data.candidates)
            self.chart = ProposalChart(
                run.outline, made[0], run.dimensions, map_size(self, toolbar=False)
            )
            show_map(self._map, self.chart.figure)
            sampler = _SAMPLERS[few.model.sampler]
            self._note.text = f"Slow motion, on just {few.data.total} of the ballots. {sampler}"

        self.play(work, ready, steps=chain.from_iterable, play=False)

    def draw(self, proposal: Proposal) -> None:
        self.chart.draw(proposal)
        self.decision.draw(proposal)
        ratio = (
            f"{proposal.ratio:,.2f}" if 0.005 <= proposal.ratio < 1e4 else f"{proposal.ratio:.1e}"
        )
        if proposal.ratio >= 1:
            verdict = "That is at least 1, so the move is accepted."
        elif proposal.accepted:
            verdict = f"The random draw, {proposal.uniform:.2f}, is below it: accepted."
        else:
            verdict = f"The random draw, {proposal.uniform:.2f}, is above it: rejected."
        story = f"{self._offer(proposal)} The acceptance ratio is {ratio}. {verdict}"
        narrate(self, story, data_cautions(self._few.data))
        finding = f"p for p in {self._few.call('proposals')} if p.number == {proposal.number}"
        self.reproduce(f"{self._few.model_code}proposal = next({finding})", proposal=proposal)

    def _offer(self, proposal: Proposal) -> str:
        if proposal.index is None:
            return "Every candidate is offered a move, with the voters following along."
        if proposal.mover == "candidate":
            return f"{self._labels[proposal.index]} is offered a step."
        ranked = [self._labels[j] for j in proposal.rankings[proposal.index] if j >= 0]
        ballot = ", ".join(ranked[:3]) + ", …" * (len(ranked) > 3)
        return f"Voter {proposal.index + 1} (ballot: {ballot}) is offered a new place."
