"""Each sampler against quadrature. Wrong moves must fail the very same comparisons."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

import stvlab as sl
from stvlab.inference.chains import sample
from stvlab.inference.diagnostics import diagnose
from stvlab.membership import kernels, marginal, moves
from stvlab.membership.layout import Layout
from tests.membership.twins import choice_chances, election, enumerated, prior_points

TINY = election(["ABC", "AC", "BA", "CB", "A"], [4, 1, 2, 3, 1], "ABC")
FOUR = election(["ABC", "ACD", "AB", "BAD"], [3, 1, 1, 1])
# Standard errors within which an exact sampler must fall, and beyond which a wrong one must.
LIMIT = 4


def printed_hastings(current, proposed, tallies):
    """As the thesis prints it: the way back is scored under the surrogate of the way there."""
    surrogate = tallies.surrogate(current)
    back, there = (stats.norm.logpdf(value, *surrogate) for value in (current, proposed))
    return (back - there).sum(axis=1)


def unchecked_gamma_move(support, tallies, rng):
    """The Gamma surrogate, taken for the conditional posterior: a ratio of 1 where it is not."""
    mean, sd = tallies.surrogate(support)
    return moves.normalised(rng.gamma((mean / sd) ** 2, sd**2 / mean))


WRONG = {
    "surrogate": ("log_hastings", printed_hastings),
    "gibbs": ("gibbs_move", unchecked_gamma_move),
}
each_sampler = pytest.mark.parametrize("sampler", WRONG)
right_and_wrong = pytest.mark.parametrize("wrong", [False, True], ids=["right", "wrong"])


def blind_to_labels(support):
    overlap = (support[..., 0, :] * support[..., 1, :]).sum(axis=-1, keepdims=True)
    logs = np.log(support).sum(axis=-2)
    return np.concatenate([support.sum(axis=-2), logs, overlap], axis=-1)


@cache
def posterior_points(membership_prior, support_prior):
    points = prior_points(16, (2, 3), support_prior)
    weights = np.ones(len(points))
    for ranking, count in zip(TINY.rankings, TINY.counts, strict=True):
        weights *= enumerated(points, ranking, membership_prior)[0] ** count
    assert weights.sum() ** 2 / (weights**2).sum() > 5000, "too few points carry the integral"
    return points, weights / weights.sum()


def worst_error(run, membership_prior, support_prior):
    """How many standard errors a run's means lie from those by quadrature."""
    points, weights = posterior_points(membership_prior, support_prior)
    values = blind_to_labels(run.draws["support"])
    errors = values.std(axis=(0, 1)) / np.sqrt(diagnose(values, range(7))["ess"].to_numpy())
    return np.abs((values.mean(axis=(0, 1)) - weights @ blind_to_labels(points)) / errors).max()


@each_sampler
@right_and_wrong
@pytest.mark.slow
def test_whole_sweeps_match_quadrature(sampler, wrong, monkeypatch):
    if wrong:
        monkeypatch.setattr(moves, *WRONG[sampler])
    model = sl.GradeOfMembership(2, sampler=sampler, membership_prior=0.3, support_prior=1.5)
    run = sample(model._sampler(TINY, 1), chains=1, warmup=100, draws=4000, seed=1)
    assert (worst_error(run, 0.3, 1.5) > LIMIT) == wrong


@right_and_wrong
@pytest.mark.slow
def test_whole_hamiltonian_sweeps_match_quadrature(wrong, monkeypatch):
    monkeypatch.setattr(marginal, "_MIN_VOTERS", 0)
    if wrong:
        # Labels that were drawn for the supports as they stood before the move.
        monkeypatch.setattr("stvlab.membership.sampler.draw_labels", lambda *_: None)
    model = sl.GradeOfMembership(2, membership_prior=0.3, support_prior=1.5)
    run = sample(model._sampler(TINY, 1), chains=1, warmup=100, draws=2500, seed=1)
    assert "metric_root" in run.chains[0].state
    assert (worst_error(run, 0.3, 1.5) > LIMIT) == wrong


