"""Lesson 09: mapping the candidates."""

import numpy as np
from numpy.random import Generator

from stvlab.core.arrays import Array
from stvlab.exercises import draws
from stvlab.exercises.exercise import Exercise
from stvlab.exercises.running import Input


def map_support(voter: Array, positions: Array, valence: Array) -> Array:
    weights = np.exp(valence - ((positions - voter) ** 2).mean(axis=1))
    return weights / weights.sum()


def _voters() -> list[Input]:
    return [
        (np.array([0.0]), np.array([[-1.0], [1.0]]), np.array([0.5, -0.5])),
        (np.array([1.0, 0]), np.array([[1.0, 1], [-1, 0], [0, -1]]), np.array([0.0, 1, -1])),
        (np.array([2.0, -1, 1]), np.eye(4)[:, :3], np.array([0.2, 0.4, -0.9, 0.3])),
    ]


def _without_valence(voter: Array, positions: Array, valence: Array) -> Array:
    return map_support(voter, positions, 0 * valence)


def _valence_subtracted(voter: Array, positions: Array, valence: Array) -> Array:
    return map_support(voter, positions, -valence)


def _distances_summed(voter: Array, positions: Array, valence: Array) -> Array:
    stretch = np.sqrt(len(voter))
    return map_support(stretch * voter, stretch * positions, valence)


def axis_shares(positions: Array) -> Array:
    variances = np.linalg.eigvalsh(np.cov(positions.T))[::-1]
    return variances / variances.sum()


def _maps() -> list[Input]:
    return [
        (np.array([[2.0, 0], [-2, 0], [0, 1], [0, -1]]),),
        (np.array([[2.0, 2], [-2, -2], [-1, 1], [1, -1]]),),
        (np.random.default_rng(0).normal(size=(6, 3)),),
    ]


def _variances_as_they_lie(positions: Array) -> Array:
    return positions.var(axis=0) / positions.var(axis=0).sum()


def _smallest_first(positions: Array) -> Array:
    return axis_shares(positions)[::-1]


def _standard_deviations(positions: Array) -> Array:
    spreads = np.sqrt(axis_shares(positions))
    return spreads / spreads.sum()


def align(draw: Array, reference: Array) -> Array:
    u, _, vt = np.linalg.svd(draw.T @ reference)
    return draw @ u @ vt


def _pairs() -> list[Input]:
    triangle = np.array([[2.0, 0], [-1, 1], [-1, -1]])
    draw, reference = np.random.default_rng(1).normal(size=(2, 5, 3))
    return [
        (triangle @ [[0, 1], [-1, 0]], triangle),
        (1.5 * triangle @ [[0.6, 0.8], [0.8, -0.6]], triangle),
        (draw - draw.mean(axis=0), reference - reference.mean(axis=0)),
    ]


def _turned_backwards(draw: Array, reference: Array) -> Array:
    return draw @ _just_the_turn(reference, draw)


def _stretched_to_fit(draw: Array, reference: Array) -> Array:
    return draw @ np.linalg.lstsq(draw, reference)[0]


def _just_the_turn(draw: Array, reference: Array) -> Array:
    u, _, vt = np.linalg.svd(draw.T @ reference)
    return u @ vt


def _draw_voter(rng: Generator) -> Input:
    candidates, dimensions = draws.whole(rng, 2, 6), draws.whole(rng, 1, 3)
    voter, *positions = draws.numbers(rng, -1.5, 1.5, candidates + 1, dimensions)
    return voter, np.array(positions), draws.numbers(rng, -1, 1, candidates)


def _draw_map(rng: Generator) -> Input:
    return (draws.numbers(rng, -2, 3, draws.whole(rng, 5, 8), draws.whole(rng, 2, 4)),)


def _draw_pair(rng: Generator) -> Input | None:
    maps = draws.numbers(rng, -2, 2, 2, draws.whole(rng, 4, 6), draws.whole(rng, 2, 3))
    maps[:, -1] = -maps[:, :-1].sum(axis=1)
    draw, reference = maps
    # With a singular value of 0, two turns are equally good.
    return (draw, reference) if np.linalg.svd(draw.T @ reference)[1].min() > 0.1 else None


EXERCISES = [
    Exercise(
        map_support,
        _voters,
        {
            _without_valence: "This still uses distance alone. Add the valence inside np.exp.",
            _valence_subtracted: "A high valence should help a candidate: add it.",
            _distances_summed: "Divide the squared distance by D: take the mean, not the sum.",
        },
        [
            "Valence belongs in the exponent, beside the distance.",
            "The weights are np.exp(valence - distances).",
        ],
        draw=_draw_voter,
        starter=(
            "distances = ((positions - voter) ** 2).mean(axis=1)\n"
            "weights = np.exp(-distances)\n"
            "return weights / weights.sum()"
        ),
    ),
    Exercise(
        axis_shares,
        _maps,
        {
            _variances_as_they_lie: (
                "These are the variances along the page's axes, which change if the map is turned. "
                "Use the eigenvalues of the covariance matrix."
            ),
            _smallest_first: "np.linalg.eigvalsh gives the smallest first. Reverse it with [::-1].",
            _standard_deviations: "Share out the variances, not the standard deviations.",
        },
        [
            "np.cov wants a row for each coordinate, so give it positions.T.",
            "Take np.linalg.eigvalsh(np.cov(positions.T))[::-1] and divide it by its sum.",
        ],
        draw=_draw_map,
    ),
    Exercise(
        align,
        _pairs,
        {
            _turned_backwards: "That turns the wrong way. Decompose draw.T @ reference.",
            _stretched_to_fit: (
                "Least squares also stretches the draw, which changes its distances. "
                "Only a rotation or reflection is allowed."
            ),
            _just_the_turn: "That is the turn itself. Return the draw after it: draw @ turn.",
        },
        [
            "u, s, vt = np.linalg.svd(...) gives V already transposed. You won't need s.",
            "Decompose draw.T @ reference; the turn is u @ vt.",
        ],
        draw=_draw_pair,
    ),
]
