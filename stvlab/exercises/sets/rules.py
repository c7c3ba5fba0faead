"""Lesson 02: where sets of rules differ, and what none of them can promise."""

import numpy as np
from numpy.random import Generator

from stvlab.core.arrays import Array
from stvlab.exercises import draws
from stvlab.exercises.exercise import Exercise
from stvlab.exercises.running import Input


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
    return list(_tallies(rankings, counts)[0])[::-1]


def _top_two(rankings: list[str], counts: list[int]) -> str:
    finalists = _first_preferences(rankings, counts)[:2]
    kept = ["".join(name for name in ranking if name in finalists) for ranking in rankings]
    return runoff_winner(kept, counts)


def _meek_cases() -> list[Input]:
    cases = [
        ([1, 1, 1], [60, 10, 20], [True, False, False], 2),
        ([0.5, 1, 1], [40, 22, 28], [True, False, False], 2),
        ([0.8, 0.9, 1, 1], [30, 27, 20, 19], [True, True, False, False], 3),
    ]
    return [
        (np.array(k, float), np.array(v, float), np.array(e), seats) for k, v, e, seats in cases
    ]


def _tallies(rankings: list[str], counts: list[int]) -> list[dict[str, int]]:
    """The votes at each stage of a runoff, from the fewest to the most."""
    standing, stages = set("".join(rankings)), []
    while standing:
        votes = dict.fromkeys(sorted(standing), 0)
        for ranking, papers in zip(rankings, counts, strict=True):
            if choice := next((name for name in ranking if name in standing), None):
                votes[choice] += papers
        stages.append(dict(sorted(votes.items(), key=lambda item: item[1])))
        standing.remove(next(iter(stages[-1])))
    return stages


def _with_quota(keep: Array, votes: Array, elected: Array, quota: float) -> Array:
    return np.where(elected, keep * quota / votes, keep)


def _draw_surplus(rng: Generator) -> Input:
    quota = draws.whole(rng, 20, 9000)
    return draws.number(rng, 0.15, 1), int(quota * rng.uniform(1.1, 2.5)), quota


def _draw_round(rng: Generator) -> Input | None:
    seats = draws.whole(rng, 1, 4)
    votes = draws.numbers(rng, 5, 200, seats + draws.whole(rng, 1, 3))
    # The elected hold a quota, so it does not matter whether a keep factor is capped at 1.
    elected = (votes > votes.sum() / (seats + 1)) & (rng.random(len(votes)) < 0.8)
    keep = np.where(elected, draws.numbers(rng, 0.3, 1, len(votes)), 1.0)
    return (keep, votes, elected, seats) if elected.any() else None


