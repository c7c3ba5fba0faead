"""Exercises for lesson 05: voting blocs and EM."""

import numpy as np
from numpy.random import Generator

from stvlab.core.arrays import Array
from stvlab.exercises import draws
from stvlab.exercises.exercise import Exercise
from stvlab.exercises.running import Input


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


def _share_cases() -> list[Input]:
    cases = [
        ([[0.9, 0.1], [0.2, 0.8]], [3, 1]),
        ([[0.6, 0.4], [0.7, 0.3], [0.1, 0.9]], [10, 5, 25]),
        ([[0.5, 0.3, 0.2], [0.1, 0.1, 0.8]], [7, 2]),
    ]
    return [tuple(map(np.array, case)) for case in cases]


def _log_chance_cases() -> list[Input]:
    cases = [
        ([[-1.0, -2.0], [-3.0, -1.5]], [0.7, 0.3]),
        ([[-4.0, -2.0, -3.0], [-1.0, -5.0, -2.5]], [0.2, 0.3, 0.5]),
        ([[-2.0, -1.0], [-1000.0, -1002.0], [-900.0, -899.0]], [0.6, 0.4]),
    ]
    return [tuple(map(np.array, case)) for case in cases]


def _joint(log_chances: Array, weights: Array) -> Array:
    return weights * np.exp(log_chances - log_chances.max(axis=1, keepdims=True))


def _shared_among_ballots(log_chances: Array, weights: Array) -> Array:
    return _joint(log_chances, weights) / _joint(log_chances, weights).sum(axis=0)


def _draw_groups(rng: Generator) -> Input:
    rows = draws.whole(rng, 2, 6)
    return draws.rows_of_shares(rng, rows, draws.whole(rng, 2, 4)), rng.integers(1, 60, rows)


def _draw_climb(rng: Generator) -> Input:
    earlier, gain = draws.number(rng, -3000, -900), draws.number(rng, 5, 80)
    latest = earlier + gain * (1 + draws.number(rng, 0.1, 0.9))
    return earlier, round(earlier + gain, 2), round(latest, 2)


def _draw_log_chances(rng: Generator) -> Input:
    ballots, blocs = draws.whole(rng, 2, 5), draws.whole(rng, 2, 4)
    is_long = rng.random((ballots, 1)) < rng.choice([0, 0, 0.5, 1])
    log_chances = draws.numbers(rng, -6, -0.5, ballots, blocs) - 1000 * is_long
    return log_chances, draws.shares(rng, blocs)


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
            lambda shares, counts: counts @ shares / len(counts): (
                "You divided by the number of rows. Divide by the number of voters, counts.sum()."
            ),
            lambda shares, counts: shares.sum(axis=0) / counts.sum(): (
                "The counts are in the denominator only. Multiply each row by its count as well."
            ),
            lambda shares, counts: counts / counts.sum(): (
                "That is a number for each row. Add down the rows, to get one for each bloc."
            ),
            lambda shares, counts: counts[:, None] * shares / counts.sum(): (
                "Each row is weighted. Now add down the rows, to get one number for each bloc."
            ),
        },
        [
            "A bloc's weight is the share of all the voters that it holds, fractions included.",
            "counts @ shares is the number of voters in each bloc.",
        ],
        draw=_draw_groups,
        starter="return shares.mean(axis=0)",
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
            lambda a, b, c: (c - b) / (b - a): (
                "That is the ratio c. Use it to add up the gains still to come."
            ),
            lambda a, b, c: climb_limit(a, b, c) - b: (
                "That is the sum of the gains. Add it to `previous`."
            ),
            lambda a, b, c: climb_limit(a, b, c) - b + a: (
                "The series starts from `previous`, not from `earlier`."
            ),
            lambda a, b, c: b + (c - b) / (1 + (c - b) / (b - a)): (
                "You divided by 1 + c, or c has the wrong sign. Each gain is a later value less "
                "an earlier one, and the series adds up to g / (1 - c)."
            ),
            lambda a, b, c: 2 * b - climb_limit(a, b, c): (
                "A sign is reversed: the limit lies above the climb, not below it."
            ),
            lambda a, b, c: (
                b + (c - b) * (1 - (c - b) / (b - a))
            ): "Divide the gain by 1 - c. Do not multiply.",
        },
        [
            "If each gain is c times the last, the gains from g on are g + gc + gc² + ...",
            "That series adds up to g / (1 - c). Take g = latest - previous; start at previous.",
        ],
        draw=_draw_climb,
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
            _joint: "Each ballot's row must add up to 1. Divide it by its sum.",
            lambda logs, weights: weights * np.exp(logs): (
                "That is the top of Bayes' rule. Divide each row by its sum."
            ),
            _shared_among_ballots: (
                "Your columns add up to 1. It is each ballot's row that should."
            ),
            lambda logs, weights: _underflowing(logs - logs.max(), weights): (
                "One shift for the whole table leaves the long ballots at 0 / 0. Subtract each "
                "row's own largest entry."
            ),
            lambda logs, weights: bloc_e_step(logs, np.exp(weights)): (
                "On the log scale, add np.log(weights), not the weights themselves."
            ),
            lambda logs, weights: _weights_ignored(logs * weights, weights): (
                "The weights multiply the chances, not their logarithms."
            ),
            lambda logs, weights: np.log(bloc_e_step(logs, weights)): (
                "Those are the responsibilities' logarithms. Finish with np.exp."
            ),
        },
        [
            "By Bayes' rule each row is weights times chances, scaled to add up to 1.",
            "Adding a constant to a row of logarithms leaves its answer alone. Subtract "
            "log_chances.max(axis=1, keepdims=True) before np.exp.",
        ],
        draw=_draw_log_chances,
    ),
]
