"""Exercises for lesson 03: Plackett-Luce and the MM algorithm."""

from typing import Any

import numpy as np

from stvlab.core.arrays import Array
from stvlab.exercises.exercise import Exercise


def second_choices(support: Array, first: int) -> Array:
    chances = support.copy()
    chances[first] = 0
    return chances / chances.sum()


def _not_rescaled(support: Array, first: int) -> Array:
    return np.where(np.arange(len(support)) == first, 0, support)


def _shared_equally(support: Array, first: int) -> Array:
    return _not_rescaled(support + support[first] / (len(support) - 1), first)


def _first_left_in(support: Array, first: int) -> Array:
    return support / (1 - support[first])


def ranking_chance(ranking: list[int], support: Array) -> float:
    chance, left = 1.0, support.sum()
    for candidate in ranking:
        chance *= support[candidate] / left
        left -= support[candidate]
    return chance


def _unranked_absent(ranking: list[int], support: Array) -> float:
    return ranking_chance(list(range(len(ranking))), support[ranking])


def _nobody_removed(ranking: list[int], support: Array) -> float:
    return float(np.prod(support[ranking]))


def _as_logarithm(ranking: list[int], support: Array) -> float:
    return float(np.log(ranking_chance(ranking, support)))


def weighted_mm_step(picked: Array, on_offer: Array, weights: Array, support: Array) -> Array:
    wins = weights @ picked
    exposure = (weights / (on_offer @ support)) @ on_offer
    return wins / exposure / (wins / exposure).sum()


def _unweighted(picked: Array, on_offer: Array, weights: Array, support: Array) -> Array:
    return weighted_mm_step(picked, on_offer, np.ones(len(weights)), support)


def _only_wins_weighted(picked: Array, on_offer: Array, weights: Array, support: Array) -> Array:
    ratio = weights @ picked / ((1 / (on_offer @ support)) @ on_offer)
    return ratio / ratio.sum()


def _unscaled(picked: Array, on_offer: Array, weights: Array, support: Array) -> Array:
    return weights @ picked / ((weights / (on_offer @ support)) @ on_offer)


def _supports() -> list[Array]:
    shares = ([0.5, 0.3, 0.2], [0.4, 0.3, 0.2, 0.1], [0.05, 0.15, 0.1, 0.45, 0.25])
    return [np.array(support) for support in shares]


def _choice_cases() -> list[tuple[Any, ...]]:
    cases, rng = [], np.random.default_rng(3)
    for support in _supports():
        # Each candidate heads one ballot, and the next in the list comes second on it.
        firsts = np.eye(len(support))
        picked = np.vstack([firsts, np.roll(firsts, 1, axis=1)])
        on_offer = np.vstack([np.ones_like(firsts), 1 - firsts])
        cases.append((picked, on_offer, np.tile(rng.permutation(len(support)) + 1.0, 2), support))
    return cases


EXERCISES = [
    Exercise(
        second_choices,
        lambda: list(zip(_supports(), (0, 2, 3), strict=True)),
        {
            _not_rescaled: "These chances add up to less than 1. Divide by the support left.",
            _shared_equally: (
                "The first choice's support is not shared out equally. The others keep their "
                "proportions, so the popular gain the most."
            ),
            _first_left_in: "Nobody can be ranked twice: the first choice's chance must be 0.",
        },
        [
            "The first choice is out of the running, and the others keep their proportions.",
            "Copy the support, set the entry for `first` to 0, and divide by the new sum.",
        ],
    ),
    Exercise(
        ranking_chance,
        lambda: list(zip(([0, 1], [2], [3, 0, 4]), _supports(), strict=True)),
        {
            _unranked_absent: (
                "You have left the unranked candidates out of the denominators. The voter could "
                "have picked them, so they stay in."
            ),
            _nobody_removed: "After each choice, take that candidate's support out of the total.",
            _as_logarithm: "That is the logarithm of the chance. Return the chance itself.",
        },
        [
            "Multiply one fraction for each preference: the pick's support over what is on offer.",
            "Keep a running total that starts at support.sum(), and subtract each pick from it.",
        ],
    ),
    Exercise(
        weighted_mm_step,
        _choice_cases,
        {
            _unweighted: "This is the step with every weight equal to 1. Bring the weights in.",
            _only_wins_weighted: (
                "The wins are weighted, but the denominator is not. A choice made ten times also "
                "puts its candidates on offer ten times."
            ),
            _unscaled: "The proportions are right. Now scale the result to add up to 1.",
        },
        [
            "A choice with weight 3 should count just as three copies of it would, in both sums.",
            "The wins become weights @ picked. In the denominator, each 1 / total becomes "
            "weight / total.",
        ],
    ),
]
