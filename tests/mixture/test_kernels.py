import numpy as np
import pytest
from scipy.optimize import isotonic_regression

import stvlab as sl
from stvlab.mixture import Blocs, kernels
from stvlab.mixture.damping_step import isotonic_decreasing
from stvlab.mixture.likelihood import Expectation
from stvlab.mixture.sample import sample_of
from stvlab.mixture.tree import BRANCH_ROWS
from tests.mixture import twins

# Several widths; few candidates, more than fit a mask, and long ballots.
SHAPES = [(1, 2, None), (3, 5, None), (7, 6, None), (10, 12, 12), (15, 30, None), (19, 70, 12)]


def tree_of(ballots):
    return sample_of(ballots, ballots.candidates).tree


def test_the_tree_spells_out_every_ballot_and_merges_sets(dublin_west):
    tree, rankings = tree_of(dublin_west), dublin_west.distinct.rankings
    assert len(tree.set_rows) == 497
    assert len(tree.choices) < tree.lengths.sum() / 4
    for row in range(0, len(rankings), 37):
        node, choices = int(tree.ends[row]), [tree.last_choices[row]]
        while node:
            at = tree.branch_starts[row // BRANCH_ROWS] + node - 1
            choices.insert(0, tree.choices[at])
            each = tree.sets[at]
            gone = tree.orders[tree.set_rows[each], : tree.set_levels[each]]
            assert set(gone) == set(rankings[row, : tree.levels[at]])
            node = int(tree.parents[at])
        assert choices == [-1, *(9 * t + j for t, j in enumerate(rankings[row, :8]) if j >= 0)]


@pytest.mark.parametrize(("components", "candidates", "length"), SHAPES)
@pytest.mark.parametrize("concentration", [1.0, 0.03], ids=["spread", "lopsided"])
@pytest.mark.slow
def test_an_iteration_matches_the_papers_formulas(components, candidates, length, concentration):
    blocs = twins.random_blocs(components, candidates, concentration=concentration)
    drawn = twins.random_blocs(2, candidates, seed=1).simulate(90, length=length)
    ballots = drawn.with_counts(np.arange(90) % 3 + 1)
    model = sl.Mixture(components, damping="free", damping_step="mm")
    first, second = model.steps(ballots, initial=blocs, max_iterations=1)
    start = twins.arrays(first.blocs)

    assert first.loglik == pytest.approx(twins.loglik(ballots, *start), rel=1e-10)
    np.testing.assert_allclose(
        first.responsibilities(), twins.responsibilities(ballots, *start), atol=1e-9
    )
    with np.errstate(all="ignore"):
        weights, support, damping = twins.paper_step(ballots, *start)
    np.testing.assert_allclose(second.weights, weights, atol=1e-9)
    np.testing.assert_allclose(second.support, support, atol=1e-8)
    # Where the floor under a support has bitten, the damping is stepping from elsewhere.
    if support.min() > np.exp(kernels.MIN_LOG_SUPPORT):
        reached = min(ballots.lengths.max(), candidates - 1)
        np.testing.assert_allclose(second.damping[:reached], damping[:reached], atol=1e-8)


@pytest.mark.parametrize(("candidates", "concentration"), [(5, 1.0), (40, 1.0), (40, 0.02)])
def test_gradients_and_curvature_match_differences(candidates, concentration):
    blocs = twins.random_blocs(3, candidates, concentration=concentration)
    ballots = blocs.simulate(100, length=4)
    expectation = Expectation(tree_of(ballots), 3, damped=True)
    logs, damping, h = np.log(blocs.support), blocs.damping, 1e-4
    nudge = np.random.default_rng(0).normal(size=logs.shape) * h
    rise = [expectation.loglik(blocs.weights, logs + s * nudge, damping) for s in (1, -1)]
    expectation.loglik(blocs.weights, logs, damping)
    made, expected = expectation.choices()
    assert ((made - expected) * nudge).sum() == pytest.approx((rise[0] - rise[1]) / 2, rel=1e-4)

    slopes, curvatures = expectation.damping_derivatives(mm_bound=False)
    members = twins.responsibilities(ballots, *twins.arrays(blocs))
    for level in (1, 3):
        moved = [damping + s * h * (np.arange(len(damping)) == level) for s in (-1, 0, 1)]
        q = [(members * twins.log_joint(ballots, 1, blocs.support, a)).sum() for a in moved]
        assert slopes[level] == pytest.approx((q[2] - q[0]) / (2 * h), rel=1e-4)
        assert curvatures[level] == pytest.approx((2 * q[1] - q[0] - q[2]) / h**2, rel=1e-3)


def test_long_rankings_do_not_underflow(shared):
    ballots = sl.read_ballots(shared / "data" / "00046-00000001.soi")
    assert ballots.lengths.max() > 350
    steps = list(sl.Mixture(2, damping="free").steps(ballots, max_iterations=5))
    assert steps[-1].loglik / ballots.total < -745, "each chance is below the least float"
    assert steps[-1].loglik == pytest.approx(twins.loglik(ballots, *twins.arrays(steps[-1].blocs)))
    assert (np.diff([step.loglik for step in steps]) > 0).all()


def test_a_long_ballot_that_defies_every_bloc_still_has_a_likelihood():
    blocs = Blocs([np.exp(-np.linspace(0, 50, 60))])
    ballots = sl.Ballots.from_rankings([blocs.candidates[::-1]], candidates=blocs.candidates)
    assert blocs.score(ballots) == pytest.approx(twins.loglik(ballots, *twins.arrays(blocs)))
    assert blocs.score(ballots) < -1_000


def test_pooling_is_isotonic_regression():
    rng = np.random.default_rng(0)
    for size in range(1, 12):
        values, weights = rng.random(size), rng.random(size) + 0.1
        expected = isotonic_regression(values, weights=weights, increasing=False).x
        isotonic_decreasing(values, weights)
        np.testing.assert_allclose(values, expected)


def test_tables_too_large_for_memory_are_refused(ballots, monkeypatch):
    monkeypatch.setattr(kernels, "MAX_TABLE_BYTES", 100)
    with pytest.raises(sl.InputError, match="fewer components"):
        sl.Mixture(2).fit(ballots)
    with pytest.raises(sl.InputError, match="fewer components"):
        sl.Mixture(2).steps(ballots)
