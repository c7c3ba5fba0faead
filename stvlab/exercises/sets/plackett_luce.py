"""Exercises for lesson 03: Plackett-Luce and the MM algorithm."""

import numpy as np
from numpy.random import Generator

from stvlab.core.arrays import Array
from stvlab.exercises import draws
from stvlab.exercises.exercise import Exercise
from stvlab.exercises.running import Input


def second_choices(support: Array, first: int) -> Array:
    chances = support.copy()
    chances[first] = 0
    return chances / chances.sum()


def _not_rescaled(support: Array, first: int) -> Array:
    return np.where(np.arange(len(support)) == first, 0, support)


def _shared_equally(support: Array, first: int) -> Array:
    return _not_rescaled(support + support[first] / (len(support) - 1), first)


def _first_left_in(support: Array, first: int) -> Array:
    return support / (1 - support[first])


def ranking_chance(ranking: list[int], support: Array) -> float:
    chance, left = 1.0, support.sum()
    for candidate in ranking:
        chance *= support[candidate] / left
        left -= support[candidate]
    return chance


def _unranked_absent(ranking: list[int], support: Array) -> float:
    return ranking_chance(list(range(len(ranking))), support[ranking])


def _nobody_removed(ranking: list[int], support: Array) -> float:
    return float(np.prod(support[ranking]))


def _as_logarithm(ranking: list[int], support: Array) -> float:
    return float(np.log(ranking_chance(ranking, support)))


def weighted_mm_step(picked: Array, on_offer: Array, weights: Array, support: Array) -> Array:
    wins = weights @ picked
    exposure = (weights / (on_offer @ support)) @ on_offer
    return wins / exposure / (wins / exposure).sum()


def _unweighted(picked: Array, on_offer: Array, weights: Array, support: Array) -> Array:
    return weighted_mm_step(picked, on_offer, np.ones(len(weights)), support)


def _only_wins_weighted(picked: Array, on_offer: Array, weights: Array, support: Array) -> Array:
    return _scaled(weights @ picked / ((1 / (on_offer @ support)) @ on_offer))


def _unscaled(picked: Array, on_offer: Array, weights: Array, support: Array) -> Array:
    return weights @ picked / ((weights / (on_offer @ support)) @ on_offer)


def _supports() -> list[Array]:
    shares = ([0.5, 0.3, 0.2], [0.4, 0.3, 0.2, 0.1], [0.05, 0.15, 0.1, 0.45, 0.25])
    return [np.array(support) for support in shares]


def _choice_cases() -> list[Input]:
    cases, rng = [], np.random.default_rng(3)
    for support in _supports():
        # Each candidate heads one ballot, and the next in the list comes second on it.
        firsts = np.eye(len(support))
        picked = np.vstack([firsts, np.roll(firsts, 1, axis=1)])
        on_offer = np.vstack([np.ones_like(firsts), 1 - firsts])
        cases.append((picked, on_offer, np.tile(rng.permutation(len(support)) + 1.0, 2), support))
    return cases


def _fractions(ranking: list[int], support: Array) -> Array:
    picks = support[ranking]
    return picks / (support.sum() - picks.cumsum() + picks)


def _removed_too_soon(ranking: list[int], support: Array) -> float:
    return float(np.prod(support[ranking] / (1 - support[ranking].cumsum())))


def _only_the_last_removed(ranking: list[int], support: Array) -> float:
    return float(np.prod(support[ranking]) / np.prod(1 - support[ranking[:-1]]))


def _scaled(ratio: Array) -> Array:
    return ratio / ratio.sum()


def _only_exposure_weighted(
    picked: Array, on_offer: Array, weights: Array, support: Array
) -> Array:
    return _scaled(picked.sum(axis=0) / ((weights / (on_offer @ support)) @ on_offer))


def _weights_dividing(picked: Array, on_offer: Array, weights: Array, support: Array) -> Array:
    return _scaled(weights @ picked / ((1 / (weights * (on_offer @ support))) @ on_offer))


def _draw_first_choice(rng: Generator) -> Input:
    candidates = draws.whole(rng, 3, 7)
    return draws.shares(rng, candidates), draws.whole(rng, 0, candidates - 1)


def _draw_ballot(rng: Generator) -> Input | None:
    candidates = draws.whole(rng, 3, 6)
    ballot = draws.ranked(rng, candidates, candidates), draws.shares(rng, candidates)
    return ballot if ranking_chance(*ballot) > 0.001 else None


def _draw_choices(rng: Generator) -> Input:
    candidates = draws.whole(rng, 2, 4)
    # Everyone is picked at least once, so no support falls to 0.
    picks = np.append(rng.permutation(candidates), rng.integers(0, candidates, 3))
    picked = np.eye(candidates)[picks]
    on_offer = np.maximum(picked, rng.random(picked.shape) < 0.7)
    return picked, on_offer, rng.integers(1, 9, len(picks)) * 1.0, draws.shares(rng, candidates)


