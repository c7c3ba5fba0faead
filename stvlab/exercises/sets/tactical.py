"""Lesson 11: tactical voting."""

import numpy as np
from numpy.random import Generator

from stvlab.core.arrays import Array
from stvlab.exercises import draws
from stvlab.exercises.exercise import Exercise
from stvlab.exercises.running import Input


def tactical_chances(utility: Array, viable: Array) -> Array:
    pull = np.exp(utility) * viable
    return pull / pull.sum()


def _races() -> list[Input]:
    return [
        (np.array([0.0, 0.0, 0.0]), np.array([True, True, False])),
        (np.array([-1.0, 0.5, 2.0]), np.array([True, True, False])),
        (np.array([1.2, -0.3, 0.4, 2.5]), np.array([False, True, True, True])),
    ]


def _everyone_in_the_sum(utility: Array, viable: Array) -> Array:
    return np.exp(utility) * viable / np.exp(utility).sum()


def _utility_set_to_zero(utility: Array, viable: Array) -> Array:
    return np.exp(utility * viable) / np.exp(utility * viable).sum()


def _viability_ignored(utility: Array, viable: Array) -> Array:
    return np.exp(utility) / np.exp(utility).sum()


def tactical_posterior(prior: float, if_sincere: Array, if_tactical: Array) -> Array:
    joint = prior * if_tactical
    return joint / (joint + (1 - prior) * if_sincere)


def _votes() -> list[Input]:
    return [
        (0.2, np.array([0.1]), np.array([0.8])),
        (0.1, np.array([0.6, 0.9, 0.05]), np.array([0.0, 0.95, 0.7])),
        (0.5, np.array([0.3, 0.5, 0.7, 0.2]), np.array([0.9, 0.5, 0.0, 0.0])),
    ]


def _prior_forgotten(prior: float, if_sincere: Array, if_tactical: Array) -> Array:
    return if_tactical / (if_tactical + if_sincere)


def _sincere_unweighted(prior: float, if_sincere: Array, if_tactical: Array) -> Array:
    return prior * if_tactical / (prior * if_tactical + if_sincere)


def _joint_only(prior: float, if_sincere: Array, if_tactical: Array) -> Array:
    return prior * if_tactical


def tactical_share_by_em(share: float, if_sincere: Array, if_tactical: Array, steps: int) -> float:
    for _ in range(steps):
        joint = share * if_tactical
        share = (joint / (joint + (1 - share) * if_sincere)).mean()
    return share


def _runs() -> list[Input]:
    return [(*case, steps) for case, steps in zip(_votes(), (1, 2, 25), strict=True)]


def _share_never_updated(share: float, if_sincere: Array, if_tactical: Array, steps: int) -> float:
    return tactical_share_by_em(share, if_sincere, if_tactical, 1)


def _voters_classified(share: float, if_sincere: Array, if_tactical: Array, steps: int) -> float:
    for _ in range(steps):
        share = float(np.mean(tactical_posterior(share, if_sincere, if_tactical) > 0.5))
    return share


def _zeros_dropped(share: float, if_sincere: Array, if_tactical: Array, steps: int) -> float:
    possible = if_tactical > 0
    return tactical_share_by_em(share, if_sincere[possible], if_tactical[possible], steps)


def _draw_race(rng: Generator) -> Input:
    parties = draws.whole(rng, 3, 6)
    viable = rng.permutation(parties) < draws.whole(rng, 2, parties)
    return draws.numbers(rng, -2, 2, parties), viable


def _draw_votes(rng: Generator) -> Input:
    if_sincere, if_tactical = draws.numbers(rng, 0.1, 0.95, 2, draws.whole(rng, 2, 7))
    if_tactical[1:] *= rng.random(len(if_tactical) - 1) < 0.75
    return draws.number(rng, 0.1, 0.9), if_sincere, if_tactical


def _draw_run(rng: Generator) -> Input | None:
    run: Input = (*_draw_votes(rng), draws.whole(rng, 1, 12))
    return run if tactical_share_by_em(*run) > 0.01 else None


EXERCISES = [
    Exercise(
        tactical_chances,
        _races,
        {
            _everyone_in_the_sum: "Your chances add up to less than 1. A party that is not "
            "considered must leave the denominator as well.",
            _utility_set_to_zero: "A utility of 0 still has a pull of exp(0) = 1. Set the pull "
            "to zero, after taking the exponential.",
            _viability_ignored: "These are a sincere voter's chances. Use viable to rule some out.",
        },
        [
            "A party that is not viable should have no pull at all.",
            "Multiplying by a true/false array turns the false places into zeros.",
            "Multiply np.exp(utility) by viable before you divide by the sum.",
        ],
        draw=_draw_race,
        starter="pull = np.exp(utility)\nreturn pull / pull.sum()",
    ),
    Exercise(
        tactical_posterior,
        _votes,
        {
            _prior_forgotten: "This treats the two types as equally common. Weight each chance by "
            "its type's prior.",
            _sincere_unweighted: "The sincere chance needs its prior too, which is 1 - prior.",
            _joint_only: "That is the chance of being tactical and casting this vote. Divide it "
            "by the chance of the vote from either type.",
        },
        [
            "Think of the two solid areas in the lab: each is a prior times a chance.",
            "The areas are prior * if_tactical and (1 - prior) * if_sincere.",
            "Divide the first area by the sum of the two.",
        ],
        draw=_draw_votes,
    ),
    Exercise(
        tactical_share_by_em,
        _runs,
        {
            _share_never_updated: "That is the result of one step. Each step must use the share "
            "that the last one gave as its prior.",
            _voters_classified: "You have counted the voters who are probably tactical. EM keeps "
            "the fractions: average the posteriors themselves.",
            _zeros_dropped: "Voters with a posterior of 0 belong in the average. They are the "
            "evidence that not everyone is tactical.",
        },
        [
            "Loop steps times. Each time round, do an E step and then an M step.",
            "The E step is the last exercise, with the current share as the prior.",
            "The M step sets share to the mean of the posteriors.",
        ],
        draw=_draw_run,
    ),
]
