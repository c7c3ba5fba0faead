import numpy as np
import pytest
from scipy.stats import multivariate_t

import stvlab as sl
from stvlab.latent.electorate import Electorate
from stvlab.latent.fast import FastSampler, Reparametrisation
from stvlab.latent.geometry import predictor_coefficients, principal_axes
from stvlab.latent.grid import GridPosterior, normal_grid
from stvlab.latent.kernels import derivatives, exp_of_negative, log_of_positive, trajectory
from stvlab.latent.laplace import LaplaceApproximation
from stvlab.latent.sampling import coefficients_of, transformed
from stvlab.latent.transport import AffineTransport
from tests.latent.twins import ballot_loglik, true_map


def differences(function, point, step=1e-5):
    nudges = step * np.eye(point.size).reshape(-1, *point.shape)
    return np.array([(function(point + n) - function(point - n)) / (2 * step) for n in nudges])


def test_the_polynomial_exponential():
    x = -np.concatenate([[0], np.geomspace(1e-9, 700, 2000)])
    np.testing.assert_allclose([exp_of_negative(value) for value in x], np.exp(x), rtol=1e-12)


@pytest.mark.parametrize(("dimensions", "candidates"), [(1, 3), (2, 6), (4, 40)])
def test_each_voters_likelihood_matches_the_definition(dimensions, candidates):
    truth = true_map(dimensions, candidates)
    ballots = truth.simulate(140)
    electorate, table = Electorate(ballots), truth.candidates
    voters = np.random.default_rng(1).normal(size=(dimensions, electorate.size)) * 8
    found = electorate.logliks(predictor_coefficients(table[:, 1:], table[:, 0]), voters)
    rankings = ballots.distinct.rankings[electorate.rows[:140]]
    pairs = zip(rankings, voters.T, strict=False)
    expected = [ballot_loglik(ranking, z, table[:, 1:], table[:, 0]) for ranking, z in pairs]
    np.testing.assert_allclose(found[:140], expected, atol=1e-9)
    assert electorate.size > 140 and not found[140:].any()


def test_the_derivatives_match_differences():
    truth, rng = true_map(), np.random.default_rng(2)
    electorate = Electorate(truth.simulate(9))
    coefficients, voters = rng.normal(size=(6, 3)), rng.normal(size=(2, 9))
    _, by_coefficient, by_voter = electorate.gradients(coefficients, voters)
    numeric = differences(lambda f: electorate.logliks(f, voters).sum(), coefficients)
    np.testing.assert_allclose(by_coefficient.ravel(), numeric, atol=1e-6)
    numeric = differences(lambda z: electorate.logliks(coefficients, z).sum(), voters)
    np.testing.assert_allclose(by_voter.ravel(), numeric, atol=1e-6)

    choices = electorate.choices[electorate.rows]
    found = derivatives(coefficients, voters, choices)
    np.testing.assert_allclose(found[0].sum(axis=1), by_coefficient[:, 0], atol=1e-9)
    numeric = differences(
        lambda d: derivatives(coefficients, voters + d[:, None], choices)[0], np.zeros(2)
    )
    np.testing.assert_allclose(found[1:], numeric, atol=1e-6)


def test_the_laplace_approximation_predicts_how_voters_follow_the_candidates():
    truth = true_map()
    electorate = Electorate(truth.simulate(100))
    coefficients = predictor_coefficients(truth.candidates[:, 1:], truth.candidates[:, 0])
    moved = coefficients + 0.01 * np.random.default_rng(0).normal(size=coefficients.shape)
    before, after = (LaplaceApproximation(electorate, f, 1 / 9) for f in (coefficients, moved))
    change = (after.frames - before.frames)[:2, electorate.rows]
    assert np.linalg.norm(
        before.shifted(0 * change, coefficients, moved) - change
    ) < 0.15 * np.linalg.norm(change)


@pytest.mark.parametrize(("valence", "stretches"), [(True, False), (False, False), (True, True)])
def test_the_hamiltonian_gradient_matches_differences(valence, stretches):
    truth, rng = true_map(3), np.random.default_rng(3)
    table = truth.candidates * [valence, 1, 1, 1]
    table[:, 1:] = table[:, 1:] @ principal_axes(table[:, 1:])
    sampler = FastSampler(sl.LatentSpace(3, valence=valence), truth.simulate(150), table)
    anchor = Reparametrisation(sampler, table, stretches)
    np.testing.assert_allclose(anchor.columns(anchor.coordinates(table)), table, atol=1e-12)
    state = {"positions": table[:, 1:], "valence": table[:, 0]}
    state["voters"] = rng.normal(size=(3, sampler.electorate.size))
    at = anchor.coordinates(table + 0.02 * rng.normal(size=table.shape))
    numeric = differences(lambda c: sampler.point(anchor, state, c).log_density, at, 1e-4)
    np.testing.assert_allclose(sampler.point(anchor, state, at).gradient, numeric, atol=0.01)


def test_the_grid_posterior_matches_the_definition():
    truth = true_map()
    ballots, table = truth.simulate(30), truth.candidates
    posterior = GridPosterior(truth.model, ballots, 9)
    value, gradient = posterior.log_density(table)
    nodes, weights = normal_grid(2, 9)
    logliks = [ballot_loglik(r, 3 * nodes, table[:, 1:], table[:, 0]) for r in ballots.rankings]
    assert value == pytest.approx(np.log(np.exp(logliks) @ weights).sum() - (table**2).sum() / 18)
    numeric = differences(lambda t: posterior.log_density(t)[0], table)
    np.testing.assert_allclose(gradient.ravel(), numeric, atol=1e-5)


