"""Lesson 07b: a walk you can see."""

import numpy as np
from numpy.random import Generator

from stvlab.core.arrays import Array
from stvlab.exercises import draws
from stvlab.exercises.exercise import Exercise
from stvlab.exercises.running import Input


def log_posterior(support: Array, first: Array, second: Array, concentration: float) -> float:
    chances = support[first] * support[second] / (1 - support[first])
    return float(np.log(chances).sum() + (concentration - 1) * np.log(support).sum())


def _posteriors() -> list[Input]:
    support = np.array([0.5, 0.3, 0.2])
    return [
        (support, np.array([0]), np.array([1]), 2.0),
        (support, np.array([0, 2, 0]), np.array([1, 0, 2]), 1.0),
        (np.array([0.1, 0.6, 0.3]), np.array([1, 1]), np.array([2, 0]), 0.5),
    ]


def _no_prior(support: Array, first: Array, second: Array, concentration: float) -> float:
    return log_posterior(support, first, second, 1)


def _power_too_high(support: Array, first: Array, second: Array, concentration: float) -> float:
    return log_posterior(support, first, second, concentration + 1)


def _prior_each_ballot(support: Array, first: Array, second: Array, concentration: float) -> float:
    return log_posterior(support, first, second, 1 + len(first) * (concentration - 1))


def _logs_multiplied(support: Array, first: Array, second: Array, concentration: float) -> float:
    loglik = log_posterior(support, first, second, 1)
    return loglik * float((concentration - 1) * np.log(support).sum())


def _draw_posterior(rng: Generator) -> Input:
    first, second = np.transpose([rng.permutation(3)[:2] for _ in range(draws.whole(rng, 1, 5))])
    return draws.shares(rng, 3), first, second, draws.number(rng, 0.3, 5)


def metropolis_walk(heights: Array, here: int, proposals: Array, randoms: Array) -> list[int]:
    visited = []
    for there, random in zip(proposals, randoms, strict=True):
        if random < heights[there] / heights[here]:
            here = there
        visited.append(here)
    return visited


def _walks() -> list[Input]:
    heights = np.array([1.0, 4.0, 2.0])
    return [
        (heights, 0, np.array([1, 0]), np.array([0.9, 0.6])),
        (heights, 1, np.array([2, 0, 1, 0]), np.array([0.3, 0.7, 0.8, 0.1])),
        (heights, 2, np.array([0, 0, 2]), np.array([0.55, 0.45, 0.99])),
    ]


def _moves_only(heights: Array, here: int, proposals: Array, randoms: Array) -> list[int]:
    visited = metropolis_walk(heights, here, proposals, randoms)
    return [place for place, there in zip(visited, proposals, strict=True) if place == there]


def _only_uphill(heights: Array, here: int, proposals: Array, randoms: Array) -> list[int]:
    return metropolis_walk(heights, here, proposals, np.full(len(randoms), 0.999))


def _ratio_upside_down(heights: Array, here: int, proposals: Array, randoms: Array) -> list[int]:
    return metropolis_walk(1 / heights, here, proposals, randoms)


def _recorded_too_soon(heights: Array, here: int, proposals: Array, randoms: Array) -> list[int]:
    return [here, *metropolis_walk(heights, here, proposals, randoms)[:-1]]


def _draw_walk(rng: Generator) -> Input:
    places, sweeps = draws.whole(rng, 3, 5), draws.whole(rng, 6, 14)
    # No ratio of two digits ends in 3 at its third decimal, so there is never a tie.
    randoms = (draws.numbers(rng, 0, 0.99, sweeps) + 0.003).round(3)
    heights = 1.0 + rng.permutation(9)[:places]
    return heights, draws.whole(rng, 0, places - 1), rng.integers(0, places, sweeps), randoms


def simple_r_hat(chains: Array) -> float:
    return float(np.sqrt(chains.var() / chains.var(axis=1).mean()))


def _chains() -> list[Input]:
    return [
        (np.array([[0.1, 0.3], [0.5, 0.7]]),),
        (np.array([[0.2, 0.4, 0.3], [0.1, 0.5, 0.6]]),),
        (np.array([[0.2, 0.4], [0.4, 0.2], [0.1, 0.9]]),),
    ]


def _no_root(chains: Array) -> float:
    return simple_r_hat(chains) ** 2


def _across_chains(chains: Array) -> float:
    return simple_r_hat(chains.T)


def _within_over_all(chains: Array) -> float:
    return 1 / simple_r_hat(chains)


def _deviations_averaged(chains: Array) -> float:
    return float(chains.std() / chains.std(axis=1).mean())


def _draw_chains(rng: Generator) -> Input:
    chains, sweeps = draws.whole(rng, 2, 4), draws.whole(rng, 4, 6)
    values = draws.numbers(rng, 0, 0.4, chains, sweeps) + draws.numbers(rng, 0, 0.6, chains, 1)
    return (values.round(2),)


EXERCISES = [
    Exercise(
        log_posterior,
        _posteriors,
        {
            _no_prior: "That is the log-likelihood alone. Add the logarithm of the prior.",
            _power_too_high: "The prior's power is the concentration less one, so that a "
            "concentration of 1 is flat.",
            _prior_each_ballot: "The prior counts once, however many ballots there are.",
            _logs_multiplied: "The prior multiplies the likelihood, so their logarithms add.",
        },
        [
            "The logarithm of a power is the power times the logarithm.",
            "Add (concentration - 1) * np.log(support).sum() to the log-likelihood.",
        ],
        draw=_draw_posterior,
        starter="chances = support[first] * support[second] / (1 - support[first])\n"
        "return np.log(chances).sum()",
    ),
    Exercise(
        metropolis_walk,
        _walks,
        {
            _moves_only: "A rejection is a draw too: record the old place again. Staying is how "
            "the high places come to be counted more.",
            _only_uphill: "That only ever climbs. Go downhill too, whenever the random number is "
            "below the ratio.",
            _ratio_upside_down: "The ratio is upside down: the proposed place's height is on top.",
            _recorded_too_soon: "Record the place after each decision, not before it.",
        },
        [
            "Move if the random number is below heights[there] / heights[here].",
            "Append here after every proposal, outside the if.",
        ],
        draw=_draw_walk,
    ),
    Exercise(
        simple_r_hat,
        _chains,
        {
            _no_root: "That is the ratio of the variances. R-hat is its square root.",
            _across_chains: "Each row is a chain, so the variance within one runs along axis=1.",
            _within_over_all: "The variance of all the draws goes on top, so that chains that "
            "disagree give more than 1.",
            _deviations_averaged: "Average the chains' variances, and take the root at the end.",
        },
        [
            "chains.var() pools all the draws, and chains.var(axis=1) gives one for each chain.",
            "Divide the first by the mean of the second, then take np.sqrt.",
        ],
        draw=_draw_chains,
    ),
]
