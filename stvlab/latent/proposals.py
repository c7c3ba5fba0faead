"""A chain in slow motion: one snapshot for each proposal."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array, frozen
from stvlab.inference.chains import LiveChains, State
from stvlab.latent.sampling import MapSampler, Move


@dataclass(frozen=True, eq=False)
class Proposal:
    """One Metropolis-Hastings decision, on the aligned map.

    Attributes
    ----------
    mover
        ``"voter"``, ``"candidate"``, or ``"map"`` when everyone moves at once.
    index
        Which voter or candidate, or None for the whole map.
    positions, voters
        Where everyone stood, as ``(candidates, D)`` and ``(voters, D)``.
    proposed_positions, proposed_voters
        Where they would stand.
    rankings
        Each voter's ballot, as in `Ballots.rankings`.
    ratio, uniform
        The proposal is accepted if the uniform draw is below the acceptance ratio.
    """

    number: int
    sweep: int
    mover: str
    index: int | None
    positions: Array
    voters: Array
    proposed_positions: Array
    proposed_voters: Array
    rankings: Array
    ratio: float
    uniform: float

    @property
    def accepted(self) -> bool:
        return self.uniform < self.ratio


def single_proposals(
    sampler: MapSampler, ballots: Ballots, warmup: int, seed: int
) -> Iterator[Proposal]:
    live = LiveChains.start(sampler, chains=1, warmup=warmup, seed=seed)
    if warmup:
        live.advance(warmup)
    total, number = ballots.total, 0
    rankings = frozen(ballots.distinct.rankings[sampler.electorate.rows[:total]])
    made: list[tuple[State, Move]] = []
    sampler.watcher = lambda state, move: made.append((dict(state), move))
    for sweep in live.sweeps():
        for state, move in made:
            turn = sampler.alignment(state)
            positions = frozen(state["positions"] @ turn), frozen(move.positions @ turn)
            voters, targets = state["voters"].T[:total] @ turn, move.voters.T[:total] @ turn
            with np.errstate(over="ignore"):
                ratios, uniforms = np.exp(move.log_ratio).ravel(), np.exp(move.log_uniform).ravel()
            for turn_taken in range(total if move.who == "voter" else 1):
                proposed, index = targets, move.candidate
                if move.who == "voter":
                    proposed, index = voters.copy(), turn_taken
                    proposed[index] = targets[index]
                number += 1
                proposal = Proposal(
                    number, sweep.number, move.who, index,
                    positions[0], frozen(voters), positions[1], frozen(proposed),
                    rankings, float(ratios[turn_taken]), float(uniforms[turn_taken]),
                )  # fmt: skip
                yield proposal
                voters = proposed if proposal.accepted else voters
        made.clear()