@right_and_wrong
@pytest.mark.slow
@pytest.mark.parametrize("prior", [0.4, 0.5, 1.5])
def test_a_hamiltonian_move_keeps_the_posterior(wrong, prior, monkeypatch):
    """Copies start from the posterior, and one move must not shift them on average."""
    posterior = marginal.MarginalPosterior(Layout.of(TINY), 2, 0.3, prior)
    if wrong:
        monkeypatch.setattr(posterior, "jacobian_power", lambda: 3)
    rng, (points, weights) = np.random.default_rng(0), posterior_points(0.3, prior)
    before, after = points[rng.choice(len(points), 2000, p=weights)], []
    tuning = {"baseline": np.array([0, 2]), "step_size": 0.9, "metric_root": 0.3 * np.eye(4)}
    for support in before:
        posterior.move(state := tuning | {"support": support}, rng, 0.0)
        after.append(state["support"])
    shifts = blind_to_labels(np.array(after)) - blind_to_labels(before)
    assert shifts.any(axis=1).mean() > 0.3
    worst = np.abs(shifts.mean(axis=0) / shifts.std(axis=0)).max() * np.sqrt(len(shifts))
    assert (worst > LIMIT) == wrong


@cache
def weighted_points(prior):
    """Points from one profile's prior, weighted by the likelihood of `FOUR`."""
    points = prior_points(16, (4,), prior)
    weights = np.ones(len(points))
    for ranking, count in zip(FOUR.rankings, FOUR.counts, strict=True):
        weights *= choice_chances(points, ranking).prod(axis=0) ** count
    return points, weights / weights.sum()


@each_sampler
@right_and_wrong
@pytest.mark.parametrize("prior", [0.5, 2.0])
@pytest.mark.slow
def test_a_move_of_the_supports_keeps_their_posterior(sampler, wrong, prior, monkeypatch):
    """Thousands of copies of one profile start from the posterior, and must stay there."""
    if wrong:
        monkeypatch.setattr(moves, *WRONG[sampler])
    copies, rng = 8000, np.random.default_rng(0)
    points, weights = weighted_points(prior)

    layout = Layout.of(FOUR)
    wins, visits = (np.zeros((1, size)) for size in layout.remaining.shape)
    labels = np.zeros(len(layout.pairs), np.uint8)
    kernels.tally(layout.pairs, labels, layout.pair_sets, layout.pair_candidates, wins, visits)
    tallies = moves.Tallies(
        layout.remaining, wins.repeat(copies, 0), visits.repeat(copies, 0), prior
    )
    support = start = points[rng.choice(len(points), copies, p=weights)]
    for _ in range(12):
        if sampler == "gibbs":
            support = moves.gibbs_move(support, tallies, rng)
        else:
            proposal, log_ratio, _ = moves.surrogate_proposal(support, tallies, rng)
            accepted = np.log(rng.random(copies)) < log_ratio
            support = np.where(accepted[:, None], proposal, support)
    assert (support != start).any(axis=1).mean() > 0.6

    def moments(values):
        return np.hstack([values, np.log(values), (np.log(values) - weights @ np.log(points)) ** 2])

    errors = moments(support).std(axis=0) / np.sqrt(copies)
    worst = np.abs((moments(support).mean(axis=0) - weights @ moments(points)) / errors).max()
    assert (worst > LIMIT) == wrong


def test_two_candidates_and_one_profile_give_the_beta_posterior():
    fit = sl.GradeOfMembership(1).fit(election(["AB", "B"], [7, 2], "AB"), chains=1, warmup=10)
    low, high = fit.intervals(0.8).loc[(1, "A"), ["low", "high"]]
    assert [low, high] == pytest.approx(stats.beta.interval(0.8, 7.5, 2.5), abs=0.02)
