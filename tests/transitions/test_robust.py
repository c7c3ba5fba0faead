"""The robust model against known truths, and the checks that point to it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stvlab as sl
from stvlab.transitions import KnownReturns
from stvlab.transitions.problem import Problem
from stvlab.transitions.uncertainty import half_widths
from tests.saved.editing import reopened
from tests.transitions.cases import TRUTH, election
from tests.transitions.known import known_tables, scores, with_truth

ROBUST = sl.Transitions("robust")
WITH_ZEROS = np.array([[0.9, 0, 0.1], [0, 0.95, 0.05], [0.02, 0.08, 0.9]])


@pytest.fixture(scope="module")
def airdrie(shared):
    return sl.datasets.load("airdrie-2007")


@pytest.fixture(scope="module")
def known():
    returns = election(concentration=50)
    return KnownReturns(returns, ROBUST.fit(returns).flows.iloc[::-1, ::-1])


@pytest.mark.slow
def test_real_tables_are_recovered_with_honest_intervals(shared):
    found = scores(ROBUST, with_truth(known_tables(shared).values()))
    assert found["misplaced"] < 0.073
    assert found["coverage"] >= 0.9
    assert found["width"] <= 0.22


@pytest.mark.slow
@pytest.mark.parametrize(
    ("units", "truth", "concentration"),
    [(80, TRUTH, 30), (80, WITH_ZEROS, 60), (300, TRUTH, [5, 200, 50]), (12, TRUTH, 40)],
)
def test_intervals_cover_the_dirichlet_models_rates(units, truth, concentration):
    drawn = [
        election(units, truth=truth, concentration=concentration, seed=s) for s in range(50, 75)
    ]
    cases = [(r, pd.DataFrame(truth, r.before.columns, r.after.columns)) for r in drawn]
    assert scores(ROBUST, cases)["coverage"] >= 0.9


def test_the_objective_rises_to_one_optimum_off_the_boundary():
    returns = election(truth=WITH_ZEROS, concentration=60)
    steps = list(ROBUST.steps(returns))
    assert (np.diff([step.to_fit().runs[0].objective for step in steps]) > 0).all()
    fit = ROBUST.fit(returns, starts=6)
    assert len(fit.optima) == 1 and np.allclose(fit.matrix, steps[-1].matrix, atol=1e-4)
    assert (fit.matrix > 0).all(axis=None) and fit.concentration.nunique() == 1
    assert fit.parameters == 7


def test_the_prior_never_outweighs_a_few_units():
    few, many = (Problem(ROBUST, election(units)).likelihood for units in (6, 80))
    assert few.pseudo_counts.sum() == pytest.approx(few.observations / 3)
    assert many.pseudo_counts.mean() == pytest.approx(2.5)
    assert ROBUST.fit(election(6)).matrix.to_numpy() == pytest.approx(TRUTH, abs=0.04)


@pytest.mark.parametrize("bias", [0, 0.5, -3, 40])
def test_a_half_width_keeps_its_level_under_a_bias(bias):
    [half] = half_widths(np.array([2.0]), np.array([bias]), 0.9, 10**9)
    assert np.diff(stats.norm.cdf([-half, half], bias, 2)) == pytest.approx(0.9, abs=1e-5)


@pytest.mark.slow
def test_in_airdrie_the_default_warns_and_the_robust_model_is_right(airdrie):
    cell = ("Labour", "Karen Whitefield")
    assert airdrie.true_matrix.loc[cell] == pytest.approx(0.867, abs=5e-4)
    with pytest.warns(sl.ConvergenceWarning, match=r'collapsed.*rule out.*Transitions\("robust"\)'):
        default = sl.Transitions().fit(airdrie, progress=False)
    fit = ROBUST.fit(airdrie)
    table, bounds = fit.intervals(), airdrie.bounds()
    assert table.loc[cell, "low"] < 0.867 < table.loc[cell, "high"]
    assert ((bounds["low"] <= table["low"]) & (table["high"] <= bounds["high"])).all()
    assert airdrie.misplaced(fit.flows) < airdrie.misplaced(default.flows) / 2
    assert fit.notes == ()


@pytest.mark.slow
def test_the_download_has_the_reference_tables(shared):
    scotland = sl.datasets.load("scotland-2007")
    assert len(scotland) == 73
    reference = known_tables(shared)["SCO_2007:KELVIN"].truth
    assert sorted(scotland["Kelvin"].truth.stack()) == sorted(reference.stack())


def test_the_default_warns_of_a_party_that_moves_as_one():
    with pytest.warns(sl.ConvergenceWarning, match=r"'A' has collapsed.*\"robust\""):
        fit = sl.Transitions().fit(election(concentration=[0.2, 100, 100]), starts=1)
    assert "collapsed" in repr(fit)


def test_a_rate_that_the_totals_rule_out_is_named():
    before = pd.DataFrame({"A": [900, 700, 500, 300, 100], "B": [100, 300, 500, 700, 900]})
    after = pd.DataFrame({"A": [998, 990, 500, 10, 2], "B": [2, 10, 500, 990, 998]})
    returns = sl.Returns(before, after)
    assert "The totals rule out" in sl.Transitions("least-squares").fit(returns).notes[0]
    bounds = returns.bounds()
    assert ROBUST.fit(returns).matrix.stack().between(bounds.low - 1e-9, bounds.high + 1e-9).all()


def test_distances_are_checked_against_each_units_own_chi_square():
    returns = election(200, concentration=50, absent=True)
    fit = sl.Transitions().fit(returns, starts=1)
    check, freedoms = fit.distance_check, (returns.after > 0).sum(axis=1) - 1
    assert check.table.sum().tolist() == pytest.approx([200, 200])
    assert check.table.loc["0–1", "expected"] == pytest.approx(stats.chi2.cdf(1, freedoms).sum())
    exact = stats.kstest(stats.chi2.cdf(fit.distances, freedoms), "uniform").pvalue
    assert check.p_value == pytest.approx(exact, abs=0.02) and exact > 0.05
    assert "do not follow" in repr(sl.Transitions("multinomial").fit(returns).distance_check)


def test_a_truth_is_aligned_scored_drawn_and_saved(known):
    fit = ROBUST.fit(known)
    assert known.misplaced(fit.flows) == pytest.approx(0, abs=1e-12)
    moved = fit.flows + 100 * np.array([[-1, 1, 0], [0, 0, 0], [0, 0, 0]])
    assert known.misplaced(moved) == pytest.approx(100 / known.after.sum().sum())
    again = reopened(fit)
    assert again.returns.truth.equals(known.truth) and repr(again) == repr(fit)
    assert again.plot("truth").figure.select_one({"name": "true"}).data["rate"] == pytest.approx(
        known.true_matrix.to_numpy().ravel()
    )
    with pytest.raises(sl.InputError, match="not known"):
        ROBUST.fit(known.select(known.units[:30])).plot("truth")


@pytest.mark.parametrize(
    ("change", "message"),
    [(lambda t: t[["A", "B"]], "the columns"), (lambda t: -t, "0 or more"), (np.sqrt, "differ")],
)
def test_a_truth_of_other_returns_is_refused(known, change, message):
    with pytest.raises(sl.InputError, match=message):
        KnownReturns(known, change(known.truth))
