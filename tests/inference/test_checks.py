"""Predictive checks and recounts, on electorates whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest

import stvlab as sl
from stvlab.mixture import Blocs

CAMPS = Blocs([[0.6, 0.3, 0.06, 0.04], [0.04, 0.06, 0.3, 0.6]], [0.6, 0.4])


@pytest.fixture(scope="module")
def ballots():
    return CAMPS.simulate(3000, seed=1)


@pytest.fixture(scope="module")
def right(ballots):
    return sl.Mixture(2).fit(ballots, starts=2)


def test_the_true_model_passes_and_a_single_bloc_fails(ballots, right):
    assert right.check(39).overview["p_value"].min() > 0.1
    wrong = sl.Mixture(1).fit(ballots).check(39)
    assert wrong.overview.loc["transfers", "p_value"] == 1 / 40
    running_mates = wrong.table("transfers").loc[("A", "B")]
    assert running_mates["observed"] > running_mates["high"]


def test_the_observed_shares_are_those_of_the_ballots():
    ballots = sl.Ballots.from_rankings(
        [["A", "B"], ["A", "C"], ["A"], ["C", "B"]], [30, 10, 20, 40]
    )
    check = sl.Mixture(1).fit(ballots).check(5)
    assert list(check.table("first_preferences")["observed"]) == [0.6, 0, 0.4]
    assert check.table("transfers").loc[("A", "B"), "observed"] == 0.75
    assert check.table("pairwise").loc[("B", "C"), "observed"] == 30 / 80


def test_ballots_of_one_name_have_no_transfers_to_check():
    check = sl.Mixture(1).fit(sl.Ballots.from_rankings([["A"], ["B"]], [30, 20])).check(5)
    assert list(check.overview.index) == ["first_preferences", "pairwise"]
    assert "<html" in check.plot().to_html()


def test_a_check_depends_on_its_seed(right):
    first, again, other = (right.check(3, seed=seed).table() for seed in (0, 0, 1))
    assert first.equals(again) and not first.equals(other)


def test_the_chance_of_a_seat_matches_the_binomial():
    fit = sl.Mixture(1).fit(sl.Ballots.from_rankings([["A"], ["B"]], [60, 40]))
    recount = fit.recount(400, seats=1, size=3)
    assert recount.chances["A"] == pytest.approx(0.6**3 + 3 * 0.6**2 * 0.4, abs=0.06)
    assert recount.outcomes["A"] == recount.chances["A"]
    assert recount.elected == ("A",)


def test_each_option_of_a_recount_matters(right):
    def won(**options):
        return right.recount(30, **{"seats": 2, "size": 12} | options).won

    assert (won().sum(axis=1) == 2).all() and (won(seats=3).sum(axis=1) == 3).all()
    for option in ({"seed": 1}, {"size": 500}, {"rules": "meek"}):
        assert not np.array_equal(won(), won(**option))


def test_mistakes_are_named(right):
    with pytest.raises(sl.InputError, match="seats"):
        right.recount(2)
    with pytest.raises(sl.InputError, match="replicates"):
        right.check(1)
    with pytest.raises(sl.InputError, match="Did you mean 'transfers'"):
        right.check(2).table("transfer")


def test_a_runoff_is_recounted_for_one_seat_whatever_the_ballots_say():
    ballots = sl.Ballots.from_rankings([["A", "B"], ["B", "C"], ["C"]], [50, 20, 10], seats=2)
    recount = sl.Mixture(1).fit(ballots).recount(3, rules="irv")
    assert recount.won.sum(axis=1).tolist() == [1, 1, 1]


def test_a_recount_says_when_it_contradicts_the_real_count():
    # One bloc cannot see that B is everyone's second choice and few people's first.
    rankings = [list("ABC"), list("CBA"), list("BAC")]
    ballots = sl.Ballots.from_rankings(rankings, [4_500, 4_000, 1_500], seats=1)
    with pytest.warns(sl.ConvergenceWarning, match="contradicts.*A won, but has a chance of 0%"):
        recount = sl.Mixture(1).fit(ballots).recount(5)
    assert recount.contradicts
    assert "B lost, but has a chance of 100%" in repr(recount)
    assert "contradicts" in recount.plot().caption


def test_agreement_is_silent_and_a_what_if_gives_no_warning(right):
    assert right.recount(5, seats=1).notes == ()
    assert right.with_weights([1, 9]).recount(5, seats=1).contradicts


def test_a_recount_follows_the_elections_own_rules(right):
    meek = replace(right, ballots=replace(right.ballots, rules="meek"))
    options = {"seats": 2, "size": 12}
    assert np.array_equal(
        meek.recount(30, **options).won, right.recount(30, rules="meek", **options).won
    )
