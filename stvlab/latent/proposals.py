"""A chain in slow motion: one snapshot for each proposal."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stvlab.core.arrays import Array, frozen
from stvlab.inference.chains import LiveChains, State
from stvlab.latent.sampling import MapSampler, Move


@dataclass(frozen=True, eq=False)
class Proposal:
    """One Metropolis-Hastings decision, on the aligned map.

    Attributes
    ----------
    number, sweep : int
        Which proposal this is, from 1, and the sweep that it belongs to.
    mover : str
        ``"voter"``, ``"candidate"``, or ``"map"`` when everyone moves at once.
    index : int or None
        Which voter or candidate, or None for the whole map.
    positions, voters : numpy.ndarray
        Where everyone stood, as ``(candidates, D)`` and ``(voters, D)``.
    proposed_positions, proposed_voters : numpy.ndarray
        Where they would stand.
    rankings : numpy.ndarray
        Each voter's ballot, as in ``ballots.rankings``.
    ratio, uniform : float
        The acceptance ratio, and the uniform draw that it is compared with.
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
        """Whether the uniform draw fell below the acceptance ratio."""
        return self.uniform < self.ratio


def single_proposals(sampler: MapSampler, warmup: int, seed: int) -> Iterator[Proposal]:
    live = LiveChains.start(sampler, chains=1, warmup=warmup, seed=seed)
    if warmup:
        live.advance(warmup)
    total, number = sampler.ballots.total, 0
    rankings = frozen(sampler.ballots.distinct.rankings[sampler.electorate.rows[:total]])
    made: list[tuple[State, Move]] = []
    sampler.on_proposal = lambda state, move: made.append((dict(state), move))
    for sweep in live.sweeps():
        for state, move in made:
            rotation = sampler.alignment(state)
            positions = frozen(state["positions"] @ rotation), frozen(move.positions @ rotation)
            voters, targets = state["voters"].T[:total] @ rotation, move.voters.T[:total] @ rotation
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