def _draw_runoff(rng: Generator) -> Input | None:
    names = "ABCDE"[: draws.whole(rng, 3, 5)]
    orders = ["".join(names[j] for j in rng.permutation(len(names))) for _ in range(len(names) + 2)]
    orders[: len(names)] = (
        n + order.replace(n, "") for n, order in zip(names, orders, strict=False)
    )
    rankings = list(dict.fromkeys(order[: draws.whole(rng, 1, len(names) + 1)] for order in orders))
    counts = rng.integers(10, 40, len(rankings)).tolist()
    stages = _tallies(rankings, counts)
    if any(len(set(votes.values())) < len(votes) for votes in stages):
        return None
    # The first leader usually wins, and such a count tests little.
    overtaken = list(stages[0])[-1] not in stages[-1]
    return (rankings, counts) if overtaken or rng.random() < 0.25 else None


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
            lambda value, total, quota: value * (total - quota): (
                "That is the value times the whole surplus. Divide by the total to get one "
                "paper's part."
            ),
            lambda value, total, quota: value * (quota - total) / total: (
                "The sign is reversed: the surplus is total - quota."
            ),
            lambda value, total, quota: (total - quota) / total / value: (
                "A paper that is worth less passes on less. Multiply by its value; do not divide."
            ),
            lambda value, total, quota: (value * total - quota) / total: (
                "The value scales the whole fraction, not the total alone. Check your brackets."
            ),
            lambda value, total, quota: (value * total - quota) / (value * total): (
                "The total already allows for the papers' values. Find the fraction that is "
                "surplus, and multiply that by the value."
            ),
            lambda value, total, quota: value * total - quota / total: (
                "Brackets are missing: subtract the quota before you multiply or divide."
            ),
        },
        [
            "What fraction of the winner's total is surplus?",
            "Multiply the paper's value by (total - quota) / total.",
        ],
        draw=_draw_surplus,
        starter="return (total - quota) / total",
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
            lambda k, votes, e, seats: np.where(e, k * votes * (seats + 1) / votes.sum(), k): (
                "The ratio is upside down. A winner with more than a quota must keep less."
            ),
            lambda k, votes, e, seats: _with_quota(k, votes, e, votes.sum() // (seats + 1) + 1): (
                "That is lesson 01's quota of whole papers. Meek's is not rounded, and adds no "
                "vote."
            ),
            lambda k, votes, e, seats: _with_quota(
                k, votes, e, votes.sum() / (seats + 1) + 1
            ): "Meek's quota has no extra vote added.",
            lambda k, votes, e, seats: _with_quota(k, votes, e, votes.sum() // (seats + 1)): (
                "Meek's quota keeps its fraction: divide with /, not //."
            ),
            lambda k, votes, e, seats: _with_quota(k, votes, e, votes[e].sum() / (seats + 1)): (
                "The quota comes from every candidate's votes, not only the elected's."
            ),
            lambda k, votes, e, seats: _with_quota(k, votes, e, k @ votes / (seats + 1)): (
                "The votes are what each candidate has kept already. Add them up as they are."
            ),
            lambda k, votes, e, seats: np.minimum(1, k * votes.sum() / (seats + 1) / votes): (
                "Only the elected change their factors, even if another has just passed the quota."
            ),
            lambda k, votes, e, seats: meek_update(k, votes, e, seats)[e]: (
                "Return a keep factor for every candidate, with the others' as they were."
            ),
            lambda k, votes, e, seats: meek_update(k, votes, e, seats) * e: (
                "Candidates who are not elected keep their old factors. Yours became 0."
            ),
        },
        [
            "The quota is votes.sum() / (seats + 1).",
            "Copy keep, and set new[elected] to keep[elected] * quota / votes[elected].",
        ],
        draw=_draw_round,
    ),
    Exercise(
        runoff_winner,
        lambda: [
            (["AB", "BA"], [3, 2]),
            (["AB", "BC", "CA"], [39, 35, 26]),
            (["AB", "BC", "CA"], [49, 25, 26]),
            (["A", "BC", "CB", "DC"], [35, 27, 22, 16]),
            (["A", "B", "C", "DCB"], [40, 33, 15, 12]),
            (["A", "AB", "B"], [2, 2, 3]),
            (["A", "B", "BA"], [3, 1, 1]),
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
            lambda rankings, counts: runoff_winner(rankings, [1] * len(counts)): (
                "You counted each ranking once. It stands for as many voters as counts says."
            ),
            lambda rankings, counts: runoff_winner(rankings, [-papers for papers in counts]): (
                "You excluded the candidate with the most votes. Exclude the one with the fewest."
            ),
            lambda rankings, counts: list(_tallies(rankings, counts)[1])[-1]: (
                "That is the leader after one exclusion. Carry on until only one is left."
            ),
            lambda rankings, counts: next(iter(_tallies(rankings, counts)[-2])): (
                "That is the last candidate to be excluded. Return the one who is left."
            ),
            lambda rankings, counts: runoff_winner([ranking[:2] for ranking in rankings], counts): (
                "Your papers stop at their second choice. They move on for as long as they name "
                "anyone who is standing."
            ),
            lambda rankings, counts: [runoff_winner(rankings, counts)]: (
                "That is the winner, but in a list. Return the name itself."
            ),
        },
        [
            'Keep a list of who is standing; set("".join(rankings)) finds all the names.',
            "While more than one stands, give each group of papers to its best standing choice, "
            "if it has one, and remove the candidate with the fewest.",
        ],
        draw=_draw_runoff,
    ),
]
