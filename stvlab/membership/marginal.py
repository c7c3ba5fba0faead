"""Hamiltonian moves of the supports, with every label and membership summed out.

Given the labels, a large election pins the supports down far more tightly than its ballots do, so
Gibbs sampling crawls. A ballot's probability is a polynomial in its voter's memberships, and its
mean under their Dirichlet prior is a sum over *tallies*: how many of the choices so far went to
each profile. A forward-backward pass over the tallies gives it exactly, with its gradient.
"""

import math
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import vector_kernel
from stvlab.inference.chains import State
from stvlab.inference.hamiltonian import leapfrog, metric_root, tuned
from stvlab.membership import kernels
from stvlab.membership.layout import Layout
from stvlab.membership.moves import normalised

_LANES = 64
# With fewer voters Gibbs sweeps are so cheap that they do as well.
_MIN_VOTERS = 2001
# Beyond this many terms for each choice, the sum costs more than it saves.
_MAX_TERMS_PER_CHOICE = 100
_MAX_TALLIES, _MAX_LEVELS, _MAX_COORDINATES = 5000, 40, 400
_FIRST_STEP_SIZE, _PATH_LENGTH, _MAX_LEAPFROG_STEPS = 0.5, 1.7, 8


class Lattice(NamedTuple):
    """Every tally, in order of its total, and the distinct ballots in blocks of one length."""

    starts: Array  # (levels + 2,) where the tallies of each total begin
    children: Array  # (tallies, profiles) the tally after one more choice
    moments: Array  # (tallies,) the prior mean of the product of memberships to these powers
    lengths: Array  # (blocks,)
    pairs: Array  # (blocks, levels, lanes), as in the layout
    first_voters: Array  # (blocks, lanes)
    voters: Array  # (blocks, lanes) how many cast each ballot; 0 fills a block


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
        levels = len(layout.level_starts) - 1
        self.lattice = Lattice(*_tallies(levels, profiles, membership_prior), *_blocks(layout))

    def loglik(self, weights: Array) -> tuple[float, Array]:
        """The log-likelihood of supports that need not sum to 1, and its gradient."""
        layout = self._layout
        totals = kernels.set_totals(layout.remaining, weights)
        chances = kernels.pair_chances(layout.pair_sets, layout.pair_candidates, weights, totals)
        wins, visits = np.zeros(weights.shape), np.zeros(totals.shape)
        probabilities = expected_tallies(
            self.lattice, chances, layout.pair_sets, layout.pair_candidates, wins, visits
        )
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


def _tallies(levels: int, profiles: int, prior: float) -> tuple[Array, Array, Array]:
    # A tally is written as the sorted labels of its choices.
    tallies = [
        labels
        for total in range(levels + 1)
        for labels in combinations_with_replacement(range(profiles), total)
    ]
    numbers = {labels: number for number, labels in enumerate(tallies)}
    children, moments = np.zeros((len(tallies), profiles), np.uint32), np.ones(len(tallies))
    for number, labels in enumerate(tallies):
        for profile in range(profiles if len(labels) < levels else 0):
            child = children[number, profile] = numbers[tuple(sorted((*labels, profile)))]
            urn = (labels.count(profile) + prior) / (len(labels) + profiles * prior)
            moments[child] = moments[number] * urn
    return np.searchsorted(list(map(len, tallies)), np.arange(levels + 2)), children, moments


def _blocks(layout: Layout) -> tuple[Array, Array, Array, Array]:
    # In the layout's order, so that a block's voters are side by side.
    first = np.flatnonzero(np.diff(layout.voter_ballots.astype(int), prepend=-1))
    voters = np.diff(first, append=len(layout.voter_ballots))
    lengths, blocks = layout.ballot_choices[layout.voter_ballots[first]], []
    for length in np.unique(lengths):
        alike = np.stack([first, voters])[:, lengths == length]
        spare = -alike.shape[1] % _LANES
        blocks.append(np.hstack([alike, np.tile([[alike[0, 0]], [0]], spare)]))
    first, voters = np.hstack(blocks).reshape(2, -1, _LANES)
    places = layout.level_starts[:-1, None] + first[:, None]
    lengths = layout.ballot_choices[layout.voter_ballots[first[:, 0]]].astype(np.int64)
    return lengths, layout.pairs.take(places, mode="clip"), first, voters