EXERCISES = [
    Exercise(
        second_choices,
        lambda: list(zip(_supports(), (0, 2, 3), strict=True)),
        {
            _not_rescaled: "These chances add up to less than 1. Divide by the support left.",
            _shared_equally: (
                "The first choice's support is not shared out equally. The others keep their "
                "proportions, so the popular gain the most."
            ),
            _first_left_in: "Nobody can be ranked twice: the first choice's chance must be 0.",
            lambda support, first: np.delete(second_choices(support, first), first): (
                "Keep a place for every candidate, with a 0 for the first choice."
            ),
            lambda support, first: support: (
                "Those are the chances of coming first. Take the first choice out, then rescale."
            ),
            lambda support, first: _not_rescaled(support, first) / support[first]: (
                "You divided by the first choice's support. Divide by the support that is left."
            ),
            lambda support, first: _not_rescaled(support, first) * (1 - support[first]): (
                "You multiplied by the support that is left. Divide by it."
            ),
            lambda support, first: support[first] * second_choices(support, first): (
                "That includes the chance of her first choice, which has already been made."
            ),
            lambda support, first: second_choices(np.ones(len(support)), first): (
                "The others are not equally likely: they keep their proportions."
            ),
        },
        [
            "The first choice is out of the running, and the others keep their proportions.",
            "Copy the support, set the entry for `first` to 0, and divide by the new sum.",
        ],
        draw=_draw_first_choice,
        starter="chances = support.copy()\nchances[first] = 0\nreturn chances",
    ),
    Exercise(
        ranking_chance,
        lambda: list(zip(([0, 1], [2], [3, 0, 4]), _supports(), strict=True)),
        {
            _unranked_absent: (
                "You have left the unranked candidates out of the denominators. The voter could "
                "have picked them, so they stay in."
            ),
            _nobody_removed: "After each choice, take that candidate's support out of the total.",
            _as_logarithm: "That is the logarithm of the chance. Return the chance itself.",
            lambda ranking, support: _fractions(ranking, support).sum(): (
                "The voter made every one of these choices, so multiply their chances. Do not "
                "add them."
            ),
            lambda ranking, support: _fractions(ranking, support)[-1]: (
                "That is the last choice alone. Multiply the fractions together as you go."
            ),
            lambda ranking, support: support[ranking[0]]: (
                "That is the first choice alone. Is your return inside the loop?"
            ),
            lambda ranking, support: _fractions(ranking, support)[:-1].prod(): (
                "The last preference is missing. On a short ballot it is a real choice too."
            ),
            lambda ranking, support: _fractions(ranking, support): (
                "Those are the separate choices' chances. Return their product."
            ),
            lambda ranking, support: ranking_chance(list(range(len(ranking))), support): (
                "You used each place on the paper as a candidate's number. Look up ranking[place]."
            ),
            _removed_too_soon: (
                "A candidate is still on offer when picked. Divide first, and remove them "
                "afterwards."
            ),
            _only_the_last_removed: (
                "Only the latest pick has left your denominator. All the earlier ones must "
                "leave too."
            ),
        },
        [
            "Multiply one fraction for each preference: the pick's support over what is on offer.",
            "Keep a running total that starts at support.sum(), and subtract each pick from it.",
        ],
        draw=_draw_ballot,
    ),
    Exercise(
        weighted_mm_step,
        _choice_cases,
        {
            _unweighted: "This is the step with every weight equal to 1. Bring the weights in.",
            _only_wins_weighted: (
                "The wins are weighted, but the denominator is not. A choice made ten times also "
                "puts its candidates on offer ten times."
            ),
            _unscaled: "The proportions are right. Now scale the result to add up to 1.",
            _only_exposure_weighted: (
                "The denominator is weighted, but the wins are not. A choice made ten times is "
                "ten wins."
            ),
            _weights_dividing: "In the denominator the weight belongs on top: weight / total.",
            lambda picked, on_offer, weights, support: _scaled(weights @ picked): (
                "Those are shares of the wins. Divide by each candidate's exposure first."
            ),
            lambda picked, on_offer, w, support: _scaled(w @ picked / (w @ on_offer)): (
                "Each time on offer must be divided by the total support on offer in that choice."
            ),
        },
        [
            "A choice with weight 3 should count just as three copies of it would, in both sums.",
            "The wins become weights @ picked. In the denominator, each 1 / total becomes "
            "weight / total.",
        ],
        draw=_draw_choices,
        starter=(
            "wins = picked.sum(axis=0)\n"
            "exposure = (1 / (on_offer @ support)) @ on_offer\n"
            "return wins / exposure / (wins / exposure).sum()"
        ),
    ),
]
