"""Slow, plain versions of the model's arithmetic, and small elections to try them on."""

from itertools import product

import numpy as np
from scipy import stats

import stvlab as sl

TRUTH = np.array(
    [
        [0.60, 0.25, 0.05, 0.04, 0.03, 0.03],
        [0.03, 0.05, 0.55, 0.30, 0.04, 0.03],
        [0.04, 0.03, 0.03, 0.05, 0.50, 0.35],
    ]
)


def election(rankings, counts=None, candidates="ABCD"):
    return sl.Ballots.from_rankings([list(r) for r in rankings], counts, list(candidates))


def simulated(voters, support=TRUTH, prior=0.5, seed=0, names="ABCDEF"):
    """Ballots of three to five names, and the true memberships behind them."""
    rng = np.random.default_rng(seed)
    memberships = rng.dirichlet(np.full(len(support), prior), voters)
    rankings = []
    for membership in memberships:
        left, ranking = np.ones(support.shape[1]), []
        for profile in rng.choice(len(support), rng.integers(3, 6), p=membership):
            weights = support[profile] * left
            ranking.append(rng.choice(len(left), p=weights / weights.sum()))
            left[ranking[-1]] = 0
        rankings.append([names[number] for number in ranking])
    return sl.Ballots.from_rankings(rankings, candidates=list(names)), memberships


def choice_chances(support, ranking):
    """``(levels, ..., profiles)`` from ``(..., profiles, candidates)``."""
    left, chances = list(range(support.shape[-1])), []
    for candidate in ranking:
        if candidate >= 0:
            chances.append(support[..., candidate] / support[..., left].sum(axis=-1))
            left.remove(candidate)
    return np.array(chances)


def enumerated(support, ranking, prior):
    """A ballot's probability and its voter's mean memberships, summed over every labelling."""
    chances = choice_chances(support, ranking)
    profiles = support.shape[-2]
    total, means = 0.0, 0.0
    for labels in product(range(profiles), repeat=len(chances)):
        urn, weight = np.full(profiles, prior), 1.0
        for level, label in enumerate(labels):
            weight = weight * chances[level, ..., label] * urn[label] / urn.sum()
            urn[label] += 1
        total, means = total + weight, means + weight[..., None] * urn / urn.sum()
    return total, means / total[..., None]


def prior_points(power, shape, prior):
    """Evenly spread points of the supports' Dirichlet prior, for quadrature."""
    points = stats.qmc.Sobol(int(np.prod(shape)), seed=0).random_base2(power)
    weights = stats.gamma.ppf(points, prior).reshape(-1, *shape)
    return weights / weights.sum(axis=-1, keepdims=True)
