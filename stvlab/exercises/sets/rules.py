"""Lesson 02: where sets of rules differ, and what none of them can promise."""

from typing import Any

import numpy as np

from stvlab.core.arrays import Array
from stvlab.exercises.exercise import Exercise


def transfer_value(value: float, total: float, quota: float) -> float:
    return value * (total - quota) / total


def meek_update(keep: Array, votes: Array, elected: Array, seats: int) -> Array:
    quota = votes.sum() / (seats + 1)
    new = keep.copy()
    new[elected] = keep[elected] * quota / votes[elected]
    return new


def runoff_winner(rankings: list[str], counts: list[int]) -> str:
    standing = sorted(set("".join(rankings)))
    while len(standing) > 1:
        votes = dict.fromkeys(standing, 0)
        for ranking, papers in zip(rankings, counts, strict=True):
            choices = [name for name in ranking if name in standing]
            if choices:
                votes[choices[0]] += papers
        standing.remove(min(standing, key=lambda name: votes[name]))
    return standing[0]


def _first_preferences(rankings: list[str], counts: list[int]) -> list[str]:
    """The candidates, with the most first preferences first."""
    votes = dict.fromkeys(sorted(set("".join(rankings))), 0)
    for ranking, papers in zip(rankings, counts, strict=True):
        votes[ranking[0]] += papers
    return sorted(votes, key=lambda name: -votes[name])


def _top_two(rankings: list[str], counts: list[int]) -> str:
    finalists = _first_preferences(rankings, counts)[:2]
    kept = ["".join(name for name in ranking if name in finalists) for ranking in rankings]
    return runoff_winner(kept, counts)


def _meek_cases() -> list[tuple[Any, ...]]:
    cases = [
        ([1, 1, 1], [60, 10, 20], [True, False, False], 2),
        ([0.5, 1, 1], [40, 22, 28], [True, False, False], 2),
        ([0.8, 0.9, 1, 1], [30, 27, 20, 19], [True, True, False, False], 3),
    ]
    return [
        (np.array(k, float), np.array(v, float), np.array(e), seats) for k, v, e, seats in cases
    ]


EXERCISES = [
    Exercise(
        transfer_value,
        lambda: [(1, 100, 75), (1, 9785, 8789), (0.25, 120, 90), (0.5, 80, 80)],
        {
            lambda value, total, quota: (total - quota) / total: (
                "That is right for a paper worth 1. One that has already helped to elect somebody "
                "is worth less: multiply by its value."
            ),
            lambda value, total, quota: value * quota / total: (
                "That is the part the winner keeps. The paper moves on with the rest."
            ),
            lambda value, total, quota: value * (total - quota) / quota: (
                "The surplus is shared among all the winner's votes, so divide by the total."
            ),
        },
        [
            "What fraction of the winner's total is surplus?",
            "Multiply the paper's value by (total - quota) / total.",
        ],
    ),
    Exercise(
        meek_update,
        _meek_cases,
        {
            lambda keep, votes, elected, seats: keep * votes.sum() / (seats + 1) / votes: (
                "Only the elected give anything away. Leave the other keep factors as they are."
            ),
            lambda keep, votes, elected, seats: np.where(
                elected, votes.sum() / (seats + 1) / votes, keep
            ): "The votes already reflect the old keep factor, so multiply by it.",
            lambda keep, votes, elected, seats: np.where(
                elected, keep * votes.sum() / seats / votes, keep
            ): "The quota divides the votes by seats + 1.",
        },
        [
            "The quota is votes.sum() / (seats + 1).",
            "Copy keep, and set new[elected] to keep[elected] * quota / votes[elected].",
        ],
    ),
    Exercise(
        runoff_winner,
        lambda: [
            (["AB", "BA"], [3, 2]),
            (["AB", "BC", "CA"], [39, 35, 26]),
            (["AB", "BC", "CA"], [49, 25, 26]),
            (["A", "BC", "CB", "DC"], [35, 27, 22, 16]),
            (["A", "B", "C", "DCB"], [40, 33, 15, 12]),
        ],
        {
            lambda rankings, counts: _first_preferences(rankings, counts)[0]: (
                "That is the leader on first preferences. Exclude the lowest, move their papers, "
                "and repeat."
            ),
            _top_two: (
                "You kept the first count's top two. Exclude one at a time and count again: the "
                "third can overtake the second."
            ),
        },
        [
            'Keep a list of who is standing; set("".join(rankings)) finds all the names.',
            "While more than one stands, give each group of papers to its best standing choice, "
            "if it has one, and remove the candidate with the fewest.",
        ],
    ),
]
