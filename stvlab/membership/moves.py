"""The two ways to redraw the supports, once every choice has been given to a profile."""

from dataclasses import dataclass

import numpy as np

from stvlab.core.arrays import Array
from stvlab.membership.kernels import exposures, gibbs_weights, set_totals

# Keeps a set's total above zero when its candidates have next to no support.
_MIN_SUPPORT = 1e-100


@dataclass(frozen=True, eq=False)
class Tallies:
    """All that the supports' conditional posterior depends on."""

    remaining: Array  # (candidates, sets)
    wins: Array  # (profiles, candidates) times chosen
    visits: Array  # (profiles, sets) choices made from each set
    prior: float

    def loglik(self, weights: Array) -> Array:
        """Each profile's Plackett-Luce log-likelihood of its own choices."""
        offered = self.visits * np.log(set_totals(self.remaining, weights))
        return np.asarray((self.wins * np.log(weights)).sum(axis=1) - offered.sum(axis=1))

    def surrogate(self, weights: Array) -> tuple[Array, Array]:
        """Mean and standard deviation of the Normal proposal built around ``weights``."""
        shape = self.wins + self.prior
        rate = exposures(self.remaining, self.visits / set_totals(self.remaining, weights))
        # A candidate whom a profile never met has no rate; the prior's own stands in for it.
        unmet = self.prior * len(self.remaining) / weights.sum(axis=1, keepdims=True)
        rate = np.where(rate > 0, rate, unmet)
        # Only the proposal's direction matters. Keeping its sum in place gets more accepted.
        mean = shape / rate
        mean *= weights.sum(axis=1, keepdims=True) / mean.sum(axis=1, keepdims=True)
        return mean, mean / np.sqrt(shape)


def normalised(weights: Array) -> Array:
    return np.asarray(np.maximum(weights / weights.sum(axis=-1, keepdims=True), _MIN_SUPPORT))


def gibbs_move(support: Array, tallies: Tallies, rng: np.random.Generator) -> Array:
    """An exact update through Gamma latent variables: a waiting time for each profile and set.

    Dirichlet supports are normalised Gamma weights. The ballots say nothing of their sum, so it is
    drawn from its prior; given the waits, each weight is Gamma again. Its draw is overrelaxed (sent
    to the far side of that distribution), which leaves the distribution as it is and mixes faster.

    That alone moves a profile's weak candidates very slowly against its strong ones, as choices
    made among the weak pin them to their waits. So each tail of the candidates, from strong to
    weak, is then stretched while the waits of the sets inside it shrink. The factor is Gamma too.
    The order comes from the tallies alone, which keeps the move exact.
    """
    remaining, wins, visits = tallies.remaining, tallies.wins, tallies.visits
    orders = np.argsort(-wins / (1 + exposures(remaining, visits)), axis=1, kind="stable")
    shapes = wins + tallies.prior
    return normalised(gibbs_weights(remaining, support, shapes, visits, orders, tallies.prior, rng))


def surrogate_proposal(
    support: Array, tallies: Tallies, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """The thesis's proposal, its log acceptance ratio, and whether it raises the likelihood.

    The ratio is that of a move between unnormalised weights, whose sum has a flat prior on the log
    scale. The proposal scales with the weights, so normalising them afterwards changes nothing.
    """
    mean, sd = tallies.surrogate(support)
    drawn = mean + sd * rng.standard_normal(support.shape)
    possible = drawn.min(axis=1) > _MIN_SUPPORT
    weights = np.where(possible[:, None], drawn, support)
    log_sum = np.log(weights.sum(axis=1))

    gain = tallies.loglik(weights) - tallies.loglik(support)
    log_prior = (tallies.prior - 1) * np.log(weights / support).sum(axis=1)
    log_prior -= tallies.prior * support.shape[1] * log_sum
    log_ratio = gain + log_prior + log_hastings(support, weights, tallies)
    shown = drawn / np.abs(drawn).sum(axis=1, keepdims=True)
    return shown, np.where(possible, log_ratio, -np.inf), possible & (gain > 0)


def log_hastings(current: Array, proposed: Array, tallies: Tallies) -> Array:
    """The way back against the way there. Each has a surrogate of its own."""
    back = _log_normal(current, *tallies.surrogate(proposed))
    return np.asarray(back - _log_normal(proposed, *tallies.surrogate(current)))


def _log_normal(values: Array, mean: Array, sd: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.asarray(-(0.5 * ((values - mean) / sd) ** 2 + np.log(sd)).sum(axis=1))
