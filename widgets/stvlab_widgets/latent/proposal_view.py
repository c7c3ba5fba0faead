"""The sampler in slow motion, on a few ballots."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING

from stvlab.ballots import Ballots
from stvlab.latent.charts.proposals import DecisionChart, ProposalChart
from stvlab.latent.proposals import Proposal
from stvlab.plots.labels import surnames
from stvlab_widgets.latent.frame import SideShow, beside, story
from stvlab_widgets.latent.session import Session
from stvlab_widgets.parts.layout import Text, replace_children

if TYPE_CHECKING:
    from stvlab_widgets.latent.lab import MapLab

BALLOTS = 12
_PROPOSALS = 2000
# Enough proposals to show how far everyone strays, which sets the frame.
_PREVIEW = 300


class ProposalView(SideShow[Proposal]):
    def __init__(self, lab: "MapLab") -> None:
        super().__init__(lab, "Proposal", speed=1)

    def caption(self, proposal: Proposal) -> str:
        return f"Proposal {proposal.number:,}"

    def load(self, session: Session) -> None:
        few = self._few(session)
        preview: list[Proposal] = []

        def steps() -> Iterator[Proposal]:
            proposals = islice(session.model.proposals(few, seed=session.seed), _PROPOSALS)
            preview.extend(islice(proposals, _PREVIEW))
            return chain(preview, proposals)

        self.player.load(steps, on_ready=lambda: self._build(session, few, preview), play=False)

    def show(self, proposal: Proposal) -> None:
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
        self.story.text = f"{self._offer(proposal)} The acceptance ratio is {ratio}. {verdict}"

    def code(self) -> str:
        seed = self.session.seed
        return (
            f"few = ballots.sample({self._few(self.session).total}, seed={seed})\n"
            f"proposal = next(p for p in model.proposals(few, seed={seed}) "
            f"if p.number == {self.player.current.number})\n"
        )

    def _few(self, session: Session) -> Ballots:
        return session.ballots.sample(min(BALLOTS, session.ballots.total), seed=session.seed)

    def _build(self, session: Session, few: Ballots, preview: list[Proposal]) -> None:
        self.ready(session)
        self._labels = surnames(few.candidates)
        self.chart = ProposalChart(session.outline, preview, self.lab._dimensions)
        self.decision, self.story = DecisionChart(), story(112)
        tune = "The random walk moves each voter in turn, then each candidate."
        if session.model.sampler == "fast":
            tune = (
                "The fast sampler offers each voter a fresh place that suits their ballot, then "
                "a plain step, and then moves the whole map at once. Its ratios also allow for "
                "how places are offered."
            )
        note = Text(f"Slow motion, on just {few.total} of the ballots. {tune}", kind="note")
        pane, gauge = self.lab._pane(self.chart.figure), self.lab._pane(self.decision.figure)
        replace_children(self.body, beside(pane, self.story, gauge, note))

    def _offer(self, proposal: Proposal) -> str:
        if proposal.index is None:
            return "Every candidate is offered a move, with the voters following along."
        if proposal.mover == "candidate":
            return f"{self._labels[proposal.index]} is offered a step."
        ranked = [self._labels[j] for j in proposal.rankings[proposal.index] if j >= 0]
        ballot = ", ".join(ranked[:3]) + ", …" * (len(ranked) > 3)
        return f"Voter {proposal.index + 1} (ballot: {ballot}) is offered a new place."
