"""Lesson 01: the steps of a count."""

import numpy as np
from numpy.random import Generator

from stvlab.core.arrays import Array
from stvlab.exercises import draws
from stvlab.exercises.exercise import Exercise
from stvlab.exercises.running import Input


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


def _surplus_cases() -> list[Input]:
    cases = [
        ([30, 10], 8),
        ([50, 31, 19], 7),
        ([14, 13, 13, 60], 9),
        ([44, 35, 21], 10),
        ([4, 2], 10),
        ([5, 3, 1], 9),
        ([5, 3, 1], 8),
        ([5, 3, 1], 10),
        ([12, 0, 5], 4),
        ([7], 3),
    ]
    return [(np.array(heaps), surplus) for heaps, surplus in cases]


def _scale(heaps: Array, surplus: int) -> Array:
    return heaps * min(surplus / heaps.sum(), 1)


def _never_capped(heaps: Array, surplus: int) -> Array:
    # Multiplying every heap leaves the shares alone, and makes room for any surplus.
    return share_surplus(heaps * (surplus + 1), surplus)


def _to_smallest_remainders(heaps: Array, surplus: int) -> Array:
    shares, remainders = np.divmod(heaps * min(surplus, heaps.sum()), heaps.sum())
    shares[np.argsort(remainders)[: remainders.sum() // heaps.sum()]] += 1
    return shares


def _all_to_one(heaps: Array, surplus: int, by_heap: bool = False) -> Array:
    shares, remainders = np.divmod(heaps * min(surplus, heaps.sum()), heaps.sum())
    shares[np.argmax(heaps if by_heap else remainders)] += remainders.sum() // heaps.sum()
    return shares


def _draw_election(rng: Generator) -> Input:
    seats = draws.whole(rng, 1, 9)
    ballots = draws.whole(rng, 20, 10 ** draws.whole(rng, 2, 6))
    return ballots - ballots % (seats + 1) if rng.random() < 0.25 else ballots, seats


def _draw_paper(rng: Generator) -> Input:
    ranking, continuing = (["ABCDEF"[j] for j in draws.ranked(rng, 6, most)] for most in (6, 4))
    return ranking, sorted(continuing)


def _draw_heaps(rng: Generator) -> Input | None:
    heaps = rng.integers(1, 200, draws.whole(rng, 2, 7))
    surplus = draws.whole(rng, 1, int(1.25 * heaps.sum()))
    remainders = heaps * surplus % heaps.sum()
    return (heaps, surplus) if len(set(remainders)) == len(heaps) else None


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
            lambda ballots, seats: round(ballots / (seats + 1)) + 1: (
                "The nearest whole number is sometimes the one above. Always round down, with //."
            ),
            lambda ballots, seats: -(-ballots // (seats + 1)) + 1: (
                "You rounded up and also added one. Round down, then add one."
            ),
            lambda ballots, seats: round(ballots / (seats + 1)): (
                "The nearest whole number can be too few. Round down, then add one."
            ),
            lambda ballots, seats: ballots / (seats + 1): (
                "One candidate too many could reach that share. Drop its fraction, then add one."
            ),
            lambda ballots, seats: ballots // seats + 1: (
                "That divides by the seats. Divide by (seats + 1), in brackets."
            ),
            lambda ballots, seats: ballots / seats: (
                "That is the Hare quota, with its fraction. A winner needs less: just over a "
                "half for one seat, and just over a third for two."
            ),
            lambda ballots, seats: ballots // (seats + 1) - 1: (
                "That is one vote the wrong way. The quota lies just above the share, not below it."
            ),
            lambda ballots, seats: (ballots + 1) // (seats + 1): (
                "Add the extra vote after dividing, not before."
            ),
            lambda ballots, seats: ballots // (seats + 2): (
                "The extra one is a vote, not a seat. Add it after dividing by seats + 1."
            ),
            lambda ballots, seats: ballots // 2 + 1: (
                "That is a majority, the quota for one seat. With more seats a winner needs less."
            ),
        },
        [
            "With one seat you need just over a half, and with two just over a third.",
            "Divide by seats + 1 with //, which drops the fraction, then add one.",
        ],
        draw=_draw_election,
        starter="return ballots // (seats + 1)",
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
            lambda ranking, continuing: ranking[0]: (
                "The first name may be elected or excluded already. See whether it is continuing."
            ),
            lambda ranking, continuing: next_choice(ranking[:1], continuing): (
                'You gave up after the first name. Return "nobody" only once the loop has ended.'
            ),
            lambda ranking, continuing: next_choice(ranking[1:], continuing): (
                "You skipped the first name. If it is continuing, the paper goes there."
            ),
            lambda ranking, continuing: next_choice(ranking[1:2], continuing): (
                "You looked at the second name alone. Read down the whole ranking, from the top."
            ),
            lambda ranking, continuing: next_choice(ranking[::-1], continuing): (
                "That is the last continuing name on the paper. Stop at the first."
            ),
            lambda ranking, continuing: next(
                (n for n in ranking if n not in continuing), "nobody"
            ): (
                "That is the first name that is out of the race. Take the first that is still "
                "in it."
            ),
            lambda ranking, continuing: [name for name in ranking if name in continuing]: (
                'Those are all the continuing names. Return only the first, or else "nobody".'
            ),
            lambda ranking, continuing: continuing[0]: (
                "That is the first of the continuing candidates. The voter's ranking must decide."
            ),
        },
        [
            "Read down the ranking with a for loop.",
            'Return the first name that is in continuing. After the loop, return "nobody".',
        ],
        draw=_draw_paper,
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
            _never_capped: (
                "That moves more papers than there are. If the heaps hold no more than the "
                "surplus, they move as they stand."
            ),
            _to_smallest_remainders: (
                "The papers left over went to the smallest remainders. np.argsort puts the "
                "smallest first, so sort -remainders."
            ),
            _all_to_one: (
                "One candidate got every paper left over. Give one each, down the largest "
                "remainders."
            ),
            lambda heaps, surplus: _all_to_one(heaps, surplus, by_heap=True): (
                "The largest heap got every paper left over. Give one each to the largest "
                "remainders."
            ),
            lambda heaps, surplus: np.ceil(_scale(heaps, surplus)): (
                "Rounding up moves more than the surplus. Round down, then use the largest "
                "remainders."
            ),
            lambda heaps, surplus: heaps / heaps.sum(): (
                "Those are the heaps' fractions. Return numbers of papers, which add up to the "
                "surplus."
            ),
            lambda heaps, surplus: np.full(len(heaps), surplus // len(heaps)): (
                "The surplus is not shared equally. Each candidate's part is in proportion to "
                "their heap."
            ),
        },
        [
            "If heaps.sum() is no more than the surplus, every paper moves: return heaps.",
            "np.divmod(heaps * surplus, heaps.sum()) gives the whole shares and the remainders.",
            "np.argsort(-remainders)[:k] finds the k largest, where k is what is still missing.",
        ],
        draw=_draw_heaps,
    ),
]
