"""Lesson 6: criteria and predictive checks."""

from typing import Any

import numpy as np

from stvlab.core.arrays import Array
from stvlab.exercises.exercise import Exercise


def bic(loglik: float, parameters: int, ballots: int) -> float:
    return -2 * loglik + parameters * np.log(ballots)


def benter_parameters(blocs: int, candidates: int) -> int:
    weights = blocs - 1
    supports = blocs * (candidates - 1)
    damping = candidates - 2
    return weights + supports + damping


def predictive_p_value(observed: Array, simulated: Array) -> float:
    centre = simulated.mean(axis=0)
    real_gap = np.abs(observed - centre).mean()
    simulated_gaps = np.abs(simulated - centre).mean(axis=1)
    return np.mean(simulated_gaps >= real_gap)


def _wrong_tail(observed: Array, simulated: Array) -> float:
    return 1 - predictive_p_value(observed, simulated)


def _distance_from_the_real_one(observed: Array, simulated: Array) -> float:
    real_gap = np.abs(observed - simulated.mean(axis=0)).mean()
    return np.mean(np.abs(simulated - observed).mean(axis=1) >= real_gap)


def _checks() -> list[tuple[Any, ...]]:
    rng = np.random.default_rng(6)
    return [
        (np.array(observed), rng.dirichlet([50, 30, 20], elections))
        for observed, elections in [
            ([0.55, 0.27, 0.18], 5),
            ([0.5, 0.33, 0.17], 40),
            ([0.3, 0.4, 0.3], 20),
        ]
    ]


EXERCISES = [
    Exercise(
        bic,
        lambda: [(-100.0, 5, 50), (-9078.5, 69, 1000), (-20.0, 2, 12)],
        {
            lambda loglik, p, m: -2 * loglik + 2 * p: "That is AIC. BIC's charge for a parameter "
            "grows with the number of ballots.",
            lambda loglik, p, m: 2 * loglik - p * np.log(m): "That is minus BIC, which some papers "
            "print. Here smaller is better.",
            lambda loglik, p, m: (
                -2 * loglik + p * np.log10(m)
            ): "Use the natural logarithm, np.log.",
        },
        ("Only the charge for each parameter changes.", "Replace the second 2 by np.log(ballots)."),
    ),
    Exercise(
        benter_parameters,
        lambda: [(1, 3), (2, 5), (4, 12), (15, 9)],
        {
            lambda k, n: k + k * n + n - 2: "Weights add up to 1, and so do a bloc's supports. In "
            "each set, the last one is not free.",
            lambda k, n: k - 1 + k * (n - 1): "That is Plackett-Luce. Add the damping values.",
            lambda k, n: k - 1 + k * (n - 1) + n - 1: "One too many: the first damping value is "
            "fixed, and the last level has none.",
            lambda k, n: k - 1 + k * (n - 1) + k * (n - 2): "The blocs share their damping values, "
            "so count them once.",
        },
        (
            "Count three things apart: weights, supports and damping values.",
            "Numbers that must add up to 1 have one fewer free than there are of them.",
            "Damping is free from level 2 to level candidates - 1.",
        ),
    ),
    Exercise(
        predictive_p_value,
        _checks,
        {
            _wrong_tail: "You counted the simulations with a smaller gap. A poor fit should give a "
            "small answer.",
            _distance_from_the_real_one: "Measure every election from the mean of the simulations, "
            "not from the real election.",
        },
        (
            "Start from centre = simulated.mean(axis=0).",
            "np.abs(simulated - centre).mean(axis=1) gives each simulated election's gap.",
            "The mean of an array of true and false values is the fraction that are true.",
        ),
    ),
]
