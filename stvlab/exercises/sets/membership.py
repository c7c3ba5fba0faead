"""Lesson 08: MCMC and mixed membership."""

import numpy as np
from numpy.random import Generator

from stvlab.core.arrays import Array
from stvlab.exercises import draws
from stvlab.exercises.exercise import Exercise
from stvlab.exercises.running import Input


def blended_chance(membership: Array, chances: Array) -> float:
    return float(np.prod(chances @ membership))


def _ballots() -> list[Input]:
    return [
        (np.array([0.5, 0.5]), np.array([[0.8, 0.1], [0.2, 0.6]])),
        (np.array([0.9, 0.1]), np.array([[0.1, 0.7], [0.5, 0.3], [0.9, 0.4]])),
        (np.array([0.2, 0.3, 0.5]), np.array([[0.4, 0.1, 0.2], [0.3, 0.8, 0.1]])),
    ]


def _one_profile_for_the_ballot(membership: Array, chances: Array) -> float:
    return float(np.prod(chances, axis=0) @ membership)


def _choices_added(membership: Array, chances: Array) -> float:
    return float(np.sum(chances @ membership))


def acceptance_chance(log_here: float, log_there: float, log_out: float, log_back: float) -> float:
    log_ratio = (log_there - log_here) + (log_back - log_out)
    return float(np.exp(min(log_ratio, 0.0)))


def _moves() -> list[Input]:
    return [
        (-3.0, -4.0, -1.0, -1.0),
        (-5.0, -2.0, -1.0, -1.5),
        (-2.0, -2.5, -0.5, -1.5),
        (-9000.0, -8999.5, 2.0, 0.5),
    ]


def _no_way_back(log_here: float, log_there: float, log_out: float, log_back: float) -> float:
    return float(np.exp(min(log_there - log_here, 0.0)))


def _ways_swapped(log_here: float, log_there: float, log_out: float, log_back: float) -> float:
    return acceptance_chance(log_here, log_there, log_back, log_out)


def _not_capped(log_here: float, log_there: float, log_out: float, log_back: float) -> float:
    return float(np.exp(log_there - log_here + log_back - log_out))


def _upside_down(log_here: float, log_there: float, log_out: float, log_back: float) -> float:
    return acceptance_chance(log_there, log_here, log_back, log_out)


def label_chances(labels: Array, choice: int, chances: Array, prior: float) -> Array:
    others = np.bincount(np.delete(labels, choice), minlength=len(chances))
    weights = (others + prior) * chances
    return weights / weights.sum()


def _voters() -> list[Input]:
    return [
        (np.array([0, 0]), 1, np.array([0.2, 0.6]), 0.5),
        (np.array([1, 0, 1, 1]), 0, np.array([0.5, 0.1]), 0.5),
        (np.array([0, 1, 1]), 2, np.array([0.3, 0.3, 0.9]), 2.0),
    ]


def _own_label_counted(labels: Array, choice: int, chances: Array, prior: float) -> Array:
    return label_chances(np.append(labels, 0), len(labels), chances, prior)


def _prior_left_out(labels: Array, choice: int, chances: Array, prior: float) -> Array:
    return label_chances(labels, choice, chances, 0.0)


def _other_choices_ignored(labels: Array, choice: int, chances: Array, prior: float) -> Array:
    return chances / chances.sum()


def _draw_ballot(rng: Generator) -> Input:
    choices, profiles = draws.whole(rng, 1, 4), draws.whole(rng, 2, 4)
    return draws.shares(rng, profiles), draws.numbers(rng, 0.2, 0.95, choices, profiles)


def _draw_move(rng: Generator) -> Input:
    here = draws.number(rng, -9000, -1000) if rng.random() < 0.3 else draws.number(rng, -30, -3)
    there = round(here + draws.number(rng, -2.5, 1.5), 2)
    return here, there, draws.number(rng, -1.5, 1), draws.number(rng, -1.5, 1)


def _draw_voter(rng: Generator) -> Input:
    choices, profiles = draws.whole(rng, 2, 8), draws.whole(rng, 2, 4)
    labels, chances = rng.integers(0, profiles, choices), draws.numbers(rng, 0.05, 0.95, profiles)
    return labels, draws.whole(rng, 0, choices - 1), chances, draws.number(rng, 0.1, 2)


EXERCISES = [
    Exercise(
        blended_chance,
        _ballots,
        {
            _one_profile_for_the_ballot: "That is a mixture of blocs: one profile makes the whole "
            "ballot. Here each choice draws its own, so blend first and multiply afterwards.",
            _choices_added: "The voter made all of these choices, so their chances multiply.",
        },
        [
            "Each row of chances is one choice. Blend that row by the membership.",
            "chances @ membership gives each choice's chance; np.prod multiplies them.",
        ],
        draw=_draw_ballot,
        starter="return np.prod(chances, axis=0) @ membership",
    ),
    Exercise(
        acceptance_chance,
        _moves,
        {
            _no_way_back: "That is right only when the way back is as likely as the way out. "
            "Include log_back and log_out.",
            _ways_swapped: "The way back belongs on top: a move that is easy to propose and hard "
            "to undo should be accepted less often.",
            _not_capped: "That is the ratio. The chance of accepting is at most 1.",
            _upside_down: "The ratio is upside down: the proposed point's posterior goes on top.",
        },
        [
            "On the log scale, the ratio's products become sums and its divisions differences.",
            "Add log_there and log_back, subtract the other two, cap at 0, then take np.exp.",
        ],
        draw=_draw_move,
    ),
    Exercise(
        label_chances,
        _voters,
        {
            _own_label_counted: "The choice being redrawn is counted as evidence for itself. "
            "Count only the voter's other choices.",
            _prior_left_out: "Add the prior to each count, or a profile that the voter is not "
            "using could never be drawn again.",
            _other_choices_ignored: "That treats the choice as a stranger's. The voter's other "
            "labels say which profiles they lean to.",
        },
        [
            "np.delete(labels, choice) leaves the voter's other labels.",
            "Count them with np.bincount(..., minlength=len(chances)), and add the prior.",
            "Multiply by chances, then divide by the sum.",
        ],
        draw=_draw_voter,
    ),
]
