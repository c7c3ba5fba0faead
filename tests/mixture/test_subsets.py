"""Judges who each saw only some of the items."""

import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

import stvlab as sl
from stvlab.cli import main
from stvlab.mixture import Blocs
from stvlab.mixture.subsets import look_like_subsets
from tests.mixture import twins
from tests.saved.editing import reopened

ONE = sl.Mixture(unranked="absent")
CAMPS = Blocs([np.geomspace(30, 1, 8), np.geomspace(1, 20, 8)], [0.6, 0.4])
ALWAYS_LAST = ["Andy Hillenburg", "Gary Bradberry", "Jason Hedlesky", "Randy Renfrow"]


@pytest.fixture(scope="module")
def trial():
    return sl.Mixture(2, unranked="absent").fit(twins.judged(CAMPS, 4_000, [1, 3, 4, 5]), starts=2)


@pytest.mark.parametrize(
    ("components", "items", "sizes"),
    [(1, 4, [2]), (3, 5, [1, 2, 3, 5]), (6, 30, [2, 12, 30]), (2, 70, [1, 3, 25])],
)
def test_the_kernels_match_their_twin_and_never_fall(components, items, sizes):
    blocs = twins.random_blocs(components, items)
    ballots = twins.judged(blocs, 150, sizes).with_counts(np.arange(150) % 3 + 1)
    model = sl.Mixture(components, damping="free", unranked="absent")
    steps = list(model.steps(ballots, initial=blocs, max_iterations=5))
    for step in steps[0], steps[-1]:
        parameters = (*twins.arrays(step.blocs), True)
        assert step.loglik == pytest.approx(twins.loglik(ballots, *parameters), rel=1e-10)
        expected = twins.responsibilities(ballots, *parameters)
        np.testing.assert_allclose(step.responsibilities(), expected, atol=1e-9)
    assert np.diff([step.loglik for step in steps]).min() > -1e-9


def test_blocs_are_recovered_checked_and_saved(trial):
    np.testing.assert_allclose(trial.support, CAMPS.support, atol=0.03)
    assert trial.check(19).overview["p_value"].min() > 0.05
    assert ONE.fit(trial.ballots).check(19).overview.at["transfers", "p_value"] == 0.05
    assert repr(reopened(trial)) == repr(trial)
    with pytest.raises(sl.InputError, match="no election to recount"):
        trial.recount(seats=1)


def test_simulated_judges_see_what_the_real_ones_saw(trial):
    drawn = trial.simulate(seed=1)
    assert np.array_equal(np.sort(drawn.rankings), np.sort(trial.ballots.rankings))
    assert not np.array_equal(drawn.rankings, trial.ballots.rankings)
    again = trial.model.fit(trial.simulate(20_000), initial=trial)
    np.testing.assert_allclose(again.support, trial.support, atol=0.015)


def test_a_pair_is_checked_only_where_both_were_seen():
    ballots = sl.Ballots.from_rankings(
        [list("AB"), list("BA"), list("AC"), list("CB")], [3, 1, 5, 2]
    )
    assert ONE.fit(ballots).check(5).table("pairwise").at[("A", "B"), "observed"] == 0.75


def test_on_whole_rankings_the_two_meanings_agree():
    ballots = CAMPS.simulate(200, length=8)
    assert ONE.fit(ballots).criteria == pytest.approx(sl.Mixture().fit(ballots).criteria)


def test_quasi_errors_give_the_error_of_any_difference(trial):
    table = trial.log_worths("Bloc 2", reference="C").drop("C")
    ours = trial.log_worths("Bloc 2")["quasi_standard_error"]
    np.testing.assert_allclose(np.hypot(ours.drop("C"), ours["C"]), table["standard_error"], 0.15)
    # With two items there is a formula.
    pair = ONE.fit(sl.Ballots.from_rankings([list("AB"), list("BA")], [300, 100]))
    row = pair.log_worths(reference="B").loc["A"]
    error = np.sqrt(1 / 300 + 1 / 100)
    assert list(row) == pytest.approx([np.log(3), error, error / np.sqrt(2)], abs=1e-3)


def test_items_that_cannot_be_compared_are_named():
    rankings = [list(r) for r in ("ABC", "CBA", "BAC", "WA", "CL", "XY", "YX")]
    ballots = sl.Ballots.from_rankings(rankings, candidates=list("ABCWLXYZ"))
    with pytest.warns(sl.ConvergenceWarning):
        fit = ONE.fit(ballots)
    apart, winner, loser = fit.notes
    assert "'X', 'Y', 'Z'" in apart and "no chain of ballots" in apart
    assert "'W'" in winner and "never lose" in winner
    assert "'L'" in loser and "never beat" in loser
    core = ONE.fit(sl.Ballots.from_rankings(rankings[:3])).log_worths()
    np.testing.assert_allclose(fit.log_worths().dropna(), core, atol=0.02)
    with pytest.raises(sl.InputError, match="another reference"):
        fit.log_worths(reference="L")
    with pytest.warns(sl.ConvergenceWarning, match="rests on the prior"):
        assert replace(ONE, prior=0.5).fit(ballots).log_worths().notna().all(axis=None)
    with pytest.raises(sl.InputError, match="none of these ranks two"):
        ONE.fit(sl.Ballots.from_rankings([["A"], ["B"]]))


def test_nascar(shared):
    ballots = sl.read_ballots(shared / "cases" / "models" / "nascar2002.csv")
    with pytest.warns(sl.ConvergenceWarning, match=".*".join(ALWAYS_LAST)):
        whole = ONE.fit(ballots)
    published = {"PJ Jones": 4.15, "Scott Pruett": 3.62, "Mark Martin": 2.08, "Dave Marcis": 0.03}
    for fit in whole, ONE.fit(ballots.without(ALWAYS_LAST)):
        table = fit.log_worths(reference="Austin Cameron")
        assert table["log_worth"][list(published)].to_dict() == pytest.approx(published, abs=0.005)
        # One race says little, though its score is zero.
        assert table.at["PJ Jones", "quasi_standard_error"] > 1
    with pytest.warns(sl.ConvergenceWarning, match="look like subsets"):
        sl.Mixture().fit(ballots)


def test_beans(shared):
    path = shared / "cases" / "models" / "beans.csv"
    printed = CliRunner().invoke(main, ["fit", str(path), "--absent", "--json"]).stdout
    worths = json.loads(printed)["log_worths"]
    choix = {"INTA Sequia": 0.306, "INTA Centro Sur": 0.175, "ALS 0532-6": -0.169}
    assert {name: worths[name]["log_worth"] for name in choix} == pytest.approx(choix, abs=0.001)
    with pytest.warns(sl.ConvergenceWarning, match='look like subsets.*unranked="absent"'):
        sl.Mixture().fit(sl.read_ballots(path))


@pytest.mark.parametrize("seed", range(5))
def test_subsets_are_told_from_lists_of_favourites(seed):
    one, two = (twins.random_blocs(k, 10, seed, concentration=2) for k in (1, 2))
    assert look_like_subsets(twins.judged(one, 300, [3, 4, 5], seed), ONE)
    for blocs, size in (one, 30), (one, 2_000), (two, 2_000), (Blocs([1] * 10), 100):
        assert not look_like_subsets(blocs.simulate(size, length=3, seed=seed), ONE)


def test_rankings_that_leave_off_only_the_last_are_not_subsets():
    camps = sl.mixture.Blocs([[50, 25, 12, 7, 4, 2], [4, 2, 50, 7, 25, 12]], weights=[0.6, 0.4])
    assert not look_like_subsets(camps.simulate(2_000, length=5, seed=0), ONE)
