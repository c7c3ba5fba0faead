"""The mixture's mathematics in plain NumPy, one ballot and one choice at a time."""

import numpy as np
from scipy.special import logsumexp

import stvlab as sl
from stvlab.mixture import Blocs

TWO_BLOCS = Blocs(
    [[0.55, 0.25, 0.10, 0.06, 0.04], [0.05, 0.10, 0.15, 0.25, 0.45]], [0.6, 0.4], [1, 0.8, 0.6, 0.4]
)


def choices(ranking, candidates, subsets=False):
    """Each level, who was picked, and who could have been."""
    left = list(ranking[ranking >= 0] if subsets else range(candidates))
    for level, pick in enumerate(ranking[ranking >= 0][: len(left) - 1]):
        yield level, pick, list(left)
        left.remove(pick)


def log_joint(ballots, weights, support, damping, subsets=False):
    logs, table = np.log(support), np.zeros((len(ballots.counts), len(support)))
    for row, ranking in enumerate(ballots.rankings):
        for level, pick, left in choices(ranking, logs.shape[1], subsets):
            scores = damping[level] * logs
            table[row] += scores[:, pick] - np.logaddexp.reduce(scores[:, left], axis=1)
    return table + np.log(weights)


def loglik(ballots, *parameters):
    return ballots.counts @ logsumexp(log_joint(ballots, *parameters), axis=1)


def responsibilities(ballots, *parameters):
    table = log_joint(ballots, *parameters)
    return np.exp(table - logsumexp(table, axis=1, keepdims=True))


def paper_step(ballots, weights, support, damping):
    """One iteration by the formulas in the appendix of the voting-blocs paper."""
    members = responsibilities(ballots, weights, support, damping) * ballots.counts[:, None]
    every_choice = [
        (shares, *choice)
        for shares, ranking in zip(members, ballots.rankings, strict=True)
        for choice in choices(ranking, support.shape[1])
    ]
    above, below = np.zeros_like(support), np.zeros_like(support)
    for shares, level, pick, left in every_choice:
        a, p = damping[level], support[:, left]
        above[:, pick] += a * shares
        below[:, left] += (shares / (p**a).sum(axis=1))[:, None] * a * p ** (a - 1)
    support = above / below / (above / below).sum(axis=1, keepdims=True)

    slopes, bounds = np.zeros(len(damping)), np.full(len(damping), 1e-300)
    for shares, level, pick, left in every_choice:
        logs, powers = np.log(support[:, left]), support[:, left] ** damping[level]
        totals = powers.sum(axis=1)
        slopes[level] += shares @ (np.log(support[:, pick]) - (logs * powers).sum(axis=1) / totals)
        bounds[level] += shares @ ((logs**2).sum(axis=1) / totals)
    damping = np.r_[1, np.clip(damping + slopes / bounds, 0, 1)[1:]]
    return members.sum(axis=0) / ballots.total, support, damping


def random_blocs(components, candidates, seed=0, concentration=1.0):
    rng = np.random.default_rng(seed)
    return Blocs(
        rng.dirichlet(np.full(candidates, concentration), components) + 1e-12,
        rng.dirichlet(np.full(components, 5.0)),
        np.r_[1, rng.uniform(0.3, 1, candidates - 2)],
    )


def arrays(blocs):
    return blocs.weights, blocs.support, blocs.damping


def judged(blocs, judges, sizes, seed=0):
    """Each judge is handed a random few items, and orders them by their bloc's support."""
    rng, items = np.random.default_rng(seed), len(blocs.candidates)
    logs = np.log(blocs.support)[rng.choice(len(blocs.weights), judges, p=blocs.weights)]
    seen = rng.random(logs.shape).argsort(axis=1) < rng.choice(sizes, (judges, 1))
    order = np.where(seen, -logs - rng.gumbel(size=logs.shape), np.inf).argsort(axis=1)
    rankings = np.where(np.arange(items) < seen.sum(axis=1, keepdims=True), order, -1)
    return sl.Ballots(blocs.candidates, rankings[:, : max(sizes)], np.ones(judges, int))
