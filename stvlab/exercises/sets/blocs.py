"""Exercises for lesson 05: voting blocs and EM."""

from typing import Any

import numpy as np

from stvlab.core.arrays import Array
from stvlab.exercises.exercise import Exercise


def new_weights(shares: Array, counts: Array) -> Array:
    return counts @ shares / counts.sum()


def _counts_ignored(shares: Array, counts: Array) -> Array:
    return shares.mean(axis=0)


def _whole_ballots(shares: Array, counts: Array) -> Array:
    return new_weights(np.eye(shares.shape[1])[shares.argmax(axis=1)], counts)


def _voters(shares: Array, counts: Array) -> Array:
    return counts @ shares


def climb_limit(earlier: float, previous: float, latest: float) -> float:
    ratio = (latest - previous) / (previous - earlier)
    return previous + (latest - previous) / (1 - ratio)


def _gain_counted_twice(earlier: float, previous: float, latest: float) -> float:
    return climb_limit(earlier, previous, latest) + latest - previous


def _ratio_upside_down(earlier: float, previous: float, latest: float) -> float:
    return previous + (latest - previous) / (1 - (previous - earlier) / (latest - previous))


def _one_more_gain(earlier: float, previous: float, latest: float) -> float:
    return latest + (latest - previous) ** 2 / (previous - earlier)


def bloc_e_step(log_chances: Array, weights: Array) -> Array:
    joint = weights * np.exp(log_chances - log_chances.max(axis=1, keepdims=True))
    return joint / joint.sum(axis=1, keepdims=True)


def _weights_ignored(log_chances: Array, weights: Array) -> Array:
    return bloc_e_step(log_chances, np.ones(len(weights)))


def _underflowing(log_chances: Array, weights: Array) -> Array:
    joint = weights * np.exp(log_chances)
    return joint / joint.sum(axis=1, keepdims=True)


def _logs_as_chances(log_chances: Array, weights: Array) -> Array:
    return weights * log_chances / (log_chances @ weights)[:, None]


def _share_cases() -> list[tuple[Any, ...]]:
    cases = [
        ([[0.9, 0.1], [0.2, 0.8]], [3, 1]),
        ([[0.6, 0.4], [0.7, 0.3], [0.1, 0.9]], [10, 5, 25]),
        ([[0.5, 0.3, 0.2], [0.1, 0.1, 0.8]], [7, 2]),
    ]
    return [tuple(map(np.array, case)) for case in cases]


def _log_chance_cases() -> list[tuple[Any, ...]]:
    cases = [
        ([[-1.0, -2.0], [-3.0, -1.5]], [0.7, 0.3]),
        ([[-4.0, -2.0, -3.0], [-1.0, -5.0, -2.5]], [0.2, 0.3, 0.5]),
        ([[-2.0, -1.0], [-1000.0, -1002.0], [-900.0, -899.0]], [0.6, 0.4]),
    ]
    return [tuple(map(np.array, case)) for case in cases]


EXERCISES = [
    Exercise(
        new_weights,
        _share_cases,
        {
            _counts_ignored: "This treats each row as one voter. Weight the rows by their counts.",
            _whole_ballots: (
                "You gave each ballot whole to its likeliest bloc. EM keeps the fractions."
            ),
            _voters: "These are numbers of voters. Divide by the total to make them weights.",
        },
        [
            "A bloc's weight is the share of all the voters that it holds, fractions included.",
            "counts @ shares is the number of voters in each bloc.",
        ],
    ),
    Exercise(
        climb_limit,
        lambda: [(-100.0, -60.0, -40.0), (-520.0, -510.0, -501.0), (-90.0, -30.0, -24.0)],
        {
            _gain_counted_twice: (
                "The sum of the series already includes the latest gain, so add it to `previous`."
            ),
            _ratio_upside_down: "The ratio is the latest gain over the one before it.",
            _one_more_gain: "That is where the next iteration ends. Add all the later gains too.",
        },
        [
            "If each gain is c times the last, the gains from g on are g + gc + gc² + ...",
            "That series adds up to g / (1 - c). Take g = latest - previous; start at previous.",
        ],
    ),
    Exercise(
        bloc_e_step,
        _log_chance_cases,
        {
            _weights_ignored: "A larger bloc casts more ballots. Multiply by the weights as well.",
            _underflowing: (
                "The formula is right, but exp(-1000) rounds to 0, and 0 / 0 is not a number. "
                "Subtract each row's largest entry first: it cancels in the ratio."
            ),
            _logs_as_chances: "These are logarithms. Turn them back into chances with np.exp.",
        },
        [
            "By Bayes' rule each row is weights times chances, scaled to add up to 1.",
            "Adding a constant to a row of logarithms leaves its answer alone. Subtract "
            "log_chances.max(axis=1, keepdims=True) before np.exp.",
        ],
    ),
]
