import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stvlab as sl
from stvlab.membership import kernels, labels, moves
from stvlab.membership.layout import Layout
from tests.membership.twins import TRUTH, choice_chances, election, enumerated, simulated


@pytest.fixture(scope="module")
def sampler():
    # More voters than one block of the kernel holds.
    return sl.GradeOfMembership(3, membership_prior=0.3)._sampler(simulated(600)[0], 1)


def each_voter(ballots, layout):
    """A voter's informative choices, and their places in the layout."""
    for voter, row in enumerate(layout.voter_ballots):
        ranking = [c for c in ballots.distinct.rankings[row] if c >= 0]
        ranking = ranking[: len(ballots.candidates) - 1]
        yield voter, ranking, layout.level_starts[: len(ranking)] + voter


rankings = st.permutations("ABCDEFGHIJ").flatmap(
    lambda order: st.integers(1, 10).map(lambda length: order[:length])
)


@given(st.lists(st.tuples(rankings, st.integers(1, 3)), min_size=1, max_size=12))
def test_the_layout_holds_every_choice_with_its_remaining_set(rows):
    ballots = election(*zip(*rows, strict=True), "ABCDEFGHIJ")
    layout = Layout.of(ballots)
    assert np.bincount(layout.voter_ballots).tolist() == ballots.distinct.counts.tolist()
    assert len(np.unique(layout.remaining, axis=1).T) == layout.remaining.shape[1]
    seen = []
    for _, ranking, places in each_voter(ballots, layout):
        seen += list(places)
        for level, pair in enumerate(layout.pairs[places]):
            assert layout.pair_candidates[pair] == ranking[level]
            gone = np.flatnonzero(layout.remaining[:, layout.pair_sets[pair]] == 0)
            assert set(gone) == set(ranking[:level])
    assert sorted(seen) == list(range(len(layout.pairs)))


def test_labels_are_redrawn_as_a_plain_loop_would(sampler):
    layout, rng = sampler.layout, np.random.default_rng(0)
    state, uniforms = sampler.start(rng), rng.random(len(layout.pairs))
    expected, counts = state["labels"].copy(), state["counts"].copy()
    for voter, ranking, places in each_voter(sampler.ballots, layout):
        for chances, place in zip(choice_chances(TRUTH, ranking), places, strict=True):
            counts[expected[place], voter] -= 1
            running = np.cumsum((counts[:, voter] + 0.3) * chances)
            expected[place] = np.searchsorted(running, uniforms[place] * running[-1])
            counts[expected[place], voter] += 1
    chances = sampler.chances(TRUTH)
    kernels.redraw_labels(
        layout.level_starts, layout.pairs, chances, 0.3, uniforms, state["labels"], state["counts"]
    )
    assert (state["labels"] == expected).all()
    assert (state["counts"] == counts).all()


def test_tallies_give_each_profiles_likelihood_and_the_thesis_surrogate(sampler):
    drawn = sampler.start(np.random.default_rng(0))["labels"]
    loglik, wins, rates = np.zeros(3), np.zeros((3, 6)), np.zeros((3, 6))
    for _, ranking, places in each_voter(sampler.ballots, sampler.layout):
        for level, label in enumerate(drawn[places]):
            left = np.setdiff1d(range(6), ranking[:level])
            loglik[label] += np.log(TRUTH[label, ranking[level]] / TRUTH[label, left].sum())
            wins[label, ranking[level]] += 1
            rates[label, left] += 1 / TRUTH[label, left].sum()
    tallies = sampler.tallies(drawn)
    assert tallies.loglik(TRUTH) == pytest.approx(loglik)
    mean, sd = tallies.surrogate(TRUTH)
    rates *= ((wins + 0.5) / rates).sum(axis=1, keepdims=True)  # supports sum to 1
    assert mean == pytest.approx((wins + 0.5) / rates)
    assert sd**2 == pytest.approx((wins + 0.5) / rates**2)


def test_the_deviance_matches_a_plain_sum(sampler):
    weights = np.random.default_rng(0).gamma(0.5, size=(3, 600))
    expected = sum(
        np.log(choice_chances(TRUTH, ranking) @ weights[:, voter] / weights[:, voter].sum()).sum()
        for voter, ranking, _ in each_voter(sampler.ballots, sampler.layout)
    )
    assert sampler.deviance(TRUTH, weights) == pytest.approx(-2 * expected)


def test_counts_are_added_by_ballot_under_new_labels(sampler):
    rows, counts = sampler.layout.voter_ballots, sampler.start(np.random.default_rng(0))["counts"]
    sums, expected = np.zeros((2, rows.max() + 1, 3))
    order = np.array([2, 0, 1])
    kernels.add_counts(rows, counts, order, sums)
    np.add.at(expected, rows, counts[order].T)
    assert (sums == expected).all()


def test_the_rough_likelihood_is_exact_for_two_choices():
    ballots, support = election(["AB", "CA", "D"], [1, 2, 3]), moves.normalised(TRUTH[:, :4])
    exact = [np.log(enumerated(support, ranking, 0.5)[0]) for ranking in ballots.rankings]
    rough = sl.GradeOfMembership(3)._sampler(ballots, 1).approximate_loglik(support)
    assert rough == pytest.approx(ballots.counts @ exact)


def test_simulated_rankings_have_the_models_probabilities():
    voters, support = 60_000, moves.normalised(TRUTH[:2, :4])
    drawn = np.full((voters, 3), -1, np.int16)
    uniforms = np.random.default_rng(0).random((3 * voters, 2))
    kernels.draw_rankings(support, 0.2, np.full(voters, 3), uniforms, drawn)
    kinds, counts = np.unique(drawn, axis=0, return_counts=True)
    expected = voters * np.array([enumerated(support, ranking, 0.2)[0] for ranking in kinds])
    assert len(kinds) == 24
    assert np.abs((counts - expected) / np.sqrt(expected)).max() < 4


def test_matching_undoes_any_shuffle_of_many_profiles():
    rng = np.random.default_rng(0)
    support = rng.dirichlet(np.ones(20), 15)
    chains = np.array([support[rng.permutation(15)] for _ in range(3)])
    assert (chains[0][labels.matching(chains[0], support)] == support).all()
    agreed = labels.reordered(chains, labels.common_orders(chains))
    assert (agreed == agreed[0]).all()
    assert (np.diff(agreed[0].argmax(axis=1)) >= 0).all()
