"""Lesson 12: from a spreadsheet's cells to ballots."""

import numpy as np
from numpy.random import Generator

import stvlab as sl
from stvlab.core.arrays import Array
from stvlab.exercises import draws
from stvlab.exercises.exercise import Exercise
from stvlab.exercises.running import Input


def valid_share(ballots: sl.Ballots) -> float:
    papers = ballots.total + ballots.report.dropped
    return ballots.total / papers


def _dropped_against_valid(ballots: sl.Ballots) -> float:
    return 1 - ballots.report.dropped / ballots.total


def _share_dropped(ballots: sl.Ballots) -> float:
    return ballots.report.dropped / (ballots.total + ballots.report.dropped)


def _election(counts: list[int]) -> Input:
    return (sl.Ballots.from_rankings([["A", "B"], ["B"], []], counts=counts),)


def _elections() -> list[Input]:
    return [_election(counts) for counts in ([2, 1, 1], [5, 4, 1], [10, 20, 12])]


def order_from_ranks(ranks: Array) -> Array:
    order = np.argsort(ranks)
    return order[ranks[order] > 0]


def _ranks_as_order(ranks: Array) -> Array:
    return ranks[ranks > 0] - 1


def _unranked_first(ranks: Array) -> Array:
    return np.argsort(ranks)


def as_the_law_reads(ranks: Array) -> list[int]:
    order = []
    for rank in range(1, len(ranks) + 1):
        marked = np.flatnonzero(ranks == rank)
        if len(marked) != 1:
            break
        order.append(int(marked[0]))
    return order


def _closes_gaps(ranks: Array) -> list[int]:
    closed = np.where(ranks > 0, np.searchsorted(np.unique(ranks[ranks > 0]), ranks) + 1, 0)
    return as_the_law_reads(closed)


def _passes_over_defects(ranks: Array) -> list[int]:
    marked = [np.flatnonzero(ranks == rank) for rank in range(1, len(ranks) + 1)]
    return [int(one[0]) for one in marked if len(one) == 1]


def _takes_the_first_of_a_tie(ranks: Array) -> list[int]:
    order: list[int] = []
    while len(order) + 1 in ranks:
        order.append(int(np.argmax(ranks == len(order) + 1)))
    return order


def _papers(*papers: list[int]) -> list[Input]:
    return [(np.array(ranks),) for ranks in papers]


def _draw_election(rng: Generator) -> Input:
    return _election([draws.whole(rng, 1, 90), draws.whole(rng, 1, 90), draws.whole(rng, 1, 40)])


def _draw_ranks(rng: Generator) -> Input:
    ranks = np.zeros(draws.whole(rng, 2, 8), int)
    order = draws.ranked(rng, len(ranks), len(ranks))
    ranks[order] = np.arange(1, len(order) + 1)
    return (ranks,)


def _draw_marks(rng: Generator) -> Input:
    (ranks,) = _draw_ranks(rng)
    slips = rng.integers(0, len(ranks), draws.whole(rng, 0, 2))
    ranks[slips] = rng.integers(0, len(ranks) + 1, len(slips))
    return (ranks,)


EXERCISES = [
    Exercise(
        valid_share,
        _elections,
        {
            _dropped_against_valid: "ballots.total counts the valid papers only. Add the dropped "
            "ones to it to get all the papers in the file.",
            _share_dropped: "That is the share that was dropped. The question asks for the rest.",
        },
        (
            "ballots.total is the number of valid papers, and ballots.report.dropped is the rest.",
            "Divide the valid papers by the sum of the two.",
        ),
        draw=_draw_election,
        starter="return 1 - ballots.report.dropped / ballots.total",
    ),
    Exercise(
        order_from_ranks,
        lambda: _papers([2, 3, 1], [0, 1, 2], [3, 0, 1, 2], [0, 0, 1]),
        {
            _ranks_as_order: "You read the ranks as candidates' numbers. In [2, 3, 1] the 2 says "
            "where candidate 0 came, not who came first.",
            _unranked_first: "A 0 means unranked, but it sorts before 1. Leave those out.",
        },
        (
            "np.argsort(ranks) lists the candidates from the smallest rank to the largest.",
            "With order = np.argsort(ranks), keep only the entries where ranks[order] > 0.",
        ),
        draw=_draw_ranks,
    ),
    Exercise(
        as_the_law_reads,
        lambda: _papers([2, 1, 3], [1, 3, 0], [1, 2, 2, 3], [2, 3, 0], [1, 1, 2], [4, 1, 2, 0]),
        {
            _closes_gaps: "You closed the gap. In law, a missing rank ends the ballot.",
            _passes_over_defects: "You went on after a defect. The ballot ends at the first one.",
            _takes_the_first_of_a_tie: "Where two candidates share a rank, neither gets the vote: "
            "the ballot ends there.",
        },
        (
            "Look for rank 1, then rank 2, and so on.",
            "np.flatnonzero(ranks == rank) lists the candidates with that rank.",
            "Stop as soon as that list does not hold exactly one candidate.",
        ),
        draw=_draw_marks,
    ),
]
