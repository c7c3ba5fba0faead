"""Hamiltonian moves of the supports, with every label and membership summed out.

Given the labels, a large election pins the supports down far more tightly than its ballots do, so
Gibbs sampling crawls. A ballot's probability is a polynomial in its voter's memberships, and its
mean under their Dirichlet prior is a sum over *tallies*: how many of the choices so far went to
each profile. `lattice` gives that sum exactly, with its gradient.
"""

import math
from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array
from stvlab.inference.chains import State
from stvlab.inference.hamiltonian import leapfrog, metric_root, tuned
from stvlab.membership import kernels
from stvlab.membership.lattice import Lattice, expected_tallies
from stvlab.membership.layout import Layout
from stvlab.membership.moves import normalised

# With fewer voters Gibbs sweeps are so cheap that they do as well.
_MIN_VOTERS = 2001
# Beyond this many terms for each choice, the sum costs more than it saves.
_MAX_TERMS_PER_CHOICE = 100
_MAX_TALLIES, _MAX_LEVELS, _MAX_COORDINATES = 5000, 40, 400
_FIRST_STEP_SIZE, _PATH_LENGTH, _MAX_LEAPFROG_STEPS = 0.5, 1.7, 8


class Point(NamedTuple):
    coordinates: Array
    support: Array
    log_density: float
    gradient: Array


def is_affordable(layout: Layout, profiles: int) -> bool:
    levels = len(layout.level_starts) - 1
    return (
        levels <= _MAX_LEVELS
        and math.comb(levels + profiles, profiles) <= _MAX_TALLIES
        and profiles * len(layout.remaining) <= _MAX_COORDINATES
    )


def is_worthwhile(layout: Layout, profiles: int) -> bool:
    """Whether these moves give more effective draws a second than Gibbs sweeps alone."""
    if profiles == 1 or len(layout.voter_ballots) < _MIN_VOTERS:
        return False
    ballots = np.bincount(layout.ballot_choices).tolist()
    terms = profiles * sum(n * math.comb(k + profiles - 1, profiles) for k, n in enumerate(ballots))
    return is_affordable(layout, profiles) and terms <= _MAX_TERMS_PER_CHOICE * len(layout.pairs)


class MarginalPosterior:
    """The supports' posterior, in roots of their ratios to each profile's ``baseline`` candidate.

    The root cancels the Dirichlet prior's spike at zero, where many supports lie.
    """

    def __init__(
        self, layout: Layout, profiles: int, membership_prior: float, support_prior: float
    ) -> None:
        self._layout, self._prior = layout, support_prior
        self._power = max(2, 1 / support_prior)
        self.lattice = Lattice.of(layout, profiles, membership_prior)

    def loglik(self, weights: Array) -> tuple[float, Array]:
        """The log-likelihood of supports that need not sum to 1, and its gradient."""
        layout = self._layout
        totals = kernels.set_totals(layout.remaining, weights)
        chances = kernels.pair_chances(layout.pair_sets, layout.pair_candidates, weights, totals)
        wins, visits = np.zeros(weights.shape), np.zeros(totals.shape)
        probabilities = expected_tallies(self.lattice, layout, chances, wins, visits)
        loglik = float(np.einsum("bl,bl->", self.lattice.voters, np.log(probabilities)))
        return loglik, wins / weights - kernels.exposures(layout.remaining, visits / totals)

    def point(self, coordinates: Array, free: Array) -> Point:
        ratios, prior = np.ones(free.shape), self._prior
        ratios[free] = coordinates**self._power
        loglik, gradient = self.loglik(ratios)
        sums, shape = ratios.sum(axis=1, keepdims=True), prior * free.shape[1]
        exponent = self.jacobian_power() + self._power * (prior - 1)
        log_prior = exponent * np.log(coordinates).sum() - shape * np.log(sums).sum()
        by_log = self._power * ((gradient - shape / sums) * ratios)[free] + exponent
        return Point(coordinates, normalised(ratios), loglik + log_prior, by_log / coordinates)

    def jacobian_power(self) -> float:
        return self._power - 1

    def fit_metric(self, state: State, mean: Array) -> None:
        """Scale a chain's moves by the curvature at its running ``mean``."""
        state["baseline"] = mean.argmax(axis=1)
        here, free = self._locate(mean, state["baseline"])
        nudge = 0.01 / np.sqrt(len(self._layout.voter_ballots))
        state["metric_root"] = metric_root(lambda at: self.point(at, free), here, nudge, 1.0)
        state.setdefault("step_size", np.array(_FIRST_STEP_SIZE))

    def move(self, state: State, rng: np.random.Generator, rate: float) -> None:
        here, free = self._locate(state["support"], state["baseline"])
        size = float(state["step_size"])
        steps = min(math.ceil(_PATH_LENGTH / size), _MAX_LEAPFROG_STEPS)
        angle = min(size, _PATH_LENGTH / steps * 1.2) * rng.uniform(0.8, 1.1)
        there, log_ratio = leapfrog(
            lambda at: self.point(at, free), here, state["metric_root"], angle, steps, rng,
            positive=True,
        )  # fmt: skip
        if -rng.standard_exponential() < log_ratio:
            state["support"] = there.support
        state["step_size"] = tuned(state["step_size"], log_ratio, rate)

    def _locate(self, support: Array, baseline: Array) -> tuple[Point, Array]:
        free = np.arange(support.shape[1]) != baseline[:, None]
        ratios = support / support[~free][:, None]
        return self.point(ratios[free] ** (1 / self._power), free), free
