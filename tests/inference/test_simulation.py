from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from scipy.stats import chisquare

import stvlab as sl
from stvlab.inference.simulation import draw_lengths, draw_rankings

SUPPORT = np.array([0.5, 0.25, 0.15, 0.1])
VOTERS = 40_000


def probability(ranking, damping):
    left, chance = list(range(4)), 1.0
    for choice, power in zip(ranking, damping, strict=True):
        chance *= SUPPORT[choice] ** power / (SUPPORT[left] ** power).sum()
        left.remove(choice)
    return chance


@pytest.mark.parametrize(
    ("drawn_with", "tested_against", "fits"),
    [(None, [1, 1, 1], True), ([1, 0.5, 0], [1, 0.5, 0], True), ([1, 0.5, 0], [1, 1, 1], False)],
)
def test_rankings_follow_the_model(drawn_with, tested_against, fits):
    groups, lengths = np.zeros(VOTERS), np.full(VOTERS, 3)
    rng = np.random.default_rng(0)
    drawn = draw_rankings(np.log(SUPPORT)[None], groups, lengths, rng, drawn_with)
    times = Counter(map(tuple, drawn.tolist()))
    orders = list(permutations(range(4), 3))
    expected = [VOTERS * probability(order, tested_against) for order in orders]
    assert (chisquare([times[order] for order in orders], expected).pvalue > 0.01) == fits


def test_a_candidate_without_support_comes_last_and_once():
    log_support = np.array([[0, -np.inf, -50], [-np.inf, -50, 0]])
    drawn = draw_rankings(log_support, [0, 1, 1], [3, 3, 1], np.random.default_rng(0))
    assert drawn.tolist() == [[0, 2, 1], [2, 1, 0], [2, -1, -1]]


def test_lengths_are_as_common_as_in_the_ballots():
    ballots = sl.Ballots.from_rankings([["A"], ["A", "B", "C"]], counts=[3, 1])
    rng = np.random.default_rng(0)
    assert sorted(draw_lengths(ballots, None, rng)) == [1, 1, 1, 3]
    assert draw_lengths(ballots, VOTERS, rng).mean() == pytest.approx(1.5, abs=0.02)
