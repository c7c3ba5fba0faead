"""Exercises for lesson 04: Benter's damping."""

import numpy as np

from stvlab.core.arrays import Array
from stvlab.exercises.exercise import Exercise


def damped_chances(support: Array, alpha: float) -> Array:
    return support**alpha / (support**alpha).sum()


def _multiplied(support: Array, alpha: float) -> Array:
    return alpha * support / (alpha * support).sum()


def _power_of_the_sum(support: Array, alpha: float) -> Array:
    return (support / support.sum()) ** alpha


def _blended(support: Array, alpha: float) -> Array:
    return alpha * support / support.sum() + (1 - alpha) / len(support)


def benter_chance(ranking: list[int], support: Array, damping: list[float]) -> float:
    chance, left = 1.0, list(range(len(support)))
    for level, candidate in enumerate(ranking):
        powered = support ** damping[level]
        chance *= powered[candidate] / powered[left].sum()
        left.remove(candidate)
    return chance


def _undamped(ranking: list[int], support: Array, damping: list[float]) -> float:
    return benter_chance(ranking, support, [1.0] * len(damping))


def _one_level_late(ranking: list[int], support: Array, damping: list[float]) -> float:
    return benter_chance(ranking, support, [*damping[1:], 0.0])


def _unranked_absent(ranking: list[int], support: Array, damping: list[float]) -> float:
    return benter_chance(list(range(len(ranking))), support[ranking], damping)


def _nobody_removed(ranking: list[int], support: Array, damping: list[float]) -> float:
    chances = [damped_chances(support, damping[t])[j] for t, j in enumerate(ranking)]
    return float(np.prod(chances))


def damping_slope(support: Array, pick: int, alpha: float) -> float:
    chances = support**alpha / (support**alpha).sum()
    return np.log(support[pick]) - chances @ np.log(support)


def _plain_average(support: Array, pick: int, alpha: float) -> float:
    return damping_slope(support, pick, 0.0)


def _undamped_average(support: Array, pick: int, alpha: float) -> float:
    return damping_slope(support, pick, 1.0)


def _backwards(support: Array, pick: int, alpha: float) -> float:
    return -damping_slope(support, pick, alpha)


def _supports() -> list[Array]:
    shares = ([0.64, 0.32, 0.04], [0.4, 0.3, 0.2, 0.1], [0.05, 0.15, 0.1, 0.45, 0.25])
    return [np.array(support) for support in shares]


EXERCISES = [
    Exercise(
        damped_chances,
        lambda: list(zip(_supports(), (0.5, 0.1, 0.8), strict=True)),
        {
            _multiplied: "A multiplier cancels when you divide by the sum. The damping is a power.",
            _power_of_the_sum: "These do not add up to 1. Take the powers first, then their sum.",
            _blended: (
                "That blends the support with a fair lottery, which is a different model. "
                "Benter raises each support to the power alpha."
            ),
        },
        [
            "Raise every support to the power alpha, then make the results add up to 1.",
            "With powered = support**alpha, the answer is powered / powered.sum().",
        ],
    ),
    Exercise(
        benter_chance,
        lambda: list(
            zip(
                ([0, 1], [2, 0], [3, 0, 4]),
                _supports(),
                ([1, 0.5], [1, 0.7, 0.2], [1, 0.9, 0.6, 0.3]),
                strict=True,
            )
        ),
        {
            _undamped: "This is the Plackett-Luce chance. Each level has its own power.",
            _one_level_late: "You are one level out: damping[0] belongs to the first preference.",
            _unranked_absent: "The unranked candidates stay in every denominator.",
            _nobody_removed: "A candidate who has been ranked must leave the later denominators.",
        },
        [
            "Loop over enumerate(ranking), keeping a list of the candidates who are left.",
            "The powers change at each level, so work each denominator out afresh: "
            "(support[left] ** damping[level]).sum().",
        ],
    ),
    Exercise(
        damping_slope,
        lambda: list(zip(_supports(), (0, 3, 1), (0.5, 0.8, 0.2), strict=True)),
        {
            _plain_average: "Weight the average by each candidate's damped chance of being picked.",
            _undamped_average: "The average needs the damped chances, not the support itself.",
            _backwards: "The sign is reversed. Picking the favourite argues for a larger alpha.",
        },
        [
            "The derivative of p**alpha is p**alpha * log(p).",
            "It comes to the log support of the pick, less the average log support under "
            "damped_chances(support, alpha).",
        ],
    ),
]
