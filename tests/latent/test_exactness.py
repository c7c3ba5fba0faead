"""On five ballots the posterior can be had by quadrature, and each sampler must match it."""

from functools import cache

import numpy as np
import pytest
from scipy.stats import norm, qmc

import stvlab as sl
from stvlab.inference.chains import sample
from stvlab.inference.diagnostics import diagnose
from stvlab.latent.fast import FastSampler
from stvlab.latent.grid import initial_estimate, normal_grid
from stvlab.latent.joint import JointSampler
from stvlab.latent.sampling import coefficients_of
from stvlab.latent.transport import AffineTransport
from stvlab.latent.walk import RandomWalk
from tests.latent.twins import ballot_loglik

BALLOTS = sl.Ballots.from_rankings(map(list, ["ABC", "AB", "BA", "CB", "C"]))
PRIOR_SD = 0.8
MAX_STANDARD_ERRORS = 4


def statistics(positions, valence, voter_squares):
    """Distances, the triangle's width across its long axis, A's valence and the voters' spread."""
    apart = np.linalg.norm(positions - np.roll(positions, 1, axis=-2), axis=-1)
    narrowest = np.linalg.svd(positions, compute_uv=False)[..., -1]
    return np.concatenate([apart, np.stack([narrowest, valence[..., 0], voter_squares], -1)], -1)


@cache
def by_quadrature(dimensions, valence):
    """Sobol points for the candidates, and Gauss-Hermite points for each voter."""
    points = qmc.Sobol(3 * (1 + dimensions), seed=0).random(2**13)
    tables = PRIOR_SD * norm.ppf(points).reshape(-1, 3, 1 + dimensions)
    tables -= tables.mean(axis=1, keepdims=True)
    positions, appeal = tables[..., 1:], tables[..., 0] * valence
    nodes, weights = normal_grid(dimensions, 21 if dimensions == 1 else 7)
    voters, likelihood, squares = PRIOR_SD * nodes, 1, 0
    for ranking in BALLOTS.rankings:
        loglik = ballot_loglik(ranking[:2], voters, positions[:, None], appeal[:, None])
        joint = np.exp(loglik) * weights
        likelihood = likelihood * joint.sum(axis=1)
        squares = squares + joint @ (voters**2).sum(axis=1) / joint.sum(axis=1)
    return np.average(statistics(positions, appeal, squares), axis=0, weights=likelihood)


def worst_error(kind, dimensions, valence, length=1500):
    """The largest gap between the chain's means and the quadrature's, in standard errors."""

    class Recording(kind):
        def describe(self, state, accepted):
            return super().describe(state, accepted) | {"squares": (state["voters"] ** 2).sum()}

    model = sl.LatentSpace(dimensions, valence=valence, prior_sd=PRIOR_SD)
    sampler = Recording(model, BALLOTS, initial_estimate(model, BALLOTS, 0))
    draws = sample(sampler, chains=1, warmup=100, draws=length, seed=1).draws
    values = statistics(draws["positions"], draws["valence"], draws["squares"])
    varying = values[0].std(axis=0) > 0
    values, expected = values[..., varying], by_quadrature(dimensions, valence)[varying]
    ess = diagnose(values, range(len(expected)))["ess"].to_numpy()
    assert ess.min() > 50, "too few effective draws for the test to mean anything"
    return np.abs((values[0].mean(axis=0) - expected) / values[0].std(axis=0) * np.sqrt(ess)).max()


class Stretching(FastSampler):
    """As on many ballots."""

    def stretches(self):
        return True


class OnlyStretching(Stretching):
    """Rescaling would hide an error in the stretch, by undoing most of it."""

    def rescale(self, state, rng):
        pass


@pytest.mark.parametrize(
    "kind", [FastSampler, Stretching, OnlyStretching, JointSampler, RandomWalk]
)
@pytest.mark.parametrize(("dimensions", "valence"), [(2, True), (1, False)])
@pytest.mark.slow
def test_the_sampler_matches_quadrature(kind, dimensions, valence):
    assert worst_error(kind, dimensions, valence) < MAX_STANDARD_ERRORS


class WithoutTheJacobian(FastSampler):
    def log_jacobian(self, diagonal, powers):
        return 0.0


class AsIfProposalsWereSymmetric(FastSampler):
    def accept_or_reject_voters(self, state, rng, proposed, log_ratio):
        return super().accept_or_reject_voters(state, rng, proposed, 0 * log_ratio)


class WithHotMomenta(JointSampler):
    def draw_momenta(self, shape, rng):
        return 1.3 * super().draw_momenta(shape, rng)


class WithThePriorTwice(RandomWalk):
    def log_prior(self, positions, valence, voters):
        return 2 * super().log_prior(positions, valence, voters)


WRONG = [
    WithoutTheJacobian,
    AsIfProposalsWereSymmetric,
    WithHotMomenta,
    WithThePriorTwice,
]


@pytest.mark.parametrize("kind", WRONG)
@pytest.mark.slow
def test_a_wrong_ratio_fails_the_same_test(kind):
    assert worst_error(kind, 2, True) > MAX_STANDARD_ERRORS


@pytest.mark.slow
def test_stretching_without_its_jacobian_fails_the_same_test(monkeypatch):
    frames = AffineTransport.frames
    monkeypatch.setattr(AffineTransport, "frames", lambda *given: (frames(*given)[0], 0.0))
    # The broken chain mixes slowly, so it takes longer to measure its error.
    assert worst_error(OnlyStretching, 2, True, length=5000) > MAX_STANDARD_ERRORS


class WithTheUsualBartlettOrder(FastSampler):
    def bartlett_freedoms(self):
        return super().bartlett_freedoms()[::-1]


@pytest.mark.slow
@pytest.mark.parametrize("kind", [FastSampler, WithTheUsualBartlettOrder])
def test_rescaling_changes_no_likelihood_and_keeps_the_prior(kind):
    sampler = kind(sl.LatentSpace(2, prior_sd=PRIOR_SD), BALLOTS, np.zeros((3, 3)))
    rng, shifts = np.random.default_rng(0), []

    def summary(state):
        """No rotation changes these."""
        positions, voters = state["positions"], state["voters"]
        along = np.linalg.qr(positions.T, mode="r").diagonal()
        return np.log(
            np.abs([*along, (state["valence"] ** 2).sum(), np.linalg.det(voters @ voters.T)])
        )

    for _ in range(3000):
        table, voters = PRIOR_SD * rng.normal(size=(3, 3)), PRIOR_SD * rng.normal(size=(2, 5))
        table -= table.mean(axis=0)
        # Lower triangular in the first two candidates, as on a chain's own axes.
        rotation = np.linalg.qr(table[:, 1:].T)[0]
        before = {"positions": table[:, 1:] @ rotation, "valence": table[:, 0], "voters": voters}
        sampler.rescale(after := dict(before), rng)
        shifts.append(summary(after) - summary(before))
        old, new = (
            sampler.electorate.logliks(coefficients_of(s), s["voters"]) for s in (before, after)
        )
        assert np.allclose(old, new)
    worst = np.abs(np.mean(shifts, axis=0) / np.std(shifts, axis=0)).max() * np.sqrt(len(shifts))
    assert (worst < MAX_STANDARD_ERRORS) == (kind is FastSampler)
