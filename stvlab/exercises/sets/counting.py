"""Lesson 01: the steps of a count."""

from typing import Any

import numpy as np

from stvlab.core.arrays import Array
from stvlab.exercises.exercise import Exercise


def droop_quota(ballots: int, seats: int) -> int:
    return ballots // (seats + 1) + 1


def next_choice(ranking: list[str], continuing: list[str]) -> str:
    for name in ranking:
        if name in continuing:
            return name
    return "nobody"


def share_surplus(heaps: Array, surplus: int) -> Array:
    if heaps.sum() <= surplus:
        return heaps
    shares, remainders = np.divmod(heaps * surplus, heaps.sum())
    left_over = surplus - shares.sum()
    shares[np.argsort(-remainders)[:left_over]] += 1
    return shares


def _to_largest_heaps(heaps: Array, surplus: int) -> Array:
    if heaps.sum() <= surplus:
        return heaps
    shares = heaps * surplus // heaps.sum()
    shares[np.argsort(-heaps)[: surplus - shares.sum()]] += 1
    return shares


def _surplus_cases() -> list[tuple[Any, ...]]:
    cases = [
        ([30, 10], 8),
        ([50, 31, 19], 7),
        ([14, 13, 13, 60], 9),
        ([44, 35, 21], 10),
        ([4, 2], 10),
    ]
    return [(np.array(heaps), surplus) for heaps, surplus in cases]


def _scale(heaps: Array, surplus: int) -> Array:
    return heaps * min(surplus / heaps.sum(), 1)


EXERCISES = [
    Exercise(
        droop_quota,
        lambda: [(100, 1), (100, 2), (43_942, 4), (20, 3), (7, 5)],
        {
            lambda ballots, seats: ballots // seats: (
                "That is the Hare quota, and it is more than a winner needs. How many candidates "
                "must it be impossible to elect?"
            ),
            lambda ballots, seats: ballots // (seats + 1): (
                "With that quota, one candidate too many can reach it. Add one vote."
            ),
            lambda ballots, seats: ballots / (seats + 1) + 1: (
                "The quota is a whole number of papers: drop the fraction, with //."
            ),
            lambda ballots, seats: -(-ballots // (seats + 1)): (
                "Rounding up fails when the division is exact: two candidates can each have 50 of "
                "100. Round down, then add one."
            ),
        },
        [
            "With one seat you need just over a half, and with two just over a third.",
            "Divide by seats + 1 with //, which drops the fraction, then add one.",
        ],
    ),
    Exercise(
        next_choice,
        lambda: [
            (["A", "B", "C"], ["B", "C"]),
            (["A", "B", "C"], ["C", "D"]),
            (["D", "C", "B"], ["B", "C"]),
            (["B", "A"], ["A", "B"]),
            (["A", "B"], ["C", "D"]),
        ],
        {
            lambda ranking, continuing: ranking[1]: (
                "The second name may be elected or excluded already. Take the first name that is "
                "still continuing, wherever it is."
            ),
            lambda ranking, continuing: next((n for n in continuing if n in ranking), "nobody"): (
                "You went through the continuing candidates in their order. It is the voter's "
                "order that counts."
            ),
            lambda ranking, continuing: next((n for n in ranking if n in continuing), None): (
                'When the paper names no continuing candidate, return "nobody".'
            ),
        },
        [
            "Read down the ranking with a for loop.",
            'Return the first name that is in continuing. After the loop, return "nobody".',
        ],
    ),
    Exercise(
        share_surplus,
        _surplus_cases,
        {
            _scale: "Papers cannot be cut up. Round down, then hand out the papers left over.",
            lambda heaps, surplus: np.floor(_scale(heaps, surplus)): (
                "Rounding down leaves part of the surplus behind. Give one more paper to each of "
                "the largest remainders."
            ),
            lambda heaps, surplus: np.round(_scale(heaps, surplus)): (
                "Rounding each share to the nearest paper can move too many or too few in all. "
                "Round down, then use the largest remainders."
            ),
            _to_largest_heaps: (
                "The papers left over go to the largest remainders, not to the largest heaps."
            ),
        },
        [
            "If heaps.sum() is no more than the surplus, every paper moves: return heaps.",
            "np.divmod(heaps * surplus, heaps.sum()) gives the whole shares and the remainders.",
            "np.argsort(-remainders)[:k] finds the k largest, where k is what is still missing.",
        ],
    ),
]
