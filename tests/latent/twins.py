"""The model written out plainly, from its definition."""

import numpy as np
from scipy.special import logsumexp

import stvlab as sl
from stvlab.latent import CandidateMap


def ballot_loglik(ranking, voters, positions, valence):
    """Broadcasts ``voters (..., D)``, ``positions (..., N, D)`` and ``valence (..., N)``."""
    utility = valence - ((voters[..., None, :] - positions) ** 2).mean(axis=-1)
    left, total = list(range(utility.shape[-1])), 0
    for choice in ranking:
        if choice >= 0:
            total = total + utility[..., choice] - logsumexp(utility[..., left], axis=-1)
            left.remove(choice)
    return total


def true_map(dimensions=2, candidates=6, seed=0, names=None):
    rng = np.random.default_rng(seed)
    table = rng.normal(size=(candidates, 1 + dimensions)) * 0.4
    names = names or [f"C{number}" for number in range(candidates)]
    like = sl.Ballots.from_rankings([names, names[:2], names[:3]], candidates=names, seats=2)
    return CandidateMap(sl.LatentSpace(dimensions), like, table - table.mean(axis=0))