def test_the_polynomial_logarithm():
    x = np.concatenate([np.geomspace(1e-300, 1, 2000), np.linspace(0.5, 2, 500)])
    np.testing.assert_allclose([log_of_positive(v) for v in x], np.log(x), rtol=1e-13, atol=1e-13)


def test_voters_proposals_are_students_t():
    truth, rng = true_map(3), np.random.default_rng(5)
    electorate = Electorate(truth.simulate(600))
    coefficients = predictor_coefficients(truth.candidates[:, 1:], truth.candidates[:, 0])
    laplace = LaplaceApproximation(electorate, coefficients, 1 / 9)
    voters = rng.normal(size=(3, electorate.size))
    proposed, log_ratio = laplace.propose(coefficients, voters, rng)
    for v in (0, 300, 599):
        frame, root = laplace.frames[:, electorate.rows[v]], np.zeros((3, 3))
        root[np.tril_indices(3)] = frame[3:]
        density = multivariate_t(frame[:3], root @ root.T, df=12).logpdf
        assert log_ratio[v] == pytest.approx(density(voters[:, v]) - density(proposed[:, v]))
    matrix = rng.normal(size=(3, 3))
    np.testing.assert_allclose(transformed(matrix, voters), matrix @ voters)


def centres_and_roots(transport, coefficients, rows):
    frames, dimensions = transport.frames(coefficients)[0][:, rows], coefficients.shape[1] - 1
    roots = np.zeros((len(rows), dimensions, dimensions))
    roots[:, *np.tril_indices(dimensions)] = frames[dimensions:].T
    return frames[:dimensions].T, roots


@pytest.mark.parametrize("dimensions", [1, 2, 4])
def test_stretched_voters_keep_their_offsets_and_are_proposed_students_t(dimensions):
    truth, rng = true_map(dimensions), np.random.default_rng(7)
    electorate = Electorate(truth.simulate(140))
    before = predictor_coefficients(truth.candidates[:, 1:], truth.candidates[:, 0])
    after = before + 0.05 * rng.normal(size=before.shape)
    transport = AffineTransport(electorate, before, 1 / 9)
    voters = rng.normal(size=(dimensions, electorate.size))
    (start, old), (end, new) = (
        centres_and_roots(transport, at, electorate.rows[:140]) for at in (before, after)
    )
    expected = end + (new @ np.linalg.solve(old, (voters.T[:140] - start)[..., None]))[..., 0]
    moved = transport.shifted(voters, before, after)
    np.testing.assert_allclose(moved.T, np.vstack([expected, voters.T[140:]]))
    growth = np.log(np.linalg.det(new) / np.linalg.det(old)).sum()
    assert transport.frames(after)[1] == pytest.approx(growth) and abs(growth) > 0.01

    proposed, log_ratio = transport.propose(after, voters, rng)
    for v in (0, 70, 139):
        density = multivariate_t(end[v], new[v] @ new[v].T, df=12).logpdf
        assert log_ratio[v] == pytest.approx(density(voters[:, v]) - density(proposed[:, v]))


def test_stretching_takes_most_of_the_voters_noise_from_the_gradient():
    truth, rng = true_map(), np.random.default_rng(8)
    sampler = FastSampler(truth.model, truth.simulate(200), truth.candidates)
    state = sampler.start(rng) | {"positions": truth.candidates[:, 1:]}
    state["valence"] = truth.candidates[:, 0]
    electorate, at = sampler.electorate, coefficients_of(state)
    state["logliks"] = electorate.logliks(at, state["voters"])
    transports = [kind(electorate, at, 1 / 9) for kind in (LaplaceApproximation, AffineTransport)]
    gradients = []
    for _ in range(200):
        proposal = transports[1].propose(at, state["voters"], rng)
        sampler.accept_or_reject_voters(state, rng, *proposal)
        _, direct, by_voter = electorate.gradients(at, state["voters"])
        gradients.append(
            [direct + each.through_shifts(at, state["voters"], by_voter)[0] for each in transports]
        )
    shifting, stretching = np.var(gradients[20:], axis=0).sum(axis=(1, 2))
    assert stretching < shifting / 3


def test_a_trajectory_is_a_plain_leapfrog():
    rng, electorate = np.random.default_rng(6), Electorate(true_map().simulate(7))
    start, momenta = rng.normal(size=(2, 6 * 3 + 2 * 7))
    sizes = np.append(rng.uniform(0.02, 0.1, 18), [0.07] * 14)

    def parts(flat):
        return flat[:18].reshape(6, 3), flat[18:].reshape(2, 7)

    def log_density(flat):
        columns, voters = parts(flat)
        columns = columns - columns.mean(axis=0)
        coefficients = predictor_coefficients(columns[:, 1:], columns[:, 0])
        return electorate.logliks(coefficients, voters).sum() - flat @ flat / 8

    end, final = start, momenta
    for _ in range(4):
        final = final + sizes / 2 * differences(log_density, end)
        end = end + sizes * final
        final = final + sizes / 2 * differences(log_density, end)
    expected = log_density(end) - log_density(start) - (final @ final - momenta @ momenta) / 2

    (columns, voters), (of_columns, of_voters) = parts(start), parts(momenta)
    log_ratio, *_ = trajectory(
        columns, of_columns, parts(sizes)[0], voters, of_voters, 0.07,
        electorate.picks, electorate.depths, 1 / 4, 4,
    )  # fmt: skip
    np.testing.assert_allclose(start, end, atol=1e-7)
    assert log_ratio == pytest.approx(expected, abs=1e-6)
