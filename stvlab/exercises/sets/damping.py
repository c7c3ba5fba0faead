"""Exercises for lesson 04: Benter's damping."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from stvlab.core.arrays import Array
from stvlab.exercises import draws
from stvlab.exercises.exercise import Exercise
from stvlab.exercises.running import Answer, Input


def damped_chances(support: Array, alpha: float) -> Array:
    return support**alpha / (support**alpha).sum()


def _multiplied(support: Array, alpha: float) -> Array:
    return alpha * support / (alpha * support).sum()


def _power_of_the_sum(support: Array, alpha: float) -> Array:
    return (support / support.sum()) ** alpha


def _blended(support: Array, alpha: float) -> Array:
    return alpha * support / support.sum() + (1 - alpha) / len(support)


def benter_chance(ranking: list[int], support: Array, damping: list[float]) -> float:
    chance, left = 1.0, list(range(len(support)))
    for level, candidate in enumerate(ranking):
        powered = support ** damping[level]
        chance *= powered[candidate] / powered[left].sum()
        left.remove(candidate)
    return chance


def _undamped(ranking: list[int], support: Array, damping: list[float]) -> float:
    return benter_chance(ranking, support, [1.0] * len(damping))


def _one_level_late(ranking: list[int], support: Array, damping: list[float]) -> float:
    return benter_chance(ranking, support, [*damping[1:], 0.0])


def _unranked_absent(ranking: list[int], support: Array, damping: list[float]) -> float:
    return benter_chance(list(range(len(ranking))), support[ranking], damping)


def _nobody_removed(ranking: list[int], support: Array, damping: list[float]) -> float:
    chances = [damped_chances(support, damping[t])[j] for t, j in enumerate(ranking)]
    return float(np.prod(chances))


def damping_slope(support: Array, pick: int, alpha: float) -> float:
    chances = support**alpha / (support**alpha).sum()
    return np.log(support[pick]) - chances @ np.log(support)


def _plain_average(support: Array, pick: int, alpha: float) -> float:
    return damping_slope(support, pick, 0.0)


def _undamped_average(support: Array, pick: int, alpha: float) -> float:
    return damping_slope(support, pick, 1.0)


def _backwards(support: Array, pick: int, alpha: float) -> float:
    return -damping_slope(support, pick, alpha)


def _supports() -> list[Array]:
    shares = ([0.64, 0.32, 0.04], [0.4, 0.3, 0.2, 0.1], [0.05, 0.15, 0.1, 0.45, 0.25])
    return [np.array(support) for support in shares]


def _by_level(fraction: Callable[[float, Array, float], float]) -> Answer:
    """A ballot's chance, given a level's from its pick, the supports on offer and its damping."""

    def chance(ranking: list[int], support: Array, damping: list[float]) -> float:
        offers = [np.delete(support, ranking[:level]) for level in range(len(ranking))]
        return float(np.prod(list(map(fraction, support[ranking], offers, damping))))

    return chance


def _stale_total(ranking: list[int], support: Array, damping: list[float]) -> float:
    picks = support[ranking] ** damping[: len(ranking)]
    return float(np.prod(picks / (support.sum() - picks.cumsum() + picks)))


def _power_rule(support: Array, pick: int, alpha: float) -> float:
    return np.log(support[pick]) - alpha * (support ** (alpha - 1)).sum() / (support**alpha).sum()


def _on_offer(rng: Generator) -> Array:
    """The supports of a whole field, or of those who are left in one."""
    return draws.shares(rng, draws.whole(rng, 3, 7))[draws.whole(rng, 0, 1) :]


def _draw_ballot(rng: Generator) -> Input | None:
    # The last level has no damping value, so a ballot stops before it.
    levels = draws.whole(rng, 2, 5)
    damping = [1.0, *draws.numbers(rng, 0.1, 1, levels - 1).tolist()]
    ballot = draws.ranked(rng, levels + 1, levels), draws.shares(rng, levels + 1), damping
    return ballot if benter_chance(*ballot) > 0.001 else None


def _draw_pick(rng: Generator) -> Input | None:
    support = _on_offer(rng)
    choice = support, draws.whole(rng, 0, len(support) - 1), draws.number(rng, 0.05, 1)
    return choice if abs(damping_slope(*choice)) > 0.01 else None


EXERCISES = [
    Exercise(
        damped_chances,
        lambda: list(zip(_supports(), (0.5, 0.1, 0.8), strict=True)),
        {
            _multiplied: "A multiplier cancels when you divide by the sum. The damping is a power.",
            _power_of_the_sum: "These do not add up to 1. Take the powers first, then their sum.",
            _blended: (
                "That blends the support with a fair lottery, which is a different model. "
                "Benter raises each support to the power alpha."
            ),
            lambda support, alpha: support**alpha: (
                "Those are the powers. Now make them add up to 1."
            ),
            lambda support, alpha: support**alpha / support.sum(): (
                "Divide by the sum of the powers, not by the sum of the supports."
            ),
            lambda support, alpha: damped_chances(support, 1 / alpha): (
                "That sharpens the contrast. The power is alpha, not 1 / alpha."
            ),
            lambda support, alpha: damped_chances(support, 1 - alpha): (
                "The power is alpha itself: 1 leaves the supports alone, and 0 makes them equal."
            ),
            lambda support, alpha: damped_chances(alpha**support, 1): (
                "The power is the wrong way round: raise the support to alpha."
            ),
            lambda support, alpha: damped_chances(np.exp(support), alpha): (
                "The supports are not logarithms, so they need no np.exp. Raise them to alpha."
            ),
        },
        [
            "Raise every support to the power alpha, then make the results add up to 1.",
            "With powered = support**alpha, the answer is powered / powered.sum().",
        ],
        draw=lambda rng: (_on_offer(rng), draws.number(rng, 0.05, 1)),
        starter="damped = alpha * support\nreturn damped / damped.sum()",
    ),
    Exercise(
        benter_chance,
        lambda: list(
            zip(
                ([0, 1], [2, 0], [3, 0, 4]),
                _supports(),
                ([1, 0.5], [1, 0.7, 0.2], [1, 0.9, 0.6, 0.3]),
                strict=True,
            )
        ),
        {
            _undamped: "This is the Plackett-Luce chance. Each level has its own power.",
            _one_level_late: "You are one level out: damping[0] belongs to the first preference.",
            _unranked_absent: "The unranked candidates stay in every denominator.",
            _nobody_removed: "A candidate who has been ranked must leave the later denominators.",
            _by_level(lambda pick, offer, alpha: pick**alpha / offer.sum()): (
                "Only the pick is damped. Raise every support in the denominator to the same power."
            ),
            _by_level(lambda pick, offer, alpha: pick / (offer**alpha).sum()): (
                "Only the denominator is damped. Raise the pick's support to the same power."
            ),
            _by_level(lambda pick, offer, alpha: (pick / offer.sum()) ** alpha): (
                "You took the power of the sum. Take each support's power first, then add them up."
            ),
            _stale_total: (
                "A running total does not work here. The power changes at each level, so work "
                "each denominator out afresh."
            ),
            lambda ranking, support, damping: benter_chance(
                ranking, support, [*np.cumprod(damping)]
            ): "The powers pile up. At each level, start again from the undamped supports.",
            lambda ranking, support, damping: benter_chance(
                ranking, support, [damping[-1], *damping]
            ): "You are one level behind. Levels count from 0, so the first uses damping[0].",
            lambda ranking, support, damping: np.log(benter_chance(ranking, support, damping)): (
                "That is the logarithm of the chance. Return the chance itself."
            ),
        },
        [
            "Loop over enumerate(ranking), keeping a list of the candidates who are left.",
            "The powers change at each level, so work each denominator out afresh: "
            "(support[left] ** damping[level]).sum().",
        ],
        draw=_draw_ballot,
    ),
    Exercise(
        damping_slope,
        lambda: list(zip(_supports(), (0, 3, 1), (0.5, 0.8, 0.2), strict=True)),
        {
            _plain_average: "Weight the average by each candidate's damped chance of being picked.",
            _undamped_average: "The average needs the damped chances, not the support itself.",
            _backwards: "The sign is reversed. Picking the favourite argues for a larger alpha.",
            lambda support, pick, alpha: np.log(support[pick]): (
                "That is the first term's slope. The sum depends on alpha too."
            ),
            lambda support, pick, alpha: np.log(damped_chances(support, alpha)[pick]): (
                "That is the contribution itself. Return its derivative."
            ),
            lambda p, pick, alpha: np.log(p[pick]) - p**alpha @ np.log(p): (
                "The slope of a logarithm divides by what is inside it: the sum of the powers."
            ),
            lambda p, pick, alpha: np.log(p[pick]) - 1 / (p**alpha).sum(): (
                "The chain rule is missing: multiply by the slope of the sum inside the logarithm."
            ),
            lambda p, pick, alpha: damping_slope(p, pick, alpha) + (alpha - 1) * np.log(p[pick]): (
                "The slope of alpha * log(p) is log(p), with no alpha left in it."
            ),
            lambda p, pick, alpha: 2 * np.log(p[pick]) - damping_slope(p, pick, alpha): (
                "The second term is subtracted, and so is its slope."
            ),
            lambda p, pick, alpha: (
                damping_slope(p, pick, alpha) / np.log(10)
            ): "Use the natural logarithm, np.log.",
            _power_rule: (
                "That differentiates p**alpha with respect to p. It is alpha that varies."
            ),
        },
        [
            "The derivative of p**alpha is p**alpha * log(p).",
            "It comes to the log support of the pick, less the average log support under "
            "damped_chances(support, alpha).",
        ],
        draw=_draw_pick,
    ),
]
