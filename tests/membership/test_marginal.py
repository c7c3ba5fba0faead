"""The likelihood with labels and memberships summed out, and the moves made on it."""

import numpy as np
import pytest

import stvlab as sl
from stvlab.membership import marginal
from stvlab.membership.lattice import draw_labels
from stvlab.membership.layout import Layout
from tests.membership.twins import TRUTH, election, enumerated, simulated
from tests.saved.editing import reopened


@pytest.fixture(scope="module")
def ballots():
    """Several lengths, repeats, and more of one length than a block holds."""
    return simulated(260)[0].with_ballots([["A"], ["F", "B"]])


@pytest.mark.parametrize("profiles", [2, 3])
@pytest.mark.slow
def test_the_likelihood_is_the_sum_over_every_labelling(ballots, profiles):
    posterior = marginal.MarginalPosterior(Layout.of(ballots), profiles, 0.3, 0.5)
    support, (rankings, counts, _) = TRUTH[:profiles].copy(), ballots.distinct
    expected = counts @ np.log([enumerated(support, ranking, 0.3)[0] for ranking in rankings])
    assert posterior.loglik(support)[0] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("prior", [0.2, 0.5, 3])
def test_the_gradient_matches_differences(ballots, prior):
    posterior = marginal.MarginalPosterior(Layout.of(ballots), 3, 0.3, prior)
    free, at = np.arange(6) != np.array([[0], [2], [4]]), np.linspace(0.4, 1.1, 15)
    above, below = (
        np.array([posterior.point(at + nudge, free).log_density for nudge in step * np.eye(15)])
        for step in (1e-6, -1e-6)
    )
    np.testing.assert_allclose(
        posterior.point(at, free).gradient, (above - below) / 2e-6, 1e-5, 1e-5
    )


def test_labels_are_drawn_from_their_joint_posterior():
    voters, ballots = 20_000, election(["ACE", "FBDA"], [20_000] * 2, "ABCDEF")
    sampler = sl.GradeOfMembership(3, membership_prior=0.3)._sampler(ballots, 1)
    layout, rng = sampler.layout, np.random.default_rng(0)
    state, uniforms = sampler.start(rng), rng.random(len(layout.pairs))
    lattice, labels, counts = sampler.marginal.lattice, state["labels"], state["counts"]
    draw_labels(lattice, layout.level_starts, sampler.chances(TRUTH), uniforms, labels, counts)
    assert (counts.sum(axis=1) == np.bincount(labels)).all()
    for row, ranking in enumerate(ballots.distinct.rankings):
        means = counts[:, layout.voter_ballots == row] + 0.3
        means /= means.sum(axis=0)
        errors = means.mean(axis=1) - enumerated(TRUTH, ranking, 0.3)[1]
        assert (np.abs(errors) < 4 * means.std(axis=1) / np.sqrt(voters)).all()


def test_the_moves_are_used_only_where_they_pay(ballots):
    many = ballots.with_counts(10 * ballots.counts)

    def used(ballots, profiles, sampler="gibbs"):
        return sl.GradeOfMembership(profiles, sampler=sampler)._sampler(ballots, 1).hamiltonian

    assert used(many, 3)
    assert not any([used(ballots, 3), used(many, 1), used(many, 30), used(many, 3, "surrogate")])


@pytest.mark.slow
def test_a_default_fit_of_many_ballots_is_short_and_carries_on_after_saving():
    model, ballots = sl.GradeOfMembership(3), simulated(2500)[0]
    fit = model.fit(ballots, starts=2)
    assert fit.run.length <= 250 and fit.diagnostics["ess"].min() > 300
    assert np.abs((fit.support - TRUTH) / fit.standard_errors).max(axis=None) < 4
    extended = reopened(fit).extend(5)
    assert (extended.support_draws() == fit.extend(5).support_draws()).all()