@vector_kernel
def _backward(lattice: Lattice, block: int, chances: Array, picked: Array, ahead: Array) -> None:
    """Fill ``picked`` with a block's chances, and ``ahead`` with those of the rest of each ballot.

    ``ahead[0]`` is then each ballot's probability. Blocks must come in turn, as they share moments.
    """
    starts, children, moments, lengths, pairs, _, _ = lattice
    length, lanes = lengths[block], pairs.shape[2]
    is_new = block == 0 or lengths[block - 1] != length
    for tally in range(starts[length], starts[length + is_new]):
        moment = moments[tally]
        for lane in range(lanes):
            ahead[tally, lane] = moment
    for done in range(length):
        level = length - 1 - done
        for profile in range(len(chances)):
            for lane in range(lanes):
                picked[level, profile, lane] = chances[profile, pairs[block, level, lane]]
        for tally in range(starts[level], starts[level + 1]):
            one, two = children[tally, 0], children[tally, 1]
            for lane in range(lanes):
                first = picked[level, 0, lane] * ahead[one, lane]
                ahead[tally, lane] = first + picked[level, 1, lane] * ahead[two, lane]
            for profile in range(2, len(chances)):
                child = children[tally, profile]
                for lane in range(lanes):
                    ahead[tally, lane] += picked[level, profile, lane] * ahead[child, lane]


@vector_kernel
def expected_tallies(
    lattice: Lattice,
    chances: Array,
    pair_sets: Array,
    pair_candidates: Array,
    wins: Array,
    visits: Array,
) -> Array:
    """Each ballot's probability. Adds what `kernels.tally` would, on average over the labels."""
    starts, children, _, lengths, pairs, _, voters = lattice
    profiles, lanes = len(chances), pairs.shape[2]
    picked = np.empty((len(starts), profiles, lanes))
    ahead, behind = np.empty((len(children), lanes)), np.empty((len(children), lanes))
    by_pair, share, probabilities = np.zeros(chances.shape), np.empty(lanes), np.empty(voters.shape)
    for block in range(len(lengths)):
        _backward(lattice, block, chances, picked, ahead)
        for lane in range(lanes):
            probabilities[block, lane] = ahead[0, lane]
            behind[0, lane] = voters[block, lane] / ahead[0, lane]
        for level in range(lengths[block]):
            onward = level + 1 < lengths[block]
            for tally in range(starts[level + 1], starts[level + 1 + onward]):
                for lane in range(lanes):
                    behind[tally, lane] = 0.0
            for profile in range(profiles):
                for lane in range(lanes):
                    share[lane] = 0.0
                for tally in range(starts[level], starts[level + 1]):
                    child = children[tally, profile]
                    for lane in range(lanes):
                        share[lane] += behind[tally, lane] * ahead[child, lane]
                    for lane in range(lanes if onward else 0):
                        behind[child, lane] += behind[tally, lane] * picked[level, profile, lane]
                for lane in range(lanes):
                    by_pair[profile, pairs[block, level, lane]] += share[lane]
    for pair in range(len(pair_sets)):
        for profile in range(profiles):
            expected = by_pair[profile, pair] * chances[profile, pair]
            wins[profile, pair_candidates[pair]] += expected
            visits[profile, pair_sets[pair]] += expected
    return probabilities


@vector_kernel
def draw_labels(
    lattice: Lattice,
    level_starts: Array,
    chances: Array,
    uniforms: Array,
    labels: Array,
    counts: Array,
) -> None:
    """Draw all of each voter's ``labels`` at once, whatever they were, and tally them."""
    starts, children, _, lengths, pairs, first_voters, voters = lattice
    profiles, lanes = len(chances), pairs.shape[2]
    picked, ahead = np.empty((len(starts), profiles, lanes)), np.empty((len(children), lanes))
    tallies, owners = np.empty(counts.shape[1], np.uint32), np.empty(counts.shape[1], np.uint32)
    for profile in range(profiles):
        for voter in range(len(tallies)):
            counts[profile, voter] = 0
    for block in range(len(lengths)):
        _backward(lattice, block, chances, picked, ahead)
        first = end = first_voters[block, 0]
        for lane in range(lanes):
            for voter in range(end, end + voters[block, lane]):
                owners[voter], tallies[voter] = lane, 0
            end += voters[block, lane]
        for level in range(lengths[block]):
            start = level_starts[level]
            for voter in range(np.uint64(first), np.uint64(end)):
                choice, label = np.uint64(start) + voter, np.uint8(0)
                tally, own = tallies[voter], owners[voter]
                left = uniforms[choice] * ahead[tally, own]
                for profile in range(profiles - 1):
                    left -= picked[level, profile, own] * ahead[children[tally, profile], own]
                    label = np.uint8(label + (left >= 0))
                labels[choice], tallies[voter] = label, children[tally, label]
                counts[label, voter] += 1
