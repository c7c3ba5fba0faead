"""Drawing ballots, one choice at a time."""

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arguments import whole_number
from stvlab.core.arrays import Array
from stvlab.core.jit import lean_kernel
from stvlab.plots.colours import lineup_of

MAX_SIMULATED = 20_000_000
# A floor under each weight, so that whoever is left on a long ballot can still be chosen.
_MIN_LOG_WEIGHT = -700.0


def draw_lengths(like: Ballots, size: int | None, rng: np.random.Generator) -> Array:
    """Ballot lengths as common as in ``like``; with no ``size``, just its own, shuffled."""
    if size is None:
        return rng.permutation(np.repeat(like.lengths, like.counts))
    shares = np.bincount(like.lengths, like.counts) / like.total
    return rng.choice(len(shares), whole_number("size", size, most=MAX_SIMULATED), p=shares)


def draw_rankings(
    log_support: Array,
    groups: Array,
    lengths: Array,
    rng: np.random.Generator,
    damping: Array | None = None,
    offers: Array | None = None,
) -> Array:
    """Rankings as `Ballots` holds them, from Plackett-Luce or, with ``damping``, from Benter.

    Parameters
    ----------
    log_support
        ``(groups, candidates)``, up to a constant in each row. A group may be a single voter.
    groups, lengths
        ``(voters,)`` each voter's row of ``log_support``, and how many candidates they rank.
    damping
        The power at each level from the first. The last one serves any later levels.
    offers
        ``(voters, longest)``, to have each voter order the first ``length`` of their own row.
    """
    lengths = np.array(lengths, np.int64)
    powers = np.ones(1) if damping is None else np.asarray(damping, float)[: lengths.max()]
    relative = np.maximum(log_support - log_support.max(axis=1, keepdims=True), _MIN_LOG_WEIGHT)
    weights = np.ascontiguousarray(np.exp(relative[:, None, :] * powers[:, None]), float)
    offers = np.array(np.empty((0, 0)) if offers is None else offers, np.int16, order="C")
    rankings = np.full((len(lengths), lengths.max(initial=0)), -1, np.int16)
    uniforms, remaining = rng.random(lengths.sum()), np.empty(weights.shape[2], np.int64)
    _choose(weights, np.array(groups, np.int64), lengths, offers, uniforms, remaining, rankings)
    return rankings


@lean_kernel
def _choose(
    weights: Array,
    groups: Array,
    lengths: Array,
    offers: Array,
    uniforms: Array,
    remaining: Array,
    rankings: Array,
) -> None:
    _, levels, candidates = weights.shape
    used = 0
    for voter in range(len(groups)):
        size = lengths[voter] if len(offers) else candidates
        for place in range(size):
            remaining[place] = offers[voter, place] if len(offers) else place
        for level in range(min(lengths[voter], size)):
            group, tier, left = groups[voter], min(level, levels - 1), size - level
            total = 0.0
            for place in range(left):
                total += weights[group, tier, remaining[place]]
            target, place = uniforms[used] * total - weights[group, tier, remaining[0]], 0
            while target > 0 and place < left - 1:
                place += 1
                target -= weights[group, tier, remaining[place]]
            rankings[voter, level] = remaining[place]
            remaining[place] = remaining[left - 1]
            used += 1


def simulated_ballots(
    like: Ballots, rankings: Array, covariates: pd.DataFrame | None = None
) -> Ballots:
    """Drawn rankings as an election with the candidates, parties and seats of ``like``."""
    return Ballots(
        like.candidates,
        rankings,
        np.ones(len(rankings), np.int64),
        parties=like.parties,
        lineup=lineup_of(like),
        seats=like.seats,
        covariates=covariates,
        ordered=True,
        title=f"Simulated from a model of {like.title}" if like.title else "Simulated ballots",
    )
